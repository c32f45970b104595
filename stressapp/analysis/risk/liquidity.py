"""The bid/ask cost of closing out a book's risk, after Grandet (2011)."""

import math

import numpy as np
import pandas as pd

from stressapp.analysis.risk.greeks import BP, deltas
from stressapp.analysis.risk.parts import Groups
from stressapp.analysis.risk.settings import ASSUMED_SPREADS, BidAsk
from stressapp.analysis.stress import Stress, move_columns
from stressapp.common.arrays import Floats, texts
from stressapp.common.errors import InputError
from stressapp.engine.book import Book
from stressapp.market.factors import CURVE_TYPES


def closing_costs(book: Book, terms: BidAsk, stress: Stress | None = None) -> pd.DataFrame:
    """A row for each netting set: one curve or one other factor, within one type of issuer."""
    factors, fields = book.snapshot.factors, book.portfolio.fields
    today = _spreads(book, terms)
    moved = np.abs(move_columns(stress.resolved)).max(axis=1) if stress else 0
    stressed = today * terms.widen + moved * terms.per_move / 100

    credit = (book.tags["issuer"] != "") | (fields["spread_curve"][book.rows] != "")
    issuer = np.where(credit & ~fields["risk_free"][book.rows], "Corporate", "Government").astype(object)
    issuer = np.where(book.tags["issuer_type"] != "", book.tags["issuer_type"], issuer)
    is_bond = np.isin(book.tags["type"], ("bond", "frn", "inflation_bond", "callable_bond", "convertible"))
    kinds, names = pd.factorize(np.where(is_bond, issuer, ""))
    slopes = deltas(book).tocoo()
    # Only along a curve does a bond trade apart: its currency nets with all the rest.
    apart = factors.of_type(*CURVE_TYPES)[slopes.col]
    buckets = pd.DataFrame(
        {
            "issuer_type": np.where(apart, names[kinds[slopes.row]], ""),
            "factor": slopes.col,
            "delta": slopes.data,
        }
    )
    buckets = buckets[slopes.data != 0].groupby(["issuer_type", "factor"], as_index=False)["delta"].sum()
    factor, delta = buckets["factor"].to_numpy(), buckets["delta"].to_numpy()
    on_curve = factors.of_type(*CURVE_TYPES) & (factors.curve != "")
    buckets["risk"] = np.where(on_curve, factors.curve, factors.id)[factor]
    buckets["name"] = np.where(
        on_curve[factor], factors.curve[factor] + " curve", texts(map(factors.label, factor))
    )
    buckets["type"] = factors.type[factor]
    keys = ["risk", "name", "type", "issuer_type"]
    sets = buckets.groupby(keys, sort=False)
    costs = buckets[keys].drop_duplicates(ignore_index=True)
    sums = Groups(costs["risk"].to_numpy(), sets.ngroup().to_numpy()).sums
    for prefix, spreads in (("", today), ("stressed_", stressed)):
        long, short = (sums @ (np.maximum(side, 0) * spreads[factor] / 2) for side in (delta, -delta))
        costs[f"{prefix}gross"], costs[f"{prefix}netted"] = long + short, np.maximum(long, short)
    return costs.sort_values("netted", ascending=False, kind="stable", ignore_index=True)


def _spreads(book: Book, terms: BidAsk) -> Floats:
    """By factor, as a move."""
    factors, sizes = book.snapshot.factors, np.zeros(len(book.snapshot.factors))
    for kind, size in (ASSUMED_SPREADS | terms.spreads).items():
        sizes[factors.of_type(kind)] = size
    for factor in np.flatnonzero((factors.tags["bid_ask"] != "") & book.held):
        text = factors.tags["bid_ask"][factor]
        sizes[factor] = pd.to_numeric(text, errors="coerce")
        if not 0 <= sizes[factor] < math.inf:
            raise InputError(
                f"factor {factors.id[factor]}: bid_ask is '{text}', not a number of zero or more"
            )
    level = np.where(factors.moves_by_log, 1, np.nan_to_num(np.abs(book.snapshot.base)))
    return sizes * np.where(factors.of_type(*CURVE_TYPES), BP, level / 100)
