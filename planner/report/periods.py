"""Charts over time: a point for each interval or, where those would be too many, for each day."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from planner.core.timeline import Timeline
from planner.core.units import format_duration
from planner.report import plotting
from planner.report.page import Chart, Key
from planner.report.plotting import Series, Spec
from planner.report.words import clock_words, day_words, spans_years, when
from queueing.arrays import Floats

_MOST_INTERVALS = 700
_MOST_DAYS_DOWN, _MOST_TIMES = 21, 96
_BLUES = [[0, "#EEF5FA"], [0.35, "#9CCBE8"], [0.7, "#1F7FBA"], [1, "#08304F"]]


class Periods:
    """A time axis that skips the hours with no intervals, such as nights."""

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

    def total(self, figures: ArrayLike) -> Floats:
        return np.bincount(self._group, np.asarray(figures, dtype=float), len(self)).astype(float)

    def highest(self, figures: ArrayLike) -> Floats:
        """NaN stands for no figure, here and in `lowest`."""
        found = np.full(len(self), np.nan)
        np.fmax.at(found, self._group, np.asarray(figures, dtype=float))
        return found

    def lowest(self, figures: ArrayLike) -> Floats:
        return -self.highest(-np.asarray(figures, dtype=float))

    def average(self, figures: Floats, weights: Floats) -> Floats:
        weights = np.where(np.isnan(figures), 0, weights)
        total = self.total(weights)
        return self.total(np.where(weights > 0, figures, 0) * weights) / np.where(total > 0, total, np.nan)

    def headcount(self, people: ArrayLike) -> Floats:
        """The headcount in each interval, or the hours in each day."""
        return self.total(people) * (self.timeline.length / 3600 if self.daily else 1)

    def when(self, point: int) -> str:
        return f"on {self._day(self._days[point])}" if self.daily else when(self.timeline, point)

    def crosses(self, name: str, failing: ArrayLike, heights: Floats) -> list[Series]:
        """Marks at `heights`, wherever an interval is failing."""
        marked = self.total(failing) > 0
        shown = np.where(marked, heights, np.nan)
        return [plotting.points(name, shown, plotting.MISS, "cross")] if marked.any() else []

    def chart(
        self,
        title: str,
        note: str,
        series: Sequence[Series],
        down: Spec,
        target: tuple[str, float] | None = None,
        height: int = 250,
    ) -> Chart:
        labels = self._labels()
        layout: Spec = {"xaxis": self._axis(labels), "yaxis": down, "hovermode": "x unified"}
        keys = plotting.legend_of(series)
        if target:
            layout["shapes"] = [plotting.rule("y", target[1])]
            keys.append(Key(target[0], plotting.INK, "dash"))
        figure = {"x": labels, "data": [one.trace for one in series], "layout": layout}
        return Chart(title, note, figure, keys, height)

    def heat_map(self, title: str, noun: str, figures: ArrayLike) -> list[Chart]:
        """Day by time of day; nothing where there is only one of either."""
        seconds = (self.timeline.local - self.timeline.local.astype("M8[D]")).astype("m8[s]").astype(int)
        hourly = len(np.unique(seconds)) > _MOST_TIMES
        times, time_of = np.unique(seconds // 3600 * 3600 if hourly else seconds, return_inverse=True)
        if min(len(self._days), len(times)) < 2:
            return []
        grid = np.full((len(self._days), len(times)), np.nan)
        np.fmax.at(grid, (self._day_of, time_of), np.asarray(figures, dtype=float))
        clocks = pd.to_datetime(times, unit="s")
        by_time = _categories([clock_words(clock) for clock in clocks], _clock_ticks(clocks))
        names = [self._day(day) for day in self._days]
        if len(names) <= _MOST_DAYS_DOWN:
            across, down, height = by_time, _categories(names, dict(enumerate(names))), 70 + 26 * len(names)
        else:
            every = max(len(by_time["tickvals"]) // 8, 1)
            down = by_time | {key: by_time[key][::every] for key in ("tickvals", "ticktext")}
            across, grid, height = _categories(names, self._day_ticks()), grid.T, 320
        note = f"{'The most in each hour' if hourly else 'Each cell is one interval'}. Darker is more."
        figure = _heat_figure(grid, across, down, noun)
        return [Chart(title, f"{noun} by day and time of day. {note}", figure, (), height)]

    def _day(self, start: pd.Timestamp) -> str:
        if self.timeline.kind == "time":
            return f"Day {(start.normalize() - self._days[0]).days + 1}"
        return day_words(start, self._years) if self.timeline.kind == "date" else start.day_name()[:3]

    def _labels(self) -> list[str]:
        if self.daily:
            return [self._day(day) for day in self._days]
        one_day = self.timeline.kind == "time" and len(self._days) == 1
        labels = pd.Series([f"{self._day(at)} " * (not one_day) + clock_words(at) for at in self._starts])
        # An hour comes twice when clocks go back, and plotly.js would draw equal labels in one place.
        repeats = labels.groupby(labels).cumcount()
        return [text + " again" * count for text, count in zip(labels, repeats, strict=True)]

    def _day_ticks(self) -> dict[int, str]:
        """Each day, the first of each week or the first of each month, by its place among the days."""
        days = self._days
        if self.timeline.kind != "date" or len(days) <= 7:
            return {place: " ".join(self._day(day).split()[:2]) for place, day in enumerate(days)}
        if len(days) <= 100:
            step = 1 if len(days) <= _MOST_DAYS_DOWN else 7
            return {at: f"{days[at].day} {days[at].month_name()[:3]}" for at in range(0, len(days), step)}
        firsts = np.flatnonzero(np.diff(days.year * 12 + days.month, prepend=0)).tolist()
        return {at: days[at].month_name()[:3] + f" {days[at].year}" * self._years for at in firsts}

    def _axis(self, labels: list[str]) -> Spec:
        if self.daily:
            return _categories(labels, self._day_ticks())
        if np.ptp(self.timeline.elapsed) < 86400:
            return _categories(labels, _clock_ticks(self._starts))
        firsts = np.unique(self._day_of, return_index=True)[1].tolist()
        ticks = {firsts[place]: text for place, text in self._day_ticks().items()}
        return _categories(labels, ticks) | {"showgrid": True}


def _clock_ticks(starts: pd.DatetimeIndex) -> dict[int, str]:
    hours = np.flatnonzero((starts.minute == 0) & (starts.second == 0)).tolist()
    return {at: clock_words(starts[at]) for at in (hours if len(hours) > 3 else range(len(starts)))}


def _categories(labels: list[str], ticks: dict[int, str]) -> Spec:
    return {
        "type": "category",
        "categoryarray": labels,
        "tickvals": list(ticks),
        "ticktext": list(ticks.values()),
        "range": [-0.5, len(labels) - 0.5],
        "tickangle": 0,
        "ticks": "outside",
        "showline": True,
        "showgrid": False,
    }


def _heat_figure(grid: Floats, across: Spec, down: Spec, noun: str) -> dict[str, Any]:
    gap = 1 if grid.shape[1] <= 48 else 0
    trace = {
        "type": "heatmap",
        "x": across["categoryarray"],
        "y": down["categoryarray"],
        "z": [plotting.values(row) for row in grid],
        "zmin": 0,
        "zmax": max(float(np.nanmax(grid)), 1),
        "colorscale": _BLUES,
        "xgap": gap,
        "ygap": gap,
        "hoverongaps": False,
        "hovertemplate": f"%{{y}} %{{x}}<br>{plotting.label(noun)}: %{{z:,.2~f}}<extra></extra>",
        "colorbar": {"thickness": 10, "outlinewidth": 0, "xpad": 4, "ypad": 0},
    }
    down = down | {"range": down["range"][::-1], "showline": False, "ticks": "", "ticklabelstandoff": 6}
    return {"data": [trace], "layout": {"xaxis": across | {"showline": False}, "yaxis": down}}
