"""A simulation as JSON values. It has a plan's shape, with `_promised`, `_low` and `_high` by each figure."""

from collections.abc import Iterator, Mapping
from itertools import compress
from typing import Any

import numpy as np

from planner.core.timeline import Period
from planner.document import json_values
from planner.document.values import json_rows
from planner.evaluators.simulated.service import SimulatedService
from planner.studies.plan.records import about_pool, about_target
from planner.studies.simulate.frames import interval_figures, with_range
from queueing.arrays import Floats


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
        **about_pool(pool),
        "overall": _classes(pool, "all", volume=demand.volume.sum(axis=0)[None])[0],
        **({"periods": list(_periods(pool))} if pool.problem.has_periods else {}),
        "intervals": json_rows(intervals),
    }


def _values(columns: Mapping[str, Floats]) -> dict[str, list[Any]]:
    return {name: json_values(values) for name, values in columns.items()}


def _periods(pool: SimulatedService) -> Iterator[dict[str, Any]]:
    """Each target over a period, in each such period that has contacts."""
    for column, (_, target) in enumerate(pool.problem.targets):
        if target.period:
            estimates, promised = pool.estimates[target.period], pool.promise("achieved", target.period)
            figures = with_range(target.field, promised[:, column], estimates.achieved[:, column])
            columns = {
                "start": list(pool.demand.timeline.periods(target.period).labels),
                **_values(figures | {"chance": estimates.chance[:, column]}),
                "missed": estimates.missed[:, column].tolist(),
            }
            tested = compress(json_rows(columns), ~np.isnan(estimates.p_value[:, column]))
            yield from (about_target(pool, column) | row for row in tested)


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
            rows = json_rows(_values(own) | {"missed": estimates.missed[:, column].tolist()})
            targets.append([target.terms() | row for row in rows])
        columns["targets"] = [[own[row] for own in targets] for row in range(len(estimates.missed))]
        classes[name] = json_rows(columns)
    return json_rows(classes)
