"""Waits in M/M/c under strict, non-preemptive priority, first come first served within a class.

`arrival_rates` lists λ_k from the highest priority down. All share one exponential `handle_time` = 1/μ
and c `servers`. With ρ_k = λ_k/(cμ), σ_k = ρ_1 + … + ρ_k must stay below 1, and C is Erlang C for the total.
Results are over all arrivals of a class, with the classes on the last axis.

- Kella and Yechiali, "Waiting times in the non-preemptive priority M/M/c queue": the transform (equations 1,
  2 and 7) and the first two moments (9 and 10), all closed forms.
- van Vianen, Gabor and van Ommeren, "A simple derivation of the waiting time distributions in a
  non-preemptive M/M/c queue with priorities": the series of Theorem 3, which returns its own error bound, and
  the Bessel density, good to 1e-10. We correct their ρ_i = λ_i/μ to λ_i/(cμ), and their density, which has a
  stray sum over m and lacks a factor n.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammainc, gammaln, xlogy

from queueing._bessel import emptying_density_sum
from queueing._stable_pool import StablePool, stable_pool
from queueing.arrays import AccuracyError, Complexes, Floats, non_negative, positive, require

__all__ = [
    "TruncatedSeries",
    "bessel_density",
    "busy_period_transform",
    "lattice_path_distribution",
    "mean_wait",
    "wait_second_moment",
    "wait_transform",
    "wait_transform_by_vacations",
]

_MOST_TRANSITIONS = 30_000
_NEGLIGIBLE_LOG = -70.0


@dataclass(frozen=True)
class TruncatedSeries:
    """A partial sum. Rounding aside, the whole sum lies between `value` and `value + error_bound`.

    `transitions` holds, for each class, the largest n + 2m that was summed.
    """

    value: Floats
    error_bound: Floats
    transitions: tuple[int, ...]


def busy_period_transform(
    s: ArrayLike, arrival_rates: ArrayLike, handle_time: float, servers: int
) -> Complexes:
    """γ(s) for each class: the transform of a busy period fed by the classes above it (equation 1)."""
    pool, above, _ = _classes(arrival_rates, handle_time, servers)
    return _busy_period(_scaled(s, pool), above)


def wait_transform(s: ArrayLike, arrival_rates: ArrayLike, handle_time: float, servers: int) -> Complexes:
    """E[exp(−s·W_k)] = 1 − C + C(1 − σ_k)γ/(1 − σ_k·γ), for complex s with Re s ≥ 0 (equation 7)."""
    pool, above, through = _classes(arrival_rates, handle_time, servers)
    busy = _busy_period(_scaled(s, pool), above)
    return 1 - pool.wait_probability * (1 - (1 - through) * busy / (1 - through * busy))


def wait_transform_by_vacations(
    s: ArrayLike, arrival_rates: ArrayLike, handle_time: float, servers: int
) -> Complexes:
    """The same transform as 1 − C + C·cμ(1 − σ_k)(1 − γ)/(s − λ_k(1 − γ)) (equation 2).

    This form comes from an M/G/1 queue with server vacations. It is 0/0 at s = 0, where it takes its limit.
    """
    pool, above, through = _classes(arrival_rates, handle_time, servers)
    scaled = _scaled(s, pool)
    busy = _busy_period(scaled, above)
    # γ's quadratic gives (1 − γ)/s with no cancellation near s = 0.
    excess = busy / (1 - above * busy)
    return 1 - pool.wait_probability * (1 - (1 - through) * excess / (1 - (through - above) * excess))


def mean_wait(arrival_rates: ArrayLike, handle_time: float, servers: int) -> Floats:
    """E[W_k] = C/(cμ(1 − σ_k)(1 − σ_(k−1))) (equation 9, first found by Cobham)."""
    pool, above, through = _classes(arrival_rates, handle_time, servers)
    return pool.wait_probability / (pool.capacity * (1 - through) * (1 - above))


def wait_second_moment(arrival_rates: ArrayLike, handle_time: float, servers: int) -> Floats:
    """E[W_k²] = 2C(1 − σ_k·σ_(k−1))/((cμ)²(1 − σ_k)²(1 − σ_(k−1))³) (equation 10)."""
    pool, above, through = _classes(arrival_rates, handle_time, servers)
    given_wait = 2 * (1 - through * above) / ((pool.capacity * (1 - through)) ** 2 * (1 - above) ** 3)
    return pool.wait_probability * given_wait


def lattice_path_distribution(
    time: ArrayLike, arrival_rates: ArrayLike, handle_time: float, servers: int, *, tolerance: float = 1e-10
) -> TruncatedSeries:
    """P(W_k ≤ time) by Theorem 3, summed until the error bound is at most `tolerance`.

    The terms are taken in order of n + 2m, the number of arrivals and completions that the wait lasts. Those
    beyond N add at most (the weight not yet summed) × Erl(time; N + 1, γ_k), which is the bound returned.
    Rounding adds up to 1e-11. The work grows as N², and N above 30,000 raises AccuracyError.
    """
    pool, above, through = _classes(arrival_rates, handle_time, servers)
    require(positive("tolerance", tolerance) < 1, "tolerance must be below 1")
    t, waits = pool.completions(time), pool.wait_probability
    value, bound = np.empty((*t.shape, len(above))), np.empty((*t.shape, len(above)))
    transitions = []
    for k in range(len(above)):
        events = (1 + above[k]) * t
        weights = _path_weights(above[k], through[k], float(events.max(initial=0.0)), tolerance)
        counts = np.arange(1, len(weights) + 1)
        for index in np.ndindex(t.shape):
            value[(*index, k)] = weights @ gammainc(counts, events[index])
        bound[..., k] = max(1 - math.fsum(weights), 0.0) * gammainc(len(weights) + 1, events)
        transitions.append(len(weights))
    return TruncatedSeries(np.minimum(1 - waits + waits * value, 1.0), waits * bound, tuple(transitions))


def bessel_density(time: ArrayLike, arrival_rates: ArrayLike, handle_time: float, servers: int) -> Floats:
    """The density of each class's waits above zero, which integrates to C (van Vianen et al., corrected).

    It is C·Σ (1 − σ_k)σ_k^(n−1)·n·(cμ/Λ)^(n/2)·exp(−(Λ + cμ)t)·I_n(2t√(Λcμ))/t over n ≥ 1, where Λ is the
    arrival rate of the classes above k. At Λ = 0 and at t = 0 it takes its limit.
    """
    pool, above, through = _classes(arrival_rates, handle_time, servers)
    t = pool.completions(time)
    sums = [emptying_density_sum(t, load, ratio) for load, ratio in zip(above, through, strict=True)]
    return pool.wait_probability * pool.capacity * (1 - through) * np.stack(sums, axis=-1)


def _classes(arrival_rates: ArrayLike, handle_time: float, servers: int) -> tuple[StablePool, Floats, Floats]:
    """The pool, σ_(k−1) and σ_k."""
    rates = non_negative("arrival_rates", arrival_rates)
    require(rates.ndim == 1 and rates.size > 0, "arrival_rates must list one rate for each class")
    running = np.cumsum(rates)
    pool = stable_pool(running[-1], handle_time, servers)
    through = running * handle_time / pool.servers
    return pool, np.concatenate(([0.0], through[:-1])), through


def _scaled(s: ArrayLike, pool: StablePool) -> Complexes:
    points = np.asarray(s, dtype=complex)
    require(
        np.isfinite(points) & (points.real >= 0), "s must be finite, with a real part that is not negative"
    )
    return points[..., None] / pool.capacity


def _busy_period(s: Complexes, load: Floats) -> Complexes:
    # Rationalised so that it holds at load 0; two square roots keep to the right branch for complex s.
    root = np.sqrt(load)
    return 2 / (1 + load + s + np.sqrt((1 - root) ** 2 + s) * np.sqrt((1 + root) ** 2 + s))


def _path_weights(above: float, through: float, events: float, tolerance: float) -> Floats:
    """Σ η_n·b_(n,m)·ϱ_(n,m) over n + 2m = 1, 2, …, given a wait, as far as `events` expected ones need."""
    log_factorial = gammaln(np.arange(1.0, min(events + 40 * math.sqrt(events) + 200, _MOST_TRANSITIONS) + 2))
    k = np.arange(len(log_factorial))
    by_m = xlogy(k, above) - log_factorial
    by_n = xlogy(np.maximum(k - 1, 0), through) + np.log(np.maximum(k, 1))
    weights, left = [], 1.0
    for count in range(1, len(log_factorial)):
        size = (count + 1) // 2
        # Along n + 2m = count, m runs up from 0 while n runs down by two and n + m by one.
        logs = by_m[:size] + by_n[count:0:-2] - log_factorial[count : count - size : -1]
        logs += log_factorial[count - 1] - count * math.log1p(above)
        weights.append((1 - through) * np.exp(logs[logs > _NEGLIGIBLE_LOG]).sum())
        left -= weights[-1]
        if left * gammainc(count + 1, events) <= tolerance:
            return np.array(weights)
    raise AccuracyError(
        f"Theorem 3 needs over {_MOST_TRANSITIONS:,} transitions at this load and time: use queueing.Queue"
    )
