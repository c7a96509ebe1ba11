"""Changes to a headcount whose queues carry over, and the trials that judge them.

Changes that lie apart are tried together in one replay, and those to blame for a miss are taken back.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from planner.core.promises import Promises
from planner.core.service import Service
from planner.evaluators.carried import CarriedEvaluator
from queueing.arrays import Bools, Floats, Ints

if TYPE_CHECKING:
    from queueing.carry_over.horizon import Course

# Where a move takes a server from, or gives it to, if not an interval.
NOWHERE = -1
# By how much a miss that cannot be repaired may grow, and the least fall in cost that is a gain.
_WORSE, _GAIN = 1e-3, 1e-3
# Even a short wait depends on the servers of so many intervals before it.
NEARBY = 2
# Improvement stops after the work that one play may take, and so many times the least that it takes.
_PLAYS = 100
# Strides double every third round, so these could add some hundred thousand servers to an interval.
_MOST_REPAIRS = 50


@dataclass(frozen=True, eq=False)
class Trial:
    """`slack` is each interval's worst margin, and `short` marks those in a period that misses a target."""

    course: "Course"
    service: Service
    slack: Floats
    short: Bools

    @property
    def servers(self) -> Floats:
        return self.service.servers

    @property
    def costs(self) -> Floats:
        """In server-intervals, overtime included."""
        return self.servers + self.service.overtime / self.service.demand.timeline.length

    @property
    def cost(self) -> float:
        return float(self.costs.sum())

    @property
    def roughness(self) -> Floats:
        """The square of the step up or down into each interval."""
        return np.square(np.diff(self.servers, prepend=self.servers[0])) * self.follows

    @property
    def follows(self) -> Bools:
        """The intervals that follow another with no closing between them."""
        return np.append(False, ~self.course.closes[:-1] & (self.servers[1:] + self.servers[:-1] > 0))

    @property
    def span(self) -> Ints:
        """For each interval, how far off the servers are that can take its work."""
        return np.maximum(self.course.reach - np.arange(len(self.slack)), NEARBY)


class Moves:
    """Headcounts stay from `fewest` to `most`. Once `settle`d, misses that are left may stay but not grow."""

    def __init__(self, evaluator: CarriedEvaluator, fewest: Floats, most: float) -> None:
        self.evaluator, self.problem, self.fewest, self.most = evaluator, evaluator.problem, fewest, most
        self._promises = Promises(self.problem)
        self._least_slack, self._lost = np.zeros(len(fewest)), np.zeros(len(fewest), dtype=bool)
        # Roughly the part of a server that each interval's own arrivals could spare, when last probed.
        self.spare = np.ones(len(fewest))

    def judge(self, course: "Course", periods: bool = True) -> Trial:
        service = self.evaluator.judged(course)
        # No backlog may be left for closing time: at most one contact a server.
        room = (service.servers - course.queue) / np.maximum(service.servers, 1)
        slack = np.minimum(self.evaluator.margins(service).min(axis=1), np.where(course.closes, room, 1))
        short = np.zeros(len(slack), dtype=bool)
        if periods and self.problem.has_periods:
            short[:] = (self._promises.margins(service.achieved, service.counted) < 0).any(axis=1)
        return Trial(course, service, slack, short)

    def replay(self, servers: Floats, *likes: Trial) -> Trial:
        like = min(likes, key=lambda trial: np.count_nonzero(trial.servers != servers))
        return self.judge(self.evaluator.replay(servers, like.course))

    def holds(self, trial: Trial) -> bool:
        return not (trial.slack < self._least_slack).any() and not (trial.short & ~self._lost).any()

    def settle(self, trial: Trial) -> None:
        self._least_slack, self._lost = np.where(trial.slack < 0, trial.slack - _WORSE, 0), trial.short
        self.fewest = np.where((trial.slack < 0) | trial.short, trial.servers, self.fewest)

    def has_time(self, trial: Trial) -> bool:
        horizon = trial.course.horizon
        return horizon.spent < horizon.budget + _PLAYS * horizon.effort

    def repair(self, trial: Trial, cap: float, ceiling: float = np.inf) -> Trial:
        """Add servers up to `cap` until it holds, no place is left for them, or its cost passes `ceiling`."""
        for attempt in range(_MOST_REPAIRS):
            stride, servers = 2 ** max(attempt // 3 - 1, 0), trial.servers
            if len(missed := np.flatnonzero(trial.slack < self._least_slack)):
                rows = self._helpers(trial, missed, cap)
            if not (len(missed) and len(rows)):
                rows = np.flatnonzero(trial.short & ~self._lost & (servers < cap))
                best = np.argsort(-self._probe(trial, rows, 1)[1], kind="stable")
                rows, stride = rows[best[: stride * (1 + len(rows) // 30)]], 1 + stride // 30
            if not len(rows) or trial.cost > ceiling:
                break
            more = np.minimum(servers + stride * np.isin(np.arange(len(servers)), rows), cap)
            trial = self.replay(more, trial)
        return trial

    def descend(self, trial: Trial, awake: Bools, stride: int = 1) -> Trial:
        """Take servers from the intervals `awake`. No removal helps another, so one that fails is dropped."""
        rows = np.flatnonzero(awake)
        while len(rows := rows[trial.servers[rows] - stride >= self.fewest[rows]]) and self.has_time(trial):
            slack, effect = self._probe(trial, rows, -stride)
            self.spare[rows] = trial.slack[rows] / np.maximum(trial.slack[rows] - slack, 1e-9)
            order = np.argsort(effect if self.problem.has_periods else -slack, kind="stable")
            rows = rows[order][slack[order] >= 0]
            trial, failed = self.attempt(trial, rows, np.full(len(rows), NOWHERE), stride=stride)
            rows = rows[~failed]
        return trial

    def attempt(
        self,
        trial: Trial,
        takes: Ints,
        gives: Ints,
        smoothing: float = 0.0,
        stride: int = 1,
        gain: float = _GAIN,
    ) -> tuple[Trial, Bools]:
        """Make those moves that lie apart, hold and gain; the first are preferred. Also says which failed.

        A move must lower the cost, plus `smoothing` × roughness, by `gain`.
        """
        firsts = np.where(
            np.minimum(takes, gives) == NOWHERE, np.maximum(takes, gives), np.minimum(takes, gives)
        )
        live = _apart(firsts, np.maximum(takes, gives), len(trial.slack))
        failed, tried, misses = np.zeros(len(takes), dtype=bool), trial, 0
        while len(moves := np.flatnonzero(live)):
            moves = moves[np.argsort(firsts[moves])]
            servers = np.append(trial.servers, 0)
            servers[takes[moves]] -= stride
            servers[gives[moves]] += stride
            tried = self.replay(servers[:-1], trial, tried)
            missed, short = np.flatnonzero(tried.slack < self._least_slack), tried.short & ~self._lost
            if not len(missed) and len(within := np.sort(moves[short[firsts[moves]]])):
                blamed = within[len(within) // 2 :]
            elif len(missed := missed if len(missed) else np.flatnonzero(short)):
                places = _nearest(firsts[moves], missed, tried.course.reach[missed])
                blamed = moves[places]
                # A miss that lasts has many causes. Those before the nearest may be tried again later.
                for place in np.unique(places).tolist():
                    live[moves[max(place + 1 - 2 ** max(misses - 1, 0), 0) : place]] = False
                misses += 1
            else:
                change = tried.costs - trial.costs + smoothing * (tried.roughness - trial.roughness)
                blamed = moves[np.add.reduceat(change, firsts[moves]) > -gain]
                if not len(blamed):
                    return tried, failed
            live[blamed], failed[blamed] = False, True
        return trial, failed

    def _probe(self, trial: Trial, rows: Ints, change: int) -> tuple[Floats, Floats]:
        """If each of `rows` alone changed: its slack, and the contacts' worth that its periods would move."""
        servers = trial.servers + change * np.isin(np.arange(len(trial.slack)), rows)
        probed = self.judge(self.evaluator.probe(trial.course, rows, servers), periods=False)
        scales = [bool(target.period) / max(target.limit, 1) for _, target in self.problem.targets]
        after, before = (np.minimum(own.service.achieved[rows], 1e9) for own in (probed, trial))
        return probed.slack[rows], (np.abs(after - before) * trial.service.counted[rows]) @ np.array(scales)

    def _helpers(self, trial: Trial, missed: Ints, cap: float) -> Ints:
        """For each interval that misses, the nearest with room for a server that could help it."""
        free, span, opened = (
            np.flatnonzero(trial.servers < cap),
            trial.span[missed],
            np.cumsum(~trial.follows),
        )
        if not len(free):
            return free
        rows = free[_nearest(free, missed, trial.course.reach[missed])]
        earlier = (rows >= missed - np.maximum(2 * span, trial.span[rows])) & (opened[rows] == opened[missed])
        return rows[np.where(rows < missed, earlier, rows <= trial.course.reach[missed])]


def _apart(firsts: Ints, lasts: Ints, intervals: int) -> Bools:
    """The first moves that leave an unchanged interval between them."""
    taken, chosen = np.zeros(intervals + 1, dtype=bool), np.zeros(len(firsts), dtype=bool)
    for move, (first, last) in enumerate(zip(firsts.tolist(), lasts.tolist(), strict=True)):
        if not taken[first : last + 2].any():
            taken[first : last + 2] = chosen[move] = True
    return chosen


def _nearest(rising: Ints, rows: Ints, reach: Ints) -> Ints:
    """For each row, the place in `rising` that is nearest among those up to its reach; the earlier of two."""
    before = np.maximum(np.searchsorted(rising, rows, side="right") - 1, 0)
    after = np.minimum(before + 1, len(rising) - 1)
    return np.where((rising[after] <= reach) & (rising[after] - rows < rows - rising[before]), after, before)
