"""Share a batch's rows among this machine's cores. Compiled loops and NumPy's both release Python's lock."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Part = TypeVar("Part")
_MOST_THREADS = 8


def in_parts(work: Callable[[slice], Part], rows: int, size: int) -> list[Part]:
    """`work` on each `size` rows in turn. The parts do not depend on the machine, so nor do the results."""
    parts = [slice(first, first + size) for first in range(0, max(rows, 1), size)]
    if (threads := min(len(parts), _threads())) == 1:
        return [work(part) for part in parts]
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(work, parts))


def _threads() -> int:
    """Joblib sets numba's variable in its workers, whose processes already fill the cores."""
    if (limit := os.environ.get("NUMBA_NUM_THREADS", "")).isdecimal():
        return max(int(limit), 1)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, _MOST_THREADS)
