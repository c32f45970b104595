"""Compiling any debt: its curves, its calibration to a price, and whether credit stress reaches it."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from stressapp.common.arrays import Floats, Ints
from stressapp.common.roots import find_roots
from stressapp.engine.compiler import Compiler
from stressapp.engine.pricers.cash_flows import CashFlows, Flows
from stressapp.engine.pricers.credit_grades import EquityLink, find_equity_links
from stressapp.engine.pricers.debt import Debt, Model
from stressapp.engine.pricers.legs import find_leg_curves
from stressapp.engine.pricers.risky_bond import RiskyBonds
from stressapp.engine.rows import BATCH, Rows
from stressapp.engine.state import DAYS_A_YEAR, Discounts, State

_WIDE_SPREAD = 0.0075
_SOLVABLE = (-0.25, 20.0)
_TREES_AT_ONCE = 512


@dataclass(frozen=True)
class Terms:
    """What one unit of each position pays."""

    interest: list[Flows]
    """And anything else that is not recovered in part on default."""
    principal: Flows
    accrued: Floats
    face: Floats
    """What a price per 100, and a recovery, are a share of."""


TermsOf = Callable[[Rows, Compiler], Terms]
TreeOf = Callable[[Rows, Compiler, Terms, bool], Model]
"""For debt with an option in it. The flag says whether credit parameters reach it."""


def find_debt_curves(rows: Rows, compiler: Compiler) -> None:
    rows.reject(rows["price"] <= 0, "price", "it must be above zero")
    find_leg_curves(rows, compiler)
    compiler.find_curves(rows, "spread_curve", into="spread", kind="spread")
    find_equity_links(rows, compiler)


def add_debt(rows: Rows, compiler: Compiler, terms_of: TermsOf, tree_of: TreeOf | None = None) -> None:
    size = _TREES_AT_ONCE if tree_of else BATCH
    rows["solved"], rows["place"] = np.zeros(len(rows)), np.arange(len(rows))
    for batch in rows.take(np.isfinite(rows["price"])).batches(size):
        rows["solved"][batch["place"]] = _solve_spreads(batch, compiler, terms_of, tree_of)
    rows.reject(np.isnan(rows["solved"]), "price", "no plausible spread matches it; it is clean, per 100")

    uncovered = (rows["spread"] < 0) & ~rows["risk_free"]
    anonymous, priced = rows["issuer"] == "", np.isfinite(rows["price"])
    wide = uncovered & anonymous & (rows["solved"] > _WIDE_SPREAD)
    rows.warn(wide, "the price implies a wide spread, but without an issuer credit stress will miss it")
    bare = uncovered & ~anonymous & ~priced & (rows["type"] != "deposit")
    rows.warn(bare, "no price or spread_curve, so valued without a credit spread")
    own = rows.split_off(uncovered & ~anonymous & priced).by_dates()  # so a batch's factors are adjacent
    exposed = rows.split_off(~rows["risk_free"] & ((rows["issuer"] != "") | (rows["spread"] >= 0)))
    ids, years = "spread:" + own["id"], compiler.years(own["maturity"])
    names = "Spread of " + compiler.portfolio.labels(own.index)
    own["own"] = compiler.add_factors(
        own, np.arange(len(own)), ids, own["solved"], name=names, type="spread", years=years
    )
    compiler.need(own, own["own"])
    for part in (rows, exposed, own):
        for batch in part.batches(size):
            factor = batch["own"] if part is own else None
            compiler.add(batch, _pricer(batch, compiler, terms_of, tree_of, factor, credit=part is not rows))


def with_spread(flows: Flows, solved: Floats) -> Flows:
    if not solved.any():
        return flows
    return replace(flows, amount=flows.amount * np.exp(-solved[flows.owner] * flows.days / DAYS_A_YEAR))


def _straight(rows: Rows, compiler: Compiler, terms: Terms, credit: bool) -> CashFlows:
    flows = [with_spread(part, rows["solved"]) for part in (*terms.interest, terms.principal)]
    return CashFlows(compiler.snapshot, len(rows), flows, credit=credit)


def _pricer(
    rows: Rows,
    compiler: Compiler,
    terms_of: TermsOf,
    tree_of: TreeOf | None,
    factor: Ints | None,
    credit: bool,
) -> Debt:
    snapshot, terms, risky = compiler.snapshot, terms_of(rows, compiler), None
    if credit:
        today, days = State.today(snapshot), compiler.days(rows["maturity"])
        spread = (
            rows["solved"] - Discounts(snapshot, rows["spread"], days).log(today)[:, 0] * DAYS_A_YEAR / days
        )
        principal, recovery = terms.principal, rows["recovery"] / 100
        risky = RiskyBonds(
            snapshot, today, principal, rows["fx"], terms.face, recovery, rows["solved"], spread
        )
    return Debt(
        quantity=rows["quantity"],
        fx=rows["fx"],
        face=terms.face,
        straight=_straight(rows, compiler, terms, credit),
        tree=tree_of(rows, compiler, terms, credit) if tree_of else None,
        solved=rows["solved"],
        factor=factor,
        risky=risky,
        link=EquityLink.of(rows, compiler, compiler.years(rows["maturity"])) if credit else None,
    )


def _solve_spreads(priced: Rows, compiler: Compiler, terms_of: TermsOf, tree_of: TreeOf | None) -> Floats:
    """The constant over the zero rate at which each position is worth its price, or NaN."""
    terms, today = terms_of(priced, compiler), State.today(compiler.snapshot)
    model = tree_of(priced, compiler, terms, False) if tree_of else _straight(priced, compiler, terms, False)
    target = (priced["price"] / 100 * terms.face + terms.accrued) * today.fx[priced["fx"], 0]
    # Close to maturity, a few cents make a large spread of either sign.
    lowest = _SOLVABLE[0] / np.minimum(compiler.years(priced["maturity"]), 1)
    return find_roots(
        lambda spread: np.log(model.shifted_values(today, spread[:, None])[:, 0] / target),
        lowest,
        np.full(len(priced), _SOLVABLE[1]),
    )
