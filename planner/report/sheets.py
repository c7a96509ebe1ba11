"""Cells and tables on a worksheet. Text is only ever written as text, never as a formula, link or number."""

import datetime as dt
import math
import numbers
import re
import textwrap
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from xlsxwriter.utility import xl_col_to_name

from planner.core.errors import InputError

MOST_ROWS, MOST_COLUMNS, MOST_CHARACTERS = 1_048_576, 16_384, 32_767

_INK = "#1B2A3A"
_STYLES: dict[str, dict[str, Any]] = {
    "text": {"indent": 1},
    "flag": {"num_format": '"TRUE";"TRUE";"FALSE"', "align": "left", "indent": 1},
    "count": {"num_format": "#,##0"},
    "number": {"num_format": "#,##0.00"},
    "share": {"num_format": "0.0%"},
    "seconds": {"num_format": '#,##0.0 "s"'},
    "money": {"num_format": "#,##0.00"},
    "day": {"num_format": "ddd yyyy-mm-dd", "align": "left", "indent": 1},
    "date": {"num_format": "ddd yyyy-mm-dd hh:mm", "align": "left", "indent": 1},
    "date to the second": {"num_format": "ddd yyyy-mm-dd hh:mm:ss", "align": "left", "indent": 1},
    "time": {"num_format": "hh:mm", "align": "left", "indent": 1},
    "time to the second": {"num_format": "hh:mm:ss", "align": "left", "indent": 1},
    "header": {"bold": True, "font_color": "white", "bg_color": _INK, "indent": 1},
    "title": {"bold": True, "font_size": 16, "font_color": _INK},
    "headline": {"bold": True, "font_size": 12, "text_wrap": True, "valign": "top"},
    "heading": {"bold": True, "font_color": _INK, "bottom": 1},
    "label": {"font_color": "#55626F", "text_wrap": True, "valign": "top"},
    "prose": {"text_wrap": True, "valign": "top"},
    "caption": {"italic": True, "font_color": "#55626F"},
    "missed": {"bg_color": "#FCE4D6"},
}
_FIGURES = ("count", "number", "share", "seconds", "money")
# Indented to clear the filter's button.
_STYLES["figure header"] = _STYLES["header"] | {"align": "right", "indent": 2}
_WIDTHS = {"flag": 8, "day": 18, "date": 24, "date to the second": 27, "time": 9, "time to the second": 12}
_WIDEST = 60
_ROWS_AT_ONCE = 20_000


class Book:
    """An XlsxWriter workbook with its styles. Each sheet must be written from the top down."""

    def __init__(self, workbook: Any) -> None:
        self._workbook = workbook
        self.styles = {name: workbook.add_format(style) for name, style in _STYLES.items()}

    def add_sheet(self, title: str) -> Any:
        """A sheet that prints one page wide, under the nearest name that Excel allows and is free."""
        stem = textwrap.shorten(re.sub(r"[\[\]:*?/\\\x00-\x1f]", " ", title), 28, placeholder="")
        stem = stem.strip("' ") or "Table"
        taken = {"history", *(sheet.name.lower() for sheet in self._workbook.worksheets())}
        names = (stem if count == 1 else f"{stem} {count}" for count in range(1, len(taken) + 2))
        sheet = self._workbook.add_worksheet(next(name for name in names if name.lower() not in taken))
        sheet.set_paper(9)
        sheet.fit_to_pages(1, 0)
        sheet.ignore_errors({"number_stored_as_text": f"A1:XFD{MOST_ROWS}"})
        return sheet

    def write(self, sheet: Any, row: int, column: int, value: Any, style: str) -> None:
        """What is missing or has no finite value is left blank, as in the CSV."""
        look = self.styles[style]
        if isinstance(value, bool | np.bool_):
            sheet.write_boolean(row, column, bool(value), look)
        elif type(value) is float or isinstance(value, numbers.Real):
            if math.isfinite(value):
                sheet.write_number(row, column, value, look)
        elif value is None or value is pd.NaT or value is pd.NA:
            return
        elif isinstance(value, dt.date | dt.time):
            sheet.write_datetime(row, column, value, look)
        else:
            _write_text(sheet, row, column, str(value), look)

    def add_table(self, title: str, frame: pd.DataFrame, styles: Mapping[str, str], caption: str) -> None:
        """A sheet with frozen headers and a filter. Columns that `styles` leaves out are text."""
        sheet = self.add_sheet(title)
        chosen = [_style(column, styles.get(str(name), "text")) for name, column in frame.items()]
        for place, ((name, column), style) in enumerate(zip(frame.items(), chosen, strict=True)):
            sheet.set_column(place, place, _width(str(name), column, style))
            self.write(sheet, 0, place, str(name), "figure header" if style in _FIGURES else "header")
        for first in range(0, len(frame), _ROWS_AT_ONCE):
            columns = [column.tolist() for _, column in frame.iloc[first : first + _ROWS_AT_ONCE].items()]
            for row, values in enumerate(zip(*columns, strict=True), first + 1):
                for place, value in enumerate(values):
                    self.write(sheet, row, place, value, chosen[place])
        if caption:
            self.write(sheet, len(frame) + 2, 0, caption, "caption")
        self._lay_out(sheet, [str(name) for name in frame.columns], len(frame))

    def _lay_out(self, sheet: Any, names: list[str], rows: int) -> None:
        keys = names.index("interval") + 1 if "interval" in names[:4] else 1
        sheet.freeze_panes(1, keys)
        sheet.autofilter(0, 0, rows, max(len(names) - 1, 0))
        sheet.set_landscape()
        sheet.repeat_rows(0)
        if len(names) > 12:
            sheet.fit_to_pages(math.ceil(len(names) / 11), 0)
            sheet.repeat_columns(0, keys - 1)
        if "met" in names and rows:
            cell = f"${xl_col_to_name(names.index('met'))}2"
            rule = {"type": "formula", "criteria": f"=AND(ISLOGICAL({cell}),NOT({cell}))"}
            sheet.conditional_format(1, 0, rows, len(names) - 1, rule | {"format": self.styles["missed"]})


def check_size(title: str, frame: pd.DataFrame, caption: str) -> None:
    rows, columns = frame.shape
    room = MOST_ROWS - (3 if caption else 1)
    for count, most, noun in ((rows, room, "rows"), (columns, MOST_COLUMNS, "columns")):
        if count > most:
            raise InputError(
                f"Cannot write a workbook: its sheet {title!r} would have {count:,} {noun}, and Excel takes "
                f"{most:,}. Write a .csv file instead, which has no limit."
            )


def _write_text(sheet: Any, row: int, column: int, text: str, look: Any) -> None:
    if len(text) > MOST_CHARACTERS:
        raise InputError(
            f"Cannot write a workbook: the text beginning {text[:30]!r} has {len(text):,} characters, and an "
            f"Excel cell takes {MOST_CHARACTERS:,}. Shorten it, or write a .csv file instead."
        )
    # A file's name can hold bytes that are no text at all.
    text = text if text.isascii() else text.encode(errors="replace").decode()
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for its own rich-text markup, and copy it into the file unescaped.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], look)
    elif text:
        sheet.write_string(row, column, text, look)


def _style(column: "pd.Series[Any]", style: str) -> str:
    """Decimals and seconds are shown only in a column that has some."""
    if style in ("count", "number") and column.dtype.kind in "iuf":
        return "number" if (column[np.isfinite(column)] % 1).any() else "count"
    if style in ("date", "time") and any(start.second for start in column.dropna().unique()):
        return f"{style} to the second"
    return style


def _width(name: str, column: "pd.Series[Any]", style: str) -> float:
    if style in _FIGURES and column.dtype.kind in "iuf":
        content = len(f"{np.abs(column[np.isfinite(column)].to_numpy()).max(initial=0):,.0f}") + 6
    else:
        content = _WIDTHS.get(style) or max((len(str(value)) for value in column.unique()), default=0) + 4
    # The filter's button covers the end of a header.
    return min(max(len(name) + 5, content), _WIDEST)
