"""The result of `plan`, `evaluate` and `weights`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd

from planner.core.demand import PoolDemand
from planner.core.problem import PoolModel
from planner.core.settings import Settings
from planner.core.staffing import PoolStaffing, Staffing
from planner.document.result import Summary, plain_number
from planner.evaluators.steady import Figures
from planner.optimize.weights import Origin
from queueing.arrays import Floats

Question = Literal["plan", "evaluate", "weights"]


@dataclass(frozen=True, eq=False)
class PoolPlan:
    """One pool: its demand, the settings that held in it, its figures, and where its weights came from."""

    demand: PoolDemand
    settings: Settings
    figures: Figures
    origin: Origin

    @cached_property
    def model(self) -> PoolModel:
        return PoolModel(self.demand, self.settings)

    @property
    def scheduled(self) -> Floats:
        """Servers grossed up for shrinkage."""
        gross = self.figures.servers / (1 - self.settings.shrinkage)
        # 21/0.7 is a hair above 30 in floating point.
        return gross if self.settings.fractional else np.ceil(np.round(gross, 7))

    @property
    def weights(self) -> dict[str, float] | None:
        """Each class's weight, or None where they were freed in each interval."""
        if self.settings.per_interval and self.origin != "unused":
            return None
        return dict(zip(self.demand.classes, map(plain_number, self.figures.weights[0]), strict=True))

    def hours(self, headcount: Floats) -> float:
        return float(headcount.sum() * self.demand.timeline.length / 3600)


@dataclass(frozen=True, eq=False)
class Plan:
    """Servers, weights and service in every pool and interval.

    `failed` names the pools that could not be planned, each with the reason.
    """

    question: Question
    settings: Settings
    pools: tuple[PoolPlan, ...]
    source: str
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    failed: Mapping[str, str] = field(default_factory=dict)

    @property
    def met(self) -> bool:
        """Whether every target is met in every interval of every pool."""
        return not self.failed and all(pool.figures.met.all() for pool in self.pools)

    @property
    def exact(self) -> bool:
        """Whether no approximation gave any figure."""
        return all(pool.figures.exact.all() for pool in self.pools)

    @property
    def weights(self) -> dict[str | None, dict[str, float] | None]:
        """Each pool's weights by class. A table without pools has one, named None."""
        return {pool.demand.name: pool.weights for pool in self.pools}

    @property
    def totals(self) -> dict[str, float]:
        """Server-intervals, server-hours, scheduled hours, and their cost if an hour's cost is known."""
        scheduled = [pool.hours(pool.scheduled) for pool in self.pools]
        totals = {
            "server_intervals": plain_number(sum(pool.figures.servers.sum() for pool in self.pools)),
            "server_hours": sum(pool.hours(pool.figures.servers) for pool in self.pools),
            "scheduled_hours": sum(scheduled),
        }
        rates = [pool.settings.cost_per_hour for pool in self.pools]
        if None not in rates:
            totals["cost"] = sum(hours * (rate or 0) for hours, rate in zip(scheduled, rates, strict=True))
        return totals

    def to_staffing(self) -> Staffing:
        """The headcount alone, as `evaluate`, `simulate` and `shifts` take it."""
        pools = tuple(
            PoolStaffing(
                p.demand.name, p.demand.timeline, p.figures.servers, p.scheduled, p.settings.shrinkage
            )
            for p in self.pools
        )
        return Staffing(pools, "the plan")

    def to_frame(self) -> pd.DataFrame:
        """A row for each pool and interval, with each class's figures in columns of its own."""
        from planner.studies.plan.frames import plan_frame

        return plan_frame(self)

    def to_dict(self) -> dict[str, Any]:
        """What JSON output holds."""
        from planner.studies.plan.records import plan_dict

        return plan_dict(self)

    def summary(self) -> Summary:
        from planner.studies.plan.view import plan_summary

        return plan_summary(self)
