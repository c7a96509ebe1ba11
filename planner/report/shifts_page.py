"""The report of `shifts`."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from planner.core.units import count_of, format_number, format_percent
from planner.document.result import Summary, Table
from planner.optimize.shifts.pool import PoolSchedule
from planner.report import plotting, words
from planner.report.page import Chart, Page, Section, Tile
from planner.report.periods import Periods
from planner.report.pool_sections import chosen_pools, heading, pools_note
from planner.studies.shifts.result import Schedule

_MOST_BARS, _MOST_STARTS = 12, 30


def shifts_page(schedule: Schedule, summary: Summary) -> Page:
    pools = schedule.pools
    cover = [
        Section(heading("Cover", pool.need.pool, len(pools)), _cover_charts(pool))
        for pool in chosen_pools(pools, lambda pool: ((pool.shortfall > 0).sum(), pool.paid_hours))
        if pool.cost is not None
    ]
    headline, _, lead = words.for_managers(summary.headline).partition(". ")
    return Page(
        title="Shift schedule",
        period=words.period(pool.need.timeline for pool in pools),
        verdict="Fully covered" if schedule.met else "Cover falls short",
        headline=headline.removesuffix("."),
        lead=" ".join(filter(None, [lead, _certainty(schedule), pools_note(len(pools))])),
        tiles=tuple(_tiles(schedule, pools)),
        facts=[fact for fact in summary.facts if fact[0] == "Part time"],
        risks=tuple(map(words.for_managers, summary.risks)),
        sections=(*cover, _shifts_section(pools, summary)),
        assumptions=summary.assumptions,
    )


def _shifts_section(pools: Sequence[PoolSchedule], summary: Summary) -> Section:
    """Half a roster is no use to anyone, so a long one is left to the workbook."""
    long = [table for table in summary.tables if table.title == "Starts" and len(table.frame) > _MOST_STARTS]
    tables = [_without_options(table) for table in summary.tables if table not in long]
    return Section(
        "Shifts", [*_mix_chart(pools), *tables], "The workbook lists every start and break." * bool(long)
    )


def _without_options(table: Table) -> Table:
    if "Why" not in table.frame:
        return table
    return replace(table, frame=table.frame.assign(Why=table.frame["Why"].map(words.in_plain_words)))


def _certainty(schedule: Schedule) -> str:
    if schedule.gap is None:
        return ""
    if schedule.status == "optimal":
        return "No mix of the available shifts gives this cover for less."
    return f"A longer search could save at most {np.ceil(schedule.gap * 1e4) / 1e4:.2%} of the cost."


def _tiles(schedule: Schedule, pools: Sequence[PoolSchedule]) -> Iterator[Tile]:
    paid, required = schedule.paid_hours, schedule.required_hours
    yield Tile("Required hours", format_number(words.hours(required)), "of people on duty")
    if schedule.cost is None:
        return
    over = f"{format_percent(paid / required - 1)} more than required" if paid > required > 0 else ""
    yield Tile("Paid hours", format_number(words.hours(paid)), over)
    shifts = sum(crew.people for pool in pools for crew in pool.crews)
    yield Tile("Cost", words.rounded(schedule.cost), f"for {count_of(shifts, 'shift')}")
    pool = max(pools, key=lambda pool: pool.on_duty.max())
    place = words.where(pool.need.pool, pool.need.timeline, int(pool.on_duty.argmax()))
    yield Tile("Peak on duty", format_number(pool.on_duty.max()), place)
    if not schedule.met:
        yield Tile(
            "Hours short", format_number(sum(pool.hours(pool.shortfall) for pool in pools)), "left uncovered"
        )


def _cover_charts(pool: PoolSchedule) -> list[Chart]:
    periods = Periods(pool.need.timeline)
    need, spare = periods.headcount(pool.need.people), np.maximum(pool.on_duty - pool.need.people, 0)
    series = [
        plotting.area("Needed", need, plotting.PALE),
        plotting.line("On duty", periods.headcount(pool.on_duty), plotting.BLUE, steps=True),
        *periods.crosses("Short", pool.shortfall > 0, need),
    ]
    title = f"The shifts cover the need throughout, with {count_of(pool.hours(spare), 'hour')} to spare"
    if short := int(np.count_nonzero(pool.shortfall)):
        most = count_of(pool.shortfall.max(), "person", "people")
        title = f"Cover is short in {count_of(short, 'interval')}, by up to {most}"
    note = (
        "Hours in each day, as there are too many intervals to draw singly."
        if periods.daily
        else "People in each interval, not counting those on a break."
    )
    down = plotting.axis("Hours" if periods.daily else "People", plotting.COUNT)
    greatest = f"Spare cover is greatest {words.when(pool.need.timeline, int(spare.argmax()))}"
    heat = periods.heat_map(greatest, "People to spare", spare) if spare.any() else []
    return [periods.chart(title, note, series, down, height=280), *heat]


def _mix_chart(pools: Sequence[PoolSchedule]) -> list[Chart]:
    hours: dict[str, float] = {}
    people: Counter[str] = Counter()
    for crew in (crew for pool in pools for crew in pool.crews):
        shift = crew.start.shift
        hours[shift.name] = hours.get(shift.name, 0) + crew.people * shift.paid_hours
        people[shift.name] += crew.people
    if len(hours) < 2 or not any(hours.values()):
        return []
    names = sorted(hours, key=lambda name: -hours[name])[:_MOST_BARS]
    texts = [count_of(people[name], "shift") for name in names]
    share = format_percent(hours[names[0]] / sum(hours.values()))
    title = f"“{names[0]}” supplies the most: {share} of paid hours"
    note = "Paid hours by kind of shift" + f", for the {_MOST_BARS} largest" * (len(hours) > _MOST_BARS) + "."
    series = [plotting.bars("", [hours[name] for name in names], texts, plotting.BLUE)]
    return [plotting.bar_chart(title, note, names, series, plotting.axis("Paid hours", plotting.COUNT))]
