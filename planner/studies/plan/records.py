"""A plan as JSON values."""

from itertools import repeat
from typing import Any

import numpy as np

from planner.core.service import Service
from planner.core.units import plain_number
from planner.document.result import json_values
from planner.studies.plan.result import Plan

FORMAT = 1


def plan_dict(plan: Plan) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "discipline": plan.settings.discipline,
        "met": plan.met,
        "exact": plan.exact,
        "totals": plan.totals,
        "settings": plan.settings.to_dict(),
        "notes": list(plan.notes),
        "warnings": list(plan.warnings),
        "failed_pools": dict(plan.failed),
        "pools": [_pool(pool) for pool in plan.pools],
    }


def _records(columns: dict[str, Any]) -> list[dict[str, Any]]:
    """Rows from columns, some of which may be endless repeats."""
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=False)]


def _pool(pool: Service) -> dict[str, Any]:
    demand = pool.demand
    columns = {
        "interval": demand.timeline.labels(),
        "servers": json_values(pool.servers, whole=True),
        "scheduled": json_values(pool.scheduled, whole=True),
        "load": json_values(demand.load),
        "occupancy": json_values(pool.occupancy),
        "met": pool.met.tolist(),
        "overloaded": pool.overloaded.tolist(),
        "binding": pool.binding.tolist(),
        "exact": pool.exact.tolist(),
        **({} if pool.settings.volume_cv is None else {"chance": json_values(pool.chance)}),
        "classes": _records({name: _class(pool, index) for index, name in enumerate(demand.classes)}),
    }
    return {
        "name": demand.name,
        "discipline": pool.settings.discipline,
        "weights": pool.common_weights,
        "weights_origin": pool.origin,
        "interval_seconds": plain_number(demand.timeline.length),
        "shrinkage": pool.settings.shrinkage,
        "intervals": _records(columns),
    }


def _class(pool: Service, index: int) -> list[dict[str, Any]]:
    targets = [_target(pool, int(target)) for target in np.flatnonzero(pool.problem.owner == index)]
    abandoned = {} if pool.settings.patience is None else {"abandoned": json_values(pool.abandoned[:, index])}
    return _records(
        {
            "volume": json_values(pool.demand.volume[:, index], whole=True),
            "aht": json_values(pool.demand.aht[:, index], whole=True),
            "weight": json_values(pool.weights[:, index], whole=True),
            "mean_wait": json_values(pool.mean_wait[:, index]),
            **abandoned,
            "targets": [[target[row] for target in targets] for row in range(len(pool.demand))],
        }
    )


def _target(pool: Service, index: int) -> list[dict[str, Any]]:
    target = pool.problem.targets[index][1]
    columns: dict[str, Any] = {name: repeat(term) for name, term in target.terms().items()}
    columns[target.field] = json_values(pool.achieved[:, index])
    if target.percentile:
        columns["percentile"] = json_values(pool.percentile[:, index])
    return _records(columns | {"met": pool.kept[:, index].tolist()})
