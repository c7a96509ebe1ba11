"""The result of `verify`."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from planner.document import Document, data_sheet
from planner.document.blocks import target_units
from planner.document.values import finite_only
from planner.evaluators.simulated.service import SimulatedService
from planner.optimize.repair import Addition, figures_over
from planner.studies.plan.result import Plan
from planner.studies.simulate.frames import class_figures
from planner.studies.simulate.result import Simulation
from planner.studies.simulate.tables import kinds_with
from planner.studies.verify.causes import Cause
from planner.studies.verify.view import Changes, added_hours, verified_document

_COLUMNS = (
    *("pool", "interval", "planned", "added", "servers", "cause"),
    *("for_interval", "class", "target", "kind", "before", "after", "for_period"),
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class VerifiedPlan(Plan):
    """A plan with the servers that simulation called for. Its figures are still those of the formulas.

    `confirmation` is the last simulation of it, on fresh random numbers, and `confirmations` how many were
    run. An interval is met only if both the formulas and `confirmation` say so.
    """

    confirmation: Simulation
    confirmations: int
    pool_additions: tuple[Mapping[Addition, Cause], ...]

    @property
    def met(self) -> bool:
        return super().met and self.confirmation.met

    @property
    def totals(self) -> dict[str, float]:
        """A plan's totals, with the server-intervals and server-hours that were added."""
        added = sum(own.servers for additions in self.pool_additions for own in additions)
        return super().totals | {
            "added_server_intervals": added,
            "added_server_hours": added_hours(self._changes),
        }

    def additions(self) -> pd.DataFrame:
        """A row for each pool and interval that was given servers.

        Columns: `pool`, `interval`, `planned`, `added`, `servers`, `cause`, then what they repair:
        `for_interval`, `class`, `target`, `kind`, its figure `before` and `after`, and `for_period`.
        """
        records = [
            row for pool, own in self._changes for row in _records(pool, own, pool.demand.timeline.column())
        ]
        return pd.DataFrame(records, columns=_COLUMNS)

    def to_frame(self) -> pd.DataFrame:
        """A plan's table, then `added`, `added_cause`, `confirmed` and each class's simulated figures."""
        parts = []
        for pool, additions in self._changes:
            columns: dict[str, Any] = _interval_columns(pool, additions)
            for index, name in enumerate(pool.demand.classes):
                figures = class_figures(pool, index).items()
                columns |= {f"{name}_{figure}_simulated": estimate.value for figure, (_, estimate) in figures}
            parts.append(pd.DataFrame(columns))
        return pd.concat([super().to_frame(), pd.concat(parts, ignore_index=True)], axis="columns")

    def to_dict(self) -> dict[str, Any]:
        """A plan's JSON values, with `verification`."""
        values, records = super().to_dict(), list[dict[str, Any]]()
        for (pool, additions), written in zip(self._changes, values["pools"], strict=True):
            for name, column in _interval_columns(pool, additions).items():
                for interval, value in zip(written["intervals"], column, strict=True):
                    interval[name] = value
            records += map(finite_only, _records(pool, additions, pool.demand.timeline.labels()))
        verification = {
            "confirmed": self.confirmation.met,
            "confirmations": self.confirmations,
            "additions": records,
            "simulation": self.confirmation.to_dict(),
        }
        return values | {"verification": verification}

    def document(self) -> Document:
        plan = self._document(kinds_with(self.pools, "_simulated"), confirmed=True)
        kinds: dict[str, Any] = {"before": target_units, "after": target_units, "for_interval": "time"}
        sheet = data_sheet("all_additions", "Servers added", self.additions, kinds)
        return verified_document(
            plan, self.overview, self._changes, self.confirmation, self.confirmations, sheet
        )

    @property
    def _changes(self) -> Changes:
        return list(zip(self.confirmation.pools, self.pool_additions, strict=True))


def _records(
    pool: SimulatedService, additions: Mapping[Addition, Cause], starts: Any
) -> Iterator[dict[str, Any]]:
    after = {period: figures_over(pool, period) for period in pool.estimates}
    periods = {kind: pool.demand.timeline.periods(kind) for kind in pool.estimates if kind}
    for own, cause in additions.items():
        index, target = pool.problem.targets[own.column]
        target = target if own.period else pool.problem.floors[own.column]
        servers = int(pool.servers[own.row])
        where = (pool.demand.name, starts[own.row], servers - own.servers, own.servers, servers, cause)
        what = (starts[own.helps], pool.demand.classes[index], target.describe(), target.kind)
        figures = (own.before, float(after[own.period][own.helps, own.column]))
        period = own.period and periods[own.period].labels[periods[own.period].index[own.row]]
        yield dict(zip(_COLUMNS, (*where, *what, *figures, period), strict=True))


def _interval_columns(pool: SimulatedService, additions: Mapping[Addition, Cause]) -> dict[str, list[Any]]:
    added: list[Any] = [0] * len(pool.demand)
    causes: list[Any] = [None] * len(pool.demand)
    for addition, cause in additions.items():
        added[addition.row], causes[addition.row] = addition.servers, cause
    return {"added": added, "added_cause": causes, "confirmed": pool.met.tolist()}
