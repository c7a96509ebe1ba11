"""Workbooks, read back with openpyxl, which shares no code with the writer."""

import datetime as dt
import errno
import tempfile
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlsxwriter.workbook

import planner
from planner import InputError
from planner.writers.workbook import write_workbook
from reports.results import DATA, MAKERS, SETTINGS, Other, demand, result, two_mornings


def book_of(outcome, folder):
    planner.write(outcome, folder / "plan.xlsx")
    return openpyxl.load_workbook(folder / "plan.xlsx")


def first_row(sheet):
    return {header.value: cell for header, cell in zip(sheet[1], sheet[2], strict=True)}


def test_intervals_are_the_csv_with_real_dates_numbers_and_formats(tmp_path):
    book, frame = book_of(result("plan"), tmp_path), result("plan").to_frame()
    sheet = book["Intervals"]
    assert book.sheetnames == [
        "Summary",
        "Intervals",
        "Service by class",
        "From server-hours to FTE",
        "Agents by day and time",
        "By day",
        "Chart data",
        "Assumptions",
    ]
    headers, *rows = sheet.values
    pd.testing.assert_frame_equal(pd.DataFrame(rows, columns=headers), frame, check_dtype=False)
    cells = first_row(sheet)
    assert cells["interval"].value == dt.datetime(2027, 3, 1, 7)
    assert {cells[name].number_format for name in ("occupancy", "shrinkage", "premium_service_level")} == {
        "0.0%"
    }
    assert cells["servers"].number_format == "#,##0"
    assert cells["met"].value is True
    assert (sheet.freeze_panes, sheet.auto_filter.ref) == ("B2", sheet.dimensions)
    assert book["Summary"]["A2"].value == result("plan").document().headline
    assert ("Shrinkage", "30%", None) in list(book["Assumptions"].values)


def test_the_summary_has_numbers_as_numbers_and_a_chart_of_the_servers(tmp_path):
    book, frame = book_of(result("plan"), tmp_path), result("plan").to_frame()
    figures = {label: value for label, value, _ in book["Summary"].values}
    assert figures["Server-hours"] == frame["servers"].sum() / 2
    assert figures["Cost"] == frame["scheduled"].sum() * 11
    assert figures["Occupancy"] == pytest.approx(frame["load"].sum() / frame["servers"].sum())
    (chart,) = book["Summary"]._charts
    sheet, cells = chart._charts[1].series[0].val.numRef.f.split("!")
    assert [cell.value for (cell,) in book[sheet.strip("'")][cells.replace("$", "")]] == frame[
        "servers"
    ].tolist()


def test_the_grid_and_the_daily_totals_are_the_intervals_rearranged(tmp_path):
    book, frame = book_of(result("plan"), tmp_path), result("plan").to_frame()
    starts = frame["interval"].dt
    grid = frame.pivot_table("servers", starts.normalize(), starts.strftime("%H:%M"))
    headers, *rows = list(book["Agents by day and time"].values)[:8]
    assert (headers, rows) == (("Day", *grid.columns), list(grid.itertuples(name=None)))
    days = [row[:3] for row in list(book["By day"].values)[1:8]]
    assert days == [
        (day, own["volume"].sum(), own["servers"].sum() / 2) for day, own in frame.groupby(starts.normalize())
    ]


CLOCKS_GO_BACK = [
    "2027-10-31T00:00+01:00",
    "2027-10-31T01:00+01:00",
    "2027-10-31T01:00Z",
    "2027-10-31T02:00Z",
]
STARTS = {
    "dates": ["2027-03-01 23:00", "2027-03-02 00:00", "2027-03-02 01:00", "2027-03-02 02:00"],
    "days": ["2027-03-01", "2027-03-02", "2027-03-03", "2027-03-04"],
    "offsets": CLOCKS_GO_BACK,
    "repeated hour": [start[:16] for start in CLOCKS_GO_BACK],
    "times": ["00:00", "00:20", "00:40", "01:00"],
    "seconds": ["09:00:00", "09:00:30", "09:01:00", "09:01:30"],
    "weekdays": ["Mon 09:00", "Mon 10:00", "Tue 09:00", "Tue 10:00"],
}


@pytest.mark.parametrize("kind", STARTS)
@pytest.mark.parametrize("pools", [(None,), ("007", "=1+1")])
def test_a_workbook_reads_back_as_staffing(kind, pools, tmp_path):
    volumes = np.array([10, 200, 60, 400]) * {"days": 24, "seconds": 0.01}.get(kind, 1)
    tables = [
        demand(STARTS[kind], {"a": volumes * size}, **({"pool": pool} if pool else {}))
        for size, pool in enumerate(pools, 1)
    ]
    plan = planner.plan(pd.concat(tables), SETTINGS)
    planner.write(plan, tmp_path / "plan.xlsx")
    again = planner.evaluate(pd.concat(tables), SETTINGS, tmp_path / "plan.xlsx")
    columns = [*["pool"] * (len(pools) > 1), "interval", "servers", "scheduled"]
    pd.testing.assert_frame_equal(again.to_frame()[columns], plan.to_frame()[columns])
    assert plan.to_frame()["servers"].nunique() > 2


def test_a_workbook_from_the_first_release_reads_back():
    path = DATA.parent / "tests" / "released" / "day-plan.xlsx"
    stored = pd.read_excel(path, "Intervals", engine="openpyxl")["servers"]
    assert (
        planner.evaluate(DATA / "day.csv", SETTINGS, path).to_frame()["servers"].tolist() == stored.tolist()
    )


def test_times_are_real_times_and_offsets_get_a_real_date_beside_them(tmp_path):
    undated = first_row(
        book_of(planner.plan(demand(STARTS["seconds"], {"a": 1}), SETTINGS), tmp_path)["Intervals"]
    )
    assert (undated["interval"].value, undated["interval"].number_format) == (dt.time(9), "hh:mm:ss")
    zoned = first_row(
        book_of(planner.plan(demand(CLOCKS_GO_BACK, {"a": 1}), SETTINGS), tmp_path)["Intervals"]
    )
    assert zoned["interval"].value == "2027-10-31T00:00:00+01:00"
    assert zoned["wall_clock"].value == dt.datetime(2027, 10, 31)


@pytest.mark.parametrize(
    "name", ["=1+1", "{=A1}", "https://example.com/a", "007", "09:00", "<r>a&b</r>", "TRUE"]
)
def test_names_stay_text(name, tmp_path):
    book = book_of(planner.plan(two_mornings(name).assign(pool=name), SETTINGS), tmp_path)
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert all(cell.data_type != "f" and cell.hyperlink is None for cell in cells)
    assert first_row(book["Intervals"])["pool"].value == name
    assert f"{name}_volume" in first_row(book["Intervals"])
    assert book["Service by class"]["A2"].value == name


def test_a_class_name_does_not_choose_a_format(tmp_path):
    cells = first_row(book_of(planner.plan(two_mornings("chance", "cost"), SETTINGS), tmp_path)["Intervals"])
    assert cells["chance_volume"].number_format == cells["cost_weight"].number_format == "#,##0"


def test_a_wait_without_limit_is_blank_as_in_the_csv(tmp_path):
    cells = first_row(book_of(planner.queue(100, 180, SETTINGS, servers=5), tmp_path)["Intervals"])
    assert (cells["all_mean_wait"].value, cells["overloaded"].value) == (None, True)


FURTHER = {
    "shifts": {"Intervals", "Starts", "By day"},
    "compare": {"Results", "Waits by class", "Servers by interval"},
    "whatif": {"Intervals", "Scenarios", "Service by scenario", "Headroom"},
    "simulate": {"Intervals", "Misses"},
    "verify": {"Intervals", "Servers added"},
    "other": {"Results", "Things"},
}


@pytest.mark.parametrize("name", [name for name in MAKERS if name != "year"])
def test_every_result_has_its_sheets_and_the_same_bytes_each_time(name, tmp_path):
    sheets = book_of(result(name), tmp_path).sheetnames
    assert (sheets[0], sheets[-1]) == ("Summary", "Assumptions")
    assert FURTHER.get(name, {"Intervals"}) <= set(sheets)
    planner.write(result(name), tmp_path / "again.xlsx")
    assert (tmp_path / "again.xlsx").read_bytes() == (tmp_path / "plan.xlsx").read_bytes()


def test_no_clock_is_stored(tmp_path):
    book = book_of(result("queue"), tmp_path)
    assert book.properties.created.year == book.properties.modified.year == 2000
    with zipfile.ZipFile(tmp_path / "plan.xlsx") as archive:
        assert {entry.date_time[0] for entry in archive.infolist()} == {1980}


def test_shift_starts_are_real_days_and_times(tmp_path):
    cells = first_row(book_of(result("shifts"), tmp_path)["Starts"])
    assert (cells["day"].value, cells["start"].value) == (dt.datetime(2027, 3, 1), dt.time(8))


@pytest.mark.parametrize(
    ("title", "sheet"),
    [("a/b: [c]?", "a b c"), ("summary", "summary 2"), ("word " * 9, "word " * 4 + "word")],
)
def test_a_title_becomes_a_name_that_excel_allows(title, sheet, tmp_path):
    assert book_of(Other(title=title), tmp_path).sheetnames[2] == sheet


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (pd.DataFrame({"size": np.zeros(1_048_576)}), "1,048,576 rows, and Excel takes 1,048,575"),
        (pd.DataFrame(np.zeros((1, 16_385))), "16,385 columns, and Excel takes 16,384"),
        (pd.DataFrame({"name": ["x" * 32_768]}), "32,768 characters"),
    ],
)
def test_what_excel_cannot_hold_is_refused_and_nothing_is_written(frame, message, tmp_path):
    with pytest.raises(InputError, match=message):
        planner.write(Other(frame), tmp_path / "plan.xlsx")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "failing", [(Path, "write_bytes"), (tempfile, "mkstemp"), (xlsxwriter.workbook, "ZipFile")]
)
def test_a_full_disk_is_an_os_error(failing, tmp_path, monkeypatch):
    def full(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(*failing, full)
    with pytest.raises(OSError, match="No space left"):
        write_workbook(Other().document(), tmp_path / "draft.tmp")
