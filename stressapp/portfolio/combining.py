"""Several portfolios as one."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stressapp.common.arrays import texts
from stressapp.common.errors import Skipped
from stressapp.common.tags import Tags
from stressapp.portfolio.positions import Fault, Portfolio


@dataclass(frozen=True, eq=False)
class Combined(Portfolio):
    """Portfolios end to end, with the tag `portfolio`. A fault still names its own file and row."""

    parts: tuple[Portfolio, ...] = ()

    def skipped(self, row: int, fault: Fault) -> Skipped:
        starts = _starts(self.parts)
        part = int(np.searchsorted(starts, row, side="right")) - 1
        return Skipped(
            f"position {self.ids[row]}", self.parts[part].skipped(row - starts[part], fault).reason
        )


def combine(parts: Sequence[Portfolio]) -> Portfolio:
    if len(parts) == 1:
        return parts[0]
    fields = {key: np.concatenate([part.fields[key] for part in parts]) for key in parts[0].fields}
    names = np.repeat(texts(part.name for part in parts), [len(part) for part in parts])
    while (clash := pd.Series(fields["id"], dtype=object).str.casefold().duplicated().to_numpy()).any():
        fields["id"] = np.where(clash, names + ": " + fields["id"], fields["id"])
    tags, starts = Tags.join([part.tags for part in parts]), _starts(parts)
    return Combined(
        name=" + ".join(part.name for part in parts),
        source=" + ".join(part.source for part in parts),
        cells=pd.concat([part.cells for part in parts]).fillna(""),
        fields=fields,
        tags=tags.updated(portfolio=np.where(tags["portfolio"] == "", names, tags["portfolio"])),
        faults={s + row: f for s, part in zip(starts, parts, strict=False) for row, f in part.faults.items()},
        warnings=(*(warning for part in parts for warning in part.warnings), *_mixed_dates(parts)),
        date=max((part.date for part in parts if part.date), default=None),
        parts=tuple(parts),
    )


def _mixed_dates(parts: Sequence[Portfolio]) -> list[str]:
    dated = {part.date: f"{part.name} of {part.date}" for part in parts if part.date}
    return [f"the prices are of different days: {', '.join(dated.values())}"] * (len(dated) > 1)


def _starts(parts: Sequence[Portfolio]) -> list[int]:
    starts: list[int] = np.cumsum([0, *map(len, parts)]).tolist()
    return starts
