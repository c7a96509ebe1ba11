"""Charts over time: a point for each interval or, where those would be too many, for each day."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from planner.core.timeline import Timeline
from planner.core.units import format_duration
from planner.document.charts import Axis, Chart, Guide, Series
from planner.document.words import clock_words, day_words, spans_years, when
from queueing.arrays import Floats

_MOST_INTERVALS = 700
_MOST_DAYS_DOWN, _MOST_TIMES = 21, 96


class TimeAxis:
    """It skips the hours with no intervals, such as nights. Its methods turn intervals into points."""

    def __init__(self, timeline: Timeline) -> None:
        self.timeline = timeline
        days, self._day_of = np.unique(timeline.local.astype("M8[D]"), return_inverse=True)
        self._days = pd.DatetimeIndex(days)
        self._years = spans_years(timeline)
        self.daily = len(timeline) > _MOST_INTERVALS and len(days) > 7
        self._group = self._day_of if self.daily else np.arange(len(timeline))
        self._starts = self._days if self.daily else pd.DatetimeIndex(timeline.local)
        self.unit = "day" if self.daily else format_duration(timeline.length)
        self.worst_of = "the worst interval of each day" if self.daily else "each interval"

    def __len__(self) -> int:
        return len(self._starts)

    def total(self, figures: Any) -> Floats:
        return np.bincount(self._group, np.asarray(figures, dtype=float), len(self)).astype(float)

    def worst(self, figures: Any, direction: int = 1) -> Floats:
        """The lowest, or the highest if `direction` is −1. NaN stands for no figure."""
        found = np.full(len(self), np.nan)
        np.fmin.at(found, self._group, direction * np.asarray(figures, dtype=float))
        return direction * found

    def average(self, figures: Floats, weights: Floats) -> Floats:
        weights = np.where(np.isnan(figures), 0, weights)
        total = self.total(weights)
        return self.total(np.where(weights > 0, figures, 0) * weights) / np.where(total > 0, total, np.nan)

    def headcount(self, people: Any) -> Floats:
        """The headcount in each interval, or the hours in each day."""
        return self.total(people) * (self.timeline.length / 3600 if self.daily else 1)

    def when(self, point: int) -> str:
        return f"on {self._day(self._days[point])}" if self.daily else when(self.timeline, point)

    def crosses(self, name: str, failing: Any, heights: Floats) -> list[Series]:
        """Marks at `heights`, wherever an interval is failing."""
        marked = self.total(failing) > 0
        return [Series(name, np.where(marked, heights, np.nan), "cross", "bad")] if marked.any() else []

    def chart(
        self,
        key: str,
        title: str,
        note: str,
        series: Sequence[Series],
        y: Axis,
        guides: Sequence[Guide] = (),
        **options: Any,
    ) -> list[Chart]:
        """No chart where there is only one point. `options` are those of a `Chart`."""
        if len(self) < 2:
            return []
        x = Axis(labels=self._labels(), ticks=self._ticks(), starts=True)
        return [Chart(key, title, note, x, y, series, guides, **options)]

    def heat_map(self, key: str, title: str, noun: str, figures: Any) -> list[Chart]:
        """Day by time of day; no chart where there is only one of either."""
        seconds = (self.timeline.local - self.timeline.local.astype("M8[D]")).astype("m8[s]").astype(int)
        hourly = len(np.unique(seconds)) > _MOST_TIMES
        times, time_of = np.unique(seconds // 3600 * 3600 if hourly else seconds, return_inverse=True)
        if min(len(self._days), len(times)) < 2:
            return []
        grid = np.full((len(self._days), len(times)), np.nan)
        np.fmax.at(grid, (self._day_of, time_of), np.asarray(figures, dtype=float))
        clocks, days = pd.to_datetime(times, unit="s"), [self._day(day) for day in self._days]
        x = Axis(labels=[clock_words(clock) for clock in clocks], ticks=_clock_ticks(clocks), starts=True)
        y = Axis(labels=days)
        if len(days) > _MOST_DAYS_DOWN:
            x, y, grid = Axis(labels=days, ticks=self._day_ticks(), starts=True), x, grid.T
        cell = "The most in each hour" if hourly else "Each cell is one interval"
        note = f"{noun} by day and time of day. {cell}. Darker is more."
        return [Chart(key, title, note, x, y, [Series(noun, grid, "heat")])]

    def _day(self, start: pd.Timestamp) -> str:
        if self.timeline.kind == "time":
            return f"Day {(start.normalize() - self._days[0]).days + 1}"
        return day_words(start, self._years) if self.timeline.kind == "date" else start.day_name()[:3]

    def _labels(self) -> list[str]:
        if self.daily:
            return [self._day(day) for day in self._days]
        if self.timeline.kind == "time" and len(self._days) == 1:
            labels = pd.Series([clock_words(start) for start in self._starts])
        else:
            labels = pd.Series([f"{self._day(start)} {clock_words(start)}" for start in self._starts])
        # An hour comes twice when clocks go back, and equal labels would be drawn in one place.
        again = labels.groupby(labels).cumcount() > 0
        return labels.where(~again, labels + " again").tolist()

    def _ticks(self) -> dict[int, str]:
        if self.daily:
            return self._day_ticks()
        if np.ptp(self.timeline.elapsed) < 86400:
            return _clock_ticks(self._starts)
        firsts = np.unique(self._day_of, return_index=True)[1].tolist()
        return {firsts[place]: text for place, text in self._day_ticks().items()}

    def _day_ticks(self) -> dict[int, str]:
        """Each day, the first of each week or the first of each month, by its place among the days."""
        days = self._days
        if self.timeline.kind != "date":
            return dict(enumerate(map(self._day, days)))
        if len(days) <= 7:
            return {at: f"{day.day_name()[:3]} {day.day}" for at, day in enumerate(days)}
        if len(days) <= 100:
            step = 1 if len(days) <= _MOST_DAYS_DOWN else 7
            return {at: f"{days[at].day} {days[at].month_name()[:3]}" for at in range(0, len(days), step)}
        firsts = np.flatnonzero(np.diff(days.year * 12 + days.month, prepend=0)).tolist()
        return {at: days[at].month_name()[:3] + (f" {days[at].year}" if self._years else "") for at in firsts}


def _clock_ticks(starts: pd.DatetimeIndex) -> dict[int, str]:
    hours = np.flatnonzero((starts.minute == 0) & (starts.second == 0)).tolist()
    return {at: clock_words(starts[at]) for at in (hours if len(hours) > 3 else range(len(starts)))}
