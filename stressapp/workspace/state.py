"""Everything that is open, as one immutable value: an edit makes a new one."""

import datetime as dt
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

import numpy as np

from stressapp.analysis.columns import OwnColumn
from stressapp.analysis.limits import Limit
from stressapp.analysis.report import Report
from stressapp.analysis.risk.settings import BidAsk, VarSettings
from stressapp.analysis.stress import Stress
from stressapp.common.errors import InputError, Progress, Skipped, no_progress
from stressapp.common.formatting import day, listing
from stressapp.engine.blocks import Cluster
from stressapp.engine.book import Book, compile_at_last_date, compile_book
from stressapp.files import builtin
from stressapp.files.holdings.mapping import GUESS, Mapping
from stressapp.files.markets import read_market
from stressapp.files.portfolios import read_portfolio
from stressapp.files.positions import portfolio_from
from stressapp.files.risk.settings import BankSettings
from stressapp.files.workspaces import SECTIONS, MacroSettings, Proxy, WorkspaceFile
from stressapp.market.estimation import Estimation
from stressapp.market.history import Market
from stressapp.market.snapshot import Snapshot
from stressapp.portfolio.combining import combine
from stressapp.portfolio.positions import Portfolio, without_expired
from stressapp.scenario.library import Entry, Library, choose, entries
from stressapp.workspace.cache import Cache
from stressapp.workspace.libraries import OpenLibrary
from stressapp.workspace.portfolios import OpenPortfolio, Stored
from stressapp.workspace.proxies import proxied_book, proxied_market

NO_HEDGES = portfolio_from([], "Trial hedges")


@dataclass(frozen=True)
class Missing:
    """A file that a workspace names but could not read. Saving keeps its place."""

    role: Literal["portfolio", "library", "market"]
    path: Path
    reason: str


@dataclass(frozen=True, eq=False)
class Workspace:
    portfolio: Portfolio
    """What is priced: those of `portfolios` that are included, together."""
    portfolios: tuple[OpenPortfolio, ...] = ()
    is_sample: bool = False
    """Only the sample may use its made-up quotes and its library of examples."""
    own_market: Market | None = None
    market_path: Path | None = None
    own_libraries: tuple[OpenLibrary, ...] = ()
    with_builtin: bool = True
    date: dt.date | None = None
    currency: str = "USD"
    estimation: Estimation = field(default_factory=Estimation)
    var: VarSettings = field(default_factory=VarSettings)
    bid_ask: BidAsk = field(default_factory=BidAsk)
    irrbb: BankSettings = field(default_factory=BankSettings)
    macro: MacroSettings = field(default_factory=MacroSettings)
    loss_limit: float | None = None
    nav: float | None = None
    limits: tuple[Limit, ...] = ()
    columns: tuple[OwnColumn, ...] = ()
    proxies: tuple[Proxy, ...] = ()
    hedges: Portfolio = NO_HEDGES
    """On trial: no result holds them but the comparison of before and after."""
    missing: tuple[Missing, ...] = ()
    stored: Stored[WorkspaceFile] = field(default_factory=Stored)
    cluster: Cluster | None = None
    cache: Cache = field(default_factory=Cache)

    def __post_init__(self) -> None:
        if not self.portfolios and len(self.portfolio):
            object.__setattr__(self, "portfolios", (OpenPortfolio(self.portfolio),))

    @classmethod
    def open(
        cls,
        portfolio: Path | None = None,
        market: Path | None = None,
        libraries: Sequence[Path] = (),
        mapping: Mapping = GUESS,
    ) -> "Workspace":
        """Whatever is not given is built in."""
        if portfolio:
            workspace = cls(NO_HEDGES).with_portfolio(read_portfolio(portfolio, mapping), portfolio, mapping)
        else:
            workspace = cls(builtin.sample_portfolio(), is_sample=True)
        for path in libraries:
            workspace = workspace.with_library(OpenLibrary.read(path))
        return workspace.with_market(read_market(market, mapping), market) if market else workspace

    def with_portfolio(
        self, portfolio: Portfolio, path: Path | None = None, mapping: Mapping = GUESS
    ) -> "Workspace":
        """In place of all that are open. The date and net asset value belonged to the old ones."""
        kept = self._leaving_sample() if self.is_sample else self
        fresh = replace(kept, is_sample=False, date=None, nav=None, missing=self._missing_but("portfolio"))
        return fresh.with_portfolios([OpenPortfolio.of(portfolio, path, mapping)])

    def with_another_portfolio(self, portfolio: Portfolio, path: Path) -> "Workspace":
        """Beside those that are open, but for the sample, whose made-up market must not serve it."""
        if self.is_sample:
            return self.with_portfolio(portfolio, path)
        others = [each for each in self.portfolios if each.path != path.resolve()]
        if any(each.portfolio.name == portfolio.name for each in others):
            portfolio = replace(portfolio, name=f"{portfolio.name} ({len(others) + 1})")
        found = replace(self, missing=tuple(each for each in self.missing if each.path != path.resolve()))
        return found.with_portfolios([*others, OpenPortfolio.of(portfolio, path)])

    def with_portfolios(self, portfolios: Sequence[OpenPortfolio]) -> "Workspace":
        included = [each.portfolio for each in portfolios if each.included]
        priced = combine(included) if included else portfolio_from([], "No portfolio")
        return replace(self, portfolio=priced, portfolios=tuple(portfolios))

    def with_changed_portfolio(self, place: int, **changes: Any) -> "Workspace":
        """`changes` are fields of the `OpenPortfolio` at that place."""
        portfolios = list(self.portfolios)
        portfolios[place] = replace(portfolios[place], **changes)
        return self.with_portfolios(portfolios)

    def with_market(self, market: Market | None, path: Path | None = None) -> "Workspace":
        found = path.resolve() if path else None
        return replace(self, own_market=market, market_path=found, missing=self._missing_but("market"))

    def with_library(self, opened: OpenLibrary) -> "Workspace":
        """Takes the place of one opened from the same file."""
        others = (item for item in self.own_libraries if opened.path is None or item.path != opened.path)
        missing = tuple(each for each in self.missing if each.path != opened.path)
        return replace(self, own_libraries=(*others, opened), missing=missing)

    @property
    def market(self) -> Market:
        market = self.own_market or (builtin.sample_market() if self.is_sample else builtin.builtin_market())
        return proxied_market(market, self.proxies) if self.proxies else market

    @property
    def builtin_libraries(self) -> tuple[Library, ...]:
        examples = (builtin.sample_library(),) if self.is_sample and not self.own_market else ()
        return (*examples, *builtin.builtin_libraries()) if self.with_builtin else ()

    @property
    def libraries(self) -> tuple[Library, ...]:
        return (*(item.library for item in self.own_libraries), *self.builtin_libraries)

    def book(self) -> Book:
        """Compiled on first use. Raises `InputError` if the date or currency does not fit the market."""
        for each in self.missing:
            if each.role == "market":  # the built-in one would give other numbers that look right
                raise InputError(f"{each.reason}. Open the market again, or choose the built-in one.")
        return self.cache.book((self.portfolio, self.market, self.date, self.currency), self._compile)

    def stress(self, wanted: Sequence[Entry], progress: Progress = no_progress) -> list[Stress | Skipped]:
        """Any scenarios, open or not, on this workspace's book."""
        if not len(self.book()):
            return [Skipped(f"scenario {entry.label}", "no position can be priced") for entry in wanted]
        return self.cache.results(self.book(), wanted, self.estimation, progress)

    def report(self, scenarios: Sequence[str] = (), progress: Progress = no_progress) -> Report:
        """The named scenarios, or all that are open."""
        available = entries(self.libraries)
        answers = self.stress(choose(available, scenarios) if scenarios else available, progress)
        lost = [part for each in self.own_libraries for part in each.carried.lost]
        return Report(
            self.book(),
            tuple(answer for answer in answers if isinstance(answer, Stress)),
            (*(answer for answer in answers if isinstance(answer, Skipped)), *lost),
            self.warnings(),
            self.nav,
            self.loss_limit,
            self.limits,
            self.columns,
        )

    def warnings(self) -> tuple[str, ...]:
        missing = (f"the {each.role} is not open: {each.reason}" for each in self.missing)
        carried = (warning for each in self.own_libraries for warning in each.carried.warnings)
        inputs = *self.portfolio.warnings, *self.market.warnings, *self.book().warnings
        return (*missing, *self._lost_files(), *carried, *inputs)

    def _lost_files(self) -> Iterator[str]:
        """Those of the settings, which are read only by what needs them, and so stop nothing else."""
        for section, roles in SECTIONS.items():
            for key, role in roles.items():
                named = getattr(getattr(self, section), key)
                for file in filter(None, [named] if isinstance(named, str) else named):
                    if not os.path.exists(file):  # noqa: PTH110 (which, unlike a path's, never raises)
                        yield f"{role} is missing: {file}"

    def _leaving_sample(self) -> "Workspace":
        """Without the settings that are about its factors or its size."""
        var = self.var.edited(baskets=(), index="", factors=(), swap_curves=(), since=None, other_charges=0)
        emptied = replace(self, loss_limit=None, limits=(), hedges=NO_HEDGES, proxies=())
        return replace(emptied, var=var, irrbb=self.irrbb.edited(tier1=None))

    def _missing_but(self, role: str) -> tuple[Missing, ...]:
        return tuple(each for each in self.missing if each.role != role)

    def _compile(self) -> Book:
        market, portfolio, date = self.market, self.portfolio, self.date
        if not date and not self.own_market and np.isfinite(portfolio.fields["price"]).any():
            date = portfolio.date or dt.date.today()
        if date and np.datetime64(date) < market.dates[0]:
            raise InputError(f"the market starts on {day(market.dates[0].item())}, after the valuation date")
        if date:
            book = compile_book(without_expired(portfolio, date), Snapshot.of(market, date, self.currency))
        else:
            book = compile_at_last_date(portfolio, market, self.currency)
            if (alive := without_expired(portfolio, book.snapshot.date)) is not portfolio:
                book = compile_book(alive, Snapshot.of(market, book.snapshot.date, self.currency))
        known = book.snapshot.fx.currencies
        if not len(book) and known and self.currency not in known:
            raise InputError(
                f"the market has no exchange rate for {self.currency}; it has {listing(known, 12)}"
            )
        book = replace(book, cluster=self.cluster) if self.cluster else book
        return proxied_book(book, self.proxies) if self.proxies else book
