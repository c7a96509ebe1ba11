"""Service-time distributions, for the M/G/1 queue of `queueing.mg1`.

X is a service time and B*(s) = E[exp(−sX)] its transform. Queue-length moments and mean waits need only the
moments of X; the generating function needs B* and its slope. All are closed forms.
"""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.special import log1p

from queueing.arrays import non_negative, positive, require, whole

__all__ = ["Deterministic", "Exponential", "Gamma", "Moments", "Service"]


class Service(Protocol):
    """What `queueing.mg1` asks of a service time. Any object with these methods will do."""

    def moment(self, order: int) -> float:
        """E[X^order]."""

    def transform(self, s: complex) -> complex:
        """B*(s), for Re s ≥ 0."""

    def transform_slope(self, s: complex) -> complex:
        """The derivative of B* at s."""


class _GammaFamily:
    mean: float
    cv: float

    def __post_init__(self) -> None:
        positive("mean", self.mean)
        non_negative("cv", self.cv)

    def moment(self, order: int) -> float:
        """E[X^order]."""
        return math.prod((self.mean * (1 + k * self.cv**2) for k in range(_order(order))), start=1.0)

    def transform(self, s: complex) -> complex:
        """E[exp(−sX)], for Re s ≥ 0."""
        x, variance = complex(s) * self.mean, self.cv**2
        if not (cmath.isfinite(x) and variance * x.real > -1):
            raise ValueError("s must be finite, and where the transform converges")
        return complex(np.exp(-log1p(variance * x) / variance if variance > 1e-100 else -x))

    def transform_slope(self, s: complex) -> complex:
        """The derivative of `transform` at s."""
        return -self.mean * self.transform(s) / (1 + s * self.mean * self.cv**2)


@dataclass(frozen=True)
class Exponential(_GammaFamily):
    """Exponential service times."""

    mean: float
    cv = 1.0


@dataclass(frozen=True)
class Deterministic(_GammaFamily):
    """Every service takes exactly `mean`."""

    mean: float
    cv = 0.0


@dataclass(frozen=True)
class Gamma(_GammaFamily):
    """Gamma service times, whose standard deviation is `cv` times their `mean`."""

    mean: float
    cv: float


@dataclass(frozen=True)
class Moments:
    """A service time known only by `values` = E[X], E[X²], … (raw moments, not the variance).

    Mean waits need two, and queue-length moments of order j need j + 1. There is no generating function.
    """

    values: Sequence[float]

    def __post_init__(self) -> None:
        values = positive("moments", self.values)
        require(values.ndim == 1 and values.size > 0, "moments must list E[X], E[X²], … in order")
        require(
            _could_be_moments([1.0, *values]),
            "no service time has these moments: give E[X], E[X²], …, where E[X²] is variance + mean²",
        )
        object.__setattr__(self, "values", tuple(values.tolist()))

    def moment(self, order: int) -> float:
        """E[X^order], if it was given."""
        k, given = _order(order), len(self.values)
        require(
            k <= given, f"this needs moment {k} of the service time, and the moments given stop at {given}"
        )
        return self.values[k - 1] if k else 1.0

    def transform(self, s: complex) -> complex:
        """Refused, because moments do not fix a transform."""
        raise ValueError("moments do not fix a transform: use Exponential, Deterministic or Gamma")

    def transform_slope(self, s: complex) -> complex:
        """Refused, as `transform` is."""
        return self.transform(s)


def _order(order: int) -> int:
    return int(whole("order", order))


def _could_be_moments(moments: list[float]) -> bool:
    """Stieltjes's condition, to within rounding: neither Hankel matrix has a negative eigenvalue."""
    for sequence in (np.array(moments), np.array(moments[1:])):
        index = np.arange((len(sequence) + 1) // 2)
        scale = np.sqrt(sequence[2 * index])
        if np.linalg.eigvalsh(sequence[index[:, None] + index] / scale / scale[:, None])[0] < -1e-9:
            return False
    return True
