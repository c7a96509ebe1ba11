"""A plan as one wide table."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from planner.core.promises import Promises
from planner.core.service import ROUNDING, Service
from planner.document import Kind
from queueing.arrays import Floats


def plan_frame(pools: Sequence[Service]) -> pd.DataFrame:
    return stacked(pd.DataFrame(_columns(pool)) for pool in pools)


def stacked(parts: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """Tables one beneath another. An empty one would change the types of the columns."""
    frames = list(parts)
    return pd.concat([frame for frame in frames if len(frame)] or frames[:1], ignore_index=True)


def level_suffixes(pool: Service, index: int) -> dict[int, str]:
    """What ends the headers of each of a class's service levels, by its column: nothing, then `_2`."""
    problem = pool.problem
    levels = [column for column in problem.columns_of(index) if problem.targets[column][1].percentile]
    return {column: f"_{number}" if number > 1 else "" for number, column in enumerate(levels, 1)}


def frame_kinds(pools: Sequence[Service]) -> dict[str, Kind]:
    """The kinds of the CSV's columns that are more than plain numbers."""
    kinds: dict[str, Kind] = {"shrinkage": "share", "occupancy": "share", "chance": "share"}
    for pool in pools:
        for index, name in enumerate(pool.demand.classes):
            kinds |= {f"{name}_aht": "seconds", f"{name}_mean_wait": "seconds", f"{name}_abandoned": "share"}
            for suffix in level_suffixes(pool, index).values():
                kinds |= {f"{name}_service_level{suffix}": "share", f"{name}_percentile{suffix}": "seconds"}
    return kinds


def _columns(pool: Service) -> dict[str, Any]:
    demand, settings = pool.demand, pool.settings

    def headcount(values: Floats) -> np.ndarray:
        return values if settings.fractional else values.astype(np.int64)

    columns: dict[str, Any] = {} if demand.name is None else {"pool": demand.name}
    columns |= {
        "interval": demand.timeline.column(),
        "servers": headcount(pool.servers),
        "scheduled": headcount(pool.scheduled),
        "shrinkage": settings.shrinkage,
        "volume": demand.volume.sum(axis=1),
        "load": demand.load,
        "occupancy": pool.occupancy,
        "met": pool.met,
        "overloaded": pool.overloaded,
        "binding": pool.binding,
        "exact": pool.exact,
    }
    if settings.volume_cv is not None:
        columns["chance"] = pool.chance
    if pool.problem.has_periods:
        margins = Promises(pool.problem).margins(pool.achieved, pool.counted)
        columns["period_met"] = (margins >= -ROUNDING).all(axis=1)
    for index, name in enumerate(demand.classes):
        columns |= {f"{name}_{figure}": values for figure, values in _class_columns(pool, index).items()}
    return columns


def _class_columns(pool: Service, index: int) -> dict[str, Floats]:
    columns = {
        "volume": pool.demand.volume[:, index],
        "aht": pool.demand.aht[:, index],
        "weight": pool.weights[:, index],
        "mean_wait": pool.mean_wait[:, index],
    }
    if pool.settings.patience is not None:
        columns["abandoned"] = pool.abandoned[:, index]
    for target, suffix in level_suffixes(pool, index).items():
        columns[f"service_level{suffix}"] = pool.achieved[:, target]
        columns[f"percentile{suffix}"] = pool.percentile[:, target]
    return columns
