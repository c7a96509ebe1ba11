"""The result of `compare`."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from planner.core.messages import Message
from planner.core.settings import Settings
from planner.document import Document
from planner.studies.base import FORMAT, StudyResult
from planner.studies.compare import frames
from planner.studies.compare.arrangement import FCFS, Arrangement, cheapest
from planner.studies.compare.view import comparison_document
from planner.studies.plan.result import Plan


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(StudyResult):
    """Each arrangement's best plan. `left_out` names those that could not be planned, with the reason."""

    settings: Settings
    arrangements: tuple[Arrangement, ...]
    left_out: Mapping[str, Message]
    notes: tuple[Message, ...] = ()
    warnings: tuple[Message, ...] = ()

    @property
    def plans(self) -> dict[str, Plan]:
        """Each arrangement's plan, by name."""
        return {each.name: each.plan for each in self.arrangements}

    @property
    def best(self) -> Arrangement:
        """The cheapest of those that miss least. A tie goes to the one listed first."""
        return cheapest(self.arrangements)

    @property
    def best_in_routers(self) -> Arrangement:
        """The same, among the rules that common routers have."""
        return cheapest(each for each in self.arrangements if each.in_routers)

    @property
    def met(self) -> bool:
        """Whether some arrangement meets every target."""
        return self.best.plan.met

    def to_frame(self) -> pd.DataFrame:
        """A row for each arrangement, with each class's waits in columns of its own."""
        return frames.arrangements_frame(self.arrangements)

    def classes_frame(self) -> pd.DataFrame:
        """A row for each arrangement and class: volume, mean_wait, p99_wait, worst_p99_wait, abandoned."""
        return frames.classes_frame(self.arrangements)

    def intervals_frame(self) -> pd.DataFrame:
        """A row for each arrangement, pool and interval: servers, scheduled, met."""
        return frames.intervals_frame(self.arrangements)

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "met": self.met,
            "best": self.best.name,
            "best_in_routers": self.best_in_routers.name,
            "settings": self.settings.to_dict(),
            "notes": list(self.notes),
            "warnings": list(self.warnings),
            "failed_pools": dict(self.plans[FCFS].failed),
            "left_out": dict(self.left_out),
            "arrangements": [frames.arrangement_record(one, self.arrangements) for one in self.arrangements],
        }

    def document(self) -> Document:
        return replace(
            comparison_document(self.arrangements, self.left_out), notes=self.notes, warnings=self.warnings
        )
