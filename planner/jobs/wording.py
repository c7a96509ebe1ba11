"""The library's messages name command-line options. A job's name the keys of its file."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from planner.core.errors import InputError
from planner.jobs.schema import SETTINGS, TABLES

_OPTION = re.compile(r"(?<![\w-])--([a-z]+(?:-[a-z]+)*)")
_SPELT_OTHERWISE = {"column": "columns", "sweep": "sweeps", "scenario": "scenarios"}
_PHRASES = {
    "day_first": "demand.day_first = true",
    "month_first": "demand.day_first = false",
    "verify": "[verify]",
    "shifts": "shifts.path",
}
_COMMANDS = {"Check the plan with `planner simulate`": "Check the plan with a [verify] step"}


def in_job_terms(message: str, table: str = "settings") -> str:
    """A key that several tables have is taken to be that of `table`."""
    tables = {table: TABLES.get(table, SETTINGS)} | TABLES

    def as_key(option: re.Match[str]) -> str:
        key = option[1].replace("-", "_")
        key = _SPELT_OTHERWISE.get(key, key)
        homes = (f"{name}.{key}" for name, keys in tables.items() if key in keys)
        return _PHRASES.get(key) or next(homes, option[0])

    for advice, instead in _COMMANDS.items():
        message = message.replace(advice, instead)
    return _OPTION.sub(as_key, message)


@contextmanager
def speaking_of(table: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(in_job_terms(str(error), table)) from None
