"""Workbooks: xlsx, xls, xlsb and ods."""

import io
import re
import zipfile
from collections.abc import Collection, Iterator
from functools import partial
from typing import Any
from xml.etree import ElementTree

import numpy as np

from planner.core.errors import InputError
from planner.read import limits
from planner.read.cells import HEAD_ROWS, Column, Sheet, cell_text
from planner.read.findings import Ints, Log

_ERROR_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]* t="e"[^>]*(?<!/)>(?:(?!</c>).)*?<v>(#[^<]*)</v>')


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def workbook_sheets(data: bytes, wanted: str | None, log: Log) -> list[Sheet]:
    """The sheet called `wanted` if there is one, otherwise all that are not hidden."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        errors = dict(_error_cells(data, log)) if data.startswith(b"PK") else {}
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        tables = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        names = [sheet.name for sheet in tables if wanted is not None and is_called(sheet.name, wanted)]
        names = names or [sheet.name for sheet in tables if sheet.visible == SheetVisibleEnum.Visible]
        return [_sheet(book.get_sheet_by_name(name), errors.get(name, [])) for name in names]
    except InputError:
        raise
    except (CalamineError, zipfile.BadZipFile, ElementTree.ParseError, KeyError, OSError, ValueError):
        raise log.error(
            "this workbook cannot be opened: it is damaged, has a password, or is no workbook.",
            "Save it again as xlsx or CSV.",
        ) from None


def is_called(title: str, wanted: str) -> bool:
    return title.strip().casefold() == wanted.strip().casefold()


def _sheet(sheet: Any, errors: list[tuple[int, int, str]]) -> Sheet:
    def rows(count: int | None) -> list[list[Any]]:
        cells: list[list[Any]] = sheet.to_python(skip_empty_area=False, nrows=count)
        for row, place, text in errors:
            if row < len(cells) and place < len(cells[row]):
                cells[row][place] = text
        for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
            _fill_down(cells[top : bottom + 1], left)
        return cells

    head = [[cell_text(cell) for cell in row] for row in rows(HEAD_ROWS)]
    return Sheet(head, partial(_load, rows), title=sheet.name)


def _fill_down(rows: list[list[Any]], place: int) -> None:
    """A merged label holds for each of its rows. A merged number would then be counted twice."""
    if rows and place < len(rows[0]) and not isinstance(rows[0][place], int | float):
        for row in rows[1:]:
            row[place] = rows[0][place]


def _load(rows: Any, first: int, keep: Collection[int]) -> tuple[Ints, dict[int, Column]]:
    cells = rows(None)
    body = cells[first:]
    columns = {place: Column.of([row[place] for row in body]) for place in keep if place < len(cells[0])}
    return np.arange(len(body)) + first + 1, columns


def _error_cells(data: bytes, log: Log) -> Iterator[tuple[str, list[tuple[int, int, str]]]]:
    """Each xlsx sheet's cells such as #REF!. Calamine gives them as blank, which would read as no volume."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    size = sum(entry.file_size for entry in archive.infolist())
    limits.check_size(log.source, size, limits.MOST_BYTES, "bytes once unpacked")
    if "content.xml" in archive.namelist() and b'value-type="error"' in archive.read("content.xml"):
        log.warn(
            "Some cells hold errors such as #REF!, which read as blank, so volume may be missing.",
            "Mend them, or save the workbook as xlsx to have them named.",
        )
    if "xl/workbook.xml" not in archive.namelist():
        return
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        target = next((targets.get(value, "") for key, value in sheet.items() if key.endswith("}id")), "")
        path = target[1:] if target.startswith("/") else f"xl/{target}"
        if path in archive.namelist() and b't="e"' in (xml := archive.read(path)):
            cells = _ERROR_CELL.findall(xml)
            yield sheet.get("name", ""), [(int(n) - 1, _place(a), text.decode()) for a, n, text in cells]


def _place(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1
