"""The chance of finding every server busy, in Erlang's three models.

Arrivals are Poisson and handle times exponential. `load` is a = λ/μ in erlangs and `servers` is c.
Arguments broadcast. The cost does not grow with c, and the error is about 1e-10 at 100,000 servers.
"""

from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammainc, gammaln, pdtr, xlogy

from queueing.arrays import Floats, non_negative, positive, whole

_UNDERFLOW = 1e-250
_LONGEST_WALK = 32


def erlang_b(servers: ArrayLike, load: ArrayLike) -> Floats:
    """The share of arrivals that are turned away when nobody can wait (M/M/c/c)."""
    c, a = np.broadcast_arrays(whole("servers", servers), non_negative("load", load))
    at_most_c = pdtr(c, a)
    lost = at_most_c < _UNDERFLOW
    blocking = np.array(np.exp(xlogy(c, a) - a - gammaln(c + 1)) / np.where(lost, 1.0, at_most_c))
    if lost.any():
        blocking[lost] = 1 / _falling_series(c[lost], a[lost])
    return np.minimum(blocking, 1.0)


def erlang_c(servers: ArrayLike, load: ArrayLike) -> Floats:
    """The share of arrivals that wait when nobody gives up (M/M/c); 1 where the load reaches the servers."""
    c, a = np.broadcast_arrays(whole("servers", servers), non_negative("load", load))
    return erlang_c_from(c.ravel(), a.ravel(), erlang_b(np.floor(a), a).ravel()).reshape(c.shape)


def erlang_c_from(servers: Floats, load: Floats, blocking_at_load: Floats) -> Floats:
    """Erlang C, given Erlang B at the whole part of the load, which a search need find only once.

    A few steps of B's recurrence from there cost far less than the Poisson distribution function.
    """
    fewest = np.floor(load)
    extra = servers - fewest
    near = np.clip(extra, 0, _LONGEST_WALK).astype(np.int64)
    # 1/B(c) = 1 + c/(a·B(c − 1)). At a load near 0 that overflows, and B is then rightly 0.
    with np.errstate(divide="ignore", over="ignore"):
        per_load, inverses = 1 / load, np.empty((near.max(initial=0) + 1, len(load)))
        inverses[0], ratio = 1 / blocking_at_load, fewest / np.maximum(load, 1)
        for before, after in pairwise(inverses):
            ratio += per_load
            np.multiply(before, ratio, out=after)
            after += 1
    blocking = 1 / inverses[near, np.arange(len(load))]
    if (far := extra > _LONGEST_WALK).any():
        blocking[far] = erlang_b(servers[far], load[far])
    stable = extra > 0
    return np.where(stable, servers * blocking / np.where(stable, servers - load + load * blocking, 1.0), 1.0)


def erlang_a(servers: ArrayLike, load: ArrayLike, patience: ArrayLike) -> Floats:
    """The share of arrivals that wait when callers give up (M/M/c+M), at any load.

    `patience` is the mean of an exponential patience, in handle times.
    """
    c, a, tolerance = np.broadcast_arrays(
        whole("servers", servers), non_negative("load", load), positive("patience", patience)
    )
    blocking = erlang_b(c, a)
    full_share = _empty_queue_share(c * tolerance, a * tolerance)
    return blocking / np.maximum(blocking + (1 - blocking) * full_share, _UNDERFLOW)


def _empty_queue_share(x: Floats, y: Floats) -> Floats:
    """1 / Σ yⁿ/((x+1)…(x+n)): the chance that nobody waits, given that all servers are busy."""
    lower_gamma = gammainc(x, y)
    # The closed form underflows where y is far below x, which is where the series is quick.
    by_series = ~(lower_gamma > _UNDERFLOW)
    share = np.array(np.exp(xlogy(x, y) - y - gammaln(x + 1)) / np.where(by_series, 1.0, lower_gamma))
    if by_series.any():
        x, y = x[by_series], y[by_series]
        term, total, n = np.ones_like(x), np.ones_like(x), 0
        while (term > 1e-17 * total).any():
            n += 1
            term = term * y / (x + n)
            total += term
        share[by_series] = 1 / total
    return share


def _falling_series(c: Floats, a: Floats) -> Floats:
    """1/B = Σ c(c−1)…(c−n+1)/aⁿ, which is quick where the load is far above the servers."""
    term, total, n = np.ones_like(c), np.ones_like(c), 0
    while (term > 1e-17 * total).any():
        term = term * np.maximum(c - n, 0) / a
        total += term
        n += 1
    return total
