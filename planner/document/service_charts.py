"""One pool's service over time: its demand, its servers, and each class against its target."""

from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from planner.core.demand import PoolDemand
from planner.core.service import Service
from planner.core.units import count_of, format_percent
from planner.document.blocks import Deferred, Section, first_few
from planner.document.charts import COLOURS, Axis, Chart, Guide, Series, measure_axis, share_span
from planner.document.surfaces import PAGE, WORKBOOK
from planner.document.time_axis import TimeAxis
from planner.document.words import class_name, rounded, subject

MOST_POOLS, _MOST_TARGETS = 3, 6
Pool = TypeVar("Pool")
Served = TypeVar("Served", bound=Service)


def chosen_pools(pools: Sequence[Pool], rank: Callable[[Pool], tuple[float, float]]) -> list[Pool]:
    """The few with the largest (misses, size), in their own order."""
    ranked = sorted(range(len(pools)), key=lambda index: rank(pools[index]), reverse=True)
    return [pools[index] for index in sorted(ranked[:MOST_POOLS])]


def shown_pools(pools: Sequence[Served]) -> list[Served]:
    return chosen_pools(pools, lambda pool: (pool.missed or int(not pool.holds), pool.hours))


def pools_note(count: int) -> str:
    if count <= MOST_POOLS:
        return ""
    return (
        f"The charts over time show {MOST_POOLS} of the {count:,} pools: any that fall short most often, "
        "then the largest. Every total covers them all."
    )


def heading(title: str, pool: str | None, pools: int) -> str:
    return title if pools == 1 else f"{title}: {pool}"


def class_colours(demand: PoolDemand) -> dict[int, int]:
    """A colour for each of the largest classes, by its index."""
    largest = np.argsort(-demand.volume.sum(axis=0), kind="stable")[:COLOURS]
    return {index: colour for colour, index in enumerate(sorted(largest.tolist()))}


def staffing_section(pool: Service, pools: int) -> Section:
    """The charts `demand`, `servers` and `busy_hours`. A workbook has room for those of a single pool."""

    def build() -> list[Chart]:
        time = TimeAxis(pool.demand.timeline)
        return [*demand_chart(pool.demand, time), *_servers_chart(pool, time), *_heat_map(pool, time)]

    charts = Deferred(build, PAGE | WORKBOOK if pools == 1 else PAGE)
    return Section("staffing", heading("Demand and staffing", pool.demand.name, pools), [charts])


def demand_chart(demand: PoolDemand, time: TimeAxis) -> list[Chart]:
    volume, colours = demand.volume, class_colours(demand)
    series = [
        Series(class_name(demand.classes[index]), time.total(volume[:, index]), "area", colour)
        for index, colour in colours.items()
    ]
    if rest := [index for index in range(volume.shape[1]) if index not in colours]:
        others = count_of(len(rest), "other class", "other classes")
        series.append(Series(others, time.total(volume[:, rest].sum(axis=1)), "area", "pale"))
    totals = time.total(volume.sum(axis=1))
    most = f"{rounded(round(totals.max(), 1))} contacts"
    title = f"Demand peaks {time.when(int(totals.argmax()))}, with {most}"
    if np.ptp(totals) == 0:
        title = f"Demand is level, at {most}"
    note = f"Contacts in each {time.unit}{', by class' if len(series) > 1 else ''}."
    if time.daily:
        note += " There are too many intervals to draw singly, so the charts show days."
    return time.chart("demand", title, note, series, Axis("Contacts"))


def _servers_chart(pool: Service, time: TimeAxis) -> list[Chart]:
    shown, noun = time.headcount(pool.servers), "Server-hours" if time.daily else "Servers"
    series = [
        Series("Workload", time.headcount(pool.problem.load), "area", "pale"),
        Series(noun, shown, "steps", "strong"),
    ]
    if pool.settings.shrinkage:
        series.append(Series("Scheduled, with shrinkage", time.headcount(pool.scheduled), "steps", "light"))
    series += time.crosses("Target missed", ~pool.met, shown)
    low, high = rounded(shown.min()), rounded(shown.max())
    title = f"{noun} stay at {low}" if low == high else f"{noun} range from {low} to {high}"
    if time.daily:
        title += " a day"
    if pool.demand.name is not None:
        title += f" in {pool.demand.name}"
    if pool.missed:
        title += f", and fall short in {count_of(pool.missed, 'interval')}"
    note = "Workload is what the contacts would take with no idle time. The gap above it keeps waits short."
    return time.chart("servers", title, note, series, Axis(noun), on=PAGE | WORKBOOK)


def _heat_map(pool: Service, time: TimeAxis) -> list[Chart]:
    """Of the servers, unless they never change: then the workload says more."""
    figures, noun = (pool.servers, "Servers") if np.ptp(pool.servers) else (pool.problem.load, "Workload")
    if np.ptp(figures) == 0:
        return []
    local = pool.demand.timeline.local
    hours = (local - local.astype("M8[D]")).astype("m8[h]").astype(int)
    hour = int((np.bincount(hours, figures) / np.maximum(np.bincount(hours), 1)).argmax())
    return time.heat_map("busy_hours", f"On average, the busiest hour starts at {hour:02}:00", noun, figures)


def shown_targets(pool: Service) -> tuple[list[int], str]:
    """The columns that there is room for, with those most often missed, and a note if some are left out."""
    live = np.flatnonzero(pool.problem.applies.any(axis=0))
    missed = pool.missed_by_target
    shown = first_few(live.tolist(), lambda column: -missed[column], _MOST_TARGETS)
    note = f"The charts show {len(shown)} of the {len(live):,} targets, including any most often missed."
    return shown, note if len(live) > len(shown) else ""


def service_chart(
    pool: Service, column: int, name: str = "", beside: Sequence[Series] = (), title: str = ""
) -> list[Chart]:
    """One target over time, with its floor and the range of an estimate where there are any.

    `name` is the line's in the legend, and `beside` are further lines, with a value for each interval.
    """
    time, (index, target) = TimeAxis(pool.demand.timeline), pool.problem.targets[column]
    who, applies = pool.demand.classes[index], pool.problem.applies[:, column]
    colour = class_colours(pool.demand).get(index, 0)

    def points(figures: np.ndarray) -> np.ndarray:
        return time.average(np.where(applies, figures, np.nan), pool.counted[:, column])

    shown = time.worst(np.where(applies, pool.achieved[:, column], np.nan), target.direction)
    if np.isnan(shown).all():
        return []
    series = [Series(one.name, points(one.values), one.mark, one.colour) for one in beside]
    if time.daily:
        series.append(
            Series(f"{name or 'Average'} over the day", points(pool.achieved[:, column]), "line", "strong")
        )
    elif "achieved" in pool.bounds:
        low, high = (ends[:, column] for ends in pool.bounds["achieved"])
        series.insert(0, Series("Likely range", high, "band", colour, low=low))
    series.append(Series("Worst interval" if time.daily else name or class_name(who), shown, "line", colour))
    guides, floor = [Guide(f"Target: {target.describe()}", target.limit)], pool.problem.floors[column]
    if target.period:
        guides.append(
            Guide(f"Floor in any interval: {target.format(floor.limit)}", floor.limit, colour="bad")
        )
    drawn = [ends for one in series for ends in (one.values, one.low) if ends is not None]
    y = measure_axis(target, floor.limit, *drawn)
    series += time.crosses("Missed", ~pool.kept[:, column], np.minimum(shown, y.span[1] if y.span else 0))
    worst = target.format(float(shown[target.worst(shown)]))
    title = title or f"{subject(who)} {_outcome(pool, column)} (at worst, {worst})"
    note = f"{target.label} in each {'day' if time.daily else 'interval'}."
    return time.chart(f"service_{column}", title, note, series, y, guides, low=True)


def _outcome(pool: Service, column: int) -> str:
    period, intervals = pool.problem.targets[column][1].period, pool.missed_by_target[column]
    if missed := [own.name for own in pool.period_verdicts if own.column == column and not own.met]:
        return f"misses its target over {missed[0] if len(missed) == 1 else f'{len(missed):,} {period}s'}"
    if intervals:
        return f"misses its {'floor' if period else 'target'} in {count_of(intervals, 'interval')}"
    if pool.untested.any():
        return "appears to meet its target"
    return "meets its target and keeps to its floor" if period else "meets its target throughout"


def chance_chart(pool: Service) -> list[Chart]:
    chance = np.where(pool.demand.load > 0, pool.chance, np.nan)
    if not np.isfinite(chance).any():
        return []
    time, asked = TimeAxis(pool.demand.timeline), pool.settings.confidence
    title = f"The chance of meeting every target is {format_percent(np.nanmin(chance))} at worst"
    note = f"Allowing for error in the forecast, in {time.worst_of}."
    series = [Series("Chance that every target holds", time.worst(chance), "line", "strong")]
    y = Axis("Chance", "share", share_span(chance, asked or 1))
    guides = [Guide("Confidence asked for", asked)] if asked else []
    return time.chart("chance", title, note, series, y, guides, low=True)
