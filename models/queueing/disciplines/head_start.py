"""Head start: a customer's priority is its class's weight h, a time, plus the time it has waited.

So class j's arrivals go ahead of a tagged class-k customer until h_j − h_k after it arrives.
"""

import numpy as np

from queueing._rows import Rows
from queueing.arrays import Floats
from queueing.disciplines.base import Discipline, Law, Weighting
from queueing.disciplines.chain import Chain


def _overtaking(rows: Rows) -> tuple[Floats, Floats]:
    return rows.loads, rows.lead


class HeadStart(Chain, Discipline):
    name = "head-start"
    description = "a head start in seconds"
    in_routers = True
    weighting: Weighting = "seconds"
    tends_to_strict = True

    def __init__(self) -> None:
        super().__init__(_overtaking)
        self.impatient: Law | None = self

    def overtaking(self, weights: Floats, waits: Floats) -> Floats:
        """Takes each class's wait as exponential."""
        lead = np.maximum(weights[:, None, :] - weights[:, :, None], 0)
        return -np.expm1(-lead / waits[:, :, None])
