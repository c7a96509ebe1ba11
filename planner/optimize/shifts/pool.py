"""One pool: what is asked of it, and the schedule that it gets."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import NDArray

from planner.core.errors import InputError
from planner.core.messages import Message, option
from planner.core.shift import EVERY_DAY, Shift
from planner.core.shift_rules import ShiftRules
from planner.core.units import DAY, HOUR
from planner.optimize.shifts.horizon import Horizon, Pieces
from planner.optimize.shifts.lines import Line, Network, broken_rules, network_of
from planner.optimize.shifts.need import Need
from planner.optimize.shifts.programme import Crew, cost_of
from planner.optimize.shifts.reasons import Explainer
from planner.optimize.shifts.search import Solution
from planner.optimize.shifts.service import ServiceGoal
from planner.optimize.shifts.starts import Start, possible_starts

Status = Literal["optimal", "within_gap", "searched", "time_limit", "no_solution"]
STATUSES: tuple[Status, ...] = get_args(Status)
_MOST_IN_LINES = 20_000


@dataclass(frozen=True, eq=False)
class PoolProblem:
    need: Need
    shifts: Sequence[Shift]
    horizon: Horizon
    pieces: Pieces
    starts: Sequence[Start]
    network: Network | None
    goal: ServiceGoal | None = None


@dataclass(frozen=True, eq=False)
class PoolSchedule:
    """`on_duty` is the fewest people at work at any moment of each interval; `reasons` is None if enough.

    Each of `lines` has a crew of one for each day worked. No schedule as cheap has under `least_people`.
    None that does as much costs under `bound`, which is NaN if none is known.
    """

    need: Need
    horizon: Horizon
    crews: tuple[Crew, ...]
    on_duty: NDArray[np.int64]
    reasons: tuple[Message | None, ...]
    status: Status
    bound: float
    lines: tuple[tuple[Crew, ...], ...]
    least_people: int

    @property
    def cost(self) -> float | None:
        return None if self.status == "no_solution" else cost_of(self.crews)

    @property
    def servers(self) -> NDArray[np.int64]:
        return self.need.servers(self.on_duty)

    @property
    def shortfall(self) -> NDArray[np.int64]:
        return np.maximum(self.need.people - self.on_duty, 0)

    @property
    def paid_hours(self) -> float:
        return float(sum(crew.people * crew.start.shift.paid_hours for crew in self.crews))

    def hours(self, people: NDArray[np.int64]) -> float:
        return float(people.sum() * self.horizon.length / HOUR)


def pose(need: Need, shifts: Sequence[Shift], rules: ShiftRules) -> PoolProblem:
    """The pool's choices, once it is clear that the shifts and the rules can hold together."""
    for shift in shifts:
        if shift.date is not None and need.timeline.kind != "date":
            raise InputError(
                f"The shift {shift.name!r} is for {shift.date}, but the requirement has no dates.",
                "Add dates to the requirement, or give the shifts days of the week instead.",
            )
        if shift.days != EVERY_DAY and need.timeline.kind == "time":
            raise InputError(
                f"The shift {shift.name!r} runs on certain days only, but the requirement has no days.",
                "Add dates or weekdays to the requirement, or keep that day's shifts and remove their days.",
            )
    if rules.days_per_week is not None and need.people.max() > _MOST_IN_LINES:
        raise InputError(
            f"Weekly lines are made for at most {_MOST_IN_LINES:,} people on duty at once.", "Split the pool."
        )
    horizon = Horizon.of(need.timeline, rules.cyclic)
    pieces, starts = possible_starts(shifts, horizon)
    if rules.max_headcount is not None:
        _check_headcount(starts, horizon, rules.max_headcount, need.pool)
    network = None if rules.days_per_week is None else network_of(starts, horizon, rules)
    return PoolProblem(need, shifts, horizon, pieces, starts, network)


def _check_headcount(starts: Sequence[Start], horizon: Horizon, most: int, pool: str | None) -> None:
    least: Counter[int] = Counter()
    for (_, day), shift in {(start.shift.row, start.day): start.shift for start in starts}.items():
        # A window that runs past midnight can put its people on either day.
        least[day] += shift.least if shift.latest_start < DAY else 0
    for day, people in sorted(least.items()):
        if people > most:
            of_pool = "" if pool is None else f" in pool {pool!r}"
            raise InputError(
                f"{option('max_headcount', most)} cannot hold: the shifts' min_people add up to {people} on "
                f"{horizon.describe(day)}{of_pool}.",
                "Raise the headcount, or lower min_people.",
            )


def settle(problem: PoolProblem, solutions: Sequence[Solution], rules: ShiftRules) -> PoolSchedule:
    """Join the blocks' solutions, and count the cover afresh from the crews."""
    found = all(solution.crews is not None for solution in solutions)
    crews = [crew for solution in solutions for crew in solution.crews or ()] if found else []
    crews.sort(key=lambda crew: (crew.start.date, crew.start.begin % DAY, crew.start.shift.name))
    pieces, people = problem.pieces, problem.need.people
    working = np.zeros(len(pieces), dtype=np.int64)
    for crew in crews:
        working[crew.on_duty()] += crew.people
    on_duty = np.full(len(people), np.iinfo(np.int64).max)
    np.minimum.at(on_duty, pieces.rows, working)
    reasons: list[Message | None] = [None] * len(people)
    if short := np.flatnonzero((working < people[pieces.rows]) & (working == on_duty[pieces.rows])).tolist():
        fullest = found and all(solution.fullest for solution in solutions)
        explainer = Explainer(problem.shifts, problem.horizon, pieces, problem.starts, crews, rules, fullest)
        for piece in reversed(short):
            reasons[pieces.rows[piece]] = explainer.reason(piece)
    bound = min(sum(solution.bound for solution in solutions), cost_of(crews))
    status = _status(solutions, cost_of(crews), bound) if found else "no_solution"
    bound = cost_of(crews) if status == "optimal" else bound
    lines = _checked_lines(problem, [line for own in solutions for line in own.lines], crews, rules)
    least = sum(solution.least_people for solution in solutions)
    return PoolSchedule(
        problem.need, problem.horizon, tuple(crews), on_duty, tuple(reasons), status, bound, lines, least
    )


def _checked_lines(
    problem: PoolProblem, lines: Sequence[Line], crews: Sequence[Crew], rules: ShiftRules
) -> tuple[tuple[Crew, ...], ...]:
    """The lines with their breaks, once each is seen to keep the rules and all to make up the crews."""
    if problem.network is None:
        return ()
    open_dates = {start.date for start in problem.starts}
    if broken := {rule for line in lines for rule in broken_rules(line, open_dates, problem.horizon, rules)}:
        raise RuntimeError(f"A weekly line breaks a rule: {', '.join(sorted(broken))}")
    free: dict[Start, list[Crew]] = defaultdict(list)
    for crew in reversed(crews):
        free[crew.start] += [crew._replace(people=1)] * crew.people
    if Counter(start for line in lines for start in line) != {start: len(own) for start, own in free.items()}:
        raise RuntimeError("The weekly lines do not add up to the shifts")
    return tuple(tuple(free[start].pop() for start in line) for line in lines)


def _status(solutions: Sequence[Solution], cost: float, bound: float) -> Status:
    if not all(solution.finished for solution in solutions):
        return "time_limit"
    # HiGHS takes a block's cost as proven once its bound is within a millionth.
    return "optimal" if cost - bound <= 2e-6 * len(solutions) + 1e-9 * cost else "within_gap"
