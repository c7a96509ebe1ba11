"""Scenarios, sweeps and files as users write them."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import planner
from planner import InputError, Scenario, Settings
from planner.core.targets import ServiceLevel
from planner.studies.whatif.changes import Amount
from planner.studies.whatif.requests import gather
from tables import demand_table

ODD = ["Sales, EU", "tier.1", "VIP: gold", "a+b", "x=y", "volume", "</script><b>", "Größe", "2nd-line; late"]
PLAIN = planner.read_demand(demand_table([[20, 50]] * 2, classes=["premium", "standard"]))
ODDLY_NAMED = planner.read_demand(demand_table([[5] * len(ODD)] * 2, classes=ODD))


def read(text, demand=PLAIN):
    (request,) = gather(demand, text, ())
    return request.scenario.name, [(change.field, change.owner, change.value) for change in request.changes]


@pytest.mark.parametrize(
    ("text", "change"),
    [
        ("volume+15%", ("volume", None, Amount(1.15))),
        ("Volume = +15 %", ("volume", None, Amount(1.15))),
        ("volume −20%", ("volume", None, Amount(0.8))),
        ("volume=–20%", ("volume", None, Amount(0.8))),
        ("PREMIUM.volume*2", ("volume", "premium", Amount(2))),
        ("aht=3:00", ("aht", None, Amount(0, 180))),
        ("aht-1m30s", ("aht", None, Amount(1, -90))),
        ("servers-3,", ("servers", None, Amount(1, -3))),
        ("servers=-3", ("servers", None, Amount(1, -3))),
        ("shrinkage+5%", ("shrinkage", None, Amount(1, 0.05))),
        ("discipline=FCFS", ("discipline", None, "fcfs")),
        ("discipline=fifo", ("discipline", None, "fcfs")),
        ("agents-3", ("servers", None, Amount(1, -3))),
        ("premium.calls+15%", ("volume", "premium", Amount(1.15))),
    ],
)
def test_a_change_with_a_name_or_without(text, change):
    assert read(text) == (text, [change])
    assert read(f"9:00 rush: {text}") == ("9:00 rush", [change])


@pytest.mark.parametrize("name", ODD)
def test_odd_class_names_need_no_quotes(name):
    text = f"{name}.aht+5s, weights={name}=3, servers-1; {name}.sla=90/10, sla={name}=99/1m"
    changes = [
        ("aht", name, Amount(1, 5)),
        ("weight", name, "3"),
        ("servers", None, Amount(1, -1)),
        ("sla", name, ServiceLevel(name, 0.9, 10)),
        ("sla", name, ServiceLevel(name, 0.99, 60)),
    ]
    assert read(f"odd: {text}", ODDLY_NAMED) == ("odd", changes)
    assert read(text, ODDLY_NAMED) == (text, changes)
    steps = gather(ODDLY_NAMED, (), f"{name}.volume=0..10%:10%")
    assert [step.changes[0].owner for step in steps] == [name, name]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("volume+15%, premium.aht-30s", "volume up 15%; premium handle time down 30 s"),
        ("servers=40, scheduled*0.9", "servers on duty set to 40; people on the roster down 10%"),
        ("shrinkage+5%, volume+0%", "shrinkage up 5 points; volume unchanged"),
        ("discipline=fifo, premium.weight=3", "routing set to fcfs; premium weight set to 3"),
        ("premium.sla=90/10,asa/5", "premium target: 90% within 10 s; premium target: mean wait at most 5 s"),
        (
            "sla=premium=none, standard=80/20@day, aht=5m",
            "premium target: no target; standard target: 80% within 20 s over each day; "
            "handle time set to 5 min",
        ),
    ],
)
def test_changes_in_words(text, words):
    (request,) = gather(PLAIN, text, ())
    assert "; ".join(change.describe() for change in request.changes) == words


def test_a_list_of_weights_ends_where_the_next_change_starts():
    pairs = ",".join(f"{name}={index}" for index, name in enumerate(ODD))
    weights = [("weight", name, str(index)) for index, name in enumerate(ODD)]
    assert read(f"w: weights={pairs}, volume=+5%", ODDLY_NAMED)[1] == [
        *weights,
        ("volume", None, Amount(1.05)),
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("s: volum+15%", "Did you mean 'volume'?"),
        ("s: premum.aht+30s", "Did you mean 'premium'?"),
        ("s: premium.ath+30s", "Did you mean 'aht'?"),
        ("s: staff-3", "Did you mean 'servers'?"),
        ("s: discipline=relatve", "Did you mean 'relative'?"),
        ("s: weights=premium=2,standrd=1", "Did you mean 'standard'?"),
        ("s: weights=premium=2, disciplin=fcfs", "Did you mean 'discipline'?"),
        ("s: volume+15", "Write it like volume+15%"),
        ("s: volume=120%", "volume*1.2"),
        ("s: volume-120%", "more than 100%"),
        ("s: volume+nan%", "cannot be used"),
        ("s: volume+1,5%", "Write it like volume+1%"),
        ("s: volume+15% aht+30s", "Put a comma between changes"),
        ("surge volume+15%", "a colon follows a scenario's name"),
        ("s: premium+15%", "premium.volume+15%"),
        ("s: premium.servers-1", "belongs to the whole pool"),
        ("s: servers-1.5", "not a whole number"),
        ("s: aht-5m", "nothing would be left"),
        ("s: shrinkage=1.5", "1.5% or 0.015"),
        ("s: shrinkage-5%", "from 0% to -5%"),
        ("s: patience+1m", "the baseline has no --patience"),
        ("s: patience=1m, discipline=relative", "These disciplines take it"),
        ("s: premium.sla=90", "is not a target"),
        ("s: sla+5%", "give the new sla after '='"),
        ("s: discipline=fcfs, weights=premium=2", "means nothing under fcfs"),
        ("s: discipline=relative, premium.weight=2", "gives none for standard"),
        ("s: pool=north, servers-1", "has no pools"),
        ("s: volume+1e9%", "erlangs"),
        ("s:", "changes nothing"),
        ("surge", "is not a change"),
        ("", "is empty"),
        ("Baseline: volume+1%", "that name is taken"),
        (["s: volume+1%", "S: volume+2%"], "Two scenarios are called"),
        ([5], "is not a scenario"),
        ("absent.toml", "Cannot read absent.toml"),
    ],
)
def test_a_mistake_is_named(text, words):
    with pytest.raises(InputError, match=re.escape(words)):
        planner.whatif(PLAIN, Settings("80/20"), text)


@pytest.mark.parametrize(
    ("sweep", "names"),
    [
        ("volume=-10%..+10%:5%", "volume-10% volume-5% volume+0% volume+5% volume+10%"),
        ("volume = 0 .. 0.3% : 0.1%", "volume+0% volume+0.1% volume+0.2% volume+0.3%"),
        ("premium.volume=20%..5%:10%", "premium.volume+20% premium.volume+10% premium.volume+5%"),
        ("servers=-1..1", "servers-1 servers+0 servers+1"),
        ("servers=18..20", "servers=18 servers=19 servers=20"),
        ("aht=4m..5m:30s", "aht=240s aht=270s aht=300s"),
        ("aht=0..+10%:10%", "aht+0% aht+10%"),
        ("shrinkage=0.25..35%:5%", "shrinkage=25% shrinkage=30% shrinkage=35%"),
    ],
)
def test_a_sweep_includes_both_ends(sweep, names):
    assert [request.scenario.name for request in gather(PLAIN, (), sweep)] == names.split()


@pytest.mark.parametrize(
    ("sweep", "words"),
    [
        ("volume=-20%..+20%", "give FROM..TO:STEP"),
        ("volume=-20..20:5", "as percentages"),
        ("volume=0%..20%:0%", "above 0"),
        ("volume=0%..20%:0.01%", "Take a larger step"),
        ("volume=-120%..0%:60%", "more than 100%"),
        ("volum=0%..20%:5%", "Did you mean 'volume'?"),
        ("aht=90%..110%:10%", "put + or -"),
        ("sla=80..90:5", "cannot be swept"),
        ("volume", "Write it like volume=-20%..+20%:5%"),
    ],
)
def test_a_mistaken_sweep_is_named(sweep, words):
    with pytest.raises(InputError, match=re.escape(words)):
        gather(PLAIN, (), sweep)


WORDS = [
    "premium",
    "volume",
    "aht",
    "weights",
    "weight",
    "sla",
    "pool",
    "servers",
    "best",
    "5",
    "1e999",
    *".,:;=+-*%/ \n",
]


@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(st.lists(st.sampled_from([*WORDS, ".."]), max_size=12).map("".join))
def test_any_text_is_read_or_refused_in_one_line(text):
    for arguments in ((text, ()), ((), text), ((), f"servers={text}"), (f"s: weights={text}", ())):
        try:
            assert gather(PLAIN, *arguments)
        except InputError as error:
            assert str(error).endswith(".")


FILE = """format = 1
sweeps = "servers=-1..0"
[[scenario]]
name = "Größe: x"
changes = ["volume+5%", "aht+1"]
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_of_format_1(tmp_path, encoding):
    path = tmp_path / "scenarios.toml"
    path.write_text(FILE, encoding, newline="\r\n")
    for source in (path, str(path), [path]):
        scenarios = [request.scenario for request in gather(PLAIN, source, ())]
        assert scenarios[0] == Scenario("Größe: x", ["volume+5%", "aht+1"])
        assert [scenario.name for scenario in scenarios[1:]] == ["servers-1", "servers+0"]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("format = 1", "format = 2", "upgrade sla-planner"),
        ("format = 1", "format = true", "is not known"),
        ("[[scenario]]", "[[scenarios]]", "Did you mean 'scenario'?"),
        ("[[scenario]]", "[scenario]", "Start each with [[scenario]]"),
        ("changes", "chnages", "Did you mean 'changes'?"),
        ("changes", "Changes", "write the key 'Changes' as 'changes'"),
        ("changes", "volume", "List it like changes"),
        ("changes", "sweeps", "move sweeps to the top"),
        ('name = "Größe: x"', "", "needs a name"),
        ('"aht+1"', "3", "must be text"),
        ('"aht+1"', "aht+1", "not valid TOML"),
        ("aht+1", "ahtt+1", "Did you mean 'aht'?"),
        (FILE, "", "holds no scenarios"),
    ],
)
def test_a_mistake_in_a_file_is_named(tmp_path, old, new, words):
    path = tmp_path / "scenarios.toml"
    path.write_text(FILE.replace(old, new), "utf-8")
    with pytest.raises(InputError, match=rf"scenarios\.toml.*{re.escape(words)}"):
        gather(PLAIN, path, ())
