"""One replication in progress: its clock, lines, servers and sums."""

import numpy as np
from numpy.random import Generator, SeedSequence
from numpy.typing import ArrayLike

from queueing.arrays import Floats
from queueing.simulation import _codes
from queueing.simulation._draws import first_gap
from queueing.simulation._kernel import run_stretches
from queueing.simulation._lines import sweep
from queueing.simulation.system import DISTRIBUTIONS, RULES, System
from queueing.simulation.tally import Tally

Seed = int | SeedSequence | Generator

_FIRST_LINE_LENGTH = 1024


class Replication:
    """Starts empty at time zero, and sums into `rows` rows. `scheduled` is the rule for who leaves."""

    def __init__(
        self, system: System, thresholds: Floats, rows: int, seed: Seed, scheduled: bool = False
    ) -> None:
        classes = system.rates.shape[1]
        self.system, self.thresholds, self.scheduled = system, thresholds, scheduled
        # Drawn, not spawned: spawning changes a SeedSequence, so its second use would differ from its first.
        keys = np.random.default_rng(seed).integers(2**63, size=(2, 2))
        self.customers, self.router = (np.random.default_rng(key) for key in keys)
        self.lines = np.empty((classes, _FIRST_LINE_LENGTH, _codes.CUSTOMER_FIELDS))
        self.first, self.end = np.zeros(classes, np.int64), np.zeros(classes, np.int64)
        self.finishes = np.full(system.servers.max() + 1, np.inf)
        self.sums = np.zeros((rows, classes, _codes.WITHIN + 2 * thresholds.shape[1]))
        self.server_time = np.zeros((rows, 2))
        self.log: Floats | None = None
        self.on_duty, self.now, self.gap = 0, 0.0, first_gap(self.customers, system.arrival_cv)

    def run(self, intervals: ArrayLike, rows: ArrayLike, stops: ArrayLike, closed: ArrayLike = False) -> None:
        """Play some stretches of time: each an interval's conditions, summed into a row, until a stop.

        While closed, nobody arrives and the interval's servers are on overtime.
        """
        system = self.system
        demand = (
            system.rates,
            system.handle_times,
            system.handle_cv,
            system.patience,
            DISTRIBUTIONS[system.distribution],
            system.arrival_cv,
        )
        staff = (system.servers, self.scheduled, RULES[system.discipline].code, system.weights)
        tallies = (self.sums, self.thresholds, self.server_time)
        stretches = (
            np.array(intervals, np.int64, ndmin=1),
            np.array(rows, np.int64, ndmin=1),
            np.array(stops, np.float64, ndmin=1),
            np.array(closed, np.bool_, ndmin=1),
        )
        stretch = 0
        while True:
            state = (self.lines, self.first, self.end, self.finishes)
            progress = (stretch, self.on_duty, self.now, self.gap)
            stretch, self.on_duty, self.now, self.gap = run_stretches(
                self.customers, self.router, demand, staff, state, tallies, self.log, stretches, progress
            )
            if stretch == len(stretches[0]):
                return
            self._make_room()

    def rows_waiting(self) -> list[np.ndarray]:
        """For each class, the row of everyone who is waiting now."""
        self._sweep()
        return [self.lines[k, :end, _codes.INTERVAL].astype(np.int64) for k, end in enumerate(self.end)]

    def strand(self) -> None:
        """No server will come again: those who can give up do so in time, and the rest are unserved."""
        self.now = np.inf
        for k, rows in enumerate(self.rows_waiting()):
            np.add.at(self.sums[:, k, _codes.UNSERVED], rows, 1)

    def tally(self, rows: slice, duration: Floats) -> Tally:
        sums = self.sums[rows]
        answered_within, abandoned_within = np.split(sums[..., _codes.WITHIN :].astype(np.int64), 2, axis=-1)
        return Tally(
            offered=sums[..., _codes.OFFERED].astype(np.int64),
            answered=sums[..., _codes.ANSWERED].astype(np.int64),
            abandoned=sums[..., _codes.ABANDONED].astype(np.int64),
            unserved=sums[..., _codes.UNSERVED].astype(np.int64),
            waited=sums[..., _codes.WAITED].astype(np.int64),
            answered_wait=sums[..., _codes.ANSWERED_WAIT].copy(),
            abandoned_wait=sums[..., _codes.ABANDONED_WAIT].copy(),
            work=sums[..., _codes.WORK].copy(),
            answered_within=answered_within,
            abandoned_within=abandoned_within,
            busy=self.server_time[rows, 0],
            overtime=self.server_time[rows, 1],
            duration=duration,
        )

    def _sweep(self) -> None:
        sweep(self.lines, self.first, self.end, self.sums, self.thresholds, self.log, self.now)

    def _make_room(self) -> None:
        """The lines grow with the longest queue, never with the length of the run."""
        self._sweep()
        if 2 * self.end.max() > self.lines.shape[1]:
            self.lines = np.concatenate([self.lines, np.empty_like(self.lines)], axis=1)
