"""A headcount for each pool and interval, and how it lines up with a forecast."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from planner.core.demand import PoolDemand
from planner.core.errors import InputError
from planner.core.names import name_key
from planner.core.timeline import UNDATED_MONDAY, Timeline
from planner.core.units import count_of, format_duration
from queueing.arrays import Floats

_REPEATS_AFTER = {"time": 86400, "weekday": 7 * 86400}


def scheduled_for(servers: Floats, shrinkage: Floats | float, fractional: bool = False) -> Floats:
    """The people to schedule so that `servers` are on duty: whole people, unless `fractional`."""
    gross = servers / (1 - shrinkage)
    # 21/0.7 is a hair above 30 in floating point, and a CSV holds a shrinkage of 1/6 to eight decimals.
    rounding = np.clip(gross * 1e-8 / (1 - shrinkage), 5e-8, 1e-3)
    return gross if fractional else np.ceil(gross - rounding) + 0.0


def servers_from(scheduled: Floats, shrinkage: Floats | float, fractional: bool = False) -> Floats:
    """The most servers that `scheduled` people give: the inverse of `scheduled_for`."""
    net = scheduled * (1 - shrinkage)
    return net if fractional else np.round(net) - (scheduled_for(np.round(net), shrinkage) > scheduled)


@dataclass(frozen=True, eq=False)
class PoolStaffing:
    """One pool's `servers` in each interval, and `scheduled` (before shrinkage) if the table gave it.

    Both may be fractional. `timeline.length` is NaN where a single row cannot show it, and `has_ends` says
    that the table stated it.
    """

    name: str | None
    timeline: Timeline
    servers: NDArray[np.float64]
    scheduled: NDArray[np.float64] | None = None
    shrinkage: float | None = None
    has_ends: bool = False

    def __len__(self) -> int:
        return len(self.servers)

    def cut(self, lengths: Floats | float, step: int) -> "PoolStaffing":
        """The same headcount in intervals of `step` seconds, from rows that last `lengths`."""
        counts = np.broadcast_to(np.round(np.divide(lengths, step)).astype(np.int64), len(self))
        rows = np.repeat(np.arange(len(self)), counts)
        into = (np.arange(len(rows)) - (counts.cumsum() - counts)[rows]) * step
        whole = self.timeline.take(rows)
        timeline = replace(
            whole, local=whole.local + into.astype("m8[s]"), elapsed=whole.elapsed + into, length=float(step)
        )
        scheduled = None if self.scheduled is None else self.scheduled[rows]
        return replace(self, timeline=timeline, servers=self.servers[rows], scheduled=scheduled)


@dataclass(frozen=True, eq=False)
class Staffing:
    """A whole staffing table. `notes` say how it was understood; `warnings` say what may be wrong."""

    pools: tuple[PoolStaffing, ...]
    source: str = "the staffing table"
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def servers_for(self, pool: PoolDemand, complete: bool = True) -> NDArray[np.float64]:
        """The servers in each of `pool`'s intervals; none where there is neither a row nor any volume.

        A table of times alone holds for every day, and one of weekdays and times for every week.
        Unless it must be `complete`, an interval with volume and no row has no servers either.
        """
        staffed = self._pool_named(pool.name)
        own, wanted = staffed.timeline.length, pool.timeline.length
        if staffed.has_ends and own > wanted and own % wanted == 0:
            staffed = staffed.cut(own, round(wanted))
        rows = self._rows_for(staffed.timeline, pool.timeline)
        missing = np.flatnonzero((rows < 0) & (pool.volume.sum(axis=1) > 0))
        self._check_length(staffed.timeline, pool.timeline, covers=not len(missing))
        if len(missing) and (complete or (rows < 0).all()):
            of_pool = "" if pool.name is None else f" of pool {pool.name!r}"
            more = f" (and {count_of(len(missing) - 1, 'more interval')})" if len(missing) > 1 else ""
            raise InputError(
                f"{self.source} has no row for {pool.timeline.describe(int(missing[0]))}{of_pool}{more}, "
                "where the demand has volume. Add a row for each such interval, with 0 if nobody works then."
            )
        return np.where(rows < 0, 0.0, staffed.servers[rows])

    def _pool_named(self, name: str | None) -> PoolStaffing:
        if name is None and len(self.pools) == 1:
            return self.pools[0]
        for pool in self.pools:
            if name is not None and pool.name is not None and name_key(pool.name) == name_key(name):
                return pool
        names = ", ".join(repr(pool.name) for pool in self.pools[:10])
        if name is None:
            raise InputError(
                f"{self.source} has pools ({names}), but the demand has none. Keep one pool's rows."
            )
        if self.pools[0].name is None:
            raise InputError(
                f"{self.source} does not say which rows are for pool {name!r}. Add a pool column."
            )
        raise InputError(f"{self.source} has no rows for pool {name!r}, only for {names}. Add its rows.")

    def _check_length(self, staffed: Timeline, wanted: Timeline, covers: bool) -> None:
        if np.isnan(staffed.length) or staffed.length == wanted.length:
            return
        # A plan for a sparse forecast has gaps that only look like longer intervals.
        if covers and staffed.length > wanted.length:
            return
        raise InputError(
            f"{self.source} has intervals of {format_duration(staffed.length)}, but the demand has intervals "
            f"of {format_duration(wanted.length)}. Give both tables the same intervals."
        )

    def _rows_for(self, staffed: Timeline, wanted: Timeline) -> NDArray[np.intp]:
        """The staffing row of each wanted interval, or -1."""
        if _REPEATS_AFTER.get(staffed.kind, np.inf) > _REPEATS_AFTER.get(wanted.kind, np.inf):
            return self._rows_for(self._undated(staffed, wanted), wanted)
        have, want = wall_seconds(staffed), wall_seconds(wanted)
        if period := _REPEATS_AFTER.get(staffed.kind):
            return _find(numbered_repeats(have % period), numbered_repeats(want % period) & ~1)
        if staffed.offsets is not None and wanted.offsets is not None:
            return _find(have - 60 * staffed.offsets, want - 60 * wanted.offsets)
        have, want = numbered_repeats(have), numbered_repeats(want)
        rows = _find(have, want)
        # One row for the hour that clocks repeat serves both passes.
        return np.where(rows < 0, _find(have, want & ~1), rows)

    def _undated(self, staffed: Timeline, wanted: Timeline) -> Timeline:
        """A dated table as a pattern for an undated forecast, if it is short enough to be one."""
        if np.ptp(wall_seconds(staffed)) >= _REPEATS_AFTER[wanted.kind]:
            span = "day" if wanted.kind == "time" else "week"
            raise InputError(
                f"{self.source} covers more than one {span}, but the demand has no dates to choose by. "
                f"Keep one {span}'s rows, or give the demand dates."
            )
        return Timeline(staffed.local, staffed.elapsed, staffed.length, wanted.kind)


def wall_seconds(timeline: Timeline) -> NDArray[np.int64]:
    return (timeline.local - UNDATED_MONDAY).astype("m8[s]").astype(np.int64)


def numbered_repeats(clock: NDArray[np.int64]) -> NDArray[np.int64]:
    """Twice the clock, plus one the second time that it is shown."""
    return 2 * clock + pd.Index(clock).duplicated()


def _find(have: NDArray[np.int64], want: NDArray[np.int64]) -> NDArray[np.intp]:
    keys, first = np.unique(have, return_index=True)
    places = np.minimum(np.searchsorted(keys, want), len(keys) - 1)
    return np.where(keys[places] == want, first[places], -1)
