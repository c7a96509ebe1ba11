"""Scenarios from text, objects, files and sweeps, checked before any work is done."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from planner.core.demand import Demand
from planner.core.errors import InputError
from planner.core.messages import option
from planner.core.names import name_key
from planner.studies.inputs import errors_in
from planner.studies.whatif.changes import Change
from planner.studies.whatif.grammar import Grammar
from planner.studies.whatif.scenario import BASELINE, Scenario
from planner.studies.whatif.scenario_file import read_scenarios
from planner.studies.whatif.sweeps import expand

ScenarioSource = str | Scenario | os.PathLike[str]


@dataclass(frozen=True)
class Request:
    """A scenario that has been understood. `where` opens any message about it."""

    scenario: Scenario
    changes: tuple[Change, ...]
    where: str
    sweep: str | None = None
    value: float | None = None


def gather(
    demand: Demand, scenarios: ScenarioSource | Iterable[ScenarioSource], sweeps: str | Iterable[str]
) -> list[Request]:
    """The named scenarios in the order given, then each sweep's steps."""
    grammar, named, stepped = Grammar(demand), list[Request](), list[Request]()
    if isinstance(scenarios, str) or not isinstance(scenarios, Iterable):
        scenarios = [scenarios]
    for source in scenarios:
        if isinstance(source, os.PathLike) or (isinstance(source, str) and source.lower().endswith(".toml")):
            own, own_sweeps = read_scenarios(Path(source))
            with errors_in(str(source)):
                named += [_request(scenario, grammar) for scenario in own]
                stepped += _steps(own_sweeps, grammar)
        elif isinstance(source, str | Scenario):
            named.append(_request(grammar.scenario(source) if isinstance(source, str) else source, grammar))
        else:
            raise InputError(f"{source!r} is not a scenario.", "Give text, a Scenario or a TOML file's path.")
    stepped += _steps([sweeps] if isinstance(sweeps, str) else sweeps, grammar)
    return _distinct(named, stepped)


def _request(
    scenario: Scenario, grammar: Grammar, sweep: str | None = None, value: float | None = None
) -> Request:
    where = option("sweep", sweep) if sweep else f"Scenario {scenario.name!r}"
    with errors_in(where):
        return Request(scenario, grammar.changes(scenario), where, sweep, value)


def _steps(sweeps: Iterable[str], grammar: Grammar) -> list[Request]:
    texts = map(str.strip, sweeps)
    return [_request(step, grammar, text, value) for text in texts for step, value in expand(text, grammar)]


def _distinct(named: list[Request], stepped: list[Request]) -> list[Request]:
    """Each name once. A step that was asked for already is worked out once, in its first sweep."""
    found: dict[str, Request] = {}
    for request in (*named, *stepped):
        key = name_key(request.scenario.name)
        if key == BASELINE:
            raise InputError(f"{request.where}: that name is taken by the unchanged case.", "Rename it.")
        if earlier := found.get(key):
            if not request.sweep or earlier.changes != request.changes:
                raise InputError(f"Two scenarios are called {request.scenario.name!r}.", "Rename one.")
            if earlier.sweep:
                continue
            del found[key]
        found[key] = request
    return list(found.values())
