import datetime as dt
import io
import zipfile

import numpy as np
import pandas as pd
import pytest

from planner.core.errors import InputError
from planner.read import limits, read_demand

HEADER = "interval,class,volume,aht\n"
BODY = (
    "2027-01-04 09:00,Café,10,200\n2027-01-04 09:00,b,20,300\n"
    "2027-01-04 09:30,Café,11,210\n2027-01-04 09:30,b,21,310\n"
)
CLEAN = HEADER + BODY
NINE, HALF_PAST = dt.datetime(2027, 1, 4, 9), dt.datetime(2027, 1, 4, 9, 30)
CELLS = [
    ["interval", "class", "volume", "aht"],
    [NINE, "Café", 10, 200],
    [NINE, "b", 20, 300],
    [HALF_PAST, "Café", 11, 210],
    [HALF_PAST, "b", 21, 310],
]


def assert_is_the_sample(demand):
    (pool,) = demand.pools
    assert pool.timeline.labels() == ["2027-01-04T09:00:00", "2027-01-04T09:30:00"]
    assert (pool.name, pool.classes, pool.timeline.length) == (None, ("Café", "b"), 1800)
    assert pool.volume.tolist() == [[10, 20], [11, 21]]
    assert pool.aht.tolist() == [[200, 300], [210, 310]]
    assert not demand.warnings


TEXTS = {
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "sep line": "sep=^\n" + CLEAN.replace(",", "^"),
    "whole lines in quotes": '"' + CLEAN.replace("\n", '"\n"')[:-1],
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "spaces": CLEAN.replace(",", " , "),
    "quotes": '"' + CLEAN.replace(",", '", "').replace("\n", '"\n"')[:-1],
    "titles": "Forecast, week 1, final\nExported,2026-12-01,Rows,4\nQueue:,All\n\n" + CLEAN,
    "titles with commas": "A, b, c, d, e\n" * 9 + CLEAN.replace(",", ";"),
    "trailing separators": CLEAN.replace("\n", ",\n") + ",,,,\n",
    "trailing separators in data": HEADER + BODY.replace("\n", ",\n"),
    "empty rows and columns": "\n" + CLEAN.replace(",", ",,").replace("\n", "\n  \n"),
    "group row": "Details,,Values,\n" + CLEAN,
    "units row": HEADER + ",,calls,sec\n" + BODY,
    "repeated header": CLEAN.replace("300\n", "300\n" + HEADER),
    "total row": CLEAN + "Grand Total,,62,272\n",
    "total in the class column": CLEAN + ",Total,62,272\n",
    "total with no label": CLEAN + ",,62,\n",
    "subtotal": CLEAN.replace("300\n", "300\n2027-01-04 09:00 Total,,30,\n"),
    "footnotes": CLEAN + "\nSource: the dialler\nPrinted on:,2026-12-01\n",
    "code fence": f"```csv\n{CLEAN}```\n",
    "decomposed accent": CLEAN.replace("é", "e\u0301", 1),
    "padding": CLEAN.replace(",b,", ",b\0,", 1) + "\x1a",
}


@pytest.mark.parametrize("text", TEXTS.values(), ids=TEXTS)
def test_text_as_people_save_it(read, text):
    assert_is_the_sample(read(text))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(read, encoding):
    assert_is_the_sample(read(CLEAN.encode(encoding)))


def test_one_stray_byte_in_utf8(read):
    assert_is_the_sample(read(CLEAN.encode().replace("é".encode(), b"\xe9", 1)))


@pytest.mark.parametrize(
    ("name", "page"), [("Продажи", "cp1251"), ("Płatności", "cp1250"), ("销售", "gbk"), ("営業", "cp932")]
)
def test_another_code_page_is_asked_for(read, refusal, name, page):
    data = CLEAN.replace("Café", name).encode(page)
    assert f"{page} {name!r}" in refusal(data)
    assert read(data, encoding=page).classes == (name, "b")


def test_a_clean_file_needs_no_notes(read):
    assert read(CLEAN).notes == ()


def test_standard_input(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(CLEAN.encode("utf-16"))))
    assert_is_the_sample(read_demand("-"))


def test_a_demand_passes_through(read):
    demand = read(CLEAN)
    assert read_demand(demand) is demand


def test_the_content_decides_and_not_the_name(saved, workbook):
    assert_is_the_sample(read_demand(saved(CLEAN, "export.xls")))
    assert_is_the_sample(read_demand(saved(workbook(Data=CELLS).read_bytes(), "export.csv")))


def test_the_one_sheet_with_demand(read, workbook):
    book = workbook(Notes=[["Made by", "the planning team"]], Blank=[], Data=[["Title"], [], *CELLS])
    assert_is_the_sample(read(book))


def test_two_sheets_with_demand(read, refusal, workbook):
    book = workbook(Old=CELLS[:4], New=CELLS)
    assert "--sheet" in refusal(book)
    assert "'Old', 'New'" in refusal(book, sheet="newer")
    assert_is_the_sample(read(book, sheet="new"))


def test_merged_cells_hold_for_each_row(read, workbook):
    assert_is_the_sample(read(workbook(merge="A2:A3", Data=CELLS)))


def test_an_error_cell_is_not_a_blank(refusal, workbook):
    book = workbook(Data=[[], *CELLS, [NINE, "c", "#REF!", 200]])
    assert "row 7: the volume '#REF!'" in refusal(book)


def test_formulas_that_were_never_calculated(refusal, workbook):
    assert "formulas" in refusal(workbook(Data=[CELLS[0], *([*row[:2], "=1+1", 9] for row in CELLS[1:])]))


def ods(cells):
    def cell(value):
        if value == "#REF!":
            return '<table:table-cell office:string-value="" calcext:value-type="error"/>'
        if isinstance(value, dt.datetime):
            return f'<table:table-cell office:value-type="date" office:date-value="{value.isoformat()}"/>'
        if isinstance(value, int):
            return f'<table:table-cell office:value-type="float" office:value="{value}"/>'
        return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'

    rows = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in cells)
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr(
            "content.xml",
            '<office:document-content><office:body><office:spreadsheet><table:table table:name="Data">'
            f"{rows}</table:table></office:spreadsheet></office:body></office:document-content>",
        )
    return data.getvalue()


def test_ods(read):
    assert_is_the_sample(read(ods(CELLS)))


def test_an_error_cell_in_ods_is_warned_of(read):
    demand = read(ods([["time", "sales", "support"], ["08:00", 5, 6], ["08:30", "#REF!", 7]]), aht=60)
    assert any("#REF!" in warning for warning in demand.warnings)


FRAME = pd.DataFrame(CELLS[1:], columns=CELLS[0])
FRAMES = {
    "plain": FRAME,
    "text": FRAME.astype(str),
    "nullable": FRAME.convert_dtypes(),
    "categories": FRAME.astype("category"),
    "index": FRAME.set_index("interval"),
    "unnamed index": FRAME.set_index("interval").rename_axis(None),
    "index that is a column too": FRAME.set_index("interval", drop=False),
    "two levels": FRAME.set_index(["interval", "class"]),
    "periods": FRAME.assign(interval=FRAME["interval"].dt.to_period("30min")),
    "timedeltas": FRAME.assign(aht=pd.to_timedelta(FRAME["aht"], unit="s")),
    "pivoted": FRAME.pivot(index="interval", columns="class"),
    "lists beside": FRAME.assign(tags=[[1]] * 4),
}


@pytest.mark.parametrize("frame", FRAMES.values(), ids=FRAMES)
def test_frames(read, frame):
    before = frame.copy()
    assert_is_the_sample(read(frame))
    pd.testing.assert_frame_equal(frame, before)


def test_a_frame_keeps_every_digit_and_names_its_rows(read, refusal):
    volumes = [1.234, 1 / 3, 2.125, 1e-7]
    assert read(FRAME.assign(volume=volumes)).pools[0].volume.ravel().tolist() == volumes
    assert "row 3: the volume 'inf'" in refusal(FRAME.assign(volume=[1, 2, 3, np.inf]))


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("", "empty"),
        ("\n,,\n", "empty"),
        (HEADER, "no rows"),
        (BODY, "no header"),
        ("<html><table>", "web page"),
        (bytes(range(256)) * 4, "neither text nor a workbook"),
        (b"PK\x03\x04 cut short", "cannot be opened"),
        (CLEAN + "2027-01-04 10:00,b,10,5,300\n", "row 6: it has more cells"),
        (CLEAN + "\n" * 400 + "2027-01-04 10:00,b,10,5,300,5,1\n", "row 406: it has 7 cells"),
        (CLEAN + '2027-01-04 10:00,"b,10,300\n', "row 6: a quotation mark"),
        ("sep=,\nTitle\n\n" + CLEAN + "\n2027-01-04 10:00,b,x,300\n", "row 10: the volume 'x'"),
    ],
)
def test_refusals(refusal, content, expected):
    assert expected in refusal(content)


def test_missing_file_and_folder(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        read_demand(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="folder"):
        read_demand(tmp_path)


@pytest.mark.parametrize("limit", ["MOST_BYTES", "MOST_ROWS", "MOST_COLUMNS", "MOST_FIGURES"])
def test_limits(refusal, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 3)
    assert "too large" in refusal(CLEAN)
