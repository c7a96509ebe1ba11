"""Ratio or head-start weights chosen afresh in every interval, all intervals at once.

Raising a class's weight lowers its cost and raises the others', so the largest cost is least when they are
level, as far as the range of weights allows. Each weight steps towards that, with a stride that grows
while its direction holds and halves when it turns.
"""

import numpy as np

from planner.optimize.goals import NO_COST, Goal
from planner.optimize.scales import Scale, scale_for
from queueing.arrays import Floats


def best_spread_by_interval(goal: Goal, common: Floats) -> Floats:
    """Round weights for each interval; `common`, the horizon's, wherever nothing is found to beat them."""
    scale = scale_for(goal.problem)
    best = np.tile(common, (len(goal.problem), 1))
    point = _level(goal, scale, scale.point(best), 0.0, stride=0.5, steps=40)
    if goal.evaluator.guided:
        weights = scale.weights(point)
        shift = goal.table(weights) - goal.table(weights, rough=True)
        point = _level(goal, scale, point, shift, stride=0.05, steps=12)
    paid = goal.paid(goal.worst(goal.table(best)))
    for coarse in (True, False):
        tried = scale.rounded(point, coarse)
        cost = goal.paid(goal.worst(goal.table(tried)))
        best[cost < paid] = tried[cost < paid]
        paid = np.minimum(paid, cost)
    return best


def _level(
    goal: Goal, scale: Scale, point: Floats, shift: Floats | float, stride: float, steps: int
) -> Floats:
    best, least = point.copy(), np.full(len(point), np.inf)
    strides, previous = np.full(point.shape, stride), np.zeros(point.shape)
    for _ in range(steps):
        table = goal.table(scale.weights(point), rough=True) + shift
        costs = np.full(point.shape, NO_COST)
        for target, owner in enumerate(goal.problem.owner):
            costs[:, owner] = np.maximum(costs[:, owner], table[:, target])
        worst = costs.max(axis=1)
        best[worst < least] = point[worst < least]
        least = np.minimum(least, worst)
        # Classes already at the bottom have nothing more to give, so they do not set the level.
        giving = (costs > NO_COST) & (point > 0)
        slackest = np.where(giving, costs, worst[:, None]).min(axis=1)
        direction = np.where(costs >= ((worst + slackest) / 2)[:, None], 1.0, -1.0)
        strides *= np.select([direction * previous > 0, direction * previous < 0], [1.2, 0.5], 1.0)
        point, previous = np.clip(point + direction * np.minimum(strides, 4.0), 0, scale.top), direction
    return best
