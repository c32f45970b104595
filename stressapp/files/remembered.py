"""What the profile keeps about libraries: factor mappings and the versions last imported."""

import hashlib
import json
from collections.abc import Mapping
from contextlib import suppress

from stressapp.common.errors import InputError
from stressapp.files.libraries import library_text, read_library
from stressapp.files.profile import profile_folder, write_in_profile
from stressapp.scenario.library import Library

_MAPPINGS = "factor-mappings.json"


def factor_mappings() -> dict[str, str]:
    """Other people's names, case-folded, each with the user's own."""
    with suppress(OSError, ValueError):
        if isinstance(data := json.loads((profile_folder() / _MAPPINGS).read_bytes()), dict):
            return {theirs: ours for theirs, ours in data.items() if isinstance(ours, str)}
    return {}


def remember_mappings(names: Mapping[str, str]) -> None:
    if new := {theirs.casefold(): ours for theirs, ours in names.items() if ours}:
        write_in_profile(profile_folder() / _MAPPINGS, json.dumps(factor_mappings() | new, indent=1))


def last_import(theirs: str, ours: str) -> Library | None:
    """What library `ours` last took from one named `theirs`, which tells who has changed a scenario since."""
    try:
        return read_library(profile_folder() / _import_file(theirs, ours))
    except InputError:
        return None


def remember_import(theirs: Library, ours: str) -> None:
    write_in_profile(profile_folder() / _import_file(theirs.name, ours), library_text(theirs))


def _import_file(theirs: str, ours: str) -> str:
    return f"imports/{hashlib.sha256(json.dumps([theirs, ours]).encode()).hexdigest()[:16]}.toml"
