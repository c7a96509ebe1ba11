"""Percentiles of carried-over waits: the thresholds at which the share that misses falls to a goal."""

import numpy as np

from queueing.arrays import AccuracyError, Floats, Ints
from queueing.carry_over._chains import TOO_LARGE
from queueing.carry_over.horizon import Course, Questions
from queueing.percentile import time_to_fall
from queueing.waits import Miss


def time_until(course: Course, classes: Ints, goals: Floats, miss: Miss, rough: bool = False) -> Floats:
    """For each interval and each of `classes`, the least threshold that no more than its goal misses.

    Infinite if there is none. `course` must have mean waits. Where those are longer than the interval, or
    if `rough`, the shares are rough ones, and the times are good to about 0.1%.
    """
    horizon, limit = course.horizon, course.horizon.spent + course.horizon.budget
    delay = np.repeat(course.wait_probability[:, None], len(classes), axis=1)
    goals, mean = np.broadcast_to(goals, delay.shape), course.mean_wait[:, classes]
    times = np.where(delay > goals, np.inf, 0.0)
    matched = horizon.matched & (course.servers > 0)
    if len(rows := np.flatnonzero(matched)):
        waits, factor = horizon.match(course, rows).waits(classes)
        goal = goals[rows].ravel() / np.maximum(factor, 1e-300)
        times[rows] = waits.time_until(goal, miss).reshape(len(rows), -1)
    long = mean.max(axis=1, initial=0) > horizon.length

    def missing(rows: Ints, columns: Ints, time: Floats | float) -> Floats:
        thresholds, shares = np.zeros(delay.shape), np.zeros(delay.shape)
        thresholds[rows, columns] = time
        for quick in np.unique(long[rows] | rough):
            some, asked = (
                np.unique(rows[(long[rows] | rough) == quick]),
                Questions(classes, thresholds, miss, rough=quick),
            )
            shares[some] = horizon.probe(course, some, course.servers, asked).missing[some]
        if horizon.spent > limit:
            raise AccuracyError(TOO_LARGE)
        return shares[rows, columns]

    never = course.abandonment[:, classes] * (miss == "unanswered")
    sought = ~matched[:, None] & (delay > goals)
    if course.servers[-1] == 0:
        rows, columns = np.nonzero(sought)
        never[rows, columns] = missing(rows, columns, np.inf)
    rows, columns = np.nonzero(sought & (never < goals * (1 - 1e-6)))
    last_time, last_share, goal = np.zeros(len(rows)), delay[rows, columns], goals[rows, columns]

    def falling(some: Ints, time: Floats) -> tuple[Floats, Floats]:
        """The slope is that of the logarithm's secant."""
        share = np.maximum(missing(rows[some], columns[some], time), 1e-12)
        slope = share * np.log(last_share[some] / share) / (time - last_time[some])
        last_time[some], last_share[some] = time, share
        return share, slope

    # Short waits are nearly exponential, and those behind a backlog lie close to their mean.
    scale = np.where(np.isfinite(mean), mean, horizon.length[:, None])[rows, columns] / last_share
    guess = scale * np.where(scale > horizon.length[rows], 1, np.log(last_share / goal))
    if np.array_equal(course.questions.classes, classes) and course.questions.miss == miss:
        # Where the course's own threshold is near the answer, it is a better start.
        time = np.broadcast_to(course.questions.thresholds, delay.shape)[rows, columns]
        share = course.missing[rows, columns]
        near = np.flatnonzero((share > goal / 4) & (share < 0.9 * last_share) & ~long[rows])
        guess[near] = time[near] * np.log(last_share / goal)[near] / np.log(last_share[near] / share[near])
        near = near[guess[near] != time[near]]
        last_time[near], last_share[near] = time[near], share[near]
    times[rows, columns] = time_to_fall(falling, goal, guess, 3e-3)
    return times
