"""Making several plans in turn, behind one progress bar."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, TypeVar

from planner.core.names import printable
from planner.parallel.execution import Execution, report, run_tasks, runs_here

Made = TypeVar("Made")


def run_stages(
    execution: Execution, function: Callable[..., Made], stages: Mapping[str, tuple[Any, ...]], pools: int
) -> list[Made]:
    """`function(*stage, execution)` for each labelled stage.

    The workers share out whichever are more numerous: the stages, or the pools within each.
    """
    if pools < len(stages) and not runs_here(execution, len(stages)):
        alone = Execution(skip_bad_pools=execution.skip_bad_pools)
        return run_tasks(execution, "Planning", function, [(*stage, alone) for stage in stages.values()])
    return [
        function(*stage, _within(execution, label, index, len(stages)))
        for index, (label, stage) in enumerate(stages.items())
    ]


def _within(execution: Execution, label: str, index: int, count: int) -> Execution:
    furthest = 0.0

    def progress(_: str, share: float) -> None:
        nonlocal furthest
        furthest = max(furthest, share)
        report(execution, printable(label), (index + furthest) / count)

    return replace(execution, progress=progress)
