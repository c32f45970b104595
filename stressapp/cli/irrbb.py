"""`stressapp irrbb`."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from stressapp.cli.exhibits import answer, overridden, report_option
from stressapp.cli.inputs import FILE, Amount, workspace_options
from stressapp.cli.output import deliver, output_options
from stressapp.cli.progress import progress_bar
from stressapp.files.results import defined
from stressapp.files.risk.banking import BankQuestion
from stressapp.files.risk.catalogue import BANKING
from stressapp.files.risk.shock_sizes import copy_built_in
from stressapp.workspace import Workspace
from stressapp.workspace.risk import bank_question, is_sample_fund, sample_bank


@click.command("irrbb")
@workspace_options
@report_option(BANKING)
@click.option("--tier1", type=Amount(), help="Tier 1 capital. Default: the cash tagged capital = tier1.")
@click.option("--sizes", metavar="NAME", help="Which shock sizes. Default: the newest.")
@click.option("--shocks", type=FILE, help="A file of shock sizes, in place of the built-in one.")
@click.option("--save-shocks", type=FILE, help="Only write a copy of the built-in file, to edit.")
@click.option("--only", default="", metavar="CURRENCY", help="The gaps and margins of one currency.")
@output_options
def command(
    workspace: Workspace,
    report: str,
    tier1: float | None,
    sizes: str | None,
    shocks: Path | None,
    save_shocks: Path | None,
    only: str,
    form: str | None,
    output: Path | None,
) -> None:
    """Interest rate risk in the banking book. Without --portfolio, of the sample bank.

    The exit status is 4 if the worst loss of economic value is above 15% of Tier 1.
    """
    if save_shocks:
        copy_built_in(save_shocks)
        return
    if shocks and sizes is None:  # the workspace's choice is of another file
        sizes = ""
    workspace = replace(workspace, irrbb=overridden(workspace.irrbb, tier1=tier1, sizes=sizes, shocks=shocks))
    if is_sample_fund(workspace):
        bank = sample_bank()
        workspace = replace(workspace, portfolio=bank.portfolio, date=workspace.date or bank.date)
    with progress_bar("Pricing") as progress:
        question = bank_question(workspace, only.upper(), progress)
        exhibit = BANKING[report][1](question)
    exhibit = replace(exhibit, skipped=question.risk.skipped)
    if question.is_outlier:
        exhibit = replace(
            exhibit, warnings=("the loss of economic value is above 15% of Tier 1", *exhibit.warnings)
        )
    deliver(
        answer(workspace, report, exhibit, lambda: _content(question), breached=question.is_outlier),
        form,
        output,
    )


def _content(question: BankQuestion) -> dict[str, Any]:
    risk = question.risk
    losses = risk.losses.rename(columns={"eve": "eve_loss", "nii": "nii_loss"}).set_index("currency")
    shocks = [
        {"name": name, "eve_loss": eve, "nii_loss": nii}
        | {"currencies": losses[losses["shock"] == name].drop(columns="shock").to_dict("index")}
        for name, eve, nii in risk.by_shock.itertuples()
    ]
    figures = {
        "sizes": question.sizes.name,
        "eve": risk.eve,
        "eve_loss": risk.worst("eve")[1],
        "nii_loss": risk.worst("nii")[1],
        "tier1": question.tier1,
        "share_of_tier1": question.share,
    }
    return defined(figures) | {"shocks": shocks}
