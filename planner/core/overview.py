"""The service of several pools over the whole horizon. Every summary takes its totals from here."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from planner.core.service import PeriodVerdict, Service
from planner.core.targets import Target
from planner.core.timeline import Period
from planner.core.units import plain_number
from planner.core.working_weeks import WorkingWeeks, working_weeks
from queueing.arrays import Bools, Floats


@dataclass(frozen=True, eq=False)
class Place:
    """One interval of one pool."""

    pool: Service
    row: int

    @property
    def servers(self) -> float:
        return float(self.pool.servers[self.row])

    def __str__(self) -> str:
        return self.pool.place(self.row)


@dataclass(frozen=True, eq=False)
class ClassTotal:
    """One class against one of its targets, or none, over all the pools that have both.

    `overall` is over all its contacts and `worst` is its worst interval's, at `worst_at`. Figures are NaN
    where there are no contacts. `missed` counts intervals, and `periods` are the verdicts of its periods.
    """

    name: str
    target: Target | None
    volume: float
    mean_wait: float
    abandoned: float
    overall: float = np.nan
    worst: float = np.nan
    worst_at: Place | None = None
    missed: int = 0
    periods: tuple[PeriodVerdict, ...] = ()

    @property
    def missed_periods(self) -> int:
        return sum(not verdict.met for verdict in self.periods)

    @property
    def margins(self) -> tuple[float, float]:
        """Sorts the worst harm first: the overall margin where it is negative, then the worst interval's."""
        assert self.target is not None
        return min(float(self.target.margin(self.overall)), 0), float(self.target.margin(self.worst))


@dataclass(frozen=True, eq=False)
class ByPeriod:
    """A value for each period, over all pools. `achieved` is by class and target, NaN with no contacts.

    `peak` is that of any one pool. `met` covers the intervals, and the targets over this kind of period.
    """

    labels: list[str]
    names: list[str]
    volume: Floats
    hours: Floats
    scheduled_hours: Floats
    peak: Floats
    missed: Floats
    met: Bools
    achieved: dict[tuple[str, Target], Floats]


@dataclass(frozen=True, eq=False)
class Overview:
    pools: Sequence[Service]

    @property
    def holds(self) -> bool:
        return all(pool.holds for pool in self.pools)

    @property
    def exact(self) -> bool:
        return all(pool.exact.all() for pool in self.pools)

    @property
    def has_targets(self) -> bool:
        return any(pool.problem.targets for pool in self.pools)

    @property
    def has_periods(self) -> bool:
        return any(pool.problem.has_periods for pool in self.pools)

    @property
    def gap(self) -> float:
        """The share by which the scheduled hours may exceed the least; NaN where no bound is known."""
        least = sum(pool.scheduled_hours / (1 + pool.gap) for pool in self.pools)
        return self.scheduled_hours / least - 1 if least else 0.0

    @property
    def intervals(self) -> int:
        return sum(len(pool.demand) for pool in self.pools)

    @property
    def missed(self) -> int:
        return sum(pool.missed for pool in self.pools)

    @property
    def missed_periods(self) -> list[tuple[Service, PeriodVerdict]]:
        return [(pool, verdict) for pool in self.pools for verdict in pool.period_verdicts if not verdict.met]

    @property
    def overloaded(self) -> int:
        return sum(int(pool.overloaded.sum()) for pool in self.pools)

    @property
    def volume(self) -> float:
        return sum(float(pool.demand.volume.sum()) for pool in self.pools)

    @property
    def hours(self) -> float:
        return sum(pool.hours for pool in self.pools)

    @property
    def scheduled_hours(self) -> float:
        return sum(pool.scheduled_hours for pool in self.pools)

    @cached_property
    def weeks(self) -> WorkingWeeks:
        return working_weeks([pool.demand for pool in self.pools])

    @property
    def fte(self) -> float:
        """The full-time people whose paid hours over the horizon equal the scheduled hours."""
        return sum(map(self.fte_of, self.pools))

    def fte_of(self, pool: Service) -> float:
        """One pool's part of `fte`."""
        return self._fte(pool, pool.scheduled_hours)

    def _fte(self, pool: Service, hours: float) -> float:
        return hours / (pool.settings.hours_per_week * self.weeks.total)

    def paid(self, rosters: Sequence[Floats]) -> dict[str, float]:
        """The `hours`, `fte` and any `cost` of a roster for each pool, in place of the people scheduled."""
        hours = [(pool, pool.problem.hours(people)) for pool, people in zip(self.pools, rosters, strict=True)]
        paid = {
            "hours": sum(own for _, own in hours),
            "fte": sum(self._fte(pool, own) for pool, own in hours),
        }
        if self.cost is not None:
            paid["cost"] = sum(own * (pool.settings.cost_per_hour or 0) for pool, own in hours)
        return paid

    def fte_by_week(self) -> dict[str, float]:
        """By each week's label. A part week's is the rate while it lasts."""
        paid = dict.fromkeys(self.weeks.by_week, 0.0)
        for pool in self.pools:
            totals = pool.totals("week")
            for label, hours in zip(totals.periods.labels, totals.scheduled_hours.tolist(), strict=True):
                paid[label] += hours / pool.settings.hours_per_week
        return {label: paid[label] / share if share else 0.0 for label, share in self.weeks.by_week.items()}

    @property
    def overtime_hours(self) -> float | None:
        """None where every pool's intervals are taken alone."""
        known = [float(pool.overtime.sum()) for pool in self.pools if not np.isnan(pool.overtime).any()]
        return sum(known) / 3600 if known else None

    @property
    def cost(self) -> float | None:
        """None unless every pool has a cost of an hour."""
        if any(pool.settings.cost_per_hour is None for pool in self.pools):
            return None
        return sum(pool.scheduled_hours * (pool.settings.cost_per_hour or 0) for pool in self.pools)

    @property
    def occupancy(self) -> float:
        """NaN where nobody works."""
        busy = sum(pool.problem.hours(pool.occupancy * pool.servers) for pool in self.pools)
        return busy / self.hours if self.hours else np.nan

    @property
    def peak(self) -> Place:
        """Where any one pool has the most servers."""
        pool = max(self.pools, key=lambda pool: pool.servers.max())
        return Place(pool, pool.peak)

    @property
    def chances(self) -> Floats:
        """The chance that the targets hold, in each interval that has work and an error in its forecast."""
        chances = np.concatenate([pool.chance[pool.demand.load > 0] for pool in self.pools])
        return chances[np.isfinite(chances)]

    def totals(self) -> dict[str, float]:
        """What JSON output calls `totals`."""
        totals = {
            "server_intervals": plain_number(sum(pool.servers.sum() for pool in self.pools)),
            "server_hours": self.hours,
            "scheduled_hours": self.scheduled_hours,
            "fte": self.fte,
            "cost": self.cost,
            "overtime_hours": self.overtime_hours,
        }
        return {name: total for name, total in totals.items() if total is not None}

    def by_period(self, period: Period) -> ByPeriod:
        parts = [(pool, pool.totals(period)) for pool in self.pools]
        starts = [
            (pool.demand.timeline.local[row], label, name)
            for pool, own in parts
            for row, label, name in zip(
                own.periods.firsts, own.periods.labels, own.periods.names, strict=True
            )
        ]
        names = {label: name for _, label, name in sorted(starts)}
        place = {label: at for at, label in enumerate(names)}
        sums, peak = np.zeros((4, len(names))), np.zeros(len(names))
        means: dict[tuple[str, Target], Floats] = defaultdict(lambda: np.zeros((2, len(names))))
        for pool, own in parts:
            at = np.array([place[label] for label in own.periods.labels])
            sums[:, at] += own.volume.sum(axis=1), own.hours, own.scheduled_hours, own.missed
            np.maximum.at(peak, at[own.periods.index], pool.servers)
            contacts = own.periods.sum(np.where(np.isnan(pool.achieved), 0, pool.counted))
            weighted = np.where(contacts > 0, own.achieved, 0) * contacts
            for column, (index, target) in enumerate(pool.problem.targets):
                key = pool.demand.classes[index], replace(target, name=None)
                means[key][:, at] += weighted[:, column], contacts[:, column]
        volume, hours, scheduled, missed = sums
        met = missed == 0
        met[[place[own.label] for _, own in self.missed_periods if own.target.period == period]] = False
        achieved = {key: total / np.where(count > 0, count, np.nan) for key, (total, count) in means.items()}
        return ByPeriod([*names], [*names.values()], volume, hours, scheduled, peak, missed, met, achieved)

    def by_class(self) -> list[ClassTotal]:
        """A total for each class and target, and one for each class that has no target."""
        found: dict[tuple[str, Target | None], list[tuple[Service, int, int]]] = defaultdict(list)
        for pool in self.pools:
            for index, name in enumerate(pool.demand.classes):
                for column in pool.problem.columns_of(index) or [-1]:
                    target = None if column < 0 else replace(pool.problem.targets[column][1], name=None)
                    found[name, target].append((pool, index, column))
        return [_class_total(name, target, parts) for (name, target), parts in found.items()]

    def tightest(self) -> tuple[str, Target, float] | None:
        """The class, target and figure with the worst margin, in an interval or over a period."""
        figures = [
            (total.name, total.target, figure)
            for total in self.by_class()
            if total.target and total.volume
            for figure in [own.achieved for own in total.periods] or [total.worst]
        ]
        return min(figures, key=lambda each: float(each[1].margin(each[2])), default=None)

    def broken(self) -> list[ClassTotal]:
        """The totals of the targets that are missed, the furthest from being met first."""
        missed = (total for total in self.by_class() if total.missed or total.missed_periods)
        return sorted(missed, key=lambda total: total.margins)


def _class_total(name: str, target: Target | None, parts: list[tuple[Service, int, int]]) -> ClassTotal:
    volume = np.concatenate([pool.demand.volume[:, index] for pool, index, _ in parts])
    total = ClassTotal(
        name,
        target,
        float(volume.sum()),
        _mean(np.concatenate([pool.mean_wait[:, index] for pool, index, _ in parts]), volume),
        _mean(np.concatenate([pool.abandoned[:, index] for pool, index, _ in parts]), volume),
    )
    if target is None or not volume.any():
        return total
    achieved = np.concatenate([pool.achieved[:, column] for pool, _, column in parts])
    row = worst = target.worst(np.where(volume > 0, achieved, np.nan))
    for owner, _, _ in parts:
        if row < len(owner.demand):
            break
        row -= len(owner.demand)
    return replace(
        total,
        overall=_mean(achieved, np.concatenate([pool.counted[:, column] for pool, _, column in parts])),
        worst=float(achieved[worst]),
        worst_at=Place(owner, row),
        missed=sum(pool.missed_by_target[column] for pool, _, column in parts),
        periods=tuple(v for pool, _, column in parts for v in pool.period_verdicts if v.column == column),
    )


def _mean(figures: Floats, contacts: Floats) -> float:
    known = (contacts > 0) & ~np.isnan(figures)
    return float(np.average(figures[known], weights=contacts[known])) if known.any() else np.nan
