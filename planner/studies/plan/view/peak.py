"""One interval: how long people wait, and what more or fewer servers would do."""

import math
from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np

from planner.core.problem import Problem
from planner.core.service import Service
from planner.core.units import count_of, format_duration, format_number, format_percent
from planner.document import Axis, Chart, Guide, Series
from planner.document.charts import Colour, measure_axis, share_span, target_guides
from planner.document.service_charts import class_colours
from planner.document.words import class_name
from planner.evaluators.steady import SteadyEvaluator
from planner.optimize.servers import fewest_servers
from queueing import AccuracyError
from queueing.arrays import Floats, Ints
from queueing.between import WaitsBetween
from queueing.waits import Waits

_CURVE_POINTS, _MOST_HEADCOUNTS = 61, 25


def peak_row(pool: Service, planned: bool) -> int:
    """Where a plan has most servers or, if the headcount was given, where there is most work."""
    return pool.peak if planned else int(pool.demand.load.argmax())


def peak_charts(pool: Service, row: int) -> list[Chart]:
    """The charts `waiting` and `headcount`."""
    if not (interval := _Interval(pool, row)).colours:
        return []
    charts: list[Chart] = []
    try:
        charts.append(interval.waiting())
        return charts + interval.against_headcount()
    except AccuracyError:
        lost = "Service at other headcounts could not be worked out accurately."
        return [replace(chart, note=f"{chart.note} {lost}") for chart in charts]


class _Interval:
    def __init__(self, pool: Service, row: int) -> None:
        unlimited = replace(
            pool.settings, min_servers=0, max_servers=None, max_occupancy=None, fractional=False
        )
        self._problem = Problem(pool.demand.take(np.array([row])), unlimited)
        self._evaluator = SteadyEvaluator(self._problem)
        self._servers, self._weights = float(pool.servers[row]), pool.weights[row]
        self._names = [class_name(name) for name in pool.demand.classes]
        self._present = np.flatnonzero(pool.demand.volume[row] > 0)
        self.colours = {
            at: colour for at, colour in class_colours(pool.demand).items() if at in self._present
        }
        self._targets = {at: pair for at, pair in enumerate(self._problem.targets) if pair[0] in self.colours}

    def _waits(self, classes: Ints | int, servers: Floats) -> Waits | WaitsBetween:
        rows = np.zeros(len(servers), dtype=np.int64)
        return self._evaluator.waits(rows, rows + classes, servers, np.tile(self._weights, (len(servers), 1)))

    def _answered(self, classes: Ints | int, seconds: Floats) -> Floats:
        """The share of a class that is answered within each of some times."""
        waits = self._waits(classes, np.full(len(seconds), self._servers))
        return 1 - waits.falling(np.arange(len(seconds)), seconds, self._problem.miss)[0]

    def waiting(self) -> Chart:
        levels = [(index, target) for index, target in self._targets.values() if target.percentile]
        means = self._waits(self._present, np.full(len(self._present), self._servers)).mean
        longest = self._longest_wait(means, max((target.within for _, target in levels), default=0))
        grid = np.round(longest * np.linspace(0, 1, _CURVE_POINTS) ** 2, 1)
        seconds = np.union1d(grid, [target.within for _, target in levels])
        series = [
            Series(self._names[index], self._answered(index, seconds), "line", colour, x=seconds)
            for index, colour in self.colours.items()
        ]
        note = "Share answered within each time."
        if len({one.values.round(4).tobytes() for one in series}) < len(series):
            note += " Classes that are served alike share a line."
        if len(series) < len(self._present):
            note += f" {len(series)} of the {len(self._present):,} classes are drawn."
        goals = [(target.within, target.limit) for _, target in levels]
        for (index, _), goal in zip(levels, goals, strict=True):
            colour: Colour = "muted" if goals.count(goal) > 1 else self.colours[index]
            series.append(Series("Target", [goal[1]], "diamond", colour, x=[goal[0]]))
        x = Axis("Waiting time", "seconds", (0, longest))
        y = Axis("Answered", "share", share_span(*(one.values for one in series)))
        return Chart("waiting", self._waiting_title(means), note, x, y, series, half=True)

    def _longest_wait(self, means: Floats, promised: float) -> float:
        """Far enough to show the slowest class's tail, without squeezing the targets against the axis."""
        tail = min(3 * means[np.isfinite(means)].max(initial=0), 5 * self._problem.demand.aht.max())
        return max(float(np.clip(tail, 1.5 * promised, 4 * promised) if promised else tail), 10.0)

    def _waiting_title(self, means: Floats) -> str:
        present, volume = self._present, self._problem.demand.volume[0]
        if not np.isfinite(means).all():
            return "The queue grows without limit, so some contacts are never answered"
        share = float(np.average(self._answered(present, np.zeros(len(present))), weights=volume[present]))
        who = (
            f"{self._names[present[means.argmax()]]} waits longest,"
            if np.ptp(means) > 1e-6
            else "the wait is"
        )
        return (
            f"{format_percent(share)} are answered at once; {who} {format_duration(means.max())} on average"
        )

    def against_headcount(self) -> list[Chart]:
        fewest = float(fewest_servers(self._evaluator, self._weights[None]).servers[0])
        reach = max(3, round(0.6 * math.sqrt(fewest)))
        low = max(math.floor(min(fewest, self._servers)) - reach, 1)
        high = math.ceil(max(fewest, self._servers)) + reach
        counts = np.union1d(np.round(np.linspace(low, high, _MOST_HEADCOUNTS)), [fewest])
        if not self._targets:
            curves = {index: self._waits(index, counts).mean for index in self.colours}
            return [
                self._chart(
                    "Each further server saves less waiting", counts, curves, Axis("Mean wait", "seconds"), []
                )
            ]
        goal = "keep to every floor" if self._problem.has_periods else "meet every target"
        title = f"It takes {count_of(fewest, 'server')} to {goal}"
        if math.ceil(self._servers) != fewest:
            title += f"; there {'is' if self._servers == 1 else 'are'} {format_number(self._servers)}"
        return [
            self._targets_chart("" if at else title, group, counts) for at, group in enumerate(self._groups())
        ]

    def _groups(self) -> list[list[int]]:
        """The targets of one chart are of one kind, and no two are of the same class."""
        groups: dict[tuple[str, int], list[int]] = defaultdict(list)
        seen: Counter[tuple[int, str]] = Counter()
        for column, (index, target) in self._targets.items():
            seen[index, target.kind] += 1
            groups[target.kind, seen[index, target.kind]].append(column)
        return list(groups.values())

    def _targets_chart(self, title: str, columns: list[int], counts: Floats) -> Chart:
        targets = [self._problem.floors[column] for column in columns]
        curves = {
            index: self._evaluator.achieved(self._waits(index, counts), np.full(len(counts), column))
            for column, index in zip(columns, self._problem.owner[columns].tolist(), strict=True)
        }
        first, limits = targets[0], np.array([target.limit for target in targets])
        y = measure_axis(first, limits, *(curves.values() if first.direction > 0 else [3.5 * limits]))
        guides = target_guides(targets, [self.colours[index] for index in curves])
        if any(self._targets[column][1].period for column in columns):
            guides = [replace(guide, name="Least for one interval") for guide in guides]
        return self._chart(title or f"{first.label} improves with each server", counts, curves, y, guides)

    def _chart(
        self, title: str, counts: Floats, curves: dict[int, Floats], y: Axis, guides: list[Guide]
    ) -> Chart:
        series = [
            Series(self._names[at], curve, "dots", self.colours[at], x=counts) for at, curve in curves.items()
        ]
        ticks = np.arange(counts[0], counts[-1] + 1, math.ceil((counts[-1] - counts[0]) / 6)).tolist()
        x = Axis("Servers", "count", (min(counts[0], self._servers) - 0.4, counts[-1] + 0.4), ticks=ticks)
        guides = [*guides, Guide("On duty", self._servers, "x", "pale", wide=True)]
        note = f"{y.title} at each headcount, with the forecast volume."
        return Chart("headcount", title, note, x, y, series, guides, half=True)
