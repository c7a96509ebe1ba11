"""Times of day: 24-hour or AM and PM, with an offset from UTC, or as a range."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from functools import lru_cache

from planner.core.units import DAY
from planner.read.cells import fold
from planner.read.dates import parse_day

# In minutes. No clock is further behind UTC, so `09:00-17:00` can only be a range.
_FURTHEST_WEST = -12 * 60

_START = re.compile(r"(?<![\d:])\d{1,2}(?::\d\d|\s?h(?![a-z])|\s?[ap]\.?\s?m\b)", re.IGNORECASE)
_TIME = (
    r"(\d{1,2})(?:\s?[:h.]\s?([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?)?\s*(?:hrs|hs|h|uhr)?"
    r"\s*(?:([ap])\.?\s?m\.?)?"
)
_ZONE = r"(z|utc|gmt)?\s*(?:([-+])([01]\d):?([0-5]\d)?)?"
# A zone's name, such as CST, fits several offsets, so such a time stays a wall clock.
_ONE_TIME = re.compile(rf"{_TIME}\s*{_ZONE}(?:\s*\[[\w/+-]+\]|\s*[a-z]{{1,3}}t)?")
_RANGE = re.compile(r"(.+?)(?:\s*[–—~]\s*|\s+(?:-|to|a|as|ate|bis)\s+|\s*-\s*)(\d.*)")


@dataclass(frozen=True)
class Clock:
    """Seconds from midnight, minutes east of UTC, and the length of a range.

    Where `07:30-08:00` may be a range or an offset, both are set.
    """

    seconds: int
    offset: int | None = None
    length: int | None = None
    meridiem: bool = False


def split_stamps(texts: list[str]) -> tuple[list[str], list[str]]:
    """The dates and the times. Nearly always they part at the same place in every text, which is quick."""
    cut = len(split_stamp(texts[0])[0])
    if cut and {text[cut - 1 : cut + 3 : 3] for text in texts} in ({" :"}, {"T:"}):
        return [text[:cut] for text in texts], [text[cut:] for text in texts]
    pairs = list(map(split_stamp, texts))
    return [date for date, _ in pairs], [time for _, time in pairs]


def split_stamp(text: str) -> tuple[str, str]:
    """The text of the date and of the time, either of which may be empty."""
    if found := _START.search(text):
        return text[: found.start()], text[found.start() :]
    if found := re.fullmatch(r"(\d{8})[T ]?(\d\d)(\d\d)(\d\d)?(Z?)", text):
        return found[1], f"{found[2]}:{found[3]}:{found[4] or '00'}{found[5]}"
    if found := re.fullmatch(
        r"(.*\d{4}.*[T ]|)(\d{1,2}\.\d\d\s*[-–]\s*\d{1,2}\.\d\d|(?<= )\d{1,2}\.\d\d)", text
    ):
        return found[1], found[2]
    if found := re.fullmatch(r"(\d\d?)([0-5]\d) ?[-–] ?(\d\d?)([0-5]\d)", text):
        return "", f"{found[1]}:{found[2]}-{found[3]}:{found[4]}"
    if (found := re.fullmatch(r"(\d\d?) ?[-–] ?(\d\d?)", text)) and (int(found[2]) - int(found[1])) % 24 == 1:
        return "", f"{found[1]}:00-{found[2]}:00"
    return text, ""


def kind_of(text: str) -> str:
    """`stamp`, `date` (which includes a stamp at midnight), `weekday` or `time`; empty for anything else."""
    if not 1 < len(text) < 80:
        return ""
    date, time = split_stamp(text)
    day, clock = parse_day(date), parse_clock(time or "0:00")
    if day is None or clock is None:
        return ""
    if not day.dated and day.weekday < 0:
        return "time" if time else ""
    if clock.seconds or (time and not day.dated):
        return "stamp"
    return "date" if day.dated else "weekday"


@lru_cache(maxsize=4096)
def parse_clock(text: str) -> Clock | None:
    text = fold(text).replace("−", "-").strip()
    single, ranged = _single(text), _range(text)
    if single is None or ranged is None:
        return single or ranged
    start, _, end = text.partition("-")
    # A range writes its two ends alike, and an offset has no seconds.
    return replace(single, length=ranged.length) if start.count(":") == end.count(":") else single


def time_of_day(text: str) -> int | None:
    """Seconds after midnight, from one time with no offset: 09:30, 9, 0930, 9h30, 9:30 pm or 24:00."""
    plain = re.sub(r"^(\d\d?)([0-5]\d)(?!\d)", r"\1:\2", re.sub(r"^(\d+)\.0$", r"\1", text.strip()))
    clock = parse_clock(plain)
    return clock.seconds if clock and clock.offset is None and clock.length is None else None


def _single(text: str) -> Clock | None:
    if not (found := _ONE_TIME.fullmatch(text)):
        return None
    hours, minutes, seconds, meridiem, utc, sign, zone_hours, zone_minutes = found.groups()
    hour = int(hours)
    if meridiem and hour <= 12:
        hour = hour % 12 + (12 if meridiem == "p" else 0)
    total = hour * 3600 + int(minutes or 0) * 60 + round(float((seconds or "0").replace(",", ".")))
    if total > DAY or (meridiem == "a" and hour > 12):
        return None
    offset = int(sign + "1") * (int(zone_hours) * 60 + int(zone_minutes or 0)) if sign else 0 if utc else None
    return Clock(total, offset, meridiem=bool(meridiem))


def _range(text: str) -> Clock | None:
    if not (found := _RANGE.fullmatch(text)):
        return None
    end_date, end_time = split_stamp(found[2])
    start, end = _single(found[1]), _single(end_time if end_time and parse_day(end_date) else found[2])
    if start is None or end is None:
        return None
    if end.meridiem and not start.meridiem:
        # In `11:30-12:00 PM`, the start is the latest 11:30 before the end.
        start = replace(start, seconds=(end.seconds - (end.seconds - start.seconds) % (DAY // 2)) % DAY)
    return replace(
        start, length=whole_length((end.seconds - start.seconds) % DAY or DAY), meridiem=end.meridiem
    )


def whole_length(seconds: int) -> int:
    """The length of an interval whose end may be written as its last second or minute, as in 08:14."""
    if seconds % 60 == 59:
        return seconds + 1
    return seconds + 60 if seconds % 300 == 240 and seconds > 240 else seconds


def settle_ranges(clocks: list[Clock | None], dated: bool) -> list[Clock | None]:
    """Make each doubtful `07:30-08:00` a range if the ends move with the starts, and otherwise an offset."""
    doubtful = [c for c in clocks if c and c.offset is not None and c.length is not None]
    if not doubtful:
        return clocks
    length, count = Counter(clock.length for clock in doubtful).most_common(1)[0]
    ranges = not dated or count > max(1, len(doubtful) / 2) or (len(doubtful) == 1 and (length or 0) <= 3600)
    ranges = ranges or any(c and c.offset is None and c.length is not None for c in clocks)
    ranges = ranges or any((c.offset or 0) < _FURTHEST_WEST for c in doubtful)
    unsure = set(doubtful)
    return [
        (replace(c, offset=None) if ranges else replace(c, length=None)) if c and c in unsure else c
        for c in clocks
    ]
