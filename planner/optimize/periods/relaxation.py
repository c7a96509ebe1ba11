"""The programme of `picks` with fractions allowed: a bound on its cost, and a plan close to that bound.

Give each promise a price p ≥ 0, and charge each option its cost less p·surplus. No plan that keeps the
promises costs less than

    bound = Σ p·wanted + the least charge of each interval

and it costs more by at least the *regret* of each option that it picks: that option's charge above its
interval's least. This holds at any prices, so it does not rest on a solver's tolerance. The linear
programme gives the best prices, and leaves at most one interval split for each promise.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from planner.core.problem import Problem
from planner.optimize.periods.picks import SCALE
from planner.optimize.periods.table import Table
from queueing.arrays import AccuracyError, Floats, Ints

# Where the most servers allowed cannot keep a promise, it is held this near to the best that they can do.
_NEAR_BEST = 0.001
_NOISE = 1e-6


@dataclass(frozen=True, eq=False)
class Relaxation:
    """`wanted` is the sum that each promise must reach, and `picked` are whole options that reach them."""

    table: Table
    wanted: Floats
    bound: float
    regret: Floats
    picked: Ints
    fractional_servers: Floats

    @property
    def whole_bound(self) -> float:
        return float(np.ceil(self.bound - _NOISE))

    @property
    def cost(self) -> float:
        return float(self.table.scheduled[self.picked].sum())

    @property
    def room(self) -> float:
        """No option with more regret than this is part of a cheaper plan than `picked`."""
        return max(self.cost - 1 - self.bound, 0) + _NOISE


def relax(
    problem: Problem, weights: Floats, low: Floats, rough: bool = False, to_prove: bool = True
) -> Relaxation:
    """With at least `low` servers in each interval, on a table so wide that no wider one lowers the bound
    or, if `to_prove`, holds a cheaper plan."""
    cap = np.inf if problem.settings.max_servers is None else problem.settings.max_servers
    # More servers are of no use where no target over a period has contacts.
    over_periods = [target.period is not None for _, target in problem.targets]
    most = np.where(problem.applies[:, over_periods].any(axis=1), cap, low)
    stride = np.ceil(1 + 0.4 * np.sqrt(problem.load))
    table = Table.of(problem, weights, low, np.minimum(np.floor(low) + 2 * stride, most), rough=rough)
    wanted = np.zeros(table.promises.count) if np.isinf(cap) else _within_reach(table, most)
    while True:
        top = table.servers[table.last]
        rows = np.flatnonzero(top < most)
        found = _solve(table.with_ideal(rows), wanted)
        ideal = found.table.last[rows]
        regret, room = found.regret[ideal], found.room if to_prove else _NOISE
        if not ((regret <= room) | (found.picked[rows] == ideal)).any():
            return found
        regret[found.picked[rows] == ideal] = 0
        rows = rows[regret <= room + 1]
        top[rows] = np.minimum(np.floor(top + stride), most)[rows]
        table = table.widened(top)


def _repaired(table: Table, picked: Ints, wanted: Floats) -> Ints:
    """Add servers where they give the most for their cost, until every promise reaches what is wanted."""
    picked, number = picked.copy(), table.promises.number[table.row]
    while (short := wanted - table.totals(picked)).max(initial=0) > 1e-12:
        options, places = np.nonzero(number == short.argmax())
        held = picked[table.row[options]]
        gain = np.minimum(table.surplus[options, places] - table.surplus[held, places], short.max())
        extra = np.maximum(table.scheduled[options] - table.scheduled[held], _NOISE)
        worth = np.where(options > held, gain / extra, 0)
        if worth.max() <= 0:
            raise AccuracyError("no number of servers was found that meets the targets")
        picked[table.row[options[worth.argmax()]]] = options[worth.argmax()]
    return picked


def _within_reach(table: Table, most: Floats) -> Floats:
    full = Table.of(table.problem, table.weights, most, most, rough=table.rough)
    best = full.totals(full.first)
    wanted = np.where(best >= 0, 0.0, best - _NEAR_BEST * np.maximum(-best, 1))
    # Nothing makes up for a wait without limit, so there only the floors are kept.
    lost = full.promises.sum(np.isinf(full.achieved[:, full.promises.columns]) * 1.0) > 0
    return np.where(lost, table.totals(table.first) - 1, wanted)


def _solve(table: Table, wanted: Floats) -> Relaxation:
    from scipy import sparse
    from scipy.optimize import linprog

    count, number = len(table.row), table.promises.number[table.row]
    options = np.repeat(np.arange(count), number.shape[1])
    # The stubs know only dense matrices.
    sums: Any = sparse.csr_array((table.surplus.ravel(), (number.ravel(), options)), (len(wanted), count))
    one_each: Any = sparse.csr_array((np.ones(count), (table.row, np.arange(count))))
    solved: Any = linprog(
        table.scheduled, -SCALE * sums, -SCALE * wanted, one_each, np.ones(len(table.problem))
    )
    if not solved.success:
        raise AccuracyError("no number of servers was found that meets the targets")
    prices = np.maximum(-SCALE * solved.ineqlin.marginals, 0)
    charge = table.scheduled - prices @ sums
    least = np.minimum.reduceat(charge, table.first)
    rounded_down = np.minimum.reduceat(np.where(solved.x > _NOISE, np.arange(count), count), table.first)
    return Relaxation(
        table,
        wanted,
        bound=float(least.sum() + prices @ wanted),
        regret=charge - least[table.row],
        picked=_repaired(table, rounded_down, wanted),
        fractional_servers=one_each @ (solved.x * table.servers),
    )
