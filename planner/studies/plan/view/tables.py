"""A plan's tables."""

from collections.abc import Sequence

import numpy as np

from planner.core.names import list_names
from planner.core.overview import Overview, Place
from planner.core.service import Service
from planner.document import SCREENS, TERMINAL, Column, Kind, Table
from planner.document.blocks import first_few
from planner.document.routing import pool_weights
from planner.studies.plan.view.set_by import set_by, worth_saying

_MOST_INTERVALS, _MOST_MISSES, _MOST_POOLS = 48, 10, 20


def class_table(overview: Overview) -> Table:
    """A row for each class and target, over all the pools that have it."""
    totals = overview.by_class()
    kinds: list[Kind] = [own.target.unit if own.target else "share" for own in totals]
    impatient = any(pool.settings.patience is not None for pool in overview.pools)
    targets, periods = overview.has_targets, any(own.periods for own in totals)
    promises = [own.target.describe() if own.target else "none" for own in totals]
    met = [
        f"{len(own.periods) - own.missed_periods:,} of {len(own.periods):,}" if own.periods else None
        for own in totals
    ]
    columns = [
        Column("class", "Class", [own.name for own in totals]),
        Column("volume", "Volume", [round(own.volume, 1) for own in totals], "number"),
        Column("target", "Target", promises, when=targets),
        Column("overall", "Overall", [own.overall for own in totals], kinds, when=targets),
        Column("worst", "Worst", [own.worst for own in totals], kinds, when=targets),
        Column("mean_wait", "Mean wait", [own.mean_wait for own in totals], "seconds"),
        Column("abandoned", "Abandon", [own.abandoned for own in totals], "share", when=impatient),
        Column("missed", "Missed", [own.missed for own in totals], "count", when=targets),
        Column("periods_met", "Periods met", met, when=periods),
    ]
    caption = "Overall is weighted by volume. Worst is the worst interval. Missed counts intervals"
    caption += " below the floor, for a target over a period." if periods else "."
    return Table("classes", "Service by class", columns, caption if targets else "")


def pool_table(overview: Overview) -> Table:
    pools = overview.pools
    weighted = any(pool.origin != "unused" for pool in pools)
    columns = [
        Column("pool", "Pool", [pool.demand.name for pool in pools]),
        Column("server_hours", "Server-hours", [pool.hours for pool in pools], "number"),
        Column("peak", "Peak", [pool.servers.max() for pool in pools], "count"),
        Column("missed", "Missed", [pool.missed for pool in pools], "count"),
        Column("met", "Met", [pool.holds for pool in pools], "flag", when=bool(overview.missed_periods)),
        Column("weights", "Weights", [pool_weights(pool) for pool in pools], when=weighted),
    ]
    ranked = sorted(range(len(pools)), key=lambda at: (pools[at].holds, -pools[at].missed, -pools[at].hours))
    note = f"{_MOST_POOLS} of the {len(pools):,} pools: any that fall short most often, then the largest."
    return Table("pools", "Pools", columns, extract=ranked[:_MOST_POOLS], extract_note=note, verdict="met")


def interval_tables(overview: Overview, planned: bool) -> list[Table]:
    """Every interval of a short plan; otherwise those that miss by most. The workbook has the CSV's."""
    if overview.intervals <= _MOST_INTERVALS:
        places = [Place(pool, row) for pool in overview.pools for row in range(len(pool.demand))]
        return [_interval_table("intervals", "Intervals", places, "", planned)]
    margins = {pool: _least_margins(pool) for pool in overview.pools if pool.missed}
    misses = [Place(pool, row) for pool in margins for row in np.flatnonzero(~pool.met).tolist()]
    worst = first_few(misses, lambda at: margins[at.pool][at.row], _MOST_MISSES)
    caption = f"The worst {_MOST_MISSES} of {len(misses):,}." if len(misses) > _MOST_MISSES else ""
    return [_interval_table("misses", "Intervals that miss a target", worst, caption, False)]


def _least_margins(pool: Service) -> np.ndarray:
    return np.nan_to_num(pool.problem.margins(pool.achieved)).min(axis=1, initial=0)


def _interval_table(key: str, title: str, places: Sequence[Place], caption: str, planned: bool) -> Table:
    scheduled = {pool: pool.scheduled for pool in {at.pool for at in places}}
    shrinks = any(pool.settings.shrinkage for pool in scheduled)
    setters = [[name for name, rows in set_by(at.pool).items() if rows[at.row]] for at in places if planned]
    several = planned and worth_saying(list(scheduled))
    columns = [
        Column("interval", "Interval", [str(at) for at in places]),
        Column(
            "volume", "Volume", [round(at.pool.demand.volume[at.row].sum(), 1) for at in places], "number"
        ),
        Column("servers", "Servers", [at.servers for at in places], "count"),
        Column(
            "scheduled", "Scheduled", [scheduled[at.pool][at.row] for at in places], "count", when=shrinks
        ),
        Column("occupancy", "Occupancy", [at.pool.occupancy[at.row] for at in places], "share"),
        Column("set_by", "Set by", [list_names(own) or None for own in setters], on=TERMINAL, when=several),
        Column("result", "Result", [interval_verdict(at.pool, at.row) for at in places]),
    ]
    return Table(key, title, columns, caption, on=SCREENS)


def interval_verdict(pool: Service, row: int) -> str:
    if pool.met[row]:
        return "unsure" if pool.untested[row] and pool.problem.targets else "met"
    if pool.overloaded[row]:
        return "overloaded"
    if short := dict.fromkeys(pool.demand.classes[index] for index in pool.problem.owner[~pool.kept[row]]):
        return "missed" if len(pool.demand.classes) == 1 else f"misses {list_names(short)}"
    cap = pool.settings.max_occupancy
    return "over the occupancy cap" if cap and pool.occupancy[row] > cap else "below the confidence asked"
