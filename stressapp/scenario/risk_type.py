"""Risk-type scenarios: all factors of a type move together."""

from collections.abc import Callable, Sequence

import numpy as np

from stressapp.common.arrays import Ints, Mask
from stressapp.common.errors import InputError
from stressapp.market.estimation import Estimation
from stressapp.market.snapshot import Snapshot
from stressapp.scenario.moves import Moves, Source
from stressapp.scenario.shocks import TypeShock
from stressapp.scenario.sizes import Shocker

Lookup = Callable[[str], Moves]
"""The moves of another scenario of the library."""


def type_moves(shocks: Sequence[TypeShock], snapshot: Snapshot, settings: Estimation, other: Lookup) -> Moves:
    shocker = Shocker(snapshot, settings)
    for shock in shocks:
        donor = other(shock.from_) if shock.from_ else None
        if donor:
            shocker.moves.notes += donor.notes
            shocker.moves.predictions += donor.predictions
        shock_all = _shock_currencies if shock.type == "fx" else _shock_factors
        reached = shock_all(shocker, shock, donor)
        if shock.stand_in:
            shocker.moves.source[reached] = np.maximum(shocker.moves.source[reached], Source.FALLBACK)
    return shocker.finish()


def selected(shock: TypeShock, snapshot: Snapshot) -> Mask:
    """The factors that a shock reaches. Currencies are chosen apart, as a pair has two."""
    narrowing = {"type": (shock.type,), "curve": shock.curve, **shock.tags}
    if shock.type != "fx":
        narrowing["currency"] = shock.currency
    return snapshot.factors.selectors.match({key: values for key, values in narrowing.items() if values})


def _shock_factors(shocker: Shocker, shock: TypeShock, donor: Moves | None) -> Ints:
    factors = np.flatnonzero(selected(shock, shocker.snapshot))
    if donor:
        shocker.set(factors, donor.move[factors])
        shocker.moves.source[factors] = donor.source[factors]
    else:
        shocker.shock(shock, factors)
    return factors


def _shock_currencies(shocker: Shocker, shock: TypeShock, donor: Moves | None) -> Ints:
    snapshot = shocker.snapshot
    against = (shock.against or snapshot.currency).upper()
    wanted = {currency.strip().upper() for currency in shock.currency}
    foreign = snapshot.fx.walk(against)
    if not foreign and snapshot.fx.walk(snapshot.currency):
        raise InputError(f"the market has no exchange rate for {against}, which currencies move against")
    if wanted == {against}:
        shocker.moves.note(f"{against} cannot move against itself; measure it with `against`")
    tagged, reached = selected(shock, snapshot), []
    for currency, link in foreign.items():
        if (wanted and currency not in wanted) or not tagged[link.factor]:
            continue
        cross = snapshot.fx.cross(currency, against)
        assert cross is not None
        if donor:
            shocker.set_currency(currency, against, cross.move(donor.move), donor.source[link.factor])
        else:
            shocker.set_currency(currency, against, shocker.cross_move(shock, cross))
        reached.append(link.factor)
    return np.array(reached, dtype=np.int64)
