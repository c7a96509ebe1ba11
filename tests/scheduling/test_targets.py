"""Shifts chosen against the targets, beside a search of every schedule by `evaluate`'s figures."""

import itertools
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import planner
from planner import Settings, ShiftRules
from planner.core.errors import InputError
from scheduling.cases import DATA, table

SLAS = ["premium=90/15@day", "standard=80/30@day", "callback=80/120@day"]
COVERS = np.array([[1, 1, 0, 0], [0, 0, 1, 1], [0, 1, 1, 0], [1, 1, 1, 1]])
CASES = [
    Settings("80/20@day"),
    Settings("80/20@day", shrinkage=0.25, max_dip=0.3),
    Settings(["mean/20s@all", "60/30"]),
    Settings("abandon/4%@day", patience="2m"),
    Settings("90/30@week", concurrency=2),
    Settings("80/20@day", max_occupancy=0.7, min_servers=3),
    Settings("80/20"),
]


def small_case(seed):
    rng = np.random.default_rng(seed)
    starts = pd.date_range("2027-03-01 08:00", periods=4, freq="h")
    demand = pd.DataFrame({"interval": starts, "volume": rng.integers(10, 90, 4), "aht": 180})
    costs = rng.integers(15, 25, 4) * COVERS.sum(axis=1)
    kinds = zip("abcd", ("08:00,2h", "10:00,2h", "09:00,2h", "08:00,4h"), costs, strict=True)
    return (
        demand,
        table("name,start,length,cost|" + "|".join(",".join(map(str, row)) for row in kinds)),
        costs,
    )


def every_schedule(demand, settings):
    """People on each shift; their servers; and the figures, floors kept and contacts of each interval."""
    people = np.array(list(itertools.product(range(14), repeat=4)))
    servers = np.floor(people @ COVERS * (1 - settings.shrinkage) + 1e-9).astype(int).clip(max=25)
    unlimited = replace(settings, min_servers=0)
    pools = [planner.evaluate(demand, unlimited, count).pools[0] for count in range(26)]
    achieved = np.array([pool.achieved[:, 0] for pool in pools])[servers, np.arange(4)]
    met = np.array([pool.met for pool in pools])[servers, np.arange(4)] & (servers >= settings.min_servers)
    return people, servers, achieved, met


@pytest.mark.parametrize("seed", range(14))
def test_equals_brute_force(seed):
    demand, kinds, costs = small_case(seed)
    settings = CASES[seed % len(CASES)]
    people, _, achieved, met = every_schedule(demand, settings)
    target = settings.sla[0]
    holds = met.all(axis=1) & (target.margin(np.average(achieved, 1, demand["volume"])) >= 0)
    schedule = planner.shifts(demand, kinds, settings=settings)
    assert (schedule.met, schedule.status, schedule.cost) == (True, "optimal", (people @ costs)[holds].min())


@pytest.mark.parametrize("seed", range(6))
def test_too_few_people_give_the_best_service_that_sacrifices_no_interval(seed):
    demand, kinds, _ = small_case(seed)
    settings, volume = Settings("80/20"), demand["volume"].to_numpy()
    need = planner.plan(demand, settings).pools[0].servers
    most = int(need.max()) - 1
    people, servers, achieved, _ = every_schedule(demand, settings)
    allowed = people.sum(axis=1) <= most
    least_share = (servers / need).min(axis=1)
    fair = allowed & (least_share >= least_share[allowed].max() - 1e-9)
    schedule = planner.shifts(demand, kinds, ShiftRules(max_headcount=most), settings=settings)
    (service,) = schedule.service.pools
    assert (schedule.met, (service.servers / need).min()) == (False, least_share[allowed].max())
    late = np.maximum(0.8 - service.achieved[:, 0], 0) @ volume
    assert late == pytest.approx((np.maximum(0.8 - achieved[fair], 0) @ volume).min())


def test_the_sample_costs_less_than_covering_its_plan():
    schedule = planner.shifts(
        DATA / "demand.csv", DATA / "shifts.csv", ShiftRules(time_limit="1h"), settings=SLAS
    )
    totals = schedule.to_dict()["totals"]
    assert (schedule.status, totals["cost"], totals["covering_cost"]) == ("optimal", 52_421, 55_858)
    confirmed = planner.evaluate(DATA / "demand.csv", SLAS, schedule)
    assert confirmed.met
    assert [verdict.met for verdict in confirmed.pools[0].period_verdicts] == [True] * 21
    assert schedule.document().figure("saving").value == 3_437
    assert len(repr(schedule).splitlines()) <= 24


def test_an_hour_that_no_shift_reaches_is_missed_and_not_made_up_for():
    demand, _, _ = small_case(0)
    schedule = planner.shifts(demand, table("name,start,length|a,09:00,3h"), settings="80/20@day")
    rest = planner.shifts(demand[1:], table("name,start,length|a,09:00,3h"), settings="80/20@day")
    assert (schedule.met, schedule.cost) == (False, rest.cost)
    assert schedule.cover["reason"][0] == "no shift is on duty then"


def test_each_pool_has_its_own_settings():
    demand, kinds, _ = small_case(1)
    both = pd.concat([demand.assign(pool="North"), demand.assign(pool="South")])
    own = Settings("90/10@day", shrinkage=0.2)
    schedule = planner.shifts(both, kinds, settings=Settings("80/20", pools={"south": own}))
    alone = [planner.shifts(demand, kinds, settings=settings).cost for settings in ("80/20", own)]
    assert [pool.cost for pool in schedule.pools] == alone


def test_a_plan_takes_no_targets():
    demand, kinds, _ = small_case(0)
    with pytest.raises(InputError, match="a headcount takes none"):
        planner.shifts(planner.plan(demand, "80/20"), kinds, settings="80/20")


def test_nobody_on_duty_has_no_chance_under_an_uncertain_forecast():
    demand, kinds, _ = small_case(0)
    settings = Settings("80/20@day", volume_cv=0.1, confidence=0.9)
    schedule = planner.shifts(demand, kinds, ShiftRules(max_headcount=0), settings=settings)
    assert (schedule.met, schedule.cost, schedule.service.pools[0].chance.tolist()) == (False, 0, [0] * 4)
