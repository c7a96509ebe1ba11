"""A stand-in with one patience for a queue whose classes differ in patience.

Only customers who are answered delay anyone. A class-j customer who must wait is answered with chance
E[exp(−θ_j·V_j)], where V_j is the wait that the class would have if it never gave up. So for each tagged
class the others are given one rate of giving up, θ, and their loads are scaled until as many are answered as
before. θ is chosen so that the load answered also falls as fast as before when waits lengthen. The tagged
customer keeps its own patience. Each V_j is taken as gamma, with the two moments that its stand-in gives it.

docs/background/patience-by-class.md has the method and the measured error.
"""

import numpy as np

from queueing._rows import Rows
from queueing.arrays import Floats
from queueing.disciplines.base import Discipline
from queueing.disciplines.chain import Chain

_ROUNDS = 2
# A customer who never gave up could wait for ever under overload, so V is measured with this much impatience.
_TRACE = 1e-3
# A class that is hardly ever answered could be scaled without limit, and to no effect.
_LARGEST_LOG_FACTOR = 2.0


def matched(rule: Discipline, loads: Floats, weights: Floats, rates: Floats) -> tuple[Floats, Floats, Floats]:
    """The factors on the loads, as [row, tagged, class]; θ, as [row, tagged]; and each queue's mean θ_j.

    `rates` are the θ_j. The arguments are [row, class], in the units of `Rows`.
    """
    assert isinstance(rule.impatient, Chain)
    count, classes = loads.shape
    repeated, tagged = np.repeat(weights, classes, axis=0), np.tile(np.arange(classes), count)
    trace = _TRACE * np.repeat(np.where(loads > 0, rates, np.inf).min(axis=1), classes)
    loads, rates, factors = loads[:, None], rates[:, None], np.ones((count, classes, classes))
    common = _average(rates, loads * factors)
    for _ in range(_ROUNDS):
        rows = Rows((loads * factors).reshape(-1, classes), repeated, tagged, common.ravel(), trace)
        mean, square = (moment.reshape(count, 1, classes) for moment in rule.impatient.moments(rows))
        scale = np.maximum(square / mean - mean, 1e-6)
        log_answered = -mean / scale * np.log1p(rates * scale)
        # The covariance of the load answered with V_j, for each unit by which θ_j exceeds θ.
        pull = loads * np.exp(log_answered) * mean * scale / (1 + rates * scale)
        pull = pull / (1 + common[..., None] * scale)
        found_ahead = 1 - rule.overtaking(weights, mean[:, 0]).transpose(0, 2, 1)
        common = _average(rates, pull * np.sqrt(found_ahead) + 1e-200 * loads)
        log_factors = log_answered + mean / scale * np.log1p(common[..., None] * scale)
        factors = np.exp(np.minimum(log_factors, _LARGEST_LOG_FACTOR))
    return factors, common, _average(rates, -loads * np.expm1(log_answered) / rates)[:, 0]


def _average(values: Floats, weights: Floats) -> Floats:
    return (values * weights).sum(axis=2) / weights.sum(axis=2)
