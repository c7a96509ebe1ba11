"""A log written by the simulator gives back its inputs, and the model reproduces it."""

import json

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import planner
from planner import InputError, Settings
from planner.cli.app import app
from queueing.simulation import System
from queueing.simulation.run import contacts
from tables import DATA

AHT, PATIENCE, RANKS = {"gold": 180, "basic": 180}, {"gold": 400, "basic": 200}, {"gold": 2, "basic": 1}
SETTINGS = Settings({"gold": "90/15", "basic": "80/30"}, weights=RANKS)
START, INTERVALS, SERVERS = pd.Timestamp("2027-03-01"), 14 * 48, 21


def simulated(volume=(60, 130), aht=AHT, seed=1):
    rates = np.tile(np.array(volume) / 1800, (INTERVALS, 1))
    times, ranks, patience = (list(table.values()) for table in (aht, RANKS, PATIENCE))
    calls = contacts(System(rates, times, SERVERS, "strict", ranks, patience=patience), 1800, seed=seed)
    return pd.DataFrame(
        {
            "arrival": START + pd.to_timedelta(calls.arrival, "s"),
            "class": np.array(list(AHT))[calls.classes],
            "wait": calls.wait,
            "outcome": np.where(calls.answered, "answered", "abandoned"),
            "talk": np.where(calls.answered, calls.handle_time, np.nan),
        }
    )


@pytest.fixture(scope="module")
def log():
    return simulated()


def forecast_of(volume=(60, 130), aht=180):
    starts = pd.date_range(START, periods=INTERVALS, freq="30min")
    rows = [(start, name, own, aht) for start in starts for name, own in zip(AHT, volume, strict=True)]
    return pd.DataFrame(rows, columns=["interval", "class", "volume", "aht"])


def test_check_gives_back_the_inputs():
    aht = {"gold": 240, "basic": 150}
    measured = planner.check(simulated(aht=aht)).to_dict()["measured"]
    for name, own in measured.items():
        assert own["aht"] == pytest.approx(aht[name], rel=3 / np.sqrt(own["offered"]))
        assert own["aht_cv"] == pytest.approx(1, abs=0.03)
        assert own["patience"] == pytest.approx(PATIENCE[name], rel=3 / np.sqrt(own["abandoned"]))


def test_the_model_reproduces_the_simulator_within_noise(log):
    result = planner.backtest(log, SETTINGS, SERVERS)
    days = result.days_frame()
    for row in result.classes_frame().to_dict("records"):
        own = log[log["class"] == row["class"]]
        in_time = (own["outcome"] == "answered") & (own["wait"] <= {"gold": 15, "basic": 30}[row["class"]])
        assert row["achieved"] == pytest.approx(in_time.mean())
        daily = days[days["class"] == row["class"]]
        assert daily["achieved"].tolist() == pytest.approx(
            in_time.groupby(own["arrival"].dt.date).mean().tolist()
        )
        # The noise is that of the achieved figure itself, from one day to the next.
        assert abs(row["bias"]) < 3 * daily["achieved"].sem()


def test_without_patience_the_model_is_far_out(log):
    bias = planner.backtest(log, SETTINGS, SERVERS, measure_patience=False).classes_frame()["bias"]
    assert bias.min() < -0.1


def test_the_causes_add_up_and_name_the_right_one(log):
    result = planner.backtest(log, SETTINGS, SERVERS, forecast=forecast_of(volume=(54, 117)))
    basic = result.classes_frame().set_index("class").loc["basic"]
    steps = basic[["volume", "handle_time", "staffing", "unexplained"]].astype(float)
    assert basic["planned"] + steps.sum() == pytest.approx(basic["achieved"])
    assert basic["planned"] >= 0.8 and steps.idxmin() == "volume"


def test_a_table_of_intervals_agrees_with_evaluate():
    demand = forecast_of().head(8)
    settings = Settings(SETTINGS.sla, weights=RANKS, patience=300, fractional=True)
    levels = planner.evaluate(demand, settings, 20.5).to_frame().iloc[0]
    shown = demand.assign(**{"Service level": ["70%", "60%"] * 4, "Abandoned calls": [3, 13] * 4})
    errors = planner.backtest(shown, settings, 20.5).classes_frame()
    assert errors["achieved"].tolist() == pytest.approx([0.7, 0.6])
    assert errors["model"].tolist() == pytest.approx(
        [levels["gold_service_level"], levels["basic_service_level"]]
    )
    measured = planner.backtest(shown.assign(ASA=[10, 20] * 4), SETTINGS, 20.5).to_dict()["pools"][0]
    assert measured["patience"] == {"gold": 60 * 10 / 3, "basic": 130 * 20 / 13}


def test_contacts_with_no_staff_are_reported_and_left_out(log):
    first = log[log["arrival"] < START + pd.Timedelta("2h")]
    staffing = pd.DataFrame(
        {"interval": pd.date_range(START, periods=3, freq="30min"), "servers": [20.5, 0, 21]}
    )
    result = planner.backtest(first, SETTINGS, staffing)
    unstaffed = int((first["arrival"].dt.minute >= 30).sum())
    assert result.to_dict()["pools"][0]["unstaffed_contacts"] == unstaffed
    assert result.to_frame()["contacts"].sum() == len(first) - unstaffed
    assert f"{unstaffed} contacts in 2 intervals with no staff" in result.warnings[0]


def test_a_forecast_alone_is_refused():
    with pytest.raises(InputError, match="no column gives the service achieved"):
        planner.backtest(forecast_of().head(4), SETTINGS, SERVERS)


@pytest.mark.parametrize("more", [[], ["--patience", "none"], ["--carry-over"], ["--sla", "abandon/5%@day"]])
def test_every_format(tmp_path, more):
    files = [tmp_path / f"backtest.{suffix}" for suffix in ("csv", "json", "xlsx", "html")]
    calls, forecast = tmp_path / "calls.csv", tmp_path / "forecast.csv"
    pd.read_csv(DATA / "calls.csv", nrows=300).to_csv(calls, index=False)
    pd.read_csv(DATA / "day.csv", nrows=12).to_csv(forecast, index=False)
    words = ["backtest", calls, "--staffing", DATA / "staffing.csv", "--forecast", forecast]
    words += ["--sla", "80/30", *more, *(f"--output={path}" for path in files)]
    done = CliRunner().invoke(app, list(map(str, words)))
    assert done.exit_code == 0, done.exception
    values, sheet = json.loads(files[1].read_text()), pd.read_excel(files[2], "Intervals", engine="calamine")
    assert (values["pools"][0]["patience"] is None) == ("none" in more)
    assert len(pd.read_csv(files[0])) == len(values["intervals"]) == len(sheet)
    assert "From the forecast to what happened" in files[3].read_text(encoding="utf-8")


def report(**figures):
    return pd.DataFrame({"time": ["23:00", "23:30", "00:00"], "offered": [50, 50, 100], "aht": 60, **figures})


@pytest.mark.parametrize(
    "figures",
    [
        {"SL": [90, 70, 40]},
        {"Service level (20 s)": [0.9, 0.7, 0.4], "Out of SLA": [5, 15, 60]},
        {"Answered in SL": [45, 35, 40]},
        {"SL %": ["100%", "N/A", "40%"]},
    ],
)
def test_the_ways_in_which_a_report_gives_its_service(figures):
    errors = planner.backtest(report(**figures), "80/20", 6).classes_frame()
    assert errors["achieved"].tolist() == pytest.approx([0.6])


def test_a_reports_service_level_is_not_compared_at_another_threshold():
    actuals = report(**{"Service level 60 seconds": 0.9})
    with pytest.raises(InputError, match="threshold"):
        planner.backtest(actuals, "80/20", 6)
    both = planner.backtest(actuals, ["80/20", "95/60"], 6).classes_frame()
    assert len(both) == 1 and "95%" in both["target"][0]


def test_a_numbered_class_is_called_a_class_in_charts(tmp_path):
    report(SL=0.9, priority=0).to_csv(actuals := tmp_path / "report.csv", index=False)
    words = ["backtest", str(actuals), "--servers=6", "--sla=80/20", f"--output={tmp_path / 'page.html'}"]
    assert CliRunner().invoke(app, words).exit_code == 0
    assert "Class 0, over time" in (tmp_path / "page.html").read_text(encoding="utf-8")
