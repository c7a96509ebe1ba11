"""The error of the approximations for unequal handle times and for patience by class, against simulation.

Run: python benchmarks/accuracy.py handle-times|patience [--cases N] [--seed N] [--cache FOLDER]

Each case is a random queue. Each of its classes is compared at the waits that give it service levels from
70% up, and the case's error is the largest gap. The exit status is 1 if a case inside the tested range is
over its bound by more than twice the simulation's noise.
"""

import argparse
from pathlib import Path
from typing import NamedTuple

import numpy as np
from random_queues import PATIENCE_BY_CLASS, UNEQUAL_HANDLE_TIMES, Case, Simulated, simulated_cases

from queueing import Queue
from queueing.accuracy import outside_tested_range
from queueing.arrays import Floats
from queueing.disciplines import REGISTRY
from queueing.system import System

# Each table's groups, its cases for each of their shares, and a seed that shaped neither method nor range.
TABLES = {"handle-times": (UNEQUAL_HANDLE_TIMES, 40, 5), "patience": (PATIENCE_BY_CLASS, 30, 6)}
HEADINGS = ["Cases", "Median", "9 in 10", "Worst", "Outside the range", "Worst inside", "Noise"]
# A little under 70%, so that noise cannot drop the hardest point of a class.
LOWEST_LEVEL = 0.69


class Error(NamedTuple):
    """The largest gap in service level and its standard error, in points, and the gaps in mean wait, in %."""

    gap: float
    noise: float
    tested: bool
    mean_gaps: Floats


def error(case: Case, simulated: Simulated) -> Error | None:
    """None where callers give up so often that no class reaches 70%."""
    if not (compared := simulated.levels >= LOWEST_LEVEL).any():
        return None
    queue = Queue(*case[:5], patience=case.patience)
    levels = np.column_stack([queue.service_level(waits) for waits in simulated.thresholds.T])
    gaps, noise = 100 * np.abs(levels - simulated.levels)[compared], 100 * simulated.level_errors[compared]
    rates, times, servers, weights = (np.array([part], float) for part in (*case[:3], case.weights))
    system = System(rates, times, servers, weights, REGISTRY[case.discipline], case.patience)
    mean_gaps = 100 * np.abs(queue.mean_wait() / simulated.mean_waits - 1)
    return Error(gaps.max(), noise[gaps.argmax()], not outside_tested_range(system)[0], mean_gaps)


def table_row(name: str, errors: list[Error]) -> str:
    gaps, inside = np.array([each.gap for each in errors]), np.array([each.tested for each in errors])
    sizes = [*np.percentile(gaps, [50, 90, 100]), (~inside).sum(), gaps[inside].max(initial=0)]
    means = np.percentile(np.concatenate([each.mean_gaps for each in errors]), [50, 90])
    figures = [len(errors), *sizes, max(each.noise for each in errors), *means]
    return " | ".join([f"| {name}", *(f"{round(figure, 1):g}" for figure in figures)]) + " |"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("table", choices=TABLES)
    parser.add_argument("--cases", type=int, help="for each priority rule")
    parser.add_argument("--seed", type=int)
    parser.add_argument("--effort", type=float, default=1.0, help="multiplies the length of each run")
    parser.add_argument("--cache", type=Path, help="a folder that keeps the simulations for next time")
    asked = parser.parse_args()
    groups, cases, seed = TABLES[asked.table]
    print("| Queues |", " | ".join(HEADINGS), "| Mean wait %, median | 9 in 10 |\n|---|" + "--:|" * 9)
    everything, failed = [], False
    for group in groups:
        pairs = simulated_cases(group, asked.cases or cases, asked.seed or seed, asked.effort, asked.cache)
        errors = [found for pair in pairs if (found := error(*pair))]
        bound = 2 if group.handle_times_differ else 1
        failed |= any(each.tested and each.gap > bound + 2 * each.noise for each in errors)
        everything += errors
        print(table_row(group.name, errors), flush=True)
    print(table_row("All", everything))
    return int(failed)


if __name__ == "__main__":
    raise SystemExit(main())
