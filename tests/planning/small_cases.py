"""Days of a few long intervals, and every headcount for them tried in turn through `evaluate`'s figures."""

from itertools import product

import numpy as np

from planner.core.demand import Demand, PoolDemand
from planner.core.problem import Problem
from planner.core.staffing import scheduled_for
from planner.core.timeline import Timeline
from planner.evaluators.steady import SteadyEvaluator

ORDERS = ([1.0, 1.0], [2.0, 1.0], [1.0, 2.0])


def small_pool(seed, count=4, hours=12, name=None):
    """Two classes and up to about five erlangs, from a Sunday that ends a month."""
    random = np.random.default_rng(seed)
    volume = np.round(random.uniform(0, 1, (count, 1)) * random.uniform(10, 50, (count, 2)) * hours)
    timeline = Timeline.regular(count, hours * 3600, "2027-01-31")
    return PoolDemand(name, timeline, ("gold", "basic"), volume, np.full(volume.shape, 200.0))


def small_demand(seed, **shape):
    return Demand((small_pool(seed, **shape),))


def every_headcount(pool, settings, weights, most=13):
    """For each headcount within the limits: its scheduled hours, its worst margin on the targets, and
    whether it keeps the floors. Periods are averaged here, apart from the planner's own sums."""
    problem, count = Problem(pool, settings), len(pool)
    levels = np.arange(settings.min_servers, min(settings.max_servers or most, most) + 1.0)
    each = np.tile(weights, (count, 1))
    services = [SteadyEvaluator(problem).service(np.full(count, level), each) for level in levels]
    picks, rows = np.array(list(product(range(len(levels)), repeat=count))), np.arange(count)

    def picked(name):
        return np.array([getattr(service, name) for service in services])[picks, rows]

    allowed = ~picked("overloaded").any(axis=1)
    allowed &= (picked("occupancy") <= (settings.max_occupancy or 1) + 1e-9).all(axis=1)
    achieved, counted = picked("achieved")[allowed], picked("counted")[allowed]
    worst = np.full(len(achieved), np.inf)
    for column, (_, target) in enumerate(problem.targets):
        groups = rows if target.period is None else pool.timeline.periods(target.period).index
        for group in np.unique(groups[problem.applies[:, column]]):
            figures, contacts = (table[:, groups == group, column] for table in (achieved, counted))
            worst = np.minimum(worst, target.margin(np.average(figures, axis=1, weights=contacts)))
    hours = scheduled_for(levels, settings.shrinkage)[picks].sum(axis=1) * pool.timeline.length / 3600
    return hours[allowed], worst, picked("kept").all(axis=(1, 2))[allowed]


def fewest_hours(pool, settings, weights):
    hours, worst, floors_kept = every_headcount(pool, settings, weights)
    return hours[floors_kept & (worst >= 0)].min(initial=np.inf)
