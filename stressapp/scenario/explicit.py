"""Moves, written back as the shocks that give them."""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np

from stressapp.common.arrays import Floats, Mask
from stressapp.market.factors import CURVE_TYPES, FACTOR_TYPES, LOG_TYPES, Factors
from stressapp.market.snapshot import Snapshot
from stressapp.scenario.moves import Moves, Source
from stressapp.scenario.shocks import FactorShock, TypeShock

_DIGITS = 14


def size_of(move: float, factor_type: str, digits: int = _DIGITS) -> tuple[str, float]:
    """The unit and size of the shock that makes this move from any level."""
    if factor_type in LOG_TYPES:
        unit, size = "percent", 100 * math.expm1(min(move, 700))
    else:
        unit, size = ("bp", 1e4 * move) if factor_type in CURVE_TYPES else ("absolute", move)
    return unit, float(f"{size:.{digits}g}") + 0.0


def factor_shock(factors: Factors, factor: int, move: float, digits: int = _DIGITS) -> FactorShock:
    unit, size = size_of(move, factors.type[factor], digits)
    return FactorShock.model_validate({"factor": factors.id[factor], unit: size})


def factor_shocks(move: Floats, chosen: Mask, snapshot: Snapshot) -> list[FactorShock]:
    chosen = chosen & snapshot.factors.of_type(*FACTOR_TYPES)
    chosen[snapshot.fx.derived] = False
    shocks = [
        FactorShock(curve=name, bp=profile) for name, _, profile in _take_curves(move, chosen, snapshot)
    ]
    return [*(factor_shock(snapshot.factors, int(f), move[f]) for f in np.flatnonzero(chosen)), *shocks]


def type_shocks(moves: Moves, chosen: Mask, snapshot: Snapshot) -> list[TypeShock]:
    """Each narrowed to one factor, curve or currency, so that it can follow type-wide shocks."""
    factors, fx = snapshot.factors, snapshot.fx
    assets = chosen & factors.of_type(*FACTOR_TYPES) & ~factors.of_type("fx")
    weak = moves.source >= Source.FALLBACK
    shocks: list[dict[str, object]] = [
        {"type": kind, "curve": name, "bp": profile, "stand_in": bool(weak[factors.curve == name].any())}
        for name, kind, profile in _take_curves(moves.move, assets, snapshot)
    ]
    for factor in np.flatnonzero(assets):
        unit, size = size_of(moves.move[factor], factors.type[factor])
        target = {"type": factors.type[factor], "tags": {"id": factors.id[factor]}}
        shocks.append(target | {unit: size, "stand_in": bool(weak[factor])})
    measured: set[str] = set()
    # Against the currency that most pairs quote, a currency's move is its pair's, in a composite too.
    hubs = Counter(currency for pair in fx.pairs.values() for currency in pair).most_common()
    for against in (*moves.currencies.values(), *(currency for currency, _ in hubs)):
        for currency, link in () if against in measured else fx.walk(against).items():
            cross = fx.cross(currency, against)
            assert cross is not None
            measured |= {currency, against}
            if chosen[link.factor] or currency in moves.currencies or cross.move(moves.move):
                _, size = size_of(cross.move(moves.move), "fx")
                target = {"type": "fx", "currency": currency, "against": against}
                shocks.append(target | {"percent": size, "stand_in": bool(weak[link.factor])})
    return [TypeShock.model_validate(shock) for shock in shocks]


def _take_curves(
    move: Floats, chosen: Mask, snapshot: Snapshot
) -> Iterator[tuple[str, str, dict[str, float]]]:
    """The name, type and profile of each curve whose nodes are all chosen. They leave `chosen`."""
    factors = snapshot.factors
    for curve in snapshot.curves:
        whole = np.count_nonzero(factors.curve == curve.name) == len(curve.nodes)
        if whole and len(curve.nodes) > 1 and chosen[curve.nodes].all():
            chosen[curve.nodes] = False
            yield (
                curve.name,
                curve.type,
                {factors.tenor[n]: size_of(move[n], curve.type)[1] for n in curve.nodes},
            )
