import datetime as dt

import pandas as pd
import pytest

from planner.core.errors import InputError
from planner.read import ReadOptions, read_table

FIELDS = {"name": ["shift"], "start": ["start time"], "length": ["hours"], "cost": [], "days": []}


def test_text_with_titles_units_and_decimal_commas(saved):
    text = (
        "Shifts 2027 /  / Shift;START_TIME;Hours;Cost (EUR);Days;Colour / "
        "early;8:00;7,5 h;1.234,50 €;1,2,3;red /  / late;14:00;8;1.200;6,7;blue / Total;;;2434,5;;"
    )
    table = read_table(saved(text), FIELDS, ["start"])
    assert table.rows == (
        (4, {"name": "early", "start": "8:00", "length": "7.5 h", "cost": "1234.50 €", "days": "1,2,3"}),
        (6, {"name": "late", "start": "14:00", "length": "8", "cost": "1200", "days": "6,7"}),
    )
    assert (tuple(table.others), table.headers["cost"]) == (("Colour",), "Cost (EUR)")


def test_workbook_and_frame(workbook):
    rows = [["name", "start", "length", "cost"], ["a", dt.time(8), dt.timedelta(hours=7.5), 1.125]]
    expected = {"name": "a", "start": "08:00:00", "length": "07:30:00", "cost": "1.125"}
    for source in (workbook(Notes=[["Read me"]], Shifts=rows), pd.DataFrame(rows[1:], columns=rows[0])):
        assert read_table(source, FIELDS, ["start"], ReadOptions(decimal="comma")).rows[0].cells == expected


def test_a_missing_field_and_the_column_option(saved):
    path = saved("name,begins / a,08:00")
    with pytest.raises(InputError, match="--column start=HEADER"):
        read_table(path, FIELDS, ["start"])
    options = ReadOptions(columns={"start": "Begins", "servers": "Need"})
    assert read_table(path, FIELDS, ["start"], options).rows[0].cells["start"] == "08:00"
