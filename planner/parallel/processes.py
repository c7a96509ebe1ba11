"""Work spread over this machine's cores, with joblib."""

import os
import threading
import time
import warnings
from collections.abc import Sequence
from concurrent.futures import BrokenExecutor
from typing import Any

from joblib import Parallel, cpu_count, delayed, parallel_config

from planner.core.errors import InputError
from planner.core.messages import option
from planner.parallel.calls import Call, Finished

_MOST_LOSSES = 3


def on_processes(workers: int, calls: Sequence[Call]) -> Finished:
    """Finish every call. If a worker is killed, what is left is given to fresh ones."""
    # Never one: joblib would then run the calls in this process.
    workers = max(2, min(workers, cpu_count()))
    waiting = dict(enumerate(calls))
    for _ in range(_MOST_LOSSES):
        finished = _start(min(workers, len(calls)), dict(waiting))
        try:
            for index, outcome in finished:
                del waiting[index]
                yield index, outcome
        except BrokenExecutor:
            # The usual killer is a lack of memory, which fewer workers relieve.
            workers = max(2, workers // 2)
        finally:
            with warnings.catch_warnings(action="ignore"):  # joblib warns of tasks left undone
                finished.close()
        if not waiting:
            return
    raise InputError(
        f"Worker processes were killed {_MOST_LOSSES} times, perhaps for lack of memory.",
        f"Lower {option('workers')}, or split the work into fewer pools or a shorter horizon.",
    )


def _start(workers: int, calls: dict[int, Call]) -> Finished:
    # One thread each, as the processes already fill the cores.
    with parallel_config("loky", inner_max_num_threads=1, initializer=_end_with, initargs=(os.getpid(),)):
        # Large arrays are copied, not mapped: kernels would be compiled again for read-only ones.
        parallel = Parallel(workers, return_as="generator_unordered", batch_size=1, max_nbytes=None)
    yield from parallel(delayed(_numbered)(index, call) for index, call in calls.items())


def _numbered(index: int, call: Call) -> tuple[int, Any]:
    return index, call()


def _end_with(parent: int) -> None:
    """Run in each worker, which would otherwise outlive a parent that is killed."""

    def watch() -> None:
        while os.getppid() == started_by:
            time.sleep(0.25)
        os._exit(1)

    # On Windows a launcher may stand between the two.
    started_by = parent if os.name == "posix" else os.getppid()
    threading.Thread(target=watch, daemon=True).start()
