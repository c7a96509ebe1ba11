"""What given servers and weights deliver in each interval of one pool."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from planner.core.problem import PoolModel
from planner.evaluators.headroom import at_planning_volume, breaking_factor, chance_of_holding
from planner.optimize.servers import fewest_servers
from queueing import unequal
from queueing.arrays import Bools, Floats

# A fractional headcount is interpolated to sit exactly on its target, give or take rounding.
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Figures:
    """A row an interval. `weights`, `mean_wait` and `abandoned` have a column a class; `achieved`,
    `percentile` and `kept` a column a target. A class with no volume has no wait, and keeps its promises.

    `untested` marks where an approximation is used beyond the range in which its error was measured.
    `chance` is that of meeting the SLAs despite the forecast's error, and NaN where none is stated.
    """

    servers: Floats
    weights: Floats
    occupancy: Floats
    met: Bools
    overloaded: Bools
    binding: NDArray[np.object_]
    exact: Bools
    untested: Bools
    chance: Floats
    mean_wait: Floats
    abandoned: Floats
    achieved: Floats
    percentile: Floats
    kept: Bools

    @classmethod
    def join(cls, parts: Sequence["Figures"]) -> "Figures":
        return cls(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(cls)))


def figures_for(model: PoolModel, weights: Floats, servers: Floats | None = None) -> Figures:
    """The figures at `servers`, or at the fewest that meet the SLAs."""
    # The figures check every target anyway, so a costly engine is first asked about the hardest alone.
    hopeful = servers is None and model.guided
    figures = _figures(model, weights, servers, hopeful)
    if hopeful and len(missed := np.flatnonzero(~figures.met)):
        again = _figures(model.take(missed), weights[missed], None, hopeful=False)
        for field in fields(Figures):
            getattr(figures, field.name)[missed] = getattr(again, field.name)
    return figures


def _figures(model: PoolModel, weights: Floats, servers: Floats | None, hopeful: bool) -> Figures:
    settings = model.settings
    stressed = at_planning_volume(model)
    if servers is None:
        sizing = fewest_servers(stressed, weights, hopeful)
        servers, binding = sizing.servers, sizing.binding
    else:
        binding = _binding(stressed, servers, weights)
    mean_wait, abandoned, achieved, percentile = _service(model, servers, weights)
    slack = _ROUNDING * (servers != np.round(servers))[:, None]
    kept = model.margin_of(achieved, np.arange(len(model.targets))) >= -slack
    met = kept.all(axis=1) & _within_limits(stressed, servers)
    if stressed is not model:
        met &= (stressed.all_margins(servers, weights) >= -slack).all(axis=1)
    chance = np.full(len(model), np.nan)
    if settings.volume_cv is not None:
        chance = chance_of_holding(breaking_factor(model, servers, weights), settings.volume_cv)
    exact = model.traffic.exact & (servers == np.round(servers))
    untested = ~model.traffic.exact
    if untested.any():
        low = (achieved[:, model.is_level] < unequal.LOWEST_TESTED_LEVEL).any(axis=1) & (servers > 0)
        untested &= low | unequal.outside_tested_range(model.system(np.arange(len(model)), servers, weights))
    return Figures(
        servers=servers,
        weights=weights.copy(),
        occupancy=model.occupancy(servers),
        met=met,
        overloaded=model.overloaded(servers),
        binding=binding,
        exact=exact,
        untested=untested,
        chance=chance,
        mean_wait=mean_wait,
        abandoned=abandoned,
        achieved=achieved,
        percentile=percentile,
        kept=kept,
    )


def _service(model: PoolModel, servers: Floats, weights: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    mean_wait, abandoned = np.zeros(weights.shape), np.zeros(weights.shape)
    achieved = np.tile(model.is_level * 1.0, (len(model), 1))
    percentile = np.tile(np.where(model.is_level, 0.0, np.nan), (len(model), 1))
    for index in range(weights.shape[1]):
        rows = np.flatnonzero(model.demand.volume[:, index] > 0)
        waits = model.waits(rows, np.full(len(rows), index), servers[rows], weights[rows])
        mean_wait[rows, index], abandoned[rows, index] = waits.mean, waits.abandonment
        for target in np.flatnonzero(model.owner == index):
            achieved[rows, target] = model.achieved(waits, np.full(len(rows), target))
            if model.is_level[target]:
                goal = np.full(len(rows), 1 - model.share[target])
                percentile[rows, target] = waits.time_until(goal, model.miss)
    return mean_wait, abandoned, achieved, percentile


def _over_occupied(model: PoolModel, servers: Floats) -> Bools:
    cap = model.settings.max_occupancy
    return np.zeros(len(model), dtype=bool) if cap is None else model.occupancy(servers) > cap + _ROUNDING


def _within_limits(model: PoolModel, servers: Floats) -> Bools:
    return ~model.overloaded(servers) & ~_over_occupied(model, servers)


def _binding(model: PoolModel, servers: Floats, weights: Floats) -> NDArray[np.object_]:
    """The class or limit that one server fewer would fail worst; None where there is a server to spare."""
    fewer = np.maximum(servers - 1, 0)
    binding = np.full(len(model), None, dtype=object)
    binding[model.overloaded(fewer)] = "stability"
    binding[_over_occupied(model, fewer)] = "max-occupancy"
    if model.targets:
        margins = model.all_margins(fewer, weights)
        failing = margins.min(axis=1) < 0
        binding[failing] = np.array(model.demand.classes, dtype=object)[model.owner[margins.argmin(axis=1)]][
            failing
        ]
    return binding
