"""How every command answers: the format, the destination and the exit status."""

import io
import shutil
import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click
import pandas as pd
from rich import box
from rich.console import Console, RenderableType
from rich.table import Table
from rich.text import Text

from stressapp.cli.inputs import FILE, Decorator
from stressapp.common.errors import InputError, Skipped
from stressapp.common.formatting import MINUS, count, day
from stressapp.engine.book import Book
from stressapp.files.atomic import write_atomically
from stressapp.files.reports import document
from stressapp.files.results import to_csv, to_json

LEFT_OUT = 3
BREACHED = 4
DOCUMENTS = (".pdf", ".xlsx", ".html", ".htm")
_MOST_MESSAGES = 20


@dataclass(frozen=True)
class Answer:
    """Only the form that was asked for is made."""

    table: Callable[[], Iterable[RenderableType]]
    json: Callable[[], dict[str, Any]]
    csv: Callable[[], pd.DataFrame]
    warnings: Sequence[str] = ()
    skipped: Sequence[Skipped] = ()
    breached: bool = False
    brief_warnings: Sequence[str] | None = None
    """For standard error, where the full list would be repetitive."""


format_option: Decorator = click.option(
    "--format",
    "form",
    type=click.Choice(["table", "json", "csv"], case_sensitive=False),
    help="Of the answer. Default: table, or by the ending of a file that it is written to.",
)


def output_options(command: Callable[..., None]) -> Callable[..., None]:
    """Adds `form` and `output`, for `deliver`."""
    return format_option(
        click.option("--output", type=FILE, help="Write to this file, not to standard output.")(command)
    )


def deliver(answer: Answer, form: str | None, output: Path | None) -> None:
    if output and output.suffix.lower() in DOCUMENTS and not form:
        raise InputError(f"{output.name}: only `stressapp run` writes reports; use .csv, .json or .txt")
    form = form or {".json": "json", ".csv": "csv"}.get(output.suffix.lower() if output else "", "table")
    if form == "json":
        text = to_json(answer.json(), answer.warnings, answer.skipped)
    elif form == "csv":
        text = to_csv(answer.csv())
    else:
        text = _render(answer.table(), on_screen=not output and sys.stdout.isatty())
    if output:
        write_atomically(output, text)
    else:
        click.echo(text, nl=False)
    finish(answer)


def finish(answer: Answer) -> None:
    """Print the warnings and what was left out, and exit with the status that they call for."""
    warnings = answer.warnings if answer.brief_warnings is None else answer.brief_warnings
    for heading, messages in (("Warning", warnings), ("Left out", answer.skipped)):
        for message in messages[:_MOST_MESSAGES]:
            click.echo(f"{heading}: {message}", err=True)
        if len(messages) > _MOST_MESSAGES:
            more = count(len(messages) - _MOST_MESSAGES, "more line")
            click.echo(f"{heading}: {more}; --format json lists them all", err=True)
    if answer.breached or answer.skipped:
        sys.exit(BREACHED if answer.breached else LEFT_OUT)


def heading(book: Book, skipped: Sequence[Skipped] = ()) -> str:
    """`skipped` is all that the result leaves out, where that may be more than positions."""
    left_out = count(len(skipped), "item") if skipped else count(len(book.faults), "position")
    note = f" · leaves out {left_out}" if skipped or book.faults else ""
    return f"{book.portfolio.name} · {day(book.snapshot.date)} · {book.snapshot.currency}{note}\n"


def basis(book: Book) -> dict[str, Any]:
    return {"date": book.snapshot.date.isoformat(), "currency": book.snapshot.currency}


def table(titles: Sequence[str], rows: Iterable[Sequence[str]], left: Sequence[int] = (0,)) -> Table:
    """Columns are right-aligned but for `left`. Cells are plain text, coloured by their sign."""
    grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for index, title in enumerate(titles):
        grid.add_column(Text(title), justify="left" if index in left else "right", no_wrap=index not in left)
    for row in rows:
        styles = (
            "" if i in left else {MINUS: "red", "+": "cyan"}.get(cell[:1], "") for i, cell in enumerate(row)
        )
        grid.add_row(*(Text(cell, style) for cell, style in zip(row, styles, strict=True)))
    return grid


def document_table(source: document.Table) -> Table:
    """A report's table, for the terminal."""
    columns = source.columns
    rows = [[column.text(cell) for column, cell in zip(columns, row, strict=True)] for row in source.rows]
    left = [place for place, column in enumerate(columns) if column.style == "text"]
    return table([column.heading for column in columns], rows, left)


def _render(parts: Iterable[RenderableType], *, on_screen: bool) -> str:
    width = max(shutil.get_terminal_size().columns, 80) if on_screen else 200
    stream = io.StringIO()
    console = Console(
        file=stream, force_terminal=on_screen, width=width, markup=False, emoji=False, highlight=False
    )
    for part in parts:
        console.print(part)
    return "".join(line.rstrip() + "\n" for line in stream.getvalue().splitlines())
