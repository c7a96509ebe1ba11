"""Everything that shapes a plan besides the demand. Commands and job files build the same object."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, TypeVar

import numpy as np

from planner.core.budget import Budget
from planner.core.errors import InputError
from planner.core.messages import command, option
from planner.core.names import list_names, match_name, name_key, parse_pairs
from planner.core.targets import Target, parse_targets
from planner.core.units import format_share, parse_count, parse_duration, parse_number, parse_share
from queueing.arrays import Floats
from queueing.disciplines import REGISTRY
from queueing.disciplines.base import Discipline

DEFAULT_MAX_RATIO = 1000.0
DEFAULT_MAX_DIP = 0.15
Parsed = TypeVar("Parsed")
Targets = str | Iterable[str | Target] | Mapping[str, str | Iterable[str]]

_MOST_CONCURRENCY = 100
_NOT_CARRIED = {
    "fractional": "which follows whole servers as they come and go",
    "per_interval": "where one interval's weights also decide the waits of its neighbours",
}
_OTHER_NAMES = {"fifo": "fcfs", "lifo": "lcfs"}


@dataclass(frozen=True, init=False)
class Settings:
    """The promises, the routing rule and the limits. Each argument is the option of the same name.

    Durations are seconds or text such as "3m"; shares are from 0 to 1 or text such as "30%". Values are
    checked here, and `dataclasses.replace` checks them again.

    Args:
        sla: The targets, such as `"80/20"`, `["premium=90/15", "80/30@day"]` or `{"premium": "90/15"}`.
        discipline: The routing rule; see `queueing.DISCIPLINES`.
        weights: Every class's weight, as a dictionary or `"premium=8,standard=3"`. Searched if left out.
        per_interval: Search weights for each interval apart.
        max_ratio: The widest ratio of searched weights; 1000 if left out.
        weight_step: Search only multiples of this.
        shrinkage: The share of paid time that is not spent serving.
        max_occupancy: The busiest that servers may be.
        min_servers: The least servers in any interval.
        max_servers: The most servers in any interval.
        fractional: Interpolate between whole servers.
        patience: The mean time until a waiting caller gives up: one for all, or every class's, as a
            dictionary or `"premium=10m,standard=4m"`. Nobody does, if left out.
        exclude_short_abandons: Leave those who give up within the threshold out of the service level.
        arrival_cv: The burstiness of arrivals; 1 is Poisson.
        volume_cv: The forecast's relative error.
        confidence: The chance with which the targets must hold under that error.
        cost_per_hour: The cost of one scheduled hour.
        max_dip: How far below a period's target one interval may fall; 15 points if left out.
        concurrency: The contacts that one server handles at once.
        budget: The most that a plan may schedule over all pools, such as `"1500h"` or `"40fte"`.
        hours_per_week: The paid hours of one FTE.
        carry_over: Carry queues from each interval into the next, and not take each alone.
        pools: Settings for some pools, by name, in place of these.
    """

    sla: tuple[Target, ...]
    discipline: str
    weights: Mapping[str, float] | None
    per_interval: bool
    max_ratio: float | None
    weight_step: float | None
    shrinkage: float
    max_occupancy: float | None
    min_servers: int
    max_servers: int | None
    fractional: bool
    patience: float | Mapping[str, float] | None
    exclude_short_abandons: bool
    arrival_cv: float
    volume_cv: float | None
    confidence: float | None
    cost_per_hour: float | None
    max_dip: float | None
    concurrency: int
    budget: Budget | None
    hours_per_week: float
    carry_over: bool
    pools: Mapping[str, "Settings"]

    def __init__(
        self,
        sla: Targets = (),
        *,
        discipline: str = "strict",
        weights: str | Mapping[str, float | str] | None = None,
        per_interval: bool = False,
        max_ratio: float | None = None,
        weight_step: float | str | None = None,
        shrinkage: float | str = 0.0,
        max_occupancy: float | str | None = None,
        min_servers: int = 0,
        max_servers: int | None = None,
        fractional: bool = False,
        patience: float | str | Mapping[str, float | str] | None = None,
        exclude_short_abandons: bool = False,
        arrival_cv: float = 1.0,
        volume_cv: float | str | None = None,
        confidence: float | str | None = None,
        cost_per_hour: float | None = None,
        max_dip: float | str | None = None,
        concurrency: int = 1,
        budget: str | Budget | None = None,
        hours_per_week: float = 40.0,
        carry_over: bool = False,
        pools: Mapping[str, "Settings"] | None = None,
    ) -> None:
        rule = discipline_named(discipline, option("discipline"))
        values = {
            "sla": parse_sla(sla),
            "discipline": rule.name,
            "weights": None if weights is None else _parse_weights(weights, rule),
            "per_interval": bool(per_interval),
            "max_ratio": _given(
                parse_number, max_ratio, option("max_ratio"), 1, min(rule.widest_ratio, 1e12)
            ),
            "weight_step": _given(parse_duration, weight_step, option("weight_step")),
            "shrinkage": parse_share(shrinkage, option("shrinkage")),
            "max_occupancy": _given(parse_share, max_occupancy, option("max_occupancy")),
            "min_servers": parse_count(min_servers, option("min_servers")),
            "max_servers": _given(parse_count, max_servers, option("max_servers")),
            "fractional": bool(fractional),
            "patience": _given(_parse_patience, patience, option("patience")),
            "exclude_short_abandons": bool(exclude_short_abandons),
            "arrival_cv": parse_number(arrival_cv, option("arrival_cv"), 0, 10),
            "volume_cv": _given(parse_share, volume_cv, option("volume_cv")),
            "confidence": _given(parse_share, confidence, option("confidence")),
            "cost_per_hour": _given(parse_number, cost_per_hour, option("cost_per_hour")),
            "max_dip": _given(parse_share, max_dip, option("max_dip")),
            "concurrency": parse_count(concurrency, option("concurrency"), 1, _MOST_CONCURRENCY),
            "budget": None if budget is None else Budget.parse(budget),
            "hours_per_week": parse_number(hours_per_week, option("hours_per_week"), 1, 168),
            "carry_over": bool(carry_over),
            "pools": {name.strip(): own for name, own in (pools or {}).items()},
        }
        for field in fields(self):
            object.__setattr__(self, field.name, values[field.name])
        _check_ranges(self)
        _check_companions(self)

    @property
    def dip(self) -> float:
        """The `max_dip` in force."""
        return DEFAULT_MAX_DIP if self.max_dip is None else self.max_dip

    def patience_of(self, classes: Sequence[str]) -> float | Floats | None:
        """The patience of these classes as `queueing` takes it: one number, unless they differ."""
        if not isinstance(self.patience, Mapping):
            return self.patience
        given = {name_key(name): mean for name, mean in self.patience.items()}
        if missing := [name for name in classes if name_key(name) not in given]:
            raise InputError(
                f"{option('patience')} gives none for {list_names(missing)}.",
                f"Give every class one, such as {missing[0]}=3m, or one time for all.",
            )
        means = np.array([given[name_key(name)] for name in classes])
        return means if np.ptp(means) else float(means[0])

    def for_pool(self, name: str | None) -> "Settings":
        """The settings that hold in one pool."""
        matches = (own for pool, own in self.pools.items() if name and name_key(pool) == name_key(name))
        return next(matches, self)

    def to_dict(self) -> dict[str, Any]:
        """Plain values, for JSON."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        pools = {name: own.to_dict() for name, own in self.pools.items()}
        budget = self.budget and str(self.budget)
        return values | {"sla": [str(target) for target in self.sla], "budget": budget, "pools": pools}


def as_settings(given: "Settings | Targets") -> Settings:
    """Targets alone stand for settings with those targets."""
    return given if isinstance(given, Settings) else Settings(given)


def discipline_named(name: str, where: str) -> Discipline:
    return REGISTRY[match_name(_OTHER_NAMES.get(name_key(name), name), REGISTRY, where, "discipline")]


def require_formulas(settings: Settings) -> None:
    """Refuse what only the simulator can do, as no exact formula is known."""
    rule = REGISTRY[settings.discipline]
    if settings.patience is not None and rule.impatient is None:
        takers = ", ".join(other.name for other in REGISTRY.values() if other.impatient)
        raise InputError(
            f"{option('patience')} cannot be used with {option('discipline', rule.name)}, which has no exact "
            "formula for it.",
            f"These disciplines take it: {takers}. {command('simulate')} takes it with any.",
        )
    if settings.arrival_cv != 1 and settings.carry_over:
        raise InputError(
            f"{option('carry_over')} has no formulas for the bursts of {option('arrival_cv')}.",
            f"Leave one out. {command('simulate')} carries queues over with any arrivals.",
        )
    if settings.arrival_cv != 1 and (not rule.takes_arrival_cv or settings.patience is not None):
        takers = " or ".join(option("discipline", r.name) for r in REGISTRY.values() if r.takes_arrival_cv)
        raise InputError(
            f"{option('arrival_cv', f'{settings.arrival_cv:g}')} has an exact formula only with {takers} "
            f"and no {option('patience')}.",
            f"Use that, or leave {option('arrival_cv')} out.",
        )


def _given(parse: Callable[..., Parsed], value: Any, where: str, *limits: float) -> Parsed | None:
    return None if value is None else parse(value, where, *limits)


def parse_sla(given: Targets) -> tuple[Target, ...]:
    if isinstance(given, Mapping):
        by_class = {name: [own] if isinstance(own, str) else own for name, own in given.items()}
        return tuple(
            replace(target, name=str(name).strip())
            for name, texts in by_class.items()
            for text in (texts if isinstance(texts, Iterable) else [texts])
            for target in parse_targets(f"{name}={text}")
        )
    texts = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    return tuple(
        target
        for text in texts
        for target in ([text] if isinstance(text, Target) else parse_targets(str(text)))
    )


def _parse_patience(given: float | str | Mapping[str, float | str], where: str) -> float | dict[str, float]:
    if not isinstance(given, Mapping) and "=" not in str(given):
        return parse_duration(given, where)
    pairs = parse_pairs(given if isinstance(given, Mapping) else str(given), where, "premium=10m,standard=4m")
    means = {name: parse_duration(text, option("patience", f"{name}={text}")) for name, text in pairs.items()}
    if zero := [name for name, mean in means.items() if mean == 0]:
        raise InputError(f"{where}: 0 cannot be used for {zero[0]}.", f"Give more, such as {zero[0]}=3m.")
    return means


def _parse_weights(given: str | Mapping[str, float | str], rule: Discipline) -> dict[str, float]:
    where = option("weights")
    if rule.weighting == "none":
        takers = ", ".join(other.name for other in REGISTRY.values() if other.weighting != "none")
        raise InputError(
            f"{where} means nothing under {rule.name}.", f"Leave it out, or use one of: {takers}."
        )
    parse = parse_duration if rule.weighting == "seconds" else parse_number
    pairs = parse_pairs(given, where, "premium=8,standard=3")
    weights = {name: parse(value, option("weights", f"{name}={value}")) for name, value in pairs.items()}
    if rule.weighting == "ratio" and weights:
        lowest = min(weights, key=weights.__getitem__)
        if weights[lowest] == 0:
            raise InputError(
                f"{option('weights', f'{lowest}=0')}: a weight under {rule.name} must be above 0.", "Try 1."
            )
        if max(weights.values()) / weights[lowest] > rule.widest_ratio:
            raise InputError(
                f"{where}: the largest is over {rule.widest_ratio:,.0f} times that of {lowest}.",
                f"Bring them closer, or use {option('discipline', 'strict')}.",
            )
    return weights


def _check_ranges(settings: Settings) -> None:
    examples = {
        "weight_step": "60",
        "max_occupancy": "85%",
        "patience": "3m",
        "volume_cv": "10%",
        "confidence": "90%",
    }
    for name, example in examples.items():
        if getattr(settings, name) == 0:
            raise InputError(
                f"{option(name)}: 0 cannot be used.", f"Give more, such as {example}, or leave it out."
            )
    for name, example in {"shrinkage": "30%", "confidence": "90%"}.items():
        if getattr(settings, name) == 1:
            raise InputError(
                f"{option(name)}: no headcount allows for 100%.", f"Give less, such as {example}."
            )
    if settings.max_servers is not None and settings.max_servers < settings.min_servers:
        raise InputError(
            f"{option('max_servers', settings.max_servers)} is below "
            f"{option('min_servers', settings.min_servers)}.",
            "Raise the one or lower the other.",
        )


def _check_companions(settings: Settings) -> None:
    """Options that mean nothing without another, or beside another."""
    needing = [option("sla", target) for target in settings.sla if target.needs_patience]
    if settings.exclude_short_abandons:
        needing.append(option("exclude_short_abandons"))
    if needing and settings.patience is None:
        raise InputError(
            f"{needing[0]} needs callers who give up.",
            f"Add their mean patience: {option('patience', '3m')}.",
        )
    if settings.confidence is not None and settings.volume_cv is None:
        raise InputError(
            f"{option('confidence', format_share(settings.confidence))} needs the size of the "
            "forecast's error.",
            f"Add it, such as {option('volume_cv', '10%')}.",
        )
    for name, own in settings.pools.items():
        if own.budget not in (None, settings.budget):
            raise InputError(
                f"The pool {name!r} has a budget of its own, but a budget is spent over all pools together.",
                "Give one for them all, or plan that pool apart.",
            )
    for name, why in _NOT_CARRIED.items():
        if settings.carry_over and getattr(settings, name):
            raise InputError(
                f"{option(name)} cannot be used with {option('carry_over')}, {why}.", "Leave one out."
            )
    if settings.per_interval and settings.weights is not None:
        raise InputError(
            f"{option('per_interval')} searches for weights, but {option('weights')} gives them.",
            "Leave one out.",
        )
