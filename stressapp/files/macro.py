"""Supervisory scenario tables in the Federal Reserve's layout: a scenario, a quarter, then the variables."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from stressapp.analysis.search.macro_paths import MacroPath
from stressapp.common.errors import InputError
from stressapp.common.formatting import listing
from stressapp.common.tags import key_of
from stressapp.files.cells import is_number
from stressapp.files.grids.containers import TABLE_SUFFIXES
from stressapp.files.tables import Table, read_table

ACTUAL = "actual"
DATE_NAMES = ("date", "quarter")
_HEADINGS = ("scenario_name", "scenario", *DATE_NAMES)
_YEAR_FIRST = re.compile(r"(?P<year>\d{4})[\s:-]*Q(?P<quarter>[1-4])", re.I)
_YEAR_LAST = re.compile(r"Q(?P<quarter>[1-4])[\s:-]*(?P<year>\d{4})", re.I)


def read_paths(sources: Sequence[Path]) -> dict[str, MacroPath]:
    """From files or folders of them, which between them hold the actual quarters and any scenarios."""
    found: dict[str, pd.DataFrame] = {}
    spelled: dict[str, str] = {}
    for table in (read_table(path, _HEADINGS) for path in _files(sources)):
        for name, frame in _scenarios(table):
            frame = frame.rename(columns=lambda column: spelled.setdefault(key_of(column), column))
            name = ACTUAL if name.casefold() == ACTUAL else spelled.setdefault(f"/{key_of(name)}", name)
            found[name] = _merged(found[name], frame, f"{table.source}: {name}") if name in found else frame
    if (actual := found.pop(ACTUAL, None)) is None:
        raise InputError("changes are taken from the last actual quarter, so add the table of historic data")
    if not found:
        raise InputError("the tables hold only actual quarters, so add a scenario's table")
    return {name: _path(name, frame.sort_index(), actual.sort_index()) for name, frame in found.items()}


def quarters_in(table: Table) -> list[str]:
    """As `2025 Q1`, which sorts in order of time."""
    column = table.required(*DATE_NAMES)
    cells, quarters = table.text(column), []
    for row, (cell, date) in enumerate(zip(cells, table.dates(column)[0], strict=True)):
        if match := _YEAR_FIRST.fullmatch(cell) or _YEAR_LAST.fullmatch(cell):
            quarters.append(f"{match['year']} Q{match['quarter']}")
        elif not np.isnat(date):
            quarters.append(f"{date.item().year} Q{(date.item().month + 2) // 3}")
        else:
            raise table.error(row, column, f"'{cell}' is not a quarter such as 2025 Q1")
    return quarters


def _files(sources: Sequence[Path]) -> Iterator[Path]:
    for source in sources:
        if not source.is_dir():
            yield source
        elif inside := sorted(p for p in source.iterdir() if p.name.lower().endswith(TABLE_SUFFIXES)):
            yield from inside
        else:
            raise InputError(f"{source}: the folder holds no table")


def _scenarios(table: Table) -> Iterator[tuple[str, pd.DataFrame]]:
    named, dated = table.required("scenario_name", "scenario"), table.required(*DATE_NAMES)
    # A column of nothing but words holds remarks.
    others = (column for column in table.cells if column not in (named, dated))
    variables = [column for column in others if any(map(is_number, table.text(column)))]
    frame = pd.DataFrame({column: table.only_numbers(column) for column in variables}, quarters_in(table))
    names = table.text(named)
    if (names == "").any():
        raise table.error(int((names == "").argmax()), named, "it is empty")
    if (again := pd.MultiIndex.from_arrays([names, frame.index]).duplicated()).any():
        raise table.error(int(again.argmax()), dated, f"{frame.index[again][0]} is there twice")
    for name in dict.fromkeys(names):
        yield name, frame[names == name]


def _merged(known: pd.DataFrame, more: pd.DataFrame, place: str) -> pd.DataFrame:
    clash = ((known - more).abs() > 1e-9).stack()
    if clash.any():
        quarter, variable = clash.idxmax()
        raise InputError(
            f"{place}: '{variable}' in {quarter} differs from another table's; open one year's tables only"
        )
    return known.combine_first(more)[list(dict.fromkeys([*known, *more]))]


def _path(name: str, frame: pd.DataFrame, actual: pd.DataFrame) -> MacroPath:
    earlier = actual.index[actual.index < frame.index[0]]
    if earlier.empty:
        raise InputError(f"the historic table has no quarter before {frame.index[0]}, where {name} starts")
    base, warnings = earlier[-1], []
    values = pd.concat([actual.loc[[base]].reindex(columns=frame.columns), frame])
    steps = np.diff([4 * int(quarter[:4]) + int(quarter[-1]) for quarter in values.index])
    if (steps > 1).any():
        warnings.append(f"{name} skips the quarters before {listing(values.index[1:][steps > 1])}")
    if len(unknown := values.columns[values.iloc[0].isna()]):
        warnings.append(f"{listing(unknown, 3)}: left out, as no table gives the actual value of {base}")
    if len(absent := actual.columns[actual.loc[base].notna()].difference(frame.columns, sort=False)):
        warnings.append(f"{listing(absent, 3)}: no table of {name} gives a path")
    if len(unknown) == values.shape[1]:
        raise InputError(f"no table gives the actual values of {base} for the variables of {name}")
    return MacroPath(name, values.drop(columns=unknown), actual, tuple(warnings))
