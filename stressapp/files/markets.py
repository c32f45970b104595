"""A folder of history tables, or one such table, as a market."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from stressapp.common.arrays import Floats
from stressapp.common.errors import InputError
from stressapp.common.formatting import listing
from stressapp.files.dialect import DETECT, Dialect
from stressapp.files.factors import COLUMNS, factors_of
from stressapp.files.grids.containers import TABLE_SUFFIXES, read_grids
from stressapp.files.grids.grid import Grid
from stressapp.files.history.checks import LARGEST, SMALLEST, flaws
from stressapp.files.history.layout import NoDates
from stressapp.files.history.naming import Row, guesses
from stressapp.files.history.series import Series, series_in
from stressapp.files.size_limits import check_shape
from stressapp.files.tables import Table, table_in
from stressapp.market.factors import CURVE_TYPES, Factors
from stressapp.market.history import Market

FACTORS_FILE = "factors.csv"


def read_market(path: Path, dialect: Dialect = DETECT) -> Market:
    """Without a table of factors, the series' names must say what they are."""
    if not path.exists():
        raise InputError(f"{path}: there is no such folder or file")
    warnings: list[str] = []
    described, history = read_parts(path, dialect, warnings)
    name = path.resolve().name if path.is_dir() else path.name.split(".")[0]
    lack = f"{path}: there is no {FACTORS_FILE}"
    return assemble(name, described or _recognised(history, warnings, lack), history, warnings)


def market_of(name: str, described: Table | None, history: Sequence[Table]) -> Market:
    warnings: list[str] = []
    factors = _named_in(described)
    grids = [
        Grid(t.source, np.vstack([t.cells.columns.to_numpy(object), t.cells]), np.r_[0, t.cells.index])
        for t in history
    ]
    found = [series_in(grid, warnings, known=lambda label: factors.find(label) >= 0) for grid in grids]
    lack = f"{name}: there is no table of factors"
    return assemble(name, described or _recognised(found, warnings, lack), found, warnings)


def _named_in(described: Table | None) -> Factors:
    return factors_of(described, [])[0] if described else Factors.of(np.array([], dtype=object))


def _recognised(history: Sequence[Sequence[Series]], warnings: list[str], lack: str) -> Table:
    described = self_described(history, warnings)
    if not len(described.cells):
        names = listing(series.name for found in history for series in found) or "no history"
        raise InputError(f"{lack} to say what the series are ({names})")
    return described


def read_parts(path: Path, dialect: Dialect, warnings: list[str]) -> tuple[Table | None, list[list[Series]]]:
    """The table of factors if there is one, and the series of each other table."""
    try:
        files = sorted(filter(_is_table, path.iterdir())) if path.is_dir() else [path]
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    dialect = dialect.model_copy(update={"sheet": ""})  # every sheet is history
    grids = [(file, grid) for file in files for grid in read_grids(file, dialect)]
    named = [g for file, g in grids if "factors" in (n.lower().split(".")[0] for n in (file.name, g.sheet))]
    named.sort(key=lambda grid: grid.source.lower() != FACTORS_FILE)
    described = table_in(named[0], COLUMNS, dialect) if named else None
    factors, history = _named_in(described), []
    for _, grid in grids:
        if grid not in named:
            try:
                history.append(series_in(grid, warnings, dialect, lambda label: factors.find(label) >= 0))
            except NoDates as error:
                # Notes beside the history are harmless, unless they were meant to be history.
                if len(grids) == 1 or any(factors.find(cell) >= 0 for cell in grid.cells[0]):
                    raise
                warnings.append(f"{error}, so it is not read")
    return described, history


def self_described(history: Sequence[Sequence[Series]], warnings: list[str]) -> Table:
    rows: dict[str, Row] = {}
    doubts: dict[str, list[str]] = {}
    for found in history:
        for series, guess in zip(found, guesses(found), strict=True):
            row = guess.row
            if len(series.values) and row["type"] and (row["type"] != "rate" or row.get("currency")):
                rows.setdefault(row["id"].casefold(), row)
                odd = [flaw for flaw in flaws(series, row) if "split" in flaw or "hundredfold" in flaw]
                for doubt in filter(None, (guess.doubt, *odd)):
                    doubts.setdefault(doubt, []).append(series.name)
    warnings += [f"{listing(names)}: {doubt}" for doubt, names in doubts.items()]
    return factor_table(list(rows.values()), "the list of well-known names")


def factor_table(rows: Sequence[Row], source: str = FACTORS_FILE) -> Table:
    """Overnight rates come last, since a currency's first curve is the one that discounts."""
    whole = {row.get("curve") for row in rows if row.get("tenor") != "1D"}
    rows = sorted(rows, key=lambda row: row.get("tenor") == "1D" and row.get("curve") not in whole)
    headings = list(dict.fromkeys(["id", "type", *(key for row in rows for key in row)]))
    cells = [[row.get(key, "") for key in headings] for row in rows]
    return Table(source, pd.DataFrame(cells, np.arange(len(rows)) + 2, headings, object))


def assemble(name: str, described: Table, history: Sequence[Sequence[Series]], warnings: list[str]) -> Market:
    factors, scale = factors_of(described, warnings)
    series, unused = [], []
    for found in history:
        places = [factors.find(each.name) for each in found]
        if min(places, default=0) < 0:
            guessed = (factors.find(guess.row["id"]) for guess in guesses(found))
            places = [own if own >= 0 else other for own, other in zip(places, guessed, strict=True)]
        for each, factor in zip(found, places, strict=True):
            if factor >= 0:
                values = each.values / scale[factor] if each.in_percent else each.values
                series.append((each.source, factor, each.dates, values))
            elif len(each.values):
                unused.append(each.name)
    if not any(len(days) for _, _, days, _ in series):
        raise InputError(f"market {name}: no history table has a quote of any factor in {described.source}")
    dates = np.unique(np.concatenate([days for _, _, days, _ in series]))
    check_shape(len(dates), len(factors), f"market {name}")
    quotes = np.full((len(dates), len(factors)), np.nan)
    for source, factor, days, values in series:
        rows = np.searchsorted(dates, days)
        earlier = quotes[rows, factor]
        quotes[rows, factor] = values
        clash = (quotes[rows, factor] != values) | (np.isfinite(earlier) & (earlier != values))
        if clash.any():
            where = f"{factors.id[factor]} has two different quotes on {listing(np.unique(days[clash]), 3)}"
            warnings.append(f"{source}: {where}; the last one read is used")
    quotes *= scale
    futures = factors.quote == "future"
    # Held as rates, so that a shock means the same on every node.
    quotes[:, futures] = 100 - quotes[:, futures]
    if unused:
        warnings.append(f"unused, as {described.source} does not describe them: {listing(unused)}")
    return Market(name, factors, dates, quotes, (*warnings, *_unit_warnings(factors, quotes)))


def _is_table(path: Path) -> bool:
    """Not hidden files, nor the locks that Excel leaves."""
    return (
        path.name.lower().endswith(TABLE_SUFFIXES)
        and not path.name.startswith((".", "~$"))
        and path.is_file()
    )


def _unit_warnings(factors: Factors, quotes: Floats) -> list[str]:
    largest = np.fmax.reduce(np.abs(quotes), axis=0)
    small = (factors.of_type("vol") & (largest < SMALLEST["vol"])) | (
        factors.of_type("spread") & (largest < SMALLEST["spread"])
    )
    for curve in set(factors.curve[factors.of_type("rate")]):
        small |= (factors.curve == curve) & (
            np.fmax.reduce(largest[factors.curve == curve]) < SMALLEST["rate"]
        )
    large = factors.of_type(*CURVE_TYPES) & (largest > LARGEST)
    return [
        f"{listing(factors.id[odd])}: read as percent, but looks like {unit}; if so, set unit to '{unit}'"
        for odd, unit in ((small, "decimal"), (large, "bp"))
        if odd.any()
    ]
