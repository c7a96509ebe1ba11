"""A schedule's tables for people."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from planner.core.shift import format_clock
from planner.document import PAGE, SCREENS, WORKBOOK, Column, Kind, Table
from planner.document.blocks import first_few
from planner.optimize.shifts.pool import PoolSchedule
from planner.optimize.shifts.programme import cost_of
from planner.studies.shifts import records

_WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_MOST_DAYS, _MOST_RUNS, _MOST_STARTS, _MOST_LINES = 7, 5, 30, 500
_KINDS: dict[str, Kind] = {
    **dict.fromkeys(("people", "part_time", "intervals", "most_short", "line"), "count"),
    **dict.fromkeys(("paid_hours", "hours_short"), "number"),
    "cost": "money",
}


def _columns(rows: Sequence[Mapping[Any, Any]]) -> list[Column]:
    """Those with nothing to say, such as the pool where there are none, are left out."""
    cells = {key: [row[key] for row in rows] for key in (rows[0] if rows else ())}
    return [
        Column(key, key.replace("_", " ").capitalize(), own, _KINDS.get(key, "text"))
        for key, own in cells.items()
        if key in _KINDS or any(own)
    ]


def starts_table(pools: Sequence[PoolSchedule]) -> Table:
    """Half a roster is no use to anyone, so a long one is left to the workbook."""
    rows = []
    if sum(len(pool.crews) for pool in pools) <= _MOST_STARTS:
        rows = records.of_all(pools, records.starts_frame).drop(columns="part_time").to_dict("records")
    return Table("starts", "Starts", _columns(rows), on=SCREENS)


def days_table(pools: Sequence[PoolSchedule]) -> Table:
    days = defaultdict(list)
    for pool in pools:
        for crew in pool.crews:
            days[pool.need.pool, pool.horizon.describe(crew.start.date)].append(crew)
    rows = [
        {
            "pool": name,
            "day": day,
            "people": sum(crew.people for crew in crews),
            "part_time": sum(crew.people for crew in crews if crew.start.shift.part_time),
            "paid_hours": sum(crew.people * crew.start.shift.paid_hours for crew in crews),
            "cost": cost_of(crews),
        }
        for (name, day), crews in days.items()
    ]
    caption = "A shift counts on the day that it starts."
    return Table("days", "By day", _columns(rows), caption, extract=range(min(len(rows), _MOST_DAYS)))


def uncovered_table(pools: Sequence[PoolSchedule]) -> Table:
    rows: list[dict[str, Any]] = []
    for pool in pools:
        shortfall = pool.shortfall
        rows += [
            {
                "pool": pool.need.pool,
                "from": pool.need.timeline.describe(run[0]),
                "until": format_clock(int(pool.horizon.opens[run[-1]]) + pool.horizon.length),
                "intervals": len(run),
                "most_short": int(shortfall[run].max()),
                "hours_short": pool.hours(shortfall[run]),
                "why": pool.reasons[run[0]],
            }
            for run in _runs(pool)
        ]
    worst = first_few(range(len(rows)), lambda row: -rows[row]["hours_short"], _MOST_RUNS)
    note = f"The worst {_MOST_RUNS} of {len(rows):,}."
    return Table("uncovered", "Not covered", _columns(rows), extract=worst, extract_note=note)


def week_grid(pools: Sequence[PoolSchedule]) -> list[Table]:
    """A row for each line and week, and a column for each day."""
    rows = []
    first = pools[0].horizon.date(0).weekday()
    names = _WEEKDAYS[first:] + _WEEKDAYS[:first]
    for pool in pools:
        for number, line in enumerate(pool.lines, 1):
            for week in sorted({crew.start.date // 7 for crew in line}):
                starts = [crew.start for crew in line if crew.start.date // 7 == week]
                row = {"pool": pool.need.pool, "line": number}
                row["week_from"] = pool.horizon.label(7 * week) if pool.horizon.days > 7 else None
                row |= dict.fromkeys(names, "off")
                for start in starts:
                    times = f"{format_clock(start.begin)}-{format_clock(start.begin + start.shift.length)}"
                    row[_WEEKDAYS[pool.horizon.date(start.date).weekday()]] = times
                rows.append(row | {"paid_hours": sum(start.shift.paid_hours for start in starts)})
    caption = "One person works each line. The Lines sheet has each shift's name and breaks."
    return [Table("week", "Week grid", _columns(rows), caption, on=PAGE | WORKBOOK, room=_MOST_LINES)]


def _runs(pool: PoolSchedule) -> list[list[int]]:
    """Short intervals that follow one another on one day, for one reason."""
    timeline = pool.need.timeline
    dates = timeline.local.astype("M8[D]")
    runs: list[list[int]] = []
    for row in np.flatnonzero(pool.shortfall).tolist():
        follows = row > 0 and timeline.elapsed[row] - timeline.elapsed[row - 1] == pool.horizon.length
        if follows and pool.reasons[row - 1] == pool.reasons[row] and dates[row - 1] == dates[row]:
            runs[-1].append(row)
        else:
            runs.append([row])
    return runs
