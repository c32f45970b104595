"""The folds that every kind of scenario has: its settings, and whose it is."""

from functools import partial
from typing import Any, get_args

from PySide6.QtWidgets import QMenu, QWidget

from stressapp.common.errors import InputError
from stressapp.common.formatting import title
from stressapp.gui.scenarios.base import Editor, Subject
from stressapp.gui.scenarios.inputs import start_typing
from stressapp.gui.scenarios.rows import Row, Rows
from stressapp.gui.scenarios.shock_row import UNIT_NAMES
from stressapp.gui.session import Session
from stressapp.gui.widgets.cards import Fold
from stressapp.gui.widgets.choices import Choice, Switch
from stressapp.gui.widgets.controls import Label, add_action, column, form, menu_button, row
from stressapp.gui.widgets.estimation import EstimationForm
from stressapp.gui.widgets.fields import NumberField, TextField
from stressapp.market.estimation import Estimation
from stressapp.market.factors import CURVE_TYPES, FACTOR_TYPES, PRICE_TYPES
from stressapp.scenario.definitions import BaseScenario
from stressapp.scenario.shocks import Clip

_SWITCHES = {
    "suppress_beta": "Ignore shares' betas",
    "fixed_vol": "Hold vols fixed as the spot moves along the smile",
    "calibration": "Keep spreads and vols that were solved from prices",
    "spread_follows_equity": "Credit spreads follow the issuer's share price",
    "whole_market": "Count what this scenario does not move as a gap",
}
_CLIP_UNITS = ("percent", "bp", "absolute")
_FLOORED: tuple[str, ...] = get_args(get_args(BaseScenario.model_fields["floor"].annotation)[0])


def first_clip(kind: str) -> Clip:
    return Clip.model_validate(
        {"type": kind} | ({"bp": (-300, 300)} if kind in CURVE_TYPES else {"percent": (-50, 50)})
    )


class ClipRow(Row):
    def __init__(self) -> None:
        super().__init__()
        self.type, self.unit = Choice("Type", {kind: title(kind) for kind in FACTOR_TYPES}), Choice("Unit")
        self.low, self.high = NumberField("Lowest"), NumberField("Highest")
        self.arrange(
            ("Predicted moves of", self.type, 0),
            ("Lowest", self.low, 84),
            ("Highest", self.high, 84),
            ("", self.unit, 66),
        )
        self.type.edited.connect(lambda kind: self.changed.emit(partial(first_clip, kind), ""))
        for field in (self.low, self.high, self.unit):
            field.edited.connect(self._bound)

    def show_item(self, item: Any, subject: Subject) -> None:
        super().show_item(item, subject)
        unit = next(unit for unit in _CLIP_UNITS if getattr(item, unit))
        self.type.set_value(item.type)
        self.unit.set_options(
            {u: UNIT_NAMES[u] for u in _CLIP_UNITS if u != "bp" or item.type not in PRICE_TYPES}
        )
        self.unit.set_value(unit)
        for field, bound in zip((self.low, self.high), getattr(item, unit), strict=True):
            field.set_value(bound)

    def _bound(self) -> None:
        self.changed.emit(self._bounded, "bounds")

    def _bounded(self) -> Clip:
        if self.low.value > self.high.value:
            raise InputError("the lowest move is above the highest")
        return Clip.model_validate(
            {"type": self.item.type, self.unit.value: (self.low.value, self.high.value)}
        )


class SettingsEditor(Editor):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.estimation, self.clips, self._clipping = EstimationForm(), Rows(self, "clip", ClipRow), QWidget()
        self.add_clip = menu_button("+ Clip predicted moves", self._offer, "link")
        column(self.clips, row(self.add_clip, None), on=self._clipping)
        self.floors = {kind: NumberField(f"{title(kind)} floor", "%", optional=True) for kind in _FLOORED}
        floors = row(*(column(Label(f"{title(k)} floor", "muted"), f, gap=2) for k, f in self.floors.items()))
        self.switches = {key: Switch(text) for key, text in _SWITCHES.items()}
        switches = (row(switch, Label(_SWITCHES[key])) for key, switch in self.switches.items())
        self.fold = Fold("", self._clipping, self.estimation, floors, *switches)
        for key, switch in self.switches.items():
            switch.edited.connect(lambda on, key=key: self.edit("", **{key: on}))
        column(self.fold, on=self)
        self.estimation.edited.connect(lambda settings: self.edit("estimation", estimation=settings))
        for kind, field in self.floors.items():
            field.setPlaceholderText("none")
            field.edited.connect(partial(self._edit_floor, kind))

    def show_subject(self, subject: Subject) -> None:
        super().show_subject(subject)
        scenario, outer = (
            subject.scenario,
            subject.entry.library.estimation.over(subject.workspace.estimation),
        )
        self.estimation.set_value(scenario.estimation, outer)
        if self.fold.toggle.isChecked():
            self.estimation.set_factors(subject.workspace.market.factors)
        self._clipping.setVisible(hasattr(scenario, "clip"))
        if hasattr(scenario, "clip"):
            self.clips.refresh()
        for kind, field in self.floors.items():
            field.set_value(scenario.floor.get(kind))
        for key, switch in self.switches.items():
            switch.set_value(getattr(scenario, key))
        switched = any(getattr(scenario, key) != BaseScenario.model_fields[key].default for key in _SWITCHES)
        own = ["switched"] * switched + ["own estimation"] * (scenario.estimation != Estimation())
        own += ["clipped"] * bool(getattr(scenario, "clip", ())) + ["floored"] * bool(scenario.floor)
        self.fold.set_title("Clipping, estimation and switches" + f": {', '.join(own)}" * bool(own))

    def _offer(self, menu: QMenu) -> None:
        for kind in FACTOR_TYPES:
            if all(bound.type != kind for bound in self.clips.items):
                add_action(menu, title(kind), partial(self._clip, kind))

    def _clip(self, kind: str) -> None:
        if line := self.clips.append(first_clip(kind)):
            start_typing(line.low)

    def _edit_floor(self, kind: str, level: float | None) -> None:
        floors = self.subject.scenario.floor | {kind: level}
        self.edit(f"floor {kind}", floor={key: value for key, value in floors.items() if value is not None})


class AboutEditor(Editor):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.fields = {key: TextField(title(key)) for key in ("author", "source", "folder")}
        self.fold = Fold("Author, source and folder", form(*((title(k), f) for k, f in self.fields.items())))
        column(self.fold, on=self)
        for key, field in self.fields.items():
            field.edited.connect(lambda text, key=key: self.edit("", **{key: text}))

    def show_subject(self, subject: Subject) -> None:
        super().show_subject(subject)
        for key, field in self.fields.items():
            field.set_value(getattr(subject.scenario, key))
            field.suggest(sorted({getattr(other, key) for other in subject.entry.library.scenarios} - {""}))
