"""What release 1 promised: its files open whole, and its names, flags and JSON keys stay.

`results.json` and `surface.json` record what that release gave. They guard against change; that the
prices are right is for the tests against QuantLib and the published figures. Only ever add to them,
unless a wrong result is corrected.
"""

import inspect
import json
import re
import tomllib
from pathlib import Path

import click
import pytest

import stressapp
from stressapp.cli import main
from stressapp.files.libraries import library_text, parse_library, written
from stressapp.workspace.storage import describe, read_workspace

HERE = Path(__file__).parent
FILES = HERE / "format1"
RESULTS, SURFACE = (json.loads((HERE / name).read_text()) for name in ("results.json", "surface.json"))


@pytest.fixture(autouse=True)
def in_the_folder(monkeypatch):
    monkeypatch.chdir(FILES)


def flags(command=main, path="stressapp"):
    """Each command, each of its options, and each value of a choice."""
    yield path
    for option in command.params:
        for name in option.opts if isinstance(option, click.Option) else ():
            yield f"{path} {name}"
            yield from (f"{path} {name} {choice}" for choice in getattr(option.type, "choices", ()))
    for name in command.list_commands(None) if isinstance(command, click.Group) else ():
        yield from flags(command.get_command(None, name), f"{path} {name}")


def keys(content, path=""):
    """With * for a key that is the user's own, such as an id."""
    if isinstance(content, list):
        for item in content:
            yield from keys(item, f"{path}[]")
    for key, item in content.items() if isinstance(content, dict) else ():
        inner = f"{path}.{key if re.fullmatch('[a-z][a-z0-9_]*', key) else '*'}"
        yield inner
        yield from keys(item, inner)


def api():
    run = inspect.signature(stressapp.run).parameters.values()
    yield from stressapp.__all__
    yield from (f"run({place}: {p.name})" for place, p in enumerate(run) if p.kind != p.KEYWORD_ONLY)
    yield from (f"run({p.name}=)" for p in run)
    yield from (f"Result.{name}" for name in dir(stressapp.Result) if not name.startswith("_"))
    result = stressapp.run("fund.csv", "market", "house.toml")
    frames = {"summary": result.summary, "skipped": result.skipped, "coverage": result.coverage}
    for name, frame in (frames | {"by": result.by("desk"), "factors": result.factors("Autumn")}).items():
        yield from (f"Result.{name}[{column}]" for column in frame)


def figures(answer):
    found = {key: answer[key] for key in ("value", "expected_pnl", "var", "es") if key in answer}
    for scenario in answer.get("scenarios", ()):
        found |= {f"{scenario['name']}: {key}": pnl for key, pnl in scenario["positions"].items()}
    return found | {"left out": len(answer["skipped"]), "breaches": len(answer.get("breaches", ()))}


@pytest.mark.parametrize("call", RESULTS)
def test_files_of_format_1_give_their_results(call, cli_json):
    assert figures(cli_json(*call.split())) == pytest.approx(RESULTS[call], rel=1e-7, abs=0.01)


def test_the_workspace_and_the_library_open_whole():
    workspace = read_workspace(FILES / "fund.stressapp")
    saved = describe(workspace, FILES)
    assert workspace.missing == ()
    assert (saved.currency, saved.nav, saved.estimation.window) == ("EUR", 15e6, 120)
    assert [len(part) for part in (saved.limit, saved.column, saved.proxy, saved.hedge)] == [1, 1, 1, 1]
    text = (FILES / "house.toml").read_text()
    assert library_text(parse_library(text, "house.toml"), text) == text


def test_the_settings_of_risk_and_search_open_whole():
    path = FILES / "risk.stressapp"
    stored, saved = tomllib.loads(path.read_text()), written(describe(read_workspace(path), FILES))
    for section in ("var", "bid_ask", "irrbb", "macro"):
        assert saved[section] == stored[section]


def test_the_python_api_keeps_its_names():
    assert set(SURFACE["api"]) - set(api()) == set()


def test_commands_keep_their_flags():
    assert set(SURFACE["flags"]) - set(flags()) == set()


@pytest.mark.parametrize("call", SURFACE["json"])
def test_json_keeps_its_keys(call, cli_json):
    assert set(SURFACE["json"][call]) - set(keys(cli_json(*call.split()))) == set()
