"""Workbooks: xlsx, xls, xlsb and ods."""

import io
import zipfile
from collections.abc import Collection
from functools import partial
from typing import Any
from xml.etree import ElementTree

import numpy as np

from planner.core.errors import InputError
from planner.core.names import name_key
from planner.read import limits
from planner.read.cells import HEAD_ROWS, Column, Sheet, cell_text
from planner.read.containers.xlsx import SheetFacts, sheet_facts
from planner.read.findings import Log
from queueing.arrays import Ints


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def workbook_sheets(data: bytes, wanted: str | None, log: Log) -> list[Sheet]:
    """The sheet called `wanted` if there is one, otherwise all that are not hidden."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        if data.startswith(b"PK"):
            size = sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(data)).infolist())
            limits.check_size(log.source, size, limits.MOST_BYTES, "bytes once unpacked")
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        tables = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        names = [sheet.name for sheet in tables if wanted is not None and is_called(sheet.name, wanted)]
        names = names or [sheet.name for sheet in tables if sheet.visible == SheetVisibleEnum.Visible]
        facts = _facts(data, names, log)
        return [_sheet(book, name, facts.get(name, SheetFacts())) for name in names]
    except InputError:
        raise
    except (CalamineError, zipfile.BadZipFile, ElementTree.ParseError, KeyError, OSError, ValueError):
        raise log.error(
            "this workbook cannot be opened: it is damaged, has a password, or is no workbook.",
            "Save it again as xlsx or CSV.",
        ) from None


def is_called(title: str, wanted: str) -> bool:
    return name_key(title) == name_key(wanted)


def _sheet(book: Any, title: str, facts: SheetFacts) -> Sheet:
    if facts.fault:
        return Sheet([], partial(_load, lambda _: [[]]), title, fault=facts.fault)
    sheet = book.get_sheet_by_name(title)

    def rows(count: int | None) -> list[list[Any]]:
        cells: list[list[Any]] = sheet.to_python(skip_empty_area=False, nrows=count)
        if marks := [mark for mark in facts.marks if count is None or mark[0] < count]:
            # They may lie beyond the last cell that has a value.
            width = max(len(cells[0]) if cells else 0, *(place + 1 for _, place, _ in marks))
            cells += [[] for _ in range(max(marks)[0] + 1 - len(cells))]
            cells = [row + [""] * (width - len(row)) for row in cells]
        for row, place, text in marks:
            cells[row][place] = text
        for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
            _fill_down(cells[top : bottom + 1], left)
        return cells

    head = [[cell_text(cell) for cell in row] for row in rows(HEAD_ROWS)]
    return Sheet(head, partial(_load, rows), title, notes=facts.notes)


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


def _facts(data: bytes, titles: list[str], log: Log) -> dict[str, SheetFacts]:
    if not data.startswith(b"PK"):
        return {}
    archive = zipfile.ZipFile(io.BytesIO(data))
    if "content.xml" in archive.namelist() and b'value-type="error"' in archive.read("content.xml"):
        log.warn(
            "Some cells hold errors such as #REF!, which read as blank, so volume may be missing.",
            "Correct them, or save the workbook as xlsx to have them named.",
        )
    return dict(sheet_facts(archive, titles))
