"""How a demand table was understood, without planning."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from planner.core.demand import Demand, PoolDemand
from planner.core.units import count_of, format_duration
from planner.document import Column, Deferred, Document, Figure, Section, Table, Verdict, data_sheet
from planner.document.service_charts import chosen_pools, demand_chart, heading
from planner.document.time_axis import TimeAxis
from planner.document.words import dates_covered
from planner.read import ReadOptions, Source
from planner.read.demand import read_with_layout
from planner.studies.base import FORMAT, StudyResult
from planner.studies.measured import measured_inputs, measured_records, measured_table, options_to_paste

_SHAPES = {"": "long", "contact": "log", "class": "wide"}


@dataclass(frozen=True, eq=False, repr=False)
class Check(StudyResult):
    """A forecast as it was read.

    `shape` is `long`, `wide`, `grid` or `log`.
    `columns` pairs each header with what it was taken for, or None.
    """

    demand: Demand
    shape: str
    columns: tuple[tuple[str, str | None], ...]

    @property
    def met(self) -> bool:
        return True

    @property
    def notes(self) -> tuple[str, ...]:
        return self.demand.notes

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.demand.warnings

    def to_frame(self) -> pd.DataFrame:
        """The clean long table."""
        return self.demand.to_frame()

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "source": self.demand.source,
            "shape": self.shape,
            "columns": [{"header": header, "field": field} for header, field in self.columns],
            "pools": [_pool_figures(pool) for pool in self.demand.pools],
            "measured": measured_records(measured_inputs(self.demand)),
            "notes": list(self.notes),
            "warnings": list(self.warnings),
        }

    def document(self) -> Document:
        pools, demand = self.demand.pools, self.demand
        lengths = " and ".join(dict.fromkeys(format_duration(pool.timeline.length) for pool in pools))
        in_pools = "" if pools[0].name is None else f" in {count_of(len(pools), 'pool')}"
        headline = (
            f"{count_of(sum(pool.volume.sum() for pool in pools), 'contact')} of "
            f"{count_of(len(demand.classes), 'class', 'classes')}{in_pools}, over "
            f"{count_of(sum(map(len, pools)), 'interval')} of {lengths}."
        )
        figures = [Figure("shape", "Shape", self.shape), *(_pool_facts(pools[0]) if len(pools) == 1 else ())]
        columns = [
            Column("header", "Column", [header for header, _ in self.columns]),
            Column("field", "Read as", [field or "not used" for _, field in self.columns]),
        ]
        measured, largest = measured_inputs(demand), chosen_pools(pools, lambda pool: (0, pool.load.sum()))
        figures += options_to_paste(measured)
        tables = [Table("columns", "Columns", columns), _class_table(pools), measured_table(measured)]
        return Document(
            f"Check of {demand.source}",
            headline,
            Verdict("Read with warnings", "unsure") if self.warnings else Verdict("Read", "met"),
            period=dates_covered(pool.timeline for pool in pools),
            figures=figures,
            sections=[
                Section("sheets", "", [data_sheet("demand", "Demand", self.to_frame, {})]),
                Section(
                    "table", "How the table was read", [*tables, _pool_table(pools)] if pools[1:] else tables
                ),
                *(_chart_section(pool, len(pools)) for pool in largest),
            ],
            notes=self.notes,
            warnings=self.warnings,
        )


def check(source: Source, options: ReadOptions | None = None) -> Check:
    """Read a demand table as `plan` would, and report its columns, intervals, classes and totals.

    Args:
        source: A file's path, `"-"` for standard input, or a DataFrame.
        options: What the table cannot say for itself.
    """
    demand, layout = read_with_layout(source, options or ReadOptions())
    roles = layout.roles()
    columns = tuple((layout.header.shown(place), roles.get(place)) for place in layout.header.filled())
    return Check(demand, _SHAPES.get(layout.across, "grid"), columns)


def _gaps(pool: PoolDemand) -> int:
    # A month or a day with a clock change is a little longer than the rest, and is no gap.
    return int((np.diff(pool.timeline.elapsed) > 1.2 * pool.timeline.length).sum())


def _class_figures(pool: PoolDemand) -> dict[str, dict[str, float | None]]:
    volumes, work = pool.volume.sum(axis=0).tolist(), (pool.volume * pool.aht).sum(axis=0).tolist()
    return {
        name: {"volume": volume, "aht": seconds / volume if volume else None, "work_hours": seconds / 3600}
        for name, volume, seconds in zip(pool.classes, volumes, work, strict=True)
    }


def _pool_figures(pool: PoolDemand) -> dict[str, Any]:
    first, last, busiest = pool.timeline.take(np.array([0, -1, pool.load.argmax()])).labels()
    return {
        "name": pool.name,
        "interval_length": pool.timeline.length,
        "intervals": len(pool),
        "first": first,
        "last": last,
        "gaps": _gaps(pool),
        "busiest": busiest,
        "peak_load": float(pool.load.max()),
        "classes": _class_figures(pool),
    }


def _pool_facts(pool: PoolDemand) -> list[Figure]:
    timeline, busiest = pool.timeline, int(pool.load.argmax())
    load = count_of(round(pool.load[busiest], 1), "erlang")
    return [
        Figure("first", "First interval", timeline.describe(0)),
        Figure("last", "Last interval", timeline.describe(len(pool) - 1)),
        Figure("gaps", "Gaps", f"{_gaps(pool):,}"),
        Figure("busiest", "Busiest", f"{timeline.describe(busiest)}, {load}"),
    ]


def _pool_table(pools: tuple[PoolDemand, ...]) -> Table:
    columns = [
        Column(same[0].key, same[0].label, [figure.value for figure in same], same[0].kind)
        for same in zip(*map(_pool_facts, pools), strict=True)
    ]
    return Table("pools", "Pools", [Column("pool", "Pool", [pool.name for pool in pools]), *columns])


def _class_table(pools: tuple[PoolDemand, ...]) -> Table:
    rows = pd.DataFrame(
        {"pool": pool.name, "class": name, **figures}
        for pool in pools
        for name, figures in _class_figures(pool).items()
    )
    columns = [
        Column("pool", "Pool", rows["pool"], when=pools[0].name is not None),
        Column("class", "Class", rows["class"]),
        Column("volume", "Contacts", rows["volume"], "count"),
        Column("aht", "Handle time (s)", rows["aht"].astype(float).round(1), "count"),
        Column("work_hours", "Hours of work", rows["work_hours"], "number"),
    ]
    return Table("classes", "Classes", columns)


def _chart_section(pool: PoolDemand, pools: int) -> Section:
    chart = Deferred(lambda: demand_chart(pool, TimeAxis(pool.timeline)))
    return Section("demand", heading("Demand", pool.name, pools), [chart])
