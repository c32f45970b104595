"""What the formats share: scenarios as flat lists of shocks."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from stressapp.common.errors import Skipped
from stressapp.files.libraries import written
from stressapp.files.validation import validate
from stressapp.scenario.definitions import Composite, Historical, Scenario
from stressapp.scenario.library import Library
from stressapp.scenario.shocks import FactorShock, ParameterShock, TypeShock

AnyShock = FactorShock | TypeShock | ParameterShock
_KINDS = {"risk_type": "types", "factor": "factors", "model_parameter": "parameters"}
_PARTS = "Parts"
_LABELS = {"name", "kind", "shocks", "layers", "description", "source", "author", "folder", "whole_market"}


@dataclass
class Carried:
    lost: list[Skipped] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def lose(self, scenario: str, reason: str) -> None:
        self.lost.append(Skipped(f"scenario {scenario}", reason))

    def warn(self, text: str) -> None:
        self.warnings += [text] * (text not in self.warnings)


def library_of(shocks: Mapping[str, Sequence[dict[str, Any]]], name: str, source: str) -> Library:
    """A scenario with shocks of several kinds is a composite of one part for each."""
    scenarios: list[dict[str, Any]] = []
    for label, own in shocks.items():
        kinds = {kind: chosen for kind in _KINDS if (chosen := [s for s in own if _kind(s) == kind])}
        if len(kinds) < 2:
            scenarios.append({"name": label, "kind": next(iter(kinds), "risk_type"), "shocks": list(own)})
            continue
        parts = [
            {"name": f"{label} ({_KINDS[k]})", "kind": k, "folder": _PARTS, "shocks": s}
            for k, s in kinds.items()
        ]
        scenarios += [
            {"name": label, "kind": "composite", "layers": [{"scenario": p["name"]} for p in parts]},
            *parts,
        ]
    return validate(Library, {"name": name, "scenario": scenarios}, source)


def flattened(library: Library, carried: Carried) -> Iterator[tuple[str, list[AnyShock]]]:
    """The scenarios that are nothing but shocks. To drop a filter or a setting would change the numbers."""
    layered = {name for scenario in library.scenarios for name in scenario.references}
    for scenario in library.scenarios:
        if scenario.folder == _PARTS and scenario.name in layered:
            continue
        parts = [scenario]
        if isinstance(scenario, Composite):
            parts = [library.scenario(layer.scenario) for layer in scenario.layers]
            kinds = [part.kind for part in parts]
            if any(written(layer).keys() != {"scenario"} for layer in scenario.layers) or kinds != [
                k for k in _KINDS if k in kinds
            ]:
                carried.lose(scenario.name, "it is built of layers; freeze the library first")
                continue
        if cause := next(filter(None, map(_why_not, [scenario, *parts])), ""):
            carried.lose(scenario.name, cause)
            continue
        shocks = [shock for part in parts for shock in getattr(part, "shocks", ())]
        plain = [shock.edited(stand_in=False) if isinstance(shock, TypeShock) else shock for shock in shocks]
        if plain != shocks or any(part.whole_market for part in parts):
            carried.warn("the format cannot mark stand-ins and gaps, so every move will count as set")
        yield scenario.name, plain
    carried.lost += [Skipped(f"net {net.name}", "the format has no place for it") for net in library.networks]


def _why_not(scenario: Scenario) -> str:
    if isinstance(scenario, Historical):
        return "it replays history; freeze the library first"
    if not isinstance(scenario, Composite) and scenario.references:
        return "it takes moves from another scenario; freeze the library first"
    extra = written(scenario).keys() - _LABELS
    return f"the format has no place for its {', '.join(sorted(extra))}" * bool(extra)


def _kind(shock: dict[str, Any]) -> str:
    return "model_parameter" if "parameter" in shock else "risk_type" if "type" in shock else "factor"
