"""The fewest scheduled hours that keep the targets over periods, for given weights.

Each interval starts from the fewest servers that keep its own targets, floors and limits. Periods that share
no promise are solved apart. The relaxation gives a plan, a bound and the few options that could be part of a
better plan; the integer programme then picks among those.
"""

import math
from dataclasses import dataclass

import numpy as np

from planner.core.problem import Problem
from planner.core.promises import Promises
from planner.core.staffing import scheduled_for
from planner.evaluators.steady import SteadyEvaluator
from planner.optimize.periods.picks import Picks
from planner.optimize.periods.relaxation import Relaxation, relax
from planner.optimize.periods.table import Table
from planner.optimize.servers import fewest_servers
from queueing.arrays import Bools, Floats, Ints

# Effort is limited by counts and not by seconds, so that the same input gives the same plan.
_MOST_FREE_INTERVALS = 150
_MOST_NODES = 2000


@dataclass(frozen=True, eq=False)
class PeriodSizing:
    """`gap` is the share by which the scheduled hours may exceed the least; NaN where that is not known.
    `capped` says where the most servers allowed are too few for the interval's own targets."""

    servers: Floats
    gap: float
    capped: Bools


def size_periods(problem: Problem, weights: Floats, at_least: Floats | None = None) -> PeriodSizing:
    """`problem` is at its planning volume. `at_least` are servers that each interval has in any case."""
    settings, blocks = problem.settings, Promises(problem).blocks()
    floors = fewest_servers(SteadyEvaluator(problem), weights)
    servers = np.clip(0.0 if at_least is None else at_least, floors.servers, settings.max_servers)
    bound = 0.0
    for first in np.unique(blocks):
        rows = np.flatnonzero(blocks == first)
        relaxed = relax(problem.take(rows), weights[rows], servers[rows])
        servers[rows], least = (_fractional(relaxed), np.nan) if settings.fractional else _whole(relaxed)
        bound += least
    excess = float(scheduled_for(servers, settings.shrinkage).sum()) - bound
    return PeriodSizing(servers, excess / max(bound, 1.0), floors.binding == "max-servers")


def _whole(relaxed: Relaxation) -> tuple[Floats, float]:
    """The best servers found, and a bound on what any that do as well would schedule."""
    table, picked, bound = relaxed.table, relaxed.picked, relaxed.whole_bound
    if relaxed.cost > bound:
        options, complete = _promising(relaxed)
        found, least = _pick(table.take(options), relaxed.wanted)
        if complete:
            bound = max(bound, min(least, relaxed.cost))
        if found is not None and table.scheduled[options[found]].sum() < relaxed.cost:
            picked = options[found]
    return table.servers[picked], bound


def _promising(relaxed: Relaxation) -> tuple[Ints, bool]:
    """The options worth trying, and whether they are all those that a cheaper plan could have."""
    table, held = relaxed.table, np.isin(np.arange(len(relaxed.regret)), relaxed.picked)
    closest = np.minimum.reduceat(np.where(held, np.inf, relaxed.regret), table.first)
    free = np.argsort(closest, kind="stable")[:_MOST_FREE_INTERVALS]
    worth_trying = ~held & (relaxed.regret <= relaxed.room)
    tried = worth_trying & np.isin(table.row, free)
    return np.flatnonzero(held | tried), bool(np.array_equal(tried, worth_trying))


def _pick(table: Table, wanted: Floats) -> tuple[Ints | None, float]:
    """The cheapest options found, if they truly keep every promise, and a bound on the cost of any."""
    import pulp

    from planner.optimize import milp

    programme, least = pulp.LpProblem("periods", pulp.LpMinimize), table.scheduled[table.first]
    picks = Picks(programme, table)
    picks.keep_periods(wanted)
    programme.setObjective(picks.sum(table.scheduled - least[table.row]))
    outcome = milp.run(programme, math.inf, 0.0, nodes=_MOST_NODES)
    if not outcome.found or (table.totals(picks.picked()) < wanted - 1e-12).any():
        return None, 0.0
    return picks.picked(), float(least.sum() + np.ceil(outcome.bound - 1e-6))


def _fractional(relaxed: Relaxation) -> Floats:
    """The relaxation's own servers, unless their figures fall short of the straight lines that it takes."""
    table, servers = relaxed.table, np.round(relaxed.fractional_servers, 12)
    servers = np.maximum(servers, table.servers[table.first])
    truly = Table.of(table.problem, table.weights, servers, servers)
    kept = (truly.totals(truly.first) >= relaxed.wanted - 1e-10).all()
    return servers if kept else table.servers[relaxed.picked]
