"""The cells of a shifts table, read as planners write them. `where` names the cell in messages."""

import re

from planner.core.errors import InputError
from planner.core.shift import EVERY_DAY, Break
from planner.core.units import DAY, HOUR, parse_duration
from planner.read.cells import fold
from planner.read.clock import parse_clock, time_of_day
from planner.read.vocabulary import WEEKDAYS

_HOURS_MINUTES = re.compile(r"(\d+)[:h]([0-5]\d)(?::([0-5]\d))?")
_RANGE = re.compile(r"\s*[-–—]\s*|\s+(?:to|and)\s+")
_AT = re.compile(r"\s*@\s*|\s+(?:at|between|within)\s+")
_CURRENCY = r"(?:R?\$|[€£¥₹]|[A-Z]{3}|kr|zł)?"
_AMOUNT = re.compile(rf"{_CURRENCY}\s*((?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*{_CURRENCY}")
_NO_BREAK = re.compile(r"-|no|none|n/a|(?:0[0:.]*\s*[a-z]*)?")
_DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DAY_GROUPS = {
    **dict.fromkeys(("all", "any", "daily", "everyday"), EVERY_DAY),
    **dict.fromkeys(("weekday", "weekdays"), frozenset(range(5))),
    **dict.fromkeys(("weekend", "weekends"), frozenset((5, 6))),
}
_FLAGS = {
    **dict.fromkeys(("yes", "y", "true", "1", "1.0", "x", "✓", "pt", "part time", "part-time"), True),
    **dict.fromkeys(("", "-", "no", "n", "false", "0", "0.0", "ft", "full time", "full-time"), False),
}


def parse_time(text: str, where: str) -> int:
    """Seconds after midnight."""
    if (seconds := time_of_day(text)) is None:
        raise InputError(f"{where}: {text!r} is not a time of day.", "Write it like 09:30 or 9:30 pm.")
    return seconds


def ends_of(text: str) -> list[str]:
    """The two ends of a range, or the text alone."""
    parts = _RANGE.split(text.strip().lower(), maxsplit=1)
    return parts if all(parts) else [text]


def parse_window(text: str, where: str) -> tuple[int, int]:
    """A time of day or a range of them. The end is on the next day if it is the earlier of the two."""
    ends = [parse_time(end, where) for end in ends_of(text)]
    # The shared parser knows that the 1 of 1-3 pm is after noon.
    clock = parse_clock(text) if len(ends) > 1 else None
    first = (ends[0] if clock is None else clock.seconds) % DAY
    return first, first + (ends[-1] - first) % DAY


def parse_shift_length(text: str, where: str) -> int:
    """Seconds, from 8h, 7h30m or 7:30. A bare number is in the one unit that makes it a shift."""
    return _length(text, where, hours_up_to=24, minutes=(120, 1440), example="8h, 7h30m or 7:30")


def parse_short_length(text: str, where: str) -> int:
    """Seconds in a break or a step, from 30m, 1h or 0:30."""
    return _length(text, where, hours_up_to=4, minutes=(5, 240), example="30m, 1h or 0:30")


def _length(text: str, where: str, hours_up_to: int, minutes: tuple[int, int], example: str) -> int:
    plain = re.sub(r"(?<=\d),(?=\d\d?(?!\d))", ".", text.strip().lower())
    if found := _HOURS_MINUTES.fullmatch(plain):
        seconds = float(int(found[1]) * HOUR + int(found[2]) * 60 + int(found[3] or 0))
    else:
        try:
            seconds = parse_duration(plain, where)
        except InputError:
            seconds = 0
        if not plain[-1:].isalpha():
            in_minutes = minutes[0] <= seconds <= minutes[1]
            seconds *= HOUR if seconds <= hours_up_to else 60 if in_minutes else seconds > minutes[1]
    if not 60 <= seconds <= DAY:
        raise InputError(
            f"{where}: {text!r} is not a length from a minute to 24 hours.", f"Write it like {example}."
        )
    return round(seconds)


def parse_breaks(text: str, shift_length: int, where: str) -> tuple[Break, ...]:
    """Breaks such as `30m at 12:00`, `12:00-12:30`, `30m at 3h-5h` or `30m`, joined by `+` or `;`."""
    if _NO_BREAK.fullmatch(text.strip().lower()):
        return ()
    parts = re.split(r"\s*(?:[+;\n]|,\s)\s*", text.strip().lower())
    return tuple(_break(part, shift_length, k, len(parts), where) for k, part in enumerate(parts))


def _break(text: str, shift_length: int, place: int, count: int, where: str) -> Break:
    size, *when = _AT.split(text, maxsplit=1)
    if not when and _RANGE.search(size) and size.count(":") >= 2:
        opens, closes = parse_window(size, where)
        if closes > opens:
            return Break(closes - opens, opens, closes, by_clock=True)
    length = parse_short_length(size, where)
    if not when:
        return _spread_break(length, shift_length, place, count)
    ends = _RANGE.split(when[0], maxsplit=1)
    by_clock = not re.fullmatch(r"([\d.,]+\s*(h|m)[a-z]*\s*)+", ends[-1])
    if by_clock:
        opens, closes = parse_window(when[0], where)
    else:
        opens, closes = (_time_into_shift(end, where) for end in (ends[0], ends[-1]))
    return Break(length, opens, closes if len(ends) > 1 else opens + length, by_clock)


def _time_into_shift(text: str, where: str) -> int:
    # The 3 of 3-5h is in hours.
    return round(parse_duration(text.replace(",", ".") + ("h" if text[-1:].isdigit() else ""), where))


def _spread_break(length: int, shift_length: int, place: int, count: int) -> Break:
    """A break with no time: within an hour of where it would split the work evenly."""
    middle = shift_length * (place + 1) // (count + 1)
    reach = max(min(HOUR, shift_length // (2 * count + 2)), (length + 1) // 2)
    return Break(length, middle - reach, middle + reach)


def parse_days(text: str, where: str) -> frozenset[int]:
    """Days of the week, Monday being 0, from `Mon-Fri`, `Sat Sun`, `Fri-Mon`, `weekends` or nothing."""
    plain = re.sub(r"\s*[-–—]\s*|\s+to\s+", "-", text.lower().replace("every day", "all").replace(".", ""))
    days: set[int] = set()
    for part in re.findall(r"[^\s,;/|+&]+", plain.replace(" and ", " ")):
        ends = [_weekday(word) for word in part.split("-")]
        if part in _DAY_GROUPS:
            days |= _DAY_GROUPS[part]
        elif len(ends) <= 2 and min(ends) >= 0:
            days |= {(ends[0] + k) % 7 for k in range((ends[-1] - ends[0]) % 7 + 1)}
        else:
            raise InputError(
                f"{where}: {text!r} does not name days of the week.", "Write them like Mon-Fri or Sat Sun."
            )
    return frozenset(days) or EVERY_DAY


def _weekday(word: str) -> int:
    begun = (k for k, name in enumerate(_DAY_NAMES) if len(word) > 1 and name.startswith(word))
    return next(begun, WEEKDAYS.get(fold(word), -1))


def parse_amount(text: str, where: str) -> float:
    """A number of 0 or more, with any currency sign or code. The reader has settled its decimal mark."""
    found = _AMOUNT.fullmatch(text)
    if not found or float(found[1]) > 1e12:
        raise InputError(f"{where}: {text!r} is not a number of 0 or more.", "Write it like 12 or 152.50.")
    return float(found[1])


def parse_people(text: str, where: str) -> int:
    people = parse_amount(text, where)
    if not people.is_integer():
        raise InputError(
            f"{where}: {text!r} is not a whole number of people.", "Round it, or leave it blank."
        )
    return int(people)


def is_flag(text: str) -> bool:
    return text.strip().lower() in _FLAGS


def parse_flag(text: str, where: str) -> bool:
    if (flag := _FLAGS.get(text.strip().lower())) is None:
        raise InputError(f"{where}: {text!r} is neither yes nor no.", "Write one of those.")
    return flag
