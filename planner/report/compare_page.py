"""The report of `compare`."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from planner.core.units import count_of, format_duration, format_number, format_percent
from planner.document.result import Summary, Table
from planner.report import plan_page, plotting, words
from planner.report.page import Chart, Page, Section, Tile
from planner.report.periods import Periods
from planner.report.plotting import COUNT
from planner.report.pool_sections import heading, pool_sections, pools_note, shown_pools
from planner.studies.compare.arrangement import FCFS, GIVEN, SEPARATE, Arrangement
from planner.studies.compare.frames import figures_of
from planner.studies.compare.result import Comparison

_NAMES = {SEPARATE: "a pool for each class", FCFS: "one shared line", GIVEN: "the routing given"}
_MOST_CLASSES = 4


def compare_page(comparison: Comparison, summary: Summary) -> Page:
    best, plan = comparison.best, comparison.best.plan
    tables = [_renamed(table) for table in summary.tables]
    # Under `separate` the plan's pools are the classes' own, and the charts above say all there is of them.
    pools = [] if best.name == SEPARATE else shown_pools(plan)
    detail = [section for pool in pools for section in pool_sections(plan, pool)]
    if detail:
        detail[0] = replace(detail[0], intro=f"From here on, the charts are of {_name(best.name)}.")
    names = {each.name for each in comparison.arrangements}
    return Page(
        title=summary.title,
        period=words.period(pool.demand.timeline for pool in best.pools),
        verdict=plan_page.verdict(plan),
        headline=_headline(best),
        lead=_lead(comparison),
        tiles=tuple(_tiles(comparison)),
        facts=[] if best.name == SEPARATE else plan_page.routing_facts(plan),
        risks=[words.for_managers(risk).replace("one fcfs pool", _NAMES[FCFS]) for risk in summary.risks],
        sections=(
            Section(
                "What each arrangement takes",
                [_hours_chart(comparison), *tables[:1], *_servers_chart(comparison)],
                pools_note(len(best.pools)),
            ),
            Section("The longest waits", [*_tail_chart(comparison), *tables[1:]]),
            *detail,
        ),
        assumptions=[
            plan_page.SERVER,
            *((_label(name) if name in names else name, text) for name, text in summary.assumptions),
        ],
    )


def _name(arrangement: str) -> str:
    return _NAMES.get(arrangement, f"{arrangement} priority")


def _label(arrangement: str) -> str:
    return words.sentence(_name(arrangement))


def _renamed(table: Table) -> Table:
    if "Arrangement" not in table.frame:
        return table
    frame = table.frame.assign(Arrangement=table.frame["Arrangement"].map(_label))
    return replace(table, frame=frame, caption=re.sub(rf"\b{SEPARATE}: ", "", table.caption))


def _headline(best: Arrangement) -> str:
    if best.missed:
        return f"No arrangement meets every target; {_name(best.name)} comes closest"
    return f"{_label(best.name)} is the cheapest way to meet every target"


def _lead(comparison: Comparison) -> str:
    best, figures = comparison.best, figures_of(comparison.best, comparison.arrangements)
    hours = count_of(words.hours(figures["server_hours"]), "server-hour")
    if best.missed:
        return f"With {hours}, it misses a target in {count_of(best.missed, 'interval')}."
    against = {"saving": _NAMES[SEPARATE], "saving_over_fcfs": f"{_NAMES[FCFS]} served in order of arrival"}
    savings = [
        f"{format_percent(figures[key])} fewer than {name}"
        for key, name in against.items()
        if figures[key] > 0
    ]
    level = [
        _name(each.name)
        for each in comparison.arrangements
        if each is not best
        and not each.missed
        and each.plan.totals["server_hours"] == figures["server_hours"]
    ]
    tie = f" It ties with {words.listed(level, 6)}." * bool(level)
    return f"It takes {hours}{': ' * bool(savings)}{', and '.join(savings)}.{tie}"


def _tiles(comparison: Comparison) -> Iterator[Tile]:
    best, figures = comparison.best, figures_of(comparison.best, comparison.arrangements)
    yield from (
        tile for tile in plan_page.tiles(best.plan) if tile.label not in ("Peak servers", "Occupancy")
    )
    pool = max(best.pools, key=lambda pool: pool.servers.max())
    row = int(np.lexsort((-pool.demand.load, -pool.servers))[0])
    yield Tile(
        "Peak servers", format_number(best.peak), words.where(pool.demand.name, pool.demand.timeline, row)
    )
    if figures["saving"] > 0 and not best.missed:
        saved = (
            words.rounded(figures["cost_saving"]) if "cost" in figures else format_percent(figures["saving"])
        )
        yield Tile("Saving", saved, f"against {_NAMES[SEPARATE]}")


def _hours_chart(comparison: Comparison) -> Chart:
    best, every = comparison.best, comparison.arrangements
    hours = [each.plan.totals["server_hours"] for each in every]
    texts = [
        format_number(own) + ", misses" * bool(each.missed) for own, each in zip(hours, every, strict=True)
    ]
    colours = [plotting.BLUE if each is best else plotting.PALE for each in every]
    dearest = _name(every[int(np.argmax(hours))].name)
    spread = max(hours) - best.plan.totals["server_hours"]
    title = f"{_label(best.name)} takes {count_of(round(spread, 2), 'server-hour')} fewer than {dearest}"
    if spread <= 0 or any(each.missed for each in every):
        apart = count_of(round(float(np.ptp(hours)), 2), "server-hour")
        title = f"The arrangements are within {apart} of each other"
    note = f"Server-hours, with each rule at its best weights. {_label(best.name)} is in blue."
    names, series = [_label(each.name) for each in every], [plotting.bars("", hours, texts, colours)]
    return plotting.bar_chart(title, note, names, series, plotting.axis("Server-hours", COUNT))


def _servers_chart(comparison: Comparison) -> list[Chart]:
    best = comparison.best
    index = int(np.argmax([pool.servers.sum() * pool.demand.timeline.length for pool in best.pools]))
    demand = best.pools[index].demand
    if len(periods := Periods(demand.timeline)) < 2:
        return []
    colours = {SEPARATE: plotting.GREY, FCFS: plotting.ORANGE, best.name: plotting.BLUE}
    shown = {
        each.name: periods.headcount(each.pools[index].servers)
        for each in comparison.arrangements
        if each.name in colours
    }
    series = [plotting.line(_label(name), own, colours[name], steps=True) for name, own in shown.items()]
    saved, noun = shown[SEPARATE] - shown[best.name], "server-hour" if periods.daily else "server"
    title = "Sharing servers saves none"
    if saved.max() > 0:
        most = count_of(round(saved.max(), 2), noun)
        title = f"Sharing saves as many as {most}, {periods.when(int(saved.argmax()))}"
    note = heading(f"{noun.capitalize()}s for each {periods.unit}", demand.name, len(best.pools)) + "."
    return [periods.chart(title, note, series, plotting.axis(f"{noun.capitalize()}s", COUNT))]


def _tail_chart(comparison: Comparison) -> list[Chart]:
    best, every = comparison.best, comparison.arrangements
    present = [index for index, wait in enumerate(best.waits) if wait.volume > 0]
    shown = sorted(sorted(present, key=lambda index: -best.waits[index].p99_wait)[:_MOST_CLASSES])
    if not shown:
        return []
    waits = np.array([[each.waits[index].p99_wait for each in every] for index in shown])
    scale, unit = plotting.time_unit(waits[np.isfinite(waits)].max(initial=0))
    series = [
        plotting.bars(best.waits[index].name, own / scale, [format_duration(wait) for wait in own], colour)
        for index, own, colour in zip(shown, waits, plotting.COLOURS, strict=False)
    ]
    longest = max((best.waits[index] for index in shown), key=lambda wait: wait.p99_wait)
    wait = f"over {format_duration(longest.p99_wait)}" if np.isfinite(longest.p99_wait) else "without limit"
    title = f"Under {_name(best.name)}, 1 in 100 {longest.name} contacts waits {wait}"
    note = "The wait that 99 in 100 contacts stay within. A saving can be bought with a long wait for a few."
    note += f" The {_MOST_CLASSES} classes that wait longest are drawn." * (len(present) > len(shown))
    names = [_label(each.name) for each in every]
    return [plotting.bar_chart(title, note, names, series, plotting.axis("99th-percentile wait", unit))]
