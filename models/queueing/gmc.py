"""Waits in G/M/c, first come first served: arrivals that are burstier or smoother than Poisson.

The gaps between arrivals are independent, with transform φ(s) = E[exp(−s·gap)]. There are c `servers`, and
handle times are exponential with mean `handle_time` = 1/μ. Takács's result, quoted as equations 20 to 24 of
Chan and Lin, "Waiting time distribution for the M/M/m queue", is

    P(W > t) = P · exp(−cμ(1 − ω)t),      ω = φ(cμ(1 − ω)),      φ_j = φ(jμ)
    1/P = 1 + (1 − ω) Σ_(j=1..c) binom(c, j) · Π_(i≤j) (1 − φ_i)/φ_i · r_j/(1 − φ_j)
    r_j = (c(1 − φ_j) − j) / (c(1 − ω) − j)

Every term is positive, so the sum is taken in logarithms and nothing cancels or overflows. r_j is 0/0 where
c(1 − ω) is the whole number j, and takes its limit there.

Up to 5,000 servers and 99.99% occupancy, `gamma_arrivals` is good to 1e-9 of P and of 1 − ω. `waiting_time`
has only φ to work from, so rounding in 1 − φ costs it about 1e-16/((1 − occupancy)(1 − ω)) of each.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from queueing.arrays import Floats, non_negative, positive, require, whole

__all__ = ["ExponentialWait", "gamma_arrivals", "waiting_time"]

_BLOCK = 16  # Terms summed at a time. Fixed, so that a row's result does not depend on its batch.
_NEGLIGIBLE_LOG = -40.0
_OVERFLOW_LOG = 850.0  # A sum this large makes P zero in floating point.
_NO_LOAD = 1e-200
_LEAST_RESOLVED_GAP = 1e-7  # Below this 1 − ω, rounding in a caller's φ hides whether the queue is stable.


@dataclass(frozen=True)
class ExponentialWait:
    """A wait that is zero or else exponential: P(W > t) = wait_probability · exp(−decay_rate · t)."""

    wait_probability: float
    omega: float
    decay_rate: float

    @property
    def mean(self) -> float:
        """The mean wait over all arrivals."""
        return self.wait_probability / self.decay_rate

    def tail(self, time: ArrayLike) -> Floats:
        """P(W > time)."""
        return self.wait_probability * np.exp(-self.decay_rate * non_negative("time", time))

    def density(self, time: ArrayLike) -> Floats:
        """The density of the waits above zero; it integrates to `wait_probability`."""
        return self.decay_rate * self.tail(time)

    def percentile(self, share: ArrayLike) -> Floats:
        """The wait that `share` of arrivals stay within."""
        shares = non_negative("share", share)
        require(shares < 1, "share must be below 1")
        return np.log(np.maximum(self.wait_probability / (1 - shares), 1.0)) / self.decay_rate


def waiting_time(
    interarrival_transform: Callable[[float], float], handle_time: float, servers: int
) -> ExponentialWait:
    """The law of the wait for any gaps between arrivals (Takács's equations 20 to 24).

    `interarrival_transform(s)` is E[exp(−s·gap)], with gaps in the unit of `handle_time`. It is called with
    one real s ≥ 0 at a time.
    """
    mu = 1 / float(positive("handle_time", handle_time))
    c = int(whole("servers", positive("servers", servers)))
    require(abs(interarrival_transform(0.0) - 1) < 1e-9, "interarrival_transform must be 1 at zero")

    def phi(x: Floats) -> Floats:
        values = np.array([interarrival_transform(float(point * mu)) for point in x], dtype=float)
        require((values >= 0) & (values < 1), "interarrival_transform must be in [0, 1) above zero")
        return values

    least = np.array([_LEAST_RESOLVED_GAP])
    require(
        1 - phi(c * least) > least,
        "the queue is unstable, or too nearly so to compute: the mean gap between arrivals must be above "
        "handle_time / servers",
    )
    gap = _root_gap(lambda u: 1 - phi(c * u), least)
    probability = _wait_probability(gap, _log_sum(phi, c, c * gap.item()))
    return ExponentialWait(probability.item(), phi(c * gap).item(), c * mu * gap.item())


def gamma_arrivals(servers: ArrayLike, load: ArrayLike, cv: float) -> tuple[Floats, Floats]:
    """(P, ω) for gamma gaps between arrivals, where P(W > t) = P · exp(−servers · μ · (1 − ω) · t).

    `servers` and `load` (erlangs, below `servers`) broadcast, and each result depends on its own pair alone.
    `cv` is the gaps' standard deviation over their mean: 0 is evenly spaced, and 1 is Poisson (Erlang C).
    """
    c, a = np.broadcast_arrays(whole("servers", servers), non_negative("load", load))
    require(a < c, "the queue is unstable: load must be below servers")
    variance = float(non_negative("cv", cv)) ** 2
    probability, omega = np.zeros(c.shape), np.zeros(c.shape)
    busy = a > _NO_LOAD
    c, a = c[busy], a[busy]
    gap = _root_gap(lambda u: -np.expm1(-_gamma_exponent(c * u / a, variance)), np.full(c.shape, 1e-30))
    probability[busy] = _wait_probability(gap, _gamma_log_sum(c, a, c * gap, variance))
    small_omega = np.exp(-_gamma_exponent(c * gap / a, variance))
    omega[busy] = np.where(gap > 0.5, small_omega, np.minimum(1 - gap, np.nextafter(1.0, 0.0)))
    return probability, omega


def _root_gap(complement: Callable[[Floats], Floats], low: Floats) -> Floats:
    """u = 1 − ω, the root above `low` of complement(u) = u, by bisecting its logarithm to the last digit."""
    high = np.ones_like(low)
    for _ in range(60):
        middle = np.sqrt(low * high)
        below_root = complement(middle) > middle
        low, high = np.where(below_root, middle, low), np.where(below_root, high, middle)
    return high


def _wait_probability(gap: Floats, log_sum: Floats | float) -> Floats:
    return np.exp(-np.logaddexp(0.0, np.log(gap) + log_sum))


def _log_sum(phi: Callable[[Floats], Floats], c: int, root: float) -> float:
    """The logarithm of the sum in equation 23, from values of φ alone. `root` is c(1 − ω)."""
    j = np.arange(1.0, c + 1)
    phi_j = phi(j)
    if not phi_j.all():
        return np.inf

    def ratio(x: Floats, phi_x: Floats) -> Floats:
        return (c * (1 - phi_x) - x) / (root - x)

    near = np.abs(j - root) < 0.01
    r = np.empty(c)
    r[~near] = ratio(j[~near], phi_j[~near])
    if near.any():
        # r is smooth through its 0/0, and an even count of Chebyshev nodes keeps clear of that point.
        nodes = root + np.polynomial.chebyshev.chebpts1(16) / 4
        r[near] = np.polynomial.Chebyshev.fit(nodes, ratio(nodes, phi(nodes)), 15)(j[near])
    require(r > 0, "interarrival_transform is not the transform of a distribution, or is not precise enough")
    log_weight = np.cumsum(np.log((c - j + 1) / j) + np.log1p(-phi_j) - np.log(phi_j))
    return float(np.logaddexp.reduce(log_weight + np.log(r) - np.log1p(-phi_j)))


def _gamma_exponent(x: Floats, variance: float) -> Floats:
    """−log φ(x) for gamma gaps of mean 1."""
    return np.log1p(variance * x) / variance if variance > 1e-100 else x


def _gamma_ratio(c: Floats, a: Floats, root: Floats, j: Floats, variance: float) -> Floats:
    """r_j = 1 − c·|φ(j) − φ(root)|/|j − root|, with the difference in a closed form that has no 0/0."""
    lower = np.minimum(j, root)
    distance = np.maximum(np.abs(j - root), 1e-30)
    fall = -np.expm1(-_gamma_exponent(distance / (a + variance * lower), variance))
    return 1 - c * np.exp(-_gamma_exponent(lower / a, variance)) * fall / distance


def _gamma_log_sum(servers: Floats, load: Floats, roots: Floats, variance: float) -> Floats:
    """The logarithm of the sum in equation 23. A row stops once the rest of its terms cannot matter."""
    log_sum, log_weight = np.full(servers.shape, -np.inf), np.zeros(servers.shape)
    rows, first = np.arange(servers.size), 1
    while rows.size:
        c, a, root = servers[rows, None], load[rows, None], roots[rows, None]
        index = np.arange(first, first + _BLOCK)
        j = np.minimum(index, c)
        exponent = _gamma_exponent(j / a, variance)
        complement = -np.expm1(-exponent)
        steps = np.log((c - j + 1) / j * complement) + exponent
        weights = log_weight[rows, None] + np.cumsum(steps, axis=1)
        counted = np.where(index <= c, weights, -np.inf)
        peak = counted.max(axis=1, keepdims=True)
        terms = np.exp(counted - peak) * _gamma_ratio(c, a, root, j, variance) / complement
        log_sum[rows] = np.logaddexp(log_sum[rows], peak[:, 0] + np.log(terms.sum(axis=1)))
        log_weight[rows] = weights[:, -1]
        first += _BLOCK
        # Once gamma weights fall they keep falling, and r_j ≤ 1, which bounds the terms to come.
        rest = weights[:, -1] + np.log(c[:, 0] / complement[:, -1])
        spent = (steps[:, -1] < 0) & (rest < log_sum[rows] + _NEGLIGIBLE_LOG)
        rows = rows[(first <= c[:, 0]) & ~spent & (log_sum[rows] < _OVERFLOW_LOG)]
    return log_sum
