"""Scenario libraries as TOML files."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from stressapp.files.size_limits import read_text
from stressapp.files.toml_writing import table_text
from stressapp.files.validation import parse_toml, validate
from stressapp.scenario.library import FORMAT, Library

_FIRST = ("format", "name", "kind", "description", "source", "author", "folder")
_TARGETS = ("factor", "type", "parameter", "currency", "curve", "tags", "against")
_LAST = ("severity", "where", "floor")


def read_library(path: Path) -> Library:
    return parse_library(read_text(path), path.name)


def parse_library(text: str, source: str) -> Library:
    """A library with no name takes its file's."""
    library = validate(Library, parse_toml(text, source, FORMAT), source)
    return library if library.name else library.model_copy(update={"name": Path(source).stem})


def library_text(library: Library, original: str = "") -> str:
    """As TOML. Given the text that it was read from, only the lines of what was edited change."""
    data = written(library)
    if not original.strip():
        return table_text(data)
    from stressapp.files.toml_patching import patched  # tomlkit is slow to import

    text = original.replace("\r\n", "\n").removesuffix("\n") + "\n"
    # Whatever goes wrong with an unusual layout, the library and the comments are still saved.
    result = "".join(line + "\n" for line in text.split("\n") if line.startswith("#") and line.isprintable())
    result += table_text(data)
    with suppress(Exception):
        old = written(parse_library(text, ""))
        if old == data:
            return original
        attempt = patched(text, old, data)
        if parse_library(attempt, "") == library:
            result = attempt
    return result.replace("\n", "\r\n") if "\r\n" in original else result


def written(definition: BaseModel) -> dict[str, Any]:
    """A definition as plain data, in the order of a file, without the values that go without saying."""
    data: dict[str, Any] = _tidy(definition, definition.model_dump(exclude_defaults=True))
    return data


def _tidy(value: Any, dumped: Any) -> Any:
    if isinstance(value, BaseModel):
        fields = {
            field.alias or name: getattr(value, name) for name, field in type(value).model_fields.items()
        }
        keys = [key for key in fields if key in dumped or key in ("format", "kind")]
        ranks = {key: -len(_FIRST + _TARGETS) + rank for rank, key in enumerate(_FIRST + _TARGETS)}
        keys.sort(key=lambda key: ranks.get(key, key in _LAST))
        return {key: _tidy(fields[key], dumped.get(key, fields[key])) for key in keys}
    if isinstance(dumped, dict):
        return {key: _tidy(value[key], item) for key, item in dumped.items()}
    if isinstance(dumped, tuple | list):
        return [_tidy(part, item) for part, item in zip(value, dumped, strict=True)]
    return dumped
