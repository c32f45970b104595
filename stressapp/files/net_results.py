"""A net's results for other programs: JSON and CSV."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from stressapp.analysis.net_losses import NetLosses
from stressapp.bayes.inference import Inference, Verdict
from stressapp.files.results import defined

_WAYS = 20


def probabilities_content(inference: Inference, verdicts: Sequence[Verdict]) -> dict[str, Any]:
    network, (states, probability) = inference.network, inference.explanation()
    events = network.events
    return {
        "network": network.name,
        "horizon": network.horizon,
        "marginals": {
            event.name: dict(zip(event.states, marginal.tolist(), strict=True))
            for event, marginal in zip(events, inference.marginals, strict=True)
        },
        "evidence_probability": inference.evidence_probability,
        "most_probable": {
            "events": {event.name: event.states[state] for event, state in zip(events, states, strict=True)},
            "probability": probability,
        },
        "beliefs": [
            {
                "belief": v.question,
                "between": v.belief.between,
                "probability": v.probability,
                "holds": v.holds,
            }
            for v in verdicts
        ],
    }


def losses_content(losses: NetLosses, positions: pd.DataFrame) -> dict[str, Any]:
    distribution, question, snapshot = losses.distribution, losses.question, losses.book.snapshot
    names, rows = _outcomes(losses)
    content = {
        "date": snapshot.date.isoformat(),
        "currency": snapshot.currency,
        "expected_pnl": distribution.expected_pnl,
        "confidence": question.confidence,
        "var": losses.var,
        "es": losses.shortfall,
        "outcomes": [
            {"events": dict(zip(names, states, strict=True)), "probability": probability, "pnl": pnl}
            for *states, probability, pnl in rows
        ],
        "loss_above": {
            "amount": losses.threshold,
            "probability": distribution.chance_above(losses.threshold),
            "ways": _records(losses.ways(_WAYS)),
        },
        "events": _records(losses.events),
        "positions": positions.set_index("id")[["expected_pnl", "tail_pnl"]].to_dict("index"),
        "tornado": _records(
            pd.DataFrame(
                [swing[1:] for swing in losses.tornado()], columns=["name", "probability", "down", "up"]
            )
        ),
    }
    if losses.sample:
        content["sampling"] = {
            "draws": question.draws,
            "seed": question.seed,
            "standard_errors": losses.errors,
        }
    return content


def marginals_frame(inference: Inference) -> pd.DataFrame:
    rows = [
        (event.name, state, probability)
        for event, marginal in zip(inference.network.events, inference.marginals, strict=True)
        for state, probability in zip(event.states, marginal, strict=True)
    ]
    return pd.DataFrame(rows, columns=["event", "state", "probability"])


def outcomes_frame(losses: NetLosses) -> pd.DataFrame:
    names, rows = _outcomes(losses)
    return pd.DataFrame(rows, columns=[*names, "probability", "pnl"])


def _outcomes(losses: NetLosses) -> tuple[list[str], list[tuple[Any, ...]]]:
    """Those that can happen, the likeliest first."""
    probability, pnl = losses.distribution.probability, losses.distribution.pnl
    order = np.argsort(-probability, kind="stable")[: np.count_nonzero(probability)]
    events = [losses.inference.network.events[index] for index in losses.carriers]
    states = [
        np.array(event.states, dtype=object)[own[order]]
        for event, own in zip(events, losses.states, strict=True)
    ]
    return [event.name for event in events], list(
        zip(*states, probability[order].tolist(), pnl[order].tolist(), strict=True)
    )


def _records(frame: pd.DataFrame) -> list[dict[str, Any]]:
    return list(map(defined, frame.to_dict("records")))
