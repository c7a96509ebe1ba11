"""A stated end or duration is honoured or refused."""

import pandas as pd
import pytest

from planner.core.errors import InputError
from planner.read import read_demand, read_staffing


@pytest.mark.parametrize(
    "text",
    [
        "start,end,servers / 08:00,09:00,2 / 09:00,12:00,5",
        "from,to,servers / 08:00,08:59,2 / 09:00,11:59,5",
        "alku,loppu,servers / 08:00,09:00,2 / 09:00,12:00,5",
        "start,loppu,servers / 08:00,09:00,2 / 09:00,12:00,5",
        "time,,,servers / 8:00,-,9:00AM,2 / 9:00,-,12:00PM,5",
        "start,duration,servers / 08:00,1,2 / 09:00,3,5",
        "start,duration,servers / 08:00,60,2 / 09:00,180,5",
        "start,length,servers / 08:00,1:00,2 / 09:00,3:00,5",
        "start,Duration (h),servers / 08:00,1,2 / 09:00,3,5",
        "start,end,servers / Mon 08:00,Mon 09:00,2 / Mon 09:00,Mon 12:00,5",
        "start,end,servers / 2027-01-04T08:00Z,2027-01-04T10:00+01:00,2 / "
        "2027-01-04T09:00Z,2027-01-04T12:00Z,5",
    ],
)
def test_rows_of_different_lengths_are_cut(saved, text):
    (pool,) = read_staffing(saved(text)).pools
    assert (pool.servers.tolist(), pool.timeline.length) == ([2, 5, 5, 5], 3600)
    assert "11:00:00" in pool.timeline.labels()[-1]


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        ("interval,servers / 06:00-14:00,3 / 14:00-22:00,2 / 22:00-06:00,1", 48),
        ("interval,servers / 08:00-20:00,3 / 22:00-02:00,1", 40),
        ("start,end,servers / 14/01/2027 08:00,15/01/2027 09:00,1", 25),
        ("start date,start time,end date,end time,servers / 2027-01-04,08:00,2027-01-06,08:00,1", 48),
        ("start,end,servers / 2027-01-04,2027-01-08,1 / 2027-01-09,2027-01-10,2", 216),
        ("start,end,servers / 2027-01-04,2027-01-09,1 / 2027-01-09,2027-01-11,2", 216),
        ("start,end,servers / 00:00,24:00,2", 48),
    ],
)
def test_hours_in_all(saved, text, hours):
    (pool,) = read_staffing(saved(text)).pools
    assert pool.servers.sum() * pool.timeline.length / 3600 == hours


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("interval,servers / 08:00-12:00,2 / 09:00-13:00,5", "overlaps row 3"),
        ("interval,servers / 01:00-08:00,2 / 22:00-02:00,5", "overlaps row 2"),
        ("start,end,servers / 08:00,09:00,2 / 09:00,late,5 / 12:00,13:00,1", "'late'"),
        ("start,end,servers / 08:00,09:00,2 / 09:00,,5 / 12:00,14:00,1", "has no end"),
        ("start,end,duration,servers / 08:00,09:00,2h,2", "disagree"),
        ("start,hours,servers / 08:00,1,2 / 09:00,4,5", "length=hours"),
        ("start date,end date,time,servers / 2027-01-04,2027-01-08,09:00,2", "holds until"),
    ],
)
def test_refusals(saved, text, expected):
    with pytest.raises(InputError, match=expected):
        read_staffing(saved(text))


def test_a_long_row_staffs_each_interval_within_it(saved):
    demand = read_demand(pd.DataFrame({"time": ["09:30", "10:00"], "volume": 1, "aht": 60})).pools[0]
    staffing = read_staffing(saved("interval,servers / 08:00-10:00,2 / 10:00-12:00,5"))
    assert staffing.servers_for(demand).tolist() == [2, 5]
    with pytest.raises(InputError, match="intervals of 15 min"):
        read_staffing(saved("interval,servers / 09:30-09:45,2")).servers_for(demand.take(slice(1)))


def test_demand(read, refusal):
    assert "lasts 4 h" in refusal("alku,loppu,volume / 08:00,09:00,2 / 09:00,13:00,5", aht=60)
    assert "length=Duration" in refusal("start,Duration,volume / 08:00,60,2 / 09:00,240,5", aht=60)
    assert read("start,Duration,volume / 08:00,60,2 / 09:00,60,5", aht=60).pools[0].timeline.length == 3600
    demand = read("interval,volume / 08:00-09:00,2 / 09:00-13:00,5", aht=60, interval="1h")
    assert "that volume is not planned" in demand.warnings[0]


@pytest.mark.parametrize(
    "column", ["Einde / 08:00,5,10:00", "Shift length / 08:00,5,2h", "Czas (min) / 08:00,5,120"]
)
def test_a_staffing_tables_ends_under_an_unknown_header_are_asked_about(saved, column):
    with pytest.raises(InputError, match="call it End or Duration"):
        read_staffing(saved("Start,Agents," + column))


def test_two_unknown_times_beside_a_date_are_a_start_and_an_end(saved):
    text = "Data;Inizio;Fine;Operatori / 15/03/2027;08:00;12:00;5 / 15/03/2027;12:00;18:00;7"
    pool = read_staffing(saved(text)).pools[0]
    assert pool.servers.sum() * pool.timeline.length == 62 * 3600


def test_a_span_that_fits_within_its_row_is_no_end(saved):
    assert (
        read_staffing(saved("Start,Agents,Break (min) / 08:00,5,15 / 09:00,6,30")).pools[0].timeline.length
        == 3600
    )


@pytest.mark.parametrize(
    ("first", "second", "hours"),
    [
        ("2027-03-01 09:00-17:00", "2027-03-02 09:00-17:00", 16),
        ("2027-03-01 08:00-09:00", "2027-03-01 09:00-13:00", 5),
        ("2027-03-01 08:00 - 11:00", "2027-03-02 08:00 - 11:00", 6),
    ],
)
def test_a_range_after_a_date_is_no_offset_from_utc(saved, first, second, hours):
    staffing = read_staffing(saved(f"interval,servers / {first},3 / {second},3"))
    (pool,) = staffing.pools
    assert pool.timeline.offsets is None and not staffing.warnings
    assert len(pool.timeline) * pool.timeline.length == hours * 3600


def test_an_offset_that_may_be_a_range_is_warned_of(saved):
    doubtful = read_staffing(saved("interval,servers / 2027-03-01 08:00-11:00,3 / 2027-03-02 08:00-11:00,3"))
    assert "It may be a range" in doubtful.warnings[0]
    plain = read_staffing(saved("interval,servers / 2027-03-01 08:00-05:00,3 / 2027-03-01 09:00-05:00,3"))
    assert not plain.warnings
