"""One way to serve the demand, and how it stands beside the others."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.core.demand import PoolDemand
from planner.core.overview import Overview
from planner.core.service import Service
from planner.studies.compare.tails import ClassWait
from planner.studies.plan.result import Plan
from queueing.arrays import Bools, Floats

SEPARATE, FCFS, GIVEN = "separate", "fcfs", "given"
_LABELS = {SEPARATE: "a pool for each class", FCFS: "one shared line", GIVEN: "the routing given"}


@dataclass(frozen=True, eq=False)
class PoolTotal:
    """One of the demand's pools under one arrangement, with its separate teams added together."""

    demand: PoolDemand
    hours: float
    servers: Floats
    scheduled: Floats
    met: Bools
    weights: dict[str, float] | None


@dataclass(frozen=True, eq=False, repr=False)
class Arrangement:
    """`name` is `separate`, `given`, or that of a discipline.

    Under `separate`, `plan` has a pool for each class; `pools` are always the demand's own.
    """

    name: str
    plan: Plan
    waits: tuple[ClassWait, ...]
    _demand: tuple[PoolDemand, ...]

    def __repr__(self) -> str:
        return f"<Arrangement {self.name!r}>"

    @property
    def label(self) -> str:
        return _LABELS.get(self.name, f"{self.name} priority")

    @cached_property
    def pools(self) -> tuple[PoolTotal, ...]:
        teams = iter(self.plan.pools)
        return tuple(
            _total(pool, [next(teams) for _ in range(len(pool.classes) if self.name == SEPARATE else 1)])
            for pool in self._demand
        )

    @property
    def peak(self) -> float:
        """The most servers in any one pool and interval."""
        return max(float(pool.servers.max()) for pool in self.pools)

    @property
    def missed(self) -> int:
        """The intervals in which a target is missed, by any of a pool's teams."""
        return sum(int((~pool.met).sum()) for pool in self.pools)

    @property
    def hours(self) -> float:
        """Server-hours, with any overtime."""
        return self.plan.overview.hours + (self.plan.overview.overtime_hours or 0)

    @property
    def in_routers(self) -> bool:
        """Whether common routers have its rule. That given is in use already."""
        return self.name == GIVEN or all(pool.problem.rule.in_routers for pool in self.plan.pools)

    @property
    def has_weights(self) -> bool:
        return any(
            pool.origin != "unused" and pool.problem.rule.weighting != "none" and len(pool.demand.classes) > 1
            for pool in self.plan.pools
        )

    def saving(self, other: "Arrangement") -> float:
        """The share of the other's hours that this one does without."""
        return 1 - self.hours / other.hours if other.hours else 0.0


def cheapest(arrangements: Iterable[Arrangement]) -> Arrangement:
    """Of those that miss least. A tie goes to the one listed first."""

    def misses_then_cost(each: Arrangement) -> tuple[float, ...]:
        overview = each.plan.overview
        overtime = overview.overtime_hours or 0
        hours = overview.scheduled_hours + overtime
        cost = (overview.cost or 0) * hours / (overview.scheduled_hours or 1)
        return len(overview.missed_periods), each.missed, *np.round([cost, hours, each.hours], 6)

    return min(arrangements, key=misses_then_cost)


def _total(demand: PoolDemand, teams: list[Service]) -> PoolTotal:
    return PoolTotal(
        demand,
        Overview(teams).hours,
        np.sum([team.servers for team in teams], axis=0),
        np.sum([team.scheduled for team in teams], axis=0),
        np.asarray(np.all([team.met for team in teams], axis=0)),
        None if teams[0].origin == "unused" else teams[0].common_weights,
    )
