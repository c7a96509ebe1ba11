"""A plan as one wide table."""

from typing import Any

import numpy as np
import pandas as pd

from planner.studies.plan.result import Plan, PoolPlan
from queueing.arrays import Floats


def plan_frame(plan: Plan) -> pd.DataFrame:
    frames = [pd.DataFrame(_columns(pool)) for pool in plan.pools]
    return frames[0] if len(frames) == 1 else pd.concat(frames, ignore_index=True)


def _columns(pool: PoolPlan) -> dict[str, Any]:
    demand, figures, settings = pool.demand, pool.figures, pool.settings

    def headcount(values: Floats) -> np.ndarray:
        return values if settings.fractional else values.astype(np.int64)

    columns: dict[str, Any] = {} if demand.name is None else {"pool": demand.name}
    columns |= {
        "interval": demand.timeline.column(),
        "servers": headcount(figures.servers),
        "scheduled": headcount(pool.scheduled),
        "shrinkage": settings.shrinkage,
        "volume": demand.volume.sum(axis=1),
        "load": demand.load,
        "occupancy": figures.occupancy,
        "met": figures.met,
        "overloaded": figures.overloaded,
        "binding": figures.binding,
        "exact": figures.exact,
    }
    if settings.volume_cv is not None:
        columns["chance"] = figures.chance
    for index, name in enumerate(demand.classes):
        columns |= {f"{name}_{figure}": values for figure, values in _class_columns(pool, index).items()}
    return columns


def _class_columns(pool: PoolPlan, index: int) -> dict[str, Floats]:
    figures, model = pool.figures, pool.model
    columns = {
        "volume": pool.demand.volume[:, index],
        "aht": pool.demand.aht[:, index],
        "weight": figures.weights[:, index],
        "mean_wait": figures.mean_wait[:, index],
    }
    if pool.settings.patience is not None:
        columns["abandoned"] = figures.abandoned[:, index]
    for number, target in enumerate(np.flatnonzero((model.owner == index) & model.is_level), 1):
        suffix = "" if number == 1 else f"_{number}"
        columns[f"service_level{suffix}"] = figures.achieved[:, target]
        columns[f"percentile{suffix}"] = figures.percentile[:, target]
    return columns
