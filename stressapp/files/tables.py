"""Tables as text under headings: the one way in for portfolios, factors, history and shocks."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from stressapp.common.arrays import Dates, Floats, Ints, Mask, Texts
from stressapp.common.errors import InputError, suggestion
from stressapp.common.tags import key_of
from stressapp.files.cells import is_number, marks_shown, read_numbers
from stressapp.files.dates import order_shown, read_dates
from stressapp.files.dialect import DETECT, Ambiguous, Dialect
from stressapp.files.encodings import decode
from stressapp.files.grids.containers import frame_grid, read_grids
from stressapp.files.grids.grid import Grid

__all__ = [
    "HEAD",
    "Table",
    "decode",
    "is_total",
    "is_units",
    "read_table",
    "table_at",
    "table_in",
    "table_of",
]

HEAD = 200
"""The rows in which a header is looked for."""
_EVIDENCE = 20_000
_TOTAL = re.compile(
    r"(\w+ ){0,3}(sub-?)?totals?:?|(sub-?)?totals?\b.*|summe|gesamt\w*|totaal|sum", re.IGNORECASE
)


@dataclass(frozen=True)
class Table:
    source: str
    cells: pd.DataFrame
    """Stripped text, indexed by row number in the file."""
    dialect: Dialect = DETECT
    separator: str = ""
    notes: tuple[str, ...] = ()

    def error(self, row: int, column: str, cause: str) -> InputError:
        """`row` counts from the first row of `cells`."""
        return InputError(f"{self.source}, row {self.cells.index[row]}, column '{column}': {cause}")

    def text(self, heading: str) -> Texts:
        column: Texts = self.cells[heading].to_numpy(dtype=object)
        return column

    def numbers(self, heading: str) -> tuple[Floats, Mask]:
        """With the cells that are no numbers. Raises `Ambiguous` if nothing shows the decimal mark."""
        text = self.text(heading)
        values, bad, unsure = read_numbers(text, self._decimal)
        for row in np.flatnonzero(unsure)[:1]:
            cause = f"in '{text[row]}', the mark may be for decimals or for thousands"
            raise Ambiguous(str(self.error(row, heading, cause)), "decimal")
        return values, bad

    def heading(self, *keys: str) -> str | None:
        """That of the first of these columns that is there."""
        return next((heading for key in keys for heading in self.cells if key_of(heading) == key), None)

    def required(self, *keys: str) -> str:
        if heading := self.heading(*keys):
            return heading
        wanted = keys[0].replace("_", " ")
        raise InputError(f"{self.source}: there is no column '{wanted}'{suggestion(wanted, self.cells)}")

    def only_numbers(self, heading: str) -> Floats:
        """NaN where a cell is empty. Any other cell that is no number is an error."""
        values, bad = self.numbers(heading)
        for row in np.flatnonzero(bad)[:1]:
            raise self.error(row, heading, f"'{self.text(heading)[row]}' is not a number")
        return values

    def dates(self, heading: str, *, past: bool = False) -> tuple[Dates, Mask]:
        """With the cells that are no dates. Raises `Ambiguous` if nothing shows the order."""
        text = self.text(heading)
        values, bad, unsure = read_dates(text, self.dialect.date_order, past=past)
        if unsure.any():
            values, bad, unsure = read_dates(text, self.date_order, past=past)
        for row in np.flatnonzero(unsure)[:1]:
            cause = f"'{text[row]}' may have the day or the month first"
            raise Ambiguous(str(self.error(row, heading, cause)), "date_order")
        return values, bad

    @cached_property
    def date_order(self) -> str:
        return self.dialect.date_order or order_shown(self._sample)

    @property
    def may_group_by_points(self) -> bool:
        return self._decimal in ("comma", "either")

    @cached_property
    def _decimal(self) -> str:
        """For a column that does not show its own."""
        if self.dialect.decimal:
            return self.dialect.decimal
        if self.separator != ";" and not any("," in cell for cell in self._sample):
            return ""
        shown = marks_shown(self._sample)
        return next(iter(shown)) if len(shown) == 1 else "either" if shown or self.separator == ";" else ""

    @cached_property
    def _sample(self) -> list[str]:
        step = 1 + self.cells.size // _EVIDENCE
        return list(set(self.cells.iloc[::step].to_numpy(dtype=object).ravel()))


def read_table(path: Path, expected: Collection[str] = (), dialect: Dialect = DETECT) -> Table:
    return table_in(read_grids(path, dialect)[0], expected, dialect)


def table_of(frame: pd.DataFrame, source: str) -> Table:
    """A caller's data frame, as if it had been read from a file."""
    grid = frame_grid(frame, source)
    if not len(grid.cells):
        raise InputError(f"{source}: it is empty")
    table = table_at(grid, grid.cells[0].tolist(), np.arange(1, len(grid.cells)))
    table.cells.index -= 1
    return table


def table_in(grid: Grid, expected: Collection[str] = (), dialect: Dialect = DETECT) -> Table:
    """Under the first row with the most `expected` headings, or the first full one. Footers are dropped."""
    head = grid.cells[:HEAD]
    widths = (head != "").sum(axis=1)
    known = [len({key_of(cell) for cell in row} & set(expected)) for row in head] if expected else [0]
    header = int(np.argmax(known)) if max(known) > 1 else int(np.argmax(2 * widths > widths.max()))
    end = len(grid.cells)
    while end > header + 1 and widths[header] > 1:
        filled = [cell for cell in grid.cells[end - 1] if cell]
        prose = len(filled) == 1 and not re.fullmatch(r"[\w.^=/-]+", filled[0])
        if not (prose or (is_total(filled[0]) and all(map(is_number, filled[1:])))):
            break
        end -= 1
    start = header + 1 + (header + 1 < end and is_units(grid.cells[header + 1].tolist()))
    return table_at(grid, head[header].tolist(), np.arange(start, end), dialect)


def table_at(grid: Grid, header: list[str], rows: Ints, dialect: Dialect = DETECT) -> Table:
    """A column without a heading is dropped; but cells past the last heading mean that a row has slipped."""
    headings = [" ".join(cell.split()) for cell in header]
    named = [place for place, heading in enumerate(headings) if heading]
    for row in rows[(grid.cells[rows, named[-1] + 1 :] != "").any(axis=1)][:1]:
        raise InputError(
            f"{grid.source}, row {grid.numbers[row]}: it has more cells than the header has columns"
        )
    seen = set()
    for place in named:
        if headings[place].casefold() in seen:
            raise InputError(f"{grid.source}: there are two columns named '{headings[place]}'")
        seen.add(headings[place].casefold())
    whole = len(rows) and rows[-1] - rows[0] == len(rows) - 1
    block = grid.cells[rows[0] : rows[-1] + 1] if whole else grid.cells[rows]
    block = block[:, : len(named)] if named[-1] == len(named) - 1 else block[:, named]
    cells = pd.DataFrame(block, grid.numbers[rows], [headings[place] for place in named], object, copy=False)
    return Table(grid.source, cells, dialect, grid.separator, grid.notes)


def is_units(row: list[str]) -> bool:
    """A row under the header such as `(%)`, or the rule of a Markdown table."""
    return all(re.fullmatch(r"[(\[]\D*[)\]]|[-:%$]*", cell) for cell in row)


def is_total(text: str) -> bool:
    return len(text) < 80 and bool(_TOTAL.fullmatch(text))
