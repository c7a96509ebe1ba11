"""How many replications to run, and how they are split into tasks. Neither depends on the workers."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import islice

from planner.core.errors import InputError
from planner.core.messages import option
from planner.core.problem import Problem
from planner.evaluators.evaluator import Evaluator
from planner.evaluators.simulated.estimates import beyond_chance
from planner.evaluators.simulated.options import SimulationOptions
from planner.evaluators.simulated.run import Run
from planner.evaluators.simulated.service import SimulatedService, judged, tested
from planner.parallel.execution import Execution, run_tasks
from queueing.arrays import Floats

# Work is counted in contacts, of which one core plays several million a second.
_USUAL_WORK = 40_000_000
_INTERVAL_COST = 500
_FEWEST, _MOST = 40, 1000
_STEADY_REPLICATIONS = 20
_STEADY_CONTACTS = (2_000, 100_000)
_LARGEST_UNASKED = 2e10
_TASKS_A_POOL, _SMALLEST_TASK = 16, 5


@dataclass(frozen=True, eq=False)
class SimulatedEvaluator(Evaluator):
    """Every headcount meets the same contacts, those of `stream`. The rest is as for `simulate_runs`."""

    problem: Problem
    options: SimulationOptions = field(default_factory=SimulationOptions)
    stream: int = 0
    execution: Execution = field(default_factory=Execution)
    scale: float = 1.0
    independent = False

    def service(self, servers: Floats, weights: Floats) -> SimulatedService:
        runs = with_lengths([Run(self.problem, self.options, servers, weights)])
        return simulate_runs(runs, self.stream, self.execution, "Simulating", self.scale)[0]


def with_lengths(runs: Sequence[Run]) -> list[Run]:
    """The runs with their replications, and the length of a steady run, filled in."""
    options, intervals, contacts = runs[0].options, sum(len(run.problem) for run in runs), 0.0
    if options.steady:
        least, most = _STEADY_CONTACTS
        contacts = min(max(_USUAL_WORK / _STEADY_REPLICATIONS / intervals, least), most)
        work = sum(run.warm_ups()[0].clip(min=contacts).sum() for run in runs)
        suited = _STEADY_REPLICATIONS
    else:
        work = sum(run.problem.demand.volume.sum() for run in runs) + _INTERVAL_COST * intervals
        suited = min(max(int(_USUAL_WORK / work) // 20 * 20, _FEWEST), _MOST)
    if options.replications is None:
        if suited * work > _LARGEST_UNASKED:
            raise InputError(
                f"This simulation would play about {suited * work / 1e9:,.0f} billion contacts, which takes "
                "hours on one core.",
                f"Simulate a shorter horizon, or go ahead with {option('replications', suited)}.",
            )
        options = replace(options, replications=suited)
    return [replace(run, options=options, contacts=contacts) for run in runs]


def simulate_runs(
    runs: Sequence[Run], stream: int, execution: Execution, label: str, scale: float = 1.0
) -> list[SimulatedService]:
    """Each run's service over `scale` times its replications. Their targets count as one family of tests."""
    batches = _batches(runs[0].options.replications or _FEWEST, scale)
    tasks = [(run, stream, batch) for run in runs for batch in batches]
    parts = iter(run_tasks(execution, label, Run.count, tasks))
    level = beyond_chance(sum(int(tested(run, own).sum()) for run in runs for own in (None, *run.periods)))
    return [judged(run, sum(islice(parts, len(batches) - 1), next(parts)), level) for run in runs]


def _batches(replications: int, scale: float) -> list[range]:
    count = max(round(replications * scale), min(replications, _SMALLEST_TASK))
    size = max(-(-count // _TASKS_A_POOL), _SMALLEST_TASK)
    return [range(first, min(first + size, count)) for first in range(0, count, size)]
