"""Calendar dates, and whether a column puts the day or the month first."""

import datetime as dt
import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from planner.core.messages import Message, option
from planner.read import vocabulary
from planner.read.cells import fold
from planner.read.findings import Rows, quote
from queueing.arrays import Ints

NO_DAY = np.iinfo(np.int64).min
EPOCH = dt.date(1970, 1, 1)

_LINKS = {"de", "del", "of", "feira", "st", "nd", "rd", "er", "at", "t", "年", "月", "日"}
# A spreadsheet writes one of these before a time that has no date.
_NO_DATE = re.compile(r"(?:1899-12-3[01]|1900-01-0[01]|(?:30/12|12/30)/1899|0?[01][/.]0?[01][/.]1900)[ T]*")

_YEAR = r"(?:19|20)\d\d"
_MONTH = re.compile(
    rf"([a-z]+)\.?(?: de |[-/ ]?){_YEAR}|{_YEAR}[-/ ]([a-z]+)\.?|{_YEAR}[-/]\d\d|\d\d?[-/]{_YEAR}"
)


@dataclass(frozen=True)
class Day:
    """A date's readings, in days from 1970. One that is no real date, or that the text lacks, is NO_DAY."""

    day_first: int = NO_DAY
    month_first: int = NO_DAY
    year_first: int = NO_DAY
    weekday: int = -1

    @property
    def dated(self) -> bool:
        return self.day_first != NO_DAY or self.month_first != NO_DAY


@lru_cache(maxsize=4096)
def parse_day(text: str) -> Day | None:
    """A date, a weekday or both; an empty Day for no text, and None for anything else."""
    if not text.strip() or _NO_DATE.fullmatch(text):
        return Day()
    tokens = re.findall(r"\d+|[^\W\d_]+", fold(re.sub(r"(?<=\d)th\b", "", text)))
    numbers = [token for token in tokens if token.isdecimal()]
    names = [token for token in tokens if not token.isdecimal() and token not in _LINKS]
    if ":" in text or any(len(number) > 8 for number in numbers):
        return None
    # `mar` is Tuesday as well as March, so a name is a month only where the numbers lack one.
    months = [name for name in names if name in vocabulary.MONTHS] if len(numbers) in (1, 2) else []
    if months:
        names.remove(months[-1])
    if len(names) > 1 or (names and names[0] not in vocabulary.WEEKDAYS):
        return None
    weekday = vocabulary.WEEKDAYS[names[0]] if names else -1
    if months and len(numbers) == 2:
        day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
        return _certain(year, vocabulary.MONTHS[months[-1]] + 1, day, weekday)
    if not names and is_month(text):
        year = max(numbers, key=len)
        return _certain(year, vocabulary.MONTHS[months[-1]] + 1 if months else min(numbers, key=len), "1", -1)
    if len(numbers) == 1 and len(numbers[0]) == 8:
        return _certain(numbers[0][:4], numbers[0][4:6], numbers[0][6:], weekday)
    if len(numbers) == 3:
        return _from_numbers(numbers, weekday)
    # With no year, as in `Mon 4 Jan`, only the weekday is certain.
    return Day(weekday=weekday) if names and len(numbers) + len(months) in (0, 2) else None


def is_month(text: str) -> bool:
    """Whether a text names a whole month, as `Apr 2024`, `2024-04` and `04/2024` do."""
    found = _MONTH.fullmatch(fold(text).strip())
    name = found and (found[1] or found[2])
    return bool(found) and (not name or name in vocabulary.MONTHS)


def _from_numbers(numbers: list[str], weekday: int) -> Day | None:
    first, second, third = numbers
    if len(first) == 4:
        return _certain(first, second, third, weekday)
    day = Day(_days(third, second, first), _days(third, first, second), _days(first, second, third), weekday)
    return day if day.dated else None


def _certain(year: str, month: str | int, day: str, weekday: int) -> Day | None:
    days = _days(year, month, day)
    return None if days == NO_DAY else Day(days, days, days, weekday)


def _days(year: str, month: str | int, day: str) -> int:
    full = int(year) + (0 if len(year) != 2 else 2000 if int(year) < 70 else 1900)
    try:
        return (dt.date(full, int(month), int(day)) - EPOCH).days if full >= 1900 else NO_DAY
    except ValueError:
        return NO_DAY


def weekday_of(days: Ints) -> Ints:
    return (days + EPOCH.weekday()) % 7


@dataclass(frozen=True, eq=False)
class Dates:
    """A column of dates: row `i` holds `days[codes[i]]`, read from `texts[codes[i]]`.

    `weekdays` is each row's stated weekday or -1, and `timed` says whether the rows have times of day too.
    """

    codes: Ints
    texts: list[str]
    days: list[Day]
    weekdays: Ints
    timed: bool

    def reading(self, order: str) -> Ints:
        return np.array([getattr(day, order) for day in self.days], dtype=np.int64)


def settle_dates(dates: Dates, day_first: bool | None, rows: Rows) -> Ints:
    """Each row's date in days from 1970, or NO_DAY where it has none."""
    order = "day_first" if day_first or day_first is None else "month_first"
    if day_first is None and (dates.reading("day_first") != dates.reading("month_first")).any():
        order, reason = _order_shown(dates, rows)
        rows.log.note(f"Dates were read {order.replace('_', ' ')}, {reason}.")
    days = dates.reading(order)[dates.codes]
    dated = np.array([day.dated for day in dates.days])[dates.codes]
    rows.refuse(
        dated & (days == NO_DAY),
        lambda row: Message(
            f"{quote(dates.texts[dates.codes[row]])} is not a date when read {order.replace('_', ' ')}.",
            f"Write every date the same way, and check {option('day_first')} or {option('month_first')}.",
        ),
    )
    wrong = (days != NO_DAY) & (dates.weekdays >= 0) & (weekday_of(days) != dates.weekdays)
    if wrong.any():
        rows.log.warn(f"The weekday does not fit the date in {rows.count(wrong)}. The date was used.")
    return days


def _order_shown(dates: Dates, rows: Rows) -> tuple[str, str]:
    dated = np.array([day.dated for day in dates.days])
    readings = {order: dates.reading(order) for order in ("day_first", "month_first")}
    if _is_year_first(dates.reading("year_first")[dated], [days[dated] for days in readings.values()]):
        return "year_first", "as their spacing shows"
    impossible = {order: dated & (days == NO_DAY) for order, days in readings.items()}
    worse, better = sorted(readings, key=lambda order: -impossible[order].sum())
    if impossible[worse].any():
        proof = dates.texts[int(impossible[worse].argmax())].strip()
        return better, f"as {quote(proof)} shows"
    stated = (dates.weekdays >= 0) & dated[dates.codes]
    fits = [
        o for o, days in readings.items() if (weekday_of(days)[dates.codes] == dates.weekdays)[stated].all()
    ]
    if len(fits) == 1:
        return fits[0], "as the weekdays show"
    for order, other in ((better, worse), (worse, better)):
        if _is_closer(readings[order][dated], readings[other][dated], dates.timed):
            return order, "as their spacing shows"
    unsure = int((readings["day_first"] != readings["month_first"]).argmax())
    if re.search(r"\d\.\d+\.\d", dates.texts[unsure]):
        return "day_first", "as is usual with dots"
    one, two = (EPOCH + dt.timedelta(int(days[unsure])) for days in readings.values())
    raise rows.error(
        int((dates.codes == unsure).argmax()),
        f"the date {quote(dates.texts[unsure].strip())} may be {one.day} {one:%B} or {two.day} {two:%B}, "
        "and nothing in the table shows which.",
        f"Give {option('day_first')} or {option('month_first')}.",
    )


def _is_closer(days: Ints, others: Ints, timed: bool) -> bool:
    """Whether one reading gives a run of days or weeks, and the other scatters them over months."""
    if not timed and (others.astype("M8[D]") == others.astype("M8[D]").astype("M8[M]")).all():
        # A row for the first of each month is as likely as one for each of a month's first days.
        return False
    gaps = np.diff(np.unique(days))
    return bool(len(gaps) > 0 and np.median(gaps) <= 7 and 2 * np.ptp(days) < np.ptp(others))


def _is_year_first(days: Ints, others: list[Ints]) -> bool:
    """Whether such as 27-01-04 and 27-01-05 are a day apart, where other readings put them a year apart."""
    if (days == NO_DAY).any() or len(np.unique(days)) < 2 or np.median(np.diff(np.unique(days))) > 7:
        return False
    return all((other == NO_DAY).any() or np.ptp(other) > max(300, 3 * int(np.ptp(days))) for other in others)
