"""The main questions: how many servers, what service they give, and which weights suit them."""

from dataclasses import dataclass, replace
from typing import Any

from planner.core.demand import Demand, PoolDemand
from planner.core.errors import InputError, refusal
from planner.core.messages import Message, command, option
from planner.core.problem import Problem, check_pool
from planner.core.service import Service
from planner.core.settings import Settings, Targets, as_settings
from planner.document.certainty import untested_warnings
from planner.evaluators.forecast_error import at_planning_volume
from planner.evaluators.steady import SteadyEvaluator
from planner.optimize.headcount import is_separable, service_of
from planner.optimize.weights import Advance, Choice, choose_weights
from planner.parallel.execution import Execution, report, run_tasks, runs_here
from planner.read import ReadOptions
from planner.studies.inputs import (
    ABANDONMENT_IGNORED,
    DemandSource,
    Headcount,
    check_pools,
    left_out_warnings,
    read_forecast,
    read_headcount,
    servers_in,
    with_messages_of,
)
from planner.studies.plan.budget import within_budget
from planner.studies.plan.result import Plan
from planner.studies.plan.view.outline import Question
from queueing import AccuracyError
from queueing.arrays import Floats

# Intervals in one task: few enough to stay in cache, and fixed, so that results cannot depend on workers.
_CHUNK, _COSTLY_CHUNK = 6000, 500
_CHOOSING = "Choosing weights"
_NO_PERIODS = Message(
    f"{option('max_dip')} has no effect, as every target must hold in every interval.",
    f"A target over a period is written like {option('sla', '80/20@day')}.",
)


def plan(
    demand: DemandSource,
    settings: Settings | Targets,
    *,
    read: ReadOptions | None = None,
    execution: Execution | None = None,
) -> Plan:
    """The fewest servers in each interval, and the weights that need the fewest unless they are given.

    With a budget in `settings`, the servers within it that leave the largest worst margin.

    Args:
        demand: A forecast: a file, a pandas table or a `Demand`.
        settings: The targets, routing rule and limits, or targets alone, such as `"80/20"`.
        read: How to read the file.
        execution: Where the work runs.
    """
    return _answer("plan", demand, as_settings(settings), None, read, execution or Execution())


def evaluate(
    demand: DemandSource,
    settings: Settings | Targets,
    servers: Headcount,
    *,
    read: ReadOptions | None = None,
    execution: Execution | None = None,
) -> Plan:
    """The service that a headcount delivers. Without weights in `settings`, the best for it are used.

    Args:
        demand: A forecast: a file, a pandas table or a `Demand`.
        settings: The targets, routing rule and limits, or targets alone, such as `"80/20"`.
        servers: One number for every interval, a table or file of `interval` and `servers`, or a plan.
        read: How to read the file.
        execution: Where the work runs.
    """
    return _answer("evaluate", demand, as_settings(settings), servers, read, execution or Execution())


def weights(
    demand: DemandSource,
    settings: Settings | Targets,
    servers: Headcount,
    *,
    read: ReadOptions | None = None,
    execution: Execution | None = None,
) -> Plan:
    """The weights that leave a headcount the largest worst margin, and the service that they give.

    Args:
        demand: A forecast: a file, a pandas table or a `Demand`.
        settings: The targets, routing rule and limits, or targets alone, such as `"80/20"`.
        servers: One number for every interval, a table or file of `interval` and `servers`, or a plan.
        read: How to read the file.
        execution: Where the work runs.
    """
    settings = as_settings(settings)
    if any(own.weights is not None for own in (settings, *settings.pools.values())):
        raise InputError(
            f"{option('weights')} gives what is to be found here.",
            f"Leave it out, or use {command('evaluate')}.",
        )
    return _answer("weights", demand, settings, servers, read, execution or Execution())


@dataclass(frozen=True, eq=False)
class PoolWork:
    """One pool to work out. Servers that are None are found; so are weights, unless chosen already."""

    demand: PoolDemand
    settings: Settings
    servers: Floats | None = None
    choice: Choice | None = None

    @property
    def problem(self) -> Problem:
        return Problem(self.demand, self.settings)


def _answer(
    question: Question,
    source: DemandSource,
    settings: Settings,
    servers: Headcount | None,
    read: ReadOptions | None,
    execution: Execution,
) -> Plan:
    demand = read_forecast(source, settings, read, execution, takes_budget=question == "plan")
    headcount = None if servers is None else read_headcount(servers, read)

    def checked(pool: PoolDemand) -> PoolWork:
        own = settings.for_pool(pool.name)
        check_pool(pool, own, needs_targets=question != "evaluate")
        return PoolWork(pool, own, None if headcount is None else servers_in(pool, own, headcount))

    work, failed = check_pools(demand, checked, execution.skip_bad_pools)
    demand = replace(with_messages_of(headcount, demand), rejected=failed)
    answer = work_out(question, demand, settings, work, execution)
    if settings.max_dip is not None and not answer.overview.has_periods:
        answer = replace(answer, warnings=(*answer.warnings, _NO_PERIODS))
    return answer if settings.budget is None else within_budget(answer, settings.budget, execution)


def work_out(
    question: Question, demand: Demand, settings: Settings, work: list[PoolWork], execution: Execution
) -> Plan:
    """Work out checked pools. `demand` gives only its source, notes, warnings and rejected pools."""
    outcomes = _pool_plans(work, execution)
    pools = tuple(outcome for outcome in outcomes if isinstance(outcome, Service))
    failed = {name: Message(why) for name, why in demand.rejected.items()}
    for item, outcome in zip(work, outcomes, strict=True):
        if isinstance(outcome, Message):
            failed[item.demand.name or ""] = outcome
    if not pools:
        name, reason = next(iter(failed.items()))
        raise InputError(reason.after(f"Pool {name!r}: " if name else ""))
    notes = tuple(map(Message, demand.notes))
    if demand.shows_abandonment and all(item.settings.patience is None for item in work):
        notes += (ABANDONMENT_IGNORED,)
    if question == "evaluate" and any(pool.origin in ("proven", "searched") for pool in pools):
        notes += (Message(f"No {option('weights')} were given, so the best for this headcount were used."),)
    warnings = tuple(map(Message, demand.warnings)) + left_out_warnings(failed)
    warnings += untested_warnings(pools)
    return Plan(question, settings, pools, demand.source, notes, warnings, failed)


def work_out_all(
    question: Question, source: str, settings: Settings, work: list[PoolWork], execution: Execution
) -> Plan:
    """For a plan to be set beside another, where totals without one of the pools would pass for a saving."""
    made = work_out(question, Demand((), source), settings, work, execution)
    for name, reason in made.failed.items():
        raise InputError(reason.after(f"Pool {name!r}: "))
    return made


def _pool_plans(work: list[PoolWork], execution: Execution) -> list[Service | Message]:
    choices = _choices(work, execution)
    chunks = list(map(_chunks, work, choices))
    tasks = [(chunk,) for own in chunks for chunk in own]
    parts = iter(run_tasks(execution, "Working out intervals", _service, tasks))
    plans: list[Service | Message] = []
    for item, choice, own in zip(work, choices, chunks, strict=True):
        outcomes: list[Any] = [choice, *(next(parts) for _ in own)]
        failure = next((outcome for outcome in outcomes if isinstance(outcome, Message)), None)
        plans.append(failure or Service.join(item.problem, outcomes[1:]))
    return plans


def _choices(work: list[PoolWork], execution: Execution) -> list[Choice | Message]:
    if not runs_here(execution, len(work)):
        return run_tasks(execution, _CHOOSING, _choose, [(item,) for item in work])

    def advance_within(index: int) -> Advance:
        return lambda share: report(execution, _CHOOSING, (index + share) / len(work))

    return [_choose(item, advance_within(index)) for index, item in enumerate(work)]


def _choose(item: PoolWork, advance: Advance = lambda _: None) -> Choice | Message:
    if item.choice is not None:
        return item.choice
    advance(0.0)
    problem = at_planning_volume(item.problem)
    try:
        return choose_weights(problem, item.servers, advance)
    except AccuracyError as error:
        return refusal(error).message


def _chunks(item: PoolWork, choice: Choice | Message) -> list[PoolWork]:
    if isinstance(choice, Message):
        return []
    if not is_separable(problem := item.problem):
        return [replace(item, choice=choice)]

    def chunk(rows: slice) -> PoolWork:
        servers = None if item.servers is None else item.servers[rows]
        return PoolWork(
            item.demand.take(rows), item.settings, servers, replace(choice, weights=choice.weights[rows])
        )

    size = _COSTLY_CHUNK if SteadyEvaluator(problem).guided else _CHUNK
    return [chunk(slice(first, first + size)) for first in range(0, len(item.demand), size)]


def _service(item: PoolWork) -> Service | Message:
    assert item.choice is not None
    try:
        return service_of(item.problem, item.choice, item.servers)
    except AccuracyError as error:
        return refusal(error).message
