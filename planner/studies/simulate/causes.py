"""Why each server was added: the target that it mends, and which assumption of the formulas failed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from planner.evaluators.steady import SteadyEvaluator
from planner.parallel.execution import Execution
from planner.studies.simulate.effort import run_stages, with_effort
from planner.studies.simulate.estimates import FALSE_ALARM
from planner.studies.simulate.mending import Mend
from planner.studies.simulate.options import is_exponential
from planner.studies.simulate.stage import Counts, Stage
from queueing.arrays import Bools

Cause = Literal["carry-over", "approximation", "variability", "understaffed"]
_STREAM = 4
_LONGEST_RUN = 20_000


@dataclass(frozen=True)
class Addition:
    """`servers` more in the interval `row`, for the target in `column` of the interval `helps`.

    `before` is the simulated figure that called for them.
    """

    row: int
    servers: int
    helps: int
    column: int
    before: float
    cause: Cause


@dataclass(frozen=True, eq=False)
class Finding:
    """A stage, its counts, the targets that those showed to be short, and what mended them."""

    stage: Stage
    counts: Counts
    short: Bools
    mend: Mend


def additions_in(findings: Sequence[Finding], execution: Execution) -> tuple[Addition, ...]:
    """One pool's additions, one for each interval that has any, with the first reason found for it."""
    total = np.sum([finding.mend.added for finding in findings], axis=0)
    reasons: dict[int, tuple[int, int, float]] = {}
    for finding in findings:
        chances, values = finding.stage.chances(finding.counts), finding.counts.achieved.value
        for row in np.flatnonzero(finding.mend.added).tolist():
            helps = int(finding.mend.helps[row])
            column = int(np.where(finding.short[helps], chances[helps], np.inf).argmin())
            reasons.setdefault(row, (helps, column, float(values[helps, column])))
    causes = _causes(findings[0].stage, {reason[:2] for reason in reasons.values()}, execution)
    return tuple(
        Addition(row, int(total[row]), *reason, causes[reason[:2]]) for row, reason in sorted(reasons.items())
    )


def _causes(stage: Stage, cells: set[tuple[int, int]], execution: Execution) -> dict[tuple[int, int], Cause]:
    """A target that holds in its interval's steady state can only have been broken by the neighbours."""
    if not cells:
        return {}
    rows = np.unique([row for row, _ in cells])
    alone = stage.take(rows)
    unpromised = SteadyEvaluator(alone.problem).all_margins(alone.servers, alone.weights) < 0
    exact, exponential = alone.problem.traffic.exact, is_exponential(stage.options, stage.demand.classes)
    fails_alone = np.full(unpromised.shape, stage.options.steady)
    if not stage.options.steady and len(doubted := np.flatnonzero(~(exact & exponential))):
        fails_alone[doubted] = _fails_when_steady(alone.take(doubted), execution)

    def cause(index: int, column: int) -> Cause:
        if unpromised[index, column] and stage.settings.max_servers != alone.servers[index]:
            return "understaffed"
        if unpromised[index, column] or not fails_alone[index, column]:
            return "carry-over"
        return "approximation" if exponential else "variability"

    return {(row, column): cause(int(np.searchsorted(rows, row)), column) for row, column in cells}


def _fails_when_steady(stage: Stage, execution: Execution) -> Bools:
    [steady] = with_effort([replace(stage, options=replace(stage.options, steady=True, replications=10))])
    steady = replace(steady, contacts=min(steady.contacts, _LONGEST_RUN))
    [counts] = run_stages([steady], _STREAM, execution, "Finding the causes")
    return steady.chances(counts)[:-1] < FALSE_ALARM
