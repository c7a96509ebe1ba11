from dataclasses import fields

import pytest

import planner
from jobs.folders import in_pools
from planner.jobs import schema
from planner.jobs.job import load_job
from planner.studies.shifts import ShiftRules
from tables import DATA, SLAS


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"settings": "shrinkge = 0.3"}, "[settings] has no key 'shrinkge'. Did you mean 'shrinkage'?"),
        ({"settings": "max-servers = 3"}, "Did you mean 'max_servers'?"),
        ({"settings": "workers = 3"}, "It belongs under [run]."),
        (
            {"more": "[pools.north]\npatiense = 3"},
            "[pools.north] has no key 'patiense'. Did you mean 'patience'?",
        ),
        ({"more": "[pools]\nshrinkage = 0.3"}, "Put its keys under a line [pools.NAME]"),
        ({"more": "[verfy]"}, "Did you mean 'verify'?"),
        ({"more": "[scenarios]"}, "Did you mean 'whatif'?"),
        ({"more": "[[verify]]"}, "verify must be a table"),
        ({"settings": 'fractional = "no"'}, 'settings.fractional = "no" cannot be used. Give true or false.'),
        ({"settings": "min_servers = true"}, "Give a whole number."),
        ({"settings": "patience = 00:03:00"}, "Give a number, or text in quotes, or a table"),
        ({"settings": "shrinkage = 30%"}, "not valid TOML"),
        ({"settings": "shrinkage = 130"}, "settings.shrinkage: '130' is not a share"),
        ({"settings": "cost_per_hour = nan"}, "settings.cost_per_hour: nan cannot be used"),
        (
            {"settings": "min_servers = 4\nmax_servers = 3"},
            "settings.max_servers = 3 is below settings.min_servers",
        ),
        ({"settings": "weights = {premum = 1}"}, "settings.weights: there is no class 'premum'"),
        ({"more": "[pools.north]\nshrinkage = 1.2"}, "pools.north.shrinkage: '1.2' is not a share"),
        ({"more": "[pools.north]\n[pools.North]"}, "two tables are for the pool"),
        ({"more": "[pools.north]"}, "has no pools"),
        ({"more": "[verify]\nreplications = 1"}, "verify.replications: 1 cannot be used"),
        ({"more": "[verify]\naht_cv = {premum = 2}"}, "verify.aht_cv: there is no class 'premum'"),
        ({"more": "[verify]", "settings": "fractional = true"}, "settings.fractional"),
        ({"more": '[whatif]\nsweeps = "volume=1"'}, "whatif.sweeps"),
        ({"more": '[whatif]\nscenarios = "up: volme+5%"'}, "volume"),
        ({"more": '[whatif]\npath = "none.toml"'}, "Cannot read"),
        ({"more": "[shifts]"}, 'Add path = "shifts.csv"'),
        ({"more": '[shifts]\npath = "none.csv"'}, "no such file"),
        ({"more": '[shifts]\npath = "shifts.csv"\nshrinkage = 1'}, "shifts.shrinkage: 1"),
        ({"more": "[run]\nworkers = 0"}, "run.workers: 0 cannot be used"),
        ({"more": '[run]\nmanifest = "m.txt"'}, "must end in .json"),
        ({"demand": ""}, "names no forecast"),
        ({"demand": 'path = "none-*.csv"'}, "no file matches 'none-*.csv'"),
        ({"demand": 'path = "demand.csv"\naht = "soon"'}, "demand.aht: 'soon' is not a duration"),
        ({"demand": 'path = "demand.csv"\nnewest = "yes"'}, 'Give true, false or "name"'),
        ({"plan": 'outputs = "plan.txt"'}, "must end in .csv or .json"),
        ({"plan": 'outputs = "a\\u0000.csv"'}, "is not a path"),
        ({"plan": f'outputs = "{"a" * 300}.csv"'}, "Cannot write"),
        ({"plan": 'outputs = "plan-{day}.csv"'}, "Use {date} or {time}"),
        ({"plan": 'outputs = "out/../demand.csv"'}, "would overwrite an input"),
        ({"plan": 'outputs = "shifts.csv"', "more": '[shifts]\npath = "shifts.csv"'}, "overwrite an input"),
        ({"plan": 'outputs = ["a.csv", "./A.csv"]'}, "would both write"),
        ({"plan": 'outputs = "job.manifest.json"'}, "plan.outputs and run.manifest would both write"),
        ({"plan": 'outputs = ["a.csv", "a.csv/b.csv"]'}, "would lie within"),
        ({"plan": 'outputs = "shifts.csv/plan.csv"'}, "is not a folder"),
        ({"plan": 'outputs = "done-{date}.csv"', "demand": 'path = "d*.csv"'}, "take it for a forecast"),
        ({"plan": 'outputs = "a/b/d.csv"', "demand": 'path = "./**/d*.csv"'}, "take it for a forecast"),
    ],
)
def test_a_check_refuses_a_slip_in_the_jobs_own_terms(job, parts, message):
    before = job.write(**parts).contents()
    refusal = job.refusal(check=True)
    assert message in refusal
    assert " --" not in refusal
    assert job.contents() == before


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "format = 1"),
        ("format = 2", "upgrade"),
        ("format = true", "upgrade"),
        ("format = 1", "nothing to do"),
    ],
)
def test_the_format_and_a_step_are_required(job, text, message):
    job.path.write_text(text)
    assert message in job.refusal()


def test_a_check_of_a_sound_job_writes_nothing(job):
    before = job.contents()
    result = job.run(check=True)
    assert (result.met, result.outputs, result.plan) == (True, (), None)
    assert job.contents() == before


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_job_saved_on_windows(job, encoding):
    job.path.write_bytes(job.path.read_text().replace("\n", "\r\n").encode(encoding))
    assert job.run(check=True).met


@pytest.mark.parametrize(
    ("table", "options"),
    [
        ("settings", planner.Settings),
        ("demand", planner.ReadOptions),
        ("verify", planner.SimulationOptions),
        ("shifts", ShiftRules),
        ("run", planner.Execution),
    ],
)
def test_every_option_is_a_key_that_takes_some_value(table, options):
    names = {field.name for field in fields(options)} - {
        "pools",
        "progress",
        "staffing_sheet",
        "shifts_sheet",
    }
    assert [name for name in names if not schema.TABLES[table].get(name)] == []


def test_a_job_builds_the_objects_that_the_commands_do(job):
    job.write(
        '[shifts]\npath = "shifts.csv"\nmax_part_time = "20%"\ntime_limit = "2m"\n[verify]\nseed = 7',
        demand='path = "demand.csv"\naht = "3m"\ncolumns = {volume = "Calls"}',
        settings='shrinkage = "30%"\nweights = {premium = 3, standard = 2, callback = 1}',
    )
    loaded = load_job(job.path)
    assert loaded.settings == planner.Settings(SLAS, shrinkage=0.3, weights="premium=3,standard=2,callback=1")
    assert loaded.demand.read == planner.ReadOptions(aht="3m", columns={"volume": "Calls"})
    assert loaded.shifts.rules == ShiftRules(max_part_time=0.2, time_limit=120)
    assert loaded.verify == planner.SimulationOptions(seed=7)


def test_a_pool_inherits_what_it_does_not_change(job):
    job.forecast(in_pools(north=1, south=1, east=1))
    job.write(
        '[pools.North]\nsla = "premium=99/5"\n[pools.south]\nsla = "70/60"\nmax_occupancy = false',
        settings='shrinkage = "30%"\nmax_occupancy = "85%"',
    )
    north, south, east = (pool.settings for pool in job.run().plan.pools)
    assert north == planner.Settings([*SLAS[1:], "premium=99/5"], shrinkage=0.3, max_occupancy=0.85)
    assert south == planner.Settings("70/60", shrinkage=0.3)
    assert east.sla == planner.Settings(SLAS).sla


def test_the_reference_lists_every_key():
    page = (DATA.parent / "docs/reference/job-file.md").read_text(encoding="utf-8")
    assert [key for keys in schema.TABLES.values() for key in keys if f"`{key}`" not in page] == []


def test_patience_by_class_is_a_table(job):
    job.write(settings='patience = {premium = "10m", standard = 240, callback = "2m"}').run()
    assert job.json("out/plan.json")["settings"]["patience"] == {
        "premium": 600,
        "standard": 240,
        "callback": 120,
    }
