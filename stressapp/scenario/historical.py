"""Historical scenarios: past moves applied to today's levels."""

import datetime as dt

import numpy as np
from numpy.typing import NDArray

from stressapp.common.arrays import Floats, Mask
from stressapp.market.changes import HELD, change, crosses_zero, restyle
from stressapp.market.estimation import Estimation, past_returns
from stressapp.market.fx import Combination
from stressapp.market.snapshot import Snapshot
from stressapp.scenario import filling
from stressapp.scenario.definitions import Historical
from stressapp.scenario.moves import Moves, Source
from stressapp.scenario.prediction import clip, predict
from stressapp.scenario.risk_type import Lookup, type_moves


def historical_moves(scenario: Historical, snapshot: Snapshot, settings: Estimation, other: Lookup) -> Moves:
    moves = Moves.none(snapshot)
    gaps, moved = np.zeros((2, len(snapshot.factors)), dtype=bool)
    for period in scenario.periods:
        move, source = _replay(period.start, period.end, snapshot, settings, moves)
        if scenario.missing == "predict" and np.isnan(move).any():
            _predict_gaps(move, source, snapshot, settings, moves)
        gaps |= np.isnan(move)
        moved |= np.isfinite(move)
        moves.move += np.nan_to_num(move)
        moves.source = np.maximum(moves.source, source)
    moves.addressed = ~gaps
    moves.source[gaps] = Source.MISSING
    clip(moves, np.flatnonzero(moves.source == Source.PREDICTED), scenario.clip, snapshot)
    if gaps.any() and scenario.fallback:
        _fall_back(moves, gaps, type_moves(scenario.fallback, snapshot, settings, other), snapshot)
    moves.addressed |= moved  # the move of only some periods still overrides an earlier layer's
    return moves


def _replay(
    start: dt.date, end: dt.date, snapshot: Snapshot, settings: Estimation, moves: Moves
) -> tuple[Floats, NDArray[np.int8]]:
    old, new = np.full((2, len(snapshot.factors)), np.nan)
    known = len(snapshot.market.factors)
    old[:known], new[:known] = snapshot.market.levels_on(np.array([start, end], dtype="datetime64[D]"))
    if np.datetime64(min(start, end)) >= snapshot.market.dates[-1] and start != end:
        new[:] = np.nan  # one last quote carried to both dates is no history of the period
    relative = settings.relative(snapshot)
    moves.note(HELD, np.flatnonzero(relative & crosses_zero(old, new)))
    move = restyle(change(old, new, relative), snapshot.base, relative, snapshot.factors.moves_by_log)
    return move, filling.from_stand_ins(move, snapshot)


def _predict_gaps(
    move: Floats, source: NDArray[np.int8], snapshot: Snapshot, settings: Estimation, moves: Moves
) -> None:
    # A core factor with holes in the window would shorten the sample for every other.
    returns = past_returns(snapshot, settings, np.zeros(0, dtype=np.int64))
    days = np.isfinite(returns.values).sum(axis=0)
    replayed = np.flatnonzero((np.isfinite(move) & (source == Source.REPLAYED))[: len(days)])
    fastest = snapshot.market.max_age[replayed].min(initial=np.iinfo(np.int64).max)
    full = (days[replayed] >= 0.9 * days[replayed].max(initial=0)) & (
        snapshot.market.max_age[replayed] == fastest
    )
    core = {snapshot.factors.id[factor]: Combination.single(factor) for factor in replayed[full]}
    predicted = predict(core, np.nan_to_num(move), snapshot, settings)
    filled = np.isnan(move) & np.isfinite(predicted.move)
    if filled.any():
        move[filled], source[filled] = predicted.move[filled], Source.PREDICTED
        moves.predictions.append(predicted.regression)
        filling.from_neighbours(move, source, snapshot)
        filling.from_proxies(move, source, snapshot)


def _fall_back(moves: Moves, gaps: Mask, fallback: Moves, snapshot: Snapshot) -> None:
    """The fallback describes the whole scenario, so it replaces whatever part history could give."""
    filled = gaps & fallback.addressed & (fallback.source != Source.MISSING)
    moves.set(filled, fallback.move[filled], Source.FALLBACK)
    for note in fallback.notes:
        if note.factors is not None:
            moves.note(note.message, np.array([f for f in note.factors if gaps[f]], dtype=np.int64))
    # A pair with no history takes the move that leaves its currency where the fallback puts it.
    for against in dict.fromkeys(fallback.currencies.values()):
        for currency, link in snapshot.fx.walk(against).items():
            if not gaps[link.factor] or moves.addressed[link.factor]:
                continue
            cross = snapshot.fx.cross(currency, against)
            assert cross is not None
            named = fallback.currencies.get(currency) == against
            if named or (moves.source[cross.factors] == Source.FALLBACK).any():
                moves.move[link.factor] += link.sign * (cross.move(fallback.move) - cross.move(moves.move))
            if named:
                moves.source[link.factor], moves.addressed[link.factor] = Source.FALLBACK, True
