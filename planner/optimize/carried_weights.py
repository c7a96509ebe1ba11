"""The weights that leave a headcount the largest worst margin when queues carry over: a local search."""

from collections.abc import Iterable, Iterator

import numpy as np

from planner.core.problem import Problem
from planner.core.promises import Promises
from planner.evaluators.carried import CarriedEvaluator
from planner.optimize.ranks import as_ranks, nearby_ranks
from planner.optimize.scales import scale_for
from queueing.arrays import Floats

_MOST_TRIED = 30
# Less of a gain in margin than this is within the error of rough figures.
_GAIN = 2e-4
# Where a class is lost under any weights, the other misses decide.
_OTHER_MISSES = 0.01


def best_carried(problem: Problem, servers: Floats, starts: Iterable[Floats]) -> Floats:
    """One weight a class, found by moving one class at a time from the best of `starts`."""
    evaluator, promises = CarriedEvaluator(problem), Promises(problem)
    scores: dict[tuple[float, ...], float] = {}
    spent = 0.0

    def score(weights: Floats) -> float:
        nonlocal spent
        if (key := tuple(weights.tolist())) not in scores and len(scores) < _MOST_TRIED and spent < 1:
            course = evaluator.play(servers, np.tile(weights, (len(problem), 1)), rough=not evaluator.guided)
            service, spent = evaluator.judged(course), spent + course.horizon.spent / course.horizon.budget
            periods = promises.margins(service.achieved, service.counted)
            margins = np.minimum(evaluator.margins(service)[:, :-1], periods)
            scores[key] = margins.min() + _OTHER_MISSES * np.minimum(margins, 0).mean()
        return scores.get(key, -np.inf)

    best = max(starts, key=score)
    for step in (1.0,) if problem.rule.weighting == "rank" else (1.0, 0.3):
        while score(tried := max(_neighbours(problem, best, step), key=score)) > score(best) + _GAIN:
            best = tried
    return best


def _neighbours(problem: Problem, weights: Floats, step: float) -> Iterator[Floats]:
    if problem.rule.weighting == "rank":
        return nearby_ranks(as_ranks(weights))
    scale = scale_for(problem)
    point = scale.point(weights)
    return (scale.rounded(point + shift * one) for one in np.eye(len(weights)) for shift in (step, -step))
