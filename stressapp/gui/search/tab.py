"""What the tabs share: a question on top, then one plain answer, one chart and a short table."""

from collections.abc import Callable, Sequence
from dataclasses import fields
from typing import Any, Generic, TypeVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSizePolicy, QStackedWidget, QWidget

from stressapp.analysis.past_moves import NOT_ENOUGH
from stressapp.analysis.report import Report
from stressapp.analysis.stress import Stress
from stressapp.common.errors import InputError, Progress, Skipped
from stressapp.common.formatting import compact, count, percent
from stressapp.engine.book import Book
from stressapp.files.reports.document import tone_of
from stressapp.files.workspaces import SECTIONS
from stressapp.gui import theme
from stressapp.gui.jobs import Job
from stressapp.gui.page import Page
from stressapp.gui.session import Session
from stressapp.gui.widgets.cards import Card, Fold, Veil
from stressapp.gui.widgets.controls import Item, Label, button, column, row
from stressapp.gui.widgets.notes import Notes
from stressapp.gui.widgets.plots import Plot
from stressapp.gui.widgets.tables import Table
from stressapp.gui.wording import sentence
from stressapp.workspace import Workspace
from stressapp.workspace.found import with_found

T = TypeVar("T")
Work = Callable[[Progress], T]
_SIDE_WIDTH = 50 * theme.GAP
_NO_BEARING = ("own_libraries", "stored", *SECTIONS)
"""No reason to search again: the libraries, which saving an answer changes, and other tabs' settings."""


def dots(colour: str, size: int = 7) -> dict[str, Any]:
    """The options that make a plot's line a set of points."""
    return {"pen": None, "symbol": "o", "symbolSize": size, "symbolBrush": colour, "symbolPen": None}


class SearchTab(Page, Generic[T]):
    """A tab says what to work out in `work`, and shows the result in `show_result`."""

    def __init__(self, session: Session, name: str) -> None:
        super().__init__(session)
        self.result: T | None = None
        self.found: Stress | None = None
        """What the button saves."""
        self.book: Book | None = None
        self._searched: Workspace | None = None
        self._notes: tuple[Sequence[str], Sequence[Skipped]] = (), ()
        self.options = Fold("Options")
        self.asking = Card()
        self.figure, self.answer = Label("", "figure"), Label("", wrap=True)
        self.caution, self.caption = Label("", "muted", wrap=True), Label("", "muted", wrap=True)
        self.save = button("Save as scenario", self._save, "primary")
        self.notes = button("", lambda: Notes(self, name, *self._notes).show(), "link")
        self.remedy = button(
            "Import history or set proxies ›", lambda: session.page_wanted.emit("Market", None), "link"
        )
        self.plot, self.charts, self.table = self.new_plot(name), QStackedWidget(), Table(name)
        self.charts.addWidget(self.plot)
        self.main = Card("", self.caution, row(self.figure, None, self.notes, self.save, gap=theme.PAD))
        for widget in (self.answer, self.charts, self.caption):
            self.main.body.addWidget(widget, widget is self.charts)
        self.side, self._results = Card("", self.table), QWidget()
        self.side.setFixedWidth(_SIDE_WIDTH)
        row(self.main, self.side, on=self._results)
        layout = column(self.asking, self._results, on=self)
        layout.setStretch(1, 1)
        layout.setContentsMargins(0, theme.GAP, 0, 0)
        self.job: Job[tuple[Book, T]] = Job(session.runner, self, self._take, self.fail)
        self.veil = Veil(self._results, session.runner, self.job)
        self.veil.say("Searching…")

    def work(self, workspace: Workspace) -> Work[T]:
        """Reads the fields. Either it or what it returns may raise `InputError`."""
        raise NotImplementedError

    def show_result(self, result: T) -> None:
        raise NotImplementedError

    def new_plot(self, name: str, *, dates: bool = False) -> Plot:
        plot = Plot(name, self.session, dates=dates)
        plot.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        return plot

    def arrange(self, question: Sequence[Item], options: Sequence[Item]) -> None:
        """The fold's button ends the line of the question, and its content opens below."""
        self.asking.header.setEnabled(False)
        self.asking.body.addLayout(row(*question, None, self.remedy, self.options.toggle))
        self.asking.body.addWidget(self.options.content)
        self.options.setParent(self)
        self.options.hide()
        lines = row(*options, None, gap=3 * theme.GAP)
        for place in range(len(options)):
            if item := lines.itemAt(place):
                item.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.options.body.addLayout(lines)
        self.remedy.hide()

    def follow(self, *inputs: Any) -> None:
        for each in inputs:
            each.edited.connect(lambda _: self.search())

    def refresh(self) -> None:
        if self._searched is None or self.differs(self._searched, self.session.workspace):
            self.search()

    def differs(self, old: Workspace, new: Workspace) -> bool:
        names = (field.name for field in fields(Workspace) if field.name not in _NO_BEARING)
        return any(getattr(old, name) is not getattr(new, name) for name in names)

    def search(self) -> None:
        workspace = self._searched = self.session.workspace
        self.save.setEnabled(False)
        try:
            work = self.work(workspace)
        except InputError as error:
            self.job.abandon()
            self.fail(str(error))
        else:
            if self.result is None:
                self.veil.say("Searching…")
            self.job.start(lambda progress: (workspace.book(), work(progress)))

    def fail(self, reason: str) -> None:
        self.result = self.found = None
        self.veil.say(sentence(reason))
        self.remedy.setVisible(reason.startswith(NOT_ENOUGH))

    def say(self, pnl: float | None, answer: str, found: Stress | None) -> None:
        """`pnl` is None for a loss out of reach."""
        assert self.book is not None
        if pnl is None:
            self.figure.say("Out of reach")
        else:
            fraction = percent(
                Report(self.book, (), (), (), self.session.workspace.nav).fraction(pnl), signed=True
            )
            self.figure.say(f"{compact(pnl, signed=True)}   {fraction}", tone_of(pnl))
        self.answer.say(answer)
        self.found = found
        self.save.setEnabled(found is not None and not self.job.pending)

    def warn(self, warnings: Sequence[str]) -> None:
        """A shortage of history, and positions left out, lead the answer. The rest is a click away."""
        assert self.book is not None
        self._notes = [*warnings, *self.book.warnings], self.book.skipped
        lead = [each for each in warnings if each.casefold().startswith(NOT_ENOUGH.casefold())][:1]
        self.remedy.setVisible(bool(lead))
        lead += [f"{count(len(self.book.faults), 'position')} could not be priced."] * bool(self.book.faults)
        self.caution.say(" ".join(map(sentence, lead)), "caution")
        self.caution.setVisible(bool(lead))
        self.notes.setText(f"{count(sum(map(len, self._notes)), 'note')} ›")
        self.notes.setVisible(any(self._notes))

    def _take(self, answer: tuple[Book, T]) -> None:
        self.book, self.result = answer
        self.veil.say("")
        self.show_result(self.result)

    def _save(self) -> None:
        if self.found:
            try:
                workspace, label = with_found(self.session.workspace, self.found)
            except InputError as error:
                self.session.complain(str(error))
            else:
                self.session.edit(f"Save {label}", workspace)
                self.session.page_wanted.emit("Scenarios", label)
