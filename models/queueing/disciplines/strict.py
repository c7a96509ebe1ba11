"""Strict, non-preemptive priority. A weight is a rank, and equal ranks share one line in order of arrival.

With r the load ranked above the tagged class and σ that plus the load of its own line, Kella and
Yechiali's equation 7 gives W(s) = (1 − σ)x/(1 − σx), x = Γ(s; r). Lower classes do not appear in it, so
it holds under overload for any line with σ < 1. The moments are their equations 9 and 10.
"""

import numpy as np

from queueing._inversion import EULER, busy_period_excess
from queueing._rows import Curve, Rows
from queueing.arrays import Complexes, Floats
from queueing.disciplines.base import Discipline, Law, Weighting
from queueing.disciplines.chain import Chain


def _above(rows: Rows) -> Floats:
    return np.einsum("nk,nk->n", rows.loads, rows.lead > 0)


def _through(rows: Rows) -> Floats:
    return np.einsum("nk,nk->n", rows.loads, rows.lead >= 0)


def _tail_transform(rows: Rows, s: Complexes) -> Complexes:
    excess = busy_period_excess(s, _above(rows)[:, None])
    return excess / (s * (excess + 1 - _through(rows)[:, None]))


def _overtaking(rows: Rows) -> tuple[Floats, Floats]:
    return rows.loads * (rows.lead >= 0), np.where(rows.lead > 0, np.inf, 0.0)


class Strict(Discipline):
    name = "strict"
    description = "strict priority"
    in_routers = True
    weighting: Weighting = "rank"
    impatient: Law | None = Chain(_overtaking)

    def stranded(self, rows: Rows) -> Floats:
        return (_through(rows) >= 1).astype(np.float64)

    def overtaking(self, weights: Floats, waits: Floats) -> Floats:
        return (weights[:, None, :] > weights[:, :, None]).astype(np.float64)

    def curve(self, rows: Rows, time: Floats) -> Curve:
        idle = 1 - _through(rows)
        tail = np.exp(-idle * time)
        curve = Curve.patient(tail, idle * tail)
        if not len(overtaken := np.flatnonzero(_above(rows))):
            return curve
        inverted = EULER.invert(_tail_transform, rows.take(overtaken), time[overtaken])
        curve.waiting[overtaken], curve.density[overtaken], _ = inverted
        return curve

    def mean(self, rows: Rows) -> Floats:
        return 1 / ((1 - _above(rows)) * (1 - _through(rows)))

    def second_moment(self, rows: Rows) -> Floats:
        above, through = _above(rows), _through(rows)
        return 2 * (1 - through * above) / ((1 - through) ** 2 * (1 - above) ** 3)
