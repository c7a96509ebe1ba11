"""The service that really was given, from a log's contacts or from a table's own figures."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from planner.core.contacts import Contacts
from planner.core.problem import Problem
from planner.core.service import Service
from queueing.arrays import Bools, Floats

# A figure for each interval and class, and the contacts that it is a mean over.
Observation = tuple[Floats, Floats]
Actuals = Contacts | Mapping[str, Floats]


def observed_service(problem: Problem, servers: Floats, weights: Floats, actuals: Actuals) -> Service:
    """Figures are NaN where the actuals do not show them, and where the problem has no volume."""
    measures = _Logged(problem, actuals) if isinstance(actuals, Contacts) else _Reported(problem, actuals)
    achieved, counted = np.full(problem.applies.shape, np.nan), np.zeros(problem.applies.shape)
    for column, (index, target) in enumerate(problem.targets):
        figures, contacts = target.measure(measures, target.within)
        known = problem.applies[:, column] & ~np.isnan(figures[:, index])
        achieved[known, column], counted[known, column] = figures[known, index], contacts[known, index]
    abandoned = measures.abandonment()[0]
    work = (problem.demand.volume * (1 - np.nan_to_num(abandoned)) * problem.demand.aht).sum(axis=1)
    capacity = problem.capacity(servers) * problem.demand.timeline.length
    return Service.judged(
        problem,
        servers,
        weights,
        achieved=achieved,
        counted=counted,
        mean_wait=measures.mean_wait()[0],
        abandoned=abandoned,
        occupancy=work / np.where(capacity > 0, capacity, np.inf),
    )


@dataclass(frozen=True, eq=False)
class _Logged:
    """A contact counts in the interval in which it arrived."""

    problem: Problem
    contacts: Contacts

    def service_level(self, within: Any) -> Observation:
        contacts, in_time = self.contacts, self.contacts.wait <= within
        left_out = contacts.abandoned & in_time & self.problem.settings.exclude_short_abandons
        untimed = contacts.answered & np.isnan(contacts.wait)
        if not (contacts.answered & ~untimed).any() and untimed.any():
            left_out = np.ones_like(untimed)
        return self._mean(contacts.answered & in_time, ~left_out & ~untimed)

    def mean_wait(self) -> Observation:
        return self._mean(self.contacts.wait, ~np.isnan(self.contacts.wait))

    def abandonment(self) -> Observation:
        return self._mean(self.contacts.abandoned, np.ones_like(self.contacts.abandoned))

    def _mean(self, values: Floats | Bools, among: Bools) -> Observation:
        shape = self.problem.demand.volume.shape
        counted = self.contacts.sum(among, shape)
        return self.contacts.sum(values * among, shape) / np.where(counted > 0, counted, np.nan), counted


@dataclass(frozen=True, eq=False)
class _Reported:
    """A table has one service level, at its stated threshold or else that of its class's first target."""

    problem: Problem
    figures: Mapping[str, Floats]

    def service_level(self, within: Any) -> Observation:
        first = {index: t.within for index, t in reversed(self.problem.targets) if t.percentile}
        levels, volume = self._given("service_level")
        fits = [self.figures.get("within", first.get(index)) == within for index in range(volume.shape[1])]
        return np.where(fits, levels, np.nan), volume

    def mean_wait(self) -> Observation:
        return self._given("mean_wait")

    def abandonment(self) -> Observation:
        return self._given("abandoned")

    def _given(self, name: str) -> Observation:
        volume = self.problem.demand.volume
        return self.figures.get(name, np.full(volume.shape, np.nan)), volume
