"""Solve the blocks within one time limit. Each aim is minimised in turn, and then held for those after it:

1. what is left undone, if not all can be done: the hours short, or the service missed;
2. the cost;
3. the people, if there are weekly lines;
4. how unevenly the shortfall, and then the spare people, are spread.
"""

import math
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from planner.core.errors import InputError
from planner.core.messages import option
from planner.core.shift_rules import ShiftRules
from planner.core.units import format_share
from planner.optimize.shifts.lines import Line
from planner.optimize.shifts.programme import Block, Crew, Programme, cost_of

# With more choices than this, a block first gets a quick draft, and evening out moves only its breaks.
_MANY_CHOICES = 10_000
# Evening out is limited by counts and not by seconds, so that the same input gives the same schedule.
_EVENING_NODES, _EVENING_GAP = 50, 0.01
_TOLERANCE = 1e-5


@dataclass(frozen=True, eq=False)
class Solution:
    """`crews` is None if time ran out before any were found. `losses` say what they leave undone.

    No schedule that does as much costs less than `bound`, and none as cheap has fewer than `least_people`.
    `fullest` says that none does more; `finished` that the search for cost also ran its course.
    """

    crews: Sequence[Crew] | None = None
    lines: Sequence[Line] = ()
    losses: tuple[float, ...] = ()
    bound: float = 0.0
    least_people: int = 0
    fullest: bool = False
    finished: bool = False


def solve_all(blocks: Sequence[Block], rules: ShiftRules, seconds: float) -> list[Solution]:
    """Draft the large blocks, give each block a share of the time, then the rest to those not finished."""
    from planner.optimize import milp  # noqa: F401  Loaded before the clock starts.

    deadline = time.monotonic() + seconds
    solutions = [Solution()] * len(blocks)
    drafts = {k: block.simplified(rules) for k, block in enumerate(blocks) if _is_large(block)}
    for k, draft in drafts.items():
        # Too few choices may not give each shift its min_people, where the whole block does.
        with suppress(InputError):
            solutions[k] = _as_draft(_solve(draft, rules, deadline, nodes=0), blocks[k])
    for k, draft in drafts.items():
        # With lines, the whole programme may give nothing in time, so the draft is worth improving.
        if draft.network is not None and solutions[k].crews is not None:
            now = time.monotonic()
            better = _solve(draft, rules, now + (deadline - now) / (len(blocks) + 1))
            solutions[k] = _better(solutions[k], _as_draft(better, blocks[k]))
    allowed = [0.0] * len(blocks)
    for _ in range(2):
        waiting = [k for k, solution in enumerate(solutions) if not solution.finished]
        for done, k in enumerate(waiting):
            now = time.monotonic()
            share = (deadline - now) / (len(waiting) - done)
            # The search is the same each time, so it is only worth repeating with much longer.
            if share > allowed[k]:
                allowed[k] = 1.5 * share
                solutions[k] = _better(solutions[k], _solve(blocks[k], rules, now + share))
    return solutions


def _is_large(block: Block) -> bool:
    choices = sum(1 + sum(map(len, start.breaks)) for start in block.starts)
    return choices + (0 if block.network is None else len(block.network.arcs)) > _MANY_CHOICES


def _as_draft(found: Solution, block: Block) -> Solution:
    """Without what was proven only of the simplified block."""
    whole = found.crews is not None and not found.losses
    return Solution(found.crews, found.lines, found.losses, block.least_cost() if whole else 0, fullest=whole)


class _Stages:
    """One programme, minimised for one aim after another."""

    def __init__(self, programme: Programme, deadline: float) -> None:
        self.programme, self._deadline = programme, deadline
        self._held: Any = None

    def minimise(self, aim: Any, share: float, gap: float, nodes: int | None) -> Any:
        """With `share` of the time left. Where none is left, the variables keep the last solution."""
        from planner.optimize import milp

        problem, now = self.programme.problem, time.monotonic()
        problem.setObjective(aim)
        outcome = milp.run(problem, now + share * (self._deadline - now), gap, self._held, nodes)
        if outcome.found:
            self._held = outcome
            problem += aim <= aim.value() + _TOLERANCE * (1 + 1e-4 * outcome.objective)
        return outcome

    def round_up(self, total: Any) -> None:
        """Hold a whole number to its fractional least, rounded up, which tightens later bounds."""
        from planner.optimize import milp

        problem = self.programme.problem
        problem.setObjective(total)
        if math.isfinite(least := milp.run(problem, self._deadline, 0, nodes=0).bound):
            problem += total >= math.ceil(least - _TOLERANCE)


def _solve(block: Block, rules: ShiftRules, deadline: float, nodes: int | None = None) -> Solution:
    if time.monotonic() >= deadline:
        return Solution()
    stages = _Stages(Programme(block, rules, partial=False), deadline)
    if block.goal is not None:
        block.goal.require(stages.programme)
    if block.network is not None and not _is_large(block):
        stages.round_up(stages.programme.people())
    cheapest = stages.minimise(stages.programme.cost(), _cost_share(block), rules.gap, nodes)
    if cheapest.found:
        found = Solution(bound=cheapest.bound, fullest=True, finished=cheapest.finished)
        return _completed(found, stages, rules, nodes)
    return _solve_partial(block, rules, deadline, nodes) if cheapest.finished else Solution()


def _solve_partial(block: Block, rules: ShiftRules, deadline: float, nodes: int | None) -> Solution:
    stages = _Stages(programme := Programme(block, rules, partial=True), deadline)
    outcomes: list[Any] = []
    for loss in [programme.shortfall()] if block.goal is None else block.goal.losses(programme):
        # Time is kept back, because a first solution takes no heed of cost.
        outcomes.append(stages.minimise(loss, 0.8 if outcomes else 0.5, 0, nodes))
        if not outcomes[0].found:
            if outcomes[0].finished:
                raise _contradiction(rules)
            return Solution()
    losses, fullest = (
        tuple(round(own.objective, 3) for own in outcomes),
        all(own.finished for own in outcomes),
    )
    if block.goal is not None and fullest:
        bound, finished = programme.cost().value(), True
    else:
        cheapest = stages.minimise(programme.cost(), _cost_share(block), rules.gap, nodes)
        bound, finished = cheapest.bound, fullest and cheapest.finished
    found = Solution(losses=losses, bound=bound, fullest=fullest, finished=finished)
    return _completed(found, stages, rules, nodes)


def _cost_share(block: Block) -> float:
    """Of the time left. The rest is for the aims after the cost."""
    return 0.9 if block.network is None else 0.75


def _completed(found: Solution, stages: _Stages, rules: ShiftRules, nodes: int | None) -> Solution:
    programme = stages.programme
    if nodes is None and programme.block.network is not None:
        fewest = stages.minimise(programme.people(), 0.7, rules.gap, None)
        found = replace(found, least_people=math.ceil(fewest.bound - _TOLERANCE))
    # Where service decides who is short, it leaves nothing to even out.
    if nodes is None and not (programme.short and programme.block.goal):
        _even_out(stages, rules)
    return replace(found, crews=programme.crews(), lines=programme.lines())


def _even_out(stages: _Stages, rules: ShiftRules) -> None:
    programme = stages.programme
    # Moving starts as well as breaks can take far longer than a search that was told to stop at a gap.
    if rules.gap or _is_large(programme.block):
        programme.hold_starts()
    if programme.short:
        stages.minimise(programme.uneven_shortfall(), 0.6, _EVENING_GAP, _EVENING_NODES)
    stages.minimise(programme.uneven_spare(), 1, _EVENING_GAP, _EVENING_NODES)


def _contradiction(rules: ShiftRules) -> InputError:
    limits = [] if rules.max_headcount is None else [option("max_headcount", rules.max_headcount)]
    if rules.max_part_time is not None:
        limits.append(option("max_part_time", format_share(rules.max_part_time)))
    if rules.days_per_week is not None:
        limits += [option("days_per_week", rules.days_per_week), *rules.line_limits]
    return InputError(
        f"No schedule can give every shift its min_people and keep to {' and '.join(limits)}.",
        "Ease the limit, or lower min_people.",
    )


def _better(old: Solution, new: Solution) -> Solution:
    if old.crews is None or new.finished:
        return new
    if new.crews is None:
        return old
    best = min(new, old, key=lambda own: (own.losses, cost_of(own.crews or ()), len(own.lines)))
    return replace(best, bound=max(old.bound, new.bound)) if old.losses == new.losses else best
