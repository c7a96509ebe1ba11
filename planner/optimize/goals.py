"""What a search for weights minimises.

Each interval has a *cost* for each target, and pays the largest. When servers are to be found, the cost is
the target's need and intervals add up. For a given headcount it is minus the margin, and the worst counts.
"""

from typing import Protocol

import numpy as np

from planner.core.problem import Problem
from planner.core.promises import Promises
from planner.evaluators.steady import SteadyEvaluator
from planner.optimize.servers import limit_needs, needs
from queueing.arrays import Floats, Ints

# Below any real cost.
NO_COST = -1e13
# What a server over --max-servers costs, in servers.
_OVER_CAP = 1000.0


class Goal(Protocol):
    evaluator: SteadyEvaluator
    # Whether the intervals' costs add up, or the worst counts.
    adds_up: bool
    # What each interval costs whatever the weights.
    floor: Floats

    @property
    def problem(self) -> Problem:
        return self.evaluator.problem

    def take(self, rows: Ints) -> "Goal": ...

    def costs(self, rows: Ints, targets: Ints, weights: Floats, rough: bool, least: Floats | None) -> Floats:
        """A cost at or below `least` may be given as `least`."""

    def paid(self, costs: Floats) -> Floats:
        """The cost as it is really paid: servers are whole."""

    def pieces(self) -> list[tuple[float, float]]:
        """Slopes and offsets of straight lines; an interval's cost weighs as much as the highest."""
        return [(1.0, 0.0)]

    def weigh(self, costs: Floats) -> Floats:
        return np.max([slope * costs + offset for slope, offset in self.pieces()], axis=0)

    def total(self, costs: Floats) -> float:
        """One figure from each interval's cost."""
        weighed = self.weigh(costs)
        return float(weighed.sum() if self.adds_up else weighed.max())

    def table(self, weights: Floats, rough: bool = False) -> Floats:
        """Every interval's cost for every target."""
        rows, targets = np.nonzero(self.problem.applies)
        each = np.broadcast_to(weights, self.problem.demand.volume.shape)[rows]
        table = np.full(self.problem.applies.shape, NO_COST)
        table[rows, targets] = self.costs(rows, targets, each, rough, None)
        return table

    def worst(self, table: Floats) -> Floats:
        return np.maximum(table.max(axis=1), self.floor)

    def score(self, weights: Floats) -> float:
        """The total really paid, by the exact engine."""
        return self.total(self.paid(self.worst(self.table(weights))))


class FewestServers(Goal):
    adds_up = True

    def __init__(self, problem: Problem) -> None:
        self.evaluator = SteadyEvaluator(problem)
        self.floor = np.max(list(limit_needs(self.evaluator).values()), axis=0)
        # The last needs found are the next search's first probes. They change its speed, not its answer.
        self._last = np.full(problem.applies.shape, np.nan)

    def take(self, rows: Ints) -> Goal:
        return FewestServers(self.problem.take(rows))

    def costs(self, rows: Ints, targets: Ints, weights: Floats, rough: bool, least: Floats | None) -> Floats:
        last = self._last[rows, targets]
        start = None if np.isnan(last).any() else last
        if least is not None:
            return needs(self.evaluator, rows, targets, weights, least, np.floor(least), rough)
        found = self._last[rows, targets] = needs(self.evaluator, rows, targets, weights, start, None, rough)
        return found

    def paid(self, costs: Floats) -> Floats:
        return costs if self.problem.settings.fractional else np.ceil(costs)

    def pieces(self) -> list[tuple[float, float]]:
        cap = self.problem.settings.max_servers
        return [(1.0, 0.0)] if cap is None else [(1.0, 0.0), (_OVER_CAP, (1 - _OVER_CAP) * cap)]


class WidestMargin(Goal):
    adds_up = False

    def __init__(self, problem: Problem, servers: Floats) -> None:
        self.evaluator, self.servers = SteadyEvaluator(problem), servers
        self.floor = np.full(len(problem), NO_COST)
        self._promises = Promises(problem)

    def take(self, rows: Ints) -> Goal:
        """With the rest of their periods, if there are targets over any."""
        blocks = self._promises.blocks()
        rows = np.flatnonzero(np.isin(blocks, blocks[rows]))
        return WidestMargin(self.problem.take(rows), self.servers[rows])

    def costs(self, rows: Ints, targets: Ints, weights: Floats, rough: bool, least: Floats | None) -> Floats:
        """A target over periods is asked about in all its intervals at once, and each pays for its period."""
        if not self.problem.has_periods:
            return -self.evaluator.margins(rows, targets, self.servers[rows], weights, rough)
        achieved, counted = self.evaluator.tabulated(rows, targets, self.servers[rows], weights, rough)
        own = np.where(
            self.evaluator.overloaded(self.servers)[:, None], -NO_COST, self.problem.margins(achieved)
        )
        return -np.minimum(own, self._promises.margins(achieved, counted))[rows, targets]

    def paid(self, costs: Floats) -> Floats:
        return costs
