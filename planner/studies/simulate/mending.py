"""The fewest extra servers that bring some simulated figures up to their targets.

Enough servers in an interval always mend it, so extra ones go there. Only when it is at the limit do they
go to the intervals just before, where they shorten the queue that it inherits. Every trial meets the same
contacts, so that a difference between two is due to the servers and not to luck. All intervals are searched
at once, by a generator that yields a trial and is sent its counts, so that pools can share the workers.
"""

from collections.abc import Generator, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from planner.parallel.execution import Execution
from planner.studies.simulate.effort import run_stages
from planner.studies.simulate.stage import Counts, Stage
from queueing.arrays import Bools, Floats, Ints

Found = TypeVar("Found")
# Yields a stage and the share of its replications to run.
Trials = Generator[tuple[Stage, float], Counts, Found]

_REACH = 2
_ROUGH = 0.25
_MOST_PASSES = 3


@dataclass(frozen=True, eq=False)
class Mend:
    """`added` has the extra servers in each interval, and `helps` the interval that they are there for."""

    added: Floats
    helps: Ints


def mend_pools(
    stages: Sequence[Stage], short: Sequence[Bools], stream: int, execution: Execution
) -> list[Mend]:
    """Mend the targets marked `short` in each pool, on the random numbers of `stream`."""
    searches = [_Search(stage, cells).run() for stage, cells in zip(stages, short, strict=True)]
    mends: dict[int, Mend] = {}
    replies: dict[int, Counts | None] = dict.fromkeys(range(len(searches)))
    rounds = 0
    while replies:
        trials = {}
        for index, reply in replies.items():
            try:
                trials[index] = next(searches[index]) if reply is None else searches[index].send(reply)
            except StopIteration as done:
                mends[index] = done.value
        replies, rounds = {}, rounds + 1
        for effort in {effort for _, effort in trials.values()}:
            asked = {index: stage for index, (stage, own) in trials.items() if own == effort}
            counts = run_stages([*asked.values()], stream, execution, f"Mending, trial {rounds}", effort)
            replies |= zip(asked, counts, strict=True)
    return [mends[index] for index in range(len(searches))]


class _Search:
    """`extra` has an entry for each interval to mend: its servers, wherever they end up."""

    def __init__(self, stage: Stage, short: Bools) -> None:
        self.stage = stage
        self.rows = np.flatnonzero(short.any(axis=1))
        self.short = short[self.rows]
        self.places, self.room = _room(stage, self.rows)
        self.most = self.room.sum(axis=1)
        self._tried: dict[tuple[bytes, float], Bools] = {}

    def run(self) -> Trials[Mend]:
        extra, everyone = np.zeros(len(self.rows)), self.most > 0
        if everyone.any():
            extra = yield from self._least(extra, everyone, _ROUGH)
            extra = yield from self._top_up(extra)
            extra = yield from self._trim(extra)
            extra = yield from self._top_up(extra)
        return self._placed(extra)

    def _top_up(self, extra: Floats) -> Trials[Floats]:
        """Raise whatever falls short over all the replications."""
        for _ in range(_MOST_PASSES):
            failing = ~(yield from self._passes(extra, 1.0)) & (extra < self.most)
            if not failing.any():
                break
            extra = yield from self._least(extra, failing, 1.0)
        # Servers in other intervals are not worth having unless they do mend it.
        passing = yield from self._passes(extra, 1.0)
        self.most = np.where(passing | (extra < self.most), self.most, self.room[:, 0])
        return np.minimum(extra, self.most)

    def _trim(self, extra: Floats) -> Trials[Floats]:
        """Take back what mending a neighbour has made needless. Neighbours take turns, as they interact."""
        for parity in (0, 1):
            moving = (self.rows % 2 == parity) & (extra > 0) & (yield from self._passes(extra, 1.0))
            extra = yield from self._bracket(np.full(len(extra), np.nan), extra, extra, moving, 1.0)
        return extra

    def _least(self, failing: Floats, moving: Bools, effort: float) -> Trials[Floats]:
        return (yield from self._bracket(failing, np.full(len(failing), np.nan), failing, moving, effort))

    def _bracket(
        self, failed: Floats, passed: Floats, extra: Floats, moving: Bools, effort: float
    ) -> Trials[Floats]:
        """Stride out from the known end until the other is found, then halve. NaN is an end not yet known."""
        stride = 1.0
        while True:
            unsettled = moving & ~(passed - failed <= 1) & ~(failed >= self.most) & ~(passed <= 0)
            settled = np.where(moving, np.where(np.isnan(passed), self.most, passed), extra)
            if not unsettled.any():
                return settled
            probe = np.select(
                [np.isnan(passed), np.isnan(failed)],
                [failed + stride, passed - stride],
                np.floor((failed + passed) / 2),
            )
            probe = np.where(unsettled, np.clip(probe, 0, self.most), settled)
            good = yield from self._passes(probe, effort)
            passed = np.where(unsettled & good, probe, passed)
            failed = np.where(unsettled & ~good, probe, failed)
            stride *= 2

    def _passes(self, extra: Floats, effort: float) -> Trials[Bools]:
        stage, added = self.stage, self._placed(extra).added
        key = added.tobytes(), effort
        if key not in self._tried:
            trial = replace(stage, servers=stage.servers + added)
            # Steady states do not affect one another, so the rest need not be run.
            counts = yield trial.take(self.rows) if stage.options.steady else trial, effort
            value = counts.achieved.value[slice(-1) if stage.options.steady else self.rows]
            worse = np.where(stage.is_level, value < stage.limits, value > stage.limits)
            self._tried[key] = ~(worse & self.short).any(axis=1) & ~trial.skipped[self.rows]
        return self._tried[key]

    def _placed(self, extra: Floats) -> Mend:
        """Fill each interval's own room first. Two that want servers in the same interval share them."""
        added, helps = np.zeros(len(self.stage.demand)), np.arange(len(self.stage.demand))
        for back in range(self.places.shape[1]):
            share = np.minimum(extra, self.room[:, back])
            more = share > added[self.places[:, back]]
            added[self.places[more, back]], helps[self.places[more, back]] = share[more], self.rows[more]
            extra = extra - share
        return Mend(added, helps)


def _room(stage: Stage, rows: Ints) -> tuple[Ints, Floats]:
    """For each of `rows`, itself and the open intervals that lead up to it, and the servers each can take."""
    cap, timeline = stage.settings.max_servers, stage.demand.timeline
    if cap is None:
        return rows[:, None], np.full((len(rows), 1), np.inf)
    back = np.arange(1 if stage.options.steady else _REACH + 1)
    places = np.maximum(rows[:, None] - back, 0)
    adjoins = np.abs(timeline.elapsed[rows, None] - timeline.elapsed[places] - back * timeline.length) < 1
    usable = np.logical_and.accumulate(adjoins & ((stage.servers[places] > 0) | (back == 0)), axis=1)
    return places, np.maximum(cap - stage.servers[places], 0) * usable
