"""One interval as a document."""

from collections.abc import Iterator

import pandas as pd

from planner.core.overview import Overview
from planner.core.service import Service
from planner.core.units import count_of, format_duration, format_number, format_share
from planner.document import Column, Deferred, Document, Figure, Kind, Section, Table
from planner.document.assumptions import plan_assumptions
from planner.document.certainty import how_sure, vouches
from planner.document.routing import routing_figures
from planner.document.words import SERVER_IS_AGENT, joined, listed
from planner.studies.plan.view.figures import chance_figure, cost_figure
from planner.studies.plan.view.headline import verdict
from planner.studies.plan.view.peak import peak_charts
from planner.studies.plan.view.risks import plan_risks
from planner.studies.plan.view.set_by import set_by_figure
from planner.studies.plan.view.tables import interval_verdict

WAITS: dict[str, tuple[str, Kind]] = {
    "wait_probability": ("Must wait", "share"),
    "mean_wait": ("Mean", "seconds"),
    "wait_std": ("Std dev", "seconds"),
    "median": ("Median", "seconds"),
    "p90": ("90th", "seconds"),
    "p99": ("99th", "seconds"),
    "mean_queue_length": ("In queue", "number"),
}


def queue_document(
    pool: Service, planned: bool, waits: pd.DataFrame, source: str, sheet: Deferred
) -> Document:
    """`waits` has a row a class, and the columns of `WAITS`."""
    overview = Overview([pool])
    blocks: list[Table | Deferred] = [
        Deferred(lambda: peak_charts(pool, 0)),
        _targets(pool),
        _waits(pool, waits),
    ]
    return Document(
        "One interval",
        _headline(pool, planned),
        verdict(overview, {}),
        lead=joined(_inputs(pool), SERVER_IS_AGENT),
        figures=list(_figures(overview, planned)),
        risks=list(plan_risks(overview, {})),
        caveats=how_sure([pool]),
        sections=[Section("sheets", "", [sheet]), Section("waits", "Waiting times", blocks)],
        assumptions=list(plan_assumptions(overview, pool.settings, source)),
    )


def _headline(pool: Service, planned: bool) -> str:
    servers = count_of(pool.servers[0], "server")
    if pool.overloaded[0]:
        return f"With {servers}, the queue is overloaded."
    if not pool.holds:
        short = listed(
            list(dict.fromkeys(pool.demand.classes[at] for at in pool.problem.owner[~pool.kept[0]]))
        )
        if not pool.met[0] and not short:
            return f"With {servers}, the interval is {interval_verdict(pool, 0)}."
        whose = f" for {short}" if short and len(pool.demand.classes) > 1 else ""
        return f"With {servers}, a target is missed{whose}."
    if not pool.problem.targets:
        return f"With {servers}, the queue is stable."
    if not vouches([pool]):
        return f"The targets may not be met with {servers}: only a simulation can tell."
    return (
        f"The fewest that meet every target: {servers}."
        if planned
        else f"With {servers}, every target is met."
    )


def _inputs(pool: Service) -> str:
    """As they were understood, so that a slip of unit shows."""
    demand = pool.demand
    contacts = f"{count_of(demand.volume.sum(), 'contact')} in {format_duration(demand.timeline.length)}"
    shortest, longest = (f"{format_number(seconds)} s" for seconds in (demand.aht.min(), demand.aht.max()))
    handled = shortest if shortest == longest else f"{shortest} to {longest}"
    return f"This is for {contacts}, handled in {handled} on average."


def _figures(overview: Overview, planned: bool) -> Iterator[Figure]:
    (pool,) = overview.pools
    yield Figure("servers", "Servers", pool.servers[0], "count", "on duty")
    if shrinkage := pool.settings.shrinkage:
        yield Figure(
            "scheduled", "Scheduled", pool.scheduled[0], "count", f"with {format_share(shrinkage)} shrinkage"
        )
    yield Figure("load", "Workload", pool.problem.load[0], "number", "servers' worth, with no idle time")
    yield Figure("occupancy", "Occupancy", pool.occupancy[0], "share", "of time on duty is busy")
    yield from cost_figure(overview)
    yield from routing_figures([pool])
    if planned:
        yield from set_by_figure([pool])
    yield from chance_figure(overview)


def _targets(pool: Service) -> Table:
    targets = [target for _, target in pool.problem.targets]
    met = "met" if vouches([pool]) else "unsure"
    # Over one interval, a target for a period is judged by that interval alone.
    missed = {own.column for own in pool.period_verdicts if not own.met}
    columns = [
        Column("class", "Class", [pool.demand.classes[index] for index in pool.problem.owner]),
        Column("target", "Target", [target.describe() for target in targets]),
        Column("achieved", "Achieved", pool.achieved[0], [target.unit for target in targets]),
        Column(
            "result",
            "Result",
            [met if kept and at not in missed else "missed" for at, kept in enumerate(pool.kept[0])],
        ),
    ]
    return Table("targets", "Targets", columns)


def _waits(pool: Service, waits: pd.DataFrame) -> Table:
    demand, several = pool.demand, len(pool.demand.classes) > 1
    columns = [
        Column("class", "Class", demand.classes),
        Column("volume", "Volume", demand.volume[0], "number", when=several),
        Column("aht", "Handle time", demand.aht[0], "seconds", when=several),
        *(Column(key, label, waits[key].to_numpy(), kind) for key, (label, kind) in WAITS.items()),
        Column("abandoned", "Abandon", pool.abandoned[0], "share", when=pool.settings.patience is not None),
    ]
    caption = "Over all arrivals. 90th and 99th are percentiles. In queue is the mean number waiting."
    return Table("waits", "Waits", columns, caption)
