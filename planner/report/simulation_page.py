"""The reports of `simulate` and of a verified plan."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from planner.core.service import Origin
from planner.core.units import count_of, format_number, format_share
from planner.document.result import Summary
from planner.report import plan_page, plotting, time_charts, words
from planner.report.page import Chart, Page, Section, Tile
from planner.report.periods import Periods
from planner.report.pool_sections import chosen_pools, heading, pools_note
from planner.studies.simulate import Simulation, VerifiedPlan
from planner.studies.simulate.estimates import CONFIDENCE
from planner.studies.simulate.records import totals
from planner.studies.simulate.result import PoolSimulation
from queueing.arrays import Floats


def simulation_page(simulation: Simulation, summary: Summary) -> Page:
    pools, count = simulation.pools, len(simulation.pools)
    staffing = [
        Section(
            heading("Demand and staffing", pool.demand.name, count),
            time_charts.staffing_charts(pool.demand, Periods(pool.demand.timeline), pool.servers, pool.met),
        )
        for pool in _shown(simulation)
    ]
    rules = {
        pool.demand.name: words.routing(pool.settings, pool.common_weights, _origin(pool)) for pool in pools
    }
    return Page(
        title=summary.title,
        period=words.period(pool.demand.timeline for pool in pools),
        verdict=_verdict(simulation),
        headline=f"In simulation, {_outcome(simulation)}",
        lead=_how(simulation),
        tiles=tuple(_tiles(simulation)),
        facts=plan_page.served_first(rules),
        risks=(*_misses(simulation), *map(words.for_managers, summary.risks)),
        sections=(
            Section("Promised and simulated service", summary.tables[:1], pools_note(count)),
            *_service_sections(simulation, "Interval by interval"),
            *staffing,
            Section("In detail", summary.tables[1:]),
        ),
        assumptions=(
            plan_page.SERVER,
            *summary.assumptions,
            *(f for f in summary.facts if f[0] == "Simulated"),
        ),
    )


def verified_page(plan: VerifiedPlan, summary: Summary) -> Page:
    own = [table for table in summary.tables if table.title in ("Servers added", "Confirming simulation")]
    others = tuple(table for table in summary.tables if table not in own)
    page = plan_page.plan_page(plan, replace(summary, tables=others))
    hours, intervals = plan.totals["added_server_hours"], sum(map(len, plan.pool_additions))
    added = (
        f"{count_of(round(hours, 2), 'more server-hour')} in {count_of(intervals, 'interval')}, included here"
    )
    added = added if intervals else "no more servers"
    lead = (
        f"The plan was played out contact by contact, which called for {added}. "
        f"In a fresh simulation, {_outcome(plan.confirmation)}."
    )
    shown = _shown(plan.confirmation)
    charts = [
        chart
        for pool, additions in zip(plan.confirmation.pools, plan.pool_additions, strict=True)
        if pool in shown and additions
        for chart in _added_chart(pool, {one.row: one.servers for one in additions}, len(plan.pools))
    ]
    tile = Tile("Added by simulation", words.signed(hours), "server-hours")
    # Servers that the simulation added are not spare, whatever the formulas say of them.
    risks = [risk for risk in page.risks if risk not in list(plan_page.tightness(plan))]
    unconfirmed = not plan.confirmation.met and not plan.failed
    return replace(
        page,
        verdict="Not confirmed" if unconfirmed else "Confirmed by simulation" if plan.met else page.verdict,
        headline=f"The plan takes {plan_page.hours_of(plan)}, but simulation does not confirm it"
        if unconfirmed
        else page.headline,
        lead=lead,
        tiles=[*(kept for kept in page.tiles if kept.label != "Occupancy"), tile],
        risks=(*_misses(plan.confirmation), *risks),
        sections=(
            Section("What the simulation changed", [*charts, *own]),
            *_service_sections(plan.confirmation, "Simulated service"),
            *_by_formula(page.sections),
        ),
        assumptions=(*page.assumptions, *(fact for fact in summary.facts if fact[0] == "Confirmation")),
    )


def _by_formula(sections: Sequence[Section]) -> Iterator[Section]:
    """A plan's sections, less the service that the simulated one replaces."""
    for section in sections:
        if section.title.startswith("At the peak"):
            yield replace(section, intro=f"{section.intro} These charts are from the formulas alone.")
        elif not section.title.startswith("Service against"):
            yield section


def _shown(simulation: Simulation) -> list[PoolSimulation]:
    return chosen_pools(simulation.pools, lambda pool: ((~pool.met).sum(), pool.servers.sum()))


def _origin(pool: PoolSimulation) -> Origin:
    """The formulas chose the weights, so a simulation has no ground to call them the best."""
    return "unused" if pool.origin == "unused" else "given"


def _verdict(simulation: Simulation) -> str:
    if simulation.met:
        return "No miss found" if any(pool.targets for pool in simulation.pools) else "No targets set"
    kept = all(pool.met.all() and not pool.overall_missed.any() for pool in simulation.pools)
    return "Incomplete" if kept else "Targets missed"


def _outcome(simulation: Simulation) -> str:
    intervals = count_of(sum(len(pool.demand) for pool in simulation.pools), "interval")
    if missed := totals(simulation)["missed_intervals"]:
        return f"targets are missed in {missed:,} of {intervals}"
    if any(pool.overall_missed.any() for pool in simulation.pools):
        return "a target is missed over the period as a whole"
    if not any(pool.targets for pool in simulation.pools):
        return "every contact finds a server"
    return "no target is missed by more than chance allows"


def _how(simulation: Simulation) -> str:
    times = count_of(simulation.options.replications or 0, "time")
    played = "with queues carried from one interval to the next"
    if simulation.options.steady:
        played = "with each interval run on its own until it settles"
    return (
        f"The forecast was played out contact by contact, {times} over, {played}. "
        "A shortfall counts as a miss only if it is too large to be chance."
    )


def _tiles(simulation: Simulation) -> Iterator[Tile]:
    sums, pools = totals(simulation), simulation.pools
    yield Tile("Server-hours", format_number(words.hours(sums["server_hours"])), "ready to take contacts")
    pool = max(pools, key=lambda pool: pool.servers.max())
    row = int(np.lexsort((-pool.demand.load, -pool.servers))[0])
    yield Tile(
        "Peak servers",
        format_number(pool.servers[row]),
        words.where(pool.demand.name, pool.demand.timeline, row),
    )
    yield Tile(
        "Intervals missed", f"{sums['missed_intervals']:,}", f"of {sum(len(p.demand) for p in pools):,}"
    )
    if overtime := round(sums["overtime_hours"], 1):
        yield Tile("Overtime", format_number(overtime), "hours, roughly, to finish contacts")


def _misses(simulation: Simulation) -> Iterator[str]:
    found = [
        (int(pool.missed[:, column].sum()), pool, int(column))
        for pool in simulation.pools
        for column in np.flatnonzero(pool.missed.any(axis=0))
    ]
    for count, pool, column in sorted(found, key=lambda entry: -entry[0])[:4]:
        index, target = pool.targets[column]
        figures = np.where(pool.missed[:, column], pool.achieved.value[:, column], np.nan)
        row = int(np.nanargmax(-figures if target.kind == "service-level" else figures))
        place = words.where(pool.demand.name, pool.demand.timeline, row)
        yield (
            f"{words.subject(pool.demand, index)} misses its target ({target.describe()}) in "
            f"{count_of(count, 'simulated interval')}. It is worst "
            f"{place} ({target.format(figures[row])})."
        )


def _service_sections(simulation: Simulation, title: str) -> Iterator[Section]:
    for pool in _shown(simulation):
        if len(periods := Periods(pool.demand.timeline)) > 1:
            applies = pool.demand.volume[:, [index for index, _ in pool.targets]] > 0
            columns, cut = time_charts.shown_targets(applies, pool.missed)
            charts = [_service_chart(pool, periods, column) for column in columns]
            yield Section(heading(title, pool.demand.name, len(simulation.pools)), charts, cut)


def _service_chart(pool: PoolSimulation, periods: Periods, column: int) -> Chart:
    index, target = pool.targets[column]
    estimate, volume = pool.achieved[:, column], pool.demand.volume[:, index]
    colour = time_charts.class_colours(pool.demand).get(index, plotting.INK)
    simulated = periods.average(estimate.value, volume)
    promised = periods.average(pool.promise("achieved")[:, column], volume)
    # Ranges of single intervals do not add up to a day's.
    ranges: list[Floats] = [] if periods.daily else [estimate.low, estimate.high]
    down = time_charts.measure_axis(target, simulated, promised, *ranges)
    series = (
        plotting.band(f"{format_share(CONFIDENCE)} range", estimate.low, estimate.high, colour)
        if ranges
        else []
    )
    if np.isfinite(promised).any():
        series.append(plotting.line("Promised by the formulas", promised, plotting.GREY))
    series.append(plotting.line("Simulated", simulated, colour))
    series += periods.crosses("Missed", pool.missed[:, column], np.minimum(simulated, down["range"][1]))
    overall = target.format(float(pool.overall.value[column]))
    verdict = "shows no miss beyond chance"
    if missed := int(pool.missed[:, column].sum()):
        verdict = f"misses its target in {count_of(missed, 'interval')}"
    elif pool.overall_missed[column]:
        verdict = "misses its target over the period"
    note = f"{time_charts.MEASURES[target.kind][0]}, in each {'day' if periods.daily else 'interval'}."
    goal = (f"Target: {target.describe()}", time_charts.goal_of(target))
    title = f"{words.subject(pool.demand, index)} {verdict} ({overall} overall)"
    return periods.chart(title, note, series, down, goal, height=190)


def _added_chart(pool: PoolSimulation, added_at: dict[int, int], pools: int) -> list[Chart]:
    if len(periods := Periods(pool.demand.timeline)) < 2:
        return []
    added = np.array([added_at.get(row, 0) for row in range(len(pool.demand))])
    series = [
        plotting.area("From the formulas", periods.headcount(pool.servers - added), plotting.PALE),
        plotting.area("Added by simulation", periods.headcount(added), plotting.BLUE),
    ]
    place = words.where(pool.demand.name if pools > 1 else None, pool.demand.timeline, int(added.argmax()))
    title = f"The largest addition is {count_of(added.max(), 'server')}, {place}"
    noun = "Server-hours" if periods.daily else "Servers"
    return [
        periods.chart(title, f"{noun} for each {periods.unit}.", series, plotting.axis(noun, plotting.COUNT))
    ]
