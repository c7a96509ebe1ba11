"""Weekly lines: the people to employ, against a search of every line, and judged from the printed table."""

import itertools
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from planner.core.errors import InputError
from planner.optimize.shifts import search
from planner.optimize.shifts.lines import broken_rules
from planner.studies.shifts import ShiftRules, shifts
from scheduling.cases import MONDAY, hourly, need, need_on, table

DAY_SHIFT = table("name,start,length|day,09:00,8h")
FIVE_ON = ShiftRules(days_per_week=5, days_off="together", cyclic=True)


def daily(wanted):
    return need_on(hourly([24 * day + 9 for day in range(len(wanted))]), wanted)


def test_five_on_and_two_off_together_take_23_people():
    schedule = shifts(daily([17, 13, 15, 19, 14, 16, 11]), DAY_SHIFT, FIVE_ON)
    result = schedule.to_dict()
    assert (result["met"], result["totals"]["people"], result["people_proven"]) == (True, 23, True)
    assert "23 people" in schedule.document().lead
    for _, line in schedule.lines.groupby("line"):
        first, second = sorted(set(range(7)) - set(pd.to_datetime(line["day"]).dt.day_of_week))
        assert second - first in (1, 6)
    assert schedule.lines.groupby("day").size().tolist() == schedule.cover["scheduled"].tolist()


def test_days_off_apart_need_fewer():
    schedule = shifts(daily([17, 13, 15, 19, 14, 16, 11]), DAY_SHIFT, replace(FIVE_ON, days_off="any"))
    assert (schedule.people, schedule.people_proven) == (21, True)


# Start hour, hours and cost. The need is at 06:00, 14:00 and 22:00, so each kind covers one or two of those.
KINDS = [(6, 8, 8), (14, 6, 7), (22, 8, 10), (14, 10, 13)]
HOURS = [24 * day + hour for day in range(7) for hour in (6, 14, 22)]


def is_lawful(line, rules, days=7):
    """`line` is (first hour, hours) for each shift, in order."""
    worked = {first // 24 % 7 for first, _ in line}
    ends_of_runs = sum((day + 1) % 7 not in worked for day in worked)
    following = [*line[1:], *([(line[0][0] + 24 * days, 0)] if rules.cyclic else [])]
    weeks = [[(first // 24, hours) for first, hours in line if first // 168 == k] for k in range(days // 7)]
    return (
        all(len(week) == len(dict(week)) == rules.days_per_week for week in weeks)
        and (rules.days_off == "any" or ends_of_runs <= 1)
        and all(sum(dict(week).values()) <= (rules.max_hours_per_week or 168) for week in weeks)
        and all(b - a - hours >= rules.min_rest for (a, hours), (b, _) in zip(line, following, strict=False))
    )


def printed_lines(schedule):
    frame = schedule.lines
    first = (pd.to_datetime(frame["day"] + " " + frame["start"]) - pd.Timestamp(MONDAY)) // pd.Timedelta("1h")
    pairs = frame.assign(first=first).groupby("line")[["first", "paid_hours"]]
    return [list(own.itertuples(index=False, name=None)) for _, own in pairs]


def as_table(kinds):
    return table(
        "name,start,length,cost|" + "|".join(f"s{k},{a}:00,{b}h,{c}" for k, (a, b, c) in enumerate(kinds))
    )


@pytest.mark.parametrize("seed", range(30))
def test_equals_a_choice_among_every_lawful_line(seed):
    from scipy.optimize import LinearConstraint, milp

    rng = np.random.default_rng(seed)
    days = int(rng.choice([2, 3, 5, 6, 7]))
    kinds = [KINDS[k] for k in ([0, 1, 2], [0, 3], [0, 2, 3])[rng.integers(3)]]
    rules = ShiftRules(
        cyclic=bool(rng.integers(2)),
        days_per_week=days,
        days_off=("any", "together")[rng.integers(2)],
        max_hours_per_week=[None, 8 * days, 8 * days + 2][rng.integers(3)],
        min_rest=[0, 11, 16, 34][rng.integers(3 if days > 2 else 4)],
    )
    lines = [
        (line, sum(cost for *_, cost in chosen))
        for worked in itertools.combinations(range(7), days)
        for chosen in itertools.product(kinds, repeat=days)
        if is_lawful(line := [(24 * d + a, b) for d, (a, b, _) in zip(worked, chosen, strict=True)], rules)
    ]
    covers = np.array([[any(a <= hour < a + b for a, b in line) for line, _ in lines] for hour in HOURS])
    wanted = rng.integers(0, 3, len(HOURS)) * covers.any(axis=1)
    # A person weighs too little to be worth any cost, so this is the cost and then the people.
    weighted = 1000 * np.array([cost for _, cost in lines]) + 1
    best = milp(
        weighted, constraints=LinearConstraint(covers, wanted), integrality=1, options={"mip_rel_gap": 0}
    )
    schedule = shifts(need_on(hourly(HOURS), wanted), as_table(kinds), rules)
    assert (schedule.cost, schedule.people) == divmod(round(best.fun), 1000)
    assert (schedule.met, schedule.status, schedule.people_proven) == (True, "optimal", True)
    assert all(is_lawful(line, rules) for line in printed_lines(schedule))


def test_lines_keep_their_rules_through_a_fortnight():
    hours = [*HOURS, *(168 + hour for hour in HOURS)]
    rules = replace(FIVE_ON, min_rest=11, max_hours_per_week=38)
    schedule = shifts(need_on(hourly(hours), [2, 2, 1] * 14), as_table(KINDS), rules)
    assert schedule.met
    assert all(is_lawful(line, rules, days=14) for line in printed_lines(schedule))


def test_a_centre_that_opens_on_fewer_days_works_them_all():
    schedule = shifts(daily([3, 5, 4]), DAY_SHIFT, ShiftRules(days_per_week=5))
    assert (schedule.people, len(schedule.lines)) == (5, 15)
    assert "only 3" in schedule.warnings[0]


def test_lines_under_a_daily_limit_fall_short():
    schedule = shifts(daily([4] * 7), DAY_SHIFT, replace(FIVE_ON, max_headcount=4))
    assert (schedule.people, schedule.totals["short_hours"]) == (5, 3)


@pytest.mark.parametrize(
    ("requirement", "rules", "message"),
    [
        (daily([1] * 7), replace(FIVE_ON, max_hours_per_week=35), "No line .* --max-hours-per-week 35"),
        (daily([1] * 7), replace(FIVE_ON, min_rest=17), "No line .* --min-rest 17h"),
        (daily([1] * 3), FIVE_ON, "needs weeks"),
        (need([1] * 24, start=None), FIVE_ON, "needs weeks"),
    ],
)
def test_rules_that_no_line_can_keep(requirement, rules, message):
    with pytest.raises(InputError, match=message):
        shifts(requirement, DAY_SHIFT, rules)


@pytest.mark.parametrize(
    "change", [{"days_per_week": 4}, {"days_off": "together"}, {"max_hours_per_week": 39}, {"min_rest": 17}]
)
def test_the_check_of_a_line_sees_each_broken_rule(change):
    rules = replace(FIVE_ON, days_off="any")
    (pool,) = shifts(daily([1, 0, 1, 1, 0, 1, 1]), DAY_SHIFT, rules).pools
    line = tuple(crew.start for crew in pool.lines[0])
    assert list(broken_rules(line, set(range(7)), pool.horizon, replace(rules, **change))) == list(change)


@pytest.mark.parametrize("days", [None, 5])
def test_a_large_programme_that_gives_nothing_in_time_leaves_its_draft(monkeypatch, days):
    requirement = need([3, 4, 6, 4] * 42, f"{MONDAY}T00:00")
    kinds = table("name,start,latest_start,length,breaks|a,00:00,23:00,9h,1h at 2h-7h")
    rules = ShiftRules(cyclic=True, days_per_week=days, min_rest=11 if days else 0, gap=0.3)
    solve = search._solve

    def drafts_only(block, *limits, **named):
        return search.Solution() if len(block.starts[0].breaks[0]) > 1 else solve(block, *limits, **named)

    monkeypatch.setattr(search, "_MANY_CHOICES", 100)
    monkeypatch.setattr(search, "_solve", drafts_only)
    schedule = shifts(requirement, kinds, rules)
    assert (schedule.met, schedule.status, schedule.people_proven) == (True, "time_limit", False)
    assert schedule.cost * (1 - schedule.gap) == pytest.approx(schedule.required_hours)
