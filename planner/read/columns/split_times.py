"""Times spread over several cells: `2027 | 2 | 15`, `9 | 30`, or a range as `8:00 | - | 8:30AM`."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

import numpy as np

from planner.read import vocabulary
from planner.read.cells import UNSAVED, Column, fold, is_number, squash
from planner.read.clock import kind_of
from planner.read.columns.header import Header
from planner.read.columns.labels import label_of
from planner.read.dates import parse_day
from planner.read.findings import Log, listed
from planner.read.options import ReadOptions
from queueing.arrays import Ints

PARTS = {
    "year": vocabulary.YEAR,
    "month": vocabulary.MONTH,
    "day": vocabulary.DAY_OF_MONTH,
    "hour": vocabulary.HOUR,
    "minute": vocabulary.MINUTE,
}


def with_times_joined(header: Header, options: ReadOptions, log: Log) -> Header:
    """The table with each such run of cells as one column, in the place of the first."""
    for place in range(1, len(header.names) - 1):
        dashes = header.samples[place] in (["-"], ["–"])
        if dashes and all(_mostly(header, side, "time") for side in (place - 1, place + 1)):
            header = _joined(header, [place - 1, place, place + 1], " ".join, header.names[place - 1])
    taken = {squash(name) for field, name in options.columns.items() if field not in PARTS}
    found = {squash(header.names[p]): p for p in header.filled() if header.samples[p]}
    parts = {part: found[key] for part, keys in PARTS.items() for key in keys & found.keys() - taken}
    parts |= {
        part: header.place_of(part, name, log) for part, name in options.columns.items() if part in PARTS
    }
    if "day" in parts and not header.holds_numbers(parts["day"]):
        del parts["day"]
    rest = [place for place in header.filled() if place not in parts.values()]
    monthly = "month" in parts and _mostly(header, parts["month"], "date")
    date = [
        parts[part] for part in ("year", "month", "day") if part in parts and not (monthly and part == "year")
    ]
    timed = any(_mostly(header, place, "time", "stamp") for place in rest if _is_named_time(header, place))
    whole = len(date) == 3 - monthly and "day" in parts
    by_month = {"year", "month"} == parts.keys() and not monthly and not timed
    runs: list[tuple[list[int], Callable[[Sequence[str]], str], str]] = []
    if (whole or by_month) and not any(_mostly(header, place, "date", "stamp") for place in rest):
        runs.append((date, _month_and_day if monthly else _date, "date"))
    if {"hour", "minute"} <= parts.keys() and not timed and header.holds_numbers(parts["hour"]):
        runs.append(([parts["hour"], parts["minute"]], _clock, "time"))
    for places, join, field in runs:
        log.note(f"The {field} was put together from {listed(header.names[place] for place in places)}.")
        header = _joined(header, places, join, field)
    return header


def _mostly(header: Header, place: int, *kinds: str) -> bool:
    sample = header.samples[place]
    return sum(kind_of(text) in kinds for text in sample) >= max(1, len(sample) / 2)


def _is_named_time(header: Header, place: int) -> bool:
    return label_of(header.names[place]).field in ("interval", "time", "date") or _mostly(
        header, place, "stamp"
    )


def _date(cells: Sequence[str]) -> str:
    year, month, day = (*(text.removesuffix(".0") for text in cells), "1")[:3]
    number = vocabulary.MONTHS.get(fold(month).rstrip("."))
    return f"{'20' + year if len(year) == 2 else year}-{month if number is None else number + 1}-{day}"


def _month_and_day(cells: Sequence[str]) -> str:
    first = parse_day(cells[0])
    return (
        f"{np.datetime64(first.day_first, 'D')}"[:8] + cells[1] if first and first.dated else " ".join(cells)
    )


def _clock(cells: Sequence[str]) -> str:
    hour, minute = (text.removesuffix(".0") for text in cells)
    return f"{hour}:{minute.zfill(2)}" if is_number(minute) else " ".join(cells)


def _joined(header: Header, places: list[int], join: Callable[[Sequence[str]], str], name: str) -> Header:
    def text(cells: Sequence[str]) -> str:
        if UNSAVED in cells:
            return UNSAVED
        # Such as `Total`, which fills the first cell only.
        return join(cells) if all(cells) else " ".join(filter(None, cells))

    def rewritten(row: list[str], cell: str) -> list[str]:
        return [cell if p == places[0] else "" if p in places else own for p, own in enumerate(row)]

    def load(first: int, keep: Collection[int]) -> tuple[Ints, dict[int, Column]]:
        lines, columns = header.sheet.load(first, {*keep, *places})
        parts = [columns.pop(place) for place in places]
        codes = np.zeros(len(lines), dtype=np.int64)
        for part in parts:
            codes = Column.of(codes * len(part.values) + part.codes).codes
        rows = np.unique(codes, return_index=True)[1]
        texts = Column.of([text([part.text(row) for part in parts]) for row in rows])
        return lines, columns | {places[0]: replace(texts, codes=texts.codes[codes])}

    padded = (row + [""] * (max(places) + 1 - len(row)) for row in header.sheet.head)
    head = [rewritten(row, text([row[place] for place in places])) for row in padded]
    return replace(
        header, sheet=replace(header.sheet, head=head, load=load), names=rewritten(header.names, name)
    )
