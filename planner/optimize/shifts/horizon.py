"""The days on which shifts may start, and the pieces into which shifts cut the intervals.

Times are seconds on the wall clock, from the midnight that opens the first day. So a shift ends when the
clock says so, and whoever is on duty in the hour that clocks repeat is on duty for both passes.
"""

import datetime as dt
import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from planner.core.timeline import Timeline
from planner.core.units import DAY


@dataclass(frozen=True, eq=False)
class Horizon:
    """Intervals that open at `opens`, over `days` days. `skipped` holds the times that clocks jump over."""

    timeline: Timeline
    first_day: pd.Timestamp
    days: int
    cyclic: bool
    opens: NDArray[np.int64]
    length: int
    skipped: tuple[tuple[int, int], ...]

    @classmethod
    def of(cls, timeline: Timeline, cyclic: bool) -> "Horizon":
        first_day = pd.Timestamp(timeline.local.min()).normalize()
        opens = (timeline.local - first_day.to_datetime64()).astype("m8[s]").astype(np.int64)
        length = round(timeline.length)
        end = int(opens.max()) + length
        days = _cycle(timeline, end - int(opens.min())) if cyclic else math.ceil(end / DAY)
        jumps = np.flatnonzero((np.diff(timeline.elapsed) == length) & (np.diff(opens) > length))
        skipped = tuple((int(opens[row]) + length, int(opens[row + 1])) for row in jumps)
        return cls(timeline, first_day, days, cyclic, opens, length, skipped)

    @property
    def clocks_change(self) -> bool:
        return bool((np.diff(self.opens) != np.diff(self.timeline.elapsed)).any())

    def date(self, day: int) -> dt.date:
        return self.first_day.date() + dt.timedelta(days=day)

    def label(self, day: int) -> str | None:
        """A day for programs: its ISO date, its weekday, or None where the requirement has times alone."""
        date = self.first_day + pd.Timedelta(days=day)
        return {"date": f"{date:%Y-%m-%d}", "weekday": date.day_name()[:3]}.get(self.timeline.kind)

    def describe(self, day: int) -> str:
        """A day for people, such as `Mon 2027-03-01`."""
        if self.timeline.kind == "date":
            return f"{(self.first_day + pd.Timedelta(days=day)).day_name()[:3]} {self.label(day)}"
        return self.label(day) or "the day"


def _cycle(timeline: Timeline, span: int) -> int:
    """The days after which the horizon repeats."""
    days = math.ceil(span / DAY)
    if timeline.kind == "weekday":
        return max(days, 7)
    # A working week comes round again after its closed days, not on the next morning.
    return days + 7 - days % 7 if days % 7 >= 5 else days


@dataclass(frozen=True, eq=False)
class Pieces:
    """Parts of intervals in which nobody comes or goes, in clock order. `rows` are their intervals.

    Where all shifts and breaks keep to the intervals' grid, the pieces are the intervals themselves.
    """

    opens: NDArray[np.int64]
    lengths: NDArray[np.int64]
    rows: NDArray[np.int64]
    period: int | None

    @classmethod
    def of(cls, horizon: Horizon, changes: Iterable[int]) -> "Pieces":
        """Cut the intervals at each of the times of day in `changes`."""
        opens, closes = horizon.opens, horizon.opens + horizon.length
        times = np.array(sorted({change % DAY for change in changes}), dtype=np.int64)
        midnights = DAY * np.arange(closes.max() // DAY + 1)
        cuts = np.unique(np.concatenate([np.add.outer(midnights, times).ravel(), opens, closes]))
        first, counts = cuts.searchsorted(opens), cuts.searchsorted(closes) - cuts.searchsorted(opens)
        rows = np.repeat(np.arange(len(opens)), counts)
        places = np.arange(len(rows)) + np.repeat(first - (counts.cumsum() - counts), counts)
        order = places.argsort(kind="stable")
        period = horizon.days * DAY if horizon.cyclic else None
        return cls(cuts[places[order]], np.diff(cuts)[places[order]], rows[order], period)

    def __len__(self) -> int:
        return len(self.rows)

    def within(self, begin: int, length: int) -> list[int]:
        """The pieces in a stretch of time, and in its repeats if the horizon is cyclic."""
        found: list[int] = []
        begin = begin if self.period is None else begin % self.period
        for lap in (0,) if self.period is None else (-self.period, 0, self.period):
            found += range(
                self.opens.searchsorted(begin + lap), self.opens.searchsorted(begin + lap + length)
            )
        return found
