"""How much more volume each interval takes before a target or the occupancy cap fails.

Volume rises by one share in every class and interval. An interval fails when one of its own promises does,
or that of a period which it lies in. Where intervals stand alone, each one's limit is solved for. Otherwise
the whole horizon is evaluated at a ladder of volumes, and each margin is interpolated to where it runs out.
"""

from dataclasses import replace

import numpy as np

from planner.core.problem import Problem
from planner.core.service import ROUNDING, Service
from planner.evaluators.choice import evaluator_for
from planner.evaluators.steady import SteadyEvaluator
from queueing.arrays import Floats

# Closest together near the forecast, where a plan's own headroom lies.
_RISES = np.array([0.5, 1, 2, 3, 4.5, 6, 8, 10.5, 14, 18, 23, 30, 38, 48, 60, 78, 100]) / 100
_FALLS = np.maximum(-_RISES, -0.999)


def headroom_of(service: Service) -> Floats:
    """A share for each interval: negative where a target fails already, and infinite with no volume."""
    problem = service.problem
    if not evaluator_for(problem).independent:
        return _by_ladder(service)
    headroom = SteadyEvaluator(problem).headroom(service.servers, service.weights) - 1
    # Fractional servers sit exactly on a target, and the search stops just short of it.
    return np.where(service.met, np.maximum(headroom, 0), headroom)


def _by_ladder(service: Service) -> Floats:
    """An interval that still holds at twice the volume is given that."""
    problem = Problem(service.demand, replace(service.settings, volume_cv=None, confidence=None))
    start, busy = _margins(service), problem.load > 0
    holds = (start >= 0).all(axis=1)
    headroom = np.where(busy, np.where(holds, _RISES[-1], -1.0), np.inf)
    for ladder, rising in ((_RISES, True), (_FALLS, False)):
        sought, last_share, last = busy & (holds == rising), 0.0, start
        for share in ladder:
            if not sought.any():
                break
            scaled = evaluator_for(problem.scaled(1 + share))
            margins = _margins(scaled.service(service.servers, service.weights))
            found = sought & ((margins >= 0).all(axis=1) != rising)
            (low, kept), (high, lost) = sorted([(last_share, last[found]), (share, margins[found])])
            reached = np.divide(kept, kept - lost, out=np.ones(kept.shape), where=lost < 0)
            headroom[found] = low + (high - low) * reached.min(axis=1)
            sought, last_share, last = sought & ~found, share, margins
    return headroom


def _margins(service: Service) -> Floats:
    """A row an interval, and a column for each thing that can fail it."""
    problem, cap = service.problem, service.settings.max_occupancy
    columns = [*problem.margins(service.achieved).T, np.where(service.overloaded, -1.0, 1.0)]
    if cap is not None:
        columns.append(cap - service.occupancy)
    for column, (_, target) in enumerate(problem.targets):
        if target.period:
            totals = service.totals(target.period)
            columns.append(target.margin(totals.achieved[:, column])[totals.periods.index])
    return np.nan_to_num(np.column_stack(columns), nan=1.0) + ROUNDING
