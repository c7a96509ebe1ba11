"""A multi-class M/M/c queue through a run of intervals, each of which inherits the queue of the last.

Rates and servers are constant within an interval, and the pool starts empty. When the headcount falls,
particular servers leave, each after the contact in hand. In a gap, in an interval with neither servers nor
demand, and after the end, the pool is closed: the last servers stay until the queue is clear or it reopens.
All contacts in service go at one pace, which moves to a new handle time as the old contacts are finished.

Under `fcfs`, and under `strict` with the same ranks throughout, figures are exact to about 1e-6 if the
classes share a handle time and a patience. Otherwise loads are matched to the exact number in the system, and
`exact` says so. docs/background/carry-over.md has both methods, and the error of the second.
"""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from queueing.arrays import Floats, non_negative, positive, require
from queueing.queue import Queue
from queueing.waits import Miss

if TYPE_CHECKING:
    from queueing.carry_over.horizon import Course


class CarryOver:
    """The waits of each interval's arrivals. Figures have a row an interval and, for waits, a column a class.

    Nobody waits in an interval with no arrivals. Figures that would take more than some seconds, as after
    days of overload, raise AccuracyError. Any unit of time will do if all arguments share it.

    Args:
        arrival_rates: A row an interval and a column a class.
        handle_times: Means, broadcast against `arrival_rates`.
        servers: One whole number, or one an interval. They may be fewer than the load, or none.
        length: Of each interval, or one for all.
        discipline: One of `DISCIPLINES`.
        weights: Broadcast against `arrival_rates`. A larger weight is served sooner.
        patience: The mean of an exponential time after which a waiting customer gives up, or one a class.
        starts: Of each interval, rising and not overlapping. By default there are no gaps.
    """

    def __init__(
        self,
        arrival_rates: ArrayLike,
        handle_times: ArrayLike,
        servers: ArrayLike,
        length: ArrayLike,
        discipline: str = "fcfs",
        weights: ArrayLike | None = None,
        *,
        patience: ArrayLike | None = None,
        starts: ArrayLike | None = None,
    ) -> None:
        from queueing.carry_over.horizon import Horizon

        require(np.ndim(arrival_rates) == 2, "arrival_rates must have a row an interval and a column a class")
        system = Queue(arrival_rates, handle_times, servers, discipline, weights, patience=patience)._system
        require(np.shape(length) in [(), (len(system),)], "length must be one number, or one an interval")
        require(starts is None or np.shape(starts) == (len(system),), "starts must have an entry an interval")
        self._horizon = Horizon(system, positive("length", length), starts)
        self._classes = np.arange(system.arrival_rates.shape[1])

    @property
    def exact(self) -> bool:
        """Whether all the figures are exact. One approximate interval affects its neighbours too."""
        return not self._horizon.matched.any()

    def wait_probability(self) -> Floats:
        """The share of each interval's arrivals that finds every server busy."""
        return self._pool.wait_probability

    def tail(self, time: ArrayLike) -> Floats:
        """P(W > time): the share still waiting after `time`, which broadcasts against the rates."""
        return self._play(self._table("time", time), "waiting").missing

    def service_level(self, within: ArrayLike, *, exclude_short_abandons: bool = False) -> Floats:
        """The share answered in time.

        Args:
            within: The threshold, broadcast against the rates. It may be many intervals long.
            exclude_short_abandons: Whether to leave out those who gave up within it.
        """
        miss: Miss = "unanswered-of-staying" if exclude_short_abandons else "unanswered"
        return 1 - self._play(self._table("within", within), miss).missing

    def percentile(self, share: ArrayLike) -> Floats:
        """The time in the queue that `share` (from 0 to below 1) of arrivals stay within."""
        from queueing.carry_over.thresholds import time_until

        shares = self._table("share", share)
        require(shares < 1, "share must be below 1")
        return time_until(self._timed, self._classes, 1 - shares, "waiting")

    def mean_wait(self) -> Floats:
        """The mean time in the queue over all arrivals. Infinite if some are left with no server to come."""
        return self._timed.mean_wait.copy()

    def abandonment(self) -> Floats:
        """The share that gives up before being answered."""
        return self._timed.abandonment

    def occupancy(self) -> Floats:
        """The share of each interval's server time that is spent on contacts."""
        return self._pool.occupancy

    def overtime(self) -> Floats:
        """Server time of those who leave as each interval starts, and of those who stay on after it."""
        return self._pool.overtime

    def queue_at_end(self) -> Floats:
        """The mean number waiting as each interval ends."""
        return self._pool.queue

    @cached_property
    def _pool(self) -> "Course":
        return self._play()

    @cached_property
    def _timed(self) -> "Course":
        return self._play(means=True)

    def _play(self, times: Floats | None = None, miss: Miss = "waiting", means: bool = False) -> "Course":
        from queueing.carry_over.horizon import Questions

        classes, times = (self._classes[:0], np.empty(0)) if times is None else (self._classes, times)
        return self._horizon.play(self._horizon.traffic.servers, Questions(classes, times, miss, means))

    def _table(self, name: str, values: ArrayLike) -> Floats:
        return np.broadcast_to(non_negative(name, values), self._horizon.traffic.arrival_rates.shape)
