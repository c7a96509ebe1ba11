"""The TOML file of scenarios and sweeps."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

from planner.core.errors import InputError
from planner.core.names import match_name
from planner.read.toml import load_toml
from planner.studies.whatif.grammar import FIELDS
from planner.studies.whatif.scenario import Scenario

FORMAT = 1
_SHAPE = 'Start each with [[scenario]], then name = "surge" and changes = ["volume+15%"].'


def read_scenarios(path: Path) -> tuple[list[Scenario], list[str]]:
    """A file's scenarios and its sweeps."""
    table = load_toml(path, advice=_SHAPE)
    stated = table.get("format", FORMAT)
    if type(stated) is not int or stated != FORMAT:
        raise InputError(
            f"{path}: format = {stated!r} is not known to this version, which reads format = {FORMAT}.",
            "Correct it, or upgrade sla-planner.",
        )
    _check_keys(table, ("format", "scenario", "sweeps"), str(path))
    entries = table.get("scenario", [])
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise InputError(f"{path}: the scenarios are not a list of tables.", _SHAPE)
    scenarios = [_scenario(entry, f"{path}, scenario {number}") for number, entry in enumerate(entries, 1)]
    sweeps = _texts(table.get("sweeps", []), f"{path}: sweeps", "volume=-20%..+20%:5%")
    if not scenarios and not sweeps:
        raise InputError(f"{path} holds no scenarios.", _SHAPE)
    return scenarios, sweeps


def _scenario(entry: dict[str, Any], where: str) -> Scenario:
    if "sweeps" in entry:
        raise InputError(f"{where}: move sweeps to the top of the file, above the first [[scenario]].")
    for key, value in entry.items():
        if key in FIELDS or (isinstance(value, dict) and key not in ("name", "changes")):
            raise InputError(f"{where}: there is no key {key!r}.", 'List it like changes = ["volume+15%"].')
    _check_keys(entry, ("name", "changes"), where)
    name = entry.get("name")
    if not isinstance(name, str) or not name.strip():
        raise InputError(f"{where} needs a name, in quotes.", 'Add one, such as name = "surge".')
    return Scenario(name, _texts(entry.get("changes", []), f"{where}: changes", "volume+15%"))


def _check_keys(table: dict[str, Any], known: Collection[str], where: str) -> None:
    for key in table:
        if (meant := match_name(key, known, where, "key")) != key:
            raise InputError(f"{where}: write the key {key!r} as {meant!r}.")


def _texts(value: Any, where: str, example: str) -> list[str]:
    texts = value if isinstance(value, list) else [value]
    if not all(isinstance(text, str) for text in texts):
        raise InputError(f'{where} must be text in quotes, such as ["{example}"].')
    return texts
