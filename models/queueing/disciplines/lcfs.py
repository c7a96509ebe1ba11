"""Last come, first served: given a wait, the wait is one busy period, W(s) = Γ(s; ρ).

That holds under overload too, where only 1/ρ of the busy periods end.
"""

import numpy as np

from queueing._inversion import EULER, busy_period_excess
from queueing._rows import Curve, Rows
from queueing.arrays import Complexes, Floats
from queueing.disciplines.base import Discipline, Weighting


def _tail_transform(rows: Rows, s: Complexes) -> Complexes:
    excess = busy_period_excess(s, rows.load[:, None])
    return excess / (s * (1 + excess))


class Lcfs(Discipline):
    name = "lcfs"
    description = "last come, first served"
    weighting: Weighting = "none"
    in_order = False

    def stranded(self, rows: Rows) -> Floats:
        return 1 - 1 / np.maximum(rows.load, 1)

    def overtaking(self, weights: Floats, waits: Floats) -> Floats:
        return np.ones((*weights.shape, weights.shape[1]))

    def curve(self, rows: Rows, time: Floats) -> Curve:
        return EULER.invert(_tail_transform, rows, time)

    def mean(self, rows: Rows) -> Floats:
        with np.errstate(divide="ignore"):
            return 1 / np.maximum(1 - rows.load, 0)

    def second_moment(self, rows: Rows) -> Floats:
        return 2 * self.mean(rows) ** 3
