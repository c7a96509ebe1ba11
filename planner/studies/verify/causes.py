"""Why servers were added: which assumption of the formulas failed."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from planner.core.service import ROUNDING, Service
from planner.evaluators.simulated.estimates import FALSE_ALARM
from planner.evaluators.simulated.evaluator import simulate_runs, with_lengths
from planner.evaluators.simulated.options import is_exponential
from planner.evaluators.simulated.run import Run
from planner.optimize.repair import Addition, margins_over
from planner.parallel.execution import Execution

Cause = Literal["carry-over", "approximation", "variability", "understaffed"]
_STREAM = 4
_LONGEST_RUN = 20_000


def causes_of(
    additions: Sequence[Addition], run: Run, promised: Service, execution: Execution
) -> list[Cause]:
    """`run` and `promised` are of the headcount before anything was added."""
    exponential = is_exponential(run.options, promised.demand.classes)
    margins = {period: margins_over(promised, period) for period in {own.period for own in additions}}
    unpromised = {own for own in additions if margins[own.period][own.helps, own.column] < -ROUNDING}
    doubted = [
        own for own in additions if own not in unpromised and not (exponential and promised.exact[own.helps])
    ]
    # Formulas that carry queues over cannot have been undone by that.
    if run.options.steady or promised.settings.carry_over:
        misjudged = set(additions if run.options.steady else doubted)
    else:
        misjudged = _failing_when_steady(doubted, run, execution)

    def cause(addition: Addition) -> Cause:
        if addition in unpromised:
            at_limit = promised.settings.max_servers == run.servers[addition.helps]
            return "carry-over" if at_limit else "understaffed"
        if addition not in misjudged:
            return "carry-over"
        return "approximation" if exponential else "variability"

    return [cause(addition) for addition in additions]


def _failing_when_steady(additions: Sequence[Addition], run: Run, execution: Execution) -> set[Addition]:
    """A target that holds with each interval in its steady state can only have been broken by carry-over."""
    if not additions:
        return set()
    wanted = np.zeros(len(run.problem), dtype=bool)
    for own in additions:
        index = run.periods[own.period].index if own.period else np.arange(len(wanted))
        wanted |= index == index[own.helps]
    rows = np.flatnonzero(wanted)
    [steady] = with_lengths(
        [replace(run.take(rows), options=replace(run.options, steady=True, replications=10))]
    )
    steady = replace(steady, contacts=min(steady.contacts, _LONGEST_RUN))
    [service] = simulate_runs([steady], _STREAM, execution, "Finding the causes")
    p_values = {period: service.p_values(period) for period in service.estimates}
    return {
        own
        for own in additions
        if p_values[own.period][rows.searchsorted(own.helps), own.column] < FALSE_ALARM
    }
