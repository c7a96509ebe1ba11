"""One change of a scenario: what it is made to, by how much, and how it is said in words."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from planner.core.errors import InputError
from planner.core.names import name_key
from planner.core.targets import Target
from planner.core.units import (
    format_duration,
    format_number,
    format_share,
    parse_duration,
    parse_number,
    parse_share,
)
from queueing.arrays import Floats

# Far beyond any forecast, and small enough that no product overflows.
_LARGEST = 1e9


def _parse_size(text: str, where: str) -> float:
    return parse_number(text, where, 0, _LARGEST)


# How each figure's own unit is read. Volume has none: a bare 15 is likelier a slip for 15% than 15 contacts.
UNITS: dict[str, Callable[[str, str], float] | None] = {
    "volume": None,
    "aht": parse_duration,
    "servers": _parse_size,
    "scheduled": _parse_size,
    "shrinkage": parse_share,
    "patience": parse_duration,
}
_FORMATS = {"aht": format_duration, "patience": format_duration, "shrinkage": format_share}
_NOUNS = {
    "aht": "handle time",
    "servers": "servers on duty",
    "scheduled": "people on the roster",
    "sla": "target",
    "discipline": "routing",
}


@dataclass(frozen=True)
class Amount:
    """The new figure is the old one `times` this, `plus` that."""

    times: float = 1.0
    plus: float = 0.0

    def applied(self, old: Floats) -> Floats:
        return old * self.times + self.plus


@dataclass(frozen=True)
class Change:
    """One change, to the class `owner` or to all. `text` is as it was typed."""

    field: str
    owner: str | None
    value: Amount | Target | str
    text: str

    @property
    def subject(self) -> str:
        """What changes, such as `premium handle time`."""
        noun = _NOUNS.get(self.field, self.field)
        return noun if self.owner is None else f"{self.owner} {noun}"

    def touches(self, classes: Iterable[str]) -> list[bool]:
        return [self.owner is None or name_key(name) == name_key(self.owner) for name in classes]

    def describe(self) -> str:
        value, in_unit = self.value, _FORMATS.get(self.field, format_number)
        if isinstance(value, Target):
            return f"{self.subject}: {value.describe()}"
        if isinstance(value, str):
            return f"in {value} only" if self.field == "pool" else f"{self.subject} set to {value}"
        if value.times == 0:
            return f"{self.subject} set to {in_unit(value.plus)}"
        if not (rise := value.plus or value.times - 1):
            return f"{self.subject} unchanged"
        size = in_unit(abs(rise)) if value.plus else format_share(abs(rise))
        if value.plus and self.field == "shrinkage":
            size = f"{format_number(100 * abs(rise))} points"
        return f"{self.subject} {'up' if rise > 0 else 'down'} {size}"


def parse_amount(field: str, text: str, where: str) -> Amount:
    """`text` is what follows the field: `+15%`, `-30s`, `*1.2`, `=40` or `=+15%`."""
    text = text.removeprefix("=").strip()
    sign, size = (text[0], text[1:].strip()) if text.startswith(("+", "-", "*")) else ("", text)
    if sign == "*":
        return Amount(times=_parse_size(size, where))
    direction, unit = -1 if sign == "-" else 1, UNITS[field]
    if size.endswith("%") and unit is not parse_share:
        return _by_share(field, sign, _parse_size(size[:-1], where), where)
    if unit is None:
        example = f"{field}{sign or '+'}{size if size.isdecimal() else 15}%"
        raise InputError(f"{where}: {field} changes by a share of itself.", f"Write it like {example}.")
    return Amount(plus=direction * unit(size, where)) if sign else Amount(0.0, unit(size, where))


def _by_share(field: str, sign: str, percent: float, where: str) -> Amount:
    if not sign:
        raise InputError(
            f"{where}: this could be a rise of {percent:g}%, or {percent:g}% of the baseline.",
            f"Write {field}+{percent:g}% or {field}*{percent / 100:g}.",
        )
    if sign == "-" and percent > 100:
        raise InputError(f"{where}: {field} cannot fall by more than 100%.", "Give less.")
    return Amount(times=(100 - percent if sign == "-" else 100 + percent) / 100)
