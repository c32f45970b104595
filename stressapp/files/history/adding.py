"""Adds series to a market's folder. The folder changes only if the market that results can be read."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from stressapp.common.errors import InputError
from stressapp.common.tags import key_of
from stressapp.files.atomic import make_folder, read_bytes, write_atomically
from stressapp.files.dialect import DETECT, Dialect
from stressapp.files.factors import TO_PERCENT, factors_of
from stressapp.files.grids.containers import read_grids
from stressapp.files.history.checks import flaws
from stressapp.files.history.layout import dated
from stressapp.files.history.naming import Row, guesses
from stressapp.files.history.series import Series, series_in
from stressapp.files.markets import FACTORS_FILE, assemble, factor_table, read_parts, self_described
from stressapp.market.factors import PERCENT_TYPES
from stressapp.market.history import Market

UPDATES_FILE = "updates.csv"
PENCE = "pence"
"""A unit that only a series on its way in can have: it is stored in pounds."""


@dataclass(frozen=True, eq=False)
class Addition:
    series: Series
    row: Row
    """What it is. Of a factor that the market has, only the id and the unit count."""
    doubt: str = ""

    @property
    def notes(self) -> list[str]:
        return [self.doubt] * bool(self.doubt) + flaws(self.series, self.row)


def additions_of(found: Sequence[Series]) -> list[Addition]:
    pairs = zip(found, guesses(found), strict=True)
    return [Addition(series, guess.row, guess.doubt) for series, guess in pairs if len(series.values)]


def read_additions(path: Path, notes: list[str], dialect: Dialect = DETECT) -> list[Addition]:
    grids = dated(read_grids(path, dialect), notes)
    return [each for grid in grids for each in additions_of(series_in(grid, notes, dialect))]


def contents(folder: Path) -> tuple[list[Row], list[list[Series]]]:
    """The rows of its factors, and its history. A folder that does not exist yet is empty."""
    described, history = read_parts(folder, DETECT, []) if folder.exists() else (None, [])
    described = described or self_described(history, [])
    # In the one spelling that every dialect reads alike.
    cells = described.cells.rename(columns=lambda h: h if h.startswith("tag:") else key_of(h))
    return [{key: cell for key, cell in row.items() if cell} for row in cells.to_dict("records")], history


def add_history(folder: Path, additions: Sequence[Addition], start_from: Path | None = None) -> Market:
    """New quotes take the place of earlier additions on the same days. `start_from` fills an empty folder."""
    if folder.is_file():
        raise InputError(f"{folder}: history can be added to a folder, not to a single file")
    rows, history = contents(folder)
    updates = [series for found in history for series in found if series.source == UPDATES_FILE]
    history = [found for found in history if not any(series.source == UPDATES_FILE for series in found)]
    if start_from and not rows:
        rows, seeds = contents(start_from)
        updates += [each.series for each in _identified(rows, [a for s in seeds for a in additions_of(s)])]
    columns = {series.name: _column(series) for series in updates}
    for each in _identified(rows, additions):
        new, old = _column(each.series), columns.get(each.series.name)
        columns[each.series.name] = new if old is None else _spliced(old, new, each.row)
    merged = [
        Series(name, UPDATES_FILE, column.index.to_numpy().astype("datetime64[D]"), column.to_numpy())
        for name, column in columns.items()
    ]
    described = factor_table(rows)
    market = assemble(folder.resolve().name, described, [*history, merged], [])
    quotes = pd.DataFrame(columns).sort_index().rename_axis("date")
    _write_together(
        folder,
        {
            UPDATES_FILE: quotes.to_csv(lineterminator="\n", date_format="%Y-%m-%d"),
            FACTORS_FILE: described.cells.to_csv(index=False, lineterminator="\n"),
        },
    )
    return market


def _identified(rows: list[Row], additions: Sequence[Addition]) -> list[Addition]:
    """Each under its factor's id and in that factor's unit. New factors are added to `rows`."""
    factors, found = factors_of(factor_table(rows), [])[0], []
    by_id = {row["id"].casefold(): row for row in rows}
    for each in additions:
        name, unit = each.row["id"].strip(), each.row.get("unit", "")
        known = next(
            (p for p in map(factors.find, (name, *each.row.get("aliases", "").split("|"))) if p >= 0), -1
        )
        row = by_id.get((factors.id[known] if known >= 0 else name).casefold())
        if row is None:
            row = {key: cell for key, cell in each.row.items() if cell and key != "unit"} | {"id": name}
            if not row.get("type") or (row["type"] == "rate" and not row.get("currency")):
                raise InputError(
                    f"{each.series.name}: say what {'currency' if row.get('type') else 'type'} it is"
                )
            rows.append(by_id.setdefault(name.casefold(), row))
        elif each.row.get("download"):
            row["download"] = each.row["download"]
        kind = row["type"].casefold()
        for key in ("type", "pair", "currency"):
            if (
                not each.doubt
                and each.row.get(key, "").casefold() not in ("", row.get(key, "").casefold())
                and key in row
            ):
                raise InputError(f"{name}: the market has it with the {key} {row[key]}; choose another id")
        scale = 0.01 if unit == PENCE else 1.0
        if kind in PERCENT_TYPES:
            scale = TO_PERCENT.get(unit, 1) / TO_PERCENT.get(row.get("unit", "").casefold(), 1)
        values = each.series.values if scale == 1 else (each.series.values * scale).round(12)
        found.append(replace(each, series=replace(each.series, name=row["id"], values=values), row=row))
    return found


def _column(series: Series) -> pd.Series:
    ordered = series.ordered()
    return pd.Series(ordered.values, ordered.dates)


def _spliced(old: pd.Series, new: pd.Series, row: Row) -> pd.Series:
    """Each dividend and split restates adjusted closes, so older ones are rescaled to meet the new."""
    shared = old.index.intersection(new.index)
    if row["type"].casefold() == "equity" and len(shared) and old[shared[0]] > 0:
        old = old.where(old.index >= shared[0], old * new[shared[0]] / old[shared[0]])
    return new.combine_first(old)


def _write_together(folder: Path, files: dict[str, str]) -> None:
    make_folder(folder)
    spelled = {path.name.lower(): path for path in folder.iterdir()}
    before: dict[Path, bytes | None] = {}
    try:
        for name, text in files.items():
            path = spelled.get(name, folder / name)
            earlier = read_bytes(path) if path.exists() else None
            write_atomically(path, text)
            before[path] = earlier
    except BaseException:
        for path, earlier in before.items():
            with suppress(InputError, OSError):
                path.unlink() if earlier is None else write_atomically(path, earlier)
        raise
