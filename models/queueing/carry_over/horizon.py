"""One pool's intervals in order, played for any headcount. A search replays only what a change reaches."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from queueing.arrays import AccuracyError, Floats, Ints, require
from queueing.carry_over import _stretch
from queueing.carry_over._chains import BUDGET, IMPATIENCE, LENGTH, RATES, SERVICE, TOO_LARGE
from queueing.carry_over._matched import Matched
from queueing.carry_over._stretch import ALL_BUSY, QUEUE, REACH, SERVING, TOTALS
from queueing.carry_over.course import Course, Questions
from queueing.system import System

_FOREVER = 1e100  # The length of the last closing. Finite, so that it can multiply zero.
# Updates of one state's chance that a play may take, in all and for each interval: some seconds.
_BUDGET, _BUDGET_EACH = 1e10, 1e7
_NO_MEANS = np.empty(0)
# The rule of integration, the chance that is negligible, the error allowed the rule's coarser half, and the
# distance within which two laws are the same.
_FINE: tuple[Floats, float, float, float] = (_stretch.KRONROD, 1e-10, 1e-5, 1e-6)
_ROUGH: tuple[Floats, float, float, float] = (_stretch.SIMPSON, 1e-7, 2e-3, 1e-3)


class Horizon:
    """`traffic` has a row an interval, and its servers are ignored. `starts` leave no gaps by default."""

    def __init__(self, traffic: System, length: Floats | float, starts: ArrayLike | None = None) -> None:
        self.traffic, self.length = traffic, np.broadcast_to(length, len(traffic))
        gaps = np.append(_gaps(self.length, starts), _FOREVER)
        self.stretches = np.arange(len(traffic)) + np.cumsum(gaps > 0) - (gaps > 0)
        self._intervals = np.repeat(np.arange(len(traffic)), 1 + (gaps > 0))
        arrivals = traffic.load > 0
        ranks = _ranks(traffic)
        self.matched = arrivals & (~traffic.exact | (ranks is None))
        chained = ranks is not None and (arrivals & ~self.matched).any()
        self._ranks = ranks if ranks is not None and chained else np.zeros(traffic.weights.shape[1], np.int64)

        # With no arrivals there is no handle time, and the last one holds for those still in hand.
        latest = np.maximum.accumulate(np.where(arrivals, np.arange(len(traffic)), arrivals.argmax()))
        above = self._ranks[:, None] < np.arange(self._ranks.max() + 2)
        self.table = np.zeros((len(self._intervals), RATES + above.shape[1]))
        self.table[:, LENGTH] = gaps[self._intervals]
        self.table[self.stretches, LENGTH] = self.length
        self.table[:, SERVICE] = 1 / traffic.mean_handle_time[latest][self._intervals]
        self.table[:, IMPATIENCE] = _impatience(traffic)[latest][self._intervals]
        self.table[self.stretches, RATES:] = traffic.arrival_rates @ above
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
        staff = np.zeros(len(self.table), np.int64)
        staff[self.stretches] = np.minimum(servers, 1e15)
        return staff

    def play(self, servers: Floats, questions: Questions, like: Course | None = None) -> Course:
        """Every interval's figures. Those of `like`, for the same questions, are kept where they hold."""
        count, staff = len(self.table), self.staff(servers)
        due = np.ones(count + 1, dtype=bool)
        if like is None:
            missing = np.zeros((len(servers), len(questions.classes)))
            means, totals = np.zeros(self.traffic.weights.shape), np.zeros((count, TOTALS))
            like = Course(
                self, questions, servers, missing, missing + 1, means, [np.zeros((1, 0))] * count, totals
            )
        else:
            changed = np.append(np.flatnonzero(staff != self.staff(like.servers)), count)
            due[:-1] = changed[np.searchsorted(changed, np.arange(count))] <= like.totals[:, REACH]
        run = _Run(like, servers, questions)
        for index in range(count):
            if due[index]:
                law, old = run.play(index, staff, run.course), like.laws[index]
                same_staff = run.course.totals[index, SERVING] == like.totals[index, SERVING]
                if not (same_staff and old.size and _stretch.distance(law, old) < run.same_law):
                    run.course.laws[index], due[index + 1] = law, True
        return run.finish()

    def probe(
        self, course: Course, rows: Ints, servers: Floats, questions: Questions | None = None
    ) -> Course:
        """The figures in each of `rows`, if it alone changed to its `servers`. Other rows are not valid."""
        run, staff = _Run(course, servers, questions or course.questions), self.staff(course.servers)
        for row, index in zip(rows.tolist(), self.stretches[rows].tolist(), strict=True):
            staff[index] = servers[row]
            run.play(index, staff, course)
            staff[index] = course.servers[row]
        return run.finish()

    def match(self, course: Course, rows: Ints) -> Matched:
        system = self.traffic.staffed(rows, course.servers[rows], self.traffic.weights[rows])
        totals, impatience = course.totals[self.stretches[rows]], self.table[self.stretches[rows], IMPATIENCE]
        return Matched(system, impatience, totals[:, ALL_BUSY], totals[:, QUEUE])


class _Run:
    """Plays stretches into a copy of a course."""

    def __init__(self, like: Course, servers: Floats, questions: Questions) -> None:
        horizon = self._horizon = like.horizon
        shape = (len(servers), len(questions.classes))
        same = questions is like.questions
        shares = (like.missing.copy(), like.counted.copy()) if same else (np.zeros(shape), np.ones(shape))
        copies = (like.mean_wait.copy(), list(like.laws), like.totals.copy())
        self.course = Course(horizon, questions, servers.copy(), *shares, *copies)
        self._rule, negligible, tolerance, self.same_law = _ROUGH if questions.rough else _FINE
        thresholds = np.broadcast_to(questions.thresholds, shape)
        self._order = np.argsort(-thresholds, axis=1, kind="stable")
        self._thresholds = np.take_along_axis(
            np.minimum(thresholds, _FOREVER / 2), self._order, axis=1
        ).astype(float, order="C")
        self._ranks = np.ascontiguousarray(horizon._ranks[questions.classes][self._order])
        count = horizon._ranks.max() + 1
        self._shares, self._means = np.zeros((*shape, 2)), np.zeros((len(servers), count))
        self._empty, self._effort = np.eye(count, 1), np.array([horizon.budget, negligible, tolerance])
        self._matched = horizon.matched & (servers > 0)
        self._chained = np.zeros(len(horizon.table), dtype=bool)
        self._chained[horizon.stretches] = (horizon.traffic.load > 0) & ~self._matched
        self._played = np.zeros(len(horizon.table), dtype=bool)

    def play(self, index: int, staff: Ints, earlier: Course) -> Floats:
        row, asked = self._horizon._intervals[index], slice(None if self._chained[index] else 0)
        self._played[index] = True
        return _stretch.play(
            earlier.laws[index - 1] if index else self._empty,
            int(earlier.totals[index - 1, SERVING]) if index else 0,
            self._horizon.table,
            staff,
            index,
            self._ranks[row, asked],
            self._thresholds[row, asked],
            self._rule,
            self.course.totals[index],
            self._shares[row],
            self._means[row, asked] if self.course.questions.means else _NO_MEANS,
            self._effort,
        )

    def finish(self) -> Course:
        horizon, course, questions = self._horizon, self.course, self.course.questions
        horizon.spent += horizon.budget - self._effort[BUDGET]
        played = self._played[horizon.stretches]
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
        course.mean_wait[rows] = np.where(means > _FOREVER * 1e-20, np.inf, np.maximum(means, 0))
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


def _gaps(lengths: Floats, starts: ArrayLike | None) -> Floats:
    if starts is None:
        return np.zeros(len(lengths) - 1)
    gaps, rounding = np.diff(np.asarray(starts, dtype=float)) - lengths[:-1], 1e-6 * lengths[:-1]
    require(np.isfinite(gaps) & (gaps >= -rounding), "starts must rise, and intervals must not overlap")
    return np.where(gaps > rounding, gaps, 0.0)


def _ranks(traffic: System) -> Ints | None:
    """Each class's rank, 0 being served first, if the rule comes to the same ranks in every interval."""
    rule, weights = traffic.discipline, traffic.weights
    if rule.in_order and (rule.weighting == "none" or (weights == weights[:, :1]).all()):
        return np.zeros(weights.shape[1], np.int64)
    above = (weights[:, None, :] > weights[:, :, None]).sum(axis=2)
    if rule.weighting != "rank" or (above != above[0]).any():
        return None
    return np.unique(above[0], return_inverse=True)[1]


def _impatience(traffic: System) -> Floats:
    """The rate of giving up among those who wait. Classes count by their shares of the queue at full load."""
    full = replace(traffic, servers=np.floor(traffic.load) + 1)
    return 1 / full.one_patience(np.zeros(len(traffic), dtype=np.int64)).overall
