"""A simulation's tables and charts. A verified plan shows them too."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from planner.core.service import Service
from planner.core.targets import Target
from planner.core.timeline import Period
from planner.core.units import format_share
from planner.document import SCREENS, Chart, Column, Deferred, Kind, Section, Series, Table, data_sheet
from planner.document import service_charts as charts
from planner.document.blocks import first_few, target_units
from planner.document.words import subject
from planner.evaluators.simulated.estimates import CONFIDENCE
from planner.evaluators.simulated.service import SimulatedService
from planner.studies.plan.frames import frame_kinds
from planner.studies.simulate.frames import Pools, miss_frame, period_frame

MOST_LISTED = 21
# In the frames with a row for each target.
_KINDS: dict[str, Any] = dict.fromkeys(("limit", "promised", "simulated", "low", "high"), target_units)


class Cell(NamedTuple):
    """One target of one pool, in one interval or in one period of the kind `period`."""

    pool: SimulatedService
    period: Period | None
    row: int
    column: int

    @property
    def name(self) -> str:
        return self.pool.demand.classes[self.pool.problem.owner[self.column]]

    @property
    def period_name(self) -> str:
        return self.pool.demand.timeline.periods(self.period or "all").names[self.row]

    @property
    def target(self) -> Target:
        problem = self.pool.problem
        return problem.targets[self.column][1] if self.period else problem.floors[self.column]

    @property
    def figure(self) -> float:
        return float(self.pool.estimates[self.period].achieved.value[self.row, self.column])

    @property
    def margin(self) -> float:
        return float(self.target.margin(self.figure))

    @property
    def missed(self) -> bool:
        return bool(self.pool.estimates[self.period].missed[self.row, self.column])

    @property
    def chance(self) -> float:
        return float(self.pool.estimates[self.period].chance[self.row, self.column])


def missed_cells(pools: Pools, period: Period | None) -> list[Cell]:
    found = ((pool, np.argwhere(pool.estimates[period].missed).tolist()) for pool in pools)
    return [Cell(pool, period, row, column) for pool, cells in found for row, column in cells]


def period_cells(pools: Pools) -> list[Cell]:
    """Each target over a period, in each such period that has contacts."""
    return [
        Cell(pool, target.period, row, column)
        for pool in pools
        for column, (_, target) in enumerate(pool.problem.targets)
        if target.period
        for row in np.flatnonzero(~np.isnan(pool.estimates[target.period].p_value[:, column])).tolist()
    ]


def service_sections(pools: Pools, title: str) -> Iterator[Section]:
    """`simulated` for the totals, and `simulated_service` for each pool that is drawn."""
    yield Section(
        "simulated", title, [_class_table(pools, title), *_period_table(pools)], charts.pools_note(len(pools))
    )
    for pool in charts.shown_pools(pools):
        columns, cut = charts.shown_targets(pool)
        heading = charts.heading("Interval by interval", pool.demand.name, len(pools))
        yield Section("simulated_service", heading, [Deferred(partial(_charts, pool, columns))], cut)


def miss_section(pools: Pools) -> Section:
    cells = missed_cells(pools, None)
    worst = first_few(cells, lambda own: own.margin, MOST_LISTED)
    columns = [
        Column("interval", "Interval", [own.pool.place(own.row) for own in worst]),
        Column("servers", "Servers", [own.pool.servers[own.row] for own in worst], "count"),
        *_compared(worst),
    ]
    caption = f"The worst {MOST_LISTED} of {len(cells):,}. The workbook holds them all."
    title = "Intervals that miss by more than chance allows"
    table = Table("misses", title, columns, caption if len(cells) > MOST_LISTED else "", on=SCREENS)
    sheet = data_sheet("all_misses", "Misses", lambda: miss_frame(pools), _KINDS)
    return Section("misses", "Where it falls short", [table, sheet])


def kinds_with(pools: Sequence[Service], *endings: str) -> dict[str, Kind]:
    """The kinds of a plan's columns, and of those that add one of `endings` to their names."""
    return {name + end: kind for name, kind in frame_kinds(pools).items() for end in ("", *endings)}


def _compared(cells: Sequence[Cell]) -> list[Column]:
    """The class and target of each cell, with its promised and simulated figures."""
    kinds: list[Kind] = [own.target.unit for own in cells]
    tables = {key: key[0].promise("achieved", key[1]) for key in {(own.pool, own.period) for own in cells}}
    promised = [tables[own.pool, own.period][own.row, own.column] for own in cells]
    return [
        Column("class", "Class", [own.name for own in cells]),
        Column("target", "Target", [own.target.describe() for own in cells]),
        Column("promised", "Promised", promised, kinds, when=not np.isnan(promised).all()),
        Column("simulated", "Simulated", [own.figure for own in cells], kinds),
        Column("range", f"{format_share(CONFIDENCE)} range", [_range(own) for own in cells]),
    ]


def _range(cell: Cell) -> str:
    estimate = cell.pool.estimates[cell.period].achieved[cell.row, cell.column]
    low, high = (cell.target.format(float(end)) for end in (estimate.low, estimate.high))
    return f"{low} to {high}" if np.isfinite(estimate.high) else "-"


def _class_table(pools: Pools, title: str) -> Table:
    """A row for each pool, class and target, and then one for each class that has no target."""
    cells = [Cell(pool, "all", 0, column) for pool in pools for column in range(len(pool.problem.targets))]
    free = [(p, at) for p in pools for at in range(len(p.demand.classes)) if at not in p.problem.owner]
    rows = [(own.pool, int(own.pool.problem.owner[own.column])) for own in cells] + free
    figures = [(own.target, own.pool.achieved[:, own.column]) for own in cells]
    judged = [
        *_compared(cells)[1:],
        Column("worst", "Worst", [own[t.worst(own)] for t, own in figures], [t.unit for t, _ in figures]),
        Column("missed", "Missed", [own.pool.missed_by_target[own.column] for own in cells], "count"),
    ]
    *before, missed = (_padded(column, len(free)) for column in judged)
    horizons = [(pool.estimates["all"], index) for pool, index in rows]
    abandoned = [own.abandoned.value[0, at] for own, at in horizons]
    impatient = any(pool.settings.patience is not None for pool in pools)
    columns = [
        Column("pool", "Pool", [pool.demand.name for pool, _ in rows], when=len(pools) > 1),
        Column("class", "Class", [pool.demand.classes[index] for pool, index in rows]),
        *before,
        Column("mean_wait", "Mean wait", [own.mean_wait.value[0, at] for own, at in horizons], "seconds"),
        Column("abandoned", "Abandon", abandoned, "share", when=impatient),
        missed,
    ]
    caption = "Worst and Missed are of intervals."
    if any(pool.promised for pool in pools):
        caption = f"Promised is from the formulas, and the rest are estimates. {caption}"
    if any(pool.problem.has_periods for pool in pools):
        caption += " Under a target over a period, an interval misses only below the floor."
    failing_first = sorted(range(len(rows)), key=lambda at: rows[at][0].holds)
    return Table("simulated", title, columns, caption if cells else "", extract=failing_first)


def _padded(column: Column, blanks: int) -> Column:
    """With some blank rows below; not shown if those are all."""
    filler: list[Kind] = ["share"] * blanks
    kind = column.kind if isinstance(column.kind, str) else [*column.kind, *filler]
    return replace(
        column, cells=column.cells + [None] * blanks, kind=kind, when=column.when and bool(column.cells)
    )


def _period_table(pools: Pools) -> list[Table | Deferred]:
    if not (cells := period_cells(pools)):
        return []
    shown = first_few(cells, lambda own: (not own.missed, own.chance), MOST_LISTED)
    chances, missed = [own.chance for own in shown], [own.missed for own in shown]
    columns = [
        Column("pool", "Pool", [own.pool.demand.name for own in shown], when=len(pools) > 1),
        Column("period", "Period", [own.period_name for own in shown]),
        *_compared(shown),
        Column("chance", "Chance", chances, "share", when=not np.isnan(chances).all()),
        Column("missed", "Missed", missed, "flag", when=any(missed)),
    ]
    caption = "Simulated is what to expect on average, and Chance is how often the period met its target."
    if len(cells) > MOST_LISTED:
        caption = f"The {MOST_LISTED} least sure of {len(cells):,}; the workbook holds them all. {caption}"
    sheet = data_sheet(
        "all_periods", "Chance by period", lambda: period_frame(pools), _KINDS | {"chance": "share"}
    )
    return [Table("chances", "Chance that each period meets its target", columns, caption, on=SCREENS), sheet]


def _charts(pool: SimulatedService, columns: list[int]) -> Iterator[Chart]:
    for column in columns:
        promised = Series("Promised by the formulas", pool.promise("achieved")[:, column], "line", "muted")
        overall, title = Cell(pool, "all", 0, column), ""
        periods_met = all(own.met for own in pool.period_verdicts if own.column == column)
        if periods_met and not pool.missed_by_target[column]:
            verdict = "shows no miss beyond chance"
            if overall.missed:
                verdict = "misses its target over the horizon"
            title = f"{subject(overall.name)} {verdict} ({overall.target.format(overall.figure)} overall)"
        yield from charts.service_chart(pool, column, "Simulated", [promised] if pool.promised else [], title)
