"""Where one user's settings, saved mappings and recovery files live."""

import os
from pathlib import Path

import platformdirs

from stressapp.files.atomic import make_folder, write_atomically


def profile_folder() -> Path:
    """`STRESSAPP_HOME`, else the platform's folder for application data. It may not exist yet."""
    return Path(os.environ.get("STRESSAPP_HOME") or platformdirs.user_data_dir("Stressapp", appauthor=False))


def log_file() -> Path:
    return profile_folder() / "errors.log"


def write_in_profile(path: Path, text: str) -> None:
    make_folder(path.parent)
    write_atomically(path, text)
