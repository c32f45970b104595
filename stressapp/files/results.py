"""Results for other programs: JSON and CSV."""

import json
import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from stressapp.analysis.diagnostics import factor_levels
from stressapp.analysis.grouping import group_by
from stressapp.analysis.report import Report
from stressapp.analysis.stress import Stress
from stressapp.common.errors import Skipped

JSON_FORMAT = 1
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def to_json(content: dict[str, Any], warnings: Iterable[str], skipped: Iterable[Skipped]) -> str:
    """Every command's JSON has the same three keys around its own."""
    left_out = [{"what": item.what, "reason": item.reason} for item in skipped]
    whole = {"format": JSON_FORMAT, **content, "warnings": list(warnings), "skipped": left_out}
    return json.dumps(whole, allow_nan=False) + "\n"


def as_text(cell: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    return "'" + cell if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell


def unguarded(cell: str) -> str:
    """The reverse of `as_text`."""
    return cell[1:] if as_text(cell[1:]) == cell else cell


def to_csv(frame: pd.DataFrame) -> str:
    return str(frame.map(as_text).rename(columns=as_text).to_csv(index=False, lineterminator="\n"))


def report_content(report: Report, tags: tuple[str, ...] = ()) -> dict[str, Any]:
    book = report.book
    scenarios = [_scenario(stress) for stress in report.stresses]
    if tags:
        leaves = [group for group in group_by(book, tags).walk() if not group.below]
        for scenario, stress in zip(scenarios, report.stresses, strict=True):
            own = {column.name: report.measure(column, stress) for column in report.columns}
            scenario["by"] = [
                {
                    "tags": dict(zip(tags, g.path, strict=True)),
                    "value": g.sum(book.values),
                    "pnl": g.sum(stress.pnl),
                }
                | ({"columns": {name: or_null(of(g)) for name, of in own.items()}} if own else {})
                for g in leaves
            ]
    return {
        "date": book.snapshot.date.isoformat(),
        "currency": book.snapshot.currency,
        "value": book.value,
        "positions": dict(zip(book.ids, book.values.tolist(), strict=True)),
        "scenarios": scenarios,
        "breaches": [
            {"scenario": c.stress.name, "where": c.limit.where, "pnl": c.pnl, "limit": c.allowed}
            for c in report.checks
            if c.breached
        ],
    }


def factors_content(levels: pd.DataFrame) -> dict[str, dict[str, Any]]:
    """The factors that have a level, each with the entries that apply to it."""
    known = levels[np.isfinite(levels["base"])].drop(columns=["name", "type", "move"], errors="ignore")
    return {
        factor: {key: cell for key, cell in zip(known.columns, row, strict=True) if _applies(cell)}
        for factor, *row in known.itertuples()
    }


def or_null(value: float) -> float | None:
    """JSON has no NaN."""
    return float(value) if math.isfinite(value) else None


def defined(cells: Mapping[str, Any]) -> dict[str, Any]:
    return {k: or_null(v) if isinstance(v, float) else v for k, v in cells.items()}


def _applies(cell: Any) -> bool:
    return math.isfinite(cell) if isinstance(cell, float) else bool(cell)


def _scenario(stress: Stress) -> dict[str, Any]:
    book, resolved = stress.book, stress.resolved
    factors = [factors_content(factor_levels(stress, group)) for group in range(len(resolved.groups))]
    content = {
        "name": stress.name,
        "pnl": stress.total,
        "positions": dict(zip(book.ids, stress.pnl.tolist(), strict=True)),
        "by_risk_type": {kind: float(pnl.sum()) for kind, pnl in stress.by_risk_type.items()},
        "coverage": stress.coverage.shares,
        "factors": factors[0],
    }
    if len(factors) > 1:
        content["groups"] = [
            {"positions": book.ids[resolved.group_of == group].tolist(), "factors": levels}
            for group, levels in enumerate(factors)
        ]
    return content
