"""The intervals in order, each with the queue that the one before it leaves."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaincinv, ndtr

from planner.core.messages import Message, option
from planner.core.problem import Problem
from planner.core.service import Service
from planner.core.units import count_of
from planner.evaluators.evaluator import Evaluator
from planner.evaluators.forecast_error import at_planning_volume
from planner.evaluators.steady import SteadyEvaluator
from queueing import AccuracyError
from queueing.arrays import Bools, Floats, Ints
from queueing.waits import Miss

if TYPE_CHECKING:
    from queueing.carry_over.horizon import Course

# A handle time or a promised wait is long beside an interval beyond this share of it.
LONG = 1 / 3
# Rough shares are good enough for a percentile unless fewer than this lie beyond it.
_FAR_TAIL = 0.04
# The sizes of forecast error that are played, in standard deviations of a normal law with the same chances.
_ERRORS = np.arange(-3, 3.1, 0.25)


class CarriedEvaluator(Evaluator):
    """Searches `play` many headcounts, each `like` the last, and judge them by `margins`."""

    independent = False

    def __init__(self, problem: Problem) -> None:
        self.problem, self._steady = problem, SteadyEvaluator(problem)

    @property
    def guided(self) -> bool:
        """Whether `rough` figures come from a discipline's guide, which may be two points out."""
        return self._steady.guided

    def service(
        self, servers: Floats, weights: Floats, brief: bool = False, course: "Course | None" = None
    ) -> Service:
        """If `brief`, without the costly `percentile`, `binding` and `chance`.

        A search that has already played this headcount, with its mean waits, gives that `course`.
        """
        problem = self.problem
        try:
            course = course or self.play(servers, weights, means=True)
        except AccuracyError:
            # A backlog of days puts mean waits out of reach, but not the share that is answered in time.
            course = self.play(servers, weights)
        service = replace(self.judged(course), untested=course.untested)
        if (stressed := CarriedEvaluator(at_planning_volume(problem))).problem is not problem:
            at_risk = stressed.play(servers, weights)
            service = replace(service, met=service.kept.all(axis=1) & stressed.judged(at_risk).met)
        if brief:
            return service
        if problem.settings.volume_cv is not None:
            service = replace(service, chance=self._chance(servers, weights, problem.settings.volume_cv))
        binding = stressed._binding(course if stressed.problem is problem else at_risk)
        return replace(service, percentile=self._percentiles(course), binding=binding)

    def still_waiting(self, servers: Floats, weights: Floats, times: Floats) -> Floats:
        """In each interval, the share of each class that is still in the queue after its `times`."""
        return self._play(servers, weights, np.arange(weights.shape[1]), times, "waiting").missing

    def play(self, servers: Floats, weights: Floats, rough: bool = False, means: bool = False) -> "Course":
        """With the figures that the targets need and, if `means`, every mean wait."""
        problem = self.problem
        means = means or not all(target.percentile for _, target in problem.targets)
        return self._play(servers, weights, problem.owner, problem.within, problem.miss, means, rough)

    def replay(self, servers: Floats, like: "Course") -> "Course":
        return like.horizon.play(self.problem.capacity(servers), like.questions, like)

    def probe(self, course: "Course", rows: Ints, servers: Floats) -> "Course":
        """The figures in each of `rows`, if it alone changed to its `servers`."""
        return course.horizon.probe(course, rows, self.problem.capacity(servers))

    def judged(self, course: "Course") -> Service:
        problem, each = self.problem, self.problem.settings.concurrency
        present = problem.demand.volume > 0
        achieved = np.empty(problem.applies.shape)
        for kind, columns in problem.by_kind(np.arange(len(problem.targets))):
            figures = kind.measure(
                _Measures(course, columns, problem.owner[columns]), problem.within[columns]
            )
            achieved[:, columns] = np.where(problem.applies[:, columns], figures, kind.ideal)
        known = 1 if course.questions.means else np.nan
        mean_wait, servers = np.where(present, course.mean_wait * known, 0), course.servers / each
        # A backlog is no fault in itself, so an interval is called overloaded only if it misses a target too.
        misses = (problem.margins(achieved) < 0).any(axis=1) | (not problem.targets)
        return Service.judged(
            problem,
            servers,
            course.horizon.traffic.weights,
            achieved=achieved,
            counted=problem.demand.volume[:, problem.owner] * course.counted,
            mean_wait=mean_wait,
            abandoned=np.where(
                present & (problem.settings.patience is not None), course.abandonment * known, 0
            ),
            occupancy=course.occupancy,
            overtime=course.overtime / each,
            overloaded=(self._steady.overloaded(servers) & misses) | np.isinf(mean_wait).any(axis=1),
            exact=np.full(len(problem), not course.horizon.matched.any()),
        )

    def margins(self, service: Service) -> Floats:
        """A column a target, infinite where it does not apply, and a last one for the cap on occupancy."""
        problem, cap = self.problem, self.problem.settings.max_occupancy
        table = np.where(problem.applies, problem.margins(service.achieved), np.inf)
        return np.column_stack([table, (np.inf if cap is None else cap) - service.occupancy])

    def _play(
        self,
        servers: Floats,
        weights: Floats,
        classes: Ints,
        times: Floats,
        miss: Miss,
        means: bool = False,
        rough: bool = False,
    ) -> "Course":
        from queueing.carry_over.horizon import Horizon, Questions

        problem, timeline = self.problem, self.problem.demand.timeline
        # Starts are rounded to seconds, so intervals of a fractional length only seem to overlap or part.
        steps = np.diff(timeline.elapsed)
        starts = np.cumsum(np.append(0, np.where(steps < timeline.length + 1, timeline.length, steps)))
        horizon = Horizon(problem.system(np.arange(len(problem)), servers, weights), timeline.length, starts)
        return horizon.play(horizon.traffic.servers, Questions(classes, times, miss, means, rough))

    def _percentiles(self, course: "Course") -> Floats:
        """NaN where the waits are too many intervals long to follow again and again."""
        from queueing.carry_over.thresholds import time_until

        problem = self.problem
        if not course.questions.means:
            return np.full(problem.applies.shape, np.nan)
        shares = np.array([target.percentile or np.nan for _, target in problem.targets])
        goals = np.where(problem.applies & (shares > 0), 1 - shares, 1.0)
        rough = bool(goals.min(initial=1) >= _FAR_TAIL)
        with suppress(AccuracyError):
            times = time_until(course, problem.owner, goals, problem.miss, rough)
            return np.where(shares > 0, times, np.nan)
        long = course.mean_wait[:, problem.owner] > problem.demand.timeline.length
        times = time_until(course, problem.owner, np.where(long, 1, goals), problem.miss, rough)
        return np.where((shares > 0) & ~long, times, np.nan)

    def _binding(self, course: "Course") -> NDArray[np.object_]:
        """The class or limit that one server fewer would fail worst, among the interval's own arrivals."""
        problem = self.problem
        fewer = np.maximum(course.servers / problem.settings.concurrency - 1, 0)
        means = not all(target.percentile for _, target in problem.targets)
        asked = replace(course.questions, rough=not self.guided, means=means)
        probed = course.horizon.probe(course, np.arange(len(problem)), problem.capacity(fewer), asked)
        margins = self.margins(self.judged(probed))
        names = np.array([*(problem.demand.classes[k] for k in problem.owner), "max-occupancy"], dtype=object)
        binding: NDArray[np.object_] = names[margins.argmin(axis=1)]
        binding[margins.min(axis=1) >= 0] = None
        return binding

    def _chance(self, servers: Floats, weights: Floats, volume_cv: float) -> Floats:
        """That each interval holds, if one gamma factor multiplies its volume and that of those around it."""
        chance, before = np.zeros(len(servers)), np.full(len(servers), -np.inf)
        for error in _ERRORS.tolist():
            factor = float(gammaincinv(volume_cv**-2, ndtr(error))) * volume_cv**2
            scaled = CarriedEvaluator(self.problem.scaled(factor))
            margin = scaled.margins(scaled.judged(scaled.play(servers, weights, not self.guided))).min(
                axis=1, initial=1
            )
            breaks = (before >= 0) & (margin < 0)
            beyond = margin[breaks] / (margin[breaks] - before[breaks])
            chance[breaks] = ndtr(error - beyond * (_ERRORS[1] - _ERRORS[0]))
            chance[margin >= 0], before = ndtr(error), margin
            if (margin[self.problem.load > 0] < 0).all():
                break
        return np.where(self.problem.load > 0, chance, 1.0)


@dataclass(frozen=True, eq=False)
class _Measures:
    """What targets may ask about some columns of a course, which was played with their thresholds."""

    course: "Course"
    columns: Ints
    classes: Ints

    def service_level(self, within: Floats) -> Floats:
        return 1 - self.course.missing[:, self.columns]

    def mean_wait(self) -> Floats:
        return self.course.mean_wait[:, self.classes]

    def abandonment(self) -> Floats:
        return self.course.abandonment[:, self.classes]


def carry_over_advice(services: Sequence[Service]) -> Message | None:
    """Why steady figures may mislead in these pools, if a glance at them shows a reason."""
    steady = [pool for pool in services if not pool.settings.carry_over and len(pool.demand) > 1]
    reasons = []
    if any(_long_handle_times(pool.problem) for pool in steady):
        reasons.append("handle times are long beside an interval")
    if any(_long_waits(pool.problem).any() for pool in steady):
        reasons.append("a promised wait is long beside an interval")
    if overloaded := sum(int(pool.overloaded.sum()) for pool in steady):
        reasons.append(f"a backlog builds up in {count_of(overloaded, 'overloaded interval')}")
    if not reasons:
        return None
    return Message(
        f"These figures take each interval alone, with no {option('carry_over', for_all=True)}. "
        f"That misleads here, as {' and '.join(reasons)}.",
        f"Add {option('carry_over')} to follow the queue from each interval into the next.",
    )


def _long_handle_times(problem: Problem) -> bool:
    """The mean handle time, which is load × length ÷ volume, is over LONG × length."""
    return bool(problem.demand.load.sum() > LONG * problem.demand.volume.sum())


def _long_waits(problem: Problem) -> Bools:
    waits = np.array([target.typical_wait(0.0) for _, target in problem.targets])
    return problem.applies & (waits > LONG * problem.demand.timeline.length)
