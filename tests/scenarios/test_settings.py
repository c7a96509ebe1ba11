"""Each setting that ties intervals together, or counts people, gives what `plan` and `evaluate` give."""

from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import planner
from planner import InputError, Settings
from planner.cli.app import app
from tables import DATA, demand_table

VOLUME = np.array([[20.0, 50], [40, 90], [30, 45], [6, 12]])
SLAS = ["c0=90/10", "c1=80/60"]
DEMAND = demand_table(VOLUME)
CASES = {
    "carry-over": Settings(SLAS, carry_over=True),
    "periods": Settings(["c0=90/10@day", "c1=mean/40s@day"], shrinkage="20%"),
    "both": Settings(["c0=90/10@day", "c1=80/60"], carry_over=True, patience="4m"),
    "concurrency": Settings(SLAS, concurrency=3),
    "patience by class": Settings(SLAS, patience="c0=10m,c1=2m"),
}


def evaluated(plan, servers, factor=1.0):
    pool = plan.pools[0]
    staffing = pd.DataFrame({"interval": pool.demand.timeline.column(), "servers": servers})
    settings = replace(pool.settings, weights=None if pool.origin == "unused" else pool.common_weights)
    return planner.evaluate(demand_table(pool.demand.volume * factor), settings, staffing)


@pytest.mark.parametrize("name", CASES)
def test_a_scenario_is_evaluate_and_plan_on_the_changed_table(name):
    plan = planner.plan(DEMAND, CASES[name])
    result = planner.whatif(DEMAND, CASES[name], ["up: volume+20%", "off: servers-1"])
    up, totals = result["up"], result.scenarios_frame().set_index("scenario")
    assert result.baseline.service.totals == result["off"].restored.totals == plan.totals
    pd.testing.assert_frame_equal(
        up.service.to_frame(), evaluated(plan, plan.pools[0].servers, 1.2).to_frame()
    )
    assert up.restored.totals == planner.plan(demand_table(VOLUME * 1.2), CASES[name]).totals
    assert list(totals["met"]) == [True, False, False]
    assert result.met
    people = up.scheduled[0] + up.top_up[0]
    assert evaluated(up.restored, np.floor(people * (1 - CASES[name].shrinkage) + 1e-9)).met
    # One day is a fifth of a 40-hour week.
    for hours, fte in (("scheduled_hours", "fte"), ("top_up_hours", "top_up_fte")):
        assert list(totals[fte]) == pytest.approx(list(totals[hours] / 8))


@pytest.mark.parametrize("name", ["carry-over", "periods", "both"])
def test_an_interval_and_its_periods_hold_up_to_the_headroom(name):
    result = planner.whatif(DEMAND, CASES[name], ["servers+2", "volume+15%"])
    for outcome in result.outcomes:
        for (row, headroom), step in product(enumerate(outcome.headroom[0]), (-0.003, 0.003)):
            pool = evaluated(outcome.service, outcome.service.pools[0].servers, 1 + headroom + step).pools[0]
            assert (pool.met[row] and all(own.met for own in pool.period_verdicts)) == (step < 0)


def test_carried_headroom_is_followed_as_far_as_twice_the_volume():
    result = planner.whatif(demand_table([5, 0, 5]), Settings("80/20", carry_over=True), servers=20)
    assert list(result.baseline.headroom[0]) == [1, np.inf, 1]


def test_the_top_up_for_a_period_is_the_least_that_can_be_added():
    # The roster has its people in the wrong places, so the scenario's own plan is no guide.
    demand, roster = demand_table([30, 90, 30]), np.array([6.0, 24, 6])
    staffing = pd.DataFrame({"interval": demand["interval"], "servers": roster})
    baseline = planner.whatif(demand, Settings("80/20@day", max_dip="70%"), servers=staffing).baseline
    additions = sorted(product(range(3), repeat=3), key=sum)
    least = next(sum(added) for added in additions if evaluated(baseline.service, roster + added).met)
    assert 0 < baseline.top_up[0].sum() == least < (baseline.restored.pools[0].servers - roster).clip(0).sum()


def test_a_missed_period_is_a_miss_though_every_interval_keeps_its_floor():
    result = planner.whatif(
        DEMAND, Settings("80/20@day", max_dip="40%"), ["sla=86/20@day", "c0.sla=90/10@day"]
    )
    row = result.scenarios_frame().iloc[1]
    assert (row["met"], row["missed"], row["missed_periods"], row["restored_met"]) == (False, 0, 2, True)
    assert row["top_up_hours"] > 0
    assert result.classes_frame()["target"].iloc[-2] == "90%/10s@day"
    assert result.document().verdict.state == "missed"


def test_a_budget_sets_the_baseline_and_not_the_need():
    need = planner.plan(DEMAND, SLAS)
    settings = Settings(SLAS, budget=f"{need.totals['scheduled_hours'] - 2}h")
    result = planner.whatif(DEMAND, settings, "volume+10%")
    assert result.baseline.service.totals == planner.plan(DEMAND, settings).totals
    assert result.baseline.restored.totals == need.totals
    assert result.outcomes[1].restored.totals == planner.plan(demand_table(VOLUME * 1.1), SLAS).totals
    assert "the best plan within" in result.document().lead
    with pytest.raises(InputError, match="cannot be used here"):
        planner.whatif(DEMAND, settings, servers=20)
    with pytest.raises(InputError, match="cannot be used here"):
        planner.compare(DEMAND, settings)
    shown = CliRunner().invoke(app, ["whatif", str(DATA / "day.csv"), "--sla", "80/20", "--budget", "500h"])
    assert "within 500 scheduled hours" in shown.stdout


def test_one_class_s_patience_changes_alone():
    outcome = planner.whatif(DEMAND, Settings(SLAS, patience="2m"), "c0.patience=5m").outcomes[1]
    assert outcome.restored.totals == planner.plan(DEMAND, Settings(SLAS, patience="c0=5m,c1=2m")).totals
    assert outcome.service.settings.patience == {"c0": 300, "c1": 120}


@pytest.mark.parametrize("carry_over", [False, True])
def test_an_overload_names_carry_over_unless_that_is_in_use(carry_over):
    document = planner.whatif(DEMAND, Settings(SLAS, carry_over=carry_over), "volume+40%").document()
    assert any("carry_over" in risk.settings for risk in document.risks) != carry_over


def test_a_period_with_no_servers_or_no_volume_has_a_headroom():
    result = planner.whatif(DEMAND, "80/20@day", ["servers=0", "volume-100%"])
    assert [set(outcome.headroom[0]) for outcome in result.outcomes[1:]] == [{-1}, {np.inf}]
