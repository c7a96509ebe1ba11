"""Headroom and forecast error, against `evaluate` on scaled tables."""

from dataclasses import replace

import numpy as np
import pytest

import planner
from planner import Settings
from tables import demand_table

VOLUME = np.array([[20.0, 50], [5, 90], [0, 3], [140, 130]])
SLAS = ["c0=90/10", "c1=80/60"]


def met_at(plan, factor):
    """Whether a plan's servers and weights meet the SLAs with each interval's volume scaled."""
    pool = plan.pools[0]
    weights = None if pool.origin == "unused" else pool.common_weights
    settings = replace(pool.settings, weights=weights, volume_cv=None, confidence=None)
    demand = demand_table(pool.demand.volume * factor[:, None], pool.demand.aht)
    return planner.evaluate(demand, settings, plan).to_frame()["met"].to_numpy()


@pytest.mark.parametrize(
    "settings",
    [
        Settings(SLAS),
        Settings("mean/20s", discipline="fcfs"),
        Settings(SLAS, discipline="relative", weights="c0=9,c1=1"),
        Settings(SLAS, discipline="head-start", weights="c0=60,c1=0", patience="2m"),
        Settings("abandon/30%", discipline="fcfs", patience="1m"),
        Settings("50/5m", discipline="fcfs", max_occupancy="70%"),
    ],
)
def test_targets_hold_up_to_the_headroom_and_fail_beyond(settings):
    result = planner.whatif(demand_table(VOLUME), settings, ["volume+40%", "c0.aht+20s, servers+1"])
    for outcome in result.outcomes:
        factor = 1 + outcome.headroom[0]
        assert met_at(outcome.service, factor * 0.9999).all()
        assert not met_at(outcome.service, factor * 1.0001).any()
        assert list(factor >= 1) == list(outcome.service.pools[0].met)


def test_no_volume_has_no_limit_and_no_servers_no_headroom():
    result = planner.whatif(demand_table([0, 30]), Settings("80/20"), "servers=0")
    assert list(result["servers=0"].headroom[0]) == [np.inf, -1]


def share_holding(pool, row, draws):
    factor = np.random.default_rng(row).gamma(100, 0.01, draws)
    demand = demand_table(factor[:, None] * pool.demand.volume[row])
    frame = planner.evaluate(
        demand, Settings(SLAS, weights=pool.common_weights), pool.servers[row]
    ).to_frame()
    return frame["met"].mean()


def test_the_chance_is_the_share_of_drawn_forecast_errors_that_hold():
    draws = 4000
    result = planner.whatif(demand_table(VOLUME[:2]), Settings(SLAS, volume_cv="10%"), "volume+10%")
    for outcome, total in zip(result.outcomes, result.scenarios_frame()["mean_chance"], strict=True):
        pool = outcome.service.pools[0]
        assert total == pytest.approx(pool.chance.mean())
        for row, chance in enumerate(pool.chance):
            error = np.sqrt(chance * (1 - chance) / draws)
            assert share_holding(pool, row, draws) == pytest.approx(chance, abs=4 * error)


def test_a_confidence_is_restored_with_the_fewest_servers_that_give_it():
    settings = Settings(SLAS, volume_cv="10%", confidence="90%")
    restored = planner.whatif(demand_table(VOLUME), settings, "volume+20%")["volume+20%"].restored
    assert (restored.pools[0].chance >= 0.9).all()
    fewer = planner.whatif(demand_table(VOLUME * 1.2), settings, "servers-1", servers=restored)["servers-1"]
    assert (fewer.service.pools[0].chance < 0.9).all()


def test_a_fractional_plan_has_no_headroom_and_no_shortfall():
    headroom = planner.whatif(demand_table(VOLUME), Settings(SLAS, fractional=True)).baseline.headroom[0]
    assert ((headroom >= 0) & (headroom < 1e-4)).all()
