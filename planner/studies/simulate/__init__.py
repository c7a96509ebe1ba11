"""Playing a headcount out contact by contact, and mending a plan where that shows it to fail."""

from planner.studies.simulate.options import SimulationOptions
from planner.studies.simulate.result import Simulation
from planner.studies.simulate.study import simulate
from planner.studies.simulate.verified import VerifiedPlan
from planner.studies.simulate.verifying import verify

__all__ = ["Simulation", "SimulationOptions", "VerifiedPlan", "simulate", "verify"]
