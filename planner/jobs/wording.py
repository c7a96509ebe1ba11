"""Messages in a job's terms: a setting is a key of its file, where the command line has an option."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from planner.core.errors import InputError
from planner.core.messages import Mention, Message
from planner.jobs.schema import SETTINGS, TABLES

_KEYS = {"column": "columns", "sweep": "sweeps", "scenario": "scenarios"}
_SETTINGS = {
    "day_first": "demand.day_first = true",
    "month_first": "demand.day_first = false",
    "verify": "[verify]",
    "shifts": "shifts.path",
}
_COMMANDS = {"simulate": "a [verify] step"}


def in_job_terms(message: str, table: str = "settings") -> Message:
    """A key that several tables have is taken to be that of `table`."""
    return Message(message).spelt(partial(_spell, table))


@contextmanager
def speaking_of(table: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(in_job_terms(error.message, table)) from None


def _spell(table: str, mention: Mention) -> str:
    if mention.is_command:
        return _COMMANDS.get(mention.name) or mention.as_typed()
    if mention.name in _SETTINGS:
        return _SETTINGS[mention.name]
    key, tables = _KEYS.get(mention.name, mention.name), {table: TABLES.get(table, SETTINGS)} | TABLES
    if (home := next((name for name, keys in tables.items() if key in keys), None)) is None:
        return mention.as_typed()
    if mention.value is None:
        return f"{home}.{key}"
    if tables[home][key] == {dict}:
        name, _, value = mention.value.partition("=")
        return f"{home}.{key}.{name} = {_quoted(value)}"
    is_number = mention.value.replace(".", "", 1).isdecimal() and tables[home][key] & {int, float}
    return f"{home}.{key} = {mention.value if is_number else _quoted(mention.value)}"


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)
