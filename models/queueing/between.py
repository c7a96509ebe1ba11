"""Waits at a fractional number of servers, interpolated between the whole numbers either side."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from queueing.arrays import Floats, Ints
from queueing.percentile import time_to_fall
from queueing.system import System
from queueing.waits import Miss, Waits


def lower_anchor(upper: Floats, load: Floats, patient: bool) -> Floats:
    """Where interpolation up to `upper` servers starts: one fewer, or the load if that is overloaded."""
    return np.where(patient & (load < upper), np.maximum(upper - 1, load), upper - 1)


class WaitsBetween:
    """Shares are interpolated on a straight line. Means are too, in their reciprocal, as they grow
    like 1/(servers − load). It offers what `Waits` does."""

    def __init__(self, system: System, tagged: Ints, rough: bool = False) -> None:
        upper = np.ceil(system.servers)
        anchor = lower_anchor(upper, system.load, system.patience is None)
        self._part = np.clip((system.servers - anchor) / (upper - anchor), 0, 1)
        self._fewer = Waits(replace(system, servers=np.floor(system.servers)), tagged, rough)
        self._more = Waits(replace(system, servers=upper), tagged, rough)
        self._handle_time = system.mean_handle_time
        self.wait_probability = self._straight(self._fewer.wait_probability, self._more.wait_probability)

    def falling(self, rows: Ints, time: Floats, miss: Miss) -> tuple[Floats, Floats]:
        fewer, more = (np.array(side.falling(rows, time, miss)) for side in (self._fewer, self._more))
        share, rate = fewer + self._part[rows] * (more - fewer)
        return share, rate

    def time_until(self, goal: Floats, miss: Miss) -> Floats:
        never = self._straight(self._fewer.never(miss), self._more.never(miss))
        time = np.where(self.wait_probability > goal, np.inf, 0.0)
        rows = np.flatnonzero((self.wait_probability > goal) & (never < goal * (1 - 1e-9)))
        guess = self._handle_time[rows] / 10
        time[rows] = time_to_fall(lambda some, t: self.falling(rows[some], t, miss), goal[rows], guess, 1e-4)
        return time

    @cached_property
    def mean(self) -> Floats:
        return self._reciprocal(self._fewer.mean, self._more.mean)

    @property
    def std(self) -> Floats:
        return self._reciprocal(self._fewer.std, self._more.std)

    @property
    def abandonment(self) -> Floats:
        return self._straight(self._fewer.abandonment, self._more.abandonment)

    def _straight(self, fewer: Floats, more: Floats) -> Floats:
        return fewer + self._part * (more - fewer)

    def _reciprocal(self, fewer: Floats, more: Floats) -> Floats:
        with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
            return np.where(more > 0, 1 / self._straight(1 / fewer, 1 / more), 0.0)
