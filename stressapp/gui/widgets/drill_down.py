"""Any per-position figures, summed by tags to any depth."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import QModelIndex, QPoint, Qt, Signal
from PySide6.QtGui import QKeySequence, QResizeEvent
from PySide6.QtWidgets import QMenu, QTreeView, QWidget

from stressapp.analysis.grouping import Group, usual_tags
from stressapp.common.formatting import title
from stressapp.engine.book import Book
from stressapp.gui import theme
from stressapp.gui.widgets.controls import Label, add_action, button, clear, menu_button, row
from stressapp.gui.widgets.group_model import BATCH, GroupModel, Measure
from stressapp.gui.widgets.tables import ROOT, copy_rows

_MOST_UNASKED = 2000
_WIDEST_HEADING = 11 * theme.GAP


class TagPicker(QWidget):
    """The tags to group by, as chips. It offers those that the book has."""

    edited = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.tags: tuple[str, ...] = ()
        self._known: tuple[str, ...] = ()
        self._chosen: tuple[str, ...] = ()
        self._chips = row(gap=4)
        self.add_button = menu_button("+ Add", self._fill, role="link")
        self.add_button.setAccessibleName("Add a tag to group by")
        row(Label("Group by", "muted"), self._chips, self.add_button, on=self, gap=4)

    def set_book(self, book: Book) -> None:
        known = tuple(tag for tag in book.tags.columns if tag != "id")
        if known != self._known:
            self._known = known
            self._show(self._chosen if self._chosen and set(self._chosen) <= set(known) else usual_tags(book))

    def choose(self, tags: tuple[str, ...]) -> None:
        # Another book may have arrived while the menu was open.
        self._chosen = tuple(tag for tag in tags if tag in self._known)
        self._show(self._chosen)
        self.edited.emit()

    def _show(self, tags: tuple[str, ...]) -> None:
        self.tags = tags
        clear(self._chips)
        for tag in tags:
            chip = button(
                f"{title(tag)}  ×", partial(self.choose, tuple(t for t in tags if t != tag)), "chip"
            )
            chip.setAccessibleName(f"Stop grouping by {title(tag)}")
            self._chips.addWidget(chip)

    def _fill(self, menu: QMenu) -> None:
        for tag in self._known:
            if tag not in self.tags:
                add_action(menu, title(tag), partial(self.choose, (*self.tags, tag)))


class GroupTree(QTreeView):
    """Keeps the same groups open when the figures change."""

    group_opened = Signal(object)

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self._model, self._open = GroupModel(self), set[tuple[str, ...]]()
        self._weight: Callable[[Group], float] | None = None
        self._steered = False
        """Whether the user has opened or shut a group."""
        self.setModel(self._model)
        self.setUniformRowHeights(True)
        self.setIndentation(2 * theme.GAP)
        self.setExpandsOnDoubleClick(False)
        self.setAllColumnsShowFocus(True)
        header = self.header()
        header.setStretchLastSection(False)
        header.setSectionsClickable(True)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorShown(True)
        header.setSortIndicatorClearable(True)
        header.sortIndicatorChanged.connect(self._sort)
        self.expanded.connect(partial(self._toggle, True))
        self.collapsed.connect(partial(self._toggle, False))
        self.activated.connect(lambda index: self.group_opened.emit(index.internalPointer().group))
        self.verticalScrollBar().valueChanged.connect(self._fetch_in_sight)
        add_action(self, "Explain", self._open_current)
        add_action(self, "Copy all", self._copy, QKeySequence.StandardKey.Copy)

    def show_groups(
        self,
        total: Group | None,
        measures: Sequence[Measure] = (),
        weight: Callable[[Group], float] | None = None,
    ) -> None:
        """With `weight`, the weightiest groups open to fill the view, until the user opens or shuts one."""
        scrolled, self._weight = self.verticalScrollBar().value(), weight
        if total and weight and not self._steered:
            self._open = _weightiest(total, weight, self.viewport().height() // theme.TREE_ROW)
        self._model.load(total, measures)
        self._reopen(ROOT)
        self.header().setMinimumSectionSize(7 * theme.GAP)
        # Qt would cut a heading of two lines as if it were one.
        stacked = any("\n" in column.heading for column, _ in measures)
        self.header().setTextElideMode(Qt.TextElideMode.ElideNone if stacked else Qt.TextElideMode.ElideRight)
        groups = [total, *total.children[:20]] if total else []
        measure = self.fontMetrics().horizontalAdvance
        for place, (column, value) in enumerate(measures, 1):
            heading = min(max(map(measure, column.heading.split("\n"))), _WIDEST_HEADING)
            widest = max([heading, *(measure(column.show(value(group))) for group in groups)])
            self.setColumnWidth(place, int(widest * 1.08) + 2 * theme.GAP + 2)
        self._fit()
        self.doItemsLayout()
        self.verticalScrollBar().setValue(scrolled)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self._weight and not self._steered and event.size().height() != event.oldSize().height():
            self._show_again()
        self._fit()

    def _show_again(self) -> None:
        model = self._model
        self.show_groups(model.top.group if model.top else None, model.measures, self._weight)

    def _toggle(self, is_open: bool, index: QModelIndex) -> None:
        path = index.internalPointer().group.path
        if is_open != (path in self._open):
            self._open ^= {path}
            self._steered = True

    def _fit(self) -> None:
        """The labels take the spare width. With many figures the tree scrolls, rather than crush them."""
        figures = sum(self.columnWidth(place) for place in range(1, self._model.columnCount()))
        self.setColumnWidth(0, max(self.viewport().width() - figures, 15 * theme.GAP))

    def _reopen(self, parent: QModelIndex) -> None:
        for place in range(self._model.rowCount(parent)):
            index = self._model.index(place, 0, parent)
            if index.internalPointer().group.path in self._open:
                self._model.fetchMore(index)
                self.expand(index)
                self._reopen(index)

    def _fetch_in_sight(self) -> None:
        """Qt asks for more rows only at the very end of the tree."""
        for y in range(0, self.viewport().height(), theme.ROW):
            index = self.indexAt(QPoint(1, y))
            if index.isValid() and index.row() > self._model.rowCount(index.parent()) - BATCH // 2:
                self._model.fetchMore(index.parent())

    def _sort(self, column: int, order: Qt.SortOrder) -> None:
        self._model.sorted_by, self._model.descending = column, order == Qt.SortOrder.DescendingOrder
        self._show_again()

    def _open_current(self) -> None:
        if node := self._model.node(self.currentIndex()):
            self.group_opened.emit(node.group)

    def _copy(self) -> None:
        model = self._model

        def lines(group: Group) -> Iterator[list[Any]]:
            yield [
                " › ".join((*group.path[:-1], group.label)),
                *(value(group) for _, value in model.measures),
            ]
            for child in model.ordered(group):
                yield from lines(child)

        if model.top:
            copy_rows([["Group", *(column.heading for column, _ in model.measures)], *lines(model.top.group)])


def _weightiest(total: Group, weight: Callable[[Group], float], room: int) -> set[tuple[str, ...]]:
    """Groups to open within `room` rows. Only a half-empty view is worth pushing other groups out of."""
    shown, paths = 1 + len(total.children), set[tuple[str, ...]]()
    waiting = list(total.children) if shown < room else []
    least = max(map(weight, waiting), default=0) / 4
    while waiting and shown < room:
        waiting.remove(group := max(waiting, key=weight))
        if weight(group) < least or (group.below == ("id",) and len(group.positions) > _MOST_UNASKED):
            continue
        if group.children and (shown + len(group.children) <= room or 2 * shown <= room):
            paths.add(group.path)
            shown += len(group.children)
            waiting += group.children
    return paths
