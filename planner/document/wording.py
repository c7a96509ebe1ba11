"""Phrases about settings and weights that several summaries share."""

from collections.abc import Mapping, Sequence
from pathlib import PurePath

from planner.core.service import Service
from planner.core.settings import Settings
from planner.core.targets import Target
from planner.core.units import format_duration, format_number, format_share
from queueing.disciplines import REGISTRY

_ORIGINS = {"given": "as given", "proven": "proven best", "searched": "best found"}


def describe_weights(weights: Mapping[str, float] | None, discipline: str) -> str:
    """`premium, then standard = callback`, or `premium=600, standard=6`, which --weights takes."""
    weighting = REGISTRY[discipline].weighting
    if weights is None:
        return "set for each interval"
    if weighting == "none" or len(weights) == 1:
        return "none"
    if weighting == "rank":
        lines = sorted(set(weights.values()), reverse=True)
        if len(lines) == 1:
            return "all classes in one line"
        return ", then ".join(" = ".join(name for name in weights if weights[name] == line) for line in lines)
    unit = "s" if weighting == "seconds" else ""
    ordered = sorted(weights.items(), key=lambda pair: -pair[1])
    return ", ".join(f"{name}={weight:.12g}{unit}" for name, weight in ordered)


def pool_weights(pool: Service) -> str:
    """A pool's weights, and how sure we are of them."""
    words = describe_weights(pool.common_weights, pool.settings.discipline)
    return f"{words} ({_ORIGINS[pool.origin]})" if pool.origin in _ORIGINS else words


def describe_targets(targets: Sequence[Target]) -> str:
    rest = "other classes" if any(target.name for target in targets) else "each class"
    return "; ".join(f"{target.name or rest}: {target.describe()}" for target in targets) or "none"


def describe_source(source: str) -> str:
    """A file's name without its folders, which mean nothing to whoever is sent the result."""
    return PurePath(source).name if PurePath(source).is_absolute() else source


def describe_settings(settings: Settings) -> list[tuple[str, str]]:
    """Labelled assumptions, for those settings that are in use."""
    rule = REGISTRY[settings.discipline]
    arrivals = f"gamma, cv {settings.arrival_cv:g}" if settings.arrival_cv != 1 else "random (Poisson)"
    base = (
        "offered, less those who give up within the threshold"
        if settings.exclude_short_abandons
        else "offered"
    )
    patience = settings.patience
    lines = [
        ("Targets", describe_targets(settings.sla)),
        ("Routing", f"{rule.name}: {rule.description}"),
        ("Arrivals", arrivals),
        (
            "Patience",
            f"{format_duration(patience)} on average, exponential"
            if isinstance(patience, float)
            else "by class"
            if patience
            else "nobody gives up",
        ),
        ("Service level", f"answered in time, as a share of {base}"),
    ]
    shares = {
        "Shrinkage": settings.shrinkage,
        "Occupancy cap": settings.max_occupancy,
        "Forecast error (cv)": settings.volume_cv,
        "Confidence": settings.confidence,
    }
    numbers = {
        "Least servers": settings.min_servers or None,
        "Most servers": settings.max_servers,
        "Cost of a scheduled hour": settings.cost_per_hour,
    }
    lines += [(label, format_share(share)) for label, share in shares.items() if share]
    return lines + [(label, format_number(number)) for label, number in numbers.items() if number is not None]
