"""All the scenarios' results on one book, and the tables made of them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from stressapp.analysis.columns import OwnColumn
from stressapp.analysis.grouping import Group, group_by
from stressapp.analysis.limits import Check, Limit, Unchecked, check_limits, describe_filter
from stressapp.analysis.stress import Stress
from stressapp.common.errors import InputError, Skipped, suggestion
from stressapp.common.formatting import count, listing, share
from stressapp.engine.book import Book
from stressapp.scenario.resolve import matching


@dataclass(frozen=True, eq=False)
class Report:
    book: Book
    stresses: tuple[Stress, ...]
    skipped_scenarios: tuple[Skipped, ...]
    input_warnings: tuple[str, ...]
    """About the files and the positions, whatever the scenario."""
    nav: float | None = None
    loss_limit: float | None = None
    """For the whole portfolio in any scenario."""
    limits: tuple[Limit, ...] = ()
    columns: tuple[OwnColumn, ...] = ()

    @property
    def skipped(self) -> tuple[Skipped, ...]:
        return (*self.book.skipped, *self.skipped_scenarios)

    @property
    def warnings(self) -> tuple[str, ...]:
        own = (f"{stress.name}: {warning}" for stress in self.stresses for warning in stress.warnings)
        return (*self.general_warnings, *own)

    @cached_property
    def general_warnings(self) -> tuple[str, ...]:
        """Those of the inputs, the limits and the columns."""
        idle = (
            f"the column '{column.name}' matches no position ({describe_filter(column.where)})"
            for column in self.columns
            if not matching(column.where, self.book.tags).any()
        )
        return (*self.input_warnings, *map(str, self.unchecked), *idle)

    @property
    def brief_warnings(self) -> tuple[str, ...]:
        """As `warnings`, with what many scenarios repeat said once."""
        if len(self.stresses) <= 1:
            return self.warnings
        found = list(self.general_warnings)
        unmoved = "did not move" + " in full" * any(len(s.coverage.part_moved) for s in self.stresses)
        for kind, text in (("fallback", "took a fallback"), ("missing", f"had no stand-in and {unmoved}")):
            shares = {s.name: s.coverage.shares[kind] for s in self.stresses if s.coverage.shares[kind] > 0}
            if shares:
                most = max(shares, key=shares.__getitem__)
                found.append(
                    f"in {count(len(shares), 'scenario')}, factors without history {text}: "
                    f"up to {share(shares[most])} of the exposure ({most})"
                )
        names: dict[str, list[str]] = {}
        for stress in self.stresses:
            for warning in stress.warnings:
                if warning not in stress.gap_warnings:
                    names.setdefault(warning, []).append(stress.name)
        return (*found, *(f"{listing(where, 3)}: {warning}" for warning, where in names.items()))

    @property
    def ranked(self) -> list[Stress]:
        """Worst first."""
        return sorted(self.stresses, key=lambda stress: stress.total)

    @property
    def breaches(self) -> list[Stress]:
        """The scenarios that breach any limit, worst first."""
        breaching = {check.stress for check in self.checks if check.breached}
        return [stress for stress in self.ranked if stress in breaching]

    @property
    def all_limits(self) -> tuple[Limit, ...]:
        return (Limit(loss=self.loss_limit), *self.limits) if self.loss_limit else self.limits

    @property
    def checks(self) -> list[Check]:
        """Every limit in every scenario that it names, fullest first."""
        return self._checked[0]

    @property
    def unchecked(self) -> list[Unchecked]:
        return self._checked[1]

    @cached_property
    def _checked(self) -> tuple[list[Check], list[Unchecked]]:
        return check_limits(self.all_limits, self.book, self.stresses, self.nav or self.book.value)

    @property
    def left_out(self) -> str:
        """What every total must say about itself, or nothing."""
        return f"leaves out {count(len(self.book.faults), 'position')}" if self.book.faults else ""

    def fraction(self, amount: float) -> float:
        """Of the net asset value, else of the portfolio's value. NaN where that is next to nothing."""
        return self.fraction_of(amount, self.nav or self.book.value)

    @staticmethod
    def fraction_of(amount: float, base: float) -> float:
        """A loss stays negative on a short position too."""
        return amount / abs(base) if abs(base) > max(abs(amount) * 1e-3, 1e-6) else np.nan

    def measure(self, column: OwnColumn, stress: Stress) -> Callable[[Group], float]:
        """A user's column in one scenario, for any group."""
        amounts, scale = column.amounts(stress), 1e4 if column.unit.startswith("bp") else 100

        def of(group: Group) -> float:
            if column.unit == "money":
                return group.sum(amounts)
            if column.unit.endswith("row"):
                return scale * self.fraction_of(group.sum(amounts), group.sum(self.book.values))
            return scale * self.fraction(group.sum(amounts))

        return of

    def stress(self, name: str) -> Stress:
        for stress in self.stresses:
            if stress.name.casefold() == name.casefold():
                return stress
        hint = suggestion(name, (stress.name for stress in self.stresses))
        raise InputError(f"there is no result for a scenario '{name}'{hint}")

    def summary(self) -> pd.DataFrame:
        rows = [
            (s.total, self.book.value + s.total, 100 * self.fraction(s.total), 100 * s.coverage.covered)
            for s in self.stresses
        ]
        index = pd.Index([stress.name for stress in self.stresses], name="scenario")
        return pd.DataFrame(rows, index, ["pnl", "stressed_value", "percent", "coverage"], float)

    def by(self, tags: Sequence[str]) -> pd.DataFrame:
        """A row per scenario and innermost group: tags, value, stressed value, P&L and own columns."""
        root = group_by(self.book, tags)
        leaves = [group for group in root.walk() if not group.below]
        values, rows = [leaf.sum(self.book.values) for leaf in leaves], []
        for stress in self.stresses:
            own = [self.measure(column, stress) for column in self.columns]
            for leaf, value in zip(leaves, values, strict=True):
                pnl = leaf.sum(stress.pnl)
                rows.append((stress.name, *leaf.path, value, value + pnl, pnl, *(of(leaf) for of in own)))
        headings = ["scenario", *root.below, "value", "stressed_value", "pnl"]
        return pd.DataFrame(rows, columns=headings + [column.heading for column in self.columns])
