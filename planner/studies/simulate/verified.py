"""The result of `verify`."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from planner.document.result import Summary
from planner.studies.plan.result import Plan
from planner.studies.simulate.causes import Addition
from planner.studies.simulate.result import Simulation


@dataclass(frozen=True, eq=False, kw_only=True)
class VerifiedPlan(Plan):
    """A plan with the servers that simulation called for. Its figures are still those of the formulas.

    `confirmation` is the last simulation of it, on fresh random numbers, and `confirmations` how many were
    run. An interval is met only if both the formulas and `confirmation` say so.
    """

    confirmation: Simulation
    confirmations: int
    pool_additions: tuple[tuple[Addition, ...], ...]

    @property
    def met(self) -> bool:
        return super().met and self.confirmation.met

    @property
    def totals(self) -> dict[str, float]:
        """A plan's totals, with the server-intervals and server-hours that were added."""
        added = [sum(addition.servers for addition in own) for own in self.pool_additions]
        seconds = sum(n * pool.demand.timeline.length for n, pool in zip(added, self.pools, strict=True))
        return super().totals | {"added_server_intervals": sum(added), "added_server_hours": seconds / 3600}

    def additions(self) -> pd.DataFrame:
        """A row for each pool and interval that was given servers.

        Columns: `pool`, `interval`, `planned`, `added`, `servers`, `cause`, then what they mend:
        `for_interval`, `class`, `target`, `kind`, and its simulated figure `before` and `after`.
        """
        from planner.studies.simulate.verified_views import additions_frame

        return additions_frame(self)

    def to_frame(self) -> pd.DataFrame:
        """A plan's table, then `added`, `added_cause`, `confirmed` and each class's simulated figures."""
        from planner.studies.simulate.verified_views import verified_frame

        return verified_frame(self, super().to_frame())

    def to_dict(self) -> dict[str, Any]:
        from planner.studies.simulate.verified_views import verified_dict

        return verified_dict(self, super().to_dict())

    def summary(self) -> Summary:
        from planner.studies.simulate.verified_views import verified_summary

        return verified_summary(self, super().summary())
