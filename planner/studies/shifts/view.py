"""A schedule in words and short tables, for people."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from planner.core.shift import format_clock
from planner.core.shift_rules import ShiftRules
from planner.core.units import count_of, format_duration, format_number, format_share
from planner.document.result import Kind, Summary, Table
from planner.optimize.shifts.pool import PoolSchedule

if TYPE_CHECKING:
    from planner.studies.shifts.result import Schedule

_KINDS: dict[str, Kind] = {
    **dict.fromkeys(("People", "Part time", "Intervals", "Most short"), "count"),
    **dict.fromkeys(("Paid hours", "Hours short"), "number"),
    "Cost": "money",
}


def summarise(schedule: "Schedule", pools: Sequence[PoolSchedule]) -> Summary:
    tables = (_days(pools), _uncovered(pools), _starts(schedule))
    return Summary(
        title="Shifts",
        headline=_headline(schedule, pools),
        facts=tuple(_facts(schedule, pools)),
        tables=tuple(table for table in tables if len(table.frame)),
        risks=tuple(_risks(schedule, pools)),
        assumptions=tuple(_assumptions(schedule.rules, pools)),
    )


def _headline(schedule: "Schedule", pools: Sequence[PoolSchedule]) -> str:
    if schedule.cost is None:
        lacking = ", ".join(repr(pool.need.pool) for pool in pools if pool.cost is None)
        of_pools = f" for {lacking}" if len(pools) > 1 else ""
        return f"No schedule was found{of_pools} within {_time_limit(schedule.rules)}. Raise --time-limit."
    count = sum(crew.people for pool in pools for crew in pool.crews)
    cost = f"at a cost of {schedule.cost:,.2f}"
    if schedule.met:
        return f"Every interval is covered by {count_of(count, 'shift')}, {cost}."
    short = sum(np.count_nonzero(pool.shortfall) for pool in pools)
    intervals = count_of(sum(len(pool.on_duty) for pool in pools), "interval")
    best = "The best partial schedule" + (" found" if schedule.status == "time_limit" else "")
    return f"Cover falls short in {short:,} of {intervals}. {best} has {count_of(count, 'shift')}, {cost}."


def _facts(schedule: "Schedule", pools: Sequence[PoolSchedule]) -> Iterator[tuple[str, str]]:
    paid, required = schedule.paid_hours, schedule.required_hours
    if schedule.cost is not None:
        over = f" ({paid / required - 1:.1%} more than required)" if paid > required > 0 else ""
        yield "Cost", f"{schedule.cost:,.2f}"
        yield "Paid hours", format_number(paid) + over
    yield "Required hours", format_number(required)
    if not schedule.met:
        yield "Hours short", format_number(sum(pool.hours(pool.shortfall) for pool in pools))
    crews = [crew for pool in pools for crew in pool.crews]
    part_time = sum(crew.people for crew in crews if crew.start.shift.part_time)
    if part_time:
        yield "Part time", f"{part_time / sum(crew.people for crew in crews):.1%} of shifts"
    yield "Search", _search(schedule)


def _search(schedule: "Schedule") -> str:
    if schedule.gap is None:
        return "stopped at the time limit with nothing found"
    if schedule.status == "optimal":
        return "proven optimal"
    gap = f"at most {np.ceil(schedule.gap * 1e4) / 1e4:.2%} of the cost could be saved"
    return f"stopped {'at the time limit' if schedule.status == 'time_limit' else 'within the gap'}; {gap}"


def _risks(schedule: "Schedule", pools: Sequence[PoolSchedule]) -> Iterator[str]:
    reasons = Counter(reason for pool in pools for reason in pool.reasons if reason)
    for reason, count in reasons.most_common(5):
        yield f"{count_of(count, 'interval')} short: {reason}."
    deserted = sum(int(((pool.on_duty == 0) & (pool.shortfall > 0)).sum()) for pool in pools if pool.crews)
    if deserted:
        yield f"Nobody at all is on duty for some or all of {count_of(deserted, 'interval')} with a need."
    if schedule.status == "time_limit":
        yield (
            "The search stopped at the time limit, so this schedule is not proven best and another run may "
            "differ. Raise --time-limit, or accept a --gap."
        )


def _assumptions(rules: ShiftRules, pools: Sequence[PoolSchedule]) -> Iterator[tuple[str, str]]:
    yield "Shrinkage", ", ".join(dict.fromkeys(_shrinkage(pool) for pool in pools))
    cycles = " or ".join(dict.fromkeys(count_of(pool.horizon.days, "day") for pool in pools))
    yield "Horizon", f"repeats after {cycles}" if rules.cyclic else "no shift starts before the first day"
    each = " in each pool" if len(pools) > 1 else ""
    if rules.max_headcount is not None:
        yield "Headcount", f"at most {rules.max_headcount:,.0f} a day{each}"
    if rules.max_part_time is not None:
        yield "Part time", f"at most {format_share(rules.max_part_time)} of shifts{each}"
    yield "Cover", "the fewest people on duty at any moment of the interval"
    yield "Solver", f"HiGHS, time limit {_time_limit(rules)}, gap {format_share(rules.gap)}"


def _time_limit(rules: ShiftRules) -> str:
    return f"{rules.time_limit:g} s" if rules.time_limit < 1 else format_duration(rules.time_limit)


def _shrinkage(pool: PoolSchedule) -> str:
    if pool.need.shrinkage is None and (pool.need.available < 1).any():
        return "from the ratio of servers to scheduled"
    return format_share(pool.need.shrinkage) if pool.need.shrinkage else "none"


def _table(title: str, rows: list[dict[str, Any]], caption: str = "") -> Table:
    """Columns with nothing to say, such as the pool where there are none, are left out."""
    frame = pd.DataFrame([{key: value for key, value in row.items() if value is not None} for row in rows])
    return Table(title, frame, {name: kind for name, kind in _KINDS.items() if name in frame}, caption)


def _days(pools: Sequence[PoolSchedule]) -> Table:
    rows: dict[tuple[str | None, int], dict[str, Any]] = {}
    for pool in pools:
        for crew in pool.crews if pool.need.timeline.kind != "time" else ():
            shift, day = crew.start.shift, crew.start.date
            blank = {"Pool": pool.need.pool, "Day": pool.horizon.describe(day)}
            row = rows.setdefault((pool.need.pool, day), blank)
            each = {
                "People": 1,
                "Part time": shift.part_time,
                "Paid hours": shift.paid_hours,
                "Cost": shift.cost,
            }
            for name, amount in each.items():
                row[name] = row.get(name, 0) + crew.people * amount
    return _table("By day", list(rows.values()), "A shift counts on the day that it starts.")


def _uncovered(pools: Sequence[PoolSchedule]) -> Table:
    rows = []
    for pool in pools:
        shortfall = pool.shortfall
        for run in _runs(pool):
            rows.append(
                {
                    "Pool": pool.need.pool,
                    "From": pool.need.timeline.describe(run[0]),
                    "Until": format_clock(int(pool.horizon.opens[run[-1]]) + pool.horizon.length),
                    "Intervals": len(run),
                    "Most short": int(shortfall[run].max()),
                    "Hours short": pool.hours(shortfall[run]),
                    "Why": pool.reasons[run[0]],
                }
            )
    return _table("Not covered", rows)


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


def _starts(schedule: "Schedule") -> Table:
    starts = schedule.starts.drop(columns="part_time")
    idle = [name for name in ("day", "breaks") if not starts[name].fillna("").astype(bool).any()]
    frame = starts.drop(columns=idle).rename(columns=lambda name: name.replace("_", " ").capitalize())
    return Table("Starts", frame, {name: kind for name, kind in _KINDS.items() if name in frame})
