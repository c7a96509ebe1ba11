"""A result as an Excel workbook: Summary, its tables, and Assumptions."""

import datetime as dt
import io
import math
import tempfile
import traceback
from collections.abc import Iterable
from pathlib import Path

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from planner.document.result import Result, Summary
from planner.report.sheets import Book, check_size
from planner.report.workbook_tables import workbook_tables

# With no clock in it, the same result always gives the same bytes.
_CREATED = dt.datetime(2000, 1, 1)
_LABEL_WIDTH, _TEXT_WIDTH = 26, 80
_LINE_HEIGHT, _TALLEST_ROW = 16, 409


def write_workbook(result: Result, path: Path) -> None:
    """Raises InputError if a table is too big for Excel, and OSError if the file cannot be written."""
    summary = result.summary()
    tables = workbook_tables(result, summary)
    for table in tables:
        check_size(table.title, table.frame, table.caption)
    packed = io.BytesIO()
    # Rows go to scratch files as they are written, which keeps memory flat.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        options = {"constant_memory": True, "tmpdir": scratch, "use_zip64": True}
        try:
            with xlsxwriter.Workbook(packed, options) as workbook:
                workbook.set_properties({"title": summary.title, "created": _CREATED})
                book = Book(workbook)
                _summary_sheet(book, summary, result)
                for table in tables:
                    book.add_table(table.title, table.frame, table.styles, table.caption)
                _assumptions_sheet(book, summary, result)
        except FileCreateError as error:
            # Let go of the half-made archive now. Collected later, it would complain on standard error.
            traceback.clear_frames(error.args[0].__traceback__)
            raise error.args[0] from None
    path.write_bytes(packed.getbuffer())


def _summary_sheet(book: Book, summary: Summary, result: Result) -> None:
    page = _Page(book, "Summary", summary.title)
    page.headline(summary.headline)
    page.pairs("Key figures", summary.facts)
    risks = [("At risk", risk) for risk in summary.risks] + [("Warning", text) for text in result.warnings]
    page.pairs("What to watch", risks)


def _assumptions_sheet(book: Book, summary: Summary, result: Result) -> None:
    page = _Page(book, "Assumptions", "Assumptions")
    page.pairs("Inputs and methods", summary.assumptions)
    page.pairs("How the input was read", [("Note", note) for note in result.notes])


class _Page:
    """A sheet of labelled lines, written from the top down."""

    def __init__(self, book: Book, name: str, title: str) -> None:
        self._book, self._sheet, self._row = book, book.add_sheet(name), 1
        self._sheet.hide_gridlines(2)
        self._sheet.set_column(0, 0, _LABEL_WIDTH)
        self._sheet.set_column(1, 1, _TEXT_WIDTH)
        self._sheet.set_row(0, 26)
        book.write(self._sheet, 0, 0, title, "title")

    def headline(self, text: str) -> None:
        self._fit(len(text) / _TEXT_WIDTH)
        self._sheet.merge_range(self._row, 0, self._row, 1, "", self._book.styles["headline"])
        self._book.write(self._sheet, self._row, 0, text, "headline")
        self._row += 1

    def _fit(self, *lines: float) -> None:
        """Excel does not fit a merged row to its text, and other programs do not fit any."""
        self._sheet.set_row(self._row, min(_LINE_HEIGHT * math.ceil(max(1, *lines)) + 3, _TALLEST_ROW))

    def pairs(self, heading: str, pairs: Iterable[tuple[str, str]]) -> None:
        if not (lines := list(pairs)):
            return
        self._book.write(self._sheet, self._row + 1, 0, heading, "heading")
        self._sheet.write_blank(self._row + 1, 1, None, self._book.styles["heading"])
        self._row += 2
        for label, text in lines:
            self._fit(len(label) / _LABEL_WIDTH, len(text) / _TEXT_WIDTH)
            self._book.write(self._sheet, self._row, 0, label, "label")
            self._book.write(self._sheet, self._row, 1, text, "prose")
            self._row += 1
