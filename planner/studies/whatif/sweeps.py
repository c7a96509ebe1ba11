"""Reading `volume=-20%..+20%:5%`: a scenario for each step."""

import math
import re

from planner.core.errors import InputError
from planner.core.messages import option
from planner.core.units import parse_duration, parse_number, parse_share
from planner.studies.whatif.changes import UNITS
from planner.studies.whatif.grammar import Grammar
from planner.studies.whatif.scenario import Scenario

_MOST_STEPS = 201
_FORMS = "Write it like volume=-20%..+20%:5%, servers=-3..+3 or aht=240s..300s:15s."
_RANGE = re.compile(r"=?([^:]+?)\.\.([^:]+)(?::([^:]+))?")


def expand(text: str, grammar: Grammar) -> list[tuple[Scenario, float]]:
    """Each step, and its value: a share, seconds or people, as the sweep is written."""
    where = option("sweep", text)
    if ".." not in text:
        raise InputError(f"{where}: give FROM..TO:STEP.", _FORMS)
    try:
        owner, field, rest = grammar.parts(text)
    except InputError as error:
        raise InputError(error.message.after(f"{option('sweep')} ")) from None
    if field not in UNITS:
        raise InputError(f"{where}: {field} cannot be swept.", f"Use scenarios, or sweep {', '.join(UNITS)}.")
    found = _RANGE.fullmatch(re.sub(r"\s", "", rest).replace("−", "-").replace("–", "-"))
    if found is None or (found[3] is None and (field not in ("servers", "scheduled") or "%" in rest)):
        raise InputError(f"{where}: give FROM..TO:STEP.", _FORMS)
    words = [found[1], found[2], found[3] or "1"]
    unit = _unit(field, words, where)
    first, last, stride = (_size(word, field, unit, where) for word in words)
    signed = field == "volume" or any(word[0] in "+-" for word in words[:2])
    if unit == "%" and field != "shrinkage" and not signed:
        raise InputError(f"{where}: put + or - before a percentage, such as {field}=-10%..+10%:5%.")
    subject = field if owner is None else f"{owner}.{field}"
    steps = []
    for value in _values(first, last, abs(stride), where):
        shown = round(value * 100, 8) if unit == "%" else value
        change = f"{subject}{shown:+.10g}{unit}" if signed else f"{subject}={shown:.10g}{unit}"
        steps.append((Scenario(change, change), value))
    return steps


def _unit(field: str, words: list[str], where: str) -> str:
    in_percent = {word.endswith("%") for word in words if word.lstrip("+-") != "0"}
    if field == "shrinkage" or in_percent == {True}:
        return "%"
    if field == "volume" or len(in_percent) > 1:
        raise InputError(f"{where}: write all three figures as percentages, such as {field}=-20%..+20%:5%.")
    return "s" if UNITS[field] is parse_duration else ""


def _size(word: str, field: str, unit: str, where: str) -> float:
    sign, size = -1 if word.startswith("-") else 1, word[1:] if word[0] in "+-" else word
    if field == "shrinkage":
        return sign * parse_share(size, where)
    if unit == "s":
        return sign * parse_duration(size, where)
    return sign * parse_number(size.removesuffix("%"), where) / (100 if unit == "%" else 1)


def _values(first: float, last: float, stride: float, where: str) -> list[float]:
    """From `first` to `last`, both included, even if the last step is a short one."""
    if stride == 0:
        raise InputError(f"{where}: the step must be above 0.", _FORMS)
    strides = round(abs(last - first) / stride, 9)
    if strides > _MOST_STEPS - 1:
        raise InputError(f"{where}: that is over {_MOST_STEPS} scenarios.", "Take a larger step.")
    values = [first + index * math.copysign(stride, last - first) for index in range(math.ceil(strides))]
    # Adding 0.0 turns a negative zero into a plain one.
    return list(dict.fromkeys(round(value, 10) + 0.0 for value in (*values, last)))
