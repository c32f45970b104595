"""The tabs on VaR."""

from dataclasses import dataclass

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from stressapp.analysis.grouping import group_by
from stressapp.analysis.risk.covariance import ratio
from stressapp.analysis.risk.value_at_risk import ValueAtRisk
from stressapp.common.errors import Progress
from stressapp.common.formatting import percent
from stressapp.files.risk import catalogue
from stressapp.files.risk.exhibit import Exhibit
from stressapp.files.risk.question import VarQuestion
from stressapp.files.risk.var import worst_scenario
from stressapp.gui.risk.histogram import Histogram
from stressapp.gui.risk.options import VarOptions
from stressapp.gui.risk.tab import Tab, TagChoice, Work
from stressapp.gui.session import Session
from stressapp.gui.widgets.choices import Segments
from stressapp.gui.widgets.controls import column
from stressapp.gui.widgets.drill_down import GroupTree, TagPicker
from stressapp.gui.widgets.group_model import Measure
from stressapp.gui.widgets.tables import Column
from stressapp.workspace.risk import var_question, with_inputs

_GROUPED = ("removal", "standard", "correlation", "diversification", "flows", "stressed")


@dataclass(frozen=True, eq=False)
class _WithResult(Exhibit):
    result: ValueAtRisk | None = None


class VarTab(Tab):
    def __init__(
        self, session: Session, options: VarOptions, exhibits: catalogue.Catalogue[VarQuestion]
    ) -> None:
        super().__init__(session, catalogue.titles(exhibits))
        self._options, self._exhibits, self.tag = options, exhibits, TagChoice(session)
        self.controls.addWidget(self.tag)
        self.tag.edited.connect(self.ask_again)

    def showEvent(self, event: QShowEvent) -> None:
        self.tools.addWidget(self._options)  # one set of controls serves all these tabs
        self._options.show()
        self._options.offer(self.choice.value)
        super().showEvent(event)

    def show_report(self) -> None:
        if self.tag.follow():
            self.ask_again()

    def work(self) -> Work:
        workspace, name, grouped = self.session.workspace, self.choice.value, self.choice.value in _GROUPED
        self.tag.setVisible(grouped)
        self._options.offer(name)
        make, tags = self._exhibits[name][1], self.tag.tags * grouped

        def work(progress: Progress) -> Exhibit:
            question = var_question(workspace, tags, (), progress)
            return _WithResult(**vars(with_inputs(make(question), workspace)), result=question.result)

        return work


class SummaryTab(VarTab):
    def __init__(self, session: Session, options: VarOptions) -> None:
        super().__init__(session, options, {"summary": catalogue.VAR["summary"]})
        self.result: ValueAtRisk | None = None
        self.histogram, self.tags, self.tree = Histogram(session), TagPicker(), GroupTree("Parts of VaR")
        self.zoom = Segments("Range", {True: "With scenarios", False: "Close up"})
        parts = QWidget()
        column(self.tags, self.tree, on=parts).setAlignment(self.tags, self.view.answer.alignment())
        self.view.charts.addWidget(self.histogram)
        self.view.chart.header.addWidget(self.zoom)
        self.view.details.addWidget(parts)
        self.view.details.setCurrentWidget(parts)
        self.zoom.edited.connect(self.show_report)
        self.tags.edited.connect(self._show_tree)

    def show_exhibit(self, exhibit: Exhibit) -> None:
        super().show_exhibit(exhibit)
        assert isinstance(exhibit, _WithResult)
        self.result = exhibit.result
        self.view.charts.setCurrentWidget(self.histogram)
        self.view.chart.set_title("Distribution of P&L")
        self.view.split(6)
        self._show_tree()
        self.show_report()

    def show_report(self) -> None:
        if result := self.result:
            report = self.session.report
            stresses = report.ranked if report and report.book is result.book else []
            self.view.show_figure(3, worst_scenario(stresses[0], result.var) if stresses else None)
            self.histogram.show_pnl(result.pnl, result.var, stresses, wide=self.zoom.value)

    def _show_tree(self) -> None:
        if result := self.result:
            var, es = result.contributions.T
            shares = ratio(var, result.var)
            self.tags.set_book(result.book)
            measures: list[Measure] = [
                (Column.money("var", "Part of VaR"), lambda group: group.sum(var)),
                (Column("share", "Share", percent), lambda group: group.sum(shares)),
                (Column.money("es", "Part of shortfall"), lambda group: group.sum(es)),
            ]
            total = group_by(result.book, (*self.tags.tags, "id"))
            self.tree.show_groups(total, measures, lambda group: abs(group.sum(var)))
