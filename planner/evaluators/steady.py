"""Each interval alone, in its steady state, as Erlang C takes it."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from planner.core.problem import Problem
from planner.core.promises import Promises
from planner.core.service import ROUNDING, Service
from planner.core.timeline import Period
from planner.evaluators.evaluator import Evaluator
from planner.evaluators.forecast_error import at_planning_volume, breaking_factor, chance_of_holding
from queueing import accuracy
from queueing.arrays import Bools, Floats, Ints
from queueing.between import WaitsBetween
from queueing.waits import Miss, Waits


class SteadyEvaluator(Evaluator):
    """Searches ask in parallel arrays: an interval (`rows`), a target's column, servers and weights."""

    independent = True

    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    def take(self, rows: Ints | Bools | slice) -> "SteadyEvaluator":
        return SteadyEvaluator(self.problem.take(rows))

    @property
    def guided(self) -> bool:
        """Whether `rough` figures differ from exact ones."""
        return self.problem.settings.patience is None and self.problem.rule.guide() is not self.problem.rule

    def waits(
        self, rows: Ints, classes: Ints, servers: Floats, weights: Floats, rough: bool = False
    ) -> Waits | WaitsBetween:
        system = self.problem.system(rows, servers, weights)
        kind = Waits if np.array_equal(system.servers, np.round(system.servers)) else WaitsBetween
        return kind(system, classes, rough)

    def achieved(self, waits: Waits | WaitsBetween, targets: Ints) -> Floats:
        """The figure that each target is about."""
        figures = np.empty(len(targets))
        for kind, places in self.problem.by_kind(targets):
            measures = _Measures(waits, places, self.problem.miss)
            figures[places] = kind.measure(measures, self.problem.within[targets[places]])
        return figures

    def counted(self, waits: Waits | WaitsBetween, rows: Ints, targets: Ints, achieved: Floats) -> Floats:
        """The contacts that each figure is a mean over: those offered, less any short abandons left out."""
        problem = self.problem
        offered = problem.demand.volume[rows, problem.owner[targets]]
        timed = np.flatnonzero((problem.within[targets] > 0) & (achieved > 0))
        if problem.settings.exclude_short_abandons and len(timed):
            answered = 1 - waits.falling(timed, problem.within[targets[timed]], "unanswered")[0]
            offered[timed] *= np.minimum(answered / achieved[timed], 1)
        return offered

    def margins(
        self, rows: Ints, targets: Ints, servers: Floats, weights: Floats, rough: bool = False
    ) -> Floats:
        waits = self.waits(rows, self.problem.owner[targets], servers, weights, rough)
        return self.problem.margins(self.achieved(waits, targets), targets)

    def tabulated(
        self, rows: Ints, targets: Ints, servers: Floats, weights: Floats, rough: bool = False
    ) -> tuple[Floats, Floats]:
        """Figures and the contacts that they count, a row an interval. None count where not asked for."""
        problem = self.problem
        achieved = np.tile([target.ideal for _, target in problem.targets], (len(problem), 1))
        counted, waits = (
            np.zeros(achieved.shape),
            self.waits(rows, problem.owner[targets], servers, weights, rough),
        )
        achieved[rows, targets] = self.achieved(waits, targets)
        counted[rows, targets] = self.counted(waits, rows, targets, achieved[rows, targets])
        return achieved, counted

    def all_margins(self, servers: Floats, weights: Floats) -> Floats:
        """Every interval's margin on every target; infinite where the target does not apply."""
        rows, targets = np.nonzero(self.problem.applies)
        table = np.full(self.problem.applies.shape, np.inf)
        table[rows, targets] = self.margins(rows, targets, servers[rows], weights[rows])
        return table

    def occupancy(self, servers: Floats) -> Floats:
        load = self.problem.load
        if self.problem.settings.patience is None:
            return np.where(servers > 0, np.minimum(load / np.maximum(servers, 1e-300), 1), load > 0)
        capacity = self.problem.capacity(servers)
        fewer, more = np.floor(capacity), np.ceil(capacity)
        low, high = (replace(self.problem.traffic, servers=count).occupancy for count in (fewer, more))
        return low + (capacity - fewer) * (high - low)

    def overloaded(self, servers: Floats) -> Bools:
        """Where the queue grows without limit, or with patience, where nobody at all is answered."""
        load = self.problem.load
        return (load > 0) & (servers <= (load if self.problem.settings.patience is None else 0))

    def headroom(self, servers: Floats, weights: Floats) -> Floats:
        """The largest multiple of each interval's volume that meets its targets and its occupancy cap.

        For a target over a period, the volume of the whole period is multiplied alike.
        """

        def margin(factor: Floats, rows: Ints) -> Floats:
            scaled = SteadyEvaluator(self.problem.take(rows).scaled(factor))
            return scaled._worst_margin(servers[rows], weights[rows])

        factor = breaking_factor(margin, self.problem.load, servers)
        for period in {target.period for _, target in self.problem.targets if target.period}:
            factor = np.minimum(factor, self._period_headroom(period, servers, weights))
        return factor

    def service(
        self, servers: Floats, weights: Floats, binding: NDArray[np.object_] | None = None
    ) -> Service:
        """A search that already knows what one server fewer would fail gives it as `binding`."""
        problem, settings = self.problem, self.problem.settings
        stressed = SteadyEvaluator(at_planning_volume(problem))
        capacity = problem.capacity(servers)
        service = Service.judged(
            problem,
            servers,
            weights,
            **self._figures(servers, weights),
            occupancy=self.occupancy(servers),
            overloaded=self.overloaded(servers),
            binding=stressed._binding(servers, weights) if binding is None else binding,
            exact=problem.traffic.exact & (capacity == np.round(capacity)),
        )
        if stressed.problem is not problem:
            slack = ROUNDING * (servers != np.round(servers))[:, None]
            kept = (stressed.all_margins(servers, weights) >= -slack).all(axis=1)
            if problem.has_periods:
                kept &= (stressed._period_margins(servers, weights) >= -ROUNDING).all(axis=1)
            within_limits = ~stressed.overloaded(servers) & ~stressed._over_occupied(servers)
            service = replace(service, met=service.kept.all(axis=1) & kept & within_limits)
        if settings.volume_cv is not None:
            chance = chance_of_holding(self.headroom(servers, weights), settings.volume_cv)
            service = replace(service, chance=chance)
        return service if problem.traffic.exact.all() else replace(service, untested=_untested(service))

    def _figures(self, servers: Floats, weights: Floats) -> dict[str, Floats]:
        problem, targets = self.problem, [target for _, target in self.problem.targets]
        mean_wait, abandoned = np.zeros(weights.shape), np.zeros(weights.shape)
        achieved = np.tile([target.ideal for target in targets], (len(problem), 1))
        percentile = np.tile([0.0 if target.percentile else np.nan for target in targets], (len(problem), 1))
        counted = problem.demand.volume[:, problem.owner]
        for index in range(weights.shape[1]):
            rows = np.flatnonzero(problem.demand.volume[:, index] > 0)
            waits = self.waits(rows, np.full(len(rows), index), servers[rows], weights[rows])
            mean_wait[rows, index], abandoned[rows, index] = waits.mean, waits.abandonment
            for column in problem.columns_of(index):
                columns = np.full(len(rows), column)
                achieved[rows, column] = self.achieved(waits, columns)
                if targets[column].period:
                    counted[rows, column] = self.counted(waits, rows, columns, achieved[rows, column])
                if share := targets[column].percentile:
                    percentile[rows, column] = waits.time_until(np.full(len(rows), 1 - share), problem.miss)
        return {
            "achieved": achieved,
            "counted": counted,
            "percentile": percentile,
            "mean_wait": mean_wait,
            "abandoned": abandoned,
        }

    def _tabulated(self, servers: Floats, weights: Floats) -> tuple[Floats, Floats]:
        rows, targets = np.nonzero(self.problem.applies)
        return self.tabulated(rows, targets, servers[rows], weights[rows])

    def _period_margins(self, servers: Floats, weights: Floats) -> Floats:
        return Promises(self.problem).margins(*self._tabulated(servers, weights))

    def _period_headroom(self, period: Period, servers: Floats, weights: Floats) -> Floats:
        problem, periods = self.problem, self.problem.demand.timeline.periods(period)
        columns = [target.period == period for _, target in problem.targets]

        def margin(factor: Floats, some: Ints) -> Floats:
            rows, factors = np.flatnonzero(np.isin(periods.index, some)), np.zeros(len(periods))
            factors[some] = factor
            scaled = SteadyEvaluator(problem.take(rows).scaled(factors[periods.index[rows]]))
            margins = np.ones(len(periods))
            found = scaled._period_margins(servers[rows], weights[rows])[:, columns]
            margins[periods.index[rows]] = found.min(axis=1, initial=1.0)
            return margins[some]

        return breaking_factor(margin, periods.sum(problem.load), periods.sum(servers))[periods.index]

    def _over_occupied(self, servers: Floats) -> Bools:
        cap = self.problem.settings.max_occupancy
        return np.zeros(len(servers), dtype=bool) if cap is None else self.occupancy(servers) > cap + ROUNDING

    def _worst_margin(self, servers: Floats, weights: Floats) -> Floats:
        margin = self.all_margins(servers, weights).min(axis=1, initial=1.0)
        if (cap := self.problem.settings.max_occupancy) is not None:
            margin = np.minimum(margin, cap - self.occupancy(servers))
        return np.where(self.overloaded(servers), np.minimum(margin, -0.5), margin)

    def _binding(self, servers: Floats, weights: Floats) -> NDArray[np.object_]:
        """The class or limit that one server fewer would fail worst; None where one can be spared."""
        problem, fewer = self.problem, np.maximum(servers - 1, 0)
        binding = np.full(len(problem), None, dtype=object)
        binding[self.overloaded(fewer)] = "stability"
        binding[self._over_occupied(fewer)] = "max-occupancy"
        if problem.targets:
            margins = (
                self._margins_alone(servers, fewer, weights)
                if problem.has_periods
                else self.all_margins(fewer, weights)
            )
            failing = margins.min(axis=1) < 0
            classes = np.array(problem.demand.classes, dtype=object)
            binding[failing] = classes[problem.owner[margins.argmin(axis=1)]][failing]
        return binding

    def _margins_alone(self, servers: Floats, fewer: Floats, weights: Floats) -> Floats:
        """Each interval's margins, its periods' included, if it alone had `fewer` servers."""
        promises, lower = Promises(self.problem), self._tabulated(fewer, weights)
        surplus, margins = (
            promises.surplus(*self._tabulated(servers, weights)),
            self.problem.margins(lower[0]),
        )
        left = promises.sum(surplus)[promises.number] - surplus + promises.surplus(*lower)
        margins[:, promises.columns] = np.minimum(margins[:, promises.columns], left)
        return np.where(self.problem.applies, margins, np.inf)


@dataclass(frozen=True, eq=False)
class _Measures:
    """What targets may ask about some rows of a batch of waits."""

    waits: Waits | WaitsBetween
    rows: Ints
    miss: Miss

    def service_level(self, within: Floats) -> Floats:
        level, timed = 1 - self.waits.wait_probability[self.rows], within > 0
        level[timed] = 1 - self.waits.falling(self.rows[timed], within[timed], self.miss)[0]
        return level

    def mean_wait(self) -> Floats:
        return self.waits.mean[self.rows]

    def abandonment(self) -> Floats:
        return self.waits.abandonment[self.rows]


def _untested(service: Service) -> Bools:
    problem = service.problem
    levels = service.achieved[:, [target.percentile is not None for _, target in problem.targets]]
    low = (levels < accuracy.LOWEST_TESTED_LEVEL).any(axis=1) & (service.servers > 0)
    system = problem.system(np.arange(len(problem)), service.servers, service.weights)
    return ~problem.traffic.exact & (low | accuracy.outside_tested_range(system))
