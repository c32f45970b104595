"""Scenarios as a plain table: a row a scenario and a column a factor, or a row a shock."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from stressapp.common.errors import InputError
from stressapp.common.tags import key_of
from stressapp.files.cells import is_missing, is_number, plain
from stressapp.files.dialect import DETECT, Dialect
from stressapp.files.exchange.carrying import AnyShock, Carried, flattened, library_of
from stressapp.files.grids.grid import Grid
from stressapp.files.libraries import written
from stressapp.files.results import as_text, unguarded
from stressapp.files.tables import HEAD, Table, table_in
from stressapp.market.factors import FACTOR_TYPES
from stressapp.scenario.library import Library
from stressapp.scenario.shocks import UNITS

_UNITS = {unit: unit for unit in UNITS} | {
    "%": "percent",
    "pct": "percent",
    "relative": "percent",
    "bps": "bp",
}
_UNITS |= {
    "abs": "absolute",
    "pp": "absolute",
    "pts": "absolute",
    "sigma": "sigmas",
    "σ": "sigmas",
    "sd": "sigmas",
}
_UNIT = re.compile(rf"(.*?)[\s_]*[(\[]?(?<![^\W\d_])({'|'.join(_UNITS)})[)\]]?|(.*)(%)", re.IGNORECASE)
_SAME = {"scenario_name": "scenario", "stress": "scenario", "risk_factor": "factor", "factor_id": "factor"}
_SAME |= dict.fromkeys(("size", "value", "shift", "change", "move", "shock_size"), "shock") | {
    "units": "unit"
}
_TEXTS = ("factor", "type", "parameter", "against", "on")
_LISTS = ("currency", "curve", "issuer")
_LONG = ("scenario", *_TEXTS[:3], *_LISTS, "tenor", "shock", "unit", *_TEXTS[3:], "predictive")
_TYPES = {name: name for name in FACTOR_TYPES} | {"equities": "equity", "commodities": "commodity"}
_TYPES |= {f"{name}s": name for name in ("rate", "spread", "vol")}
Shocks = dict[str, list[dict[str, Any]]]


def has_shocks(grid: Grid) -> bool:
    return any(_key(cell) == "scenario" for row in grid.cells[: HEAD // 10] for cell in row[:20])


def parse_shock_table(grid: Grid, name: str, carried: Carried, dialect: Dialect = DETECT) -> Library:
    table = table_in(grid, (*_LONG, *_SAME), dialect)
    carried.warnings += table.notes
    headings = {_key(heading): heading for heading in table.cells.columns}
    if not len(table.cells):
        raise InputError(f"{table.source}: there are no scenarios")
    first = headings.get("scenario", table.cells.columns[0])
    names = [unguarded(cell) for cell in table.text(first)]
    for row in (row for row, cell in enumerate(names) if not cell):
        raise table.error(row, first, "it is empty")
    shocks: Shocks = {label: [] for label in names}
    if headings.keys() & {"factor", "type", "parameter", "shock"}:
        _read_long(table, headings, names, shocks, carried)
    else:
        _read_wide(table, first, names, shocks, carried)
    return library_of(shocks, name, table.source)


def shock_table_text(library: Library, carried: Carried, *, wide: bool = False) -> str:
    rows: list[dict[str, str]] = []
    for name, shocks in flattened(library, carried):
        own = [{"scenario": name} | row for shock in shocks for row in _rows(shock)]
        if any(row.keys() & {"min_bp", "max_bp"} for row in own):
            carried.lose(name, "the format has no place for min_bp and max_bp")
        elif wide and not (
            all(_heading(row) for row in own) and len({_heading(row) for row in own}) == len(own)
        ):
            carried.lose(name, "a column for each factor cannot hold its shocks; the long form can")
        elif wide:
            rows.append({"scenario": name} | {_heading(row): row["shock"] for row in own})
        else:
            rows += own or [{"scenario": name}]
    used = dict.fromkeys(["scenario", *(key for row in rows for key in row)])
    frame = pd.DataFrame(
        rows, columns=[*(k for k in _LONG if k in used), *(k for k in used if k not in _LONG)]
    )
    for key in used:
        if key in ("scenario", "factor", *_LISTS) or key.startswith("tag:"):
            frame[key] = frame[key].map(as_text)
    return str(frame.rename(columns=as_text).to_csv(index=False, lineterminator="\n"))


def _key(heading: str) -> str:
    key = key_of(_split(heading)[0] if "(" in heading else heading)
    return _SAME.get(key, key)


def _split(text: str) -> tuple[str, str]:
    """What comes before a unit, and the unit."""
    match = _UNIT.fullmatch(text.replace("\uff08", "(").replace("\uff09", ")")) if len(text) < 200 else None
    if not match or not (before := (match[1] or match[3] or "").strip()):
        return text, ""
    return before, _UNITS[(match[2] or match[4]).casefold()]


def _sizes(table: Table, heading: str, units: list[str]) -> Iterator[tuple[int, str, float]]:
    """A cell's own unit comes before that of its row or column. None is ever guessed."""
    cells = table.text(heading)
    split = [_split(cell) for cell in cells]
    bare = table.cells.assign(**{heading: [text for text, _ in split]})
    values, bad = Table(table.source, bare, table.dialect, table.separator).numbers(heading)
    for row in np.flatnonzero(bad)[:1]:
        raise table.error(row, heading, f"'{cells[row]}' is not a number")
    for row in np.flatnonzero(np.isfinite(values)).tolist():
        if not (unit := split[row][1] or units[row]):
            cause = f"'{cells[row]}' has no unit; add %, bp, absolute, sigmas or level to it or its heading"
            raise table.error(row, heading, cause)
        yield row, unit, float(values[row])


def _read_wide(table: Table, first: str, names: list[str], shocks: Shocks, carried: Carried) -> None:
    if len(shocks) < len(names):
        row = next(row for row, name in enumerate(names) if name in names[:row])
        raise table.error(row, first, f"'{names[row]}' is there twice")
    for heading in table.cells.columns.drop(first):
        worded = not _split(heading)[1] and not any(
            is_number(_split(cell)[0]) for cell in table.text(heading)
        )
        if worded or key_of(heading) in ("description", "notes", "note", "comment", "source"):
            carried.warn(f"{table.source}: the column '{heading}' is not read")
            continue
        target, unit = _split(unguarded(heading))
        kind, _, currency = target.casefold().partition(" ")
        aim: dict[str, Any] = {"factor": target}
        if kind in _TYPES and re.fullmatch("([a-z]{3})?", currency):
            aim = {"type": _TYPES[kind]} | ({"currency": currency.upper()} if currency else {})
        for row, own, size in _sizes(table, heading, [unit] * len(names)):
            shocks[names[row]].append(aim | {own: size})


def _read_long(
    table: Table, headings: dict[str, str], names: list[str], shocks: Shocks, carried: Carried
) -> None:
    rows = [{_key(h): unguarded(c) for h, c in row.items() if c} for row in table.cells.to_dict("records")]
    for key in (key for key in headings if key not in (*_LONG, *UNITS) and not key.startswith("tag:")):
        carried.warn(f"{table.source}: the column '{headings[key]}' is not read")
    units = [row.get("unit", "").casefold() for row in rows]
    for place in (place for place, unit in enumerate(units) if unit and unit not in _UNITS):
        raise table.error(place, headings["unit"], f"'{units[place]}' is not one of {', '.join(UNITS)}")
    sizes: dict[int, tuple[str, float]] = {}
    profiles: dict[str, dict[str, float]] = {}
    for key in headings.keys() & {"shock", *UNITS}:
        own = [key if key in UNITS else _UNITS.get(unit) or _split(headings[key])[1] for unit in units]
        sizes |= {place: (unit, size) for place, unit, size in _sizes(table, headings[key], own)}
    for place, (name, row) in enumerate(zip(names, rows, strict=True)):
        aim: dict[str, Any] = {
            k: row[k] if k in ("factor", "against") else key_of(row[k]) for k in _TEXTS if k in row
        }
        aim |= {
            k: row[k].split("|") if aim.keys() & {"type", "parameter"} else row[k] for k in _LISTS if k in row
        }
        if "factor" in aim:  # beside a factor, these only describe it
            aim = {key: value for key, value in aim.items() if key not in ("type", *_LISTS)}
        elif "type" in aim:
            aim["type"] = _TYPES.get(aim["type"], aim["type"])
        if tags := {key[4:]: cell.split("|") for key, cell in row.items() if key.startswith("tag:")}:
            aim["tags"] = tags
        if not is_missing(flag := row.get("predictive", "").casefold()) and flag not in ("false", "no", "0"):
            aim["predictive"] = flag
        if place not in sizes:
            if aim and aim.get("parameter") != "default":
                raise table.error(place, headings.get("shock", "shock"), "it is empty")
            shocks[name] += [aim] * bool(aim)
            continue
        (unit, size), tenor = sizes[place], row.get("tenor")
        if not tenor:
            shocks[name].append(aim | {unit: size})
            continue
        # A curve's rows need not follow each other: a table may be sorted by tenor.
        which = repr((name, aim, unit))
        if which not in profiles or tenor in profiles[which]:
            profiles[which] = {}
            shocks[name].append(aim | {unit: profiles[which]})
        profiles[which][tenor] = size


def _rows(shock: AnyShock) -> list[dict[str, str]]:
    said = written(shock)
    said |= {f"tag:{key}": values for key, values in said.pop("tags", {}).items()}
    unit = next((unit for unit in UNITS if unit in said), "")
    size = said.pop(unit, None)
    aim = {
        key: "|".join(v) if isinstance(v, list) else str(v).lower() if v is True else str(v)
        for key, v in said.items()
    }
    if isinstance(size, dict):
        return [aim | {"tenor": tenor, "shock": plain(each), "unit": unit} for tenor, each in size.items()]
    return [aim if size is None else aim | {"shock": plain(size), "unit": unit}]


def _heading(row: dict[str, str]) -> str:
    """In the wide form, if the shock fits it."""
    aim = row.keys() - {"scenario", "shock", "unit"}
    return f"{row.get('factor') or row['type']} ({row['unit']})" if aim in ({"factor"}, {"type"}) else ""
