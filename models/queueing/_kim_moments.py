"""Kim's equations 8 and 9, solved one order at a time.

A derivative is named by α, the number of times it is taken in each class. Time is in units of 1/λ, and every
derivative is stored divided by Π λ_k^α_k, so that a tiny or empty class keeps its accuracy.
"""

import math
from collections.abc import Iterator
from itertools import combinations_with_replacement, product

import numpy as np

from queueing.arrays import AccuracyError, Floats

Orders = tuple[int, ...]

_MOST_UNKNOWNS = 4500


class KimMoments:
    """Factorial moments of the numbers in the system, up to total order len(service_moments) − 2.

    `shares` is λ_i/λ, and `service_moments[k, i]` is E[(λX_i)^k] from k = 0.
    """

    def __init__(self, shares: Floats, weights: Floats, service_moments: Floats) -> None:
        self._shares, self._weights, self._service = shares, weights, service_moments
        top, classes = len(service_moments) - 1, len(shares)
        if math.comb(top + classes - 1, top) > _MOST_UNKNOWNS:
            raise AccuracyError(
                f"order {top - 1} with {classes} classes needs over {_MOST_UNKNOWNS:,} equations"
            )
        self._r: dict[Orders, float] = {}
        # Derivatives of S_i = (1 − ρ)λ_i/λ + p_i·∂r/∂z_i: who is left waiting as class i starts service.
        self._starts: dict[Orders, Floats] = {(0,) * classes: (1 - shares @ service_moments[1]) * shares}
        for order in range(1, top + 1):
            self._solve(order)

    def at_departures(self, alpha: Orders) -> float:
        """Equation 8."""
        if not any(alpha):
            return 1.0
        return self._scale(alpha) * float(self._starts[alpha].sum() + self._weights @ alpha * self._r[alpha])

    def over_time(self, alpha: Orders) -> float:
        """A derivative of 1 − ρ + λ·Σ z_i·S_i(z)·(1 − B_i*(s))/s, where s = λ − Σλ_j·z_j.

        At a random moment the system holds the customer in service, those who were waiting when that
        service began, and those who have arrived since.
        """
        if not any(alpha):
            return 1.0
        in_service = sum(n * self._waiting(_moved(alpha, i, -1))[i] for i, n in enumerate(alpha) if n)
        return float(self._waiting(alpha).sum() + in_service)

    def _waiting(self, alpha: Orders) -> Floats:
        terms = [
            ways * self._service[k + 1] / (k + 1) * self._starts[rest] for ways, k, rest in _splits(alpha)
        ]
        return self._scale(alpha) * np.sum(terms, axis=0)

    def _scale(self, alpha: Orders) -> float:
        return float(np.prod(self._shares ** np.array(alpha)))

    def _solve(self, order: int) -> None:
        """Equation 9: (p·α)R_α = Σ_i Σ_(0<β≤α) binom(α, β)·E[X_i^|β|]·∂^(α−β) S_i."""
        classes = len(self._shares)
        position = {alpha: row for row, alpha in enumerate(_of_order(order, classes))}
        raised = {
            below: [position[_moved(below, i, 1)] for i in range(classes)]
            for below in _of_order(order - 1, classes)
        }
        pull = self._weights * self._shares
        matrix, known = np.eye(len(position)), np.zeros(len(position))
        for alpha, row in position.items():
            rate = self._weights @ alpha
            for ways, k, rest in _splits(alpha):
                if k == 1:
                    matrix[row, raised[rest]] -= ways * self._service[1] * pull / rate
                if rest in self._starts:
                    known[row] += ways * (self._service[k] @ self._starts[rest]) / rate
        solution = np.linalg.solve(matrix, known)
        self._r.update(zip(position, solution, strict=True))
        for below, rows in raised.items():
            self._starts[below] = self._starts.get(below, 0.0) + pull * solution[rows]


def _of_order(order: int, classes: int) -> Iterator[Orders]:
    for chosen in combinations_with_replacement(range(classes), order):
        yield tuple(chosen.count(i) for i in range(classes))


def _moved(alpha: Orders, i: int, by: int) -> Orders:
    return (*alpha[:i], alpha[i] + by, *alpha[i + 1 :])


def _splits(alpha: Orders) -> Iterator[tuple[float, int, Orders]]:
    """Leibniz's rule: binom(α, β), |β| and α − β for every β ≤ α."""
    total = sum(alpha)
    for rest in product(*(range(n + 1) for n in alpha)):
        yield float(math.prod(map(math.comb, alpha, rest))), total - sum(rest), rest
