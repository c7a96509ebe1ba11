"""The tables and keys of a job file. Most keys are the arguments of the objects that the commands build."""

import difflib
import json
from collections.abc import Iterable, Iterator, Mapping
from types import UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

from planner.core.errors import InputError
from planner.core.settings import Settings
from planner.evaluators.simulated.options import SimulationOptions
from planner.parallel.execution import Execution
from planner.read import ReadOptions
from planner.studies.shifts import ShiftRules

FORMAT = 1
Kinds = frozenset[type]

_WORDS = {
    bool: "true or false",
    int: "a whole number",
    float: "a number",
    str: "text in quotes",
    list: "a list of texts",
    dict: "a table of names and values",
}
_TEXT, _TEXTS = frozenset({str}), frozenset({str, list})
# Words that mean a key without resembling it.
_SYNONYMS = {
    "scenario": "whatif",
    "scenarios": "whatif",
    "simulate": "verify",
    "file": "path",
    "glob": "path",
}


def _kinds(annotation: Any) -> Kinds:
    """The TOML values that can stand for an argument."""
    origin = get_origin(annotation) or annotation
    if origin in (Union, UnionType):
        return frozenset().union(*map(_kinds, get_args(annotation)))
    if origin in _WORDS:
        return frozenset({origin})
    if isinstance(origin, type) and issubclass(origin, Iterable):
        return frozenset({dict if issubclass(origin, Mapping) else list})
    return frozenset()


def _arguments(target: type, *omit: str) -> dict[str, Kinds]:
    hints = get_type_hints(target.__init__)  # type: ignore[misc]
    return {name: _kinds(hint) for name, hint in hints.items() if name not in ("return", *omit)}


SETTINGS = _arguments(Settings, "pools")
READING = _arguments(ReadOptions, "staffing_sheet", "shifts_sheet")
SIMULATION = _arguments(SimulationOptions)
EXECUTION = _arguments(Execution, "progress")
RULES = _arguments(ShiftRules)
SHIFTS_READING = {key: READING[key] for key in ("sheet", "columns", "decimal", "encoding")}
SHIFTS_READING["shifts_sheet"] = READING["sheet"]

TABLES: dict[str, dict[str, Kinds]] = {
    "demand": {
        "path": _TEXTS,
        "newest": frozenset({bool, str}),
        "max_age": frozenset({float, str}),
        **READING,
    },
    "settings": SETTINGS,
    "plan": {"outputs": _TEXTS},
    "verify": {"outputs": _TEXTS, **SIMULATION},
    "whatif": {"scenarios": _TEXTS, "sweeps": _TEXTS, "path": _TEXTS, "outputs": _TEXTS},
    "shifts": {
        "path": _TEXT,
        "outputs": _TEXTS,
        "starts": _TEXT,
        "lines": _TEXT,
        "for_targets": frozenset({bool}),
        **RULES,
        **SHIFTS_READING,
    },
    "run": {"manifest": _TEXT, "state": _TEXT, **EXECUTION},
}


def _fits(value: Any, kinds: Kinds) -> bool:
    if type(value) is list:
        return list in kinds and all(type(item) is str for item in value)
    if type(value) is dict:
        return dict in kinds and all(type(item) in (str, int, float) for item in value.values())
    return type(value) in kinds or (type(value) is int and float in kinds)


def check_shape(document: dict[str, Any]) -> None:
    """Refuse a format that is not ours, then any unknown key or value of the wrong kind."""
    if "format" not in document:
        raise InputError(f"it does not say its format. Add this as its first line: format = {FORMAT}")
    if type(stated := document["format"]) is not int or stated != FORMAT:
        raise InputError(
            f"format = {_shown(stated)} is not known to this version, which reads format = {FORMAT}. "
            "Correct it, or upgrade sla-planner."
        )
    if faults := list(_faults(document)):
        raise InputError(" ".join(faults[:5]))


def _faults(document: dict[str, Any]) -> Iterator[str]:
    for name, table in document.items():
        if name == "pools" and isinstance(table, dict):
            for pool, own in table.items():
                yield from _table_faults([name, pool], own)
        elif name in (*TABLES, "pools"):
            yield from _table_faults([name], table)
        elif name != "format":
            yield _unknown([], name)


def _table_faults(path: list[str], table: Any) -> Iterator[str]:
    title, is_pool, keys = ".".join(path), path[0] == "pools", TABLES.get(path[0], SETTINGS)
    if not isinstance(table, dict):
        yield f"{title} must be a table. Put its keys under a line [{'pools.NAME' if is_pool else title}]."
        return
    for key, value in table.items():
        if key not in keys:
            yield _unknown(path, key)
        # In a pool's table, false takes a general setting away.
        elif not (_fits(value, keys[key]) or (is_pool and value is False)):
            wanted = ", or ".join(words for kind, words in _WORDS.items() if kind in keys[key])
            yield f"{title}.{key} = {_shown(value)} cannot be used. Give {wanted}."


def _unknown(tables: list[str], key: str) -> str:
    known = list(TABLES.get(tables[0], SETTINGS)) if tables else ["format", "pools", *TABLES]
    opening = f"[{'.'.join(tables)}] has no key {key!r}." if tables else f"There is no table or key {key!r}."
    plain = key.lower().strip("-").replace("-", "_")
    if _SYNONYMS.get(plain) in known:
        return f"{opening} Did you mean {_SYNONYMS[plain]!r}?"
    homes = [f"[{name}]" for name, keys in TABLES.items() if plain in keys]
    if homes and plain not in known:
        return f"{opening} It belongs under {' or '.join(homes)}."
    if close := difflib.get_close_matches(plain, known, n=1):
        return f"{opening} Did you mean {close[0]!r}?"
    return f"{opening} Use one of: {', '.join(known)}."


def _shown(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, default=str)[:80]
