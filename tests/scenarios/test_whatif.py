import io
import json
import re

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import planner
from planner import Execution, InputError, Scenario, Settings
from planner.cli.app import app
from tables import DATA, SLA_FLAGS, demand_table

VOLUME = np.array([[20.0, 50], [5, 90], [0, 0], [140, 130], [1, 0]])
SLAS = ["c0=90/10", "c1=80/60"]
DEMAND = demand_table(VOLUME)
SETTINGS = Settings(SLAS, shrinkage=0.3, cost_per_hour=20)
PLAN = planner.plan(DEMAND, SETTINGS)


def outcome_of(changes, settings=SETTINGS, demand=DEMAND, **options):
    return planner.whatif(demand, settings, Scenario("it", changes), **options)["it"]


def servers(plan, pool=0):
    return plan.pools[pool].servers


def same_service(plan, other):
    pd.testing.assert_frame_equal(plan.to_frame(), other.to_frame())


def test_a_change_of_demand_is_evaluate_and_plan_on_the_changed_table():
    outcome = outcome_of("volume+15%, c0.aht+30s")
    changed = demand_table(VOLUME * 1.15, [330, 300])
    same_service(
        outcome.service,
        planner.evaluate(changed, Settings(SLAS, shrinkage=0.3, weights=PLAN.weights[None]), PLAN),
    )
    assert outcome.restored.totals == planner.plan(changed, SETTINGS).totals
    assert outcome.restored.met
    assert not outcome.service.met


def test_people_off_lower_the_service_and_not_the_need():
    result = planner.whatif(DEMAND, SETTINGS, "three off: servers-3")
    outcome, row = result["three off"], result.scenarios_frame().iloc[1]
    assert list(servers(outcome.service)) == list(np.maximum(servers(PLAN) - 3, 0))
    assert outcome.restored.totals == PLAN.totals
    assert row["extra_cost"] == 0
    assert row["top_up_cost"] == PLAN.totals["cost"] - row["cost"] > 0


def test_more_people_do_not_open_a_closed_interval():
    assert list(servers(outcome_of("servers+2").service) - servers(PLAN)) == [2, 2, 0, 2, 2]
    assert list(servers(outcome_of("servers=40").service)) == [40, 40, 0, 40, 40]


@pytest.mark.parametrize(
    ("changes", "off", "percent"),
    [("shrinkage=40%", 0, 60), ("shrinkage+10%", 0, 60), ("shrinkage=0.1", 0, 90), ("scheduled-3", 3, 70)],
)
def test_the_roster_stays_when_shrinkage_changes(changes, off, percent):
    outcome = outcome_of(changes)
    roster = np.maximum(PLAN.pools[0].scheduled.astype(int) - off, 0)
    assert list(outcome.scheduled[0]) == list(roster)
    assert list(servers(outcome.service)) == list(roster * percent // 100)
    assert list(servers(outcome.restored)) == list(servers(PLAN))
    assert list(outcome.restored.pools[0].scheduled) == list(-(-servers(PLAN).astype(int) * 100 // percent))
    assert list(outcome.top_up[0] > 0) == list(~outcome.service.pools[0].met)


def test_a_shrinkage_rounded_by_a_csv_gives_the_same_roster_and_servers():
    settings = Settings(SLAS, shrinkage=0.16666667)
    assert outcome_of("scheduled=120", settings).service.pools[0].servers[0] == 100
    assert outcome_of("servers=100", settings).scheduled[0][0] == 120


@pytest.mark.parametrize(
    ("changes", "slas"),
    [
        ("c1.sla=95/5", ["c0=90/10", "c1=95/5"]),
        ("sla=c1=95/5", ["c0=90/10", "c1=95/5"]),
        ("sla=70/2m", ["70/120"]),
        ("c0.sla=99/5, sla=70/2m", ["c0=99/5", "70/120"]),
        ("c1.sla=80/60, c1.sla=99/1:30", [*SLAS, "c1=99/90"]),
        ("c0.sla=none", ["c1=80/60"]),
    ],
)
def test_new_targets_replace_the_old(changes, slas):
    outcome = outcome_of(changes)
    assert outcome.service.weights == PLAN.weights
    assert list(servers(outcome.restored)) == list(servers(planner.plan(DEMAND, Settings(slas))))


def test_restoring_finds_new_weights_only_if_they_were_searched_and_save_servers():
    flipped = "c0.sla=50/5m, c1.sla=95/5"
    result = planner.whatif(DEMAND, SETTINGS, [flipped, "volume+1%"])
    assert list(result.scenarios_frame()["rerouted"]) == [False, True, False]
    given = outcome_of(flipped, Settings(SLAS, weights="c0=2,c1=1"))
    assert given.restored.weights[None] == {"c0": 2, "c1": 1}
    assert servers(given.restored).sum() > servers(result[flipped].restored).sum()


@pytest.mark.parametrize(
    ("changes", "routing"),
    [
        ("discipline=fcfs", {"discipline": "fcfs"}),
        ("weights=c0=1,c1=5", {"weights": "c0=1,c1=5"}),
        ("c1.weight=9", {"weights": {"c0": PLAN.weights[None]["c0"], "c1": 9}}),
        ("weights=c0=1m, c1=0, discipline=head-start", {"discipline": "head-start", "weights": "c0=60,c1=0"}),
        ("discipline=accumulating", {"discipline": "accumulating"}),
        ("patience=2m", {"patience": 120, "weights": PLAN.weights[None]}),
    ],
)
def test_other_routing_meets_the_baseline_staffing(changes, routing):
    outcome, settings = outcome_of(changes), Settings(SLAS, shrinkage=0.3, **routing)
    same_service(outcome.service, planner.evaluate(DEMAND, settings, PLAN))
    assert servers(outcome.restored).sum() == servers(planner.plan(DEMAND, settings)).sum()


def test_weights_best_frees_given_weights():
    outcome = outcome_of("weights=best", Settings(SLAS, weights="c0=1,c1=2"))
    assert list(servers(outcome.restored)) == list(servers(PLAN))


def test_weights_freed_in_each_interval_stay_with_their_interval():
    result = planner.whatif(DEMAND, Settings(SLAS, per_interval=True), "volume+0%")
    assert result.met
    assert result.outcomes[1].service.met
    assert (result.outcomes[1].service.pools[0].weights == result.baseline.service.pools[0].weights).all()


def test_a_given_headcount_is_the_baseline():
    result = planner.whatif(DEMAND, SETTINGS, "volume-50%", servers=30)
    assert list(servers(result.baseline.service)) == [30] * 5
    assert result.baseline.restored.totals == PLAN.totals
    assert not result.met
    assert result["volume-50%"].service.met
    assert list(result.scenarios_frame()["top_up_hours"] > 0) == [True, False]


def test_a_staffing_table_with_another_shrinkage_is_pointed_out():
    result = planner.whatif(DEMAND, Settings(SLAS), servers=PLAN.to_frame())
    assert "Add --shrinkage 30%" in result.warnings[0]
    assert not planner.whatif(DEMAND, SETTINGS, servers=PLAN).warnings


def test_a_limit_on_servers_can_prevent_restoring():
    result = planner.whatif(DEMAND, Settings(SLAS, max_servers=servers(PLAN).max()), "volume+30%")
    assert result.baseline.service.met
    assert not result.met
    assert "cannot all be restored" in result.summary().headline


POOLS = pd.concat(
    [DEMAND.assign(pool="North, 1"), demand_table([30, 60], classes=["mail"]).assign(pool="south")]
)


def test_a_scenario_reaches_only_the_pools_and_classes_it_names():
    scenarios = ["a: pool=north, 1, servers-1", "b: mail.volume*2", "c: pool=south, sla=99/1", "d: servers-1"]
    result = planner.whatif(POOLS, Settings("80/20"), scenarios)
    met = {each.name: [bool(pool.met.all()) for pool in each.service.pools] for each in result.outcomes[1:]}
    assert met == {"a": [False, True], "b": [True, False], "c": [True, False], "d": [False, False]}
    spread = planner.whatif(POOLS, Settings("80/20"), scenarios, execution=Execution(workers=2))
    assert spread.to_dict() == result.to_dict()
    with pytest.raises(InputError, match="the pools chosen have no class 'c0'"):
        planner.whatif(POOLS, Settings("80/20"), "pool=south, c0.volume+5%")
    with pytest.raises(InputError, match="add pool=south"):
        planner.whatif(POOLS, Settings("80/20"), "south.volume+5%")


@pytest.mark.parametrize(
    "settings", [SETTINGS, Settings("80/20", fractional=True, shrinkage=0.2, volume_cv=0.1)]
)
def test_the_tables_agree_with_each_other(settings):
    result = planner.whatif(
        DEMAND, settings, ["volume-100%", "servers=0", "shrinkage=50%"], sweeps="aht=-30..+30:30"
    )
    sums = result.to_frame().groupby("scenario", sort=False).sum(numeric_only=True) / 2
    totals = result.scenarios_frame().set_index("scenario")
    pairs = {"servers": "server_hours", "scheduled": "scheduled_hours", "top_up": "top_up_hours"}
    for column, total in (pairs | {"restored_servers": "restored_server_hours"}).items():
        assert list(sums[column]) == pytest.approx(list(totals[total]))
    assert list(totals["value"].dropna()) == [-30, 0, 30]
    assert len(result.classes_frame()) == 2 * len(totals)
    assert len(json.loads(json.dumps(result.to_dict(), allow_nan=False))["scenarios"]) == len(totals)
    assert result.summary().headline


def test_the_command_takes_a_file_text_and_sweeps():
    arguments = ["whatif", str(DATA / "day.csv"), *SLA_FLAGS, "--scenarios", str(DATA / "scenarios.toml")]
    arguments += ["--scenario", "=quiet: volume-30%", "--sweep", "servers=-1..+1", "--volume-cv", "10%"]
    shown = CliRunner().invoke(app, arguments)
    assert shown.exit_code == 0, shown.output
    assert re.search(r"no priorities .* fcfs\n", shown.stdout)
    table = pd.read_csv(io.StringIO(CliRunner().invoke(app, [*arguments, "--format", "csv"]).stdout))
    assert {"baseline", "surge", "'=quiet", "volume+10%", "servers-1"} <= set(table["scenario"])
    assert table[["headroom", "chance"]].notna().all(axis=None)
