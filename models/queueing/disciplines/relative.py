"""Relative priorities: a freed server takes class i with probability n_i·p_i / Σ n_j·p_j.

Give each waiting customer an exponential clock of rate p_i in an artificial time τ, and serve the one that
rings first. In τ the queue is a branching process. With B(s, z) = 1/(1 + s + Σρ_j(1 − z_j)),

    f_i' = p_i (B(s, f) − f_i),   f_i(0) = 1
    W_k(s) = ∫ p_k e^(−p_k τ) B(s, f(τ)) Π(f(τ)) dτ

where Π is the generating function of the queue found on arrival: Kim's equations 6 and 7, solved along
characteristics. The distribution is exact, and computed to better than 1e-6. Each figure is computed to
two orders of accuracy, and the meshes are refined until those agree.
"""

import numpy as np

from queueing._inversion import Euler, as_curve, second_moment, with_early_density
from queueing._rows import Curve, Rows
from queueing._threads import in_parts
from queueing.arrays import AccuracyError, Complexes, Floats
from queueing.disciplines.base import Discipline, Law, Weighting

_FINE, _COARSE = Euler(11), Euler(7)
_REFINEMENTS = (1.0, 2.0, 4.0, 8.0)
# The gap is the error of the lower order; the order that is reported is far closer.
_LARGEST_GAP = 1e-6


def _mean_waits(rows: Rows) -> Floats:
    """The solution of w_i = 1 + Σ_j ρ_j·p_j/(p_i + p_j)·(w_i + w_j)."""
    weights = rows.weights
    passing = (rows.loads * weights)[:, None, :] / (weights[:, :, None] + weights[:, None, :])
    system = np.eye(weights.shape[1]) * (1 - passing.sum(axis=2))[:, :, None] - passing
    return np.linalg.solve(system, np.ones_like(weights)[..., None])[..., 0]


def _tail_transforms(
    rows: Rows, s: Complexes, outer: float, precise: bool, inner: float = 0.0, skipped: int = 0
) -> Complexes:
    """The tail's transform with a geometric Π, and what the true Π adds to two orders, stacked."""
    from queueing.kernels.branching import complements

    rates = np.ascontiguousarray(rows.weights / rows.own(rows.weights)[:, None])
    loads, nodes = np.array(rows.loads, order="C"), np.ascontiguousarray(s)
    queues = loads * _mean_waits(rows)

    def solve(part: slice) -> Complexes:
        given = loads[part], rates[part], queues[part], nodes[part]
        return complements(*given, outer, precise, inner, skipped) / s[part]

    return np.concatenate(in_parts(solve, len(rows), 12 if inner else 64), axis=1)


def _to_two_orders(rows: Rows, time: Floats, fineness: float) -> tuple[Curve, Floats]:
    """The curve, and how far its tail is from that of the lower order.

    The true Π is the costly part, but moves the tail by 0.02 at most. So four or five digits of its
    effect are enough, and fewer nodes give those.
    """
    euler, fine = _COARSE if fineness == 1 else _FINE, _FINE.nodes(time)
    both, count = np.hstack([fine, euler.nodes(time)]), fine.shape[1]
    planes = _tail_transforms(rows, both, fineness, True, fineness, skipped=count)
    geometric = _FINE.sums(planes[0, :, :count], time)
    higher, lower = (euler.sums(order[:, count:], time, at_zero=0) for order in planes[1:])
    return as_curve(geometric + higher, time), np.abs(higher - lower)[0]


class Relative(Discipline):
    name = "relative"
    description = "relative priority"
    weighting: Weighting = "ratio"
    in_order = False
    widest_ratio = 1e9

    def overtaking(self, weights: Floats, waits: Floats) -> Floats:
        return weights[:, None, :] / (weights[:, None, :] + weights[:, :, None])

    def curve(self, rows: Rows, time: Floats) -> Curve:
        return with_early_density(self._refined, rows, time)

    def _refined(self, rows: Rows, time: Floats) -> Curve:
        curve = Curve.patient(np.empty(len(rows)), np.empty(len(rows)))
        unsettled = np.arange(len(rows))
        for fineness in _REFINEMENTS:
            found, gap = _to_two_orders(rows.take(unsettled), time[unsettled], fineness)
            curve.waiting[unsettled], curve.density[unsettled], _ = found
            unsettled = unsettled[~(gap <= _LARGEST_GAP)]
            if not len(unsettled):
                return curve
        raise AccuracyError("the load is too close to the servers for weights this far apart")

    def mean(self, rows: Rows) -> Floats:
        return rows.own(_mean_waits(rows))

    def second_moment(self, rows: Rows) -> Floats:
        def transform(rows: Rows, s: Complexes) -> Complexes:
            return _tail_transforms(rows, s, 2.0, True, 2.0)[:2].sum(axis=0)

        return second_moment(transform, rows, self.mean(rows))

    def guide(self) -> Law:
        return _Guide()


class _Guide(Relative):
    """Takes Π as geometric with the right means, which is within about 0.02 and far quicker."""

    def curve(self, rows: Rows, time: Floats) -> Curve:
        return as_curve(_COARSE.sums(_tail_transforms(rows, _COARSE.nodes(time), 0.7, False)[0], time), time)

    def guide(self) -> Law:
        return self
