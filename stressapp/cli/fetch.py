"""`stressapp fetch`."""

import datetime as dt
from pathlib import Path

import click
import pandas as pd

from stressapp.cli.inputs import FILE, date_option
from stressapp.cli.output import Answer, deliver, output_options, table
from stressapp.cli.progress import progress_bar
from stressapp.common.errors import InputError
from stressapp.common.formatting import title
from stressapp.files.history.adding import add_history
from stressapp.files.history.services import Request, download, updates_for
from stressapp.workspace.inspection import summary_of


@click.command("fetch")
@click.argument("sources", nargs=-1)
@click.option("--market", type=FILE, required=True, help="The folder to update. It is made if need be.")
@date_option("--start", "Default: all there is.")
@output_options
def command(
    sources: tuple[str, ...], market: Path, start: dt.date | None, form: str | None, output: Path | None
) -> None:
    """Download history into a market folder.

    SOURCES are treasury, ecb:fx, ecb:curve, ecb:KEY, fred:ID and yahoo:TICKER. With none, whatever was
    downloaded before is brought up to date. If any download fails, the folder stays as it was.
    """
    requests = [Request.of(source, start) for source in sources]
    if not (requests := requests or updates_for(market)):
        raise InputError(
            f"{market}: nothing in it was downloaded; name a source, such as treasury or fred:SP500"
        )
    with progress_bar("Downloading") as progress:
        additions = download(requests, progress)
    updated = add_history(market, additions)
    rows = [summary_of(each) for each in additions]
    keys = ("factor", "type", "count", "first", "last", "last_value")
    answer = Answer(
        table=lambda: [
            table(list(map(title, keys)), [[str(row[key]) for key in keys] for row in rows], (0, 1))
        ],
        json=lambda: {"series": rows},
        csv=lambda: pd.DataFrame(rows),
        warnings=[
            *(f"{each.row['id']}: {note}" for each in additions for note in each.notes),
            *updated.warnings,
        ],
    )
    deliver(answer, form, output)
