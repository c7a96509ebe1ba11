"""The best service that a budget allows."""

import json
from dataclasses import replace

import numpy as np
import pytest
from typer.testing import CliRunner

import planner
from planner import InputError, Settings
from planner.cli.app import app
from planner.core.demand import Demand
from planning.small_cases import ORDERS, every_headcount, small_demand, small_pool
from tables import DATA, SLAS

DAY = DATA / "day.csv"
CASES = {
    "intervals": Settings(["gold=90/15", "basic=80/30"]),
    "shrinkage": Settings(["gold=90/15", "basic=mean/30s"], shrinkage="30%", weights="gold=2,basic=1"),
    "periods": Settings(["gold=90/15@all", "basic=80/30@day"], max_dip="100%"),
    "mixed": Settings(["gold=70/20", "basic=85/30@all"], max_dip="100%", shrinkage="20%"),
    "patience": Settings(["gold=80/20", "basic=abandon/6%"], patience="2m", discipline="fcfs"),
}


def worst_margin(plan):
    return plan.to_dict()["budget"]["worst_margin"]


@pytest.mark.parametrize("share", [0.85, 1.15])
@pytest.mark.parametrize("case", CASES)
def test_no_headcount_within_the_budget_has_a_larger_worst_margin(case, share):
    demand, settings = small_demand(1), CASES[case]
    budget = round(share * planner.plan(demand, settings).totals["scheduled_hours"])
    plan = planner.plan(demand, replace(settings, budget=f"{budget}h"))
    orders = ORDERS if plan.pools[0].origin == "searched" else [plan.pools[0].weights[0]]
    tried = [every_headcount(demand.pools[0], settings, order) for order in orders]
    assert plan.totals["scheduled_hours"] <= budget
    best = max(worst[hours <= budget].max() for hours, worst, _ in tried)
    assert worst_margin(plan) == pytest.approx(best, abs=3e-6)
    assert plan.met == (share > 1)


def test_pools_share_one_budget_by_what_their_hours_cost():
    pools = small_pool(1, 2, name="long"), small_pool(4, 2, hours=6, name="short")
    own = {"long": Settings("80/20", discipline="fcfs", shrinkage="30%")}
    settings = Settings("90/10@all", discipline="fcfs", max_dip="100%", budget="190h", pools=own)
    plan = planner.plan(Demand(pools), settings)
    (hours, worst, _), (more, other, _) = (
        every_headcount(pool, settings.for_pool(pool.name), ORDERS[0]) for pool in pools
    )
    best = np.minimum.outer(worst, other)[np.add.outer(hours, more) <= 190].max()
    assert plan.totals["scheduled_hours"] <= 190
    assert worst_margin(plan) == pytest.approx(best, abs=3e-6)


@pytest.mark.parametrize("period", ["", "@day"])
def test_what_the_targets_take_is_enough_and_less_is_not(period):
    ranks = "premium=3,standard=2,callback=1"
    settings = Settings([sla + period for sla in SLAS], shrinkage="30%", weights=ranks)
    short = planner.plan(DAY, replace(settings, budget="590h"))
    needed = short.to_dict()["budget"]["needed_scheduled_hours"]
    assert needed == planner.plan(DAY, settings).totals["scheduled_hours"]
    assert planner.plan(DAY, replace(settings, budget=f"{needed}h")).met
    assert not planner.plan(DAY, replace(settings, budget=f"{needed - 0.5}h")).met
    assert 589 <= short.totals["scheduled_hours"] <= 590


def test_hours_that_cannot_raise_the_worst_margin_go_to_other_intervals():
    pool = small_pool(1)
    same = Demand((replace(pool, volume=np.tile(pool.volume[0], (4, 1))),))
    servers = planner.plan(same, Settings("80/20", budget=f"{12 * 22}h")).pools[0].servers
    assert sorted(servers) == [5, 5, 6, 6]


def test_a_limit_on_servers_does_not_strand_the_budget():
    plan = planner.plan(DAY, Settings("80/20", max_servers=56, budget="450h"))
    assert plan.pools[0].servers.max() == 56 and plan.totals["scheduled_hours"] == 450
    assert plan.to_dict()["budget"]["needed_fte"] is None
    assert "out of reach" in plan.document().headline


@pytest.mark.parametrize("period", ["", "@all"])
def test_a_budget_beyond_any_use_is_not_all_spent(period):
    plan = planner.plan(small_demand(1), Settings(f"80/20{period}", budget="1,000,000 hours"))
    assert plan.totals["scheduled_hours"] < 1000 and worst_margin(plan) == pytest.approx(0.2, abs=1.1e-6)


@pytest.mark.parametrize("options", [{}, {"fractional": True}, {"hours_per_week": 37.5}], ids=str)
def test_a_budget_in_fte_is_spent(options):
    plan = planner.plan(DAY, Settings("80/20", discipline="fcfs", budget="54 FTE", **options))
    assert 53.9 < plan.totals["fte"] <= 54 + 1e-9


def test_a_budget_below_the_work_is_told_the_least_that_would_do():
    least = (np.floor(planner.read_demand(DAY).pools[0].load) + 1).sum() / 2
    with pytest.raises(InputError, match=f"the work itself. The least that can is {least:g} scheduled hours"):
        planner.plan(DAY, Settings("80/20", budget=f"{least - 0.5}h"))
    assert not planner.plan(DAY, Settings("80/20", budget=f"{least}h")).overview.overloaded


@pytest.mark.parametrize("budget", ["1500", "0h", "-3h", "1,5fte", "h", "nanh", "40 people", 1500])
def test_a_budget_needs_an_amount_and_its_unit(budget):
    with pytest.raises(InputError, match="1500h or 40fte"):
        Settings("80/20", budget=budget)


def test_a_pool_cannot_have_a_budget_of_its_own():
    with pytest.raises(InputError, match="all pools together"):
        Settings("80/20", pools={"sales": Settings("80/20", budget="9h")})


@pytest.mark.parametrize(
    "ask",
    [
        lambda settings: planner.evaluate(DAY, settings, 60),
        lambda settings: planner.weights(DAY, settings, 60),
        lambda settings: planner.simulate(DAY, settings, 60),
        lambda settings: planner.compare(DAY, settings),
        lambda settings: planner.whatif(DAY, settings, ["volume+5%"], servers=60),
        lambda settings: planner.queue(100, 180, settings),
        lambda settings: planner.verify(planner.plan(DAY, settings)),
    ],
)
def test_other_questions_refuse_a_budget(ask):
    with pytest.raises(InputError, match="--budget"):
        ask(Settings("80/20", discipline="fcfs", budget="430h"))


def test_with_queues_carried_over_the_budget_holds_and_the_figures_are_theirs():
    settings = Settings("80/60@day", discipline="fcfs", carry_over=True, budget="165h")
    peak, unlimited = DATA / "peak.csv", replace(settings, budget=None)
    plan = planner.plan(peak, settings)
    assert 164 <= plan.totals["scheduled_hours"] <= 165 and "overtime_hours" in plan.totals
    again = planner.evaluate(peak, unlimited, plan)
    assert again.overview.tightest()[2] - 0.8 == pytest.approx(worst_margin(plan))
    assert plan.spending.needed_hours == planner.plan(peak, unlimited).totals["scheduled_hours"]


def test_the_command_says_what_the_budget_buys():
    result = CliRunner().invoke(app, ["plan", str(DAY), "--sla", "80/20", "--budget", "53fte"])
    said = " ".join(result.stdout.split())
    assert result.exit_code == 3
    assert "A budget of 53 FTE misses" in said and "Meeting the targets takes 54.63 FTE" in said
    assert "At worst it buys" in said


def test_a_job_spends_the_budget_and_tries_scenarios_on_that_roster(tmp_path):
    (tmp_path / "job.toml").write_text(
        f"format = 1\n[demand]\npath = {json.dumps(str(DAY))}\n"
        '[settings]\nsla = "80/20@day"\ndiscipline = "fcfs"\nbudget = "420h"\nhours_per_week = 37.5\n'
        '[plan]\noutputs = "plan.json"\n[whatif]\nscenarios = "volume-5%"\noutputs = "whatif.csv"\n',
        encoding="utf-8",
    )
    result = CliRunner().invoke(app, ["run", str(tmp_path / "job.toml")])
    assert result.exit_code == 3, result.output
    totals = json.loads((tmp_path / "plan.json").read_text(encoding="utf-8"))["totals"]
    assert (totals["scheduled_hours"], totals["fte"]) == (420, pytest.approx(420 / 7.5))
