"""A schedule's tables and JSON values."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd

from planner.core.shift import format_clock
from planner.document.values import json_rows
from planner.optimize.shifts.pool import PoolSchedule
from planner.optimize.shifts.programme import Crew
from planner.studies.plan.frames import stacked

_START_COLUMNS = ("day", "shift", "start", "end", "breaks", "people", "part_time", "paid_hours", "cost")


def totals(pools: Sequence[PoolSchedule], with_lines: bool = False) -> dict[str, Any]:
    costs = [pool.cost for pool in pools if pool.cost is not None]
    found = len(costs) == len(pools)
    return {
        "cost": round(math.fsum(costs), 8) if found else None,
        "shifts": sum(crew.people for pool in pools for crew in pool.crews),
        "paid_hours": sum(pool.paid_hours for pool in pools),
        "required_hours": sum(pool.hours(pool.need.people) for pool in pools),
        "short_hours": sum(pool.hours(pool.shortfall) for pool in pools),
        **({"people": sum(len(pool.lines) for pool in pools) if found else None} if with_lines else {}),
    }


def gap(pools: Sequence[PoolSchedule]) -> float | None:
    if (cost := totals(pools)["cost"]) is None or any(math.isnan(pool.bound) for pool in pools):
        return None
    return sum((pool.cost or 0) - pool.bound for pool in pools) / cost if cost else 0.0


def pool_dict(pool: PoolSchedule, with_lines: bool) -> dict[str, Any]:
    columns = {"interval": pool.need.timeline.labels(), **_cover(pool)}
    lines = [
        {"line": number, "shifts": [_start(crew, pool) for crew in line]}
        for number, line in enumerate(pool.lines, 1)
    ]
    return {
        "name": pool.need.pool,
        "status": pool.status,
        "gap": gap((pool,)),
        "shrinkage": pool.need.shrinkage,
        "totals": totals((pool,), with_lines),
        "starts": [_start(crew, pool) for crew in pool.crews],
        **({"lines": lines} if with_lines else {}),
        "intervals": json_rows(columns),
    }


def of_all(pools: Sequence[PoolSchedule], frame_of: Callable[[PoolSchedule], pd.DataFrame]) -> pd.DataFrame:
    """The pools' tables, one beneath another."""
    frames = [frame_of(pool) for pool in pools]
    if pools[0].need.pool is not None:
        for frame, pool in zip(frames, pools, strict=True):
            frame.insert(0, "pool", pool.need.pool)
    return stacked(frames)


def cover_frame(pool: PoolSchedule) -> pd.DataFrame:
    return pd.DataFrame({"interval": pool.need.timeline.column(), **_cover(pool)})


def starts_frame(pool: PoolSchedule, crews: Sequence[Crew] | None = None) -> pd.DataFrame:
    rows = [_start(crew, pool) for crew in (pool.crews if crews is None else crews)]
    for row in rows:
        row["breaks"] = " + ".join(f"{rest['start']}-{rest['end']}" for rest in row["breaks"])
    return pd.DataFrame(rows, columns=list(_START_COLUMNS))


def lines_frame(pool: PoolSchedule) -> pd.DataFrame:
    frame = starts_frame(pool, [crew for line in pool.lines for crew in line]).drop(columns="people")
    frame.insert(0, "line", [number for number, line in enumerate(pool.lines, 1) for _ in line])
    return frame


def _cover(pool: PoolSchedule) -> dict[str, list[Any]]:
    return {
        "servers": pool.servers.tolist(),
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
