"""The main questions: how many servers, what service they give, and which weights suit them."""

from dataclasses import dataclass, replace
from typing import Any

from planner.core.demand import Demand, PoolDemand
from planner.core.errors import InputError
from planner.core.problem import PoolModel
from planner.core.settings import Settings
from planner.core.units import count_of
from planner.evaluators.headroom import at_planning_volume
from planner.evaluators.steady import Figures, figures_for
from planner.optimize.weights import Advance, Choice, choose_weights
from planner.parallel.execution import Execution, report, run_tasks, runs_here
from planner.read import ReadOptions, read_demand
from planner.studies.inputs import (
    DemandSource,
    Headcount,
    check_names,
    check_pool,
    leave_out,
    left_out_warnings,
    read_headcount,
    servers_in,
)
from planner.studies.plan.result import Plan, PoolPlan, Question
from queueing import AccuracyError
from queueing.arrays import Floats

# Intervals in one task: few enough to stay in cache, and fixed, so that results cannot depend on workers.
_CHUNK, _COSTLY_CHUNK = 6000, 500
_CHOOSING = "Choosing weights"


def plan(
    demand: DemandSource,
    settings: Settings,
    *,
    read: ReadOptions | None = None,
    execution: Execution | None = None,
) -> Plan:
    """The fewest servers in each interval, and the weights that need the fewest unless they are given.

    `demand` is a pandas table or a file with the columns `interval`, `class`, `volume` and `aht`.
    """
    return _answer("plan", demand, settings, None, read, execution or Execution())


def evaluate(
    demand: DemandSource,
    settings: Settings,
    servers: Headcount,
    *,
    read: ReadOptions | None = None,
    execution: Execution | None = None,
) -> Plan:
    """The service that a headcount delivers. Without weights in `settings`, the best for it are used.

    `servers` is one number for every interval, a table or file with `interval` and `servers`, or a plan.
    """
    return _answer("evaluate", demand, settings, servers, read, execution or Execution())


def weights(
    demand: DemandSource,
    settings: Settings,
    servers: Headcount,
    *,
    read: ReadOptions | None = None,
    execution: Execution | None = None,
) -> Plan:
    """The weights that leave a headcount the largest worst margin, and the service that they give."""
    if any(own.weights is not None for own in (settings, *settings.pools.values())):
        raise InputError("--weights gives what is to be found here. Leave it out, or use `planner evaluate`.")
    return _answer("weights", demand, settings, servers, read, execution or Execution())


@dataclass(frozen=True, eq=False)
class PoolWork:
    """One pool to work out. Servers that are None are found; so are weights, unless chosen already."""

    demand: PoolDemand
    settings: Settings
    servers: Floats | None = None
    choice: Choice | None = None


@dataclass(frozen=True)
class _Failure:
    reason: str


def _answer(
    question: Question,
    source: DemandSource,
    settings: Settings,
    servers: Headcount | None,
    read: ReadOptions | None,
    execution: Execution,
) -> Plan:
    demand = read_demand(source, read, skip_bad_pools=execution.skip_bad_pools)
    check_names(demand, settings)
    headcount = None if servers is None else read_headcount(servers, read)
    work, failed = [], dict(demand.rejected)
    for pool in demand.pools:
        own = settings.for_pool(pool.name)
        try:
            check_pool(pool, own, needs_targets=question != "evaluate")
            work.append(PoolWork(pool, own, None if headcount is None else servers_in(pool, own, headcount)))
        except InputError as error:
            leave_out(pool, str(error), failed, execution.skip_bad_pools)
    extra = getattr(headcount, "notes", ()), getattr(headcount, "warnings", ())
    demand = replace(
        demand, notes=demand.notes + extra[0], warnings=demand.warnings + extra[1], rejected=failed
    )
    return work_out(question, demand, settings, work, execution)


def work_out(
    question: Question, demand: Demand, settings: Settings, work: list[PoolWork], execution: Execution
) -> Plan:
    """Work out checked pools. `demand` gives only its source, notes, warnings and rejected pools."""
    outcomes = _pool_plans(work, execution)
    pools = tuple(outcome for outcome in outcomes if isinstance(outcome, PoolPlan))
    failed = dict(demand.rejected)
    for item, outcome in zip(work, outcomes, strict=True):
        if isinstance(outcome, _Failure):
            failed[item.demand.name or ""] = outcome.reason
    if not pools:
        name, reason = next(iter(failed.items()))
        raise InputError(f"Pool {name!r}: {reason}" if name else reason)
    notes = demand.notes
    if question == "evaluate" and any(pool.origin in ("proven", "searched") for pool in pools):
        notes += ("No --weights were given, so the best for this headcount were used.",)
    warnings = demand.warnings + left_out_warnings(failed)
    if untested := sum(int(pool.figures.untested.sum()) for pool in pools):
        warnings += (
            f"In {count_of(untested, 'interval')} the approximation for unequal handle times is used outside "
            "the range where its error was measured. Check the plan with `planner simulate`.",
        )
    return Plan(question, settings, pools, demand.source, notes, warnings, failed)


def _pool_plans(work: list[PoolWork], execution: Execution) -> list[PoolPlan | _Failure]:
    choices = _choices(work, execution)
    chunks = [_chunks(item, choice) for item, choice in zip(work, choices, strict=True)]
    tasks = [task for own in chunks for task in own]
    parts = iter(run_tasks(execution, "Working out intervals", _figures, tasks))
    plans: list[PoolPlan | _Failure] = []
    for item, choice, own in zip(work, choices, chunks, strict=True):
        outcomes: list[Any] = [choice, *(next(parts) for _ in own)]
        failure = next((outcome for outcome in outcomes if isinstance(outcome, _Failure)), None)
        plans.append(
            failure or PoolPlan(item.demand, item.settings, Figures.join(outcomes[1:]), outcomes[0].origin)
        )
    return plans


def _choices(work: list[PoolWork], execution: Execution) -> list[Choice | _Failure]:
    if not runs_here(execution, len(work)):
        return run_tasks(execution, _CHOOSING, _choose, [(item,) for item in work])

    def advance_within(index: int) -> Advance:
        return lambda share: report(execution, _CHOOSING, (index + share) / len(work))

    return [_choose(item, advance_within(index)) for index, item in enumerate(work)]


def _choose(item: PoolWork, advance: Advance = lambda _: None) -> Choice | _Failure:
    if item.choice is not None:
        return item.choice
    advance(0.0)
    model = at_planning_volume(PoolModel(item.demand, item.settings))
    try:
        return choose_weights(model, item.servers, advance)
    except AccuracyError as error:
        return _Failure(str(refusal(error)))


def _chunks(item: PoolWork, choice: Choice | _Failure) -> list[tuple[PoolWork]]:
    if isinstance(choice, _Failure):
        return []
    size = _COSTLY_CHUNK if PoolModel(item.demand.take(slice(1)), item.settings).guided else _CHUNK
    parts = [slice(first, first + size) for first in range(0, len(item.demand), size)]
    return [
        (
            PoolWork(
                item.demand.take(part),
                item.settings,
                None if item.servers is None else item.servers[part],
                replace(choice, weights=choice.weights[part]),
            ),
        )
        for part in parts
    ]


def _figures(item: PoolWork) -> Figures | _Failure:
    assert item.choice is not None
    try:
        return figures_for(PoolModel(item.demand, item.settings), item.choice.weights, item.servers)
    except AccuracyError as error:
        return _Failure(str(refusal(error)))


def refusal(error: AccuracyError) -> InputError:
    """What to tell a user when the engine will not vouch for a figure."""
    return InputError(
        f"No reliable figure can be given: {error}. Try more servers, or less extreme settings."
    )
