"""The net as a whole, shown while no event is selected: its settings and the user's beliefs."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtWidgets import QWidget

from stressapp.bayes.definitions import Belief, Network
from stressapp.bayes.inference import Verdict
from stressapp.bayes.wording import verdict_text
from stressapp.gui.probabilities.desk import Desk
from stressapp.gui.widgets.cards import Fold, Popover
from stressapp.gui.widgets.choices import Choice
from stressapp.gui.widgets.controls import Label, button, clear, column, form, icon_button, row
from stressapp.gui.widgets.fields import NumberField, TextField
from stressapp.gui.wording import capitalised

_COMBINE = {"stack": "Add their moves", "largest": "Take the largest move"}


class NetPanel(QWidget):
    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk, self._verdicts = desk, list[Verdict]()
        self.about, self.likeliest = Label("", "muted", wrap=True), Label("", wrap=True)
        self.fields = {
            "name": TextField("Name of the net"),
            "horizon": TextField("Horizon", "such as 1 year"),
            "description": TextField("Description"),
        }
        self.combine, self._beliefs = Choice("Where scenarios overlap", _COMBINE), column()
        self.add = button("+ Check a belief", self._ask, "link")
        settings = form(
            *((key.capitalize(), field) for key, field in self.fields.items()), ("Overlaps", self.combine)
        )
        column(
            self.about,
            Label("Most probable", "heading"),
            self.likeliest,
            row(Label("Your beliefs", "heading"), None, self.add),
            self._beliefs,
            Fold("Name, horizon and overlaps", settings),
            None,
            on=self,
        )
        for key, field in self.fields.items():
            field.edited.connect(partial(self._set, key))
        self.combine.edited.connect(partial(self._set, "combine"))

        self.asked, self.given = Choice("The chance of"), Choice("Given")
        self.low, self.high = (NumberField(name, "%", low=0, high=100) for name in ("From", "To"))
        self.low.set_value(20)
        self.high.set_value(40)
        self.check = button("Check", self._add, "primary")
        between = row(self.low, Label("and", "muted"), self.high)
        lines = form(("I would put", self.asked), ("given", self.given), ("between", between))
        self._popover = Popover(self, column(lines, row(None, self.check)))

    def refresh(self) -> None:
        network = self._desk.network
        self.about.setText(
            network.description or "Select an event to edit it. Click a state to set evidence."
        )
        for key, field in self.fields.items():
            field.set_value(getattr(network, key))
        self.combine.set_value(network.combine)
        self.add.setEnabled(bool(network.events))

    def show_answers(self, explanation: str, verdicts: Sequence[Verdict]) -> None:
        self.likeliest.setText(capitalised(explanation))
        if list(verdicts) == self._verdicts:
            return
        self._verdicts = list(verdicts)
        clear(self._beliefs)
        for verdict in verdicts:
            text = Label(wrap=True)
            text.say(
                ("✓ " if verdict.holds else "✗ ") + verdict_text(verdict), "" if verdict.holds else "caution"
            )
            line = row(text, icon_button("close", "Remove the belief", partial(self._remove, verdict.belief)))
            line.setStretch(0, 1)
            self._beliefs.addLayout(line)

    def _set(self, key: str, value: str) -> None:
        if value or key != "name":
            self._desk.change("Change the net", lambda net: net.edited(**{key: value}))
        self.refresh()

    def _ask(self) -> None:
        events = self._desk.network.events
        states = {(e.name, e.states[i]): e.label(i) for e in events for i in reversed(range(len(e.states)))}
        self.asked.set_options(states)
        self.given.set_options({None: "nothing"} | states)
        self._popover.open_below(self.add)

    def _add(self) -> None:
        (event, state), given = self.asked.value, dict([self.given.value] if self.given.value else [])
        low, high = sorted(round(field.value / 100, 14) for field in (self.low, self.high))
        belief = Belief(event=event, state=state, given=given, between=(low, high))
        self._popover.close()
        self._desk.change("Add a belief", lambda net: net.edited(beliefs=(*net.beliefs, belief)))

    def _remove(self, belief: Belief) -> None:
        def without(net: Network) -> Network:
            return net.edited(beliefs=tuple(other for other in net.beliefs if other != belief))

        self._desk.change("Remove a belief", without)
