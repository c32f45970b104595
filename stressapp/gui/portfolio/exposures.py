"""What each group of positions makes or loses on a standard move of each type of factor."""

from functools import partial

from stressapp.analysis.grouping import Group, group_by
from stressapp.analysis.holdings import exposure_by_type, standard_move_text
from stressapp.common.arrays import Floats
from stressapp.common.formatting import title
from stressapp.engine.book import Book
from stressapp.gui.jobs import Job
from stressapp.gui.page import Page
from stressapp.gui.session import Session
from stressapp.gui.widgets.cards import Card, Veil
from stressapp.gui.widgets.controls import Label, column
from stressapp.gui.widgets.drill_down import GroupTree, TagPicker
from stressapp.gui.widgets.group_model import Measure
from stressapp.gui.widgets.tables import Column

Found = tuple[Book, dict[str, Floats]]


class Exposures(Page):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.tags, self.tree = TagPicker(), GroupTree("Exposures")
        note = "All factors of a type move together. FX is a rise of every foreign currency."
        card = Card("P&L of a standard move", self.tree, Label(note, "muted"))
        card.header.addWidget(self.tags)
        column(card, on=self)
        self._job: Job[Found] = Job(session.runner, self, self._show, lambda text: self.veil.say(text))
        self.veil: Veil = Veil(self.tree, session.runner, self._job)
        self.tags.edited.connect(self.refresh)

    def refresh(self) -> None:
        workspace = self.session.workspace
        self._job.start(lambda _: (workspace.book(), exposure_by_type(workspace.book())))

    def _show(self, found: Found) -> None:
        book, exposures = found
        self.veil.say("" if len(book) else "No position can be priced.")
        self.tags.set_book(book)
        measures: list[Measure] = [(Column.money("value", "Value"), partial(Group.sum, values=book.values))]
        for kind, pnl in exposures.items():
            heading = f"{title(kind)}\n{standard_move_text(kind)}"
            measures.append((Column.pnl(kind, heading), partial(Group.sum, values=pnl)))
        total = group_by(book, (*self.tags.tags, "id"))
        self.tree.show_groups(total, measures, lambda group: abs(group.sum(book.values)))
