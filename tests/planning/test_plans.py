"""What a plan says: its limits, its edges and its figures."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import planner
from planner import InputError, Settings
from queueing import Queue
from tables import DATA, SLAS, demand_table

DAY = DATA / "day.csv"


def sized(erlangs, aht, *sla, **settings):
    return planner.queue(erlangs * 1800 / aht, aht, Settings(sla or "80/20", **settings)).to_frame().iloc[0]


@pytest.mark.parametrize(
    ("erlangs", "aht", "servers"),
    [(100_000, 300, 100_023), (10.6, 5, 11), (10, 180, 14), (0, 180, 0), (1e-9, 60, 1)],
)
def test_known_headcounts(erlangs, aht, servers):
    assert sized(erlangs, aht).servers == servers


def test_a_whole_number_load_is_not_stable_by_rounding():
    volumes = {"a": 0.1, "b": 0.7, "c": 17.2}
    assert planner.queue(volumes, 300, servers=3).to_frame().overloaded[0]
    assert planner.queue(volumes, 300, Settings("1%/10h")).servers == 4


def test_shrinkage_rounds_up_only_when_it_must():
    scheduled = [
        planner.queue(10, 60, Settings(shrinkage="30%"), servers=n).to_frame().scheduled[0] for n in (21, 22)
    ]
    assert scheduled == [30, 32]


@pytest.mark.parametrize(
    ("settings", "servers", "binding", "met"),
    [
        ({}, 14, "all", True),
        ({"max_occupancy": "50%"}, 20, "max-occupancy", True),
        ({"min_servers": 25}, 25, "min-servers", True),
        ({"max_servers": 14}, 14, "all", True),
        ({"max_servers": 12}, 12, "max-servers", False),
    ],
)
def test_limits(settings, servers, binding, met):
    row = sized(10, 180, **settings)
    assert (row.servers, row.binding, row.met) == (servers, binding, met)


def test_a_mean_wait_target():
    row = sized(10, 180, "mean/10s")
    assert Queue([10 / 180], 180, row.servers - 1).mean_wait()[0] > 10 >= row.all_mean_wait


def test_every_target_of_a_class_holds():
    both = sized(30, 300, "80/20", "99.9/2m")
    assert both.servers == sized(30, 300, "99.9/2m").servers > sized(30, 300, "80/20").servers
    assert both.all_percentile <= 20 and both.all_percentile_2 <= 120


def test_a_class_with_no_target_only_has_to_be_kept_up_with():
    for sla in (["a=80/60"], ["80/60", "b=none"]):
        row = planner.queue({"a": 6, "b": 597}, 300, Settings(sla)).to_frame().iloc[0]
        assert (row.servers, row.binding, row.a_weight > row.b_weight) == (101, "stability", True)


def test_a_class_with_no_volume_does_not_set_the_headcount():
    table = demand_table([[10, 100], [0, 100], [0, 0]], 180).query("volume > 0 or `class` == 'c1'")
    plan = planner.plan(table, Settings(["c0=99.9/1", "c1=80/20"]))
    assert plan.met
    assert plan.to_frame().servers.tolist()[1:] == [14, 0]


def test_pools_are_planned_apart_and_may_have_their_own_settings():
    one = demand_table([100, 100], 180)
    table = pd.concat([one.assign(pool="north"), one.assign(pool="south")])
    general = Settings("80/20")
    plan = planner.plan(table, replace(general, pools={"South": replace(general, min_servers=20)}))
    assert plan.to_frame().groupby("pool").servers.sum().to_dict() == {"north": 28, "south": 40}


def test_a_skipped_pool_may_be_the_only_one_with_a_named_class():
    good, bad = demand_table([9, 9], classes=["a"]), demand_table([9, -1], classes=["b"])
    table = pd.concat([good.assign(pool="north"), bad.assign(pool="south")])
    plan = planner.plan(
        table, Settings(["a=80/20", "b=80/20"]), execution=planner.Execution(skip_bad_pools=True)
    )
    assert (list(plan.weights), list(plan.failed), plan.met) == (["north"], ["south"], False)


def test_overload_is_reported_and_the_top_class_keeps_its_figures():
    result = planner.queue(
        {"top": 30, "rest": 300}, 180, Settings("80/20", weights="top=2,rest=1"), servers=10
    )
    interval = json.loads(json.dumps(result.to_dict(), allow_nan=False))["pools"][0]["intervals"][0]
    top, rest = interval["classes"].values()
    assert (result.met, interval["overloaded"], interval["occupancy"]) == (False, True, 1)
    assert top["targets"][0]["service_level"] == pytest.approx(1 - np.exp(-7 * 20 / 180))
    assert (rest["mean_wait"], rest["targets"][0]["service_level"], rest["targets"][0]["percentile"]) == (
        None,
        0,
        None,
    )


@pytest.mark.parametrize("discipline", ["strict", "relative"])
def test_the_binding_class_fails_with_one_server_fewer(discipline):
    settings = Settings(SLAS, discipline=discipline, weights="premium=50,standard=5,callback=1")
    frame = planner.plan(DAY, settings).to_frame()
    fewer = planner.evaluate(DAY, settings, frame[["interval"]].assign(servers=frame.servers - 1)).to_dict()
    for binding, interval in zip(frame.binding, fewer["pools"][0]["intervals"], strict=True):
        assert not interval["classes"][binding]["targets"][0]["met"]


def test_unequal_handle_times_are_marked():
    table = demand_table([[50, 50], [50, 0]], [150, 300])
    plan = planner.plan(table, Settings("80/20"))
    assert plan.to_frame().exact.tolist() == [False, True]
    assert any("Approximate in 1 interval" in risk for risk in plan.summary().caveats)


def test_unequal_handle_times_are_warned_of_below_the_levels_measured():
    def warnings(sla):
        return planner.queue(
            {"a": 200, "b": 200}, {"a": 150, "b": 300}, Settings(sla, discipline="fcfs")
        ).warnings

    assert not warnings("80/20")
    assert "outside the range" in warnings("40/20")[0]


def test_fractional_servers_sit_on_the_target_and_carry_through_shrinkage():
    row = sized(10, 180, fractional=True, shrinkage=0.3)
    at_13, at_14 = (Queue([10 / 180], 180, n).service_level(20)[0] for n in (13, 14))
    assert row.servers == pytest.approx(13 + (0.8 - at_13) / (at_14 - at_13))
    assert (row.scheduled, row.all_service_level) == pytest.approx((row.servers / 0.7, 0.8))
    assert row.all_percentile == pytest.approx(20, rel=1e-6)
    assert row.met and not row.exact


@pytest.mark.parametrize(
    "extra",
    [{}, {"patience": 120}, {"discipline": "relative"}, {"discipline": "head-start"}, {"max_occupancy": 0.8}],
)
@pytest.mark.parametrize("sla", [SLAS, ["mean/20s"], ["20/10m"]])
def test_fractional_servers_round_up_to_the_whole_ones(extra, sla):
    settings = Settings(sla, weights="premium=50,standard=5,callback=1", **extra)
    whole, split = (planner.plan(DAY, replace(settings, fractional=on)) for on in (False, True))
    assert np.ceil(split.to_frame().servers).tolist() == whole.to_frame().servers.tolist()
    assert split.met and whole.met


def test_erlang_a_occupancy_and_loads_above_the_headcount():
    row = (
        planner.queue(48 * 30, 60, Settings(discipline="fcfs", patience="2m"), servers=50).to_frame().iloc[0]
    )
    assert row.occupancy == pytest.approx(0.93, abs=5e-3)
    assert row.occupancy == pytest.approx(48 * (1 - row.all_abandoned) / 50)
    lean = sized(100, 300, "abandon/20%", patience="3m")
    abandoned = [
        Queue([1 / 3], 300, n, patience=180).abandonment()[0] for n in (lean.servers - 1, lean.servers)
    ]
    assert abandoned[0] > 0.2 >= abandoned[1]
    assert lean.servers < 100 and lean.met and not lean.overloaded


def test_the_occupancy_cap_counts_only_answered_callers():
    row = sized(20, 300, "abandon/50%", patience=30, max_occupancy=0.8)
    fewer = planner.queue(120, 300, Settings(patience=30), servers=row.servers - 1).to_frame().iloc[0]
    assert fewer.occupancy > 0.8 >= row.occupancy


def test_leaving_out_short_abandons_needs_fewer_servers():
    assert (
        sized(50, 300, patience=30, exclude_short_abandons=True).servers < sized(50, 300, patience=30).servers
    )


def test_burstier_arrivals_need_more_servers():
    servers = [sized(50, 300, discipline="fcfs", arrival_cv=cv).servers for cv in (0.5, 1, 2)]
    assert servers[0] < servers[1] == sized(50, 300).servers < servers[2]


def test_the_calculator_shows_the_far_tail():
    found = {
        name: planner.queue(100, 180, Settings(discipline=name), servers=11).classes
        for name in ("fcfs", "lcfs")
    }
    fcfs, lcfs = (table.iloc[0] for table in found.values())
    assert fcfs.p99 == pytest.approx(180 * np.log(fcfs.wait_probability / 0.01))
    assert fcfs.mean_wait == pytest.approx(lcfs.mean_wait)
    assert lcfs["median"] < fcfs["median"] and lcfs.p99 > fcfs.p99 and lcfs.wait_std > fcfs.wait_std


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"sla": "100/20"}, "below 100%"),
        ({"sla": "1/20"}, "1% or 100%"),
        ({"sla": "nan/20"}, "above 0"),
        ({"sla": "80"}, "not a target"),
        ({"sla": "80/soon"}, "not a duration"),
        ({"sla": "premum=80/20"}, "Did you mean 'premium'"),
        ({"sla": "abandon/5%"}, "--patience"),
        ({"sla": ()}, "--sla 80/20"),
        ({"discipline": "relativ"}, "Did you mean 'relative'"),
        ({"discipline": "relative", "patience": 60}, "fcfs, strict, head-start"),
        ({"discipline": "fcfs", "weights": "premium=1"}, "means nothing under fcfs"),
        ({"discipline": "relative", "weights": "premium=0,standard=1,callback=1"}, "above 0"),
        ({"weights": "premium=2,standard=1"}, "none for callback"),
        ({"weights": "premium=2,Premium=1"}, "twice"),
        ({"weights": "3,2,1"}, "CLASS=VALUE"),
        ({"arrival_cv": 2}, "--discipline fcfs"),
        ({"shrinkage": 1.5}, "1.5% or 0.015"),
        ({"shrinkage": "100%"}, "Give less"),
        ({"min_servers": 5, "max_servers": 4}, "below --min-servers"),
        ({"confidence": 0.9}, "--volume-cv"),
        ({"pools": {"north": Settings()}}, "has no pools"),
    ],
)
def test_bad_settings_are_refused_with_a_remedy(settings, words):
    with pytest.raises(InputError, match=words):
        planner.plan(DAY, Settings(**{"sla": "80/20"} | settings))


def test_fractional_servers_take_a_forecast_error_with_a_mean_target():
    # The search for the breaking volume passes loads so light that mean waits underflow.
    plan = planner.plan(DAY, Settings("mean/20s", discipline="fcfs", fractional=True, volume_cv="10%"))
    assert plan.to_frame().chance.tolist() == pytest.approx([0.5133] * 28, abs=1e-3)
