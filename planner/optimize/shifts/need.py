"""The whole people that a pool needs on duty, and the servers that people on duty amount to."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from planner.core.errors import InputError
from planner.core.messages import Message, option
from planner.core.staffing import PoolStaffing, scheduled_for, servers_from
from planner.core.timeline import Timeline
from planner.core.units import count_of, format_share

_MOST_PEOPLE = 10_000_000


@dataclass(frozen=True, eq=False)
class Need:
    """`lost` is the share of people on duty who do not serve. `shrinkage` is None unless it was stated."""

    pool: str | None
    timeline: Timeline
    people: NDArray[np.int64]
    lost: NDArray[np.float64]
    shrinkage: float | None
    notes: tuple[Message, ...]
    most_servers: int | None = None

    def servers(self, on_duty: NDArray[np.int64]) -> NDArray[np.int64]:
        return servers_from(on_duty.astype(float), self.lost).clip(0, self.most_servers).astype(np.int64)


def need_of(pool: PoolStaffing, shrinkage: float | None, source: str) -> Need:
    """Enough people for `scheduled`, and for whole `servers` to remain after shrinkage."""
    _check(pool, source)
    notes = []
    scheduled = pool.scheduled
    if shrinkage is None:
        shrinkage = pool.shrinkage
    elif pool.shrinkage and not math.isclose(shrinkage, pool.shrinkage, abs_tol=1e-8):
        scheduled = None
        notes.append(
            f"Shrinkage of {format_share(shrinkage)} replaces the {format_share(pool.shrinkage)} in {source}."
        )
    lost = np.full(len(pool), shrinkage or 0.0)
    if shrinkage is None and scheduled is not None and (scheduled > pool.servers).any():
        lost = 1 - _least_available(pool.servers, scheduled)
        notes.append(
            Message(
                f"{source} has more scheduled than servers but states no shrinkage, so cover is netted by "
                "each interval's own ratio, which may understate it.",
                f"{option('shrinkage')} states it.",
            )
        )
    people = scheduled_for(_whole(pool.servers), lost)
    if scheduled is not None:
        if raised := int((people > _whole(scheduled)).sum()):
            notes.append(
                f"In {count_of(raised, 'interval')} of {source}, scheduled would leave too few whole servers "
                "after shrinkage, so the need is worked out from servers."
            )
        people = np.maximum(people, _whole(scheduled))
    if people.max() > _MOST_PEOPLE:
        raise InputError(f"{source} needs over {_MOST_PEOPLE:,} people at once.", "Check its servers column.")
    return Need(
        pool.name, pool.timeline, people.astype(np.int64), lost, shrinkage, tuple(map(Message, notes))
    )


def _check(pool: PoolStaffing, source: str) -> None:
    if not len(pool):
        raise InputError(f"{source} has no intervals.", "Give a row for each, with interval and servers.")
    if not pool.timeline.length >= 1:
        raise InputError(
            f"{source} does not show how long its intervals are.",
            f"State it, like {option('interval', '30m')}.",
        )
    for values in (pool.servers, pool.scheduled):
        if values is not None and len(bad := np.flatnonzero(~(np.isfinite(values) & (values >= 0)))):
            raise InputError(
                f"{source} has no usable headcount for {pool.timeline.describe(int(bad[0]))}.",
                "Give a number of 0 or more.",
            )


def _least_available(servers: NDArray[np.float64], scheduled: NDArray[np.float64]) -> NDArray[np.float64]:
    """`scheduled` was rounded up, so the true share is at least servers / scheduled."""
    known = (servers > 0) & (scheduled > 0)
    ratios = np.minimum(np.divide(servers, scheduled, out=np.ones(len(servers)), where=known), 1)
    return np.where(known, ratios, ratios.min())


def _whole(people: NDArray[np.float64]) -> NDArray[np.float64]:
    return scheduled_for(people, 0.0)
