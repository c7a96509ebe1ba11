"""The shifts table as planners write it."""

import pandas as pd
import pytest

from planner.core.errors import InputError
from planner.core.shift import Break
from planner.read import ReadOptions
from planner.read import shift_fields as cells
from planner.read.shifts import read_shifts
from planner.studies.shifts import shifts
from scheduling.cases import need, rows, table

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
    assert {cells.parse_time(text, "start") for text in texts} == {hours * H}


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


def test_a_column_that_only_labels_is_warned_of():
    assert (
        "'colour'" in shifts(need([1]), table("name,start,length,cost,colour|a,08:00,8h,1,red")).warnings[0]
    )


def from_file(tmp_path, text, **options):
    (path := tmp_path / "shifts.csv").write_text(text.replace("|", "\n"), encoding="utf-8")
    return read_shifts(path, ReadOptions(**options)).shifts


@pytest.mark.parametrize(
    ("columns", "cells"),
    [
        ("active", "0"),
        ("skill", "Spanish"),
        ("valid_until", "2027-01-01"),
        ("M,W,F", "1,1,0"),
        ("bonus", "25"),
    ],
)
def test_any_other_unknown_column_is_refused_with_advice_that_works(tmp_path, columns, cells):
    text = f"name,start,length,{columns}|a,08:00,8h,{cells}"
    with pytest.raises(InputError, match="could change the schedule") as refusal:
        from_file(tmp_path, text)
    (advised,) = refusal.value.message.advised
    assert len(from_file(tmp_path, text, columns=dict([advised.value.split("=")]))) == 1


@pytest.mark.parametrize(
    "days", ["monday,tuesday,wednesday,thursday,friday,saturday,sunday", "Lun,Mar,Mié,Jue,Vie,Sáb,Dom"]
)
@pytest.mark.parametrize("flags", ["1,1,1,1,1,0,0", "x,x,x,x,x,,"])
def test_weekday_flags_keep_a_shift_off_saturday(tmp_path, days, flags):
    text = f"name,start,end,{days}|day,08:00,16:00,{flags}"
    assert from_file(tmp_path, text)[0].days == set(range(5))
    assert shifts(need([2, 2], "2027-03-06T09:00"), table(text)).cover["shortfall"].tolist() == [2, 2]


@pytest.mark.parametrize(
    "text",
    [
        "date,start_time,duration|2027-03-02,08:00,8",
        "day,start,end|2 March 2027,08:00,16:00",
        "start,end|2027-03-02 08:00,2027-03-02 16:00",
        "date,start,end|02/03/2027,08:00,16:00|13/03/2027,08:00,16:00",
    ],
)
def test_a_dated_shift_runs_on_its_date_alone(text):
    schedule = shifts(need(([1] + [0] * 23) * 3), table(text))
    assert rows(schedule.starts, "day", "start", "end") == [("2027-03-02", "08:00", "16:00")]
    with pytest.raises(InputError, match="has no dates"):
        shifts(need([1], start=None), table(text))


def test_a_spreadsheets_own_dates(tmp_path):
    stamps = pd.to_datetime(["2027-03-02 00:00", "2027-03-02 22:00", "2027-03-03 06:00"])
    pd.DataFrame([stamps], columns=["date", "start", "end"]).to_excel(
        path := tmp_path / "s.xlsx", index=False
    )
    (shift,) = read_shifts(path, ReadOptions()).shifts
    assert (str(shift.date), shift.start, shift.length) == ("2027-03-02", 22 * H, 8 * H)


@pytest.mark.parametrize(
    "columns", ["break,break_duration", "Break time,Break (min)", "lunch start,lunch length"]
)
def test_a_breaks_time_and_length_in_two_columns(columns):
    shift = only_shift(f"name,start,end,{columns}|day,08:00,16:30,12:00,30")
    assert shift.breaks == (Break(1800, 12 * H, 12.5 * H, True),)


@pytest.mark.parametrize("lengths", ["length|a,08:00,10,3,2h-4h", "min_length,max_length|a,08:00,10,3,2,4"])
def test_a_range_of_lengths_shares_its_rows_limit(lengths):
    schedule = shifts(need([4, 4, 2, 1]), table(f"name,start,rate,max_people,{lengths}"))
    assert sorted(rows(schedule.starts, "end", "cost")) == [("10:00", 20), ("11:00", 30), ("12:00", 40)]
    assert schedule.cover["reason"][0] == "max_people is reached on a"


@pytest.mark.parametrize(
    "text",
    [
        "Hour,Early,Day|8,1,0|9,1,1|10,0,0|11,0,1",
        "Start,Early,Day|08:00-09:00,x,|09:00-10:00,x,x|11:00-12:00,,x",
        "Shift,08:00,09:00,10:00,11:00|Early,1,1,0,0|Day,0,1,0,1",
        "Name,8,9,10,11|Early,1,1,0,0|Day,0,1,0,1",
    ],
)
def test_a_table_of_who_covers_which_hour(tmp_path, text):
    found = [(shift.name, shift.start, shift.length, shift.breaks) for shift in from_file(tmp_path, text)]
    assert found == [("Early", 8 * H, 2 * H, ()), ("Day", 9 * H, 3 * H, (Break(H, 10 * H, 11 * H, True),))]


def test_a_marked_night_runs_past_midnight_and_has_its_cost(tmp_path):
    text = (
        "hour,night|" + "|".join(f"{hour},{int(hour < 6 or hour >= 22)}" for hour in range(24)) + "|cost,190"
    )
    (night,) = from_file(tmp_path, text)
    assert (night.start, night.length, night.cost) == (22 * H, 8 * H, 190)


def test_a_requirement_with_rows_of_different_lengths():
    wanted = pd.DataFrame({"interval": ["08:00-09:00", "09:00-13:00"], "servers": [2, 5]})
    schedule = shifts(wanted, table("start,latest_start,length|08:00,12:00,1h"))
    assert (schedule.met, schedule.required_hours, schedule.paid_hours) == (True, 22, 22)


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
        ("name,start,length|a,08:00-16:00,7.5h", "start and its end"),
        ("name,start,latest_start,length,end|a,08:00,10:00,8h,16:00", "no one end"),
        ("name,start,length,cost|a,08:00,4h-8h,100", "one cost cannot fit"),
        ("name,start,length,end|a,08:00,4h-8h,16:00", "no one end"),
        ("name,start,length|a,08:00,08:00-16:00", "looks like a start and an end"),
        ("name,start,length,max_hours|a,08:00,4h,8", "range of lengths is unclear"),
        ("name,start,end,break,break_duration|a,08:00,16:00,30m,30", "not a time of day"),
        ("name,start,end,mon|a,08:00,16:00,3", "neither yes nor no"),
        ("name,start,end|a,2027-03-01 08:00,2027-03-02 16:00", "not within 24 hours"),
        ("name,date,start,length|a,01/03/2027,08:00,8h", "--day-first"),
        ("name,date,start,length|a,soon,08:00,8h", "not a date"),
        ("period,a,b|1,1,0|2,1,1|3,0,1", "numbered intervals"),
        ("hour,a,b|8,1,0|9,1,1|11,0,1", "unevenly spaced"),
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
