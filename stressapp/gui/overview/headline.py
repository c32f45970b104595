"""The four figures at the top of the Overview."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from stressapp.analysis.report import Report
from stressapp.analysis.stress import Stress
from stressapp.common.formatting import compact, count, percent, share
from stressapp.files.reports.document import tone_of
from stressapp.gui.overview.limits import Limits
from stressapp.gui.session import Session
from stressapp.gui.widgets.cards import FigureCard, Popover
from stressapp.gui.widgets.controls import button, column, form, row
from stressapp.gui.widgets.fields import LossField, NumberField
from stressapp.gui.widgets.notes import Notes
from stressapp.scenario.moves import Source


class Headline(QWidget):
    worst_wanted = Signal()
    coverage_wanted = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.value = FigureCard("Portfolio value", self._show_notes)
        self.worst = FigureCard("Worst scenario", self.worst_wanted.emit)
        self.limit = FigureCard("Loss limit", self._edit_limit)
        self.coverage = FigureCard("History coverage", self.coverage_wanted.emit)
        row(self.value, self.worst, self.limit, self.coverage, on=self)

        self.loss_limit = LossField("Loss limit", session.base_value, live=False)
        self.loss_limit.setPlaceholderText("such as 7.5m or 10%")
        self.nav = NumberField("Net asset value", low=0.01, optional=True, live=False)
        self.nav.setPlaceholderText("the portfolio's value")
        self.nav.setMinimumWidth(200)
        self.more_limits = button("Limits by scenario and group…", self._show_limits, "link")
        fields = form(("Loss limit", self.loss_limit), ("Percentages are of", self.nav))
        self._popover = Popover(self, column(fields, self.more_limits))
        self.loss_limit.edited.connect(lambda limit: session.change("Set the loss limit", loss_limit=limit))
        self.nav.edited.connect(lambda nav: session.change("Set the net asset value", nav=nav))
        for field in (self.loss_limit, self.nav):
            field.accepted.connect(self._popover.close)

    def show_report(self, report: Report) -> None:
        book, ranked = report.book, report.ranked
        doubts = [report.left_out] * bool(report.left_out)
        doubts += [f"{count(len(report.skipped_scenarios), 'scenario')} not run"] * bool(
            report.skipped_scenarios
        )
        doubts += [count(len(report.general_warnings), "warning")] * bool(report.general_warnings)
        note = f"{count(len(book), 'position')}, {', '.join(doubts) + '  ›' if doubts else 'all priced'}"
        self.value.say(f"{compact(book.value)} {book.snapshot.currency}", note, "", "caution" * bool(doubts))
        if ranked:
            note = " · ".join(
                filter(None, [percent(report.fraction(ranked[0].total), signed=True), ranked[0].name])
            )
            self.worst.say(compact(ranked[0].total, signed=True), note, tone_of(ranked[0].total))
        else:
            self.worst.say("None", "no scenario could be run")
        breached = len(report.breaches)
        alone = report.loss_limit if not report.limits else None
        self.limit.name.setText(f"Loss limit {compact(alone)}" if alone else "Loss limits")
        if report.all_limits:
            figure = f"{breached} breached" if breached else "None breached"
            doubt = f"; {len(report.unchecked)} not checked" * bool(report.unchecked)
            note = f"of {count(len(ranked), 'scenario')}{doubt}  ›"
            self.limit.say(figure, note, "loss" * bool(breached), "caution" * bool(doubt))
        else:
            self.limit.say("Not set", "set a limit  ›")

    def show_coverage(self, stress: Stress | None) -> None:
        self.coverage.name.setText("History coverage" + (f" · {stress.name}" if stress else ""))
        if stress is None:
            self.coverage.say("None")
            return
        coverage = stress.coverage
        gaps: list[str] = []
        for source, text in ((Source.FALLBACK, "by fallback"), (Source.MISSING, "unmoved")):
            if size := len(coverage.factors[source]):
                gaps.append(f"{size:,} {text}" if gaps else f"{count(size, 'factor')} {text}")
        note = "not enough history" if stress.lacks_history else ", ".join(gaps) or "no gaps"
        self.coverage.say(share(coverage.covered), f"{note}  ›", "caution" * bool(gaps))

    def _show_notes(self) -> None:
        if report := self._session.report:
            Notes(self, "What the results leave out or doubt", report.general_warnings, report.skipped).show()

    def _show_limits(self) -> None:
        self._popover.close()
        if report := self._session.report:
            Limits(self, self._session, report).show()

    def _edit_limit(self) -> None:
        workspace = self._session.workspace
        for field, value in ((self.loss_limit, workspace.loss_limit), (self.nav, workspace.nav)):
            field.set_unit(workspace.currency)
            field.set_value(value)
        self._popover.open_below(self.limit)
