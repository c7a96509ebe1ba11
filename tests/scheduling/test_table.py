"""The shifts table as planners write it."""

import pytest

from planner.core.errors import InputError
from planner.core.shift import Break
from planner.read import ReadOptions
from planner.read import shift_fields as cells
from planner.read.shifts import read_shifts
from planner.studies.shifts import shifts
from scheduling.cases import need, table

H = 3600


def only_shift(text, **options):
    (shift,) = read_shifts(table(text), ReadOptions(**options)).shifts
    return shift


@pytest.mark.parametrize(
    ("texts", "hours"),
    [
        (["09:30", "9:30", "0930", "930", "9.30", "9h30", "09:30:00", "9:30 AM", "9:30a.m."], 9.5),
        (["21", "21.0", "9pm", "9 PM", "21h"], 21),
        (["12 am", "0", "00:00"], 0),
        (["12 pm"], 12),
    ],
)
def test_times_of_day(texts, hours):
    assert {cells.parse_clock(text, "start") for text in texts} == {hours * H}


@pytest.mark.parametrize(
    "text", ["7.5", "7,5", "7.5h", "7,5 h", "7:30", "07:30:00", "7h30", "450m", "450", "27000"]
)
def test_lengths_are_not_taken_for_minutes_and_seconds(text):
    assert cells.parse_shift_length(text, "length") == 7.5 * H


@pytest.mark.parametrize(
    ("text", "days"),
    [
        ("Mon-Fri", {0, 1, 2, 3, 4}),
        ("weekdays", {0, 1, 2, 3, 4}),
        ("Saturday and Sunday", {5, 6}),
        ("Fri to Mon", {4, 5, 6, 0}),
        ("tues, Thurs; Sa", {1, 3, 5}),
        ("", set(range(7))),
    ],
)
def test_days(text, days):
    assert cells.parse_days(text, "days") == days


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("30m at 12:00", Break(1800, 12 * H, 12.5 * H, True)),
        ("12:00-12:30", Break(1800, 12 * H, 12.5 * H, True)),
        ("0:30@12:00-14:00", Break(1800, 12 * H, 14 * H, True)),
        ("1h between 11am and 2pm", Break(H, 11 * H, 14 * H, True)),
        ("30m at 4h", Break(1800, 4 * H, 4.5 * H)),
        ("30 at 3-5h", Break(1800, 3 * H, 5 * H)),
        ("30", Break(1800, 3 * H, 5 * H)),
        ("0.5", Break(1800, 3 * H, 5 * H)),
    ],
)
def test_breaks(text, expected):
    assert cells.parse_breaks(text, 8 * H, "breaks") == (expected,)


@pytest.mark.parametrize("text", ["1234.5", "1234,50", "£1,234.50", "1.234,5 €", "1234.5 EUR", "1.2345E+03"])
def test_amounts(text):
    assert only_shift(f'name,start,length,cost|a,08:00,8h,"{text}"').cost == 1234.5


def test_headers_give_units():
    shift = only_shift("Name,Start,Length (min),Cost (per hour),Break (min)|a,08:00,90,20,3")
    assert (shift.length, shift.cost) == (90 * 60, pytest.approx(29))


def test_an_end_a_rate_and_break_columns():
    shift = only_shift(
        "Shift,Start,End,Hourly rate,Break,Break from,Break to|night,22:00,06:00,20,30,01:00,03:00"
    )
    assert (shift.length, shift.paid_hours, shift.cost) == (8 * H, 7.5, 150)
    assert shift.break_windows(shift.start) == [(3 * H, 4.5 * H)]


def test_a_clock_window_is_cut_to_the_shift():
    shift = only_shift("name,start,length,cost,breaks|a,12:00,8h,1,30m at 11:00-14:00")
    assert shift.break_windows(shift.start) == [(0, 1.5 * H)]


def test_with_no_costs_paid_hours_are_minimised():
    schedule = shifts(need([1, 1]), table("name,start,length|long,08:00,8h|short,08:00,4h"))
    assert schedule.cost == 4
    assert "gives no costs" in schedule.notes[0]


def test_one_name_may_cost_more_on_other_days():
    shift = table("name,start,length,cost,days|day,08:00,8h,1,Mon-Fri|day,08:00,8h,2,Sat-Sun")
    assert shifts(need([1], "2027-03-06T08:00"), shift).cost == 2


def test_a_column_of_another_name():
    assert only_shift("name,start,length,outlay|a,08:00,8h,12", columns={"cost": "outlay"}).cost == 12


def test_an_unknown_column_is_warned_of():
    assert (
        "'colour'" in shifts(need([1]), table("name,start,length,cost,colour|a,08:00,8h,1,red")).warnings[0]
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,start,length,cots|a,08:00,8h,1", "'cots' is not known. Did you mean cost"),
        ("name,start,lenght,cost|a,08:00,8h,1", "Did you mean length"),
        ("name,start,length,cost,max_peple|a,08:00,8h,1,2", "Did you mean max_people"),
        ("name,start,cost|a,08:00,1", "no length column"),
        ("name,start,length,cost|a,08:00,8h,1|b,09:00,8h,", "cost is blank"),
        ("name,start,length,cost|a,08:00,8h,-1", "cost: '-1' is not a number"),
        ("name,start,length,cost|a,08:00,8h,inf", "cost: 'inf' is not a number"),
        ("name,start,length,cost,rate|a,08:00,8h,20,20", "is not the rate times 8 paid hours"),
        ("name,start,length,cost|a,25:00,8h,1", "start: '25:00' is not a time of day"),
        ("name,start,length,cost|a,,8h,1", "start is blank"),
        ("name,start,length,cost|a,08:00,0,1", "length: '0' is not a length"),
        ("name,start,length,cost|a,08:00,40,1", "length: '40' is not a length"),
        ("name,start,length,end,cost|a,08:00,7.5h,16:00,1", "08:00 to 16:00 is not 7.5 hours"),
        ("name,start,length,cost|a,08:00-16:00,8h,1", "start and its end"),
        ("name,start,latest_start,length,cost|a,09:00,08:00,8h,1", "latest start, 08:00, is before 09:00"),
        ("name,start,length,cost,days|a,08:00,8h,1,1-5", "does not name days"),
        ("name,start,length,cost,breaks|a,08:00,8h,1,30m at 4:00", "breaks do not fit"),
        ("name,start,length,cost,breaks|a,08:00,8h,1,1h at 12:00 + 1h at 12:30", "breaks do not fit"),
        ("name,start,length,cost,min_people,max_people|a,08:00,8h,1,3,2", "min_people, 3, is above"),
        ("name,start,length,cost,max_people|a,08:00,8h,1,2.5", "not a whole number"),
        ("name,start,length,cost,part_time|a,08:00,8h,1,maybe", "neither yes nor no"),
        ("name,start,length,cost|a,08:00,8h,1|A,09:00,8h,1", "already a shift called 'A'"),
    ],
)
def test_a_bad_table_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        shifts(need([1]), table(text))
