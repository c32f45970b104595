"""The net, the selected event and the losses, each following the others."""

from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter, QStackedWidget, QWidget

from stressapp.analysis.net_losses import NetLosses
from stressapp.bayes.inference import Inference, Verdict, check_beliefs
from stressapp.bayes.wording import chance, explanation_text
from stressapp.common.arrays import Floats
from stressapp.common.errors import Progress
from stressapp.common.formatting import count
from stressapp.gui import theme
from stressapp.gui.jobs import Job
from stressapp.gui.page import Page
from stressapp.gui.probabilities import net_menu
from stressapp.gui.probabilities.canvas import Canvas
from stressapp.gui.probabilities.desk import Desk
from stressapp.gui.probabilities.event_panel import EventPanel
from stressapp.gui.probabilities.net_panel import NetPanel
from stressapp.gui.probabilities.results import EVENTS, Results
from stressapp.gui.session import Session
from stressapp.gui.widgets.cards import Card, Veil
from stressapp.gui.widgets.choices import Choice
from stressapp.gui.widgets.controls import Label, button, column, icon_button, menu_button, row, scrolling
from stressapp.gui.wording import capitalised
from stressapp.workspace import nets
from stressapp.workspace.library_edits import opened

_HOW = "Click a state to set evidence. Drag from an event's ⊕ to what it causes."
_NO_SCENARIO = "Select an event and give it a market move, to see what the portfolio stands to lose."


class Answers(NamedTuple):
    inference: Inference
    marginals: dict[str, Floats]
    explanation: str
    verdicts: list[Verdict]


class ProbabilitiesPage(Page):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.desk = desk = Desk(self, session)
        self.canvas, self.nets, self.horizon = Canvas(desk), Choice("Net"), Label("", "muted")
        self.nets.setMaximumWidth(32 * theme.GAP)
        self.save = button("Save", lambda: net_menu.save(desk), "link")
        self.status, self.clear = Label("", "muted"), button("Clear evidence", desk.clear_evidence, "link")
        self.unmet = button("", lambda: desk.select(""), "link")
        self.add = button("+ Event", self.canvas.add_event)
        drawing = Card("", self.canvas, row(self.status, self.clear, None, self.unmet))
        drawing.body.setStretch(0, 1)
        menu = menu_button("Net", lambda menu: net_menu.fill_menu(menu, desk))
        for place, widget in enumerate((self.nets, menu, self.horizon, self.save)):
            drawing.header.insertWidget(place, widget)
        for tool in (
            icon_button("sitemap-outline", "Arrange", self.canvas.arrange),
            icon_button("magnify-minus-outline", "Zoom out", lambda: self.canvas.zoom(0.8)),
            icon_button("magnify-plus-outline", "Zoom in", lambda: self.canvas.zoom(1.25)),
            icon_button("fit-to-screen-outline", "Show the whole net", self.canvas.fit),
            self.add,
        ):
            drawing.header.addWidget(tool)

        self.event_panel, self.net_panel, self._panels = EventPanel(desk), NetPanel(desk), QStackedWidget()
        self._panels.addWidget(scrolling(self.net_panel))
        self._panels.addWidget(scrolling(self.event_panel))
        side = Card("", self._panels)
        side.setMinimumWidth(46 * theme.GAP)
        top, self.results = QWidget(), Results(session)
        halves = row(drawing, side, on=top)
        halves.setStretch(0, 7)
        halves.setStretch(1, 3)
        split = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=theme.GAP)
        split.addWidget(top)
        split.addWidget(self.results)
        split.setSizes([8000, 5000])
        self.advice = Card("", Label(_NO_SCENARIO, "muted"))
        column(split, self.advice, on=self, margin=theme.PAD).setStretch(0, 1)

        self._solving: Job[Answers] = Job(session.runner, self, self._show_answers, self._show_unsolved)
        self._pricing: Job[NetLosses] = Job(session.runner, self, self._show_losses, self._show_no_losses)
        Veil(self.canvas, session.runner, self._solving)
        self.veil = Veil(self.results, session.runner, self._solving, self._pricing)
        self._no_net = Veil(self.canvas, session.runner)

        desk.changed.connect(self._show_net)
        desk.selection_changed.connect(self._show_panel)
        self.nets.edited.connect(lambda place: desk.show(desk.nets[place]))
        self.canvas.naming_wanted.connect(self._start_naming)
        self.results.question_edited.connect(self._solve)
        self.results.tornado.event_chosen.connect(self._select)

    def refresh(self) -> None:
        self.desk.refresh()

    def reveal(self, subject: object) -> None:
        self.desk.show(nets.choose_net(self.session.workspace, str(subject)))

    def _show_net(self) -> None:
        desk, net = self.desk, self.desk.net
        self.nets.set_options({place: each.label for place, each in enumerate(desk.nets)})
        self.nets.set_value(next((place for place, each in enumerate(desk.nets) if each is net), None))
        self.horizon.setText(desk.network.horizon and f"over {desk.network.horizon}")
        own = opened(self.session.workspace, net.library) if net else None
        self.save.setVisible(bool(own and own.unsaved))
        self.clear.setVisible(bool(desk.given or desk.forced))
        for widget in (self.add, self._panels):
            widget.setEnabled(net is not None)
        self._no_net.say("" if net else "No open library has a net. Choose Net › New net, or open one.")
        if self.results.isHidden() and desk.network.references:
            self.canvas.fitting = True  # it is about to shrink
        self.results.setVisible(bool(desk.network.references))
        self.advice.setVisible(not desk.network.references)
        self._show_panel()
        self._solve()

    def _show_panel(self) -> None:
        selected = self.desk.selected is not None
        (self.event_panel if selected else self.net_panel).refresh()
        self._panels.setCurrentIndex(selected)

    def _start_naming(self) -> None:
        self.event_panel.name.setFocus()
        self.event_panel.name.selectAll()

    def _select(self, index: int) -> None:
        if self.results.losses:
            self.desk.select(self.results.losses.inference.network.events[index].name)

    def _solve(self) -> None:
        network, given, forced = self.desk.network, dict(self.desk.given), dict(self.desk.forced)

        def solve(_: Progress) -> Answers:
            inference = Inference(network, given, forced)
            marginals = dict(zip((event.name for event in network.events), inference.marginals, strict=True))
            return Answers(inference, marginals, explanation_text(inference), check_beliefs(network))

        self._solving.start(solve)
        self._pricing.abandon()

    def _show_answers(self, answers: Answers) -> None:
        inference, net = answers.inference, self.desk.net
        self.canvas.show_marginals(answers.marginals)
        self.net_panel.show_answers(answers.explanation, answers.verdicts)
        likelihood = f" · the evidence has a chance of {chance(inference.evidence_probability)}"
        given = inference.conditions and f"Given {inference.conditions}{likelihood * bool(inference.given)}"
        self.status.say(given or _HOW * bool(answers.marginals))
        unmet = sum(not verdict.holds for verdict in answers.verdicts)
        self.unmet.setText(f"{count(unmet, 'belief')} not met" if unmet else "")
        self.unmet.setVisible(unmet > 0)
        if net is None or not net.network.references:
            self._show_losses(None)
            return
        workspace, question, view = self.session.workspace, self.results.question, self.results.view.value

        def price(progress: Progress) -> NetLosses:
            losses = nets.losses(workspace, net.library, inference, question, progress)
            # Cached here, off the window's thread.
            _ = losses.warnings, losses.levers, losses.events if view == EVENTS else None
            return losses

        if self.results.losses is None:
            self.veil.say("Pricing…")
        self._pricing.start(price)

    def _show_unsolved(self, problem: str) -> None:
        problem = capitalised(problem)
        self.canvas.show_marginals({})
        self.net_panel.show_answers("", [])
        self.status.say(problem, "loss")
        self._show_no_losses(problem)

    def _show_losses(self, losses: NetLosses | None) -> None:
        self.veil.say("")
        self.results.show_losses(losses)
        self.event_panel.show_losses(losses)

    def _show_no_losses(self, reason: str) -> None:
        self._show_losses(None)
        self.veil.say(reason)
