"""When each row's interval starts, from whichever columns say so."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import reduce
from typing import Literal

import numpy as np
import pandas as pd

from planner.core.errors import InputError
from planner.core.messages import Message, option
from planner.core.timeline import UNDATED_MONDAY
from planner.core.units import DAY, parse_duration
from planner.read import vocabulary
from planner.read.cells import Column, squash
from planner.read.clock import Clock, kind_of, parse_clock, settle_ranges, split_stamps, whole_length
from planner.read.columns.labels import names_duration, unit_in, without_brackets
from planner.read.dates import NO_DAY, Dates, Day, parse_day, settle_dates, weekday_of
from planner.read.findings import Rows, quote
from planner.read.options import ReadOptions, stated_length
from queueing.arrays import Bools, Floats, Ints

Kind = Literal["date", "weekday", "time"]

_MONDAY = int(UNDATED_MONDAY.astype(np.int64)) // DAY
_PLAIN_NUMBER = re.compile(r"\d+(?:[.,]\d+)?(?:[eE][-+]?\d\d?)?")
_NAMED_LENGTHS = {"daily": DAY, "day": DAY, "hourly": 3600, "hour": 3600, "weekly": 7 * DAY}


@dataclass(frozen=True, eq=False)
class Starts:
    """Each row's wall clock in seconds from 1970, with its offset and length where the table gives them.

    `are_ends` says that the table gave only each interval's end, so that `local` is one length late.
    """

    local: Ints
    kind: Kind
    offsets: Ints | None = None
    lengths: Floats | None = None
    are_ends: bool = False

    def take(self, rows: Ints | Bools) -> "Starts":
        return replace(
            self,
            local=self.local[rows],
            offsets=None if self.offsets is None else self.offsets[rows],
            lengths=None if self.lengths is None else self.lengths[rows],
        )


def read_starts(columns: Mapping[str, Column], options: ReadOptions, rows: Rows) -> Starts:
    """From `interval`, or `date` and `time`, helped by `weekday`, `end` and `length`; or from `end` alone."""
    given = [columns[field] for field in ("interval", "date", "time") if field in columns]
    are_ends = "end" in columns and "interval" not in columns and "time" not in columns
    if are_ends and given:
        # Beside a date, the ends are the only times of day, unless each date has one end with its own date.
        ends = columns["end"].texts
        are_ends = len(ends) > len(given[0].values) or kind_of(max(ends)) not in ("date", "stamp")
    given += [columns["end"]] if are_ends else []
    starts = _combined(given, columns.get("weekday"), options, rows)
    stated = [] if starts.lengths is None else [starts.lengths]
    if "length" in columns:
        stated.append(_lengths(columns["length"], rows))
    if "end" in columns and not are_ends and (until := _until(columns, starts, options, rows)) is not None:
        stated.append(until)
    if stated[1:]:
        # Where clocks change, a wall clock's end is an hour out.
        apart = (np.fmax.reduce(stated) - np.fmin.reduce(stated)) % DAY
        odd = np.isin(apart, (3600, DAY - 3600)) & (starts.kind == "date") & (starts.local % DAY <= 4 * 3600)
        rows.refuse(
            (apart > 0) & ~odd,
            lambda _: Message(
                "the interval's end and its length disagree.", "Correct one, or delete a column."
            ),
        )
    lengths = reduce(lambda one, two: np.where(np.isnan(one), two, one), stated) if stated else None
    return replace(starts, lengths=lengths, are_ends=are_ends)


def _combined(given: list[Column], weekday: Column | None, options: ReadOptions, rows: Rows) -> Starts:
    halves = [_halves(column, options, rows) for column in given]
    date, time = halves[0][0], halves[-1][1]
    days = [parse_day(text) for text in date.texts]
    dated = any(day and day.dated for day in days)
    written = [parse_clock(text or "0:00") for text in time.texts]
    clocks = settle_ranges(written, dated and len(given) == 1)
    if all(c and c.offset for c in clocks) and all(
        c and c.length and c.seconds + c.length < DAY for c in written
    ):
        rows.log.warn(
            f"{quote(time.texts[0].strip('T '))} was read as a time and an offset from UTC.",
            "It may be a range: if so, put a space on each side of the dash.",
        )
    bad_date = np.array([day is None for day in days])[date.codes] | given[0].blank
    bad_time = np.array([clock is None for clock in clocks])[time.codes] | given[-1].blank
    if len(given) > 1:
        bad_time |= time.blank
    rows.refuse(bad_date, lambda row: _not_a_time(given[0], row))
    rows.refuse(bad_time, lambda row: _not_a_time(given[-1], row))
    known_days = [day or Day() for day in days]
    known_clocks = [clock or Clock(0) for clock in clocks]
    seconds = np.array([clock.seconds for clock in known_clocks])[time.codes]
    weekdays = _weekdays(date, known_days, weekday)
    dates = Dates(date.codes, date.texts, known_days, weekdays, bool(seconds.any()))
    day, kind = _days(dates, options, rows, given[0])
    if not any(clock.meridiem for clock in known_clocks):
        _refuse_twelve_hour_clock(day, seconds, given[-1], rows)
    offsets, lengths = (_per_row(known_clocks, part, time.codes) for part in ("offset", "length"))
    if offsets is not None:
        rows.refuse(np.isnan(offsets), lambda row: _unlike_others(given[-1], row, "offset from UTC"))
    minutes = np.nan_to_num(offsets).astype(np.int64) if offsets is not None and kind == "date" else None
    return Starts(day * DAY + seconds, kind, minutes, lengths)


def _days(dates: Dates, options: ReadOptions, rows: Rows, column: Column) -> tuple[Ints, Kind]:
    if any(day.dated for day in dates.days):
        days = settle_dates(dates, options.day_first, rows)
        rows.refuse(days == NO_DAY, lambda row: _unlike_others(column, row, "date"))
        return np.where(days == NO_DAY, 0, days), "date"
    if (dates.weekdays < 0).all():
        return np.full(len(rows), _MONDAY), "time"
    rows.refuse(dates.weekdays < 0, lambda row: _unlike_others(column, row, "weekday"))
    return _MONDAY + dates.weekdays, "weekday"


def _weekdays(date: Column, days: list[Day], weekday: Column | None) -> Ints:
    if weekday is not None:
        date, days = weekday, [parse_day(text) or Day() for text in weekday.texts]
    return np.array([day.weekday for day in days], dtype=np.int64)[date.codes]


def _per_row(clocks: list[Clock], part: str, codes: Ints) -> Floats | None:
    values = np.array([getattr(clock, part) for clock in clocks], dtype=float)
    return None if np.isnan(values).all() else values[codes]


def _halves(column: Column, options: ReadOptions, rows: Rows) -> tuple[Column, Column]:
    """A column of dates and a column of times. Each has few distinct values, even in a long table."""
    if column.holds_timestamps and not column.blank.any():
        return _timestamp_halves(column)
    texts = column.texts
    if any(map(_PLAIN_NUMBER.fullmatch, texts[:200] + texts[-5:])):
        texts = _numbers_as_times(column, options, rows)
    date, time = map(Column.of, split_stamps(texts))
    return Column(date.codes[column.codes], date.values), Column(time.codes[column.codes], time.values)


def _timestamp_halves(column: Column) -> tuple[Column, Column]:
    stamps = column.values.astype("M8[ms]")
    midnights = stamps.astype("M8[D]")
    date, time = Column.of(midnights.astype(np.int64)), Column.of((stamps - midnights).astype(np.int64))
    days = np.datetime_as_string(date.values.astype("M8[D]")).astype(object)
    clocks = np.array(
        [text[11:] for text in np.datetime_as_string(time.values.astype("M8[ms]"))], dtype=object
    )
    return Column(date.codes[column.codes], days), Column(time.codes[column.codes], clocks)


def _numbers_as_times(column: Column, options: ReadOptions, rows: Rows) -> list[str]:
    numbers = {text: float(text.replace(",", ".")) for text in column.texts if _PLAIN_NUMBER.fullmatch(text)}
    small = {text: number for text, number in numbers.items() if number <= 2400}
    written = {text: _serial_date(number) for text, number in numbers.items() if number > 2400}
    # Among times written out, a stray small number is a fault.
    if small and (len(small) >= len(column.texts) / 2 or max(small.values()) < 1):
        seconds = _seconds_of_day(list(small), np.array(list(small.values())), column, options, rows)
        clocks = (
            f"{s // 3600}:{s // 60 % 60:02}:{s % 60:02}" for s in np.round(seconds).astype(int).tolist()
        )
        written.update(zip(small, clocks, strict=True))
    return [written.get(text) or text for text in column.texts]


def _serial_date(number: float) -> str | None:
    """A spreadsheet's day number, or Unix time in seconds or milliseconds."""
    if 20_000 <= number < 80_000:
        return str(np.datetime64("1899-12-30") + np.timedelta64(_rounded(number * DAY), "s"))
    for scale in (1, 1000):
        # Unix time stops at 2033 here, so that 2027010408 is not taken for it.
        if 6e8 <= number / scale < 2e9:
            return f"{np.datetime64(round(number / scale), 's')}Z"
    return None


def _rounded(seconds: float) -> int:
    """Undo the rounding of a fraction of a day that was written with few digits."""
    minute = round(seconds / 60) * 60
    return minute if abs(seconds - minute) < 5 else round(seconds)


def _seconds_of_day(
    texts: list[str], numbers: Floats, column: Column, options: ReadOptions, rows: Rows
) -> Floats:
    whole = bool((numbers % 1 == 0).all())
    hourly = squash(without_brackets(column.header)) in vocabulary.HOUR | {"hourofday", "starthour"}
    length = stated_length(options)
    if not whole and numbers.max() <= 1:
        return np.array([_rounded(number * DAY) for number in numbers], dtype=float)
    if whole and numbers.max() >= 100 and (numbers % 100 < 60).all() and (numbers % 5 == 0).all():
        return numbers // 100 * 3600 + numbers % 100 * 60
    if not whole and numbers.max() <= 24:
        if all(re.fullmatch(r"\d+(?:[.,](?:00?|15|30?|45))?", text) for text in texts):
            return numbers // 1 * 3600 + np.round(numbers % 1 * 100) * 60
        if (numbers * 4 % 1 == 0).all():
            return numbers * 3600
    if whole and numbers.max() <= 24 and (hourly or length == 3600):
        rows.log.note(f"The numbers in column {quote(column.header)} were read as hours of the day.")
        return (numbers - (numbers.max() == 24 and numbers.min() > 0)) * 3600
    if whole and length and (numbers.max() - min(numbers.min(), 1)) * length < DAY:
        rows.log.note(f"Column {quote(column.header)} was read as numbering the intervals from midnight.")
        return (numbers - min(numbers.min(), 1)) * length
    raise rows.error(
        int(column.where(lambda text: text == texts[0]).argmax()),
        f"{quote(texts[0])} in column {quote(column.header)} is a number, not a time.",
        "Write times like 09:30; or, if the column numbers one day's intervals, give their length, such as "
        f"{option('interval', '30m')}.",
    )


def _refuse_twelve_hour_clock(day: Ints, seconds: Ints, column: Column, rows: Rows) -> None:
    if seconds.max() >= 13 * 3600 or seconds.min() < 3600 or not (seconds // 3600 == 12).any():
        return
    hours = seconds // 3600
    # A morning that runs on to one o'clock with some early hours missing is no night shift.
    drops = (hours[:-1] == 12) & (hours[1:] == 1) & (day[:-1] == day[1:]) & (hours[0] > 1)
    rows.refuse(
        np.append(False, drops),
        lambda row: Message(
            f"{quote(column.text(row))} follows noon but has no PM.", "Add AM and PM, or write 13:00."
        ),
    )


def _until(columns: Mapping[str, Column], starts: Starts, options: ReadOptions, rows: Rows) -> Floats | None:
    """Lengths from a column of ends, or None if it leaves them to the spacing of the starts."""
    end = columns["end"]
    date, time = _halves(end, options, rows)
    clocks = [parse_clock(text or "0:00") for text in time.texts]
    seconds = np.array([np.nan if clock is None else clock.seconds for clock in clocks], float)[time.codes]
    date = _halves(columns["end_date"], options, rows)[0] if "end_date" in columns else date
    unread = np.isnan(seconds) | date.where(lambda text: parse_day(text) is None)
    rows.refuse(unread & ~end.blank, lambda row: _not_a_time(end, row))
    days = np.nan_to_num(_days_until(date, starts))
    seconds[end.blank] = np.nan
    if time.blank.all() and (starts.local % DAY).any():
        rows.refuse(
            days > 1,
            lambda row: Message(
                f"it holds until {quote(end.text(row))}, but a row is one interval on one day.",
                "Give each day its own rows, or leave the dates out so that the times hold for every day.",
            ),
        )
        return None
    if time.blank.all():
        # A last day counts in full, unless the next row starts on it.
        exclusive = days.min() > 0 and np.isin(starts.local + days * DAY, starts.local).any()
        days = days + (not exclusive)
        monthly = days.min() >= 28 and days.max() <= 31
        return None if monthly or date.blank.all() else np.where(end.blank, np.nan, days * DAY)
    span = seconds - starts.local % DAY
    offsets = _per_row([clock or Clock(0) for clock in clocks], "offset", time.codes)
    if starts.offsets is not None and offsets is not None:
        span += 60 * np.nan_to_num(starts.offsets - offsets)
    span = np.where(span + days * DAY > 0, span + days * DAY, (span - 1) % DAY + 1)
    codes, spans = pd.factorize(span, use_na_sentinel=False)
    lengths = np.array([span if np.isnan(span) else whole_length(int(span)) for span in spans], dtype=float)
    # Equal clocks with no later date say nothing, and months are of one length to the planner.
    silent = (
        np.isnan(lengths) | ((lengths == DAY) & (not days.any() and len(rows) > 1)) | (lengths >= 28 * DAY)
    )
    return None if silent.all() else lengths[codes]


def _days_until(date: Column, starts: Starts) -> Floats:
    """Days from each start to its end's date or weekday, in the order of day and month that fits best."""
    days, first = [parse_day(text) or Day() for text in date.texts], starts.local // DAY
    if starts.kind != "date" or not any(day.dated for day in days):
        weekdays = np.array([day.weekday for day in days])[date.codes]
        return np.where((weekdays < 0) | (starts.kind == "time"), np.nan, (weekdays - weekday_of(first)) % 7)
    orders = ("day_first", "month_first", "year_first")
    readings = (
        np.array([getattr(day, order) for day in days], dtype=float)[date.codes] - first for order in orders
    )
    best = min(readings, key=lambda later: np.where(later < 0, 1e6, later).sum())
    return np.where(best < 0, np.nan, best)


def _lengths(column: Column, rows: Rows) -> Floats:
    lengths = np.array([length_in(text, column.header) for text in column.texts])[column.codes]
    bare = unit_in(column.header) is None and all(
        _PLAIN_NUMBER.fullmatch(text or "0") for text in column.texts
    )
    if bare and names_duration(column.header) and (lengths <= 24 * 60).all() and (lengths % 300 > 0).any():
        rows.log.note(f"The numbers in {quote(column.header)} were read as hours.")
        lengths *= 60
    rows.refuse(
        ~(lengths >= 1) & ~column.blank,
        lambda row: Message(
            f"{quote(column.text(row))} is not an interval's length.", "Write it like 15mins, 4h or daily."
        ),
    )
    return lengths


def length_in(text: str, header: str) -> float:
    """An interval's length in seconds, or NaN. With no unit, a number under 300 is minutes."""
    if re.fullmatch(r"\d+(?:[.,]\d+)?", text):
        number = float(text.replace(",", "."))
        return number * (unit_in(header) or (60 if number < 300 or number == 1440 else 1))
    if re.fullmatch(r"0?[0-46-9]:\d\d|0?5:(?!00)\d\d|1[12]:\d\d", text) and "mm:ss" not in header.lower():
        text += ":00"
    try:
        return _NAMED_LENGTHS.get(text.lower()) or parse_duration(text.lower().removeprefix("pt"), "")
    except InputError:
        return np.nan


def _not_a_time(column: Column, row: int) -> str:
    where = f" in column {quote(column.header)}" if column.header else ""
    if not column.text(row):
        return Message(f"there is no date or time{where}.", "Fill it in, or delete the row.")
    return Message(
        f"{quote(column.text(row))}{where} is not a date or time.", "Write it like 2027-01-04 09:30 or 09:30."
    )


def _unlike_others(column: Column, row: int, part: str) -> str:
    return Message(
        f"{quote(column.text(row))} has no {part}, though other rows have one.", "Write them all alike."
    )
