"""Cells and tables on a worksheet. Text is only ever written as text, never as a formula, link or number."""

import datetime as dt
import math
import numbers
import re
import textwrap
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from xlsxwriter.utility import xl_col_to_name

from planner.core.errors import InputError
from planner.document import Column, Table
from planner.document.values import NUMERIC
from planner.writers.palette import INK

MOST_ROWS, MOST_COLUMNS, MOST_CHARACTERS = 1_048_576, 16_384, 32_767

_VERDICTS = {"verdict met": "#00609A", "verdict missed": "#A84400", "verdict unsure": "#7A5600"}
_STYLES: dict[str, dict[str, Any]] = {
    "text": {"align": "left", "indent": 1},
    "flag": {"num_format": '"TRUE";"TRUE";"FALSE"', "align": "left", "indent": 1},
    "count": {"num_format": "#,##0"},
    "number": {"num_format": "#,##0.00"},
    "share": {"num_format": "0.0%"},
    "seconds": {"num_format": '#,##0.0 "s"'},
    "money": {"num_format": "#,##0.00"},
    "change": {"num_format": "+0.0%;-0.0%;0.0%"},
    "difference": {"num_format": "+#,##0.00;-#,##0.00;0"},
    "day": {"num_format": "ddd yyyy-mm-dd", "align": "left", "indent": 1},
    "date": {"num_format": "ddd yyyy-mm-dd hh:mm", "align": "left", "indent": 1},
    "date to the second": {"num_format": "ddd yyyy-mm-dd hh:mm:ss", "align": "left", "indent": 1},
    "time": {"num_format": "hh:mm", "align": "left", "indent": 1},
    "time to the second": {"num_format": "hh:mm:ss", "align": "left", "indent": 1},
    "header": {"bold": True, "font_color": "white", "bg_color": INK, "indent": 1},
    "title": {"bold": True, "font_size": 16, "font_color": INK},
    "headline": {"bold": True, "font_size": 12, "text_wrap": True, "valign": "top"},
    "heading": {"bold": True, "font_color": INK, "bottom": 1},
    "label": {"font_color": "#55626F", "text_wrap": True, "valign": "top"},
    "detail": {"font_color": "#55626F", "text_wrap": True, "valign": "top", "align": "left", "indent": 1},
    "prose": {"text_wrap": True, "valign": "top"},
    "caption": {"italic": True, "font_color": "#55626F"},
    "missed": {"bg_color": "#FCE4D6"},
}
# Indented to clear the filter's button.
_STYLES["figure header"] = _STYLES["header"] | {"align": "right", "indent": 2}
_STYLES["grid header"] = _STYLES["header"] | {"align": "right", "indent": 0}
_STYLES |= {f"key {kind}": _STYLES[kind] | {"bold": True, "valign": "top"} for kind in NUMERIC}
_STYLES["key number"] |= {"num_format": "#,##0.0#"}
_STYLES |= {state: {"bold": True, "font_color": colour} for state, colour in _VERDICTS.items()}
_WIDTHS = {"flag": 8, "day": 18, "date": 24, "date to the second": 27, "time": 9, "time to the second": 12}
_WIDEST, _GRID_WIDTH = 60, 6.5
_ROWS_AT_ONCE = 20_000
_DAY, _CLOCK = r"\d{4}-\d\d-\d\d", r"([01]\d|2[0-3]):[0-5]\d(:[0-5]\d)?"
_TIME_FORMS: tuple[tuple[str, str, Callable[[str], Any]], ...] = (
    (_CLOCK, "time", dt.time.fromisoformat),
    (_DAY, "day", dt.date.fromisoformat),
    (f"{_DAY}[T ]{_CLOCK}", "date", dt.datetime.fromisoformat),
)


class Book:
    """An XlsxWriter workbook with its styles. Each sheet must be written from the top down."""

    def __init__(self, workbook: Any) -> None:
        self.workbook = workbook
        self.styles = {name: workbook.add_format(style) for name, style in _STYLES.items()}

    def add_sheet(self, title: str) -> Any:
        """A sheet that prints one page wide, under the nearest name that Excel allows and is free."""
        stem = textwrap.shorten(re.sub(r"[\[\]:*?/\\\x00-\x1f]", " ", title), 28, placeholder="")
        stem = stem.strip("' ") or "Table"
        taken = {"history", *(sheet.name.lower() for sheet in self.workbook.worksheets())}
        names = (stem if count == 1 else f"{stem} {count}" for count in range(1, len(taken) + 2))
        sheet = self.workbook.add_worksheet(next(name for name in names if name.lower() not in taken))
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

    def add_table(self, table: Table) -> Any:
        """A sheet with frozen headers and a filter."""
        _check_size(table)
        sheet, columns = self.add_sheet(table.title), [own for one in table.columns for own in _typed(one)]
        columns.sort(key=lambda column: column.is_extra)
        for place, column in enumerate(columns):
            sheet.set_column(place, place, _GRID_WIDTH if table.heat and column.is_numeric else column.width)
            header = "grid header" if table.heat else "figure header"
            self.write(sheet, 0, place, column.label, header if column.is_numeric else "header")
        for first in range(0, len(table), _ROWS_AT_ONCE):
            part = [column.cells.iloc[first : first + _ROWS_AT_ONCE].tolist() for column in columns]
            for row, values in enumerate(zip(*part, strict=True), first):
                for place, value in enumerate(values):
                    self.write(sheet, row + 1, place, value, columns[place].styles[row])
        if table.caption:
            self.write(sheet, len(table) + 2, 0, table.caption, "caption")
        self._lay_out(sheet, table, len(columns))
        return sheet

    def _lay_out(self, sheet: Any, table: Table, across: int) -> None:
        sheet.freeze_panes(1, table.naming)
        sheet.set_landscape()
        sheet.repeat_rows(0)
        if across > (to_a_page := 30 if table.heat else 12):
            sheet.fit_to_pages(math.ceil(across / (to_a_page - 1)), 0)
            sheet.repeat_columns(0, table.naming - 1)
        if table.heat:
            rule = {"type": "2_color_scale", "min_color": "#EEF5FA", "max_color": "#56B4E9"}
            sheet.conditional_format(1, table.naming, len(table), across - 1, rule)
        else:
            sheet.autofilter(0, 0, len(table), across - 1)
        if table.verdict in (keys := [column.key for column in table.columns]):
            cell = f"${xl_col_to_name(keys.index(table.verdict))}2"
            rule = {"type": "formula", "criteria": f"=AND(ISLOGICAL({cell}),NOT({cell}))"}
            sheet.conditional_format(1, 0, len(table), across - 1, rule | {"format": self.styles["missed"]})


def _check_size(table: Table) -> None:
    room = MOST_ROWS - (3 if table.caption else 1)
    for count, most, noun in ((len(table), room, "rows"), (len(table.columns), MOST_COLUMNS, "columns")):
        if count > most:
            raise InputError(
                f"Cannot write a workbook: its sheet {table.title!r} would have {count:,} {noun}, and Excel "
                f"takes {most:,}.",
                "Write a .csv file instead, which has no limit.",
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


class _SheetColumn:
    """A column's cells as Excel's own types, with a style for each row."""

    def __init__(
        self, label: str, cells: "pd.Series[Any]", style: str | Sequence[str], is_extra: bool = False
    ) -> None:
        self.label, self.cells, self.is_extra = label, cells, is_extra
        self.is_numeric = not isinstance(style, str) or style in NUMERIC
        numbers = pd.to_numeric(cells, errors="coerce").to_numpy(float) if self.is_numeric else np.zeros(0)
        numbers = numbers[np.isfinite(numbers)]
        if style in ("count", "number"):
            style = "number" if (numbers % 1).any() else "count"
        elif style in ("date", "time") and any(start.second for start in cells.dropna().unique()):
            style = f"{style} to the second"
        self.styles = [style] * len(cells) if isinstance(style, str) else style
        if self.is_numeric:
            content = len(f"{np.abs(numbers).max(initial=0):,.0f}") + 6
        else:
            content = _WIDTHS.get(str(style)) or max(len(str(value)) for value in cells.unique()) + 4
        # The filter's button covers the end of a header.
        self.width = min(max(len(label) + 5, content), _WIDEST)


def _typed(column: Column) -> list[_SheetColumn]:
    cells = pd.Series(column.cells)
    if column.kind != "time":
        return [_SheetColumn(column.label, cells, column.kind)]
    if cells.dtype.kind == "M":
        return [_SheetColumn(column.label, cells, "date")]
    distinct = [str(label) for label in cells.dropna().unique()]
    for pattern, style, parse in _TIME_FORMS:
        if all(re.fullmatch(pattern, label) for label in distinct):
            times = cells.map({label: parse(str(label)) for label in cells.dropna().unique()})
            return [_SheetColumn(column.label, times, style)]
    typed = [_SheetColumn(column.label, cells, "text")]
    if all(re.fullmatch(rf"{_DAY}T{_CLOCK}[-+]\d\d:\d\d", label) for label in distinct):
        # Excel's dates have no offset, and without it the hour that clocks repeat could not be read back.
        name = "wall_clock" if column.key == "interval" else f"{column.label}_wall_clock"
        typed.append(_SheetColumn(name, pd.to_datetime(cells.str[:19]), "date", is_extra=True))
    return typed
