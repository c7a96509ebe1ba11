"""The evaluator that a problem's settings ask for."""

from planner.core.problem import Problem
from planner.evaluators.carried import CarriedEvaluator
from planner.evaluators.evaluator import Evaluator
from planner.evaluators.steady import SteadyEvaluator


def evaluator_for(problem: Problem) -> Evaluator:
    return CarriedEvaluator(problem) if problem.settings.carry_over else SteadyEvaluator(problem)
