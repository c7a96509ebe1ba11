"""The two ways to run a system: through its horizon, or in the steady state of one interval.

The seed alone fixes the customers: their arrival times, classes, handle times and patience. Two calls of
`play` with one seed and different servers, weights or disciplines therefore meet the same customers, and
their difference has far less noise than either figure. A `Generator` given as the seed is advanced.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from queueing.arrays import Floats, non_negative, positive, require
from queueing.simulation._replication import Replication, Seed
from queueing.simulation.system import System, spread
from queueing.simulation.tally import Contacts, Tally

WHO_LEAVES = ("scheduled", "first-free")

_RELAXATION_TIMES = 8
_LONGEST_WARM_UP = 1e9  # customers: a minute or two


def play(
    system: System,
    length: ArrayLike,
    thresholds: ArrayLike = (),
    *,
    seed: Seed,
    starts: ArrayLike | None = None,
    who_leaves: str = "scheduled",
) -> Tally:
    """Play the intervals in order, starting empty, with queues carried from one to the next.

    - The pool is closed in a gap, in an interval with neither servers nor demand, and after the end. The
      last open interval's servers then stay, under its weights, until the queue is clear or the pool
      opens again. That time is overtime.
    - In an interval with demand and no servers, everyone waits for the next servers, or gives up. If none
      ever come, those who never give up are counted as unserved.

    Args:
        system: The pool.
        length: Of each interval, or one for all.
        thresholds: Waits to count within: (classes, thresholds), or (thresholds,) for every class.
        seed: Fixes the random numbers.
        starts: Of each interval, rising and not overlapping. By default there are no gaps.
        who_leaves: When the headcount falls. Under `scheduled`, particular servers go, busy or not: each
            finishes the contact in hand, in overtime, while the rest keep answering. Under `first-free`,
            the idle go and then the first to finish, so no contact starts until enough have gone.
    """
    return _played(system, length, thresholds, seed, starts, who_leaves, None)


def contacts(
    system: System,
    length: ArrayLike,
    *,
    seed: int,
    starts: ArrayLike | None = None,
    who_leaves: str = "scheduled",
) -> Contacts:
    """The contacts of `play` with the same arguments, in order of arrival and less any left unserved."""
    tally = _played(system, length, (), seed, starts, who_leaves, None)
    log = np.zeros((1 + tally.answered.sum() + tally.abandoned.sum(), len(Contacts._fields)))
    _played(system, length, (), seed, starts, who_leaves, log)
    arrival, classes, wait, answered, handle_time = log[1:][log[1:, 0].argsort()].T
    return Contacts(arrival, classes.astype(np.int64), wait, answered > 0, handle_time)


def _played(
    system: System,
    length: ArrayLike,
    thresholds: ArrayLike,
    seed: Seed,
    starts: ArrayLike | None,
    who_leaves: str,
    log: Floats | None,
) -> Tally:
    require(who_leaves in WHO_LEAVES, f"who_leaves must be {' or '.join(WHO_LEAVES)}")
    rows = np.arange(len(system.servers))
    lengths = positive("length", spread("length", length, rows.shape))
    ends, next_starts = _boundaries(starts, lengths)
    is_open = (system.servers > 0) | system.rates.any(axis=1)
    last_open = np.maximum.accumulate(rows * is_open)
    # Each interval may have an open stretch, and then a closed one until the next begins.
    row, closed = np.nonzero(np.column_stack([is_open, ~is_open | (ends < next_starts)]))
    scheduled = who_leaves == "scheduled"
    replication = Replication(system, _thresholds(system, thresholds), len(rows), seed, scheduled)
    replication.log = log
    replication.run(last_open[row], row, np.where(closed, next_starts[row], ends[row]), closed)
    replication.strand()
    return replication.tally(slice(None), lengths)


def steady(
    system: System,
    customers: float,
    thresholds: ArrayLike = (),
    *,
    seed: Seed,
    interval: int = 0,
    batches: int = 1,
    warm_up: float | None = None,
) -> Tally:
    """Hold one interval's conditions, and count about `customers` arrivals after a warm-up.

    Arrivals go on until everyone counted has stopped waiting, so the last have no easier a time than the
    rest. The tally has a row for each of `batches` equal stretches of time, which are nearly independent
    if each is longer than `warm_up_time`, the default warm-up. With no demand, it is all zeros.

    Args:
        system: The pool.
        customers: About how many arrivals to count, over all the batches.
        thresholds: Waits to count within: (classes, thresholds), or (thresholds,) for every class.
        seed: Fixes the random numbers.
        interval: The one whose conditions are held.
        batches: The number of rows.
        warm_up: The time that passes before any arrival is counted.

    Raises:
        ValueError: If the interval has no steady state (see `System.has_steady_state`), or is so near to
            having none that the default warm-up would take over a billion customers.
    """
    require(batches >= 1, "batches must be at least 1")
    customers = float(positive("customers", customers))
    settling, rate = warm_up_time(system, interval), system.rates[interval].sum()
    if warm_up is None:
        require(
            settling * rate <= _LONGEST_WARM_UP, "the load is too near the servers to reach a steady state"
        )
    start = settling if warm_up is None else float(non_negative("warm_up", warm_up))
    replication = Replication(system, _thresholds(system, thresholds), batches + 1, seed)
    length = customers / rate / batches if rate > 0 else 0.0
    uncounted = batches
    replication.run(interval, uncounted, start)
    for batch in range(batches):
        replication.run(interval, batch, start + (batch + 1) * length)
    step = system.handle_times[interval].max()
    while any((rows != uncounted).any() for rows in replication.rows_waiting()):
        replication.run(interval, uncounted, replication.now + step)
        step *= 1.5
    return replication.tally(slice(batches), np.full(batches, length))


def warm_up_time(system: System, interval: int = 0) -> float:
    """A generous time for an interval to forget that it started empty: servers fill, then the queue."""
    require(system.has_steady_state[interval], "there is no steady state: the load reaches the servers")
    present = system.rates[interval] > 0
    if not present.any():
        return 0.0
    rates, handle_times = system.rates[interval, present], system.handle_times[interval, present]
    patience, variability = system.patience[present], 1 + system.handle_cv[present] ** 2
    loads, servers = rates * handle_times, system.servers[interval]
    # The backlog of work is a random walk, which forgets its start in about 2·variance/drift².
    variance = (loads * handle_times * (variability + max(system.arrival_cv**2 - 1, 0))).sum()
    spare = servers - loads.sum()
    queue = min(2 * variance / spare**2 if spare > 0 else math.inf, patience.max())
    return float(_RELAXATION_TIMES * ((handle_times * variability).max() + queue))


def _boundaries(starts: ArrayLike | None, lengths: Floats) -> tuple[Floats, Floats]:
    """When each interval ends and when the next begins, counted from the first start."""
    if starts is None:
        ends = np.cumsum(lengths)
        return ends, np.append(ends[:-1], np.inf)
    begins = spread("starts", starts, lengths.shape)
    require(np.isfinite(begins), "starts must be finite")
    begins -= begins[0]
    ends, next_starts = begins + lengths, np.append(begins[1:], np.inf)
    rounding = 1e-6 * lengths
    require(next_starts >= ends - rounding, "starts must rise, and intervals must not overlap")
    return np.where(next_starts <= ends + rounding, next_starts, ends), next_starts


def _thresholds(system: System, thresholds: ArrayLike) -> Floats:
    array = np.atleast_1d(np.asarray(thresholds, dtype=float))
    require(array >= 0, "thresholds must not be negative")
    return spread("thresholds", array, (system.rates.shape[1], array.shape[-1]))
