"""What a result rests on: its demand, settings and routing."""

from collections.abc import Iterator, Mapping, Sequence

from planner.core.service import Service
from planner.core.settings import Settings
from planner.core.units import count_of, format_duration, format_number, format_share
from planner.document.document import Figure
from planner.document.service_charts import MOST_POOLS
from planner.document.surfaces import PAGE, TERMINAL, WORKBOOK
from planner.document.wording import describe_source, describe_targets, describe_weights, pool_weights
from planner.document.words import joined, sentence
from queueing.disciplines import REGISTRY

_MEANINGS = {
    "rank": "A free server takes the first of these that has anyone waiting.",
    "ratio": "The larger the weight, the sooner a class is served.",
    "seconds": "Each class joins the line as if it had already waited that long.",
}
_ORIGINS = {"proven": "No other order does better.", "searched": "These are the best that the search found."}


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
    means = patience.items() if isinstance(patience, Mapping) else [("", patience)] if patience else []
    waits = ", ".join(f"{name} {format_duration(mean)}".strip() for name, mean in means)
    yield Figure("patience", "Patience", f"{waits} on average, exponential" if waits else "nobody gives up")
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


def routing_figures(pools: Sequence[Service]) -> Iterator[Figure]:
    """The rule and weights as they are typed, for planners, and what they mean, for the page's readers."""
    rules = ", ".join(dict.fromkeys(pool.settings.discipline for pool in pools))
    yield Figure("routing", "Routing", rules, on=TERMINAL | WORKBOOK)
    if len(pools) == 1 and pools[0].origin != "unused" and len(pools[0].demand.classes) > 1:
        yield Figure("weights", "Weights", pool_weights(pools[0]), on=TERMINAL | WORKBOOK)
    meanings = {pool.demand.name: _served_first(pool) for pool in pools}
    if len(distinct := set(meanings.values())) == 1 or len(pools) > MOST_POOLS:
        meaning = distinct.pop() if len(distinct) == 1 else "It differs from pool to pool."
        yield Figure("served_first", "Who is served first", meaning, on=PAGE)
    else:
        for name, meaning in meanings.items():
            yield Figure(f"served_first:{name}", f"Served first in {name}", meaning, on=PAGE)


def _served_first(pool: Service) -> str:
    rule, weights = pool.problem.rule, pool.common_weights
    name = sentence(rule.description)
    if pool.origin == "unused" or rule.weighting == "none":
        return "First come, first served." if rule.weighting != "none" and rule.in_order else f"{name}."
    if weights is None:
        return f"{name}, with weights that change from one interval to the next."
    meaning = "" if len(set(weights.values())) == 1 else _MEANINGS[rule.weighting]
    return joined(f"{name}: {describe_weights(weights, rule.name)}.", meaning, _ORIGINS.get(pool.origin, ""))
