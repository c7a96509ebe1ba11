"""What calamine does not tell of an xlsx sheet, found in the sheet's own XML."""

import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from xml.etree import ElementTree

from planner.core.messages import Message
from planner.core.units import count_of
from planner.read.cells import UNSAVED
from planner.read.findings import quote

_ERROR = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]* t="e"[^>]*(?<!/)>(?:(?!</c>).)*?<v>(#[^<]*)</v>')
_FORMULA = re.compile(rb'<c r="([A-Z]+)(\d+)"([^>]*)><f(?:[^>]*/>|[^>]*>[^<]*</f>)(?:<v>([^<]*)</v>)?')
_FILLED = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]*(?<!/)>(?!</c>)')
_HIDDEN = re.compile(rb'<row r="(\d+)"[^>]* hidden="(?:1|true)"[^>]*(?<!/)>(?!</row>)')
# A sheet is held as a full rectangle from A1, so one far cell can cost gigabytes.
_MOST_SPARSE_CELLS, _EMPTY_TO_FILLED = 2_000_000, 50


@dataclass(frozen=True)
class SheetFacts:
    """`marks` are the row, column and text of cells that calamine gives as blank or as a false 0."""

    marks: tuple[tuple[int, int, str], ...] = ()
    notes: tuple[str, ...] = ()
    fault: str = ""


def sheet_facts(archive: zipfile.ZipFile, titles: list[str]) -> Iterator[tuple[str, SheetFacts]]:
    if "xl/workbook.xml" not in archive.namelist():
        return
    book = archive.read("xl/workbook.xml")
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    for sheet in ElementTree.fromstring(book).iterfind(".//{*}sheet"):
        target = next((targets.get(value, "") for key, value in sheet.items() if key.endswith("}id")), "")
        path, title = target[1:] if target.startswith("/") else f"xl/{target}", sheet.get("name", "")
        if title in titles and path in archive.namelist():
            xml = archive.read(path)
            marks = _marks(xml, to_recalculate=b'fullCalcOnLoad="1"' in book)
            yield title, SheetFacts(marks, _hidden_rows(xml), _far_cell(xml, title))


def _marks(xml: bytes, to_recalculate: bool) -> tuple[tuple[int, int, str], ...]:
    errors = _ERROR.findall(xml) if b't="e"' in xml else []
    formulas = _FORMULA.findall(xml) if b"><f" in xml else []
    # Programs that write formulas leave out the value, or put 0 in each and ask for a recalculation.
    none_saved = to_recalculate and all(value in (b"", b"0") for *_, value in formulas)
    unsaved = [
        (letters, row, UNSAVED.encode())
        for letters, row, attributes, value in formulas
        if (none_saved or not value) and not re.search(rb't="(?:str|inlineStr)"', attributes)
    ]
    return tuple((int(row) - 1, _place(letters), text.decode()) for letters, row, text in errors + unsaved)


def _hidden_rows(xml: bytes) -> tuple[str, ...]:
    if not (rows := _HIDDEN.findall(xml) if b" hidden=" in xml else []):
        return ()
    fact = (
        f"The sheet has {count_of(len(rows), 'hidden row')}, from row {int(rows[0])}. Hidden rows are read."
    )
    return (Message(fact, "Delete any that should not count."),)


def _far_cell(xml: bytes, title: str) -> str:
    last = re.match(rb'<row r="(\d+)"', xml[xml.rfind(b'<row r="') :])
    most = max(_MOST_SPARSE_CELLS, _EMPTY_TO_FILLED * xml.count(b"</c>"))
    if not last or int(last[1]) * (16_384 if re.search(rb'<c r="[A-Z]{2}', xml) else 26) <= most:
        return ""
    # The last row in each column.
    columns = {found[1]: int(found[2]) for found in _FILLED.finditer(xml)}
    if not columns or max(columns.values()) * (max(map(_place, columns)) + 1) <= most:
        return ""
    far = max(columns, key=lambda letters: (_place(letters) + 1) * columns[letters])
    return Message(
        f"sheet {quote(title)} has a value in cell {far.decode()}{columns[far]}, far from the rest.",
        "Delete that cell, or copy the table to a new sheet.",
    )


def _place(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1
