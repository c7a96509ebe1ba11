"""What was released keeps working: its names, its options, and every field and figure that it printed."""

import csv
import json

import pytest

import planner
from released.record import CASES, HERE, arguments, options, printed

NAMES = json.loads((HERE / "snapshots" / "names.json").read_text(encoding="utf-8"))
# Wording may improve, and solvers take as long as they take.
NOT_FIGURES = ("notes", "warnings", "seconds")
# Results are made by the planner's functions. Their members are public, and their constructors are not.
MEMBERS = {
    "Check": "",
    "Comparison": "",
    "Demand": "classes notes warnings to_frame",
    "Plan": "totals weights exact failed",
    "QueueResult": "servers plan classes",
    "RunResult": "",
    "Schedule": "starts",
    "Simulation": "by_target misses",
    "VerifiedPlan": "confirmation additions totals",
    "WhatIf": "baseline outcomes scenarios_frame classes_frame",
}


def assert_holds(now, then, where):
    """Later releases may add fields, and nothing else."""
    if isinstance(then, dict):
        for key in then:
            assert key in now, f"{where} has lost {key}"
            if key not in NOT_FIGURES:
                assert_holds(now[key], then[key], f"{where}.{key}")
    elif isinstance(then, list):
        assert len(now) == len(then), where
        for place, (new, old) in enumerate(zip(now, then, strict=True)):
            assert_holds(new, old, f"{where}[{place}]")
    else:
        # The last digits depend on the processor, and a CSV has eight decimals.
        assert now == (pytest.approx(then, rel=1e-7, abs=2e-8) if isinstance(then, float) else then), where


def rows(text):
    def value(cell):
        try:
            return float(cell)
        except ValueError:
            return cell

    return [{name: value(cell) for name, cell in row.items()} for row in csv.DictReader(text.splitlines())]


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize(("form", "parse"), [("csv", rows), ("json", json.loads)])
def test_output_is_unchanged(case, form, parse):
    then = (HERE / "snapshots" / f"{case}.{form}").read_text(encoding="utf-8")
    # The release knew only this rule for who leaves.
    line = CASES[case] + (" --who-leaves first-free" if case.startswith("simulate") else "")
    assert_holds(parse(printed(line, form)), parse(then), case)


def test_options_are_kept():
    now = options()
    for command, flags in NAMES["options"].items():
        assert set(flags) <= set(now[command]), command


@pytest.mark.parametrize("name", [name for name in NAMES["arguments"] if name.split(".")[1] not in MEMBERS])
def test_arguments_are_kept(name):
    then, now = NAMES["arguments"][name], arguments()[name]
    by_place = [argument for argument, kind, _ in then if kind == "POSITIONAL_OR_KEYWORD"]
    assert [argument for argument, kind, _ in now if kind != "KEYWORD_ONLY"][: len(by_place)] == by_place
    assert {argument for argument, _, _ in then} <= {argument for argument, _, _ in now}
    required = {argument for argument, _, optional in then if not optional}
    assert {argument for argument, _, optional in now if not optional} <= required


@pytest.mark.parametrize("name", MEMBERS)
def test_members_are_kept(name):
    kind = getattr(planner, name)
    shared = [] if name in ("Demand", "RunResult") else ["met", "notes", "warnings", "to_frame", "to_dict"]
    assert set(MEMBERS[name].split() + shared) <= {*dir(kind), *kind.__dataclass_fields__}
