"""The fewest extra servers that bring some figures up to their targets, where intervals affect one another.

Enough servers in an interval always repair it, so extra ones go there. Only when it is at the limit do they
go to the intervals just before, where they shorten the queue that it inherits. A period's go one by one to
the intervals where they should help most. Intervals are repaired first and then ever longer periods, and
all those of one kind are searched at once, so that one trial serves them all.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from planner.core.problem import Problem
from planner.core.service import ROUNDING, Service
from planner.core.timeline import PERIODS, Period
from queueing.arrays import Bools, Floats, Ints

# The service of a problem at some servers and weights. The last argument scales the work of an estimate.
Trial = Callable[[Problem, Floats, Floats, float], Service]
# For intervals (None) and kinds of period: the targets to repair, marked in each interval that they cover.
Shortfalls = Mapping[Period | None, Bools]

_REACH = 2
_ROUGH, _FINEST = 0.25, 2.0
_MOST_PASSES = 3
# A pool is taken to be empty after a lull of this many times its longest handle time and mean wait.
_LULL = 20


@dataclass(frozen=True)
class Addition:
    """`servers` more in the interval `row`, for the target in `column` of the interval `helps`, or of that
    interval's `period`. `before` is the figure that called for them."""

    row: int
    servers: int
    helps: int
    period: Period | None
    column: int
    before: float


def figures_over(service: Service, period: Period | None) -> Floats:
    """For each interval and target, the interval's own figure or that of its period."""
    if period is None:
        return service.achieved
    totals = service.totals(period)
    return totals.achieved[totals.periods.index]


def margins_over(service: Service, period: Period | None) -> Floats:
    """By how much those figures beat what is asked of them; NaN where nothing is."""
    figures = figures_over(service, period)
    if period is None:
        return np.where(service.problem.applies, service.problem.margins(figures), np.nan)
    margins = np.full(figures.shape, np.nan)
    for column, (_, target) in enumerate(service.problem.targets):
        if target.period == period:
            margins[:, column] = target.margin(figures[:, column])
    return margins


def repair(found: Service, short: Shortfalls, trial: Trial, alone: bool = False) -> list[Addition]:
    """The additions to `found`'s headcount. `alone` says that no queue is carried over."""
    servers, additions = found.servers.copy(), []
    for period in (None, *PERIODS):
        if period not in short or not (marked := short[period] & found.problem.applies).any():
            continue
        rows = np.flatnonzero(marked.any(axis=1)) if alone and period is None else _window(found, marked)
        problem, staffed = found.problem.take(rows), servers[rows]
        places = _by_period(found, rows, staffed, marked, period) if period else _own(problem, staffed, alone)
        # Less to play leaves time to play it more often.
        fine = min(found.demand.volume.sum() / problem.demand.volume.sum(), _FINEST)
        search = _Search(partial(trial, problem), staffed, found.weights[rows], period, marked[rows], places)
        added, helps = search.run(fine)
        margins, before = np.nan_to_num(margins_over(found, period)), figures_over(found, period)
        for row, helped, more in zip(
            *(part[added > 0].tolist() for part in (rows, rows[helps], added)), strict=True
        ):
            column = int(np.where(short[period][helped], margins[helped], np.inf).argmin())
            additions.append(Addition(row, int(more), helped, period, column, float(before[helped, column])))
        servers[rows] += added
    return additions


def _window(found: Service, marked: Bools) -> Ints:
    """The intervals that bear on those marked: out to a long lull on each side."""
    demand, wanted = found.demand, marked.any(axis=1)
    busy = np.flatnonzero(demand.volume.any(axis=1))
    lulls = np.diff(demand.timeline.elapsed[busy]) - demand.timeline.length
    longest = np.where(demand.volume > 0, demand.aht + np.nan_to_num(found.mean_wait, posinf=np.inf), 0)
    opens = np.zeros(len(demand), dtype=bool)
    opens[busy[1:]] = lulls > _LULL * longest.max(axis=1)[busy[:-1]]
    return np.flatnonzero(np.isin(opening := opens.cumsum(), opening[wanted]))


@dataclass(frozen=True, eq=False)
class _Places:
    """Where servers go. A row for each interval or period, whose entries are filled in order.

    An entry is an interval (`rows`), the servers that it takes (`room`), and those that earlier entries of
    the row put in the same interval (`base`). `group` gives each interval's row here, and `sure` the servers
    of each row that are worth having even if they fall short of a repair.
    """

    group: Ints
    rows: Ints
    room: Floats
    base: Floats
    sure: Floats


def _room(problem: Problem, servers: Floats) -> Floats:
    cap = problem.settings.max_servers
    return np.maximum((np.inf if cap is None else cap) - servers, 0)


def _own(problem: Problem, servers: Floats, alone: bool) -> _Places:
    """Each interval itself, and then the open intervals that lead up to it."""
    own, timeline = np.arange(len(problem)), problem.demand.timeline
    back = np.arange(1 if alone or problem.settings.max_servers is None else _REACH + 1)
    rows = np.maximum(own[:, None] - back, 0)
    adjoins = np.abs(timeline.elapsed[:, None] - timeline.elapsed[rows] - back * timeline.length) < 1
    usable = np.logical_and.accumulate(adjoins & ((servers[rows] > 0) | (back == 0)), axis=1)
    room = np.where(usable, _room(problem, servers)[rows], 0)
    return _Places(own, rows, room, np.zeros(rows.shape), room[:, 0])


def _by_period(found: Service, window: Ints, servers: Floats, marked: Bools, period: Period) -> _Places:
    """A period's intervals, by what one more server would gain. This only orders them, so it can be rough:
    by square-root staffing, what an interval loses falls about e-fold with every √load servers."""
    problem = found.problem.take(window)
    periods, lost = problem.demand.timeline.periods(period), np.zeros(len(window))
    for column, (_, target) in enumerate(problem.targets):
        counted = (found.counted * marked)[window, column]
        share = counted / np.maximum(periods.sum(counted), ROUNDING)[periods.index]
        loss = (found.achieved[window, column] - target.ideal) / (target.limit - target.ideal)
        lost += share * np.nan_to_num(loss, posinf=1 / ROUNDING)
    stride = np.sqrt(1 + problem.load / problem.settings.concurrency)[:, None]
    steps = np.arange(int(3 * stride.max()) + 4)
    gain = lost[:, None] * np.exp(-steps / stride) / stride * (steps < _room(problem, servers)[:, None])
    shape = len(periods), np.bincount(periods.index).max() * len(steps)
    rows, room, base = np.zeros(shape, dtype=np.int64), np.zeros(shape), np.zeros(shape)
    for index in range(len(periods)):
        own = np.flatnonzero(periods.index == index)
        order = np.argsort(-gain[own], axis=None, kind="stable")[: np.count_nonzero(gain[own])]
        entries = index, slice(len(order))
        rows[entries], base[entries], room[entries] = own[order // len(steps)], order % len(steps), 1
    return _Places(periods.index, rows, room, base, np.zeros(len(periods)))


class _Search:
    """`extra` has an entry for each interval or period: its servers, wherever they end up."""

    def __init__(
        self,
        trial: Callable[[Floats, Floats, float], Service],
        servers: Floats,
        weights: Floats,
        period: Period | None,
        marked: Bools,
        places: _Places,
    ) -> None:
        self.trial, self.servers, self.weights = trial, servers, weights
        self.period, self.marked, self.places = period, marked, places
        self.most = np.where(self._any(marked), places.room.sum(axis=1), 0)
        self._tried: dict[tuple[bytes, float], Bools] = {}

    def run(self, fine: float) -> tuple[Floats, Ints]:
        """The servers to add in each interval, and an interval of what they are there for."""
        extra = np.zeros(len(self.most))
        if self.most.any():
            extra = self._top_up(self._least(extra, self.most > 0, _ROUGH * fine), fine)
            extra = self._top_up(self._trim(extra, fine), fine)
        return self._placed(extra)

    def _top_up(self, extra: Floats, scale: float) -> Floats:
        """Raise whatever still falls short, and give up what cannot be repaired."""
        for _ in range(_MOST_PASSES):
            if (failing := ~self._passes(extra, scale) & (extra < self.most)).any():
                extra = self._least(extra, failing, scale)
        hopeless = ~self._passes(extra, scale) & (extra >= self.most)
        self.most = np.where(hopeless, np.minimum(self.most, self.places.sure), self.most)
        return np.minimum(extra, self.most)

    def _trim(self, extra: Floats, scale: float) -> Floats:
        """Take back what a neighbour's repair has made needless. Neighbours take turns, as they interact."""
        for parity in (0, 1):
            moving = (np.arange(len(extra)) % 2 == parity) & (extra > 0) & self._passes(extra, scale)
            extra = self._bracket(np.full(len(extra), np.nan), extra, extra, moving, scale)
        return extra

    def _least(self, failing: Floats, moving: Bools, scale: float) -> Floats:
        return self._bracket(failing, np.full(len(failing), np.nan), failing, moving, scale)

    def _bracket(self, failed: Floats, passed: Floats, extra: Floats, moving: Bools, scale: float) -> Floats:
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
            good = self._passes(probe, scale)
            passed = np.where(unsettled & good, probe, passed)
            failed = np.where(unsettled & ~good, probe, failed)
            stride *= 2

    def _passes(self, extra: Floats, scale: float) -> Bools:
        added = self._placed(extra)[0]
        if (key := (added.tobytes(), scale)) not in self._tried:
            service = self.trial(self.servers + added, self.weights, scale)
            margins = margins_over(service, self.period)
            # An interval that cannot be played at all has no figures, and is not met.
            failing = (margins < -ROUNDING) | (np.isnan(margins) & ~service.met[:, None])
            self._tried[key] = ~self._any(failing & self.marked)
        return self._tried[key]

    def _any(self, cells: Bools) -> Bools:
        return np.bincount(self.places.group, cells.any(axis=1), len(self.places.rows)) > 0

    def _placed(self, extra: Floats) -> tuple[Floats, Ints]:
        """Two that want servers in the same interval share them."""
        places = self.places
        earlier = np.column_stack([np.zeros(len(extra)), places.room[:, :-1].cumsum(axis=1)])
        share = np.clip(extra[:, None] - earlier, 0, places.room)
        groups, entries = np.nonzero(share)
        rows, level = places.rows[groups, entries], (places.base + share)[groups, entries]
        added, helps = np.zeros(len(self.servers)), np.arange(len(self.servers))
        np.maximum.at(added, rows, level)
        if self.period is None:
            helps[rows[level == added[rows]]] = groups[level == added[rows]]
        return added, helps
