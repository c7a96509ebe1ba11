"""Answering both questions of each scenario: the service if nobody reacts, and what restores the SLAs."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from planner.core.demand import Demand
from planner.core.errors import InputError, refusal
from planner.core.service import Service
from planner.core.settings import Settings
from planner.core.staffing import Staffing
from planner.core.units import format_share
from planner.evaluators.steady import SteadyEvaluator
from planner.optimize.weights import Choice
from planner.parallel.execution import Execution, run_tasks
from planner.parallel.stages import run_stages
from planner.read import ReadOptions, read_demand
from planner.studies.inputs import DemandSource, Headcount, check_names, read_headcount
from planner.studies.plan.result import Plan, Question
from planner.studies.plan.study import PoolWork, evaluate, plan, work_out
from planner.studies.whatif.applying import ChangedPool, change_pool, reaches
from planner.studies.whatif.gathering import Request, ScenarioSource, blamed_on, gather
from planner.studies.whatif.result import Outcome, WhatIf
from planner.studies.whatif.scenario import BASELINE, Scenario
from queueing import AccuracyError
from queueing.arrays import Floats


def whatif(
    demand: DemandSource,
    settings: Settings,
    scenarios: ScenarioSource | Iterable[ScenarioSource] = (),
    *,
    sweeps: str | Iterable[str] = (),
    servers: Headcount | None = None,
    read: ReadOptions | None = None,
    execution: Execution | None = None,
) -> WhatIf:
    """For each scenario, the service from the baseline's staffing and weights, and what restores the SLAs.

    A scenario is text such as "surge: volume+15%", a `Scenario`, or the path of a TOML file. A sweep is text
    such as "volume=-20%..+20%:5%". The baseline is the plan, or `servers` if that is given.
    """
    execution = execution or Execution()
    forecast = read_demand(demand, read, skip_bad_pools=execution.skip_bad_pools)
    check_names(forecast, settings)
    requests = gather(forecast, scenarios, sweeps)
    headcount = None if servers is None else read_headcount(servers, read)
    if headcount is None:
        service = plan(forecast, settings, execution=execution)
    else:
        service = evaluate(forecast, settings, headcount, execution=execution)
    unchanged = [change_pool(pool, ()) for pool in service.pools]
    changed = [_changed_pools(service, request) for request in requests]
    baseline = _baseline(service, unchanged, execution)
    stages = {
        f"Scenario {request.scenario.name}": (request, pools, baseline)
        for request, pools in zip(requests, changed, strict=True)
    }
    outcomes = run_stages(execution, _outcome, stages, len(service.pools))
    warnings = [*service.warnings, *_shrinkage_warnings(service, headcount)]
    warnings += [f"Scenario {each.name!r}: {words}" for each in outcomes for words in each.service.warnings]
    return WhatIf((baseline, *outcomes), service.notes, tuple(warnings))


def _shrinkage_warnings(service: Plan, headcount: float | Staffing | None) -> list[str]:
    if not isinstance(headcount, Staffing):
        return []
    return [
        f"{headcount.source} was made with {format_share(pool.shrinkage)} shrinkage, but scheduled hours and "
        f"costs here use {format_share(used)}. Add --shrinkage {format_share(pool.shrinkage)} if it holds."
        for pool in headcount.pools
        if pool.shrinkage
        and abs(pool.shrinkage - (used := service.settings.for_pool(pool.name).shrinkage)) > 1e-6
    ][:1]


def _changed_pools(service: Plan, request: Request) -> list[ChangedPool]:
    with blamed_on(request.where):
        for change in request.changes:
            if not service.failed and not any(
                reaches(p.demand, change, request.changes) for p in service.pools
            ):
                raise InputError(
                    f"{change.text}: the pools chosen have no class {change.owner!r}. Choose another."
                )
        return [change_pool(pool, request.changes) for pool in service.pools]


def _baseline(service: Plan, pools: list[ChangedPool], execution: Execution) -> Outcome:
    unknown = [None] * len(pools)
    restored = service if service.question == "plan" else _restore(service, pools, unknown, execution)
    scheduled = tuple(pool.scheduled for pool in pools)
    return Outcome(
        Scenario(BASELINE, ()), service, restored, scheduled, _headroom(service, unknown, execution)
    )


def _outcome(request: Request, pools: list[ChangedPool], baseline: Outcome, execution: Execution) -> Outcome:
    befores = baseline.service.pools
    work = [
        PoolWork(pool.demand, pool.settings, pool.servers, None if pool.rerouted else _kept(before))
        for pool, before in zip(pools, befores, strict=True)
    ]
    known = [
        Choice(before.weights, before.origin) if _weights_carry_over(pool, before) else None
        for pool, before in zip(pools, baseline.restored.pools, strict=True)
    ]
    with blamed_on(request.where):
        service = _work_out("evaluate", baseline.service, work, execution)
        restored = _restore(service, pools, known, execution)
        headroom = _headroom(
            service, list(map(_known_headroom, pools, befores, baseline.headroom)), execution
        )
    scheduled = tuple(pool.scheduled for pool in pools)
    sweep, value = (request.step.sweep, request.step.value) if request.step else (None, None)
    return Outcome(request.scenario, service, restored, scheduled, headroom, sweep, value)


def _kept(pool: Service) -> Choice:
    return Choice(pool.weights, "unused" if pool.origin == "unused" else "given")


def _weights_carry_over(pool: ChangedPool, before: Service) -> bool:
    """Growth leaves the classes' mix alone: it may reorder ranks, but only nudges ratios and head starts."""
    return pool.growth == 1 or (pool.growth is not None and before.problem.rule.weighting != "rank")


def _restore(
    service: Plan, pools: Sequence[ChangedPool], known: Sequence[Choice | None], execution: Execution
) -> Plan:
    """The scenario's own plan. It keeps the weights in place unless others need fewer servers."""
    work = [PoolWork(p.demand, p.settings, None, choice) for p, choice in zip(pools, known, strict=True)]
    found = _work_out("plan", service, work, execution)
    best = list(found.pools)
    moved = [
        index
        for index, (old, new) in enumerate(zip(service.pools, best, strict=True))
        if not np.array_equal(old.weights, new.weights)
    ]
    if moved:
        again = [replace(work[index], choice=_kept(service.pools[index])) for index in moved]
        for index, kept in zip(moved, _work_out("plan", service, again, execution).pools, strict=True):
            best[index] = min(replace(kept, origin=best[index].origin), best[index], key=_burden)
    return replace(found, pools=tuple(best))


def _burden(pool: Service) -> tuple[int, float]:
    return int((~pool.met).sum()), float(pool.servers.sum())


def _work_out(question: Question, like: Plan, work: list[PoolWork], execution: Execution) -> Plan:
    settings = work[0].settings
    if any(item.settings != settings for item in work):
        settings = replace(like.settings, pools={item.demand.name or "": item.settings for item in work})
    made = work_out(question, Demand((), like.source), settings, work, execution)
    # Totals without one of the baseline's pools would pass for a saving.
    for name, reason in made.failed.items():
        raise InputError(f"Pool {name!r}: {reason}")
    return replace(made, failed=like.failed)


def _known_headroom(pool: ChangedPool, before: Service, headroom: Floats) -> Floats | None:
    """The same servers break at the same volume, whatever the forecast."""
    if not pool.growth or not np.array_equal(pool.servers, before.servers):
        return None
    return (1 + headroom) / pool.growth - 1


def _headroom(service: Plan, known: Sequence[Floats | None], execution: Execution) -> tuple[Floats, ...]:
    tasks = [(pool,) for pool, own in zip(service.pools, known, strict=True) if own is None]
    found = iter(run_tasks(execution, "Finding headroom", _pool_headroom, tasks) if tasks else ())
    return tuple(next(found) if own is None else own for own in known)


def _pool_headroom(pool: Service) -> Floats:
    try:
        headroom = SteadyEvaluator(pool.problem).headroom(pool.servers, pool.weights) - 1
    except AccuracyError as error:
        raise refusal(error) from None
    # Fractional servers sit exactly on a target, and the search stops just short of it.
    return np.where(pool.met, np.maximum(headroom, 0), headroom)
