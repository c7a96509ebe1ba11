"""The report of `plan`, `evaluate`, `weights` and `queue`."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from planner.core.units import count_of, format_duration, format_number, format_percent, format_share
from planner.document.result import Summary, Table
from planner.report import words
from planner.report.page import Chart, Page, Section, Tile
from planner.report.peak_charts import Peak, peak_row
from planner.report.pool_sections import MOST_POOLS, pool_sections, pools_chart, pools_note, shown_pools
from planner.studies.plan.result import Plan
from planner.studies.queue.study import QueueResult

_MOST_POOLS_LISTED = 20
SERVER = ("Server", "one person, or one machine, who handles one contact at a time")


def plan_page(plan: Plan, summary: Summary) -> Page:
    tables = {table.title: _trimmed(table) for table in summary.tables}
    service = [tables.pop("Service by class")] if "Service by class" in tables else []
    if len(plan.pools) == 1:
        sections = pool_sections(plan, plan.pools[0], service)
    else:
        overview: list[Chart | Table] = [pools_chart(plan), *service]
        overview += [tables.pop("Pools")] if "Pools" in tables else []
        sections = [Section("All pools", overview, pools_note(len(plan.pools)))]
        sections += [section for pool in shown_pools(plan) for section in pool_sections(plan, pool)]
    return Page(
        title=summary.title,
        period=words.period(pool.demand.timeline for pool in plan.pools),
        verdict=verdict(plan),
        headline=_headline(plan),
        lead=_lead(plan),
        tiles=tuple(tiles(plan)),
        facts=routing_facts(plan),
        risks=(*_misses(plan), *map(words.for_managers, summary.risks), *chances(plan), *tightness(plan)),
        sections=(*sections, Section("In detail", list(tables.values()))),
        assumptions=(SERVER, *summary.assumptions),
    )


def queue_page(result: QueueResult, summary: Summary) -> Page:
    plan, pool = result.plan, result.plan.pools[0]
    servers = count_of(round(result.servers, 2), "server")
    outcome = "every target is met" if pool.problem.targets else "the queue is stable"
    contacts = count_of(round(float(pool.demand.volume.sum()), 2), "contact")
    shown = [
        Tile(
            "Servers",
            format_number(result.servers),
            f"for {contacts} in {format_duration(pool.demand.timeline.length)}",
        ),
        Tile("Workload", format_number(pool.demand.load[0]), "servers' worth, with no idle time"),
        *(tile for tile in tiles(plan) if tile.label in ("Cost", "Occupancy")),
    ]
    if shrinkage := pool.settings.shrinkage:
        shown.insert(
            1,
            Tile("Scheduled", format_number(pool.scheduled[0]), f"with {format_share(shrinkage)} shrinkage"),
        )
    chance = [fact for fact in summary.facts if fact[0].startswith("Chance")]
    return Page(
        title=summary.title,
        verdict=verdict(plan),
        headline=f"With {servers}, {outcome}" if plan.met else summary.headline.removesuffix("."),
        lead="No smaller headcount would do." if plan.met and pool.binding[0] in pool.demand.classes else "",
        tiles=shown,
        facts=(*routing_facts(plan), *chance),
        risks=tuple(map(words.for_managers, summary.risks)),
        sections=[Section("Waiting times", [*Peak(pool, 0).charts(), *summary.tables])],
        assumptions=(SERVER, *summary.assumptions),
    )


def _trimmed(table: Table) -> Table:
    """Without the planner's own diagnostics, and with the pools that matter most first."""
    frame = table.frame.drop(columns="Set by", errors="ignore")
    if table.title != "Pools" or len(frame) <= _MOST_POOLS_LISTED:
        return replace(table, frame=frame)
    caption = (
        f"{_MOST_POOLS_LISTED} of the {len(frame):,} pools: any that fall short most often, "
        "then the largest. The workbook holds them all."
    )
    return replace(
        table, frame=frame.nlargest(_MOST_POOLS_LISTED, ["Missed", "Server-hours"]), caption=caption
    )


def verdict(plan: Plan) -> str:
    if plan.met:
        return "Every target met" if any(pool.problem.targets for pool in plan.pools) else "No targets set"
    return "Targets missed" if _missed(plan) else "Incomplete"


def tiles(plan: Plan) -> Iterator[Tile]:
    totals = plan.totals
    yield Tile("Server-hours", format_number(words.hours(totals["server_hours"])), "ready to take contacts")
    if shrinkages := {pool.settings.shrinkage for pool in plan.pools} - {0}:
        rate = f"{format_share(min(shrinkages))} " if len(shrinkages) == 1 else ""
        yield Tile(
            "Scheduled hours", format_number(words.hours(totals["scheduled_hours"])), f"with {rate}shrinkage"
        )
    if "cost" in totals:
        rates = {pool.settings.cost_per_hour or 0 for pool in plan.pools}
        each = f"at {format_number(min(rates))} an hour" if len(rates) == 1 else "at each pool's hourly rate"
        yield Tile("Cost", words.rounded(totals["cost"]), each)
    pool = max(plan.pools, key=lambda pool: pool.servers.max())
    place = words.where(pool.demand.name, pool.demand.timeline, peak_row(pool, planned=True))
    level = len(plan.pools) == 1 and np.ptp(pool.servers) == 0
    yield Tile("Peak servers", format_number(pool.servers.max()), "in every interval" if level else place)
    if worked := totals["server_hours"]:
        busy = sum(pool.problem.hours(pool.occupancy * pool.servers) for pool in plan.pools)
        yield Tile("Occupancy", format_percent(busy / worked), "of time on duty is busy")


def routing_facts(plan: Plan) -> list[tuple[str, str]]:
    return served_first(
        {
            pool.demand.name: words.routing(pool.settings, pool.common_weights, pool.origin)
            for pool in plan.pools
        }
    )


def served_first(rules: Mapping[str | None, str]) -> list[tuple[str, str]]:
    """One line if every pool is routed alike, and otherwise one for each of the first few."""
    if len(set(rules.values())) == 1:
        return [("Who is served first", next(iter(rules.values())))]
    if len(rules) > MOST_POOLS:
        return [("Who is served first", "It differs from pool to pool.")]
    return [(f"Served first in {name}", rule) for name, rule in rules.items()]


def hours_of(plan: Plan) -> str:
    return count_of(words.hours(plan.totals["server_hours"]), "server-hour")


def _missed(plan: Plan) -> int:
    return sum(int((~pool.met).sum()) for pool in plan.pools)


def _headline(plan: Plan) -> str:
    hours = hours_of(plan)
    if missed := _missed(plan):
        intervals = count_of(sum(len(pool.demand) for pool in plan.pools), "interval")
        return f"With {hours}, targets are missed in {missed:,} of {intervals}"
    if plan.failed:
        return f"{count_of(len(plan.failed), 'pool')} could not be planned; the rest take {hours}"
    if not any(pool.problem.targets for pool in plan.pools):
        return f"With {hours}, no interval is overloaded"
    return (
        f"Meeting every target takes {hours}"
        if plan.question == "plan"
        else f"With {hours}, every target is met"
    )


def _lead(plan: Plan) -> str:
    contacts = count_of(round(sum(float(pool.demand.volume.sum()) for pool in plan.pools)), "contact")
    forecast = f"a forecast of {contacts}" + f" in {len(plan.pools):,} pools" * (len(plan.pools) > 1)
    if plan.question == "plan":
        sure = plan.settings.confidence
        allowing = f", with {format_share(sure)} confidence against error in the forecast" if sure else ""
        return f"This is the staffing for {forecast}, worked out interval by interval{allowing}."
    chosen = ", with the priorities that suit it best" if plan.question == "weights" else ""
    return f"This is what the given headcount delivers for {forecast}{chosen}."


def _misses(plan: Plan) -> Iterator[str]:
    """Each promise that is broken, how often, and where it is worst."""
    counts: Counter[tuple[str, str]] = Counter()
    worst: dict[tuple[str, str], tuple[float, str]] = {}
    for pool in plan.pools:
        for column in np.flatnonzero(~pool.kept.all(axis=0)):
            index, target = pool.problem.targets[column]
            key, achieved = (
                (words.subject(pool.demand, index), target.describe()),
                pool.achieved[:, column],
            )
            counts[key] += int((~pool.kept[:, column]).sum())
            badness = -achieved if target.kind == "service-level" else achieved
            row = int(badness.argmax())
            place = words.where(pool.demand.name, pool.demand.timeline, row)
            found = (float(badness[row]), f"{place} ({target.format(achieved[row])})")
            worst[key] = max(worst.get(key, found), found)
    for (name, promise), count in counts.most_common(4):
        intervals = count_of(count, "interval")
        yield f"{name} misses its target ({promise}) in {intervals}. It is worst {worst[name, promise][1]}."
    if len(counts) > 4:
        yield f"{count_of(len(counts) - 4, 'more target')} also missed: see the table of service by class."


def chances(plan: Plan) -> Iterator[str]:
    every = np.concatenate([pool.chance[pool.demand.load > 0] for pool in plan.pools])
    if len(known := every[np.isfinite(every)]):
        yield (
            "Allowing for error in the forecast, the chance that an interval meets every target is "
            f"{format_percent(known.mean())} on average and {format_percent(known.min())} at worst."
        )


def tightness(plan: Plan) -> Iterator[str]:
    """How little a plan that meets its targets has in hand, if it allows for no error in the forecast."""
    if not plan.met or any(pool.settings.volume_cv for pool in plan.pools):
        return
    tight = sum(name in pool.demand.classes for pool in plan.pools for name in pool.binding.tolist())
    if tight:
        total = sum(len(pool.demand) for pool in plan.pools)
        share = "every interval" if tight == total else f"{tight:,} of {count_of(total, 'interval')}"
        yield f"There is little in hand: in {share}, one server fewer would miss a target."
    yield "The figures take the forecast as right, and allow for no error in it."
