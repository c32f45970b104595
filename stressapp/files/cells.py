"""Columns of text as numbers, whatever their decimal mark, grouping and signs."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from stressapp.common.arrays import Floats, Mask, Texts

_MISSING = frozenset(
    {
        "",
        ".",
        "..",
        "-",
        "--",
        "---",
        "–",
        "—",
        ":",
        "n/a",
        "#n/a",
        "na",
        "n.a.",
        "nan",
        "nat",
        "null",
        "none",
    }
    | {"nd", "nc", "#nv", "#n/a n/a", "<na>"}
)
_MONEY = r"(?:[A-Z]{0,2}\$|[€£¥₹₩]|[A-Z]{3}(?![A-Za-z]))"
_WRITTEN = re.compile(
    rf"(?P<open>\()?(?P<sign>[-+])? ?{_MONEY}? ?(?P<inner>[-+(])?(?P<digits>[\d.,][\d.,' ]*?)"
    rf"(?P<power>[eE][-+]?\d+)? ?(?:%|p|{_MONEY})?(?P<close>[-)])?%?",
    re.ASCII,
)
_FORMS = {
    mark: re.compile(
        rf"(\d*|[1-9]\d{{0,2}}(?:([{group}' ])\d{{2,3}}(?=\2))*[{group}' ]\d{{3}})(?:[{point}](\d*))?"
    )
    for mark, group, point in (("point", ",", "."), ("comma", ".", ","))
}
_UNGROUPED = str.maketrans("", "", ".,' ")
_WHOLE_DOLLARS = re.compile(r"[-+(]?[$£¥][1-9]\d{0,2},\d{3}\)?")
_THREE_DECIMALS = re.compile(r"[-+]?[1-9]\d{0,2}\.\d{3}")


class Numbers(NamedTuple):
    values: Floats
    bad: Mask
    """Neither a number nor a way to write that there is none. It includes the `unsure`."""
    unsure: Mask
    """Such as 1,234 with nothing to show the decimal mark."""


def is_missing(text: str) -> bool:
    return text.casefold() in _MISSING


@lru_cache(maxsize=4096)
def readings(text: str) -> tuple[float, float]:
    """With a decimal point and with a decimal comma. NaN where it cannot be read so."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("–", "-").replace("’", "'")
    match = _WRITTEN.fullmatch(text) if len(text) < 60 else None
    if not match:
        return math.nan, math.nan
    signs = "".join(match[part] or "" for part in ("open", "sign", "inner", "close"))
    if signs not in ("", "+", "-", "()"):
        return math.nan, math.nan

    def read(mark: str) -> float:
        form = _FORMS[mark].fullmatch(match["digits"])
        if not form or not (form[1] or form[3]):
            return math.nan
        value = float(f"{form[1].translate(_UNGROUPED)}.{form[3] or 0}{match['power'] or ''}")
        return (-value if signs in ("-", "()") else value) if math.isfinite(value) else math.nan

    return read("point"), read("comma")


def is_number(text: str) -> bool:
    return not all(map(math.isnan, readings(text)))


def marks_shown(cells: Iterable[str]) -> Counter[str]:
    """How many cells can be read with only a decimal point, and with only a decimal comma.

    Failing any, `$5,000` shows the point.
    """
    marked = [cell for cell in cells if "." in cell or "," in cell]
    pairs = map(readings, marked)
    shown = Counter("comma" if math.isnan(a) else "point" for a, b in pairs if math.isnan(a) != math.isnan(b))
    return shown or Counter("point" for cell in marked if _WHOLE_DOLLARS.fullmatch(cell))


def read_numbers(column: Texts, usual: str = "") -> Numbers:
    """The column's own cells settle its decimal mark, and failing that `usual`.

    That is `point`, `comma`, `either` where even 1.234 is in doubt, or blank where only 1,234 is.
    """
    codes, distinct = pd.factorize(column)
    values = _all_plain(distinct)
    values[np.isinf(values)] = np.nan
    odd = np.flatnonzero(np.isnan(values))
    bad, unsure = np.zeros((2, len(distinct)), dtype=bool)
    bad[odd] = [not is_missing(text) for text in distinct[odd]]
    if bad.any() or (usual in ("comma", "either") and any(map(_THREE_DECIMALS.fullmatch, distinct))):
        point, comma = np.array([readings(text) for text in distinct]).T
        points, commas = (np.isfinite(a) & np.isnan(b) for a, b in ((point, comma), (comma, point)))
        mark = "comma" if commas.sum() > points.sum() else "point" if points.any() else usual
        if mark not in ("point", "comma"):
            unsure = np.isfinite(point) & (point != comma) & (bad | (usual == "either"))
        written = bad | np.isfinite(values)
        values = np.where(unsure, np.nan, comma if mark == "comma" else point)
        bad = written & np.isnan(values)
    return Numbers(values[codes], bad[codes], unsure[codes])


def to_numbers(column: Texts) -> tuple[Floats, Mask]:
    """The numbers, and the cells that could not be read."""
    return read_numbers(column)[:2]


def plain(value: float) -> str:
    """Text that reads back as the same number in any program."""
    return "" if math.isnan(value) else repr(float(value) + 0.0).removesuffix(".0")


def has_commas(rows: Iterable[Iterable[object]]) -> bool:
    """Whether typed cells include text that may be a number with a comma."""
    return any(
        isinstance(cell, str) and "," in cell and re.search(r"\d,\d", cell) for row in rows for cell in row
    )


def among_commas(digits: str) -> str:
    """So that a true 1.234 does not pass for a thousand and more."""
    return digits + "0" * (digits[-4:-3] == "." and "e" not in digits)


def _all_plain(cells: Texts) -> Floats:
    """A clean column is converted in one call."""
    if "_" not in "".join(cells):
        with suppress(ValueError):
            return np.where(cells == "", "nan", cells).astype(float)
    return np.array([_plain(text) for text in cells], dtype=float)


def _plain(text: str) -> float:
    try:
        return float(text or "nan") if "_" not in text else math.nan
    except ValueError:
        return math.nan
