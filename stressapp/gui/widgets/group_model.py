"""Groups of positions and their figures, as a model for a tree."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractItemModel, QModelIndex, QObject, Qt

from stressapp.analysis.grouping import Group
from stressapp.gui import theme
from stressapp.gui.widgets.controls import tooltip
from stressapp.gui.widgets.tables import DISPLAY, FONT, ROOT, TOOLTIP, Column, Index

Measure = tuple[Column, Callable[[Group], float]]
_LABELS = Column("group", "")
BATCH = 200


@dataclass(eq=False)
class _Node:
    group: Group
    parent: "_Node | None"
    place: int
    values: dict[int, float] = field(default_factory=dict)
    order: list[Group] | None = None
    children: list["_Node"] = field(default_factory=list)


class GroupModel(QAbstractItemModel):
    """The total and the first level of groups are siblings. Long lists of children arrive in batches."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.measures: Sequence[Measure] = ()
        self.top: _Node | None = None
        self.sorted_by, self.descending = -1, False

    def load(self, total: Group | None, measures: Sequence[Measure]) -> None:
        self.beginResetModel()
        self.measures, self.top = measures, _Node(total, None, 0) if total else None
        self.endResetModel()
        self.fetchMore(ROOT)

    def node(self, index: Index) -> _Node | None:
        node: _Node | None = index.internalPointer() if index.isValid() else self.top
        return node

    def ordered(self, group: Group) -> list[Group]:
        if not 0 <= self.sorted_by <= len(self.measures):
            return group.children
        if self.sorted_by == 0:
            return sorted(group.children, key=lambda child: child.label.casefold(), reverse=self.descending)
        values = np.array([self.measures[self.sorted_by - 1][1](child) for child in group.children])
        return [group.children[i] for i in np.argsort(-values if self.descending else values, kind="stable")]

    def hasChildren(self, parent: Index = ROOT) -> bool:
        node = self.node(parent)
        is_total = parent.isValid() and node is not None and not node.group.path
        return node is not None and parent.column() <= 0 and bool(node.group.below) and not is_total

    def canFetchMore(self, parent: Index) -> bool:
        node = self.node(parent)
        if node is None or not self.hasChildren(parent):
            return False
        return node.order is None or len(node.children) < len(node.order)

    def fetchMore(self, parent: Index) -> None:
        node = self.node(parent)
        if node is None or not self.canFetchMore(parent):
            return
        if node.order is None:
            node.order = [node.group] * (node is self.top) + self.ordered(node.group)
        first = len(node.children)
        if batch := node.order[first : first + BATCH]:
            self.beginInsertRows(parent, first, first + len(batch) - 1)
            node.children += [_Node(group, node, place) for place, group in enumerate(batch, first)]
            self.endInsertRows()

    def rowCount(self, parent: Index = ROOT) -> int:
        node = self.node(parent)
        return len(node.children) if node and parent.column() <= 0 else 0

    def columnCount(self, parent: Index = ROOT) -> int:
        return 1 + len(self.measures)

    def index(self, row: int, column: int, parent: Index = ROOT) -> QModelIndex:
        node = self.node(parent)
        inside = node is not None and 0 <= row < len(node.children)
        return self.createIndex(row, column, node.children[row]) if node and inside else ROOT

    def parent(self, index: Index = ROOT) -> QModelIndex:  # type: ignore[override]
        above = index.internalPointer().parent if index.isValid() else None
        return self.createIndex(above.place, 0, above) if above and above is not self.top else ROOT

    def data(self, index: Index, role: int = DISPLAY) -> Any:
        node, place = index.internalPointer(), index.column() - 1
        if role == FONT:
            return None if node.group.path else theme.font(bold=True)
        if place < 0:
            return _LABELS.data(node.group.label, role)
        column, measure = self.measures[place]
        if place not in node.values:
            node.values[place] = measure(node.group)
        return column.data(node.values[place], role)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = DISPLAY) -> Any:
        column = self.measures[section - 1][0] if 0 < section <= len(self.measures) else _LABELS
        return tooltip(column.heading) if role == TOOLTIP else column.header(role)
