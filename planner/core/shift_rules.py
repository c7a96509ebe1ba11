"""What a schedule must respect, and how long to look for one."""

import math
from dataclasses import dataclass

from planner.core.errors import InputError
from planner.core.units import parse_count, parse_duration, parse_share


@dataclass(frozen=True, init=False)
class ShiftRules:
    """Settings for `shifts`. Each argument is the option of the same name, and is checked here.

    Shares are from 0 to 1 or text such as "30%"; the time limit is seconds or text such as "2m".

    Attributes:
        cyclic: The horizon repeats, so that its last night covers its first morning.
        max_headcount: The most people who start a shift on one day, in each pool.
        max_part_time: The largest share of each pool's shifts, over the horizon, that may be part time.
        shrinkage: Replaces the requirement's own.
        time_limit: Seconds for the whole search.
        gap: The search ends once at most this share of the cost could still be saved.
    """

    cyclic: bool
    max_headcount: int | None
    max_part_time: float | None
    shrinkage: float | None
    time_limit: float
    gap: float

    def __init__(
        self,
        *,
        cyclic: bool = False,
        max_headcount: int | None = None,
        max_part_time: float | str | None = None,
        shrinkage: float | str | None = None,
        time_limit: float | str = 60.0,
        gap: float | str = 0.0,
    ) -> None:
        if cyclic not in (True, False):
            raise InputError(f"--cyclic: {cyclic!r} is neither true nor false. Give one of those.")
        values = {
            "cyclic": bool(cyclic),
            "max_headcount": None if max_headcount is None else parse_count(max_headcount, "--max-headcount"),
            "max_part_time": None if max_part_time is None else parse_share(max_part_time, "--max-part-time"),
            "shrinkage": None if shrinkage is None else _below_all(shrinkage, "--shrinkage"),
            "time_limit": _time_limit(time_limit),
            "gap": _below_all(gap, "--gap"),
        }
        for name, value in values.items():
            object.__setattr__(self, name, value)


def _below_all(value: float | str, where: str) -> float:
    if (share := parse_share(value, where)) == 1:
        raise InputError(f"{where}: {value!r} means 100%, which is too much. Write a share like 5% or 0.05.")
    return share


def _time_limit(value: float | str) -> float:
    seconds = math.inf if value == math.inf else parse_duration(value, "--time-limit")
    if not seconds:
        raise InputError(f"--time-limit: {value!r} is no time at all. Write it like 60s or 5m.")
    return seconds
