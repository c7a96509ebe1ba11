"""The result of `plan`, `evaluate` and `weights`."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from planner.core.budget import Spending
from planner.core.messages import Message
from planner.core.overview import Overview
from planner.core.service import Service
from planner.core.settings import Settings
from planner.core.staffing import Staffing
from planner.document import Document, Kind, data_sheet
from planner.studies.base import FORMAT, StudyResult
from planner.studies.plan.frames import frame_kinds, plan_frame
from planner.studies.plan.records import budget_record, pool_record, week_records
from planner.studies.plan.view.outline import Question as Question
from planner.studies.plan.view.outline import plan_document


@dataclass(frozen=True, eq=False, repr=False)
class Plan(StudyResult):
    """Servers, weights and service in every pool and interval.

    `failed` names the pools that could not be planned, each with the reason. `spending` is there if a
    budget was spent.
    """

    question: Question
    settings: Settings
    pools: tuple[Service, ...]
    source: str
    notes: tuple[Message, ...] = ()
    warnings: tuple[Message, ...] = ()
    failed: Mapping[str, Message] = field(default_factory=dict)
    spending: Spending | None = None

    @property
    def overview(self) -> Overview:
        return Overview(self.pools)

    @property
    def met(self) -> bool:
        """Whether every target is met in every pool."""
        return not self.failed and self.overview.holds

    @property
    def exact(self) -> bool:
        """Whether no approximation gave any figure."""
        return self.overview.exact

    @property
    def weights(self) -> dict[str | None, dict[str, float] | None]:
        """Each pool's weights by class. A table without pools has one, named None."""
        return {pool.demand.name: pool.common_weights for pool in self.pools}

    @property
    def totals(self) -> dict[str, float]:
        """Server-intervals, server-hours, scheduled hours, FTE, and their cost if an hour's cost is known."""
        return self.overview.totals()

    def to_staffing(self) -> Staffing:
        """The headcount alone, as `evaluate`, `simulate` and `shifts` take it."""
        return Staffing(tuple(pool.to_staffing() for pool in self.pools), "the plan")

    def to_frame(self) -> pd.DataFrame:
        """A row for each pool and interval, with each class's figures in columns of its own."""
        return plan_frame(self.pools)

    def to_dict(self) -> dict[str, Any]:
        """What JSON output holds."""
        overview = self.overview
        return {
            "format": FORMAT,
            "discipline": self.settings.discipline,
            "met": self.met,
            "exact": self.exact,
            "totals": self.totals,
            "weeks": week_records(overview),
            **({} if self.spending is None else {"budget": budget_record(self.spending, overview)}),
            "settings": self.settings.to_dict(),
            "notes": list(self.notes),
            "warnings": list(self.warnings),
            "failed_pools": dict(self.failed),
            "pools": [pool_record(pool, overview) for pool in self.pools],
        }

    def document(self) -> Document:
        return self._document(frame_kinds(self.pools))

    def _document(self, kinds: Mapping[str, Kind], confirmed: bool = False) -> Document:
        """For a subclass too, which has further `kinds` of column, or has `confirmed` the plan."""
        sheet = data_sheet("intervals", "Intervals", self.to_frame, kinds)
        parts = self.question, self.overview, self.settings, self.source, self.failed, sheet
        return replace(
            plan_document(*parts, confirmed, self.spending), notes=self.notes, warnings=self.warnings
        )
