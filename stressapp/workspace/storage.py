"""A workspace to and from its file."""

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from stressapp.common.errors import InputError
from stressapp.files import builtin
from stressapp.files.atomic import write_atomically
from stressapp.files.holdings.mapping import GUESS
from stressapp.files.libraries import parse_library
from stressapp.files.markets import read_market
from stressapp.files.portfolios import read_portfolio
from stressapp.files.positions import parse_portfolio, portfolio_from, portfolio_text, rows_of
from stressapp.files.workspaces import (
    SECTIONS,
    PortfolioSource,
    Source,
    WorkspaceFile,
    parse_workspace,
    stored_text,
    workspace_text,
)
from stressapp.workspace.libraries import OpenLibrary
from stressapp.workspace.portfolios import OpenPortfolio
from stressapp.workspace.state import NO_HEDGES, Missing, Workspace


def read_workspace(path: Path) -> Workspace:
    """A file that it names but that cannot be read is listed in `missing`, and the rest opens."""
    text, folder = stored_text(path), path.resolve().parent
    described = parse_workspace(text, path.name)
    reader = _Reader(folder, path.name, described.sample)
    portfolios = [opened for source in described.portfolio if (opened := reader.portfolio(source))]
    libraries = [library for source in described.library if (library := reader.library(source))]
    workspace = Workspace(
        NO_HEDGES,
        is_sample=described.sample,
        own_libraries=tuple(libraries),
        with_builtin=described.builtin_libraries,
        date=described.date,
        currency=described.currency,
        estimation=described.estimation,
        loss_limit=described.loss_limit,
        nav=described.nav,
        limits=described.limit,
        columns=described.column,
        proxies=described.proxy,
        hedges=portfolio_from(described.hedge, NO_HEDGES.name),
        **_sections(described, lambda file: str(reader.locate(file))),
    )
    if described.sample and not described.portfolio:
        portfolios = [OpenPortfolio(builtin.sample_portfolio())]
    if described.market:
        market = reader.locate(described.market)
        try:
            workspace = workspace.with_market(read_market(market), market)
        except InputError as error:
            reader.missing.append(Missing("market", market, str(error)))
    workspace = replace(workspace.with_portfolios(portfolios), missing=tuple(reader.missing))
    workspace.stored.path, workspace.stored.content = path.resolve(), describe(workspace, folder)
    workspace.stored.text = text
    return workspace


def changed_on_disk(workspace: Workspace) -> bool:
    path = workspace.stored.path
    return path is not None and path.is_file() and stored_text(path) != workspace.stored.text


def save_workspace(workspace: Workspace, path: Path) -> None:
    """Portfolios and libraries that have files of their own are saved apart."""
    described = describe(workspace, path.resolve().parent)
    text = workspace_text(described, workspace.stored.text)
    write_atomically(path, text)
    workspace.stored.text = text
    workspace.stored.path, workspace.stored.content = path.resolve(), described


def describe(workspace: Workspace, folder: Path | None, *, with_edits: bool = False) -> WorkspaceFile:
    """Paths are relative to `folder`, if given. `with_edits` adds what other files do not hold yet."""

    def named(path: Path | None) -> str:
        try:
            return Path(os.path.relpath(path, folder) if folder else path).as_posix() if path else ""
        except ValueError:  # on another drive
            return str(path)

    def portfolio_source(opened: OpenPortfolio) -> PortfolioSource:
        portfolio, path = opened.portfolio, opened.path
        if workspace.is_sample and not path and portfolio is builtin.sample_portfolio():
            return PortfolioSource()
        inline = not path or (with_edits and opened.unsaved)
        return PortfolioSource(
            path=named(path),
            text=portfolio_text(portfolio) if inline else None,
            name="" if path and path.name.split(".")[0] == portfolio.name else portfolio.name,
            date=portfolio.date if inline else None,
            included=opened.included,
            mapping=None if opened.stored.mapping == GUESS else opened.stored.mapping,
        )

    def missing(role: str) -> list[str]:
        return [named(each.path) for each in workspace.missing if each.role == role]

    portfolios = [*map(portfolio_source, workspace.portfolios)]
    portfolios += [PortfolioSource(path=path) for path in missing("portfolio")]
    libraries = [
        Source(
            path=named(each.path),
            text=each.text() if not each.path or (with_edits and each.unsaved) else None,
        )
        for each in workspace.own_libraries
    ]
    return WorkspaceFile(
        sample=workspace.is_sample,
        market=named(workspace.market_path) or "".join(missing("market")),
        builtin_libraries=workspace.with_builtin,
        date=workspace.date,
        currency=workspace.currency,
        nav=workspace.nav,
        loss_limit=workspace.loss_limit,
        estimation=workspace.estimation,
        portfolio=tuple(source for source in portfolios if source != PortfolioSource()),
        library=(*libraries, *(Source(path=path) for path in missing("library"))),
        limit=workspace.limits,
        column=workspace.columns,
        proxy=workspace.proxies,
        hedge=tuple(rows_of(workspace.hedges)),
        **_sections(workspace, lambda file: named(Path(file))),
    )


def unsaved(workspace: Workspace) -> list[str]:
    """What closing would lose, by name. Without a file, mere choices of inputs and date do not count."""
    names = [each.portfolio.name for each in workspace.portfolios if each.unsaved]
    names += [each.library.name for each in workspace.own_libraries if each.unsaved]
    return names + ["the workspace"] * needs_file(workspace)


def needs_file(workspace: Workspace) -> bool:
    if path := workspace.stored.path:
        return describe(workspace, path.parent) != workspace.stored.content
    pristine = builtin.sample_portfolio() if workspace.is_sample else None
    homeless = any(
        len(o.portfolio) for o in workspace.portfolios if not o.path and o.portfolio is not pristine
    )
    return homeless or any((workspace.limits, workspace.columns, workspace.proxies, len(workspace.hedges)))


def _sections(holder: Workspace | WorkspaceFile, rename: Callable[[str], str]) -> dict[str, Any]:
    """Its `SECTIONS`, with every file that they name renamed."""

    def renamed(named: str | tuple[str, ...]) -> str | tuple[str, ...]:
        return named and rename(named) if isinstance(named, str) else tuple(map(rename, named))

    held = {name: getattr(holder, name) for name in SECTIONS}
    return {
        name: section.edited(**{key: renamed(getattr(section, key)) for key in SECTIONS[name]})
        for name, section in held.items()
    }


class _Reader:
    def __init__(self, folder: Path, name: str, is_sample: bool) -> None:
        self._folder, self._name, self._is_sample = folder, name, is_sample
        self.missing: list[Missing] = []

    def locate(self, path: str) -> Path:
        if "\0" in path:
            raise InputError(f"{self._name}: {path!r} is not a path")
        return (self._folder / path).resolve()

    def portfolio(self, source: PortfolioSource) -> OpenPortfolio | None:
        opened = None
        if source.path:
            path = self.locate(source.path)
            try:
                read = read_portfolio(path, source.mapping or GUESS)
            except InputError as error:
                self.missing += [Missing("portfolio", path, str(error))] * (source.text is None)
            else:
                date = builtin.SAMPLE_DATE if self._is_sample else read.date
                opened = OpenPortfolio.of(
                    replace(read, name=source.name or read.name, date=date), path, source.mapping or GUESS
                )
        elif source.text is None:
            raise InputError(f"{self._name}: a portfolio needs a path")
        if source.text is not None:
            name = source.name or Path(source.path).name.split(".")[0] or "Portfolio"
            edited = parse_portfolio(source.text, name, Path(source.path).name or name)
            opened = replace(opened or OpenPortfolio(edited), portfolio=replace(edited, date=source.date))
        return replace(opened, included=source.included) if opened else None

    def library(self, source: Source) -> OpenLibrary | None:
        opened = None
        if source.path:
            path = self.locate(source.path)
            try:
                opened = OpenLibrary.read(path)
            except InputError as error:
                self.missing += [Missing("library", path, str(error))] * (source.text is None)
        elif source.text is None:
            raise InputError(f"{self._name}: a library needs a path")
        if source.text is None:
            return opened
        edited = parse_library(source.text, Path(source.path).name or self._name)
        return opened.edited(edited) if opened else OpenLibrary(edited)
