"""The way in to sizing: the headcount that a problem's targets need, and the service that it gives."""

from dataclasses import replace

import numpy as np

from planner.core.problem import Problem
from planner.core.service import Service
from planner.evaluators.choice import evaluator_for
from planner.evaluators.forecast_error import at_planning_volume
from planner.evaluators.steady import SteadyEvaluator
from planner.optimize.carried import size_carried
from planner.optimize.periods.sizing import size_periods
from planner.optimize.servers import fewest_servers
from planner.optimize.weights import Choice
from queueing.arrays import Floats


def service_of(
    problem: Problem, choice: Choice, servers: Floats | None = None, at_least: Floats | None = None
) -> Service:
    """The service at `servers`, or at the fewest that keep the targets.

    `at_least` stands in for `min_servers` in each interval of a problem that is not separable.
    """
    if servers is None and problem.settings.carry_over:
        service = size_carried(problem, choice.weights, at_least)
    elif servers is None and problem.has_periods:
        service = size_over_periods(problem, choice.weights, at_least)
    elif servers is None:
        service = size_each_interval(problem, choice.weights)
    else:
        service = replace(evaluator_for(problem).service(servers, choice.weights), gap=np.nan)
    return replace(service, origin=choice.origin)


def is_separable(problem: Problem) -> bool:
    """Whether `service_of` gives the same for parts of the horizon as for the whole."""
    return evaluator_for(problem).independent and not problem.has_periods


def size_over_periods(problem: Problem, weights: Floats, at_least: Floats | None = None) -> Service:
    """The fewest scheduled hours that meet the targets over periods as well, each in its steady state."""
    sizing = size_periods(at_planning_volume(problem), weights, at_least)
    service = SteadyEvaluator(problem).service(sizing.servers, weights)
    binding = np.where(sizing.capped, "max-servers", service.binding)
    return replace(service, binding=binding, gap=sizing.gap)


def size_each_interval(problem: Problem, weights: Floats) -> Service:
    """The fewest servers that meet each interval's targets, or their floors, in its steady state."""

    def sized(evaluator: SteadyEvaluator, weights: Floats, hardest_only: bool) -> Service:
        stressed = SteadyEvaluator(at_planning_volume(evaluator.problem))
        sizing = fewest_servers(stressed, weights, hardest_only)
        return evaluator.service(sizing.servers, weights, sizing.binding)

    # The figures check every target anyway, so a costly engine is first asked about the hardest alone.
    evaluator = SteadyEvaluator(problem)
    service = sized(evaluator, weights, hardest_only=evaluator.guided)
    if evaluator.guided and len(missed := np.flatnonzero(~service.met)):
        return service.patched(missed, sized(evaluator.take(missed), weights[missed], hardest_only=False))
    return service
