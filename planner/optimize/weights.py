"""Choosing a pool's weights: given, proven best, or searched, according to what a weight means."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from planner.core.names import name_key
from planner.core.problem import Problem
from planner.core.service import Origin
from planner.evaluators.steady import SteadyEvaluator
from planner.optimize.carried_weights import best_carried
from planner.optimize.each_interval import best_spread_by_interval
from planner.optimize.goals import FewestServers, Goal, WidestMargin
from planner.optimize.periods.weights import best_for_periods, rating
from planner.optimize.ranks import best_ranks, ranks_by_interval, urgency_ranks
from planner.optimize.scales import scale_for
from planner.optimize.spread import best_spread, typical_intervals
from queueing.arrays import Floats

Advance = Callable[[float], None]

_RANKING_SIZE = 1500
# How far behind strict priority ratio weights may end before they go beyond the usual range: a share of
# the servers, or of service level.
_NOTICEABLE = 0.001


@dataclass(frozen=True, eq=False)
class Choice:
    """`weights` has a row for each interval, the same in all unless they were freed."""

    weights: Floats
    origin: Origin


def choose_weights(
    problem: Problem, servers: Floats | None = None, advance: Advance = lambda _: None
) -> Choice:
    """The weights that need the fewest servers or, given `servers`, leave the largest worst margin."""
    settings, shape = problem.settings, problem.demand.volume.shape
    if settings.weights is not None:
        given = {name_key(name): weight for name, weight in settings.weights.items()}
        return Choice(
            np.tile([given[name_key(name)] for name in problem.demand.classes], (shape[0], 1)), "given"
        )
    if problem.rule.weighting == "none" or shape[1] == 1 or not problem.applies.any():
        return Choice(np.full(shape, float(problem.rule.weighting != "seconds")), "unused")
    if settings.carry_over:
        return _carried(problem, servers, advance)
    if problem.has_periods:
        return (
            _over_periods(problem, advance) if servers is None else _for_headcount(problem, servers, advance)
        )
    # No weights save an overloaded interval, and counting it would hide the differences elsewhere.
    counted = problem.applies.any(axis=1) & (
        True if servers is None else ~SteadyEvaluator(problem).overloaded(servers)
    )
    rows = np.flatnonzero(counted if counted.any() else problem.applies.any(axis=1))
    goal = (
        FewestServers(problem.take(rows))
        if servers is None
        else WidestMargin(problem.take(rows), servers[rows])
    )
    if problem.rule.weighting == "rank":
        common, proven = best_ranks(goal) if counted.any() else (urgency_ranks(problem), False)
    else:
        common, proven = _spread(goal, advance), False
    weights = np.tile(common, (shape[0], 1))
    if settings.per_interval:
        by_rank = problem.rule.weighting == "rank"
        weights[rows] = ranks_by_interval(goal)[0] if by_rank else best_spread_by_interval(goal, common)
        proven = by_rank
    return Choice(weights, "proven" if proven and problem.traffic.exact.all() else "searched")


def _carried(problem: Problem, servers: Floats | None, advance: Advance) -> Choice:
    """A plan takes the steady state's weights. For a given headcount they are only a start."""
    steady = Problem(problem.demand, replace(problem.settings, carry_over=False))
    weights = choose_weights(steady, None, advance).weights
    if servers is not None:
        starts = [weights[0], choose_weights(steady, servers, advance).weights[0]]
        weights = np.tile(best_carried(problem, servers, starts), (len(problem), 1))
    return Choice(weights, "searched")


def _over_periods(problem: Problem, advance: Advance) -> Choice:
    start = choose_weights(_in_each_interval(problem, per_interval=False), None, advance).weights[0]
    common, proven = best_for_periods(problem, start)
    weights = np.tile(common, (len(problem), 1))
    if problem.settings.per_interval:
        freed = choose_weights(_in_each_interval(problem, per_interval=True)).weights
        return Choice(min(weights, freed, key=lambda weights: rating(problem, weights)), "searched")
    return Choice(weights, "proven" if proven and problem.traffic.exact.all() else "searched")


def _for_headcount(problem: Problem, servers: Floats, advance: Advance) -> Choice:
    """The weights with the largest worst margin, where some targets are over periods."""
    goal, freed = WidestMargin(problem, servers), problem.settings.per_interval
    by_rank = problem.rule.weighting == "rank"
    weights = np.tile(best_ranks(goal)[0] if by_rank else _spread(goal, advance), (len(problem), 1))
    if by_rank and not freed and problem.traffic.exact.all():
        return Choice(weights, "proven")
    if freed:
        each = choose_weights(_in_each_interval(problem, per_interval=True), servers).weights
        weights = min(weights, each, key=goal.score)
    if goal.score(weights) > 0 and not goal.evaluator.overloaded(servers).any():
        # A plan's own headcount is tight in every period, and may suit only its own weights.
        weights = min(weights, _over_periods(problem, advance).weights, key=goal.score)
    return Choice(weights, "searched")


def _in_each_interval(problem: Problem, per_interval: bool) -> Problem:
    sla = tuple(replace(target, period=None) for target in problem.settings.sla)
    return Problem(problem.demand, replace(problem.settings, sla=sla, per_interval=per_interval))


def _spread(goal: Goal, advance: Advance) -> Floats:
    sample = goal.take(typical_intervals(goal, _RANKING_SIZE)) if goal.adds_up else goal
    strict = _under_strict(sample)
    ranks, _ = best_ranks(strict)
    weights = best_spread(goal, ranks, advance)
    varies = isinstance(goal, WidestMargin) and np.ptp(goal.servers) > 0 and not goal.problem.has_periods
    if varies and (score := goal.score(weights)) > 0:
        # A plan's own headcount is tight in many intervals at once, and may suit only its own weights.
        planned = _spread(FewestServers(goal.problem), advance)
        weights = planned if goal.score(planned) < score else weights
    if goal.problem.rule.tends_to_strict:
        return _no_worse_than_strict(sample, weights, ranks, strict.score(ranks))
    return weights


def _under_strict(goal: Goal) -> Goal:
    problem = Problem(goal.problem.demand, replace(goal.problem.settings, discipline="strict"))
    return WidestMargin(problem, goal.servers) if isinstance(goal, WidestMargin) else FewestServers(problem)


def _no_worse_than_strict(goal: Goal, weights: Floats, ranks: Floats, strict_score: float) -> Floats:
    tolerated = _NOTICEABLE * (strict_score if goal.adds_up else 1)
    if goal.adds_up and goal.problem.rule.weighting == "seconds":
        tolerated = 0.0
    score = goal.score(weights)
    for steeper in scale_for(goal.problem).strict_limits(ranks):
        if score <= strict_score + tolerated:
            break
        if (tried := goal.score(steeper)) < score:
            weights, score = steeper, tried
    return weights
