"""Solve the blocks within one time limit: full cover at least cost, or else the least shortfall first."""

import time
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from planner.core.errors import InputError
from planner.core.shift_rules import ShiftRules
from planner.core.units import format_share
from planner.optimize import milp
from planner.optimize.shifts.programme import Block, Crew, Programme


@dataclass(frozen=True, eq=False)
class Solution:
    """`crews` is None if time ran out before any were found. No schedule as full costs less than `bound`.

    `fullest` says that no schedule covers more; `finished` that the search for cost also ran its course.
    """

    crews: list[Crew] | None = None
    bound: float = 0.0
    fullest: bool = False
    finished: bool = False


def solve_all(blocks: Sequence[Block], rules: ShiftRules) -> list[Solution]:
    """Give each block a share of the time, then give what is left to those that did not finish."""
    from planner.optimize import milp  # noqa: F401  Loaded before the clock starts.

    deadline = time.monotonic() + rules.time_limit
    solutions = [Solution()] * len(blocks)
    allowed = [0.0] * len(blocks)
    for _ in range(2):
        waiting = [k for k, solution in enumerate(solutions) if not solution.finished]
        for done, k in enumerate(waiting):
            now = time.monotonic()
            share = (deadline - now) / (len(waiting) - done)
            # The search is the same each time, so it is only worth repeating with longer.
            if share > allowed[k]:
                allowed[k] = share
                solutions[k] = _better(blocks[k], solutions[k], _solve(blocks[k], rules, now + share))
    return solutions


def _solve(block: Block, rules: ShiftRules, deadline: float) -> Solution:

    programme = Programme(block, rules, partial=False)
    programme.problem.setObjective(programme.cost())
    outcome = milp.run(programme.problem, deadline, rules.gap)
    if outcome.found:
        return Solution(programme.crews(), outcome.bound, fullest=True, finished=outcome.finished)
    return _solve_partial(block, rules, deadline) if outcome.finished else Solution()


def _solve_partial(block: Block, rules: ShiftRules, deadline: float) -> Solution:

    programme = Programme(block, rules, partial=True)
    programme.problem.setObjective(programme.shortfall())
    # Half the time is kept back, because this first solution takes no heed of cost.
    first = milp.run(programme.problem, (time.monotonic() + deadline) / 2, gap=0)
    if not first.found:
        if first.finished:
            raise _contradiction(rules)
        return Solution()
    crews = programme.crews()
    # Shortfalls differ by whole seconds, so half of one is room for rounding alone.
    programme.problem += programme.shortfall() <= _shortfall(block, crews) + 0.5 / 60
    programme.problem.setObjective(programme.cost())
    second = milp.run(programme.problem, deadline, rules.gap, start=first)
    if not second.found:
        return Solution(crews, fullest=first.finished)
    return Solution(programme.crews(), second.bound, first.finished, first.finished and second.finished)


def _contradiction(rules: ShiftRules) -> InputError:
    limits = [] if rules.max_headcount is None else [f"--max-headcount {rules.max_headcount}"]
    if rules.max_part_time is not None:
        limits.append(f"--max-part-time {format_share(rules.max_part_time)}")
    return InputError(
        f"No schedule can give every shift its min_people and keep to {' and '.join(limits)}. "
        "Raise the limit, or lower min_people."
    )


def _better(block: Block, old: Solution, new: Solution) -> Solution:
    if old.crews is None or new.finished:
        return new
    if new.crews is None:
        return old
    old_rank, new_rank = ((_shortfall(block, crews), cost_of(crews)) for crews in (old.crews, new.crews))
    best = new if new_rank <= old_rank else old
    return replace(best, bound=max(old.bound, new.bound)) if old_rank[0] == new_rank[0] else best


def _shortfall(block: Block, crews: Sequence[Crew]) -> float:
    on_duty: Counter[int] = Counter()
    for crew in crews:
        on_duty.update(dict.fromkeys(crew.on_duty(), crew.people))
    return sum(max(need - on_duty[piece], 0) * block.minutes[piece] for piece, need in block.need.items())


def cost_of(crews: Sequence[Crew]) -> float:
    return round(float(sum(crew.people * crew.start.shift.cost for crew in crews)), 8)
