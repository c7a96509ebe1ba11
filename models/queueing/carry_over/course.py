"""What is asked of a horizon, and the figures that one headcount gives through it."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from queueing.accuracy import LOWEST_TESTED_LEVEL, outside_tested_range
from queueing.arrays import Bools, Floats, Ints
from queueing.carry_over._chains import SHARE
from queueing.carry_over._stretch import ALL_BUSY, BUSY, LAST_QUEUE, OVERTIME, QUEUE, REACH
from queueing.waits import Miss

if TYPE_CHECKING:
    from queueing.carry_over.horizon import Horizon

# Where matched loads stay within 2.5 points, as measured by benchmarks/carry_over_accuracy.py. In intervals:
# a threshold times the time to clear the queue, and the mean handle time times (longest/shortest − 1).
_MOST_WAIT_PRODUCT, _MOST_SPREAD = 0.008, 0.3


@dataclass(frozen=True, eq=False)
class Questions:
    """Who misses each of `thresholds` among its class in `classes` and, if `means`, every mean wait.

    `thresholds` may have a row an interval. `rough` figures are quicker, and fit only to steer a search.
    """

    classes: Ints
    thresholds: Floats
    miss: Miss = "unanswered"
    means: bool = False
    rough: bool = False


@dataclass(frozen=True, eq=False)
class Course:
    """What a headcount gives. `missing` has a column a question, as has `counted`, the share of arrivals
    that it is a share of. `mean_wait` and `abandonment` have a column a class. `laws` and `totals` are
    for `Horizon`.
    """

    horizon: "Horizon"
    questions: Questions
    servers: Floats
    missing: Floats
    counted: Floats
    mean_wait: Floats
    laws: list[Floats]
    totals: Floats

    @property
    def abandonment(self) -> Floats:
        if self.horizon.traffic.patience is None:
            return np.zeros_like(self.mean_wait)
        return np.minimum(self.mean_wait / self.horizon.traffic.patience, 1)

    @property
    def wait_probability(self) -> Floats:
        return np.minimum(self.totals[:, ALL_BUSY], 1) * (self.horizon.traffic.load > 0)

    @property
    def occupancy(self) -> Floats:
        on_duty = np.maximum(self.servers, 1) * self.horizon.length
        return np.where(
            self.servers > 0, np.minimum(self.totals[:, BUSY] / on_duty, 1), self.wait_probability
        )

    @property
    def queue(self) -> Floats:
        """The mean number waiting at each interval's end."""
        return self.totals[:, LAST_QUEUE]

    @property
    def overtime(self) -> Floats:
        """Server time of those who leave as each interval starts, and of those who stay on after it."""
        return self.totals[:, OVERTIME]

    @property
    def closes(self) -> Bools:
        """The open intervals after which the pool closes."""
        horizon = self.horizon
        is_open = (self.servers > 0) | (horizon.traffic.load > 0)
        return is_open & ((horizon.table[horizon.firsts[1:] - 1, SHARE] == 0) | ~np.roll(is_open, -1))

    @property
    def reach(self) -> Ints:
        """For each interval, the last whose headcount its figures depend on."""
        return self.horizon.intervals[self.totals[:, REACH].astype(np.int64)]

    @property
    def untested(self) -> Bools:
        """Where matched loads may be more than 2.5 points out."""
        traffic, length = self.horizon.traffic, self.horizon.length
        thresholds, servers = self.questions.thresholds / length[:, None], np.maximum(self.servers, 1)
        missing = self.missing * (thresholds > 0) * (traffic.arrival_rates[:, self.questions.classes] > 0)
        handle_time = traffic.mean_handle_time / length
        clearing = self.totals[:, QUEUE] / np.maximum(self.totals[:, ALL_BUSY], 1e-12) * handle_time / servers
        # With no order of arrival and no weights, a wait depends most on those who come after it.
        unordered = traffic.discipline.weighting == "none" and not traffic.discipline.in_order
        most = _MOST_WAIT_PRODUCT / 3 if unordered else _MOST_WAIT_PRODUCT
        long = (np.minimum(thresholds, 1 / 3) * clearing[:, None] > most) & (missing > 0.01)
        doubted = (long | (missing > 1 - LOWEST_TESTED_LEVEL)).any(axis=1) | (traffic.load > self.servers)
        doubted |= (traffic.handle_time_ratio - 1) * handle_time > _MOST_SPREAD
        return self.horizon.matched & (doubted | outside_tested_range(replace(traffic, servers=servers)))
