"""Targets over periods, as sums over intervals.

A period's figure is the mean of its intervals' figures f, weighted by the contacts n that each counts. So a
target holds over a period exactly when

    Σ n·slack(f) ≥ 0        over the period's intervals

which is a sum of terms that each depend on one interval, also where n depends on the headcount. A target
in one period is a *promise*. An interval's *surplus* is its term, divided by the contacts offered in the
period so that sums read as margins.
"""

import numpy as np

from planner.core.problem import Problem
from queueing.arrays import Floats, Ints

# Stands for the slack of a wait that has no limit, which no sum could hold.
_UNBOUNDED = -1000.0


class Promises:
    """`columns` are those of the targets over periods. `number` and `offered` have a row an interval and a
    column for each of those targets: the promise that the interval counts towards, and its contacts."""

    def __init__(self, problem: Problem) -> None:
        over = {column: target.period for column, (_, target) in enumerate(problem.targets) if target.period}
        index = {period: problem.demand.timeline.periods(period).index for period in set(over.values())}
        self.problem, self.columns, self.count = problem, np.array(list(over), dtype=np.int64), 0
        self.number = np.zeros((len(problem), len(over)), dtype=np.int64)
        for place, period in enumerate(over.values()):
            self.number[:, place] = self.count + index[period]
            self.count += int(index[period].max(initial=-1)) + 1
        self.offered = self.sum(problem.demand.volume[:, problem.owner[self.columns]])[self.number]

    def sum(self, values: Floats) -> Floats:
        """Each promise's total of `values`, which are shaped like `number`."""
        return np.bincount(self.number.ravel(), values.ravel(), self.count).astype(float)

    def surplus(self, achieved: Floats, counted: Floats, rows: Ints | slice = slice(None)) -> Floats:
        """From figures with a column for each of the problem's targets, to terms with one for `columns`."""
        offered = self.offered[rows]
        slack = np.empty(offered.shape)
        for place, column in enumerate(self.columns):
            slack[:, place] = self.problem.targets[column][1].slack(achieved[:, column])
        slack[np.isinf(slack)] = _UNBOUNDED
        return slack * counted[:, self.columns] / np.where(offered > 0, offered, 1)

    def margins(self, achieved: Floats, counted: Floats) -> Floats:
        """For each interval and target, the margin of its period; infinite where there is no such thing."""
        margins, counted = np.full(achieved.shape, np.inf), counted[:, self.columns]
        contacts = self.sum(counted)[self.number]
        totals = self.sum(np.where(counted > 0, achieved[:, self.columns], 0) * counted)[self.number]
        for place, column in enumerate(self.columns):
            some = contacts[:, place] > 0
            figures = totals[some, place] / contacts[some, place]
            margins[some, column] = self.problem.targets[column][1].margin(figures)
        return margins

    def blocks(self) -> Ints:
        """For each interval, the first of all those that promises tie it to."""
        block = np.arange(len(self.problem))
        while self.count:
            first = np.full(self.count, len(block))
            np.minimum.at(first, self.number, block[:, None])
            joined = first[self.number].min(axis=1)
            if np.array_equal(block, joined):
                break
            block = joined
        return block
