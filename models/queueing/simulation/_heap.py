"""The times at which busy servers finish, as a binary heap in `times[:size]`; inf fills the rest."""

import numpy as np

from queueing.arrays import Floats
from queueing.simulation._inlined import inlined


@inlined
def push(times: Floats, size: int, time: float) -> None:
    place = size
    while place > 0 and times[(place - 1) >> 1] > time:
        times[place] = times[(place - 1) >> 1]
        place = (place - 1) >> 1
    times[place] = time


@inlined
def pop(times: Floats, size: int) -> None:
    size -= 1
    time = times[size]
    place, child = 0, 1
    while child < size:
        child += times[child + 1] < times[child]
        if times[child] >= time:
            break
        times[place] = times[child]
        place, child = child, 2 * child + 1
    times[place] = time
    times[size] = np.inf
