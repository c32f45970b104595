"""A loan book, and the history of default rates that a logit model is fitted to."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from stressapp.analysis.search.irb import CLASSES
from stressapp.analysis.search.loans import Loans, Logit
from stressapp.analysis.search.macro_paths import MacroPath
from stressapp.common.arrays import Floats, Mask, map_distinct
from stressapp.common.errors import InputError
from stressapp.common.formatting import count, listing
from stressapp.common.tags import key_of
from stressapp.files.macro import DATE_NAMES, quarters_in
from stressapp.files.tables import Table, read_table

_USUAL_MATURITY = 2.5


def read_loans(path: Path) -> Loans:
    """`exposure`, `pd` and `lgd` (both in percent); optionally `maturity` in years, `class` and `sales`."""
    table, warnings = read_table(path, ("exposure", "ead", "pd", "lgd")), []
    exposure = _within(table, table.required("exposure", "ead"), 0, np.inf)
    pds, lgds = (_within(table, table.required(name), 0, 100) / 100 for name in ("pd", "lgd"))
    if not exposure.sum():
        raise InputError(f"{table.source}: no loan has an exposure")
    if 0 < lgds.max() <= 0.01:
        raise InputError(f"{table.source}: no LGD is above 1; write PD and LGD in percent, not as fractions")
    maturity, sales = (
        _within(table, column, 0, most, optional=True) if (column := table.heading(name)) else pds * np.nan
        for name, most in (("maturity", 200), ("sales", np.inf))
    )
    classes = np.full(len(exposure), CLASSES[0], dtype=object)
    if column := table.heading("class", "asset_class"):
        cells = table.text(column)
        classes = map_distinct(cells, lambda cell: key_of(cell) or CLASSES[0])
        _refuse(table, column, ~np.isin(classes, CLASSES), f"is none of {listing(CLASSES, len(CLASSES))}")
    if unclassed := int((table.text(column) == "").sum()) if column else len(classes):
        warnings.append(f"{table.source}: {count(unclassed, 'loan')} without a class counted as corporate")
    if undated := int((np.isnan(maturity) & np.isin(classes, CLASSES[:4])).sum()):
        warnings.append(
            f"{table.source}: {count(undated, 'loan')} without a maturity took {_USUAL_MATURITY} years"
        )
    maturity = np.where(np.isnan(maturity), _USUAL_MATURITY, maturity)
    return Loans(exposure, pds, lgds, maturity, classes, sales, tuple(warnings))


def fit_defaults(source: Path, path: MacroPath, variables: Sequence[str] = ()) -> Logit:
    """`pd` in percent, on the other columns or on `variables`, which the actual quarters may supply."""
    table = read_table(source)
    rate = table.required("pd", "default_rate")
    rates = _within(table, rate, 0, 100) / 100
    _refuse(table, rate, (rates == 0) | (rates == 1), "has no logit; a rate must lie between 0 and 100")
    others = [column for column in table.cells if column != rate and key_of(column) not in DATE_NAMES]
    if not (variables or others):
        raise InputError(f"{table.source} has only default rates, so name the variables that explain them")
    values = {}
    for name in variables or others:
        variable = path.variable(name)
        if column := table.heading(key_of(name), key_of(variable)):
            values[variable] = _within(table, column, -np.inf, np.inf)
        else:
            values[variable] = path.actual[variable].reindex(quarters_in(table)).to_numpy(float)
            dated = table.required(*DATE_NAMES)
            _refuse(
                table, dated, np.isnan(values[variable]), f"has no actual value of '{variable}' in the tables"
            )
    return Logit.fitted(rates, pd.DataFrame(values), table.source)


def _within(table: Table, column: str, low: float, high: float, *, optional: bool = False) -> Floats:
    numbers = table.only_numbers(column)
    if not optional and np.isnan(numbers).any():
        raise table.error(int(np.isnan(numbers).argmax()), column, "a number is needed")
    _refuse(table, column, numbers < low, f"is below {low:g}")
    _refuse(table, column, numbers > high, f"is above {high:g}")
    return numbers


def _refuse(table: Table, column: str, wrong: Mask, cause: str) -> None:
    if wrong.any():
        row = int(wrong.argmax())
        raise table.error(row, column, f"'{table.cells[column].iloc[row]}' {cause}")
