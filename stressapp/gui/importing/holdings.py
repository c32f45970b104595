"""The import dialog: a file of holdings beside what it is read as."""

from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd
from pydantic import ValidationError
from PySide6.QtWidgets import QWidget

from stressapp.common.errors import InputError
from stressapp.common.formatting import count, exact, title
from stressapp.files.grids.grid import Grid
from stressapp.files.holdings.mapping import Behaviour, Mapping, save_mapping
from stressapp.files.holdings.vocabulary import ROLES
from stressapp.gui import theme
from stressapp.gui.importing.behaviour import BehaviourForm
from stressapp.gui.importing.dialect import DialectChoices
from stressapp.gui.importing.verdicts import STATUS
from stressapp.gui.jobs import Job
from stressapp.gui.session import Session
from stressapp.gui.widgets.cards import Card, Sheet, Veil
from stressapp.gui.widgets.choices import Choice, Segments, Switch
from stressapp.gui.widgets.controls import Label, button, clear, column, row, scrolling
from stressapp.gui.widgets.fields import DateField, TextField
from stressapp.gui.widgets.tables import Column, Table
from stressapp.portfolio.positions import Portfolio
from stressapp.workspace.importing import DOUBTFUL, FINE, LEFT_OUT, Review, review

_ROLES = {"ignore": "Not read", "tag": "Tag"} | {
    r: title(r).replace("Fx", "FX") for r in ROLES if r not in ("ignore", "tag")
}
_READ_AS = (
    *(STATUS, Column("key", "Holding"), Column("type", "Type"), Column("quantity", "Quantity", exact)),
    *(Column("price", "Price", exact), Column("currency", "Currency"), Column("note", "Note")),
)
_MOST_COLUMNS = 150


class HoldingsSheet(Sheet):
    def __init__(
        self,
        parent: QWidget,
        session: Session,
        grids: list[Grid],
        name: str,
        mapping: Mapping,
        take: Callable[[Portfolio, Mapping], None],
    ) -> None:
        super().__init__(parent, f"Import {name}")
        self._session, self._grids, self._name, self._take, self.mapping = session, grids, name, take, mapping
        self.review: Review | None = None
        self._rows, self._key = pd.DataFrame(), ""
        self.roles: dict[str, Choice] = {}
        self.dialect, self.currency = DialectChoices(mapping), TextField("Currency", "Detect")
        self.date = DateField("Prices of", optional=True)
        self.sheet = Choice("Sheet", {"": "First with holdings"} | {g.sheet: g.sheet for g in grids})
        self.file, self.read_as = (
            Table("The file", wide=-1),
            Table("Read as", "Nothing needs a look.", wide=6),
        )
        self.view = Segments("Rows", {False: "All", True: "Needing a look"})
        self.behaviour, self.note = BehaviourForm(), Label("", "muted")
        self.remember, self.mapping_name = Switch("Remember this mapping"), TextField("Name of the mapping")
        self.status, self.apply = Label(), button("Import", self._apply, "primary")
        self._lay_out(len(grids) > 1)
        self.currency.set_value(mapping.currency)
        self.sheet.set_value(mapping.sheet if mapping.sheet in (g.sheet for g in grids) else "")
        self.mapping_name.set_value(mapping.name or name)
        self.remember.set_value(True)
        self.behaviour.proxy.suggest(session.workspace.market.factors.id)
        self._job: Job[Review] = Job(session.runner, self, self._show, self._refuse)
        self._veil = Veil(self.read_as, session.runner, self._job)
        self.dialect.edited.connect(lambda changes: self._change(**changes))
        self.currency.edited.connect(lambda code: self._change(currency=code))
        self.date.edited.connect(lambda day: self._change(date=day))
        self.sheet.edited.connect(lambda sheet: self._change(sheet=sheet, columns={}))
        self.view.edited.connect(self._show_rows)
        self.read_as.row_selected.connect(self._select)
        self.file.clicked.connect(lambda index: self._follow(int(self.file.rows.order[index.row()])))
        self.behaviour.edited.connect(self._behave)
        self._change(sheet=self.sheet.value)

    def _lay_out(self, several_sheets: bool) -> None:
        self.currency.setFixedWidth(9 * theme.GAP)
        self.mapping_name.setFixedWidth(25 * theme.GAP)
        settings = row(self.dialect, Label("Currency", "muted"), self.currency)
        for item in (
            Label("Prices of", "muted"),
            self.date,
            *[Label("Sheet", "muted"), self.sheet] * several_sheets,
        ):
            settings.addWidget(item)
        self.date.setFixedWidth(self.date.sizeHint().width())
        settings.addStretch(1)
        content = QWidget()
        self._form = column(on=content, gap=theme.GAP // 2)
        self._columns = Card("Columns", scrolling(content))
        self._columns.setFixedWidth(42 * theme.GAP)
        result = Card("Read as", self.read_as, self.note, self.behaviour)
        result.header.addWidget(self.view)
        tables = column(Card("The file", self.file), result)
        tables.setStretch(0, 2)
        tables.setStretch(1, 3)
        self.body.addLayout(settings)
        self.body.addLayout(row(self._columns, tables), 1)
        keep = Label("Remember as", "muted"), self.mapping_name, self.remember
        self.body.addLayout(row(self.status, None, *keep, button("Cancel", self.close), self.apply))
        self.resize(1220, 670)

    def _change(self, **changes: Any) -> None:
        try:
            self.mapping = mapping = self.mapping.edited(**changes)
        except ValidationError:
            self.currency.mark("Type a code such as USD")
            return
        grids = [grid for grid in self._grids if mapping.sheet in ("", grid.sheet)]
        name, workspace = self._name, self._session.workspace
        self.apply.setEnabled(False)
        self._job.start(lambda _: review(grids, name, mapping, workspace))

    def _refuse(self, problem: str) -> None:
        self._veil.say(problem)
        self.status.say("Nothing can be imported yet.", "loss")
        self.behaviour.setEnabled(False)

    def _show(self, found: Review) -> None:
        self.review, cells = found, found.table.cells.iloc[:, :_MOST_COLUMNS]
        self.file.show_frame(cells, [Column(heading, heading) for heading in cells.columns])
        self._show_roles(dict(list(found.roles.items())[:_MOST_COLUMNS]))
        if found.portfolio is None or found.rows is None:
            self._refuse(found.problem)
            return
        self._veil.say("")
        self.apply.setEnabled(True)
        self.date.setPlaceholderText(str(found.portfolio.date or "Today"))
        tally = Counter(found.rows["status"])
        words = " · ".join(f"{tally[each]:,} {each.lower()}" for each in (FINE, DOUBTFUL, LEFT_OUT))
        self.status.say(words, "caution" * bool(tally[DOUBTFUL] or tally[LEFT_OUT]))
        self._show_rows()

    def _show_roles(self, roles: dict[str, str]) -> None:
        self._columns.setVisible(bool(roles))
        if roles.keys() != self.roles.keys():
            clear(self._form)
            self.roles = {heading: Choice(heading, _ROLES) for heading in roles}
            for heading in sorted(roles, key=lambda h: (roles[h] == "ignore", roles[h] == "tag")):
                self.roles[heading].setFixedWidth(18 * theme.GAP)
                self.roles[heading].edited.connect(partial(self._assign, heading))
                self._form.addLayout(row(Label(heading), self.roles[heading]))
            self._form.addStretch(1)
        for heading, role in roles.items():
            self.roles[heading].set_value(role)

    def _assign(self, heading: str, role: str) -> None:
        """The column that had this role gives it up."""
        assert self.review
        now = self.review.roles | self.mapping.columns
        others = {h: "ignore" if r == role and role != "tag" else r for h, r in now.items()}
        self._change(columns=others | {heading: role})

    def _show_rows(self) -> None:
        if self.review and (rows := self.review.rows) is not None:
            rows = rows.reset_index(drop=True)
            self._rows = rows[rows["status"].isin((DOUBTFUL, LEFT_OUT))] if self.view.value else rows
            self.read_as.show_frame(self._rows, _READ_AS)
            self.behaviour.setEnabled(False)
            if len(self._rows):
                first = self._rows["key"] == self._key if self._key else self._rows["status"] == DOUBTFUL
                self.read_as.select_row(place := int(first.to_numpy().argmax()))
                self._select(place)

    def _select(self, place: int) -> None:
        chosen = self._rows.iloc[place].fillna("")
        self._key = chosen["key"]
        self.file.select_row(int(self._rows.index[place]))
        self.note.say(
            f"{self._key}: {chosen['note'] or 'set what it behaves like, if it is not what it seems'}"
        )
        self.behaviour.setEnabled(bool(self._key and self.roles))
        self.behaviour.set_value(self.mapping.holdings.get(self._key, Behaviour()))

    def _follow(self, line: int) -> None:
        if line in self._rows.index:
            self.read_as.select_row(self._rows.index.tolist().index(line))

    def _behave(self, behaviour: Behaviour) -> None:
        holdings = self.mapping.holdings | {self._key: behaviour}
        self._change(holdings={key: each for key, each in holdings.items() if each != Behaviour()})

    def _apply(self) -> None:
        self.apply.setFocus()  # a field that is being typed in gives up its text
        if self._job.pending or not self.review or (portfolio := self.review.portfolio) is None:
            return
        mapping = self.mapping.edited(name=self.mapping_name.value or self._name, columns=self.review.roles)
        self._session.tell(f"Imported {count(len(portfolio), 'position')}: {self.status.text()}")
        if self.remember.value and mapping.columns:
            try:
                save_mapping(mapping)
            except InputError as error:
                self._session.complain(f"The mapping was not saved. {error}")
        self._take(portfolio, mapping)
        self.close()
