"""A plan as JSON values."""

from itertools import repeat
from typing import Any

import numpy as np

from planner.document.result import json_values, plain_number
from planner.studies.plan.result import Plan, PoolPlan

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


def _pool(pool: PoolPlan) -> dict[str, Any]:
    demand, figures = pool.demand, pool.figures
    columns = {
        "interval": demand.timeline.labels(),
        "servers": json_values(figures.servers, whole=True),
        "scheduled": json_values(pool.scheduled, whole=True),
        "load": json_values(demand.load),
        "occupancy": json_values(figures.occupancy),
        "met": figures.met.tolist(),
        "overloaded": figures.overloaded.tolist(),
        "binding": figures.binding.tolist(),
        "exact": figures.exact.tolist(),
        **({} if pool.settings.volume_cv is None else {"chance": json_values(figures.chance)}),
        "classes": _records({name: _class(pool, index) for index, name in enumerate(demand.classes)}),
    }
    return {
        "name": demand.name,
        "discipline": pool.settings.discipline,
        "weights": pool.weights,
        "weights_origin": pool.origin,
        "interval_seconds": plain_number(demand.timeline.length),
        "shrinkage": pool.settings.shrinkage,
        "intervals": _records(columns),
    }


def _class(pool: PoolPlan, index: int) -> list[dict[str, Any]]:
    figures = pool.figures
    targets = [_target(pool, int(target)) for target in np.flatnonzero(pool.model.owner == index)]
    abandoned = (
        {} if pool.settings.patience is None else {"abandoned": json_values(figures.abandoned[:, index])}
    )
    return _records(
        {
            "volume": json_values(pool.demand.volume[:, index], whole=True),
            "aht": json_values(pool.demand.aht[:, index], whole=True),
            "weight": json_values(figures.weights[:, index], whole=True),
            "mean_wait": json_values(figures.mean_wait[:, index]),
            **abandoned,
            "targets": [[target[row] for target in targets] for row in range(len(pool.demand))],
        }
    )


def _target(pool: PoolPlan, index: int) -> list[dict[str, Any]]:
    target, achieved = pool.model.targets[index][1], json_values(pool.figures.achieved[:, index])
    seconds, share = repeat(plain_number(target.seconds)), repeat(target.share)
    percentile = json_values(pool.figures.percentile[:, index])
    by_kind: dict[str, dict[str, Any]] = {
        "service-level": {
            "share": share,
            "within": seconds,
            "service_level": achieved,
            "percentile": percentile,
        },
        "mean-wait": {"limit": seconds, "mean_wait": achieved},
        "abandon": {"limit": share, "abandoned": achieved},
    }
    met = pool.figures.kept[:, index].tolist()
    return _records({"kind": repeat(target.kind), **by_kind[target.kind], "met": met})
