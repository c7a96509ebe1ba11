"""One scenario's figures over the whole horizon."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from planner.core.service import Service
from planner.core.targets import Target
from planner.core.units import plain_number
from planner.studies.plan.result import Plan
from planner.studies.whatif.result import Outcome
from queueing.arrays import Floats


@dataclass(frozen=True)
class TargetService:
    """One class's target in every pool that has it. `achieved` is weighted by volume, and NaN without any."""

    name: str
    target: Target
    volume: float
    achieved: float
    worst: float
    missed: int


def target_services(plan: Plan) -> list[TargetService]:
    found: dict[tuple[str, Target], list[Floats]] = defaultdict(list)
    for pool in plan.pools:
        for column, (index, target) in enumerate(pool.problem.targets):
            volume = pool.demand.volume[:, index]
            table = np.array([volume, pool.achieved[:, column], pool.kept[:, column]])
            promise = replace(target, name=None)
            found[pool.demand.classes[index], promise].append(table[:, volume > 0])
    return [_target_service(*key, np.hstack(parts)) for key, parts in found.items()]


def _target_service(name: str, target: Target, table: Floats) -> TargetService:
    volume, achieved, kept = table
    if not len(volume):
        return TargetService(name, target, 0.0, np.nan, np.nan, 0)
    worst = achieved.min() if target.kind == "service-level" else achieved.max()
    overall = np.average(achieved, weights=volume)
    return TargetService(
        name, target, float(volume.sum()), float(overall), float(worst), int((kept == 0).sum())
    )


def service_totals(outcome: Outcome) -> dict[str, Any]:
    """If nobody reacts. Headroom and chance are over the intervals with volume."""
    plan = outcome.service
    busy = np.concatenate([pool.demand.load > 0 for pool in plan.pools])
    headroom = np.concatenate(outcome.headroom)[busy]
    totals = {
        **_size(plan, outcome.scheduled),
        "overloaded": sum(int(pool.overloaded.sum()) for pool in plan.pools),
        "least_headroom": float(headroom.min(initial=np.inf)),
        "median_headroom": float(np.quantile(headroom, 0.5, method="lower")) if busy.any() else np.inf,
    }
    if any(pool.settings.volume_cv is not None for pool in plan.pools):
        chance = np.concatenate([pool.chance for pool in plan.pools])[busy]
        chance = chance[np.isfinite(chance)] if np.isfinite(chance).any() else np.ones(1)
        totals |= {"mean_chance": float(chance.mean()), "least_chance": float(chance.min())}
    return totals


def restored_totals(outcome: Outcome, baseline: Outcome) -> dict[str, Any]:
    """`extra_` figures are against the baseline's own need; `top_up_` ones against the scenario's roster."""
    plan = outcome.restored
    totals, before = _size(plan, [pool.scheduled for pool in plan.pools]), baseline.restored.totals
    totals |= {
        f"extra_{name}": totals[name] - before[name]
        for name in ("server_hours", "scheduled_hours", "cost")
        if name in totals
    }
    totals |= {f"top_up_{name}": value for name, value in _paid(plan, outcome.top_up).items()}
    return totals | {"rerouted": not all(map(_same_routing, plan.pools, baseline.service.pools))}


def _same_routing(pool: Service, other: Service) -> bool:
    same_rule = pool.settings.discipline == other.settings.discipline
    return same_rule and np.array_equal(pool.weights, other.weights)


def _size(plan: Plan, scheduled: Sequence[Floats]) -> dict[str, Any]:
    paid = _paid(plan, scheduled)
    return {
        "met": plan.met,
        "missed": sum(int((~pool.met).sum()) for pool in plan.pools),
        "exact": plan.exact,
        "server_intervals": plan.totals["server_intervals"],
        "server_hours": plan.totals["server_hours"],
        "scheduled_hours": paid.pop("hours"),
        **paid,
        "peak": plain_number(max(pool.servers.max() for pool in plan.pools)),
    }


def _paid(plan: Plan, people: Sequence[Floats]) -> dict[str, float]:
    hours = [pool.problem.hours(own) for pool, own in zip(plan.pools, people, strict=True)]
    rates = [pool.settings.cost_per_hour for pool in plan.pools]
    if None in rates:
        return {"hours": sum(hours)}
    return {
        "hours": sum(hours),
        "cost": sum(own * (rate or 0) for own, rate in zip(hours, rates, strict=True)),
    }
