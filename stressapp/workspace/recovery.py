"""Autosaves: a workspace with all its unsaved edits, in one file of the profile."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from stressapp.common.errors import InputError
from stressapp.files.profile import profile_folder, write_in_profile
from stressapp.files.workspaces import WorkspaceFile, parse_workspace, stored_text, workspace_text
from stressapp.workspace.portfolios import Stored
from stressapp.workspace.state import Workspace
from stressapp.workspace.storage import describe, read_workspace


def recovery_folder() -> Path:
    return profile_folder() / "recovery"


def autosave(workspace: Workspace, path: Path) -> None:
    described = describe(workspace, None, with_edits=True).edited(recovers=str(workspace.stored.path or ""))
    write_in_profile(path, workspace_text(described))


def keep_choices(workspace: Workspace, path: Path) -> None:
    """For a workspace with no file: its inputs and settings, without the work that the user did not save."""
    described = describe(workspace, None)
    portfolios, libraries = (
        [each for each in part if each.path] for part in (described.portfolio, described.library)
    )
    kept = described.edited(portfolio=portfolios, library=libraries, limit=(), column=(), proxy=(), hedge=())
    write_in_profile(path, workspace_text(kept))


def recover(path: Path) -> Workspace:
    """As it was, still unsaved. Saving goes to its own files, and asks first if they have changed."""
    workspace, own_file = read_workspace(path), parse_workspace(stored_text(path), path.name).recovers

    def is_newer(file: Path | None) -> bool:
        return file is not None and file.exists() and file.stat().st_mtime_ns > path.stat().st_mtime_ns

    for portfolio in workspace.portfolios:
        if portfolio.unsaved and is_newer(portfolio.path):
            portfolio.stored.content = None
    for library in workspace.own_libraries:
        if library.unsaved and is_newer(library.path):
            library.file.text = ""
    stored = Stored[WorkspaceFile](Path(own_file) if own_file else None)
    if stored.path and not is_newer(stored.path):
        with suppress(InputError):
            stored.text = stored_text(stored.path)
            stored.content = parse_workspace(stored.text, own_file)
    return replace(workspace, stored=stored)
