"""One pool's demand joined to its settings: the one place where load and capacity are worked out."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from planner.core.demand import PoolDemand
from planner.core.errors import InputError
from planner.core.messages import option
from planner.core.names import list_names, name_key
from planner.core.settings import Settings, require_formulas
from planner.core.targets import Target, targets_by_class
from queueing.arrays import Bools, Floats, Ints
from queueing.disciplines import REGISTRY
from queueing.system import System
from queueing.waits import Miss

MOST_SERVERS = 10_000_000
MOST_CLASSES = 100


class Problem:
    """Servers are people throughout the planner; `capacity` gives the contacts that they can hold at once.

    `targets` are (index of the class, target), and tables have a column for each. `owner` is each one's
    class, and `limits` what it asks of a single interval: its own limit, or its period's floor.
    """

    def __init__(self, demand: PoolDemand, settings: Settings) -> None:
        self.demand, self.settings = demand, settings
        self.rule = REGISTRY[settings.discipline]
        self.targets = targets_by_class(settings.sla, demand.classes)
        self.floors = tuple(target.floor(settings.dip) for _, target in self.targets)
        self.owner = np.array([index for index, _ in self.targets], dtype=np.int64)
        self.limits = np.array([floor.limit for floor in self.floors], dtype=float)
        self.within = np.array([floor.within for floor in self.floors], dtype=float)
        self.miss: Miss = "unanswered-of-staying" if settings.exclude_short_abandons else "unanswered"

    def __len__(self) -> int:
        return len(self.demand)

    def __reduce__(self) -> tuple[Any, ...]:
        # What is cached is quicker to work out again than to send to another process.
        return Problem, (self.demand, self.settings)

    def take(self, rows: Ints | Bools | slice) -> "Problem":
        return Problem(self.demand.take(rows), self.settings)

    def scaled(self, factor: Floats | float) -> "Problem":
        """The same pool with each interval's volumes multiplied by `factor`."""
        volume = self.demand.volume * np.reshape(factor, (-1, 1))
        return Problem(replace(self.demand, volume=volume), self.settings)

    def with_targets(self, targets: Iterable[Target]) -> "Problem":
        """The same pool with another target in each column."""
        names = [self.demand.classes[index] for index in self.owner]
        sla = tuple(replace(target, name=name) for target, name in zip(targets, names, strict=True))
        return Problem(self.demand, replace(self.settings, sla=sla))

    @cached_property
    def traffic(self) -> System:
        """The demand as `queueing` takes it, with no servers yet."""
        demand, settings = self.demand, self.settings
        return System(
            demand.volume / demand.timeline.length,
            demand.aht,
            np.zeros(len(demand)),
            np.ones_like(demand.volume),
            self.rule,
            settings.patience_of(demand.classes),
            settings.arrival_cv,
        )

    @cached_property
    def load(self) -> Floats:
        """The servers that each interval's work would keep fully busy."""
        return self.traffic.load / self.settings.concurrency

    def capacity(self, servers: Floats) -> Floats:
        """The contacts that `servers` people can have in hand at once."""
        each = self.settings.concurrency
        return servers if each == 1 else np.round(servers * each, 9)

    def system(self, rows: Ints, servers: Floats, weights: Floats) -> System:
        """Some intervals, staffed."""
        return self.traffic.staffed(rows, self.capacity(servers), weights)

    def hours(self, headcount: Floats) -> float:
        return float(headcount.sum() * self.demand.timeline.length / 3600)

    @cached_property
    def applies(self) -> Bools:
        """Which targets hold in which intervals: a class with no volume has nobody to keep waiting."""
        return self.demand.volume[:, self.owner] > 0

    @property
    def has_periods(self) -> bool:
        return any(target.period for _, target in self.targets)

    def columns_of(self, index: int) -> list[int]:
        """The columns of one class's targets."""
        return np.flatnonzero(self.owner == index).tolist()

    def by_kind(self, targets: Ints) -> Iterator[tuple[type[Target], Ints]]:
        """Each kind among some columns, with its places among them, so that a kind is asked for once."""
        kinds = [type(target) for _, target in self.targets]
        for kind in dict.fromkeys(kinds):
            if len(places := np.flatnonzero(np.array([own is kind for own in kinds])[targets])):
                yield kind, places

    def margins(self, achieved: Floats, targets: Ints | None = None) -> Floats:
        """By how much figures beat what is asked of one interval. The last axis runs over `targets`."""
        targets = np.arange(len(self.targets)) if targets is None else targets
        margins = np.empty(achieved.shape)
        for kind, places in self.by_kind(targets):
            margins[..., places] = kind.margin_over(self.limits[targets[places]], achieved[..., places])
        return margins


def check_pool(pool: PoolDemand, settings: Settings, needs_targets: bool = True) -> None:
    """What must hold before the formulas are asked about a pool."""
    require_formulas(settings)
    place = "" if pool.name is None else f" in pool {pool.name!r}"
    if needs_targets and not settings.sla:
        raise InputError(
            f"No target is given{place}.", f"Add one with {option('sla')}, such as {option('sla', '80/20')}."
        )
    if len(pool.classes) > MOST_CLASSES:
        raise InputError(
            f"There are {len(pool.classes):,} classes{place}, and {MOST_CLASSES} is the most.",
            f"If they have servers of their own they are pools: say so with {option('column', 'pool=NAME')}.",
        )
    settings.patience_of(pool.classes)  # refuses a class that has none
    if settings.weights is not None:
        given = set(map(name_key, settings.weights))
        if missing := [name for name in pool.classes if name_key(name) not in given]:
            raise InputError(
                f"{option('weights')} gives none for {list_names(missing)}{place}.",
                f"Give every class one, such as {missing[0]}=1.",
            )
    if (load := pool.load).max(initial=0) > MOST_SERVERS:
        raise InputError(
            f"The load at {pool.timeline.describe(int(load.argmax()))}{place} is {load.max():,.6g} "
            f"erlangs, and {MOST_SERVERS:,} is the most.",
            "Check the volume, and the units of the handle time and interval.",
        )
