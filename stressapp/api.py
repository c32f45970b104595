"""The Python API: pandas objects in and out."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from stressapp.analysis.diagnostics import factor_levels
from stressapp.analysis.report import Report
from stressapp.common.errors import InputError
from stressapp.files.holdings.sections import Layout
from stressapp.files.markets import market_of, read_market
from stressapp.files.portfolios import import_layout
from stressapp.files.tables import Table, table_of
from stressapp.workspace import Workspace

__all__ = ["InputError", "Result", "run"]

_File = str | PathLike[str]


class Result:
    """What `run` found. Money is in the reporting currency, and a loss is negative."""

    def __init__(self, report: Report) -> None:
        self._report, self._book = report, report.book

    @property
    def date(self) -> dt.date:
        return self._book.snapshot.date

    @property
    def currency(self) -> str:
        return self._book.snapshot.currency

    @property
    def value(self) -> float:
        """Of the positions that could be priced."""
        return self._book.value

    @property
    def values(self) -> pd.Series:
        """Today's value by position id."""
        return pd.Series(self._book.values, pd.Index(self._book.ids, name="id"), name="value", copy=True)

    @property
    def pnl(self) -> pd.DataFrame:
        """Positions × scenarios."""
        return pd.DataFrame({stress.name: stress.pnl for stress in self._report.stresses}, self.values.index)

    @property
    def summary(self) -> pd.DataFrame:
        """By scenario: `pnl`, `stressed_value`, and `percent` and `coverage` in percent."""
        return self._report.summary()

    @property
    def by_risk_type(self) -> pd.DataFrame:
        """Scenarios × types of factor, with `cross` for the rest. A row adds up to its scenario's P&L."""
        rows = [{kind: pnl.sum() for kind, pnl in s.by_risk_type.items()} for s in self._report.stresses]
        return pd.DataFrame(rows, self.summary.index).fillna(0.0)

    @property
    def coverage(self) -> pd.DataFrame:
        """Scenarios × where moves came from, as fractions of the exposure."""
        return pd.DataFrame([stress.coverage.shares for stress in self._report.stresses], self.summary.index)

    @property
    def skipped(self) -> pd.DataFrame:
        """The positions and scenarios that were left out: `what` and `reason`."""
        return pd.DataFrame([(s.what, s.reason) for s in self._report.skipped], columns=["what", "reason"])

    @property
    def warnings(self) -> list[str]:
        return list(self._report.warnings)

    def by(self, *tags: str) -> pd.DataFrame:
        """A row per scenario and group, with `value`, `stressed_value` and `pnl`."""
        return self._report.by(tags)

    def factors(self, scenario: str) -> pd.DataFrame:
        """Each factor's level before and after, and where its move came from."""
        return factor_levels(self._report.stress(scenario)).dropna(subset="base")


def run(
    portfolio: _File | pd.DataFrame | None = None,
    market: _File | pd.DataFrame | None = None,
    library: _File | Sequence[_File] = (),
    *,
    factors: pd.DataFrame | None = None,
    scenarios: str | Sequence[str] = (),
    date: dt.date | str | None = None,
    currency: str = "USD",
) -> Result:
    """Reprice a portfolio under scenarios, with the defaults of `stressapp run`.

    `portfolio` is a file, or a data frame with the same columns. `market` is a folder, or a data frame
    of history indexed by date. `factors` describes its columns as `factors.csv` would; without it, their
    names must be well known.
    Raises `InputError` for input that cannot be used at all.
    """
    paths = [Path(path) for path in ([library] if isinstance(library, str | PathLike) else library)]
    if isinstance(portfolio, pd.DataFrame):
        positions = import_layout(Layout(_table(portfolio, "portfolio")), "portfolio").portfolio
        workspace = Workspace.open(libraries=paths).with_portfolio(positions)
    else:
        workspace = Workspace.open(None if portfolio is None else Path(portfolio), libraries=paths)
    if factors is not None and not isinstance(market, pd.DataFrame):
        raise InputError("`factors` goes with a data frame of history as `market`")
    if isinstance(market, pd.DataFrame):
        dated = any(str(name).casefold() == "date" for name in market.columns)
        history = table_of(market if dated else market.rename_axis("date").reset_index(), "market")
        described = None if factors is None else _table(factors, "factors")
        workspace = workspace.with_market(market_of("market", described, [history]))
    elif market is not None:
        workspace = workspace.with_market(read_market(Path(market)), Path(market))
    try:
        day = None if date is None else np.datetime64(str(date)[:10], "D").item()
    except ValueError:
        raise InputError(f"'{date}' is not a date such as 2022-12-28") from None
    workspace = replace(workspace, date=day, currency=currency.upper(), with_builtin=not paths)
    return Result(workspace.report([scenarios] if isinstance(scenarios, str) else scenarios))


def _table(frame: pd.DataFrame, source: str) -> Table:
    return table_of(frame.reset_index() if frame.index.name == "id" and "id" not in frame else frame, source)
