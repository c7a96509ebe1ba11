"""Targets over a day, week, month or the horizon."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import gamma

import planner
from planner import Settings
from planner.core.demand import Demand, PoolDemand
from planner.core.problem import Problem
from planner.core.promises import Promises
from planner.core.timeline import Timeline
from planner.optimize.periods import sizing
from planning.small_cases import ORDERS, every_headcount, fewest_hours, small_demand

DAILY = ["gold=90/15@day", "basic=80/30@day"]
CASES = {
    "day": Settings(DAILY),
    "horizon": Settings(["80/20@all"]),
    "no floor": Settings(["gold=85/20@all", "basic=70/60@all"], max_dip="100%"),
    "mixed": Settings(["gold=80/20", "basic=85/30@month", "basic=mean/20s@all"]),
    "mean": Settings(["gold=mean/10s@day", "basic=mean/40s@week"]),
    "shrinkage": Settings(["gold=90/15@all", "basic=80/30@day"], shrinkage="30%"),
    "limits": Settings(DAILY, min_servers=3, max_occupancy="65%"),
    "patience": Settings(["gold=80/20@all", "basic=abandon/6%@day"], patience="2m"),
    "short abandons": Settings(["85/40@all"], patience="45s", exclude_short_abandons=True, max_dip="40%"),
    "chats": Settings(DAILY, concurrency=2),
}


def busy_days(days=2, size=200, classes=("gold", "basic")):
    random = np.random.default_rng(5)
    curve = np.tile(0.05 + np.sin(np.linspace(0, np.pi, 24)) ** 2, days)[:, None]
    volume = np.round(size * curve * random.uniform(0.8, 1.2, (24 * days, len(classes))))
    timeline = Timeline.regular(24 * days, 3600, "2027-01-04")
    return Demand((PoolDemand(None, timeline, classes, volume, np.full(volume.shape, 240.0)),))


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("case", CASES)
def test_the_plan_is_the_cheapest_of_every_headcount_and_order(case, seed):
    demand, settings = small_demand(seed), CASES[case]
    plan = planner.plan(demand, settings)
    least = min(fewest_hours(demand.pools[0], settings, order) for order in ORDERS)
    assert plan.met
    assert plan.totals["scheduled_hours"] == least
    assert (plan.pools[0].gap, plan.pools[0].origin) == (0, "proven")


def test_a_tight_limit_on_servers_is_made_up_for_elsewhere():
    demand, settings = small_demand(4), Settings("80/20@all", discipline="fcfs", max_dip="100%")
    peak = int(planner.plan(demand, settings).pools[0].servers.max())
    limited = replace(settings, max_servers=peak - 1)
    plan = planner.plan(demand, limited)
    assert plan.met
    assert plan.totals["scheduled_hours"] == fewest_hours(demand.pools[0], limited, ORDERS[0])


def test_a_period_out_of_reach_gets_nearly_the_best_service_that_is_allowed():
    demand, settings = busy_days(1), Settings("90/20@day", discipline="fcfs", max_servers=32)
    plan, full = planner.plan(demand, settings), planner.evaluate(demand, settings, 32)
    achieved, best = (min(v.achieved for v in own.pools[0].period_verdicts) for own in (plan, full))
    assert not plan.met
    assert best - 0.0011 <= achieved <= best < 0.9
    assert plan.totals["server_hours"] < 0.9 * full.totals["server_hours"]


def test_an_overload_at_the_limit_does_not_inflate_the_rest_of_a_mean_wait():
    demand, settings = busy_days(1), Settings("mean/20s@day", discipline="fcfs", max_servers=25)
    plan = planner.plan(demand, settings).pools[0]
    assert plan.overloaded.any() and not plan.holds
    assert plan.servers[0] <= planner.plan(demand, "mean/20s").pools[0].servers[0]


def test_the_table_widens_as_far_as_the_target_needs():
    """With no floor the first table ends a few servers above the load, far short of this target."""
    demand, settings = small_demand(1, count=3), Settings("99.99/5@all", discipline="fcfs", max_dip="100%")
    hours, worst, _ = every_headcount(demand.pools[0], settings, ORDERS[0], most=20)
    assert planner.plan(demand, settings).totals["scheduled_hours"] == hours[worst >= 0].min()


@pytest.mark.parametrize("hair", [-1e-8, 1e-8])
def test_a_target_a_hair_from_what_a_headcount_gives_is_judged_rightly(hair):
    demand, settings = busy_days(1, classes=("all",)), Settings("80/20@day")
    achieved = planner.plan(demand, settings).pools[0].period_verdicts[0].achieved
    close = Settings([replace(settings.sla[0], limit=achieved + hair)])
    plan = planner.plan(demand, close)
    assert plan.met and plan.pools[0].period_verdicts[0].achieved >= achieved + hair


def test_a_search_that_is_cut_short_states_a_gap_that_holds_the_best(monkeypatch):
    demand, settings = busy_days(3), Settings(DAILY, weights="gold=2,basic=1", shrinkage="30%")
    best = planner.plan(demand, settings).pools[0]
    monkeypatch.setattr(sizing, "_MOST_FREE_INTERVALS", 1)
    short = planner.plan(demand, settings).pools[0]
    assert best.gap == 0 < short.gap and short.holds
    assert short.scheduled_hours / (1 + short.gap) - 1e-9 <= best.scheduled_hours <= short.scheduled_hours


def test_no_interval_falls_below_its_floor():
    demand, settings = busy_days(), Settings("80/20@day", discipline="fcfs")
    worst = {dip: planner.plan(demand, replace(settings, max_dip=dip)) for dip in (0, 0.15, 1)}
    worst = {dip: plan.pools[0].achieved.min() for dip, plan in worst.items()}
    assert worst[1] < 0.65 <= worst[0.15] < 0.8 <= worst[0]


def test_weights_are_chosen_for_the_periods():
    demand, settings = small_demand(5), Settings(["gold=80/20@all", "basic=75/20@all"], max_dip="100%")
    inherited = planner.plan(demand, ["gold=80/20", "basic=75/20"]).weights[None]
    searched, kept = (
        planner.plan(demand, settings),
        planner.plan(demand, replace(settings, weights=inherited)),
    )
    assert searched.totals["server_hours"] < kept.totals["server_hours"]


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"per_interval": True},
        {"discipline": "accumulating"},
        {"fractional": True},
        {"carry_over": True},
        {"volume_cv": "10%", "confidence": "90%"},
    ],
    ids=str,
)
def test_a_plan_s_own_headcount_evaluates_as_met(options):
    demand, settings = busy_days(1), Settings(DAILY, **options)
    plan = planner.plan(demand, settings)
    assert plan.met and planner.evaluate(demand, settings, plan).met


def test_weights_for_a_headcount_leave_the_widest_period_margin():
    demand, settings = small_demand(3), Settings(["gold=80/20@all", "basic=80/25@all"], max_dip="100%")

    def worst(result):
        return min(float(v.target.margin(v.achieved)) for v in result.pools[0].period_verdicts)

    given = [replace(settings, weights=dict(zip(("gold", "basic"), o, strict=True))) for o in ORDERS]
    best = max(worst(planner.evaluate(demand, own, 5)) for own in given)
    assert worst(planner.weights(demand, settings, 5)) == pytest.approx(best)


def test_fractional_servers_sit_on_the_target():
    demand, settings = busy_days(), Settings("80/20@day", discipline="fcfs")
    plan = planner.plan(demand, replace(settings, fractional=True))
    assert [v.achieved for v in plan.pools[0].period_verdicts] == pytest.approx([0.8] * 4)
    assert plan.met and plan.totals["server_hours"] < planner.plan(demand, settings).totals["server_hours"]


def test_one_server_fewer_anywhere_fails_what_is_named():
    demand, settings = busy_days(1), Settings(DAILY, weights="gold=2,basic=1")
    plan = planner.plan(demand, settings).pools[0]
    assert set(plan.binding) <= {"gold", "basic"}


def test_the_chance_under_forecast_error_counts_the_period():
    demand = busy_days(1, classes=("all",))
    settings = Settings("80/20@day", volume_cv="10%", confidence="90%", max_dip="100%")
    plan = planner.plan(demand, settings)
    factor = gamma(100, scale=0.01).ppf(plan.pools[0].chance.max())
    assert 0.9 <= plan.pools[0].chance.min() <= plan.pools[0].chance.max() < 0.91
    scaled = Demand((Problem(demand.pools[0], settings).scaled(factor).demand,))
    verdict = planner.evaluate(scaled, "80/20@day", plan).pools[0].period_verdicts[0]
    assert verdict.achieved == pytest.approx(0.8, abs=1e-4)
    assert not planner.evaluate(demand, replace(settings, confidence="95%"), plan).met


def test_one_interval_is_its_own_period():
    assert planner.queue(100, 180, "80/20@month").servers == 14


def test_days_and_classes_without_contacts_ask_for_nobody():
    pool = busy_days().pools[0]
    volume = pool.volume * (np.arange(48) < 24)[:, None] * [1, 0]
    plan = planner.plan(Demand((replace(pool, volume=volume),)), DAILY)
    assert plan.met and not plan.pools[0].servers[24:].any()
    assert planner.plan(Demand((replace(pool, volume=0 * volume),)), DAILY).totals["server_hours"] == 0


def test_weeks_that_straddle_months_tie_them_together():
    pool = replace(busy_days(63).pools[0], timeline=Timeline.regular(24 * 63, 3600, "2027-02-01"))
    blocks = Promises(Problem(pool, Settings(["gold=80/20@week", "basic=80/20@month"]))).blocks()
    assert np.unique(blocks).tolist() == [0, 28 * 24]


def test_the_output_has_each_period_its_floor_and_the_proof():
    plan = planner.plan(busy_days(), Settings(["gold=90/15@day", "basic=mean/20s@all"], max_dip="10%"))
    pool, frame, document = plan.to_dict()["pools"][0], plan.to_frame(), plan.document()
    monday = frame[:24]
    assert pool["periods"][0] == {
        "class": "gold",
        "kind": "service-level",
        "share": 0.9,
        "within": 15,
        "period": "day",
        "floor": 0.8,
        "start": "2027-01-04",
        "service_level": pytest.approx(np.average(monday.gold_service_level, weights=monday.gold_volume)),
        "met": True,
    }
    assert (pool["periods"][2]["floor"], pool["gap"]) == (30, 0) and frame.period_met.all()
    figures = {figure.key: figure.text for figure in document.figures}
    assert figures["floor"] == "80% within 15 s for gold and mean wait at most 30 s for basic"
    assert figures["proof"] == "proven"
    assert any(risk.startswith("An average is not a guarantee") for risk in document.risks)


def test_a_dip_without_a_period_is_pointed_out():
    assert planner.plan(busy_days(1), Settings("80/20", max_dip="5%")).warnings[0].settings[0] == "max_dip"
