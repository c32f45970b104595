"""The workspace file: settings, and where the inputs are."""

import datetime as dt
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, StringConstraints

from stressapp.analysis.columns import OwnColumn
from stressapp.analysis.limits import Limit, Positive
from stressapp.analysis.risk.settings import BidAsk, VarSettings
from stressapp.common.definition import Definition, Name, Names, Number
from stressapp.common.errors import InputError
from stressapp.files.holdings.mapping import Mapping
from stressapp.files.libraries import written
from stressapp.files.risk.settings import BankSettings
from stressapp.files.size_limits import MAX_TABLE_BYTES, read_text
from stressapp.files.validation import parse_toml, validate
from stressapp.market.estimation import Estimation

FORMAT = 1
SUFFIX = ".stressapp"
SECTIONS = {
    "var": {"earlier": "the earlier portfolio"},
    "bid_ask": {},
    "irrbb": {"shocks": "the file of shock sizes"},
    "macro": {"tables": "the macro table", "loans": "the loan book", "defaults": "the file of default rates"},
}
"""The settings of the Risk and Search pages, each with its keys that name files, and what those are."""


def _cell(value: Any) -> Any:
    return str(value) if isinstance(value, int | float | dt.date) else value


class Proxy(Definition):
    """Takes the place of a factor's `proxy` and `beta` in the market. An empty `proxy` means none."""

    factor: Name
    proxy: str = ""
    beta: Number = 1.0


class Source(Definition):
    """A file; or `text`, for what has none; or both, for edits that the file does not hold yet."""

    path: str = ""
    text: str | None = None


class PortfolioSource(Source):
    name: str = ""
    date: dt.date | None = None
    included: bool = True
    mapping: Mapping | None = None
    """In full, so that the workspace opens the same for a colleague."""


class MacroSettings(Definition):
    """Its keys are the options of `stressapp macro`."""

    tables: Names = ()
    path: str = ""
    map: dict[str, str] = Field(default_factory=dict)
    loans: str = ""
    defaults: str = ""
    """A history of default rates to fit the model to, in place of `coefficients`."""
    variables: Names = ()
    coefficients: dict[str, float] = Field(default_factory=dict)
    intercept: float | None = None
    residual: Annotated[float, Field(ge=0, le=5)] = 0
    quantile: Annotated[float, Field(gt=0, lt=100)] | None = None


class WorkspaceFile(Definition):
    format: Literal[1] = 1
    recovers: str = ""
    """In an autosave: the workspace file whose unsaved state this is."""
    sample: bool = False
    """Whether the sample's market and examples serve it, and its positions if no portfolio is listed."""
    market: str = ""
    builtin_libraries: bool = True
    date: dt.date | None = None
    currency: Annotated[str, StringConstraints(to_upper=True, pattern="^[A-Za-z]{3}$")] = "USD"
    nav: Positive | None = None
    loss_limit: Positive | None = None
    estimation: Estimation = Field(default_factory=Estimation)
    var: VarSettings = Field(default_factory=VarSettings)
    bid_ask: BidAsk = Field(default_factory=BidAsk)
    irrbb: BankSettings = Field(default_factory=BankSettings)
    macro: MacroSettings = Field(default_factory=MacroSettings)
    portfolio: tuple[PortfolioSource, ...] = ()
    library: tuple[Source, ...] = ()
    limit: tuple[Limit, ...] = ()
    column: tuple[OwnColumn, ...] = ()
    proxy: tuple[Proxy, ...] = ()
    hedge: tuple[dict[str, Annotated[str, BeforeValidator(_cell)]], ...] = ()


def stored_text(path: Path) -> str:
    """It may hold whole portfolios."""
    return read_text(path, MAX_TABLE_BYTES)


def parse_workspace(text: str, source: str) -> WorkspaceFile:
    if not text.strip():  # cut short by a failed copy, it would open as if nothing were wrong
        raise InputError(f"{source}: the file is empty")
    return validate(WorkspaceFile, parse_toml(text, source, FORMAT), source)


def workspace_text(described: WorkspaceFile, original: str = "") -> str:
    """Given the text that it was read from, comments and unchanged lines stay as they are."""
    import tomlkit  # only saving needs these

    from stressapp.files.toml_patching import patched

    content = written(described)
    if original:
        with suppress(Exception):  # an unusual layout is written afresh
            attempt = patched(original, written(parse_workspace(original, "")), content)
            if parse_workspace(attempt, "") == described:
                return attempt
    for entry in (*content.get("portfolio", ()), *content.get("library", ())):
        if "text" in entry and "\r" not in entry["text"]:
            entry["text"] = tomlkit.string(entry["text"], multiline=not entry["text"].startswith("\n"))
    return tomlkit.dumps(content)
