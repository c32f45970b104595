"""Edits to a portfolio's cells, each read again as a file would be; and portfolios as CSV."""

import csv
import io
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from stressapp.common.arrays import Ints, texts
from stressapp.common.errors import InputError
from stressapp.common.tags import Tags, key_of
from stressapp.files.position_fields import portfolio_of
from stressapp.files.tables import Table
from stressapp.portfolio.positions import Portfolio

Row = Mapping[str, str]
"""One position's cells, by heading."""

_FIRST_ROW = 2


def portfolio_from(rows: Sequence[Row], name: str, source: str = "") -> Portfolio:
    headings = list(dict.fromkeys(["type", "quantity", *(key for row in rows for key in row)]))
    cells = [[row.get(key, "") for key in headings] for row in rows]
    return _read(pd.DataFrame(cells, np.arange(len(rows)) + 1, headings, object), name, source or name)


def rows_of(portfolio: Portfolio) -> list[dict[str, str]]:
    return [{key: cell for key, cell in row.items() if cell} for row in portfolio.cells.to_dict("records")]


def with_cells(portfolio: Portfolio, changes: Mapping[int, Row]) -> Portfolio:
    """`changes` is by place. Places just past the end add positions, and new headings add columns."""
    cells = portfolio.cells
    added, last = max(max(changes, default=0) + 1 - len(cells), 0), max(cells.index, default=0)
    columns = {name: np.r_[cells[name].to_numpy(dtype=object), texts([""] * added)] for name in cells.columns}
    headings = {key_of(name): name for name in cells.columns}
    for place, row in changes.items():
        for name, text in row.items():
            if text.strip() or key_of(name) in headings:
                heading = headings.setdefault(key_of(name), name)
                if heading not in columns:
                    columns[heading] = texts([""] * (len(cells) + added))
                columns[heading][place] = text.strip()
    index = [*cells.index, *range(last + 1, last + 1 + added)]
    return _edited(portfolio, pd.DataFrame(columns, index, dtype=object))


def with_rows(portfolio: Portfolio, rows: Sequence[Row]) -> Portfolio:
    return with_cells(portfolio, dict(enumerate(rows, len(portfolio)))) if rows else portfolio


def without_rows(portfolio: Portfolio, places: Ints) -> Portfolio:
    return _edited(portfolio, portfolio.cells[~np.isin(np.arange(len(portfolio)), places)])


def portfolio_text(portfolio: Portfolio) -> str:
    """Every cell as it stands, so that it reads back the same."""
    text = str(portfolio.cells.to_csv(index=False, lineterminator="\n"))
    # A carriage return in a cell is quoted only if lines end in one.
    return str(portfolio.cells.to_csv(index=False, lineterminator="\r\n")) if "\r" in text else text


def parse_portfolio(text: str, name: str, source: str) -> Portfolio:
    """The reverse of `portfolio_text`."""
    try:
        header, *rows = list(csv.reader(io.StringIO(text, newline=""))) or [[]]
        padded = [row + [""] * (len(header) - len(row)) for row in rows if row]
        cells = pd.DataFrame(padded, np.arange(len(padded)) + _FIRST_ROW, header, object)
    except (csv.Error, ValueError) as error:
        raise InputError(f"{source}: cannot be read as a table: {error}") from None
    return _read(cells, name, source)


def holds_exactly(path: Path, portfolio: Portfolio) -> bool:
    """Whether the file is these cells and nothing else: not a broker's layout, and not changed since."""
    try:
        lines = list(csv.reader(io.StringIO(path.read_text(encoding="utf-8-sig"))))
    except (OSError, ValueError, csv.Error):
        return False
    ours = [list(portfolio.cells.columns), *portfolio.cells.to_numpy().tolist()]
    return _trimmed(lines) == _trimmed(ours)


def _trimmed(lines: Sequence[Sequence[str]]) -> list[str]:
    return [joined for line in lines if (joined := "\0".join(map(str.strip, line)).rstrip("\0"))]


def _edited(portfolio: Portfolio, cells: pd.DataFrame) -> Portfolio:
    return replace(_read(cells, portfolio.name, portfolio.source), date=portfolio.date)


def _read(cells: pd.DataFrame, name: str, source: str) -> Portfolio:
    if len(cells):
        return portfolio_of(Table(source, cells), name)
    # A file of no positions is a mistake, but a table that is being edited may be empty.
    one = portfolio_from([{"type": "cash"}], name)
    return Portfolio(
        name, source, cells, {key: column[:0] for key, column in one.fields.items()}, Tags(0), {}
    )
