"""When a pool's intervals start, and how those starts are written."""

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

# Starts with no date are placed on this Monday, or in its week.
UNDATED_MONDAY = np.datetime64("1970-01-05", "s")

Period = Literal["day", "week", "month", "all"]
PERIODS: tuple[Period, ...] = ("day", "week", "month", "all")
# In English, whatever the locale.
_DAYS = tuple(pd.date_range(UNDATED_MONDAY, periods=7).day_name().str[:3])
_MONTHS = tuple(pd.date_range("2001", periods=12, freq="MS").month_name())


@dataclass(frozen=True, eq=False)
class Periods:
    """Intervals grouped by period. `index` has each interval's period; `labels` and `names` have each
    period's start for programs and its name for people."""

    period: Period
    index: NDArray[np.int64]
    labels: tuple[str, ...]
    names: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.labels)

    @property
    def firsts(self) -> NDArray[np.int64]:
        """Each period's first interval."""
        return np.unique(self.index, return_index=True)[1]

    def sum(self, values: NDArray[Any]) -> NDArray[np.float64]:
        """Each period's total of `values`, which have a row an interval."""
        totals = np.zeros((len(self), *values.shape[1:]))
        np.add.at(totals, self.index, values)
        return totals


@dataclass(frozen=True, eq=False)
class Timeline:
    """Interval starts in true order, possibly with gaps.

    `local` is the wall clock as the file gave it, so it repeats when clocks go back. `elapsed` is real
    seconds from any origin and always rises. `offsets` holds minutes east of UTC, if the file gave them.
    `kind` says how much of `local` the file gave: a date and time, a weekday and time, or a time alone.
    """

    local: NDArray[np.datetime64]
    elapsed: NDArray[np.int64]
    length: float
    kind: Literal["date", "weekday", "time"] = "date"
    offsets: NDArray[np.int64] | None = None

    @classmethod
    def regular(cls, count: int, length: float, start: str | None = None) -> "Timeline":
        """`count` intervals of `length` seconds with no gaps, from `start` or from an undated midnight."""
        elapsed = np.round(np.arange(count) * length).astype(np.int64)
        first = UNDATED_MONDAY if start is None else np.datetime64(start, "s")
        return cls(first + elapsed.astype("m8[s]"), elapsed, length, "time" if start is None else "date")

    def __len__(self) -> int:
        return len(self.local)

    def take(self, rows: NDArray[np.int64] | NDArray[np.bool_] | slice) -> "Timeline":
        offsets = None if self.offsets is None else self.offsets[rows]
        return replace(self, local=self.local[rows], elapsed=self.elapsed[rows], offsets=offsets)

    def periods(self, period: Period) -> Periods:
        """Calendar days, weeks from Monday, or months, by the wall clock at each interval's start.

        A timeline without dates is one week at most, and one without weekdays is one day.
        """
        if period == "all" or self.kind == "time" or (self.kind == "weekday" and period != "day"):
            name = "the whole horizon" if period == "all" else f"the {period}"
            return Periods(period, np.zeros(len(self), dtype=np.int64), ("all",), (name,))
        starts = self.local.astype("M8[M]" if period == "month" else "M8[D]")
        if period == "week":
            starts = starts - (starts - UNDATED_MONDAY.astype("M8[D]")) % np.timedelta64(7, "D")
        distinct, index = np.unique(starts, return_inverse=True)
        labels, days = np.datetime_as_string(distinct).tolist(), distinct.tolist()
        if self.kind == "weekday":
            labels = names = [_DAYS[day.weekday()] for day in days]
        elif period == "month":
            names = [f"{_MONTHS[day.month - 1]} {day.year}" for day in days]
        elif period == "week":
            names = [f"the week of {label}" for label in labels]
        else:
            names = [f"{_DAYS[day.weekday()]} {day}" for day in days]
        return Periods(period, index, tuple(labels), tuple(names))

    def labels(self) -> list[str]:
        """Each start for programs, in a form that reads back: ISO 8601, `Mon 09:00:00` or `09:00:00`."""
        stamps: list[str] = np.datetime_as_string(self.local, unit="s").tolist()
        if self.kind == "time":
            return [stamp[11:] for stamp in stamps]
        if self.kind == "weekday":
            days = pd.DatetimeIndex(self.local).day_name()
            return [f"{day[:3]} {stamp[11:]}" for day, stamp in zip(days, stamps, strict=True)]
        if self.offsets is None:
            return stamps
        zones = {minutes: _zone(minutes) for minutes in set(self.offsets.tolist())}
        return [stamp + zones[minutes] for stamp, minutes in zip(stamps, self.offsets.tolist(), strict=True)]

    def column(self) -> pd.Index:
        """The starts for a pandas table: timestamps where they are plain dates, otherwise their labels."""
        plain = self.kind == "date" and self.offsets is None
        return pd.DatetimeIndex(self.local) if plain else pd.Index(self.labels())

    def describe(self, row: int) -> str:
        """One start for people, such as `Mon 2027-01-04 09:30`."""
        start = pd.Timestamp(self.local[row])
        day = {"date": f"{start.day_name()[:3]} {start:%Y-%m-%d} ", "weekday": f"{start.day_name()[:3]} "}
        zone = "" if self.offsets is None else _zone(int(self.offsets[row]))
        return day.get(self.kind, "") + start.strftime("%H:%M:%S" if start.second else "%H:%M") + zone


def _zone(minutes: int) -> str:
    return f"{'-' if minutes < 0 else '+'}{abs(minutes) // 60:02}:{abs(minutes) % 60:02}"
