"""Fills in the fields of each of a broker's rows, by its type."""

import datetime as dt
import math
import re

from stressapp.engine.pricers.underlyings import ASSUMED_CURRENCY
from stressapp.files.cells import plain
from stressapp.files.history.naming import CURRENCIES
from stressapp.files.holdings import symbols
from stressapp.files.holdings.behaviour import behave
from stressapp.files.holdings.bonds import price_per_unit, read_bond
from stressapp.files.holdings.classifying import PENDING, share_doubt, type_of
from stressapp.files.holdings.currencies import Shown, currency_of, set_value_apart
from stressapp.files.holdings.holding import Holding
from stressapp.files.holdings.mapping import Mapping
from stressapp.files.holdings.reconciling import (
    check_listing,
    close,
    converted,
    doubt_currency_risk,
    reconcile,
    to_market_currency,
    why_no_position,
)
from stressapp.files.holdings.sides import apply_side
from stressapp.files.holdings.vocabulary import words
from stressapp.portfolio.types import COMMON_FIELDS, TYPES


class RowReader:
    def __init__(self, mapping: Mapping, today: dt.date, order: str) -> None:
        self._today, self._order, self._currency = today, order, mapping.currency
        self._types = {word.casefold(): kind for word, kind in mapping.types.items()}
        self._behaviours = {key.casefold(): each for key, each in mapping.holdings.items()}

    def read(self, row: Holding, shown: Shown) -> None:
        behaviour = self._behaviours.get(row.key.casefold())
        row.unwanted = bool(behaviour and behaviour.leave_out)
        apply_side(row)
        row.dropped = "you left it out" if row.unwanted else why_no_position(row)
        if row.dropped:
            return
        row.cells = dict(row.text, id=row["id"] or " ".join(row.key.split()).lstrip("-"))
        row.cells["currency"] = currency_of(row, shown, self._currency)
        option = symbols.option_in(row["symbol"], self._order) or symbols.option_in(row["name"], self._order)
        kind = row.cells["type"] = (
            (behaviour and behaviour.type) or self._types.get(row["type"].casefold()) or type_of(row, option)
        )
        follows = behaviour and (behaviour.proxy or behaviour.duration is not None)
        if follows and kind not in ("option", "future", "commodity"):
            if kind == "bond":
                price_per_unit(row)
            kind = row.cells["type"] = "equity"
        set_value_apart(row, shown)
        if kind == "cash":
            self._cash(row)
        elif kind in ("equity", "commodity"):
            if "GBX" in (self._currency, shown.price) and row["currency"] == "GBP":
                row.cells["currency"] = "GBX"
            self._share(row, warn=not behaviour)
        elif kind == "bond":
            read_bond(row, self._order)
        elif kind == "option":
            self._option(row, option)
        elif kind == "future":
            self._future(row)
        row.cells |= {role: plain(value) for role, value in row.numbers.items()}
        if behaviour:
            behave(row, behaviour)
        known = TYPES.get(row.cells["type"])
        # A share or an option takes the currency of its underlying, where the market has it.
        if not row.cells["currency"] and known and "currency" in known.required:
            row.cells["currency"], row.assumed = ASSUMED_CURRENCY, True
        kept = (*COMMON_FIELDS, *(known.fields if known else ("price",)))
        row.cells = {name: row.cells[name] for name in kept if row.cells.get(name)}

    def _cash(self, row: Holding) -> None:
        value, units = row.number("market_value"), row.number("quantity")
        if row.cells["currency"] == "GBX" and not row["currency"]:
            row.cells["currency"] = "GBP"  # only the prices are in pence
        own = row["market_currency"] or (row["symbol"] if row["symbol"] in CURRENCIES else "")
        if own and own != (row.cells["currency"] or ASSUMED_CURRENCY) and math.isfinite(units):
            row.cells["currency"] = own
        elif math.isfinite(value) and not (row["currency"] and converted(row, units, value)):
            row.numbers["quantity"] = value
            doubt_currency_risk(row)
        elif 0 < row.number("price") != 100 and not math.isfinite(value):
            row.numbers["quantity"] = units * row.number("price")
        if PENDING.search(words(row.key)):
            row.doubts.append("pending activity is read as cash")

    def _share(self, row: Holding, *, warn: bool) -> None:
        numbers, value = row.numbers, row.number("market_value")
        row.cells["underlying"] = row["underlying"] or row["symbol"].rstrip("*") or row["name"]
        if "price" not in numbers and not row["price"] and numbers.get("quantity"):
            numbers["price"] = round(value / numbers["quantity"], 10)
        if "quantity" not in numbers and not row["quantity"] and math.isfinite(value):
            numbers["quantity"] = value / (numbers.setdefault("price", 1.0) or math.nan)
            row.doubts.append("there is no quantity, so it is worked out from the value")
        worth = row.number("quantity") * row.number("price")
        pence = row.cells["currency"] in ("GBp", "GBX", "GBx")
        if pence or (row.cells["currency"] == "GBP" and value and close(worth / 100, value)):
            row.cells["currency"], numbers["price"] = "GBP", round(row.number("price") / 100, 10)
            numbers["market_value"] = value / 100 if pence and close(worth, value) else value
        elif value and close(worth / 100, value):
            numbers["price"] = round(numbers["price"] / 100, 10)
            row.doubts.append("its value shows that the price is per 100, or in cents; it is read as a share")
        reconcile(row, 1)
        to_market_currency(row)
        check_listing(row, pence=pence)
        if warn and (doubt := share_doubt(row)):
            row.doubts.append(doubt)

    def _option(self, row: Holding, option: symbols.Option | None) -> None:
        cells, numbers = row.cells, row.numbers
        right = words(row["option_type"])[:1] or "".join(
            re.findall(r"\b([cp])(?:all|ut)", words(row["type"]))
        )
        cells["option_type"] = {"c": "call", "p": "put"}.get(right, row["option_type"])
        if option:
            cells |= {name: cells.get(name) or str(term) for name, term in option._asdict().items()}
        cells["underlying"] = cells.get("underlying") or row["symbol"].partition(" ")[0]
        style = "european" if cells["underlying"] in symbols.EUROPEAN else "american"
        cells["exercise"] = row["exercise"] or (style if row["symbol"] or option else "")
        size, value = row.number("quantity"), row.number("market_value")
        if not row["multiplier"] and (row["symbol"] or option):
            implied = [
                m for m in (100, 1, 10, 1000) if value and close(size * row.number("price") * m, value)
            ]
            numbers["multiplier"] = (implied or [100])[0]
            if not implied and not option:
                row.doubts.append("no multiplier is given, so 100 is assumed")
            elif implied == [1] and option and size % 100:
                row.doubts.append("its value shows a multiplier of 1; the price may be that of a contract")
        if "price" not in numbers and not row["price"] and size and numbers.get("multiplier"):
            numbers["price"] = round(value / size / numbers["multiplier"], 10)
        reconcile(row, numbers.get("multiplier", 1))

    def _future(self, row: Holding) -> None:
        if terms := symbols.future_in(row["symbol"], self._today):
            row.cells |= {
                "underlying": row["underlying"] or terms.underlying,
                "maturity": row["maturity"] or str(terms.maturity),
            }
        row.cells["underlying"] = row.cells.get("underlying") or row["symbol"]
        size = row.number("quantity") * row.number("price")
        if not row["multiplier"] and size and math.isfinite(implied := row.number("notional_value") / size):
            row.numbers["multiplier"] = float(f"{abs(implied):.4g}")
        elif not row["multiplier"] and terms and terms.multiplier:
            row.numbers["multiplier"] = terms.multiplier
        elif not row["multiplier"] and row["symbol"]:
            row.doubts.append("no contract size is given, so 1 is assumed; set the multiplier")
