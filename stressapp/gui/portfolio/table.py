"""Positions as an editable table, with their values and problems. It serves portfolios and hedges alike."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd
from PySide6.QtCore import Signal
from PySide6.QtGui import QKeySequence

from stressapp.common.arrays import Floats, Texts, texts
from stressapp.common.errors import InputError
from stressapp.common.formatting import count, exact, title
from stressapp.common.tags import key_of
from stressapp.files.cells import to_numbers
from stressapp.files.holdings.vocabulary import is_heading
from stressapp.files.positions import portfolio_from, rows_of, with_cells, with_rows, without_rows
from stressapp.gui.importing.opening import paste_holdings
from stressapp.gui.portfolio.form import PositionForm, as_cell, suggestions
from stressapp.gui.session import Session
from stressapp.gui.widgets.controls import add_action
from stressapp.gui.widgets.editing import Changes, EditableTable, clipboard_rows
from stressapp.gui.widgets.tables import Column
from stressapp.portfolio.combining import combine
from stressapp.portfolio.positions import Portfolio
from stressapp.portfolio.types import FIELDS
from stressapp.workspace.trials import Valuation

_FIRST = ("id", "name", "type", "quantity")
_FEW = 8
_VALUE, _PROBLEM = Column.money("\0value", "Value today"), Column("\0problem", "Problem")


class PositionsTable(EditableTable):
    changed = Signal(str, object)
    """What was done, and the portfolio that it gave."""

    def __init__(self, name: str, empty: str, session: Session, noun: str = "position") -> None:
        super().__init__(name, empty, wide=-1)
        self._session, self._noun = session, noun
        self.portfolio = portfolio_from([], "")
        self._valuation: Valuation | None = None
        self._numbers: dict[str, Floats] = {}
        self.suggestions = lambda key: suggestions(key_of(key), session, self.portfolio)
        self.edited.connect(self._edit)
        add_action(self, "Edit in a form…", self.edit_current)
        add_action(self, "Delete rows", self.delete)
        add_action(self, "Clear", self._clear, QKeySequence.StandardKey.Delete)
        self.verticalHeader().show()

    def show_portfolio(self, portfolio: Portfolio, valuation: Valuation | None = None) -> None:
        """Until its valuation arrives, rows that are still in place keep their old values."""
        if valuation or not portfolio.cells.index.equals(self.portfolio.cells.index):
            self._valuation = valuation
        elif portfolio.source != self.portfolio.source:
            self._valuation = None
        self.portfolio = portfolio
        headings = {key_of(heading): heading for heading in portfolio.cells.columns}
        typed = {heading: portfolio.cells[heading].to_numpy(dtype=object) for heading in headings.values()}
        numeric = {h for key, h in headings.items() if key in FIELDS and FIELDS[key].kind == "number"}
        self._numbers = {heading: self._read(heading, typed[heading]) for heading in numeric}
        faults = self._valuation.faults if self._valuation else portfolio.faults
        words, problems = texts([""] * len(portfolio)), {}
        for row, fault in faults.items():
            words[row] = f"{fault.column}: {fault.cause}"
            problems[row, _PROBLEM.key] = problems[row, headings.get(fault.column, "")] = words[row]
        values = self._valuation.values if self._valuation else np.full(len(portfolio), np.nan)
        own = {key: Column(h, title(h), exact if h in numeric else None) for key, h in headings.items()}
        first = [own.pop(key) for key in _FIRST if key in own]
        # Most positions have their tags, but only a few of a mixed book's many fields.
        rest = [
            own[key]
            for key in sorted(own, key=lambda key: (key != "underlying", key in FIELDS and len(own) > _FEW))
        ]
        cells = typed | self._numbers | {_VALUE.key: values, _PROBLEM.key: words}
        # Stating the types spares pandas a look at every cell.
        frame = pd.DataFrame(
            {key: pd.Series(a, dtype=a.dtype, copy=False) for key, a in cells.items()}, copy=False
        )
        self.show_cells(frame, [*first, _VALUE, *[_PROBLEM] * bool(faults), *rest], typed, problems)

    def add(self) -> None:
        def take(row: Mapping[str, str]) -> None:
            self._change(f"Add a {self._noun}", lambda portfolio: with_rows(portfolio, [row]))
            self.select_row(len(self.portfolio) - 1)

        PositionForm(self.window(), self._session, f"Add a {self._noun}", self._tagged(), {}, take).show()

    def edit_current(self) -> None:
        if not len(rows := self.selected_rows()):
            return
        place = int(rows[0])
        old = {key_of(heading): cell for heading, cell in self.portfolio.cells.iloc[place].items()}

        def take(row: Mapping[str, str]) -> None:
            self._edit({place: {**dict.fromkeys(old, ""), **row}})

        PositionForm(self.window(), self._session, f"Edit the {self._noun}", self._tagged(), old, take).show()

    def delete(self) -> None:
        if len(rows := self.selected_rows()):
            self._change(f"Delete {count(len(rows), self._noun)}", lambda old: without_rows(old, rows))

    def paste(self) -> None:
        """Rows under headings are added. Anything else goes over the cells from the current one."""
        header, *lines = clipboard_rows() or [[]]
        keys = set(map(key_of, header))
        if {"type", "quantity"} <= keys and ("underlying" in keys or not keys & {"symbol", "ticker"}):
            kept = [
                (i, h)
                for i, h in enumerate(header)
                if h.strip() not in ("", _VALUE.heading, _PROBLEM.heading)
            ]
            rows = [{h: as_cell(h, line[i]) for i, h in kept if i < len(line)} for line in lines if any(line)]
            self._add_rows(rows)
        elif sum(map(is_heading, header)) > 1 or (lines and not self.currentIndex().isValid()):
            paste_holdings(self._session, lambda read, _: self._add_rows(rows_of(read)))
        elif self.currentIndex().isValid() and header:
            super().paste()
        else:
            self._session.complain("To paste, copy rows under headings that include type and quantity.")

    def _read(self, heading: str, cells: Texts) -> Floats:
        """A column's numbers, read again only if its cells differ from those on show."""
        same = heading in self._numbers and np.array_equal(self.rows.texts[heading], cells)
        return self._numbers[heading] if same else to_numbers(cells)[0]

    def _add_rows(self, rows: list[dict[str, str]]) -> None:
        # An import marks all its tags, where the table may have the same ones unmarked.
        bare = {f"tag:{key}": key for key in map(key_of, self.portfolio.cells.columns) if key not in FIELDS}
        rows = [{bare.get(key, key): cell for key, cell in row.items()} for row in rows]
        self._change(f"Paste {count(len(rows), self._noun)}", lambda old: with_rows(old, rows))

    def _clear(self) -> None:
        """As in a spreadsheet, but whole rows go."""
        if self.selects_whole_rows():
            self.delete()
        elif keys := [column.key for column in self.selected_columns() if column.key in self.rows.texts]:
            self._edit({int(row): dict.fromkeys(keys, "") for row in self.selected_rows()})

    def _tagged(self) -> Portfolio:
        """A hedge is offered the portfolio's tags, as scenarios and limits select by them."""
        workspace = self._session.workspace
        return (
            combine([workspace.portfolio, self.portfolio])
            if self.portfolio is workspace.hedges
            else self.portfolio
        )

    def _edit(self, changes: Changes) -> None:
        cells = {row: {key: as_cell(key, text) for key, text in new.items()} for row, new in changes.items()}
        self._change(f"Edit {count(len(cells), self._noun)}", lambda old: with_cells(old, cells))

    def _change(self, action: str, edit: Callable[[Portfolio], Portfolio]) -> None:
        try:
            self.changed.emit(action, edit(self.portfolio))
        except InputError as error:
            self._session.complain(str(error))
