"""The service that one pool gives: promised by the formulas, simulated or observed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import NDArray

from planner.core.demand import PoolDemand
from planner.core.problem import Problem
from planner.core.settings import Settings
from planner.core.staffing import PoolStaffing, scheduled_for
from planner.core.targets import Target
from planner.core.timeline import Period, Periods
from planner.core.units import plain_number
from queueing.arrays import Bools, Floats, Ints

# Where weights came from.
Origin = Literal["unused", "given", "proven", "searched"]
# A fractional headcount is interpolated to sit exactly on its target, give or take this.
ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class PeriodTotals:
    """A row a period. `volume` has a column a class, and `achieved` one a target, NaN with no contacts."""

    periods: Periods
    volume: Floats
    hours: Floats
    scheduled_hours: Floats
    achieved: Floats
    missed: Ints


@dataclass(frozen=True)
class PeriodVerdict:
    """How a target over a period fares in one such period. `label` is for programs and `name` for people."""

    column: int
    target: Target
    label: str
    name: str
    achieved: float
    met: bool


@dataclass(frozen=True, eq=False)
class Service:
    """Figures with a row an interval. A class with no volume has no wait, and keeps its promises.

    Attributes:
        weights, mean_wait, abandoned: A column a class.
        achieved, percentile: A column for each of the problem's targets.
        counted: Likewise, the contacts that each achieved figure is a mean over.
        kept: Likewise, whether the target holds or, if it is over a period, its floor.
        met: Whether all those and the limits hold in the interval. `holds` judges the periods too.
        binding: What one server fewer would fail: a class or a limit, or None.
        exact: Where no approximation gave any figure.
        untested: Where an approximation is used beyond the range in which its error was measured.
        chance: That of meeting the targets despite the forecast's error; NaN where none is stated.
        overtime: Server-seconds worked beyond the headcount; NaN where intervals are taken alone.
        origin: Where the weights came from.
        gap: The share by which the scheduled hours may exceed the least; NaN where no bound is known.
        bounds: For estimates, the low and high ends of a figure, by the figure's name.
    """

    problem: Problem
    servers: Floats
    weights: Floats
    achieved: Floats
    mean_wait: Floats
    abandoned: Floats
    occupancy: Floats
    counted: Floats
    percentile: Floats
    kept: Bools
    met: Bools
    overloaded: Bools
    binding: NDArray[np.object_]
    exact: Bools
    untested: Bools
    chance: Floats
    overtime: Floats
    origin: Origin = "given"
    gap: float = 0.0
    bounds: Mapping[str, tuple[Floats, Floats]] = field(default_factory=dict)

    @classmethod
    def judged(cls, problem: Problem, servers: Floats, weights: Floats, **figures: Any) -> Self:
        """From `achieved`, `mean_wait`, `abandoned` and `occupancy`; any other field may be given too."""
        count, cap = len(problem), problem.settings.max_occupancy
        slack = ROUNDING * (servers != np.round(servers))[:, None]
        values: dict[str, Any] = {
            "kept": ~(problem.margins(figures["achieved"]) < -slack),
            "counted": problem.demand.volume[:, problem.owner],
            "percentile": np.full(problem.applies.shape, np.nan),
            "overloaded": np.zeros(count, dtype=bool),
            "binding": np.full(count, None, dtype=object),
            "exact": np.ones(count, dtype=bool),
            "untested": np.zeros(count, dtype=bool),
            "chance": np.full(count, np.nan),
            "overtime": np.full(count, np.nan),
        } | figures
        too_busy = cap is not None and values["occupancy"] > cap + ROUNDING
        values.setdefault("met", values["kept"].all(axis=1) & ~(values["overloaded"] | too_busy))
        return cls(problem, servers, weights.copy(), **values)

    @classmethod
    def join(cls, problem: Problem, parts: Sequence["Service"]) -> "Service":
        """The service of `problem`, from that of consecutive parts of it."""
        arrays: dict[str, Any] = {
            name: np.concatenate([getattr(part, name) for part in parts]) for name in _ARRAYS
        }
        return replace(parts[0], problem=problem, **arrays)

    def patched(self, rows: Ints, part: "Service") -> Self:
        """With the figures of `part` in `rows`."""
        arrays = {name: getattr(self, name).copy() for name in _ARRAYS}
        for name, array in arrays.items():
            array[rows] = getattr(part, name)
        return replace(self, **arrays)

    @property
    def demand(self) -> PoolDemand:
        return self.problem.demand

    @property
    def settings(self) -> Settings:
        return self.problem.settings

    @property
    def scheduled(self) -> Floats:
        """Servers grossed up for shrinkage."""
        return scheduled_for(self.servers, self.settings.shrinkage, self.settings.fractional)

    @property
    def common_weights(self) -> dict[str, float] | None:
        """Each class's weight, or None where they were freed in each interval."""
        if (self.settings.per_interval and self.origin != "unused") or np.ptp(self.weights, axis=0).any():
            return None
        return dict(zip(self.demand.classes, map(plain_number, self.weights[0]), strict=True))

    @property
    def hours(self) -> float:
        return self.problem.hours(self.servers)

    @property
    def scheduled_hours(self) -> float:
        return self.problem.hours(self.scheduled)

    @property
    def missed(self) -> int:
        """The number of intervals that are not met."""
        return int((~self.met).sum())

    @property
    def missed_by_target(self) -> list[int]:
        """For each target, the number of intervals in which it is not kept."""
        return (~self.kept).sum(axis=0).tolist()

    @property
    def peak(self) -> int:
        """The interval with the most servers and, among equals, the most work."""
        return int(np.lexsort((-self.demand.load, -self.servers))[0])

    @property
    def holds(self) -> bool:
        """The verdict: whether every interval and every period is met."""
        return not self.missed and all(verdict.met for verdict in self.period_verdicts)

    @cached_property
    def period_verdicts(self) -> tuple[PeriodVerdict, ...]:
        """One for each target over a period, in each such period that has contacts."""
        targets = [(column, target) for column, (_, target) in enumerate(self.problem.targets)]
        totals = {period: self.totals(period) for period in {t.period for _, t in targets if t.period}}
        return tuple(
            PeriodVerdict(column, target, label, name, figure, bool(target.margin(figure) >= -ROUNDING))
            for column, target in targets
            if target.period and (own := totals[target.period])
            for label, name, figure in zip(
                own.periods.labels, own.periods.names, own.achieved[:, column].tolist(), strict=True
            )
            if not np.isnan(figure)
        )

    def totals(self, period: Period) -> PeriodTotals:
        periods, in_hours = self.demand.timeline.periods(period), self.demand.timeline.length / 3600
        counted = np.where(np.isnan(self.achieved), 0, self.counted)
        contacts = periods.sum(counted)
        figures = periods.sum(np.where(counted > 0, self.achieved, 0) * counted)
        return PeriodTotals(
            periods,
            volume=periods.sum(self.demand.volume),
            hours=periods.sum(self.servers) * in_hours,
            scheduled_hours=periods.sum(self.scheduled) * in_hours,
            achieved=figures / np.where(contacts > 0, contacts, np.nan),
            missed=periods.sum(~self.met).astype(np.int64),
        )

    def place(self, row: int) -> str:
        """An interval for people, with its pool if that has a name."""
        pool = self.demand.name
        return self.demand.timeline.describe(row) + ("" if pool is None else f" in {pool}")

    def to_staffing(self) -> PoolStaffing:
        demand = self.demand
        return PoolStaffing(
            demand.name, demand.timeline, self.servers, self.scheduled, self.settings.shrinkage
        )


_ARRAYS = tuple(f.name for f in fields(Service) if f.name not in ("problem", "origin", "gap", "bounds"))
