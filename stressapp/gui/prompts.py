"""Every question that blocks the user goes through here, so that tests can answer in their place."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QFileDialog, QMessageBox

SAVE, DISCARD = "Save", "Don't save"


def file_name(name: str, suffix: str) -> str:
    """One to suggest, which any file system takes."""
    return (re.sub(r"\W+", "-", name)[:80].strip("-").lower() or "untitled") + suffix


class Prompts:
    """A cancelled prompt gives None, or no paths."""

    def __init__(self) -> None:
        self._folder = Path.cwd()

    def open_file(self, title: str, kinds: str) -> Path | None:
        name, _ = QFileDialog.getOpenFileName(QApplication.activeWindow(), title, str(self._folder), kinds)
        return self._chosen(name)

    def open_files(self, title: str, kinds: str) -> list[Path]:
        names, _ = QFileDialog.getOpenFileNames(QApplication.activeWindow(), title, str(self._folder), kinds)
        return [path for name in names if (path := self._chosen(name))]

    def open_folder(self, title: str) -> Path | None:
        return self._chosen(
            QFileDialog.getExistingDirectory(QApplication.activeWindow(), title, str(self._folder))
        )

    def save_file(self, title: str, name: str, kinds: str) -> Path | None:
        """`name` is the one suggested. Its ending is added where the user types none."""
        dialog = QFileDialog(QApplication.activeWindow(), title, str(self._folder / name), kinds)
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(Path(name).suffix)
        dialog.filterSelected.connect(
            lambda kind: dialog.setDefaultSuffix(kind.rpartition("*.")[2].strip(")"))
        )
        chosen = dialog.selectedFiles()[0] if dialog.exec() else ""
        dialog.deleteLater()
        return self._chosen(chosen)

    def choose(self, question: str, answers: Sequence[str]) -> str | None:
        """One of `answers`, of which the first is the default."""
        box = QMessageBox(QApplication.activeWindow())
        box.setWindowTitle("Stressapp")
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.setText(question)
        role = QMessageBox.ButtonRole.AcceptRole
        buttons = [box.addButton(answer.replace("&", "&&"), role) for answer in answers]
        box.addButton(QMessageBox.StandardButton.Cancel)
        box.setDefaultButton(buttons[0])
        box.exec()
        box.deleteLater()
        return next((a for a, b in zip(answers, buttons, strict=True) if b is box.clickedButton()), None)

    def _chosen(self, name: str) -> Path | None:
        if name:
            self._folder = Path(name).parent
        return Path(name) if name else None


def may_close(prompts: Prompts, what: str, save: Callable[[], bool]) -> bool:
    """Offers to save. False if the user cancels, or saving fails."""
    answer = prompts.choose(f"Save the changes to {what}?", [SAVE, DISCARD])
    return save() if answer == SAVE else answer == DISCARD
