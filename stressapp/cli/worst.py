"""`stressapp worst`."""

import datetime as dt
from pathlib import Path

import click
import pandas as pd

from stressapp.analysis.report import Report
from stressapp.analysis.search.episodes import Episode, scan_history
from stressapp.analysis.search.found import run_all
from stressapp.cli.inputs import date_option, workspace_options
from stressapp.cli.output import Answer, basis, deliver, heading, output_options, table
from stressapp.cli.progress import progress_bar
from stressapp.cli.searching import save_option
from stressapp.common.formatting import day, number, percent, share
from stressapp.files.results import defined
from stressapp.files.validation import validate
from stressapp.market.estimation import Estimation
from stressapp.workspace import Workspace
from stressapp.workspace.found import save_found


@click.command("worst")
@workspace_options
@click.option(
    "--horizon", type=click.IntRange(1, 2600), default=1, help="In trading days: 5 is a week, 21 a month."
)
@click.option("--top", type=click.IntRange(1), default=10, help="How many periods to list. Default: 10.")
@date_option("--start", "Default: the start of history.")
@date_option("--end", "Default: the valuation date.")
@save_option
@output_options
def command(
    workspace: Workspace,
    horizon: int,
    top: int,
    start: dt.date | None,
    end: dt.date | None,
    save: Path | None,
    form: str | None,
    output: Path | None,
) -> None:
    """Replay today's portfolio through history, and rank the worst periods that do not overlap."""
    book = workspace.book()
    dates = {"start": start, "end": end}
    settings = validate(
        Estimation, dates | {"horizon": horizon, "moves": workspace.estimation.moves}, "the dates"
    )
    with progress_bar("Replaying history") as progress:
        scan = scan_history(book, settings, progress)
    worst = scan.worst(top)
    fractions = [Report.fraction_of(each.pnl, workspace.nav or book.value) for each in worst]
    if save and worst:
        save_found(workspace, run_all(book, [each.scenario for each in worst], workspace.estimation), save)
    rows = [
        (
            day(each.start),
            day(each.end),
            number(each.pnl, signed=True),
            percent(fraction, 2, signed=True),
            share(each.coverage),
        )
        for each, fraction in zip(worst, fractions, strict=True)
    ]
    frame = (
        pd.DataFrame(worst, columns=Episode._fields)
        .astype({"start": str, "end": str})
        .assign(fraction=fractions)
    )
    answer = Answer(
        table=lambda: [
            heading(book),
            scan.headline + "\n",
            table(["From", "To", "P&L", "%", "Coverage"], rows, (0, 1)),
        ],
        json=lambda: (
            basis(book)
            | {
                "horizon": horizon,
                "periods": len(scan.pnl),
                "episodes": [*map(defined, frame.to_dict("records"))],
            }
        ),
        csv=lambda: frame,
        warnings=[*scan.warnings, *workspace.warnings()],
        skipped=book.skipped,
    )
    deliver(answer, form, output)
