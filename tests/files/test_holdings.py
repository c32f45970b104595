import datetime as dt
import math

import pytest

from stressapp.common.errors import InputError
from stressapp.files.holdings.mapping import Behaviour, Mapping, find_mapping, remembered, save_mapping
from stressapp.files.holdings.symbols import option_in
from stressapp.files.portfolios import read_portfolio
from stressapp.files.positions import portfolio_text
from stressapp.workspace import Workspace
from stressapp.workspace.storage import read_workspace, save_workspace
from tests.files.layouts import HOLDINGS

FUNDS = """Holdings as of 2024-03-15
Symbol,Description,Quantity,Price,Market Value
BNDS,EXAMPLE TOTAL BOND MARKET ETF,100,$70.00,"$7,000.00"
ACME,ACME INC,10,$11.00,$150.00
"""
LIBRARY = """format = 1
[[scenario]]
name = "Both"
kind = "risk_type"
shocks = [{ type = "equity", percent = -10 }, { type = "rate", bp = 100 }]
"""


def held(portfolio):
    columns = (portfolio.fields[key].tolist() for key in ("type", "underlying", "quantity", "price"))
    return [(*row[:3], None if math.isnan(row[3]) else row[3]) for row in zip(*columns, strict=True)]


@pytest.mark.parametrize("name", HOLDINGS)
def test_layouts_read_and_save_in_our_own_columns(write, name):
    text, expected = HOLDINGS[name]
    portfolio = read_portfolio(write("broker.csv", text))
    assert held(portfolio) == expected
    assert not portfolio.faults
    assert "doubt" not in portfolio.cells
    assert held(read_portfolio(write("saved.csv", portfolio_text(portfolio)))) == expected


def test_terms_dates_and_currencies(write):
    def read(name):
        return read_portfolio(write("b.csv", HOLDINGS[name][0]))

    accounts, fund = read("titled_accounts"), read("fund")
    assert (accounts.date, fund.date) == (dt.date(2024, 3, 4), dt.date(2024, 3, 8))
    assert (read("dated_rows").date, read("statement").date) == (dt.date(2024, 3, 15), dt.date(2024, 3, 28))
    assert list(accounts.tags["section"][[0, 3]]) == ["Individual ...123", "Roth IRA ...456"]
    assert (str(accounts.fields["maturity"][3]), accounts.fields["risk_free"][3]) == ("2024-06-11", True)
    assert (fund.fields["currency"][1], fund.fields["multiplier"][3]) == ("JPY", 50)
    assert read("account_type_column").fields["beta"][2] == 1
    assert list(read("unheaded_currency").fields["currency"]) == ["EUR", "USD"]
    assert list(read("currency_in_the_value").fields["currency"]) == ["USD", "EUR"]


@pytest.mark.parametrize(
    "symbol",
    [
        *("ACME  300621P00012500", "-ACME300621P12.5", "ACME 06/21/2030 12.50 P", "ACME 21JUN30 12.5 P"),
        *(
            "ACME Jun 21 '30 $12.50 Put",
            "ACME Jun21'30 12.5 PUT",
            "ACME US 06/21/30 P12.5 Equity",
            "ACME_062130P12.5",
        ),
    ],
)
def test_option_symbols(symbol):
    assert option_in(symbol) == ("ACME", dt.date(2030, 6, 21), "put", 12.5)


def test_amounts_of_money_are_no_quantities_and_a_bare_symbol_is_not_dropped(write):
    portfolio = read_portfolio(write("b.csv", "Ticker,Amount,Price\nACME,$110,$11\nWERK,,"))
    assert held(portfolio)[0] == ("equity", "ACME", 10, 11)
    assert [fault.column for fault in portfolio.faults.values()] == ["quantity"]
    assert read_portfolio(write("b.csv", HOLDINGS["mixed_account_types"][0])).fields["currency"][2] == "EUR"


def test_gaps_and_bond_funds_are_flagged(write):
    fund, gap = read_portfolio(write("b.csv", FUNDS)).warnings
    assert "BNDS: this looks like a bond fund" in fund
    assert "ACME: quantity and price come to 110.00, but the file says 150.00" in gap


def test_a_saved_mapping_says_what_holdings_behave_like(write, cli_json):
    behaviours = {"bnds": Behaviour(duration=6.0), "ACME": Behaviour(proxy="SPX", beta=2.0)}
    save_mapping(Mapping(name="My broker", holdings=behaviours))
    inputs = "--portfolio", write("b.csv", FUNDS), "--library", write("l.toml", LIBRARY)
    found = cli_json("run", *inputs, "--mapping", "My broker")
    assert (found["date"], found["value"]) == ("2024-03-15", pytest.approx(7110))
    expected = {"BNDS": 7000 * (-0.06 + 0.06**2 / 2), "ACME": 110 * (0.9**2 - 1)}
    assert found["scenarios"][0]["positions"] == pytest.approx(expected)


@pytest.mark.parametrize(
    "amounts", ["Quantity,Price\n{},10000,95.5", "Quantity,Price,Value\n{},10,95.5,9550", "Value\n{},9550"]
)
def test_a_bond_that_is_given_a_duration_keeps_its_value(write, cli_json, amounts):
    save_mapping(Mapping(name="Mine", holdings={"037833AK6": Behaviour(duration=5.0)}))
    held = write("b.csv", "Symbol,Description," + amounts.format("037833AK6,ACME 2.4% 05/15/2033"))
    found = cli_json("run", "--portfolio", held, "--library", write("l.toml", LIBRARY), "--mapping", "Mine")
    assert (found["value"], found["scenarios"][0]["pnl"]) == pytest.approx(
        (9550, 9550 * (0.05**2 / 2 - 0.05))
    )


def test_a_mapping_of_the_first_format_opens(write):
    text = """format = 1
    name = "Ledger"
    currency = "EUR"
    decimal = "comma"
    [columns]
    Wat = "symbol"
    Hoeveel = "quantity"
    Prijs = "price"
    [holdings.OLD]
    leave_out = true"""
    mapping = find_mapping(str(write("m.toml", text)))
    path = write("b.csv", "Wat;Hoeveel;Prijs\nWERK;1.000;5\nOLD;1;1")
    assert held(read_portfolio(path, mapping)) == [("equity", "WERK", 1000, 5)]
    save_mapping(mapping)
    assert remembered(["prijs", "wat", "hoeveel"]) == mapping
    save_workspace(Workspace.open(path, mapping=mapping), path.with_name("w.stressapp"))
    assert held(read_workspace(path.with_name("w.stressapp")).portfolio) == [("equity", "WERK", 1000, 5)]
    with pytest.raises(InputError, match="upgrade"):
        find_mapping(str(write("m.toml", "format = 2")))


def test_options_that_expired_or_have_no_spot_are_left_out(write, cli_json):
    path = write(
        "b.csv", "Symbol,Qty,Last\nACME,10,11\nACME240119C10,1,2\nNONE300621C10,1,2\nACME300621C12,1,3"
    )
    found = cli_json(
        "run", "--portfolio", path, "--date", "2024-03-15", "--library", write("l.toml", LIBRARY)
    )
    expired, spotless = (each["reason"] for each in found["skipped"])
    assert "expired on 2024-01-19" in expired
    assert "no factor 'NONE'" in spotless
    assert found["value"] == pytest.approx(110 + 300)


def test_every_crisis_gives_a_result_from_prices_alone(write):
    workspace = Workspace.open(write("b.csv", "Ticker,Shares,Price\nACME,100,10"))
    crises = [s.name for library in workspace.libraries for s in library.scenarios if s.kind == "historical"]
    report = workspace.report(crises)
    assert len(report.stresses) == len(crises) > 0
    assert report.stress("Black Monday").pnl.sum() == pytest.approx(-205)  # the S&P 500 fell 20.5%
    assert all("fallback" in " ".join(stress.warnings) for stress in report.stresses)


@pytest.mark.parametrize(
    ("name", "size", "last"),
    [
        ("fidelity_portfolio_positions", 2, ("equity", "AAPL", 100, 190)),
        ("ibkr_flat_positions", 2, ("equity", "AAPL", 100, 190)),
        ("schwab_positions", 5, ("cash", "", 500.21, None)),
        ("ishares_IVV_holdings", 508, ("future", "SPX", 4367, 6099)),
    ],
)
def test_real_exports(shared, name, size, last):
    found = held(read_portfolio(shared / "data" / "holdings-files" / f"{name}.csv"))
    assert (len(found), found[-1]) == (size, last)
