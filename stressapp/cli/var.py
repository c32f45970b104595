"""`stressapp var`."""

from dataclasses import replace
from pathlib import Path
from typing import Any, get_args

import click

from stressapp.analysis.risk.settings import CashFlowMap, Method, Variant
from stressapp.analysis.risk.value_at_risk import ValueAtRisk
from stressapp.cli.exhibits import answer, overridden, report_option
from stressapp.cli.inputs import FILE, Amount, by_option, date_option, scenario_option, workspace_options
from stressapp.cli.output import deliver, output_options
from stressapp.cli.progress import progress_bar
from stressapp.files.risk.catalogue import VAR
from stressapp.workspace import Workspace
from stressapp.workspace.risk import var_question


@click.command("var")
@workspace_options
@click.option("--method", type=click.Choice(get_args(Method), False), help="Default: historical.")
@click.option("--confidence", type=float, help="In percent. Default: 99.")
@click.option("--window", type=int, help="The number of past moves. Default: 500.")
@click.option("--horizon", type=int, help="Business days a move. Default: 1.")
@click.option("--draws", type=int, help="For Monte Carlo. Default: 10000.")
@click.option("--seed", type=int, help="For Monte Carlo. Default: 0.")
@by_option
@report_option(VAR)
@scenario_option
@click.option("--loss-limit", type=Amount(), help="Exit with status 4 if the VaR is higher.")
@click.option("--variant", type=click.Choice(get_args(Variant), False), help="Of the method. Default: plain.")
@click.option(
    "--decay", type=float, help="The weight of a day against the next, in a covariance. Default: 1."
)
@click.option(
    "--root-time/--no-root-time", default=None, help="Scale one-day figures by the root of the horizon."
)
@click.option("--nu", type=float, help="Student's degrees of freedom. Default: from the kurtosis.")
@click.option(
    "--map", type=click.Choice(get_args(CashFlowMap), False), help="The delta-normal cash-flow map."
)
@click.option("--basket", "baskets", multiple=True, metavar="NAME=PART:UNITS,…", help="Define a basket.")
@click.option("--index", help="The market of the equity models.")
@click.option("--factor", "factors", multiple=True, help="A factor of the equity factor model.")
@click.option("--swap-curve", "swap_curves", multiple=True, help="The curve that spreads are measured over.")
@date_option("--since", "Where the evolution starts.")
@click.option("--earlier", type=FILE, help="The portfolio as it stood then.")
@click.option("--other-charges", type=float, help="Capital for specific, default and non-modellable risk.")
@output_options
def command(
    workspace: Workspace,
    by: tuple[str, ...],
    report: str,
    scenarios: tuple[str, ...],
    loss_limit: float | None,
    form: str | None,
    output: Path | None,
    **options: Any,
) -> None:
    """Value at risk and expected shortfall. Both are positive for a loss."""
    if options["method"] not in (None, workspace.var.method):  # the workspace's variant is of another
        options["variant"] = options["variant"] or "plain"
    workspace = replace(workspace, var=overridden(workspace.var, **options))
    with progress_bar("Pricing") as progress:
        question = var_question(workspace, by, scenarios, progress)
        exhibit, result = VAR[report][1](question), question.result
        breached = loss_limit is not None and result.var > loss_limit
    if breached:
        click.echo("Warning: the VaR is above the loss limit", err=True)
    deliver(answer(workspace, report, exhibit, lambda: _content(result), breached=breached), form, output)


def _content(result: ValueAtRisk) -> dict[str, Any]:
    settings, (var, es) = result.settings, result.contributions.T.tolist()
    return {
        "method": settings.method,
        "variant": settings.variant,
        "confidence": settings.confidence,
        "horizon": result.horizon,
        "window": len(result.past),
        "coverage": result.past.shares,
        "var": result.var,
        "es": result.es,
        "standard_errors": result.errors,
        "contributions": dict(zip(result.book.ids, var, strict=True)),
        "es_contributions": dict(zip(result.book.ids, es, strict=True)),
    }
