"""Durations and shares: read as users type them, and written as people read them."""

import math
import re

from planner.core.errors import InputError
from planner.core.messages import Message, option

HOUR = 3600
DAY = 24 * HOUR
# A bare number of seconds below these is more likely a number of minutes.
SHORTEST_USUAL_AHT, SHORTEST_USUAL_INTERVAL = 15, 300

_SECONDS_IN = {
    **dict.fromkeys(("", "s", "sec", "secs", "second", "seconds"), 1),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes"), 60),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), HOUR),
    **dict.fromkeys(("d", "day", "days"), DAY),
}
_NUMBER = r"\d+\.?\d*|\.\d+"
_PART = re.compile(rf"({_NUMBER})\s*([a-z]+)\s*")
_CLOCK = re.compile(r"(?:(\d+):(?=[0-5]\d:))?(\d+):([0-5]\d(?:\.\d+)?)")


def parse_duration(value: str | float, where: str) -> float:
    """Seconds, from 20, 20s, 3m, 1.5h, 1h30m, 3:00 (minutes and seconds) or 0:03:00."""
    seconds = _seconds_in(value.strip().lower()) if isinstance(value, str) else float(value)
    if not 0 <= seconds < math.inf:
        raise InputError(f"{where}: {value!r} is not a duration.", "Write it like 20, 20s, 3m, 1.5h or 3:00.")
    return seconds


def _seconds_in(text: str) -> float:
    if re.fullmatch(_NUMBER, text):
        return float(text)
    if clock := _CLOCK.fullmatch(text):
        return int(clock[1] or 0) * 3600 + int(clock[2]) * 60 + float(clock[3])
    if not text or _PART.sub("", text):
        return math.nan
    return sum(float(number) * _SECONDS_IN.get(unit, math.nan) for number, unit in _PART.findall(text))


def minutes_slip(value: str | float, name: str, below: float) -> list[Message]:
    """A warning if a setting is a bare number of seconds so small that minutes were probably meant."""
    text = str(value).strip()
    if not (re.fullmatch(_NUMBER, text) and 0 < float(text) < below):
        return []
    number = f"{float(text):g}"
    advice = f"If it is minutes, give {option(name, number + 'm')}."
    return [Message(f"{option(name, number)} was read as {number} seconds.", advice)]


def parse_share(value: str | float, where: str) -> float:
    """A share from 0 to 1, from 30%, 0.3 or 30. A bare 1.5 is refused: it may be 1.5% or 150%."""
    text = str(value).strip()
    try:
        number = float(text.removesuffix("%"))
    except ValueError:
        number = math.nan
    share = round(number / (100 if text.endswith("%") or number >= 2 else 1), 14)
    if not 0 <= share <= 1:
        example = f"{text}% or {share / 100:g}" if 1 < number < 2 else "30% or 0.3"
        raise InputError(f"{where}: {text!r} is not a share from 0% to 100%.", f"Write it like {example}.")
    return share


def parse_number(value: str | float, where: str, least: float = 0.0, most: float = math.inf) -> float:
    """A finite number from `least` to `most`."""
    try:
        number = float(value)
    except (TypeError, ValueError):
        number = math.nan
    if not (least <= number <= most and math.isfinite(number)):
        span = f"of {least:,.12g} or more" if math.isinf(most) else f"from {least:,.12g} to {most:,.12g}"
        raise InputError(f"{where}: {value!r} cannot be used.", f"Give a number {span}.")
    return number


def parse_count(value: str | float, where: str, least: int = 0, most: float = math.inf) -> int:
    """A whole number from `least` up."""
    number = parse_number(value, where, least, most)
    if not number.is_integer():
        raise InputError(
            f"{where}: {value!r} is not a whole number.", f"Give one, such as {math.ceil(number)}."
        )
    return int(number)


def plain_number(number: float) -> float:
    """A Python number, whole if it can be, so that it is written 600 and not 600.0."""
    value = float(number)
    return int(value) if value.is_integer() and abs(value) < 1e15 else value


def format_duration(seconds: float) -> str:
    """A duration for people: 4.2 s, 45 s, 2.5 min, 1.5 h."""
    if not math.isfinite(seconds):
        return "no limit" if seconds > 0 else "-"
    if seconds < 120:
        return f"{round(seconds, 1):g} s"
    if seconds < 7200:
        return f"{round(seconds / 60, 1):g} min"
    return f"{round(seconds / 3600, 1):,g} h"


def format_share(share: float) -> str:
    """A setting's share without idle digits: 80%, 99.9%."""
    return f"{round(share * 100, 8):.10g}%"


def format_number(number: float) -> str:
    """A total for people: 11,744 or 5,872.5."""
    return f"{number:,.2f}".rstrip("0").rstrip(".")


def count_of(count: float, noun: str, plural: str | None = None) -> str:
    """1 server, 1,200 servers."""
    return f"{format_number(count)} {noun if count == 1 else plural or noun + 's'}"


def format_percent(share: float) -> str:
    """A measured share, to one decimal, that reaches 100% only when it truly does."""
    if not math.isfinite(share):
        return "-"
    return ">99.9%" if 0.9995 <= share < 1 else f"{share:.1%}"
