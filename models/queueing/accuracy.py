"""How far the two steady approximations can be trusted: unequal handle times, and patience by class.

The sizes and ranges are those measured by benchmarks/accuracy.py, for service levels from
`LOWEST_TESTED_LEVEL` up, which only the caller can judge.
"""

import numpy as np

from queueing.arrays import Bools, Floats
from queueing.system import System

LOWEST_TESTED_LEVEL = 0.7
_ROUNDING = 1 + 1e-9


def usual_error(system: System) -> Floats:
    """For each row, the error in a service level that nine in ten tested queues stay within; 0 if exact."""
    both = ~system.shares_handle_time & ~system.shares_patience
    return np.select([system.exact, both], [0.0, 0.02], 0.01)


def outside_tested_range(system: System) -> Bools:
    """Rows that need an approximation where its error was not measured, or was found to be large."""
    inside = system.shares_handle_time | _handle_times_tested(system)
    inside &= system.shares_patience | _patience_tested(system)
    return ~inside & (system.servers > 0)


def _handle_times_tested(system: System) -> Bools:
    classes, ratio = np.count_nonzero(system.arrival_rates, axis=1), system.handle_time_ratio / _ROUNDING
    inside = (system.servers <= 200) & (ratio <= 3) & (classes <= 10) & (system.arrival_cv == 1)
    if system.discipline.weighting == "rank":
        inside &= (ratio <= 2.5) | ~_small_last_rank(system)
    patience = _middle_patience(system)
    # A longer patience lies between those tested and none at all, so it counts as none.
    most_load = np.where(patience <= 10, 1.3, 0.985)
    return inside & (system.load <= most_load * system.servers) & (patience >= 0.2)


def _small_last_rank(system: System) -> Bools:
    """There the mix in service depends most on the order of the ranks above, and errors are largest."""
    present = system.arrival_rates > 0
    last = system.weights <= np.where(present, system.weights, np.inf).min(axis=1, keepdims=True)
    first = system.weights >= np.where(present, system.weights, -np.inf).max(axis=1, keepdims=True)
    last_load = (system.arrival_rates * system.handle_times * last).sum(axis=1)
    return (present & ~first & ~last).any(axis=1) & (last_load < 0.15 * system.load)


def _patience_tested(system: System) -> Bools:
    (shortest, longest), patience = system.patience_range, _middle_patience(system)
    inside = (system.servers <= 200) & (np.count_nonzero(system.arrival_rates, axis=1) <= 5)
    inside &= (
        (longest <= 5 * _ROUNDING * shortest) & (patience >= 0.2) & (longest <= 10 * system.mean_handle_time)
    )
    return inside & (system.load <= np.where(system.shares_handle_time, 1.15, 1.05) * system.servers)


def _middle_patience(system: System) -> Floats:
    """The geometric mean of the shortest and the longest, in handle times."""
    return np.sqrt(system.patience_range.prod(axis=0)) / system.mean_handle_time
