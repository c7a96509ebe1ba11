"""A team of its own for each class. The least and most servers hold for a pool's teams together."""

from dataclasses import replace

import numpy as np

from planner.core.service import Service
from planner.parallel.execution import Execution
from planner.studies.plan.result import Plan
from planner.studies.plan.study import PoolWork, work_out_all
from queueing.arrays import Floats


def plan_separately(shared: Plan, execution: Execution) -> Plan:
    """From a plan under fcfs, the plan with a pool for each of its pools' classes."""
    teams = [_teams(pool) for pool in shared.pools]
    free = _work_out(shared, [team for own in teams for team in own], execution)
    needs = iter(pool.servers for pool in free.pools)
    work, limited = [], False
    for pool, own in zip(shared.pools, teams, strict=True):
        need = np.column_stack([next(needs) for _ in own])
        servers = _within_limits(need, pool)
        limited |= not np.array_equal(servers, need)
        work += [replace(team, servers=column) for team, column in zip(own, servers.T, strict=True)]
    return _work_out(shared, work, execution) if limited else free


def _work_out(shared: Plan, work: list[PoolWork], execution: Execution) -> Plan:
    plan = work_out_all("plan", shared.source, shared.settings, work, execution)
    return replace(plan, notes=shared.notes, failed=shared.failed)


def _teams(pool: Service) -> list[PoolWork]:
    demand, settings = pool.demand, replace(pool.settings, min_servers=0, max_servers=None)
    return [
        PoolWork(
            replace(
                demand,
                name=name if demand.name is None else f"{demand.name} / {name}",
                classes=(name,),
                volume=demand.volume[:, [column]],
                aht=demand.aht[:, [column]],
            ),
            settings,
        )
        for column, name in enumerate(demand.classes)
    ]


def _within_limits(need: Floats, pool: Service) -> Floats:
    """Where a limit moves the total, the teams share it in proportion to their needs."""
    settings, total = pool.settings, need.sum(axis=1, keepdims=True)
    allowed = np.clip(total, settings.min_servers, settings.max_servers)
    claims = np.where(total > 0, need, 1.0)
    fair = np.where(allowed == total, need, claims * allowed / claims.sum(axis=1, keepdims=True))
    if settings.fractional:
        return fair
    whole = np.floor(fair)
    # The servers left over go to the largest remainders.
    places = np.argsort(np.argsort(whole - fair, axis=1, kind="stable"), axis=1)
    return whole + (places < allowed - whole.sum(axis=1, keepdims=True))
