"""A schedule's charts."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from planner.core.units import count_of, format_percent
from planner.document import PAGE, WORKBOOK, Axis, Chart, Series, bar_chart
from planner.document.time_axis import TimeAxis
from planner.document.words import when
from planner.optimize.shifts.pool import PoolSchedule

_MOST_BARS = 12


def cover_charts(pool: PoolSchedule, floors: bool) -> list[Chart]:
    """`floors` says that the need is only what each interval must have under targets over periods."""
    time = TimeAxis(pool.need.timeline)
    need, spare = time.headcount(pool.need.people), np.maximum(pool.on_duty - pool.need.people, 0)
    series = [
        Series("Least allowed" if floors else "Needed", need, "area", "pale"),
        Series("On duty", time.headcount(pool.on_duty), "steps"),
        *time.crosses("Short", pool.shortfall > 0, need),
    ]
    title = f"The shifts cover the need throughout, with {count_of(pool.hours(spare), 'hour')} to spare"
    if short := int(np.count_nonzero(pool.shortfall)):
        most = count_of(pool.shortfall.max(), "person", "people")
        title = f"Cover is short in {count_of(short, 'interval')}, by up to {most}"
    elif floors:
        title = "No interval has fewer people than its floor needs"
    note = "People in each interval, not counting those on a break."
    if time.daily:
        note = "Hours in each day, as there are too many intervals to draw singly."
    charts = time.chart(
        "cover", title, note, series, Axis("Hours" if time.daily else "People"), on=PAGE | WORKBOOK
    )
    if spare.any() and not floors:
        greatest = f"Spare cover is greatest {when(pool.need.timeline, int(spare.argmax()))}"
        charts += time.heat_map("spare", greatest, "People to spare", spare)
    return charts


def mix_chart(pools: Sequence[PoolSchedule]) -> list[Chart]:
    hours: dict[str, float] = defaultdict(float)
    people: Counter[str] = Counter()
    for crew in (crew for pool in pools for crew in pool.crews):
        hours[crew.start.shift.name] += crew.people * crew.start.shift.paid_hours
        people[crew.start.shift.name] += crew.people
    if not (names := sorted(hours, key=lambda name: -hours[name])[:_MOST_BARS]):
        return []
    share = format_percent(hours[names[0]] / sum(hours.values()))
    title = f"“{names[0]}” supplies the most: {share} of paid hours"
    cut = f", for the {_MOST_BARS} largest" if len(hours) > _MOST_BARS else ""
    texts = [count_of(people[name], "shift") for name in names]
    bars = Series("", [hours[name] for name in names], "bars", texts=texts)
    return bar_chart("mix", title, f"Paid hours by kind of shift{cut}.", names, [bars], Axis("Paid hours"))
