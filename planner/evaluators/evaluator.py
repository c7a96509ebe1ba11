"""What every way of working out service provides."""

from typing import Protocol

from planner.core.problem import Problem
from planner.core.service import Service
from queueing.arrays import Floats


class Evaluator(Protocol):
    problem: Problem
    # Whether an interval's figures depend on its own servers alone, so that work can be split anywhere.
    independent: bool

    def service(self, servers: Floats, weights: Floats) -> Service:
        """The figures of every interval. `weights` has a row an interval and a column a class."""
