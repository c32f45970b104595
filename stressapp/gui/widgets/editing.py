"""A table whose cells can be typed and pasted over. It only reports edits: its owner makes them."""

import csv
import io
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import pandas as pd
from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QColor, QKeySequence
from PySide6.QtWidgets import QApplication, QCompleter, QLineEdit, QStyledItemDelegate, QWidget

from stressapp.common.arrays import Texts
from stressapp.files.results import unguarded
from stressapp.gui import theme
from stressapp.gui.widgets.controls import add_action, tooltip
from stressapp.gui.widgets.tables import COLOUR, DISPLAY, TOOLTIP, Column, FrameModel, Index, Table, copy_rows

EDIT = Qt.ItemDataRole.EditRole
Changes = dict[int, dict[str, str]]
"""The new text, by row of the frame and key of the column."""


def clipboard_rows() -> list[list[str]]:
    """Cells as a spreadsheet copies them, without the apostrophe that `copy_rows` guards text with."""
    lines = csv.reader(io.StringIO(QApplication.clipboard().text(), newline=""), "excel-tab")
    return [[unguarded(cell) for cell in line or [""]] for line in lines]


class EditModel(FrameModel):
    typed = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.texts: Mapping[str, Texts] = {}
        self.problems: Mapping[tuple[int, str], str] = {}

    def flags(self, index: Index) -> Qt.ItemFlag:
        editable = index.isValid() and self.columns[index.column()].key in self.texts
        return super().flags(index) | Qt.ItemFlag.ItemIsEditable if editable else super().flags(index)

    def data(self, index: Index, role: int = DISPLAY) -> Any:
        row, key = int(self.order[index.row()]), self.columns[index.column()].key
        if role in (COLOUR, TOOLTIP) and (row, key) in self.problems:
            return QColor(theme.colours().loss) if role == COLOUR else tooltip(self.problems[row, key])
        shown = super().data(index, role)
        return self.texts[key][row] if key in self.texts and role in (EDIT, DISPLAY) and not shown else shown

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = DISPLAY) -> Any:
        if orientation == Qt.Orientation.Vertical and role == DISPLAY:
            return str(section + 1)
        return super().headerData(section, orientation, role)

    def setData(self, index: Index, value: Any, role: int = EDIT) -> bool:
        if value != self.data(index, EDIT):
            self.typed.emit({int(self.order[index.row()]): {self.columns[index.column()].key: value}})
        return True


class EditableTable(Table):
    edited = Signal(object)
    """With the `Changes`. A paste may reach rows past the end."""

    rows: EditModel

    def __init__(self, name: str, empty: str = "", wide: int = 0) -> None:
        super().__init__(name, empty, EditModel, wide)
        self.suggestions: Callable[[str], Iterable[str]] = lambda key: ()
        self.setSelectionBehavior(Table.SelectionBehavior.SelectItems)
        self.setItemDelegate(_Editor(self))
        self.rows.typed.connect(self.edited)
        add_action(self, "Paste", self.paste, QKeySequence.StandardKey.Paste)

    def show_cells(
        self,
        frame: pd.DataFrame,
        columns: Sequence[Column],
        texts: Mapping[str, Texts],
        problems: Mapping[tuple[int, str], str],
    ) -> None:
        """`texts` holds the editable columns as they are typed; `problems` marks cells by row and key."""
        current, scrolled = self.currentIndex(), self.verticalScrollBar().value()
        row = int(self.rows.order[current.row()]) if current.isValid() else -1
        self.rows.texts, self.rows.problems = texts, problems
        self.show_frame(frame, columns)
        if not self.currentIndex().isValid():
            for place in (self.rows.order == row).nonzero()[0]:
                self.setCurrentIndex(self.rows.index(int(place), max(current.column(), 0)))
            self.verticalScrollBar().setValue(scrolled)

    def selected_columns(self) -> list[Column]:
        ranges = self.selectionModel().selection().toList()
        places = {place for part in ranges for place in range(part.left(), part.right() + 1)}
        return [self.rows.columns[place] for place in sorted(places)]

    def selects_whole_rows(self) -> bool:
        return len(self.selected_columns()) == len(self.rows.columns)

    def copy(self, *, everything: bool = False) -> None:
        """Whole rows go under their headings; other cells go bare, to be pasted over others."""
        model, chosen = self.rows, self.selected_columns()
        if everything or not chosen or self.selects_whole_rows():
            super().copy(everything=everything)
        else:
            rows = self.selected_rows()
            copy_rows(zip(*(model.cells[model.columns.index(c)][rows] for c in chosen), strict=True))

    def paste(self) -> None:
        """From the first selected cell, down and to the right. One value fills the selection."""
        block, model, ranges = clipboard_rows(), self.rows, self.selectionModel().selection().toList()
        current = ranges[0].topLeft() if ranges else self.currentIndex()
        rows = [*model.order[current.row() :]] if current.isValid() else []
        if len(block) == 1 and len(block[0]) == 1 and rows:
            rows = [*self.selected_rows()] or rows[:1]
            block *= len(rows)
        rows += range(len(model.cells[0]), len(model.cells[0]) + len(block)) if model.cells else ()
        keys = [column.key for column in model.columns[max(current.column(), 0) :]]
        changes = {
            int(row): {key: cell for key, cell in zip(keys, line, strict=False) if key in model.texts}
            for row, line in zip(rows, block, strict=False)
        }
        if any(changes.values()):
            self.edited.emit(changes)


class _Editor(QStyledItemDelegate):
    def __init__(self, view: EditableTable) -> None:
        super().__init__(view)
        self._view = view

    def createEditor(self, parent: QWidget, option: Any, index: Index) -> QWidget:
        editor = QLineEdit(index.data(EDIT), parent)
        editor.selectAll()
        if known := list(self._view.suggestions(self._view.rows.columns[index.column()].key)):
            completer = QCompleter(known, editor)
            completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
            editor.setCompleter(completer)
        return editor

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        """Nothing: results that arrive meanwhile must not wipe what is being typed."""
