"""When each logged contact arrived, and the intervals that hold those moments."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from planner.core.messages import option
from planner.core.timeline import Timeline
from planner.core.units import DAY
from planner.read import limits
from planner.read.cells import Column
from planner.read.clock import parse_clock, split_stamp
from planner.read.columns.row_times import Starts, read_starts
from planner.read.findings import Rows, quote
from planner.read.numbers import distinct_numbers
from planner.read.options import ReadOptions
from queueing.arrays import Floats, Ints

_FRACTION = re.compile(r"(?<=:\d\d)[.,]\d+")
_SIX_DIGITS = {None: "%y%m%d", True: "%d%m%y", False: "%m%d%y"}


def read_arrivals(time: Column, date: Column | None, options: ReadOptions, rows: Rows) -> Starts:
    if date is None and (unix := _unix_seconds(time)) is not None:
        rows.refuse(np.isnan(unix), lambda row: f"{quote(time.text(row))} is not a time. Correct the row.")
        starts = Starts(unix.astype(np.int64), "date", np.zeros(len(rows), dtype=np.int64))
    elif date is None:
        starts = read_starts({"interval": _whole_seconds(time)}, options, rows)
    else:
        columns = {"date": _with_century(date, options, rows), "time": _whole_seconds(time)}
        starts = read_starts(columns, options, rows)
    return starts if starts.offsets is None else _in_zone(starts, starts.offsets, options, rows)


def clock_seconds(column: Column) -> Floats:
    """Each row's time of day, or NaN. The dates are not needed for the time between two moments of a call."""
    if (unix := _unix_seconds(column)) is not None:
        return unix % DAY
    times = Column.of([split_stamp(text)[1] for text in _whole_seconds(column).texts])
    clocks = [parse_clock(text) if text else None for text in times.texts]
    return np.array([np.nan if c is None else c.seconds for c in clocks])[times.codes][column.codes]


def intervals_of(starts: Starts, length: int, rows: Rows) -> tuple[Timeline, Ints]:
    """Each day's intervals from its first contact to its last, and the place of each contact among them."""
    local = starts.local // length * length
    shift = np.zeros_like(local) if starts.offsets is None else 60 * starts.offsets
    # A day on which clocks change has two offsets, and is filled on each side of the change.
    spans = pd.Series(local).groupby([local // DAY, shift]).agg(["min", "max"])
    counts = ((spans["max"] - spans["min"]) // length + 1).to_numpy()
    limits.check_size(rows.log.source, int(counts.sum()), limits.MOST_ROWS, "intervals")
    steps = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    clocks = np.repeat(spans["min"].to_numpy(), counts) + steps * length
    shifts = np.repeat(spans.index.get_level_values(1).to_numpy(), counts)
    elapsed, first = np.unique(clocks - shifts, return_index=True)
    offsets = None if starts.offsets is None else shifts[first] // 60
    timeline = Timeline(clocks[first].astype("M8[s]"), elapsed, float(length), starts.kind, offsets)
    return timeline, np.searchsorted(elapsed, local - shift)


def _unix_seconds(column: Column) -> Floats | None:
    if column.holds_timestamps or not re.fullmatch(r"1\d{9}(?:\d{3}|\.\d+)?|", str(column.values[0])):
        return None
    numbers = distinct_numbers(column, ".")
    seconds = np.floor(np.where(numbers > 1e11, numbers / 1000, numbers))
    is_time = (seconds >= 1e9) & (seconds < 2e9)
    return np.where(is_time, seconds, np.nan)[column.codes] if is_time.mean() > 0.5 else None


def _whole_seconds(column: Column) -> Column:
    """A day has few enough whole seconds for each to be parsed once."""
    if column.holds_timestamps:
        return replace(column, values=column.values.astype("M8[s]"))
    if not any(map(_FRACTION.search, column.texts[:50])):
        return column
    return replace(column, values=np.array([_FRACTION.sub("", text) for text in column.texts], dtype=object))


def _with_century(date: Column, options: ReadOptions, rows: Rows) -> Column:
    """Dates of six digits, in the one order that makes them all dates and keeps them close together."""
    if not all(re.fullmatch(r"\d{5,6}", text) for text in date.texts) or max(map(len, date.texts)) < 6:
        return date
    texts = [text.zfill(6) for text in date.texts]
    readings = {
        first: pd.to_datetime(texts, format=form, errors="coerce") for first, form in _SIX_DIGITS.items()
    }
    spans = {first: days.max() - days.min() for first, days in readings.items() if not days.hasnans}
    close = [first for first, span in spans.items() if span <= 3 * min(spans.values())]
    if options.day_first is not None and options.day_first in spans:
        close = [options.day_first]
    if not close or any(not readings[first].equals(readings[close[0]]) for first in close):
        raise rows.error(
            0,
            f"the date {quote(date.text(0))} has six digits, and nothing shows their order.",
            f"Write dates like 2027-01-04, or give {option('day_first')} or {option('month_first')}.",
        )
    days = readings[close[0]].strftime("%Y-%m-%d").to_numpy(dtype=object)
    rows.log.note(f"Dates such as {quote(date.texts[0])} were read as {days[0]}.")
    return replace(date, values=days)


def _in_zone(starts: Starts, offsets: Ints, options: ReadOptions, rows: Rows) -> Starts:
    if options.timezone is None:
        if not offsets.any():
            rows.log.warn(
                "The log's times are in UTC, and so are its intervals and days.",
                f"For the centre's own clock, give its zone, such as {option('timezone', 'Europe/Paris')}.",
            )
        return starts
    utc = starts.local - 60 * offsets
    moments = pd.DatetimeIndex(utc.astype("M8[s]"), tz="UTC").tz_convert(options.timezone)
    local = moments.tz_localize(None).to_numpy().astype("M8[s]").astype(np.int64)
    return replace(starts, local=local, offsets=(local - utc) // 60)
