"""Small tables, such as shifts, as rows of text."""

import dataclasses
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from planner.core.messages import option
from planner.read.cells import Column, squash, unguard
from planner.read.columns.body import Body, load_body
from planner.read.columns.fields import undecided
from planner.read.columns.header import Fields, Header, choose_table
from planner.read.columns.labels import without_brackets
from planner.read.columns.layout import FIELDS, STAFFING_FIELDS
from planner.read.columns.split_times import PARTS
from planner.read.containers.opening import fetch, sheets_of, source_name
from planner.read.findings import Log
from planner.read.numbers import decimal_marks, parse_number
from planner.read.options import LIST_FIELDS, ReadOptions, Source
from planner.read.subtotals import is_total

# A number, perhaps with a currency before it or a unit after it.
_AMOUNT = re.compile(r"(?:(?:R?\$|[€£¥])\s*)?([-+]?\d(?:[\d.,'’\s]*\d)?)\s*(?:[a-zA-Z]{1,7}|[%€£$])?")


class Row(NamedTuple):
    """A data row: its number in the user's file, and the text of each field that has a column."""

    line: int
    cells: dict[str, str]


@dataclass(frozen=True)
class TextTable:
    """`headers` gives each field's header as it was written, with any unit.

    `others` has the cells, a row each, of every column that matched no field.
    """

    source: str
    rows: tuple[Row, ...]
    headers: Mapping[str, str]
    notes: tuple[str, ...] = ()
    others: Mapping[str, tuple[str, ...]] = dataclasses.field(default_factory=dict)
    warnings: tuple[str, ...] = ()


def read_table(
    source: Source,
    fields: Mapping[str, Sequence[str]],
    required: Collection[str],
    options: ReadOptions | None = None,
    sheet_option: str = "sheet",
) -> TextTable:
    """Read a small table. `fields` maps each field to the other headers that it goes by.

    Cells come as text: spreadsheet times as HH:MM:SS, and numbers with a decimal point and no grouping.
    `sheet_option` is the field of `options` that names this table's sheet.

    Raises:
        InputError: The table cannot be opened, lacks a `required` field, or has two columns for one field.
    """
    options = options or ReadOptions()
    log = Log(source_name(source, "the table"))
    known = {squash(name): field for field, names in fields.items() for name in names}
    known |= {squash(field): field for field in fields}
    decide = partial(_layout, known=known, required=required, options=options)
    sheets = sheets_of(fetch(source, options, log), options, log, sheet_option)
    layout = choose_table(sheets, partial(_field_of, known=known), decide, options, log, sheet_option)
    header = layout.header
    spare = [place for place in header.filled() if place not in layout.keys.values()]
    body = load_body(header, layout.keys.values() or spare, log, also=spare)
    body = body.without(body.columns[next(iter(layout.keys.values() or spare))].where(is_total), "totals")
    columns = {field: body.columns[place] for field, place in layout.keys.items()}
    texts = _with_decimal_points(columns, layout.header.sheet.separator, options, body)
    rows = (
        Row(line, {field: unguard(texts[field][column.codes[row]]) for field, column in columns.items()})
        for row, line in enumerate(body.rows.lines.tolist())
    )
    headers = {field: column.header for field, column in columns.items()}
    others: dict[str, tuple[str, ...]] = {}
    for place in spare:
        column = body.columns[place]
        name = column.header if column.header not in others else f"{column.header} (column {place + 1})"
        others[name] = tuple(unguard(column.texts[code]) for code in column.codes)
    return TextTable(log.source, tuple(rows), headers, tuple(log.notes), others, tuple(log.warnings))


def _field_of(name: str, known: Mapping[str, str]) -> str:
    return known.get(squash(name)) or known.get(squash(without_brackets(name)), "")


def _layout(
    header: Header, log: Log, known: Mapping[str, str], required: Collection[str], options: ReadOptions
) -> Fields:
    fields = list(dict.fromkeys(known.values()))
    places = {}
    for field, name in options.columns.items():
        if field in fields and (field not in FIELDS or header.places_of(name)):
            places[field] = header.place_of(field, name, log)
        elif field not in (*fields, *FIELDS, *STAFFING_FIELDS, *LIST_FIELDS, *PARTS) and "." not in field:
            raise log.error(
                f"{option('column', field)}: there is no such field. The fields are {', '.join(fields)}."
            )
    for field in (field for field in fields if field not in places):
        found = [
            p
            for p in header.filled()
            if _field_of(header.names[p], known) == field and p not in places.values()
        ]
        found = [place for place in found if squash(header.names[place]) == squash(field)] or found
        if len(found) > 1:
            raise undecided(field, found, header, log)
        if found:
            places[field] = found[0]
    if missing := [field for field in required if field not in places]:
        raise log.error(
            f"no column gives the {missing[0]}. The columns are {header.listing()}.",
            f"Add it, or name it with {option('column', missing[0] + '=HEADER')}.",
        )
    return Fields(header, places, guessed=len(places) < 2 and not required)


def _with_decimal_points(
    columns: Mapping[str, Column], separator: str, options: ReadOptions, body: Body
) -> dict[str, list[str]]:
    """Each field's distinct texts, with the numbers rewritten."""
    numbers = {field: _amounts(column) for field, column in columns.items()}
    marks = decimal_marks(list(numbers.values()), separator, options, body.rows)
    return {
        field: [
            _rewritten(text, number, mark)
            for text, number in zip(columns[field].texts, numbers[field].texts, strict=True)
        ]
        for field, mark in zip(columns, marks, strict=True)
    }


def _amounts(column: Column) -> Column:
    """The number within each cell that was typed as text, or "" for a cell with none."""
    found = (
        isinstance(value, str) and _AMOUNT.fullmatch(text)
        for value, text in zip(column.values, column.texts, strict=True)
    )
    numbers = [match[1] if match else "" for match in found]
    # A column with such as 1,2,3 holds lists, and then 6,7 is one too.
    if any(re.fullmatch(r"\d(?:, ?\d){2,}", number) for number in numbers):
        numbers = [""] * len(numbers)
    return replace(column, values=np.array(numbers, dtype=object))


def _rewritten(text: str, number: str, mark: str) -> str:
    if not number or number.isdecimal():
        return text
    for own in (mark, "," if mark == "." else "."):
        if not np.isnan(parse_number(number, own)):
            return text.replace(number, re.sub(rf"[^-+\d{own}]", "", number).replace(",", "."))
    return text
