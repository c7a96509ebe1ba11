import datetime as dt
import json

import numpy as np
import pandas as pd
import pytest

from planner.core.errors import InputError
from planner.read import ReadOptions, read_demand, read_staffing


def pool_of(*starts, volume=1, **columns):
    frame = pd.DataFrame({"interval": starts, "volume": volume, "aht": 60, **columns})
    return read_demand(frame, ReadOptions(interval="30m")).pools[0]


@pytest.mark.parametrize(
    "starts",
    [
        ("2027-01-04 09:00", "2027-01-04 09:30", "2027-01-05 09:00"),
        ("2027-01-04 09:00", "2027-01-04 10:00", "2027-01-04 12:00"),
        ("23:00", "23:30", "00:00"),
        ("Mon 09:00", "Mon 09:30", "Sun 09:00"),
        ("2027-11-07T01:30-04:00", "2027-11-07T01:00-05:00", "2027-11-07T01:30-05:00"),
        ("2027-10-31 02:00", "2027-10-31 02:30", "2027-10-31 02:00", "2027-10-31 02:30", "2027-10-31 03:00"),
        ("2027-01-04 09:00",),
    ],
)
def test_every_form_of_label_reads_back(saved, starts):
    pool = pool_of(*starts)
    rows = " / ".join(f"{label},{row}" for row, label in enumerate(pool.timeline.labels()))
    staffing = read_staffing(saved(f"interval,servers / {rows}"))
    assert staffing.pools[0].timeline.labels() == pool.timeline.labels()
    assert staffing.servers_for(pool).tolist() == list(range(len(starts)))


PLAN = [
    ["pool", "interval", "servers", "scheduled", "shrinkage", "volume", "met", "binding", "agents_volume"],
    ["'=N", dt.datetime(2027, 1, 4, 9), 7, 10, 0.3, 5, True, "agents", 5],
    ["'=N", dt.datetime(2027, 1, 4, 9, 30), 1.125, 2, 0.3, 5, True, "", 5],
]


def test_a_plan_in_each_format(saved, workbook):
    intervals = [{"interval": r[1].isoformat(), "servers": r[2], "scheduled": r[3]} for r in PLAN[1:]]
    as_json = json.dumps({"format": 1, "pools": [{"name": "=N", "shrinkage": 0.3, "intervals": intervals}]})
    as_csv = " / ".join(",".join(map(str, row)) for row in PLAN)
    book = workbook(Summary=[["interval", "servers"], ["09:00", 99]], Intervals=PLAN, Assumptions=[["a", 1]])
    # These options are the demand's, and must not get in the way.
    options = ReadOptions(sheet="Forecast", columns={"volume": "Calls", "interval": "When"})
    for source in (saved(as_json, "plan.json"), saved(as_csv), book, pd.DataFrame(PLAN[1:], columns=PLAN[0])):
        (pool,) = read_staffing(source, options).pools
        assert (pool.name, pool.shrinkage, pool.timeline.length) == ("=N", 0.3, 1800)
        assert (pool.servers.tolist(), pool.scheduled.tolist()) == ([7, 1.125], [10, 2])


def test_a_plans_json_states_its_length(saved):
    pool = {"name": None, "interval_seconds": 120.0, "intervals": [{"interval": "09:00:00", "servers": 2}]}
    assert read_staffing(saved(json.dumps({"format": 1, "pools": [pool]}))).pools[0].timeline.length == 120


def test_a_planners_own_table(saved):
    (pool,) = read_staffing(
        saved("Roster / Datum;Uhrzeit;Agenten / 14.01.2027;9:30;7,5 / 14.01.2027;9:00;6")
    ).pools
    assert (pool.servers.tolist(), pool.scheduled, pool.shrinkage) == ([6, 7.5], None, None)


def test_scheduled_alone(saved):
    assert read_staffing(saved("time,scheduled / 09:00,10")).pools[0].servers.tolist() == [10]
    assert read_staffing(saved("time,scheduled,shrinkage / 09:00,30,30%")).pools[0].servers.tolist() == [21]


def test_extra_rows_and_idle_intervals(saved):
    staffing = read_staffing(saved("time,servers / 08:30,1 / 09:00,2"))
    assert staffing.servers_for(pool_of("09:00", "09:30", volume=[1, 0])).tolist() == [2, 0]
    assert read_staffing(staffing) is staffing


def test_a_days_pattern_holds_for_every_day(saved):
    staffing = read_staffing(saved("time,servers / 09:00,1 / 09:30,2"))
    assert staffing.servers_for(pool_of("2027-01-04 09:30", "2027-01-05 09:00")).tolist() == [2, 1]


def test_offsets_are_matched_as_instants(saved):
    staffing = read_staffing(saved("interval,servers / 2027-01-04T09:00Z,1 / 2027-01-04T09:30Z,2"))
    assert staffing.servers_for(pool_of("2027-01-04T10:30+01:00")).tolist() == [2]


def test_one_row_takes_the_demands_length(saved):
    staffing = read_staffing(saved("time,servers / 09:00,4"))
    assert np.isnan(staffing.pools[0].timeline.length)
    assert staffing.servers_for(pool_of("09:00")).tolist() == [4]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("pool,time,servers / S,09:00,1 / S,09:30,1", "no rows for pool 'N'"),
        ("time,servers / 09:00,1 / 09:30,1", "Add a pool column"),
        ("pool,time,servers / n,08:30,1 / n,09:00,1", "no row for 09:30"),
        ("pool,time,servers / n,09:00,1 / n,10:00,1", "intervals of 60 min"),
        ("pool,time,servers / n,09:00,1 / n,09:15,1 / n,09:30,1", "intervals of 15 min"),
        ("pool,time,servers / n,09:00,1 / n,09:00,1", "row 3: 09:00 is a duplicate"),
        ("pool,time,servers / n,09:00,1 / n,09:30,-1", "row 3: the headcount '-1'"),
        ("pool,time,servers / n,09:00,1 / n,09:30,", "row 3: 'servers' is blank"),
        ("time,servers / 09:00,n/a / 09:30,1", "row 2: the headcount 'n/a'"),
        ("pool,time,volume / n,09:00,1", "--column servers="),
        ('{"format": 2, "pools": []}', "later version"),
        ('{"pools": 3}', "no pools with intervals"),
        ('{"pools": [', "not valid JSON"),
    ],
)
def test_refusals(saved, text, expected):
    with pytest.raises(InputError, match=expected):
        read_staffing(saved(text)).servers_for(pool_of("09:00", "09:30", pool="N"))
