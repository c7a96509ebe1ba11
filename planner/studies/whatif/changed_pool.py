"""One pool of the baseline, with a scenario's changes made to it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from planner.core.demand import PoolDemand
from planner.core.errors import InputError
from planner.core.messages import option
from planner.core.names import name_key
from planner.core.problem import MOST_SERVERS, check_pool
from planner.core.service import Service
from planner.core.settings import Settings
from planner.core.staffing import scheduled_for, servers_from
from planner.core.targets import Target, overridden
from planner.core.units import format_duration, format_share
from planner.studies.whatif.changes import Amount, Change
from queueing.arrays import Floats


@dataclass(frozen=True, eq=False)
class ChangedPool:
    """`servers` are those on duty and `scheduled` those on the roster, if nobody reacts to the change.

    `rerouted` says that the baseline's weights no longer hold. `growth` is the multiple of the baseline's
    volume, where nothing else that bears on the servers needed has changed.
    """

    demand: PoolDemand
    settings: Settings
    servers: Floats
    scheduled: Floats
    rerouted: bool
    growth: float | None


def change_pool(pool: Service, changes: Sequence[Change]) -> ChangedPool:
    own = changes_in(pool.demand, changes)
    routing = _routing(pool, own)
    demand = _demand(pool.demand, own)
    shrinkage, patience = _shrinkage(pool.settings.shrinkage, own), _patience(pool, own)
    sla = overridden(pool.settings.sla, [change.value for change in own if isinstance(change.value, Target)])
    settings = replace(pool.settings, **routing, budget=None, shrinkage=shrinkage, patience=patience, sla=sla)
    check_pool(demand, settings)
    return ChangedPool(demand, settings, *_headcount(pool, settings, own), bool(routing), _growth(own))


def _growth(changes: Sequence[Change]) -> float | None:
    neutral = ("volume", "servers", "scheduled", "shrinkage", "pool")
    if any(change.field not in neutral or change.owner is not None for change in changes):
        return None
    return math.prod(amount.times for _, amount in _amounts(changes, "volume"))


def changes_in(demand: PoolDemand, changes: Sequence[Change]) -> list[Change]:
    """Those of a scenario's changes that have anything to change in a pool."""
    chosen = [name_key(str(change.value)) for change in changes if change.field == "pool"]
    if chosen and name_key(demand.name or "") not in chosen:
        return []
    return [change for change in changes if any(change.touches(demand.classes))]


def _amounts(changes: Sequence[Change], *fields: str) -> list[tuple[Change, Amount]]:
    return [(each, each.value) for each in changes if each.field in fields and isinstance(each.value, Amount)]


def _demand(demand: PoolDemand, changes: Sequence[Change]) -> PoolDemand:
    if not (amounts := _amounts(changes, "volume", "aht")):
        return demand
    tables = {"volume": demand.volume.copy(), "aht": demand.aht.copy()}
    for change, amount in amounts:
        columns = change.touches(demand.classes)
        tables[change.field][:, columns] = amount.applied(tables[change.field][:, columns])
    volume, aht = tables["volume"], tables["aht"]
    for row, column in np.argwhere((aht <= 0) & (volume > 0))[:1]:
        raise InputError(
            f"the handle time of {demand.classes[column]} at {demand.timeline.describe(row)} is "
            f"{format_duration(demand.aht[row, column])}, and nothing would be left of it.",
            "Take less off.",
        )
    return replace(demand, volume=volume, aht=np.where(aht > 0, aht, demand.aht))


def _shrinkage(shrinkage: float, changes: Sequence[Change]) -> float:
    for change, amount in _amounts(changes, "shrinkage"):
        old, shrinkage = shrinkage, round(shrinkage * amount.times + amount.plus, 12)
        if not 0 <= shrinkage < 1:
            raise InputError(
                f"{change.text} takes shrinkage from {format_share(old)} to {format_share(shrinkage)}.",
                f"Keep it from 0% to below 100%, and give the baseline's with {option('shrinkage')}.",
            )
    return shrinkage


def _patience(pool: Service, changes: Sequence[Change]) -> float | Mapping[str, float] | None:
    if not (amounts := _amounts(changes, "patience")):
        return pool.settings.patience
    classes, means = pool.demand.classes, pool.problem.traffic.class_patience.copy()
    for change, amount in amounts:
        if np.isinf(means).any() and (amount.times or change.owner is not None):
            raise InputError(
                f"{change.text}: the baseline has no {option('patience')}.", "Set one, such as patience=3m."
            )
        chosen = change.touches(classes)
        means[chosen] = np.round(amount.applied(means[chosen]), 12) if amount.times else amount.plus
        if means.min() <= 0:
            raise InputError(f"{change.text} leaves callers no patience.", "Keep it above 0.")
    return dict(zip(classes, means.tolist(), strict=True)) if np.ptp(means) else float(means[0])


def _routing(pool: Service, changes: Sequence[Change]) -> dict[str, Any]:
    """New settings for the discipline and weights, or none if the baseline's stand."""
    rules = {str(change.value) for change in changes if change.field == "discipline"}
    if len(rules) > 1:
        raise InputError("it gives two disciplines.", "Make a scenario for each.")
    discipline = next(iter(rules), pool.settings.discipline)
    given = {name_key(change.owner or ""): change.value for change in changes if change.field == "weight"}
    afresh = discipline != pool.settings.discipline or any(change.field == "weights" for change in changes)
    if not given:
        return {"discipline": discipline, "weights": None} if afresh else {}
    old = {} if afresh else pool.common_weights or {}
    weights = {name: given.get(name_key(name), old.get(name)) for name in pool.demand.classes}
    known = {name: weight for name, weight in weights.items() if weight is not None}
    return {"discipline": discipline, "weights": known, "per_interval": False}


def _headcount(pool: Service, settings: Settings, changes: Sequence[Change]) -> tuple[Floats, Floats]:
    """The roster changes first, then shrinkage takes its share, then the servers on duty change."""
    servers = pool.servers
    scheduled = _changed_heads(pool.scheduled, pool, _amounts(changes, "scheduled"))
    if settings.shrinkage != pool.settings.shrinkage or not np.array_equal(scheduled, pool.scheduled):
        servers = servers_from(scheduled, settings.shrinkage, settings.fractional)
    on_duty = _changed_heads(servers, pool, _amounts(changes, "servers"))
    gross = scheduled_for(on_duty, settings.shrinkage, settings.fractional)
    return on_duty, np.where(on_duty == servers, scheduled, gross)


def _changed_heads(heads: Floats, pool: Service, amounts: list[tuple[Change, Amount]]) -> Floats:
    is_open = (pool.servers > 0) | (pool.demand.load > 0)
    for change, amount in amounts:
        if amount.plus % 1 and not pool.settings.fractional:
            raise InputError(
                f"{change.text}: that is not a whole number.", f"Round it, or add {option('fractional')}."
            )
        new = np.maximum(amount.applied(heads), 0)
        if new.max() > 10 * MOST_SERVERS:
            raise InputError(f"{change.text}: that is over {10 * MOST_SERVERS:,} servers.", "Give fewer.")
        # A half is rounded up, though 45 × 0.7 is a hair below 31.5 in floating point.
        whole = np.floor(np.round(new, 7) + 0.5)
        heads = np.where(is_open, new if pool.settings.fractional else whole, heads)
    return heads
