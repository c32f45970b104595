"""`stressapp bayes`."""

import functools
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import click
import pandas as pd
from rich.console import RenderableType

from stressapp.analysis.net_losses import SWING, NetLosses, Question
from stressapp.bayes.definitions import Network
from stressapp.bayes.inference import Inference, Verdict, check_beliefs
from stressapp.bayes.wording import chance, explanation_text, verdict_text
from stressapp.cli.inputs import FILE, Amount, workspace_options
from stressapp.cli.output import Answer, deliver, heading, output_options, table
from stressapp.cli.progress import progress_bar
from stressapp.common.errors import InputError
from stressapp.common.formatting import count, listing, number
from stressapp.files import net_results
from stressapp.files.nets import write_net
from stressapp.workspace import Workspace, nets

_ROWS = 10


@click.command("bayes")
@workspace_options
@click.option("--network", "name", metavar="NAME", help="Default: the first net.")
@click.option("--given", multiple=True, metavar="EVENT=STATE", help="Evidence: this is known.")
@click.option(
    "--force", multiple=True, metavar="EVENT=STATE", help="An intervention: this is made to happen."
)
@click.option("--joint", multiple=True, metavar="EVENT=STATE", help="Give the chance that all these hold.")
@click.option(
    "--confidence",
    type=Amount(),
    metavar="PERCENT",
    default=Question.confidence,
    show_default=True,
    help="Of VaR and shortfall.",
)
@click.option("--loss", type=Amount(), help="Explain the losses above this amount.")
@click.option(
    "--draws",
    type=click.IntRange(100, 1_000_000),
    default=Question.draws,
    show_default=True,
    help="Where outcomes are too many to list.",
)
@click.option(
    "--seed", type=click.IntRange(0), default=Question.seed, show_default=True, help="Of those draws."
)
@click.option("--export", type=FILE, help="Also write the net as .bif or .bifxml.")
@output_options
def command(
    workspace: Workspace,
    name: str | None,
    given: tuple[str, ...],
    force: tuple[str, ...],
    joint: tuple[str, ...],
    export: Path | None,
    form: str | None,
    output: Path | None,
    **question: Any,
) -> None:
    """Probabilities and the loss distribution of a Bayesian net. --library also takes BIF and XMLBIF."""
    if not 50 <= question["confidence"] < 100:
        raise InputError("--confidence is in percent, from 50 to below 100, such as 99")
    net = nets.choose_net(workspace, name)
    network, others = net.network, [other.label for other in nets.open_nets(workspace)[1:]]
    inference = Inference(network, _states(network, "--given", given), _states(network, "--force", force))
    asked = {"joint": inference.probability(_states(network, "--joint", joint))} if joint else {}
    verdicts = check_beliefs(network)
    warnings = [f"this is '{net.label}'; --network chooses {listing(others)}"] if others and not name else []
    warnings += [f"a belief is not met: {verdict_text(verdict)}" for verdict in verdicts if not verdict.holds]
    losses = None
    if network.references:
        with progress_bar("Pricing outcomes") as progress:
            losses = nets.losses(workspace, net.library, inference, Question(**question), progress)
    if export:
        write_net(network, export)
        warnings += [f"{export} has no place for the net's scenarios"] * bool(losses)

    def tables() -> Iterator[RenderableType]:
        yield from _probabilities(inference, verdicts)
        if asked:
            yield f"P({', '.join(joint)}) is {chance(asked['joint'])}"
        if losses:
            yield from _losses(losses)

    answer = Answer(
        table=tables,
        json=lambda: (
            net_results.probabilities_content(inference, verdicts)
            | asked
            | (net_results.losses_content(losses, _positions(losses)) if losses else {})
        ),
        csv=lambda: net_results.outcomes_frame(losses) if losses else net_results.marginals_frame(inference),
        warnings=[*warnings, *workspace.warnings(), *losses.warnings] if losses else warnings,
        skipped=losses.skipped if losses else (),
    )
    deliver(answer, form, output)


def _positions(losses: NetLosses) -> pd.DataFrame:
    with progress_bar("Pricing each position") as progress:
        return losses.positions(progress)


def _states(network: Network, option: str, texts: Sequence[str]) -> dict[str, str]:
    states: dict[str, str] = {}
    known = {event.name.casefold() for event in network.events}
    for text in texts:
        # Names may hold an equals sign themselves.
        splits = [(text[:i].strip(), text[i + 1 :].strip()) for i, mark in enumerate(text) if mark == "="]
        if not splits:
            raise InputError(f"{option} {text}: write it as EVENT=STATE")
        name, wanted = next((split for split in splits if split[0].casefold() in known), splits[0])
        event = network.event(name)
        state = event.states[event.state(wanted)]
        if states.setdefault(event.name, state) != state:
            raise InputError(f"{option}: '{event.name}' cannot be both {states[event.name]} and {state}")
    return states


def _probabilities(inference: Inference, verdicts: Sequence[Verdict]) -> Iterator[RenderableType]:
    network = inference.network
    yield " · ".join(filter(None, [network.name, count(len(network.events), "event"), network.horizon]))
    if network.description:
        yield network.description
    if inference.conditions:
        likelihood = f" (the evidence has a chance of {chance(inference.evidence_probability)})"
        yield f"Given {inference.conditions}{likelihood * bool(inference.given)}"
    rows = [
        (event.name * (state == 0), event.states[state], chance(probability), event.attached.get(state, ""))
        for event, marginal in zip(network.events, inference.marginals, strict=True)
        for state, probability in enumerate(marginal)
    ]
    yield ""
    yield table(
        ["Event", "State", "Probability", "Scenario" * bool(network.references)], rows, left=(0, 1, 3)
    )
    yield f"\nMost probable: {explanation_text(inference)}"
    yield from (f"Belief: {verdict_text(verdict)}" for verdict in verdicts)


def _losses(losses: NetLosses) -> Iterator[RenderableType]:
    book, question, distribution = losses.book, losses.question, losses.distribution
    signed = functools.partial(number, signed=True)
    yield "\n" + heading(book, losses.skipped).rstrip()
    yield (
        f"{question.draws:,} draws, seed {question.seed}"
        if losses.sample
        else count(len(distribution.pnl), "outcome") + ", each priced in full"
    )
    for key, name, figure in (
        ("expected_pnl", "Expected P&L", signed(distribution.expected_pnl)),
        ("var", f"VaR at {question.confidence:g}%", number(losses.var)),
        ("es", f"Shortfall at {question.confidence:g}%", number(losses.shortfall)),
    ):
        yield f"{name} {figure}" + (
            f" (standard error {number(losses.errors[key])})" if losses.sample else ""
        )
    above = number(losses.threshold)
    yield f"\nThe chance of losing more than {above} is {chance(distribution.chance_above(losses.threshold))}"
    if ways := [(way, chance(p), signed(pnl)) for way, p, pnl in losses.ways(_ROWS).to_numpy()]:
        yield table(["Likeliest ways", "Probability", "P&L"], ways)
    yield ""
    yield table(
        [
            "Event",
            "Probability",
            f"If loss > {above}",
            "Expected P&L if so",
            "Part of expected",
            "Part of tail",
        ],
        [
            (name, chance(p), chance(given), *map(signed, money))
            for name, p, given, *money in losses.events.to_numpy()
        ],
    )
    yield ""
    positions = _positions(losses).head(_ROWS).to_numpy()
    yield table(
        ["Worst positions", "Part of expected", "Part of tail"],
        [(name, *map(signed, money)) for _, name, *money in positions],
    )
    yield ""
    yield table(
        ["Expected P&L changes most with", "Now", f"−{100 * SWING:g} points", f"+{100 * SWING:g} points"],
        [(s.label, chance(s.probability), signed(s.down), signed(s.up)) for s in losses.tornado(_ROWS)],
    )
