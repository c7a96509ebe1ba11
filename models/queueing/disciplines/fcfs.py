"""First come, first served: given a wait, the wait is exponential with rate 1 − ρ."""

import numpy as np

from queueing._rows import Curve, Rows
from queueing.arrays import Floats
from queueing.disciplines.base import Discipline, Law, Weighting
from queueing.disciplines.chain import Chain


def _overtaking(rows: Rows) -> tuple[Floats, Floats]:
    return rows.loads, np.zeros_like(rows.loads)


class Fcfs(Discipline):
    name = "fcfs"
    description = "first come, first served"
    in_routers = True
    weighting: Weighting = "none"
    impatient: Law | None = Chain(_overtaking)
    takes_arrival_cv = True

    def curve(self, rows: Rows, time: Floats) -> Curve:
        tail = np.exp((rows.load - 1) * time)
        return Curve.patient(tail, (1 - rows.load) * tail)

    def mean(self, rows: Rows) -> Floats:
        return 1 / (1 - rows.load)

    def second_moment(self, rows: Rows) -> Floats:
        return 2 / (1 - rows.load) ** 2
