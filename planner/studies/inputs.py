"""Checks that need the demand and the settings together, and the forms that a headcount may take."""

import numbers
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Protocol, runtime_checkable

import numpy as np

from planner.core.demand import Demand, PoolDemand
from planner.core.errors import InputError
from planner.core.messages import Message, command, option
from planner.core.names import match_name
from planner.core.problem import MOST_SERVERS
from planner.core.settings import Settings
from planner.core.staffing import Staffing
from planner.core.units import parse_number
from planner.read import ReadOptions, Source, read_staffing
from queueing.arrays import Floats

ABANDONMENT_IGNORED = Message(
    "The file shows that some callers give up, but these figures take it that nobody does.",
    f"Give their mean patience with {option('patience')}; {command('check')} measures it from a log.",
)


@runtime_checkable
class Staffed(Protocol):
    """A result that holds a headcount, such as a plan or a schedule of shifts."""

    def to_staffing(self) -> Staffing: ...


DemandSource = Source | Demand
Headcount = float | Source | Staffing | Staffed


def check_names(demand: Demand, settings: Settings, takes_budget: bool = False) -> None:
    """A class or pool that the settings name must exist: a typo would silently drop a promise."""
    if not takes_budget:
        refuse_budget(settings)
    names = [pool.name for pool in demand.pools if pool.name is not None] + list(demand.rejected)
    for name, own in settings.pools.items():
        if not names:
            raise InputError(f"Settings are given for the pool {name!r}, but {demand.source} has no pools.")
        match_name(name, names, "Settings for a pool", "pool")
        _check_classes(demand, own)
    _check_classes(demand, settings)


def refuse_budget(settings: Settings) -> None:
    if settings.budget is not None:
        raise InputError(
            f"{option('budget')} cannot be used here.",
            f"Leave it out. {command('plan')} spends a budget, and its plan can be given as a headcount.",
        )


def _check_classes(demand: Demand, settings: Settings) -> None:
    named = [(option("sla", target), target.name) for target in settings.sla if target.name is not None]
    if isinstance(settings.patience, dict):
        named += [(option("patience"), name) for name in settings.patience]
    for where, name in named + [(option("weights"), name) for name in settings.weights or {}]:
        match_name(name, (*demand.classes, *demand.rejected_classes), where, "class")


def leave_out(pool: PoolDemand, reason: str, failed: dict[str, Any], skip_bad_pools: bool) -> None:
    """Record a bad pool in `failed` if the others may go on without it; otherwise stop."""
    if not skip_bad_pools or pool.name is None:
        raise InputError(reason) from None
    failed[pool.name] = Message(reason)


def left_out_warnings(failed: Mapping[str, str]) -> tuple[Message, ...]:
    return tuple(Message(why).after(f"Pool {name!r} was left out: ") for name, why in failed.items())


def read_headcount(servers: Headcount, read: ReadOptions | None = None) -> float | Staffing:
    if isinstance(servers, numbers.Real):
        return parse_number(float(servers), option("servers"), 0, 10 * MOST_SERVERS)
    if isinstance(servers, Staffed):
        return servers.to_staffing()
    # The columns that were named are the demand's, apart from a staffing table's own fields.
    own = ("servers", "scheduled", "ignore", "length")
    columns = {k: v for k, v in (read.columns if read else {}).items() if k in own}
    return read_staffing(servers, read and replace(read, aht=None, columns=columns))  # type: ignore[arg-type]


def servers_in(pool: PoolDemand, settings: Settings, headcount: float | Staffing) -> Floats:
    """The headcount in each of a pool's intervals."""
    table = isinstance(headcount, Staffing)
    servers = (
        headcount.servers_for(pool) if isinstance(headcount, Staffing) else np.full(len(pool), headcount)
    )
    split = np.flatnonzero(servers != np.round(servers))
    if len(split) and not settings.fractional:
        where = f"{option('staffing')} at {pool.timeline.describe(split[0])}" if table else option("servers")
        raise InputError(
            f"{where}: {servers[split[0]]:g} is not a whole number of servers.",
            f"Round it, or add {option('fractional')} to interpolate.",
        )
    return servers.astype(np.float64)
