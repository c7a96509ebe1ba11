"""The command line, as scripts and people meet it."""

import csv
import io
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

import planner
from planner.cli.app import app
from planner.cli.help import QUESTIONS
from planner.writers import files
from tables import DATA, SLA_FLAGS, demand_table

DAY = str(DATA / "day.csv")


def run(*words, stdin=None):
    result = CliRunner().invoke(app, [str(word) for word in words], input=stdin)
    assert result.exception is None or isinstance(result.exception, SystemExit), result.exception
    return result


def test_the_three_formats_agree():
    table, as_csv, as_json = (
        run("plan", DAY, *SLA_FLAGS, "--format", form) for form in ("table", "csv", "json")
    )
    total = json.loads(as_json.stdout)["totals"]["server_intervals"]
    assert total == sum(int(row["servers"]) for row in csv.DictReader(io.StringIO(as_csv.stdout)))
    assert f"takes {total / 2:g} server-hours" in table.stdout
    assert (table.exit_code, table.stderr) == (0, "")


def test_json_keeps_its_fields():
    plan = json.loads(run("plan", DAY, *SLA_FLAGS, "--format", "json").stdout)
    pool = plan["pools"][0]
    interval = pool["intervals"][0]
    premium = interval["classes"]["premium"]
    assert (plan["format"], plan["discipline"], plan["met"], pool["name"]) == (1, "strict", True, None)
    assert plan["totals"]["server_hours"] == plan["totals"]["server_intervals"] / 2
    assert set(pool["weights"]) == {"premium", "standard", "callback"}
    assert interval["interval"] == "2027-03-01T07:00:00"
    assert {"servers", "scheduled", "occupancy", "met", "binding", "exact"} <= set(interval)
    assert {"volume", "aht", "weight", "mean_wait"} <= set(premium)
    assert premium["targets"][0].items() >= {"share": 0.9, "within": 15}.items()
    assert premium["targets"][0]["service_level"] >= 0.9 and premium["targets"][0]["percentile"] <= 15


@pytest.mark.parametrize("suffix", ["csv", "json"])
def test_a_plan_reads_back_as_staffing(tmp_path, suffix):
    saved = tmp_path / f"plan.{suffix}"
    planned = run("plan", DAY, *SLA_FLAGS, "--shrinkage", "30%", "-o", saved, "--format", "json")
    again = run("evaluate", DAY, *SLA_FLAGS, "--shrinkage", "30%", "--staffing", saved, "--format", "json")
    assert again.exit_code == 0
    assert json.loads(again.stdout)["totals"] == json.loads(planned.stdout)["totals"]


def test_standard_input():
    piped = run("plan", "-", *SLA_FLAGS, "--format", "csv", stdin=(DATA / "day.csv").read_bytes())
    assert piped.stdout == run("plan", DAY, *SLA_FLAGS, "--format", "csv").stdout


@pytest.mark.parametrize("command", ["evaluate", "weights"])
def test_overload_exits_3_with_results_written(tmp_path, command):
    result = run(command, DAY, *SLA_FLAGS, "--servers", 20, "-o", tmp_path / "out.json")
    assert result.exit_code == 3
    assert "Overloaded in" in result.stdout
    assert json.loads((tmp_path / "out.json").read_text())["met"] is False


@pytest.mark.parametrize(
    ("rows", "flags", "words"),
    [
        ("08:00,a,10,60\n08:30,a,-4,60", [], "-4"),
        ("08:00,a,10,60\n08:30,a,4,60\n08:30,a,5,60", [], "08:30"),
        ("08:00,a,10,60\n08:30,a,4,60", ["--sla", "100/20"], "100/20"),
        ("08:00,a,10,60\n08:30,a,4,60", ["--sla", "gold=90/20"], "gold"),
        ("08:00,a,10,60\n08:30,a,9e8,60", [], "08:30"),
        ("08:00,a,10,60\n08:30,a,4,60", ["-o", "plan.pdf"], ".csv"),
        ("08:00,a,10,60\n08:30,a,4,60", ["-o", "nowhere/plan.csv"], "no folder"),
        ("08:00,a,10,60\n08:30,a,4,60", ["-o", "demand.csv"], "overwrite"),
    ],
)
def test_bad_input_gets_one_message_and_no_file(tmp_path, monkeypatch, rows, flags, words):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "demand.csv").write_text(f"interval,class,volume,aht\n{rows}\n")
    result = run("plan", "demand.csv", "--sla", "80/20", "-o", "out.csv", *flags)
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert words in result.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["demand.csv"]


def test_a_failed_write_leaves_every_earlier_file_alone(tmp_path, monkeypatch):
    def full_disk(result, path):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    monkeypatch.setitem(files.WRITERS, ".json", full_disk)
    (tmp_path / "a.csv").write_text("earlier")
    result = run("plan", DAY, *SLA_FLAGS, "-o", tmp_path / "a.csv", "-o", tmp_path / "b.json")
    assert result.exit_code == 2 and "No space left" in result.stderr
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a.csv": "earlier"}


def test_users_text_stays_text(tmp_path):
    names = ["=1+1", "[bold]x", "a,b", "\x1b[31mred"]
    demand_table([[10] * 4] * 2, classes=names).to_csv(tmp_path / "odd.csv", index=False)
    flags = ["--sla", "80/20", "--sla", "=1+1=99/5", "--weights", "=1+1=2,[bold]x=1,a,b=1,\x1b[31mred=1"]
    result = run("plan", tmp_path / "odd.csv", *flags, "-o", tmp_path / "plan.csv")
    assert "[bold]x" in result.stdout and "\\x1b[31mred" in result.stdout
    header, row, _ = csv.reader(io.StringIO((tmp_path / "plan.csv").read_text()))
    assert {"'=1+1_volume", "a,b_volume"} <= set(header)
    assert row[header.index("binding")] == "'=1+1"


def test_the_calculator_takes_several_classes():
    flags = ["--volume", "a=30", "--volume", "b=70", "--aht", "3m", "--servers", 12, "--weights", "a=2,b=1"]
    classes = json.loads(run("queue", *flags, "--format", "json").stdout)["pools"][0]["intervals"][0][
        "classes"
    ]
    assert classes["a"]["wait_probability"] == pytest.approx(0.4494, abs=1e-4)
    assert classes["a"]["p99"] < classes["b"]["p99"]
    assert {"mean_wait", "wait_std", "median", "p90", "mean_queue_length"} <= set(classes["a"])


def test_help_imports_no_numerical_library():
    shown = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "planner", "--help"], capture_output=True, text=True
    )
    imported = {line.split("|")[-1].strip().split(".")[0] for line in shown.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numpy", "scipy", "pandas", "numba", "pulp", "queueing"}


def test_it_works_beside_a_users_models_py(tmp_path):
    (tmp_path / "models.py").write_text("raise SystemExit('shadowed')")
    words = [sys.executable, "-m", "planner", "queue", "--volume", "100", "--aht", "180", "--sla", "80/20"]
    assert "14 servers" in subprocess.run(words, cwd=tmp_path, capture_output=True, text=True).stdout


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_a_terminal_gets_a_progress_bar_on_standard_error():
    screen, terminal = os.openpty()
    words = [sys.executable, "-m", "planner", "plan", DAY, *SLA_FLAGS, "--format", "json"]
    done = subprocess.run(words, stdout=subprocess.PIPE, stderr=terminal, env=os.environ | {"TERM": "xterm"})
    os.close(terminal)
    shown = os.read(screen, 65536)
    os.close(screen)
    assert b"%" in shown
    assert json.loads(done.stdout)["met"]


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_csv_on_a_terminal_shows_control_codes_without_obeying_them():
    screen, terminal = os.openpty()
    flags = ["--volume", "\x1b[31mred=9", "--aht", "60", "--servers", "2", "--format", "csv"]
    subprocess.run([sys.executable, "-m", "planner", "queue", *flags], stdout=terminal, check=True)
    os.close(terminal)
    shown = os.read(screen, 65536)
    os.close(screen)
    assert b"\\x1b[31mred" in shown and b"\x1b" not in shown


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_disk_behind_standard_output_gets_a_message():
    with Path("/dev/full").open("w") as full:
        words = [sys.executable, "-m", "planner", "plan", DAY, *SLA_FLAGS]
        done = subprocess.run(words, stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "Cannot write standard output" in done.stderr


def test_every_public_name_resolves_to_a_documented_class_or_function():
    reference = (DATA.parent / "docs" / "reference" / "python.md").read_text(encoding="utf-8")
    for name in planner.__all__:
        assert callable(getattr(planner, name)) and getattr(planner, name).__doc__
        assert f"`{name}" in reference


@pytest.mark.parametrize(
    ("flags", "advice"),
    [
        (["--aht", "4.5"], "--aht 4.5m"),
        (["--aht", "180", "--interval", "30"], "--interval 30m"),
        (["--aht", "4.5s", "--interval", "30s"], ""),
        (["--aht", "180", "--interval", "1800"], ""),
    ],
)
def test_the_calculator_catches_minutes_given_as_seconds(flags, advice):
    result = run("queue", "--volume", 100, "--sla", "80/20", *flags)
    assert result.exit_code == 0
    assert advice in result.stderr and bool(result.stderr) == bool(advice)


@pytest.mark.parametrize("command", QUESTIONS)
def test_help_opens_with_an_example_that_works(command, tmp_path, monkeypatch):
    shown, whole = run(command, "--help").stdout, run(command, "--help-all").stdout
    assert len(shown.splitlines()) <= 65
    assert "<bool>" not in whole and " None" not in whole
    assert set(re.findall(r"--[a-z-]+", whole)) <= set(re.findall(r"--[a-z-]+", shown))
    shutil.copytree(DATA, tmp_path / "data")
    monkeypatch.chdir(tmp_path)
    assert run(*shlex.split(shown.splitlines()[0].removeprefix("Example: planner "))).exit_code in (0, 3)


def test_a_planners_own_words_mean_the_same():
    theirs = "--calls 100 --aht 3m --agents 14 --sla 80/20,asa/20 --discipline FIFO --shrinkage 30"
    ours = "--volume 100 --aht 3m --servers 14 --sla 80/20 --sla mean/20 --discipline fcfs --shrinkage 30%"
    one, other = (run("queue", *words.split(), "--format", "json") for words in (theirs, ours))
    assert (one.exit_code, one.stdout) == (0, other.stdout)
