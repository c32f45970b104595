"""An option's vol: typed, solved from its price, or read from a factor or a surface."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from stressapp.common.arrays import Floats, Ints, Texts, map_distinct
from stressapp.common.roots import find_roots
from stressapp.engine.compiler import Compiler
from stressapp.engine.rows import Rows
from stressapp.engine.state import State
from stressapp.market.surfaces import Surface

_SOLVABLE = (1e-6, 20.0)

PriceAt = Callable[[Rows], Callable[[Floats], Floats]]
"""For some positions, their prices today as a function of a column of vols."""


@dataclass(frozen=True)
class Vols:
    factor: Ints
    surfaces: tuple[tuple[Ints, Surface], ...]
    years: Floats
    moneyness: Floats
    """Strike over spot today."""
    scale: Floats
    """What a quoted vol is multiplied by to match a price."""
    uncalibrated: Floats
    """The scale without that."""
    today: Floats

    @classmethod
    def of(cls, rows: Rows, compiler: Compiler) -> "Vols":
        """After `find_vols` and `settle_vols`."""
        surface = rows["surface"]
        used = np.unique(surface[surface >= 0])
        surfaces = tuple((np.flatnonzero(surface == i), compiler.snapshot.surfaces[i]) for i in used)
        names = "vol_years", "moneyness", "vol_scale", "vol_uncalibrated", "vol_today"
        return cls(rows["vol_index"], surfaces, *(rows[name] for name in names))

    def at(self, state: State, moneyness: Floats | None = None) -> Floats:
        """Positions × scenarios. A smile is sticky in moneyness, unless the scenario fixes the vol."""
        parameters, vols = state.parameters, state.levels[self.factor]
        for places, surface in self.surfaces:
            where = np.broadcast_to(self.moneyness[places, None], (len(places), vols.shape[1]))
            if moneyness is not None:
                where = np.where(parameters.moved("fixed_vol"), where, moneyness[places])
            vols[places] = surface.vols(state.levels, self.years[places], where)
        dropped = parameters.moved("uncalibrated")
        vols *= (
            np.where(dropped, self.uncalibrated[:, None], self.scale[:, None])
            if dropped.any()
            else self.scale[:, None]
        )
        if parameters.moved("implied_vol").any():
            vols = np.maximum(vols + parameters.change("implied_vol", self.today), 0)
        return vols


def find_vols(rows: Rows, compiler: Compiler, column: str = "vol", *, solvable: bool = True) -> None:
    """Look up `column`. Where a price is `solvable` for the vol, it may be blank."""
    rows.reject(rows[column] < 0, column, "it cannot be negative")
    lacking = np.isnan(rows[column]) & (rows[f"{column}_factor"] == "")
    cause = "an option needs a vol or a price" if solvable else "it is empty"
    rows.reject(lacking & ~(solvable & np.isfinite(rows["price"])), column, cause)
    snapshot, named = compiler.snapshot, rows[f"{column}_factor"]
    rows["surface"] = map_distinct(named, snapshot.find_surface, np.int64)
    rows[f"{column}_factor"] = np.where(rows["surface"] < 0, named, "")
    compiler.find_factors(rows, f"{column}_factor", ("vol",), into="vol_index")
    for index in np.unique(rows["surface"][rows["surface"] >= 0]):
        for node in snapshot.surfaces[index].nodes:
            compiler.need(rows, np.where(rows["surface"] == index, node, -1))
    rows["vol_typed"] = rows[column] / 100


def settle_vols(
    rows: Rows,
    compiler: Compiler,
    years: Floats,
    underlying_type: Texts | str,
    moneyness: Floats | float = 1,
    price_at: PriceAt | None = None,
) -> None:
    """A typed or solved vol becomes a factor of its own; a named one is scaled to match a price."""
    rows["vol_years"], rows["moneyness"] = years, np.broadcast_to(moneyness, len(rows)).astype(float)
    rows["underlying_type"] = np.broadcast_to(np.asarray(underlying_type, dtype=object), len(rows))
    rows["vol_scale"] = rows["vol_uncalibrated"] = rows["vol_today"] = np.ones(len(rows))
    rows["named"] = (rows["vol_index"] >= 0) | (rows["surface"] >= 0)
    quoted = Vols.of(rows, compiler).at(State.today(compiler.snapshot))[:, 0]
    rows["vol_given"] = np.where(rows["named"], quoted, rows["vol_typed"])
    rows["vol_today"] = rows["vol_given"].copy()
    chosen = np.isfinite(rows["price"])
    if price_at and chosen.any():
        priced = rows.take(chosen)
        prices, bounds = price_at(priced), (np.full(len(priced), np.log(bound)) for bound in _SOLVABLE)
        logs = find_roots(lambda log: prices(np.exp(log)[:, None])[:, 0] - priced["price"], *bounds)
        rows["vol_today"][chosen] = np.exp(logs)
        rows.reject(np.isnan(rows["vol_today"]), "price", "no volatility matches it")

    named, given, level = rows["named"], rows["vol_given"], rows["vol_today"]
    rows["vol_scale"] = np.where(named & (level != given), level / given, 1)
    rows["vol_uncalibrated"] = np.where(~named & np.isfinite(given) & (level != given), given / level, 1)
    own = np.flatnonzero(~named)
    tags = {"underlying_type": rows["underlying_type"][own]}
    ids, names = "vol:" + rows["id"][own], "Vol of " + compiler.portfolio.labels(rows.index[own])
    rows["vol_index"][own] = compiler.add_factors(
        rows, own, ids, level[own], name=names, type="vol", years=rows["vol_years"][own], tags=tags
    )
    compiler.need(rows, np.where(named, -1, rows["vol_index"]))
