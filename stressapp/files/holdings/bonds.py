"""The terms of a broker's bond, from its columns, its description and its value."""

import math
import re

from stressapp.files import dates
from stressapp.files.holdings import symbols
from stressapp.files.holdings.holding import Holding
from stressapp.files.holdings.reconciling import WITH_ACCRUED, close, reconcile, to_market_currency
from stressapp.files.holdings.vocabulary import words

_GOVERNMENT = re.compile(
    r"\b(treasury|treas|t bill|t note|ust|gilt|ukt|bund|dbr|bundes(rep|anl|obl)\w*|jgb)\b"
)
_OF_GOVERNMENTS = re.compile(r"\b(treasury|treasuries|gilts?|govt|government bonds?|staatsanleihen?)\b")
_NEAR_25 = 15, 30
_TERMS = re.compile(r"\s(\d|(sr|senior|sub|notes?|nts?|bonds?|mtn|cd|due|cpn)\b).*", re.IGNORECASE)


def read_bond(row: Holding, order: str) -> None:
    name, numbers, cells = row.description, row.numbers, row.cells
    if cells["currency"] == "GBX":
        cells["currency"] = "GBP"  # pence a pound of face are pounds per 100
    if not row["maturity"] and (found := dates.dates_in(name)):
        local = "mdy" if symbols.is_cusip(row["symbol"]) else "dmy" * (cells["currency"] == "GBP")
        cells["maturity"] = _latest(found, order or local)
    if not row["coupon"]:
        # The rate in a bill's name is its yield.
        coupon = 0.0 if re.search(r"\bbills?$", words(row["type"])) else symbols.coupon_in(name)
        if coupon is None:
            row.doubts.append("no coupon is given, so it is read as a zero-coupon bond")
        numbers["coupon"] = coupon or 0.0
    _name_issuer(row)
    if re.search(r"\b(tips|infl\w*|frn|float\w*|callable|conv\w*|u?mbs|pool)\b", words(name)):
        row.doubts.append("it is read as a plain fixed-rate bond, which its name suggests it is not")
    _price_per_100(row)
    if "price" not in numbers and not (cells.get("risk_free") or row["price"] or row["spread_curve"]):
        row.doubts.append("it has no price, so it is valued without a credit spread")
    reconcile(row, 0.01, WITH_ACCRUED)
    to_market_currency(row, "quantity")


def price_per_unit(row: Holding) -> None:
    """For a bond that is to be held as units of something else."""
    if row.cells["currency"] == "GBX":
        row.cells["currency"] = "GBP"
    _price_per_100(row)
    if "price" in row.numbers:
        row.numbers["price"] = round(row.numbers["price"] / 100, 12)


def _name_issuer(row: Holding) -> None:
    """Without one, no widening of spreads would reach a company's bond."""
    name, classed = row.description, words(f"{row['type']} {row.section} {row.context}")
    government = _GOVERNMENT.search(words(name)) or _OF_GOVERNMENTS.search(classed)
    government = government or re.match("(US)?912", row["symbol"])
    if not government and (government := re.match(r"T \d", name)):
        row.doubts.append("T is taken for the US Treasury, not for AT&T")
    if government:
        row.cells |= {"risk_free": row["risk_free"] or "true", "day_count": row["day_count"] or "ACT/ACT"}
    elif row["name"] or " " in name:
        row.cells["issuer"] = row["issuer"] or _TERMS.sub("", name)


def _latest(found: list[str], order: str) -> str:
    """A description may give the date of issue too. One that can be read two ways stays as it is."""
    days = []
    for text in found:
        first, second = dates.readings(text)
        if first and second and first != second and not order:
            return text
        days.append(str((second or first) if order == "mdy" else (first or second)))
    return max(days)


def _price_per_100(row: Holding) -> None:
    numbers, value, face = row.numbers, row.number("market_value"), row.number("quantity")
    if ticks := symbols.THIRTY_SECONDS.fullmatch(row["price"]):
        numbers["price"] = int(ticks[1]) + (int(ticks[2]) + int(ticks[3].replace("+", "4") or 0) / 8) / 32
    if "price" not in numbers and not row["price"] and face and math.isfinite(value / face):
        numbers["price"] = round(100 * value / face, 10)
    # Some files count bonds of 100 or 1,000, or price one unit of face.
    worth = face * row.number("price") / 100
    for scale in (100, 1000):
        if value and close(worth * scale, value, WITH_ACCRUED):
            per = 0.01 if row.number("price") < 3 else 10 if row.number("price") > 300 else 1
            if scale == 100 and _NEAR_25[0] < row.number("price") < _NEAR_25[1]:
                per = 0.25
                row.doubts.append("it is read as notes of 25 each, by its price")
            numbers["price"], numbers["quantity"] = round(numbers["price"] / per, 10), face * scale * per
