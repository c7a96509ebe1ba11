"""Targets over periods, concurrency and patience by class, in `simulate` and `verify`."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import planner
from planner import InputError, Settings, SimulationOptions, simulate, verify
from planner.core.problem import Problem
from planner.evaluators.simulated.evaluator import SimulatedEvaluator
from simulating.forecasts import forecast, staffing

SOME = SimulationOptions(replications=200)


def days(*volumes, aht=300):
    """A day for each list of volumes."""
    each = [forecast(aht=aht, all=own) for own in volumes]
    return pd.concat(
        day.assign(interval=day["interval"] + pd.Timedelta(days=number)) for number, day in enumerate(each)
    )


def test_an_interval_is_held_to_the_floor_and_its_day_to_the_target():
    demand = days([30, 30, 60, 30], [60, 60, 60, 60])
    result = simulate(demand, "80/20@day", staffing(demand, [12, 12, 12, 12, 13, 12, 12, 13]), SOME)
    intervals, periods = result.by_target(), result.by_period()
    assert set(intervals["limit"]) == {0.65} and intervals["simulated"].min() < 0.75
    assert result.misses().empty and periods["missed"].tolist() == [False, True] and not result.met
    assert "over Tue 2027-03-02" in result.document().headline
    weighted = (intervals["simulated"] * intervals["volume"]).groupby(intervals["interval"].dt.day).sum()
    assert periods["simulated"].tolist() == pytest.approx((weighted / [150, 240]).tolist(), abs=0.01)


def test_the_chance_of_a_period_is_the_share_of_days_that_meet_it():
    """Those of the unstaffed half-hour all wait too long and the rest not at all, so two counts decide."""
    demand = forecast(aht=1, all=[5, 20])
    options = SimulationOptions(replications=2000)
    result = simulate(demand, Settings("78/0@day", max_dip="80%"), staffing(demand, [0, 90]), options)
    late, prompt = np.ogrid[:40, :90]
    chances = stats.poisson.pmf(late, 5) * stats.poisson.pmf(prompt, 20)
    truth = chances[100 * prompt >= 78 * (late + prompt)].sum()
    [written] = json.loads(json.dumps(result.to_dict(), allow_nan=False))["pools"][0]["periods"]
    assert result.by_period()["chance"].item() == written["chance"] == pytest.approx(truth, abs=0.035)
    assert result.met and any("not a guarantee" in risk for risk in result.document().risks)
    assert "chances" in [table.key for table in result.document().tables]


def test_a_steady_run_gives_periods_no_chance():
    result = simulate(days([60, 60]), "mean/30s@all", 14, SimulationOptions(steady=True, replications=5))
    [row] = result.by_period().to_dict("records")
    assert np.isnan(row["chance"]) and row["simulated"] == pytest.approx(row["promised"], rel=0.15)


@pytest.mark.parametrize("sla", ["80/20@day", "mean/20s@day"])
@pytest.mark.parametrize("options", [SOME, replace(SOME, distribution="lognormal")])
def test_verifying_repairs_the_day_that_misses_and_no_other(sla, options):
    demand, settings = days([30] * 6, [60] * 6), Settings(sla, max_dip="60%")
    short = planner.evaluate(demand, settings, 12)
    verified = verify(short, options)
    additions = verified.additions()
    assert verified.confirmation.met and set(additions["for_period"]) == {"2027-03-02"}
    # By the exact figures, the servers are enough and would not be with three fewer.
    servers = verified.to_frame()[["interval", "servers"]]
    carried = replace(settings, carry_over=True)
    assert options is not SOME or planner.evaluate(demand, carried, servers).met
    servers.loc[servers["servers"].nlargest(3).index, "servers"] -= 1
    assert not planner.evaluate(demand, carried, servers).met


def test_a_budget_cannot_be_verified():
    with pytest.raises(InputError, match="--budget 14h does not allow"):
        verify(planner.plan(days([60, 60]), Settings("80/20", budget="14h")))


def test_concurrent_contacts_are_played_as_slots_and_counted_in_people():
    demand = forecast(all=[90, 30])
    people = simulate(demand, Settings("80/20", concurrency=3), staffing(demand, [6, 3]), SOME).to_frame()
    slots = simulate(demand, "80/20", staffing(demand, [18, 9]), SOME).to_frame()
    same = ["occupancy", "all_service_level", "all_service_level_promised"]
    pd.testing.assert_frame_equal(people[same], slots[same])
    assert people["servers"].tolist() == [6, 3]
    assert people["overtime"].tolist() == pytest.approx((slots["overtime"] / 3).tolist())


def test_verifying_adds_people_and_not_slots():
    demand, settings = forecast(all=[90, 90]), Settings("80/20", concurrency=3)
    verified = verify(planner.evaluate(demand, settings, staffing(demand, [7, 5])), SOME)
    assert verified.met and verified.to_frame()["servers"].tolist() == [7, 7]


def test_each_class_gives_up_at_its_own_rate():
    """With exponential patience, the share that gives up is the mean wait over the mean patience."""
    settings = Settings("50/60", discipline="fcfs", patience="b=10m,a=1m")
    [pool] = simulate(forecast(a=[40, 40], b=[40, 40]), settings, 10, SOME).pools
    horizon = pool.estimates["all"]
    assert (horizon.mean_wait.value / horizon.abandoned.value)[0] == pytest.approx([60, 600], rel=0.06)


def test_the_simulated_evaluator_brackets_the_carried_figures():
    demand, settings = (
        forecast(a=[20, 50, 10], b=[30, 60, 20]),
        Settings(["70/30", "mean/2m"], weights="a=2,b=1"),
    )
    [exact] = planner.evaluate(
        demand, replace(settings, carry_over=True), staffing(demand, [11, 19, 8])
    ).pools
    evaluator = SimulatedEvaluator(Problem(exact.demand, settings), SimulationOptions(replications=1500))
    service = evaluator.service(exact.servers, exact.weights)
    low, high = service.bounds["achieved"]
    assert (np.abs(service.achieved - exact.achieved) <= high - low).all()
    assert service.overtime.sum() == pytest.approx(exact.overtime.sum(), rel=0.05)
    assert service.occupancy == pytest.approx(exact.occupancy, abs=0.015)
