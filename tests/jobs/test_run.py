import hashlib
import re
import shutil
from datetime import datetime
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

import planner
from jobs.folders import DAY, JobFolder, in_pools
from planner.cli.app import app
from tables import DATA, SLA_FLAGS

EVERY_STEP = """
[verify]
replications = 4
outputs = "out/simulated.json"
[whatif]
scenarios = "surge: volume+15%"
sweeps = "aht=+0%..+10%:10%"
outputs = ["out/whatif.csv", "out/whatif.html"]
[shifts]
path = "shifts.csv"
time_limit = inf
outputs = ["out/cover.csv", "out/cover.json"]
starts = "out/starts.csv"
"""
EVERY_FORMAT = 'outputs = ["out/plan.csv", "out/plan.json", "out/plan.xlsx", "out/plan.html"]'


def command(*words):
    return CliRunner().invoke(app, list(map(str, words)))


def test_a_job_writes_what_the_command_does(job, tmp_path):
    job.run()
    assert command("plan", job / "demand.csv", *SLA_FLAGS, "-o", tmp_path / "plan.csv").exit_code == 0
    assert (job / "out/plan.csv").read_bytes() == (tmp_path / "plan.csv").read_bytes()


def test_every_step_and_format_is_the_same_byte_for_byte_from_any_folder(job, tmp_path, monkeypatch):
    job.forecast(DAY.assign(comment="none"))
    pd.read_csv(job / "shifts.csv").drop(columns="cost").to_csv(job / "shifts.csv", index=False)
    shutil.copytree(job.write(EVERY_STEP, plan=EVERY_FORMAT).folder, tmp_path / "copy")
    first = job.run()
    monkeypatch.chdir(tmp_path / "copy")
    second = planner.run("job.toml")
    assert len(first.manifest["outputs"]) == 10
    assert first.manifest["outputs"] == second.manifest["outputs"]
    for output in first.manifest["outputs"]:
        assert hashlib.sha256((job / output["path"]).read_bytes()).hexdigest() == output["sha256"]
    assert [step["name"] for step in first.manifest["steps"]] == ["plan", "verify", "whatif", "shifts"]
    assert [file["role"] for file in first.manifest["inputs"]] == ["demand", "shifts"]
    plan, cover = pd.read_csv(job / "out/plan.csv"), pd.read_csv(job / "out/cover.csv")
    assert "added" in plan
    assert cover.need.tolist() == plan.scheduled.tolist()


def test_the_date_and_time_in_names(job):
    result = job.write(plan='outputs = "out/{date}/plan-{time}.csv"').run()
    started = datetime.fromisoformat(result.manifest["started"])
    assert result.outputs == (
        job / f"out/{started:%Y-%m-%d}/plan-{started:%H%M%S}.csv",
        job / "job.manifest.json",
    )
    assert all(path.is_file() for path in result.outputs)


def test_a_failed_run_makes_no_dated_folder(job):
    job.write('[run]\nmanifest = "out/{date}/manifest.json"', demand='path = "none.csv"').refusal()
    assert [path.name for path in (job / "out").iterdir()] == ["job.failed.json"]


def test_the_manifest_gives_the_change_in_staffing(job):
    job.forecast(in_pools(north=1, south=1))
    first = job.run()
    assert first.manifest["changes"] is None
    assert job.run().manifest["changes"]["changed"] is False

    table = in_pools(north=1, east=1)[3:]
    table.loc[[30, 31, 32], "volume"] *= 2
    job.forecast(table)
    last = job.run()
    changes = job.json("job.manifest.json")["changes"]
    both = first.plan.to_frame().merge(last.plan.to_frame(), on=["pool", "interval"])
    steps = both.servers_y - both.servers_x
    assert changes["intervals"] == {
        "raised": (steps > 0).sum(),
        "lowered": (steps < 0).sum(),
        "same": (steps == 0).sum(),
        "new": 28,
        "dropped": 29,
    }
    hours = [result.plan.totals["server_hours"] for result in (first, last)]
    assert list(changes["server_hours"].values()) == hours
    north, east, south = changes["pools"]
    most = both.loc[steps.idxmax()]
    assert north["largest"][0] == {
        "interval": most.interval.isoformat(),
        "before": most.servers_x,
        "after": most.servers_y,
    }
    assert (east["server_hours"]["before"], south["server_hours"]["after"]) == (None, None)


def test_a_damaged_record_of_the_last_run_costs_only_the_comparison(job):
    job.run()
    (job / ".job.toml.state/last-run.npz").write_bytes(b"PK\x03\x04 cut short")
    assert "no changes are given" in job.run().warnings[0]
    assert job.run().manifest["changes"]["changed"] is False


def test_a_failed_run_is_recorded_beside_the_last_good_one(job):
    good = job.run().manifest
    job.forecast(DAY.assign(volume=-1))
    before = job.contents()
    refusal = job.refusal()
    failure = job.json("job.failed.json")
    assert job.contents() == before
    assert (failure["outcome"], failure["error"], failure["outputs"]) == ("failed", refusal, [])
    assert failure.keys() == good.keys()

    job.forecast(DAY)
    assert job.run().manifest["changes"]["since"] == good["started"]
    assert not (job / "job.failed.json").exists()


@pytest.mark.parametrize(
    ("settings", "status", "last"),
    [("", 0, "INFO"), ("max_servers = 5", 3, "WARNING"), ("slas = 1", 2, "ERROR")],
)
def test_the_log_and_the_exit_status(job, settings, status, last):
    job.forecast(DAY.assign(**{"odd\x1b[2J\nname": 1}))
    result = command("run", job.write(settings=settings).path)
    lines = result.stderr.splitlines()
    assert (result.exit_code, result.stdout) == (status, "")
    assert all(re.fullmatch(r"\d{4}-\d\d-\d\dT[\d:]{8}[+-][\d:]{5} [A-Z]+ [^\x1b]+", line) for line in lines)
    assert lines[-1].split()[1] == last


def test_init_writes_the_sample_job_and_it_runs(tmp_path):
    assert command("init", tmp_path / "new").exit_code == 0
    assert (tmp_path / "new/job.toml").read_bytes() == (DATA / "job.toml").read_bytes()
    result = planner.run(tmp_path / "new/job.toml")
    assert (result.met, result.warnings) == (True, ())
    assert all(path.stat().st_size for path in result.outputs)


def test_init_overwrites_nothing(tmp_path):
    (tmp_path / "shifts.csv").write_text("mine")
    result = command("init", tmp_path)
    assert (result.exit_code, "would overwrite" in result.stderr) == (2, True)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("shifts.csv", "mine")]


def shape(value):
    """Every path through a JSON value, with the kind of value at its end."""
    if isinstance(value, dict):
        return {(key, *rest) for key, inner in value.items() for rest in shape(inner)}
    if isinstance(value, list):
        return {("[]", *rest) for inner in value for rest in shape(inner)}
    return {("number" if type(value) in (int, float) else type(value).__name__,)}


def test_a_job_and_its_records_in_format_1_still_open(tmp_path):
    """The files in format-1 are frozen: if this fails, mend the code."""
    job = JobFolder(shutil.copytree(Path(__file__).with_name("format-1"), tmp_path / "job"))
    frozen = job.json("manifest.json")
    manifest = job.run().manifest
    assert shape(frozen) <= shape(manifest)
    assert [manifest["changes"]["intervals"][key] for key in ("new", "dropped")] == [0, 0]
    assert manifest["changes"]["since"] == "2027-02-28T05:00:00.000+00:00"
    assert manifest["changes"]["server_hours"]["before"] == frozen["changes"]["server_hours"]["before"]
    assert {key: manifest["settings"][key] for key in frozen["settings"] if key != "pools"} == {
        key: value for key, value in frozen["settings"].items() if key != "pools"
    }


def test_a_what_if_starts_from_the_plan_that_the_job_has_made(job, monkeypatch):
    monkeypatch.setattr("planner.studies.whatif.study.plan", None)
    job.write('[whatif]\nscenarios = "servers-1"\noutputs = "out/whatif.json"').run()
    baseline = job.json("out/whatif.json")["scenarios"][0]["service"]
    assert baseline["server_hours"] == job.json("out/plan.json")["totals"]["server_hours"]
