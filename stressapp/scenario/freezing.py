"""A library that needs no history: whatever was replayed, predicted or sized in sigmas is written out."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from stressapp.common.errors import InputError, Progress, Skipped, no_progress
from stressapp.common.formatting import day, listing
from stressapp.common.tags import Tags
from stressapp.market.estimation import Estimation
from stressapp.market.history import Market
from stressapp.market.snapshot import Snapshot
from stressapp.scenario.copying import selection
from stressapp.scenario.definitions import (
    BaseScenario,
    Composite,
    FactorScenario,
    Historical,
    Layer,
    RiskType,
    Scenario,
)
from stressapp.scenario.editing import checked, redirected, unique_name
from stressapp.scenario.explicit import factor_shocks, size_of, type_shocks
from stressapp.scenario.factor import find_target
from stressapp.scenario.library import Library
from stressapp.scenario.moves import Moves, Source
from stressapp.scenario.resolve import resolve
from stressapp.scenario.shocks import FactorShock, TypeShock

_TOLERANCE = 1e-12
_GAPS = "Not moved, for want of history or a stand-in"


@dataclass(frozen=True)
class Frozen:
    library: Library
    skipped: tuple[Skipped, ...]
    """What could not be frozen. It is not in the library, where it would give other numbers."""
    warnings: tuple[str, ...]


def freeze(
    library: Library, snapshot: Snapshot, tags: Tags, defaults: Estimation, progress: Progress = no_progress
) -> Frozen:
    """Every scenario is checked to give the same moves when the market has only today's levels."""
    settings, market = library.estimation.over(defaults), snapshot.market
    today = np.array([snapshot.date], dtype="datetime64[D]")
    levels = Market(market.name, market.factors, today, market.last_quotes(snapshot.date)[0][None])
    freezer, skipped = _Freezer(library, snapshot, settings), dict[str, Skipped]()
    ordered = library.closure(*(scenario.name for scenario in library.scenarios))
    for number, scenario in enumerate(ordered):
        progress(number / len(ordered))
        try:
            if lost := [part.name for part in library.closure(scenario.name) if part.name in skipped]:
                raise InputError(f"it is built on {listing(lost)}, which cannot be frozen")
            with np.errstate(all="ignore"):
                before = resolve(scenario.name, library, snapshot, tags, defaults)
                frozen = Library(scenario=freezer.add(scenario))
                after = resolve(scenario.name, frozen, replace(snapshot, market=levels), tags, Estimation())
            for old, new in (
                np.unique(np.c_[before.group_of, after.group_of], axis=0) if tags.size else [(0, 0)]
            ):
                same = np.isclose(before.groups[old].move, after.groups[new].move, _TOLERANCE, _TOLERANCE)
                if not same.all():
                    raise InputError(f"shocks cannot say how it moves {listing(snapshot.factors.id[~same])}")
        except InputError as error:
            skipped[scenario.name] = Skipped(f"scenario {scenario.name}", str(error))
    kept = [scenario.name for scenario in library.scenarios if scenario.name not in skipped]
    nets = []
    for net in library.networks:
        if lost := [s.name for s in selection(library, networks=[net.name]).scenarios if s.name in skipped]:
            skipped[f"\n{net.name}"] = Skipped(f"net {net.name}", f"it needs {listing(lost)}")
        else:
            nets.append(net)
    scenarios = [freezer.done[name] for name in dict.fromkeys([*kept, *freezer.done]) if name not in skipped]
    whole = library.model_copy(update={"scenarios": tuple(scenarios), "estimation": Estimation()})
    result = checked(selection(whole, kept), networks=nets)
    gappy = [name for name in kept if name in freezer.with_gaps]
    warnings = [f"{listing(gappy)}: some factors have no history or stand-in; each description names them"]
    return Frozen(result, tuple(skipped.values()), tuple(warnings if gappy else ()))


class _Freezer:
    def __init__(self, library: Library, snapshot: Snapshot, settings: Estimation) -> None:
        self._library, self._snapshot, self._settings = library, snapshot, settings
        self.done: dict[str, Scenario] = {}
        self.with_gaps: set[str] = set()

    def add(self, scenario: Scenario) -> tuple[Scenario, ...]:
        """Freeze one whose parts are done. Returns all that are."""
        self.done[scenario.name] = self._frozen(scenario, self._settings, all_core=False)
        return tuple(self.done.values())

    def _part(self, name: str, owner: str, outer: Estimation, all_core: bool) -> str:
        """The frozen scenario to refer to. One that its owner estimates in its own way is frozen anew."""
        original = self._library.scenario(name)
        if outer == self._settings and not all_core:
            return name
        taken = [*self.done, *(scenario.name for scenario in self._library.scenarios)]
        own_name = unique_name(f"{original.name} in {owner}", taken)
        part = self._frozen(original.edited(name=own_name), outer, all_core)
        if part.edited(name=original.name) == self.done[original.name]:
            return name
        self.done[own_name] = part
        return own_name

    def _frozen(self, scenario: Scenario, outer: Estimation, all_core: bool) -> Scenario:
        settings, plain = scenario.estimation.over(outer), scenario.edited(estimation=Estimation())
        if isinstance(plain, Composite):
            layers = [
                layer.edited(
                    scenario=self._part(layer.scenario, plain.name, settings, all_core or layer.predictive),
                    predictive=False,
                )
                for layer in plain.layers
            ]
            return plain.edited(layers=layers)
        donors = {name: self._part(name, plain.name, outer, False) for name in scenario.references}
        plain = redirected(plain, donors)
        if isinstance(plain, Historical):
            return self._replayed(plain, self._moves(scenario, outer), settings)
        if isinstance(plain, FactorScenario) and any(all_core or shock.predictive for shock in plain.shocks):
            moves = self._moves(scenario, outer, all_core)
            shocks = factor_shocks(moves.move, moves.addressed | (moves.move != 0), self._snapshot)
            head = self._head(plain, "a prediction", moves, whole_market=True)
            return FactorScenario(**head, shocks=tuple(shocks))
        if isinstance(plain, FactorScenario | RiskType) and any(s.sigmas is not None for s in plain.shocks):
            head = self._head(plain, "sizes in sigmas", self._moves(scenario, outer))
            return plain.edited(**head, shocks=list(self._sized(plain.shocks, settings)))
        return plain

    def _replayed(self, scenario: Historical, moves: Moves, settings: Estimation) -> Scenario:
        snapshot, moved = self._snapshot, moves.addressed | (moves.move != 0)
        periods = ", ".join(f"{day(p.start)} to {day(p.end)}" for p in scenario.periods)
        head = self._head(scenario, periods, moves, whole_market=True)
        # The fallback stays as it is written, to reach the factors that anyone's positions bring.
        sized = self._sized([shock for shock in scenario.fallback if shock.type != "fx"], settings)
        fallback = [shock.edited(stand_in=True) for shock in sized]
        if not fallback and (moves.source[moved] < Source.FALLBACK).all():
            return FactorScenario(**head, shocks=tuple(factor_shocks(moves.move, moved, snapshot)))
        moved &= (moves.source != Source.FALLBACK) | snapshot.factors.of_type("fx")
        return RiskType(**head, shocks=(*fallback, *type_shocks(moves, moved, snapshot)))

    def _sized(self, shocks: Sequence[FactorShock | TypeShock], settings: Estimation) -> Iterator[Any]:
        snapshot = self._snapshot
        for shock in shocks:
            if shock.sigmas is None:
                yield shock
            elif isinstance(shock, TypeShock):
                moves = self._moves(RiskType(name="sized", shocks=(shock,)), settings)
                yield from type_shocks(moves, moves.addressed, snapshot)
            else:
                moves = self._moves(FactorScenario(name="sized", shocks=(shock,)), settings)
                target = find_target(shock, snapshot)
                if isinstance(target, tuple) and (cross := snapshot.fx.cross(*target)):
                    yield shock.edited(sigmas=None, percent=size_of(cross.move(moves.move), "fx")[1])
                elif shock.on == "quote":
                    raise InputError(
                        f"the shock to {shock.target} is in sigmas of a quote; shock the zero rate"
                    )
                else:
                    yield from factor_shocks(moves.move, moves.addressed, snapshot)

    def _moves(self, scenario: Scenario, outer: Estimation, all_core: bool = False) -> Moves:
        """Before its filter, severity and floor, which the frozen scenario keeps."""
        parts = [part.edited(where=()) for part in self._library.closure(*scenario.references)]
        inner, top = (unique_name(name, (part.name for part in parts)) for name in ("inner", "top"))
        bare = scenario.edited(name=inner, where=(), severity=1, floor={})
        wrapper = Composite(name=top, layers=(Layer(scenario=inner, mode="stack", predictive=all_core),))
        return resolve(top, Library(scenario=(*parts, bare, wrapper)), self._snapshot, Tags(0), outer).groups[
            0
        ]

    def _head(self, scenario: Scenario, origin: str, moves: Moves, **fields: Any) -> dict[str, Any]:
        snapshot = self._snapshot
        market = snapshot.market.factors
        notes = [
            scenario.description,
            f"Frozen on {day(snapshot.date)} from {origin}, on {snapshot.market.name}.",
        ]
        missing = (moves.source == Source.MISSING) & np.isfinite(snapshot.base)
        if len(gaps := np.where(market.curve != "", market.curve, market.id)[missing[: len(market)]]):
            self.with_gaps.add(scenario.name)
            notes.append(f"{_GAPS}: {listing(dict.fromkeys(gaps), 60)}.")
        head = {key: getattr(scenario, key) for key in BaseScenario.model_fields}
        return head | fields | {"description": "\n".join(filter(None, notes))}
