"""One pool, staffed and ready to simulate: the only place where the planner calls the simulator."""

import zlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.random import SeedSequence

from planner.core.names import name_key
from planner.core.problem import Problem
from planner.core.timeline import PERIODS, Period, Periods
from planner.evaluators.simulated.estimates import Ratios
from planner.evaluators.simulated.options import SimulationOptions, handle_cvs
from queueing.arrays import Bools, Floats, Ints
from queueing.simulation import System, Tally, play, steady, warm_up_time

# Contacts in the longest warm-up, beyond those that fill the servers. Near a full load none is long enough.
_LONGEST_WARM_UP = 500_000
_FILLS = 50
# Replications are summed together for speed, up to this many cells of a table at once.
_MOST_CELLS = 200_000

Fraction = tuple[Floats | Ints, Floats | Ints]


@dataclass(frozen=True, eq=False)
class Counts:
    """Sums over replications.

    Attributes:
        ratios: For intervals (None) and for each kind of period, with a row for each. The columns are the
            targets' figures, then each class's mean wait, then each class's abandonment.
        meeting: For each kind of period, the replications in which each period met each target.
        counted: The contacts that each target's figure is a mean over, in each interval.
        busy, overtime, unserved: Server-seconds, server-seconds and contacts, in each interval.
    """

    replications: int
    ratios: Mapping[Period | None, Ratios]
    meeting: Mapping[Period, Floats]
    counted: Floats
    busy: Floats
    overtime: Floats
    unserved: Floats

    def __add__(self, other: "Counts") -> "Counts":
        def added(one: Any, two: Any) -> Any:
            return {key: one[key] + two[key] for key in one} if isinstance(one, Mapping) else one + two

        return Counts(**{name: added(value, getattr(other, name)) for name, value in vars(self).items()})


@dataclass(frozen=True, eq=False)
class Run:
    """`contacts` is the least that one replication counts in each interval's steady state."""

    problem: Problem
    options: SimulationOptions
    servers: Floats
    weights: Floats
    contacts: float = 0.0

    @cached_property
    def system(self) -> System:
        demand, settings = self.problem.demand, self.problem.settings
        return System(
            demand.volume / demand.timeline.length,
            demand.aht,
            self.problem.capacity(self.servers),
            settings.discipline,
            self.weights,
            patience=settings.patience_of(demand.classes),
            distribution=self.options.distribution,
            handle_cv=handle_cvs(self.options, demand.classes),
            arrival_cv=settings.arrival_cv,
        )

    @cached_property
    def periods(self) -> dict[Period, Periods]:
        """The kinds that some target is over, and the whole horizon."""
        wanted = {"all", *(target.period for _, target in self.problem.targets)}
        return {kind: self.problem.demand.timeline.periods(kind) for kind in PERIODS if kind in wanted}

    @property
    def skipped(self) -> Bools:
        """The intervals of a steady run that have no steady state, or demand and nobody to serve it."""
        unstaffed = (self.servers == 0) & self.problem.demand.volume.any(axis=1)
        return (~self.system.has_steady_state | unstaffed) & self.options.steady

    def take(self, rows: Ints) -> "Run":
        problem = self.problem.take(rows)
        return replace(self, problem=problem, servers=self.servers[rows], weights=self.weights[rows])

    def warm_ups(self) -> tuple[Floats, Bools]:
        """The contacts that each interval takes to reach its steady state, and where that is cut short."""
        wanted = np.zeros(len(self.problem))
        for row in np.flatnonzero(self.system.has_steady_state & ~self.skipped):
            wanted[row] = warm_up_time(self.system, int(row)) * self.system.rates[row].sum()
        most = _LONGEST_WARM_UP + _FILLS * self.problem.demand.load
        return np.minimum(wanted, most), wanted > most

    def count(self, stream: int, replications: range) -> Counts:
        """Each `stream` has its own random numbers. Within one, every headcount meets the same contacts."""
        simulated = self._steady if self.options.steady else self._play
        parts = map(self._counts, simulated(stream, replications))
        return sum(parts, next(parts))

    def _seed(self, *key: int) -> SeedSequence:
        # By name, so that a pool's contacts do not depend on which pools are listed before it.
        pool = zlib.crc32(name_key(self.problem.demand.name or "").encode(errors="replace"))
        return SeedSequence(self.options.seed, spawn_key=(pool, *key))

    @cached_property
    def _thresholds(self) -> Floats:
        """The waits to count within: a row a class, in rising order, filled out with infinity."""
        problem = self.problem
        own = [np.unique(problem.within[problem.owner == index]) for index in range(self.weights.shape[1])]
        return np.array([[*row, *[np.inf] * (max(map(len, own)) - len(row))] for row in own])

    def _play(self, stream: int, replications: range) -> Iterator[Tally]:
        """Tallies with the replications on their second axis."""
        timeline, size = self.problem.demand.timeline, max(_MOST_CELLS // self.weights.size, 1)
        how: dict[str, Any] = {"starts": timeline.elapsed, "who_leaves": self.options.who_leaves}
        for first in range(0, len(replications), size):
            seeds = [self._seed(stream, number) for number in replications[first : first + size]]
            yield _stacked(
                [play(self.system, timeline.length, self._thresholds, seed=s, **how) for s in seeds], 1
            )

    def _steady(self, stream: int, replications: range) -> Iterator[Tally]:
        """Replications share a warm-up. Each is at least as long as it, so they are all but independent."""
        count, idle = len(replications), System(np.zeros(self.weights.shape[1]), 1.0, 1)
        tallies = [steady(idle, 1, self._thresholds, seed=0, batches=count)] * len(self.problem)
        warm_ups, _ = self.warm_ups()
        for row in np.flatnonzero(warm_ups).tolist():
            tallies[row] = steady(
                self.system,
                count * max(self.contacts, warm_ups[row]),
                self._thresholds,
                seed=self._seed(stream, replications.start, row),
                interval=row,
                batches=count,
                warm_up=warm_ups[row] / self.system.rates[row].sum(),
            )
        yield _stacked(tallies, 0)

    def _counts(self, tally: Tally) -> Counts:
        problem, targets = self.problem, [target for _, target in self.problem.targets]
        leaves_out = problem.settings.exclude_short_abandons
        classes = [_Measures(tally, k, self._thresholds, leaves_out) for k in range(self.weights.shape[1])]
        fractions = [target.measure(classes[index], target.within) for index, target in problem.targets]
        fractions += [own.mean_wait() for own in classes] + [own.abandonment() for own in classes]
        top, bottom = (np.stack(parts, axis=-1, dtype=float) for parts in zip(*fractions, strict=True))
        # A steady run lasts as long as it needs to, so it is scaled to one interval before any are added.
        scale = problem.demand.timeline.length / np.where(tally.duration > 0, tally.duration, np.inf)
        ratios: dict[Period | None, Ratios] = {None: Ratios.of(top, bottom)}
        top, bottom, meeting = top * scale[..., None], bottom * scale[..., None], {}
        for kind, periods in self.periods.items():
            tops, bottoms = periods.sum(top), periods.sum(bottom)
            ratios[kind], meeting[kind] = Ratios.of(tops, bottoms), np.zeros((len(periods), len(targets)))
            figures = tops / np.where(bottoms > 0, bottoms, np.nan)
            for column, target in enumerate(targets):
                # A period that happens to bring no contacts breaks no promise.
                meeting[kind][:, column] = (~(target.margin(figures[..., column]) < 0)).sum(axis=1)
        scale /= problem.settings.concurrency
        return Counts(
            replications=scale.shape[1],
            ratios=ratios,
            meeting=meeting,
            counted=bottom[..., : len(targets)].sum(axis=1),
            busy=(tally.busy * scale).sum(axis=1),
            overtime=(tally.overtime * scale).sum(axis=1),
            unserved=tally.unserved.sum(axis=(1, 2), dtype=float),
        )


@dataclass(frozen=True, eq=False)
class _Measures:
    """What targets may ask about one class, each as the top and bottom of a fraction."""

    tally: Tally
    index: int
    thresholds: Floats
    leaves_out_short_abandons: bool

    def service_level(self, within: float) -> Fraction:
        cell = (..., self.index, int(np.searchsorted(self.thresholds[self.index], within)))
        left_out = self.tally.abandoned_within[cell] if self.leaves_out_short_abandons else 0
        return self.tally.answered_within[cell], self.tally.offered[..., self.index] - left_out

    def mean_wait(self) -> Fraction:
        tally, cell = self.tally, (..., self.index)
        waits = tally.answered_wait[cell] + tally.abandoned_wait[cell]
        return np.where(tally.unserved[cell] > 0, np.inf, waits), tally.offered[cell]

    def abandonment(self) -> Fraction:
        return self.tally.abandoned[..., self.index], self.tally.offered[..., self.index]


def _stacked(tallies: list[Tally], axis: int) -> Tally:
    return Tally(**{name: np.stack([vars(own)[name] for own in tallies], axis) for name in vars(tallies[0])})
