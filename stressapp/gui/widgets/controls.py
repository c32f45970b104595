"""Labels, buttons and layouts in the house style. Whatever text they are given stays plain text."""

import html
from collections.abc import Callable
from typing import TypeVar

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QKeySequence, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QFormLayout,
    QHBoxLayout,
    QLabel,
    QLayout,
    QMenu,
    QPushButton,
    QScrollArea,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from stressapp.gui import theme

Box = TypeVar("Box", bound=QBoxLayout)
Item = QWidget | QLayout | None
"""In a row or a column, None is a stretch."""


def tooltip(text: str) -> str:
    """Qt reads markup in tooltips, so escape all of it."""
    return text and "<qt>" + html.escape(text).replace("\n", "<br>") + "</qt>"


def literal(text: str) -> str:
    """For buttons, tabs and menus, where `&` marks a shortcut."""
    return text.replace("&", "&&")


def restyle(widget: QWidget, **properties: object) -> None:
    """Set properties that the style sheet selects by: `role`, `tone` or `invalid`."""
    if any(widget.property(name) != value for name, value in properties.items()):
        for name, value in properties.items():
            widget.setProperty(name, value)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


class Label(QLabel):
    """Roles: `heading`, `figure`, `muted`. Without `wrap`, text that does not fit ends in an ellipsis."""

    def __init__(self, text: str = "", role: str = "", *, wrap: bool = False) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(wrap)
        self.setProperty("role", role)
        self.setText(text)

    def say(self, text: str, tone: str = "") -> None:
        """Tones: `loss`, `gain`, `caution`."""
        self.setText(text)
        restyle(self, tone=tone)

    def minimumSizeHint(self) -> QSize:
        size = super().minimumSizeHint()
        return QSize(min(size.width(), 5 * theme.GAP), size.height())

    def paintEvent(self, event: QPaintEvent) -> None:
        area = self.contentsRect()
        if self.wordWrap() or self.fontMetrics().horizontalAdvance(self.text()) <= area.width():
            super().paintEvent(event)
            return
        self.setToolTip(tooltip(self.text()))
        with QPainter(self) as painter:
            shown = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, area.width())
            painter.drawText(area, self.alignment(), shown)


def button(text: str, clicked: Callable[[], object] | None = None, role: str = "") -> QPushButton:
    """Roles: `primary`, `link`, `chip`, `dropdown`."""
    made = QPushButton(literal(text))
    made.setProperty("role", role)
    made.setAutoDefault(False)
    made.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    if role == "link":
        made.setCursor(Qt.CursorShape.PointingHandCursor)
    if clicked:
        made.clicked.connect(lambda: clicked())
    return made


def icon_button(icon: str, name: str, clicked: Callable[[], object] | None = None) -> QToolButton:
    made = QToolButton()
    made.setIcon(theme.icon(icon))
    made.setAccessibleName(name)
    made.setToolTip(tooltip(name))
    if clicked:
        made.clicked.connect(lambda: clicked())
    return made


def menu_button(text: str, fill: Callable[[QMenu], object], role: str = "dropdown") -> QPushButton:
    """`fill` is given the empty menu each time it opens."""
    # Not `setMenu`, with which the style ignores the button's padding.
    made: QPushButton = button(text, lambda: menu.popup(made.mapToGlobal(made.rect().bottomLeft())), role)
    menu: QMenu = QMenu(made)
    menu.aboutToShow.connect(menu.clear)
    menu.aboutToShow.connect(lambda: fill(menu))
    return made


def add_action(
    owner: QWidget,
    text: str,
    triggered: Callable[[], object],
    shortcut: QKeySequence.StandardKey | str | None = None,
) -> QAction:
    """On a menu, its shortcut works in the whole window; on another widget, while that has the focus."""
    action = QAction(literal(text), owner)
    action.triggered.connect(lambda: triggered())
    if shortcut:
        action.setShortcut(QKeySequence(shortcut))
    if not isinstance(owner, QMenu):
        action.setShortcutContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
        owner.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
    owner.addAction(action)
    return action


def row(*items: Item, on: QWidget | None = None, margin: int = 0, gap: int = theme.GAP) -> QHBoxLayout:
    return _fill(QHBoxLayout(), items, on, margin, gap)


def column(*items: Item, on: QWidget | None = None, margin: int = 0, gap: int = theme.GAP) -> QVBoxLayout:
    return _fill(QVBoxLayout(), items, on, margin, gap)


def form(*lines: tuple[str, QWidget | QLayout]) -> QFormLayout:
    """Each field takes its label as its accessible name."""
    layout = QFormLayout()
    layout.setSpacing(theme.GAP)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setLabelAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
    for name, field in lines:
        layout.addRow(Label(name, "muted"), field)
        if isinstance(field, QWidget) and not field.accessibleName():
            field.setAccessibleName(name)
    return layout


def scrolling(content: QWidget) -> QScrollArea:
    area = QScrollArea()
    content.setProperty("role", "plain")
    area.setWidget(content)
    area.setWidgetResizable(True)
    return area


def clear(layout: QLayout) -> None:
    while layout.count() and (item := layout.takeAt(0)):
        if widget := item.widget():
            widget.hide()
            widget.deleteLater()
        elif inner := item.layout():
            clear(inner)


def _fill(box: Box, items: tuple[Item, ...], on: QWidget | None, margin: int, gap: int) -> Box:
    if on:
        on.setLayout(box)
    box.setContentsMargins(margin, margin, margin, margin)
    box.setSpacing(gap)
    for item in items:
        if item is None:
            box.addStretch(1)
        elif isinstance(item, QWidget):
            box.addWidget(item)
        else:
            box.addLayout(item)
    return box
