"""The service to expect when the contacts have been counted, not forecast.

The formulas take a volume as the mean of a Poisson count. A log's volume is the count itself, so they would
allow for its luck a second time, and come out about two points pessimistic. If F(v) is a figure's total over
the contacts at a mean of v, its expected total given a count n is, to second order,

    F(n) − n·F''(n)/2  =  2F(n) − (F(n + √n) + F(n − √n))/2
"""

from dataclasses import replace

import numpy as np

from planner.core.service import Service
from planner.evaluators.choice import evaluator_for
from queueing.arrays import Floats


def given_counts(service: Service) -> Service:
    problem = service.problem
    # The sign alternates because luck does not last from one interval to the next, though a queue may.
    luck = (-1.0) ** np.arange(len(problem)) / np.sqrt(np.maximum(problem.demand.volume.sum(axis=1), 1))
    factors = [1 + luck, 1 - luck]
    sides = [evaluator_for(problem.scaled(own)).service(service.servers, service.weights) for own in factors]

    def expected(name: str, most: Floats | float) -> Floats:
        plain, (more, fewer) = getattr(service, name), (getattr(side, name) for side in sides)
        with np.errstate(invalid="ignore"):
            figure = 2 * plain - (more * factors[0][:, None] + fewer * factors[1][:, None]) / 2
        return np.where(np.isfinite(figure), np.clip(figure, 0, most), plain)

    most = np.array([1 if target.unit == "share" else np.inf for _, target in problem.targets])
    return replace(service, achieved=expected("achieved", most), abandoned=expected("abandoned", 1))
