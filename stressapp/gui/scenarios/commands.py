"""What the page's menus and buttons do to scenarios and libraries."""

from collections.abc import Callable
from functools import partial, wraps
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QWidget

from stressapp.common.errors import InputError, Progress
from stressapp.common.formatting import count, listing
from stressapp.files.atomic import write_atomically
from stressapp.files.exchange.carrying import Carried
from stressapp.files.exchange.converting import export_scenarios, import_scenarios
from stressapp.files.libraries import library_text
from stressapp.gui.importing.opening import show_carried
from stressapp.gui.jobs import Job
from stressapp.gui.prompts import file_name, may_close
from stressapp.gui.scenarios.importing import ImportSheet
from stressapp.gui.scenarios.kinds import KINDS
from stressapp.gui.scenarios.mapping import MappingSheet
from stressapp.gui.scenarios.saving import KINDS as FILE_KINDS
from stressapp.gui.scenarios.saving import save_library
from stressapp.gui.scenarios.selection import Selection
from stressapp.gui.scenarios.tree import LibraryTree, Place
from stressapp.gui.session import Session
from stressapp.gui.widgets.notes import Notes
from stressapp.scenario.editing import checked, users, without
from stressapp.scenario.freezing import Frozen, freeze
from stressapp.scenario.library import Library
from stressapp.workspace import OpenLibrary, Workspace
from stressapp.workspace import library_edits as edits
from stressapp.workspace.scenario_edits import duplicate, gathered

_IMPORTS = "Libraries, tables of shocks and ORE stress tests (*.toml *.csv *.tsv *.xlsx *.xls *.ods *.xml)"
_EXPORTS = f"{FILE_KINDS};;Table of shocks (*.csv);;ORE stress tests (*.xml)"
Chosen = list[tuple[Library, list[str], list[str]]]


def _command(method: Callable[..., None]) -> Callable[..., None]:
    """A refusal goes to the banner."""

    @wraps(method)
    def guarded(self: "Commands", *args: Any) -> None:
        try:
            method(self, *args)
        except InputError as error:
            self.session.complain(str(error))

    return guarded


class Commands:
    def __init__(self, page: QWidget, session: Session, selection: Selection, tree: LibraryTree) -> None:
        self._page, self.session, self._selection, self._tree = page, session, selection, tree

    @property
    def own(self) -> OpenLibrary | None:
        """The chosen library, if it is the user's."""
        library = self._selection.library
        return edits.opened(self.session.workspace, library) if library else None

    @_command
    def new_scenario(self, kind: str) -> None:
        workspace, entry, place = self.session.workspace, self._selection.entry, self._selection.place
        workspace, library = (workspace, self.own.library) if self.own else edits.first_library(workspace)
        folder = entry.scenario.folder if entry else place.name if place and place.part == "folder" else ""
        report, latest = self.session.report, workspace.market.dates[-1].item()
        date = min(report.book.snapshot.date, latest) if report else latest
        blank = KINDS[kind].blank("New scenario", date).edited(folder=folder if self.own else "")
        owner = Place.of(workspace, library).owner
        workspace, (name,) = edits.add_scenarios(workspace, [blank], library)
        self._selection.edit("New scenario", workspace, Place(owner, "scenario", name))

    def new_library(self) -> None:
        workspace, library = edits.new_library(self.session.workspace)
        self._selection.edit("New library", workspace, Place.of(workspace, library))

    @_command
    def duplicate(self) -> None:
        if entry := self._selection.entry:
            workspace, library, name = duplicate(self.session.workspace, entry)
            self._selection.edit(f"Duplicate {entry.label}", workspace, Place.of(workspace, library, name))

    @_command
    def copy_to(self, target: OpenLibrary) -> None:
        workspace, into, place = self.session.workspace, target.library, self._selection.place
        for library, scenarios, _ in self._chosen():
            for name in scenarios if library is not target.library else ():
                workspace, into, copy = edits.own_copy(workspace, library, name, into=into, fresh=False)
                place = Place(target.file, "scenario", copy)
        self._selection.edit(f"Copy to {into.name}", workspace, place)

    @_command
    def move_to(self, folder: str) -> None:
        workspace = self.session.workspace
        for library, names, _ in self._chosen():
            moved = [s.edited(folder=folder) if s.name in names else s for s in library.scenarios]
            workspace = edits.replace_library(workspace, library, checked(library, scenarios=moved))
        self._selection.edit("Move to a folder", workspace, self._selection.place)

    @_command
    def delete(self) -> None:
        workspace, gone, using = self.session.workspace, list[str](), list[str]()
        place = self._selection.place
        for library, names, _ in self._chosen(whole_libraries=False):
            kept = without(library, *names)
            workspace = edits.replace_library(workspace, library, kept)
            gone += names
            using += [user for name in names for user in users(library, name) if user not in names]
            first = min(library.scenarios.index(library.scenario(name)) for name in names)
            neighbour = kept.scenarios[max(first - 1, 0)].name if kept.scenarios else ""
            place = Place.of(workspace, kept, neighbour)
        question = f"{listing(gone)} is used by {listing(dict.fromkeys(using))}, which will lose that part."
        if gone and (not using or self.session.prompts.choose(question, ["Delete"])):
            self._selection.edit(f"Delete {listing(gone, 2)}", workspace, place)

    def save(self) -> None:
        if self.own:
            save_library(self.session, self.own)

    def save_as(self) -> None:
        if self.own:
            save_library(self.session, self.own, elsewhere=True)

    def close(self) -> None:
        if not (item := self.own):
            return
        save = partial(save_library, self.session, item)
        if item.unsaved and not may_close(self.session.prompts, item.library.name, save):
            return
        workspace = edits.close_library(self.session.workspace, item.library)
        self._selection.edit(f"Close {item.library.name}", workspace, None)

    @_command
    def import_(self) -> None:
        if path := self.session.prompts.open_file("Import scenarios", _IMPORTS):
            carried = Carried()
            library = import_scenarios(path, carried)
            ImportSheet(self._page, self.session, self._selection, library, self.own).show()
            show_carried(self.session, f"About {path.name}", carried)

    def map_factors(self) -> None:
        if self._selection.place:
            MappingSheet(self._page, self.session, self._selection).show()

    @_command
    def export(self) -> None:
        if target := self._target("Export", "", _EXPORTS):
            path, library = target
            carried = export_scenarios(library, path, self.session.workspace.market.factors)
            show_carried(self.session, f"About {path.name}", carried)
            saved = "what the format can hold" if carried.lost else count(len(library.scenarios), "scenario")
            self.session.tell(f"Saved {saved} to {path}")

    @_command
    def freeze(self) -> None:
        if target := self._target("Freeze", " frozen"):
            work = partial(_write_frozen, self.session.workspace, *target)
            Job(
                self.session.runner, self._page, partial(self._frozen, target[0]), self.session.complain
            ).start(work)

    def _frozen(self, path: Path, frozen: Frozen) -> None:
        self.session.tell(f"Saved {count(len(frozen.library.scenarios), 'frozen scenario')} to {path}")
        if frozen.skipped or frozen.warnings:
            Notes(self._page, f"About {path.name}", frozen.warnings, frozen.skipped).show()

    def _target(self, action: str, suffix: str, kinds: str = FILE_KINDS) -> tuple[Path, Library] | None:
        """Ask where to write what is selected, with all that it refers to."""
        workspace, chosen = self.session.workspace, self._chosen()
        if not chosen:
            raise InputError(f"Select the scenarios to {action.lower()} first")
        names = [name for _, scenarios, nets in chosen for name in (*scenarios, *nets)]
        name = (names[0] if len(names) == 1 else chosen[0][0].name) + suffix
        path = self.session.prompts.save_file(
            f"{action} {listing(names, 2)}", file_name(name, ".toml"), kinds
        )
        if path and any(item.path == path.resolve() for item in workspace.own_libraries):
            raise InputError(f"{path}: this library is open, and would lose the rest; choose another file")
        return (path, gathered(workspace, chosen, name)) if path else None

    def _chosen(self, *, whole_libraries: bool = True) -> Chosen:
        """The selected scenarios and nets of each library."""
        workspace, places, chosen = self.session.workspace, set(self._tree.selected()), []
        for library in workspace.libraries:
            top = Place.of(workspace, library)
            whole = whole_libraries and top in places
            scenarios = [
                s.name for s in library.scenarios if whole or (top.owner, "scenario", s.name) in places
            ]
            nets = [n.name for n in library.networks if whole or (top.owner, "network", n.name) in places]
            if scenarios or (nets and whole_libraries):
                chosen.append((library, scenarios, nets))
        return chosen


def _write_frozen(workspace: Workspace, path: Path, library: Library, progress: Progress) -> Frozen:
    book = workspace.book()
    frozen = freeze(library, book.snapshot, book.tags, workspace.estimation, progress)
    write_atomically(path, library_text(frozen.library))
    return frozen
