"""A waiting-time promise, and how it is written: `[CLASS=]PERCENT/WITHIN`, `mean/30s` or `abandon/5%`."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

from planner.core.errors import InputError
from planner.core.names import name_key
from planner.core.units import format_duration, format_share, parse_duration, parse_share

TargetKind = Literal["service-level", "mean-wait", "abandon", "none"]

_FORMS = "Write it like 80/20, premium=90/15s, mean/30s or abandon/5%."
# Tails are computed to about 1e-8, so a promise closer to 100% than this could not be judged.
_HIGHEST_SHARE = 0.999999


@dataclass(frozen=True)
class Target:
    """One promise, for the class `name` or, if that is None, for each class with none of its own.

    `share` is the least answered within `seconds`, or the most that may abandon. For a mean wait,
    `seconds` is its limit. The kind `none` exempts a class from the promises that name no class.
    """

    name: str | None
    kind: TargetKind
    share: float = 0.0
    seconds: float = 0.0

    def __str__(self) -> str:
        """The form that `parse_target` reads."""
        promise = {
            "service-level": f"{format_share(self.share)}/{self.seconds:.12g}s",
            "mean-wait": f"mean/{self.seconds:.12g}s",
            "abandon": f"abandon/{format_share(self.share)}",
            "none": "none",
        }[self.kind]
        return promise if self.name is None else f"{self.name}={promise}"

    def describe(self) -> str:
        return {
            "service-level": f"{format_share(self.share)} within {format_duration(self.seconds)}",
            "mean-wait": f"mean wait at most {format_duration(self.seconds)}",
            "abandon": f"at most {format_share(self.share)} abandon",
            "none": "no target",
        }[self.kind]


def parse_target(text: str) -> Target:
    where = f"--sla {text}"
    name, named, promise = (part.strip() for part in text.rpartition("="))
    if named and not name:
        raise InputError(f"{where}: there is no class before '='. {_FORMS}")
    owner = name or None
    first, slash, second = (part.strip() for part in promise.lower().partition("/"))
    if promise.lower() == "none" and owner:
        return Target(owner, "none")
    if not slash:
        raise InputError(f"{where}: {promise!r} is not a target. {_FORMS}")
    if first == "mean":
        if (seconds := parse_duration(second, where)) == 0:
            raise InputError(f"{where}: no number of servers gives a mean wait of 0. Try mean/5s.")
        return Target(owner, "mean-wait", seconds=seconds)
    if first == "abandon":
        if not 1 - _HIGHEST_SHARE <= (share := parse_share(second, where)) < 1:
            raise InputError(f"{where}: the limit must be above 0% and below 100%, such as abandon/5%.")
        return Target(owner, "abandon", share=share)
    return Target(owner, "service-level", _percent(first, where), parse_duration(second, where))


def _percent(text: str, where: str) -> float:
    try:
        number = float(text.removesuffix("%"))
    except ValueError:
        raise InputError(f"{where}: {text!r} is not a percentage. {_FORMS}") from None
    if number == 1 and "%" not in text:
        raise InputError(f"{where}: 1 could be 1% or 100%. Write 1%, or a target below 100% such as 99.9.")
    share = number if number < 1 and "%" not in text else round(number / 100, 14)
    if share > _HIGHEST_SHARE:
        raise InputError(
            f"{where}: a target of {format_share(share)} cannot be promised, as some wait is always "
            f"possible. Use one below 100%, such as 99.9 (at most {format_share(_HIGHEST_SHARE)})."
        )
    if not share > 0:
        raise InputError(f"{where}: the percentage {text} must be above 0 and below 100. {_FORMS}")
    return share


def targets_by_class(targets: Iterable[Target], classes: Sequence[str]) -> tuple[tuple[int, Target], ...]:
    """Every promise that holds, as (index of its class, target), class by class."""
    everyone = list(dict.fromkeys(targets))
    general = [target for target in everyone if target.name is None]
    pairs = []
    for index, name in enumerate(classes):
        own = [t for t in everyone if t.name is not None and name_key(t.name) == name_key(name)]
        pairs += [(index, target) for target in own or general if target.kind != "none"]
    return tuple(pairs)
