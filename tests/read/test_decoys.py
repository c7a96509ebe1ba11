"""Columns that are not classes must never be added to the volume, whatever their headers."""

import numpy as np
import pandas as pd
import pytest

from planner.core.errors import InputError


def pattern(rng, starts):
    hours = starts.hour + starts.minute / 60
    return rng.choice([8, 40, 200, 900]) * (1.15 - np.cos((hours.to_numpy() - 2) / 24 * 2 * np.pi))


def decoys(rng, starts, volume):
    answered = rng.binomial(volume, rng.uniform(0.82, 0.98, len(volume)))
    width = rng.choice([2 * np.sqrt(volume), 0.2 * volume, 0.6 * volume])
    return {
        "flag": [rng.random(len(volume)) < rng.choice([0.03, 0.5])],
        "no holidays": [0 * volume],
        "weekend": [starts.day_of_week >= 5],
        "parts": [
            getattr(starts, part) for part in rng.choice(["year", "month", "day", "hour", "day_of_week"], 2)
        ],
        "answered": [answered],
        "outcomes": [answered, volume - answered],
        "bounds": [np.maximum(volume - width, 0).round(), (volume + width).round()],
        "quantiles": [(volume * factor).round(1) for factor in (0.7, 0.85, 1.2, 1.45)],
        "share": [(volume / volume.sum()).round(5)],
        "running total": [volume.cumsum()],
        "handle time": [rng.normal(240, 25, len(volume)).round()],
    }


def gibberish(rng):
    return "".join(rng.choice(list("bcdfgjkvwxz"), 6))


def starts_of(rng):
    first = pd.Timestamp("2027-01-01") + pd.Timedelta(days=int(rng.integers(365)))
    return pd.date_range(first, periods=rng.choice([24, 48, 168, 400]), freq=rng.choice(["30min", "60min"]))


def table(rng, starts, columns):
    order = rng.permutation(len(columns))
    return pd.DataFrame({"ts": starts, **{gibberish(rng): np.asarray(columns[n], float) for n in order}})


def test_the_clean_volume_or_a_refusal(read):
    rng, taken = np.random.default_rng(1), 0
    for _ in range(100):
        starts = starts_of(rng)
        volume = rng.poisson(pattern(rng, starts))
        choices = decoys(rng, starts, volume)
        kinds = rng.choice(list(choices), rng.integers(1, 4), replace=False)
        frame = table(rng, starts, [volume, *(column for kind in kinds for column in choices[kind])])
        try:
            (pool,) = read(frame, aht=60).pools
        except InputError as error:
            assert error.message.settings == ("column",), kinds
        else:
            assert pool.volume.sum(axis=1).tolist() == volume.tolist(), kinds
            taken += 1
    assert taken > 20


def test_true_classes_are_added_up(read):
    rng = np.random.default_rng(2)
    for _ in range(40):
        starts = starts_of(rng)
        means, shares = pattern(rng, starts), np.sort(rng.uniform(0.1, 1, rng.integers(2, 5)))
        classes = [rng.poisson(means * share) for share in shares]
        try:
            demand = read(table(rng, starts, classes), aht=60)
        except InputError as error:
            # A class a little smaller than another may look like its answered calls.
            assert "classes=" in str(error) and (shares[:-1] / shares[1:]).max() > 0.7
        else:
            assert demand.pools[0].volume.sum() == np.sum(classes)
            assert "added up as classes" in demand.notes[-1]


@pytest.mark.parametrize(
    "header",
    [
        "ds,yhat_lower,yhat,yhat_upper",
        "ds,NHITS-lo-80.0,NHITS-median,NHITS-hi-80.0",
        "ds,TimeGPT-q-10,TimeGPT,TimeGPT-q-90",
        "ds,NHITS_ql0.1,NHITS_ql0.5,NHITS_ql0.9",
        ",mean_ci_lower,mean,mean_ci_upper",
        ",mean_se,mean,obs_ci_upper",
        ",pi_lower,mean,pi_upper",
        ",lower y,predicted_mean,upper y",
        "date,p10,p50,p90",
        "date,volume_p10,volume_p50,volume_p90",
        "timestamp,0.1,0.5,0.9",
        "timestamp,0.5,mean,0.9",
        "time,10%,50%,90%",
        "time,Lo 80,Point Forecast,Hi 80",
        "time,forecast_lower,forecast,forecast_upper",
    ],
)
def test_forecasting_tools(read, header):
    (pool,) = read(f"{header} / 2027-01-04 09:00,-9,-1,30 / 2027-01-04 10:00,70,100,160", aht=60).pools
    assert pool.volume.tolist() == [[0], [100]]


def test_series_are_classes_and_models_are_not(read, refusal):
    rows = " / ".join(f"{name},2027-01-04 {hour}:00,7,-1,40" for name in "ab" for hour in (10, 11))
    text = f"unique_id,ds,y,AutoETS,Naive / {rows}"
    assert "volume=AutoETS" in refusal(text, aht=60)
    demand = read(text, aht=60, columns={"volume": "AutoETS"})
    assert (demand.classes, demand.pools[0].volume.sum()) == (("a", "b"), 0)


@pytest.mark.parametrize("names", ["P1,P2,P3", "Low,Medium,High", "Q10,Q20,Q50"])
def test_classes_named_like_bounds(read, names):
    assert len(read(f"time,{names} / 09:00,50,20,9 / 09:30,61,14,13", aht=60).classes) == 3


def test_one_kind_of_work_does_not_hide_another(read, refusal):
    text = "time,Chats,Voice / 09:00,50,200 / 09:30,61,140"
    assert "classes=Chats,Voice" in refusal(text, aht=60)
    assert read(text, aht=60, columns={"classes": "Chats,Voice"}).classes == ("Chats", "Voice")


@pytest.mark.parametrize(
    "text",
    [
        "time,y,pred / 09:00,97,100 / 09:30,126,120",
        "time,p10,p90 / 09:00,50,120 / 09:30,60,150",
        "time,saapuneet,kesto / 09:00,100,180 / 09:30,120,180",
        "time,Sales,Sales_lower,Sales_upper,Care / 09:00,100,80,120,40 / 09:30,120,100,140,35",
    ],
)
def test_doubt_is_asked_about(refusal, text):
    assert "may be classes to add up" in refusal(text, aht=60)


@pytest.mark.parametrize(
    "text",
    [
        "time,Sales offered,Sales answered,Care offered,Care answered / 09:00,100,90,50,45 / "
        "09:30,110,99,40,38",
        "time,Sales,Care,Answered / 09:00,138,12,135 / 09:30,141,9,140",
    ],
)
def test_outcomes_do_not_hide_a_class(read, text):
    demand = read(text, aht=60)
    assert (demand.classes, demand.pools[0].volume.sum()) == (("Sales", "Care"), 300)


def test_a_headcount_or_the_abandoned_beside_the_volume_is_no_class(read, refusal):
    rng = np.random.default_rng(1)
    offered = rng.poisson(25 + 60 * np.sin(np.linspace(0, np.pi, 40)))
    lost = rng.binomial(offered, 0.07)
    table = pd.DataFrame({"time": pd.date_range("2027-03-15", periods=40, freq="30min"), "Xa": offered})
    assert "follows 'Xa' closely" in refusal(table.assign(Xb=offered // 6 + 5), aht=60)
    for more in ({"Opgehangen": lost}, {"Xb": offered - lost, "Abandoned": lost}):
        assert read(table.assign(**more), aht=60).to_frame()["volume"].tolist() == offered.tolist()
