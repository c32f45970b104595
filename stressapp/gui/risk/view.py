"""An exhibit on screen: the answer, its figures, one chart and one table."""

from functools import partial

import numpy as np
from PySide6.QtWidgets import QSizePolicy, QStackedWidget, QWidget

from stressapp.common.formatting import compact, count
from stressapp.files.reports.document import Figure
from stressapp.files.risk.exhibit import Amounts, Exhibit, Series
from stressapp.gui import theme
from stressapp.gui.search.tab import dots
from stressapp.gui.session import Session
from stressapp.gui.widgets.bars import Bar, Bars
from stressapp.gui.widgets.cards import Card, FigureCard
from stressapp.gui.widgets.controls import Label, button, column, row
from stressapp.gui.widgets.notes import Notes
from stressapp.gui.widgets.plots import Plot, seconds
from stressapp.gui.widgets.tables import Column, Table

_CARDS = 4


class ExhibitView(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.exhibit: Exhibit | None = None
        self.answer, self.caution = Label("", "heading", wrap=True), Label("", "muted", wrap=True)
        self.mend = button(
            "Import history or set proxies", lambda: session.page_wanted.emit("Market", None), "link"
        )
        self.cards = [FigureCard("") for _ in range(_CARDS)]
        self.bars, self.plot = Bars("Chart", session), Plot("Chart", session, dates=True)
        self.table = Table("Figures", "There are none.")
        self.charts, self.details = QStackedWidget(), QStackedWidget()
        self.charts.addWidget(self.bars)
        self.charts.addWidget(self.plot)
        self.details.addWidget(self.table)
        self.chart, self.detail = Card("", self.charts), Card("", self.details)
        for card in (self.chart, self.detail):
            card.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.halves = row(self.chart, self.detail)
        self.note, self.notes = Label("", "muted", wrap=True), button("", self._show_notes, "link")
        lead, foot = row(self.caution, self.mend), row(self.note, self.notes)
        for line in (lead, foot):
            line.setStretch(0, 1)
        self.answer.setContentsMargins(2, 4, 0, 4)
        column(lead, self.answer, row(*self.cards), self.halves, foot, on=self).setStretch(3, 1)

    def show_exhibit(self, exhibit: Exhibit) -> None:
        self.exhibit = exhibit
        self.answer.setText(exhibit.answer)
        self.caution.say(exhibit.caution, "caution")
        for widget in (self.caution, self.mend):
            widget.setVisible(bool(exhibit.caution))
        figures = list(exhibit.figures.values())
        for place in range(_CARDS):
            self.show_figure(place, figures[place] if place < len(figures) else None)
        left_out = f"Leaves out {count(len(exhibit.skipped), 'item')}: see the notes. " * bool(
            exhibit.skipped
        )
        self.note.say(left_out + exhibit.note, "caution" if left_out else "")
        notes = len(exhibit.warnings) + len(exhibit.skipped)
        self.notes.setText(count(notes, "note"))
        self.notes.setVisible(notes > 0)
        columns = [
            Column(key, each.heading, None if each.style == "text" else each.text, each.style == "pnl")
            for key, each in exhibit.columns.items()
        ]
        self.table.show_frame(exhibit.table, columns)
        self.chart.set_title(exhibit.chart.title)
        if isinstance(exhibit.chart, Amounts):
            self._show_bars(exhibit.chart)
        else:
            self.charts.setCurrentWidget(self.plot)
            self.plot.draw(partial(self._draw, exhibit.chart))
        by_columns = 6 if len(columns) <= 4 else 4 if len(columns) <= 9 else 3
        self.split(7 if isinstance(exhibit.chart, Series) else by_columns)

    def split(self, twelfths: int) -> None:
        """The chart's share of the width."""
        self.halves.setStretch(0, twelfths)
        self.halves.setStretch(1, 12 - twelfths)

    def show_figure(self, place: int, figure: Figure | None) -> None:
        card = self.cards[place]
        card.setVisible(figure is not None)
        if figure:
            card.name.setText(figure.name)
            card.setAccessibleName(figure.name)
            card.say(figure.text, figure.note, figure.tone)

    def _show_bars(self, chart: Amounts) -> None:
        """A loss points the same way, in the same colour, whichever sign the table gives it."""
        sign = -1 if chart.losses else 1
        signed = not chart.losses or min(chart.values, default=0) < 0
        self.bars.text = lambda value: compact(sign * value, signed=signed)
        shown = [Bar(label, sign * value) for label, value in zip(chart.labels, chart.values, strict=True)]
        self.bars.show_bars(shown, chart.mark and sign * chart.mark)
        self.charts.setCurrentWidget(self.bars)

    def _draw(self, chart: Series) -> None:
        colours, plot, x = theme.colours(), self.plot, seconds(chart.dates)
        if chart.pnl is not None:
            plot.line(x, chart.pnl, colours.muted, "P&L", **dots(colours.muted, 4))
            if len(hit := np.flatnonzero(chart.pnl < chart.line)):
                plot.plotItem.plot(x[hit], chart.pnl[hit], **dots(colours.loss, 10))
        plot.line(x, chart.line, colours.accent, "VaR")
        for label, date in chart.marks.items():
            plot.rule(float(seconds(date)), colours.loss, label, at=0.08)

    def _show_notes(self) -> None:
        if exhibit := self.exhibit:
            Notes(self, "What these figures leave out or doubt", exhibit.warnings, exhibit.skipped).show()
