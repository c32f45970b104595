"""Opening and saving from the window, with the questions that keep work from being lost."""

from contextlib import suppress
from pathlib import Path

from PySide6.QtWidgets import QApplication, QLineEdit

from stressapp.common.errors import InputError
from stressapp.common.formatting import listing
from stressapp.files.exchange.carrying import Carried
from stressapp.files.holdings.mapping import Mapping
from stressapp.files.positions import portfolio_from
from stressapp.files.preferences import remember
from stressapp.files.workspaces import SUFFIX
from stressapp.gui.importing.opening import TABLES, paste_holdings, show_carried, show_review
from stressapp.gui.jobs import Job
from stressapp.gui.portfolio.saving import save_portfolio
from stressapp.gui.prompts import may_close
from stressapp.gui.scenarios.saving import ELSEWHERE, OVERWRITE, save_libraries
from stressapp.gui.session import Session
from stressapp.portfolio.positions import Portfolio
from stressapp.workspace import Workspace
from stressapp.workspace.opening import Edit, Unreviewed, read_for_review
from stressapp.workspace.storage import changed_on_disk, needs_file, save_workspace, unsaved

_WORKSPACES = f"Workspaces (*{SUFFIX})"


class Files:
    def __init__(self, session: Session) -> None:
        self._session, self._prompts = session, session.prompts

    def new(self) -> None:
        if self.may_leave():
            empty = portfolio_from([], "New portfolio")
            self._session.edit("New workspace", Workspace(empty).with_portfolio(empty))
            self._session.page_wanted.emit("Portfolio", None)

    def open_workspace(self) -> None:
        if path := self._prompts.open_file("Open a workspace", f"{_WORKSPACES};;All files (*)"):
            self.open_path(path)

    def open_portfolio(self) -> None:
        if path := self._prompts.open_file("Open a portfolio", TABLES):
            self.open_path(path)

    def open_market(self) -> None:
        if path := self._prompts.open_folder("Open a market folder"):
            self.open_path(path)

    def open_libraries(self) -> None:
        for path in self._prompts.open_files("Open libraries", "Scenario libraries (*.toml)"):
            self.open_path(path)

    def open_path(self, path: Path, *, announce: bool = True) -> None:
        is_workspace = path.suffix.lower() == SUFFIX
        if is_workspace and not self.may_leave():
            return

        session, carried = self._session, Carried()

        def apply(edit: Edit) -> None:
            before = session.workspace
            try:
                after = edit(before)
            except InputError as error:
                session.complain(str(error))
                return
            self._remember(path)
            if is_workspace:
                self.report_missing(after)
            else:
                self.report_replaced(before, after)
            session.edit(f"Open {path.name}", after)
            show_carried(session, f"About {path.name}", carried)

        def done(found: Edit | Unreviewed) -> None:
            if isinstance(found, Unreviewed):
                show_review(
                    session, found, lambda read, how: apply(lambda old: old.with_portfolio(read, path, how))
                )
            else:
                if announce:
                    session.tell(f"Opened {path.name}")
                apply(found)

        Job(session.runner, session, done, session.complain).start(lambda _: read_for_review(path, carried))

    def paste_portfolio(self) -> None:
        def take(portfolio: Portfolio, _: Mapping) -> None:
            before = self._session.workspace
            self._session.edit("Paste a portfolio", before.with_portfolio(portfolio))
            self.report_replaced(before, self._session.workspace)

        paste_holdings(self._session, take)

    def report_missing(self, workspace: Workspace) -> None:
        if workspace.missing:
            lines = [f"The {each.role} is not open. {each.reason}" for each in workspace.missing]
            self._session.complain("\n".join([*lines, "Everything else opened."]))

    def report_replaced(self, before: Workspace, after: Workspace) -> None:
        if lost := [name for name in unsaved(before) if name not in unsaved(after)]:
            self._session.complain(f"That replaced unsaved edits of {listing(lost)}. Undo brings them back.")

    def save(self) -> bool:
        return self._save_parts() and self._save_workspace(self._session.workspace.stored.path)

    def save_as(self) -> bool:
        return self._save_parts() and self._save_workspace(None)

    def may_leave(self) -> bool:
        """Offers to save what would be lost. False if the user cancels, or saving fails."""
        _finish_typing()
        names = unsaved(self._session.workspace)
        return not names or may_close(self._prompts, listing(names), self._save_changes)

    def _save_changes(self) -> bool:
        workspace = self._session.workspace
        return self._save_parts() and (
            not needs_file(workspace) or self._save_workspace(workspace.stored.path)
        )

    def _save_parts(self) -> bool:
        _finish_typing()
        edited = (each for each in self._session.workspace.portfolios if each.unsaved)
        return all(save_portfolio(self._session, each) for each in edited) and save_libraries(self._session)

    def _save_workspace(self, path: Path | None) -> bool:
        workspace = self._session.workspace
        name = (workspace.stored.path or Path(f"workspace{SUFFIX}")).name
        try:
            if path and changed_on_disk(workspace):
                question = f"{name} has changed on disk since you opened it. Saving here loses those changes."
                if (answer := self._prompts.choose(question, [ELSEWHERE, OVERWRITE])) is None:
                    return False
                path = path if answer == OVERWRITE else None
            gone = f" ({name} is gone)" if path and not path.exists() else ""
            if gone or not path:
                path = self._prompts.save_file(f"Save the workspace{gone}", name, _WORKSPACES)
            if not path:
                return False
            if path.suffix.lower() != SUFFIX:
                raise InputError(f"{path.name}: a workspace's name ends in {SUFFIX}")
            save_workspace(workspace, path)
        except InputError as error:
            self._session.complain(str(error))
            return False
        self._remember(path)
        self._session.changed.emit()  # a save is no edit, but the marks of unsaved work must go
        self._session.tell(f"Saved {path}")
        return True

    def _remember(self, path: Path) -> None:
        with suppress(InputError):  # a profile that cannot be written must not stop the work
            remember(path)


def _finish_typing() -> None:
    """A shortcut leaves the focus where it is, and a name or a cell is taken only when that goes."""
    if isinstance(field := QApplication.focusWidget(), QLineEdit):
        field.clearFocus()
        if field.isVisible():
            field.setFocus()
