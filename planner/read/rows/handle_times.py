"""Handle times in seconds, from numbers in any unit, clock times and spreadsheet times."""

import re

import numpy as np
import pandas as pd

from planner.core.errors import InputError
from planner.core.messages import Message, option
from planner.core.units import DAY, format_duration, parse_duration
from planner.read.cells import Column
from planner.read.clock import split_stamp
from planner.read.columns.labels import unit_in
from planner.read.dates import Day, parse_day
from planner.read.findings import Rows, quote
from planner.read.numbers import distinct_numbers
from planner.read.options import AHT_UNITS, ReadOptions
from queueing.arrays import Floats

# What reports show for the average of no contacts.
NO_VALUE = re.compile(r"|--?|[–—]|#?n/a|nan?|null|\\n|none|#div/0!|#nv|#n/d", re.IGNORECASE)
_UNIT_NAMES = {0.001: "a millisecond", 60: "a minute", 3600: "an hour", DAY: "a day"}
_LONGEST = 366 * DAY


def read_handle_times(
    column: Column, mark: str, field: str, of_class: str, options: ReadOptions, rows: Rows
) -> Floats:
    """Each row's seconds, or 0 if it has none. `of_class` is the part of the header that names a class."""
    # A class called `After hours` says nothing of the unit.
    header = re.sub(rf"(?<![a-z]){re.escape(of_class.lower())}(?![a-z])", "", column.header.lower(), count=1)
    named = unit_in(header if of_class else column.header)
    unit = AHT_UNITS[options.aht_unit] if options.aht_unit else named
    # `mm:ss` describes clock times, and says nothing of bare numbers.
    number_unit = unit if options.aht_unit or not re.search(r"[hm]:[ms]", header) else None
    # The size of a whole contact's length hints at its unit.
    typical = field in ("aht", "talk", "duration")
    seconds = distinct_numbers(column, mark)
    written = np.flatnonzero(np.isnan(seconds))
    seconds *= number_unit or (_unit_shown(seconds, column, rows) if typical else 1)
    if column.values.dtype.kind == "f":
        seconds[written] = 0
    elif len(written):
        seconds[written] = [_parse(column.texts[place], unit) for place in written]
        if typical or unit == 60:
            seconds[written] /= _clock_slip(seconds[written], column, written, unit, rows)
    values = seconds[column.codes]
    bad = ~((values >= 0) & (values <= (_LONGEST if typical else np.finfo(float).max)))
    rows.refuse(bad, lambda row: _fault(column, row, values[row], field))
    if typical and len(written):
        _warn_of_stray_hours(seconds, column, written, rows)
    if number_unit in _UNIT_NAMES and len(written) < len(seconds) - (seconds == 0).sum():
        rows.log.note(f"Numbers in {quote(column.header)} were read in units of {_UNIT_NAMES[number_unit]}.")
    return np.where(bad, 0.0, values)


def _warn_of_stray_hours(seconds: Floats, column: Column, places: np.ndarray, rows: Rows) -> None:
    """A few cells retyped in a spreadsheet turn from 4:35 into 04:35:00 while the rest stay right."""
    short = seconds[(seconds > 0) & (seconds < 1800)]
    if not len(short):
        return
    long = places[(seconds[places] >= max(3600, 20 * np.median(short))) & (seconds[places] % 60 == 0)]
    stray = np.isin(column.codes, [place for place in long if column.texts[place].count(":") == 2])
    if stray.any():
        rows.log.warn(
            f"The handle time is an hour or more in {rows.count(stray)}, far above the rest.",
            f"If {quote(column.text(int(stray.argmax())))} means minutes and seconds, correct it.",
        )


def _fault(column: Column, row: int, seconds: float, field: str) -> str:
    fault = "negative" if seconds < 0 else "too long to be real" if seconds > 0 else "not a duration"
    what = "wait" if field == "wait" else "handle time"
    fact = f"the {what} {quote(column.text(row))} in {quote(column.header)} is {fault}."
    return Message(fact, "Write it like 275 (seconds), 4:35 or 00:04:35.")


def _parse(text: str, unit: float | None) -> float:
    if NO_VALUE.fullmatch(text):
        return 0.0
    date, time = split_stamp(text)
    if time and parse_day(date) == Day() and not date.startswith("-"):
        text = time
    if found := re.fullmatch(r"12(:\d\d:\d\d) ?AM", text, re.IGNORECASE):
        text = "0" + found[1]
    # Avaya writes 30 seconds as :30.
    text = re.sub(r"^(?=:)", "0", text)
    if unit == 3600 and text.count(":") == 1:
        text += ":00"
    try:
        # A bare number that got this far has the wrong decimal mark.
        return np.nan if re.fullmatch(r"[\d.,]+", text) else parse_duration(text.replace(",", "."), "")
    except InputError:
        return np.nan


def _unit_shown(numbers: Floats, column: Column, rows: Rows) -> float:
    """Seconds, unless the numbers are plainly a spreadsheet's fractions of a day."""
    given = numbers[(numbers > 0) & np.isfinite(numbers)]
    if not len(given) or np.median(given) >= 15:
        return 1
    if given.max() < 0.125 and (np.round(given, 4) != given).any():
        if (abs(given * DAY - np.round(given * DAY)) < 0.05).all() and given.min() * DAY > 0.5:
            rows.log.note(f"{quote(column.header)} was read as spreadsheet times: fractions of a day.")
            return DAY
        row = int((numbers[column.codes] > 0).argmax())
        raise rows.error(
            row,
            f"the handle time {quote(column.text(row))} may be seconds, or a spreadsheet's fraction of a "
            f"day ({format_duration(numbers[column.codes[row]] * DAY)}).",
            f"Give {option('aht_unit', 'seconds')} or {option('aht_unit', 'days')}.",
        )
    rows.log.warn(
        f"Handle times in {quote(column.header)} are about {np.median(given):.3g} and were read as seconds.",
        f"If they are minutes, give {option('aht_unit', 'minutes')}.",
    )
    return 1


def _clock_slip(seconds: Floats, column: Column, places: np.ndarray, unit: float | None, rows: Rows) -> float:
    """60 where a spreadsheet took 4:35 for hours and minutes and made it 04:35:00; otherwise 1."""
    given = seconds > 0
    if not given.any() or (seconds[given] % 60).any() or np.median(seconds[given]) < 3600:
        return 1
    first = int(places[given][0])
    if column.texts[first].count(":") < 2 or isinstance(column.values[first], pd.Timedelta):
        return 1
    if unit is None:
        raise rows.error(
            int((column.codes == first).argmax()),
            f"the handle time {quote(column.texts[first])} reads as {format_duration(seconds[given][0])}, "
            "but a spreadsheet makes the same of minutes and seconds.",
            f"Give {option('aht_unit', 'minutes')} or {option('aht_unit', 'hours')}.",
        )
    if unit == 60:
        rows.log.note(
            f"{quote(column.texts[first])} in {quote(column.header)} was read as minutes and seconds."
        )
    return 60 if unit == 60 else 1
