"""Checks that need the demand and the settings together, and the forms that a headcount may take."""

import numbers
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Protocol, TypeVar, runtime_checkable

import numpy as np

from planner.core.demand import Demand, PoolDemand
from planner.core.errors import InputError, refusal
from planner.core.messages import Message, command, option
from planner.core.names import match_name
from planner.core.problem import MOST_SERVERS
from planner.core.settings import Settings
from planner.core.staffing import Staffing
from planner.core.units import parse_number
from planner.parallel.execution import Execution
from planner.read import ReadOptions, Source, read_demand, read_staffing
from planner.read.options import advising_on
from queueing import AccuracyError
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
Checked = TypeVar("Checked")


def read_forecast(
    source: DemandSource,
    settings: Settings,
    read: ReadOptions | None,
    execution: Execution,
    takes_budget: bool = False,
) -> Demand:
    """The demand, which has every class and pool that the settings name."""
    demand = read_demand(source, read, skip_bad_pools=execution.skip_bad_pools)
    check_names(demand, settings, takes_budget)
    return demand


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


def check_pools(
    demand: Demand, check: Callable[[PoolDemand], Checked], skip_bad_pools: bool
) -> tuple[list[Checked], dict[str, Message]]:
    """What `check` makes of each good pool, and why each other pool is left out, by it or by the reader."""
    good, failed = [], {name: Message(why) for name, why in demand.rejected.items()}
    for pool in demand.pools:
        try:
            good.append(check(pool))
        except InputError as error:
            leave_out(pool, error.message, failed, skip_bad_pools)
    return good, failed


def leave_out(pool: PoolDemand, reason: str, failed: dict[str, Message], skip_bad_pools: bool) -> None:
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
    read, own = read or ReadOptions(), ("servers", "scheduled", "ignore", "length")
    columns = {key: name for key, name in read.columns.items() if key in own or key.startswith("staffing.")}
    with advising_on("staffing"):
        return read_staffing(servers, replace(read, aht=None, columns=columns))  # type: ignore[arg-type]


def with_messages_of(headcount: float | Staffing | None, demand: Demand) -> Demand:
    """The demand, with the notes and warnings of a staffing table after its own."""
    if not isinstance(headcount, Staffing):
        return demand
    return replace(
        demand, notes=demand.notes + headcount.notes, warnings=demand.warnings + headcount.warnings
    )


def servers_in(pool: PoolDemand, settings: Settings, headcount: float | Staffing) -> Floats:
    """The headcount in each of a pool's intervals."""
    if isinstance(headcount, Staffing):
        servers, table = headcount.servers_for(pool), True
    else:
        servers, table = np.full(len(pool), headcount), False
    split = np.flatnonzero(servers != np.round(servers))
    if len(split) and not settings.fractional:
        where = f"{option('staffing')} at {pool.timeline.describe(split[0])}" if table else option("servers")
        raise InputError(
            f"{where}: {servers[split[0]]:g} is not a whole number of servers.",
            f"Round it, or add {option('fractional')} to interpolate.",
        )
    return servers.astype(np.float64)


@contextmanager
def errors_in(where: str) -> Iterator[None]:
    """Open any refusal with `where`."""
    try:
        yield
    except InputError as error:
        raise InputError(error.message.after(f"{where}: ")) from None
    except AccuracyError as error:
        raise InputError(refusal(error).message.after(f"{where}: ")) from None
