"""From scheduled hours to full-time people."""

import pandas as pd
import pytest

import planner
from planner import Settings


def opening_hours(first, days, hours=range(9, 17), closed=()):
    dates = [day for day in pd.date_range(first, periods=days) if day.day_of_week not in closed]
    return [day + pd.Timedelta(hours=hour) for day in dates for hour in hours]


def ten_on_duty(starts, **settings):
    demand = pd.DataFrame({"interval": starts, "volume": 50, "aht": 300})
    return planner.evaluate(demand, Settings(**settings), 10)


MONDAY, THURSDAY, WEEKEND, ALL_DAY = "2027-03-01", "2027-03-04", (5, 6), range(24)


@pytest.mark.parametrize(
    ("starts", "fte"),
    [
        pytest.param(opening_hours(MONDAY, 1), 10, id="a day"),
        pytest.param(opening_hours(MONDAY, 1, range(20, 28)), 10, id="a night"),
        pytest.param(opening_hours(MONDAY, 3), 10, id="three days"),
        pytest.param(opening_hours(MONDAY, 5), 10, id="Monday to Friday"),
        pytest.param(opening_hours(MONDAY, 6), 12, id="Monday to Saturday"),
        pytest.param(opening_hours(THURSDAY, 7), 14, id="a week from Thursday"),
        pytest.param(opening_hours(MONDAY, 31, closed=WEEKEND), 10, id="a month of weekdays"),
        pytest.param(opening_hours(THURSDAY, 10, ALL_DAY), 42, id="ten days round the clock"),
        pytest.param(opening_hours(MONDAY, 14, range(6, 30)), 42, id="weeks from six on Monday"),
        pytest.param(opening_hours(MONDAY, 28, closed=range(5)), 4, id="weekends"),
        pytest.param(opening_hours(MONDAY, 5) + opening_hours("2027-04-05", 5), 10, id="weeks apart"),
        pytest.param([f"{hour:02}:00" for hour in range(9, 17)], 10, id="times alone"),
        pytest.param([f"{start:%a %H:%M}" for start in opening_hours(MONDAY, 7)], 14, id="weekdays"),
    ],
)
def test_ten_on_duty_whenever_it_is_open(starts, fte):
    result = ten_on_duty(starts).to_dict()
    assert result["totals"]["fte"] == pytest.approx(fte)
    assert [week["fte"] for week in result["weeks"]] == pytest.approx([fte] * len(result["weeks"]))


def test_a_holiday_does_not_shorten_its_week():
    starts = [start for start in opening_hours(MONDAY, 19, closed=WEEKEND) if start.day != 10]
    assert [week["fte"] for week in ten_on_duty(starts).to_dict()["weeks"]] == [10, 8, 10]


def test_pools_share_a_week_and_keep_their_own_hours():
    weekdays, weekend = opening_hours(MONDAY, 5), opening_hours("2027-03-06", 2)
    pools = ["weekdays"] * len(weekdays) + ["weekend"] * len(weekend)
    demand = pd.DataFrame({"pool": pools, "interval": weekdays + weekend, "volume": 50, "aht": 300})
    result = planner.evaluate(demand, Settings(pools={"weekend": Settings(hours_per_week=32)}), 10).to_dict()
    assert [pool["fte"] for pool in result["pools"]] == [10, 5] and result["totals"]["fte"] == 15


def test_the_arithmetic_is_shown():
    document = ten_on_duty(opening_hours(MONDAY, 2), shrinkage="30%", hours_per_week=37.5).document()
    figures = {figure.key: str(figure) for figure in document.figures}
    assert "160 server-hours (16 FTE)" in document.headline
    assert figures["scheduled_hours"].startswith("240 (server-hours ÷ 70%")
    assert figures["fte"] == "16 (240 scheduled hours ÷ 37.5 a week ÷ 0.4, for 2 days of a 5-day week)"
