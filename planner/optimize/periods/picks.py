"""The part of an integer programme that picks a headcount for each interval from a table.

    x[o]    1 if option o is picked
    with    Σ x[o] = 1                  over the options of each interval
            Σ surplus[o] x[o] ≥ 0       for each promise

It is added to a PuLP problem that the caller owns, who sets the objective and may tie other variables, such
as shifts, to the headcount picked. A solver keeps rows only to its tolerance: check with `Table.totals`.
"""

from typing import Any

import numpy as np

from planner.optimize.periods.table import Table
from queueing.arrays import Floats, Ints

# Margins are given to the solver in millionths, so that its tolerance is far below the verdict's.
SCALE = 1e6


class Picks:
    """`name` begins the name of each variable, and must differ between the tables of one programme."""

    def __init__(self, programme: Any, table: Table, name: str = "x") -> None:
        self._programme, self.table = programme, table
        # An interval with one option needs no variable.
        self._free = np.flatnonzero((table.first < table.last)[table.row])
        # PuLP 3 orders variables by name and PuLP 4 by age: padded numbers make the two agree.
        self._x = {o: programme.add_variable(f"{name}{o:08}", 0, 1, "Integer") for o in self._free.tolist()}
        ones = np.ones(len(table.row))
        for row in np.flatnonzero(table.first < table.last).tolist():
            programme += self.sum(ones, self._options(row)) == 1

    def sum(self, values: Floats, options: Ints | None = None) -> Any:
        """The total of `values`, one for each option of the table, over the options that are picked."""
        import pulp

        options = np.arange(len(values)) if options is None else options
        terms = list(zip(options.tolist(), values[options].tolist(), strict=True))
        total = pulp.lpSum(value * self._x[option] for option, value in terms if value and option in self._x)
        return total + sum(value for option, value in terms if option not in self._x)

    def scheduled(self, row: int) -> Any:
        """The people that the interval's headcount takes, shrinkage included."""
        return self.sum(self.table.scheduled, self._options(row))

    def keep_periods(self, least: Floats | float = 0.0) -> None:
        """Every promise has a margin of `least` or more: one number, or one for each."""
        table, promises = self.table, self.table.promises
        wanted = SCALE * np.broadcast_to(least, promises.count)
        for place in range(len(promises.columns)):
            number, surplus = promises.number[table.row, place], SCALE * table.surplus[:, place]
            for promise in np.unique(promises.number[promises.offered[:, place] > 0, place]):
                self._programme += self.sum(surplus, np.flatnonzero(number == promise)) >= float(
                    wanted[promise]
                )

    def picked(self) -> Ints:
        """Each interval's option in the solution that the variables hold."""
        picked = self.table.first.copy()
        chosen = self._free[np.array([x.varValue > 0.5 for x in self._x.values()], dtype=bool)]
        picked[self.table.row[chosen]] = chosen
        return picked

    def _options(self, row: int) -> Ints:
        return np.arange(self.table.first[row], self.table.last[row] + 1)
