"""`stressapp sensitivities`."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from stressapp.analysis.risk.settings import ASSUMED_SPREADS
from stressapp.cli.exhibits import answer, overridden, report_option
from stressapp.cli.inputs import by_option, scenario_option, workspace_options
from stressapp.cli.output import deliver, output_options
from stressapp.cli.progress import progress_bar
from stressapp.common.errors import InputError
from stressapp.files.results import defined
from stressapp.files.risk.catalogue import SENSITIVITIES
from stressapp.files.risk.sensitivities import SensitivityQuestion
from stressapp.workspace import Workspace
from stressapp.workspace.risk import sensitivity_question


@click.command("sensitivities")
@workspace_options
@report_option(SENSITIVITIES)
@by_option
@scenario_option
@click.option(
    "--par", is_flag=True, help="Bump the curves' quotes in the ladder and the shapes, not zero rates."
)
@click.option("--bid-ask", multiple=True, metavar="TYPE=SIZE", help="A spread: bp for curves, else percent.")
@click.option("--widen", type=float, help="Under stress, spreads are this many times as wide. Default: 1.")
@click.option(
    "--per-move", type=float, help="And grow by this percentage of their factor's move. Default: 2."
)
@output_options
def command(
    workspace: Workspace,
    report: str,
    by: tuple[str, ...],
    scenarios: tuple[str, ...],
    par: bool,
    bid_ask: tuple[str, ...],
    form: str | None,
    output: Path | None,
    **widening: float | None,
) -> None:
    """Deltas, gammas, vega, theta and the cost of closing out."""
    spreads = dict([*workspace.bid_ask.spreads.items(), *map(_spread, bid_ask)])
    workspace = replace(workspace, bid_ask=overridden(workspace.bid_ask, spreads=spreads, **widening))
    report = "groups" if by and report == "summary" else report
    with progress_bar("Pricing") as progress:
        question = sensitivity_question(workspace, by, scenarios, progress, par=par)
        exhibit = SENSITIVITIES[report][1](question)
    deliver(answer(workspace, report, exhibit, lambda: _content(question)), form, output)


def _spread(text: str) -> tuple[str, float]:
    kind, _, size = (each.strip().lower() for each in text.partition("="))
    if kind not in ASSUMED_SPREADS or not size.replace(".", "", 1).isdecimal():
        raise InputError(
            f"--bid-ask {text}: write a type and a size, such as rate=0.5; "
            f"the types are {', '.join(ASSUMED_SPREADS)}"
        )
    return kind, float(size)


def _content(question: SensitivityQuestion) -> dict[str, Any]:
    factors = question.factors.set_index("factor")
    content = {name: factors[name].dropna().to_dict() for name in ("delta", "gamma", "vega")}
    return content | {"theta": defined(dict(zip(question.book.ids, question.theta.tolist(), strict=True)))}
