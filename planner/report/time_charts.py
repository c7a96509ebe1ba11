"""One pool over time: its demand, its servers, and each class's service against its target."""

import numpy as np

from planner.core.demand import PoolDemand
from planner.core.service import Service
from planner.core.targets import Target
from planner.core.units import count_of, format_percent
from planner.report import plotting
from planner.report.page import Chart
from planner.report.periods import Periods
from planner.report.plotting import COLOURS, COUNT, SECONDS, SHARE, Spec
from planner.report.words import class_name, rounded, subject
from queueing.arrays import Bools, Floats

MEASURES = {
    "service-level": ("Answered in time", SHARE),
    "mean-wait": ("Mean wait", SECONDS),
    "abandon": ("Gave up", SHARE),
}
_MOST_TARGETS = 6


def class_colours(demand: PoolDemand) -> dict[int, str]:
    """A colour for each of the largest classes, by its index."""
    largest = np.argsort(-demand.volume.sum(axis=0), kind="stable")[: len(COLOURS)]
    return dict(zip(sorted(largest.tolist()), COLOURS, strict=False))


def goal_of(target: Target) -> float:
    return target.limit


def measure_axis(target: Target, *figures: Floats) -> Spec:
    """An axis that holds the target's line and the figures."""
    title, unit = MEASURES[target.kind]
    every = np.concatenate([[goal_of(target)], *figures])
    if target.kind == "service-level":
        return plotting.axis(title, unit, plotting.share_span(every))
    return plotting.axis(title, unit, (0, 1.12 * every[np.isfinite(every)].max()))


def staffing_charts(
    demand: PoolDemand, periods: Periods, servers: Floats, met: Bools, scheduled: Floats | None = None
) -> list[Chart]:
    if len(periods) < 2:
        return []
    return [
        _demand_chart(demand, periods),
        _servers_chart(demand, periods, servers, met, scheduled),
        *_heat_map(demand, periods, servers),
    ]


def _demand_chart(demand: PoolDemand, periods: Periods) -> Chart:
    volume, colours = demand.volume, class_colours(demand)
    series = [
        plotting.area(class_name(demand, index), periods.total(volume[:, index]), colour)
        for index, colour in colours.items()
    ]
    if rest := [index for index in range(volume.shape[1]) if index not in colours]:
        others = count_of(len(rest), "other class", "other classes")
        series.append(plotting.area(others, periods.total(volume[:, rest].sum(axis=1)), plotting.PALE))
    totals = periods.total(volume.sum(axis=1))
    most = f"{rounded(round(totals.max(), 1))} contacts"
    title = f"Demand peaks {periods.when(int(totals.argmax()))}, with {most}"
    if np.ptp(totals) == 0:
        title = f"Demand is level, at {most}"
    note = f"Contacts forecast for each {periods.unit}{', by class' * (len(series) > 1)}."
    note += " There are too many intervals to draw singly, so the charts show days." * periods.daily
    return periods.chart(title, note, series, plotting.axis("Contacts", COUNT), height=220)


def _servers_chart(
    demand: PoolDemand, periods: Periods, servers: Floats, met: Bools, scheduled: Floats | None
) -> Chart:
    shown, noun = periods.headcount(servers), "Server-hours" if periods.daily else "Servers"
    series = [
        plotting.area("Workload", periods.headcount(demand.load), plotting.PALE),
        plotting.line(noun, shown, plotting.INK, steps=True),
    ]
    if scheduled is not None and (scheduled > servers).any():
        gross = periods.headcount(scheduled)
        series.append(plotting.line("Scheduled, with shrinkage", gross, plotting.SKY, steps=True))
    series += periods.crosses("Target missed", ~met, shown)
    low, high = rounded(shown.min()), rounded(shown.max())
    title = f"{noun} stay at {low}" if low == high else f"{noun} range from {low} to {high}"
    title += " a day" * periods.daily
    if missed := int((~met).sum()):
        title += f", and fall short in {count_of(missed, 'interval')}"
    note = "Workload is what the contacts would take with no idle time. The gap above it keeps waits short."
    return periods.chart(title, note, series, plotting.axis(noun, COUNT))


def _heat_map(demand: PoolDemand, periods: Periods, servers: Floats) -> list[Chart]:
    """Of the servers, unless they never change: then the workload says more."""
    figures, noun = (demand.load, "Workload") if np.ptp(servers) == 0 else (servers, "Servers")
    local = demand.timeline.local
    hours = (local - local.astype("M8[D]")).astype("m8[h]").astype(int)
    hour = int((np.bincount(hours, figures) / np.maximum(np.bincount(hours), 1)).argmax())
    title = (
        f"On average, the busiest hour starts at {hour:02}:00" if np.ptp(figures) else "No hour stands out"
    )
    return periods.heat_map(title, noun, figures)


def shown_targets(applies: Bools, missed: Bools) -> tuple[list[int], str]:
    """The targets that there is room for, with those most often missed, and a note if some are left out."""
    live = np.flatnonzero(applies.any(axis=0))
    shown = sorted(live[np.argsort(-missed[:, live].sum(axis=0), kind="stable")[:_MOST_TARGETS]].tolist())
    note = f"The charts show {len(shown)} of the {len(live):,} targets, including any most often missed."
    return shown, note * (len(live) > len(shown))


def service_chart(pool: Service, periods: Periods, column: int) -> Chart:
    index, target = pool.problem.targets[column]
    name, colour = subject(pool.demand, index), class_colours(pool.demand).get(index, plotting.GREY)
    applies = pool.problem.applies[:, column]
    achieved = np.where(applies, pool.achieved[:, column], np.nan)
    failing = applies & ~pool.kept[:, column]
    is_level = target.kind == "service-level"
    shown = periods.lowest(achieved) if is_level else periods.highest(achieved)
    worst = target.format(float(np.nanmin(shown) if is_level else np.nanmax(shown)))
    average = periods.average(achieved, pool.demand.volume[:, index])
    down = measure_axis(target, shown, average)
    series = [
        plotting.line("Worst interval" if periods.daily else class_name(pool.demand, index), shown, colour),
        *([plotting.line("Whole day", average, plotting.GREY)] if periods.daily else []),
        *periods.crosses("Target missed", failing, np.minimum(shown, down["range"][1])),
    ]
    verdict = "meets its target throughout"
    if failing.any():
        verdict = f"misses its target in {count_of(int(failing.sum()), 'interval')}"
    note = f"{MEASURES[target.kind][0]}, in each {'day' if periods.daily else 'interval'}."
    goal = (f"Target: {target.describe()}", goal_of(target))
    return periods.chart(f"{name} {verdict} (at worst, {worst})", note, series, down, goal, height=160)


def chance_chart(pool: Service, periods: Periods) -> list[Chart]:
    chance = np.where(pool.demand.load > 0, pool.chance, np.nan)
    if not np.isfinite(chance).any():
        return []
    shown, asked = periods.lowest(chance), pool.settings.confidence
    title = f"The chance of meeting every target is {format_percent(np.nanmin(chance))} at worst"
    note = f"Allowing for error in the forecast, in {periods.worst_of}."
    series = [plotting.line("Chance that every target holds", shown, plotting.INK)]
    down = plotting.axis("Chance", SHARE, plotting.share_span(shown, [asked or 1]))
    return [periods.chart(title, note, series, down, ("Confidence asked for", asked) if asked else None, 170)]
