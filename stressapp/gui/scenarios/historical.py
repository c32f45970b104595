"""The editor of historical scenarios."""

from typing import Any

import numpy as np

from stressapp.analysis.coverage import ENOUGH
from stressapp.analysis.effect import Effect
from stressapp.common.formatting import count, listing, share
from stressapp.gui.scenarios.base import Editor, Subject
from stressapp.gui.scenarios.inputs import FactorField, start_typing
from stressapp.gui.scenarios.periods import PeriodChart
from stressapp.gui.scenarios.risk_type import RiskTypeEditor
from stressapp.gui.scenarios.rows import Row, Rows
from stressapp.gui.session import Session
from stressapp.gui.widgets.cards import Fold
from stressapp.gui.widgets.choices import Choice, Segments
from stressapp.gui.widgets.controls import Label, button, column, icon_button, row
from stressapp.gui.widgets.fields import DateField
from stressapp.market.history import Market
from stressapp.scenario.moves import Source
from stressapp.scenario.shaping import next_period

_MISSING = {"fallback": "takes the fallback", "predict": "is predicted, else takes the fallback"}
_STAND_INS = {
    Source.INTERPOLATED: "Interpolated",
    Source.PROXIED: "By proxy",
    Source.PREDICTED: "Predicted",
    Source.CLIPPED: "Predicted and clipped",
    Source.FALLBACK: "By the fallback",
    Source.MISSING: "Not moved",
}


class PeriodRow(Row):
    def __init__(self) -> None:
        super().__init__()
        self.start, self.end, self.span = DateField("From"), DateField("To"), Label("", "muted")
        self.reverse = icon_button("swap-horizontal", "Run this period backwards", self._reverse)
        self.arrange(
            ("From", self.start, 112), ("To", self.end, 112), ("", self.reverse, 24), ("", self.span, 0)
        )
        self.start.edited.connect(lambda day: self.edit("start", start=day))
        self.end.edited.connect(lambda day: self.edit("end", end=day))

    def show_item(self, item: Any, subject: Subject) -> None:
        super().show_item(item, subject)
        self.start.set_value(item.start)
        self.end.set_value(item.end)
        days = (item.end - item.start).days
        self.span.say(count(abs(days), "day") + ", backwards" * (days < 0), "caution" if days <= 0 else "")

    def _reverse(self) -> None:
        self.edit(start=self.item.end, end=self.item.start)


class HistoricalEditor(Editor):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.factor = FactorField("Factor on the chart", lambda: self.subject.snapshot, "Any factor")
        self.zoom, self.chart = (
            Segments("Range", {False: "Close up", True: "All history"}),
            PeriodChart(session),
        )
        self.periods = Rows(self, "periods", PeriodRow, least=1)
        self.add, self.gaps = button("+ Add a period", self._add, "link"), Label("", "muted", wrap=True)
        self.missing = Choice("A factor with no history", _MISSING)
        self.fallback = RiskTypeEditor(session, "fallback")
        self.fold = Fold(
            "", row(Label("A factor with no history", "muted"), self.missing, None), self.fallback
        )
        self._chosen = ""
        self._effect: Effect | None = None
        head = row(self.factor, Label("Drag on the chart", "muted"), None, self.zoom)
        column(head, self.chart, self.periods, row(self.add, None), self.gaps, self.fold, on=self)
        self.factor.edited.connect(self._choose)
        self.zoom.edited.connect(self._show_chart)
        self.chart.dragged.connect(lambda place, period, key: self.periods.change(place, lambda: period, key))
        self.periods.row_entered.connect(lambda place: setattr(self.chart, "current", place))
        self.missing.edited.connect(lambda missing: self.edit(missing=missing))
        self.fallback.changed.connect(self.changed)
        self.fold.toggle.toggled.connect(self._show_fallback)

    def show_subject(self, subject: Subject) -> None:
        super().show_subject(subject)
        scenario = subject.scenario
        self.periods.refresh()
        self.missing.set_value(scenario.missing)
        steps = ["predict"] * (scenario.missing == "predict")
        steps += [f"a fallback of {count(len(scenario.fallback), 'shock')}"] * bool(scenario.fallback)
        self.fold.set_title(f"Where there is no history: {', then '.join(steps) or 'no move'}")
        self._show_chart()
        self._show_fallback()

    def show_effect(self, effect: Effect | None) -> None:
        self._effect = effect
        self.gaps.say(*_gaps(effect) if effect else ("", ""))
        self._show_fallback()

    def begin(self) -> None:
        start_typing(self.periods.rows[0].start)

    def _show_fallback(self) -> None:
        if self.fold.toggle.isChecked():
            self.fallback.show_subject(self.subject)
            self.fallback.show_effect(self._effect)

    def _choose(self, name: str) -> None:
        self._chosen = name
        self._show_chart()

    def _show_chart(self) -> None:
        market, snapshot = self.subject.workspace.market, self.subject.snapshot
        factor = market.factors.find(self._chosen) if self._chosen else self._telling_factor(market)
        if factor < 0 and snapshot and (curve := snapshot.find_curve(self._chosen)) >= 0:
            factor = int(snapshot.curves[curve].nodes[-1])
        self.factor.set_value(market.factors.id[factor] if factor >= 0 else self._chosen)
        self.factor.mark("" if factor >= 0 else "The market has no history under this name")
        self.chart.show_history(market, factor, self.subject.scenario.periods, whole=self.zoom.value)

    def _telling_factor(self, market: Market) -> int:
        """One with history of the first period: held if possible, and a share rather than a rate."""
        if self.chart.key:
            return market.factors.find(self.factor.value)
        period, book = self.subject.scenario.periods[0], self.subject.book
        ends = np.array([period.start, period.end], dtype="datetime64[D]")
        within = market.quoted[(market.dates >= ends.min()) & (market.dates <= ends.max())].any(axis=0)
        held = book.held[: len(within)] if book is not None and book.snapshot.market is market else within
        ten_years = np.abs(np.nan_to_num(market.factors.years) - 10)
        return int(np.lexsort((ten_years, ~market.factors.of_type("equity"), ~held, ~within))[0])

    def _add(self) -> None:
        if line := self.periods.append(next_period(self.periods.items[-1])):
            start_typing(line.start)


def _gaps(effect: Effect) -> tuple[str, str]:
    coverage, factors = effect.stress.coverage, effect.stress.book.snapshot.factors
    names = np.where(factors.curve != "", factors.curve, factors.id)
    lines = [
        f"{text}: {listing(dict.fromkeys(names[coverage.factors[source]]), 6)}."
        for source, text in _STAND_INS.items()
        if len(coverage.factors[source])
    ]
    if not lines:
        return "Every factor that you hold has history of these dates.", ""
    head = f"{share(coverage.shares['history'])} of the exposure has history of these dates."
    doubtful = coverage.covered < ENOUGH or coverage.shares["missing"] > 0
    return " ".join([head, *lines]), "caution" * doubtful
