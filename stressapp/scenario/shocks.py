"""The parts that scenarios are written in: shocks, bounds and filters."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from stressapp.common.definition import Definition, Name, Names, Number
from stressapp.market.factors import CURVE_TYPES, PRICE_TYPES, FactorType, tenor_years

UNITS = ("percent", "bp", "absolute", "sigmas", "level")

Parameter = Literal[
    "credit_spread",
    "issuer_spread",
    "idiosyncratic_spread",
    "risky_curve",
    "hazard_rate",
    "recovery",
    "default",
    "implied_vol",
    "dividend_yield",
]


def _check_profile(profile: dict[str, float]) -> dict[str, float]:
    if not profile or len({tenor_years(tenor) for tenor in profile}) < len(profile):
        raise ValueError("a profile needs at least one tenor, and each only once")
    return profile


def _size_form(value: Any) -> str:
    return "(profile)" if isinstance(value, dict) else "(number)"


Size = Annotated[
    Annotated[Number, Tag("(number)")]
    | Annotated[dict[str, Number], AfterValidator(_check_profile), Tag("(profile)")],
    Discriminator(_size_form),
]
"""One number, or a profile over tenors."""

Filter = Annotated[dict[str, Names], Field(min_length=1)]
"""Matches what has one of the listed values in every key."""


class Shock(Definition):
    SIZES: ClassVar[tuple[str, ...]] = UNITS

    percent: Size | None = None
    bp: Size | None = None
    absolute: Size | None = None
    sigmas: Size | None = None
    level: Size | None = None
    on: Literal["zero", "quote"] = "zero"
    min_bp: Number | None = None
    max_bp: Number | None = None

    @model_validator(mode="after")
    def _one_size(self) -> Self:
        if sum(getattr(self, unit) is not None for unit in self.SIZES) != 1:
            names = ", ".join(unit.rstrip("_") for unit in self.SIZES)
            raise ValueError(f"a shock needs exactly one of {names}")
        if self.min_bp is not None and self.max_bp is not None and self.min_bp > self.max_bp:
            raise ValueError("min_bp is above max_bp")
        return self

    @property
    def unit(self) -> str:
        return next(unit for unit in self.SIZES if getattr(self, unit) is not None)

    @property
    def size(self) -> float | dict[str, float]:
        size: float | dict[str, float] = getattr(self, self.unit)
        return size

    def misfit(self, factor_type: str) -> str:
        """Why this shock cannot apply to that type of factor, or nothing."""
        if self.bp is not None and factor_type in PRICE_TYPES:
            return f"{factor_type} factors are prices, so give percent, not bp"
        if (self.min_bp is not None or self.max_bp is not None) and factor_type not in CURVE_TYPES:
            return f"min_bp and max_bp bound rates and spreads, not {factor_type} factors"
        return ""


class FactorShock(Shock):
    """Moves one factor, any currency pair, or every node of a curve."""

    factor: Name | None = None
    curve: Name | None = None
    predictive: bool = False

    @model_validator(mode="after")
    def _one_target(self) -> Self:
        if (self.factor is None) == (self.curve is None):
            raise ValueError("a shock names either a factor or a curve")
        return self

    @property
    def target(self) -> str:
        return self.factor or self.curve or ""


class TypeShock(Shock):
    """Moves all factors of a type, narrowed by currency, curve or factor tags."""

    SIZES: ClassVar[tuple[str, ...]] = (*UNITS, "from_")

    type: FactorType
    currency: Names = ()
    curve: Names = ()
    tags: dict[str, Names] = Field(default_factory=dict)
    against: Name | None = None
    from_: Name | None = Field(default=None, alias="from")
    stand_in: bool = False
    """Counts as a fallback in the coverage."""

    @model_validator(mode="after")
    def _fits_type(self) -> Self:
        if self.misfit(self.type):
            raise ValueError(self.misfit(self.type))
        if self.against and self.type != "fx":
            raise ValueError("against belongs to fx shocks only")
        if self.type == "fx" and self.unit in ("absolute", "level"):
            raise ValueError(f"currencies move by percent or sigmas; for {self.unit}, shock the pair itself")
        return self


class ParameterShock(Definition):
    """Moves what pricers were calibrated to or given, for all positions or those of some issuers."""

    parameter: Parameter
    issuer: Names = ()
    percent: Number | None = None
    bp: Size | None = None
    absolute: Size | None = None
    level: Number | None = None

    @model_validator(mode="after")
    def _one_size(self) -> Self:
        given = [unit for unit in UNITS if getattr(self, unit, None) is not None]
        if self.parameter == "default" and given:
            raise ValueError("a default has no size")
        if self.parameter != "default" and (len(given) != 1 or given[0] not in self.units):
            raise ValueError(f"a shock of {self.parameter} needs exactly one of {', '.join(self.units)}")
        if given and isinstance(self.size, dict) and self.parameter != "risky_curve":
            raise ValueError("only risky_curve takes a profile over tenors")
        if self.parameter == "recovery" and self.level is not None and not 0 <= self.level <= 100:
            raise ValueError("a recovery is from 0 to 100")
        return self

    @property
    def units(self) -> tuple[str, ...]:
        return (
            ("bp", "absolute") if self.parameter == "risky_curve" else ("bp", "percent", "absolute", "level")
        )

    @property
    def unit(self) -> str:
        return next(unit for unit in self.units if getattr(self, unit) is not None)

    @property
    def size(self) -> float | dict[str, float]:
        size: float | dict[str, float] = getattr(self, self.unit)
        return size


class Clip(Definition):
    """Bounds on the predicted moves of one type of factor."""

    type: FactorType
    percent: tuple[Number, Number] | None = None
    bp: tuple[Number, Number] | None = None
    absolute: tuple[Number, Number] | None = None

    @model_validator(mode="after")
    def _one_range(self) -> Self:
        given = [bounds for bounds in (self.percent, self.bp, self.absolute) if bounds]
        if len(given) != 1 or given[0][0] > given[0][1]:
            raise ValueError("a clip needs exactly one of percent, bp or absolute, as [lowest, highest]")
        if self.bp and self.type in PRICE_TYPES:
            raise ValueError(f"{self.type} factors are prices, so give percent, not bp")
        return self
