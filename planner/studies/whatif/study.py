"""Answering both questions of each scenario: the service if nobody reacts, and what restores the targets."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from planner.core.errors import InputError
from planner.core.messages import Message, option
from planner.core.service import Service
from planner.core.settings import Settings, Targets, as_settings
from planner.core.staffing import Staffing
from planner.core.units import format_share
from planner.document.certainty import doubt
from planner.evaluators.headroom import headroom_of
from planner.optimize.headcount import is_separable, service_of
from planner.optimize.weights import Choice
from planner.parallel.execution import Execution, run_tasks
from planner.parallel.stages import run_stages
from planner.read import ReadOptions
from planner.studies.inputs import (
    DemandSource,
    Headcount,
    errors_in,
    read_forecast,
    read_headcount,
)
from planner.studies.plan.result import Plan
from planner.studies.plan.study import PoolWork, evaluate, plan, work_out_all
from planner.studies.plan.view.outline import Question
from planner.studies.whatif.changed_pool import ChangedPool, change_pool, changes_in
from planner.studies.whatif.outcome import Outcome
from planner.studies.whatif.requests import Request, ScenarioSource, gather
from planner.studies.whatif.result import WhatIf
from planner.studies.whatif.scenario import BASELINE, Scenario
from queueing.arrays import Floats


def whatif(
    demand: DemandSource,
    settings: Settings | Targets,
    scenarios: ScenarioSource | Iterable[ScenarioSource] = (),
    *,
    sweeps: str | Iterable[str] = (),
    servers: Headcount | None = None,
    read: ReadOptions | None = None,
    execution: Execution | None = None,
) -> WhatIf:
    """For each scenario, the service from the baseline's staffing and weights, and what restores the targets.

    Args:
        demand: A forecast: a file, a pandas table or a `Demand`.
        settings: The baseline's targets, routing rule and limits, or targets alone, such as `"80/20"`.
        scenarios: One or a list of: text such as `"surge: volume+15%"`, a `Scenario`, or a TOML file's path.
        sweeps: One or a list of texts such as `"volume=-20%..+20%:5%"`, each making a scenario a step.
        servers: The baseline's headcount, as `evaluate` takes it. If left out, the baseline is the plan,
            within any budget in `settings`.
        read: How to read the file.
        execution: Where the work runs.
    """
    settings, execution = as_settings(settings), execution or Execution()
    forecast = read_forecast(demand, settings, read, execution, takes_budget=servers is None)
    requests = gather(forecast, scenarios, sweeps)
    if servers is None:
        return answer(plan(forecast, settings, execution=execution), requests, execution)
    headcount = read_headcount(servers, read)
    service = evaluate(forecast, settings, headcount, execution=execution)
    if isinstance(headcount, Staffing):
        service = replace(service, warnings=service.warnings + _other_shrinkage(headcount, settings))
    return answer(service, requests, execution)


def answer(service: Plan, requests: Sequence[Request], execution: Execution) -> WhatIf:
    """The what-if of a baseline that has been worked out already."""
    changed = [_changed_pools(service, request) for request in requests]
    with errors_in("The baseline"):
        baseline = _baseline(service, execution)
    stages = {
        f"Scenario {request.scenario.name}": (request, pools, baseline)
        for request, pools in zip(requests, changed, strict=True)
    }
    outcomes = run_stages(execution, _outcome, stages, len(service.pools))
    # The least sure scenario speaks for them all, or a sweep would warn at every step.
    unsure = max((baseline, *outcomes), key=lambda outcome: doubt(outcome.service.pools))
    further = [warning for warning in unsure.service.warnings if warning not in service.warnings]
    warnings = [warning.after(f"Under “{unsure.name}”: ") for warning in further]
    return WhatIf((baseline, *outcomes), service.notes, (*service.warnings, *warnings))


def _other_shrinkage(staffing: Staffing, settings: Settings) -> tuple[Message, ...]:
    for pool in staffing.pools:
        used = settings.for_pool(pool.name).shrinkage
        if pool.shrinkage and abs(pool.shrinkage - used) > 1e-6:
            made = format_share(pool.shrinkage)
            fact = f"{staffing.source} was made with {made} shrinkage, but scheduled hours and costs here use"
            advice = f"Add {option('shrinkage', made)} if it holds."
            return (Message(f"{fact} {format_share(used)}.", advice),)
    return ()


def _changed_pools(service: Plan, request: Request) -> list[ChangedPool]:
    with errors_in(request.where):
        made = {change for pool in service.pools for change in changes_in(pool.demand, request.changes)}
        if not service.failed and (idle := [change for change in request.changes if change not in made]):
            raise InputError(
                f"{idle[0].text}: the pools chosen have no class {idle[0].owner!r}.", "Choose another."
            )
        return [change_pool(pool, request.changes) for pool in service.pools]


def _baseline(service: Plan, execution: Execution) -> Outcome:
    pools, unknown = [change_pool(pool, ()) for pool in service.pools], [None] * len(service.pools)
    planned = service.question == "plan" and service.spending is None
    restored = service if planned else _restore(service, pools, unknown, execution)
    scheduled = tuple(pool.scheduled for pool in pools)
    top_up = tuple(map(_top_up, service.pools, restored.pools, scheduled))
    headroom = _headroom(service, unknown, execution)
    return Outcome(Scenario(BASELINE, ()), service, restored, scheduled, top_up, headroom)


def _outcome(request: Request, pools: list[ChangedPool], baseline: Outcome, execution: Execution) -> Outcome:
    before, needs = baseline.service.pools, baseline.restored.pools
    work = [
        PoolWork(pool.demand, pool.settings, pool.servers, None if pool.rerouted else _current_weights(old))
        for pool, old in zip(pools, before, strict=True)
    ]
    choices = list(map(_known_weights, pools, needs))
    same_need = all(
        p.growth == 1 and p.settings == need.settings for p, need in zip(pools, needs, strict=True)
    )
    scheduled = tuple(pool.scheduled for pool in pools)
    with errors_in(request.where):
        service = _work_out("evaluate", baseline.service, work, execution)
        restored = baseline.restored if same_need else _restore(service, pools, choices, execution)
        top_up = tuple(map(_top_up, service.pools, restored.pools, scheduled))
        headroom = _headroom(service, list(map(_known_headroom, pools, before, baseline.headroom)), execution)
    answers = service, restored, scheduled, top_up, headroom
    return Outcome(request.scenario, *answers, request.changes, request.sweep, request.value)


def _current_weights(pool: Service) -> Choice:
    return Choice(pool.weights, "unused" if pool.origin == "unused" else "given")


def _known_weights(pool: ChangedPool, before: Service) -> Choice | None:
    """Growth leaves the classes' mix alone: it may reorder ranks, but only nudges ratios and head starts."""
    if pool.growth == 1 or (pool.growth is not None and before.problem.rule.weighting != "rank"):
        return Choice(before.weights, before.origin)
    return None


def _restore(
    service: Plan, pools: Sequence[ChangedPool], choices: Sequence[Choice | None], execution: Execution
) -> Plan:
    """The scenario's own plan. It keeps the weights in place unless others need fewer servers."""
    work = [PoolWork(p.demand, p.settings, None, choice) for p, choice in zip(pools, choices, strict=True)]
    found = _work_out("plan", service, work, execution)
    best = list(found.pools)
    moved = [i for i, old in enumerate(service.pools) if not np.array_equal(old.weights, best[i].weights)]
    if moved:
        again = [replace(work[index], choice=_current_weights(service.pools[index])) for index in moved]
        for index, kept in zip(moved, _work_out("plan", service, again, execution).pools, strict=True):
            best[index] = min(replace(kept, origin=best[index].origin), best[index], key=_misses_then_hours)
    return replace(found, pools=tuple(best))


def _misses_then_hours(pool: Service) -> tuple[bool, int, float]:
    return not pool.holds, pool.missed, pool.hours + float(np.nansum(pool.overtime)) / 3600


def _top_up(now: Service, restored: Service, roster: Floats) -> Floats:
    if now.holds:
        return np.zeros(len(roster))
    if not is_separable(restored.problem):
        # Intervals stand in for each other, so the scenario's own plan may differ where it need not.
        kept = now.servers.clip(restored.settings.min_servers, restored.settings.max_servers)
        restored = service_of(restored.problem, _current_weights(restored), at_least=kept)
    return np.maximum(restored.scheduled - roster, 0)


def _work_out(question: Question, like: Plan, work: list[PoolWork], execution: Execution) -> Plan:
    settings = work[0].settings
    if any(item.settings != settings for item in work):
        pools = {item.demand.name or "": item.settings for item in work}
        settings = replace(like.settings, budget=None, pools=pools)
    return replace(work_out_all(question, like.source, settings, work, execution), failed=like.failed)


def _known_headroom(pool: ChangedPool, before: Service, headroom: Floats) -> Floats | None:
    """The same servers break at the same volume, whatever the forecast. Carried over, that may be unknown."""
    if not pool.growth or not np.array_equal(pool.servers, before.servers) or pool.settings.carry_over:
        return None
    return (1 + headroom) / pool.growth - 1


def _headroom(service: Plan, known: Sequence[Floats | None], execution: Execution) -> tuple[Floats, ...]:
    tasks = [(pool,) for pool, own in zip(service.pools, known, strict=True) if own is None]
    found = iter(run_tasks(execution, "Finding headroom", headroom_of, tasks) if tasks else ())
    return tuple(next(found) if own is None else own for own in known)
