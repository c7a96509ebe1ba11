"""The part of a block's programme that judges its cover by the service that it gives.

A headcount is picked for each interval, as in a plan with targets over periods, and the people on duty
throughout the interval must be at least those that it takes.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from planner.core.problem import Problem
from planner.core.promises import Promises
from planner.core.staffing import servers_from
from planner.optimize.periods.picks import Picks
from planner.optimize.periods.table import Table
from planner.optimize.shifts.programme import Programme
from queueing.arrays import Floats

# Headcounts are tabulated until more servers could add less than this share of what a target allows to fail.
_NEGLIGIBLE = 1e-6
# Where a target is out of reach, nobody is paid for a gain smaller than this.
_SLIGHT = 0.01
# The solver keeps its rows only to a tolerance, so it is asked for this much more margin.
_SAFETY = 1e-7
# A contact who waits without limit counts as this many who miss.
_HOPELESS = 100
# Cost only breaks ties: the dearest shift weighs as much as this share of a contact who misses.
_SHIFT_IN_CONTACTS = 0.001


@dataclass(frozen=True, eq=False)
class ServiceGoal:
    """`floor` is the servers that each interval needs by itself. `rows` has each piece's interval."""

    problem: Problem
    weights: Floats
    floor: Floats
    rows: Mapping[int, int]

    def groups(self) -> dict[int, int]:
        """A label for each piece, the same for those whose service is judged together."""
        labels = Promises(self.problem).blocks()
        return {piece: int(labels[row]) for piece, row in self.rows.items()}

    def take(self, pieces: list[int]) -> "ServiceGoal":
        rows, places = np.unique([self.rows[piece] for piece in pieces], return_inverse=True)
        own = dict(zip(pieces, places.tolist(), strict=True))
        return ServiceGoal(self.problem.take(rows), self.weights[rows], self.floor[rows], own)

    def require(self, programme: Programme) -> None:
        """Every target over a period must hold. The floors are the block's need."""
        if self.problem.has_periods:
            self._picks(programme, self._above_floor).keep_periods(_SAFETY)

    def losses(self, programme: Programme) -> Iterator[Any]:
        """With too few people, what to minimise in turn: the largest share of its need that any interval
        lacks, so that none is sacrificed, and then the contacts by which service misses its targets,
        with ties broken by cost."""
        lacking = programme.amount()
        for piece, short in programme.short.items():
            programme.problem += 100 * short <= programme.block.need[piece] * lacking
        yield 1 * lacking
        least = np.zeros(len(self.problem))
        for piece, row in self.rows.items():
            least[row] = np.ceil(programme.block.need[piece] * (1 - lacking.varValue / 100) - 1e-4)
        low = np.minimum(servers_from(least, self.problem.settings.shrinkage), self.floor)
        missed = self._contacts_missed(programme, self._picks(programme, self._table(low, _SLIGHT, True)))
        dearest = max(start.shift.cost for start in programme.block.starts)
        yield missed + _SHIFT_IN_CONTACTS / (dearest or 1) * programme.cost()

    @cached_property
    def _above_floor(self) -> Table:
        return self._table(self.floor, _NEGLIGIBLE, False)

    def _table(self, low: Floats, enough: float, every_target: bool) -> Table:
        problem, most = self.problem, self.problem.settings.max_servers
        table = Table.of(problem, self.weights, low, self.floor, every_target)
        ideal = table.with_ideal(np.arange(len(problem)))
        best, stride = ideal.surplus[ideal.last], np.ceil(np.sqrt(problem.load) / 2 + 1)
        while True:
            top = table.servers[table.last]
            gains = (best - table.surplus[table.last] > enough * best).any(axis=1)
            high = np.minimum(top + gains * stride, np.inf if most is None else most)
            if not (high > top).any():
                return table
            table = table.widened(high)

    def _picks(self, programme: Programme, table: Table) -> Picks:
        picks = Picks(programme.problem, table)
        for piece, row in self.rows.items():
            programme.problem += programme.on_duty[piece] >= picks.scheduled(row)
        return picks

    def _contacts_missed(self, programme: Programme, picks: Picks) -> Any:
        table, promises, problem = picks.table, picks.table.promises, self.problem
        contacts = problem.demand.volume[table.row][:, problem.owner]
        missed = (contacts * np.maximum(-problem.margins(table.achieved), 0)).sum(axis=1)
        # Overload and the occupancy cap are in no margin, so a server short counts a little by itself.
        missed += _SLIGHT * np.maximum(self.floor[table.row] - table.servers, 0)
        total = picks.sum(missed - missed[table.last][table.row])
        for number in range(promises.count):
            deficit = programme.amount()
            options, places = np.nonzero(promises.number[table.row] == number)
            offered = promises.offered[table.row[options[0]], places[0]]
            surplus = np.maximum(offered * table.surplus[:, places[0]], -_HOPELESS * contacts.sum(axis=1))
            programme.problem += picks.sum(surplus, options) + deficit >= 0
            total += deficit
        return total
