"""One pool's demand joined to its settings: the only place where the planner asks `queueing`."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from planner.core.demand import PoolDemand
from planner.core.settings import Settings
from planner.core.targets import targets_by_class
from queueing.arrays import Bools, Floats, Ints
from queueing.between import WaitsBetween
from queueing.disciplines import REGISTRY
from queueing.system import System
from queueing.waits import Miss, Waits

# A mean wait's margin is limit/mean − 1, which needs a ceiling where nobody waits.
_WIDEST_MARGIN = 1e12


class PoolModel:
    """Questions come as parallel arrays: an interval (`rows`), a target, servers and a row of weights."""

    def __init__(self, demand: PoolDemand, settings: Settings) -> None:
        self.demand, self.settings = demand, settings
        self.rule = REGISTRY[settings.discipline]
        self.targets = targets_by_class(settings.sla, demand.classes)
        self.owner = np.array([index for index, _ in self.targets], dtype=np.int64)
        self.share = np.array([target.share for _, target in self.targets], dtype=float)
        self.seconds = np.array([target.seconds for _, target in self.targets], dtype=float)
        self.is_level = np.array([target.kind == "service-level" for _, target in self.targets], dtype=bool)
        self.is_mean = np.array([target.kind == "mean-wait" for _, target in self.targets], dtype=bool)
        self.miss: Miss = "unanswered-of-staying" if settings.exclude_short_abandons else "unanswered"
        self.traffic = System(
            demand.volume / demand.timeline.length,
            demand.aht,
            np.zeros(len(demand)),
            np.ones_like(demand.volume),
            self.rule,
            settings.patience,
            settings.arrival_cv,
        )
        self.load = self.traffic.load

    def __len__(self) -> int:
        return len(self.demand)

    def take(self, rows: Ints | Bools | slice) -> "PoolModel":
        return PoolModel(self.demand.take(rows), self.settings)

    def scaled(self, factor: Floats | float) -> "PoolModel":
        """The same pool with each interval's volumes multiplied by `factor`."""
        volume = self.demand.volume * np.reshape(factor, (-1, 1))
        return PoolModel(replace(self.demand, volume=volume), self.settings)

    @property
    def guided(self) -> bool:
        """Whether `rough` figures differ from exact ones."""
        return self.settings.patience is None and self.rule.guide() is not self.rule

    @cached_property
    def applies(self) -> Bools:
        """Which targets hold in which intervals: a class with no volume has nobody to keep waiting."""
        return self.demand.volume[:, self.owner] > 0

    def system(self, rows: Ints, servers: Floats, weights: Floats) -> System:
        return self.traffic.staffed(rows, servers, weights)

    def waits(
        self, rows: Ints, classes: Ints, servers: Floats, weights: Floats, rough: bool = False
    ) -> Waits | WaitsBetween:
        kind = Waits if np.array_equal(servers, np.round(servers)) else WaitsBetween
        return kind(self.system(rows, servers, weights), classes, rough)

    def achieved(self, waits: Waits | WaitsBetween, targets: Ints) -> Floats:
        """The figure that each target is about: a service level, a mean wait or a share abandoning."""
        figure = np.empty(len(targets))
        levels = np.flatnonzero(self.is_level[targets])
        if len(levels) < len(targets):
            figure[:] = np.where(self.is_mean[targets], waits.mean, waits.abandonment)
        figure[levels] = 1 - waits.wait_probability[levels]
        timed = levels[self.seconds[targets[levels]] > 0]
        figure[timed] = 1 - waits.falling(timed, self.seconds[targets[timed]], self.miss)[0]
        return figure

    def margin_of(self, achieved: Floats, targets: Ints) -> Floats:
        """By how much each figure beats its target; negative where it misses."""
        margin = np.where(self.is_level[targets], 1, -1) * (achieved - self.share[targets])
        if not self.is_mean.any():
            return margin
        limit = self.seconds[targets]
        room = limit / np.maximum(achieved, limit / _WIDEST_MARGIN + 1e-300) - 1
        return np.where(self.is_mean[targets], room, margin)

    def margins(
        self, rows: Ints, targets: Ints, servers: Floats, weights: Floats, rough: bool = False
    ) -> Floats:
        waits = self.waits(rows, self.owner[targets], servers, weights, rough)
        return self.margin_of(self.achieved(waits, targets), targets)

    def all_margins(self, servers: Floats, weights: Floats) -> Floats:
        """Every interval's margin on every target; infinite where the target does not apply."""
        rows, targets = np.nonzero(self.applies)
        table = np.full(self.applies.shape, np.inf)
        table[rows, targets] = self.margins(rows, targets, servers[rows], weights[rows])
        return table

    def occupancy(self, servers: Floats) -> Floats:
        if self.settings.patience is None:
            return np.where(
                servers > 0, np.minimum(self.load / np.maximum(servers, 1e-300), 1), self.load > 0
            )
        fewer = np.floor(servers)
        low, high = (replace(self.traffic, servers=count).occupancy for count in (fewer, np.ceil(servers)))
        return low + (servers - fewer) * (high - low)

    def overloaded(self, servers: Floats) -> Bools:
        """Where the queue grows without limit, or with patience, where nobody at all is answered."""
        return (self.load > 0) & (servers <= (self.load if self.settings.patience is None else 0))
