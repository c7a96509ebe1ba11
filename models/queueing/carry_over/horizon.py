"""One pool's intervals in order, played for any headcount. A search replays only what a change reaches."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from queueing.arrays import AccuracyError, Bools, Floats, Ints
from queueing.carry_over import _stretch
from queueing.carry_over._chains import BUDGET, IMPATIENCE, SHARE, TOO_LARGE
from queueing.carry_over._matched import Matched, doubted
from queueing.carry_over._stretch import ALL_BUSY, BUSY, LAST_QUEUE, OVERTIME, QUEUE, REACH, SERVING, TOTALS
from queueing.carry_over._timetable import FOREVER, timetable
from queueing.system import System
from queueing.waits import Miss

# Updates of one state's chance that a play may take, in all and for each interval: some seconds.
_BUDGET, _BUDGET_EACH = 1e10, 1e7
_NO_MEANS = np.empty(0)
# The rule of integration, the chance that is negligible, the error allowed the rule's coarser half, and the
# distance within which two laws are the same.
_FINE: tuple[Floats, float, float, float] = (_stretch.KRONROD, 1e-10, 1e-5, 1e-6)
_ROUGH: tuple[Floats, float, float, float] = (_stretch.SIMPSON, 1e-7, 2e-3, 1e-3)


@dataclass(frozen=True, eq=False)
class Questions:
    """Who misses each of `thresholds` among its class in `classes` and, if `means`, every mean wait.

    `thresholds` may have a row an interval. `rough` figures are quicker, and fit only to steer a search.
    """

    classes: Ints
    thresholds: Floats
    miss: Miss = "unanswered"
    means: bool = False
    rough: bool = False


@dataclass(frozen=True, eq=False)
class Course:
    """What a headcount gives. `missing` has a column a question, as has `counted`, the share of arrivals
    that it is a share of. `mean_wait` and `abandonment` have a column a class. `laws` and `totals` are
    for `Horizon`.
    """

    horizon: "Horizon"
    questions: Questions
    servers: Floats
    missing: Floats
    counted: Floats
    mean_wait: Floats
    laws: list[Floats]
    totals: Floats

    @property
    def abandonment(self) -> Floats:
        if self.horizon.traffic.patience is None:
            return np.zeros_like(self.mean_wait)
        return np.minimum(self.mean_wait / self.horizon.traffic.patience, 1)

    @property
    def wait_probability(self) -> Floats:
        return np.minimum(self.totals[:, ALL_BUSY], 1) * (self.horizon.traffic.load > 0)

    @property
    def occupancy(self) -> Floats:
        on_duty = np.maximum(self.servers, 1) * self.horizon.length
        return np.where(
            self.servers > 0, np.minimum(self.totals[:, BUSY] / on_duty, 1), self.wait_probability
        )

    @property
    def queue(self) -> Floats:
        """The mean number waiting at each interval's end."""
        return self.totals[:, LAST_QUEUE]

    @property
    def overtime(self) -> Floats:
        """Server time of those who leave as each interval starts, and of those who stay on after it."""
        return self.totals[:, OVERTIME]

    @property
    def closes(self) -> Bools:
        """The open intervals after which the pool closes."""
        horizon = self.horizon
        is_open = (self.servers > 0) | (horizon.traffic.load > 0)
        return is_open & ((horizon.table[horizon.firsts[1:] - 1, SHARE] == 0) | ~np.roll(is_open, -1))

    @property
    def reach(self) -> Ints:
        """For each interval, the last whose headcount its figures depend on."""
        return self.horizon.intervals[self.totals[:, REACH].astype(np.int64)]

    @property
    def untested(self) -> Bools:
        """Where matched loads may be more than 2.5 points out."""
        traffic, length = replace(self.horizon.traffic, servers=self.servers), self.horizon.length
        missing = self.missing * (traffic.arrival_rates[:, self.questions.classes] > 0)
        queue = self.totals[:, QUEUE] / np.maximum(self.totals[:, ALL_BUSY], 1e-12)
        change = self.queue - np.roll(self.queue * ~self.closes, 1)
        return self.horizon.matched & doubted(
            traffic, length, queue, change, self.questions.thresholds, missing
        )


class Horizon:
    """`traffic` has a row an interval, and its servers are ignored. `starts` leave no gaps by default."""

    def __init__(self, traffic: System, length: Floats | float, starts: ArrayLike | None = None) -> None:
        self.traffic, self.length = traffic, np.broadcast_to(length, len(traffic))
        arrivals = traffic.load > 0
        ranks = _ranks(traffic)
        self.matched = arrivals & (~traffic.exact | (ranks is None))
        chained = ranks is not None and (arrivals & ~self.matched).any()
        self._ranks = ranks if ranks is not None and chained else np.zeros(traffic.weights.shape[1], np.int64)
        self.table, self.intervals = timetable(traffic, self.length, starts, self._ranks)
        self.firsts = np.searchsorted(self.intervals, np.arange(len(traffic) + 1))
        self.spent = 0.0  # Updates made so far: a measure of time that is the same on every machine.
        if self.effort > self.budget:
            raise AccuracyError(TOO_LARGE)

    @property
    def effort(self) -> float:
        """About the fewest updates that a play takes: two steps a contact, over a window of 13 deviations."""
        volume = self.traffic.arrival_rates.sum(axis=1) * self.length
        return float((26 * volume * np.sqrt(self.traffic.load)).sum())

    @property
    def budget(self) -> float:
        return _BUDGET + _BUDGET_EACH * len(self.traffic)

    def staff(self, servers: Floats) -> Ints:
        return np.minimum(servers, 1e15).astype(np.int64)[self.intervals] * (self.table[:, SHARE] > 0)

    def play(self, servers: Floats, questions: Questions, like: Course | None = None) -> Course:
        """Every interval's figures. Those of `like`, for the same questions, are kept where they hold."""
        count, staff = len(servers), self.staff(servers)
        due = np.ones(count + 1, dtype=bool)
        if like is None:
            missing = np.zeros((len(servers), len(questions.classes)))
            means, totals = np.zeros(self.traffic.weights.shape), np.zeros((count, TOTALS))
            like = Course(
                self, questions, servers, missing, missing + 1, means, [np.zeros((1, 0))] * count, totals
            )
        else:
            changed = np.append(np.flatnonzero(servers != like.servers), count)
            due[:-1] = changed[np.searchsorted(changed, np.arange(count))] <= like.reach
        run = _Run(like, servers, questions)
        for row in range(count):
            if due[row]:
                law, old = run.play(row, staff, run.course), like.laws[row]
                same_staff = run.course.totals[row, SERVING] == like.totals[row, SERVING]
                if not (same_staff and old.size and _stretch.distance(law, old) < run.same_law):
                    run.course.laws[row], due[row + 1] = law, True
        return run.finish()

    def probe(
        self, course: Course, rows: Ints, servers: Floats, questions: Questions | None = None
    ) -> Course:
        """The figures in each of `rows`, if it alone changed to its `servers`. Other rows are not valid."""
        run, staff = _Run(course, servers, questions or course.questions), self.staff(course.servers)
        usual, changed = staff.copy(), self.staff(servers)
        for row in rows.tolist():
            own = slice(self.firsts[row], self.firsts[row + 1])
            staff[own] = changed[own]
            run.play(row, staff, course)
            staff[own] = usual[own]
        return run.finish()

    def match(self, course: Course, rows: Ints) -> Matched:
        system = self.traffic.staffed(rows, course.servers[rows], self.traffic.weights[rows])
        totals, impatience = course.totals[rows], self.table[self.firsts[rows], IMPATIENCE]
        return Matched(system, impatience, totals[:, ALL_BUSY], totals[:, QUEUE])


class _Run:
    """Plays intervals into a copy of a course."""

    def __init__(self, like: Course, servers: Floats, questions: Questions) -> None:
        horizon = self._horizon = like.horizon
        shape = (len(servers), len(questions.classes))
        same = questions is like.questions
        missing = like.missing.copy() if same else np.zeros(shape)
        counted = like.counted.copy() if same else np.ones(shape)
        copies = (like.mean_wait.copy(), list(like.laws), like.totals.copy())
        self.course = Course(horizon, questions, servers.copy(), missing, counted, *copies)
        self._rule, negligible, tolerance, self.same_law = _ROUGH if questions.rough else _FINE
        thresholds = np.broadcast_to(questions.thresholds, shape)
        self._order = np.argsort(-thresholds, axis=1, kind="stable")
        self._thresholds = np.take_along_axis(
            np.minimum(thresholds, FOREVER / 2), self._order, axis=1
        ).astype(float, order="C")
        self._ranks = np.ascontiguousarray(horizon._ranks[questions.classes][self._order])
        count = horizon._ranks.max() + 1
        self._shares, self._means = np.zeros((*shape, 2)), np.zeros((len(servers), count))
        self._empty, self._effort = np.eye(count, 1), np.array([horizon.budget, negligible, tolerance])
        self._matched = horizon.matched & (servers > 0)
        self._chained = (horizon.traffic.load > 0) & ~self._matched
        self._played = np.zeros(len(servers), dtype=bool)

    def play(self, row: int, staff: Ints, earlier: Course) -> Floats:
        asked, self._played[row] = slice(None if self._chained[row] else 0), True
        return _stretch.play(
            earlier.laws[row - 1] if row else self._empty,
            int(earlier.totals[row - 1, SERVING]) if row else 0,
            self._horizon.table,
            staff,
            tuple(self._horizon.firsts[row : row + 2].tolist()),
            self._ranks[row, asked],
            self._thresholds[row, asked],
            self._rule,
            self.course.totals[row],
            self._shares[row],
            self._means[row, asked] if self.course.questions.means else _NO_MEANS,
            self._effort,
        )

    def finish(self) -> Course:
        horizon, course, questions = self._horizon, self.course, self.course.questions
        horizon.spent += horizon.budget - self._effort[BUDGET]
        played = self._played
        rows = np.flatnonzero(played & ~self._matched)
        waiting, gone = np.clip(self._shares[rows], 0, 1).transpose(2, 0, 1)
        if questions.miss == "unanswered":
            waiting = np.minimum(waiting + gone, 1)
        elif questions.miss == "unanswered-of-staying":
            # Where nearly everyone has given up, rounding must not pass for service.
            waiting = np.where(1 - waiting - gone > 1e-7, waiting / np.maximum(1 - gone, 1e-7), 1.0)
            course.counted[rows[:, None], self._order[rows]] = 1 - gone
        course.missing[rows[:, None], self._order[rows]] = waiting
        means = self._means[rows][:, horizon._ranks]
        course.mean_wait[rows] = np.where(means > FOREVER * 1e-20, np.inf, np.maximum(means, 0))
        if len(rows := np.flatnonzero(played & self._matched)):
            matched = horizon.match(course, rows)
            if len(questions.classes):
                waits, factor = matched.waits(questions.classes, questions.rough)
                time = np.broadcast_to(questions.thresholds, course.missing.shape)[rows].ravel()
                share = waits.falling(np.arange(len(time)), time, questions.miss)[0] * factor
                course.missing[rows] = np.minimum(share, 1).reshape(len(rows), -1)
                if questions.miss == "unanswered-of-staying":
                    answered = 1 - waits.falling(np.arange(len(time)), time, "unanswered")[0] * factor
                    staying = np.clip(answered / np.maximum(1 - share, 1e-9), 0, 1)
                    course.counted[rows] = staying.reshape(len(rows), -1)
            if questions.means:
                waits, factor = matched.waits(np.arange(course.mean_wait.shape[1]))
                course.mean_wait[rows] = (waits.mean * factor).reshape(len(rows), -1)
        return course


def _ranks(traffic: System) -> Ints | None:
    """Each class's rank, 0 being served first, if the rule comes to the same ranks in every interval."""
    rule, weights = traffic.discipline, traffic.weights
    if rule.in_order and (rule.weighting == "none" or (weights == weights[:, :1]).all()):
        return np.zeros(weights.shape[1], np.int64)
    above = (weights[:, None, :] > weights[:, :, None]).sum(axis=2)
    if rule.weighting != "rank" or (above != above[0]).any():
        return None
    return np.unique(above[0], return_inverse=True)[1]
