import json
import tomllib
from dataclasses import replace

import jsonschema
import numpy as np
import pytest

import stressapp
from stressapp.files import builtin
from stressapp.files.libraries import read_library
from stressapp.market.history import Market
from stressapp.workspace import Workspace

MINE = """
    name = "House"
    # Agreed in March.
    [[scenario]]
    name = "Rout"
    kind = "factor"
    shocks = [{ factor = "A", percent = -20 }]

    [[scenario]]
    name = "Dip"
    kind = "risk_type"
    shocks = [{ type = "equity", percent = -5 }]
"""
NEW = '\n[[scenario]]\nname = "Twice"\nkind = "composite"\nlayers = [{ scenario = "Rout", scale = 2 }]'
AWKWARD = """
    name = "Awkward"
    estimation = { horizon = 5 }

    [[scenario]]
    name = "Sigmas"
    kind = "factor"
    shocks = [{ factor = "AAPL", sigmas = -3 }, { factor = "GBPJPY", sigmas = 2 },
              { curve = "UST", sigmas = 2 }]

    [[scenario]]
    name = "Wide sigmas"
    kind = "risk_type"
    severity = 1.5
    floor = { rate = 0 }
    shocks = [{ type = "equity", percent = -7 }, { type = "equity", sigmas = -2 },
              { type = "fx", sigmas = 1 },
              { type = "rate", sigmas = -9 }, { type = "vol", percent = 30 }]

    [[scenario]]
    name = "Old crash"
    kind = "historical"
    periods = [{ start = 1987-10-16, end = 1987-10-19 }, { start = 2008-10-10, end = 2008-09-12 }]
    fallback = [{ type = "equity", from = "Wide sigmas" }, { type = "vol", percent = { 1M = 90, 1Y = 20 } },
                { type = "spread", bp = 80 }, { type = "commodity", sigmas = -2 },
                { type = "fx", percent = -4 }, { type = "rate", bp = -30 }]
    where = [{ currency = "USD" }, { sector = "Energy" }]

    [[scenario]]
    name = "Predicted past"
    kind = "historical"
    periods = [{ start = 2001-09-10, end = 2001-09-21 }]
    missing = "predict"
    fixed_vol = true
    spread_follows_equity = true
    clip = [{ type = "equity", percent = [-5, 5] }]

    [[scenario]]
    name = "Quotes"
    kind = "factor"
    shocks = [{ factor = "UST_5Y", bp = 80, on = "quote" }]

    [[scenario]]
    name = "Layers"
    kind = "composite"
    estimation = { horizon = 10 }
    layers = [{ scenario = "Wide sigmas" }, { scenario = "Sigmas", predictive = true, scale = 0.5 },
              { scenario = "Old crash" }, { scenario = "Quotes" },
              { scenario = "Predicted past", mode = "stack" }]
"""


def test_a_frozen_library_gives_the_same_numbers_with_no_history(cli, write, tmp_path):
    market = builtin.sample_market()
    awkward = write("awkward.toml", AWKWARD)
    dates = np.array([builtin.SAMPLE_DATE], dtype="datetime64[D]")
    today = Market("Today", market.factors, dates, market.last_quotes(builtin.SAMPLE_DATE)[0][None])
    for paths in ([awkward], []):
        original = replace(Workspace.open(libraries=paths), with_builtin=not paths).report()
        result = cli(
            "library", "freeze", *(f"--library={path}" for path in paths), "--output", tmp_path / "f.toml"
        )
        assert result.exit_code == 0, result.stderr
        frozen = replace(
            Workspace.open(libraries=[tmp_path / "f.toml"]), with_builtin=False, date=builtin.SAMPLE_DATE
        )
        found = {stress.name: stress for stress in frozen.with_market(today).report().stresses}
        assert len(original.book.snapshot.factors) > len(market.factors), "positions bring factors"
        assert original.stresses and not original.skipped
        for stress in original.stresses:
            after = found[stress.name]
            assert after.pnl == pytest.approx(stress.pnl, rel=1e-9, abs=1e-7), stress.name
            if stress.name not in ("Wide sigmas", "Old crash", "Layers"):  # type-wide sigmas, with gaps
                assert after.coverage.covered == pytest.approx(stress.coverage.covered), stress.name


@pytest.fixture
def market(write, tmp_path):
    write("market/factors.csv", "id,type,currency\nA,equity,USD\nB,equity,USD")
    write("market/history.csv", "date,A,B\n2020-01-02,100,\n2020-02-03,80,\n2020-06-01,50,10")
    return tmp_path / "market"


def test_freezing_says_what_it_cannot_do(cli, write, market, tmp_path):
    past = """
        [[scenario]]
        name = "Past"
        kind = "historical"
        periods = [{ start = 2020-01-02, end = 2020-02-03 }]"""
    path, output = write("a.toml", MINE.replace('"A"', '"Z"') + NEW + past), tmp_path / "frozen.toml"
    result = cli("library", "freeze", "--library", path, "--market", market, "--output", output)
    assert result.exit_code == 3
    assert "scenario Rout: the market has no factor 'Z'" in result.stderr
    assert "scenario Twice: it is built on Rout" in result.stderr
    dip, replayed = read_library(output).scenarios
    assert dip == read_library(path).scenario("Dip")
    assert [(shock.factor, shock.percent) for shock in replayed.shocks] == [("A", -20)]
    assert replayed.description.endswith("for want of history or a stand-in: B.")
    assert cli("library", "freeze", "--library", path, "--output", path).exit_code == 2


def test_a_frozen_replay_keeps_its_gaps_and_still_exports(cli, write, market, tmp_path):
    past = """
        [[scenario]]
        name = "Past"
        kind = "historical"
        periods = [{ start = 2020-01-02, end = 2020-02-03 }]
        fallback = [{ type = "equity", tags = { id = "B" }, percent = -10 }]"""
    frozen = tmp_path / "frozen.toml"
    cli("library", "freeze", "--library", write("a.toml", past), "--market", market, "--output", frozen)
    rows = "type,underlying,quantity,price,currency\nequity,A,10,,\nequity,B,30,,\nequity,C,10,20,USD"
    result = stressapp.run(write("fund.csv", rows), market, frozen)
    # Worth 500, 300 and 200.
    assert result.coverage.loc["Past", ["set", "fallback", "missing"]].tolist() == pytest.approx(
        [0.5, 0.3, 0.2]
    )
    assert result.pnl["Past"].tolist() == pytest.approx([-100, -30, 0])

    exported = cli("library", "convert", frozen, "--output", tmp_path / "shocks.csv")
    assert (exported.exit_code, "cannot mark stand-ins and gaps" in exported.stderr) == (0, True)
    assert "stand_in" not in (tmp_path / "shocks.csv").read_text()


def test_diff_goes_field_by_field(cli_json, write):
    other = MINE.replace("-20 }", "-25, predictive = true }").replace('"Dip"', '"Slip"')
    found = cli_json("library", "diff", write("a.toml", MINE), write("b.toml", other))["differences"]
    assert [list(each.values())[1:] for each in found] == [
        ["Rout", "changed", "shock A, percent", "-20", "-25"],
        ["Rout", "changed", "shock A, predictive", "", "true"],
        ["Slip", "new", "", "", ""],
        ["Dip", "removed", "", "", ""],
    ]


def test_merge_needs_a_choice_for_a_conflict_only(cli, write, tmp_path):
    base, output = write("base.toml", MINE), tmp_path / "out.toml"
    mine, theirs = (
        write("a.toml", MINE.replace("-5", "-6")),
        write("b.toml", MINE.replace("-20", "-30") + NEW),
    )
    result = cli("library", "merge", mine, theirs, "--output", output)
    assert (result.exit_code, output.exists()) == (2, False)
    assert "conflict over Rout, Dip" in result.stderr

    assert cli("library", "merge", mine, theirs, "--base", base, "--output", output).exit_code == 0
    assert output.read_text() == write("x", MINE.replace("-5", "-6").replace("-20", "-30") + NEW).read_text()

    cli("library", "merge", mine, theirs, "--keep", "mine", "--output", output)
    merged = read_library(output)
    assert merged.scenario("Rout").shocks[0].percent == -20
    assert merged.scenario(merged.scenario("Twice").layers[0].scenario).shocks[0].percent == -30


def test_check(cli, write, market):
    assert cli("library", "check", write("a.toml", MINE), "--market", market).exit_code == 0
    result = cli("library", "check", write("b.toml", MINE.replace('"A"', '"Z"')), "--market", market)
    assert (result.exit_code, "no 'Z', which is used by Rout" in result.stderr) == (3, True)
    result = cli("library", "check", write("c.toml", MINE.replace("percent = -5", "percnt = -5")))
    assert (result.exit_code, "scenario 'Dip'" in result.stderr) == (2, True)
    result = cli("library", "check", write("d.toml", "format = 2\nnovelty = 1"))
    assert (result.exit_code, "its format is 2" in result.stderr) == (2, True)


def test_the_published_schema_is_current(cli):
    published = (builtin.ROOT / "docs" / "library.schema.json").read_text(encoding="utf-8")
    assert cli("library", "schema").stdout == published, (
        "run: stressapp library schema --output docs/library.schema.json"
    )


def test_the_schema_takes_what_the_program_takes(cli):
    validator = jsonschema.Draft202012Validator(json.loads(cli("library", "schema").stdout))

    def errors(text):
        return [
            e.message for e in validator.iter_errors(json.loads(json.dumps(tomllib.loads(text), default=str)))
        ]

    for path in [
        *(builtin.ROOT / "scenarios").glob("*.toml"),
        builtin.RESOURCES / "sample" / "examples.toml",
    ]:
        assert errors(path.read_text(encoding="utf-8")) == []
    assert errors(AWKWARD) == []
    for right, wrong in (
        ("percent", "percnt"),
        ("-20", '"-20"'),
        ('kind = "factor"', ""),
        ("equity", "share"),
    ):
        assert errors(MINE.replace(right, wrong))


def test_a_scenario_that_cannot_be_frozen_is_left_out_with_all_built_on_it(cli, write, tmp_path):
    path = write(
        "a.toml", AWKWARD.replace('curve = "UST", sigmas = 2', 'curve = "UST", sigmas = 2, on = "quote"')
    )
    result = cli("library", "freeze", "--library", path, "--output", tmp_path / "f.toml")
    assert (result.exit_code, "scenario Layers: it is built on Sigmas" in result.stderr) == (3, True)
    assert not [s for s in read_library(tmp_path / "f.toml").scenarios if "Layers" in s.name]
