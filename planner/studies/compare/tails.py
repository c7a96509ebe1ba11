"""The wait that 99% of a class's contacts stay within.

Over a horizon it is the least t with Σ v_i·P(W_i > t) ≤ 1% of Σ v_i, for the volumes v_i of every pool and
interval. It is not an average of the intervals' own percentiles. A wait ends with an answer or a hang-up.
Where queues carry over, P(W_i > t) is that of interval i's arrivals, whichever intervals their wait reaches.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from planner.core.names import name_key
from planner.core.service import Service
from planner.evaluators.carried import CarriedEvaluator
from planner.evaluators.steady import SteadyEvaluator
from planner.studies.plan.result import Plan
from queueing.arrays import Floats, Ints
from queueing.percentile import time_to_fall
from queueing.waits import Waits

_LONGER = 0.01
_YEAR = 365 * 86400


@dataclass(frozen=True)
class ClassWait:
    """One class over the whole horizon, in seconds. Its waits are NaN if it has no volume."""

    name: str
    volume: float
    mean_wait: float
    p99_wait: float
    worst_p99_wait: float
    abandoned: float


@dataclass(frozen=True, eq=False)
class _Contacts:
    """A class's intervals with volume, in one pool."""

    pool: Service
    column: int
    rows: Ints

    def of(self, table: Floats) -> Floats:
        return table[self.rows, self.column]

    def waits(self, some: Ints | slice = slice(None), rough: bool = False) -> Waits:
        rows = self.rows[some]
        # Interpolating towards an overloaded headcount would leave a share waiting for ever.
        system = self.pool.problem.system(rows, np.ceil(self.pool.servers[rows]), self.pool.weights[rows])
        return Waits(system, np.full(len(rows), self.column), rough)

    def still_waiting(self, time: float) -> Floats:
        pool = self.pool
        if not pool.settings.carry_over:
            return np.asarray(_still_waiting(self.waits(), time)[0])
        times = time * (np.arange(len(pool.demand.classes)) == self.column)
        return self.of(CarriedEvaluator(pool.problem).still_waiting(pool.servers, pool.weights, times))


def class_waits(plan: Plan) -> tuple[ClassWait, ...]:
    found: dict[str, tuple[str, list[_Contacts]]] = {}
    for pool in plan.pools:
        for column, name in enumerate(pool.demand.classes):
            _, parts = found.setdefault(name_key(name), (name, []))
            if len(rows := np.flatnonzero(pool.demand.volume[:, column])):
                parts.append(_Contacts(pool, column, rows))
    return tuple(_class_wait(name, parts) for name, parts in found.values())


def _class_wait(name: str, parts: Sequence[_Contacts]) -> ClassWait:
    if not parts:
        return ClassWait(name, 0.0, np.nan, np.nan, np.nan, np.nan)
    volume = np.concatenate([part.of(part.pool.demand.volume) for part in parts])
    shares = volume / volume.sum()
    mean = shares @ np.concatenate([part.of(part.pool.mean_wait) for part in parts])
    abandoned = shares @ np.concatenate([part.of(part.pool.abandoned) for part in parts])
    if any(part.pool.settings.carry_over for part in parts):
        waiting = cache(lambda time: np.concatenate([part.still_waiting(time) for part in parts]))
        overall, worst = _bracketed(lambda t: shares @ waiting(t)), _bracketed(lambda t: waiting(t).max())
    else:
        overall = worst = _overall(parts, shares)
        for part in parts:
            worst = _worst(part, worst)
    return ClassWait(name, float(volume.sum()), float(mean), overall, worst, float(abandoned))


def _bracketed(waiting: Callable[[float], float]) -> float:
    """The percentile, to 0.1%, of a share whose slope is not known."""
    from scipy.optimize import brentq

    early, late = 0.0, 120.0
    if waiting(early) <= _LONGER:
        return early
    while waiting(late) > _LONGER:
        if late > _YEAR:
            return np.inf
        early, late = late, 4 * late
    return float(brentq(lambda time: np.log(max(waiting(time), 1e-9) / _LONGER), early, late, rtol=1e-3))


def _overall(parts: Sequence[_Contacts], shares: Floats) -> float:
    exact = [part.waits() for part in parts]
    if shares @ np.concatenate([waits.wait_probability for waits in exact]) <= _LONGER:
        return 0.0
    if shares @ np.concatenate([waits.never("waiting") for waits in exact]) >= _LONGER * (1 - 1e-9):
        return np.inf
    time = float(parts[0].of(parts[0].pool.demand.aht).mean())
    if any(SteadyEvaluator(part.pool.problem).guided for part in parts):
        time = _solve([part.waits(rough=True) for part in parts], shares, time, 1e-2)
    return _solve(exact, shares, time, 1e-3)


def _solve(parts: Sequence[Waits], shares: Floats, guess: float, tolerance: float) -> float:
    def falling(_: Ints, time: Floats) -> tuple[Floats, Floats]:
        share, rate = np.hstack([_still_waiting(waits, time[0]) for waits in parts]) @ shares
        return np.array([share]), np.array([rate])

    return float(time_to_fall(falling, np.array([_LONGER]), np.array([guess]), tolerance)[0])


def _still_waiting(waits: Waits, time: float) -> Floats:
    count = len(waits.wait_probability)
    if time == 0:
        return np.array([waits.wait_probability, np.zeros(count)])
    return np.array(waits.falling(np.arange(count), np.full(count, time), "waiting"))


def _worst(part: _Contacts, longest: float) -> float:
    """The largest of the intervals' own percentiles, or `longest`. Only those that could be it are solved."""
    rivals = np.arange(len(part.rows))
    while len(rivals) and np.isfinite(longest):
        waiting = _still_waiting(part.waits(rivals), longest)[0]
        rivals = rivals[np.argsort(-waiting, kind="stable")][: int((waiting > _LONGER).sum())]
        if len(rivals):
            own = part.waits(rivals[:1]).time_until(np.array([_LONGER]), "waiting")
            longest, rivals = max(longest, float(own[0])), rivals[1:]
    return longest
