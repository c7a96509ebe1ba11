"""Local descent on the largest of several smooth costs, by linear programmes within a trust region.

The best weights lie on ridges where two classes bind at once. A search along axes stalls there; a linear
model of every cost follows the ridge.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from planner.optimize.goals import Goal
from queueing.arrays import Floats

_PROBE = 0.02
_SMALLEST_REGION = 0.01


def descend(
    goal: Goal, table_at: Callable[[Floats], Floats], point: Floats, top: float, region: float, steps: int
) -> tuple[Floats, float]:
    """A better point within [0, top] and its total, before servers are made whole."""
    table = table_at(point)
    total = goal.total(goal.worst(table))
    enough = 2e-4 * (len(table) if goal.adds_up else 0.05)
    slopes = None
    for _ in range(steps):
        slopes = _slopes(table_at, point, table, top) if slopes is None else slopes
        move = _best_move(goal, table, slopes, np.maximum(-point, -region), np.minimum(top - point, region))
        promised = total - goal.total(goal.worst(table + slopes @ move))
        if promised < enough or region < _SMALLEST_REGION:
            break
        tried = table_at(point + move)
        gained = total - goal.total(goal.worst(tried))
        if gained > 0:
            point, table, total, slopes = point + move, tried, total - gained, None
        region *= 2.0 if gained > 0.7 * promised else 1.0 if gained > 0.3 * promised else 0.4
    return point, total


def _slopes(table_at: Callable[[Floats], Floats], point: Floats, table: Floats, top: float) -> Floats:
    """Only differences between coordinates matter, so the last slope follows from the others."""
    slopes = np.zeros((*table.shape, len(point)))
    for k in range(len(point) - 1):
        probe = _PROBE if point[k] + _PROBE <= top else -_PROBE
        slopes[..., k] = (table_at(point + probe * (np.arange(len(point)) == k)) - table) / probe
    slopes[..., -1] = -slopes.sum(axis=-1)
    return slopes


def _best_move(goal: Goal, table: Floats, slopes: Floats, lowest: Floats, highest: Floats) -> Floats:
    """The linear model's best move. Unknowns: its parts up and down, and each interval's rise."""
    from scipy import sparse
    from scipy.optimize import linprog

    now = goal.worst(table) if goal.adds_up else np.full(len(table), table.max())
    reach = np.abs(slopes) @ np.maximum(highest, -lowest)
    # A cost that cannot become the largest within the region is left out.
    certain = (table - reach).max(axis=1, keepdims=True) if goal.adds_up else (table - reach).max()
    rows, targets = np.nonzero(goal.problem.applies & (table + reach >= certain))
    groups, group = (len(table), rows) if goal.adds_up else (1, np.zeros_like(rows))
    rises = sparse.csr_array((-np.ones(len(rows)), (np.arange(len(rows)), group)), (len(rows), groups))

    blocks, room = [], []
    for slope, offset in goal.pieces():
        change = slope * slopes[rows, targets]
        blocks.append(sparse.hstack([sparse.csr_array(np.hstack([change, -change])), rises]))
        room.append(goal.weigh(now)[rows] - slope * table[rows, targets] - offset)
    falls = goal.weigh(goal.floor) - goal.weigh(now) if goal.adds_up else np.array([-np.inf])
    count = len(lowest)
    bounds = [*((0, up) for up in highest), *((0, -down) for down in lowest), *((f, np.inf) for f in falls)]
    # A slight price on moving keeps still the weights that make no difference.
    prices = np.concatenate([np.full(2 * count, 1e-6 * groups), np.ones(groups)])
    constraints: Any = sparse.vstack(blocks)  # the stubs know only dense matrices
    solved = linprog(prices, constraints, np.concatenate(room), bounds=bounds)
    return np.zeros(count) if solved.x is None else solved.x[:count] - solved.x[count : 2 * count]
