"""Queue lengths and mean waits in M/G/1 with relative priorities.

One server takes class i, which arrives at `arrival_rates[i]` = λ_i and needs `services[i]` = X_i (see
`queueing.service`). When it is free it picks class i with probability n_i·p_i/Σn_j·p_j, where n_i are waiting
and p_i is `weights[i]`, and serves without interruption. ρ = Σλ_i·E[X_i] must be below 1.

The source is Kim, "Queue length distribution in a queue with relative priorities". N_i counts class i in the
system, including the one in service. Kim's N is what a departure leaves behind, and those figures are named
`departure_*`. They differ from the `time_average_*` figures, to which alone Little's law applies.

Moments and mean waits solve linear equations, and lose only about 1e-15/(1 − ρ) to rounding at each order.
The generating function solves differential equations, and is good to 1e-8; it refuses ρ above 0.9999.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from queueing._kim_characteristics import along_characteristics
from queueing._kim_moments import KimMoments, Orders
from queueing.arrays import AccuracyError, Floats, non_negative, positive, require, whole
from queueing.service import Service

__all__ = [
    "QueueLengthMoments",
    "departure_factorial_moment",
    "departure_generating_function",
    "departure_moments",
    "mean_wait",
    "time_average_factorial_moment",
    "time_average_moments",
]

_HIGHEST_ORDER = 170  # Beyond it the factorial of the order is not a float.


@dataclass(frozen=True)
class QueueLengthMoments:
    """Each class's mean number in the system, and the classes' covariance matrix."""

    mean: Floats
    covariance: Floats

    @property
    def variance(self) -> Floats:
        """Each class's variance."""
        return self.covariance.diagonal()

    @property
    def squared_cv(self) -> Floats:
        """Variance over squared mean; NaN for a class with no arrivals."""
        return self.variance / np.where(self.mean > 0, self.mean**2, np.nan)


def departure_generating_function(
    z: ArrayLike, arrival_rates: ArrayLike, services: Sequence[Service], weights: ArrayLike
) -> complex:
    """Π(z) = E[Π z_i^N_i] just after a departure, at one point with every |z_i| ≤ 1 (Theorem 1)."""
    rates, p, loads = _checked(arrival_rates, services, weights)
    point = np.asarray(z, dtype=complex)
    require(point.shape == rates.shape, "z must hold one number for each class")
    require(np.abs(point) <= 1 + 1e-15, "z must be at most 1 in absolute value")
    return along_characteristics(point, rates, services, p, 1 - loads.sum())


def departure_factorial_moment(
    orders: Sequence[int], arrival_rates: ArrayLike, services: Sequence[Service], weights: ArrayLike
) -> float:
    """E[Π N_i(N_i − 1)…(N_i − orders[i] + 1)] just after a departure: Kim's L, by equations 8 and 9.

    With two classes, orders (1, 0) give E[N_1], (2, 0) give E[N_1(N_1 − 1)] and (1, 1) give E[N_1·N_2].
    """
    return _factorial_moment(KimMoments.at_departures, orders, arrival_rates, services, weights)


def time_average_factorial_moment(
    orders: Sequence[int], arrival_rates: ArrayLike, services: Sequence[Service], weights: ArrayLike
) -> float:
    """As `departure_factorial_moment`, but averaged over time, which is also what an arrival finds."""
    return _factorial_moment(KimMoments.over_time, orders, arrival_rates, services, weights)


def departure_moments(
    arrival_rates: ArrayLike, services: Sequence[Service], weights: ArrayLike
) -> QueueLengthMoments:
    """Means, variances and covariances of the numbers that a departure leaves (equations 11 to 15)."""
    return _first_two(_solved(2, arrival_rates, services, weights).at_departures, len(services))


def time_average_moments(
    arrival_rates: ArrayLike, services: Sequence[Service], weights: ArrayLike
) -> QueueLengthMoments:
    """Means, variances and covariances over time of the numbers in the system."""
    return _first_two(_solved(2, arrival_rates, services, weights).over_time, len(services))


def mean_wait(arrival_rates: ArrayLike, services: Sequence[Service], weights: ArrayLike) -> Floats:
    """Each class's mean wait before service: w_i = Σλ_j·E[X_j²]/2 + Σ ρ_j·p_j/(p_i + p_j)·(w_i + w_j)."""
    rates, p, loads = _checked(arrival_rates, services, weights)
    residual = rates @ _service_moments(services, 2) / 2
    overtaking = loads * p / (p[:, None] + p)
    return np.linalg.solve(np.diag(1 - overtaking.sum(axis=1)) - overtaking, np.full(len(p), residual))


def _checked(
    arrival_rates: ArrayLike, services: Sequence[Service], weights: ArrayLike
) -> tuple[Floats, Floats, Floats]:
    """λ_i, p_i scaled so that the least is 1, and ρ_i."""
    rates, p = non_negative("arrival_rates", arrival_rates), positive("weights", weights)
    require(
        rates.shape == p.shape == np.shape(np.array(services, dtype=object)) and rates.ndim == 1,
        "arrival_rates, services and weights must each list one entry for each class",
    )
    require(rates.sum() > 0, "some class must have arrivals")
    loads = rates * _service_moments(services, 1)
    require(loads.sum() < 1, f"the queue is unstable: the load is {loads.sum():g}, and must be below 1")
    return rates, p / p.min(), loads


def _service_moments(services: Sequence[Service], order: int) -> Floats:
    return positive(f"moment {order} of a service time", [service.moment(order) for service in services])


def _solved(
    order: int, arrival_rates: ArrayLike, services: Sequence[Service], weights: ArrayLike
) -> KimMoments:
    rates, p, _ = _checked(arrival_rates, services, weights)
    moments = np.array([_service_moments(services, k) * rates.sum() ** k for k in range(order + 2)])
    return KimMoments(rates / rates.sum(), p, moments)


def _factorial_moment(
    pick: Callable[[KimMoments, Orders], float],
    orders: Sequence[int],
    arrival_rates: ArrayLike,
    services: Sequence[Service],
    weights: ArrayLike,
) -> float:
    counts = whole("orders", orders)
    require(counts.shape == np.shape(arrival_rates), "orders must hold one whole number for each class")
    require(counts.sum() < _HIGHEST_ORDER, f"orders must add up to less than {_HIGHEST_ORDER}")
    alpha = tuple(int(count) for count in counts.flat)
    with np.errstate(over="ignore", invalid="ignore"):
        value = pick(_solved(sum(alpha), arrival_rates, services, weights), alpha)
    if not np.isfinite(value):
        raise AccuracyError(f"a moment of order {sum(alpha)} is too large to compute here")
    return value


def _first_two(factorial_moment: Callable[[Orders], float], classes: int) -> QueueLengthMoments:
    units = np.eye(classes, dtype=int)
    mean = np.array([factorial_moment(tuple(unit)) for unit in units])
    pairs = np.array([[factorial_moment(tuple(one + other)) for other in units] for one in units])
    # Equation 15 gives E[N(N − 1)] on the diagonal, not E[N²].
    return QueueLengthMoments(mean, pairs + np.diag(mean) - np.outer(mean, mean))
