"""Dates, figures and routing rules in words, for a reader who never runs the tool."""

import re
from collections.abc import Iterable, Mapping, Sequence

import pandas as pd

from planner.core.demand import PoolDemand
from planner.core.service import Origin
from planner.core.settings import Settings
from planner.core.timeline import Timeline
from planner.core.units import format_number
from planner.document.wording import describe_weights
from queueing.disciplines import REGISTRY

_COMMAND_LINE = re.compile(r"(?<![\w-])--[a-z]{3}|\bplanner [a-z]+|\bmin_people\b")
_REWORDED = {
    r" \((planner [a-z]+|(raise )?--[a-z-]{3,})[^)]*\)": "",
    r"; planner simulate plays it out": "",
    r",? such as 99/5m": "",
    r"(?<![\w-])--weights(?= were)": "weights",
    r"(?<=covers |ithout )--patience": "callers who give up",
    r"(?<=covers |ithout |up and )--arrival-cv": "bursts of arrivals",
    r"where --max-servers allows": "where the limit on servers allows",
    r"\bmax_people is reached": "the limit on people is reached",
}
_MEANINGS = {
    "rank": "A free server takes the first of these that has anyone waiting.",
    "ratio": "The larger the weight, the sooner a class is served.",
    "seconds": "Each class joins the line as if it had already waited that long.",
}
_ORIGINS = {"proven": "No other order does better.", "searched": "These are the best that the search found."}


def day_words(start: pd.Timestamp, year: bool = False) -> str:
    """`Mon 1 Mar`, whatever the locale."""
    return f"{start.day_name()[:3]} {start.day} {start.month_name()[:3]}" + f" {start.year}" * year


def clock_words(start: pd.Timestamp) -> str:
    return start.strftime("%H:%M:%S" if start.second else "%H:%M")


def spans_years(timeline: Timeline) -> bool:
    """Whether a day and month alone could name two dates."""
    return bool((timeline.local.max() - timeline.local.min()).astype("m8[D]").astype(int) >= 365)


def when(timeline: Timeline, row: int) -> str:
    """`on Mon 1 Mar at 10:00`, `on Monday at 10:00` or `at 10:00`."""
    start = pd.Timestamp(timeline.local[row])
    days = {"date": f"on {day_words(start, spans_years(timeline))} ", "weekday": f"on {start.day_name()} "}
    return f"{days.get(timeline.kind, '')}at {clock_words(start)}"


def where(pool: str | None, timeline: Timeline, row: int) -> str:
    return when(timeline, row) + ("" if pool is None else f" in {pool}")


def period(timelines: Iterable[Timeline]) -> str:
    """`1 to 7 March 2027`; nothing where there are no dates."""
    if not (dated := [timeline.local for timeline in timelines if timeline.kind == "date"]):
        return ""
    ends = (
        pd.Timestamp(min(local.min() for local in dated)),
        pd.Timestamp(max(local.max() for local in dated)),
    )
    first, last = ([str(end.day), end.month_name(), str(end.year)] for end in ends)
    differing = max((place + 1 for place in range(3) if first[place] != last[place]), default=0)
    return " ".join([*first[:differing], "to", *last] if differing else last)


def subject(demand: PoolDemand, index: int) -> str:
    """A class at the head of a sentence. A table with no classes has one called `all`, which reads badly."""
    return "Service" if demand.classes == ("all",) else demand.classes[index]


def class_name(demand: PoolDemand, index: int) -> str:
    return "All contacts" if demand.classes == ("all",) else demand.classes[index]


def change_words(changes: str) -> str:
    """`premium.aht+30s` as `premium handle time +30s`, and a sweep's `=1..5:2` as `from 1 to 5 by 2`."""
    fields = "volume|aht|servers|scheduled|shrinkage|sla|discipline|weights?"
    names = {"aht": "handle time", "sla": "target", "discipline": "routing"}
    changes = re.sub(r"=([^\s:;=]+?)\.\.([^\s:;]+)(?::([^\s;]+))?", _range_words, changes)
    return re.sub(
        rf"(\.|\b)({fields}) ?(=|(?=[-+]|from ))",
        lambda found: f"{' ' * bool(found[1])}{names.get(found[2], found[2])} {'set to ' * bool(found[3])}",
        changes,
    )


def _range_words(found: re.Match[str]) -> str:
    return f" from {found[1]} to {found[2]}" + (f" in steps of {found[3]}" if found[3] else "")


def sentence(text: str) -> str:
    """Our own words with a capital. Never for text that begins with a user's name."""
    return text[:1].upper() + text[1:]


def listed(names: Sequence[str], most: int = 4) -> str:
    """`a, b and c`, or `a, b, c and 5 more`."""
    shown = [*names[: most - 1], f"{len(names) - most + 1:,} more"] if len(names) > most else list(names)
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def rounded(amount: float) -> str:
    """Hours or money for a headline: no decimals from a thousand up."""
    return format_number(round(amount) if abs(amount) >= 1000 else amount)


def hours(amount: float) -> float:
    """Hours without idle decimals, which a large total has no use for."""
    return round(amount, 2 if amount < 10_000 else 0)


def signed(amount: float) -> str:
    return ("+" if amount > 0 else "−" if amount < 0 else "") + rounded(abs(amount))


def for_managers(text: str) -> str:
    """A summary's statement, without its advice on what to type."""
    first, *rest = re.split(r"(?<=\.) (?=[A-Z`-])", in_plain_words(text))
    return " ".join([first, *(part for part in rest if not _COMMAND_LINE.search(part))])


def in_plain_words(text: str) -> str:
    for pattern, plain in _REWORDED.items():
        text = re.sub(pattern, plain, text)
    return text


def routing(settings: Settings, weights: Mapping[str, float] | None, origin: Origin) -> str:
    """The rule and its weights, and what they mean."""
    rule = REGISTRY[settings.discipline]
    name = sentence(rule.description)
    if origin == "unused" or rule.weighting == "none":
        return "First come, first served." if rule.weighting != "none" and rule.in_order else f"{name}."
    if weights is None:
        return f"{name}, with weights that change from one interval to the next."
    meaning = "" if len(set(weights.values())) == 1 else _MEANINGS[rule.weighting]
    given = f"{name}: {describe_weights(weights, rule.name)}."
    return " ".join(filter(None, [given, meaning, _ORIGINS.get(origin)]))
