"""The way in: a requirement, or a forecast and its targets, and a shifts table to a schedule."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from dataclasses import replace

from planner.core.demand import Demand
from planner.core.errors import InputError
from planner.core.messages import Message, option
from planner.core.service import Service
from planner.core.settings import Settings, Targets, as_settings
from planner.core.shift_rules import ShiftRules
from planner.core.staffing import Staffing
from planner.core.units import HOUR
from planner.evaluators.forecast_error import at_planning_volume
from planner.optimize.headcount import size_each_interval
from planner.optimize.shifts.blocks import split
from planner.optimize.shifts.need import need_of
from planner.optimize.shifts.pool import PoolProblem, pose, settle
from planner.optimize.shifts.search import solve_all
from planner.optimize.shifts.service import ServiceGoal
from planner.parallel.execution import Execution
from planner.read import ReadOptions, Source, read_staffing
from planner.read.options import advising_on
from planner.read.shift_rows import FULL_TIME
from planner.read.shifts import ShiftTable, beside_shifts, read_shifts
from planner.studies.inputs import Staffed
from planner.studies.plan.result import Plan
from planner.studies.plan.study import PoolWork, plan, work_out_all
from planner.studies.shifts.carried import better_carried, service_under
from planner.studies.shifts.result import Schedule

# Covering the plan is only for comparison, so it gets this much of the time limit at most.
_COVERING_SHARE = 0.3


def shifts(
    requirement: Source | Staffing | Staffed | Demand,
    shift_table: Source,
    rules: ShiftRules | None = None,
    *,
    settings: Settings | Targets | None = None,
    read: ReadOptions | None = None,
) -> Schedule:
    """The cheapest shifts that cover a requirement or meet targets, or else the best that can be done.

    Args:
        requirement: A plan, or a path or table with `interval` and `servers`. With `settings`, a forecast.
        shift_table: A path or table with `name`, `start`, `length` and `cost`.
        rules: Limits on the schedule, the rules of weekly lines, and how long to search.
        settings: A plan's settings, or targets alone, for shifts chosen by the service that they give.
        read: How to read the two tables.
    """
    rules, read = rules or ShiftRules(), read or ReadOptions()
    if all(isinstance(source, str) and source == "-" for source in (requirement, shift_table)):
        raise InputError("Standard input can hold one of the two tables, not both.", "Put one in a file.")
    with nullcontext() if settings is None else advising_on("shifts"):
        table = read_shifts(shift_table, read)
    if settings is None and not isinstance(requirement, Demand):
        given = requirement.to_staffing() if isinstance(requirement, Staffed) else requirement
        try:
            staffing = read_staffing(given, read)
        except InputError as error:
            if not any(str(own.value).startswith("servers=") for own in error.message.advised):
                raise
            advice = f"{error.message.advice} If it is a forecast, add targets: {option('sla', '80/20@day')}."
            raise InputError(error.message.fact, advice) from None
        return cover(staffing, table, rules)
    if settings is None or isinstance(requirement, Staffing | Staffed):
        raise InputError(
            "A forecast needs targets, and a headcount takes none.",
            f"Give a forecast with {option('sla')}, or a plan without.",
        )
    return meet_targets(
        plan(requirement, for_shifts(as_settings(settings), rules), read=beside_shifts(read)), table, rules
    )


def cover(staffing: Staffing, table: ShiftTable, rules: ShiftRules) -> Schedule:
    """Shifts that supply a headcount in every interval."""
    needs = [need_of(pool, rules.shrinkage, staffing.source) for pool in staffing.pools]
    problems = [pose(need, table.for_pool(need.pool), rules) for need in needs]
    return _schedule(problems, table, rules, rules.time_limit, staffing)


def meet_targets(planned: Plan, table: ShiftTable, rules: ShiftRules) -> Schedule:
    """Shifts for a plan's targets, under its weights. Its headcount plays no part."""
    if (settings := for_shifts(planned.settings, rules)) != planned.settings:
        planned = _replanned(planned, settings)
    if any(pool.settings.carry_over for pool in planned.pools):
        return _carried_over(planned, table, rules)
    problems = [_posed(pool, table, rules) for pool in planned.pools]
    seconds, pools, covering = rules.time_limit, list(planned.pools), None
    if any(pool.problem.has_periods for pool in pools):
        held = _replanned(planned, _in_each_pool(settings, _held_in_every_interval))
        began = time.monotonic()
        covering = cover(held.to_staffing(), table, replace(rules, time_limit=_COVERING_SHARE * seconds))
        seconds -= min(time.monotonic() - began, _COVERING_SHARE * seconds)
    schedule = _schedule(problems, table, rules, seconds, planned)
    chosen = list(schedule.pools)
    if covering is not None and covering.met and held.met:
        for k, (own, other) in enumerate(zip(chosen, covering.pools, strict=True)):
            # A search that was cut short, or other weights, may leave the plain cover the better.
            if own.cost is None or own.shortfall.any() or own.cost > (other.cost or 0):
                status = "time_limit" if own.status == "no_solution" else own.status
                chosen[k] = replace(other, need=own.need, status=status, bound=min(own.bound, other.bound))
                pools[k] = replace(held.pools[k], problem=pools[k].problem)
        schedule = replace(schedule, pools=tuple(chosen), covering_cost=covering.cost)
    return _with_service(schedule, replace(planned, pools=tuple(pools)))


def _carried_over(planned: Plan, table: ShiftTable, rules: ShiftRules) -> Schedule:
    half = replace(rules, time_limit=rules.time_limit / 2)
    in_steady_state = _in_each_pool(planned.settings, lambda own: replace(own, carry_over=False))
    steady = meet_targets(_replanned(planned, in_steady_state), table, half)
    covering = cover(planned.to_staffing(), table, half)
    pools = tuple(
        better_carried(pool, own, other) if pool.settings.carry_over else own
        for pool, own, other in zip(planned.pools, steady.pools, covering.pools, strict=True)
    )
    return _with_service(Schedule(pools, rules, steady.notes, steady.warnings), planned)


def _with_service(schedule: Schedule, planned: Plan) -> Schedule:
    services = tuple(map(service_under, schedule.pools, planned.pools))
    return replace(schedule, service=replace(planned, question="evaluate", pools=services))


def _in_each_pool(settings: Settings, change: Callable[[Settings], Settings]) -> Settings:
    return replace(change(settings), pools={name: change(own) for name, own in settings.pools.items()})


def for_shifts(settings: Settings, rules: ShiftRules) -> Settings:
    """In whole people, and with the rules' shrinkage. A budget is refused."""
    if settings.budget is not None:
        raise InputError(
            f"{option('budget')} cannot limit shifts that are chosen against targets.",
            f"Limit the people with {option('max_headcount')}, or cover the plan that the budget buys.",
        )

    def change(own: Settings) -> Settings:
        shrinkage = own.shrinkage if rules.shrinkage is None else rules.shrinkage
        return replace(own, shrinkage=shrinkage, fractional=False)

    return _in_each_pool(settings, change)


def _held_in_every_interval(settings: Settings) -> Settings:
    return replace(settings, sla=tuple(replace(target, period=None) for target in settings.sla), max_dip=None)


def _replanned(planned: Plan, settings: Settings) -> Plan:
    work = [PoolWork(pool.demand, settings.for_pool(pool.demand.name)) for pool in planned.pools]
    again = work_out_all("plan", planned.source, settings, work, Execution())
    return replace(planned, settings=settings, pools=again.pools)


def _posed(pool: Service, table: ShiftTable, rules: ShiftRules) -> PoolProblem:
    floor = size_each_interval(pool.problem, pool.weights) if pool.problem.has_periods else pool
    need = replace(need_of(floor.to_staffing(), None, "the plan"), most_servers=pool.settings.max_servers)
    posed = pose(need, table.for_pool(need.pool), rules)
    rows = dict(enumerate(posed.pieces.rows.tolist()))
    return replace(
        posed, goal=ServiceGoal(at_planning_volume(pool.problem), pool.weights, floor.servers, rows)
    )


def _schedule(
    problems: Sequence[PoolProblem],
    table: ShiftTable,
    rules: ShiftRules,
    seconds: float,
    given: Staffing | Plan,
) -> Schedule:
    blocks = [split(problem, rules) for problem in problems]
    solutions = iter(solve_all([block for own in blocks for block in own], rules, seconds))
    pools = tuple(
        settle(problem, [next(solutions) for _ in own], rules)
        for problem, own in zip(problems, blocks, strict=True)
    )
    notes = map(Message, (*given.notes, *table.notes, *_notes(problems, table, rules)))
    warnings = map(Message, (*given.warnings, *table.warnings, *_warnings(problems, table, rules)))
    return Schedule(pools, rules, tuple(dict.fromkeys(notes)), tuple(dict.fromkeys(warnings)))


def _notes(problems: Sequence[PoolProblem], table: ShiftTable, rules: ShiftRules) -> Iterator[str]:
    if rules.max_part_time is not None and not table.marks_part_time:
        yield (
            f"{table.source} has no part_time column, so shifts shorter than {FULL_TIME // HOUR} hours count "
            f"as part time ({sum(shift.part_time for shift in table.shifts)} of {len(table.shifts)})."
        )
    for problem in problems:
        yield from problem.need.notes
        if problem.horizon.clocks_change:
            yield (
                "The clocks change within the horizon. Shifts keep to the wall clock, and one that spans the "
                "change has its usual cost and paid hours."
            )


def _warnings(problems: Sequence[PoolProblem], table: ShiftTable, rules: ShiftRules) -> Iterator[str]:
    offered = {shift for problem in problems for shift in problem.shifts}
    if strays := sorted({str(shift.pool) for shift in table.shifts if shift not in offered}):
        yield (
            f"{table.source} has shifts for pools that the requirement lacks, which play no part: "
            f"{', '.join(map(repr, strays))}."
        )
    for problem in problems:
        horizon = problem.horizon
        if horizon.cyclic and horizon.days > 1 and horizon.days % 7:
            yield (
                f"{option('cyclic')} repeats the horizon after {horizon.days} days, not whole weeks: "
                f"the night of {horizon.describe(horizon.days - 1)} runs into {horizon.describe(0)}."
            )
        if 0 < (days := len({start.date % 7 for start in problem.starts})) < (rules.days_per_week or 0):
            yield f"Shifts start on only {days} of the week's days, so each line works all of those."
        dates = [horizon.date(day) for day in range(horizon.days)]
        used = {start.shift.row for start in problem.starts}
        for shift in problem.shifts:
            if shift.least and shift.row not in used and any(map(shift.starts_on, dates)):
                yield f"The shift {shift.name!r} lies outside every interval, so its min_people is ignored."
