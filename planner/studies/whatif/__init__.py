"""What changes when demand, staff or targets do."""

from planner.studies.whatif.outcome import Outcome
from planner.studies.whatif.result import WhatIf
from planner.studies.whatif.scenario import Scenario
from planner.studies.whatif.study import whatif

__all__ = ["Outcome", "Scenario", "WhatIf", "whatif"]
