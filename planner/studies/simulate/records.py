"""A simulation as JSON values. It has a plan's shape, with `_promised`, `_low` and `_high` by each figure."""

from collections.abc import Iterator, Mapping
from itertools import compress
from typing import Any

import numpy as np

from planner.core.timeline import Period
from planner.core.units import plain_number
from planner.document import json_values
from planner.evaluators.simulated.service import SimulatedService
from planner.studies.simulate.frames import interval_figures, with_range
from queueing.arrays import Floats

FORMAT = 1


def pool_record(pool: SimulatedService) -> dict[str, Any]:
    demand = pool.demand
    intervals = {
        "interval": demand.timeline.labels(),
        "servers": json_values(pool.servers, whole=True),
        **_values(interval_figures(pool)),
        "met": pool.met.tolist(),
        "overloaded": pool.overloaded.tolist(),
        "classes": _classes(pool, None, volume=demand.volume, aht=demand.aht, weight=pool.weights),
    }
    return {
        "name": demand.name,
        "discipline": pool.settings.discipline,
        "weights": pool.common_weights,
        "weights_origin": pool.origin,
        "interval_seconds": plain_number(demand.timeline.length),
        "overall": _classes(pool, "all", volume=demand.volume.sum(axis=0)[None])[0],
        **({"periods": list(_periods(pool))} if pool.problem.has_periods else {}),
        "intervals": _rows(intervals),
    }


def _rows(columns: Mapping[str, list[Any]]) -> list[dict[str, Any]]:
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _values(columns: Mapping[str, Floats]) -> dict[str, list[Any]]:
    return {name: json_values(values) for name, values in columns.items()}


def _periods(pool: SimulatedService) -> Iterator[dict[str, Any]]:
    """Each target over a period, in each such period that has contacts."""
    problem = pool.problem
    for column, (index, target) in enumerate(problem.targets):
        if target.period:
            estimates, promised = pool.estimates[target.period], pool.promise("achieved", target.period)
            figures = with_range(target.field, promised[:, column], estimates.achieved[:, column])
            columns = {
                "start": list(pool.demand.timeline.periods(target.period).labels),
                **_values(figures | {"chance": estimates.chance[:, column]}),
                "missed": estimates.missed[:, column].tolist(),
            }
            terms = {
                "class": pool.demand.classes[index],
                **target.terms(),
                "floor": plain_number(problem.limits[column]),
            }
            yield from (
                terms | row for row in compress(_rows(columns), ~np.isnan(estimates.p_value[:, column]))
            )


def _classes(pool: SimulatedService, period: Period | None, **inputs: Floats) -> list[dict[str, Any]]:
    """Each class's figures and targets, in each interval or over the horizon."""
    estimates, classes = pool.estimates[period], {}
    figures = ("mean_wait",) if pool.settings.patience is None else ("mean_wait", "abandoned")
    promised = {figure: pool.promise(figure, period) for figure in ("achieved", *figures)}
    for index, name in enumerate(pool.demand.classes):
        columns = {field: json_values(values[:, index], whole=True) for field, values in inputs.items()}
        for figure in figures:
            columns |= _values(
                with_range(figure, promised[figure][:, index], getattr(estimates, figure)[:, index])
            )
        targets = []
        for column in pool.problem.columns_of(index):
            target = pool.problem.targets[column][1]
            own = with_range(target.field, promised["achieved"][:, column], estimates.achieved[:, column])
            rows = _rows(_values(own) | {"missed": estimates.missed[:, column].tolist()})
            targets.append([target.terms() | row for row in rows])
        columns["targets"] = [[own[row] for own in targets] for row in range(len(estimates.missed))]
        classes[name] = _rows(columns)
    return _rows(classes)
