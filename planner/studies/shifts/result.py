"""The result of scheduling: who starts when, and the cover and service that they give."""

from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from planner.core.messages import Message
from planner.core.shift_rules import ShiftRules
from planner.core.staffing import PoolStaffing, Staffing
from planner.document import Document
from planner.optimize.shifts.pool import STATUSES, PoolSchedule, Status
from planner.studies.base import FORMAT, StudyResult
from planner.studies.plan.result import Plan
from planner.studies.shifts import records
from planner.studies.shifts.view import ScheduleView


@dataclass(frozen=True, eq=False, repr=False)
class Schedule(StudyResult):
    """Shifts for each pool and day. `starts`, `cover` and `lines` are its tables.

    Attributes:
        service: For shifts chosen against targets, what `evaluate` gives for their cover; otherwise None.
        covering_cost: With targets over periods, the cost of shifts that hold them in every interval.
    """

    pools: tuple[PoolSchedule, ...]
    rules: ShiftRules
    notes: tuple[Message, ...] = ()
    warnings: tuple[Message, ...] = ()
    service: Plan | None = None
    covering_cost: float | None = None

    @property
    def met(self) -> bool:
        """Whether a schedule was found that covers every interval, or that meets every target."""
        covered = self.status != "no_solution" and not any(pool.shortfall.any() for pool in self.pools)
        return covered and (self.service is None or self.service.met)

    @property
    def status(self) -> Status:
        """How the search ended, for the pool that fared worst. A partial schedule can be `optimal` too."""
        return max((pool.status for pool in self.pools), key=STATUSES.index)

    @property
    def totals(self) -> dict[str, Any]:
        """What JSON output calls `totals`."""
        totals = records.totals(self.pools, self.rules.days_per_week is not None)
        if self.covering_cost is not None:
            saving = round(self.covering_cost - totals["cost"], 8)
            totals |= {"covering_cost": self.covering_cost, "saving": saving}
        return totals

    @property
    def cost(self) -> float | None:
        """None if time ran out before every pool had a schedule."""
        return self.totals.get("cost")

    @property
    def gap(self) -> float | None:
        """The largest share of the cost that a better search could still save; None if that is not known."""
        return records.gap(self.pools)

    @property
    def people(self) -> int | None:
        """The people to employ, one for each weekly line; None unless lines were asked for and found."""
        return self.totals.get("people")

    @property
    def people_proven(self) -> bool:
        """Whether no schedule that does as much for as little has fewer lines."""
        return self.people == sum(pool.least_people for pool in self.pools)

    @property
    def paid_hours(self) -> float:
        return float(self.totals["paid_hours"])

    @property
    def required_hours(self) -> float:
        return float(self.totals["required_hours"])

    @property
    def starts(self) -> pd.DataFrame:
        """A row for each group of people who start a shift together and take the same breaks."""
        return records.of_all(self.pools, records.starts_frame)

    @property
    def cover(self) -> pd.DataFrame:
        """Need beside cover, a row for each pool and interval. It reads back as a staffing table."""
        return records.of_all(self.pools, records.cover_frame)

    @property
    def lines(self) -> pd.DataFrame:
        """A row for each weekly line and day that it works; none unless `days_per_week` was given."""
        return records.of_all(self.pools, records.lines_frame)

    def to_frame(self) -> pd.DataFrame:
        return self.cover

    def to_staffing(self) -> Staffing:
        """The cover, to evaluate or simulate: `servers` is net of shrinkage."""
        pools = []
        for pool in self.pools:
            need, servers, on_duty = pool.need, pool.servers.astype(float), pool.on_duty.astype(float)
            pools.append(PoolStaffing(need.pool, need.timeline, servers, on_duty, need.shrinkage))
        return Staffing(tuple(pools), "the schedule")

    def to_dict(self) -> dict[str, Any]:
        with_lines = self.rules.days_per_week is not None
        return {
            "format": FORMAT,
            "met": self.met,
            "status": self.status,
            "gap": self.gap,
            **({"people_proven": self.people_proven} if with_lines else {}),
            "cyclic": self.rules.cyclic,
            "totals": self.totals,
            "notes": list(self.notes),
            "warnings": list(self.warnings),
            "pools": [records.pool_dict(pool, with_lines) for pool in self.pools],
            **({} if self.service is None else {"service": self.service.to_dict()}),
        }

    def document(self) -> Document:
        view = ScheduleView(self.pools, self.rules, self.service, self.totals, self.status, self.met)
        return replace(view.document(), notes=self.notes, warnings=self.warnings)
