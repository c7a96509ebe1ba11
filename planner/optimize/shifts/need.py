"""The whole people that a pool needs on duty, and the servers that people on duty amount to."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from planner.core.errors import InputError
from planner.core.staffing import PoolStaffing
from planner.core.timeline import Timeline
from planner.core.units import count_of, format_share

# 21 / (1 - 0.3) is 30 people, though in floating point it is a shade more.
_ROUNDING = 1e-9
_MOST_PEOPLE = 10_000_000


@dataclass(frozen=True, eq=False)
class Need:
    """`available` is the share of people on duty who serve. `shrinkage` is None unless it was stated."""

    pool: str | None
    timeline: Timeline
    people: NDArray[np.int64]
    available: NDArray[np.float64]
    shrinkage: float | None
    notes: tuple[str, ...]

    def servers(self, on_duty: NDArray[np.int64]) -> NDArray[np.int64]:
        return np.floor(on_duty * self.available + _ROUNDING).astype(np.int64)


def need_of(pool: PoolStaffing, shrinkage: float | None, source: str) -> Need:
    """Enough people for `scheduled`, and for whole `servers` to remain after shrinkage."""
    _check(pool, source)
    notes = []
    scheduled = pool.scheduled
    if shrinkage is None:
        shrinkage = pool.shrinkage
    elif pool.shrinkage and not math.isclose(shrinkage, pool.shrinkage):
        scheduled = None
        notes.append(
            f"Shrinkage of {format_share(shrinkage)} replaces the {format_share(pool.shrinkage)} in {source}."
        )
    available = np.full(len(pool), 1 - (shrinkage or 0.0))
    if shrinkage is None and scheduled is not None and (scheduled > pool.servers).any():
        available = _least_available(pool.servers, scheduled)
        notes.append(
            f"{source} has more scheduled than servers but states no shrinkage, so the cover is netted by "
            "each interval's own ratio, which may understate it. --shrinkage states it."
        )
    people = _whole(_whole(pool.servers) / available)
    if scheduled is not None:
        if raised := int((people > _whole(scheduled)).sum()):
            notes.append(
                f"In {count_of(raised, 'interval')} of {source}, scheduled would leave too few whole servers "
                "after shrinkage, so the need is worked out from servers."
            )
        people = np.maximum(people, _whole(scheduled))
    if people.max() > _MOST_PEOPLE:
        raise InputError(f"{source} needs over {_MOST_PEOPLE:,} people at once. Check its servers column.")
    return Need(pool.name, pool.timeline, people.astype(np.int64), available, shrinkage, tuple(notes))


def _check(pool: PoolStaffing, source: str) -> None:
    if not len(pool):
        raise InputError(f"{source} has no intervals. Give a row for each, with interval and servers.")
    if not pool.timeline.length >= 1:
        raise InputError(f"{source} does not show how long its intervals are. State it, like --interval 30m.")
    for values in (pool.servers, pool.scheduled):
        if values is not None and len(bad := np.flatnonzero(~(np.isfinite(values) & (values >= 0)))):
            raise InputError(
                f"{source} has no usable headcount for {pool.timeline.describe(int(bad[0]))}. "
                "Give a number of 0 or more."
            )


def _least_available(servers: NDArray[np.float64], scheduled: NDArray[np.float64]) -> NDArray[np.float64]:
    """`scheduled` was rounded up, so the true share is at least servers / scheduled."""
    known = (servers > 0) & (scheduled > 0)
    ratios = np.minimum(np.divide(servers, scheduled, out=np.ones(len(servers)), where=known), 1)
    return np.where(known, ratios, ratios.min())


def _whole(people: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.ceil(people - _ROUNDING)
