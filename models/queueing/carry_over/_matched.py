"""Matched loads: carried-over waits where no exact chain is known. An approximation, with nothing fitted.

The number in the system is followed exactly at each interval's mean handle time. Its time averages are P,
the chance that all servers are busy, and Q, the mean queue while they are. The load is then moved to that
whose steady queue is Q (ρ = Q/(1 + Q) without patience), and the classes take the difference in proportion
to their shares of the steady queue. A figure is the steady one at those loads, times P over the steady
chance of a wait. It ignores servers who join during a wait.
"""

from dataclasses import replace

import numpy as np
from scipy.special import hyp1f1

from queueing.accuracy import LOWEST_TESTED_LEVEL, outside_tested_range
from queueing.arrays import Bools, Floats, Ints
from queueing.erlang import erlang_a, erlang_c
from queueing.system import System
from queueing.waits import Waits

_PASSES = 3
_LEAST_PART = 1e-3  # Of a class's own load, so that no class vanishes.
# Where the error stays within 2.5 points, as measured by benchmarks/carry_over_accuracy.py. In intervals: a
# threshold times the time to clear the queue, and the mean handle time times (longest/shortest − 1). And
# the change in the queue from an interval's start to its end, for each server.
_MOST_WAIT_PRODUCT, _MOST_SPREAD, _MOST_CHANGE = 0.008, 0.2, 0.2


class Matched:
    """`system` has servers in every row. `impatience` is the rate of giving up among all who wait."""

    def __init__(self, system: System, impatience: Floats, all_busy: Floats, queue: Floats) -> None:
        servers, handle_time = system.servers, system.mean_handle_time
        queue = np.maximum(queue / np.maximum(all_busy, 1e-12), 1e-6)
        if system.patience is None:
            load = servers * queue / (1 + queue)
            delay = erlang_c(servers, load)
        else:
            load = servers * _load_with_queue(queue, servers / (handle_time * impatience))
            delay = erlang_a(servers, load, 1 / (handle_time * impatience))
        self.factor = all_busy / np.maximum(delay, 1e-300)
        own = system.arrival_rates * system.handle_times
        difference, loads = (load - system.load)[:, None], own
        for attempt in range(_PASSES + 1):
            loads = loads * (load / loads.sum(axis=1))[:, None]
            self.system = replace(system, arrival_rates=loads / system.handle_times)
            if attempt < _PASSES:
                loads = np.maximum(own + difference * _queue_shares(self.system), own * _LEAST_PART)

    def waits(self, classes: Ints, rough: bool = False) -> tuple[Waits, Floats]:
        """The steady waits of these classes, row by row, and what each is multiplied by."""
        return _waits(self.system, classes, rough), np.repeat(self.factor, len(classes))


def doubted(
    system: System, length: Floats, queue: Floats, change: Floats, thresholds: Floats, missing: Floats
) -> Bools:
    """The rows that may be more than 2.5 points out. `queue` is Q, and `missing` has a column a threshold."""
    servers, handle_time = np.maximum(system.servers, 1), system.mean_handle_time / length
    thresholds, missing = thresholds / length[:, None], missing * (thresholds > 0)
    # With no order of arrival and no weights, a wait depends most on those who come after it.
    unordered = system.discipline.weighting == "none" and not system.discipline.in_order
    product = (
        np.minimum(thresholds, 1 / 3) * (queue * handle_time / servers)[:, None] * (3 if unordered else 1)
    )
    long = (product > _MOST_WAIT_PRODUCT) & (missing > 0.01)
    found = (long | (missing > 1 - LOWEST_TESTED_LEVEL)).any(axis=1) | (system.load > system.servers)
    found |= np.abs(change) > _MOST_CHANGE * servers
    found |= (system.handle_time_ratio - 1) * handle_time > _MOST_SPREAD
    return found | outside_tested_range(replace(system, servers=servers))


def _queue_shares(system: System) -> Floats:
    """Each class's share of the steady queue."""
    classes = np.arange(system.arrival_rates.shape[1])
    waiting = system.shares * (_waits(system, classes).mean.reshape(len(system), -1) + 1e-300)
    return waiting / waiting.sum(axis=1, keepdims=True)


def _waits(system: System, classes: Ints, rough: bool = False) -> Waits:
    rows = np.repeat(np.arange(len(system)), len(classes))
    return Waits(system.take(rows), np.tile(classes, len(system)), rough)


def _load_with_queue(queue: Floats, capacity: Floats) -> Floats:
    """The load per server whose Erlang A queue has this mean while all are busy. `capacity` is cμ/θ."""
    low, high = queue / (1 + queue), 1 + queue / capacity
    for _ in range(30):
        load = (low + high) / 2
        short = capacity * (load - 1 + 1 / hyp1f1(1, capacity + 1, capacity * load)) < queue
        low, high = np.where(short, load, low), np.where(short, high, load)
    return (low + high) / 2
