"""Numbers, dates and lists as users read them, the same in every front end."""

import datetime as dt
import math
from collections.abc import Iterable

MINUS = "−"
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def number(value: float, decimals: int = 0, *, signed: bool = False) -> str:
    """`−1,238,400`. A value that is not defined is blank, and a rounded zero has no sign."""
    if not math.isfinite(value):
        return ""
    digits = f"{abs(value):,.{decimals}f}"
    if not digits.strip("0.,"):
        return digits
    return (MINUS if value < 0 else "+" if signed else "") + digits


def significant(value: float, digits: int = 3, *, signed: bool = False) -> str:
    size = abs(float(f"{value:.{digits}g}"))
    decimals = digits - 1 - math.floor(math.log10(size)) if 0 < size < math.inf else 0
    return number(value, min(max(decimals, 0), 8), signed=signed)


def exact(value: float) -> str:
    """With all its digits, for what a user gave."""
    return f"{value:,.15g}".replace("-", MINUS)


def compact(value: float, *, signed: bool = False) -> str:
    """`−1.24 m`, for cards and charts."""
    for scale, suffix in ((1e12, "tn"), (1e9, "bn"), (1e6, "m"), (1e3, "k")):
        if abs(value) >= scale * 0.9995:
            return f"{significant(value / scale, signed=signed)} {suffix}"
    return number(value, 0 if abs(value) >= 10 or abs(value) < 0.005 else 2, signed=signed)


def percent(fraction: float, decimals: int = 1, *, signed: bool = False) -> str:
    digits = number(100 * fraction, decimals, signed=signed)
    return digits and digits + "%"


def share(fraction: float) -> str:
    """A whole percentage that never rounds a gap away."""
    if 1e-9 < fraction < 0.005:
        return "<1%"
    return ">99%" if 0.995 <= fraction < 1 - 1e-9 else percent(fraction, 0)


def day(date: dt.date) -> str:
    return f"{date.day} {_MONTHS[date.month - 1]} {date.year}"


def count(amount: int, noun: str) -> str:
    return f"{amount:,} {noun}{'' if amount == 1 else 's'}"


def listing(names: Iterable[object], most: int = 5) -> str:
    """`a, b, c and 4 more`."""
    items = list(names)
    shown = ", ".join(str(item) for item in items[:most])
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"


def title(key: str) -> str:
    """The heading for a tag, a field or a type of factor."""
    return {"fx": "FX", "id": "Id", "rate": "Rates"}.get(key) or key.replace("_", " ").capitalize()
