"""The parts of a plan as JSON values."""

from typing import Any

import numpy as np

from planner.core.budget import Spending
from planner.core.overview import Overview
from planner.core.service import Service
from planner.core.units import plain_number
from planner.document import json_values
from planner.document.values import finite_only, json_rows


def week_records(overview: Overview) -> list[dict[str, Any]]:
    totals, fte = overview.by_period("week"), overview.fte_by_week()
    return json_rows(
        {
            "week": totals.labels,
            "share": [overview.weeks.by_week[label] for label in totals.labels],
            "server_hours": totals.hours.tolist(),
            "scheduled_hours": totals.scheduled_hours.tolist(),
            "fte": [fte[label] for label in totals.labels],
        }
    )


def budget_record(spending: Spending, overview: Overview) -> dict[str, Any]:
    tightest, reached = overview.tightest(), spending.within_reach
    return {
        "amount": plain_number(spending.budget.amount),
        "unit": spending.budget.unit,
        "worst_margin": tightest and float(tightest[1].margin(tightest[2])),
        "needed_scheduled_hours": spending.needed_hours if reached else None,
        "needed_fte": spending.needed_fte if reached else None,
    }


def about_pool(pool: Service) -> dict[str, Any]:
    """What opens a pool's record, in a simulation too."""
    return {
        "name": pool.demand.name,
        "discipline": pool.settings.discipline,
        "weights": pool.common_weights,
        "weights_origin": pool.origin,
        "interval_seconds": plain_number(pool.demand.timeline.length),
    }


def about_target(pool: Service, column: int) -> dict[str, Any]:
    """What opens the record of a target over a period."""
    index, target = pool.problem.targets[column]
    return {
        "class": pool.demand.classes[index],
        **target.terms(),
        "floor": plain_number(pool.problem.limits[column]),
    }


def _periods(pool: Service) -> dict[str, Any]:
    periods = [
        about_target(pool, own.column)
        | finite_only({"start": own.label, own.target.field: own.achieved, "met": own.met})
        for own in pool.period_verdicts
    ]
    return {"gap": pool.gap if pool.holds and np.isfinite(pool.gap) else None, "periods": periods}


def pool_record(pool: Service, overview: Overview) -> dict[str, Any]:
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
        "classes": json_rows({name: _class(pool, index) for index, name in enumerate(demand.classes)}),
    }
    return {
        **about_pool(pool),
        "shrinkage": pool.settings.shrinkage,
        "fte": overview.fte_of(pool),
        **(_periods(pool) if pool.problem.has_periods else {}),
        "intervals": json_rows(columns),
    }


def _class(pool: Service, index: int) -> list[dict[str, Any]]:
    targets = [_target(pool, column) for column in pool.problem.columns_of(index)]
    abandoned = {} if pool.settings.patience is None else {"abandoned": json_values(pool.abandoned[:, index])}
    return json_rows(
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
    columns: dict[str, Any] = {name: [term] * len(pool.demand) for name, term in target.terms().items()}
    columns[target.field] = json_values(pool.achieved[:, index])
    if target.percentile:
        columns["percentile"] = json_values(pool.percentile[:, index])
    return json_rows(columns | {"met": pool.kept[:, index].tolist()})
