"""From people needed in each interval to the cheapest shifts that supply them."""

from planner.core.shift_rules import ShiftRules
from planner.studies.shifts.result import Schedule
from planner.studies.shifts.study import shifts

__all__ = ["Schedule", "ShiftRules", "shifts"]
