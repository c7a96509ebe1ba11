"""`planner shifts`, from a plan's file to a cover that reads back as staffing."""

import io
import json

import pandas as pd
import pytest
from typer.testing import CliRunner

from planner.cli.app import app
from scheduling.cases import DATA

SLAS = ["--sla", "premium=90/15", "--sla", "standard=80/30", "--sla", "callback=80/120"]
SHIFTS = ["--shifts", DATA / "shifts.csv"]


def planner(*words, stdin=None):
    return CliRunner().invoke(app, [str(word) for word in words], input=stdin, catch_exceptions=False)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "need.csv").write_text("interval,servers\n2027-03-01 09:00,7\n2027-03-01 09:30,21\n")
    return tmp_path


@pytest.mark.parametrize(("demand", "plan"), [("day.csv", "plan.json"), ("demand.csv", "plan.csv")])
def test_the_sample_shifts_keep_the_sample_promises(demand, plan):
    assert (
        planner("plan", DATA / demand, *SLAS, "--shrinkage", "30%", "-o", plan, "-o", "p.csv").exit_code == 0
    )
    run = planner("shifts", plan, *SHIFTS, "-o", "cover.csv", "--starts", "starts.csv")
    assert run.exit_code == 0
    cover, wanted = pd.read_csv("cover.csv"), pd.read_csv("p.csv")
    assert cover["need"].tolist() == wanted["scheduled"].tolist()
    assert (cover["servers"] <= cover["scheduled"] * 7 // 10).all()
    assert f"at a cost of {pd.read_csv('starts.csv')['cost'].sum():,.2f}" in run.stdout
    back = planner("evaluate", DATA / demand, *SLAS, "--staffing", "cover.csv", "--format", "csv")
    assert back.exit_code == 0
    assert pd.read_csv(io.StringIO(back.stdout))["servers"].tolist() == cover["servers"].tolist()


def test_a_forecast_gives_weekly_lines_in_every_format(folder):
    words = ["shifts", DATA / "day.csv", *SHIFTS, "--days-per-week", 5, "--lines", "lines.csv"]
    assert "--sla 80/20@day" in planner(*words).stderr
    run = planner(*words, "--sla", "80/20@day", "-o", "s.json", "-o", "s.xlsx", "-o", "s.html")
    result, lines = json.loads((folder / "s.json").read_text()), pd.read_csv("lines.csv")
    people = result["totals"]["people"]
    assert (run.exit_code, result["service"]["met"], lines["line"].nunique()) == (0, True, people)
    assert lines["cost"].sum() == result["totals"]["cost"]
    grid = pd.read_excel("s.xlsx", "Week grid", engine="calamine").dropna(subset="Mon")
    assert grid["Mon"].tolist() == (lines["start"] + "-" + lines["end"]).tolist()
    assert f">{people}</t" in (folder / "s.html").read_text(encoding="utf-8").partition("Week grid")[2]


def test_a_job_gives_what_the_command_does(folder):
    (folder / "job.toml").write_text(
        f"format = 1\n[demand]\npath = '{DATA / 'day.csv'}'\n"
        "[settings]\nsla = '80/20@day'\nfractional = true\n"
        f"[shifts]\npath = '{DATA / 'shifts.csv'}'\nfor_targets = true\nshrinkage = 0.3\n"
        "days_per_week = 5\nlines = 'job.csv'"
    )
    assert planner("run", "job.toml").exit_code == 0
    rules = ["--sla", "80/20@day", "--shrinkage", "30%", "--days-per-week", 5, "--lines", "typed.csv"]
    assert planner("shifts", DATA / "day.csv", *SHIFTS, *rules).exit_code == 0
    assert (folder / "job.csv").read_text() == (folder / "typed.csv").read_text()


def test_the_answer_stays_on_the_screen():
    planner("plan", DATA / "demand.csv", *SLAS, "-o", "plan.csv")
    run = planner("shifts", "plan.csv", *SHIFTS, "--max-headcount", 60)
    assert run.stdout.startswith("Cover falls short")
    assert len(run.stdout.splitlines()) <= 24


def test_a_partial_schedule_is_written_with_exit_3():
    run = planner("shifts", "need.csv", *SHIFTS, "--max-headcount", 12, "-o", "cover.csv")
    assert run.exit_code == 3
    assert "the day's headcount is at its limit of 12" in run.stdout
    assert pd.read_csv("cover.csv")["shortfall"].tolist() == [0, 9]


def test_nothing_found_in_time_is_not_a_cost_of_zero():
    run = planner("shifts", "need.csv", *SHIFTS, "--time-limit", "0.000001", "--format", "json")
    result = json.loads(run.stdout)
    assert (run.exit_code, result["status"], result["totals"]["cost"]) == (3, "no_solution", None)


def test_times_with_offsets_read_from_standard_input(folder):
    (folder / "night.csv").write_text("name,start,length,cost\n=night,00:00,3h,1\n")
    times = ["00:00+01:00", "01:00+01:00", "01:00+00:00", "02:00+00:00"]
    text = "interval,servers\n" + "".join(f"2027-10-31T{time},{k + 1}\n" for k, time in enumerate(times))
    run = planner("shifts", "-", "--shifts", "night.csv", "--format", "csv", "--starts", "s.csv", stdin=text)
    assert run.stdout.splitlines()[2:4] == [
        "2027-10-31T01:00:00+01:00,4,4,2,0,",
        "2027-10-31T01:00:00+00:00,4,4,3,0,",
    ]
    assert "2027-10-31,'=night,00:00,03:00,,4," in (folder / "s.csv").read_text()


@pytest.mark.parametrize(("sheet", "cost"), [("Winter", 21), ("Summer", 42)])
def test_sheet_chooses_among_shift_tables(sheet, cost):
    with pd.ExcelWriter("shifts.xlsx") as book:
        for name, each in (("Winter", 1), ("Summer", 2)):
            frame = pd.DataFrame([{"name": "a", "start": "09:00", "length": 8, "cost": each}])
            frame.to_excel(book, sheet_name=name, index=False)
    run = planner("shifts", "need.csv", "--shifts", "shifts.xlsx", "--sheet", sheet, "--format", "json")
    assert json.loads(run.stdout)["totals"]["cost"] == cost


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--starts", "need.csv"], "would overwrite"),
        (["--starts", "cover.csv"], "would overwrite"),
        (["--starts", "starts.xlsx"], "must end in .csv"),
        (["--starts", "nowhere/starts.csv"], "no folder"),
        (["--lines", "lines.csv"], "--lines is for weekly lines of work. Add"),
        (["--days-per-week", "5", "--lines", "cover.csv"], "would overwrite"),
        (["--patience", "3m"], "--patience is for shifts chosen against targets"),
        (["--max-part-time", "130"], "30% or 0.3"),
        (["--max-headcount", "3"], "min_people add up to"),
    ],
)
def test_bad_options_write_nothing(folder, words, message):
    (folder / "need.csv").write_text("interval,servers\n2027-03-01 13:00,7\n2027-03-01 13:30,21\n")
    run = planner("shifts", "need.csv", *SHIFTS, "-o", "cover.csv", *words)
    assert run.exit_code == 2
    assert message in run.stderr
    assert [path.name for path in folder.iterdir()] == ["need.csv"]
