"""Small tables modelled on real exports, each of which is easy to misread."""

import json
import tracemalloc
import warnings
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

import planner
from planner.cli.app import app
from planner.read import ReadOptions, read_staffing

FAULTS = Path(__file__).parent / "faults"


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)))


@pytest.mark.parametrize(
    ("name", "volumes"),
    [
        ("received_answered.csv", [100, 120]),
        ("share_column.csv", [100, 120]),
        ("statsforecast.csv", [100, 120]),
        ("actual_and_forecast.csv", [100, 120]),
        ("queued.csv", [100, 120]),
        ("prophet.csv", [60, 100]),
        ("negative_forecast.csv", [0, 6]),
        ("avaya.csv", [42, 54]),
        ("avaya_afternoon.csv", [42, 54]),
        ("date_parts.csv", [100, 120, 90, 110]),
        ("hidden_row.xlsx", [100, 101, 102, 103]),
        ("spill_other_sheet.xlsx", [100, 101, 102, 103]),
        ("stray_other_sheet.xlsx", [100, 101, 102, 103]),
    ],
)
def test_one_class(read, name, volumes):
    (pool,) = read(FAULTS / name, aht="3m").pools
    assert pool.volume.tolist() == [[volume] for volume in volumes]


@pytest.mark.parametrize(("name", "hour"), [("avaya.csv", "08"), ("avaya_afternoon.csv", "13")])
def test_avaya(read, name, hour):
    (pool,) = read(FAULTS / name).pools
    assert pool.timeline.labels() == [f"{hour}:00:00", f"{hour}:30:00"]
    assert pool.aht.ravel().tolist() == [210, 228]


def test_only_a_forecasting_tool_may_go_below_zero(read, refusal):
    assert "below zero" in read(FAULTS / "negative_forecast.csv", aht=60).warnings[0]
    assert "is negative" in refusal("ds,calls / 03:00,-0.4 / 04:00,6", aht=60)


@pytest.mark.parametrize(
    "text",
    [
        "year,month,day,hour,volume / 2027,2,1,9,1 / 2027,2,2,9,1 / 2027,2,2,10,1",
        "Dia;Mes;Año;Hora;Minuto;Llamadas / 1;feb;2027;9;0;1 / 2;feb;2027;9;0;1 / 2;febrero;2027;10;0;1",
        "Month,Day,Time,Calls / Feb 2027,1,09:00,1 / Feb 2027,2,09:00,1 / Feb 2027,2,10:00,1 / Total,,,3",
        "Period,Date,Time,Calls / Feb 2027,2027-02-01,09:00,1 / Feb 2027,2027-02-02,09:00,1 / "
        "Feb 2027,2027-02-02,10:00,1",
    ],
)
def test_dates_in_parts(read, text):
    labels = read(text, aht=60).pools[0].timeline.labels()
    assert labels == ["2027-02-01T09:00:00", "2027-02-02T09:00:00", "2027-02-02T10:00:00"]


@pytest.mark.parametrize(
    "rows",
    [
        "month,calls / Apr 2024,5 / May 2024,6",
        "mes,calls / abril de 2024,5 / mayo de 2024,6",
        "period,calls / 2024-04,5 / 2024-05,6",
        "month,calls / 04/2024,5 / 05/2024,6",
        "year,month,calls / 2024,Apr,5 / 2024,May,6",
    ],
)
def test_months(read, rows):
    assert read(rows, aht=60).pools[0].timeline.labels() == ["2024-04-01T00:00:00", "2024-05-01T00:00:00"]


def test_a_missing_midnight_is_a_gap():
    result = planner.check(FAULTS / "missing_midnight.csv")
    assert result.to_dict()["pools"][0]["gaps"] == 1
    assert not any("Clocks" in note for note in result.notes)


def test_rows_are_added_over_a_spare_column(read):
    demand = read(FAULTS / "spare_column.csv", aht=60, columns={"pool": "board", "add_over": "reason"})
    assert {pool.name: pool.volume.sum() for pool in demand.pools} == {"N": 8, "S": 5}


def test_a_no_break_space_is_a_space():
    assert run("plan", FAULTS / "no_break_space.csv", "--sla", "Tier 1=80/20").exit_code == 0


def test_a_requirement_in_ranges():
    need, shifts = FAULTS / "need_ranges.csv", FAULTS / "shifts_hourly.csv"
    assert read_staffing(need).pools[0].servers.tolist() == [2, 5, 5, 5, 5]
    assert planner.shifts(need, shifts).to_staffing().pools[0].servers.sum() == 22


def test_a_sheet_for_each_input():
    book = FAULTS / "two_sheets.xlsx"
    command = [
        "evaluate",
        book,
        "--sheet",
        "Weekday",
        "--staffing",
        book,
        "--sla",
        "80/20",
        "--format",
        "json",
    ]
    intervals = json.loads(run(*command).stdout)["pools"][0]["intervals"]
    assert [row["servers"] for row in intervals] == [14, 16]
    assert "--staffing-sheet Sunday names no sheet" in run(*command, "--staffing-sheet", "Sunday").output
    options = ReadOptions(sheet="Weekday", staffing_sheet="Saturday")
    assert "Saturday" not in read_staffing(book, ReadOptions(sheet="Weekday")).notes[0]
    assert not any("Sheet" in note for note in read_staffing(book, options).notes)


def test_formulas_without_values(refusal, read, workbook, tmp_path):
    import xlsxwriter

    assert "row 4: the formulas in column 'volume' have no saved" in refusal(FAULTS / "uncached_formula.xlsx")
    with xlsxwriter.Workbook(tmp_path / "zeros.xlsx") as book:
        sheet = book.add_worksheet()
        for row, cells in enumerate([["time", "a", "b"], ["09:00", 5, "=B2*2"], ["09:30", 6, "=B3*2"]]):
            sheet.write_row(row, 0, cells)
    assert "have no saved values" in refusal(tmp_path / "zeros.xlsx", aht=60)
    rows = [["time", "volume", "load"], ["09:00", 5, "=B2/10"], ["09:30", 6, "=B3/10"], ["Total", "=B2+B3"]]
    assert read(workbook(S=rows), aht=60).pools[0].volume.sum() == 11


@pytest.mark.parametrize(
    ("name", "cell"), [("stray_right.xlsx", "XFD20001"), ("stray_bottom.xlsx", "AE1048576")]
)
def test_a_far_cell_is_named(refusal, name, cell):
    assert f"sheet 'S' has a value in cell {cell}" in refusal(FAULTS / name)


def test_what_a_workbook_hides_is_pointed_out(read):
    assert "1 hidden row, from row 3" in read(FAULTS / "hidden_row.xlsx").notes[0]
    assert "'Notes' has a value in cell XFD1048576" in read(FAULTS / "stray_other_sheet.xlsx").warnings[0]


def test_classes_are_counted_first(refusal):
    wide = f"interval,{','.join(f'c{n}' for n in range(4000))} / 09:00{',1' * 4000} / 09:30{',1' * 4000}"
    assert "4,000 classes" in refusal(wide, aht=60)
    starts = pd.date_range("2027-01-04", periods=9900, freq="30min")
    long = pd.DataFrame({"interval": starts, "class": [f"c{n}" for n in range(9900)], "volume": 1})
    tracemalloc.start()
    message = refusal(long, aht=60)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert ("9,900 classes" in message, peak < 50e6) == (True, True)


def test_python_callers_are_warned_once_at_their_own_line():
    with warnings.catch_warnings(record=True, action="always") as caught:
        plan = planner.plan(
            FAULTS / "negative_forecast.csv", planner.Settings(sla="80/20"), read=ReadOptions(aht="3m")
        )
    assert [(one.category, one.filename) for one in caught] == [(planner.InputWarning, __file__)]
    assert str(caught[0].message) in plan.warnings


def test_the_command_line_warns_once():
    with warnings.catch_warnings(record=True, action="always") as caught:
        result = run("check", FAULTS / "negative_forecast.csv", "--aht", "3m")
    assert (result.output.count("below zero"), caught) == (1, [])
