"""One pool: what is asked of it, and the schedule that it gets."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from planner.core.errors import InputError
from planner.core.shift import DAY, EVERY_DAY, HOUR, Shift
from planner.core.shift_rules import ShiftRules
from planner.optimize.shifts.horizon import Horizon, Pieces
from planner.optimize.shifts.need import Need
from planner.optimize.shifts.programme import Crew
from planner.optimize.shifts.reasons import Explainer
from planner.optimize.shifts.search import Solution, cost_of
from planner.optimize.shifts.starts import Start, possible_starts

Status = Literal["optimal", "within_gap", "time_limit", "no_solution"]
STATUSES: tuple[Status, ...] = ("optimal", "within_gap", "time_limit", "no_solution")


@dataclass(frozen=True, eq=False)
class PoolProblem:
    need: Need
    shifts: Sequence[Shift]
    horizon: Horizon
    pieces: Pieces
    starts: Sequence[Start]


@dataclass(frozen=True, eq=False)
class PoolSchedule:
    """`on_duty` is the fewest people at work at any moment of each interval; `reasons` is None if enough."""

    need: Need
    horizon: Horizon
    crews: tuple[Crew, ...]
    on_duty: NDArray[np.int64]
    reasons: tuple[str | None, ...]
    status: Status
    bound: float

    @property
    def cost(self) -> float | None:
        return None if self.status == "no_solution" else cost_of(self.crews)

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
    if need.timeline.kind == "time" and (dated := [shift for shift in shifts if shift.days != EVERY_DAY]):
        raise InputError(
            f"The shift {dated[0].name!r} runs on certain days only, but the requirement has times with no "
            "day. Add dates or weekdays to the requirement, or keep that day's shifts and remove their days."
        )
    horizon = Horizon.of(need.timeline, rules.cyclic)
    pieces, starts = possible_starts(shifts, horizon)
    if rules.max_headcount is not None:
        _check_headcount(starts, horizon, rules.max_headcount, need.pool)
    return PoolProblem(need, shifts, horizon, pieces, starts)


def _check_headcount(starts: Sequence[Start], horizon: Horizon, most: int, pool: str | None) -> None:
    least: Counter[int] = Counter()
    for shift, day in {(start.shift, start.day) for start in starts}:
        # A window that runs past midnight can put its people on either day.
        least[day] += shift.least if shift.latest_start < DAY else 0
    for day, people in sorted(least.items()):
        if people > most:
            of_pool = "" if pool is None else f" in pool {pool!r}"
            raise InputError(
                f"--max-headcount {most} cannot hold: the shifts' min_people add up to {people} on "
                f"{horizon.describe(day)}{of_pool}. Raise the headcount, or lower min_people."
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
    reasons: list[str | None] = [None] * len(people)
    if short := np.flatnonzero((working < people[pieces.rows]) & (working == on_duty[pieces.rows])).tolist():
        fullest = found and all(solution.fullest for solution in solutions)
        explainer = Explainer(problem.shifts, problem.horizon, pieces, problem.starts, crews, rules, fullest)
        for piece in reversed(short):
            reasons[pieces.rows[piece]] = explainer.reason(piece)
    bound = min(sum(solution.bound for solution in solutions), cost_of(crews))
    status = _status(solutions, cost_of(crews), bound) if found else "no_solution"
    bound = cost_of(crews) if status == "optimal" else bound
    return PoolSchedule(problem.need, problem.horizon, tuple(crews), on_duty, tuple(reasons), status, bound)


def _status(solutions: Sequence[Solution], cost: float, bound: float) -> Status:
    if not all(solution.finished for solution in solutions):
        return "time_limit"
    # HiGHS takes a block's cost as proven once its bound is within a millionth.
    return "optimal" if cost - bound <= 2e-6 * len(solutions) + 1e-9 * cost else "within_gap"
