"""Options that say where work runs, and the progress bar that shows it."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Annotated, Any

from planner.cli.groups import RUNNING
from planner.parallel.execution import Execution, Progress


@dataclass(frozen=True)
class RunFlags:
    workers: Annotated[int, RUNNING("Processes to spread the work over.", "N")] = 1
    scheduler: Annotated[str | None, RUNNING("Run on this Dask cluster.", "ADDRESS")] = None
    skip_bad_pools: Annotated[
        bool, RUNNING.switch("--skip-bad-pools", "Name a pool with bad rows and plan the rest.")
    ] = False

    @contextmanager
    def execution(self) -> Iterator[Execution]:
        with progress_bar() as progress:
            yield Execution(self.workers, self.scheduler, self.skip_bad_pools, progress)


@contextmanager
def progress_bar() -> Iterator[Progress | None]:
    """A bar on standard error, if that is a terminal, which is gone when the work is done."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich import progress
    from rich.console import Console

    columns: list[Any] = [
        progress.SpinnerColumn(),
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
    ]
    with progress.Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("Reading", total=1)
        yield lambda label, share: bar.update(task, description=label, completed=min(share, 0.99))
