"""`--patience premium=10m,standard=4m`, from the settings to every kind of answer."""

import itertools
import json
from dataclasses import replace

import pandas as pd
import pytest

import planner
from planner import InputError, Settings
from planner.document.certainty import how_sure
from queueing import Queue

DEMAND = pd.DataFrame(
    [
        {"interval": f"2027-03-01 {hour:02}:00", "class": name, "volume": volume * size, "aht": 240}
        for hour, size in enumerate([1, 2.2, 3.1, 4.7, 7.3, 5.9], 8)
        for name, volume in {"gold": 60, "plain": 150, "slow": 90}.items()
    ]
)
SLAS = ["gold=85/20", "plain=80/30", "slow=75/90"]
PATIENCE = {"gold": 600.0, "plain": 120.0, "slow": 300.0}
SETTINGS = Settings(SLAS, patience="slow=5m, Gold=10m, plain=2m")


def test_text_and_dictionary_agree_and_survive_json():
    assert Settings(patience="gold=10m,plain=2m,slow=300") == Settings(patience=PATIENCE)
    stored = json.loads(json.dumps(SETTINGS.to_dict()))
    assert Settings(**stored) == SETTINGS


@pytest.mark.parametrize(
    ("patience", "words"),
    [
        ("gold=10m,plain=2m", "gives none for slow"),
        ("gold=10m,plain=2m,slow=1m,glod=1m", "glod"),
        ("gold=0,plain=2m,slow=1m", "0 cannot be used for gold"),
        ("gold=soon,plain=2m,slow=1m", "gold=soon"),
        ({}, "gives none for"),
    ],
)
def test_refusals(patience, words):
    with pytest.raises(InputError, match=words):
        planner.plan(DEMAND, Settings(SLAS, patience=patience))


def test_each_class_gets_its_own_patience_and_the_plan_is_marked():
    plan = planner.plan(DEMAND, SETTINGS)
    pool = plan.pools[0]
    patience = [PATIENCE[name] for name in pool.demand.classes]
    queue = Queue(pool.demand.volume / 3600, 240, pool.servers, "strict", pool.weights, patience=patience)
    assert pool.abandoned == pytest.approx(queue.abandonment())
    assert not plan.exact and pool.origin == "searched"
    assert "differ in patience: service levels are usually within 1 point" in str(how_sure(plan.pools)[0])


def test_equal_means_plan_as_one_mean_does():
    by_class, one = (
        planner.plan(DEMAND, Settings(SLAS, patience=p)) for p in (dict.fromkeys(PATIENCE, "3m"), "3m")
    )
    assert by_class.to_frame().equals(one.to_frame())
    assert by_class.exact and by_class.pools[0].origin == "proven"


def test_the_search_finds_the_best_of_all_rankings():
    def total(weights):
        return planner.plan(DEMAND, replace(SETTINGS, weights=weights)).pools[0].servers.sum()

    rankings = itertools.product([1, 2, 3], repeat=3)
    assert total(None) == min(total(dict(zip(PATIENCE, ranks, strict=True))) for ranks in rankings)


@pytest.mark.parametrize(
    ("change", "after"),
    [("patience-50%", [300, 60, 150]), ("plain.patience+1m", [600, 180, 300]), ("patience=4m", [240] * 3)],
)
def test_a_what_if_changes_patience(change, after):
    outcome = planner.whatif(DEMAND, SETTINGS, [change]).outcomes[-1]
    assert outcome.service.pools[0].problem.traffic.class_patience.tolist() == after
