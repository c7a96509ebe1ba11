"""Service in random order: relative priority with every customer in one class."""

import numpy as np

from queueing._rows import Curve, Rows
from queueing.arrays import Floats
from queueing.disciplines.base import Discipline, Weighting
from queueing.disciplines.relative import Relative


class RandomOrder(Discipline):
    name = "random"
    description = "service in random order"
    weighting: Weighting = "none"
    in_order = False

    def overtaking(self, weights: Floats, waits: Floats) -> Floats:
        return np.full((*weights.shape, weights.shape[1]), 0.5)

    def curve(self, rows: Rows, time: Floats) -> Curve:
        merged = Rows(
            rows.load[:, None], np.ones((len(rows), 1)), np.zeros_like(rows.tagged), rows.impatience
        )
        return Relative().curve(merged, time)

    def mean(self, rows: Rows) -> Floats:
        return 1 / (1 - rows.load)

    def second_moment(self, rows: Rows) -> Floats:
        return 4 / ((1 - rows.load) ** 2 * (2 - rows.load))
