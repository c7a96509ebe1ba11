"""Shifts against targets, with queues carried over."""

import json
from dataclasses import replace

import pandas as pd
import pytest

import planner
from planner import Settings, ShiftRules

DAY = pd.DataFrame(
    {
        "interval": pd.date_range("2027-03-01 08:00", periods=8, freq="30min"),
        "volume": [20, 30, 120, 40, 20, 25, 20, 10],
        "aht": 900,
    }
)
SHIFTS = pd.DataFrame(
    {
        "name": ["long", "short"],
        "start": "08:00",
        "latest_start": ["10:00", "11:00"],
        "length": ["2h", "1h"],
        "cost": [35, 20],
    }
)


@pytest.mark.parametrize("sla", ["80/60", "80/60@day", "90/1h"])
def test_it_keeps_the_targets_for_no_more_than_either_other_road(sla):
    settings = Settings(sla, carry_over=True, shrinkage=0.2)
    schedule = planner.shifts(DAY, SHIFTS, settings=settings)
    checked = planner.evaluate(DAY, settings, schedule)
    assert schedule.met and checked.met
    pd.testing.assert_frame_equal(schedule.service.to_frame(), checked.to_frame())
    others = [
        planner.shifts(planner.plan(DAY, settings), SHIFTS),
        planner.shifts(DAY, SHIFTS, settings=replace(settings, carry_over=False)),
    ]
    assert schedule.cost == min(own.cost for own in others if planner.evaluate(DAY, settings, own).met)


def test_it_claims_no_proof():
    schedule = planner.shifts(DAY, SHIFTS, settings=Settings("80/60", carry_over=True))
    record = json.loads(json.dumps(schedule.to_dict(), allow_nan=False))
    assert (record["status"], record["gap"]) == ("searched", None)
    assert "searched, not proven" in str(schedule)


def test_too_few_people_get_the_verdict_of_evaluate():
    settings = Settings("80/60", carry_over=True)
    schedule = planner.shifts(DAY, SHIFTS, ShiftRules(max_headcount=40), settings=settings)
    assert not schedule.met and not planner.evaluate(DAY, settings, schedule).met
    assert schedule.totals["shifts"] == 40
