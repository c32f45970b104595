"""Deltas, ladders, the P&L that they explain, and the cost of closing out."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from stressapp.analysis.risk import greeks, ladders
from stressapp.analysis.risk.liquidity import closing_costs
from stressapp.analysis.risk.parts import Groups
from stressapp.analysis.risk.settings import BidAsk
from stressapp.analysis.risk.theta import theta
from stressapp.analysis.stress import Stress
from stressapp.common.arrays import Floats
from stressapp.common.errors import InputError, Progress, no_progress
from stressapp.common.formatting import compact, listing, title
from stressapp.engine.book import Book
from stressapp.files.reports.document import Column
from stressapp.files.risk.exhibit import Amounts, Exhibit, amounts, bars, change, money
from stressapp.market.factors import CURVE_TYPES

_NO_CURVE = "no position depends on a curve"
_GAMMA = Column("Gamma", "number", 2)


@dataclass(frozen=True, eq=False)
class SensitivityQuestion:
    book: Book
    stresses: Callable[[], Sequence[Stress]] = tuple
    """Worst first."""
    tags: tuple[str, ...] = ()
    par: bool = False
    bid_ask: BidAsk = field(default_factory=BidAsk)
    progress: Progress = no_progress

    @cached_property
    def factors(self) -> pd.DataFrame:
        return ladders.factor_sensitivities(self.book)

    @cached_property
    def theta(self) -> Floats:
        return theta(self.book)

    @property
    def basis(self) -> str:
        return "quotes, with the curve built again" if self.par else "zero rates"


def summary(question: SensitivityQuestion) -> Exhibit:
    by_type = {kind: float(pnl.sum()) for kind, pnl in ladders.type_deltas(question.book).items()}
    frame = question.factors.sort_values("delta", key=abs, ascending=False, kind="stable")
    moves = {"rate": "1 bp more in every rate", "equity": "1% more in every share"}
    said = [
        f"{text} {'makes' if by_type[kind] >= 0 else 'costs'} {compact(abs(by_type[kind]))}"
        for kind, text in moves.items()
        if kind in by_type
    ]
    day = float(np.nansum(question.theta))
    figures = {
        "rate": change("DV01", by_type.get("rate", 0), "every rate +1 bp"),
        "equity": change("Equity delta", by_type.get("equity", 0), "every share +1%"),
        "vol": change("Vega", by_type.get("vol", 0), "every vol +1% of itself"),
        "theta": change("Theta", day, "one calendar day"),
    }
    return Exhibit(
        "; ".join(
            [*said, f"a day's passing {'makes' if day >= 0 else 'costs'} {compact(abs(day))}."]
        ).capitalize(),
        frame,
        {"factor": Column("Factor"), "step": Column("Step"), "delta": Column("Delta", "pnl"), "gamma": _GAMMA}
        | amounts("pnl", vega="Vega, 1 point"),
        Amounts("P&L of a step in all of a type", [_step(kind) for kind in by_type], list(by_type.values())),
        figures,
        "Delta is the P&L of the step, and gamma the change of delta over it. "
        "For FX as a whole, every currency rises against the reporting one.",
        warnings=_without_theta(question),
    )


def groups(question: SensitivityQuestion) -> Exhibit:
    by, by_type = Groups.by(question.book, question.tags), ladders.type_deltas(question.book)
    columns = {
        key: by.sums @ pnl for key, pnl in (by_type | {"theta": np.nan_to_num(question.theta)}).items()
    }
    frame = pd.DataFrame({"group": by.names} | columns)
    lead = "rate" if "rate" in columns else next(iter(columns))
    frame = frame.sort_values(lead, key=abs, ascending=False, kind="stable")
    heading, first = _step(lead) if lead in by_type else "Theta", frame.iloc[0]
    return Exhibit(
        f"{heading} matters most to {first['group']}: {compact(first[lead], signed=True)}.",
        frame,
        {"group": Column("Group"), **amounts("pnl", **{key: title(key) for key in columns})},
        bars(heading, frame, "group", lead),
        note="Each column is the P&L of +1 bp in all curves of a type, or of +1% in all its prices or vols. "
        "Theta is that of one calendar day.",
        warnings=_without_theta(question),
    )


def ladder(question: SensitivityQuestion) -> Exhibit:
    frame = ladders.ladder(question.book, par=question.par, progress=question.progress)
    if frame.empty:
        raise InputError(_NO_CURVE)
    frame["node"] = (frame["curve"] + " " + frame["tenor"]).str.strip()
    largest = frame.loc[frame["delta"].abs().idxmax()]
    return Exhibit(
        f"The largest bucket is {largest['node']}: {compact(largest['delta'], signed=True)} for +1 bp.",
        frame,
        {"curve": Column("Curve"), "tenor": Column("Tenor")}
        | amounts("pnl", delta="Node alone", cumulative="Cumulative")
        | {"gamma": _GAMMA},
        bars("P&L of +1 bp", frame[frame["delta"] != 0], "node", "delta"),
        note=f"Bumps are of {question.basis}. "
        "Cumulative raises a node with all before it, so the last is parallel.",
    )


def shapes(question: SensitivityQuestion) -> Exhibit:
    frame = ladders.curve_shapes(question.book, par=question.par, progress=question.progress)
    if frame.empty:
        raise InputError(_NO_CURVE)
    moves = frame.drop(columns="gamma").set_index("curve").stack()
    labels, largest = [" ".join(key) for key in moves.index], int(moves.abs().argmax())
    return Exhibit(
        f"The {labels[largest]} matters most: {compact(moves.iloc[largest], signed=True)} for 1 bp.",
        frame,
        {
            "curve": Column("Curve"),
            **amounts("pnl", shift="Shift", twist="Twist", butterfly="Butterfly"),
            "gamma": _GAMMA,
        },
        Amounts("P&L of 1 bp", labels, moves.tolist()),
        note="Each raises the last node by 1 bp: a shift all nodes alike, a twist against the first, "
        f"a butterfly both ends against the middle. Bumps are of {question.basis}.",
    )


def explain(question: SensitivityQuestion) -> Exhibit:
    frame = greeks.explain(list(question.stresses()))
    if frame.empty:
        raise InputError("no scenario could be run")
    first = frame.iloc[0]
    return Exhibit(
        f"For {first['scenario']}, sensitivities give {compact(first['estimate'], signed=True)} "
        f"and full repricing {compact(first['pnl'], signed=True)}.",
        frame,
        {"scenario": Column("Scenario")}
        | amounts(
            "pnl",
            pnl="Full",
            estimate="Estimate",
            unexplained="Missed",
            delta="Delta",
            gamma="Gamma",
            vega="Vega",
        ),
        bars(
            "Where the sensitivities miss most",
            frame.sort_values("unexplained", key=abs, ascending=False),
            "scenario",
            "unexplained",
        ),
        note="The estimate has no cross terms, and does not see defaults or other model parameters.",
    )


def liquidity(question: SensitivityQuestion) -> Exhibit:
    """Under the worst of the scenarios."""
    terms, stress = question.bid_ask, next(iter(question.stresses()), None)
    frame = closing_costs(question.book, terms, stress)
    frame["label"] = frame["name"] + np.where(
        frame["issuer_type"] == "", "", ", " + frame["issuer_type"].astype(object)
    )
    headings = {
        "netted": "Netted",
        "gross": "Gross",
        "stressed_netted": "Stressed, netted",
        "stressed_gross": "Stressed, gross",
    }
    totals, under = frame[list(headings)].sum(), stress.name if stress else "no scenario"
    stressed = f", and {compact(totals['stressed_netted'])} in {under}" * bool(stress)
    return Exhibit(
        f"Closing out would cost about {compact(totals['netted'])} today{stressed}.",
        frame,
        {"risk": Column("Risk"), "issuer_type": Column("Bonds of"), **amounts(**headings)},
        bars("Netted cost today", frame, "label", "netted", losses=True),
        {
            key: money(name, totals[key], under if "stressed" in key else "today")
            for key, name in headings.items()
        },
        f"Bid/ask spreads are assumed unless you give them. Under stress each is today's × {terms.widen:g}, "
        f"plus {terms.per_move:g}% of its factor's move.",
    )


def _step(kind: str) -> str:
    return f"{title(kind)} {'+1 bp' if kind in CURVE_TYPES else '+1%'}"


def _without_theta(question: SensitivityQuestion) -> tuple[str, ...]:
    ids = question.book.ids[np.isnan(question.theta)]
    return (f"{listing(ids)}: left out of theta, as it pays or expires within the day",) * bool(len(ids))
