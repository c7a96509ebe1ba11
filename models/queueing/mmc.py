"""The M/M/c queue with one class: its states, its means, and its waits under three orders of service.

Arrivals are Poisson at `arrival_rate` λ, handle times are exponential with mean `handle_time` = 1/μ, there
are c `servers`, and nobody gives up. Any unit of time will do, if rates and times share it. The load a = λ/μ
must be below c; ρ = a/c, and C is the probability of waiting. `time` and `in_system` may be arrays.

The sources are Chan and Lin, "Waiting time distribution for the M/M/m queue", and the lecture notes
"Lecture 7: M/M/c-delay". The lecture takes μ = 1 and writes ρ for a. Its laws are given a wait; ours are
over all arrivals, so they are its laws times C. A tail is P(W > time), and a density leaves out the arrivals
who do not wait, so it integrates to C.

The closed forms are as good as Erlang C. The sums behind `lcfs_tail` and `random_*` are good to 1e-10, and
raise AccuracyError where they would take more than some seconds.
"""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaincc, gammaln, i1e, pdtr, xlogy

from queueing._bessel import emptying_density_sum
from queueing._stable_pool import StablePool, stable_pool
from queueing.arrays import AccuracyError, Floats, require, whole

__all__ = [
    "fcfs_density",
    "fcfs_density_given",
    "fcfs_tail",
    "fcfs_tail_given",
    "lcfs_density",
    "lcfs_tail",
    "mean_in_system",
    "mean_queue_length",
    "mean_time_in_system",
    "mean_wait",
    "random_density",
    "random_tail",
    "random_tail_given",
    "state_probability",
    "wait_probability",
]

_NEGLIGIBLE = 1e-16
_MOST_UPDATES = 1e9  # States times steps in equation 7.6.
_STEP_OVERHEAD = 2000  # What a step costs besides its states, counted in states.


def state_probability(in_system: ArrayLike, arrival_rate: float, handle_time: float, servers: int) -> Floats:
    """The probability of `in_system` customers, waiting or in service (Chan and Lin's equations 3 and 4).

    It is both the share of time, and the share of arrivals who find that many.
    """
    pool = stable_pool(arrival_rate, handle_time, servers)
    k, c, a = whole("in_system", in_system), pool.servers, pool.load
    total = pdtr(c - 1, a) + _poisson(c, a) * c / (c - a)
    return _poisson(np.minimum(k, c), a) * pool.occupancy ** np.maximum(k - c, 0) / total


def wait_probability(arrival_rate: float, handle_time: float, servers: int) -> float:
    """Erlang C: the probability that every server is busy (the lecture's D)."""
    return stable_pool(arrival_rate, handle_time, servers).wait_probability


def mean_wait(arrival_rate: float, handle_time: float, servers: int) -> float:
    """The mean wait over all arrivals, C/(cμ − λ), whatever the order of service (the lecture's w)."""
    pool = stable_pool(arrival_rate, handle_time, servers)
    return pool.wait_probability / (pool.capacity * (1 - pool.occupancy))


def mean_time_in_system(arrival_rate: float, handle_time: float, servers: int) -> float:
    """The mean wait plus the handle time."""
    return mean_wait(arrival_rate, handle_time, servers) + handle_time


def mean_queue_length(arrival_rate: float, handle_time: float, servers: int) -> float:
    """The mean number waiting, not counting those in service."""
    return mean_wait(arrival_rate, handle_time, servers) * arrival_rate


def mean_in_system(arrival_rate: float, handle_time: float, servers: int) -> float:
    """The mean number waiting or in service (the lecture's L)."""
    return mean_time_in_system(arrival_rate, handle_time, servers) * arrival_rate


def fcfs_tail_given(time: ArrayLike, in_system: ArrayLike, handle_time: float, servers: int) -> Floats:
    """P(W > time) for an arrival who finds `in_system` customers (Chan and Lin's equations 12 and 16)."""
    pool = stable_pool(0, handle_time, servers)
    ahead = whole("in_system", in_system) - pool.servers
    return (ahead >= 0) * gammaincc(np.maximum(ahead, 0) + 1, pool.completions(time))


def fcfs_density_given(time: ArrayLike, in_system: ArrayLike, handle_time: float, servers: int) -> Floats:
    """The Erlang density of the wait of an arrival who finds `in_system` (Chan and Lin's equation 11)."""
    pool = stable_pool(0, handle_time, servers)
    ahead = whole("in_system", in_system) - pool.servers
    return (ahead >= 0) * pool.capacity * _poisson(np.maximum(ahead, 0), pool.completions(time))


def fcfs_tail(time: ArrayLike, arrival_rate: float, handle_time: float, servers: int) -> Floats:
    """P(W > time), first come first served: C·exp(−(cμ − λ)t) (Chan and Lin's equation 13)."""
    pool = stable_pool(arrival_rate, handle_time, servers)
    return pool.wait_probability * np.exp(-(1 - pool.occupancy) * pool.completions(time))


def fcfs_density(time: ArrayLike, arrival_rate: float, handle_time: float, servers: int) -> Floats:
    """The density of the wait, first come first served (the lecture's section 7.3.1)."""
    return fcfs_tail(time, arrival_rate, handle_time, servers) * (servers / handle_time - arrival_rate)


def lcfs_tail(time: ArrayLike, arrival_rate: float, handle_time: float, servers: int) -> Floats:
    """P(W > time), last come first served: the integral of `lcfs_density` beyond `time`.

    With t in units of 1/(cμ) it is C·exp(−(1 + ρ)t)·Σ n·ρ^(n/2 − 1)·I_n(2t√ρ)/t over n ≥ 1.
    """
    pool = stable_pool(arrival_rate, handle_time, servers)
    given_wait = emptying_density_sum(pool.completions(time), pool.occupancy, pool.occupancy)
    return pool.wait_probability * np.minimum(given_wait, 1.0)


def lcfs_density(time: ArrayLike, arrival_rate: float, handle_time: float, servers: int) -> Floats:
    """The Bessel density of the wait, last come first served (the lecture's section 7.3.2)."""
    pool = stable_pool(arrival_rate, handle_time, servers)
    t, root = pool.completions(time), math.sqrt(pool.occupancy)
    z = np.maximum(2 * root * t, 1e-100)
    return pool.wait_probability * pool.capacity * np.exp(-((1 - root) ** 2) * t) * 2 * i1e(z) / z


def random_tail(time: ArrayLike, arrival_rate: float, handle_time: float, servers: int) -> Floats:
    """P(W > time) when a freed server picks any waiting customer at random (the lecture's equation 7.6)."""
    pool = stable_pool(arrival_rate, handle_time, servers)
    return pool.wait_probability * _random_order(pool, time)[0]


def random_density(time: ArrayLike, arrival_rate: float, handle_time: float, servers: int) -> Floats:
    """The density of the wait under random order (the lecture's equation 7.6)."""
    pool = stable_pool(arrival_rate, handle_time, servers)
    return pool.wait_probability * pool.capacity * _random_order(pool, time)[1]


def random_tail_given(
    time: ArrayLike, in_system: int, arrival_rate: float, handle_time: float, servers: int
) -> Floats:
    """P(W > time) under random order for an arrival who finds `in_system`: 1 − Q_s, s = in_system − c."""
    pool = stable_pool(arrival_rate, handle_time, servers)
    require(np.ndim(in_system) == 0, "in_system must be a scalar")
    others = int(whole("in_system", in_system)) - pool.servers
    return _random_order(pool, time, others)[0] if others >= 0 else 0 * pool.completions(time)


def _poisson(count: ArrayLike, mean: ArrayLike) -> Floats:
    k, m = np.asarray(count, dtype=float), np.asarray(mean, dtype=float)
    return np.exp(xlogy(k, m) - m - gammaln(k + 1))


def _random_order(pool: StablePool, time: ArrayLike, others: int | None = None) -> tuple[Floats, Floats]:
    """Tail and density given a wait, from `others` also waiting or else from their stationary law.

    Arrivals and completions together are Poisson, so equation 7.6 is a Poisson mixture of its jump chain.
    """
    rho = pool.occupancy
    events = (1 + rho) * pool.completions(time)
    most = float(events.max(initial=0.0))
    states = (others or 0) + 2 + int(math.log(_NEGLIGIBLE) / math.log(max(rho, _NEGLIGIBLE)))
    steps = most + 10 * math.sqrt(most) + 30
    affordable = int(_MOST_UPDATES / (states + _STEP_OVERHEAD))
    too_long = AccuracyError("equation 7.6 takes too long at this load and time: use queueing.Queue")
    # A wait lasts for up to a few times as many events as there are states, so this would fail anyway.
    if affordable < min(steps, states):
        raise too_long
    s = np.arange(states)
    start = (1 - rho) * rho**s if others is None else (s == others).astype(float)
    waiting, served = _jump_chain(start, rho, int(min(steps, affordable)))
    if steps > affordable and waiting[-1] > _NEGLIGIBLE:
        raise too_long
    tail, density = np.empty(events.shape), np.empty(events.shape)
    for index in np.ndindex(events.shape):
        weights = _poisson(np.arange(len(waiting)), events[index])
        tail[index], density[index] = weights @ waiting, (1 + rho) * (weights @ served)
    return np.minimum(tail, 1.0), density


def _jump_chain(law: Floats, rho: float, steps: int) -> tuple[Floats, Floats]:
    """After each number of events, the chance of still waiting and that of being served by the next."""
    up, down = rho / (1 + rho), 1 / (1 + rho)
    chosen = down / np.arange(1, len(law) + 1)
    passed_over = (down - chosen)[1:]
    waiting, served = [], []
    for _ in range(steps):
        waiting.append(law.sum())
        served.append((law * chosen).sum())  # Not @, whose threads cost more than they save here.
        if waiting[-1] <= _NEGLIGIBLE:
            break
        following = np.concatenate(([0.0], up * law[:-1]))
        following[:-1] += passed_over * law[1:]
        law = following
    return np.array(waiting), np.array(served)
