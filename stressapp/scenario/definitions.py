"""One definition per kind of scenario."""

import datetime as dt
from typing import Annotated, Literal

from pydantic import Field

from stressapp.common.definition import Definition, Name, Number
from stressapp.market.estimation import Estimation
from stressapp.scenario.shocks import Clip, FactorShock, Filter, ParameterShock, TypeShock


class BaseScenario(Definition):
    name: Name
    description: str = ""
    source: str = ""
    author: str = ""
    folder: str = ""
    severity: Number = 1.0
    """Multiplies all the moves, as a layer's scale does."""
    where: tuple[Filter, ...] = ()
    estimation: Estimation = Field(default_factory=Estimation)
    floor: dict[Literal["rate", "spread", "basis", "inflation"], Number] = Field(default_factory=dict)
    """The zero rate, in percent, below which no move may push a node."""
    suppress_beta: bool = False
    fixed_vol: bool = False
    calibration: bool = True
    spread_follows_equity: bool = False
    whole_market: bool = False
    """A factor that the scenario does not reach is a gap in its coverage."""

    @property
    def references(self) -> tuple[str, ...]:
        """The scenarios of the same library that this one is built on."""
        return ()


class Period(Definition):
    start: dt.date
    end: dt.date


class Historical(BaseScenario):
    kind: Literal["historical"] = "historical"
    periods: Annotated[tuple[Period, ...], Field(min_length=1)]
    missing: Literal["fallback", "predict"] = "fallback"
    fallback: tuple[TypeShock, ...] = ()
    clip: tuple[Clip, ...] = ()

    @property
    def references(self) -> tuple[str, ...]:
        return tuple(shock.from_ for shock in self.fallback if shock.from_)


class FactorScenario(BaseScenario):
    kind: Literal["factor"] = "factor"
    shocks: tuple[FactorShock, ...]
    clip: tuple[Clip, ...] = ()


class RiskType(BaseScenario):
    kind: Literal["risk_type"] = "risk_type"
    shocks: tuple[TypeShock, ...]

    @property
    def references(self) -> tuple[str, ...]:
        return tuple(shock.from_ for shock in self.shocks if shock.from_)


class ModelParameter(BaseScenario):
    kind: Literal["model_parameter"] = "model_parameter"
    shocks: tuple[ParameterShock, ...]


class Layer(Definition):
    scenario: Name
    mode: Literal["override", "stack"] = "override"
    scale: Number = 1.0
    predictive: bool = False


class Composite(BaseScenario):
    kind: Literal["composite"] = "composite"
    layers: tuple[Layer, ...]

    @property
    def references(self) -> tuple[str, ...]:
        return tuple(layer.scenario for layer in self.layers)


Scenario = Annotated[
    Historical | FactorScenario | RiskType | ModelParameter | Composite, Field(discriminator="kind")
]
