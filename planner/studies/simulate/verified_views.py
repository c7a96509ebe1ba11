"""What verification adds to a plan's table, JSON and summary."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from planner.core.units import count_of
from planner.document.result import Kind, Summary, Table
from planner.studies.simulate.causes import Addition
from planner.studies.simulate.frames import class_figures
from planner.studies.simulate.result import PoolSimulation
from planner.studies.simulate.verified import VerifiedPlan
from planner.studies.simulate.view import (
    MOST_LISTED,
    describe_run,
    miss_tables,
    place,
    service_table,
    simulation_assumptions,
    simulation_risks,
    verdict,
)

_COLUMNS = (
    *("pool", "interval", "planned", "added", "servers", "cause"),
    *("for_interval", "class", "target", "kind", "before", "after"),
)
_CAUSES = {
    "carry-over": "contacts run over from one interval into the next",
    "approximation": "the formulas are too hopeful for these unequal handle times",
    "variability": "handle times are not exponential, as the formulas assume",
    "understaffed": "the formulas also say that the headcount was too low",
}


def _pools(plan: VerifiedPlan) -> Iterator[tuple[PoolSimulation, tuple[Addition, ...]]]:
    return zip(plan.confirmation.pools, plan.pool_additions, strict=True)


def _record(pool: PoolSimulation, addition: Addition, starts: Any) -> dict[str, Any]:
    index, target = pool.targets[addition.column]
    servers = int(pool.servers[addition.row])
    where = (pool.demand.name, starts[addition.row], servers - addition.servers, addition.servers, servers)
    what = (starts[addition.helps], pool.demand.classes[index], target.describe(), target.kind)
    figures = (addition.before, float(pool.achieved.value[addition.helps, addition.column]))
    return dict(zip(_COLUMNS, (*where, addition.cause, *what, *figures), strict=True))


def additions_frame(plan: VerifiedPlan) -> pd.DataFrame:
    records = []
    for pool, additions in _pools(plan):
        starts = pool.demand.timeline.column()
        records += [_record(pool, addition, starts) for addition in additions]
    return pd.DataFrame(records, columns=_COLUMNS)


def _interval_columns(pool: PoolSimulation, additions: tuple[Addition, ...]) -> dict[str, list[Any]]:
    added: list[Any] = [0] * len(pool.demand)
    causes: list[Any] = [None] * len(pool.demand)
    for addition in additions:
        added[addition.row], causes[addition.row] = addition.servers, addition.cause
    return {"added": added, "added_cause": causes, "confirmed": pool.met.tolist()}


def verified_frame(plan: VerifiedPlan, frame: pd.DataFrame) -> pd.DataFrame:
    parts = []
    for pool, additions in _pools(plan):
        columns: dict[str, Any] = _interval_columns(pool, additions)
        for index, name in enumerate(pool.demand.classes):
            figures = class_figures(pool, index).items()
            columns |= {f"{name}_{figure}_simulated": estimate.value for figure, (_, estimate) in figures}
        parts.append(pd.DataFrame(columns))
    return pd.concat([frame, pd.concat(parts, ignore_index=True)], axis="columns")


def verified_dict(plan: VerifiedPlan, values: dict[str, Any]) -> dict[str, Any]:
    records = []
    for (pool, additions), written in zip(_pools(plan), values["pools"], strict=True):
        for name, column in _interval_columns(pool, additions).items():
            for interval, value in zip(written["intervals"], column, strict=True):
                interval[name] = value
        starts = pool.demand.timeline.labels()
        records += [_record(pool, addition, starts) for addition in additions]
    for record in records:
        record |= {name: None for name in ("before", "after") if not math.isfinite(record[name])}
    verification = {
        "confirmed": plan.confirmation.met,
        "confirmations": plan.confirmations,
        "additions": records,
        "simulation": plan.confirmation.to_dict(),
    }
    return values | {"verification": verification}


def verified_summary(plan: VerifiedPlan, summary: Summary) -> Summary:
    simulation = plan.confirmation
    tables = (*_addition_tables(plan), service_table(simulation, "Confirming simulation"))
    again = f"; {plan.confirmations} were run, mending in between" if plan.confirmations > 1 else ""
    return replace(
        summary,
        title="Verified staffing plan",
        headline=f"{summary.headline} {_outcome(plan)}",
        facts=(*summary.facts, ("Confirmation", describe_run(simulation.options) + again)),
        tables=(*summary.tables, *tables, *miss_tables(simulation)),
        risks=(*summary.risks, *_unmended(plan), *simulation_risks(simulation)),
        assumptions=(*summary.assumptions, *simulation_assumptions(simulation)),
    )


def _outcome(plan: VerifiedPlan) -> str:
    intervals = sum(map(len, plan.pool_additions))
    hours = count_of(round(plan.totals["added_server_hours"], 2), "server-hour")
    added = f"{hours} in {count_of(intervals, 'interval')}" if intervals else "nothing"
    return f"Verifying added {added}; in a fresh simulation, {verdict(plan.confirmation)}."


def _addition_tables(plan: VerifiedPlan) -> list[Table]:
    every = [(pool, addition) for pool, additions in _pools(plan) for addition in additions]
    if not every:
        return []
    largest = np.argsort([-addition.servers for _, addition in every], kind="stable")[:MOST_LISTED]
    frame = pd.DataFrame([_addition_row(*every[index]) for index in sorted(largest)])
    causes = Counter(addition.cause for _, addition in every)
    caption = [f"The largest {MOST_LISTED} of {len(every):,}."] * (len(every) > MOST_LISTED)
    caption += ["Before and After are simulated."]
    caption += [f"{cause.capitalize()}: {_CAUSES[cause]}." for cause, _ in causes.most_common()]
    kinds: dict[str, Kind] = {"Planned": "count", "Added": "count"}
    return [Table("Servers added", frame, kinds, " ".join(caption))]


def _addition_row(pool: PoolSimulation, addition: Addition) -> dict[str, object]:
    index, target = pool.targets[addition.column]
    later = "" if addition.helps == addition.row else f" at {pool.demand.timeline.describe(addition.helps)}"
    return {
        "Interval": place(pool.demand, addition.row),
        "Planned": pool.servers[addition.row] - addition.servers,
        "Added": addition.servers,
        "Cause": addition.cause,
        "For": f"{pool.demand.classes[index]}: {target.describe()}{later}",
        "Before": target.format(addition.before),
        "After": target.format(pool.achieved.value[addition.helps, addition.column]),
    }


def _unmended(plan: VerifiedPlan) -> Iterator[str]:
    capped = missed = 0
    for pool in plan.confirmation.pools:
        cap = pool.settings.max_servers
        missed += int((~pool.met).sum())
        capped += 0 if cap is None else int((~pool.met & (pool.servers >= cap)).sum())
    if capped:
        yield f"Not confirmed in {count_of(capped, 'interval')}, where --max-servers allows no more."
    if missed > capped:
        yield f"Not confirmed in {count_of(missed - capped, 'interval')}. Verify with more --replications."
    elif not missed and any(pool.overall_missed.any() for pool in plan.confirmation.pools):
        yield "Not confirmed over the horizon as a whole. More --replications will show where it misses."
