"""CSV and its relatives."""

import csv
import io
import re
from collections.abc import Collection
from functools import partial

import numpy as np
import pandas as pd

from planner.core.errors import InputError
from planner.read import limits
from planner.read.cells import HEAD_ROWS, Column, Sheet, cell_text
from planner.read.findings import Log
from queueing.arrays import Ints

_SEPARATORS = "\t;,|"
_SEP_LINE = re.compile(rb'"?sep=([\t -~])"?[,;\t ]*\n', re.IGNORECASE)
# A spreadsheet that opened a CSV as one column saves each whole line in quotes.
_QUOTED_LINES = re.compile(rb'(?:"(?:[^"\n]|"")*+"(?:\n|\Z))++\s*\Z')


def delimited_sheets(data: bytes, log: Log) -> list[Sheet]:
    """The UTF-8 text as split by each separator that it may have."""
    limits.check_size(log.source, data.count(b"\n") - 1, limits.MOST_ROWS, "rows")
    if stated := _SEP_LINE.match(data):
        return [_sheet(b"\n" + data[stated.end() :], stated[1].decode(), log)]
    if _QUOTED_LINES.match(data):
        data = re.sub(rb'(?m)^"|"$', b"", data).replace(b'""', b'"')
    start = data[:100_000]
    return [_sheet(data, mark, log) for mark in [s for s in _SEPARATORS if s.encode() in start] or [","]]


def _sheet(data: bytes, separator: str, log: Log) -> Sheet:
    stream = io.BytesIO(data)
    head: list[list[str]] = []
    offsets = [0]
    try:
        for row in csv.reader(map(bytes.decode, stream), delimiter=separator, skipinitialspace=True):
            limits.check_size(log.source, len(row), limits.MOST_COLUMNS, "columns")
            head.append([cell_text(cell) for cell in row])
            offsets.append(stream.tell())
            if len(head) == HEAD_ROWS:
                break
    except csv.Error:
        # A cell without end: loading meets it again, if this is the true separator, and names the row.
        pass
    # One column more than any first row has, to catch a later row that overflows.
    width = max(map(len, head), default=0) + 1
    return Sheet(head, partial(_load, data, offsets, separator, width, log), separator=separator)


def _load(
    data: bytes, offsets: list[int], separator: str, width: int, log: Log, first: int, keep: Collection[int]
) -> tuple[Ints, dict[int, Column]]:
    names = [str(place) for place in range(width)]
    # pandas would take a first row that is too long as holding an index, so a header of ours goes first.
    stream = io.BytesIO(separator.join(names).encode() + b"\n" + memoryview(data)[offsets[first] :])
    try:
        frame = pd.read_csv(
            stream,
            sep=separator,
            # One byte a cell is the cheapest way to skip a column and still have long rows refused.
            dtype={name: np.dtype(object if int(name) in keep else "S1") for name in names},
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except pd.errors.ParserError as error:
        raise _explained(str(error), first, log) from None
    columns = {place: Column.of(frame[str(place)].to_numpy()) for place in keep if place < width}
    return np.arange(len(frame)) + first + 1, columns


def _explained(message: str, first: int, log: Log) -> InputError:
    if long := re.search(r"in line (\d+), saw (\d+)", message):
        return log.error(
            f"it has {long[2]} cells, more than the header.",
            "Put quotes round any value that holds the separator.",
            row=first + int(long[1]) - 1,
        )
    if unclosed := re.search(r"EOF inside string starting at row (\d+)", message):
        return log.error("a quotation mark is never closed.", "Remove or close it.", first + int(unclosed[1]))
    return log.error("the text cannot be split into rows and columns.", "Save it again as CSV.")
