"""The headcount whose worst margin, over all targets and pools, is the largest that a budget allows.

Move every target by one margin, the *level*; floors follow their targets. The fewest hours that keep the
moved targets rise with the level, so the best level is the highest whose plan is within the budget, and it
is found by narrowing a bracket. Intervals, or periods, that cost the same at both ends are settled and are
not sized again. What is left at the end lifts as many as it can of the others to the dearer end.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from planner.core.problem import Problem
from planner.core.promises import Promises
from planner.core.service import Service
from planner.core.staffing import scheduled_for
from planner.evaluators.choice import evaluator_for
from planner.evaluators.forecast_error import at_planning_volume
from planner.evaluators.steady import SteadyEvaluator
from planner.optimize.goals import WidestMargin
from planner.optimize.headcount import service_of
from planner.optimize.periods.sizing import size_periods
from planner.optimize.servers import fewest_servers, limit_needs
from planner.optimize.weights import Advance, Choice, choose_weights
from queueing.arrays import Floats, Ints

# No margin is below the first. At the last no more can be promised.
_LOWEST, _LOWER, _HIGHER = -1.0, (-0.1, -0.4), (0.04, 0.2, 1.0, 30.0, 1000.0)
_MOST_ROUNDS = 3


@dataclass(frozen=True, eq=False)
class _Step:
    """A headcount for each pool that keeps the targets moved by `level`."""

    level: float
    servers: list[Floats]
    cost: float


class BudgetSearch:
    """`plans` are the pools' plans without a budget, and `prices` what a scheduled hour costs in each."""

    def __init__(self, plans: Sequence[Service], prices: Sequence[float]) -> None:
        self._plans, self._problems = plans, [plan.problem for plan in plans]
        self._prices = [
            price * plan.problem.hours(np.ones(1)) for plan, price in zip(plans, prices, strict=True)
        ]
        self._choices = [Choice(plan.weights, plan.origin) for plan in plans]
        self._independent = [evaluator_for(problem).independent for problem in self._problems]
        # The parts of a pool that can be sized apart, as a label for each interval.
        self._parts = [
            Promises(problem).blocks() * alone
            for problem, alone in zip(self._problems, self._independent, strict=True)
        ]
        self._least = self._step(_LOWEST, [self._least_servers(pool) for pool in range(len(plans))])

    @property
    def least_cost(self) -> float:
        """That of keeping up with the work, within the limits, with no regard for the targets."""
        return self._least.cost

    def spend(self, limit: float, advance: Advance = lambda _: None) -> list[Service]:
        """`limit` must be `least_cost` or more."""
        limit *= 1 + 1e-12
        best, choices = (
            self._highest(self._step(0.0, [plan.servers for plan in self._plans]), limit),
            self._choices,
        )
        for done in range(1, _MOST_ROUNDS):
            advance(done / _MOST_ROUNDS)
            # Weights that reach a level just above for less can reach further still.
            level = best.level + 2e-6
            self._choices = [self._choice_at(pool, level) for pool in range(len(choices))]
            pairs = zip(choices, self._choices, strict=True)
            if all(np.array_equal(old.weights, new.weights) for old, new in pairs):
                break
            if (start := self._sized(level)).cost > limit:
                break
            best, choices = self._highest(start, limit), self._choices
        return [
            service_of(problem, _final(problem, choice, servers), servers)
            for problem, choice, servers in zip(self._problems, choices, best.servers, strict=True)
        ]

    def _highest(self, start: _Step, limit: float) -> _Step:
        low, high = self._bracket(start, limit)
        if high is None:
            return low
        # Where each step is costly, the last crumbs of a large budget are not worth it.
        finest, crumbs = (1e-6, 1e-4) if all(self._independent) else (1e-3, 2e-3)
        crumbs *= not all(self._independent) or any(problem.has_periods for problem in self._problems)
        halving = False
        while high.level - low.level > finest and limit - low.cost >= crumbs * limit - max(self._prices):
            share = 0.5 if halving else np.clip((limit - low.cost) / (high.cost - low.cost), 0.02, 0.98)
            step = self._sized(low.level + share * (high.level - low.level), (low, high))
            low, high = (step, high) if step.cost <= limit else (low, step)
            halving = not halving
        return self._topped_up(low, high, limit)

    def _bracket(self, start: _Step, limit: float) -> tuple[_Step, _Step | None]:
        """A step within the limit and one beyond it, unless the limit allows the highest level."""
        if start.cost > limit:
            for level in _LOWER:
                if (step := self._sized(level)).cost <= limit:
                    return step, start
                start = step
            return self._least, start
        for level in (level for level in _HIGHER if level > start.level):
            if (step := self._sized(level)).cost > limit:
                return start, step
            start = step
        return start, None

    def _sized(self, level: float, between: tuple[_Step, _Step] | None = None) -> _Step:
        if between is None:
            return self._step(level, [self._size(pool, level) for pool in range(len(self._plans))])
        servers = [own.copy() for own in between[1].servers]
        for pool, parts in enumerate(self._parts):
            if len(rows := np.flatnonzero(self._extra(pool, *between)[parts] != 0)):
                servers[pool][rows] = self._size(pool, level, rows)
        return self._step(level, servers)

    def _size(self, pool: int, level: float, rows: Ints | slice = slice(None)) -> Floats:
        problem, weights = _moved(self._problems[pool].take(rows), level), self._choices[pool].weights[rows]
        if not self._independent[pool]:
            return service_of(problem, self._choices[pool]).servers
        if problem.has_periods:
            return size_periods(at_planning_volume(problem), weights).servers
        return fewest_servers(SteadyEvaluator(at_planning_volume(problem)), weights).servers

    def _least_servers(self, pool: int) -> Floats:
        if not self._independent[pool]:
            return self._size(pool, _LOWEST)
        problem = at_planning_volume(self._problems[pool])
        need, cap = (
            np.max(list(limit_needs(SteadyEvaluator(problem)).values()), axis=0),
            problem.settings.max_servers,
        )
        return np.minimum(
            need if problem.settings.fractional else np.ceil(need), np.inf if cap is None else cap
        )

    def _choice_at(self, pool: int, level: float) -> Choice:
        if self._choices[pool].origin in ("given", "unused"):
            return self._choices[pool]
        return choose_weights(at_planning_volume(_moved(self._problems[pool], level)))

    def _topped_up(self, low: _Step, high: _Step, limit: float) -> _Step:
        extras = [self._extra(pool, low, high) for pool in range(len(self._plans))]
        extra = np.concatenate(extras)
        cheapest_first, lifted = np.argsort(extra, kind="stable"), np.zeros(len(extra), dtype=bool)
        lifted[cheapest_first] = np.cumsum(extra[cheapest_first]) <= limit - low.cost
        by_pool = np.split(lifted, np.cumsum([len(own) for own in extras])[:-1])
        ends = zip(by_pool, self._parts, high.servers, low.servers, strict=True)
        return self._step(low.level, [np.where(own[parts], more, fewer) for own, parts, more, fewer in ends])

    def _extra(self, pool: int, low: _Step, high: _Step) -> Floats:
        """What each part of a pool costs more at `high`, by its label."""
        people = self._scheduled(pool, high.servers[pool]) - self._scheduled(pool, low.servers[pool])
        return np.bincount(self._parts[pool], people * self._prices[pool]).astype(np.float64)

    def _scheduled(self, pool: int, servers: Floats) -> Floats:
        settings = self._problems[pool].settings
        return scheduled_for(servers, settings.shrinkage, settings.fractional)

    def _step(self, level: float, servers: list[Floats]) -> _Step:
        costs = (self._scheduled(pool, own).sum() * self._prices[pool] for pool, own in enumerate(servers))
        return _Step(level, servers, float(sum(costs)))


def _moved(problem: Problem, level: float) -> Problem:
    return problem.with_targets(target.moved(level) for _, target in problem.targets)


def _final(problem: Problem, choice: Choice, servers: Floats) -> Choice:
    """Weights that are proven best for a level are not thereby proven for a budget."""
    if choice.origin in ("given", "unused"):
        return choice
    if problem.settings.max_servers is None or not evaluator_for(problem).independent:
        return Choice(choice.weights, "searched")
    # The limit on servers may have held the worst margin below the level that the weights were chosen for.
    stressed = at_planning_volume(problem)
    other = choose_weights(stressed, servers).weights
    return Choice(min(choice.weights, other, key=WidestMargin(stressed, servers).score), "searched")
