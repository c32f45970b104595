"""One answer in a sentence, with its figures, its chart and its table."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from stressapp.common.arrays import Dates, Floats
from stressapp.common.errors import Skipped
from stressapp.common.formatting import compact
from stressapp.files.reports.document import Bars, Block, Column, Figure, Figures, Table, Text, tone_of
from stressapp.files.results import defined

MOST_BARS = 200
_PRINTED_ROWS = 12


@dataclass(frozen=True, eq=False)
class Amounts:
    """Drawn as bars."""

    title: str
    labels: Sequence[str]
    values: Sequence[float]
    losses: bool = False
    """Whether a positive amount is a loss."""
    mark: float | None = None


@dataclass(frozen=True, eq=False)
class Series:
    """A line through time, with any P&L that it is read against."""

    title: str
    dates: Dates
    line: Floats
    pnl: Floats | None = None
    marks: Mapping[str, dt.date] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Exhibit:
    """The keys of `figures` and `columns` are those of the JSON, so they stay as they are."""

    answer: str
    frame: pd.DataFrame
    columns: Mapping[str, Column]
    chart: Amounts | Series
    figures: Mapping[str, Figure] = field(default_factory=dict)
    note: str = ""
    """How it was worked out."""
    caution: str = ""
    """What it must lead with."""
    warnings: tuple[str, ...] = ()
    skipped: tuple[Skipped, ...] = ()
    facts: Mapping[str, str] = field(default_factory=dict)
    """For JSON, in place of figures of the same key that are words or dates."""

    @property
    def table(self) -> pd.DataFrame:
        return self.frame.reindex(columns=list(self.columns))

    def content(self) -> dict[str, Any]:
        """For JSON. A figure that is not defined is null."""
        figures = {key: each.value for key, each in self.figures.items()} | dict(self.facts)
        rows = [defined(row) for row in self.table.to_dict("records")]
        return {"answer": self.answer, "note": self.note, **defined(figures), "rows": rows}

    def blocks(self, *, chart: bool = False, table: bool = True) -> list[Block]:
        """For a report, with the first rows only."""
        blocks: list[Block] = [*[Text(self.caution, "caution")] * bool(self.caution), Text(self.answer)]
        blocks += [Figures(list(self.figures.values())[:4])] * bool(self.figures)
        if chart and isinstance(bars := self.chart, Amounts):
            sign, shown = -1 if bars.losses else 1, slice(_PRINTED_ROWS)
            values = [sign * value for value in bars.values[shown]]
            blocks.append(Bars(bars.labels[shown], values, bars.mark and sign * bars.mark))
        if table and len(self.frame):
            rows = [list(defined(row).values()) for row in self.table.head(_PRINTED_ROWS).to_dict("records")]
            blocks.append(Table(list(self.columns.values()), rows))
        more = f"The first {_PRINTED_ROWS} of {len(self.frame):,} rows are listed. "
        blocks.append(Text(more * (table and len(self.frame) > _PRINTED_ROWS) + self.note, "muted"))
        return blocks + [Text(f"Left out: {each}", "caution") for each in self.skipped]


def money(name: str, amount: float, note: str = "") -> Figure:
    return Figure(name, compact(amount) or "–", note, value=float(amount))


def change(name: str, amount: float, note: str = "") -> Figure:
    return Figure(name, compact(amount, signed=True) or "–", note, tone_of(amount), float(amount))


def spanning(values: pd.Series) -> str:
    low, high = compact(values.min()), compact(values.max())
    return f"at {low}" if low == high else f"between {low} and {high}"


def bars(title: str, frame: pd.DataFrame, label: str, value: str, *, losses: bool = False) -> Amounts:
    shown = frame.dropna(subset=value).head(MOST_BARS) if len(frame) else pd.DataFrame({label: [], value: []})
    return Amounts(title, shown[label].tolist(), shown[value].tolist(), losses)


def amounts(style: Any = "money", **headings: str) -> dict[str, Column]:
    return {key: Column(heading, style) for key, heading in headings.items()}
