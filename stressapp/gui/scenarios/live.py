"""The right of the page: what the scenario does to the portfolio, as it is edited."""

import re

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QStackedWidget, QWidget

from stressapp.analysis.effect import Effect, effect_of, largest_movers
from stressapp.analysis.grouping import Group, group_by
from stressapp.analysis.report import Report
from stressapp.analysis.stress import Stress
from stressapp.common.errors import Progress, Skipped
from stressapp.common.formatting import compact, count, percent
from stressapp.engine.book import Book
from stressapp.files.reports.document import tone_of
from stressapp.gui import theme
from stressapp.gui.jobs import Job
from stressapp.gui.scenarios.moves_card import MovesCard, MovesListing
from stressapp.gui.scenarios.severity import SeverityPlot
from stressapp.gui.search.plausibility import PlausibilityLine
from stressapp.gui.session import Session
from stressapp.gui.widgets.bars import Bar, Bars
from stressapp.gui.widgets.cards import Card, Veil
from stressapp.gui.widgets.choices import Segments
from stressapp.gui.widgets.controls import Label, button, column, row, tooltip
from stressapp.gui.widgets.diagnostics import Diagnostics
from stressapp.gui.widgets.notes import Notes
from stressapp.gui.wording import capitalised
from stressapp.scenario.library import Entry
from stressapp.workspace import Workspace

_MOVERS = 5
_LONG_LIST = re.compile(r" \([^()]{30,}\)$")


class LivePanel(QWidget):
    """The P&L comes first, from a job that prices this scenario alone. The details follow."""

    compiled = Signal(object)
    """The book that was priced."""
    explained = Signal(object)
    """An `Effect`, or None where the scenario cannot be run."""
    mapping_wanted = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._group: int | None = None
        self._shown = np.zeros(0, dtype=np.int64)
        self._asked: tuple[Workspace, Entry]
        self.stress: Stress | None = None
        self.effect: Effect | None = None
        self.figure, self.note = Label("", "figure"), Label("", "muted", wrap=True)
        self.notes, self.why = button("", self._show_notes, "link"), button("Why?", self._explain, "link")
        self.mapping = button("Map factors to your own…", self.mapping_wanted.emit, "link")
        self.hedge = button("Hedge", lambda: session.page_wanted.emit("Portfolio", self.stress), "link")
        heading = row(Label("Effect on the portfolio", "muted"), None, self.why, self.hedge)
        self.headline = Card("", heading, self.figure)
        self.plausibility = PlausibilityLine(session)
        for item in (self.plausibility, self.note, self.notes, self.mapping):
            self.headline.body.addWidget(item)
        self.headline.body.setSpacing(2)

        self.movers, self.severity = Bars("Largest movers", session), SeverityPlot(session)
        self.view, self._views = Segments("View", {0: "Largest movers", 1: "By severity"}), QStackedWidget()
        self._views.addWidget(self.movers)
        self._views.addWidget(self.severity)
        self._views.setFixedHeight(_MOVERS * theme.ROW + 4)
        self.moves, self._details = MovesCard(), QWidget()
        column(Card("", row(self.view, None), self._views), self.moves, on=self._details).setStretch(1, 1)
        column(self.headline, self._details, on=self).setStretch(1, 1)

        self._pricing: Job[tuple[Book, Stress | Skipped]] = Job(session.runner, self, self._take, self._fail)
        self._explaining: Job[MovesListing] = Job(session.runner, self, self._take_effect, self._fail)
        self._cover = Veil(self, session.runner, self._pricing)
        self._details_cover = Veil(self._details, session.runner, self._explaining)
        self.view.edited.connect(self._views.setCurrentIndex)
        self.moves.groups.edited.connect(self._show_group)
        self.movers.bar_opened.connect(self._explain)
        self._say("", "", 0)

    def follow(self, workspace: Workspace, entry: Entry | None) -> None:
        self._explaining.abandon()
        self.plausibility.pause()
        self._cover.say("" if entry else "Choose a scenario, or make one with +, to see its effect here.")
        if entry is None:
            self._pricing.abandon()
            return
        if self.stress is None or self.stress.name != entry.label:
            self._group = None

        def price(progress: Progress) -> tuple[Book, Stress | Skipped]:
            return workspace.book(), workspace.stress([entry], progress)[0]

        self._asked = workspace, entry
        self._pricing.start(price)

    @property
    def is_current(self) -> bool:
        return not self._pricing.pending and not self._explaining.pending

    def _take(self, answer: tuple[Book, Stress | Skipped]) -> None:
        book, stress = answer
        self.compiled.emit(book)
        if isinstance(stress, Skipped) or not len(book):
            self._fail(stress.reason if isinstance(stress, Skipped) else "no position can be priced")
            return
        self.stress = stress
        self.plausibility.follow(stress)
        share = percent(
            Report(book, (), (), (), self._session.workspace.nav).fraction(stress.total), signed=True
        )
        self.figure.say(f"{compact(stress.total, signed=True)}   {share}", tone_of(stress.total))
        self.figure.setToolTip(f"{stress.total:,.2f} {book.snapshot.currency}")
        self._shown = largest_movers(stress, _MOVERS)
        labels = book.portfolio.labels(book.rows[self._shown])
        self.movers.show_bars(
            [Bar(*pair) for pair in zip(labels, stress.pnl[self._shown].tolist(), strict=True)]
        )
        self.severity.follow(*self._asked, book)
        self._details_cover.say("")
        self._show_group(self._group)

    def _show_group(self, group: int | None) -> None:
        self._group = group
        if stress := self.stress:
            self._explaining.start(lambda _: MovesListing.of(effect_of(stress, group)))

    def _take_effect(self, listing: MovesListing) -> None:
        self.effect = effect = listing.effect
        self.moves.show_listing(listing)
        left_out = len(effect.stress.book.faults)
        notes = [f"{count(left_out, 'position')} could not be priced"] * bool(left_out) + list(effect.notes)
        self._say(
            "\n".join(_brief(_LONG_LIST.sub("", note), 100) for note in notes[:2]), "caution", len(notes)
        )
        self.note.setToolTip(tooltip("\n".join(notes[:8])))
        self.explained.emit(effect)

    def _fail(self, reason: str) -> None:
        self.stress = self.effect = None
        self.plausibility.follow(None)
        self.figure.say("No result")
        self.figure.setToolTip("")
        self._say(_brief(reason, 400), "loss", 0)
        self.mapping.setVisible(reason.startswith("the market has no"))
        self._details_cover.say("The details appear when the scenario can be run.")
        self.explained.emit(None)

    def _say(self, note: str, tone: str, notes: int) -> None:
        self.note.say(note, tone)
        self.note.setVisible(bool(note))
        self.notes.setText(f"{count(notes, 'note')} in full ›")
        self.notes.setVisible(bool(notes))
        for link in (self.why, self.hedge):
            link.setVisible(self.stress is not None)
        self.mapping.hide()

    def _show_notes(self) -> None:
        if self.effect:
            Notes(self, self.effect.stress.name, self.effect.notes, self.effect.stress.book.skipped).show()

    def _explain(self, mover: int | None = None) -> None:
        if stress := self.stress:
            group = group_by(stress.book, ())
            if mover is not None:
                group = Group(stress.book, (), self._shown[mover : mover + 1], (), is_position=True)
            Diagnostics(self, self._session, stress, group).show()


def _brief(text: str, most: int) -> str:
    text = capitalised(text)
    return text if len(text) <= most else text[: most - 1] + "…"
