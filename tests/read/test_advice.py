"""Each option that a refusal suggests, applied to the same table, gets past that refusal."""

from dataclasses import replace
from pathlib import Path

import pytest

import planner
from planner.core.errors import InputError
from planner.read import ReadOptions, read_demand, read_staffing

FAULTS = Path(__file__).parent / "faults"
ROWS = " / 09:00,100,90 / 09:30,120,105"
# Each table, with what a user would put for a placeholder such as HEADER.
DEMAND = {
    "time,calls / 09:00,1 / 09:30,2": None,
    "time,calls,x" + ROWS: "x",
    "time,kxz,wvb" + ROWS: None,
    "time,Chats,Voice / 09:00,50,200 / 09:30,61,140": None,
    "time,Forecast calls,Actual calls" + ROWS: None,
    "time,Calls answered,AHT" + ROWS: "Calls answered",
    "time,Calls per hour,AHT" + ROWS: None,
    "time,Agents,AHT" + ROWS: "Agents",
    'time,"Sales, EU calls",Care calls,Staff calls / 09:00,1,2,4 / 09:30,1,2,4': None,
    "time,queue,kxz,wvb / 09:00,a,5,70 / 09:30,a,9,31": None,
    "unique_id,ds,AutoETS,Naive / a,09:00,5,70 / a,09:30,9,31": None,
    "x,volume,aht / 1,5,60 / 2,6,60": "x",
    "interval,volume,aht / 1,5,60 / 2,6,60": None,
    "time,volume,aht / 09:00,5,60": None,
    "time,volume,aht / 09:00,5,60 / 09:30,5,60 / 10:00,5,60 / 10:45,5,60": None,
    "time,volume,aht / 09:00-09:15,5,60 / 09:15-09:45,5,60": None,
    "time,Duration,volume,aht / 09:00,15,5,60 / 09:30,15,5,60": None,
    "time,zz,volume,aht / 09:00,09:15,5,60 / 10:00,10:15,5,60": None,
    "time,volume,aht / 01/02/2027 09:00,5,60 / 01/02/2027 10:00,5,60": None,
    "time;volume;aht / 09:00;1.234;60 / 09:30;5;60": None,
    "time,volume,aht / 09:00,5,04:35:00 / 09:30,5,03:10:00": None,
    "time,volume,aht / 09:00,5,0.00312345 / 09:30,5,0.00298765": None,
    "time,class,volume,aht / 09:00,a,5, / 09:30,a,5,": None,
    "time,queue,channel,volume,aht / 09:00,a,voice,5,60 / 09:00,a,chat,5,60": None,
    "time,Site,volume,aht / 09:00,N,1,60 / 09:00,S,2,60": None,
    "time,Site,why,volume,aht / 09:00,N,a,1,60 / 09:00,S,a,2,60 / 09:00,S,b,2,60": None,
    FAULTS / "spare_column.csv": None,
    FAULTS / "two_sheets.xlsx": None,
    "time,queue,volume,aht / 09:00,Ключ,5,60 / 09:30,Ключ,5,60": None,
}
STAFFING = {
    "time,people on / 09:00,2": "people on",
    "time,Agents,Staff / 09:00,2,3": None,
    "start,hours,servers / 08:00,1,2 / 09:00,4,5": None,
    "interval ending,servers / 09:00,2": None,
    FAULTS / "two_sheets.xlsx": None,
}


def applied(options, mention, header):
    if mention.name == "column":
        field, _, name = mention.value.partition("=")
        name = header if name == "HEADER" else name
        return name and replace(options, columns={**options.columns, field: name})
    if mention.name in ("day_first", "month_first"):
        return replace(options, day_first=mention.name == "day_first")
    assert mention.value is not None, f"{mention.name} has no value to paste"
    return replace(options, **{mention.name: mention.value})


def follow(reader, path, options, header, depth=0):
    """Follow every suggestion of every refusal. Gives the number of ways that end in a table."""
    try:
        reader(path, options)
    except InputError as error:
        message = error.message
    else:
        return 1
    assert depth < 5, message
    ways = 0
    for mention in message.advised:
        changed = applied(options, mention, None if header in options.columns.values() else header)
        assert changed != options, f"Following it changes nothing: {message}"
        if changed:
            try:
                reader(path, changed)
            except InputError as again:
                assert again.message != message
            ways += follow(reader, path, changed, header, depth + 1)
    return ways


@pytest.mark.parametrize(
    ("reader", "table", "header"),
    [(read_demand, *case) for case in DEMAND.items()] + [(read_staffing, *case) for case in STAFFING.items()],
)
def test_advice_gets_further(saved, reader, table, header):
    path = table if isinstance(table, Path) else saved(table, encoding="cp1251")
    with pytest.raises(InputError):
        reader(path, ReadOptions())
    assert follow(reader, path, ReadOptions(), header)


DAY = "time,volume,aht / 09:00,100,180 / 09:30,120,180"


@pytest.mark.parametrize(
    ("table", "header"),
    [
        ("time,people on / 09:00,14 / 09:30,16", "people on"),
        ("time,Agents,Staff / 09:00,14,15 / 09:30,16,17", None),
        ("start,minutes,servers / 09:00,60,14 / 10:00,30,16", None),
        ("zq,servers / 900,14 / 930,16", "zq"),
    ],
)
def test_advice_about_a_staffing_table_works_beside_the_demand(saved, table, header):
    demand = saved(DAY)

    def evaluate(path, options):
        planner.evaluate(demand, "80/20", path, read=options)

    staffing = saved(table, "staffing.csv")
    with pytest.raises(InputError, match=r"--column \"?staffing\."):
        evaluate(staffing, ReadOptions())
    assert follow(evaluate, staffing, ReadOptions(), header)


@pytest.mark.parametrize("columns", [{"staffing.end": "nowhere"}, {"staffing.ending": "zz"}])
def test_a_slip_in_a_staffing_column_is_refused(saved, columns):
    staffing = saved("time,zz,servers / 09:00,10:00,14", "staffing.csv")
    with pytest.raises(InputError, match=r"staffing\.csv: --column staffing\.end"):
        planner.evaluate(saved(DAY), "80/20", staffing, read=ReadOptions(columns=columns))


@pytest.mark.parametrize(
    "rows",
    [
        "09:00,09:15,40 / 10:00,10:15,60",
        "2027-03-01 11:45,2027-03-01 12:00,40 / 2027-03-01 12:45,2027-03-01 13:00,60",
        "11:45 AM,12:00 PM,40 / 12:45 PM,1:00 PM,60",
    ],
)
def test_early_ends_under_an_unknown_header_are_asked_about(read, refusal, rows):
    table = f"start,zz,volume / {rows}"
    assert "--column end=zz" in refusal(table, aht=180)
    assert read(table, aht=180, columns={"end": "zz"}).pools[0].timeline.length == 900
    assert read(table, aht=180, columns={"ignore": "zz"}).pools[0].timeline.length == 3600


def test_advice_about_shifts_works_beside_the_demand(saved):
    def schedule(path, options):
        planner.shifts(saved(DAY), path, settings="80/20", read=options)

    table = saved("name,start,zz,cost / a,09:00,1h,5", "shifts.csv")
    schedule(table, ReadOptions(columns={"shifts.length": "zz"}))
    with pytest.raises(InputError, match=r"--column shifts\.ignore=zz"):
        schedule(table, ReadOptions())


def test_advice_about_a_forecast_works_beside_the_actuals(saved):
    actuals = saved("time,volume,aht,service level / 09:00,100,180,0.8 / 09:30,120,180,0.7")

    def backtest(path, options):
        planner.backtest(actuals, "80/20", 15, forecast=path, read=options)

    forecast = saved("time,Forecast calls,Actual calls,aht / 09:00,90,100,180 / 09:30,99,120,180", "f.csv")
    with pytest.raises(InputError, match=r"forecast\.volume="):
        backtest(forecast, ReadOptions())
    assert follow(backtest, forecast, ReadOptions(), None)
