"""Scenarios × groups, shaded by the size of the P&L."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QStyledItemDelegate, QStyleOptionViewItem

from stressapp.analysis.grouping import Group
from stressapp.analysis.stress import Stress
from stressapp.common.formatting import compact
from stressapp.gui import theme
from stressapp.gui.session import Session
from stressapp.gui.widgets.bars import draw_badge
from stressapp.gui.widgets.pictures import offer_picture
from stressapp.gui.widgets.tables import Column, Index, Table

_MOST_GROUPS = 40


class ShadedTable(Table):
    def __init__(self, name: str, session: Session) -> None:
        super().__init__(name, "No scenario is open.")
        self.largest = 1.0
        self.doubtful: set[int] = set()
        """The rows that get a badge."""
        self.setSelectionBehavior(Table.SelectionBehavior.SelectItems)
        self.setItemDelegate(_Shade(self))
        offer_picture(self, session)

    def show_amounts(self, amounts: pd.DataFrame, headings: Sequence[str]) -> None:
        """The first heading is that of the index."""
        self.largest = float(np.abs(amounts.to_numpy()).max(initial=0)) or 1.0
        frame = amounts.reset_index().set_axis(list(map(str, range(len(headings)))), axis=1)
        self.show_frame(frame, [Column(str(i), h, _text if i else None) for i, h in enumerate(headings)])


class HeatMap(ShadedTable):
    def __init__(self, session: Session) -> None:
        super().__init__("Heat map", session)
        self.groups: list[Group] = []
        """The group of each column after the first."""

    def show_stresses(self, stresses: Sequence[Stress], total: Group, doubtful: set[int]) -> None:
        """With very many groups, the largest are shown beside the total."""
        groups = total.children
        if len(groups) > _MOST_GROUPS:
            groups = sorted(groups, key=lambda g: -abs(g.sum(total.book.values)))[:_MOST_GROUPS]
        self.groups, self.doubtful = [total, *groups], doubtful
        cells = {i: [g.sum(s.pnl) for s in stresses] for i, g in enumerate(self.groups)}
        amounts = pd.DataFrame(cells, [stress.name for stress in stresses], dtype=float)
        size = len(total.children)
        cut = f" (the {len(groups)} largest of {size:,} groups)" * (len(groups) < size)
        self.show_amounts(amounts, [f"Scenario{cut}", *(group.label for group in self.groups)])


def _text(value: Any) -> str:
    return compact(value, signed=True)


class _Shade(QStyledItemDelegate):
    def __init__(self, view: ShadedTable) -> None:
        super().__init__(view)
        self._view = view

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        if index.column():
            rows = self._view.rows
            value = rows.cells[index.column()][rows.order[index.row()]]
            strength = 0.6 * float(np.sqrt(abs(value) / self._view.largest))
            painter.fillRect(
                option.rect.adjusted(1, 0, 0, -1), theme.tint(theme.colours().of_sign(value), strength)
            )
        super().paint(painter, option, index)
        if not index.column() and self._view.rows.order[index.row()] in self._view.doubtful:
            end = option.rect.left() + theme.GAP + option.fontMetrics.horizontalAdvance(index.data())
            painter.save()
            draw_badge(painter, min(end, option.rect.right() - theme.PAD), option.rect.center().y() + 1)
            painter.restore()
