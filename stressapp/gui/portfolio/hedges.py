"""Trial hedges: every scenario before and after."""

from dataclasses import replace

from PySide6.QtCore import QModelIndex

from stressapp.analysis.grouping import Group
from stressapp.analysis.hedging import Hedging
from stressapp.common.formatting import compact, count
from stressapp.files.positions import with_cells
from stressapp.files.reports.document import tone_of
from stressapp.gui.jobs import Job
from stressapp.gui.page import Page
from stressapp.gui.portfolio.table import PositionsTable
from stressapp.gui.session import Session
from stressapp.gui.widgets.cards import Card, FigureCard, Veil
from stressapp.gui.widgets.controls import button, column, row
from stressapp.gui.widgets.diagnostics import Diagnostics
from stressapp.gui.widgets.tables import Column, Table
from stressapp.portfolio.positions import Portfolio
from stressapp.workspace.trials import Valuation, best_size, hedging, with_hedges_kept

_EMPTY = "Add a hedge, such as an index future, a put or a swap.\nIt changes no other page until you keep it."
_COLUMNS = Column("scenario", "Scenario"), *(Column.pnl(k, k.title()) for k in ("before", "hedges", "after"))


class Hedges(Page):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.table = PositionsTable("Trial hedges", _EMPTY, session, "hedge")
        self.add = button("Add…", self.table.add, "primary")
        self.edit, self.delete = button("Edit…", self.table.edit_current), button("Delete", self.table.delete)
        self.best, self.keep = button("Find the best size", self._find_size), button("Keep all", self._keep)
        self.best.setToolTip("The quantity of the selected hedge that makes the worst loss smallest")
        self.keep.setToolTip("Move the hedges into the portfolio")
        trial = Card("", row(self.add, self.edit, self.delete, None, self.best, self.keep), self.table)
        self.before, self.after = FigureCard("Worst before"), FigureCard("Worst after")
        self.cost = FigureCard("Value of the hedges today")
        self.results = Table("Scenarios before and after", "No scenario could be run.")
        self.results.setSelectionBehavior(Table.SelectionBehavior.SelectItems)
        halves = row(trial, Card("", self.results))
        halves.setStretch(0, 1)
        halves.setStretch(1, 1)
        column(row(self.before, self.after, self.cost), halves, on=self)
        self._hedging: Hedging | None = None
        self._wanted = ""
        self._job: Job[Hedging] = Job(session.runner, self, self._show, self._show_problem)
        self._sizing: Job[tuple[int, float]] = Job(session.runner, self, self._take_size, session.complain)
        self.veil = Veil(self.results, session.runner, self._job)
        for widget in (self.before, self.after, self.cost, self.table):
            Veil(widget, session.runner, self._job, self._sizing)
        session.changed.connect(self._sizing.abandon)
        self.table.changed.connect(self._change)
        self.table.selectionModel().selectionChanged.connect(self._enable)
        self.results.activated.connect(self._explain)

    def refresh(self) -> None:
        workspace = self.session.workspace
        self.table.show_portfolio(workspace.hedges)
        self._enable()
        self._job.start(lambda progress: hedging(workspace, progress=progress))

    def reveal(self, subject: object) -> None:
        """Selects this scenario's row, once it is priced."""
        self._wanted = str(subject)
        if not self._job.pending:
            self._select_wanted()

    def _select_wanted(self) -> None:
        if self._hedging and self._wanted:
            for place in (self.results.rows.cells[0] == self._wanted).nonzero()[0]:
                self.results.select_row(place)
                self.results.scrollTo(self.results.currentIndex(), Table.ScrollHint.PositionAtCenter)
        self._wanted = ""

    def _enable(self) -> None:
        selected, size = self.table.selectionModel().hasSelection(), len(self.table.portfolio)
        for each in (self.edit, self.delete):
            each.setEnabled(selected)
        self.best.setEnabled(selected or size == 1)
        self.keep.setEnabled(size > 0)

    def _show(self, found: Hedging) -> None:
        self._hedging, hedges, table = found, self.table.portfolio, found.table
        priced = Valuation.of(found.report.book, found.first, len(hedges))
        self.veil.say("")
        self.table.show_portfolio(hedges, priced)
        self.results.show_frame(table.sort_values("before", kind="stable"), _COLUMNS)
        self._select_wanted()
        for card, key in ((self.before, "before"), (self.after, "after")):
            worst = table.nsmallest(1, key) if len(table) else table
            card.say("None")
            for name, pnl in zip(worst["scenario"], worst[key], strict=True):
                card.say(
                    compact(pnl, signed=True),
                    " · ".join(filter(None, [name, found.report.left_out])),
                    tone_of(pnl),
                )
        note = f"{len(priced.faults)} cannot be priced" if priced.faults else count(len(hedges), "hedge")
        self.cost.say(compact(priced.total), note, "", "caution" * bool(priced.faults))

    def _show_problem(self, problem: str) -> None:
        self._hedging = None
        self.veil.say(problem)
        self.table.show_portfolio(self.table.portfolio, Valuation.none(self.table.portfolio))
        for card in (self.before, self.after, self.cost):
            card.say("None")

    def _change(self, action: str, hedges: Portfolio) -> None:
        self.session.edit(action, replace(self.session.workspace, hedges=hedges))

    def _find_size(self) -> None:
        workspace, place = self.session.workspace, int(next(iter(self.table.selected_rows()), 0))
        self._sizing.start(lambda progress: (place, best_size(workspace, place, progress)))

    def _take_size(self, found: tuple[int, float]) -> None:
        place, size = found
        if size:
            self._change(
                "Size the hedge", with_cells(self.table.portfolio, {place: {"quantity": f"{size:.15g}"}})
            )
        else:
            self.session.tell("No amount of this hedge, bought or sold, cuts the worst loss.")

    def _keep(self) -> None:
        self.session.edit("Keep the hedges", with_hedges_kept(self.session.workspace))

    def _explain(self, index: QModelIndex) -> None:
        if found := self._hedging:
            stress = found.report.stress(index.siblingAtColumn(0).data())
            parts = {1: ("The portfolio", ~found.is_hedge), 2: ("The hedges", found.is_hedge)}
            name, members = parts.get(index.column(), ("The hedged portfolio", stress.book.rows >= 0))
            Diagnostics(
                self, self.session, stress, Group(stress.book, (name,), members.nonzero()[0], ())
            ).show()
