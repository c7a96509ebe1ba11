"""A table's data rows, without the empty rows, repeated headers, totals and footnotes among them."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from planner.core.messages import Message
from planner.read.cells import UNSAVED, Column, is_number
from planner.read.clock import kind_of
from planner.read.columns.header import Header, unsaved_formulas
from planner.read.findings import Log, Rows, quote
from planner.read.numbers import distinct_numbers
from planner.read.subtotals import mentions_total
from queueing.arrays import Bools, Ints


@dataclass(frozen=True, eq=False)
class Body:
    """Columns by their place in the header."""

    rows: Rows
    columns: Mapping[int, Column]

    def take(self, rows: Ints | Bools) -> "Body":
        return Body(
            self.rows.take(rows), {place: column.take(rows) for place, column in self.columns.items()}
        )

    def without(self, dropped: Bools, why: str = "") -> "Body":
        """The other rows. With `why`, a note says how many were left out."""
        if dropped.all():
            left_out = f" but those left out as {why}" if why else ""
            raise self.rows.log.error(f"there are no rows of data beneath the header{left_out}.", "Add one.")
        if why:
            self.rows.note_left_out(dropped, why)
        return self.take(~dropped) if dropped.any() else self

    def all_blank(self, places: Collection[int]) -> Bools:
        blanks = (self.columns[place].blank for place in places)
        return reduce(np.logical_and, blanks, np.ones(len(self.rows), dtype=bool))


def load_body(header: Header, used: Collection[int], log: Log, also: Collection[int] = ()) -> Body:
    """The `used` columns, those in `also` and any of text, in the rows where a used column has a value."""
    texts = [place for place in header.filled() if header.samples[place] and not header.holds_numbers(place)]
    kept = sorted({*used, *also, *texts})
    beyond = range(header.width, max(map(len, header.sheet.head)) + 1) if header.sheet.separator else ()
    lines, loaded = header.load({*kept, *beyond})
    rows = Rows(log, lines)
    for place in beyond:
        if place in loaded:
            _refuse_overflow(loaded.pop(place), header, rows)
    empty = Column(np.zeros(len(rows), dtype=np.int64), np.array([""], dtype=object))
    body = Body(rows, {p: replace(loaded.get(p, empty), header=header.shown(p)) for p in kept})
    if header.sheet.title:
        _refuse_unsaved(body, used)
    return body.without(body.all_blank(used))


def _refuse_unsaved(body: Body, used: Collection[int]) -> None:
    for column in (body.columns[place] for place in used):
        for row in np.flatnonzero((column.values == UNSAVED)[column.codes]).tolist():
            # A row of totals is left out in any case.
            if not any(mentions_total(other.text(row)) for other in body.columns.values()):
                raise body.rows.error(row, unsaved_formulas(f"column {quote(column.header)}"))


def _refuse_overflow(column: Column, header: Header, rows: Rows) -> None:
    """A number beyond the header means that a cell was split, and that those after it have moved."""
    rows.refuse(
        column.where(lambda text: text[:1].isdigit()),
        lambda row: Message(
            f"it has more cells than the header, ending in {quote(column.text(row))}.",
            f"Put quotes round any value that holds {quote(header.sheet.separator)}, such as a number, "
            "or name the extra column.",
        ),
    )


def data_rows(body: Body, keys: Mapping[str, int], figures: Collection[int]) -> Body:
    """The rows of a table by time. `keys` are its columns of times and names, `figures` those of numbers."""
    when = [keys[field] for field in ("interval", "date", "time") if field in keys]
    when = when or [keys[field] for field in ("end", "class") if field in keys][:1]
    if not when:
        return body
    if all(body.columns[place].holds_timestamps and not body.columns[place].blank.any() for place in when):
        return body
    for find, what in ((_headers, "repeated header"), (_totals, "totals"), (_footnotes, "notes")):
        body = body.without(find(body, when, figures), what)
    return _with_dates_filled(body, keys["date"]) if {"date", "time"} <= keys.keys() else body


def _headers(body: Body, when: list[int], figures: Collection[int]) -> Bools:
    pair = [body.columns[place] for place in (when[0], next(iter(figures)))]
    if pair[0].header not in pair[0].texts:
        return np.zeros(len(body.rows), dtype=bool)
    return pair[0].where(pair[0].header.__eq__) & pair[1].where(pair[1].header.__eq__)


def _totals(body: Body, when: list[int], figures: Collection[int]) -> Bools:
    totals = reduce(np.logical_or, (body.columns[place].where(mentions_total) for place in when))
    untimed = body.columns[when[-1]].blank
    if untimed.any():
        for place in body.columns.keys() - {*when, *figures}:
            totals |= untimed & body.columns[place].where(mentions_total)
        if untimed[-1] and not totals[-1] and not _is_named(body, body.columns.keys() - {*when, *figures}):
            totals[-1] = any(_ends_in_sum(body.columns[place], ~totals) for place in figures)
    return totals


def _is_named(body: Body, places: Collection[int]) -> bool:
    return any(body.columns[place].text(-1)[:1].isalpha() for place in places)


def _ends_in_sum(column: Column, counted: Bools) -> bool:
    readings = (distinct_numbers(column, mark)[column.codes][counted] for mark in ".,")
    return any(
        len(numbers) > 2 and np.isclose(np.nansum(numbers[:-1]), numbers[-1], rtol=1e-3)
        for numbers in readings
    )


def _footnotes(body: Body, when: list[int], figures: Collection[int]) -> Bools:
    """The last rows, as long as they have neither a time nor a figure."""
    notes = np.zeros(len(body.rows), dtype=bool)
    for row in range(len(notes) - 1, 0, -1):
        label = body.columns[when[0]].text(row)
        if kind_of(label) or is_number(label):
            break
        has_figure = any(body.columns[place].text(row)[:1].isdigit() for place in figures)
        # `Exported on:` and its date are a note too.
        if has_figure and not label.endswith(":"):
            break
        notes[row] = True
    return notes


def _with_dates_filled(body: Body, place: int) -> Body:
    """A date that is written only on its day's first row holds for the rows beneath."""
    dates = body.columns[place]
    if not dates.blank.any() or dates.blank[0]:
        return body
    body.rows.log.note(f"With no date, {body.rows.count(dates.blank)} took the date above.")
    above = np.maximum.accumulate(np.where(dates.blank, 0, np.arange(len(body.rows))))
    return replace(body, columns={**body.columns, place: dates.take(above)})
