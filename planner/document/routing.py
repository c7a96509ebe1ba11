"""Routing rules and their weights, in words."""

from collections.abc import Iterator, Mapping, Sequence

from planner.core.service import Service
from planner.document.document import Figure
from planner.document.service_charts import MOST_POOLS
from planner.document.surfaces import PAGE, TERMINAL, WORKBOOK
from planner.document.words import joined, sentence
from queueing.disciplines import REGISTRY

_ORIGINS = {"given": "as given", "proven": "proven best", "searched": "best found"}
_MEANINGS = {
    "rank": "A free server takes the first of these that has anyone waiting.",
    "ratio": "The larger the weight, the sooner a class is served.",
    "seconds": "Each class joins the line as if it had already waited that long.",
}
_CLAIMS = {"proven": "No other order does better.", "searched": "These are the best that the search found."}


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


def pool_weights(pool: Service, claims: bool = True) -> str:
    """A pool's weights, and how sure we are of them."""
    words = describe_weights(pool.common_weights, pool.settings.discipline)
    return f"{words} ({_ORIGINS[pool.origin]})" if claims and pool.origin in _ORIGINS else words


def routing_figures(pools: Sequence[Service], claims: bool = True) -> Iterator[Figure]:
    """The rule and weights as they are typed, for planners, and what they mean, for the page's readers.

    `claims` says where the weights came from, and whether they are the best.
    """
    rules = ", ".join(dict.fromkeys(pool.settings.discipline for pool in pools))
    yield Figure("routing", "Routing", rules, on=TERMINAL | WORKBOOK)
    if len(pools) == 1 and pools[0].origin != "unused" and len(pools[0].demand.classes) > 1:
        yield Figure("weights", "Weights", pool_weights(pools[0], claims), on=TERMINAL | WORKBOOK)
    meanings = {pool.demand.name: _served_first(pool, claims) for pool in pools}
    if len(distinct := set(meanings.values())) == 1 or len(pools) > MOST_POOLS:
        meaning = distinct.pop() if len(distinct) == 1 else "It differs from pool to pool."
        yield Figure("served_first", "Who is served first", meaning, on=PAGE)
    else:
        for name, meaning in meanings.items():
            yield Figure(f"served_first:{name}", f"Served first in {name}", meaning, on=PAGE)


def _served_first(pool: Service, claims: bool) -> str:
    rule, weights = pool.problem.rule, pool.common_weights
    name = sentence(rule.description)
    if pool.origin == "unused" or rule.weighting == "none":
        return "First come, first served." if rule.weighting != "none" and rule.in_order else f"{name}."
    if weights is None:
        return f"{name}, with weights that change from one interval to the next."
    meaning = "" if len(set(weights.values())) == 1 else _MEANINGS[rule.weighting]
    claim = _CLAIMS.get(pool.origin, "") if claims else ""
    return joined(f"{name}: {describe_weights(weights, rule.name)}.", meaning, claim)
