"""One interval in words."""

from collections.abc import Iterator

import pandas as pd

from planner.core.service import Service
from planner.core.units import count_of, format_number, format_percent, format_share
from planner.document.result import Kind, Summary, Table
from planner.document.wording import pool_weights
from planner.report.old_plan_view import interval_verdict, plan_assumptions, plan_risks
from planner.studies.plan.result import Plan

_COLUMNS: dict[str, tuple[str, Kind]] = {
    "wait_probability": ("Must wait", "share"),
    "mean_wait": ("Mean", "seconds"),
    "wait_std": ("Std dev", "seconds"),
    "median": ("Median", "seconds"),
    "p90": ("90th", "seconds"),
    "p99": ("99th", "seconds"),
    "mean_queue_length": ("In queue", "number"),
}


def queue_summary(plan: Plan, classes: pd.DataFrame) -> Summary:
    pool = plan.pools[0]
    waits = classes.rename(columns={name: label for name, (label, _) in _COLUMNS.items()})
    kinds = dict(_COLUMNS.values())
    if pool.settings.patience is not None:
        waits["Abandon"], kinds["Abandon"] = pool.abandoned[0], "share"
    caption = "Over all arrivals. 90th and 99th are percentiles. In queue is the mean number waiting."
    tables = [Table("Waits", waits.rename_axis("Class").reset_index(), kinds, caption)]
    if pool.problem.targets:
        tables.insert(0, _target_table(pool))
    facts, assumptions = tuple(_facts(plan)), tuple(plan_assumptions(plan))
    return Summary(
        "One interval", _headline(plan), facts, tuple(tables), tuple(plan_risks(plan)), assumptions
    )


def _headline(plan: Plan) -> str:
    pool = plan.pools[0]
    servers = count_of(round(pool.servers[0], 2), "server")
    if not plan.met:
        return f"With {servers}: {interval_verdict(pool, 0)}."
    if plan.question == "plan":
        return f"The fewest that meet every target: {servers}."
    return f"With {servers}: every target is met." if pool.problem.targets else f"With {servers}:"


def _facts(plan: Plan) -> Iterator[tuple[str, str]]:
    pool = plan.pools[0]
    yield "Load", count_of(round(pool.demand.load[0], 2), "erlang")
    yield "Occupancy", format_percent(pool.occupancy[0])
    if shrinkage := pool.settings.shrinkage:
        yield "Scheduled", f"{format_number(pool.scheduled[0])} (with {format_share(shrinkage)} shrinkage)"
    if "cost" in plan.totals:
        yield "Cost", f"{plan.totals['cost']:,.2f}"
    yield "Routing", pool.settings.discipline
    if pool.origin != "unused":
        yield "Weights", pool_weights(pool)
    if plan.question == "plan" and pool.binding[0] not in (None, "all"):
        yield "Headcount set by", pool.binding[0]
    if pool.settings.volume_cv is not None:
        yield "Chance SLAs hold", format_percent(pool.chance[0])


def _target_table(pool: Service) -> Table:
    rows = [
        {
            "Class": pool.demand.classes[index],
            "Target": target.describe(),
            "Achieved": target.format(pool.achieved[0, column]),
            "Result": "met" if pool.kept[0, column] else "missed",
        }
        for column, (index, target) in enumerate(pool.problem.targets)
    ]
    return Table("Targets", pd.DataFrame(rows))
