"""Enough of a table's numbers to tell its columns apart, before any is known to be the volume."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import numpy as np

from planner.core.errors import InputError
from planner.read.cells import Column
from planner.read.columns.body import data_rows, load_body
from planner.read.columns.fields import TIME_FIELDS
from planner.read.columns.header import Header
from planner.read.columns.row_times import read_starts
from planner.read.findings import Log, Rows
from planner.read.numbers import decimal_marks, distinct_numbers
from planner.read.options import ReadOptions
from queueing.arrays import Floats, Ints

# So many rows are taken from the top, where neighbours can be compared, and as many from all over.
_ROWS = 1500


@dataclass(frozen=True, eq=False)
class Sample:
    """Each column's numbers, with 0 for any other cell, and the rows' wall clock if it can be read."""

    figures: dict[int, Floats]
    local: Ints | None


def take_sample(
    header: Header, keys: Mapping[str, int], places: Collection[int], options: ReadOptions, source: str
) -> Sample:
    # Faults in rows are left for the reading proper to name.
    quiet = Log(source, rejected={})
    spare = header.filled() if len(header.names) <= 2 * len(places) + len(keys) + 2 else ()
    body = data_rows(load_body(header, {*keys.values(), *places}, quiet, also=spare), keys, places)
    count, columns = len(body.rows), [body.columns[place] for place in places]
    marks = decimal_marks(columns, header.sheet.separator, options, body.rows)
    numbers = [_numbers(column, mark) for column, mark in zip(columns, marks, strict=True)]
    # With its peak, a column that is nearly always 0 or 1 shows what else it holds.
    spread = np.linspace(0, count - 1, _ROWS).astype(np.int64)
    chosen = np.unique([*range(min(count, _ROWS)), *spread, *(values.argmax() for values in numbers)])
    if "pool" in keys:
        chosen = chosen[np.argsort(body.columns[keys["pool"]].codes[chosen], kind="stable")]
    figures = {place: values[chosen] for place, values in zip(places, numbers, strict=True)}
    times = {field: body.columns[keys[field]].take(chosen) for field in TIME_FIELDS if field in keys}
    rows = replace(body.rows.take(chosen), pools=np.zeros(len(chosen), dtype=np.int64), pool_names=("",))
    return Sample(figures, _wall_clock(times, options, rows))


def _numbers(column: Column, mark: str) -> Floats:
    numbers = distinct_numbers(column, mark)
    return np.where(abs(numbers) < 1e15, numbers, 0.0)[column.codes]


def _wall_clock(times: Mapping[str, Column], options: ReadOptions, rows: Rows) -> Ints | None:
    if not {"interval", "date", "time", "end"} & times.keys():
        return None
    try:
        return read_starts(times, options, rows).local
    except InputError:
        return None
