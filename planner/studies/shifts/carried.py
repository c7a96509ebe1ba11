"""Shifts against targets when queues carry over, which no one programme can hold. Searched, not proven."""

from dataclasses import replace

import numpy as np

from planner.core.service import Service
from planner.optimize.headcount import service_of
from planner.optimize.shifts.pool import STATUSES, PoolSchedule
from planner.optimize.weights import Choice


def service_under(schedule: PoolSchedule, pool: Service) -> Service:
    return service_of(pool.problem, Choice(pool.weights, pool.origin), schedule.servers.astype(float))


def better_carried(pool: Service, steady: PoolSchedule, covering: PoolSchedule) -> PoolSchedule:
    """The cheaper that keeps the targets with queues carried over, or `steady` if neither does.

    `steady` was chosen against the targets in steady state, and `covering` covers the plan `pool`.
    """
    covering = replace(covering, need=replace(steady.need, people=covering.need.people))
    whole = [own for own in (steady, covering) if own.cost is not None and not own.shortfall.any()]
    kept = [own for own in whole if service_under(own, pool).holds]
    best = min(kept, key=lambda own: own.cost or 0, default=steady)
    return replace(
        best, status=max(best.status, "searched", key=STATUSES.index), bound=np.nan, least_people=0
    )
