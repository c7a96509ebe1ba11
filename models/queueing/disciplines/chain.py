"""The wait as the emptying of a birth-death chain: the number waiting ahead of the tagged customer.

A discipline says which load can go ahead of it and until when, measured from its arrival. The chain
starts in that load's stationary law at the earliest such time. It loses a customer at rate 1 + nθ; from
time 0 a completion with nobody ahead serves the tagged customer, who gives up at a rate of its own. A wait
is time in the queue, whichever way it ends. Accurate to about 1e-10.
"""

from collections.abc import Callable

import numpy as np

from queueing._rows import Curve, Rows
from queueing.arrays import AccuracyError, Floats
from queueing.disciplines.base import Law


class Chain(Law):
    def __init__(self, overtaking: Callable[[Rows], tuple[Floats, Floats]]) -> None:
        self._overtaking = overtaking

    def stranded(self, rows: Rows) -> Floats:
        return ((rows.load >= 1) & (rows.impatience == 0)).astype(np.float64)

    def curve(self, rows: Rows, time: Floats) -> Curve:
        waiting, density, answered = np.clip(self._follow(rows, time)[:3], 0, 1)
        return Curve(waiting, density, np.maximum(1 - waiting - answered, 0) * (rows.impatience > 0))

    def mean(self, rows: Rows) -> Floats:
        return self.moments(rows)[0]

    def second_moment(self, rows: Rows) -> Floats:
        return self.moments(rows)[1]

    def moments(self, rows: Rows) -> Floats:
        return self._follow(rows, np.full(len(rows), np.inf))[3:]

    def _follow(self, rows: Rows, time: Floats) -> Floats:
        from queueing.kernels.birth_death import follow_rows

        loads, until = self._overtaking(rows)
        own = rows.impatience if rows.own_impatience is None else rows.own_impatience
        figures = follow_rows(*(np.array(a, order="C") for a in (loads, until, rows.impatience, own, time)))
        if np.isnan(figures).any():
            raise AccuracyError(
                "the queue is too long to follow exactly: the patience or the head starts are extremely "
                "long for a load this close to or above the servers"
            )
        return figures.T
