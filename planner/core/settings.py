"""Everything that shapes a plan besides the demand. Commands and job files build the same object."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, fields
from typing import Any, TypeVar

from planner.core.errors import InputError
from planner.core.names import match_name, name_key, parse_pairs
from planner.core.targets import Target, parse_target
from planner.core.units import format_share, parse_count, parse_duration, parse_number, parse_share
from queueing.disciplines import REGISTRY
from queueing.disciplines.base import Discipline

DEFAULT_MAX_RATIO = 1000.0
Parsed = TypeVar("Parsed")


@dataclass(frozen=True, init=False)
class Settings:
    """The promises, the routing rule and the limits. Each argument is the option of the same name.

    Durations are seconds or text such as "3m"; shares are from 0 to 1 or text such as "30%". Values are
    checked here, and `dataclasses.replace` checks them again. `pools` gives some pools settings of their
    own, in place of these.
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
    patience: float | None
    exclude_short_abandons: bool
    arrival_cv: float
    volume_cv: float | None
    confidence: float | None
    cost_per_hour: float | None
    pools: Mapping[str, "Settings"]

    def __init__(
        self,
        sla: str | Iterable[str | Target] = (),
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
        patience: float | str | None = None,
        exclude_short_abandons: bool = False,
        arrival_cv: float = 1.0,
        volume_cv: float | str | None = None,
        confidence: float | str | None = None,
        cost_per_hour: float | None = None,
        pools: Mapping[str, "Settings"] | None = None,
    ) -> None:
        rule = REGISTRY[match_name(discipline, REGISTRY, "--discipline", "discipline")]
        targets = [sla] if isinstance(sla, str) else sla
        values = {
            "sla": tuple(parse_target(str(target)) for target in targets),
            "discipline": rule.name,
            "weights": None if weights is None else _parse_weights(weights, rule),
            "per_interval": bool(per_interval),
            "max_ratio": _given(parse_number, max_ratio, "--max-ratio", 1, min(rule.widest_ratio, 1e12)),
            "weight_step": _given(parse_duration, weight_step, "--weight-step"),
            "shrinkage": parse_share(shrinkage, "--shrinkage"),
            "max_occupancy": _given(parse_share, max_occupancy, "--max-occupancy"),
            "min_servers": parse_count(min_servers, "--min-servers"),
            "max_servers": _given(parse_count, max_servers, "--max-servers"),
            "fractional": bool(fractional),
            "patience": _given(parse_duration, patience, "--patience"),
            "exclude_short_abandons": bool(exclude_short_abandons),
            "arrival_cv": parse_number(arrival_cv, "--arrival-cv", 0, 10),
            "volume_cv": _given(parse_share, volume_cv, "--volume-cv"),
            "confidence": _given(parse_share, confidence, "--confidence"),
            "cost_per_hour": _given(parse_number, cost_per_hour, "--cost-per-hour"),
            "pools": {name.strip(): own for name, own in (pools or {}).items()},
        }
        for field in fields(self):
            object.__setattr__(self, field.name, values[field.name])
        _check_ranges(self)
        _check_companions(self)

    def for_pool(self, name: str | None) -> "Settings":
        """The settings that hold in one pool."""
        matches = (own for pool, own in self.pools.items() if name and name_key(pool) == name_key(name))
        return next(matches, self)

    def to_dict(self) -> dict[str, Any]:
        """Plain values, for JSON."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        pools = {name: own.to_dict() for name, own in self.pools.items()}
        return values | {"sla": [str(target) for target in self.sla], "pools": pools}


def require_formulas(settings: Settings) -> None:
    """Refuse what only the simulator can do, as no exact formula is known."""
    rule = REGISTRY[settings.discipline]
    if settings.patience is not None and rule.impatient is None:
        takers = ", ".join(other.name for other in REGISTRY.values() if other.impatient)
        raise InputError(
            f"--patience cannot be used with --discipline {rule.name}, which has no exact formula for it. "
            f"These disciplines take it: {takers}. `planner simulate` takes it with any."
        )
    if settings.arrival_cv != 1 and (not rule.takes_arrival_cv or settings.patience is not None):
        takers = " or ".join(other.name for other in REGISTRY.values() if other.takes_arrival_cv)
        raise InputError(
            f"--arrival-cv {settings.arrival_cv:g} has an exact formula only with --discipline {takers} "
            "and no --patience. Use that, or leave --arrival-cv out."
        )


def _given(parse: Callable[..., Parsed], value: Any, option: str, *limits: float) -> Parsed | None:
    return None if value is None else parse(value, option, *limits)


def _parse_weights(given: str | Mapping[str, float | str], rule: Discipline) -> dict[str, float]:
    if rule.weighting == "none":
        takers = ", ".join(other.name for other in REGISTRY.values() if other.weighting != "none")
        raise InputError(f"--weights means nothing under {rule.name}. Leave it out, or use one of: {takers}.")
    parse = parse_duration if rule.weighting == "seconds" else parse_number
    pairs = parse_pairs(given, "--weights", "premium=8,standard=3")
    weights = {name: parse(value, f"--weights {name}={value}") for name, value in pairs.items()}
    if rule.weighting == "ratio" and weights:
        lowest = min(weights, key=weights.__getitem__)
        if weights[lowest] == 0:
            raise InputError(f"--weights {lowest}=0: a weight under {rule.name} must be above 0. Try 1.")
        if max(weights.values()) / weights[lowest] > rule.widest_ratio:
            raise InputError(
                f"--weights: the largest is over {rule.widest_ratio:,.0f} times that of {lowest}. "
                "Bring them closer, or use --discipline strict."
            )
    return weights


def _check_ranges(settings: Settings) -> None:
    above_zero = {
        "--weight-step": (settings.weight_step, "60"),
        "--max-occupancy": (settings.max_occupancy, "85%"),
        "--patience": (settings.patience, "3m"),
        "--volume-cv": (settings.volume_cv, "10%"),
        "--confidence": (settings.confidence, "90%"),
    }
    for option, (value, example) in above_zero.items():
        if value == 0:
            raise InputError(f"{option}: 0 cannot be used. Give more, such as {example}, or leave it out.")
    below_one = {"--shrinkage": (settings.shrinkage, "30%"), "--confidence": (settings.confidence, "90%")}
    for option, (share, example) in below_one.items():
        if share == 1:
            raise InputError(f"{option}: no headcount allows for 100%. Give less, such as {example}.")
    if settings.max_servers is not None and settings.max_servers < settings.min_servers:
        raise InputError(
            f"--max-servers {settings.max_servers} is below --min-servers {settings.min_servers}. "
            "Raise the one or lower the other."
        )


def _check_companions(settings: Settings) -> None:
    """Options that mean nothing without another, or beside another."""
    if settings.patience is None:
        needing = [f"--sla {target}" for target in settings.sla if target.kind == "abandon"]
        for option in needing + ["--exclude-short-abandons"] * settings.exclude_short_abandons:
            raise InputError(f"{option} needs callers who give up. Add their mean patience: --patience 3m.")
    if settings.confidence is not None and settings.volume_cv is None:
        raise InputError(
            f"--confidence {format_share(settings.confidence)} needs the size of the forecast's error. "
            "Add it, such as --volume-cv 10%."
        )
    if settings.per_interval and settings.weights is not None:
        raise InputError("--per-interval searches for weights, but --weights gives them. Leave one out.")
