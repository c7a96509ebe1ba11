"""The way in: a requirement and a shifts table to a schedule."""

from collections.abc import Iterator, Sequence
from typing import Protocol, runtime_checkable

from planner.core.errors import InputError
from planner.core.shift import HOUR
from planner.core.shift_rules import ShiftRules
from planner.core.staffing import Staffing
from planner.optimize.shifts.blocks import split
from planner.optimize.shifts.need import need_of
from planner.optimize.shifts.pool import PoolProblem, pose, settle
from planner.optimize.shifts.search import solve_all
from planner.read import ReadOptions, Source, read_staffing
from planner.read.shifts import FULL_TIME, ShiftTable, read_shifts
from planner.studies.shifts.result import Schedule


@runtime_checkable
class HasStaffing(Protocol):
    def to_staffing(self) -> Staffing: ...


def shifts(
    requirement: Source | Staffing | HasStaffing,
    shift_table: Source,
    rules: ShiftRules | None = None,
    *,
    read: ReadOptions | None = None,
) -> Schedule:
    """The cheapest shifts that cover a requirement, or the best partial schedule if none can.

    `requirement` is a plan, or a path or table with `interval` and `servers` (and perhaps `scheduled`,
    `shrinkage` and `pool`). `shift_table` is a path or table with `name`, `start`, `length` and `cost`.
    `read` settles what the two tables leave open.
    """
    rules = rules or ShiftRules()
    staffing, table = _read(requirement, shift_table, read or ReadOptions())
    needs = [need_of(pool, rules.shrinkage, staffing.source) for pool in staffing.pools]
    problems = [pose(need, table.for_pool(need.pool), rules) for need in needs]
    blocks = [split(problem.starts, problem.pieces, problem.need.people, rules) for problem in problems]
    solutions = iter(solve_all([block for own in blocks for block in own], rules))
    pools = tuple(
        settle(problem, [next(solutions) for _ in own], rules)
        for problem, own in zip(problems, blocks, strict=True)
    )
    notes = (*staffing.notes, *table.notes, *_notes(problems, table, rules))
    warnings = (*staffing.warnings, *table.warnings, *_warnings(problems, table))
    return Schedule(pools, rules, tuple(dict.fromkeys(notes)), tuple(dict.fromkeys(warnings)))


def _read(
    requirement: Source | Staffing | HasStaffing, shift_table: Source, options: ReadOptions
) -> tuple[Staffing, ShiftTable]:
    if all(isinstance(source, str) and source == "-" for source in (requirement, shift_table)):
        raise InputError(
            "Standard input can hold the requirement or the shifts, not both. Put one in a file."
        )
    table = read_shifts(shift_table, options)
    if isinstance(requirement, Staffing):
        return requirement, table
    if isinstance(requirement, HasStaffing):
        return requirement.to_staffing(), table
    return read_staffing(requirement, options), table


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


def _warnings(problems: Sequence[PoolProblem], table: ShiftTable) -> Iterator[str]:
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
                f"--cyclic repeats the horizon after {horizon.days} days, which is not whole weeks: "
                f"the night of {horizon.describe(horizon.days - 1)} runs into {horizon.describe(0)}."
            )
        weekdays = {horizon.weekday(day) for day in range(min(horizon.days, 7))}
        used = {start.shift for start in problem.starts}
        for shift in problem.shifts:
            if shift.least and shift.days & weekdays and shift not in used:
                yield f"The shift {shift.name!r} lies outside every interval, so its min_people is ignored."
