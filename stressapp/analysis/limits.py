"""Loss limits, for chosen scenarios and groups of positions."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Self

from pydantic import Field, model_validator

from stressapp.analysis.stress import Stress
from stressapp.common.definition import Definition, Names, Number
from stressapp.common.errors import suggestion
from stressapp.common.formatting import compact, listing, title
from stressapp.engine.book import Book
from stressapp.scenario.resolve import matching
from stressapp.scenario.shocks import Filter

Positive = Annotated[Number, Field(gt=0)]


class Limit(Definition):
    """The most that the positions matching `where` may lose. Without `scenario`, it holds in all."""

    loss: Positive | None = None
    percent: Positive | None = None
    """Of the net asset value, else of the whole portfolio's value."""
    scenario: Names = ()
    where: tuple[Filter, ...] = ()

    @model_validator(mode="after")
    def _one_size(self) -> Self:
        if (self.loss is None) == (self.percent is None):
            raise ValueError("a limit needs exactly one of loss and percent")
        return self

    @property
    def label(self) -> str:
        size = compact(self.loss) if self.loss else f"{self.percent:g}%"
        return f"{size} on {describe_filter(self.where)} in {listing(self.scenario) or 'any scenario'}"


@dataclass(frozen=True)
class Check:
    """One limit in one scenario."""

    limit: Limit
    stress: Stress
    pnl: float
    allowed: float

    @property
    def breached(self) -> bool:
        # A loss of exactly the limit is within it, whatever floating point adds.
        return -self.pnl > self.allowed * (1 + 1e-12)

    @property
    def used(self) -> float:
        """The share of the limit that the loss takes."""
        return max(-self.pnl, 0) / self.allowed


@dataclass(frozen=True)
class Unchecked:
    limit: Limit
    why: str
    """It starts with `not checked`."""

    def __str__(self) -> str:
        return f"the limit of {self.limit.label} is {self.why}"


def describe_filter(where: Sequence[Filter]) -> str:
    entries = (
        " and ".join(f"{title(key).lower()} {' or '.join(values)}" for key, values in entry.items())
        for entry in where
    )
    return "; ".join(entries) or "all positions"


def check_limits(
    limits: Sequence[Limit], book: Book, stresses: Sequence[Stress], base: float
) -> tuple[list[Check], list[Unchecked]]:
    """The checks, fullest first, and whatever could not be checked."""
    checks, unchecked = [], []
    for limit in limits:
        members, allowed = (
            matching(limit.where, book.tags),
            limit.loss or abs(base) * (limit.percent or 0) / 100,
        )
        if not members.any():
            causes = [": it matches no position"]
        elif allowed < 1e-6:
            causes = [": the portfolio is worth nothing, so give a net asset value"]
        else:
            chosen = [s for s in stresses if not limit.scenario or any(_is(s, n) for n in limit.scenario)]
            checks += [Check(limit, s, float(s.pnl[members].sum()), allowed) for s in chosen]
            causes = [
                f" in '{name}', which has no result{suggestion(name, (s.name for s in stresses))}"
                for name in limit.scenario
                if not any(_is(stress, name) for stress in chosen)
            ]
        unchecked += [Unchecked(limit, f"not checked{cause}") for cause in causes]
    return sorted(checks, key=lambda check: check.pnl / check.allowed), unchecked


def _is(stress: Stress, name: str) -> bool:
    own = stress.entry.scenario.name
    spellings = stress.name, own, f"{stress.entry.library.name}: {own}"
    return name.strip().casefold() in map(str.casefold, spellings)
