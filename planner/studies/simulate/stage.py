"""One pool made ready to simulate: the only place where the planner calls the simulator."""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.random import SeedSequence

from planner.core.demand import PoolDemand
from planner.core.names import name_key
from planner.core.problem import Problem
from planner.core.settings import Settings
from planner.studies.simulate.estimates import Ratios
from planner.studies.simulate.options import SimulationOptions, handle_cvs
from queueing.arrays import Bools, Floats, Ints
from queueing.simulation import System, Tally, play, steady, warm_up_time

# Contacts in the longest warm-up, beyond those that fill the servers. Near a full load none is long enough.
_LONGEST_WARM_UP = 500_000
_FILLS = 50


@dataclass(frozen=True, eq=False)
class Counts:
    """Sums over replications. The ratios have a row an interval, and a last row for the whole horizon.

    `achieved` has a column a target, and `mean_wait` and `abandoned` one a class. `busy` and `overtime` are
    server-seconds, and `unserved` contacts, in each interval.
    """

    replications: int
    achieved: Ratios
    mean_wait: Ratios
    abandoned: Ratios
    busy: Floats
    overtime: Floats
    unserved: Floats

    def __add__(self, other: "Counts") -> "Counts":
        return Counts(**{name: value + getattr(other, name) for name, value in vars(self).items()})


@dataclass(frozen=True, eq=False)
class Stage:
    """`contacts` is the least that one replication counts in each interval's steady state."""

    demand: PoolDemand
    settings: Settings
    options: SimulationOptions
    servers: Floats
    weights: Floats
    contacts: float = 0.0

    @cached_property
    def problem(self) -> Problem:
        """For its targets and loads. None of its formulas enter a simulated figure."""
        return Problem(self.demand, self.settings)

    @cached_property
    def system(self) -> System:
        return System(
            self.demand.volume / self.demand.timeline.length,
            self.demand.aht,
            self.servers,
            self.settings.discipline,
            self.weights,
            patience=self.settings.patience,
            distribution=self.options.distribution,
            handle_cv=handle_cvs(self.options, self.demand.classes),
            arrival_cv=self.settings.arrival_cv,
        )

    @property
    def limits(self) -> Floats:
        """Each target's figure: a share, or the seconds of a mean wait."""
        return self.problem.limits

    @property
    def is_level(self) -> Bools:
        return np.array([target.direction > 0 for _, target in self.problem.targets], dtype=bool)

    @property
    def is_mean(self) -> Bools:
        return np.array([target.unit == "seconds" for _, target in self.problem.targets], dtype=bool)

    @property
    def tested(self) -> Bools:
        """Which targets hold in each interval and, in the last row, over the horizon."""
        return np.vstack([self.problem.applies, self.problem.applies.any(axis=0)])

    @property
    def skipped(self) -> Bools:
        """The intervals of a steady run that have no steady state, or demand and nobody to serve it."""
        unstaffed = (self.servers == 0) & self.demand.volume.any(axis=1)
        return (~self.system.has_steady_state | unstaffed) & self.options.steady

    def take(self, rows: Ints) -> "Stage":
        return replace(
            self, demand=self.demand.take(rows), servers=self.servers[rows], weights=self.weights[rows]
        )

    def chances(self, counts: Counts) -> Floats:
        """For each target, the chance of results as bad as these if it were only just met."""
        return counts.achieved.chance_of(self.limits, self.is_level, self.is_mean)

    def warm_ups(self) -> tuple[Floats, Bools]:
        """The contacts that each interval takes to reach its steady state, and where that is cut short."""
        wanted = np.zeros(len(self.demand))
        for row in np.flatnonzero(self.system.has_steady_state & ~self.skipped):
            wanted[row] = warm_up_time(self.system, int(row)) * self.system.rates[row].sum()
        most = _LONGEST_WARM_UP + _FILLS * self.demand.load
        return np.minimum(wanted, most), wanted > most

    def run(self, stream: int, replications: range) -> Counts:
        """Each `stream` has its own random numbers. Within one, every headcount meets the same contacts."""
        run = self._steady if self.options.steady else self._play
        each = (self._counts(tally) for tally in run(stream, replications))
        return sum(each, next(each))

    def _seed(self, *key: int) -> SeedSequence:
        # By name, so that a pool's contacts do not depend on which pools are listed before it.
        pool = zlib.crc32(name_key(self.demand.name or "").encode(errors="replace"))
        return SeedSequence(self.options.seed, spawn_key=(pool, *key))

    @cached_property
    def _thresholds(self) -> tuple[Floats, Ints]:
        """The distinct waits to count within, and which of them each target uses."""
        return np.unique(self.problem.within, return_inverse=True)

    def _play(self, stream: int, replications: range) -> Iterator[Tally]:
        timeline = self.demand.timeline
        for number in replications:
            seed = self._seed(stream, number)
            yield play(
                self.system,
                timeline.length,
                self._thresholds[0],
                seed=seed,
                starts=timeline.elapsed,
                who_leaves=self.options.who_leaves,
            )

    def _steady(self, stream: int, replications: range) -> Iterator[Tally]:
        """Replications share a warm-up. Each is at least as long as it, so they are all but independent."""
        count, thresholds = len(replications), self._thresholds[0]
        idle = System(np.zeros(len(self.demand.classes)), 1.0, 1)
        tallies = [steady(idle, 1, thresholds, seed=0, batches=count)] * len(self.demand)
        warm_ups, _ = self.warm_ups()
        for row in np.flatnonzero(warm_ups).tolist():
            tallies[row] = steady(
                self.system,
                count * max(self.contacts, warm_ups[row]),
                thresholds,
                seed=self._seed(stream, replications.start, row),
                interval=row,
                batches=count,
                warm_up=warm_ups[row] / self.system.rates[row].sum(),
            )
        parts = {name: np.stack([getattr(own, name) for own in tallies], axis=1) for name in vars(tallies[0])}
        return (Tally(**{name: part[batch] for name, part in parts.items()}) for batch in range(count))

    def _counts(self, tally: Tally) -> Counts:
        owner, column = self.problem.owner, self._thresholds[1]
        # A steady run lasts as long as it needs to, so it is scaled to one interval before any are added.
        scale = self.demand.timeline.length / np.where(tally.duration > 0, tally.duration, np.inf)

        def ratios(top: Floats | Ints, bottom: Floats | Ints) -> Ratios:
            return Ratios.of(
                *(np.vstack([part, (part * scale[:, None]).sum(axis=0)]) for part in (top, bottom))
            )

        waits = np.where(tally.unserved > 0, np.inf, tally.total_wait)
        other = np.where(self.is_mean, waits[:, owner], tally.abandoned[:, owner])
        left_out = tally.abandoned_within[:, owner, column] * self.is_level
        return Counts(
            replications=1,
            achieved=ratios(
                np.where(self.is_level, tally.answered_within[:, owner, column], other),
                tally.offered[:, owner] - left_out * self.settings.exclude_short_abandons,
            ),
            mean_wait=ratios(waits, tally.offered),
            abandoned=ratios(tally.abandoned, tally.offered),
            busy=tally.busy * scale,
            overtime=tally.overtime * scale,
            unserved=tally.unserved.sum(axis=1) * 1.0,
        )
