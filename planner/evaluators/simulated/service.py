"""The service that a simulation found. A contact counts in the interval in which it arrived."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from planner.core.service import PeriodVerdict, Service
from planner.core.timeline import Period
from planner.evaluators.simulated.estimates import Estimate
from planner.evaluators.simulated.run import Counts, Run
from planner.evaluators.steady import SteadyEvaluator
from queueing.arrays import Bools, Floats


@dataclass(frozen=True, eq=False)
class Estimates:
    """A row for each interval, or for each period of one kind.

    Attributes:
        mean_wait, abandoned: A column a class. The rest have one a target.
        p_value: The chance of results this bad if the target were only just met. NaN where it is not tested.
        missed: Whether it falls short by more than chance allows.
        chance: For periods, the share of replications that met the target. NaN in a steady run.
    """

    achieved: Estimate
    mean_wait: Estimate
    abandoned: Estimate
    p_value: Floats
    missed: Bools
    chance: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class SimulatedService(Service):
    """A target counts as kept unless it is missed by more than chance allows. NaN is a figure not seen.

    Attributes:
        estimates: For intervals (None), the whole horizon (`all`) and each kind of period that has a target.
        unserved: The contacts that no server ever takes, in an average replication.
        skipped: The intervals of a steady run that have no steady state.
        promised: What the formulas say of the same headcount, if any apply.
    """

    estimates: Mapping[Period | None, Estimates]
    unserved: Floats
    skipped: Bools
    promised: Service | None = None

    @property
    def holds(self) -> bool:
        """Whether every interval and period is met, and every target over the horizon as a whole."""
        return super().holds and not self.estimates["all"].missed.any()

    @cached_property
    def period_verdicts(self) -> tuple[PeriodVerdict, ...]:
        periods = {kind: self.demand.timeline.periods(kind) for kind in self.estimates if kind}
        return tuple(
            replace(
                own, met=not self.estimates[kind].missed[periods[kind].labels.index(own.label), own.column]
            )
            for own in super().period_verdicts
            if (kind := own.target.period)
        )

    def p_values(self, period: Period | None) -> Floats:
        """For each interval and target, the interval's own p-value or that of its period."""
        return self.estimates[period].p_value[self.demand.timeline.periods(period).index if period else ...]

    def promise(self, figure: str, period: Period | None = None) -> Floats:
        """The formulas' `achieved`, `mean_wait` or `abandoned` in each interval, or in each `period` over the
        intervals that were simulated. NaN with no formula or no volume."""
        volume = self.demand.volume[:, self.problem.owner if figure == "achieved" else slice(None)]
        values = np.where(volume > 0, getattr(self.promised, figure, np.nan), np.nan)
        if period is None:
            return values
        if figure == "achieved" and self.promised is not None:
            volume = self.promised.counted
        periods, volume = self.demand.timeline.periods(period), volume * ~self.skipped[:, None]
        total = periods.sum(volume)
        return periods.sum(np.where(volume > 0, values, 0) * volume) / np.where(total > 0, total, np.nan)


def tested(run: Run, period: Period | None) -> Bools:
    """Which targets are judged in each interval or period. All are judged over the whole horizon."""
    if period is None:
        return run.problem.applies
    over = np.array([period in ("all", target.period) for _, target in run.problem.targets], dtype=bool)
    return (run.periods[period].sum(run.problem.applies) > 0) & over


def judged(run: Run, counts: Counts, level: float) -> SimulatedService:
    """A shortfall is a miss if its p-value is below `level`."""
    problem, skipped, unserved = run.problem, run.skipped, counts.unserved / counts.replications
    estimates = {period: _estimates(run, counts, period, level) for period in counts.ratios}
    intervals, on_duty = estimates[None], run.servers * problem.demand.timeline.length * counts.replications
    figures: dict[str, Estimate] = {n: getattr(intervals, n) for n in ("achieved", "mean_wait", "abandoned")}
    return SimulatedService.judged(
        problem,
        run.servers,
        run.weights,
        **{name: estimate.value for name, estimate in figures.items()},
        bounds={name: (estimate.low, estimate.high) for name, estimate in figures.items()},
        occupancy=np.where(skipped, 1, counts.busy / np.where(on_duty > 0, on_duty, np.inf)),
        overtime=counts.overtime / counts.replications,
        counted=counts.counted / counts.replications,
        kept=~intervals.missed,
        met=~intervals.missed.any(axis=1) & ~skipped & (unserved == 0),
        overloaded=SteadyEvaluator(problem).overloaded(run.servers) | skipped,
        exact=np.zeros(len(problem), dtype=bool),
        estimates=estimates,
        unserved=unserved,
        skipped=skipped,
    )


def _estimates(run: Run, counts: Counts, period: Period | None, level: float) -> Estimates:
    targets, classes = [target for _, target in run.problem.targets], run.weights.shape[1]
    ratios = counts.ratios[period]
    achieved, waits = ratios[:, : len(targets)], ratios[:, len(targets) : -classes]
    limits = run.problem.limits if period is None else np.array([target.limit for target in targets])
    at_least = np.array([target.direction > 0 for target in targets], dtype=bool)
    is_wait = np.array([target.unit == "seconds" for target in targets], dtype=bool)
    p_value = np.where(tested(run, period), achieved.p_value(limits, at_least, is_wait), np.nan)
    meeting = (
        np.full(p_value.shape, np.nan) if period is None or run.options.steady else counts.meeting[period]
    )
    return Estimates(
        achieved.estimate(is_wait),
        waits.estimate(True),
        ratios[:, -classes:].estimate(False),
        p_value,
        p_value < level,
        meeting / counts.replications,
    )
