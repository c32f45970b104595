"""What looks wrong in a series, before it joins a market."""

import numpy as np

from stressapp.common.formatting import count, listing
from stressapp.files.factors import TO_PERCENT
from stressapp.files.history.naming import Row
from stressapp.files.history.series import Series
from stressapp.market.factors import CURVE_TYPES

_SPLITS = np.array([1.5, 2, 3, 4, 5, 6, 7, 8, 10, 15, 20, 25, 50])
_STALE_RUN = 10
SMALLEST = {"vol": 1.5, "spread": 0.05, "rate": 0.15}
LARGEST = 60
"""In percent. A series that never reaches the one, or passes the other, may be in another unit."""


def flaws(series: Series, row: Row) -> list[str]:
    found, kind = [], row.get("type", "")
    days, times = np.unique(series.dates, return_counts=True)
    if (times > 1).any():
        found.append(f"more than one quote on {listing(days[times > 1], 3)}; the last is used")
    values = series.ordered().values
    if not len(values):
        return found
    ends = np.flatnonzero(np.r_[True, np.diff(values) != 0, True])
    longest = int(np.argmax(np.diff(ends)))
    if (run := int(np.diff(ends)[longest])) >= _STALE_RUN and kind != "macro":
        found.append(f"unchanged for {count(run, 'quote')} from {days[ends[longest]]}, which may be stale")
    if kind in ("equity", "fx", "commodity") and (values > 0).all():
        steps = np.diff(np.log(values))
        for place in np.flatnonzero(np.abs(steps) > 0.39)[:3]:
            size, day = abs(steps[place]), days[place + 1]
            ratio = _SPLITS[np.argmin(np.abs(np.log(_SPLITS) - size))]
            if abs(size - np.log(100)) < 0.15:
                found.append(f"a hundredfold step on {day}, as if the unit changed")
            elif kind == "equity" and abs(size - np.log(ratio)) < (0.015 if ratio < 2 else 0.06):
                split = f"{ratio:g}-for-1" if steps[place] < 0 else f"1-for-{ratio:g}"
                found.append(f"a likely {split} split on {day}; use adjusted closes")
    elif kind in ("equity", "fx", "vol") and (values <= 0).any():
        found.append(f"zero or below on {listing(days[values <= 0], 3)}")
    unit = row.get("unit") or "percent"
    largest = np.abs(values).max() * TO_PERCENT.get(unit, 1)
    if largest < SMALLEST.get(kind, 0):
        found.append(
            f"read as {unit}, but so small that it may be in {'percent' if unit == 'bp' else 'decimals'}"
        )
    elif kind in CURVE_TYPES and largest > LARGEST:
        found.append(
            f"read as {unit}, but so large that it may be in {'percent' if unit == 'decimal' else 'bp'}"
        )
    return found
