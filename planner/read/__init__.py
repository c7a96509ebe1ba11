"""Tables as planners save them, read into demand, staffing or plain rows."""

from planner.read.demand import read_demand
from planner.read.options import ReadOptions, Source
from planner.read.staffing import read_staffing
from planner.read.text_table import read_table

__all__ = ["ReadOptions", "Source", "read_demand", "read_staffing", "read_table"]
