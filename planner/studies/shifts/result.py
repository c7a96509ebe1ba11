"""The result of scheduling: who starts when, and the cover that they give."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from planner.core.shift import format_clock
from planner.core.shift_rules import ShiftRules
from planner.core.staffing import PoolStaffing, Staffing
from planner.document.result import Summary
from planner.optimize.shifts.pool import STATUSES, PoolSchedule, Status
from planner.optimize.shifts.programme import Crew

_START_COLUMNS = ("day", "shift", "start", "end", "breaks", "people", "part_time", "paid_hours", "cost")


@dataclass(frozen=True, eq=False, repr=False)
class Schedule:
    """Shifts for each pool and day. `starts` and `cover` are its two tables."""

    pools: tuple[PoolSchedule, ...]
    rules: ShiftRules
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"Schedule(status={self.status!r}, met={self.met}, cost={self.cost})"

    @property
    def met(self) -> bool:
        """Whether a schedule was found that covers every interval."""
        return self.status != "no_solution" and not any(pool.shortfall.any() for pool in self.pools)

    @property
    def status(self) -> Status:
        """How the search ended, for the pool that fared worst. A partial schedule can be `optimal` too."""
        return max((pool.status for pool in self.pools), key=STATUSES.index)

    @property
    def cost(self) -> float | None:
        """None if time ran out before every pool had a schedule."""
        return _totals(self.pools)["cost"]

    @property
    def gap(self) -> float | None:
        """The largest share of the cost that a better search could still save."""
        return _gap(self.pools)

    @property
    def paid_hours(self) -> float:
        return sum(pool.paid_hours for pool in self.pools)

    @property
    def required_hours(self) -> float:
        return sum(pool.hours(pool.need.people) for pool in self.pools)

    @property
    def starts(self) -> pd.DataFrame:
        """A row for each group of people who start a shift together and take the same breaks."""
        return self._joined(_starts_frame)

    @property
    def cover(self) -> pd.DataFrame:
        """Need beside cover, a row for each pool and interval. It reads back as a staffing table."""
        return self._joined(
            lambda pool: pd.DataFrame({"interval": pool.need.timeline.column(), **_cover(pool)})
        )

    def to_frame(self) -> pd.DataFrame:
        return self.cover

    def to_staffing(self) -> Staffing:
        """The cover, to evaluate or simulate: `servers` is net of shrinkage."""
        pools = tuple(
            PoolStaffing(
                pool.need.pool,
                pool.need.timeline,
                pool.need.servers(pool.on_duty).astype(float),
                pool.on_duty.astype(float),
                pool.need.shrinkage,
            )
            for pool in self.pools
        )
        return Staffing(pools, "the schedule")

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": 1,
            "met": self.met,
            "status": self.status,
            "gap": self.gap,
            "cyclic": self.rules.cyclic,
            "totals": _totals(self.pools),
            "pools": [_pool_dict(pool) for pool in self.pools],
        }

    def summary(self) -> Summary:
        from planner.studies.shifts.view import summarise

        return summarise(self, self.pools)

    def _joined(self, frame_of: Callable[[PoolSchedule], pd.DataFrame]) -> pd.DataFrame:
        frames = [frame_of(pool) for pool in self.pools]
        if self.pools[0].need.pool is not None:
            for frame, pool in zip(frames, self.pools, strict=True):
                frame.insert(0, "pool", pool.need.pool)
        return pd.concat([frame for frame in frames if len(frame)] or frames[:1], ignore_index=True)


def _totals(pools: tuple[PoolSchedule, ...]) -> dict[str, float | None]:
    costs = [pool.cost for pool in pools if pool.cost is not None]
    return {
        "cost": round(math.fsum(costs), 8) if len(costs) == len(pools) else None,
        "shifts": sum(crew.people for pool in pools for crew in pool.crews),
        "paid_hours": sum(pool.paid_hours for pool in pools),
        "required_hours": sum(pool.hours(pool.need.people) for pool in pools),
        "short_hours": sum(pool.hours(pool.shortfall) for pool in pools),
    }


def _gap(pools: tuple[PoolSchedule, ...]) -> float | None:
    if (cost := _totals(pools)["cost"]) is None:
        return None
    return sum((pool.cost or 0) - pool.bound for pool in pools) / cost if cost else 0.0


def _cover(pool: PoolSchedule) -> dict[str, list[Any]]:
    return {
        "servers": pool.need.servers(pool.on_duty).tolist(),
        "scheduled": pool.on_duty.tolist(),
        "need": pool.need.people.tolist(),
        "shortfall": pool.shortfall.tolist(),
        "reason": list(pool.reasons),
    }


def _start(crew: Crew, pool: PoolSchedule) -> dict[str, Any]:
    shift, begin = crew.start.shift, crew.start.begin
    return {
        "day": pool.horizon.label(crew.start.date),
        "shift": shift.name,
        "start": format_clock(begin),
        "end": format_clock(begin + shift.length),
        "breaks": [
            {"start": format_clock(place.begin), "end": format_clock(place.begin + rest.length)}
            for place, rest in zip(crew.breaks, shift.breaks, strict=True)
        ],
        "people": crew.people,
        "part_time": shift.part_time,
        "paid_hours": crew.people * shift.paid_hours,
        "cost": round(crew.people * shift.cost, 8),
    }


def _starts_frame(pool: PoolSchedule) -> pd.DataFrame:
    rows = [_start(crew, pool) for crew in pool.crews]
    for row in rows:
        row["breaks"] = " + ".join(f"{rest['start']}-{rest['end']}" for rest in row["breaks"])
    return pd.DataFrame(rows, columns=list(_START_COLUMNS))


def _pool_dict(pool: PoolSchedule) -> dict[str, Any]:
    columns = {"interval": pool.need.timeline.labels(), **_cover(pool)}
    return {
        "name": pool.need.pool,
        "status": pool.status,
        "gap": _gap((pool,)),
        "shrinkage": pool.need.shrinkage,
        "totals": _totals((pool,)),
        "starts": [_start(crew, pool) for crew in pool.crews],
        "intervals": [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)],
    }
