"""How one layout of holdings becomes positions, and the mappings that a user has saved."""

import datetime as dt
import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, StringConstraints, model_validator

from stressapp.common.definition import Definition, Number
from stressapp.common.errors import InputError, suggestion
from stressapp.files.dialect import Dialect
from stressapp.files.holdings.vocabulary import ROLES
from stressapp.files.libraries import written
from stressapp.files.profile import profile_folder, write_in_profile
from stressapp.files.size_limits import read_text
from stressapp.files.validation import parse_toml, validate
from stressapp.portfolio.types import TYPES

FORMAT = 1


class Behaviour(Definition):
    """What a user says of one holding."""

    type: str = ""
    proxy: str = ""
    """The factor that it follows. With a duration, a rate."""
    beta: Number = 1.0
    duration: Annotated[float, Field(strict=True, gt=-100, lt=100)] | None = None
    leave_out: bool = False


class Mapping(Dialect):
    """Whatever it does not say is guessed."""

    format: Literal[1] = 1
    name: str = ""
    currency: Annotated[str, StringConstraints(to_upper=True, pattern="^([A-Za-z]{3})?$")] = ""
    """Of the rows that name none."""
    date: dt.date | None = None
    columns: dict[str, str] = Field(default_factory=dict)
    """Each heading's role."""
    types: dict[str, str] = Field(default_factory=dict)
    """Our type for each of the file's words."""
    holdings: dict[str, Behaviour] = Field(default_factory=dict)
    """By symbol, or by name where there is none."""

    @model_validator(mode="after")
    def _known(self) -> Self:
        for role in set(self.columns.values()) - set(ROLES):
            raise ValueError(f"a column cannot be '{role}'{suggestion(role, ROLES)}")
        for kind in {*self.types.values(), *(each.type for each in self.holdings.values())} - {"", *TYPES}:
            raise ValueError(f"'{kind}' is not a type of position{suggestion(kind, TYPES)}")
        return self


GUESS = Mapping.model_construct()


def read_mapping(path: Path) -> Mapping:
    text = read_text(path)
    return validate(Mapping, parse_toml(text, path.name, FORMAT), path.name)


def save_mapping(mapping: Mapping) -> Path:
    """Under its name, in the user's profile. The date belongs to one file, so it is not kept."""
    import tomlkit  # slow to import

    path = _path_of(mapping.name)
    write_in_profile(path, tomlkit.dumps(written(mapping.edited(date=None))))
    return path


def find_mapping(name: str) -> Mapping:
    """A saved mapping's name, or a file."""
    for path in (Path(name), _path_of(name)):
        if path.is_file():
            return read_mapping(path)
    hint = suggestion(name, (path.stem for path in _saved()))
    raise InputError(f"there is no mapping file or saved mapping '{name}'{hint}")


def remembered(headings: Iterable[str]) -> Mapping | None:
    """The newest saved mapping of just these columns."""
    wanted = {heading.casefold() for heading in headings}
    for path in _saved():
        with suppress(InputError):
            mapping = read_mapping(path)
            if {heading.casefold() for heading in mapping.columns} == wanted:
                return mapping
    return None


def _saved() -> list[Path]:
    return sorted((profile_folder() / "mappings").glob("*.toml"), key=lambda path: -path.stat().st_mtime)


def _path_of(name: str) -> Path:
    stem = re.sub(r"\W+", "-", name.casefold()).strip("-")[:80] or "mapping"
    return profile_folder() / "mappings" / f"{stem}.toml"
