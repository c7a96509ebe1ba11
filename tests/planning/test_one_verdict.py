"""Whatever the settings, every command says the same of the same headcount."""

from dataclasses import replace

import numpy as np
import pytest

import planner
from planner import Settings
from queueing import erlang_c
from tables import demand_table


def random_case(seed):
    rng = np.random.default_rng(seed)

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    volume = rng.integers(0, 40, (6, 2)) * pick(1, 3)
    patience = pick(None, None, "3m", {"a": 400, "b": 200})
    kinds = ["80/20", "90/60", "mean/30s", *(["abandon/6%"] if patience else [])]
    sla = {name: pick(*kinds) + pick("", "", "@day") for name in "ab"}
    options = {
        "discipline": pick("fcfs", "strict", "head-start"),
        "carry_over": pick(False, True),
        "concurrency": pick(1, 1, 3),
        "shrinkage": pick(0, 0.3),
        "max_occupancy": pick(None, None, 0.85),
    }
    return demand_table(volume, 240, classes=["a", "b"]), Settings(sla, patience=patience, **options)


@pytest.mark.parametrize("seed", range(10))
def test_a_plan_is_met_by_every_command(seed):
    demand, settings = random_case(seed)
    plan = planner.plan(demand, settings)
    assert plan.met
    assert planner.evaluate(demand, settings, plan).met
    routed = settings if settings.discipline == "fcfs" else replace(settings, weights=plan.weights[None])
    evaluated = planner.evaluate(demand, routed, plan)
    assert evaluated.pools[0].achieved == pytest.approx(plan.pools[0].achieved, rel=1e-5)
    baseline = planner.whatif(demand, settings).baseline.service
    assert (baseline.met, baseline.totals) == (True, plan.totals)
    if settings.carry_over and plan.exact:
        assert planner.simulate(demand, routed, plan, planner.SimulationOptions(replications=400)).met


@pytest.mark.parametrize("chats", [2, 3, 5])
def test_agents_with_chats_are_that_many_places(chats):
    volume = np.array([[3], [40], [170], [333]])
    plan = planner.plan(demand_table(volume, 600), Settings("80/20", concurrency=chats, shrinkage=0.25))
    table, load = plan.to_frame(), volume[:, 0] / 3

    def level(agents):
        places = np.maximum(agents * chats, 1)
        return (1 - erlang_c(places, load) * np.exp(-(places - load) * 20 / 600)) * (agents * chats > load)

    agents = table["servers"].to_numpy()
    assert (level(agents) >= 0.8).all() and (level(agents - 1) < 0.8).all()
    assert table["occupancy"].to_numpy() == pytest.approx(load / (agents * chats))
    assert plan.totals["scheduled_hours"] == np.ceil(agents / 0.75).sum() / 2
