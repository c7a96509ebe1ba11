"""A pool for each class, one shared pool, and each priority rule at its best weights, side by side."""

from planner.studies.compare.arrangement import Arrangement
from planner.studies.compare.result import Comparison
from planner.studies.compare.study import compare

__all__ = ["Arrangement", "Comparison", "compare"]
