"""What a simulation needs to know beyond the settings."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from planner.core.errors import InputError
from planner.core.messages import option
from planner.core.names import match_name, name_key, parse_pairs
from planner.core.settings import Settings
from planner.core.units import parse_count, parse_number
from queueing.simulation.run import WHO_LEAVES

_DISTRIBUTIONS = ("exponential", "lognormal", "gamma")
_LARGEST_CV = 10


@dataclass(frozen=True, init=False)
class SimulationOptions:
    """How to simulate. Each argument is the option of the same name, and may be text.

    Args:
        seed: Fixes the random numbers.
        replications: The times that the demand is played; chosen to suit its size if left out.
        steady: Run each interval alone to its steady state.
        aht_cv: The standard deviation of handle times over their mean: one number, or one by class, with 1
            for classes not named.
        distribution: Of handle times; exponential unless there is an `aht_cv`, and then lognormal.
        who_leaves: When the headcount falls: `scheduled` (particular servers) or `first-free`.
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
            "seed": int(seed) if str(seed).isdecimal() else parse_count(seed, option("seed")),
            "replications": None
            if replications is None
            else parse_count(replications, option("replications"), 2),
            "steady": bool(steady),
            "aht_cv": None if aht_cv is None else _parse_cv(aht_cv),
            "distribution": match_name(distribution, _DISTRIBUTIONS, option("distribution"), "distribution"),
            "who_leaves": match_name(who_leaves, WHO_LEAVES, option("who_leaves"), "rule"),
        }
        for name, value in values.items():
            object.__setattr__(self, name, value)
        given = self.aht_cv.values() if isinstance(self.aht_cv, Mapping) else [self.aht_cv]
        if self.distribution == "exponential" and any(cv not in (None, 1) for cv in given):
            raise InputError(
                f"{option('aht_cv')}: exponential handle times always have a cv of 1.",
                f"Leave it out, or use {option('distribution', 'lognormal')} or gamma.",
            )

    def to_dict(self) -> dict[str, Any]:
        """Plain values, for JSON."""
        return asdict(self)


def check_settings(options: SimulationOptions, settings: Settings) -> None:
    if options.steady and any(own.carry_over for own in (settings, *settings.pools.values())):
        raise InputError(
            f"{option('steady')} takes each interval alone, which {option('carry_over')} does not.",
            "Leave one out.",
        )


def check_classes(options: SimulationOptions, classes: Sequence[str]) -> None:
    """A typo would silently leave a class with the wrong handle times."""
    for name in options.aht_cv if isinstance(options.aht_cv, Mapping) else ():
        match_name(name, classes, option("aht_cv"), "class")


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
        pairs = parse_pairs(given, option("aht_cv"), "premium=0.5,standard=1.2")
        return {name: _one_cv(value, option("aht_cv", f"{name}={value}")) for name, value in pairs.items()}
    return _one_cv(given, option("aht_cv"))


def _one_cv(value: float | str, where: str) -> float:
    if isinstance(value, str) and value.strip().endswith("%"):
        return parse_number(value.strip()[:-1], where, 0, 100 * _LARGEST_CV) / 100
    return parse_number(value, where, 0, _LARGEST_CV)
