"""A backtest as tables and as JSON values."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from planner.studies.backtest.errors import CAUSES, PoolBacktest, by_period, target_errors
from queueing.arrays import Floats


def intervals_frame(pools: Sequence[PoolBacktest]) -> pd.DataFrame:
    frames = []
    for pool in pools:
        observed = pool.observed
        keys = {"interval": observed.demand.timeline.column(), "servers": observed.servers}
        frames.append(_rows(pool, keys, observed.counted, observed.achieved, pool.model.achieved))
    return pd.concat(frames, ignore_index=True)


def days_frame(pools: Sequence[PoolBacktest]) -> pd.DataFrame:
    frames = [
        _rows(pool, {"day": pool.model.demand.timeline.periods("day").labels}, *by_period(pool, "day"))
        for pool in pools
    ]
    return pd.concat(frames, ignore_index=True)


def classes_frame(pools: Sequence[PoolBacktest]) -> pd.DataFrame:
    rows = []
    for own in target_errors(pools):
        row = {"class": own.name, "target": own.target.describe(), "kind": own.target.kind}
        names = ("contacts", "achieved", "model", "bias", "interval_error", "day_error")
        figures = {name: getattr(own, name) for name in names}
        if own.causes:
            causes = dict(zip(CAUSES, own.causes, strict=True))
            figures |= {"planned": own.planned, **causes, "unexplained": -own.bias}
        rows.append(row | figures)
    return pd.DataFrame(rows)


def records(frame: pd.DataFrame) -> list[dict[str, Any]]:
    def plain(value: Any) -> Any:
        if isinstance(value, pd.Timestamp):
            return value.isoformat()
        return None if isinstance(value, float) and not np.isfinite(value) else value

    return [{str(name): plain(value) for name, value in row.items()} for row in frame.to_dict("records")]


def _rows(
    pool: PoolBacktest, keys: dict[str, Any], contacts: Floats, achieved: Floats, model: Floats
) -> pd.DataFrame:
    """A row for each of `keys` and each target that has contacts there."""
    problem, (rows, columns) = pool.model.problem, np.nonzero(contacts)
    about = {
        "class": [problem.demand.classes[index] for index, _ in problem.targets],
        "target": [target.describe() for _, target in problem.targets],
        "kind": [target.kind for _, target in problem.targets],
    }
    return pd.DataFrame(
        {
            **({} if problem.demand.name is None else {"pool": problem.demand.name}),
            **{name: pd.Index(values)[rows] for name, values in keys.items()},
            **{name: np.array(values, dtype=object)[columns] for name, values in about.items()},
            "contacts": contacts[rows, columns],
            "achieved": achieved[rows, columns],
            "model": model[rows, columns],
            "error": model[rows, columns] - achieved[rows, columns],
        }
    )
