"""One pool's busiest interval: how long people wait, and what more or fewer servers would do."""

import math
from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np

from planner.core.problem import Problem
from planner.core.service import Service
from planner.core.targets import Target
from planner.core.units import count_of, format_duration, format_number, format_percent
from planner.evaluators.steady import SteadyEvaluator
from planner.optimize.servers import fewest_servers
from planner.report import plotting
from planner.report.page import Chart, Key
from planner.report.plotting import COUNT, SECONDS, SHARE, SYMBOLS, Series, Spec
from planner.report.time_charts import MEASURES, class_colours, goal_of
from planner.report.words import class_name
from queueing import AccuracyError
from queueing.arrays import Floats, Ints
from queueing.between import WaitsBetween
from queueing.waits import Waits

_CURVE_POINTS, _MOST_HEADCOUNTS = 61, 25
_GAINS = {
    "service-level": "answer more in time",
    "mean-wait": "shorten the wait",
    "abandon": "lose fewer contacts",
}
_ON_DUTY = Key("On duty", plotting.PALE, "fill")
# A target's column in the model, the index of its class, and the target.
Promise = tuple[int, int, Target]


def peak_row(pool: Service, planned: bool) -> int:
    """Where a plan has most servers or, if the headcount was given, where there is most work."""
    load = pool.demand.load
    return int(np.lexsort((-load, -pool.servers))[0] if planned else load.argmax())


class Peak:
    def __init__(self, pool: Service, row: int) -> None:
        unlimited = replace(
            pool.settings, min_servers=0, max_servers=None, max_occupancy=None, fractional=False
        )
        self._model = Problem(pool.demand.take(np.array([row])), unlimited)
        self._servers, self._weights = float(pool.servers[row]), pool.weights[row]
        self._mean_wait = pool.mean_wait[row]
        self._names = [class_name(pool.demand, index) for index in range(len(pool.demand.classes))]
        self._present = np.flatnonzero(pool.demand.volume[row] > 0)
        colours = class_colours(pool.demand).items()
        self._colours = {index: colour for index, colour in colours if pool.demand.volume[row, index] > 0}
        self._targets = [
            (column, index, target)
            for column, (index, target) in enumerate(self._model.targets)
            if index in self._colours
        ]

    def charts(self) -> list[Chart]:
        if not self._colours:
            return []
        waiting = self._waiting()
        try:
            return [waiting, *self._against_headcount()]
        except AccuracyError:
            note = f"{waiting.note} Service at other headcounts could not be worked out accurately."
            return [replace(waiting, note=note)]

    def _waits(self, classes: Ints | int, servers: Floats) -> Waits | WaitsBetween:
        rows = np.zeros(len(servers), dtype=np.int64)
        return SteadyEvaluator(self._model).waits(
            rows, rows + classes, servers, np.tile(self._weights, (len(servers), 1))
        )

    def _answered(self, classes: Ints | int, seconds: Floats) -> Floats:
        """The share of a class that is answered within each of some times."""
        waits = self._waits(classes, np.full(len(seconds), self._servers))
        return 1 - waits.falling(np.arange(len(seconds)), seconds, self._model.miss)[0]

    def _waiting(self) -> Chart:
        levels = [(index, target) for _, index, target in self._targets if target.kind == "service-level"]
        longest = self._longest_wait(max((target.within for _, target in levels), default=0))
        scale, unit = plotting.time_unit(longest)
        grid = np.round(longest * np.linspace(0, 1, _CURVE_POINTS) ** 2, 1)
        seconds = np.union1d(grid, [target.within for _, target in levels])
        curves = {index: self._answered(index, seconds) for index in self._colours}
        series = [
            plotting.line(self._names[index], curves[index], colour, seconds / scale)
            for index, colour in self._colours.items()
        ]
        goals = [(target.within / scale, target.limit) for _, target in levels]
        for (index, _), goal in zip(levels, goals, strict=True):
            colour = plotting.GREY if goals.count(goal) > 1 else self._colours[index]
            mark = plotting.points("", [goal[1]], colour, "diamond", [goal[0]])
            series.append(Series(mark.key, mark.trace | {"hoverinfo": "skip"}))
        span = plotting.share_span(*curves.values(), [share for _, share in goals])
        across = plotting.axis("Waiting time", unit, (0, longest / scale))
        axes = across, plotting.axis("Answered", SHARE, span)
        keys = [Key("Target", plotting.GREY, "diamond")] * bool(levels)
        return plotting.xy_chart(self._waiting_title(), self._waiting_note(curves), series, axes, keys=keys)

    def _longest_wait(self, promised: float) -> float:
        """Far enough to show the slowest class's tail, without squeezing the targets against the axis."""
        waits = self._mean_wait[list(self._colours)]
        tail = min(3 * waits[np.isfinite(waits)].max(initial=0), 5 * self._model.demand.aht.max())
        return max(float(np.clip(tail, 1.5 * promised, 4 * promised) if promised else tail), 10.0)

    def _waiting_title(self) -> str:
        present, volume = self._present, self._model.demand.volume[0]
        waits = self._mean_wait[present]
        if not np.isfinite(waits).all():
            return "The queue grows without limit, so some contacts are never answered"
        share = float(np.average(self._answered(present, np.zeros(len(present))), weights=volume[present]))
        who = (
            f"{self._names[present[waits.argmax()]]} waits longest,"
            if np.ptp(waits) > 1e-6
            else "the wait is"
        )
        return (
            f"{format_percent(share)} are answered at once; {who} {format_duration(waits.max())} on average"
        )

    def _waiting_note(self, curves: dict[int, Floats]) -> str:
        note = "Share answered within each time."
        if len({curve.round(4).tobytes() for curve in curves.values()}) < len(curves):
            note += " Classes that are served alike share a line."
        if len(curves) < len(self._present):
            note += f" {len(curves)} of the {len(self._present):,} classes are drawn."
        return note

    def _against_headcount(self) -> list[Chart]:
        fewest = float(fewest_servers(SteadyEvaluator(self._model), self._weights[None]).servers[0])
        reach = max(3, round(0.6 * math.sqrt(fewest)))
        low = max(math.floor(min(fewest, self._servers)) - reach, 1)
        high = math.ceil(max(fewest, self._servers)) + reach
        counts = np.union1d(np.round(np.linspace(low, high, _MOST_HEADCOUNTS)), [fewest])
        if not self._targets:
            return [self._mean_waits(counts)]
        title = f"It takes {count_of(fewest, 'server')} to meet every target"
        if math.ceil(self._servers) != fewest:
            title += f"; there {'is' if self._servers == 1 else 'are'} {format_number(self._servers)}"
        first, *others = self._groups()
        return [
            self._targets_chart(title, first, counts),
            *(
                self._targets_chart(f"More servers {_GAINS[group[0][2].kind]}", group, counts)
                for group in others
            ),
        ]

    def _groups(self) -> list[list[Promise]]:
        """The targets of one chart are of one kind, and no two are of the same class."""
        groups: dict[tuple[str, int], list[Promise]] = defaultdict(list)
        seen: Counter[tuple[int, str]] = Counter()
        for column, index, target in self._targets:
            seen[index, target.kind] += 1
            groups[target.kind, seen[index, target.kind]].append((column, index, target))
        return list(groups.values())

    def _targets_chart(self, title: str, group: list[Promise], counts: Floats) -> Chart:
        kind, goals = group[0][2].kind, [goal_of(target) for _, _, target in group]
        curves = [
            SteadyEvaluator(self._model).achieved(self._waits(index, counts), np.full(len(counts), column))
            for column, index, _ in group
        ]
        series = [
            plotting.line(self._names[index], curve, self._colours[index], counts, symbol=symbol)
            for (_, index, _), curve, symbol in zip(group, curves, SYMBOLS, strict=False)
        ]
        span = plotting.share_span(*curves, goals) if kind == "service-level" else (0, 4 * max(goals))
        if kind != "service-level":
            series = [Series(one.key, one.trace | {"cliponaxis": True}) for one in series]
        promises = {target.describe() for _, _, target in group}
        keys = [Key(f"Target: {min(promises)}" if len(promises) == 1 else "Target", plotting.GREY, "dash")]
        rules = plotting.target_rules(goals, [self._colours[index] for _, index, _ in group])
        note = f"{MEASURES[kind][0]} at each headcount, with the forecast volume."
        return self._headcount_chart(title, note, series, plotting.axis(*MEASURES[kind], span), rules, keys)

    def _mean_waits(self, counts: Floats) -> Chart:
        series = [
            plotting.line(self._names[index], self._waits(index, counts).mean, colour, counts, symbol=symbol)
            for symbol, (index, colour) in zip(SYMBOLS, self._colours.items(), strict=False)
        ]
        note, down = "Mean wait at each headcount.", plotting.axis("Mean wait", SECONDS)
        return self._headcount_chart("Each further server saves less waiting", note, series, down, [], [])

    def _headcount_chart(
        self, title: str, note: str, series: list[Series], down: Spec, rules: list[Spec], keys: list[Key]
    ) -> Chart:
        counts = series[0].trace["x"]
        across = plotting.axis("Servers", COUNT, (min(counts[0], self._servers) - 0.4, counts[-1] + 0.4))
        across["dtick"] = math.ceil((counts[-1] - counts[0]) / 6)
        look = {"line": {"color": plotting.PALE, "width": 8}, "layer": "below"}
        rules = [*rules, plotting.rule("x", self._servers) | look]
        return plotting.xy_chart(title, note, series, (across, down), rules, [*keys, _ON_DUTY])
