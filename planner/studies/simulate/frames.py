"""A simulation as tables."""

from typing import Any

import numpy as np
import pandas as pd

from planner.core.targets import Target
from planner.studies.simulate.estimates import Estimate
from planner.studies.simulate.result import PoolSimulation, Simulation
from queueing.arrays import Floats


def limit_of(target: Target) -> float:
    return target.limit


def overall_promise(pool: PoolSimulation, figure: str) -> Floats:
    """A promised figure over the intervals that were simulated, weighted by volume."""
    columns = [index for index, _ in pool.targets] if figure == "achieved" else slice(None)
    volume = pool.demand.volume[:, columns] * ~pool.skipped[:, None]
    total = (np.where(volume > 0, pool.promise(figure), 0) * volume).sum(axis=0)
    return np.asarray(total / np.where(volume.any(axis=0), volume.sum(axis=0), np.nan))


def target_frame(simulation: Simulation) -> pd.DataFrame:
    return _joined([_by_target(pool) for pool in simulation.pools])


def overall_frame(simulation: Simulation) -> pd.DataFrame:
    return _joined([_overall(pool) for pool in simulation.pools])


def wide_frame(simulation: Simulation) -> pd.DataFrame:
    return _joined([_wide(pool) for pool in simulation.pools])


def _joined(pools: list[dict[str, Any]]) -> pd.DataFrame:
    frames = [pd.DataFrame(columns) for columns in pools]
    return pd.concat([frame for frame in frames if len(frame)] or frames[:1], ignore_index=True)


def _by_target(pool: PoolSimulation) -> dict[str, Any]:
    count = len(pool.targets)
    where = {
        "pool": pool.demand.name,
        "interval": pool.demand.timeline.column().repeat(count),
        "servers": pool.servers.astype(np.int64).repeat(count),
    }
    return where | _tidy(pool, pool.demand.volume, pool.promise("achieved"), pool.achieved, pool.missed)


def _overall(pool: PoolSimulation) -> dict[str, Any]:
    volume, promised = pool.demand.volume.sum(axis=0, keepdims=True), overall_promise(pool, "achieved")
    return {"pool": pool.demand.name} | _tidy(pool, volume, promised, pool.overall, pool.overall_missed)


def _tidy(
    pool: PoolSimulation, volume: Floats, promised: Floats, simulated: Estimate, missed: np.ndarray
) -> dict[str, Any]:
    owners, targets = [index for index, _ in pool.targets], [target for _, target in pool.targets]
    return {
        "class": [pool.demand.classes[index] for index in owners] * len(volume),
        "volume": volume[:, owners].ravel(),
        "target": [target.describe() for target in targets] * len(volume),
        "kind": [target.kind for target in targets] * len(volume),
        "limit": [limit_of(target) for target in targets] * len(volume),
        "promised": promised.ravel(),
        "simulated": simulated.value.ravel(),
        "low": simulated.low.ravel(),
        "high": simulated.high.ravel(),
        "missed": missed.ravel(),
    }


def _wide(pool: PoolSimulation) -> dict[str, Any]:
    demand = pool.demand
    columns: dict[str, Any] = {} if demand.name is None else {"pool": demand.name}
    columns |= {
        "interval": demand.timeline.column(),
        "servers": pool.servers.astype(np.int64),
        "volume": demand.volume.sum(axis=1),
        "load": demand.load,
        "occupancy": pool.occupancy,
        "overtime": pool.overtime,
        "unserved": pool.unserved,
        "met": pool.met,
        "overloaded": pool.overloaded,
        "exact": False,
    }
    for index, name in enumerate(demand.classes):
        columns |= {f"{name}_{figure}": values for figure, values in _class_columns(pool, index).items()}
    return columns


def class_figures(pool: PoolSimulation, index: int) -> dict[str, tuple[Floats, Estimate]]:
    """One class's promised and simulated figures, under the names that a plan's table gives them."""
    figures = {"mean_wait": (pool.promise("mean_wait")[:, index], pool.mean_wait[:, index])}
    if pool.settings.patience is not None:
        figures["abandoned"] = pool.promise("abandoned")[:, index], pool.abandoned[:, index]
    levels = [n for n, (owner, t) in enumerate(pool.targets) if owner == index and t.kind == "service-level"]
    for number, column in enumerate(levels, 1):
        name = "service_level" + ("" if number == 1 else f"_{number}")
        figures[name] = pool.promise("achieved")[:, column], pool.achieved[:, column]
    return figures


def _class_columns(pool: PoolSimulation, index: int) -> dict[str, Any]:
    own = [column for column, (owner, _) in enumerate(pool.targets) if owner == index]
    columns = {
        "volume": pool.demand.volume[:, index],
        "aht": pool.demand.aht[:, index],
        "weight": pool.weights[:, index],
        "missed": pool.missed[:, own].any(axis=1),
    }
    for name, (promised, simulated) in class_figures(pool, index).items():
        columns |= {
            f"{name}_promised": promised,
            name: simulated.value,
            f"{name}_low": simulated.low,
            f"{name}_high": simulated.high,
        }
    return columns
