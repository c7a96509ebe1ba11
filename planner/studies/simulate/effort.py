"""How many replications to run, and how they are split into tasks. Neither depends on the workers."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

from planner.core.errors import InputError
from planner.parallel.execution import Execution, run_tasks
from planner.studies.simulate.stage import Counts, Stage

# Work is counted in contacts, of which one core plays several million a second.
_BUDGET = 40_000_000
_INTERVAL_COST = 500
_FEWEST, _MOST = 40, 1000
_STEADY_REPLICATIONS = 20
_STEADY_CONTACTS = (2_000, 100_000)
_LARGEST_UNASKED = 2e10
_TASKS_A_POOL, _SMALLEST_TASK = 16, 5


def with_effort(stages: Sequence[Stage]) -> list[Stage]:
    """The stages with their replications, and the length of a steady run, filled in."""
    options = stages[0].options
    intervals = sum(len(stage.demand) for stage in stages)
    contacts = 0.0
    if options.steady:
        least, most = _STEADY_CONTACTS
        contacts = min(max(_BUDGET / _STEADY_REPLICATIONS / intervals, least), most)
        work = sum(stage.warm_ups()[0].clip(min=contacts).sum() for stage in stages)
        suited = _STEADY_REPLICATIONS
    else:
        work = sum(stage.demand.volume.sum() for stage in stages) + _INTERVAL_COST * intervals
        suited = min(max(int(_BUDGET / work) // 20 * 20, _FEWEST), _MOST)
    if options.replications is None:
        if suited * work > _LARGEST_UNASKED:
            raise InputError(
                f"This simulation would play about {suited * work / 1e9:,.0f} billion contacts, which takes "
                f"hours on one core. Simulate a shorter horizon, or go ahead with --replications {suited}."
            )
        options = replace(options, replications=suited)
    return [replace(stage, options=options, contacts=contacts) for stage in stages]


def run_stages(
    stages: Sequence[Stage], stream: int, execution: Execution, label: str, effort: float = 1.0
) -> list[Counts]:
    """Each stage's counts over `effort` times its replications."""
    batches = [_batches(stage.options.replications or _FEWEST, effort) for stage in stages]
    tasks = [(stage, stream, batch) for stage, own in zip(stages, batches, strict=True) for batch in own]
    parts = iter(run_tasks(execution, label, Stage.run, tasks))
    return [sum(islice(parts, len(own) - 1), next(parts)) for own in batches]


def _batches(replications: int, effort: float) -> list[range]:
    count = max(round(replications * effort), min(replications, _SMALLEST_TASK))
    size = max(-(-count // _TASKS_A_POOL), _SMALLEST_TASK)
    return [range(first, min(first + size, count)) for first in range(0, count, size)]
