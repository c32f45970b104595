"""The sections that a committee reads first: the headline, limits, hedges and the ranking."""

from collections.abc import Sequence

import numpy as np

from stressapp.analysis.coverage import ENOUGH
from stressapp.analysis.limits import describe_filter
from stressapp.analysis.report import Report
from stressapp.analysis.stress import NOT_ENOUGH_HISTORY, Stress
from stressapp.common.arrays import Floats
from stressapp.common.formatting import compact, count, listing, number, percent, share, title
from stressapp.files.reports.document import (
    Bars,
    Block,
    Column,
    Figure,
    Figures,
    Heading,
    Table,
    Text,
    tone_of,
)
from stressapp.files.reports.subject import Subject

_MOST_BARS = 25
_MOST_NAMED = 3
_HEAVY = 0.1
_TERMS = ["type", "underlying", "strike", "maturity"]


def headline(subject: Subject) -> list[Block]:
    report = subject.report
    book, ranked = report.book, report.ranked
    note = f"{count(len(book), 'position')}, {report.left_out or 'all priced'}"
    value = Figure("Portfolio value", f"{compact(book.value)} {book.snapshot.currency}", note, "", book.value)
    if not ranked:
        return [Figures([value]), Text("No scenario could be run.", "caution")]
    worst, shown = ranked[0], ranked[:_MOST_BARS]
    loss, part = compact(worst.total, signed=True), percent(report.fraction(worst.total), signed=True)
    covered = worst.coverage.covered
    figures = [
        value,
        Figure(
            "Worst scenario", loss, f"{part} · {worst.name}".lstrip(" ·"), tone_of(worst.total), worst.total
        ),
        _limit_figure(report),
        Figure(
            "History coverage",
            share(covered),
            "of the worst scenario",
            "caution" if covered < ENOUGH else "",
            covered,
        ),
    ]
    blocks: list[Block] = [Figures(figures), *map(Text, _findings(report))]
    if report.skipped:
        what = listing(item.what for item in report.skipped)
        blocks.append(Text(f"These results leave out {what}. See “Left out and warnings”.", "caution"))
    labels = [stress.name + " *" * (stress.coverage.covered < ENOUGH) for stress in shown]
    blocks += [
        Heading(f"The {len(shown)} worst of {len(ranked)} scenarios" if shown != ranked else "Worst first"),
        Bars(labels, [stress.total for stress in shown], report.loss_limit and -report.loss_limit),
    ]
    notes = [f"The dashed line is the limit of {compact(report.loss_limit or 0)}."] * bool(report.loss_limit)
    if any(stress.coverage.covered < ENOUGH for stress in shown):
        notes.append("* Half or less of the exposure has history or a proxy.")
    return blocks + [Text(" ".join(notes), "muted")] * bool(notes)


def limits(subject: Subject) -> list[Block]:
    """Every breach, and the closest call of each limit that holds."""
    report, seen, rows = subject.report, set(), []
    for check in report.checks:
        if check.breached or id(check.limit) not in seen:
            seen.add(id(check.limit))
            scope, verdict = describe_filter(check.limit.where), "Breached" if check.breached else "Within"
            rows.append((scope, check.stress.name, verdict, check.pnl, check.allowed, check.used))
    columns = [
        *map(Column, ("Limit on", "Scenario", "Status")),
        *(Column("P&L", "pnl"), Column("Limit", "money"), Column("Used", "percent", 0)),
    ]
    unchecked = [Text(str(each), "caution") for each in report.unchecked]
    return [Table(columns, rows), *unchecked] if rows else [*unchecked]


def hedges(subject: Subject) -> list[Block]:
    hedging = subject.hedging
    if not hedging or hedging.table.empty:
        return []
    book, table = hedging.report.book, hedging.table.sort_values("before", kind="stable")
    terms = book.portfolio.cells.reindex(columns=_TERMS, fill_value="")
    held = [
        (
            book.labels[place],
            *terms.iloc[book.rows[place]],
            book.portfolio.fields["quantity"][book.rows[place]],
            book.values[place],
        )
        for place in hedging.is_hedge.nonzero()[0]
    ]
    before, after = (number(table[key].min(), signed=True) for key in ("before", "after"))
    faults = (
        book.portfolio.skipped(row, fault) for row, fault in book.faults.items() if row >= hedging.first
    )
    return [
        Text(
            f"With these hedges the worst result goes from {before} to {after}. No other section holds them."
        ),
        *(Text(f"Left out: {fault}", "caution") for fault in faults),
        Table(
            [
                Column("Hedge"),
                *(Column(title(term)) for term in _TERMS),
                Column("Quantity", "number", 2),
                Column("Value", "money"),
            ],
            held,
        ),
        Table(
            [Column("Scenario"), *(Column(heading, "pnl") for heading in ("Before", "Hedges", "After"))],
            table.to_numpy().tolist(),
        ),
    ]


def scenarios(subject: Subject) -> list[Block]:
    report = subject.report
    breaches = set(report.breaches)

    def note(stress: Stress) -> str:
        return ", ".join(
            ["limit breached"] * (stress in breaches) + [NOT_ENOUGH_HISTORY] * stress.lacks_history
        )

    columns = [
        *(Column("Scenario"), Column("P&L", "pnl"), Column("%", "change"), Column("Stressed value", "money")),
        *(Column("Coverage", "share"), Column("Note")),
    ]
    rows = [
        (s.name, s.total, report.fraction(s.total), report.book.value + s.total, s.coverage.covered, note(s))
        for s in report.ranked
    ]
    kept = len(columns) - (not any(row[-1] for row in rows))
    return [Table(columns[:kept], [row[:kept] for row in rows])] if rows else []


def _findings(report: Report) -> list[str]:
    """The result in words, for a reader who goes no further."""
    worst, losing = report.ranked[0], [stress for stress in report.ranked if stress.total < 0]
    if not losing:
        return ["No scenario loses money."]

    def largest(names: Sequence[str], amounts: Floats) -> str:
        places = np.argsort(amounts, kind="stable")[:_MOST_NAMED]
        return ", ".join(f"{names[i]} ({compact(amounts[i])})" for i in places if amounts[i] < 0)

    parts = worst.risk_type_totals
    kinds = largest([title(kind) for kind in parts], np.array(list(parts.values())))
    heavy = sum(report.fraction(stress.total) < -_HEAVY for stress in losing)
    return [
        f"The worst scenario is {worst.name}, which loses {compact(-worst.total)} "
        f"{report.book.snapshot.currency}. Its largest losses by risk type: {kinds}. "
        f"By position: {largest(report.book.labels.tolist(), worst.pnl)}.",
        f"Money is lost in {len(losing):,} of {count(len(report.ranked), 'scenario')}"
        + f", and more than {percent(_HEAVY, 0)} in {heavy:,}" * bool(heavy)
        + ".",
    ]


def _limit_figure(report: Report) -> Figure:
    if not report.all_limits:
        return Figure("Loss limits", "Not set")
    breached, note = len(report.breaches), f"of {count(len(report.stresses), 'scenario')}"
    if report.unchecked:
        note += f"; {len(report.unchecked)} not checked"
    return Figure("Loss limits", f"{breached or 'None'} breached", note, "loss" if breached else "")
