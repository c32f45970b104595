"""What the window remembers between starts."""

import json
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ValidationError

from stressapp.files.profile import profile_folder, write_in_profile

_MOST_RECENT = 10


class Preferences(BaseModel, frozen=True, extra="allow"):
    """Keys of a later release are kept."""

    theme: Literal["system", "light", "dark"] = "system"
    recent: tuple[str, ...] = ()
    """Files and folders, latest first."""
    last: str = ""
    """The workspace file to reopen."""


def read_preferences() -> Preferences:
    """Nothing here is worth refusing to start for."""
    try:
        return Preferences.model_validate_json(_path().read_bytes())
    except (OSError, ValidationError):
        return Preferences()


def update_preferences(**changes: object) -> None:
    write_in_profile(_path(), json.dumps(read_preferences().model_dump() | changes, indent=2) + "\n")


def remember(path: Path) -> None:
    recent = dict.fromkeys([str(path.resolve()), *read_preferences().recent])
    update_preferences(recent=list(recent)[:_MOST_RECENT])


def _path() -> Path:
    return profile_folder() / "preferences.json"
