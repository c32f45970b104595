"""The options that commands share."""

import datetime as dt
import functools
import math
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from stressapp.cli.reading import reading_options
from stressapp.files.holdings.mapping import Mapping
from stressapp.files.nets import NET_SUFFIXES, read_net
from stressapp.workspace import OpenLibrary
from stressapp.workspace.opening import open_inputs

FILE = click.Path(path_type=Path)
Decorator = Callable[[Callable[..., None]], Callable[..., None]]


class Amount(click.ParamType):  # type: ignore[type-arg, unused-ignore]
    """Money above zero."""

    name = "amount"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        amount: float = click.FLOAT.convert(value, param, ctx)
        if not 0 < amount < math.inf:
            self.fail(f"{value} is not an amount above zero", param, ctx)
        return amount


def date_option(name: str, text: str) -> Decorator:
    def day(ctx: click.Context, param: click.Parameter, value: dt.datetime | None) -> dt.date | None:
        return value.date() if value else None

    return click.option(
        name, type=click.DateTime(["%Y-%m-%d"]), callback=day, metavar="YYYY-MM-DD", help=text
    )


def workspace_options(command: Callable[..., None]) -> Callable[..., None]:
    """Adds the input options, and hands the command the `workspace` that they describe."""

    @click.option("--workspace", "saved", type=FILE, help="A workspace file. The other options override it.")
    @click.option(
        "--portfolio",
        type=FILE,
        help="A table of positions. Default: the sample. The reading options of `inspect` apply here too.",
    )
    @click.option(
        "--market", type=FILE, help="A folder or file of history. Default: built-in Treasury and FX history."
    )
    @click.option(
        "--library", type=FILE, multiple=True, help="A scenario library. Default: the built-in ones."
    )
    @date_option("--date", "The valuation date.")
    @click.option("--currency", help="The reporting currency. Default: USD.")
    @click.option("--scheduler", metavar="ADDRESS", help="Price on this Dask cluster.")
    @reading_options(hidden=True)
    @functools.wraps(command)
    def wrapper(
        saved: Path | None,
        portfolio: Path | None,
        market: Path | None,
        library: tuple[Path, ...],
        date: dt.date | None,
        currency: str | None,
        scheduler: str | None,
        mapping: Mapping,
        **options: Any,
    ) -> None:
        nets = [path for path in library if path.suffix.lower() in NET_SUFFIXES]
        workspace = open_inputs(saved, portfolio, market, [p for p in library if p not in nets], mapping)
        if nets:
            own = (*(OpenLibrary(read_net(path)) for path in nets), *workspace.own_libraries)
            workspace = replace(workspace, own_libraries=own, with_builtin=False)
        day = date or workspace.date
        if scheduler:
            from stressapp.engine.cluster import DaskCluster

            cluster = click.get_current_context().with_resource(closing(DaskCluster(scheduler)))
            workspace = replace(workspace, cluster=cluster)
        command(replace(workspace, date=day, currency=(currency or workspace.currency).upper()), **options)

    return wrapper


def _split_tags(ctx: click.Context, param: click.Parameter, value: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(tag.strip() for tag in value.split(",") if tag.strip()))


by_option: Decorator = click.option(
    "--by",
    default="",
    metavar="TAG,TAG",
    callback=_split_tags,
    help="Group by tags; id last adds the positions.",
)
scenario_option: Decorator = click.option(
    "--scenario", "scenarios", multiple=True, metavar="NAME", help="Only this scenario."
)
