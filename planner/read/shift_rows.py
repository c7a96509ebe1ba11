"""One row of a shifts table: its fields, and the shifts that it offers."""

import datetime as dt
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import TypeVar

from planner.core.errors import InputError
from planner.core.shift import EVERY_DAY, Break, Shift, format_clock
from planner.core.units import DAY, HOUR
from planner.read import shift_fields as cells

FIELDS = {
    "name": ("shift", "shift name", "shift type", "shift code"),
    "start": ("start time", "starts", "earliest start", "earliest", "from", "begin"),
    "latest_start": ("latest start", "latest", "last start", "latest start time"),
    "step": ("start step", "start every"),
    "length": (
        "duration",
        "hours",
        "shift length",
        "shift hours",
        "shift duration",
        "duration hours",
        "duration minutes",
    ),
    "min_length": ("min duration", "min hours", "minimum length", "minimum duration", "shortest"),
    "max_length": ("max duration", "max hours", "maximum length", "maximum duration", "longest"),
    "end": ("end time", "ends", "finish", "to", "until"),
    "cost": ("shift cost", "cost per shift", "price"),
    "rate": ("hourly rate", "hourly cost", "cost per hour", "rate per hour", "hourly pay"),
    "days": ("day", "weekdays", "days of week", "days of the week"),
    "date": ("shift date", "start date"),
    "breaks": ("break", "unpaid break", "unpaid breaks", "lunch"),
    "break_length": ("break duration", "break minutes", "break mins", "lunch length", "lunch duration"),
    "break_from": ("break start", "break start time", "break at", "break time", "lunch start", "lunch time"),
    "break_to": ("break end", "break end time", "break until", "lunch end"),
    "min_people": ("min people", "min", "minimum", "least", "least people", "min staff", "min agents"),
    "max_people": ("max people", "max", "maximum", "most", "most people", "max staff", "max agents"),
    "part_time": ("part time", "part-time", "parttime"),
    "pool": ("team", "site"),
}
# Where the table does not say, a shift shorter than this is part time.
FULL_TIME = 7 * HOUR
_LENGTH_STEP = HOUR // 2
# A range that is up to this much longer than the length may be the shift itself, with its breaks.
_LONGEST_BREAKS = 90 * 60

_Value = TypeVar("_Value")


@dataclass(frozen=True)
class ShiftRow:
    """`cells` are by field, less any date, which is in `dates`. `weekdays` are those ticked in columns."""

    where: str
    cells: Mapping[str, str]
    dates: Mapping[str, dt.date] = field(default_factory=dict)
    weekdays: frozenset[int] = EVERY_DAY

    def get(self, field: str, parse: Callable[[str, str], _Value]) -> _Value | None:
        text = self.cells.get(field)
        return parse(text, f"{self.where}, {field}") if text else None

    def error(self, fact: str, advice: str) -> InputError:
        return InputError(f"{self.where}: {fact}", advice)


def shifts_in(row: ShiftRow, priced: bool) -> list[Shift]:
    """One for each length that the row offers."""
    start, latest = _start_window(row)
    lengths, date = _lengths(row, start, latest), _date(row)
    if len(lengths) > 1 and row.cells.get("cost"):
        raise row.error("one cost cannot fit a range of lengths.", "Give the cost of a paid hour, as rate.")
    if "end" in row.dates and (
        date is None or (row.dates["end"] - date).days != (latest + lengths[0]) // DAY
    ):
        raise row.error("its end is not within 24 hours after its start.", "Check the two dates.")
    hours = f"{lengths[0] / HOUR:g}-{lengths[-1] / HOUR:g}h"
    times = f"{format_clock(start)}{f' {hours}' if lengths[1:] else '-' + format_clock(start + lengths[0])}"
    shifts = []
    for length in lengths:
        part_time = bool(row.get("part_time", cells.parse_flag))
        shift = Shift(
            name=row.cells.get("name") or times,
            start=start,
            latest_start=latest,
            length=length,
            cost=0.0,
            step=row.get("step", cells.parse_short_length),
            days=cells.parse_days(row.cells.get("days", ""), f"{row.where}, days") & row.weekdays,
            breaks=_breaks(row, start, length),
            least=row.get("min_people", cells.parse_people) or 0,
            most=row.get("max_people", cells.parse_people),
            part_time=part_time if "part_time" in row.cells else length < FULL_TIME,
            pool=row.cells.get("pool") or None,
            date=date,
        )
        _check(shift, row)
        shifts.append(replace(shift, cost=_cost(row, shift.paid_hours) if priced else shift.paid_hours))
    return shifts


def _date(row: ShiftRow) -> dt.date | None:
    if len(dates := {date for field, date in row.dates.items() if field != "end"}) > 1:
        raise row.error("it has two different dates.", "Give a row for each.")
    return min(dates, default=None)


def _lengths(row: ShiftRow, start: int, latest: int) -> list[int]:
    ends = [row.cells.get(field, "") for field in ("min_length", "max_length")]
    if not any(ends):
        if len(ends := cells.ends_of(row.cells.get("length", ""))) == 1:
            return [_length(row, start, latest)]
    elif not all(ends) or row.cells.get("length"):
        raise row.error(
            "the range of lengths is unclear.", "Give min_length and max_length, or length alone."
        )
    least, most = (cells.parse_shift_length(end, f"{row.where}, length") for end in ends)
    if least > most:
        raise row.error("the longest length is below the shortest.", "Swap them.")
    if row.cells.get("end"):
        raise row.error("a shift with a range of lengths has no one end.", "Leave the end blank.")
    if all(":" in end for end in ends) and least == start and not row.cells.get("min_length"):
        raise row.error("the length looks like a start and an end.", "Write a range of lengths like 4h-8h.")
    return [*range(least, most, row.get("step", cells.parse_short_length) or _LENGTH_STEP), most]


def _start_window(row: ShiftRow) -> tuple[int, int]:
    if (window := row.get("start", cells.parse_window)) is None:
        raise row.error("the start is blank.", "Give a time of day, such as 09:00.")
    start, latest = window
    if (stated := row.get("latest_start", cells.parse_time)) is not None:
        if latest > start and latest % DAY != stated % DAY:
            raise row.error("the start is a range, and there is a latest start too.", "Give the start alone.")
        latest = start + (stated - start) % DAY
    # 22:00 to 01:00 runs past midnight; 09:00 to 08:00 is a slip.
    if latest >= DAY and latest - start > 12 * HOUR and start > 0:
        raise row.error(
            f"the latest start, {format_clock(latest)}, is before {format_clock(start)}.", "Swap them."
        )
    return start, latest


def _length(row: ShiftRow, start: int, latest: int) -> int:
    length = row.get("length", cells.parse_shift_length)
    if (end := row.get("end", cells.parse_time)) is None:
        if length is None:
            raise row.error("the length is blank.", "Give one, such as 8h.")
        if 0 <= latest - start - length <= min(_LONGEST_BREAKS, length / 4) and not row.cells.get(
            "latest_start"
        ):
            raise row.error(
                f"{row.cells['start']!r} may be a window of starts, or the shift's start and its end.",
                "Give the start alone, with any latest start in a latest_start column.",
            )
        return length
    span = (end - latest) % DAY or DAY
    if latest > start and length != span:
        raise row.error("a shift with a window of starts has no one end.", "Give its length alone.")
    if length is not None and length != span:
        raise row.error(
            f"{format_clock(start)} to {format_clock(end)} is not {length / HOUR:g} hours.",
            "The length includes the breaks: mend it, or give only the end.",
        )
    return length or span


def _breaks(row: ShiftRow, start: int, length: int) -> tuple[Break, ...]:
    text, size, opens, closes = (
        row.cells.get(f, "") for f in ("breaks", "break_length", "break_from", "break_to")
    )
    if text and size and not opens:
        # Beside its length, the break is a time.
        row.get("breaks", cells.parse_window)
        text, opens = "", text
    if text and size:
        raise row.error("the break's length is given twice.", "Keep one of breaks and break_length.")
    text = text or size
    if when := "-".join(filter(None, (opens, closes))):
        if not opens or not (text or closes or cells.ends_of(opens)[1:]):
            raise row.error(
                "the break is incomplete.", "Give its length in breaks, and its time in break_from."
            )
        text = f"{text} at {when}" if text else when
    breaks = cells.parse_breaks(text, length, f"{row.where}, breaks")
    return tuple(sorted(breaks, key=lambda rest: sum(rest.window(start, length)) + rest.length))


def _check(shift: Shift, row: ShiftRow) -> None:
    if shift.most is not None and shift.least > shift.most:
        raise row.error(
            f"min_people, {shift.least}, is above max_people, {shift.most}.", "Swap or mend them."
        )
    for start in (shift.start, shift.latest_start):
        if shift.break_windows(start) is None or shift.paid_hours <= 0:
            raise row.error(
                f"the breaks do not fit a shift from {format_clock(start)} to "
                f"{format_clock(start + shift.length)}.",
                "Each must lie wholly in its window and the shift, "
                "clear of the others. Write a time of day like 30m at 12:00, or time into the shift like "
                "30m at 3h-5h.",
            )


def _cost(row: ShiftRow, paid_hours: float) -> float:
    cost, rate = row.get("cost", cells.parse_amount), row.get("rate", cells.parse_amount)
    if cost is not None:
        if rate is not None and abs(cost - rate * paid_hours) > 0.01 * max(cost, 1):
            raise row.error(
                f"the cost, {cost:g}, is not the rate times {paid_hours:g} paid hours.",
                "Give only one of them.",
            )
        return cost
    if rate is None:
        raise row.error(
            "the cost is blank, though other shifts have one.", "Give the cost of one such shift."
        )
    return rate * paid_hours
