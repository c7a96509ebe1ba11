"""How a figure changes: by so much, by a share of itself, or to a new value."""

from collections.abc import Callable
from dataclasses import dataclass

from planner.core.errors import InputError
from planner.core.units import parse_duration, parse_number, parse_share
from queueing.arrays import Floats

# Far beyond any forecast, and small enough that no product overflows.
_LARGEST = 1e9


@dataclass(frozen=True)
class Amount:
    """The new figure is the old one `times` this, `plus` that."""

    times: float = 1.0
    plus: float = 0.0

    def applied(self, old: Floats) -> Floats:
        return old * self.times + self.plus


def _plain(text: str, where: str) -> float:
    return parse_number(text, where, 0, _LARGEST)


# How each field's own unit is read. Volume has none: a bare 15 is likelier a slip for 15% than 15 contacts.
UNITS: dict[str, Callable[[str, str], float] | None] = {
    "volume": None,
    "aht": parse_duration,
    "servers": _plain,
    "scheduled": _plain,
    "shrinkage": parse_share,
    "patience": parse_duration,
}


def parse_amount(field: str, text: str, where: str) -> Amount:
    """`text` is what follows the field: `+15%`, `-30s`, `*1.2`, `=40` or `=+15%`."""
    text = text.removeprefix("=").strip()
    sign, size = (text[0], text[1:].strip()) if text.startswith(("+", "-", "*")) else ("", text)
    if sign == "*":
        return Amount(times=_plain(size, where))
    direction, unit = -1 if sign == "-" else 1, UNITS[field]
    if size.endswith("%") and unit is not parse_share:
        return _by_share(field, sign, _plain(size[:-1], where), where)
    if unit is None:
        example = f"{sign or '+'}{size if size.isdecimal() else 15}%"
        raise InputError(f"{where}: {field} changes by a share of itself. Write it like {field}{example}.")
    return Amount(plus=direction * unit(size, where)) if sign else Amount(0.0, unit(size, where))


def _by_share(field: str, sign: str, percent: float, where: str) -> Amount:
    if not sign:
        raise InputError(
            f"{where}: this could be a rise of {percent:g}%, or {percent:g}% of the baseline. "
            f"Write {field}+{percent:g}% or {field}*{percent / 100:g}."
        )
    if sign == "-" and percent > 100:
        raise InputError(f"{where}: {field} cannot fall by more than 100%. Give less.")
    return Amount(times=(100 - percent if sign == "-" else 100 + percent) / 100)
