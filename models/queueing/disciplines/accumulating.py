"""Accumulating priority: a customer's priority is its class's weight b times the time it has waited.

With classes sorted by falling weight, v = s/b_k, σ_j = Σ_(i≤j) ρ_i, L_j = Σ_(i<j) ρ_i(1 − b_j/b_i) and
G_j = Γ(b_j·v; L_j), the transform is V_k of a recursion down from the lowest class, after Stanford, Taylor
and Ziedins. The mean waits solve Kleinrock's linear equations. Accurate to about 1e-8.
"""

import numpy as np

from queueing._inversion import EULER, busy_period_excess, second_moment
from queueing._rows import Curve, Rows
from queueing.arrays import Complexes, Floats
from queueing.disciplines.base import Discipline, Weighting


def _tail_transform(rows: Rows, s: Complexes) -> Complexes:
    order = np.argsort(-rows.weights, axis=1, kind="stable")
    place = np.argmax(order == rows.tagged[:, None], axis=1)
    # A leading axis of classes, so that each slice broadcasts against the nodes.
    loads = np.take_along_axis(rows.loads, order, axis=1).T[..., None]
    rates = np.take_along_axis(rows.weights / rows.own(rows.weights)[:, None], order, axis=1).T[..., None]
    through = np.cumsum(loads, axis=0)
    transform, below, lower_waits, below_unfinished = (np.zeros_like(s) for _ in range(4))
    below_rate, below_overtaking = np.zeros_like(through[0]), through[-1]
    for j in range(len(loads) - 1, place.min() - 1, -1):
        overtaking = (loads[:j] * (1 - rates[j] / rates[:j])).sum(axis=0)
        excess = busy_period_excess(rates[j] * s, overtaking)
        unfinished = excess / (1 + excess)
        entering = 1 - through[-1] + (through[j] - below_overtaking) * below + lower_waits
        level = (unfinished - below_unfinished) / (rates[j] * s - (through[j] - overtaking) * unfinished)
        below = below_rate / rates[j] * below + entering * level
        transform[place == j] = below[place == j]
        lower_waits += loads[j] * below
        below_rate, below_overtaking, below_unfinished = rates[j], overtaking, unfinished
    return (1 - transform) / s


class Accumulating(Discipline):
    name = "accumulating"
    description = "priority that grows with the wait"
    in_routers = True
    weighting: Weighting = "ratio"
    tends_to_strict = True

    def overtaking(self, weights: Floats, waits: Floats) -> Floats:
        return np.maximum(1 - weights[:, :, None] / weights[:, None, :], 0)

    def curve(self, rows: Rows, time: Floats) -> Curve:
        return EULER.invert(_tail_transform, rows, time)

    def mean(self, rows: Rows) -> Floats:
        ratio = rows.weights[:, None, :] / rows.weights[:, :, None]
        overtaken = (rows.loads[:, None, :] * np.maximum(1 - 1 / ratio, 0)).sum(axis=2)
        system = rows.loads[:, None, :] * np.maximum(1 - ratio, 0)
        system += np.eye(ratio.shape[1]) * (1 - overtaken)[:, :, None]
        waits = np.linalg.solve(system, np.ones_like(overtaken)[..., None])[..., 0]
        return rows.own(waits) / (1 - rows.load)

    def second_moment(self, rows: Rows) -> Floats:
        return second_moment(_tail_transform, rows, self.mean(rows))
