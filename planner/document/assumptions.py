"""What a result rests on: its demand and settings."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import PurePath

from planner.core.overview import Overview
from planner.core.service import Service
from planner.core.settings import Settings
from planner.core.targets import Target
from planner.core.units import count_of, format_duration, format_number, format_share
from planner.document.document import Figure
from planner.document.words import UNNAMED, for_class
from queueing.disciplines import REGISTRY


def input_assumptions(pools: Sequence[Service], settings: Settings, source: str) -> Iterator[Figure]:
    """The demand, the settings that are in use, and those that differ in some pool."""
    lengths = ", ".join(dict.fromkeys(format_duration(pool.demand.timeline.length) for pool in pools))
    intervals = count_of(sum(len(pool.demand) for pool in pools), "interval")
    yield Figure("demand", "Demand", f"{describe_source(source)}: {intervals} of {lengths}")
    general = list(_settings(settings))
    yield from general
    for name, own in settings.pools.items():
        for line in _settings(own):
            if line not in general:
                yield Figure(f"{line.key}:{name}", f"{line.label} in {name}", line.value)


def _settings(settings: Settings) -> Iterator[Figure]:
    rule, patience = REGISTRY[settings.discipline], settings.patience
    at_once = "one contact" if settings.concurrency == 1 else f"up to {settings.concurrency} contacts"
    yield Figure("server", "Server", f"an agent, or a machine, who handles {at_once} at a time")
    yield Figure("sla", "Targets", describe_targets(settings.sla))
    yield Figure("discipline", "Routing", rule.description)
    arrivals = "random (Poisson)" if settings.arrival_cv == 1 else f"gamma, cv {settings.arrival_cv:g}"
    yield Figure("arrival_cv", "Arrivals", arrivals)
    means = patience.items() if isinstance(patience, Mapping) else [(UNNAMED, patience)] if patience else []
    waits = ", ".join(for_class(format_duration(mean), name) for name, mean in means)
    yield Figure(
        "patience", "Patience", f"exponential, with a mean of {waits}" if waits else "nobody gives up"
    )
    less = ", less those who give up within the threshold" if settings.exclude_short_abandons else ""
    yield Figure("service_level", "Service level", f"answered in time, as a share of offered{less}")
    shares = {
        "shrinkage": "Shrinkage",
        "max_occupancy": "Occupancy cap",
        "volume_cv": "Forecast error (cv)",
        "confidence": "Confidence",
    }
    for key, label in shares.items():
        if share := getattr(settings, key):
            yield Figure(key, label, format_share(share))
    if settings.min_servers:
        yield Figure("min_servers", "Least servers", format_number(settings.min_servers))
    for key, label in {"max_servers": "Most servers", "cost_per_hour": "Cost of a scheduled hour"}.items():
        if (number := getattr(settings, key)) is not None:
            yield Figure(key, label, format_number(number))


def describe_targets(targets: Sequence[Target]) -> str:
    rest = "other classes" if any(target.name for target in targets) else "each class"
    return "; ".join(f"{target.name or rest}: {target.describe()}" for target in targets) or "none"


def describe_source(source: str) -> str:
    """A file's name without its folders, which mean nothing to whoever is sent the result."""
    return PurePath(source).name if PurePath(source).is_absolute() else source


def plan_assumptions(overview: Overview, settings: Settings, source: str) -> Iterator[Figure]:
    yield from input_assumptions(overview.pools, settings, source)
    if not any(pool.settings.volume_cv for pool in overview.pools):
        yield Figure("forecast", "Forecast", "taken as right, with no allowance for error")
    intervals = "each interval in steady state, with no queue carried over"
    if overview.overtime_hours is not None:
        intervals = "queues carry over from one interval to the next, and contacts in hand go at one pace"
    yield Figure("model", "Model", f"{intervals}; exponential handle times")
    yield Figure("exact", "Figures", "exact for that model" if overview.exact else "approximate where marked")
