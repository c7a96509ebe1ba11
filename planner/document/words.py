"""Dates, names and amounts in words, for a reader who never runs the tool."""

from collections.abc import Iterable, Sequence

import pandas as pd

from planner.core.demand import PoolDemand
from planner.core.timeline import Timeline
from planner.core.units import count_of, format_number

SERVER_IS_AGENT = "A server is an agent on duty."
# The one class of a table that names none.
UNNAMED = "all"


def day_words(start: pd.Timestamp, with_year: bool = False) -> str:
    """`Mon 1 Mar`, whatever the locale."""
    day = f"{start.day_name()[:3]} {start.day} {start.month_name()[:3]}"
    return f"{day} {start.year}" if with_year else day


def clock_words(start: pd.Timestamp) -> str:
    return start.strftime("%H:%M:%S" if start.second else "%H:%M")


def spans_years(timeline: Timeline) -> bool:
    """Whether a day and month alone could name two dates."""
    return bool((timeline.local.max() - timeline.local.min()).astype("m8[D]").astype(int) >= 365)


def when(timeline: Timeline, row: int, pool: str | None = None) -> str:
    """`on Mon 1 Mar at 10:00`, `on Monday at 10:00` or `at 10:00`, then `in Leeds` if a pool is named."""
    start = pd.Timestamp(timeline.local[row])
    days = {"date": f"on {day_words(start, spans_years(timeline))} ", "weekday": f"on {start.day_name()} "}
    return f"{days.get(timeline.kind, '')}at {clock_words(start)}" + ("" if pool is None else f" in {pool}")


def where(demand: PoolDemand, row: int) -> str:
    return when(demand.timeline, row, demand.name)


def dates_covered(timelines: Iterable[Timeline]) -> str:
    """`1 to 7 March 2027`; nothing where there are no dates."""
    if not (dated := [timeline.local for timeline in timelines if timeline.kind == "date"]):
        return ""
    ends = min(local.min() for local in dated), max(local.max() for local in dated)
    first, last = (f"{end.day} {end.month_name()} {end.year}".split() for end in pd.DatetimeIndex(ends))
    differing = max((place + 1 for place in range(3) if first[place] != last[place]), default=0)
    return " ".join([*first[:differing], "to", *last] if differing else last)


def subject(name: str) -> str:
    """A class at the head of a sentence."""
    return "Service" if name == UNNAMED else name


def class_name(name: str) -> str:
    """A class in a legend."""
    return "All contacts" if name == UNNAMED else name


def for_class(measure: str, name: str) -> str:
    """Such as `mean wait for premium`."""
    return measure if name == UNNAMED else f"{measure} for {name}"


def sentence(text: str) -> str:
    """Our own words with a capital. Never for text that begins with a user's name."""
    return text[:1].upper() + text[1:]


def listed(names: Sequence[str], most: int = 4) -> str:
    """`a, b and c`, or `a, b, c and 5 more`."""
    shown = [*names[: most - 1], f"{len(names) - most + 1:,} more"] if len(names) > most else list(names)
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def joined(*sentences: str) -> str:
    """Those that are not empty, as a paragraph."""
    return " ".join(filter(None, sentences))


def rounded(amount: float) -> str:
    """Hours or money for a headline: no decimals from a thousand up."""
    return format_number(round(amount) if abs(amount) >= 1000 else amount)


def fte_words(fte: float) -> str:
    return f"{format_number(fte)} FTE"


def hours_words(hours: float, noun: str = "server-hour") -> str:
    """Without the decimals that a large total has no use for."""
    return count_of(round(hours, 2 if hours < 10_000 else 0), noun)
