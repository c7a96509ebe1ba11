"""A document as an Excel workbook: Summary with its charts, a sheet for each table, and Assumptions."""

import datetime as dt
import io
import math
import tempfile
import traceback
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from planner.document import WORKBOOK, Chart, Column, Document, Figure, Series, Table
from planner.writers.palette import hex_of
from planner.writers.sheets import Book

# With no clock in it, the same result always gives the same bytes.
_CREATED = dt.datetime(2000, 1, 1)
_WIDTHS = (26, 14, 66)
_LINE_HEIGHT, _TALLEST_ROW = 15, 409
_CHART_SIZE, _CHART_ROWS = {"width": 750, "height": 320}, 17


def write_workbook(document: Document, path: Path) -> None:
    """Raises InputError if a table is too big for Excel, and OSError if the file cannot be written."""
    blocks, packed = list(document.blocks(WORKBOOK)), io.BytesIO()
    # Rows go to scratch files as they are written, which keeps memory flat.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        options = {"constant_memory": True, "tmpdir": scratch, "use_zip64": True}
        try:
            with xlsxwriter.Workbook(packed, options) as workbook:
                workbook.set_properties({"title": document.title, "created": _CREATED})
                _fill(Book(workbook), document, blocks)
        except FileCreateError as error:
            # Let go of the half-made archive now. Collected later, it would complain on standard error.
            traceback.clear_frames(error.args[0].__traceback__)
            raise error.args[0] from None
    path.write_bytes(packed.getbuffer())


def _fill(book: Book, document: Document, blocks: Sequence[Table | Chart]) -> None:
    summary = _Lines(book, "Summary", ", ".join(filter(None, [document.title, document.period])))
    summary.paragraph(document.headline, "headline")
    summary.paragraph(document.verdict.label, f"verdict {document.verdict.state}")
    summary.paragraph(document.lead, "label")
    summary.figures("Key figures", document.figures_on(WORKBOOK))
    watch = {"At risk": document.risks, "How sure": document.caveats, "Warning": document.other_warnings}
    summary.figures("What to watch", [Figure("", label, text) for label in watch for text in watch[label]])
    for table in (block for block in blocks if isinstance(block, Table)):
        book.add_table(table.shown(WORKBOOK))
    for chart in (block for block in blocks if isinstance(block, Chart)):
        summary.chart(chart)
    assumptions = _Lines(book, "Assumptions", "Assumptions")
    assumptions.figures("Inputs and methods", document.assumptions)
    assumptions.figures("How the input was read", [Figure("", "Note", note) for note in document.notes])


class _Lines:
    """A sheet of labelled lines, written from the top down."""

    def __init__(self, book: Book, name: str, title: str) -> None:
        self._book, self._sheet, self._row = book, book.add_sheet(name), 1
        self._sheet.hide_gridlines(2)
        for place, width in enumerate(_WIDTHS):
            self._sheet.set_column(place, place, width)
        self._sheet.set_row(0, 26)
        book.write(self._sheet, 0, 0, title, "title")

    def paragraph(self, text: str, style: str, first: int = 0, lines: float = 1) -> None:
        """Across the columns from `first`. No program fits a merged row to its text."""
        if text:
            self._fit(max(lines, len(text) / sum(_WIDTHS[first:]) * (1.25 if style == "headline" else 1)))
            self._sheet.merge_range(self._row, first, self._row, 2, "", self._book.styles[style])
            self._book.write(self._sheet, self._row, first, text, style)
            self._row += 1

    def figures(self, heading: str, figures: Sequence[Figure]) -> None:
        if figures:
            self._row += 1
            self.paragraph(heading, "heading")
        for figure in figures:
            self._book.write(self._sheet, self._row, 0, figure.label, "label")
            if not (figure.is_numeric and math.isfinite(figure.value)):
                self.paragraph(str(figure) or "-", "prose", 1, len(figure.label) / _WIDTHS[0])
                continue
            kind: str = "number" if figure.kind == "count" else figure.kind
            if kind in ("number", "money") and not figure.value % 1:
                kind = "count"
            self._fit(max(len(figure.label) / _WIDTHS[0], len(figure.detail) / _WIDTHS[2]))
            self._book.write(self._sheet, self._row, 1, figure.value, f"key {kind}")
            self._book.write(self._sheet, self._row, 2, figure.detail, "detail")
            self._row += 1

    def chart(self, chart: Chart) -> None:
        """Areas, lines or bars over labels, drawn from a hidden sheet of their values."""
        across = chart.x.labels is not None
        labels, values = (chart.x.labels, chart.y) if across else (chart.y.labels, chart.x)
        columns = [Column("", one.name or values.title, one.values, values.kind) for one in chart.series]
        data = self._book.add_table(Table("", "Chart data", [Column("", "Label", labels), *columns]))
        data.hide()
        drawn: dict[str, Any] = {}
        for place, one in enumerate(chart.series, 1):
            form = {"area": "column", "bars": "bar"}.get(one.mark, "line")
            if form not in drawn:
                drawn[form] = self._book.workbook.add_chart({"type": form, **_SUBTYPES.get(form, {})})
            cells = {
                "name": [data.name, 0, place],
                "categories": [data.name, 1, 0, len(one.values), 0],
                "values": [data.name, 1, place, len(one.values), place],
            }
            drawn[form].add_series(cells | _look(one))
        first, *others = drawn.values()
        for other in others:
            first.combine(other)
        grid = {"visible": True, "line": {"color": "#E8ECEF"}}
        numbers: dict[str, Any] = {"name": values.title, "major_gridlines": grid, "line": {"none": True}}
        if not any((np.asarray(one.values) < 0).any() for one in chart.series):
            numbers["min"] = 0
        every = math.ceil(len(labels or ()) / 7)
        names = {"interval_unit": every, "interval_tick": every, "num_font": {"rotation": -30, "size": 8}}
        first.set_x_axis(names if across else numbers)
        first.set_y_axis(numbers if across else {"reverse": True})
        first.set_title({"none": True})
        first.set_legend({"position": "top", "none": not any(one.name for one in chart.series)})
        first.set_chartarea({"border": {"none": True}})
        first.show_hidden_data()
        first.set_size(_CHART_SIZE)
        self._row += 1
        self.paragraph(chart.title, "heading")
        self._sheet.insert_chart(self._row, 0, first, {"description": chart.note, "y_offset": 4})
        self._row += _CHART_ROWS

    def _fit(self, lines: float) -> None:
        self._sheet.set_row(self._row, min(_LINE_HEIGHT * math.ceil(max(1, lines)) + 3, _TALLEST_ROW))


_SUBTYPES = {"column": {"subtype": "stacked"}}


def _look(series: Series) -> dict[str, Any]:
    colour = hex_of(series.colour)
    if series.mark == "area":
        return {"fill": {"color": colour}, "gap": 0}
    if series.mark == "bars":
        each = [] if isinstance(series.colour, str | int) else series.colour
        points = [{"fill": {"color": hex_of(own)}} for own in each]
        return {"fill": {"color": colour}, "points": points, "gap": 40, "data_labels": {"value": True}}
    if series.mark == "cross":
        marker = {"type": "circle", "size": 4, "fill": {"color": colour}, "border": {"color": colour}}
        return {"line": {"none": True}, "marker": marker}
    return {"line": {"color": colour, "width": 1.5}}
