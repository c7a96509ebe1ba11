"""What a schedule must respect, and how long to look for one."""

import math
from dataclasses import dataclass

from planner.core.errors import InputError
from planner.core.messages import option
from planner.core.names import match_name
from planner.core.units import HOUR, parse_count, parse_duration, parse_share


@dataclass(frozen=True, init=False)
class ShiftRules:
    """Settings for `shifts`. Each argument is the option of the same name, and is checked here.

    Shares are from 0 to 1 or text such as "30%"; the time limit is seconds or text such as "2m".

    Args:
        cyclic: The horizon repeats, so that its last night covers its first morning.
        max_headcount: The most people who start a shift on one day, in each pool.
        max_part_time: The largest share of each pool's shifts, over the horizon, that may be part time.
        shrinkage: Replaces the requirement's own.
        time_limit: Seconds for the whole search.
        gap: The search ends once at most this share of the cost could still be saved.
        days_per_week: The days that each person works. Giving it asks for weekly lines of work.
        days_off: `"together"` for days off in one run, or `"any"`.
        max_hours_per_week: The most paid hours in a line's week: hours, or text such as "37h30m".
        min_rest: The least time from the end of a shift to the line's next: hours, or text such as "11h".
    """

    cyclic: bool
    max_headcount: int | None
    max_part_time: float | None
    shrinkage: float | None
    time_limit: float
    gap: float
    days_per_week: int | None
    days_off: str
    max_hours_per_week: float | None
    min_rest: float

    def __init__(
        self,
        *,
        cyclic: bool = False,
        max_headcount: int | None = None,
        max_part_time: float | str | None = None,
        shrinkage: float | str | None = None,
        time_limit: float | str = 60.0,
        gap: float | str = 0.0,
        days_per_week: int | None = None,
        days_off: str = "any",
        max_hours_per_week: float | str | None = None,
        min_rest: float | str = 0.0,
    ) -> None:
        if cyclic not in (True, False):
            raise InputError(
                f"{option('cyclic')}: {cyclic!r} is neither true nor false.", "Give one of those."
            )
        optional = {
            "max_headcount": (max_headcount, parse_count),
            "max_part_time": (max_part_time, parse_share),
            "shrinkage": (shrinkage, _below_all),
            "days_per_week": (days_per_week, _days),
            "max_hours_per_week": (max_hours_per_week, _hours),
        }
        values = {
            **{
                key: None if own is None else parse(own, option(key))
                for key, (own, parse) in optional.items()
            },
            "cyclic": bool(cyclic),
            "time_limit": _time_limit(time_limit, option("time_limit")),
            "gap": _below_all(gap, option("gap")),
            "days_off": match_name(str(days_off), ("together", "any"), option("days_off"), "choice"),
            "min_rest": _hours(min_rest, option("min_rest")),
        }
        for name, value in values.items():
            object.__setattr__(self, name, value)
        self.check_lines_wanted()

    def check_lines_wanted(self, written: bool = False) -> None:
        """Refuse rules for weekly lines, or a file to be `written` of them, where there will be none."""
        mentions = [option("lines")] if written else self.line_limits
        if self.days_per_week is None and mentions:
            raise InputError(
                f"{mentions[0]} is for weekly lines of work.",
                f"Add the days that each person works, such as {option('days_per_week', 5)}.",
            )

    @property
    def line_limits(self) -> list[str]:
        """A mention of each rule that narrows what a line of so many days may be."""
        limits = [option("days_off", self.days_off)] if self.days_off != "any" else []
        if self.max_hours_per_week is not None:
            limits.append(option("max_hours_per_week", f"{self.max_hours_per_week:g}"))
        return [*limits, option("min_rest", f"{self.min_rest:g}h")] if self.min_rest else limits


def _below_all(value: float | str, where: str) -> float:
    if (share := parse_share(value, where)) == 1:
        raise InputError(
            f"{where}: {value!r} means 100%, which is too much.", "Write a share like 5% or 0.05."
        )
    return share


def _time_limit(value: float | str, where: str) -> float:
    seconds = math.inf if value == math.inf else parse_duration(value, where)
    if not seconds:
        raise InputError(f"{where}: {value!r} is no time at all.", "Write it like 60s or 5m.")
    return seconds


def _days(value: float | str, where: str) -> int:
    return parse_count(value, where, 1, 7)


def _hours(value: float | str, where: str) -> float:
    """A bare number is hours, and 37:30 is hours and minutes."""
    text = str(value).strip()
    if text.count(":") == 1:
        text += ":00"
    try:
        hours = parse_duration(text + "h" if text.replace(".", "").isdecimal() else text, where) / HOUR
    except InputError:
        hours = math.inf
    if hours > 7 * 24:
        raise InputError(f"{where}: {value!r} is not hours within a week.", "Write it like 11, 40h or 37:30.")
    return hours
