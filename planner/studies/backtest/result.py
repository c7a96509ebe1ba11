"""The result of `backtest`."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from planner.core.settings import Settings
from planner.document import Document
from planner.studies.backtest import frames
from planner.studies.backtest.errors import PoolBacktest
from planner.studies.backtest.view import backtest_document
from planner.studies.base import FORMAT, StudyResult


@dataclass(frozen=True, eq=False, repr=False)
class Backtest(StudyResult):
    """The model's service beside the achieved. An error is the model's figure less the achieved one."""

    settings: Settings
    pools: tuple[PoolBacktest, ...]
    source: str
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def met(self) -> bool:
        """Always true: a backtest judges the model, and promises nothing."""
        return True

    def to_frame(self) -> pd.DataFrame:
        """A row for each pool, interval, class and target that has contacts."""
        return frames.intervals_frame(self.pools)

    def days_frame(self) -> pd.DataFrame:
        """The same for each day."""
        return frames.days_frame(self.pools)

    def classes_frame(self) -> pd.DataFrame:
        """A row for each class and target: the bias, the typical errors and, with a forecast, the causes."""
        return frames.classes_frame(self.pools)

    def to_dict(self) -> dict[str, Any]:
        pools = [
            {
                "name": pool.model.demand.name,
                "weights": pool.model.common_weights,
                "patience": pool.model.settings.to_dict()["patience"],
                "unstaffed_contacts": float(pool.unstaffed.sum()),
                "exact": bool(pool.model.exact.all()),
            }
            for pool in self.pools
        ]
        return {
            "format": FORMAT,
            "settings": self.settings.to_dict(),
            "notes": list(self.notes),
            "warnings": list(self.warnings),
            "pools": pools,
            "classes": frames.records(self.classes_frame()),
            "days": frames.records(self.days_frame()),
            "intervals": frames.records(self.to_frame()),
        }

    def document(self) -> Document:
        return backtest_document(self.pools, self.source, self.notes, self.warnings)
