"""Inputs that are typed. Each has a silent `set_value`, and a signal `edited` for what the user does."""

import datetime as dt
import math
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
from PySide6.QtCore import QEvent, QLocale, QSize, QStringListModel, Qt, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent, QKeySequence, QPainter, QPaintEvent
from PySide6.QtWidgets import QCompleter, QLineEdit

from stressapp.common.formatting import MINUS
from stressapp.gui import theme
from stressapp.gui.widgets.controls import restyle, tooltip
from stressapp.gui.widgets.remarks import Remark

_NUMBER = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d{1,2})?)(k|m|bn)?")
_SCALES = {None: 1.0, "k": 1e3, "m": 1e6, "bn": 1e9}
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
_PAUSE_MS = 900


def parse_number(text: str) -> float:
    """Either mark is the decimal point; `2.5m` and `40k` work. Raises `ValueError` in plain words."""
    text = "".join(text.split()).replace(MINUS, "-").lower()
    if _THOUSANDS.fullmatch(text):
        if text.count(",") == 1 and "." not in text:
            raise ValueError(f"Write {text.replace(',', '')} or {text.replace(',', '.')}")
        text = text.replace(",", "")
    match = _NUMBER.fullmatch(text.replace(",", "."))
    if not match:
        raise ValueError("Type a number")
    return float(match[1]) * _SCALES[match[2]]


class ParsedField(QLineEdit):
    """Text that does not parse is marked, and the value returns to what it was before the typing began.

    So no start of a bad text stands in its place: neither the 15 of `150` nor the 1 of `1,000`.
    """

    edited = Signal(object)
    accepted = Signal()
    """Enter was pressed on good text."""

    def __init__(self, name: str, optional: bool, live: bool) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.value: Any = None
        self._before: Any = None
        self._optional, self._problem = optional, ""
        self._remark: Remark | None = None
        self.textEdited.connect(lambda: self._read(emit=live))
        self.returnPressed.connect(self._enter)

    def set_value(self, value: Any) -> None:
        if value != self.value or not self.hasFocus():
            self.value = self._before = value
            self.setText("" if value is None else self._format(value))
            if not self.hasFocus():
                self.setCursorPosition(0)  # of a long text, show the start
            self.mark("")

    def mark(self, problem: str) -> None:
        self._problem = problem
        restyle(self, invalid=bool(problem))
        self.setToolTip(tooltip(problem or self.accessibleDescription()))
        if self.hasFocus():
            self._say(problem, _PAUSE_MS)  # by when a lone minus sign has its digits

    def describe(self, help_text: str) -> None:
        self.setAccessibleDescription(help_text)
        self.mark(self._problem)

    def refuse(self, problem: str) -> None:
        """Also for an owner that cannot take the value. The text stays until the field is left."""
        if self.value != self._before and (self._before is not None or self._optional):
            self.value = self._before
            self.edited.emit(self.value)
        self.mark(problem)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        if self.isModified():
            self._read(emit=True)
        typed, problem = self.text(), self._problem
        super().focusOutEvent(event)
        self.set_value(self.value)
        self._say(f"Not changed. {problem}" if problem and typed != self.text() else "", 0)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if is_undo(event):
            event.ignore()
        else:
            super().keyPressEvent(event)

    def event(self, event: QEvent) -> bool:
        # Undo belongs to the window, whose history holds this field's edits too.
        if event.type() == QEvent.Type.ShortcutOverride and is_undo(event):
            return False
        return super().event(event)

    def _enter(self) -> None:
        self._read(emit=True)
        if self._problem:
            self._say(self._problem, 0)
        else:
            self._before = self.value
            self.accepted.emit()

    def _say(self, text: str, wait_ms: int) -> None:
        if text or self._remark:
            self._remark = self._remark or Remark(self)
            self._remark.raise_after(text, wait_ms)

    def _read(self, *, emit: bool) -> None:
        try:
            value = None if self._optional and not self.text().strip() else self._parse(self.text().strip())
        except ValueError as error:
            self.refuse(str(error))
            return
        self.mark("")
        if emit and value != self.value:
            self.value = value
            self.edited.emit(value)

    def _parse(self, text: str) -> Any:
        raise NotImplementedError

    def _format(self, value: Any) -> str:
        return str(value)


def is_undo(event: QEvent) -> bool:
    keys = QKeySequence.StandardKey
    return isinstance(event, QKeyEvent) and (event.matches(keys.Undo) or event.matches(keys.Redo))


class NumberField(ParsedField):
    """Emits as the user types, unless `live` is off. The arrow keys add or take away `step`."""

    def __init__(
        self,
        name: str,
        unit: str = "",
        *,
        low: float = -math.inf,
        high: float = math.inf,
        step: float = 1,
        whole: bool = False,
        optional: bool = False,
        live: bool = True,
    ) -> None:
        super().__init__(name, optional, live)
        self._low, self._high, self.step, self._whole = low, high, step, whole
        self.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.set_unit(unit)

    def set_unit(self, unit: str) -> None:
        self._unit = unit
        self.setTextMargins(0, 0, self.fontMetrics().horizontalAdvance(unit) + 3 * bool(unit), 0)

    def sizeHint(self) -> QSize:
        return QSize(10 * theme.GAP + self.textMargins().right(), super().sizeHint().height())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        sign = {Qt.Key.Key_Up: 1, Qt.Key.Key_Down: -1}.get(Qt.Key(event.key()))
        if sign and not self.isReadOnly():
            self.setText(self._format(min(max((self.value or 0) + sign * self.step, self._low), self._high)))
            self._read(emit=True)
            self._before = self._before if self._problem else self.value
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self.text().endswith("%"):
            return
        with QPainter(self) as painter:
            painter.setPen(theme.colours().muted)
            unit = self._unit.removesuffix("s" * ((self.text() or self.placeholderText()) == "1"))
            painter.drawText(self.rect().adjusted(0, 0, -theme.GAP, 0), self.alignment(), unit)

    def _parse(self, text: str) -> float:
        value = parse_number(text.removesuffix(self._unit))
        if value < self._low:
            raise ValueError(f"At least {self._format(self._low)}")
        if value > self._high:
            raise ValueError(f"At most {self._format(self._high)}")
        if self._whole and value != round(value):
            raise ValueError("Type a whole number")
        return round(value) if self._whole else value

    def _format(self, value: float) -> str:
        return np.format_float_positional(float(value), 12, fractional=False, trim="-").replace("-", MINUS)


class LossField(NumberField):
    """An amount of money, which may be typed as a percentage of `base`: `10%`."""

    def __init__(self, name: str, base: Callable[[], float], *, live: bool = True) -> None:
        super().__init__(name, low=0.01, step=100_000, optional=True, live=live)
        self._base = base
        self.describe("An amount, or a percentage of the portfolio")
        self.accepted.connect(self._show_amount)

    def _parse(self, text: str) -> float:
        if not text.endswith("%"):
            return super()._parse(text)
        if not self._base() > 0:
            raise ValueError("The portfolio has no value to take a percentage of. Type an amount")
        return super()._parse(f"{parse_number(text[:-1]) / 100 * self._base():.2f}")

    def _format(self, value: float) -> str:
        # A single comma with no point after it could not be read back.
        return f"{value:,.2f}".removesuffix("" if 1e3 <= value < 1e6 else ".00")

    def _show_amount(self) -> None:
        if self.text().endswith("%"):
            self.setText(self._format(self.value))


class DateField(ParsedField):
    """Year first, or with the month's name, which no one can misread. Emits once the date is complete."""

    def __init__(self, name: str, *, optional: bool = False, live: bool = True) -> None:
        super().__init__(name, optional, live)
        self.setPlaceholderText("YYYY-MM-DD")

    def sizeHint(self) -> QSize:
        return QSize(self.fontMetrics().horizontalAdvance("YYYY-MM-DD") + 24, super().sizeHint().height())

    def _parse(self, text: str) -> dt.date:
        if (named := QLocale.c().toDate(text, "d MMM yyyy")).isValid() and named.year() > 0:
            return dt.date(named.year(), named.month(), named.day())
        try:
            return dt.date.fromisoformat(text if "W" not in text else "")
        except ValueError:
            raise ValueError("Type a date such as 2008-09-15 or 15 Sep 2008") from None


class TextField(ParsedField):
    """Emits on Enter, on leaving the field, or on picking one of its suggestions, which match anywhere."""

    def __init__(self, name: str, placeholder: str = "", *, live: bool = False) -> None:
        super().__init__(name, optional=False, live=live)
        self.value = ""
        self.setPlaceholderText(placeholder)
        self._suggestions: dict[str, str] = {}
        self._model = QStringListModel(self)

    def suggest(self, values: Mapping[str, str] | Iterable[str]) -> None:
        """The values, or a mapping from each to the longer text that lists it."""
        pairs = values.items() if isinstance(values, Mapping) else ((value, value) for value in values)
        suggestions = {shown: value for value, shown in pairs}
        if suggestions != self._suggestions:
            self._suggestions = suggestions
            self._model.setStringList(list(suggestions))
        if not self.completer():
            completer = QCompleter(self._model, self)
            completer.setFilterMode(Qt.MatchFlag.MatchContains)
            completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
            self.setCompleter(completer)
            completer.activated.connect(self._pick)
            if popup := completer.popup():
                popup.setProperty("role", "popup")
                popup.setMinimumWidth(36 * theme.GAP)

    def _pick(self, shown: str) -> None:
        self.setText(self._parse(shown))
        self._read(emit=True)

    def _parse(self, text: str) -> str:
        return self._suggestions.get(text, text)
