"""The shifts table: its columns, and the checks that its rows make sense."""

import difflib
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from typing import TypeVar

from planner.core.errors import InputError
from planner.core.names import name_key
from planner.core.shift import DAY, HOUR, Break, Shift, format_clock
from planner.read import ReadOptions, Source, read_table
from planner.read import shift_fields as cells

FIELDS = {
    "name": ("shift", "shift name", "shift type", "shift code"),
    "start": ("start time", "starts", "earliest start", "earliest", "from", "begin"),
    "latest_start": ("latest start", "latest", "last start", "latest start time"),
    "step": ("start step", "start every"),
    "length": ("duration", "hours", "shift length", "shift hours"),
    "end": ("end time", "ends", "finish", "to", "until"),
    "cost": ("shift cost", "cost per shift", "price"),
    "rate": ("hourly rate", "hourly cost", "cost per hour", "rate per hour", "hourly pay"),
    "days": ("day", "weekdays", "days of week", "days of the week"),
    "breaks": ("break", "unpaid break", "unpaid breaks", "break length", "lunch"),
    "break_from": ("break from", "break start", "break at"),
    "break_to": ("break to", "break end", "break until"),
    "min_people": ("min people", "min", "minimum", "least", "least people", "min staff", "min agents"),
    "max_people": ("max people", "max", "maximum", "most", "most people", "max staff", "max agents"),
    "part_time": ("part time", "part-time", "parttime"),
    "pool": ("team", "site"),
}
# Where the table does not say, a shift shorter than this is part time.
FULL_TIME = 7 * HOUR

_Value = TypeVar("_Value")


@dataclass(frozen=True)
class ShiftTable:
    """`marks_part_time` is false where lengths decided which shifts are part time."""

    source: str
    shifts: tuple[Shift, ...]
    marks_part_time: bool
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    def for_pool(self, pool: str | None) -> list[Shift]:
        return [shift for shift in self.shifts if shift.pool is None or _same(shift.pool, pool)]


@dataclass(frozen=True)
class _Line:
    where: str
    cells: dict[str, str]

    def get(self, field: str, parse: Callable[[str, str], _Value]) -> _Value | None:
        text = self.cells.get(field)
        return parse(text, f"{self.where}, {field}") if text else None

    def error(self, message: str) -> InputError:
        return InputError(f"{self.where}: {message}")


def read_shifts(source: Source, options: ReadOptions) -> ShiftTable:
    try:
        table = read_table(source, FIELDS, ("start",), options)
    except InputError:
        if options.sheet is None or not isinstance(source, str | PathLike) or source == "-":
            raise
        # The sheet that was named may be the requirement's.
        table = read_table(source, FIELDS, ("start",), replace(options, sheet=None))
    if not table.rows:
        raise InputError(f"{table.source} has no shifts. Add a row for each, such as: early,07:00,8h,150")
    present = set(table.headers)
    _refuse_misspelt(table.source, table.unused, present)
    if not present & {"length", "end"}:
        raise InputError(f"{table.source} has no length column. Add one, with values such as 8h.")
    lines = [
        _Line(f"{table.source}, row {row.line}", _with_units(row.cells, table.headers)) for row in table.rows
    ]
    priced = any(line.cells.get("cost") or line.cells.get("rate") for line in lines)
    shifts = [_shift(line, priced) for line in lines]
    _refuse_repeats(shifts, lines)
    notes, warnings = list(table.notes), []
    if not priced:
        notes.append(f"{table.source} gives no costs, so each shift costs its paid hours.")
    if table.unused:
        warnings.append(f"{table.source}: these columns play no part: {', '.join(map(repr, table.unused))}.")
    # A fixed order, so that sorting the table cannot change which of two equal schedules is found.
    shifts.sort(key=lambda shift: (shift.start, shift.name, sorted(shift.days)))
    return ShiftTable(table.source, tuple(shifts), "part_time" in present, tuple(notes), tuple(warnings))


def _with_units(row: Mapping[str, str], headers: Mapping[str, str]) -> dict[str, str]:
    """A row with what its headers add: the unit in `Break (min)`, and that `Cost (per hour)` is a rate."""
    texts = dict(row)
    for field in {"length", "breaks", "step"} & row.keys():
        unit = re.search(r"[(\[]\s*(h|hrs?|hours|m|mins?|minutes|s|secs?|seconds)\b", headers[field].lower())
        if unit and re.fullmatch(r"[\d.]+", row[field]):
            texts[field] += unit[1]
    if "rate" not in row and re.search(r"hour|\bhr?\b", headers.get("cost", "").lower()):
        texts["rate"] = texts.pop("cost")
    return texts


def _refuse_misspelt(source: str, unused: Sequence[str], present: Collection[str]) -> None:
    """A misspelt limit or cost, if merely left out, would give a wrong schedule that looks right."""
    known = {word: f for f, words in FIELDS.items() if f not in present for word in (f, *words)}
    for header in unused:
        plain = re.sub(r"[\W_]+", " ", header.lower()).strip()
        if close := difflib.get_close_matches(plain, known, n=1, cutoff=0.75):
            raise InputError(
                f"{source}: the column {header!r} is not known. Did you mean {known[close[0]]}? "
                "Rename it, or remove it."
            )


def _refuse_repeats(shifts: Sequence[Shift], lines: Sequence[_Line]) -> None:
    seen: dict[str, list[Shift]] = {}
    for shift, line in zip(shifts, lines, strict=True):
        namesakes = seen.setdefault(name_key(shift.name), [])
        for other in namesakes:
            if shift.days & other.days and (
                not shift.pool or not other.pool or _same(shift.pool, other.pool)
            ):
                raise line.error(
                    f"there is already a shift called {shift.name!r} on these days. Rename one of the two."
                )
        namesakes.append(shift)


def _same(pool: str, other: str | None) -> bool:
    return other is not None and name_key(pool) == name_key(other)


def _shift(line: _Line, priced: bool) -> Shift:
    start, latest = _start_window(line)
    length = _length(line, start, latest)
    part_time = bool(line.get("part_time", cells.parse_flag))
    shift = Shift(
        name=line.cells.get("name") or f"{format_clock(start)}-{format_clock(start + length)}",
        start=start,
        latest_start=latest,
        length=length,
        cost=0.0,
        step=line.get("step", cells.parse_short_length),
        days=cells.parse_days(line.cells.get("days", ""), f"{line.where}, days"),
        breaks=_breaks(line, start, length),
        least=line.get("min_people", cells.parse_people) or 0,
        most=line.get("max_people", cells.parse_people),
        part_time=part_time if "part_time" in line.cells else length < FULL_TIME,
        pool=line.cells.get("pool") or None,
    )
    _check(shift, line)
    return replace(shift, cost=_cost(line, shift.paid_hours) if priced else shift.paid_hours)


def _start_window(line: _Line) -> tuple[int, int]:
    if (window := line.get("start", cells.parse_window)) is None:
        raise line.error("the start is blank. Give a time of day, such as 09:00.")
    start, latest = window
    if (stated := line.get("latest_start", cells.parse_clock)) is not None:
        latest = start + (stated - start) % DAY
    # 22:00 to 01:00 runs past midnight; 09:00 to 08:00 is a slip.
    if latest >= DAY and latest - start > 12 * HOUR and start > 0:
        raise line.error(
            f"the latest start, {format_clock(latest)}, is before {format_clock(start)}. Swap them."
        )
    return start, latest


def _length(line: _Line, start: int, latest: int) -> int:
    length = line.get("length", cells.parse_shift_length)
    if (end := line.get("end", cells.parse_clock)) is None:
        if length is None:
            raise line.error("the length is blank. Give one, such as 8h.")
        if latest - start == length and not line.cells.get("latest_start"):
            raise line.error(
                f"{line.cells['start']!r} may be a window of starts, or the shift's start and its end. "
                "Give the start alone, with any latest start in a latest_start column."
            )
        return length
    span = (end - start) % DAY or DAY
    if length is None and latest > start:
        raise line.error("a shift with a window of starts has no one end. Give its length instead.")
    if length is not None and length not in (span, (end - latest) % DAY):
        raise line.error(
            f"{format_clock(start)} to {format_clock(end)} is not {length / HOUR:g} hours. "
            "The length includes the breaks: mend it, or give only the end."
        )
    return length or span


def _breaks(line: _Line, start: int, length: int) -> tuple[Break, ...]:
    text = line.cells.get("breaks", "")
    if when := "-".join(filter(None, (line.cells.get("break_from"), line.cells.get("break_to")))):
        if not line.cells.get("break_from") or not (text or line.cells.get("break_to")):
            raise line.error(
                "the break is incomplete. Give its length in breaks, and its time in break_from."
            )
        text = f"{text} at {when}" if text else when
    breaks = cells.parse_breaks(text, length, f"{line.where}, breaks")
    return tuple(sorted(breaks, key=lambda rest: sum(rest.window(start, length)) + rest.length))


def _check(shift: Shift, line: _Line) -> None:
    if shift.most is not None and shift.least > shift.most:
        raise line.error(f"min_people, {shift.least}, is above max_people, {shift.most}. Swap or mend them.")
    for start in (shift.start, shift.latest_start):
        if shift.break_windows(start) is None or shift.paid_hours <= 0:
            raise line.error(
                f"the breaks do not fit a shift from {format_clock(start)} to "
                f"{format_clock(start + shift.length)}. Each must lie wholly in its window and the shift, "
                "clear of the others. Write a time of day like 30m at 12:00, or time into the shift like "
                "30m at 3h-5h."
            )


def _cost(line: _Line, paid_hours: float) -> float:
    cost, rate = line.get("cost", cells.parse_amount), line.get("rate", cells.parse_amount)
    if cost is not None:
        if rate is not None and abs(cost - rate * paid_hours) > 0.01 * max(cost, 1):
            raise line.error(
                f"the cost, {cost:g}, is not the rate times {paid_hours:g} paid hours. Give only one of them."
            )
        return cost
    if rate is None:
        raise line.error("the cost is blank, though other shifts have one. Give the cost of one such shift.")
    return rate * paid_hours
