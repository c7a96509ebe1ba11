"""Where work runs: in this process, on several cores, or on a Dask cluster. The results are the same."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from importlib.util import find_spec
from typing import Any, TypeVar

from planner.core.errors import InputError
from planner.core.messages import option
from planner.core.units import parse_count
from planner.parallel.calls import Call, Finished

# Told what is being done, and the share of it that is finished.
Progress = Callable[[str, float], None]
Outcome = TypeVar("Outcome")


@dataclass(frozen=True)
class Execution:
    """Where work runs.

    Args:
        workers: The number of processes.
        scheduler: The address of a Dask scheduler, in place of `workers`.
        skip_bad_pools: Name a pool with bad rows or settings and leave it out, and plan the rest.
        progress: Called now and then with a label and the share that is done.
    """

    workers: int = 1
    scheduler: str | None = None
    skip_bad_pools: bool = False
    progress: Progress | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "workers", parse_count(self.workers, option("workers"), least=1))
        if self.scheduler is None:
            return
        if not isinstance(self.scheduler, str) or not self.scheduler.strip():
            raise InputError(
                f"{option('scheduler')}: {self.scheduler!r} is not an address such as tcp://HOST:8786."
            )
        if self.workers > 1:
            raise InputError(
                f"{option('workers')} and {option('scheduler')} both say where the work runs.",
                "Leave one out.",
            )
        if find_spec("distributed") is None:
            raise InputError(
                f"{option('scheduler')} needs Dask, which is not installed.",
                "Add it: pip install 'dask[distributed]'.",
            )


def report(execution: Execution, label: str, share: float) -> None:
    if execution.progress is not None:
        execution.progress(label, share)


def runs_here(execution: Execution, tasks: int) -> bool:
    """Whether that many tasks would run in this process, where they can report their own progress."""
    return execution.scheduler is None and min(execution.workers, tasks) <= 1


def run_tasks(
    execution: Execution, label: str, function: Callable[..., Outcome], tasks: Sequence[tuple[Any, ...]]
) -> list[Outcome]:
    """`function(*task)` for each task, in order. Both must be picklable, and safe to run twice."""
    outcomes = []
    report(execution, label, 0.0)
    calls = [partial(_attempt, function, task) for task in tasks]
    with closing(_finished(execution, calls)) as finished:
        for outcome in _in_order(finished):
            if isinstance(outcome, _Refusal):
                raise outcome.error
            outcomes.append(outcome)
            report(execution, label, len(outcomes) / len(tasks))
    return outcomes


@dataclass(frozen=True)
class _Refusal:
    """An error kept until its turn, so that the one raised does not depend on which worker was quickest."""

    error: InputError


def _attempt(function: Callable[..., Outcome], task: tuple[Any, ...]) -> Outcome | _Refusal:
    try:
        return function(*task)
    except InputError as error:
        return _Refusal(error)


def _finished(execution: Execution, calls: Sequence[Call]) -> Finished:
    if not calls or runs_here(execution, len(calls)):
        return ((index, call()) for index, call in enumerate(calls))
    if execution.scheduler is None:
        from planner.parallel.processes import on_processes

        return on_processes(execution.workers, calls)
    from planner.parallel.cluster import on_cluster

    return on_cluster(execution.scheduler.strip(), calls)


def _in_order(finished: Finished) -> Iterator[Any]:
    early: dict[int, Any] = {}
    turn = 0
    for index, outcome in finished:
        early[index] = outcome
        while turn in early:
            yield early.pop(turn)
            turn += 1
