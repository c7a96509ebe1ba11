"""The time that an M/M/1 queue takes to empty, as a sum of Bessel functions."""

import math

import numpy as np
from scipy.special import i0e

from queueing.arrays import AccuracyError, Floats

_MOST_TERMS = 500_000


def emptying_density_sum(time: Floats, load: float, ratio: float) -> Floats:
    """Σ ratio^(n−1)·f_n(time) over n ≥ 1, for a service rate of 1 and load ≤ ratio < 1.

    f_n(t) = n·load^(−n/2)·exp(−(1 + load)t)·I_n(2t√load)/t is the density of the time to empty from n.
    I_n underflows long before its term does, so the sum is nested over the ratios
    I_n/I_(n−1) = t·√load·g_n, whose backward recurrence is stable and holds at t = 0 and load = 0.
    """
    longest = float(time.max(initial=0.0))
    drift = max(ratio - load / ratio, 0.0) if ratio else 0.0
    terms = drift * longest + 14 * math.sqrt(longest) + 50  # The terms' peak, and ten deviations more.
    if terms > _MOST_TERMS:
        raise AccuracyError(f"the Bessel sum needs over {_MOST_TERMS:,} terms at so long a time")
    coupling = load * time**2
    with np.errstate(divide="ignore"):
        log_step = np.log(ratio * time)
    g, log_sum = np.zeros_like(time), np.full_like(time, -np.inf)
    for n in range(int(terms), 0, -1):
        g = 1 / (n + coupling * g)
        log_sum = np.log(g) + np.logaddexp(math.log(n), log_step + log_sum)
    root = math.sqrt(load)
    return np.exp(log_sum - (1 - root) ** 2 * time) * i0e(2 * root * time)
