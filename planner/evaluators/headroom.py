"""How much more volume each interval takes before a target or the occupancy cap fails.

Volume rises by one share in every class and interval. An interval fails when one of its own promises does,
or that of a period which it lies in. In steady state each limit is solved for. Where queues carry over, the
horizon is played at a ladder of volumes, and each margin is interpolated to where it runs out.
"""

import numpy as np

from planner.core.promises import Promises
from planner.core.service import Service
from planner.evaluators.carried import CarriedEvaluator
from planner.evaluators.steady import SteadyEvaluator
from queueing import AccuracyError
from queueing.arrays import Floats

# Steps of 3% in volume, and smaller ones near the forecast, where a plan's own headroom lies.
_RISES = np.append([0.005, 0.015], np.geomspace(1.03, 2, 23) - 1)
_FALLS = np.append(1 / (1 + _RISES) - 1, [-0.6, -0.7, -0.8, -0.9, -0.999])


def headroom_of(service: Service) -> Floats:
    """A share for each interval: negative where a target fails already, and infinite with no volume."""
    if service.settings.carry_over:
        return _by_ladder(service)
    headroom = SteadyEvaluator(service.problem).headroom(service.servers, service.weights) - 1
    # Fractional servers sit exactly on a target, and the search stops just short of it.
    holds = service.met & all(verdict.met for verdict in service.period_verdicts)
    return np.where(holds, headroom.clip(0), headroom)


def _by_ladder(service: Service) -> Floats:
    """One that holds at twice the volume, or when others' queues grow too long to follow, is given that."""
    start, busy = _margins(service), service.problem.load > 0
    holds = (start >= 0).all(axis=1)
    headroom = np.where(busy, np.where(holds, _RISES[-1], -1.0), np.inf)
    for ladder, rising in ((_RISES, True), (_FALLS, False)):
        sought, last_share, last = busy & (holds == rising), 0.0, start
        for share in ladder:
            if not sought.any():
                break
            scaled = CarriedEvaluator(service.problem.scaled(1 + share))
            try:
                course = scaled.play(service.servers, service.weights, rough=not scaled.guided)
            except AccuracyError:
                if not rising:
                    raise
                headroom[sought] = last_share
                break
            margins = _margins(scaled.judged(course))
            found = sought & ((margins >= 0).all(axis=1) != rising)
            kept, lost = (last[found], margins[found]) if rising else (margins[found], last[found])
            reached = np.divide(kept, kept - lost, out=np.ones(kept.shape), where=lost < 0).min(axis=1)
            headroom[found] = min(share, last_share) + abs(share - last_share) * reached
            sought, last_share, last = sought & ~found, share, margins
    return headroom


def _margins(service: Service) -> Floats:
    """A row an interval, and a column for each thing that can fail it."""
    periods = Promises(service.problem).margins(service.achieved, service.counted)
    return np.column_stack([CarriedEvaluator(service.problem).margins(service), periods]).clip(max=1e12)
