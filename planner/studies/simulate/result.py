"""The result of `simulate`."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from planner.core.messages import Message
from planner.core.overview import Overview
from planner.core.settings import Settings
from planner.document import Document
from planner.evaluators.simulated.estimates import CONFIDENCE, FALSE_ALARM
from planner.evaluators.simulated.options import SimulationOptions
from planner.evaluators.simulated.service import SimulatedService
from planner.studies.base import FORMAT, StudyResult
from planner.studies.simulate import frames
from planner.studies.simulate.records import pool_record
from planner.studies.simulate.view import simulation_document


@dataclass(frozen=True, eq=False, repr=False)
class Simulation(StudyResult):
    """Simulated service beside the promised, in every pool and interval. Every figure is an estimate.

    `options` holds the number of replications that were run. `failed` names the pools that could not be
    simulated, each with the reason.
    """

    settings: Settings
    options: SimulationOptions
    pools: tuple[SimulatedService, ...]
    source: str
    notes: tuple[Message, ...] = ()
    warnings: tuple[Message, ...] = ()
    failed: Mapping[str, Message] = field(default_factory=dict)

    @property
    def overview(self) -> Overview:
        return Overview(self.pools)

    @property
    def met(self) -> bool:
        """Whether no target is missed by more than chance allows: in an interval, a period or the horizon."""
        return not self.failed and self.overview.holds

    def by_target(self) -> pd.DataFrame:
        """A row for each pool, interval, class and target.

        Columns: `pool`, `interval`, `servers`, `class`, `volume`, `target` (in words), `kind`, `limit`,
        `promised`, `simulated`, `low`, `high` and `missed`. The figures are shares, or seconds for the kind
        `mean-wait`, and NaN where the class has no volume. A target over a period appears as its floor.
        """
        return frames.target_frame(self.pools)

    def misses(self) -> pd.DataFrame:
        """The rows of `by_target` that miss by more than chance allows."""
        return frames.miss_frame(self.pools)

    def by_period(self) -> pd.DataFrame:
        """A row for each target over a period, in each such period.

        The columns are those of `by_target`, with `period` and `start` in place of `interval` and `servers`,
        and `chance`: the share of replications in which the period met the target.
        """
        return frames.period_frame(self.pools)

    def overall(self) -> pd.DataFrame:
        """`by_target` over the whole horizon, so with no `interval` or `servers`."""
        return frames.overall_frame(self.pools)

    def to_frame(self) -> pd.DataFrame:
        """A row for each pool and interval, with each class's figures in columns of its own."""
        return frames.wide_frame(self.pools)

    def to_dict(self) -> dict[str, Any]:
        """What JSON output holds."""
        return {
            "format": FORMAT,
            "discipline": self.settings.discipline,
            "met": self.met,
            "exact": False,
            "totals": self.overview.totals() | {"missed_intervals": self.overview.missed},
            "settings": self.settings.to_dict(),
            "options": self.options.to_dict(),
            "confidence_level": CONFIDENCE,
            "false_alarm_chance": FALSE_ALARM,
            "notes": list(self.notes),
            "warnings": list(self.warnings),
            "failed_pools": dict(self.failed),
            "pools": [pool_record(pool) for pool in self.pools],
        }

    def document(self) -> Document:
        document = simulation_document(self.pools, self.settings, self.options, self.source, self.failed)
        return replace(document, notes=self.notes, warnings=self.warnings)
