"""From a scenario's definition to the moves that each position sees."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from stressapp.common.arrays import Ints, Mask
from stressapp.common.errors import suggestion
from stressapp.common.tags import Tags
from stressapp.market.estimation import Estimation
from stressapp.market.snapshot import Snapshot
from stressapp.scenario.definitions import Composite, FactorScenario, Historical, ModelParameter, Scenario
from stressapp.scenario.factor import factor_moves
from stressapp.scenario.historical import historical_moves
from stressapp.scenario.library import Library
from stressapp.scenario.moves import Moves, Source
from stressapp.scenario.parameter import parameter_moves, scaled_layer, switched_on
from stressapp.scenario.risk_type import type_moves
from stressapp.scenario.shocks import Filter

Narrowing = str | tuple[str, ...]
"""What can leave a position out: the name of a scenario with a filter, or the issuers of a shock."""


@dataclass(frozen=True)
class Resolved:
    """Positions that the scenario's filters treat alike form a group, the largest first."""

    groups: tuple[Moves, ...]
    group_of: Ints
    """Each position's group."""
    warnings: tuple[str, ...] = ()


def matching(where: Sequence[Filter], tags: Tags) -> Mask:
    """The positions that match any entry. No entries mean all of them."""
    matches = np.full(tags.size, not where)
    for entry in where:
        matches |= tags.match(entry)
    return matches


def resolve(name: str, library: Library, snapshot: Snapshot, tags: Tags, defaults: Estimation) -> Resolved:
    """Raises `InputError` where the scenario cannot apply to this market."""
    parts = library.closure(name)
    filtered = [scenario for scenario in parts if scenario.where]
    matches: dict[Narrowing, Mask] = {scenario.name: matching(scenario.where, tags) for scenario in filtered}
    issuers = dict.fromkeys(
        k.issuer for s in parts if isinstance(s, ModelParameter) for k in s.shocks if k.issuer
    )
    matches |= {names: tags.match({"issuer": names}) for names in issuers}
    group_of = np.zeros(tags.size, dtype=np.int64)
    for mask in matches.values():
        group_of = pd.factorize(2 * group_of + mask)[0]
    members = np.zeros(1, dtype=np.int64)
    if matches and tags.size:
        _, members, sizes = np.unique(group_of, return_index=True, return_counts=True)
        order = np.argsort(-sizes, kind="stable")
        members, group_of = members[order], np.argsort(order)[group_of]

    resolver = _Resolver(library, snapshot, library.estimation.over(defaults))
    groups = tuple(
        resolver.moves(
            name, frozenset(key for key, mask in matches.items() if tags.size and not mask[member])
        ).noting_followers(snapshot)
        for member in members
    )
    warnings = [warning for s in filtered for warning in _filter_warnings(s, matches[s.name], tags)]
    for issuer in dict.fromkeys(issuer for names in issuers for issuer in names):
        if not tags.match({"issuer": [issuer]}).any():
            warnings.append(
                f"no position has the issuer '{issuer}'{suggestion(issuer, tags.codes('issuer')[1])}"
            )
    return Resolved(groups, group_of, tuple(warnings))


def _filter_warnings(scenario: Scenario, matches: Mask, tags: Tags) -> list[str]:
    unknown = dict.fromkeys(key for entry in scenario.where for key in entry if key not in tags)
    warnings = [f"no position has the tag '{key}'{suggestion(key, tags.columns)}" for key in unknown]
    if not matches.any():
        warnings.append(f"the filter of '{scenario.name}' matches no position")
    return warnings


class _Resolver:
    def __init__(self, library: Library, snapshot: Snapshot, settings: Estimation) -> None:
        self._library, self._snapshot, self._settings = library, snapshot, settings
        self._known: dict[tuple[str, frozenset[Narrowing], bool], Moves] = {}

    def moves(self, name: str, excluded: frozenset[Narrowing], all_core: bool = False) -> Moves:
        """The moves for positions that the filters of the `excluded` scenarios leave out."""
        scenario = self._library.scenario(name)
        if scenario.name in excluded:
            return Moves.none(self._snapshot)
        narrowed = scenario.references or isinstance(scenario, ModelParameter)
        key = scenario.name, excluded if narrowed else frozenset(), all_core
        if key not in self._known:
            self._known[key] = self._finish(scenario, self._of_kind(scenario, excluded, all_core))
        return self._known[key]

    def _of_kind(self, scenario: Scenario, excluded: frozenset[Narrowing], all_core: bool) -> Moves:
        snapshot, settings = self._snapshot, scenario.estimation.over(self._settings)

        def other(name: str) -> Moves:
            return self.moves(name, excluded)

        if isinstance(scenario, Historical):
            return historical_moves(scenario, snapshot, settings, other)
        if isinstance(scenario, FactorScenario):
            return factor_moves(scenario, snapshot, settings, all_core)
        if isinstance(scenario, ModelParameter):
            return parameter_moves(
                (shock for shock in scenario.shocks if shock.issuer not in excluded), snapshot
            )
        if isinstance(scenario, Composite):
            inner = self if settings == self._settings else _Resolver(self._library, snapshot, settings)
            moves = Moves.none(snapshot)
            for number, layer in enumerate(scenario.layers):
                part = inner.moves(layer.scenario, excluded, all_core or layer.predictive)
                moves = moves.then(
                    scaled_layer(part, layer.scale, snapshot),
                    snapshot,
                    stack=layer.mode == "stack",
                    number=number,
                )
            return moves
        return type_moves(scenario.shocks, snapshot, settings, other)

    def _finish(self, scenario: Scenario, moves: Moves) -> Moves:
        snapshot = self._snapshot
        move = moves.move * scenario.severity
        for factor_type, floor in scenario.floor.items():
            floored = snapshot.factors.of_type(factor_type)
            move[floored] = np.fmax(move[floored], np.minimum(floor / 100 - snapshot.base[floored], 0))
        snapshot.fx.derive(move)
        move[switched_on(scenario, snapshot)] = 1
        unreached = (moves.source == Source.NONE) & scenario.whole_market
        return replace(moves, move=move, source=np.where(unreached, np.int8(Source.MISSING), moves.source))
