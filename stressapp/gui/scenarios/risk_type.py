"""The editor of shocks to whole types of factor: a risk-type scenario's, or a historical one's fallback."""

from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu, QStackedWidget

from stressapp.common.arrays import texts
from stressapp.common.formatting import title
from stressapp.common.tags import Tags
from stressapp.gui import theme
from stressapp.gui.scenarios.base import Subject
from stressapp.gui.scenarios.conditions import Conditions, Wanted, describe
from stressapp.gui.scenarios.inputs import start_typing
from stressapp.gui.scenarios.shock_editor import ShockEditor
from stressapp.gui.scenarios.shock_row import RateOptions, ShockRow, options_text
from stressapp.gui.session import Session
from stressapp.gui.widgets.cards import Popover
from stressapp.gui.widgets.choices import Choice, Switch
from stressapp.gui.widgets.controls import (
    Label,
    add_action,
    button,
    column,
    literal,
    menu_button,
    row,
    tooltip,
)
from stressapp.market.factors import CURVE_TYPES, FACTOR_TYPES
from stressapp.scenario.shaping import first_size, in_unit, of_type, resized, units_for
from stressapp.scenario.shocks import TypeShock

_STAND_IN = "Count as a fallback in the coverage"


class TypeRow(ShockRow):
    def __init__(self) -> None:
        super().__init__()
        self.type = Choice("Type", {kind: title(kind) for kind in FACTOR_TYPES})
        self.scope, self.donor = button("", self._open, "dropdown"), Choice("Scenario that gives the moves")
        self.scope.setAccessibleName("Which factors")
        self.donor.view().setMinimumWidth(36 * theme.GAP)
        self.effect.setProperty("role", "muted")
        self._size = QStackedWidget()
        self._scope: Scope | None = None
        self._size.addWidget(self.amount)
        self._size.addWidget(self.donor)
        self.arrange(
            ("Type", self.type, 106),
            ("Which", self.scope, 0),
            ("Shock", self._size, 88),
            ("", self.unit, 66),
            ("Reaches", self.effect, 84),
        )
        self._size.setFixedHeight(self.amount.sizeHint().height())
        self.amount.installEventFilter(self)
        self.scope.resize(0, 0)  # until it is laid out, its text must suit the narrowest
        self.type.edited.connect(self._change_type)
        self.unit.edited.connect(self._change_unit)
        self.donor.edited.connect(lambda name: self.edit(from_=name))

    def show_item(self, item: Any, subject: Subject) -> None:
        super().show_item(item, subject)
        tenors = item.type in (*CURVE_TYPES, "vol") or isinstance(item.size, dict)
        self.has_tenors, self.caption = tenors and not item.from_, title(item.type)
        self.type.set_value(item.type)
        self.show_size([*units_for(item.type, type_wide=True), "from_"])
        self._size.setCurrentWidget(self.donor if item.from_ else self.amount)

        if item.from_:
            name = subject.entry.library.scenario(item.from_).name
            self.donor.set_options(subject.parts)
            self.donor.set_value(name)
            self.donor.setToolTip(tooltip(name))
        against = [f"against {item.against}"] if item.against else []
        options = [*against, *options_text(item), *["stand-in"] * item.stand_in]
        words = ", ".join([describe(_narrowing(item)) or "all", *options])
        room = max(self.scope.width(), 14 * theme.GAP) - 4 * theme.GAP - 2
        self.scope.setText(literal(self.fontMetrics().elidedText(words, Qt.TextElideMode.ElideRight, room)))
        self.scope.setToolTip(tooltip(words))
        if self._scope:
            self._scope.refresh()

    def _open(self) -> None:
        self._scope = self._scope or Scope(self)
        self._scope.refresh()
        self._scope.open_below(self.scope)

    def _change_type(self, kind: str) -> None:
        if kind != self.item.type:
            self.changed.emit(partial(of_type, self.item, kind), "")

    def _change_unit(self, unit: str) -> None:
        if unit == "from_" != self.item.unit:
            self.changed.emit(partial(resized, self.item, unit, next(iter(self.subject.parts), None)), "")
        elif unit != self.item.unit:
            self.changed.emit(partial(in_unit, self.item, unit, None), "")


class Scope(Popover):
    """Narrows a shock by currency, curve or any tag of the factors."""

    def __init__(self, owner: TypeRow) -> None:
        conditions, against, options = Conditions(), Choice("Against"), RateOptions(owner)
        label, stand_in = Label("Against", "muted"), Switch(_STAND_IN)
        rows = conditions, row(label, against, None), options, row(stand_in, Label(_STAND_IN))
        super().__init__(owner, column(*rows))
        self.setMinimumWidth(46 * theme.GAP)
        self.conditions, self.against, self.options, self._label = conditions, against, options, label
        self._owner, self.stand_in = owner, stand_in
        stand_in.edited.connect(lambda on: owner.edit(stand_in=on))
        conditions.edited.connect(self._narrow)
        against.edited.connect(lambda currency: owner.edit(against=currency))

    def refresh(self) -> None:
        shock, snapshot = self._owner.item, self._owner.subject.snapshot
        currencies, tags = snapshot.fx.currencies if snapshot else [], Tags(0)
        if snapshot and shock.type == "fx":
            tags = Tags(len(currencies), {"currency": texts(currencies)})
        elif snapshot:
            tags = snapshot.factors.selectors.take(np.flatnonzero(snapshot.factors.of_type(shock.type)))
            del tags.columns["type"]
        self.conditions.set_value(_narrowing(shock), tags)
        offered = [*currencies, *filter(None, [shock.against])]
        self.against.set_options({None: "the reporting currency"} | {name: name for name in offered})
        self.against.set_value(shock.against)
        for widget in (self._label, self.against):
            widget.setVisible(shock.type == "fx")
        self.stand_in.set_value(shock.stand_in)
        self.options.set_value(shock)
        self.options.setVisible(shock.type in CURVE_TYPES)
        self.adjustSize()

    def _narrow(self, wanted: Wanted) -> None:
        tags = {key: values for key, values in wanted.items() if key not in ("currency", "curve")}
        self._owner.edit(currency=wanted.get("currency", ()), curve=wanted.get("curve", ()), tags=tags)


def _narrowing(shock: TypeShock) -> Wanted:
    own = {"currency": shock.currency, "curve": shock.curve}
    return {key: values for key, values in own.items() if values} | shock.tags


class RiskTypeEditor(ShockEditor[TypeRow]):
    def __init__(self, session: Session, field: str = "shocks") -> None:
        super().__init__(session, field, TypeRow)
        self.add = menu_button("+ Add a shock", self._offer, "link")
        hint = Label("Where shocks overlap, the later one wins", "muted")
        column(self.shocks, row(self.add, None, hint), self.curve, on=self)

    def begin(self) -> None:
        start_typing(self.shocks.rows[0].amount)

    def _offer(self, menu: QMenu) -> None:
        for kind in FACTOR_TYPES:
            add_action(menu, title(kind), partial(self._add, kind))

    def _add(self, kind: str) -> None:
        if line := self.shocks.append(TypeShock.model_validate({"type": kind} | first_size(kind))):
            start_typing(line.amount)
