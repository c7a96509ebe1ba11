"""The fewest servers and best priority weights that keep each class's waiting-time promise.

The names in `__all__` are the public interface; the modules behind them may change. Each is imported on
first use, so that `planner --help` loads no numerical library.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from planner.core.version import __version__ as __version__

if TYPE_CHECKING:
    from planner.core.demand import Demand as Demand
    from planner.core.errors import InputError as InputError
    from planner.core.errors import InputWarning as InputWarning
    from planner.core.settings import Settings as Settings
    from planner.evaluators.simulated.options import SimulationOptions as SimulationOptions
    from planner.jobs.example import init as init
    from planner.jobs.running import RunResult as RunResult
    from planner.jobs.running import run as run
    from planner.parallel.execution import Execution as Execution
    from planner.read import ReadOptions as ReadOptions
    from planner.read import read_demand as read_demand
    from planner.studies.backtest.result import Backtest as Backtest
    from planner.studies.backtest.study import backtest as backtest
    from planner.studies.check import Check as Check
    from planner.studies.check import check as check
    from planner.studies.compare import Comparison as Comparison
    from planner.studies.compare import compare as compare
    from planner.studies.plan.result import Plan as Plan
    from planner.studies.plan.study import evaluate as evaluate
    from planner.studies.plan.study import plan as plan
    from planner.studies.plan.study import weights as weights
    from planner.studies.queue.study import QueueResult as QueueResult
    from planner.studies.queue.study import queue as queue
    from planner.studies.shifts import Schedule as Schedule
    from planner.studies.shifts import ShiftRules as ShiftRules
    from planner.studies.shifts import shifts as shifts
    from planner.studies.simulate.result import Simulation as Simulation
    from planner.studies.simulate.study import simulate as simulate
    from planner.studies.verify.result import VerifiedPlan as VerifiedPlan
    from planner.studies.verify.study import verify as verify
    from planner.studies.whatif import Scenario as Scenario
    from planner.studies.whatif import WhatIf as WhatIf
    from planner.studies.whatif import whatif as whatif
    from planner.writers.files import write as write

_EXPORTS = {
    "studies.queue.study": ("QueueResult", "queue"),
    "studies.backtest.result": ("Backtest",),
    "studies.backtest.study": ("backtest",),
    "studies.check": ("Check", "check"),
    "studies.compare": ("Comparison", "compare"),
    "core.demand": ("Demand",),
    "core.errors": ("InputError", "InputWarning"),
    "parallel.execution": ("Execution",),
    "jobs.example": ("init",),
    "jobs.running": ("RunResult", "run"),
    "writers.files": ("write",),
    "studies.plan.study": ("evaluate", "plan", "weights"),
    "studies.plan.result": ("Plan",),
    "read": ("ReadOptions", "read_demand"),
    "studies.whatif": ("Scenario", "WhatIf", "whatif"),
    "studies.shifts": ("Schedule", "ShiftRules", "shifts"),
    "core.settings": ("Settings",),
    "studies.simulate.result": ("Simulation",),
    "evaluators.simulated.options": ("SimulationOptions",),
    "studies.verify.result": ("VerifiedPlan",),
    "studies.simulate.study": ("simulate",),
    "studies.verify.study": ("verify",),
}
_HOMES = {name: module for module, names in _EXPORTS.items() for name in names}
__all__ = sorted(_HOMES)

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'planner' has no attribute {name!r}")
        return getattr(import_module(f"planner.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
