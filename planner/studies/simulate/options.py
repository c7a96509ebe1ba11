"""What a simulation needs to know beyond the settings."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from planner.core.errors import InputError
from planner.core.names import match_name, name_key, parse_pairs
from planner.core.units import parse_count, parse_number
from queueing.simulation.run import WHO_LEAVES

_DISTRIBUTIONS = ("exponential", "lognormal", "gamma")
_LARGEST_CV = 10


@dataclass(frozen=True, init=False)
class SimulationOptions:
    """Each argument is the option of the same name, and may be text.

    `replications` is chosen to suit the size of the demand unless it is given. `aht_cv` is the standard
    deviation of handle times over their mean: one number, or one by class, with 1 for classes not named.
    `distribution` is exponential unless there is an `aht_cv`, and then lognormal.
    """

    seed: int
    replications: int | None
    steady: bool
    aht_cv: float | Mapping[str, float] | None
    distribution: str
    who_leaves: str

    def __init__(
        self,
        *,
        seed: int | str = 0,
        replications: int | str | None = None,
        steady: bool = False,
        aht_cv: float | str | Mapping[str, float | str] | None = None,
        distribution: str | None = None,
        who_leaves: str = "scheduled",
    ) -> None:
        if distribution is None:
            distribution = "exponential" if aht_cv is None else "lognormal"
        values = {
            # Long seeds, such as a clock's nanoseconds, would lose digits as floats.
            "seed": int(seed) if str(seed).isdecimal() else parse_count(seed, "--seed"),
            "replications": None if replications is None else parse_count(replications, "--replications", 2),
            "steady": bool(steady),
            "aht_cv": None if aht_cv is None else _parse_cv(aht_cv),
            "distribution": match_name(distribution, _DISTRIBUTIONS, "--distribution", "distribution"),
            "who_leaves": match_name(who_leaves, WHO_LEAVES, "--who-leaves", "rule"),
        }
        for name, value in values.items():
            object.__setattr__(self, name, value)
        given = self.aht_cv.values() if isinstance(self.aht_cv, Mapping) else [self.aht_cv]
        if self.distribution == "exponential" and any(cv not in (None, 1) for cv in given):
            raise InputError(
                "--aht-cv: exponential handle times always have a cv of 1. Leave it out, or use "
                "--distribution lognormal or gamma."
            )

    def to_dict(self) -> dict[str, Any]:
        """Plain values, for JSON."""
        return asdict(self)


def check_classes(options: SimulationOptions, classes: Sequence[str]) -> None:
    """A typo would silently leave a class with the wrong handle times."""
    for name in options.aht_cv if isinstance(options.aht_cv, Mapping) else ():
        match_name(name, classes, "--aht-cv", "class")


def handle_cvs(options: SimulationOptions, classes: Sequence[str]) -> list[float]:
    if not isinstance(options.aht_cv, Mapping):
        return [1.0 if options.aht_cv is None else options.aht_cv] * len(classes)
    given = {name_key(name): cv for name, cv in options.aht_cv.items()}
    return [given.get(name_key(name), 1.0) for name in classes]


def is_exponential(options: SimulationOptions, classes: Sequence[str]) -> bool:
    """Whether handle times are those that the formulas assume."""
    return options.distribution != "lognormal" and set(handle_cvs(options, classes)) == {1}


def _parse_cv(given: float | str | Mapping[str, float | str]) -> float | dict[str, float]:
    if isinstance(given, Mapping) or (isinstance(given, str) and "=" in given):
        pairs = parse_pairs(given, "--aht-cv", "premium=0.5,standard=1.2")
        return {name: _one_cv(value, f"--aht-cv {name}={value}") for name, value in pairs.items()}
    return _one_cv(given, "--aht-cv")


def _one_cv(value: float | str, where: str) -> float:
    if isinstance(value, str) and value.strip().endswith("%"):
        return parse_number(value.strip()[:-1], where, 0, 100 * _LARGEST_CV) / 100
    return parse_number(value, where, 0, _LARGEST_CV)
