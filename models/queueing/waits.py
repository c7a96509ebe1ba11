"""Waits in real time for one tagged class a row: the chance of a wait, joined to a discipline's law."""

from collections.abc import Callable
from functools import cached_property
from typing import Literal

import numpy as np

from queueing import unequal
from queueing._rows import Rows
from queueing.arrays import Floats, Ints
from queueing.disciplines import REGISTRY
from queueing.disciplines.base import Law
from queueing.erlang import erlang_a, erlang_c_from
from queueing.percentile import time_to_fall
from queueing.system import OnePatience, System
from queueing.unequal import StandIn

# Who has missed a threshold: those still waiting at it; those not answered by it; or those not answered
# by it among the callers who had not given up by then. Without patience the three are the same.
Miss = Literal["waiting", "unanswered", "unanswered-of-staying"]


class Waits:
    """With `rough`, figures come from the discipline's guide, and are fit only to steer a search."""

    def __init__(self, system: System, tagged: Ints, rough: bool = False) -> None:
        rule = system.discipline
        if rule.in_order and system.arrival_rates.shape[1] == 1:
            rule = REGISTRY["fcfs"]  # which is the same queue, and the quickest to work out
        law = rule if system.patience is None or rule.impatient is None else rule.impatient
        self._law = law.guide() if rough else law
        self._impatient, self._patience = system.patience is not None, system.class_patience[tagged]
        others = system.one_patience(tagged)
        self.wait_probability, loads, self._unit, self._bend, self._bend_time = _equal_rate_form(
            system, tagged, others
        )
        weights = system.weights
        if rule.weighting == "seconds":
            weights = (
                unequal.bent_head_starts(weights, tagged, self._bend, self._bend_time) / self._unit[:, None]
            )
        self._rows = Rows(
            loads,
            weights,
            tagged,
            self._unit / others.ahead,
            self._unit / self._patience,
        )
        self._stranded = np.where(system.servers == 0, 1.0, self._law.stranded(self._rows))

    def density(self, time: Floats) -> Floats:
        rows = np.arange(len(time))
        time, speed = self._clock(rows, time)
        return self._curve(self._law, rows, time)[1] * speed

    def falling(self, rows: Ints, time: Floats, miss: Miss) -> tuple[Floats, Floats]:
        """In some rows, the share that misses the threshold `time`, and the rate at which that falls."""
        return self._falling(self._law, rows, time, miss)

    def never(self, miss: Miss) -> Floats:
        """The share that misses every threshold."""
        stranded = self.wait_probability * self._stranded
        if not self._impatient or miss == "unanswered-of-staying":
            return stranded
        return self.abandonment if miss == "unanswered" else np.zeros_like(stranded)

    def time_until(self, goal: Floats, miss: Miss) -> Floats:
        """The least threshold that no more than the share `goal` misses; infinite if there is none."""
        time = np.where(self.wait_probability > goal, np.inf, 0.0)
        rows = np.flatnonzero((self.wait_probability > goal) & (self.never(miss) < goal * (1 - 1e-9)))
        delay, goal = self.wait_probability[rows], goal[rows]
        scale = np.where(np.isfinite(self.mean[rows]), self.mean[rows] / delay, self._unit[rows])
        found = scale * np.log(delay / goal)
        # A law with a guide is costly and smooth: start from the guide's answer, and stop a step sooner.
        guide = self._law.guide()
        for law, tolerance in [(guide, 1e-5)] if guide is self._law else [(guide, 1e-2), (self._law, 4e-3)]:
            found = self._solve(law, rows, goal, found, miss, tolerance)
        time[rows] = found
        return time

    @cached_property
    def mean(self) -> Floats:
        return self._moment(self._law.mean, 1)

    @property
    def std(self) -> Floats:
        mean = np.where(np.isfinite(self.mean), self.mean, 0)
        return np.sqrt(np.maximum(self._moment(self._law.second_moment, 2) - mean**2, 0))

    @property
    def abandonment(self) -> Floats:
        return np.minimum(self.mean / self._patience, 1) if self._impatient else 0 * self._unit

    def _solve(
        self, law: Law, rows: Ints, goal: Floats, guess: Floats, miss: Miss, tolerance: float
    ) -> Floats:
        return time_to_fall(lambda some, t: self._falling(law, rows[some], t, miss), goal, guess, tolerance)

    def _moment(self, given_a_wait: Callable[[Rows], Floats], order: int) -> Floats:
        # Whoever is stranded waits out their patience, whose first two moments are these.
        moment = np.where(self.wait_probability > 0, order * self._patience**order, 0.0)
        served = np.flatnonzero((self._stranded == 0) & (self.wait_probability > 0))
        if len(served):
            scale = self.wait_probability[served] * self._unit[served] ** order
            moment[served] = scale * given_a_wait(self._rows.take(served))
        return moment

    def _curve(self, law: Law, rows: Ints, time: Floats) -> Floats:
        delay = self.wait_probability[rows]
        served = (self._stranded[rows] < 1) & (delay > 0)
        if served.all():
            return self._given_a_wait(law, rows, time) * delay
        staying = np.exp(-time / self._patience[rows])
        curve = np.array([staying, np.zeros_like(time), 1 - staying])
        curve[:, served] = self._given_a_wait(law, rows[served], time[served])
        return curve * delay

    def _given_a_wait(self, law: Law, rows: Ints, time: Floats) -> Floats:
        if not len(rows):
            return np.empty((3, 0))
        unit = self._unit[rows]
        waiting, density, gone = law.curve(self._rows.take(rows), time / unit)
        return np.array([waiting, density / unit, gone])

    def _clock(self, rows: Ints, time: Floats) -> tuple[Floats, Floats | float]:
        return (
            unequal.clock(time, self._bend[rows], self._bend_time[rows]) if self._bend.any() else (time, 1.0)
        )

    def _falling(self, law: Law, rows: Ints, time: Floats, miss: Miss) -> tuple[Floats, Floats]:
        time, speed = self._clock(rows, time)
        share, slope = self._falling_unbent(law, rows, time, miss)
        return share, slope * speed

    def _falling_unbent(self, law: Law, rows: Ints, time: Floats, miss: Miss) -> tuple[Floats, Floats]:
        waiting, density, gone = self._curve(law, rows, time)
        if miss == "unanswered":
            return np.minimum(waiting + gone, 1), density
        leaving = waiting / self._patience[rows]
        if miss == "waiting":
            return waiting, density + leaving
        # Where nearly everyone has given up, rounding must not pass for service.
        answered = np.maximum(1 - waiting - gone, 0)
        share = np.where(answered > 1e-9, waiting / np.maximum(waiting + answered, 1e-9), 1.0)
        return share, (density + leaving * (1 - share)) / np.maximum(1 - gone, 1e-9)


def _equal_rate_form(system: System, tagged: Ints, patience: OnePatience) -> StandIn:
    """The chance of a wait, and the one fast server that the pool is while all its servers are busy."""
    servers, load = np.maximum(system.servers, 1), system.load
    busy = load / servers
    if system.patience is not None:
        delay = erlang_a(system.servers, load, patience.overall / system.mean_handle_time)
    elif system.arrival_cv == 1:
        delay = erlang_c_from(system.servers, load, system.blocking_at_load)
    else:
        from queueing.gmc import gamma_arrivals

        delay, stable = np.ones_like(load), load < system.servers
        delay[stable], busy[stable] = gamma_arrivals(servers[stable], load[stable], system.arrival_cv)
    unit = system.mean_handle_time / servers
    loads = system.shares * busy[:, None] * patience.load_factors
    form = StandIn(delay * (load > 0), loads, unit, np.zeros_like(unit), unit.copy())
    approximate = np.flatnonzero(~system.shares_handle_time & (system.servers > 0))
    if len(approximate):
        averaged = StandIn(*(part[approximate] for part in form))
        patience = OnePatience(*(part[approximate] for part in patience))
        corrected = unequal.stand_in(system.take(approximate), tagged[approximate], averaged, patience)
        for whole, part in zip(form, corrected, strict=True):
            whole[approximate] = part
    # Rounding in the classes' shares must not make a full load look stable.
    form.loads[load == system.servers] *= 1 + 1e-14
    return form
