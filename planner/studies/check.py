"""How a demand table was understood, without planning."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from planner.core.demand import Demand, PoolDemand
from planner.core.units import count_of, format_duration, format_number
from planner.document.result import Summary, Table
from planner.read import ReadOptions, Source
from planner.read.demand import read_with_layout

_SHAPES = {
    "": "long",
    "contact": "log",
    "class": "wide",
    **dict.fromkeys(("date", "time", "interval"), "grid"),
}


@dataclass(frozen=True, eq=False)
class Check:
    """A forecast as it was read.

    `shape` is `long`, `wide` or `grid`. `columns` pairs each header with what it was taken for, or None.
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
            "format": 1,
            "source": self.demand.source,
            "shape": self.shape,
            "columns": [{"header": header, "field": field} for header, field in self.columns],
            "pools": [_pool_figures(pool) for pool in self.demand.pools],
            "notes": list(self.notes),
            "warnings": list(self.warnings),
        }

    def summary(self) -> Summary:
        pools = self.demand.pools
        lengths = " and ".join(dict.fromkeys(format_duration(pool.timeline.length) for pool in pools))
        volume = sum(pool.volume.sum() for pool in pools)
        in_pools = "" if pools[0].name is None else f" in {count_of(len(pools), 'pool')}"
        headline = (
            f"{count_of(volume, 'contact')} of "
            f"{count_of(len(self.demand.classes), 'class', 'classes')}{in_pools}, over "
            f"{count_of(sum(map(len, pools)), 'interval')} of {lengths}."
        )
        columns = pd.DataFrame(
            [(header, field or "not used") for header, field in self.columns], columns=["Column", "Read as"]
        )
        tables = [Table("Columns", columns), _class_table(pools)]
        facts = [("Shape", self.shape)]
        if len(pools) == 1:
            facts += _pool_facts(pools[0]).items()
        else:
            tables.append(Table("Pools", pd.DataFrame({"Pool": p.name, **_pool_facts(p)} for p in pools)))
        return Summary(f"Check of {self.demand.source}", headline, tuple(facts), tuple(tables))


def check(source: Source, options: ReadOptions | None = None) -> Check:
    """Read a demand table as `plan` would, and report its columns, intervals, classes and totals."""
    demand, layout = read_with_layout(source, options or ReadOptions())
    roles = layout.roles()
    columns = tuple((layout.header.shown(place), roles.get(place)) for place in layout.header.filled())
    return Check(demand, _SHAPES[layout.across], columns)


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


def _pool_facts(pool: PoolDemand) -> Mapping[str, str]:
    timeline, busiest = pool.timeline, int(pool.load.argmax())
    return {
        "First interval": timeline.describe(0),
        "Last interval": timeline.describe(len(pool) - 1),
        "Gaps": format_number(_gaps(pool)),
        "Busiest": f"{timeline.describe(busiest)}, {count_of(round(pool.load[busiest], 1), 'erlang')}",
    }


def _class_table(pools: tuple[PoolDemand, ...]) -> Table:
    frame = pd.DataFrame(
        {
            **({} if pool.name is None else {"Pool": pool.name}),
            "Class": name,
            "Contacts": figures["volume"],
            "Handle time (s)": round(figures["aht"] or np.nan, 1),
            "Hours of work": figures["work_hours"],
        }
        for pool in pools
        for name, figures in _class_figures(pool).items()
    )
    return Table(
        "Classes", frame, {"Contacts": "count", "Handle time (s)": "count", "Hours of work": "number"}
    )
