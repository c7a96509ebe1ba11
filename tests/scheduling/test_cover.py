"""Need, shrinkage, pools, limits and the reasons for a shortfall."""

import json
import math
from dataclasses import replace
from fractions import Fraction

import pandas as pd
import pytest

import planner
from planner.core.errors import InputError
from planner.core.staffing import Staffing
from planner.studies.shifts import ShiftRules, shifts
from scheduling.cases import need, rows, table

ONE_SHIFT = table("name,start,length,cost|day,08:00,8h,100")
HOUR_SHIFTS = table("name,start,length,cost|hour,00:00-23:00,1h,1")


@pytest.mark.parametrize(
    ("requirement", "option", "people", "servers"),
    [
        (need([21]), 0.3, 30, 21),
        (need([21], scheduled=[30], shrinkage=0.3), None, 30, 21),
        (need([21], scheduled=[30], shrinkage=0.3), 0.3, 30, 21),
        (need([21], scheduled=[30], shrinkage=0.3), 0.5, 42, 21),
        (need([21], scheduled=[30], shrinkage=0.3), 0, 21, 21),
        (need([21], scheduled=[40], shrinkage=0.3), None, 40, 28),
        (need([21], scheduled=[21], shrinkage=0), 0.3, 30, 21),
        (need([21], shrinkage=0.3), None, 30, 21),
        (need([10.3]), None, 11, 11),
        (need([10.3], scheduled=[10.3 / 0.7], shrinkage=0.3), None, 16, 11),
        (need([21], scheduled=[15]), None, 21, 21),
    ],
)
def test_need_and_net_cover(requirement, option, people, servers):
    schedule = shifts(requirement, ONE_SHIFT, ShiftRules(shrinkage=option))
    assert rows(schedule.cover, "need", "scheduled", "servers") == [(people, people, servers)]


@pytest.mark.parametrize("percent", [5, 30, 35, 62])
def test_unstated_shrinkage_never_overstates_the_cover(percent):
    kept = Fraction(100 - percent, 100)
    servers = [0, 1, 2, 3, 7, 21, 50, 97]
    scheduled = [math.ceil(count / kept) for count in servers]
    cover = shifts(need(servers, scheduled=scheduled), ONE_SHIFT).cover
    assert cover["need"].tolist() == scheduled
    assert (cover["servers"] <= math.floor(scheduled[-1] * kept)).all()
    assert (cover["servers"] >= servers).all()


def test_a_schedule_serves_as_staffing_and_as_a_requirement():
    schedule = shifts(need([7, 21]), ONE_SHIFT, ShiftRules(shrinkage=0.3))
    (pool,) = schedule.to_staffing().pools
    assert (pool.servers.tolist(), pool.scheduled.tolist(), pool.shrinkage) == ([21, 21], [30, 30], 0.3)
    assert shifts(schedule, HOUR_SHIFTS).cost == 60


def test_pools_are_covered_and_limited_separately():
    (pool,) = need([3, 2]).pools
    staffing = Staffing((replace(pool, name="North"), replace(pool, name="South")))
    shift = table("name,start,length,cost,pool|all,08:00,8h,10,|cheap,08:00,8h,1,south|x,08:00,8h,1,East")
    schedule = shifts(staffing, shift, ShiftRules(max_headcount=3))
    assert rows(schedule.starts, "pool", "shift", "people") == [("North", "all", 3), ("South", "cheap", 3)]
    assert rows(schedule.cover, "pool", "need") == [("North", 3), ("North", 2), ("South", 3), ("South", 2)]
    assert "'East'" in schedule.warnings[0]


def test_no_need_takes_no_shifts():
    schedule = shifts(need([0, 0]), ONE_SHIFT)
    assert (schedule.met, schedule.cost, schedule.gap, len(schedule.starts)) == (True, 0, 0, 0)
    assert schedule.document().headline == "Every interval is covered by 0 shifts, at a cost of 0.00."


def test_a_third_of_shifts_may_be_one_in_three():
    shift = table("name,start,length,cost|full,08:00,8h,10|part,08:00,4h,1")
    schedule = shifts(need([3]), shift, ShiftRules(max_part_time=1 / 3))
    assert schedule.cost == 21
    assert "shorter than 7 hours" in schedule.notes[0]


@pytest.mark.parametrize(
    ("columns", "cells", "rules", "shortfall", "why"),
    [
        ("days", "Tue", {}, [3, 3], "no shift is on duty then"),
        ("breaks", "1h at 09:00", {}, [0, 3], "every shift on duty then is on a break"),
        ("max_people", "2", {}, [1, 1], "max_people is reached on a"),
        ("days", "", {"max_headcount": 1}, [2, 2], "the day's headcount is at its limit of 1"),
        ("part_time", "yes", {"max_part_time": 0.5}, [3, 3], "part-time shifts are at their limit of 50%"),
    ],
)
def test_a_shortfall_has_its_reason(columns, cells, rules, shortfall, why):
    shift = table(f"name,start,length,cost,{columns}|a,08:00,8h,1,{cells}")
    schedule = shifts(need([3, 3]), shift, ShiftRules(**rules))
    assert (schedule.met, schedule.status) == (False, "optimal")
    assert schedule.cover["shortfall"].tolist() == shortfall
    assert schedule.cover["reason"][1] == why
    uncovered = next(t.frame for t in schedule.document().tables if t.key == "uncovered")
    assert rows(uncovered, "until", "hours_short", "why") == [("10:00", sum(shortfall), why)]


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"max_headcount": 4}, "min_people add up to 5 on Mon 2027-03-01"),
        ({"max_part_time": 0.5}, "min_people and keep to --max-part-time 50%"),
    ],
)
def test_least_people_that_contradict_a_limit(rules, message):
    shift = table("name,start,length,cost,min_people,max_people|a,08:00,8h,1,2,2|b,08:00,4h,1,3,")
    with pytest.raises(InputError, match=message):
        shifts(need([1]), shift, ShiftRules(**rules))


@pytest.mark.parametrize(
    "rules",
    [
        {"gap": 1},
        {"gap": math.nan},
        {"time_limit": 0},
        {"time_limit": math.nan},
        {"time_limit": "soon"},
        {"shrinkage": 1},
        {"max_headcount": 2.5},
        {"max_headcount": -1},
        {"max_part_time": 130},
        {"cyclic": "no"},
        {"days_per_week": 8},
        {"days_off": "apart"},
        {"days_off": "together"},
        {"min_rest": 11},
        {"max_hours_per_week": "200h", "days_per_week": 5},
    ],
)
def test_bad_rules_are_refused(rules):
    with pytest.raises(InputError, match="--" + next(iter(rules)).replace("_", "-")):
        ShiftRules(**rules)


@pytest.mark.parametrize("suffix", ["csv", "json", "xlsx"])
def test_a_plan_and_its_files_need_the_same_people(tmp_path, suffix):
    demand = pd.DataFrame({"interval": ["08:00", "08:30"], "volume": 1, "aht": 60})
    plan = planner.plan(demand, planner.Settings("80/20", shrinkage=1 / 6, min_servers=10))
    planner.write(plan, path := tmp_path / f"plan.{suffix}")
    for requirement in (plan, path):
        assert rows(shifts(requirement, ONE_SHIFT).cover, "need", "servers") == [(12, 10)] * 2


def test_a_shortfall_is_spread_in_proportion_to_need():
    schedule = shifts(need([10, 20, 30]), HOUR_SHIFTS, ShiftRules(max_headcount=48))
    assert schedule.cover["shortfall"].tolist() == [2, 4, 6]


def test_breaks_even_out_the_spare_people():
    shift = table("name,start,length,cost,breaks|a,08:00,5h,1,1h at 09:00-12:00")
    cover = shifts(need([30, 12, 6, 9, 30]), shift).cover
    assert (cover["scheduled"] - cover["need"]).tolist() == [0, 11, 11, 11, 0]


def test_rules_may_be_text():
    lines = replace(
        ShiftRules(days_per_week=5, max_hours_per_week="37:30", min_rest="11"), days_off="Together"
    )
    assert (lines.max_hours_per_week, lines.min_rest, lines.days_off) == (37.5, 11, "together")
    rules = replace(ShiftRules(max_part_time="25%", time_limit="2m"), gap="1%")
    assert (rules.max_part_time, rules.time_limit, rules.gap) == (0.25, 120, 0.01)


def test_one_row_cannot_show_its_length():
    (pool,) = need([1]).pools
    unknown = replace(pool, timeline=replace(pool.timeline, length=math.nan))
    with pytest.raises(InputError, match="--interval"):
        shifts(Staffing((unknown,)), ONE_SHIFT)


def test_json():
    shift = table("name,start,length,rate,breaks|day,08:00,2h30m,10,30m at 10:00")
    result = shifts(need([1, 2]), shift).to_dict()
    totals = {"cost": 40, "shifts": 2, "paid_hours": 4, "required_hours": 3, "short_hours": 0}
    start = {"day": "2027-03-01", "shift": "day", "start": "08:00", "end": "10:30", "people": 2, "cost": 40}
    start |= {"breaks": [{"start": "10:00", "end": "10:30"}], "part_time": True, "paid_hours": 4}
    cover = {"servers": 2, "scheduled": 2, "shortfall": 0, "reason": None}
    intervals = [
        {"interval": "2027-03-01T08:00:00", "need": 1, **cover},
        {"interval": "2027-03-01T09:00:00", "need": 2, **cover},
    ]
    search = {"status": "optimal", "gap": 0, "totals": totals}
    pool = {"name": None, "shrinkage": None, "starts": [start], "intervals": intervals, **search}
    expected = {"format": 1, "met": True, "cyclic": False, "pools": [pool], **search}
    expected |= {"notes": [], "warnings": []}
    assert json.loads(json.dumps(result, allow_nan=False)) == expected
