"""Shift tables of several layouts, as rows of one: weekday flags, dates, and a 0/1 table of cover."""

import datetime as dt
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from difflib import get_close_matches
from itertools import pairwise

import numpy as np

from planner.core.messages import option
from planner.core.shift import format_clock
from planner.core.units import DAY, HOUR
from planner.read import shift_fields as cells
from planner.read.cells import fold, squash
from planner.read.clock import parse_clock, split_stamp, time_of_day
from planner.read.dates import EPOCH, Dates, Day, parse_day, settle_dates
from planner.read.findings import Log, Rows, quote
from planner.read.options import ReadOptions
from planner.read.shift_rows import FIELDS, ShiftRow
from planner.read.text_table import TextTable
from planner.read.vocabulary import WEEKDAYS

# Headers that only label a row. Any other column that is not understood might change the schedule.
_LABELS = re.compile(
    r"(shift ?)?(notes?|comments?|remarks?|desc(ription)?|colou?r|id|code|label|ref(erence)?|no|number|#|"
    r"index|title|abbreviation|manager|supervisor|owner|author|unnamed.*)"
)
_KNOWN = {squash(word): field for field, words in FIELDS.items() for word in (field, *words)}


def rows_of(table: TextTable, options: ReadOptions, log: Log) -> list[ShiftRow]:
    """A row for each shift that is offered. Every column is used, harmless or refused."""
    timed = "start" in table.headers and table.headers.keys() & {"length", "min_length", "end"}
    if not timed and (rows := _from_cover(table, log)):
        return rows
    others = [header for header, texts in table.others.items() if any(texts)]
    others += [header for field, header in table.headers.items() if field not in FIELDS]
    flags = {header: WEEKDAYS[key] for header in table.others if (key := squash(header)) in WEEKDAYS}
    _check_unknown([header for header in others if header not in flags], table, log)
    if not timed:
        field, example = ("length", "8h") if "start" in table.headers else ("start", "09:00")
        raise log.error(
            f"there is no {field} column.",
            f"Add one, with values such as {example}, or name it with {option('column', field + '=HEADER')}.",
        )
    rows = [
        ShiftRow(f"{log.source}, row {row.line}", _with_units(row.cells, table.headers)) for row in table.rows
    ]
    rows = _with_dates(rows, options, Rows(log, np.array([row.line for row in table.rows])))
    if flags:
        rows = [
            _with_flags(row, {h: (flags[h], table.others[h][k]) for h in flags}) for k, row in enumerate(rows)
        ]
    return rows


def _check_unknown(headers: Sequence[str], table: TextTable, log: Log) -> None:
    if labels := [header for header in headers if _LABELS.fullmatch(fold(header).replace("_", " ").strip())]:
        log.warn(f"{log.source}: these columns play no part: {', '.join(map(repr, labels))}.")
    if unknown := [header for header in headers if header not in labels]:
        missing = {word: field for word, field in _KNOWN.items() if field not in table.headers}
        close = get_close_matches(squash(unknown[0]), missing, n=1, cutoff=0.75)
        meant = f" Did you mean {missing[close[0]]}?" if close else ""
        ignoring = option("column", f"ignore={','.join(unknown)}")
        raise log.error(
            f"the column {unknown[0]!r} is not known.{meant} Leaving it out could change the schedule.",
            f"Rename it as one of the fields ({', '.join(FIELDS)}), or leave it out with {ignoring}.",
        )


def _with_units(row: Mapping[str, str], headers: Mapping[str, str]) -> dict[str, str]:
    """A row with what its headers add: the unit in `Break (min)`, and that `Cost (per hour)` is a rate."""
    texts = dict(row)
    for field in {"length", "min_length", "max_length", "breaks", "break_length", "step"} & row.keys():
        units = r"(?:[(\[]\s*|(?<=\w)[ _](?=\w+$))(h|hrs?|hours|m|mins?|minutes|s|secs?|seconds)\b"
        if (unit := re.search(units, headers[field].lower())) and re.fullmatch(r"[\d.]+", row[field]):
            texts[field] += unit[1]
    if "rate" not in row and re.search(r"hour|\bhr?\b", headers.get("cost", "").lower()):
        texts["rate"] = texts.pop("cost")
    return texts


def _with_flags(row: ShiftRow, flags: Mapping[str, tuple[int, str]]) -> ShiftRow:
    ticked = (
        day for header, (day, text) in flags.items() if cells.parse_flag(text, f"{row.where}, {header}")
    )
    return replace(row, weekdays=frozenset(ticked))


def _with_dates(rows: Sequence[ShiftRow], options: ReadOptions, places: Rows) -> list[ShiftRow]:
    """Dates may stand in a column of their own, among the days, or before the start and the end."""
    found: list[tuple[int, str, str, Day]] = []
    texts = [dict(row.cells) for row in rows]
    for k, own in enumerate(texts):
        for field in ("date", "days", "start", "end"):
            date, time = split_stamp(own.get(field, ""))
            if (day := parse_day(date)) and day.dated:
                found.append((k, field, date, day))
                own[field] = time.strip()
                if field in ("date", "days") and time_of_day(own.pop(field) or "0"):
                    raise rows[k].error(f"the {field} has a time of day.", "Give that in the start column.")
            elif field == "date" and own.get(field):
                raise rows[k].error(f"{quote(own[field])} is not a date.", "Write it like 2027-03-01.")
    dates: list[dict[str, dt.date]] = [{} for _ in rows]
    if found:
        at, fields, written, days = map(list, zip(*found, strict=True))
        column = Dates(np.arange(len(at)), written, days, np.array([day.weekday for day in days]), True)
        settled = settle_dates(column, options.day_first, places.take(np.array(at)))
        for k, field, number in zip(at, fields, settled.tolist(), strict=True):
            dates[k][field] = EPOCH + dt.timedelta(number)
    return [replace(row, cells=own, dates=on) for row, own, on in zip(rows, texts, dates, strict=True)]


def _from_cover(table: TextTable, log: Log) -> list[ShiftRow]:
    """The shifts of a table that marks who is on duty when, with times down or across; none if it is not."""
    columns = {header: [row.cells[field] for row in table.rows] for field, header in table.headers.items()}
    columns |= {header: list(texts) for header, texts in table.others.items() if any(texts) or _slot(header)}
    if sum(_slot(header) is not None for header in columns) >= 2:
        named = next((header for header in columns if not _slot(header) and squash(header) not in _KNOWN), "")
        if named and "name" not in table.headers:
            columns["name"] = columns.pop(named)
        marked = [
            (f"row {row.line}", {header: texts[k] for header, texts in columns.items()})
            for k, row in enumerate(table.rows)
        ]
    else:
        down = next((header for header, texts in columns.items() if _are_times(texts)), None)
        times = [] if down is None else columns.pop(down)
        weekly = any(squash(header) in WEEKDAYS for header in columns)
        if down is None or weekly or not all(_are_marks(texts, times) for texts in columns.values()):
            return []
        marked = [
            (f"column {header!r}", {"name": header, **dict(zip(times, texts, strict=True))})
            for header, texts in columns.items()
        ]
    if marked:
        log.note(f"{log.source} was read as a table of who is on duty when. A gap in a shift is a break.")
    return [_marked_row(f"{log.source}, {where}", own) for where, own in marked]


def _are_times(texts: Sequence[str]) -> bool:
    times = [text for text in texts if squash(text) not in _KNOWN]
    return len(set(times)) == len(times) > 1 and all(map(_slot, times))


def _are_marks(texts: Sequence[str], times: Sequence[str]) -> bool:
    return all(cells.is_flag(text) for text, time in zip(texts, times, strict=True) if _slot(time))


def _slot(text: str) -> tuple[int, int | None] | None:
    """The start of a time or a range of times, and the length of a range."""
    if (start := time_of_day(text)) is not None:
        return start, None
    clock = parse_clock(text)
    return (clock.seconds, clock.length) if clock and clock.length else None


def _marked_row(where: str, marks: Mapping[str, str]) -> ShiftRow:
    row = ShiftRow(
        where, {_KNOWN[key]: text for label, text in marks.items() if (key := squash(label)) in _KNOWN}
    )
    times = {label: slot for label in marks if (slot := _slot(label))}
    for label in marks:
        if label not in times and squash(label) not in _KNOWN and not _LABELS.fullmatch(fold(label)):
            raise row.error(
                f"{label!r} is not known.", f"Leave it out with {option('column', f'ignore={label}')}."
            )
    if row.cells.keys() & {"start", "latest_start", "end", "length", "breaks"}:
        raise row.error(
            "its times are given twice.", "Keep either the marks or the start, length and breaks."
        )
    worked = [
        span for label, span in zip(times, _spans(times, row), strict=True)
        if cells.parse_flag(marks[label], f"{where}, {label}")
    ]  # fmt: skip
    if not worked:
        raise row.error("no time is marked.", "Mark its hours with 1, or remove it.")
    worked.sort()
    # The shift begins after its longest time off, so that a night runs on past midnight.
    off = [((then - end) % DAY, end) for (_, end), (then, _) in pairwise([worked[-1], *worked])]
    longest = max(off, key=lambda gap: gap[0])
    breaks = [
        f"{format_clock(end)}-{format_clock(end + gap)}" for gap, end in off if gap and end != longest[1]
    ]
    own = {
        "start": format_clock(sum(longest)),
        "length": f"{DAY - longest[0]}s",
        "breaks": " + ".join(breaks),
    }
    return replace(row, cells={**row.cells, **own})


def _spans(times: Mapping[str, tuple[int, int | None]], row: ShiftRow) -> Iterator[tuple[int, int]]:
    steps = {(then - start) % DAY for (start, _), (then, _) in pairwise(times.values())}
    if next(iter(times)) in ("1", "1.0") and steps == {HOUR}:
        raise row.error(
            "times that run 1, 2, 3 may be hours, or numbered intervals.", "Write them like 01:00."
        )
    for start, length in times.values():
        if length is None and len(steps) > 1:
            raise row.error("the times are unevenly spaced.", "Write each as a range, like 08:00-09:00.")
        yield start % DAY, start % DAY + (length or min(steps))
