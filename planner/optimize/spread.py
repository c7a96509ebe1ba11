"""One set of ratio or head-start weights for a whole horizon. Searched, not proven.

Descend from the best few starting points on costs that are smooth, because servers are left fractional.
Where the discipline has a cheap guide, steer with that, corrected once by the exact engine. Then try round
weights nearby with whole servers, and let the exact engine choose among the best of them.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from planner.optimize.descent import descend
from planner.optimize.goals import Goal
from planner.optimize.scales import Scale, scale_for
from queueing.arrays import Floats, Ints

# Sizes are counted in costs: one target in one interval.
_DESCENT_SIZE = 500
_POLISH_SIZE = 4000
_POLISH_WORK = 120_000
_EXACT_WORK = 4000
_HARDEST_INTERVALS = 24
# Near the point at which the guide was corrected, its costs are far closer than this.
_STEERING_ERROR = 0.05


def best_spread(goal: Goal, ranks: Floats, advance: Callable[[float], None]) -> Floats:
    """`ranks` are the best under strict priority. `advance` is told the share of the work that is done."""
    scale = scale_for(goal.problem)
    if goal.adds_up:
        point, _ = _settle(
            goal.take(typical_intervals(goal, _DESCENT_SIZE)), scale, scale.starts(ranks), advance
        )
        rows = typical_intervals(goal, _POLISH_SIZE)
    else:
        point, rows = _settle_on_hardest(goal, scale, scale.starts(ranks), advance)
    # On a sample, which intervals happen to round down says nothing about the rest.
    whole = not goal.adds_up or len(rows) == len(goal.problem)
    return _polish(goal.take(rows), scale, point, whole, advance)


def typical_intervals(goal: Goal, size: int) -> Ints:
    """Intervals spread evenly over the range of loads, the peak included."""
    count, targets = goal.problem.applies.shape
    wanted = min(count, max(size // targets, 40))
    places = np.round(np.linspace(count - 1, 0, wanted)).astype(np.int64)
    return np.sort(np.argsort(goal.problem.load, kind="stable")[places])


def _steering(goal: Goal, scale: Scale, point: Floats) -> Callable[[Floats], Floats]:
    """The guide's costs for given weights, shifted to equal the exact ones at `point`."""
    if not goal.evaluator.guided:
        return goal.table
    weights = scale.weights(point)
    rough = goal.table(weights, rough=True)
    shift = goal.table(weights) - rough
    return lambda weights: goal.table(weights, rough=True) + shift


def _settle(
    goal: Goal, scale: Scale, starts: Sequence[Floats], advance: Callable[[float], None]
) -> tuple[Floats, float]:
    def rough_at(point: Floats) -> Floats:
        return goal.table(scale.weights(point), rough=True)

    distinct = list({tuple(point): point for point in starts}.values())
    ranked = sorted(distinct, key=lambda point: goal.total(goal.worst(rough_at(point))))
    ends = []
    for start in ranked[: 2 if goal.problem.applies.size > 100 else 4]:
        ends.append(descend(goal, rough_at, start, scale.top, region=1.0, steps=25))
        advance(0.1 * len(ends))
    point, total = min(ends, key=lambda end: end[1])
    if not goal.evaluator.guided:
        return point, total
    steer = _steering(goal, scale, point)
    return descend(goal, lambda point: steer(scale.weights(point)), point, scale.top, region=0.2, steps=8)


def _settle_on_hardest(
    goal: Goal, scale: Scale, starts: list[Floats], advance: Callable[[float], None]
) -> tuple[Floats, Ints]:
    """Only the worst margin counts: search on the hardest intervals, adding any that prove harder."""

    def hardest(point: Floats) -> Ints:
        table = goal.table(scale.weights(point), rough=True)
        return np.unique(
            np.argsort(-table, axis=0, kind="stable")[: max(_HARDEST_INTERVALS // table.shape[1], 3)]
        )

    point = starts[2]
    rows = hardest(point)
    for _ in range(5):
        point, _ = _settle(goal.take(rows), scale, starts, advance)
        known, rows, starts = len(rows), np.union1d(rows, hardest(point)), [point]
        if len(rows) == known:
            break
    return point, rows


def _polish(goal: Goal, scale: Scale, point: Floats, whole: bool, advance: Callable[[float], None]) -> Floats:
    steer, size = _steering(goal, scale, point), goal.problem.applies.size
    budget = min(_POLISH_WORK // size, 150) if whole else 12
    scores: dict[tuple[float, ...], tuple[float, float]] = {}

    def rate(table: Floats) -> tuple[float, float]:
        worst = goal.worst(table)
        return goal.total(goal.paid(worst) if whole else worst), goal.total(worst)

    def attempt(weights: Floats) -> tuple[float, ...]:
        key = tuple(weights.tolist())
        if key not in scores:
            scores[key] = rate(steer(weights))
            advance(0.4 + 0.5 * len(scores) / budget)
        return key

    roundest = attempt(scale.rounded(point, coarse=True))
    attempt(scale.rounded(point))
    centre = None
    while centre != (centre := min(scores, key=scores.__getitem__)):
        for nearby in _neighbours(scale.point(np.array(centre)), scale):
            if len(scores) < budget:
                attempt(scale.rounded(nearby))
    finalists = sorted(scores, key=scores.__getitem__)[: max(min(_EXACT_WORK // size, 5), 1) if whole else 1]
    if scores[roundest][0] <= scores[finalists[0]][0]:
        finalists = [roundest, *(key for key in finalists if key != roundest)]
    if len(finalists) == 1 or not goal.evaluator.guided:
        return np.array(finalists[0])
    return np.array(min(finalists, key=lambda key: rate(_confirmed(goal, steer, np.array(key)))[0]))


def _confirmed(goal: Goal, steer: Callable[[Floats], Floats], weights: Floats) -> Floats:
    """The steered costs, made exact wherever their error could change what an interval pays."""
    table = steer(weights)
    least = goal.paid(goal.worst(table - _STEERING_ERROR))
    rows, targets = np.nonzero(goal.problem.applies & (goal.paid(table + _STEERING_ERROR) > least[:, None]))
    table[rows, targets] = goal.costs(rows, targets, np.tile(weights, (len(rows), 1)), False, None)
    return table


def _neighbours(point: Floats, scale: Scale) -> Iterator[Floats]:
    """Move each class alone, and each class together with all those above it."""
    groups = [*np.eye(len(point)), *((point >= level) * 1.0 for level in np.unique(point)[1:])]
    for notches in (1, 2, 4):
        for group in groups:
            for sign in (1, -1):
                moved = point + sign * notches * scale.notch * group
                yield np.minimum(moved - moved.min(), scale.top)
