"""A plan by day, week and month, and its grid of servers."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from planner.core.overview import Overview
from planner.core.timeline import Period
from planner.document import EVERYWHERE, SCREENS, WORKBOOK, Column, Deferred, Surface, Table
from planner.document.words import UNNAMED, clock_words, sentence

_PERIODS: tuple[Period, ...] = ("day", "week", "month")
_MOST_ROWS, _MOST_ROWS_PROMISED, _MOST_TARGETS, _MOST_TIMES = 14, 31, 6, 288


def period_tables(overview: Overview) -> list[Deferred]:
    """The screens get one table that is short enough, and the workbook all that have several rows."""

    def for_screens() -> list[Table]:
        promised = {target.period for pool in overview.pools for _, target in pool.problem.targets}
        for period in _PERIODS:
            count = len(
                {label for pool in overview.pools for label in pool.demand.timeline.periods(period).labels}
            )
            if count <= (_MOST_ROWS_PROMISED if period in promised else _MOST_ROWS) or period == "month":
                break
        return period_table(overview, period, SCREENS)

    def for_workbook() -> Iterator[Table]:
        yield from servers_grid(overview)
        for period in _PERIODS:
            yield from period_table(overview, period, WORKBOOK)

    return [Deferred(for_screens, SCREENS), Deferred(for_workbook, WORKBOOK)]


def period_table(overview: Overview, period: Period, on: Surface) -> list[Table]:
    """No table where it would only repeat the totals, or the intervals."""
    totals = overview.by_period(period)
    if not 1 < len(totals.names) < max(len(pool.demand) for pool in overview.pools):
        return []
    dated = on is WORKBOOK and period != "month"
    shrinks = overview.scheduled_hours > overview.hours
    columns = [
        Column(
            period, sentence(period), totals.labels if dated else totals.names, "time" if dated else "text"
        ),
        Column("volume", "Volume", totals.volume.round(1), "number"),
        Column("server_hours", "Server-hours", totals.hours, "number"),
        Column("scheduled_hours", "Scheduled", totals.scheduled_hours, "number", when=shrinks),
        Column("peak", "Peak", totals.peak, "count"),
    ]
    names = [name for name, _ in totals.achieved]
    for place, ((name, target), figures) in enumerate(totals.achieved.items()):
        label = target.label if names == [UNNAMED] else name
        if names.count(name) > 1:
            label = target.describe() if name == UNNAMED else f"{name}: {target.describe()}"
        shown = EVERYWHERE if place < _MOST_TARGETS else WORKBOOK
        columns.append(Column(f"{name}={target}", label, figures, target.unit, on=shown))
    columns += [
        Column("missed", "Missed", totals.missed, "count", when=bool(overview.missed)),
        Column("met", "Met", totals.met, "flag", when=not totals.met.all()),
    ]
    caption = f"Service is over all the {period}'s contacts." if names else ""
    if len(overview.pools) > 1:
        caption += " Peak is that of any one pool."
    return [Table(f"by_{period}", f"By {period}", columns, caption.strip(), on=on, verdict="met")]


def servers_grid(overview: Overview) -> list[Table]:
    """A row a day and a column a time of day. The hour that clocks repeat has the larger of its two."""
    parts = []
    for pool in overview.pools:
        days, local = pool.demand.timeline.periods("day"), pool.demand.timeline.local
        times = pd.Timestamp(0) + pd.to_timedelta(local - local.astype("M8[D]"))
        own = {"day": np.array(days.labels)[days.index], "time": times, "servers": pool.servers}
        parts.append(pd.DataFrame(own).assign(pool=pool.demand.name or ""))
    rows = pd.concat(parts)
    if not 1 < rows["time"].nunique() <= _MOST_TIMES or len(rows[["pool", "day"]].drop_duplicates()) < 2:
        return []
    grid = rows.pivot_table("servers", ["pool", "day"], "time", "max", sort=False).sort_index(axis="columns")
    pools, labels = (grid.index.get_level_values(level).tolist() for level in ("pool", "day"))
    naming = [Column("pool", "Pool", pools)] if len(overview.pools) > 1 else []
    if any(pool.demand.timeline.kind != "time" for pool in overview.pools):
        naming.append(Column("day", "Day", labels, "time"))
    clocks = [clock_words(time) for time in pd.DatetimeIndex(grid.columns)]
    columns = [
        Column(clock, clock, cells, "count") for clock, cells in zip(clocks, grid.to_numpy().T, strict=True)
    ]
    caption = "Agents on duty, before shrinkage. To try other numbers, change servers on the Intervals sheet."
    title = "Agents by day and time"
    return [Table("grid", title, naming + columns, caption, on=WORKBOOK, naming=len(naming), heat=True)]
