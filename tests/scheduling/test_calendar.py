"""Where shifts fall: off the grid, past midnight, with no dates, and when clocks change."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from planner.core.errors import InputError
from planner.core.timeline import Timeline
from planner.studies.shifts import ShiftRules, shifts
from scheduling.cases import MONDAY, hourly, need, need_on, rows, table

ROUND_THE_CLOCK = table("name,start,length,cost|early,06:00,8h,10|late,14:00,8h,11|night,22:00,8h,12")
CYCLIC = ShiftRules(cyclic=True)


def test_part_of_an_interval_is_not_cover():
    schedule = shifts(need([1, 1, 1]), table("name,start,length,cost|a,08:15,2h45m,1"))
    assert schedule.cover["scheduled"].tolist() == [0, 1, 1]
    assert not schedule.met


def test_a_handover_inside_an_interval_is_cover():
    schedule = shifts(need([2, 2]), table("name,start,length,cost|a,08:00,1h15m,1|b,09:15,45m,1"))
    assert (schedule.met, schedule.cost) == (True, 4)


def test_short_breaks_are_staggered_inside_a_long_interval():
    schedule = shifts(need([3, 3, 3]), table("name,start,length,cost,breaks|a,08:00,3h,1,15m at 09:00-10:00"))
    assert schedule.cost == 4
    assert schedule.starts["breaks"].tolist() == ["09:00-09:15", "09:15-09:30", "09:30-09:45", "09:45-10:00"]


def test_breaks_in_wide_windows_do_not_share_the_one_quiet_hour():
    shift = table("name,start,length,cost,breaks|a,08:00,5h,1,1h at 09:00-12:00 + 1h at 09:00-12:00")
    assert shifts(need([1, 1, 0, 1, 1]), shift).cost == 2


def test_a_window_offers_starts_on_the_grid_or_by_its_step():
    wanted = need([0, 1, 1, 0, 0], minutes=30)
    on_grid = shifts(wanted, table("name,start,latest_start,length,cost|a,07:45,09:45,1h,1"))
    stepped = shifts(wanted, table("name,start,latest_start,step,length,cost|a,08:00,10:00,1h,1h,1"))
    assert on_grid.starts["start"].tolist() == ["08:30"]
    assert stepped.starts["start"].tolist() == ["08:00", "09:00"]


def test_a_start_after_midnight_is_shown_and_limited_on_its_own_day():
    wanted = need_on(hourly([12, 24, 25]), [1, 1, 1])
    shift = table("name,start,latest,length,cost,days|a,12:00,,1h,1,Mon|b,23:00,01:00,2h,1,Mon")
    schedule = shifts(wanted, shift, ShiftRules(max_headcount=1))
    assert schedule.met
    assert rows(schedule.starts, "day", "start") == [(MONDAY, "12:00"), ("2027-03-02", "00:00")]


def test_closed_hours_need_nobody_and_closed_days_have_no_least():
    wanted = need_on(hourly([8, 9, 11, 56, 57, 59]), [1] * 6)
    schedule = shifts(wanted, table("name,start,length,cost,breaks,min_people|a,08:00,4h,1,1h at 9-12,1"))
    assert rows(schedule.starts, "day", "breaks", "people") == [
        (MONDAY, "10:00-11:00", 1),
        ("2027-03-03", "10:00-11:00", 1),
    ]


def test_the_first_morning_needs_cyclic():
    week = need([1] * 168, f"{MONDAY}T00:00")
    open_ended, wrapped = shifts(week, ROUND_THE_CLOCK), shifts(week, ROUND_THE_CLOCK, CYCLIC)
    assert np.flatnonzero(open_ended.cover["shortfall"]).tolist() == [0, 1, 2, 3, 4, 5]
    assert "--cyclic" in open_ended.cover["reason"][0]
    assert (wrapped.met, wrapped.cost, wrapped.warnings) == (True, 7 * 33, ())


def test_a_week_from_six_to_six_wraps_after_seven_days():
    shift = table("name,start,length,cost|a,00:00,12h,1|b,12:00,12h,1")
    schedule = shifts(need([1] * 168, f"{MONDAY}T06:00"), shift, CYCLIC)
    assert (schedule.met, schedule.cost) == (True, 14)


def test_friday_night_does_not_cover_monday_morning():
    schedule = shifts(need([1] * 120, f"{MONDAY}T00:00"), ROUND_THE_CLOCK, CYCLIC)
    assert (schedule.met, schedule.cost) == (True, 5 * 33 + 12)
    assert rows(schedule.starts, "day", "shift")[-1] == ("2027-03-07", "night")


def test_wrapping_a_broken_week_is_warned_of():
    schedule = shifts(need([1] * 72, f"{MONDAY}T00:00"), ROUND_THE_CLOCK, CYCLIC)
    assert "night of Wed 2027-03-03 runs into Mon 2027-03-01" in schedule.warnings[0]


def test_times_alone_wrap_after_a_day():
    schedule = shifts(need([1] * 24, start=None), ROUND_THE_CLOCK, CYCLIC)
    assert (schedule.met, schedule.cost) == (True, 33)
    assert schedule.to_dict()["pools"][0]["starts"][0]["day"] is None
    assert schedule.cover["interval"][1] == "01:00:00"


def test_times_alone_cannot_choose_among_days():
    with pytest.raises(InputError, match="'a' runs on certain days only"):
        shifts(need([1], start=None), table("name,start,length,cost,days|a,00:00,8h,1,Sat"))


def test_weekdays_wrap_after_a_week():
    monday_and_tuesday = replace(Timeline.regular(48, 3600), kind="weekday")
    schedule = shifts(need_on(monday_and_tuesday, [1] * 48), ROUND_THE_CLOCK, CYCLIC)
    assert schedule.met
    assert schedule.starts["day"].tolist() == ["Mon"] * 3 + ["Tue"] * 3 + ["Sun"]


def london(first, hours):
    moments = pd.date_range(first, periods=hours, freq="h", tz="Europe/London")
    local = moments.tz_localize(None).to_numpy("M8[s]")
    return Timeline(local, np.arange(hours) * 3600, 3600.0)


@pytest.mark.parametrize(("first", "hours"), [("2027-03-27 22:00", 15), ("2027-10-30 22:00", 17)])
def test_shifts_keep_to_the_wall_clock_when_it_changes(first, hours):
    schedule = shifts(need_on(london(first, hours), [2] * hours), ROUND_THE_CLOCK)
    assert rows(schedule.starts, "shift", "people") == [("night", 2), ("early", 2)]
    assert (schedule.met, schedule.required_hours) == (True, 2 * hours)
    assert "clocks change" in schedule.notes[0]


def test_no_break_hides_in_the_hour_that_clocks_skip():
    shift = table("name,start,length,cost,breaks|night,22:00,8h,1,1h at 00:00-03:00")
    schedule = shifts(need_on(london("2027-03-27 22:00", 7), [1] * 7), shift)
    assert schedule.starts["breaks"].tolist() == ["00:00-01:00", "02:00-03:00"]
