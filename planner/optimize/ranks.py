"""The best ranks under strict priority, shared lines included.

A class's wait depends only on which classes are above it and which share its line, and moving a class
from its line to above it never helps it. So ranks can be built from the bottom line up. (With
unequal handle times or patience that is only nearly so, and the result is not called proven.)

Where only the worst cost counts, Audsley's greedy rule is optimal and needs about K³/3 evaluations. Where
intervals add up it is not, but it bounds each interval from below, and branch and bound does the rest.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from planner.core.problem import Problem
from planner.optimize.goals import NO_COST, Goal
from queueing.arrays import Bools, Floats, Ints

Classes = frozenset[int]
# Evaluations of one target in one interval that branch and bound may spend, and its least charge for a call.
_BUDGET = 6_000_000
_CALL_CHARGE = 400
_SHIFTS = (0.5, -0.5, 1.0, -1.0, 1.5, -1.5)


def urgency_ranks(problem: Problem) -> Floats:
    """Ranks by the mean wait that each class's tightest promise allows."""
    allowed = [target.allowed_wait(problem.traffic.class_patience[k]) for k, target in problem.targets]
    by_class = np.full(len(problem.demand.classes), np.inf)
    np.minimum.at(by_class, problem.owner, allowed)
    return len(by_class) - np.argsort(np.argsort(by_class, kind="stable")).astype(float)


def ranks_by_interval(goal: Goal) -> tuple[Floats, Floats]:
    """Each interval's best ranks, and its cost under them."""
    shape = goal.problem.demand.volume.shape
    return _audsley(lambda rows, above, line: _line_costs(goal, rows, above, line), *shape)


def best_ranks(goal: Goal) -> tuple[Floats, bool]:
    """One set of ranks for all intervals, and whether every other was ruled out."""
    ranks, proven = _built_from_the_bottom(goal)
    if goal.problem.traffic.shares_patience.all():
        return ranks, proven
    # Who goes last decides how soon the queue thins, for everyone. So whole rankings are tried as well.
    score, tried = goal.score(ranks), {tuple(ranks)}
    while True:
        nearby = set(map(tuple, nearby_ranks(ranks))) - tried
        tried |= nearby
        best, choice = min(((goal.score(np.array(each)), each) for each in nearby), default=(score, ()))
        if best >= score:
            return ranks, False
        score, ranks = best, np.array(choice)


def as_ranks(weights: Floats) -> Floats:
    """The same order and ties, numbered from 1 up."""
    return np.unique(weights, return_inverse=True)[1].astype(float) + 1


def nearby_ranks(ranks: Floats) -> Iterator[Floats]:
    """Each class in turn, moved into or past the lines beside it."""
    return (_moved(ranks, index, shift) for index in range(len(ranks)) for shift in _SHIFTS)


def _moved(ranks: Floats, index: int, shift: float) -> Floats:
    return as_ranks(ranks + shift * (np.arange(len(ranks)) == index))


def _built_from_the_bottom(goal: Goal) -> tuple[Floats, bool]:
    count, classes = goal.problem.demand.volume.shape
    if goal.adds_up:
        return _BranchAndBound(goal).solve()

    def worst_costs(_: Ints, above: Bools, line: Bools) -> Floats:
        above, line = (np.broadcast_to(mask, (count, classes)) for mask in (above, line))
        return _line_costs(goal, np.arange(count), above, line).max(axis=0, keepdims=True)

    return _audsley(worst_costs, 1, classes)[0][0], True


def _line_costs(goal: Goal, rows: Ints, above: Bools, line: Bools, least: Floats | None = None) -> Floats:
    """In each of `rows`, the cost of each class in `line` when the classes `above` go first."""
    problem = goal.problem
    some, targets = np.nonzero(problem.applies[rows] & line[:, problem.owner])
    weights = (2.0 * above + line)[some]
    found = goal.costs(rows[some], targets, weights, False, None if least is None else least[some])
    costs = np.full(line.shape, NO_COST)
    np.maximum.at(costs, (some, problem.owner[targets]), found)
    return costs


def _audsley(
    costs_of: Callable[[Ints, Bools, Bools], Floats], count: int, classes: int
) -> tuple[Floats, Floats]:
    """Solve `count` problems at once. The best bottom line is among those left as the worst-off class is
    lifted out, one by one; whichever is best leaves the easiest problem above it that matters."""
    ranks, worst = np.zeros((count, classes)), np.full(count, NO_COST)
    for rank in range(1, classes + 1):
        unplaced = ranks == 0
        line, best_line, best = unplaced.copy(), unplaced.copy(), np.full(count, np.inf)
        while len(rows := np.flatnonzero(line.any(axis=1))):
            costs = costs_of(rows, unplaced[rows] & ~line[rows], line[rows])
            costs[~line[rows]] = -np.inf
            better = rows[costs.max(axis=1) <= best[rows]]
            best[rows] = np.minimum(best[rows], costs.max(axis=1))
            best_line[better] = line[better]
            line[rows, costs.argmax(axis=1)] = False
        ranks[best_line] = rank
        worst = np.where(np.isfinite(best), np.maximum(worst, best), worst)
    return ranks, worst


@dataclass(frozen=True, eq=False)
class _Node:
    """`lines` are placed, bottom first. The next line is drawn from `line` and holds all of `kept`."""

    lines: tuple[Classes, ...]
    unplaced: Classes
    line: Classes
    kept: Classes
    paid: Floats


class _BranchAndBound:
    def __init__(self, goal: Goal) -> None:
        self._goal, self._spent = goal, 0
        self._classes = len(goal.problem.demand.classes)
        self._known: dict[tuple[Classes, Classes], dict[int, Floats]] = {}
        self._visited: dict[Classes, list[Floats]] = {}
        each_ranks, each_cost = ranks_by_interval(goal)
        self._bound = goal.paid(np.maximum(each_cost, goal.floor))
        self._best = urgency_ranks(goal.problem)
        self._best_total = self._total_of(self._best)
        orders, counts = np.unique(each_ranks, axis=0, return_counts=True)
        for ranks in orders[np.argsort(-counts, kind="stable")[:3]]:
            self._offer(ranks)

    def solve(self) -> tuple[Floats, bool]:
        everyone = frozenset(range(self._classes))
        stack = [_Node((), everyone, everyone, frozenset(), self._bound)]
        while stack and self._spent < _BUDGET:
            stack += self._children(stack.pop())
        if stack:
            self._improve_locally()
        return self._best, not stack

    def _children(self, node: _Node) -> list[_Node]:
        """The most promising comes last."""
        total = self._goal.total
        if not node.line or total(node.paid) >= self._best_total:
            return []
        costs = self._paid_by_class(node.unplaced, node.line)
        paid = np.max([node.paid, *(costs[k] for k in node.kept)], axis=0)
        if total(paid) >= self._best_total:
            return []
        raised = {k: np.maximum(paid, costs[k]) for k in sorted(node.line - node.kept)}
        dearest = max(raised, key=lambda k: total(raised[k]), default=None)
        if dearest is None or total(raised[dearest]) <= total(paid):
            # Lifting a class that costs nothing here could only hurt the others, and crowd those above.
            return self._place(node, paid)
        keep = _Node(node.lines, node.unplaced, node.line, node.kept | {dearest}, raised[dearest])
        lift = _Node(node.lines, node.unplaced, node.line - {dearest}, node.kept, paid)
        return [keep, lift]

    def _place(self, node: _Node, paid: Floats) -> list[_Node]:
        lines, rest = (*node.lines, node.line), node.unplaced - node.line
        if not rest:
            self._best, self._best_total = np.zeros(self._classes), self._goal.total(paid)
            for rank, line in enumerate(lines, 1):
                self._best[list(line)] = rank
            return []
        earlier = self._visited.setdefault(rest, [])
        if any((before <= paid).all() for before in earlier):
            return []
        earlier.append(paid)
        return [_Node(lines, rest, rest, frozenset(), paid)]

    def _paid_by_class(self, unplaced: Classes, line: Classes) -> dict[int, Floats]:
        count = len(self._bound)
        self._spent += _CALL_CHARGE // 8
        if (unplaced, line) not in self._known:
            self._spent += _CALL_CHARGE + count * len(line)
            above, level = (
                np.broadcast_to(np.isin(np.arange(self._classes), list(some)), (count, self._classes))
                for some in (unplaced - line, line)
            )
            costs = _line_costs(self._goal, np.arange(count), above, level, self._bound)
            self._known[unplaced, line] = {k: self._goal.paid(costs[:, k]).copy() for k in line}
        return self._known[unplaced, line]

    def _total_of(self, ranks: Floats) -> float:
        paid = [self._bound]
        for rank in np.unique(ranks):
            unplaced, line = (
                frozenset(np.flatnonzero(mask).tolist()) for mask in (ranks >= rank, ranks == rank)
            )
            paid += self._paid_by_class(unplaced, line).values()
        return self._goal.total(np.max(paid, axis=0))

    def _offer(self, ranks: Floats) -> bool:
        if (total := self._total_of(ranks)) >= self._best_total:
            return False
        self._best, self._best_total = as_ranks(ranks), total
        return True

    def _improve_locally(self) -> None:
        """Move one class at a time into or past the next line, while that helps and a second budget lasts."""
        improved = True
        while improved:
            improved = False
            for moved in range(self._classes):
                for shift in _SHIFTS:
                    if self._spent >= 1.5 * _BUDGET:
                        return
                    improved |= self._offer(_moved(self._best, moved, shift))
