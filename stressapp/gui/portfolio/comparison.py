"""Several portfolios: which are priced together, and each one's results side by side."""

from functools import partial, reduce

import pandas as pd
from PySide6.QtCore import QModelIndex
from PySide6.QtWidgets import QWidget

from stressapp.analysis.grouping import group_by
from stressapp.analysis.report import Report
from stressapp.common.errors import Progress
from stressapp.common.formatting import compact, count, percent
from stressapp.files.portfolios import read_portfolio
from stressapp.gui.importing.opening import TABLES
from stressapp.gui.jobs import Job
from stressapp.gui.page import Page
from stressapp.gui.portfolio.saving import save_portfolio
from stressapp.gui.prompts import may_close
from stressapp.gui.session import Session
from stressapp.gui.widgets.cards import Card, Veil
from stressapp.gui.widgets.choices import Segments, Switch
from stressapp.gui.widgets.controls import Label, button, clear, column, icon_button, row, scrolling
from stressapp.gui.widgets.diagnostics import Diagnostics
from stressapp.gui.widgets.tables import Column, Table
from stressapp.workspace.opening import Edit
from stressapp.workspace.trials import compare


class Comparison(Page):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.switches: list[Switch] = []
        self._notes: list[Label] = []
        self._reports: list[Report] = []
        self._list, content = column(), QWidget()
        self._hint = Label("", "muted", wrap=True)
        self.add = button("Open another portfolio…", self._open)
        column(self._list, self.add, self._hint, None, on=content)
        left = Card("Open portfolios", scrolling(content))
        left.setFixedWidth(300)
        self.table = Table("Portfolios compared", "No scenario could be run.")
        self.table.setSelectionBehavior(Table.SelectionBehavior.SelectItems)
        self.unit = Segments("Unit", {"money": "Money", "percent": "% of value"})
        right = Card("P&L by portfolio", self.table)
        right.header.addWidget(self.unit)
        row(left, right, on=self)
        self._job: Job[list[Report]] = Job(session.runner, self, self._show, lambda text: self.veil.say(text))
        Veil(content, session.runner, self._job)
        self.veil: Veil = Veil(self.table, session.runner, self._job)
        self.unit.edited.connect(lambda: self._show(self._reports))
        self.table.activated.connect(self._explain)

    def refresh(self) -> None:
        workspace = self.session.workspace
        clear(self._list)
        self.switches, self._notes, self._reports = [], [], []
        included = sum(each.included for each in workspace.portfolios)
        for place, opened in enumerate(workspace.portfolios):
            name = opened.portfolio.name
            switch, note = Switch(f"Include {name}"), Label("", "muted", wrap=True)
            switch.set_value(opened.included)
            switch.edited.connect(partial(self._include, place))
            close = icon_button("close", f"Close {name}", partial(self._close, place))
            for control in (switch, close):
                control.setEnabled(included > 1 or not opened.included)
            line = row(switch, column(Label(name), note, gap=0), close)
            line.setStretch(1, 1)
            self._list.addLayout(line)
            self.switches.append(switch)
            self._notes.append(note)
        self._hint.setText(
            "Your first portfolio takes the sample's place."
            if workspace.is_sample
            else "Those switched on are priced together on every page, with the tag Portfolio."
        )
        self._job.start(lambda progress: compare(workspace, progress))

    def _show(self, reports: list[Report]) -> None:
        if not reports:
            self.veil.say("No portfolio is open." * (not self._job.pending))
            return
        self._reports, in_money = reports, self.unit.value == "money"
        self.veil.say("")
        columns, cells = [Column("scenario", "Scenario")], {}
        for place, report in enumerate(reports):
            book = report.book
            name = book.portfolio.name if place < len(self._notes) else "Together"
            text = None if in_money else partial(percent, signed=True)
            columns.append(Column(str(place), name, text, True) if text else Column.pnl(str(place), name))
            totals = {s.name: s.total if in_money else report.fraction(s.total) for s in report.ranked}
            cells[str(place)] = pd.Series(totals, dtype=float)
            if place < len(self._notes):
                parts = compact(book.value), count(len(book), "position"), report.left_out
                self._notes[place].say(" · ".join(filter(None, parts)), "caution" * bool(report.left_out))
        frame = pd.DataFrame(cells).rename_axis("scenario").reset_index()
        self.table.show_frame(frame.sort_values(columns[-1].key, kind="stable"), columns)

    def _include(self, place: int, included: bool) -> None:
        workspace = self.session.workspace.with_changed_portfolio(place, included=included)
        self.session.edit("Include a portfolio" if included else "Leave a portfolio out", workspace)

    def _close(self, place: int) -> None:
        workspace = self.session.workspace
        opened = workspace.portfolios[place]
        save = partial(save_portfolio, self.session, opened)
        if opened.unsaved and not may_close(self.session.prompts, opened.portfolio.name, save):
            return
        others = [each for each in workspace.portfolios if each is not opened]
        self.session.edit(f"Close {opened.portfolio.name}", workspace.with_portfolios(others))

    def _open(self) -> None:
        edited = {each.path for each in self.session.workspace.portfolios if each.unsaved}
        chosen = self.session.prompts.open_files("Open portfolios", TABLES)
        paths = [path for path in chosen if path.resolve() not in edited]
        if paths != chosen:
            self.session.tell("A portfolio that is open with unsaved edits was not read again.")

        def read(_: Progress) -> Edit:
            found = [(read_portfolio(path), path) for path in paths]
            return lambda workspace: reduce(lambda w, pair: w.with_another_portfolio(*pair), found, workspace)

        if paths:
            self.session.load(f"Open {count(len(paths), 'portfolio')}", read)

    def _explain(self, index: QModelIndex) -> None:
        if self._reports and index.data():
            report = self._reports[index.column() - 1]
            for stress in report.stresses:
                if stress.name == index.siblingAtColumn(0).data():
                    Diagnostics(self, self.session, stress, group_by(report.book, ())).show()
