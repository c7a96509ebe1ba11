"""Targets as they are written, names as they are typed, and messages as each surface words them."""

import pickle
import shlex

import pytest

import planner
from planner import InputError, Settings
from planner.core.messages import Message, option
from planner.jobs.wording import in_job_terms
from tables import demand_table


@pytest.mark.parametrize(
    ("given", "written"),
    [
        ("80/20,premium=asa/1m@Day", ["80%/20s", "premium=mean/60s@day"]),
        ("Sales, UK=80/20; b=none", ["Sales, UK=80%/20s", "b=none"]),
        ("help@desk=90/15@month", ["help@desk=90%/15s@month"]),
        ({"a/b, c": "90/15", "d": ["80/30", "99/5m"]}, ["a/b, c=90%/15s", "d=80%/30s", "d=99%/300s"]),
    ],
)
def test_targets_read_back_as_they_are_written(given, written):
    targets = Settings(given).sla
    assert list(map(str, targets)) == written
    assert Settings(written).sla == targets


@pytest.mark.parametrize("text", ["80/1,5", "80/20@year", "80/20@", "80/20,90", 80])
def test_a_slip_in_a_target_is_refused(text):
    with pytest.raises(InputError, match="--sla"):
        Settings(text)


@pytest.mark.parametrize("name", ["Tier\u00a01", "TIER  1", "Tier\u200b 1", "Ｔｉｅｒ 1"])
def test_a_name_matches_however_it_was_pasted(name):
    demand = demand_table([[100], [100]], 180, classes=[name])
    assert planner.plan(demand, {"tier 1": "80/20"}).totals["server_intervals"] == 28


def test_each_surface_words_a_message_and_leaves_users_text_alone():
    message = Message("Pool 'St. Louis --aht' has no times.", f"Give {option('column', 'aht=Talk $ time')}.")
    assert shlex.split(message.partition("Give ")[2][:-1]) == ["--column", "aht=Talk $ time"]
    assert message.for_readers() == "Pool 'St. Louis --aht' has no times."
    in_a_job = pickle.loads(pickle.dumps(in_job_terms(message, "demand").after("job.toml: ")))
    assert (
        in_a_job
        == """job.toml: Pool 'St. Louis --aht' has no times. Give demand.columns.aht = "Talk $ time"."""
    )
    assert in_a_job.settings == ("column",)
