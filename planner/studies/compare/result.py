"""The result of `compare`."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from planner.core.demand import PoolDemand
from planner.core.service import Service
from planner.core.settings import Settings
from planner.document.result import Summary
from planner.studies.compare.tails import ClassWait
from planner.studies.plan.result import Plan
from queueing.arrays import Bools, Floats

SEPARATE, FCFS, GIVEN = "separate", "fcfs", "given"


@dataclass(frozen=True, eq=False)
class PoolTotal:
    """One of the demand's pools under one arrangement, with its separate teams added together."""

    demand: PoolDemand
    servers: Floats
    scheduled: Floats
    met: Bools
    weights: dict[str, float] | None


@dataclass(frozen=True, eq=False)
class Arrangement:
    """One way to serve the demand: `separate`, `given`, or the name of a discipline.

    Under `separate`, `plan` has a pool for each class; `pools` are always the demand's own.
    """

    name: str
    plan: Plan
    waits: tuple[ClassWait, ...]
    _demand: tuple[PoolDemand, ...]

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
        """The intervals in which a target is missed."""
        return sum(int((~pool.met).sum()) for pool in self.pools)


def _total(demand: PoolDemand, teams: list[Service]) -> PoolTotal:
    return PoolTotal(
        demand,
        np.sum([team.servers for team in teams], axis=0),
        np.sum([team.scheduled for team in teams], axis=0),
        np.asarray(np.all([team.met for team in teams], axis=0)),
        None if teams[0].origin == "unused" else teams[0].common_weights,
    )


@dataclass(frozen=True, eq=False)
class Comparison:
    """Each arrangement's best plan. `left_out` names those that could not be planned, with the reason."""

    settings: Settings
    arrangements: tuple[Arrangement, ...]
    left_out: Mapping[str, str]
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def plans(self) -> dict[str, Plan]:
        """Each arrangement's plan, by name."""
        return {each.name: each.plan for each in self.arrangements}

    @property
    def best(self) -> Arrangement:
        """The cheapest of those that miss the fewest intervals. A tie goes to the one listed first."""

        def burden(each: Arrangement) -> tuple[float, ...]:
            totals = each.plan.totals
            sizes = (totals.get("cost", 0), totals["scheduled_hours"], totals["server_hours"])
            return each.missed, *(round(size, 6) for size in sizes)

        return min(self.arrangements, key=burden)

    @property
    def met(self) -> bool:
        """Whether some arrangement meets every target."""
        return self.best.plan.met

    def to_frame(self) -> pd.DataFrame:
        """A row for each arrangement, with each class's waits in columns of its own."""
        from planner.studies.compare.tables import arrangements_frame

        return arrangements_frame(self)

    def classes_frame(self) -> pd.DataFrame:
        """A row for each arrangement and class: volume, mean_wait, p99_wait, worst_p99_wait, abandoned."""
        from planner.studies.compare.tables import classes_frame

        return classes_frame(self)

    def intervals_frame(self) -> pd.DataFrame:
        """A row for each arrangement, pool and interval: servers, scheduled, met."""
        from planner.studies.compare.tables import intervals_frame

        return intervals_frame(self)

    def to_dict(self) -> dict[str, Any]:
        """What JSON output holds."""
        from planner.studies.compare.tables import comparison_dict

        return comparison_dict(self)

    def summary(self) -> Summary:
        from planner.studies.compare.view import comparison_summary

        return comparison_summary(self)
