"""A simulation as tables."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from planner.core.timeline import Period
from planner.evaluators.simulated.estimates import Estimate
from planner.evaluators.simulated.service import SimulatedService
from planner.studies.plan.frames import level_suffixes, stacked
from queueing.arrays import Floats

Pools = Sequence[SimulatedService]


def target_frame(pools: Pools) -> pd.DataFrame:
    return stacked(
        _tidy(pool, None, interval=pool.demand.timeline.column(), servers=pool.servers.astype(np.int64))
        for pool in pools
    )


def miss_frame(pools: Pools) -> pd.DataFrame:
    frame = target_frame(pools)
    return frame[frame["missed"]].reset_index(drop=True)


def overall_frame(pools: Pools) -> pd.DataFrame:
    return stacked(_tidy(pool, "all") for pool in pools)


def period_frame(pools: Pools) -> pd.DataFrame:
    frames = []
    for pool in pools:
        for kind in filter(None, pool.estimates):
            starts = np.array(pool.demand.timeline.periods(kind).labels, dtype=object)
            frame = _tidy(pool, kind, period=np.full(len(starts), kind, dtype=object), start=starts)
            frame["chance"] = pool.estimates[kind].chance.ravel()
            own = np.array([target.period == kind for _, target in pool.problem.targets], dtype=bool)
            frames.append(frame[np.tile(own, len(starts)) & (frame["volume"] > 0)])
    return stacked(frames)


def wide_frame(pools: Pools) -> pd.DataFrame:
    return stacked(map(_wide, pools))


def _tidy(pool: SimulatedService, over: Period | None, **where: Any) -> pd.DataFrame:
    """A row for each target in each interval or period, which the columns `where` name."""
    problem, estimates = pool.problem, pool.estimates[over]
    targets = [target for _, target in problem.targets] if over else problem.floors
    volume = pool.demand.timeline.periods(over).sum(pool.demand.volume) if over else pool.demand.volume
    columns = {
        "pool": pool.demand.name,
        **{name: cells.repeat(len(targets)) for name, cells in where.items()},
        "class": [pool.demand.classes[index] for index in problem.owner] * len(volume),
        "volume": volume[:, problem.owner].ravel(),
        "target": [target.describe() for target in targets] * len(volume),
        "kind": [target.kind for target in targets] * len(volume),
        "limit": [target.limit for target in targets] * len(volume),
        "promised": pool.promise("achieved", over).ravel(),
        "simulated": estimates.achieved.value.ravel(),
        "low": estimates.achieved.low.ravel(),
        "high": estimates.achieved.high.ravel(),
        "missed": estimates.missed.ravel(),
    }
    return pd.DataFrame(columns)


def interval_figures(pool: SimulatedService) -> dict[str, Floats]:
    """Occupancy is blank where nobody works or nothing was played."""
    occupancy = np.where((pool.servers > 0) & ~pool.skipped, pool.occupancy, np.nan)
    return {
        "load": pool.demand.load,
        "occupancy": occupancy,
        "overtime": pool.overtime,
        "unserved": pool.unserved,
    }


def class_figures(pool: SimulatedService, index: int) -> dict[str, tuple[Floats, Estimate]]:
    """One class's promised and simulated figures, under the names that a plan's table gives them."""
    estimates, targets = pool.estimates[None], pool.problem.targets
    figures = {"mean_wait": (pool.promise("mean_wait")[:, index], estimates.mean_wait[:, index])}
    if pool.settings.patience is not None:
        figures["abandoned"] = pool.promise("abandoned")[:, index], estimates.abandoned[:, index]
    for column, suffix in level_suffixes(pool, index).items():
        name = targets[column][1].field + suffix
        figures[name] = pool.promise("achieved")[:, column], estimates.achieved[:, column]
    return figures


def with_range(name: str, promised: Floats, simulated: Estimate) -> dict[str, Floats]:
    """The four names that every figure has in CSV and JSON."""
    ends = {f"{name}_low": simulated.low, f"{name}_high": simulated.high}
    return {f"{name}_promised": promised, name: simulated.value, **ends}


def _wide(pool: SimulatedService) -> pd.DataFrame:
    demand = pool.demand
    columns: dict[str, Any] = {} if demand.name is None else {"pool": demand.name}
    columns |= {
        "interval": demand.timeline.column(),
        "servers": pool.servers.astype(np.int64),
        "volume": demand.volume.sum(axis=1),
        **interval_figures(pool),
        "met": pool.met,
        "overloaded": pool.overloaded,
        "exact": pool.exact,
    }
    for index, name in enumerate(demand.classes):
        columns |= {
            f"{name}_volume": demand.volume[:, index],
            f"{name}_aht": demand.aht[:, index],
            f"{name}_weight": pool.weights[:, index],
            f"{name}_missed": ~pool.kept[:, pool.problem.columns_of(index)].all(axis=1),
        }
        for figure, pair in class_figures(pool, index).items():
            columns |= with_range(f"{name}_{figure}", *pair)
    return pd.DataFrame(columns)
