"""What the risk commands share: a choice of report, and how one is answered."""

from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar

import click
from pydantic import ValidationError
from rich.console import RenderableType

from stressapp.cli.inputs import Decorator
from stressapp.cli.output import Answer, basis, document_table, heading, table
from stressapp.common.definition import Definition
from stressapp.common.errors import InputError
from stressapp.files.reports.document import Table
from stressapp.files.risk.exhibit import Exhibit
from stressapp.files.validation import first_cause
from stressapp.workspace import Workspace
from stressapp.workspace.risk import with_inputs

Model = TypeVar("Model", bound=Definition)


def report_option(catalogue: Mapping[str, object]) -> Decorator:
    names = click.Choice(list(catalogue), case_sensitive=False)
    return click.option(
        "--report", type=names, default=next(iter(catalogue)), show_default=True, help="What to show."
    )


def overridden(settings: Model, **options: Any) -> Model:
    """A workspace's settings, with the options that were given in their place."""
    given = {
        name: str(value) if isinstance(value, Path) else value
        for name, value in options.items()
        if value not in (None, (), {})
    }
    try:
        return settings.edited(**given)
    except ValidationError as failure:
        blamed = failure.errors()[0]["loc"][:1]
        flags = (each.opts[0] for each in click.get_current_context().command.params if each.name in blamed)
        raise InputError("".join(f"{flag}: " for flag in flags) + first_cause(failure)) from None


def answer(
    workspace: Workspace,
    name: str,
    exhibit: Exhibit,
    content: Callable[[], dict[str, Any]],
    *,
    breached: bool = False,
) -> Answer:
    """`content` is what the command's JSON holds whichever report is asked for."""
    book, exhibit = workspace.book(), with_inputs(exhibit, workspace)
    return Answer(
        table=lambda: _lines(workspace, exhibit),
        json=lambda: basis(book) | content() | {"report": {"name": name} | exhibit.content()},
        csv=lambda: exhibit.table,
        warnings=exhibit.warnings,
        skipped=exhibit.skipped,
        breached=breached,
    )


def _lines(workspace: Workspace, exhibit: Exhibit) -> Iterator[RenderableType]:
    columns = list(exhibit.columns.values())
    yield heading(workspace.book(), exhibit.skipped)
    yield "\n".join(filter(None, (exhibit.caution, exhibit.answer))) + "\n"
    if figures := exhibit.figures.values():
        lines = table(["", "", ""], [(each.name, each.text, each.note) for each in figures], left=(0, 2))
        lines.show_header = False
        yield from (lines, "")
    if len(exhibit.frame):
        yield from (document_table(Table(columns, exhibit.table.to_numpy(object).tolist())), "")
    yield exhibit.note
