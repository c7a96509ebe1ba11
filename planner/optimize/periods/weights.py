"""Weights for targets over periods.

The search starts from the weights that suit the same targets in every interval, and rates others by the
relaxation's bound, which is within a server or two of the true cost in each period. Where there are few
orders of strict priority, each one that its bound does not rule out is solved, which proves the best.
"""

from collections.abc import Callable, Iterator
from itertools import product

import numpy as np

from planner.core.problem import Problem
from planner.core.staffing import scheduled_for
from planner.core.timeline import PERIODS
from planner.optimize.goals import FewestServers
from planner.optimize.periods.relaxation import relax
from planner.optimize.periods.sizing import size_periods
from planner.optimize.periods.table import Table
from planner.optimize.ranks import as_ranks
from planner.optimize.scales import scale_for
from queueing.arrays import Floats, Ints

# How far the most servers allowed fall short of the targets, and then the people scheduled.
Rating = tuple[float, float]

# The intervals on which every order is tried, by the number of classes.
_ALL_ORDERS_UP_TO = {2: 6000, 3: 1500, 4: 350}
_SAMPLE = 340
_MOST_TRIED = 60


def best_for_periods(problem: Problem, start: Floats) -> tuple[Floats, bool]:
    """One set of weights, no worse than `start` on the intervals tried, and whether it is proven best."""
    by_rank = problem.rule.weighting == "rank"
    if by_rank and len(problem) <= _ALL_ORDERS_UP_TO.get(len(start), 0):
        return _best_order(problem, start)
    sample = problem.take(_typical_periods(problem))
    if not FewestServers(sample).evaluator.guided:
        return _descend(lambda weights: rating(sample, weights), sample, start), False
    steering = _corrected(sample, start)
    found = _descend(lambda weights: rating(steering, weights, rough=True), sample, start)
    if np.array_equal(found, start):
        return start, False
    return min((start, found), key=lambda weights: _true_rating(sample, weights)[0]), False


def rating(problem: Problem, weights: Floats, rough: bool = False) -> Rating:
    """With the relaxation's bound for the people scheduled."""
    low, excess = _floors(problem, weights, rough)
    relaxed = relax(problem, np.broadcast_to(weights, problem.demand.volume.shape), low, rough, False)
    return round(excess - float(relaxed.wanted.sum()), 6), relaxed.bound


def _floors(problem: Problem, weights: Floats, rough: bool = False) -> tuple[Floats, float]:
    """The servers that each interval needs for itself, and how many more it would take than are allowed."""
    goal, cap = FewestServers(problem), problem.settings.max_servers
    need = goal.worst(goal.table(weights, rough))
    low = goal.paid(need) if cap is None else np.minimum(goal.paid(need), cap)
    return low, float(np.maximum(need - low, 0).sum())


def _true_rating(problem: Problem, weights: Floats) -> tuple[Rating, float]:
    """By the integer programme, with its gap."""
    settings, each = problem.settings, np.broadcast_to(weights, problem.demand.volume.shape)
    sizing = size_periods(problem, each)
    short = 0.0 if settings.max_servers is None else rating(problem, weights)[0]
    return (short, scheduled_for(sizing.servers, settings.shrinkage, settings.fractional).sum()), sizing.gap


def _best_order(problem: Problem, start: Floats) -> tuple[Floats, bool]:
    classes, settings = len(start), problem.settings
    best, (least, gap) = start, _true_rating(problem, start)
    bound = least[1] / (1 + gap)
    for order in product(range(1, classes + 1), repeat=classes):
        ranks = np.array(order, dtype=float)
        if len(set(order)) != max(order) or np.array_equal(ranks, start):
            continue
        # Each test is dearer than the one before, and rules out most of what is left.
        low, excess = _floors(problem, ranks)
        if (round(excess, 6), scheduled_for(low, settings.shrinkage, settings.fractional).sum()) >= least:
            continue
        short, cost = rating(problem, ranks)
        if (short, cost if settings.fractional else np.ceil(cost - 1e-6)) >= least:
            continue
        found, gap = _true_rating(problem, ranks)
        bound = min(bound, found[1] / (1 + gap))
        if found < least:
            best, least = ranks, found
    return best, bool(least[0] == 0 and bound > least[1] - 0.5)


def _typical_periods(problem: Problem) -> Ints:
    """Whole periods of the shortest kind, spread over the range of loads; or intervals, if those are long."""
    shortest = min((target.period for _, target in problem.targets if target.period), key=PERIODS.index)
    group = problem.demand.timeline.periods(shortest).index
    if np.bincount(group).max() > _SAMPLE:
        group = np.arange(len(problem))
    by_load = np.argsort(np.bincount(group, problem.load), kind="stable")
    wanted = min(max(_SAMPLE * len(by_load) // len(problem), 1), len(by_load))
    return np.flatnonzero(np.isin(group, by_load[np.linspace(len(by_load) - 1, 0, wanted).astype(np.int64)]))


def _corrected(problem: Problem, weights: Floats) -> Problem:
    """With each target moved by the guide's mean error on it, near the plan that `weights` give."""
    each = np.broadcast_to(weights, problem.demand.volume.shape)
    relaxed = relax(problem, each, _floors(problem, weights, True)[0], rough=True, to_prove=False)
    servers = relaxed.table.servers[relaxed.picked]
    rough, exact = (Table.of(problem, each, servers, servers, True, flag) for flag in (True, False))
    errors = []
    for column, (_, target) in enumerate(problem.targets):
        known = np.isfinite(exact.achieved[:, column]) * exact.counted[:, column]
        guessed, true = (
            np.nan_to_num(table.achieved[:, column], posinf=0) @ known / max(known.sum(), 1e-9)
            for table in (rough, exact)
        )
        errors.append(float(target.margin(guessed) - target.margin(true)))
    return problem.with_targets(
        [t.moved(error) for (_, t), error in zip(problem.targets, errors, strict=True)]
    )


def _descend(rate: Callable[[Floats], Rating], problem: Problem, start: Floats) -> Floats:
    """Take any move that helps, with ever shorter strides."""
    ratings = {tuple(start): rate(start)}
    best = start
    for stride in (6, 3, 1):
        improved = True
        while improved:
            improved = False
            for weights in _nearby(problem, best, stride):
                if tuple(weights) in ratings or len(ratings) >= _MOST_TRIED:
                    continue
                short, cost = ratings[tuple(weights)] = rate(weights)
                # A gain of less than this is not worth weights that are less round.
                if (short, cost + 0.05) < ratings[tuple(best)]:
                    best, improved = weights, True
                    break
    return best


def _nearby(problem: Problem, weights: Floats, stride: int) -> Iterator[Floats]:
    """Move each class together with all those above it, and each class alone."""
    groups = [*((weights >= level) * 1.0 for level in np.unique(weights)[1:]), *np.eye(len(weights))]
    for group, sign in product(groups, (1, -1)):
        if problem.rule.weighting == "rank":
            yield as_ranks(weights + sign * group * max(stride / 3, 0.5))
        else:
            scale = scale_for(problem)
            moved = scale.point(weights) + sign * stride * scale.notch * group
            yield scale.rounded(np.minimum(moved - moved.min(), scale.top))
