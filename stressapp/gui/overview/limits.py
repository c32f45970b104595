"""Loss limits by scenario and group, and how full each is."""

import pandas as pd
from PySide6.QtWidgets import QWidget

from stressapp.analysis.grouping import Group
from stressapp.analysis.limits import Check, Limit, describe_filter
from stressapp.analysis.report import Report
from stressapp.common.formatting import percent
from stressapp.gui.session import Session
from stressapp.gui.widgets.cards import Sheet, Veil
from stressapp.gui.widgets.choices import Choice, LongChoice
from stressapp.gui.widgets.controls import Label, button, row
from stressapp.gui.widgets.diagnostics import Diagnostics
from stressapp.gui.widgets.fields import NumberField
from stressapp.gui.widgets.groups import GroupChoice
from stressapp.gui.widgets.tables import Column, Table
from stressapp.scenario.resolve import matching

_LIMITS = Column("limit", "Limit"), Column("status", "Status")
_CHECKS = (
    *(Column("scenario", "Scenario"), Column("on", "On"), Column.pnl("pnl", "P&L")),
    *(Column.money("allowed", "Limit"), Column("used", "Used", lambda used: percent(used, 0))),
    Column("status", "Status"),
)


class Limits(Sheet):
    def __init__(self, parent: QWidget, session: Session, report: Report) -> None:
        super().__init__(parent, "Loss limits")
        self._session = session
        self._checks: list[Check] = []
        self.size_ = NumberField("Largest loss", low=1e-6, optional=True)
        self.size_.setPlaceholderText("such as 2m")
        self.size_.setMinimumWidth(100)
        self.unit = Choice("Unit", {"loss": session.workspace.currency, "percent": "% of the portfolio"})
        self.group = GroupChoice(report.book)
        self.scenario = LongChoice(
            "Scenario", {"": "any scenario"} | {s.name: s.name for s in report.stresses}
        )
        self.scenario.setFixedWidth(240)
        self.add, self.remove = button("Add", self._add, "primary"), button("Remove", self._remove)
        self.add.setEnabled(False)
        self.limits = Table("Limits", "No limit is set.", wide=1)
        self.checks = Table(
            "Limits in each scenario", "Add a limit to see how much of it each scenario uses."
        )
        sentence = (
            Label("At most"),
            self.size_,
            self.unit,
            Label("on"),
            self.group,
            Label("in"),
            self.scenario,
        )
        self.body.addLayout(row(*sentence, self.add, None, self.remove))
        self.body.addWidget(self.limits, 1)
        self.body.addWidget(self.checks, 2)
        for table in (self.limits, self.checks):
            Veil(table, session.runner, session.reporting)
        self.size_.edited.connect(lambda size: self.add.setEnabled(bool(size)))
        self.size_.accepted.connect(self.add.click)
        self.limits.selectionModel().selectionChanged.connect(self._enable)
        self.checks.row_opened.connect(self._explain)
        session.reported.connect(self._show)
        self._show()

    def _show(self) -> None:
        report = self._session.report
        if report is None:
            self.close()
            return
        self._shown, self._checks = report.all_limits, report.checks
        rows = []
        for limit in self._shown:
            breached = [check.breached for check in self._checks if check.limit == limit]
            status = f"Breached in {sum(breached)} of {len(breached)}" if any(breached) else "Within"
            doubt = "; ".join(each.why for each in report.unchecked if each.limit == limit)
            rows.append(
                (limit.label, status if not doubt else f"{status}, but {doubt}" if breached else doubt)
            )
        self.limits.show_frame(pd.DataFrame(rows, columns=["limit", "status"]), _LIMITS)
        self._enable()
        lines = [
            (c.stress.name, describe_filter(c.limit.where), c.pnl, c.allowed, c.used, "Breached" * c.breached)
            for c in self._checks
        ]
        self.checks.show_frame(pd.DataFrame(lines, columns=[column.key for column in _CHECKS]), _CHECKS)

    def _enable(self) -> None:
        self.remove.setEnabled(self.limits.selectionModel().hasSelection())

    def _add(self) -> None:
        scenario = [self.scenario.value] if self.scenario.value else []
        new = Limit.model_validate(
            {self.unit.value: self.size_.value, "where": self.group.where, "scenario": scenario}
        )
        if new not in self._session.workspace.limits:
            self._session.change("Add a limit", limits=(*self._session.workspace.limits, new))

    def _remove(self) -> None:
        workspace, gone = (
            self._session.workspace,
            [self._shown[place] for place in self.limits.selected_rows()],
        )
        overall = workspace.loss_limit
        self._session.change(
            "Remove a limit",
            limits=tuple(limit for limit in workspace.limits if limit not in gone),
            loss_limit=None if overall and Limit(loss=overall) in gone else overall,
        )

    def _explain(self, place: int) -> None:
        check = self._checks[place]
        book, where = check.stress.book, check.limit.where
        group = Group(book, (describe_filter(where),), matching(where, book.tags).nonzero()[0], ())
        Diagnostics(self, self._session, check.stress, group).show()
