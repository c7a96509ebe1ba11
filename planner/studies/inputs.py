"""Checks that need the demand and the settings together, and the forms that a headcount may take."""

import numbers
from collections.abc import Mapping
from dataclasses import replace
from typing import Protocol, runtime_checkable

import numpy as np

from planner.core.demand import Demand, PoolDemand
from planner.core.errors import InputError
from planner.core.names import list_names, match_name, name_key
from planner.core.settings import Settings, require_formulas
from planner.core.staffing import Staffing
from planner.core.units import parse_number
from planner.read import ReadOptions, Source, read_staffing
from queueing.arrays import Floats

MOST_SERVERS = 10_000_000
MOST_CLASSES = 100


@runtime_checkable
class Staffed(Protocol):
    """A result that holds a headcount, such as a plan or a schedule of shifts."""

    def to_staffing(self) -> Staffing: ...


DemandSource = Source | Demand
Headcount = float | Source | Staffing | Staffed


def check_names(demand: Demand, settings: Settings) -> None:
    """A class or pool that the settings name must exist: a typo would silently drop a promise."""
    names = [pool.name for pool in demand.pools if pool.name is not None] + list(demand.rejected)
    for name, own in settings.pools.items():
        if not names:
            raise InputError(f"Settings are given for the pool {name!r}, but {demand.source} has no pools.")
        match_name(name, names, "Settings for a pool", "pool")
        _check_classes(demand, own)
    _check_classes(demand, settings)


def _check_classes(demand: Demand, settings: Settings) -> None:
    named = [(f"--sla {target}", target.name) for target in settings.sla if target.name is not None]
    for where, name in named + [("--weights", name) for name in settings.weights or {}]:
        match_name(name, (*demand.classes, *demand.rejected_classes), where, "class")


def check_pool(pool: PoolDemand, settings: Settings, needs_targets: bool = True) -> None:
    """What must hold before the formulas are asked about a pool."""
    require_formulas(settings)
    place = "" if pool.name is None else f" in pool {pool.name!r}"
    if needs_targets and not settings.sla:
        raise InputError(f"No target is given{place}. Add one with --sla, such as --sla 80/20.")
    if len(pool.classes) > MOST_CLASSES:
        raise InputError(
            f"There are {len(pool.classes):,} classes{place}, and {MOST_CLASSES} is the most. If they have "
            "servers of their own they are pools: say so with --column pool=NAME."
        )
    if settings.weights is not None:
        given = set(map(name_key, settings.weights))
        if missing := [name for name in pool.classes if name_key(name) not in given]:
            raise InputError(
                f"--weights gives none for {list_names(missing)}{place}. Give every class one, "
                f"such as {missing[0]}=1."
            )
    if (load := pool.load).max(initial=0) > MOST_SERVERS:
        raise InputError(
            f"The load at {pool.timeline.describe(int(load.argmax()))}{place} is {load.max():,.6g} "
            f"erlangs, and {MOST_SERVERS:,} is the most. Check the volume, and the units of the handle "
            "time and interval."
        )


def leave_out(pool: PoolDemand, reason: str, failed: dict[str, str], skip_bad_pools: bool) -> None:
    """Record a bad pool in `failed` if the others may go on without it; otherwise stop."""
    if not skip_bad_pools or pool.name is None:
        raise InputError(reason) from None
    failed[pool.name] = reason


def left_out_warnings(failed: Mapping[str, str]) -> tuple[str, ...]:
    return tuple(f"Pool {name!r} was left out: {why}" for name, why in failed.items())


def read_headcount(servers: Headcount, read: ReadOptions | None = None) -> float | Staffing:
    if isinstance(servers, numbers.Real):
        return parse_number(float(servers), "--servers", 0, 10 * MOST_SERVERS)
    if isinstance(servers, Staffed):
        return servers.to_staffing()
    # The sheet and the columns that were named are the demand's, apart from a staffing table's own fields.
    columns = {k: v for k, v in (read.columns if read else {}).items() if k in ("servers", "scheduled")}
    return read_staffing(servers, read and replace(read, sheet=None, aht=None, columns=columns))  # type: ignore[arg-type]


def servers_in(pool: PoolDemand, settings: Settings, headcount: float | Staffing) -> Floats:
    """The headcount in each of a pool's intervals."""
    table = isinstance(headcount, Staffing)
    servers = (
        headcount.servers_for(pool) if isinstance(headcount, Staffing) else np.full(len(pool), headcount)
    )
    split = np.flatnonzero(servers != np.round(servers))
    if len(split) and not settings.fractional:
        where = f"--staffing at {pool.timeline.describe(split[0])}" if table else "--servers"
        raise InputError(
            f"{where}: {servers[split[0]]:g} is not a whole number of servers. Round it, or add --fractional "
            "to interpolate."
        )
    return servers.astype(np.float64)
