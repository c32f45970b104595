import io
import os
import shutil
import subprocess
import sys

import pandas as pd
import pytest

import stressapp
from stressapp.cli import COMMANDS, display

SHARES = "id,type,quantity,price,currency\na,equity,10,50,USD"
HALVED = """
    format = 1
    [[scenario]]
    name = "Halved"
    kind = "risk_type"
    shocks = [{ type = "equity", percent = -50 }]
"""


def python(code, *prefix, **environment):
    command = [*prefix, sys.executable, "-c", code]
    return subprocess.run(command, capture_output=True, text=True, env=os.environ | environment, check=False)


def test_every_built_in_scenario_runs_on_the_sample(cli):
    result = cli("run", "--format", "csv", "--by", "asset_class")
    assert result.exit_code == 0
    table = pd.read_csv(io.StringIO(result.stdout))
    assert table["scenario"].nunique() > 60
    assert table.query("scenario == 'Lehman' and asset_class == 'Equities'")["pnl"].item() < 0


def test_prices_alone_give_every_crisis_a_result(cli_json, write):
    answer = cli_json("run", "--portfolio", write("p.csv", SHARES))
    monday = next(scenario for scenario in answer["scenarios"] if scenario["name"] == "Black Monday")
    assert answer["skipped"] == []
    assert monday["pnl"] == pytest.approx(-0.2047 * 500, abs=0.5)
    assert monday["coverage"]["fallback"] == 1


@pytest.mark.parametrize(
    ("rows", "options", "status", "message"),
    [
        ("", [], 0, ""),
        ("\nb,equity,ten,50,USD", [], 3, "p.csv, row 3, column 'quantity': 'ten' is not a number"),
        ("\nb,equity,,50,USD", [], 3, "p.csv, row 3, column 'quantity': it is empty"),
        ("\nb,cash,5,,XXX", [], 3, "no exchange rate from XXX to USD"),
        ("", ["--loss-limit", "249"], 4, "breached"),
        ("", ["--loss-limit", "251"], 0, ""),
        ("", ["--by", "sector"], 2, "no position has the tag 'sector'"),
        ("", ["--scenario", "Halve"], 2, "did you mean 'Halved'"),
        ("", ["--market", "nowhere"], 2, "nowhere"),
    ],
)
def test_exit_status_and_message(cli, write, rows, options, status, message):
    inputs = "--portfolio", write("p.csv", SHARES + rows), "--library", write("l.toml", HALVED)
    result = cli("run", *inputs, *options)
    assert result.exit_code == status
    assert message in result.stderr
    assert ("−250" in result.stdout) == (status != 2)
    assert ("leaves out 1 position" in result.stdout) == (status == 3)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("percent", "percnt", "did you mean 'percent'"),
        ("format = 1", "format = 2", "upgrade"),
        ("-50", "-50, bp = 1", "exactly one of"),
        ("-50", "nan", "Halved"),
        ("}]", "}", "not valid TOML"),
    ],
)
def test_a_bad_library_is_refused_with_its_cause(cli, write, old, new, message):
    result = cli("run", "--library", write("l.toml", HALVED.replace(old, new)))
    assert (result.exit_code, result.stdout) == (2, "")
    assert "l.toml" in result.stderr
    assert message in result.stderr


def test_the_api_takes_and_returns_pandas(write):
    positions = pd.DataFrame({"id": ["a"], "type": "equity", "quantity": 10, "underlying": "X", "desk": "D"})
    history = pd.DataFrame({"X": [40.0, 50.0]}, pd.to_datetime(["2022-12-27", "2022-12-28"]))
    described = pd.DataFrame({"id": ["X"], "type": "equity", "currency": "USD"})
    result = stressapp.run(positions, history, write("l.toml", HALVED), factors=described)
    assert result.pnl.to_dict() == {"Halved": {"a": -250}}
    assert result.by("desk").iloc[0].tolist() == ["Halved", "D", 500, 250, -250]
    assert result.factors("Halved").loc["X", "stressed"] == 25
    with pytest.raises(stressapp.InputError, match="quantity"):
        stressapp.run(positions.drop(columns="quantity"))


def test_the_api_reads_frames_as_it_reads_files(write):
    held = pd.DataFrame({"Symbol": ["ACME"], "Shares": 100, "Last Price": 1.125, "Weight": "2,5"})
    treasury = pd.DataFrame({"DGS10": [3.9, 4.0]}, pd.to_datetime(["2022-12-27", "2022-12-28"]))
    result = stressapp.run(held, treasury, write("l.toml", HALVED))
    assert (result.value, result.pnl["Halved"].sum()) == pytest.approx((112.5, -56.25))
    with pytest.raises(stressapp.InputError, match="no table of factors to say what the series are"):
        stressapp.run(held, treasury.rename(columns={"DGS10": "my own series"}))


def test_a_run_imports_no_qt():
    done = python("import sys, stressapp; stressapp.run(); print('PySide6' in sys.modules)")
    assert done.stdout == "False\n"


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_without_a_display_the_report_is_printed(cli, monkeypatch):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    result = cli()
    assert "there is no display" in result.stderr
    assert "Lehman" in result.stdout


@pytest.mark.skipif(sys.platform != "linux", reason="the check is for Linux")
def test_a_missing_system_library_is_named_by_its_package(monkeypatch):
    monkeypatch.setenv("QT_QPA_PLATFORM", "xcb")
    monkeypatch.setattr(display, "_loads", lambda library: "icccm" not in library)
    assert display.why_no_window().endswith("apt install libxcb-icccm4")


@pytest.mark.skipif(not shutil.which("xvfb-run"), reason="needs Xvfb")
def test_a_real_window_opens_every_page_and_closes_cleanly():
    code = """
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication
from stressapp.cli import main
from stressapp.gui.shell.window import Window

show = Window.show

def tour(window):
    show(window)
    titles = list(window.rail.buttons)
    def step():
        if window.session.runner.idle and titles:
            window.rail.buttons[titles.pop(0)].click()
        elif window.session.runner.idle:
            print(QApplication.platformName(), window.pages["Overview"].headline.value.figure.text()[-3:])
            timer.stop()
            window.close()
    timer = QTimer(window, interval=50)
    timer.timeout.connect(step)
    timer.start()

Window.show = tour
main([])
"""
    done = python(code, "xvfb-run", "-a", QT_QPA_PLATFORM="xcb")
    assert (done.returncode, done.stdout) == (0, "xcb USD\n"), done.stderr
    assert "Traceback" not in done.stderr


def test_a_hyphen_finds_a_name_with_a_minus_sign(cli):
    assert "Rates −100 bp" in cli("run", "--scenario", "rates -100 BP").stdout


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_long_run_shows_progress_on_a_terminal_and_stops_on_ctrl_c(tmp_path):
    import pty
    import signal

    code = f"""
import time
from stressapp.analysis import stress
from stressapp.cli import main
resolve = stress.resolve
stress.resolve = lambda *arguments: time.sleep(0.3) or resolve(*arguments)
main(["run", "--output", {str(tmp_path / "out.json")!r}])
"""
    screen, terminal = pty.openpty()
    with subprocess.Popen(
        [sys.executable, "-c", code], stderr=terminal, env=os.environ | {"TERM": "xterm"}
    ) as run:
        os.close(terminal)
        shown = b""
        while b"Pricing" not in shown:
            shown += os.read(screen, 4096)
        run.send_signal(signal.SIGINT)
        while b"Stopped." not in shown:
            shown += os.read(screen, 4096)
    os.close(screen)
    assert (run.returncode, b"Traceback" in shown, list(tmp_path.iterdir())) == (130, False, [])


def test_an_empty_workspace_is_refused(cli, write):
    result = cli("run", "--workspace", write("cut.stressapp", ""))
    assert (result.exit_code, result.stderr) == (2, "Error: cut.stressapp: the file is empty\n")


@pytest.mark.parametrize("name", sorted(COMMANDS.keys() - {"window", "library"}))
def test_every_command_takes_a_format(cli, name):
    assert "--format" in cli(name, "--help").stdout
