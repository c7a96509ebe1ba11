import json

import pytest
from typer.testing import CliRunner

from planner.cli.app import app
from simulating.forecasts import PEAK

HARSH = ("--replications", 40, "--who-leaves", "first-free")


def run(command, *options):
    return CliRunner().invoke(app, [command, str(PEAK), "--sla", "80/60", *map(str, options)])


def test_simulate_fails_the_plain_plan_and_passes_the_verified_one(tmp_path):
    plain, repaired = tmp_path / "plain.csv", tmp_path / "repaired.json"
    assert run("plan", "-o", plain).exit_code == 0
    missing = run("simulate", "--staffing", plain, *HARSH)
    assert missing.exit_code == 3 and "2027-03-01 11:00" in missing.stdout and "estimates" in missing.stdout

    verified = run("plan", "--verify", *HARSH, "-o", repaired)
    assert verified.exit_code == 0 and "carry-over" in verified.stdout
    repeated = run("simulate", "--staffing", repaired, *HARSH, "--format", "json")
    confirmation = json.loads(repaired.read_text())["verification"]["simulation"]
    assert repeated.exit_code == 0 and json.loads(repeated.stdout)["pools"] == confirmation["pools"]


def test_a_confirmation_that_misses_exits_with_3():
    result = run("plan", "--verify", "--replications", 20, "--max-servers", 40, "--format", "json")
    assert result.exit_code == 3 and json.loads(result.stdout)["verification"]["confirmed"] is False


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("plan", "--seed", 0), "--seed applies only"),
        (("plan", "--steady"), "--steady applies only"),
        (("plan", "--replications", 50), "--replications applies only"),
        (("plan", "--aht-cv", 0.5), "--aht-cv applies only"),
        (("plan", "--distribution", "gamma"), "--distribution applies only"),
        (("plan", "--verify", "--fractional"), "--fractional"),
        (("simulate",), "No headcount"),
        (("simulate", "--servers", 20.5), "only whole servers"),
    ],
)
def test_options_that_cannot_be_used_are_refused(arguments, message):
    result = run(*arguments)
    assert result.exit_code == 2 and message in result.stderr and not result.stdout
