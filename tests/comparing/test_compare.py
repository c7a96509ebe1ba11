import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq
from scipy.stats import poisson
from typer.testing import CliRunner

import planner
from planner import Execution, InputError, Settings
from planner.cli.app import app
from tables import DATA, SLA_FLAGS, demand_table

VOLUME = np.array([[20.0, 50], [5, 90], [0, 12], [40, 30]])
SLAS = ["c0=90/10", "c1=80/60"]
DEMAND = demand_table(VOLUME)


def erlang_tail(servers, load, time, aht=300):
    """The textbook Erlang C, from Poisson terms."""
    top = poisson.pmf(servers, load) * servers / (servers - load)
    return top / (top + poisson.cdf(servers - 1, load)) * np.exp(-(servers - load) * time / aht)


def erlang_servers(load, share, within):
    servers = int(load) + 1
    while load and erlang_tail(servers, load, within) > 1 - share:
        servers += 1
    return servers if load else 0


def named(result, name):
    return next(each for each in result.arrangements if each.name == name)


@pytest.fixture(scope="module")
def result():
    return planner.compare(DEMAND, Settings(SLAS, shrinkage=0.3, cost_per_hour=20))


def test_separate_pools_are_erlang_c_for_each_class(result):
    needs = np.array([[erlang_servers(a / 6, 0.9, 10), erlang_servers(b / 6, 0.8, 60)] for a, b in VOLUME])
    row = result.to_frame().iloc[0]
    assert (row["arrangement"], row["server_intervals"]) == ("separate", needs.sum())
    assert row["peak"] == needs.sum(axis=1).max()
    assert row["cost"] == np.ceil(np.round(needs / 0.7, 9)).sum() / 2 * 20


@pytest.mark.parametrize("rule", ["fcfs", "strict", "accumulating", "head-start"])
def test_each_rule_is_its_own_best_plan(result, rule):
    alone = planner.plan(DEMAND, Settings(SLAS, discipline=rule))
    row = result.to_frame().set_index("arrangement").loc[rule]
    assert result.plans[rule].weights == alone.weights
    assert row["server_hours"] == alone.totals["server_hours"]
    assert row["saving"] == pytest.approx(
        1 - row["server_hours"] / result.plans["separate"].totals["server_hours"]
    )


def test_the_percentile_is_over_all_contacts_and_not_an_average_of_intervals(result):
    servers, load = result.plans["fcfs"].pools[0].servers, VOLUME.sum(axis=1) / 6
    for wait, volume in zip(named(result, "fcfs").waits, VOLUME.T, strict=True):
        overall = brentq(lambda t, v=volume: v @ erlang_tail(servers, load, t) / v.sum() - 0.01, 0, 1e4)
        own = np.log(erlang_tail(servers, load, 0) / 0.01) * 300 / (servers - load)
        assert wait.p99_wait == pytest.approx(overall, rel=1e-5)
        assert wait.worst_p99_wait == pytest.approx(own[volume > 0].max(), rel=1e-5)


@pytest.mark.parametrize("rule", ["strict", "relative", "accumulating", "head-start"])
def test_the_percentile_is_where_the_service_level_reaches_99(result, rule):
    plan, waits = result.plans[rule], named(result, rule).waits
    slas = [f"{wait.name}=99/{wait.p99_wait:.9f}" for wait in waits]
    frame = planner.evaluate(
        DEMAND, Settings(slas, discipline=rule, weights=plan.weights[None]), plan
    ).to_frame()
    for wait in waits:
        level = np.average(frame[f"{wait.name}_service_level"], weights=frame[f"{wait.name}_volume"])
        assert level == pytest.approx(0.99, abs=1e-6)
        assert wait.worst_p99_wait == pytest.approx(frame[f"{wait.name}_percentile"].max(), rel=1e-4)


def test_patience_leaves_out_the_rules_that_lack_a_formula():
    result = planner.compare(DEMAND, Settings(SLAS, patience="3m"))
    assert list(result.plans) == ["separate", "fcfs", "strict", "head-start"]
    assert set(result.left_out) == {"relative", "accumulating"}
    assert any("relative is left out" in note for note in result.notes)
    assert (result.classes_frame()["abandoned"] > 0).all()


def test_with_patience_equal_to_the_handle_time_the_percentile_follows_from_poisson_terms():
    # Everyone present then leaves at one rate, so their number is Poisson and those ahead thin binomially.
    from scipy.stats import binom

    result = planner.compare(demand_table([60, 0]), Settings("80/20", patience=300))
    servers, found = result.plans["fcfs"].pools[0].servers[0], np.arange(100)

    def waiting(time):
        staying = np.exp(-time / 300)
        return staying * poisson.pmf(found, 10) @ binom.sf(servers - 1, found, staying)

    expected = brentq(lambda time: waiting(time) - 0.01, 0, 1e4)
    assert named(result, "fcfs").waits[0].p99_wait == pytest.approx(expected, rel=1e-5)


def test_limits_hold_for_the_separate_teams_together():
    result = planner.compare(DEMAND, Settings(SLAS, patience="5m", min_servers=9, max_servers=12))
    servers = result.intervals_frame().groupby("arrangement")["servers"]
    assert set(servers.min()) == {9}
    assert set(servers.max()) == {12}
    assert not result.met
    assert result.summary().headline.startswith("No arrangement meets every target")


def test_an_arrangement_that_misses_is_not_the_best_and_overload_has_no_percentile():
    demand = demand_table([[30, 60]] * 2)
    result = planner.compare(demand, Settings(["c0=90/90", "c1=none"], max_servers=16))
    assert not result.plans["fcfs"].met
    assert result.met
    assert result.best.name == "strict"
    capped = planner.compare(demand, Settings("80/20", max_servers=14, discipline="fcfs"))
    assert [wait.p99_wait for wait in named(capped, "fcfs").waits] == [np.inf, np.inf]
    assert capped.to_dict()["arrangements"][1]["classes"]["c0"]["p99_wait"] is None


def test_the_routing_given_is_one_more_arrangement():
    settings = Settings(SLAS, weights="c0=1,c1=2", patience="5m")
    result = planner.compare(DEMAND, settings)
    assert result.plans["given"].totals == planner.plan(DEMAND, settings).totals
    assert result.plans["strict"].weights[None]["c0"] > result.plans["strict"].weights[None]["c1"]


def test_pools_keep_their_own_settings_and_add_up():
    other = demand_table(VOLUME[:, :1] * 3)
    demand = pd.concat([DEMAND.assign(pool="north"), other.assign(pool="south")])
    north, south = Settings(SLAS, patience="5m"), Settings("70/40", patience="1m")
    settings = Settings(SLAS, patience="5m", pools={"south": south})
    both = planner.compare(demand, settings)
    apart = [planner.compare(DEMAND, north).to_frame(), planner.compare(other, south).to_frame()]
    assert list(both.to_frame()["server_hours"]) == list(apart[0]["server_hours"] + apart[1]["server_hours"])
    assert list(both.to_frame()["peak"]) == list(np.maximum(apart[0]["peak"], apart[1]["peak"]))
    assert set(both.intervals_frame()["pool"]) == {"north", "south"}
    assert planner.compare(demand, settings, execution=Execution(workers=2)).to_dict() == both.to_dict()


def test_a_bad_pool_is_left_out_of_every_arrangement():
    demand = pd.concat(
        [DEMAND.assign(pool="north"), demand_table([-5, 5], classes=["x"]).assign(pool="south")]
    )
    settings = Settings([*SLAS, "x=80/20"], patience="5m")
    result = planner.compare(demand, settings, execution=Execution(skip_bad_pools=True))
    assert len(result.arrangements) == 4
    assert all(list(plan.failed) == ["south"] for plan in result.plans.values())
    assert not result.met


@pytest.mark.parametrize("volume", [[[0, 0]], [[0, 0.2]]])
def test_little_or_no_volume_has_a_summary_and_json(volume):
    result = planner.compare(demand_table(volume * 2), Settings("80/20", fractional=True))
    assert result.met
    assert not np.isinf(result.classes_frame()["p99_wait"]).any()
    assert result.summary().headline
    json.dumps(result.to_dict(), allow_nan=False)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (Settings(), "No target is given"),
        (Settings("c9=80/20"), "there is no class 'c9'"),
        (Settings("80/20", discipline="fcfs", arrival_cv=2), "Leave it out to compare"),
        (Settings("80/20", weights="c0=1"), "gives none for c1"),
    ],
)
def test_bad_settings_are_refused(settings, words):
    with pytest.raises(InputError, match=words):
        planner.compare(DEMAND, settings)


def test_the_command_writes_a_row_for_each_arrangement(tmp_path):
    arguments = ["compare", str(DATA / "day.csv"), *SLA_FLAGS, "--patience", "3m", "--cost-per-hour", "25"]
    outcome = CliRunner().invoke(app, [*arguments, "-o", str(tmp_path / "rules.csv")])
    assert outcome.exit_code == 0, outcome.output
    assert "99th-percentile wait" in outcome.stdout
    table = pd.read_csv(tmp_path / "rules.csv")
    assert list(table["cost"]) == list(table["server_hours"] * 25)
    assert (table["callback_worst_p99_wait"] >= table["callback_p99_wait"]).all()


def test_the_cheapest_rule_that_routers_have_stands_beside_the_cheapest():
    result = planner.compare(DATA / "day.csv", SLA_FLAGS[1::2])
    hours = result.to_frame().set_index("arrangement")["server_hours"]
    assert (result.best.name, result.to_dict()["best_in_routers"]) == ("relative", "strict")
    more = hours["strict"] - hours["relative"]
    assert f"their cheapest is strict priority, with {more:g} more" in result.document().headline
    assert "routers" not in planner.compare(DEMAND, Settings(SLAS, patience="3m")).document().headline


@pytest.mark.parametrize(
    "settings",
    [
        Settings(SLAS, carry_over=True, patience="4m"),
        Settings(["c0=90/10@day", "c1=80/60@day"], patience="4m"),
        Settings(SLAS, concurrency=3, patience="c0=10m,c1=2m"),
    ],
)
def test_every_setting_gives_the_plans_that_plan_gives(settings):
    result = planner.compare(DEMAND, settings)
    assert result.met
    for rule in ("fcfs", "strict"):
        assert result.plans[rule].totals == planner.plan(DEMAND, replace(settings, discipline=rule)).totals
    for team, name in zip(result.plans["separate"].pools, ("c0", "c1"), strict=True):
        own = [target for target in settings.sla if target.name == name]
        alone = replace(settings, sla=own, patience=settings.patience_of([name]), discipline="fcfs")
        assert list(team.servers) == list(
            planner.plan(DEMAND[DEMAND["class"] == name], alone).pools[0].servers
        )
    table = result.to_frame()
    hours = table["server_hours"] + table.get("overtime_hours", 0)
    assert list(table["saving"]) == pytest.approx(list(1 - hours / hours[0]))
    assert list(table["fte"]) == pytest.approx(list(table["scheduled_hours"] / 8))


def test_carried_percentiles_are_where_the_carried_service_level_reaches_99():
    demand, settings = demand_table(VOLUME, aht=900), Settings(SLAS, carry_over=True)
    strict = named(planner.compare(demand, settings), "strict")
    slas = [f"{wait.name}=99/{wait.p99_wait:.3f}" for wait in strict.waits]
    settings = replace(settings, sla=slas, weights=strict.plan.weights[None])
    frame = planner.evaluate(demand, settings, strict.plan).to_frame()
    for wait in strict.waits:
        level = np.average(frame[f"{wait.name}_service_level"], weights=frame[f"{wait.name}_volume"])
        assert level == pytest.approx(0.99, abs=1e-4)
        assert wait.worst_p99_wait == pytest.approx(frame[f"{wait.name}_percentile"].max(), rel=3e-3)


def test_an_arrangement_that_misses_only_a_period_does_not_win_on_its_hours():
    settings = Settings(["c0=90/10@day", "c1=50/60@day"], patience="5m", max_dip="90%", max_servers=13)
    result = planner.compare(demand_table([[30, 60]] * 2), settings)
    table = result.to_frame().set_index("arrangement")
    assert table.loc["fcfs", "missed_periods"] > table.loc["fcfs", "missed"] == 0
    assert list(table["met"]) == list(table["missed_periods"] == 0)
    assert table.loc[result.best.name, "missed_periods"] == table["missed_periods"].min()
