"""The tabs on sensitivities and on the cost of closing out."""

from functools import partial

from stressapp.analysis.risk.settings import ASSUMED_SPREADS
from stressapp.common.errors import Progress
from stressapp.common.formatting import title
from stressapp.files.risk.catalogue import GREEKS, titles
from stressapp.files.risk.exhibit import Exhibit
from stressapp.files.risk.sensitivities import liquidity
from stressapp.gui import theme
from stressapp.gui.keeping import keep
from stressapp.gui.risk.folded import folded
from stressapp.gui.risk.tab import Tab, TagChoice, Work
from stressapp.gui.session import Session
from stressapp.gui.widgets.choices import LongChoice, Segments
from stressapp.gui.widgets.controls import Label, form
from stressapp.gui.widgets.fields import NumberField
from stressapp.market.factors import CURVE_TYPES, FactorType
from stressapp.workspace.risk import sensitivity_question, with_inputs


class SensitivitiesTab(Tab):
    def __init__(self, session: Session) -> None:
        super().__init__(session, titles(GREEKS))
        self.tag, self.par = TagChoice(session), Segments("Bump", {False: "Zero rates", True: "Par quotes"})
        for control in (self.tag, self.par):
            self.controls.addWidget(control)
            control.edited.connect(self.ask_again)

    def show_report(self) -> None:
        if self.tag.follow():
            self.ask_again()

    def work(self) -> Work:
        workspace, name, tags, par = self.session.workspace, self.choice.value, self.tag.tags, self.par.value
        self.tag.setVisible(name == "groups")
        self.par.setVisible(name in ("ladder", "shapes"))

        def work(progress: Progress) -> Exhibit:
            question = sensitivity_question(workspace, tags, (), progress, par=par)
            return with_inputs(GREEKS[name][1](question), workspace)

        return work


class LiquidityTab(Tab):
    def __init__(self, session: Session) -> None:
        super().__init__(session, {"liquidity": "Liquidity"})
        self.scenario = LongChoice("Scenario", {"": "The worst scenario"})
        self.scenario.setFixedWidth(32 * theme.GAP)
        self.spreads = {
            kind: NumberField(
                title(kind), "bp" if kind in CURVE_TYPES else "%", low=0, high=1e4, step=size / 2 or 0.1
            )
            for kind, size in ASSUMED_SPREADS.items()
        }
        self.widen = NumberField("Under stress, times", low=1, high=1000)
        self.per_move = NumberField("Plus, of the factor's move", "%", low=0, high=100)
        for kind, field in self.spreads.items():
            field.edited.connect(partial(self._keep_spread, kind))
        self.widen.edited.connect(lambda times: keep(session, "bid_ask", widen=times))
        self.per_move.edited.connect(lambda share: keep(session, "bid_ask", per_move=share))
        fields = [*self.spreads.values(), self.widen, self.per_move]
        self.more, self.popover = folded(
            self, "Bid/ask spreads", form(*((field.accessibleName(), field) for field in fields))
        )
        self.controls.addWidget(Label("Widened by", "muted"))
        self.controls.addWidget(self.scenario)
        self.tools.addWidget(self.more)
        self.scenario.edited.connect(self.ask_again)

    def show_report(self) -> None:
        before, report = self.scenario.value, self.session.report
        names = {stress.name: stress.name for stress in report.ranked} if report else {}
        self.scenario.set_options({"": "The worst scenario"} | names)
        if self.scenario.value != before:
            self.ask_again()

    def work(self) -> Work:
        workspace, names = self.session.workspace, [self.scenario.value] if self.scenario.value else []
        for kind, size in (ASSUMED_SPREADS | workspace.bid_ask.spreads).items():
            self.spreads[kind].set_value(size)
        self.widen.set_value(workspace.bid_ask.widen)
        self.per_move.set_value(workspace.bid_ask.per_move)

        def work(progress: Progress) -> Exhibit:
            return with_inputs(liquidity(sensitivity_question(workspace, (), names, progress)), workspace)

        return work

    def _keep_spread(self, kind: FactorType, size: float) -> None:
        keep(self.session, "bid_ask", spreads=self.session.workspace.bid_ask.spreads | {kind: size})
