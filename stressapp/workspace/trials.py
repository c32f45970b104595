"""What-ifs on the positions: trial hedges, and portfolios side by side."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from stressapp.analysis.hedging import Hedging, best_quantity
from stressapp.analysis.report import Report
from stressapp.common.arrays import Floats
from stressapp.common.errors import InputError, Progress, no_progress
from stressapp.engine.book import Book
from stressapp.files.positions import rows_of, with_cells, with_rows
from stressapp.portfolio.combining import combine
from stressapp.portfolio.positions import Fault, Portfolio
from stressapp.workspace.cache import Cache
from stressapp.workspace.portfolios import OpenPortfolio
from stressapp.workspace.state import NO_HEDGES, Workspace


@dataclass(frozen=True, eq=False)
class Valuation:
    """Of one portfolio, by its own rows."""

    values: Floats
    """NaN where a position cannot be priced."""
    faults: Mapping[int, Fault]
    warnings: tuple[str, ...] = ()

    @classmethod
    def of(cls, book: Book, first: int, size: int) -> "Valuation":
        values = np.full(len(book.portfolio), np.nan)
        values[book.rows] = book.values
        faults = {row - first: fault for row, fault in book.faults.items() if first <= row < first + size}
        return cls(values[first : first + size], faults, (*book.portfolio.warnings, *book.warnings))

    @classmethod
    def none(cls, portfolio: Portfolio) -> "Valuation":
        return cls(np.full(len(portfolio), np.nan), portfolio.faults)

    @property
    def total(self) -> float:
        return float(np.nansum(self.values))


def valuation(workspace: Workspace, place: int) -> Valuation:
    """Of the open portfolio at that place, whether it is included or not."""
    opened = workspace.portfolios[place]
    if not opened.included:
        return Valuation.of(_pricing(workspace, opened.portfolio).book(), 0, len(opened.portfolio))
    first = sum(len(each.portfolio) for each in workspace.portfolios[:place] if each.included)
    return Valuation.of(workspace.book(), first, len(opened.portfolio))


def trial_value(workspace: Workspace, positions: Portfolio) -> Valuation:
    """Beside the portfolio, whose prices they may need."""
    book = _pricing(workspace, combine([workspace.portfolio, positions])).book()
    return Valuation.of(book, len(workspace.portfolio), len(positions))


def with_hedges_kept(workspace: Workspace) -> Workspace:
    """The hedges move into the first portfolio that is included."""
    cleared = replace(workspace, hedges=NO_HEDGES)
    for place, opened in enumerate(workspace.portfolios):
        if opened.included:
            hedged = with_rows(opened.portfolio, rows_of(workspace.hedges))
            return cleared.with_changed_portfolio(place, portfolio=hedged)
    return cleared.with_portfolios([*workspace.portfolios, OpenPortfolio(workspace.hedges)])


def hedging(workspace: Workspace, scenarios: Sequence[str] = (), progress: Progress = no_progress) -> Hedging:
    hedges = workspace.hedges
    both = _pricing(workspace, combine([workspace.portfolio, hedges])) if len(hedges) else workspace
    return Hedging(both.report(scenarios, progress), len(workspace.portfolio))


def best_size(workspace: Workspace, place: int, progress: Progress = no_progress) -> float:
    """The quantity of one hedge that makes the worst loss smallest, with the others as they are."""
    hedges, first = workspace.hedges, len(workspace.portfolio)
    sold = {**hedges.cells.iloc[place], "quantity": "-1"}
    trial = with_rows(with_cells(hedges, {place: {"quantity": "1"}}), [sold])
    report = hedging(replace(workspace, hedges=trial), progress=progress).report
    book, rows = report.book, (first + place, first + len(hedges))
    for row in rows:
        if row in book.faults:
            raise InputError(
                f"this hedge cannot be priced: {book.faults[row].column}: {book.faults[row].cause}"
            )
    if not report.stresses:
        raise InputError("no scenario could be run, so there is no loss to cut")
    long, short = (np.array([s.pnl[book.rows == row][0] for s in report.stresses]) for row in rows)
    return best_quantity(np.array([s.total for s in report.stresses]) - long - short, long, short)


def compare(workspace: Workspace, progress: Progress = no_progress) -> list[Report]:
    """Each open portfolio alone, on one date; then the included ones together, if there are several."""
    alone = [_pricing(workspace, opened.portfolio) for opened in workspace.portfolios]
    together = [workspace] * (sum(opened.included for opened in workspace.portfolios) > 1)
    return [replace(each, nav=None).report(progress=progress) for each in alone + together]


def _pricing(workspace: Workspace, portfolio: Portfolio) -> Workspace:
    """With a cache of its own, so that a trial does not push the real results out."""
    if portfolio is workspace.portfolio:
        return workspace
    return replace(workspace, portfolio=portfolio, date=workspace.book().snapshot.date, cache=Cache())
