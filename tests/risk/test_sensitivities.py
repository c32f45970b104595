import datetime as dt

import numpy as np
import pytest
from pytest import approx
from scipy.stats import norm

from stressapp.analysis.risk.greeks import explain
from stressapp.analysis.risk.ladders import curve_shapes, factor_sensitivities, ladder, type_deltas
from stressapp.analysis.risk.liquidity import closing_costs
from stressapp.analysis.risk.settings import BidAsk
from stressapp.analysis.risk.theta import theta
from stressapp.common.errors import InputError
from stressapp.engine.payments import payments
from stressapp.workspace import Workspace
from tests.risk_support import after, curve, zero
from tests.support import market, stress, types, workspace

SHARE = {"id": "S", "type": "equity", "currency": "USD"}


def flat(rows, rate=4.0, **columns):
    nodes, rates = curve(dict.fromkeys(("1Y", "2Y", "5Y"), rate), **columns)
    others = [SHARE, {"id": "USDJPY", "type": "fx"}, {"id": "V", "type": "vol"}]
    return workspace(rows, market(nodes + others, rates | {"S": 100, "USDJPY": 130, "V": 20}))


def test_delta_is_the_pnl_of_a_step_in_the_factor_as_quoted():
    rows = [zero(1e6, 730), {"type": "cash", "currency": "JPY", "quantity": 1.3e8}]
    book = flat([*rows, {"type": "equity", "underlying": "S", "quantity": 50}]).book()
    bond = 1e6 * np.exp(-0.08) * np.expm1(-2e-4)
    found = factor_sensitivities(book).set_index("factor")["delta"].to_dict()
    assert found == approx({"USD_1Y": 0, "USD_2Y": bond, "USD_5Y": 0, "S": 50, "USDJPY": 1e6 / 1.01 - 1e6})
    assert {kind: pnl.sum() for kind, pnl in type_deltas(book).items()} == approx(
        {"equity": 50, "fx": 1e4, "rate": bond}
    )


def test_ladder_and_shapes_of_a_zero_between_two_nodes():
    book = flat([zero(1e6, 3 * 365)]).book()
    slope, rungs = -3e-4 * book.value, ladder(book)
    assert rungs["delta"].tolist() == approx([0, slope * 2 / 3, slope / 3], rel=2e-4)
    assert rungs["cumulative"].iloc[-1] == approx(book.value * np.expm1(-3e-4))
    assert rungs["gamma"][1] == approx(book.value * 2e-4**2, rel=1e-5)
    found = curve_shapes(book).iloc[0]
    expected = slope, slope / 3, slope * (-2 * 2 / 3 + 1 / 3), book.value * 3e-4**2
    assert found[["shift", "twist", "butterfly", "gamma"]].tolist() == approx(expected, rel=3e-4)


def test_a_par_bond_has_par_delta_only_at_its_own_tenor():
    flows = [zero(40_000, 365 * year) for year in range(1, 6)] + [zero(1e6, 5 * 365)]
    book = flat(flows, quote="par", compounding="annual").book()
    annuity = (1 - 1.04**-5) / 0.04
    assert ladder(book, par=True)["delta"].tolist() == approx([0, 0, -100 * annuity], abs=0.15)
    assert ladder(book)["delta"][1] < -10


def test_sensitivities_explain_linear_and_quadratic_rows_exactly_also_by_tag():
    greeks = {
        "type": "sensitivity",
        "currency": "USD",
        "underlying": "S",
        "quantity": 1,
        "delta": 10,
        "gamma": 2,
    }
    space = flat([greeks | {"desk": "A"}, {"type": "equity", "underlying": "S", "quantity": 50, "desk": "B"}])
    fall = {"type": "equity", "percent": -20}
    found = explain([stress(space, types(fall)), stress(space, types(fall, where=[{"desk": "A"}]))])
    assert found["delta"].tolist() == approx([-1200, -200], abs=0.01)
    assert found["gamma"].tolist() == approx([400, 400])
    assert found["unexplained"].tolist() == approx([0, 0], abs=0.01)


def call(days, vol=0.2):
    years = days / 365
    d1 = (0.04 + vol**2 / 2) * years / (vol * years**0.5)
    return 100 * (norm.cdf(d1) - np.exp(-0.04 * years) * norm.cdf(d1 - vol * years**0.5))


def test_theta_keeps_what_was_solved_from_a_price():
    option = {"type": "option", "underlying": "S", "option_type": "call", "strike": 100, "quantity": 1}
    rows = [
        option | {"maturity": after(90), "price": call(90, 0.3)},
        option | {"maturity": after(90), "price": call(90), "vol": "V"},
        zero(1e6, 730, price=80),
        zero(1e6, 730, price=80, issuer="Acme"),
        {"type": "future", "underlying": "S", "quantity": 10, "maturity": after(100)},
        {"type": "equity", "underlying": "S", "quantity": 10, "price": 101},
    ]
    carry, future = 8e5 * (0.8 ** (-1 / 730) - 1), 1000 * (np.exp(0.04 * 99 / 365) - np.exp(0.04 * 100 / 365))
    expected = [call(89, 0.3) - call(90, 0.3), call(89) - call(90), carry, carry, future, 0]
    assert theta(flat(rows).book()) == approx(expected)


def test_theta_counts_what_is_paid_tomorrow_and_says_what_it_cannot():
    swap = {"type": "swap", "currency": "USD", "quantity": 1e6, "direction": "pay", "coupon": 3, "fixing": 1}
    rows = [
        zero(1e6, 1, coupon=5),
        zero(1e6, 0, coupon=5, maturity=dt.date(2025, 12, 29)),
        swap | {"start": dt.date(2020, 12, 29), "maturity": dt.date(2025, 12, 29)},
        {
            "type": "option",
            "underlying": "S",
            "option_type": "call",
            "strike": 90,
            "quantity": 1,
            "vol": 20,
            "maturity": after(1),
        },
    ]
    book = flat(rows).book()
    found = theta(book)
    assert found[:3] == approx(book.values[:3] * np.expm1(0.04 / 365), abs=0.01)
    assert np.isnan(found[3])


def test_payments_are_worth_what_the_engine_says():
    book = Workspace.open().book()
    values = payments(book).groupby("position")["value"].sum()
    # A note on a spread curve is only roughly a zero to its next reset.
    exact = values[book.tags["type"][values.index] != "frn"]
    assert {"bond", "swap", "loan", "fx_forward", "inflation_bond"} <= set(book.tags["type"][exact.index])
    assert exact.to_numpy() == approx(book.values[exact.index], abs=1e-4)


def test_closing_out_nets_along_a_curve_within_a_type_of_issuer():
    rows = [zero(1e6, 365), zero(-1e6, 730), zero(1e6, 5 * 365, issuer="Acme")]
    space = flat([*rows, {"type": "equity", "underlying": "S", "quantity": -1000}], rate=0, bid_ask="2")
    shock = stress(space, types({"type": "rate", "bp": 200}))
    costs = closing_costs(space.book(), BidAsk(spreads={"equity": 0.5}, widen=3, per_move=1), shock)
    found = costs.set_index(["risk", "issuer_type"])[["gross", "netted", "stressed_gross", "stressed_netted"]]
    assert found.loc["USD", "Government"].tolist() == approx([300, 200, 1200, 800])
    assert found.loc["USD", "Corporate"].tolist() == approx([500, 500, 2000, 2000])
    assert found.loc["S", ""].tolist() == approx([250, 250, 750, 750])
    with pytest.raises(InputError, match="USD_1Y: bid_ask is 'wide'"):
        closing_costs(flat(rows, bid_ask="wide").book(), BidAsk())


def test_closing_out_names_a_bonds_own_spread_after_the_bond():
    bond = zero(1e6, 365, id="XS01", name="Acme 1Y", issuer="Acme", price=95)
    names = closing_costs(flat([bond]).book(), BidAsk()).set_index("risk")["name"]
    assert names.to_dict() == {"spread:XS01": "Spread of Acme 1Y", "USD": "USD curve"}
