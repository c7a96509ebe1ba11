"""Each interval's figures at a range of headcounts: the options that a programme picks from."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from planner.core.problem import Problem
from planner.core.promises import Promises
from planner.core.staffing import scheduled_for
from planner.evaluators.steady import SteadyEvaluator
from queueing.arrays import Bools, Floats, Ints

_BATCH = 6000


@dataclass(frozen=True, eq=False)
class Table:
    """Arrays have a row an option, in order of interval (`row`) and then of `servers`.

    `achieved` and `counted` have a column for each of the problem's targets, and are worked out only for
    `columns`. With `rough` they come from the discipline's guide.
    """

    promises: Promises
    weights: Floats
    columns: Ints
    rough: bool
    row: Ints
    servers: Floats
    achieved: Floats
    counted: Floats

    @classmethod
    def of(
        cls,
        problem: Problem,
        weights: Floats,
        low: Floats,
        high: Floats,
        every_target: bool = False,
        rough: bool = False,
    ) -> "Table":
        """From `low` to `high` servers in each interval, for the targets over periods or `every_target`."""
        promises, none = Promises(problem), np.zeros((0, len(problem.targets)))
        columns = np.arange(len(problem.targets)) if every_target else promises.columns
        empty = cls(promises, weights, columns, rough, np.zeros(0, dtype=np.int64), np.zeros(0), none, none)
        return empty._adding(np.arange(len(problem)), low).widened(high)

    @property
    def problem(self) -> Problem:
        return self.promises.problem

    @cached_property
    def first(self) -> Ints:
        """Each interval's first option."""
        return np.searchsorted(self.row, np.arange(len(self.problem)))

    @cached_property
    def last(self) -> Ints:
        return np.append(self.first[1:], len(self.row)) - 1

    @cached_property
    def scheduled(self) -> Floats:
        settings = self.problem.settings
        return scheduled_for(self.servers, settings.shrinkage, settings.fractional)

    @cached_property
    def surplus(self) -> Floats:
        """A column for each target over a period."""
        return self.promises.surplus(self.achieved, self.counted, self.row)

    def totals(self, picked: Ints) -> Floats:
        """Each promise's sum with one option picked in each interval: it is kept unless that is negative."""
        return self.promises.sum(self.surplus[picked])

    def take(self, options: Ints | Bools) -> "Table":
        """Some options, in order. Each interval must keep at least one."""
        return replace(
            self,
            row=self.row[options],
            servers=self.servers[options],
            achieved=self.achieved[options],
            counted=self.counted[options],
        )

    def widened(self, high: Floats) -> "Table":
        """With every whole headcount up to `high`."""
        top = np.floor(self.servers[self.last])
        extra = np.maximum(high - top, 0).astype(np.int64)
        row = np.repeat(np.arange(len(top)), extra)
        return self._adding(row, top[row] + 1 + np.arange(len(row)) - (extra.cumsum() - extra)[row])

    def with_ideal(self, rows: Ints) -> "Table":
        """With one more option in each of `rows`: a server more, and nobody waiting. No headcount beyond
        the table costs less or gives more, so a programme that does not want it needs no wider table."""
        return self._joined(rows, np.floor(self.servers[self.last[rows]]) + 1, *self._ideal(rows))

    def _ideal(self, rows: Ints) -> tuple[Floats, Floats]:
        achieved = np.tile([target.ideal for _, target in self.problem.targets], (len(rows), 1))
        return achieved, self.problem.demand.volume[rows][:, self.problem.owner]

    def _adding(self, row: Ints, servers: Floats) -> "Table":
        evaluator, (achieved, counted) = SteadyEvaluator(self.problem), self._ideal(row)
        options, places = np.nonzero(self.problem.applies[row][:, self.columns])
        for start in range(0, len(options), _BATCH):
            some, targets = options[start : start + _BATCH], self.columns[places[start : start + _BATCH]]
            rows, classes = row[some], self.problem.owner[targets]
            waits = evaluator.waits(rows, classes, servers[some], self.weights[rows], self.rough)
            achieved[some, targets] = evaluator.achieved(waits, targets)
            counted[some, targets] = evaluator.counted(waits, rows, targets, achieved[some, targets])
        return self._joined(row, servers, achieved, counted)

    def _joined(self, row: Ints, servers: Floats, achieved: Floats, counted: Floats) -> "Table":
        joined = replace(
            self,
            row=np.concatenate([self.row, row]),
            servers=np.concatenate([self.servers, servers]),
            achieved=np.concatenate([self.achieved, achieved]),
            counted=np.concatenate([self.counted, counted]),
        )
        return joined.take(np.lexsort((joined.servers, joined.row)))
