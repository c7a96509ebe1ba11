"""Plans and figures with queues carried over."""

import json
from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose
from typer.testing import CliRunner

import planner
from planner import InputError, Settings
from planner.cli.app import app
from planner.evaluators.carried import CarriedEvaluator, carry_over_advice
from planner.optimize.carried import size_carried
from queueing import CarryOver, simulation
from tables import DATA, SLAS, demand_table

DAY, PEAK = DATA / "day.csv", DATA / "peak.csv"


def carried(sla=SLAS, **settings):
    return Settings(sla, carry_over=True, **settings)


def engine(pool, servers=None):
    demand, servers = pool.demand, pool.servers if servers is None else servers
    rule = pool.settings.discipline
    patience = pool.settings.patience_of(demand.classes)
    return CarryOver(demand.volume / 1800, demand.aht, servers, 1800, rule, pool.weights, patience=patience)


def paid(plan):
    return plan.totals["server_hours"] + plan.totals["overtime_hours"]


@pytest.fixture(scope="module")
def day():
    return planner.plan(DAY, carried())


def test_a_plan_holds_by_the_engine_and_costs_less_than_the_steady_one(day):
    (pool,) = day.pools
    assert day.met and day.exact and np.isnan(pool.gap)
    assert_allclose(pool.achieved, engine(pool).service_level([15, 30, 120]), atol=1e-6)
    assert (pool.achieved >= [0.9, 0.8, 0.8]).all()
    assert_allclose(pool.percentile, engine(pool).percentile([0.9, 0.8, 0.8]), rtol=1e-3, atol=0.01)
    assert paid(day) < paid(planner.evaluate(DAY, carried(), planner.plan(DAY, SLAS)))


def test_evaluate_gives_a_plan_its_own_figures(day):
    again = planner.evaluate(DAY, carried(), day)
    assert again.weights == day.weights
    assert_allclose(again.pools[0].achieved, day.pools[0].achieved, atol=1e-6)


def test_the_simulator_agrees_with_a_plan_and_its_overtime():
    (pool,) = planner.plan(PEAK, carried("80/60")).pools
    system = simulation.System(pool.demand.volume / 1800, 1200, pool.servers)
    random = np.random.default_rng(1)
    tallies = [simulation.play(system, 1800, [60], seed=random) for _ in range(2000)]
    level = sum(tally.answered_within[..., 0] for tally in tallies) / sum(tally.offered for tally in tallies)
    assert_allclose(level, pool.achieved, atol=0.025)
    assert np.mean([tally.overtime.sum() for tally in tallies]) == pytest.approx(
        pool.overtime.sum(), rel=0.02
    )


def test_long_calls_at_a_sharp_peak():
    plan = planner.plan(PEAK, carried("80/60"))
    assert plan.met and paid(plan) <= 176


def test_moving_servers_saves_what_taking_them_away_cannot(monkeypatch):
    traded = planner.plan(PEAK, carried("80/60"))
    monkeypatch.setattr("planner.optimize.carried._TRADING_ROUNDS", 0)
    assert traded.met and paid(traded) < paid(planner.plan(PEAK, carried("80/60")))


def test_email_gets_a_level_line_and_leaves_no_backlog():
    plan = planner.plan(DAY, carried("90/4h", discipline="fcfs"))
    (pool,) = plan.pools
    assert plan.met and not pool.overloaded.any()
    assert pool.servers.max() <= 30 and np.ptp(pool.servers[4:-1]) <= 2
    assert engine(pool).queue_at_end()[-1] <= pool.servers[-1]
    assert paid(plan) <= 1.02 * pool.problem.hours(pool.demand.load)


@pytest.mark.parametrize(("aht", "within"), [(300, 20), (1500, 60), (600, 2400)])
def test_a_small_plan_is_near_the_best_of_all(aht, within):
    plan = planner.plan(demand_table(np.array([2, 5, 2]) * 1800 / aht, aht), carried(f"80/{within}"))
    (pool,) = plan.pools
    costs = []
    for servers in product(range(6), range(2, 9), range(1, 7)):
        own = engine(pool, servers)
        if own.service_level(within).min() >= 0.8 and own.queue_at_end()[-1] <= servers[-1]:
            costs.append(sum(servers) / 2 + own.overtime().sum() / 3600)
    assert plan.met and min(costs) - 1e-6 <= paid(plan) <= 1.02 * min(costs)


def test_limits_hold():
    settings = carried(min_servers=12, max_occupancy="85%", volume_cv="10%", confidence="90%")
    (pool,) = planner.plan(DAY, settings).pools
    assert pool.holds and pool.servers.min() == 12 and "min-servers" in pool.binding
    assert pool.chance.min() == pytest.approx(0.905, abs=0.015)
    assert pool.occupancy.max() < 0.85 / 1.1


def test_a_cap_below_the_need_is_named_and_its_backlog_is_cleared():
    plan = planner.plan(DAY, carried(max_servers=50))
    (pool,) = plan.pools
    assert not plan.met and pool.servers.max() == 50
    assert set(pool.binding[~pool.met]) == {"max-servers"}
    assert pool.met[10:].all()


def test_a_lower_bound_for_each_interval(day):
    (pool,) = day.pools
    at_least = np.where(np.arange(28) % 7 == 3, 45.0, 0.0)
    service = size_carried(pool.problem, pool.weights, at_least)
    assert service.holds and (service.servers >= at_least).all()


@pytest.mark.parametrize(
    "settings",
    [
        {"sla": [f"{sla}@day" for sla in SLAS]},
        {"sla": ["mean/20s", "abandon/4%@day", "80/30@day"], "patience": 180, "exclude_short_abandons": True},
        {"concurrency": 3},
        {"discipline": "accumulating", "weights": "premium=20,standard=5,callback=1"},
        {"patience": "premium=10m,standard=4m,callback=6m"},
    ],
)
def test_other_settings_hold_with_no_server_to_spare_at_the_peak(settings):
    (pool,) = planner.plan(DAY, carried(**settings)).pools
    assert pool.holds
    fewer = np.minimum(pool.servers, pool.servers.max() - 1)
    assert not CarriedEvaluator(pool.problem).service(fewer, pool.weights, brief=True).holds


def test_chats_are_servers_of_their_own():
    demand = demand_table([60, 120, 40])
    chats, calls = (
        planner.evaluate(demand, carried("80/20", concurrency=3), 7),
        planner.evaluate(demand, carried("80/20"), 21),
    )
    assert_allclose(chats.pools[0].achieved, calls.pools[0].achieved)


def test_an_overload_has_true_figures_and_hands_its_backlog_on():
    demand = demand_table([60, 150, 60, 60])
    steady, plan = planner.evaluate(demand, "80/20", 20), planner.evaluate(demand, carried("80/20"), 20)
    assert steady.pools[0].met.tolist() == [True, False, True, True]
    assert plan.pools[0].met.tolist() == [True, False, False, True]
    assert plan.pools[0].overloaded.tolist() == [False, True, False, False]
    assert 0 < plan.pools[0].achieved[1, 0] < 0.5 and np.isfinite(plan.pools[0].mean_wait).all()


def test_a_backlog_too_long_for_mean_waits_still_has_service_levels(monkeypatch):
    demand, settings = demand_table([100] * 40), carried("80/20")
    whole = planner.evaluate(demand, settings, 8)
    monkeypatch.setattr("queueing.carry_over.horizon._BUDGET_EACH", 0)
    monkeypatch.setattr("queueing.carry_over.horizon._BUDGET", 3e7)
    plan = planner.evaluate(demand, settings, 8)
    assert_allclose(plan.pools[0].achieved, whole.pools[0].achieved, atol=1e-7)
    assert np.isnan(plan.pools[0].mean_wait).all() and "left out" in plan.document().caveats[0]
    json.dumps(plan.to_dict(), allow_nan=False)


def test_a_large_step_in_handle_time_is_named():
    for last, caveats in (320, 0), (340, 1):
        plan = planner.evaluate(demand_table([60, 60], [[300], [last]]), carried("80/20"), 15)
        assert len(plan.document().caveats) == caveats


def test_weights_are_judged_by_the_carried_figures():
    demand, slas = demand_table([[20, 20], [50, 90], [20, 20], [20, 20]]), ["c0=80/60", "c1=60/400"]

    def worst(plan):
        return plan.pools[0].problem.margins(plan.pools[0].achieved).min()

    orders = [planner.evaluate(demand, carried(slas, weights={"c0": own, "c1": 2}), 19) for own in (1, 2, 3)]
    assert worst(planner.weights(demand, carried(slas), 19)) == pytest.approx(max(map(worst, orders)))


def test_an_approximation_is_marked_and_warned_of_where_it_is_poor():
    settings = {"discipline": "accumulating", "weights": "c0=5,c1=1"}
    demand = demand_table([[30, 30], [80, 80], [30, 30]])
    mild, rough = (planner.evaluate(demand, carried("80/60", **settings), servers) for servers in (33, 24))
    assert not mild.exact and not mild.warnings and "Approximate" in mild.document().caveats[0]
    assert "2.5 points" in rough.warnings[0]


@pytest.mark.parametrize(
    "other", [{"fractional": True}, {"per_interval": True}, {"arrival_cv": 2, "discipline": "fcfs"}]
)
def test_what_cannot_be_carried_is_refused(other):
    with pytest.raises(InputError) as error:
        planner.plan(DAY, carried(**other))
    assert {"carry_over", next(iter(other))} <= set(error.value.message.settings)


def test_the_steady_figures_name_the_option_only_where_they_mislead(day):
    for plan in planner.plan(PEAK, "80/60"), planner.plan(DAY, "90/4h"), planner.evaluate(DAY, SLAS, 40):
        assert any("carry_over" in risk.settings for risk in plan.document().risks)
    assert carry_over_advice(planner.plan(DAY, SLAS).pools) is None
    assert carry_over_advice(planner.plan(PEAK, carried("80/60")).pools) is None


def test_the_command_line_shows_overtime_and_that_the_plan_is_not_proven(tmp_path):
    output = tmp_path / "plan.json"
    result = CliRunner().invoke(app, ["plan", str(PEAK), "--sla", "80/60", "--carry-over", "-o", str(output)])
    assert "Overtime hours" in result.stdout and "searched, not proven" in result.stdout
    assert json.loads(output.read_text())["totals"]["overtime_hours"] == pytest.approx(19.5, abs=1)
