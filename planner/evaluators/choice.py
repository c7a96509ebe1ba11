"""The evaluator that a problem's settings ask for."""

from planner.core.problem import Problem
from planner.evaluators.evaluator import Evaluator
from planner.evaluators.steady import SteadyEvaluator


def evaluator_for(problem: Problem) -> Evaluator:
    return SteadyEvaluator(problem)
