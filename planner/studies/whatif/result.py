"""The result of `whatif`."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from planner.core.names import match_name
from planner.document.result import Summary
from planner.studies.plan.result import Plan
from planner.studies.whatif.scenario import Scenario
from queueing.arrays import Floats


@dataclass(frozen=True, eq=False)
class Outcome:
    """One scenario's two answers: `service` if nobody reacts to it, and the `restored` plan.

    `scheduled` and `headroom` go with `service`, an array a pool: the people on the roster, and the share by
    which volume can rise before a target fails (negative where one fails already, infinite with no volume).
    A step of a sweep has the `sweep` as written, and its own `value` in it.
    """

    scenario: Scenario
    service: Plan
    restored: Plan
    scheduled: tuple[Floats, ...]
    headroom: tuple[Floats, ...]
    sweep: str | None = None
    value: float | None = None

    @property
    def name(self) -> str:
        return self.scenario.name

    @property
    def top_up(self) -> tuple[Floats, ...]:
        """The people to add to the roster, if none can be moved from intervals that have some to spare."""
        return tuple(
            np.maximum(needed.scheduled - roster, 0) * (not now.met.all())
            for now, needed, roster in zip(
                self.service.pools, self.restored.pools, self.scheduled, strict=True
            )
        )


@dataclass(frozen=True, eq=False)
class WhatIf:
    """The baseline, then each scenario. `result["surge"]` is the outcome of that name."""

    outcomes: tuple[Outcome, ...]
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def baseline(self) -> Outcome:
        return self.outcomes[0]

    def __getitem__(self, name: str) -> Outcome:
        by_name = {outcome.name: outcome for outcome in self.outcomes}
        return by_name[match_name(name, by_name, "What-if", "scenario")]

    @property
    def met(self) -> bool:
        """Whether the baseline meets its targets, and every scenario's can be restored within the limits."""
        return self.baseline.service.met and all(outcome.restored.met for outcome in self.outcomes)

    def to_frame(self) -> pd.DataFrame:
        """A row for each scenario, pool and interval: its service, its headroom and what it needs."""
        from planner.studies.whatif.tables import intervals_frame

        return intervals_frame(self)

    def scenarios_frame(self) -> pd.DataFrame:
        """A row for each scenario: intervals missed, and the hours and cost that restore the SLAs."""
        from planner.studies.whatif.tables import scenarios_frame

        return scenarios_frame(self)

    def classes_frame(self) -> pd.DataFrame:
        """A row for each scenario, class and target: what is achieved if nobody reacts."""
        from planner.studies.whatif.tables import classes_frame

        return classes_frame(self)

    def to_dict(self) -> dict[str, Any]:
        """What JSON output holds."""
        from planner.studies.whatif.tables import whatif_dict

        return whatif_dict(self)

    def summary(self) -> Summary:
        from planner.studies.whatif.view import whatif_summary

        return whatif_summary(self)
