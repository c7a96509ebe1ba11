"""The result of `whatif`."""

from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from planner.core.messages import Message
from planner.core.names import match_name
from planner.document import Document
from planner.studies.base import FORMAT, StudyResult
from planner.studies.whatif import frames, records
from planner.studies.whatif.outcome import Outcome
from planner.studies.whatif.view import whatif_document


@dataclass(frozen=True, eq=False, repr=False)
class WhatIf(StudyResult):
    """The baseline, then each scenario. `result["surge"]` is the outcome of that name."""

    outcomes: tuple[Outcome, ...]
    notes: tuple[Message, ...] = ()
    warnings: tuple[Message, ...] = ()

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
        return frames.intervals_frame(self.outcomes)

    def scenarios_frame(self) -> pd.DataFrame:
        """A row for each scenario: intervals missed, and the hours and cost that restore the SLAs."""
        return frames.scenarios_frame(self.outcomes)

    def classes_frame(self) -> pd.DataFrame:
        """A row for each scenario, class and target: what is achieved if nobody reacts."""
        return frames.classes_frame(self.outcomes)

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "met": self.met,
            "settings": self.baseline.service.settings.to_dict(),
            "notes": list(self.notes),
            "warnings": list(self.warnings),
            "failed_pools": dict(self.baseline.service.failed),
            "scenarios": [records.outcome_record(outcome, self.baseline) for outcome in self.outcomes],
        }

    def document(self) -> Document:
        return replace(whatif_document(self.outcomes), notes=self.notes, warnings=self.warnings)
