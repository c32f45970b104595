"""All scenarios ranked, and the selected one in detail."""

from functools import partial

from PySide6.QtCore import QModelIndex
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QSizePolicy, QStackedWidget, QWidget

from stressapp.analysis.coverage import ENOUGH
from stressapp.analysis.grouping import Group, group_by
from stressapp.analysis.report import Report
from stressapp.analysis.stress import Stress
from stressapp.common.formatting import compact, day, number, percent, title
from stressapp.files.reports.document import tone_of
from stressapp.gui import theme
from stressapp.gui.finding import keywords, matches
from stressapp.gui.jobs import Job
from stressapp.gui.overview.columns import OwnColumns
from stressapp.gui.overview.grid import Grid
from stressapp.gui.overview.headline import Headline
from stressapp.gui.overview.heat_map import HeatMap
from stressapp.gui.page import Page
from stressapp.gui.session import Session
from stressapp.gui.widgets.bars import Bar, Bars
from stressapp.gui.widgets.cards import Card, Veil
from stressapp.gui.widgets.choices import Choice, Segments
from stressapp.gui.widgets.controls import Label, button, column, icon_button, row, tooltip
from stressapp.gui.widgets.diagnostics import Diagnostics
from stressapp.gui.widgets.drill_down import GroupTree, TagPicker
from stressapp.gui.widgets.fields import TextField
from stressapp.gui.widgets.group_model import Measure
from stressapp.gui.widgets.tables import Column
from stressapp.gui.widgets.waterfall import Waterfall
from stressapp.market.factors import FACTOR_TYPES
from stressapp.scenario.definitions import Historical

_HALF = 3
_BARS, _HEAT_MAP, _GRID = range(3)
_UNITS = {"row": "% of row", "total": "% of total", "bp": "bp of total"}


class OverviewPage(Page):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.ranked: list[Stress] = []
        self.selected: Stress | None = None
        self._chosen = ""
        """The scenario that the user picked. Until then the selection follows the worst."""
        self._filling = False
        self._breached: dict[Stress, list[str]] = {}
        self._total: Group | None = None

        self.headline = Headline(session)
        self.bars, self.heat_map = Bars("Scenarios", session), HeatMap(session)
        self.view, self._views = (
            Segments("View", {_BARS: "Bars", _HEAT_MAP: "Heat map", _GRID: "Grid"}),
            QStackedWidget(),
        )
        self._legend = Label("", "muted")
        self._legend.say("● half or less of the exposure has history or a proxy", "caution")
        self._views.addWidget(self.bars)
        self._views.addWidget(self.heat_map)
        self.grid = Grid(session)
        self._views.addWidget(self.grid)
        ranking = self._ranking = Card("", self._views, self._legend)
        self.across = Choice("Columns of the heat map")
        self.search = TextField("Find a scenario", "Name or year", live=True)
        self.search.setFixedWidth(14 * theme.GAP)
        ranking.header.addWidget(self.search)
        ranking.header.addWidget(self.across)
        ranking.header.addWidget(self.view)

        self.waterfall, self.total = Waterfall("P&L by risk type", session), Label("", "heading")
        self.breach, self.open_scenario = Label("", "muted"), button("Edit scenario", self._edit, "link")
        self.hedge = button("Try a hedge", self._hedge, "link")
        self.dates = Label("", "muted")
        foot = row(self.dates, None, self.open_scenario, self.hedge)
        self.detail = Card("", self.waterfall, self.breach, foot)
        self.detail.body.setStretch(0, 1)
        self.detail.setMaximumHeight(40 * theme.GAP)
        self.detail.header.addWidget(self.total)
        self.total.setSizePolicy(
            QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Preferred
        )  # a long name gives way
        self.tags, self.unit, self.tree = TagPicker(), Choice("Unit", _UNITS), GroupTree("Positions")
        self.tree.setToolTip("Double-click a row to see the factors behind it")
        self.own_columns = icon_button("table-column-plus-after", "Your own columns…", self._edit_columns)
        self._right, tools = QWidget(), row(self.tags, None, self.unit, self.own_columns, gap=4)
        right = column(self.detail, Card("", tools, self.tree), on=self._right)
        right.setStretch(0, 1)
        right.setStretch(1, 1)
        self._halves = row(ranking, self._right)
        self._halves.setStretch(0, _HALF)
        column(self.headline, self._halves, on=self, margin=theme.PAD)
        self._switch_view()
        self.setFocusProxy(self.bars)
        QShortcut(QKeySequence.StandardKey.Find, self, self.search.setFocus)

        self._attribution: Job[dict[str, float]] = Job(
            session.runner, self, self._show_parts, session.complain
        )
        self._no_parts = Veil(self.waterfall, session.runner, self._attribution)
        self.veil = Veil(self, session.runner, session.reporting)

        self.headline.worst_wanted.connect(lambda: self.reveal(""))
        self.headline.coverage_wanted.connect(lambda: self._explain(self._total))
        self.bars.bar_selected.connect(self._select)
        self.bars.bar_opened.connect(lambda: self._explain(self._total))
        self.heat_map.row_selected.connect(self.bars.select)
        self.heat_map.activated.connect(self._explain_cell)
        self.waterfall.part_opened.connect(self._explain_part)
        self.tree.group_opened.connect(self._explain)
        self.view.edited.connect(self._switch_view)
        self.across.edited.connect(self._show_view)
        self.search.edited.connect(lambda _: self.show_report())
        self.tags.edited.connect(self.show_report)
        self.search.accepted.connect(self.bars.setFocus)
        self.unit.edited.connect(self._show_tree)

    def show_report(self) -> None:
        report = self.session.report
        self.veil.say(self._why_empty(report))
        if report is None:
            return
        search = self.search.value
        self.ranked = [s for s in report.ranked if matches(search, s.name, keywords(s.entry.scenario))]
        self.headline.show_report(report)
        self._halves.setStretch(1, _HALF + min(len(report.columns), 3))
        self.tags.set_book(report.book)
        self._total = group_by(report.book, (*self.tags.tags, "id"))
        self._show_view()
        self._breached = {}
        for check in report.checks:
            if check.breached:
                self._breached.setdefault(check.stress, []).append(f"Breaches {check.limit.label}")
        bars = [
            Bar(s.name, s.total, "\n".join([*self._breached.get(s, ()), *s.warnings][:4]), _is_doubtful(s))
            for s in self.ranked
        ]
        self._filling = True
        self.bars.show_bars(bars, report.loss_limit and -report.loss_limit)
        self.bars.select(next((i for i, s in enumerate(self.ranked) if s.name == self._chosen), 0))
        self._filling = False
        if not self.ranked:
            self._show_selected(None)

    def reveal(self, subject: object) -> None:
        self._chosen = str(subject)
        self.search.set_value("")
        self.show_report()

    def _why_empty(self, report: Report | None) -> str:
        if report is None:
            return self.session.problem or "Pricing…"
        if len(report.book):
            return ""
        if not len(report.book.portfolio):
            return "There are no positions. Load a portfolio, or add some on the Portfolio page."
        reasons = "\n".join(str(item) for item in report.book.skipped[:8])
        return f"No position can be priced. Mend the portfolio, or open a market that covers it.\n\n{reasons}"

    def _select(self, place: int) -> None:
        if not self._filling:
            self._chosen = self.ranked[place].name
        self._show_selected(self.ranked[place])

    def _show_selected(self, stress: Stress | None) -> None:
        self.selected, report = stress, self.session.report
        self.headline.show_coverage(stress)
        self.breach.say("; ".join(self._breached.get(stress, ())) if stress else "", "loss")
        self.breach.setVisible(stress in self._breached)
        self._show_tree()
        if stress is None or report is None:
            self.detail.set_title("No scenario matches" if self.search.value else "No scenario could be run")
            self.total.say("")
            self.dates.clear()
            self._attribution.abandon()
            self._show_parts({})
            return
        scenario = stress.entry.scenario
        periods = scenario.periods if isinstance(scenario, Historical) else ()
        self.dates.setText(" · ".join(f"{day(period.start)} to {day(period.end)}" for period in periods))
        self.detail.set_title(stress.name)
        self.detail.title.setToolTip(tooltip(scenario.description))
        change = compact(stress.total, signed=True), percent(report.fraction(stress.total), signed=True)
        self.total.say("   ".join(change), tone_of(stress.total))
        self._attribution.start(lambda _: {title(k): pnl for k, pnl in stress.risk_type_totals.items()})

    def _show_parts(self, parts: dict[str, float]) -> None:
        self.waterfall.show_parts(parts)
        self._no_parts.say(
            "This scenario moves nothing that you hold." * (bool(parts) and not any(parts.values()))
        )

    def _show_tree(self) -> None:
        stress, report, unit = self.selected, self.session.report, self.unit.value
        if stress is None or report is None:
            self.tree.show_groups(None)
            return
        values, pnl = stress.book.values, stress.pnl

        def relative(group: Group) -> float:
            if unit == "row":
                return 100 * report.fraction_of(group.sum(pnl), group.sum(values))
            return (1e4 if unit == "bp" else 100) * report.fraction(group.sum(pnl))

        last = Column("relative", "bp" if unit == "bp" else "%", lambda v: number(v, 1, signed=True), True)
        measures: list[Measure] = [
            (Column.money("value", "Value"), lambda group: group.sum(values)),
            (Column.money("stressed", "Stressed"), lambda group: group.sum(values) + group.sum(pnl)),
            (Column.pnl("change", "Change"), lambda group: group.sum(pnl)),
            (last, relative),
        ]
        for own in report.columns:
            text = partial(number, decimals=int(own.unit != "money"))
            measures.append((Column(own.name, own.heading, text), report.measure(own, stress)))
        self.tree.show_groups(self._total, measures, lambda group: abs(group.sum(pnl)))

    def _switch_view(self) -> None:
        self._views.setCurrentIndex(self.view.value)
        # A stack is as wide as its widest view, even one that is hidden.
        self._views.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._right.setHidden(self.view.value != _BARS)
        self.search.setVisible(self.view.value != _GRID)
        self.across.setVisible(self.view.value == _HEAT_MAP)
        self._ranking.set_title(
            "Two shocks at once" if self.view.value == _GRID else "Scenarios, worst first"
        )
        self._show_view()

    def _show_view(self) -> None:
        doubtful = {place for place, stress in enumerate(self.ranked) if _is_doubtful(stress)}
        self._legend.setVisible(bool(doubtful) and self.view.value != _GRID)
        if self.view.value == _HEAT_MAP and self._total:
            book = self._total.book
            tags = dict.fromkeys([*self.tags.tags, *book.tags.columns])
            self.across.set_options({tag: f"By {title(tag).lower()}" for tag in tags})
            self.heat_map.show_stresses(self.ranked, group_by(book, [self.across.value]), doubtful)

    def _edit(self) -> None:
        if self.selected:
            self.session.page_wanted.emit("Scenarios", self.selected.name)

    def _hedge(self) -> None:
        self.session.page_wanted.emit("Portfolio", self.selected or "Trial hedges")

    def _edit_columns(self) -> None:
        if self.session.report:
            OwnColumns(self, self.session, self.session.report.book).show()

    def _explain_part(self, label: str) -> None:
        if self.selected and self._total:
            kind = next((kind for kind in FACTOR_TYPES if title(kind) == label), "")
            Diagnostics(self, self.session, self.selected, self._total, kind).show()

    def _explain_cell(self, index: QModelIndex) -> None:
        self._explain(self.heat_map.groups[max(index.column() - 1, 0)])

    def _explain(self, group: Group | None) -> None:
        if self.selected and group:
            Diagnostics(self, self.session, self.selected, group).show()


def _is_doubtful(stress: Stress) -> bool:
    return stress.coverage.covered < ENOUGH
