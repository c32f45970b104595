import os
import subprocess
import sys
from dataclasses import replace

import openpyxl
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu

from stressapp.files.positions import with_cells
from stressapp.gui import theme
from stressapp.gui.prompts import DISCARD, SAVE
from stressapp.gui.shell import keeper
from stressapp.gui.shell.rail import PAGES

LIBRARY = """
    # Agreed in March
    [[scenario]]
    name = "Fall"
    kind = "risk_type"
    shocks = [{ type = "equity", percent = -10 }]
"""
CRASH = """
import os, sys
from dataclasses import replace
from pathlib import Path
from PySide6.QtWidgets import QApplication
from stressapp.files.positions import with_cells
from stressapp.files.workspaces import Proxy
from stressapp.gui.prompts import Prompts
from stressapp.gui.shell import keeper
from stressapp.workspace.recovery import recovery_folder
from stressapp.workspace.storage import read_workspace

app, keeper.AUTOSAVE_MS = QApplication([]), 1
session = keeper.open_window(Prompts()).window.session
opened = read_workspace(Path(sys.argv[1]))
own = opened.own_libraries[0]
library = own.edited(own.library.edited(scenarios=[own.library.scenarios[0].edited(severity=2)]))
opened = opened.with_changed_portfolio(0, portfolio=with_cells(opened.portfolio, {0: {"quantity": "20"}}))
proxies = (Proxy(factor="ACME", proxy="EURUSD"),)
session.edit("Edit", replace(opened, own_libraries=(library,), proxies=proxies))
while not list(recovery_folder().glob("*.stressapp")):
    app.processEvents()
os._exit(9)
"""


@pytest.fixture
def saved(write):
    write("fund.csv", "type,quantity,underlying,price,currency\nequity,10,ACME,50,USD")
    write("house.toml", LIBRARY)
    text = 'builtin_libraries = false\n[[portfolio]]\npath = "fund.csv"\n[[library]]\npath = "house.toml"'
    return write("fund.stressapp", f"format = 1\n{text}")


@pytest.fixture
def start(open_window, answers, settle, qtbot):
    """Starts as the application does."""
    keepers = []

    def start_one(file=None):
        keepers.append(keeper.open_window(answers, file))
        window = keepers[-1].window
        with qtbot.waitActive(window):
            window.show()
            window.activateWindow()
        settle(window)
        return window

    yield start_one
    for each in keepers:
        each.abandon()
        each.window.appearance.choose("system")
        each.window.deleteLater()


def trigger(menu, text):
    menu.aboutToShow.emit()
    next(action for action in menu.actions() if action.text().startswith(text)).trigger()


def set_quantity(window, quantity):
    workspace = window.session.workspace
    edited = with_cells(workspace.portfolio, {0: {"quantity": quantity}})
    window.session.edit("Edit", workspace.with_changed_portfolio(0, portfolio=edited))


def test_the_next_start_has_the_last_workspace_and_theme(start, saved, answers, qtbot, settle, cli_json):
    window = start(saved)
    set_quantity(window, "30")
    window.session.change("Limit", loss_limit=100)
    qtbot.keyClick(window, Qt.Key.Key_S, Qt.KeyboardModifier.ControlModifier)
    window.appearance.actions()[2].trigger()
    assert window.close() and not answers.asked
    window.appearance.choose("light")
    again = start()
    assert (again.session.report.stress("Fall").total, theme.colours()) == (pytest.approx(-150), theme.DARK)
    assert cli_json("run", "--workspace", saved)["breaches"][0]["limit"] == 100
    trigger(again.menus.file, "New workspace")
    settle(again)
    assert "There are no positions" in again.show_page("Overview").veil.message
    trigger(again.menus.recent, "fund.stressapp")
    settle(again)
    assert again.session.report.book.value == 1500


def test_closing_asks_and_does_as_it_is_told(start, saved, answers, tmp_path):
    window = start(saved)
    set_quantity(window, "30")
    answers.queue += [None, DISCARD]
    assert (window.close(), window.close()) == (False, True)
    assert answers.asked == ["Save the changes to fund?"] * 2
    window = start()
    assert window.session.report.book.value == 500
    set_quantity(window, "40")
    answers.queue.append(SAVE)
    assert window.close()
    assert "equity,40," in (tmp_path / "fund.csv").read_text()


def test_a_save_that_fails_keeps_the_window_open(start, saved, answers, tmp_path):
    window = start(tmp_path / "fund.csv")
    window.session.edit("Hedge", replace(window.session.workspace, hedges=window.session.workspace.portfolio))
    answers.queue += [SAVE, tmp_path / "no folder" / "w.stressapp", DISCARD]
    assert not window.close()
    assert "cannot be saved" in window.banner.text.text()
    assert window.close()
    workspace = start().session.workspace
    assert (workspace.portfolio.name, len(workspace.hedges)) == ("fund", 0)


def test_a_workspace_that_changed_on_disk_is_not_overwritten_unasked(start, saved, answers):
    window = start(saved)
    saved.write_text("nav = 5\n" + saved.read_text())
    answers.queue.append(None)
    trigger(window.menus.file, "Save")
    assert "has changed on disk" in answers.asked[0] and saved.read_text().startswith("nav = 5")


def test_unsaved_edits_survive_a_crash(start, saved, tmp_path, profile):
    assert subprocess.run([sys.executable, "-c", CRASH, saved], env=os.environ, timeout=60).returncode == 9
    window = start()
    assert "Your unsaved work is back" in window.banner.text.text()
    assert window.session.report.stress("Fall").total == pytest.approx(1000 * (0.9**2 - 1))
    assert window.session.workspace.proxies[0].proxy == "EURUSD"
    assert start(tmp_path / "fund.csv").session.report.book.value == 500  # a second window leaves it alone
    trigger(window.menus.file, "Save")
    library = (tmp_path / "house.toml").read_text()
    assert "# Agreed in March" in library and "severity = 2" in library
    assert window.close()
    assert not list((profile / "recovery").glob("*.stressapp"))


def test_a_missing_file_is_named_and_the_rest_opens(start, saved, tmp_path, settle):
    (tmp_path / "fund.csv").unlink()
    window = start(saved)
    assert "fund.csv: there is no such file" in window.banner.text.text()
    workspace = window.session.workspace
    assert (len(workspace.portfolio), workspace.own_libraries[0].library.name) == (0, "house")
    for title in PAGES:
        window.show_page(title)
        settle(window)
    for tab in ("Exposures", "Trial hedges", "Several portfolios"):
        window.show_page("Portfolio", tab)
        settle(window)
    window.show_page("Overview").view.buttons[2].click()
    settle(window)
    assert "There are no positions" in window.pages["Overview"].veil.message


def test_reports_export_from_the_window(start, saved, answers, settle, tmp_path):
    window = start(saved)
    window.session.edit("Hedge", replace(window.session.workspace, hedges=window.session.workspace.portfolio))
    for text, name in (("Report as PDF", "r.pdf"), ("Report as Excel", "r.xlsx")):
        answers.queue.append(tmp_path / name)
        trigger(window.bar.export.findChild(QMenu), text)
    settle(window)
    assert (tmp_path / "r.pdf").read_bytes().startswith(b"%PDF")
    *_, last = openpyxl.load_workbook(tmp_path / "r.xlsx")["Trial hedges"].values
    assert last[:4] == ("Fall", pytest.approx(-50), pytest.approx(-50), pytest.approx(-100))
