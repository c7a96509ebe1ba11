"""A multi-class M/M/c queue in steady state, for one interval or many at once.

Arrivals are Poisson, handle times exponential, and service is never interrupted. Where the classes share
a handle time and a patience every figure is exact: shares are computed to about 1e-8, or 1e-6 under
`relative` and `random`. Otherwise an approximation is used, and `exact` says so.
"""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from queueing.arrays import Bools, Floats, non_negative, positive, require, whole
from queueing.disciplines import REGISTRY
from queueing.disciplines.base import Discipline
from queueing.system import System
from queueing.waits import Miss, Waits


class Queue:
    """The waits of each class under one discipline.

    `arrival_rates` (λ) has an entry a class, or a row an interval and a column a class, and every figure
    has the same shape. `handle_times` (1/μ), `weights` and the methods' arguments broadcast against it;
    `servers` (c) is one number, or one an interval. Any unit of time will do if all arguments share it.

    A larger weight is served sooner. `patience` is the mean of an exponential time after which a waiting
    customer gives up: one number, or one a class. `arrival_cv` makes the times between arrivals gamma
    (G/M/c). Waits that grow without limit are infinite.
    """

    def __init__(
        self,
        arrival_rates: ArrayLike,
        handle_times: ArrayLike,
        servers: ArrayLike,
        discipline: str = "fcfs",
        weights: ArrayLike | None = None,
        *,
        patience: ArrayLike | None = None,
        arrival_cv: float = 1.0,
    ) -> None:
        rule = _checked_discipline(discipline, patience, arrival_cv)
        counts = whole("servers", servers)
        require(counts.ndim <= 1, "servers must be one number, or one for each interval")
        rates, times, ranks, counts = np.broadcast_arrays(
            non_negative("arrival_rates", arrival_rates),
            positive("handle_times", handle_times),
            _checked_weights(rule, weights),
            counts[:, None] if counts.ndim else counts,
        )
        require(rates.ndim <= 2 and rates.size > 0, "arrival_rates must be a list of classes, or a table")
        self._shape = rates.shape
        rates, times, ranks, counts = (np.atleast_2d(a) for a in (rates, times, ranks, counts))
        self._system = System(
            rates, times, counts[:, 0], ranks, rule, _checked_patience(patience, rates.shape[1]), arrival_cv
        )

    @property
    def exact(self) -> Bools:
        """For each interval, whether its figures are exact."""
        return self._system.exact.reshape(self._shape[:-1])

    def wait_probability(self) -> Floats:
        """The share that finds every server busy."""
        return self._shaped(self._waits.wait_probability.copy())

    def tail(self, time: ArrayLike) -> Floats:
        """P(W > time): the share still waiting after `time`."""
        return self._shaped(self._missing(self._flat("time", time), "waiting"))

    def density(self, time: ArrayLike) -> Floats:
        """The density of being answered after exactly `time`, apart from the share answered at once."""
        return self._shaped(self._waits.density(self._flat("time", time)))

    def service_level(self, within: ArrayLike, *, exclude_short_abandons: bool = False) -> Floats:
        """The share of arrivals answered within `within`, or of those who had not given up by then."""
        miss: Miss = "unanswered-of-staying" if exclude_short_abandons else "unanswered"
        return self._shaped(1 - self._missing(self._flat("within", within), miss))

    def percentile(self, share: ArrayLike) -> Floats:
        """The time in the queue that `share` (from 0 to below 1) of arrivals stay within."""
        shares = self._flat("share", share)
        require(shares < 1, "share must be below 1")
        return self._shaped(self._waits.time_until(1 - shares, "waiting"))

    def mean_wait(self) -> Floats:
        """The mean time in the queue over all arrivals, those answered at once or giving up included."""
        return self._shaped(self._waits.mean.copy())

    def wait_std(self) -> Floats:
        """The standard deviation of the time in the queue."""
        return self._shaped(self._waits.std)

    def mean_queue_length(self) -> Floats:
        """The time-average number waiting, by Little's law."""
        rates = self._system.arrival_rates.ravel()
        return self._shaped(rates * np.where(rates > 0, self._waits.mean, 0))

    def abandonment(self) -> Floats:
        """The share that gives up before being answered."""
        return self._shaped(self._waits.abandonment)

    @cached_property
    def _waits(self) -> Waits:
        intervals, classes = np.indices(self._system.arrival_rates.shape)
        return Waits(self._system.take(intervals.ravel()), classes.ravel())

    def _missing(self, time: Floats, miss: Miss) -> Floats:
        return self._waits.falling(np.arange(len(time)), time, miss)[0]

    def _flat(self, name: str, values: ArrayLike) -> Floats:
        return np.broadcast_to(non_negative(name, values), self._shape).ravel()

    def _shaped(self, values: Floats) -> Floats:
        return values.reshape(self._shape)


def _checked_discipline(name: str, patience: ArrayLike | None, arrival_cv: float) -> Discipline:
    require(name in REGISTRY, f"discipline {name!r} is not one of {', '.join(REGISTRY)}")
    rule = REGISTRY[name]
    if patience is not None:
        takers = ", ".join(other.name for other in REGISTRY.values() if other.impatient)
        require(rule.impatient is not None, f"{name} does not take patience; these do: {takers}")
    if non_negative("arrival_cv", arrival_cv) != 1:
        takers = ", ".join(other.name for other in REGISTRY.values() if other.takes_arrival_cv)
        require(rule.takes_arrival_cv and patience is None, f"arrival_cv needs {takers} and no patience")
    return rule


def _checked_patience(patience: ArrayLike | None, classes: int) -> float | Floats | None:
    if patience is None:
        return None
    means = positive("patience", patience)
    require(means.shape in ((), (1,), (classes,)), "patience must be one number, or one for each class")
    return means if np.ptp(means) else float(means.max())


def _checked_weights(rule: Discipline, weights: ArrayLike | None) -> Floats:
    if weights is None:
        return np.array(1.0)
    if rule.weighting != "ratio":
        return non_negative("weights", weights)
    rates = positive("weights", weights)
    by_class = np.atleast_1d(rates)
    spread = by_class.max(axis=-1) / by_class.min(axis=-1)
    require(spread <= rule.widest_ratio, f"weights must be within {rule.widest_ratio:g} times each other")
    return rates
