import json
import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import planner
from planner import Execution, InputError, Settings, SimulationOptions, simulate
from simulating.forecasts import forecast, staffing

QUICK = SimulationOptions(replications=20)
STEADY = SimulationOptions(steady=True)
TWO = forecast(gold=[20, 30], bronze=[30, 40])


def near(rows, truth):
    """Within twice the 95% interval, which chance all but never breaks, and which must itself be narrow."""
    width = rows["high"] - rows["low"]
    return bool(((rows["simulated"] - truth).abs() <= width).all() and (width < 0.2 * truth).all())


@pytest.mark.parametrize("exclude", [False, True])
def test_steady_figures_agree_with_the_formulas_for_every_kind_of_target(exclude):
    targets = ["40/45", "20/0", "mean/60s", "abandon/40%"]
    settings = Settings(targets, weights="gold=2,bronze=1", patience="2m", exclude_short_abandons=exclude)
    result = simulate(TWO, settings, 11, STEADY)
    rows = result.by_target()
    assert len(rows) == 16 and near(rows, rows["promised"]) and result.met


@pytest.mark.parametrize("distribution", ["lognormal", "gamma"])
def test_handle_time_spread_by_class_gives_pollaczek_and_khinchine(distribution):
    options = replace(STEADY, aht_cv="A=50%,b=1.5", distribution=distribution)
    demand = forecast(aht={"a": 100, "b": 50}, a=[6, 6], b=[9, 9])
    result = simulate(demand, Settings("mean/10m", discipline="fcfs"), 1, options)
    residual = (6 * 100**2 * (1 + 0.5**2) + 9 * 50**2 * (1 + 1.5**2)) / 1800 / 2
    assert near(result.by_target(), residual / (1 - 1050 / 1800))


def test_bursty_arrivals_agree_with_their_formula():
    rows = simulate(TWO, Settings("60/60", discipline="fcfs", arrival_cv=1.5), 15, STEADY).by_target()
    assert near(rows, rows["promised"])


def test_a_queue_is_carried_into_the_next_interval():
    """Those of an unstaffed half-hour are answered as it ends: a uniform wait of up to 30 minutes."""
    demand = forecast(aht=1, all=[50, 10])
    settings = Settings(["80/10m", "mean/60s"])
    result = simulate(demand, settings, staffing(demand, [0, 500]), SimulationOptions(replications=100))
    assert near(result.misses(), np.array([1 / 3, 900]))
    assert result.to_frame()["met"].tolist() == [False, True]


def test_a_plan_on_the_edge_of_every_target_does_not_miss_by_chance():
    demand = forecast(all=[60] * 40)
    level = planner.evaluate(demand, Settings("80/20"), 13).to_frame()["all_service_level"][0]
    result = simulate(demand, Settings(f"{100 * level:.6f}/20"), 13, SimulationOptions(replications=60))
    assert (result.by_target()["simulated"] < level).sum() > 10
    assert result.met


def test_a_shortfall_too_small_for_any_interval_shows_over_the_horizon():
    result = simulate(forecast(all=[60] * 100), Settings("82/20"), 13, QUICK)
    assert result.misses().empty and result.overall()["missed"].all() and not result.met
    assert "horizon as a whole" in result.document().headline


@pytest.mark.parametrize("options", [QUICK, replace(QUICK, steady=True, replications=7)])
def test_results_are_the_same_for_any_number_of_workers(options):
    demand = pd.concat([forecast(pool=name, all=[20, 0]) for name in "ab"])
    runs = [
        simulate(demand, Settings("80/20", patience=60), 6, options, execution=Execution(workers)).to_dict()
        for workers in (1, 2)
    ]
    assert runs[0] == runs[1]
    assert runs[0]["pools"][0]["intervals"] != runs[0]["pools"][1]["intervals"]


def test_the_seed_fixes_the_result():
    seeds = (2**60, str(2**60), 2**60 + 1)
    first, again, other = (simulate(TWO, Settings("80/20"), 14, replace(QUICK, seed=s)) for s in seeds)
    assert first.to_dict() == again.to_dict()
    assert not first.to_frame().equals(other.to_frame())


def test_a_plan_brings_its_weights_unless_others_are_given():
    targets = ["gold=90/15", "bronze=70/60"]
    plan = planner.plan(TWO, Settings(targets, weights="bronze=2,gold=1"))
    assert simulate(TWO, Settings(targets), plan, QUICK).pools[0].common_weights == {"gold": 1, "bronze": 2}
    given = simulate(TWO, Settings(targets, weights="bronze=1,gold=5"), plan, QUICK)
    assert given.pools[0].common_weights == {"gold": 5, "bronze": 1}
    chosen = simulate(TWO, Settings(targets), plan.to_staffing(), QUICK)
    assert chosen.pools[0].common_weights == {"gold": 2, "bronze": 1}
    assert "No --weights were given" in chosen.notes[-1]


def test_weights_for_each_interval_are_played_in_their_intervals():
    demand = forecast(gold=[200, 5], bronze=[5, 200])
    settings = Settings(["gold=80/20", "bronze=80/20"], discipline="accumulating", per_interval=True)
    plan = planner.plan(demand, settings)
    result = simulate(demand, settings, plan, QUICK)
    assert np.array_equal(result.pools[0].weights, plan.pools[0].weights)
    assert np.array_equal(result.pools[0].promise("achieved"), plan.pools[0].achieved)


@pytest.mark.parametrize("discipline", ["lcfs", "random", "relative", "accumulating", "head-start"])
def test_patience_and_bursts_work_with_any_discipline(discipline):
    targets = ["gold=80/20", "gold=abandon/5%", "bronze=abandon/30%"]
    settings = Settings(targets, discipline=discipline, patience="2m", arrival_cv=1.3)
    result = simulate(TWO, settings, 12, QUICK)
    rows = result.by_target()
    assert rows["promised"].isna().all() and rows["simulated"].between(0, 1, inclusive="neither").all()
    assert "no promised figures" in result.notes[-1]


def test_weights_chosen_without_patience_say_so():
    result = simulate(TWO, Settings("80/20", discipline="accumulating", patience="2m"), 14, QUICK)
    assert any("chosen without --patience" in note for note in result.notes)


def test_abandonment_with_no_formula_matches_the_birth_death_chain():
    """With patience equal to the handle time, the number present is Poisson under every discipline."""
    settings = Settings("abandon/50%", discipline="lcfs", patience=300)
    rows = simulate(forecast(all=[30, 30]), settings, 4, STEADY).by_target()
    waiting = sum((n - 4) * math.exp(-5) * 5**n / math.factorial(n) for n in range(5, 60))
    assert near(rows, waiting / 5)


@pytest.mark.parametrize("steady", [False, True])
def test_no_volume_gives_no_figure_and_no_miss(steady):
    demand = forecast(gold=[0, 0], bronze=[0, 10])
    options = replace(QUICK, steady=steady)
    result = simulate(demand, Settings(["80/20", "mean/1m"]), staffing(demand, [0, 6]), options)
    rows = result.by_target()
    assert (rows["simulated"].isna() == (rows["volume"] == 0)).all() and result.met
    assert json.dumps(result.to_dict(), allow_nan=False) and result.document().tables


def test_overload_has_no_steady_state_but_can_be_played():
    demand = forecast(all=[10, 90])
    steady = simulate(demand, Settings("80/20"), 8, STEADY)
    assert steady.to_frame()["met"].tolist() == [True, False]
    assert math.isnan(steady.by_target()["simulated"][1]) and "No steady state" in steady.document().risks[0]
    played = simulate(demand, Settings("80/20"), 8, QUICK)
    assert played.misses()["simulated"].item() < 0.3 and played.to_frame()["overtime"][1] > 0


def test_a_load_too_near_the_servers_to_settle_is_flagged():
    options = replace(STEADY, replications=2)
    result = simulate(forecast(all=[59.999, 0]), Settings("80/20"), 10, options)
    assert "cut short" in result.warnings[-1] and "--replications 20 or more" in result.warnings[-2]


def test_contacts_that_no_server_ever_takes_are_a_miss_without_a_finite_wait():
    result = simulate(forecast(all=[10, 10]), Settings("mean/30s"), 0, QUICK)
    assert np.isinf(result.misses()["simulated"]).tolist() == [True, True]
    assert json.dumps(result.to_dict(), allow_nan=False)
    assert any("never be answered" in risk for risk in result.document().risks)


def test_no_servers_is_a_miss_even_if_everyone_gives_up():
    options = replace(STEADY, replications=2)
    assert not simulate(TWO, Settings("80/20", patience=10), 0, options).to_frame()["met"].any()


def test_a_class_too_rare_to_be_seen_is_named_as_unchecked():
    result = simulate(forecast(all=[1e-9, 5]), Settings("80/20"), 4, QUICK)
    assert "Not checked in 1 interval" in result.document().caveats[0]


def test_intervals_hold_the_true_figure_about_nineteen_times_in_twenty():
    """After its first hours, flat demand is in the steady state that the formulas give exactly."""
    demand, settings = forecast(all=[60] * 400), Settings(["80/20", "mean/1m"])
    rows = simulate(demand, settings, 14, SimulationOptions(replications=40)).by_target()[12:]
    inside = rows["promised"].between(rows["low"], rows["high"]).groupby(rows["kind"]).mean()
    assert inside.between(0.92, 0.99).all()


def test_without_targets_there_are_still_waits():
    result = simulate(TWO, Settings(), 14, QUICK)
    assert result.met and result.by_target().empty and (result.to_frame()["gold_mean_wait"] > 0).all()
    assert "no target" in result.document().headline


def test_a_confidence_is_played_at_the_volume_that_it_stands_for():
    result = simulate(TWO, Settings("80/20", volume_cv="10%", confidence="90%"), 16, QUICK)
    assert result.to_frame()["volume"][0] == pytest.approx(50 * 1.1301, rel=1e-4)
    assert "1.13 times" in result.notes[-1]


def test_pools_keep_their_own_settings_and_a_bad_one_can_be_left_out():
    demand = pd.concat([forecast(pool=name, gold=[20, 20], bronze=[5, 5]) for name in "abc"])
    own = {"b": Settings("99/1", discipline="lcfs"), "c": Settings("80/20", weights="gold=1")}
    result = simulate(
        demand, Settings("50/60", pools=own), 7, QUICK, execution=Execution(skip_bad_pools=True)
    )
    assert set(result.misses()["pool"]) == {"b"} and list(result.failed) == ["c"]
    with pytest.raises(InputError, match="gives none for bronze"):
        simulate(demand, Settings("50/60", pools=own), 7, QUICK)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"seed": -1}, "--seed"),
        ({"seed": "1.5"}, "whole number"),
        ({"replications": 1}, "--replications"),
        ({"aht_cv": "wide"}, "--aht-cv"),
        ({"aht_cv": math.nan}, "--aht-cv"),
        ({"aht_cv": "gld=1"}, "Did you mean 'gold'"),
        ({"aht_cv": 0.5, "distribution": "exponential"}, "always have a cv of 1"),
        ({"distribution": "normal"}, "no distribution 'normal'"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        simulate(TWO, Settings("80/20"), 14, SimulationOptions(**options))


def test_part_servers_and_a_run_of_hours_are_refused():
    with pytest.raises(InputError, match="only whole servers"):
        simulate(TWO, Settings("80/20", fractional=True), 14.5)
    with pytest.raises(InputError, match="go ahead with --replications 40"):
        simulate(forecast(aht=1, all=[1e9, 1e9]), Settings(), 600_000)


def test_the_verdict_says_how_far_short_where_and_whether_the_horizon_holds():
    demand = forecast(all=[60] * 12)
    dip = staffing(demand, [18] * 6 + [10] + [18] * 5)
    result = simulate(demand, "80/20", dip, SimulationOptions(replications=100))
    document, figure = result.document(), result.misses()["simulated"].item()
    assert f"in 1 of 12 intervals, by {round(80 - 100 * figure, 1):g} points" in document.headline
    assert "at 11:00" in document.lead and "every class holds" in document.lead
    assert document.verdict.label == "Short in places"
    assert "Short over the horizon" in simulate(demand, "80/20", 11, QUICK).document().lead


def test_with_carry_over_the_promised_figures_are_the_carried_ones():
    demand, options = forecast(aht=1200, all=[20, 90, 30]), SimulationOptions(replications=400)
    servers, settings = staffing(demand, [18, 45, 30]), Settings("40/60", carry_over=True)
    rows = simulate(demand, settings, servers, options).by_target()
    carried = planner.evaluate(demand, settings, servers).to_frame()["all_service_level"]
    assert rows["promised"].tolist() == carried.tolist() and near(rows, carried)
    with pytest.raises(InputError, match="--steady takes each interval alone"):
        simulate(demand, settings, servers, STEADY)
