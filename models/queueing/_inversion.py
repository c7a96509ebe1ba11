"""From a Laplace transform back to a waiting-time distribution.

Abate and Whitt's Euler method sums the Bromwich integral at 2M + 1 nodes. Its error is about 10^(−2M/3)
of the tail at three times the time asked for. A transform here is always the tail's, (1 − W(s))/s, so that
small tails are not found as a difference.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from queueing._rows import Curve, Rows
from queueing._threads import in_parts
from queueing.arrays import Complexes, Floats

TailTransform = Callable[[Rows, Complexes], Complexes]

# Before this time rounding would swamp the density, which has hardly moved from its value at 0.
_EARLIEST = 1e-5
_ROWS_IN_CACHE = 1024
# Rounding costs a density digits for this long, so it is extrapolated from multiples of this time.
_NOISY = 0.01
_ANCHORS = np.arange(1, 7)


class Euler:
    def __init__(self, order: int) -> None:
        k = np.arange(2 * order + 1)
        kept = np.cumsum([math.comb(order, j) for j in range(order)])[::-1] / 2**order
        self._nodes: Complexes = order * math.log(10) / 3 + 1j * np.pi * k
        self._weights = 10 ** (order / 3) * (-1.0) ** k * np.concatenate([[0.5], np.ones(order), kept])

    def nodes(self, time: Floats) -> Complexes:
        return self._nodes / np.maximum(time, _EARLIEST)[:, None]

    def sums(self, values: Complexes, time: Floats, at_zero: float = 1.0) -> Floats:
        """A function and its slope, stacked, from its transform at `nodes(time)` and its value at 0."""
        # Plain sums, not a matrix product: a row's last digits must not depend on its batch.
        planes = np.array([values.real, (values * self.nodes(time)).real - at_zero])
        return (planes * self._weights).sum(axis=2) / np.maximum(time, _EARLIEST)

    def invert(self, transform: TailTransform, rows: Rows, time: Floats) -> Curve:
        return with_early_density(partial(self._in_parts, transform), rows, time)

    def _in_parts(self, transform: TailTransform, rows: Rows, time: Floats) -> Curve:
        def solve(part: slice) -> Floats:
            return self.sums(transform(rows.take(part), self.nodes(time[part])), time[part])

        return as_curve(np.concatenate(in_parts(solve, len(rows), _ROWS_IN_CACHE), axis=1), time)


def as_curve(sums: Floats, time: Floats) -> Curve:
    density = np.maximum(-sums[1], 0)
    return Curve.patient(np.clip(np.where(time < _EARLIEST, 1 - density * time, sums[0]), 0, 1), density)


def with_early_density(inverted: Callable[[Rows, Floats], Curve], rows: Rows, time: Floats) -> Curve:
    """`inverted(rows, time)`, with the density extrapolated where rounding would cost it digits."""
    curve = inverted(rows, time)
    early = np.flatnonzero(time < _NOISY)
    if len(early):
        known = inverted(
            rows.take(early.repeat(len(_ANCHORS))), np.tile(_ANCHORS * _NOISY, len(early))
        ).density
        curve.density[early] = (known.reshape(len(early), -1) * _lagrange(time[early] / _NOISY)).sum(axis=1)
    return curve


def _lagrange(at: Floats) -> Floats:
    """What the value at each anchor contributes to the polynomial through them all."""
    others = [_ANCHORS[anchor != _ANCHORS] for anchor in _ANCHORS]
    terms = [
        ((at[:, None] - rest) / (anchor - rest)).prod(axis=1)
        for anchor, rest in zip(_ANCHORS, others, strict=True)
    ]
    return np.column_stack(terms)


EULER = Euler(13)


def second_moment(transform: TailTransform, rows: Rows, mean: Floats) -> Floats:
    """E[W²], from Im G(iε) = −ε·E[W²]/2 + O(ε³), with ε well inside the scale of the far tail."""

    def estimates(step: Floats) -> Floats:
        steps = step[:, None] * np.array([1.0, 2.0])
        return -2 * transform(rows, 1j * steps).imag / steps

    moment = estimates(1e-2 / mean)[:, 0]
    for _ in range(2):
        near, far = estimates(5e-3 * mean / moment).T
        moment = (4 * near - far) / 3
    return moment


def busy_period_excess(s: Complexes, load: Floats) -> Complexes:
    """1/Γ − 1, where Γ is the transform of an M/M/1 busy period with arrival rate `load`.

    With Re s ≥ 0 the principal root is the right one. The form has no cancellation at small s.
    """
    growth = s * (s + 2 * (1 + load))
    idle = np.abs(1 - load)
    return (s + growth / (np.sqrt(idle * idle + growth) + idle)) / 2 + np.maximum(load - 1, 0)
