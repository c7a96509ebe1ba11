"""How a search moves through weights that are ratios or seconds, and which of them count as round."""

from typing import Protocol

import numpy as np

from planner.core.problem import Problem
from planner.core.settings import DEFAULT_MAX_RATIO
from queueing.arrays import Floats

_ROUND = np.array([1, 1.5, 2, 3, 4, 5, 6, 8, 10])
_LONGEST_HEAD_START = 7200.0


class Scale(Protocol):
    """A *point* has a coordinate a class, from 0 to `top`; a change of 1 is a large step."""

    top: float
    # The least change that can reach other round weights.
    notch: float

    def weights(self, point: Floats) -> Floats: ...

    def point(self, weights: Floats) -> Floats: ...

    def rounded(self, point: Floats, coarse: bool = False) -> Floats:
        """Round weights near a point, or near each row of points."""

    def starts(self, ranks: Floats) -> list[Floats]:
        """Points to search from, given the best strict ranks."""

    def strict_limits(self, ranks: Floats) -> list[Floats]:
        """Weights ever closer to strict priority, beyond the range searched."""


def scale_for(problem: Problem) -> Scale:
    return _Ratios(problem) if problem.rule.weighting == "ratio" else _Seconds(problem)


def _from_zero(point: Floats) -> Floats:
    return point - point.min(axis=-1, keepdims=True)


def _two_digits(values: Floats) -> Floats:
    unit = 10.0 ** (np.floor(np.log10(values)) - 1)
    return np.round(np.round(values / unit) * unit, 10)


class _Ratios(Scale):
    """A coordinate is the logarithm of a weight."""

    notch = 0.1

    def __init__(self, problem: Problem) -> None:
        self._settings = problem.settings
        self._widest = problem.settings.max_ratio or DEFAULT_MAX_RATIO
        self.top = float(np.log(self._widest))

    def weights(self, point: Floats) -> Floats:
        return np.minimum(np.exp(_from_zero(point)), self._widest)

    def point(self, weights: Floats) -> Floats:
        return np.minimum(_from_zero(np.log(weights)), self.top)

    def rounded(self, point: Floats, coarse: bool = False) -> Floats:
        ratios = self.weights(point)
        if self._settings.weight_step:
            return np.round(self._whole(ratios, 1 if coarse else 10) * self._settings.weight_step, 10)
        if not coarse:
            return np.minimum(_two_digits(ratios), self._widest)
        decade = 10.0 ** np.floor(np.log10(ratios))
        nearest = np.abs(np.log((ratios / decade)[..., None] / _ROUND)).argmin(axis=-1)
        return np.minimum(_ROUND[nearest] * decade, self._widest)

    def _whole(self, ratios: Floats, largest_base: int) -> Floats:
        """Whole numbers in nearly these ratios, the smallest being as small as will do."""
        best, error = ratios, np.full((*ratios.shape[:-1], 1), np.inf)
        for base in range(1, largest_base + 1):
            whole = np.minimum(np.round(_two_digits(ratios * base)), np.floor(base * self._widest))
            off = np.abs(np.log(whole / base / ratios)).max(axis=-1, keepdims=True)
            closer = (off < error) & (error > 0.05)
            best, error = np.where(closer, whole, best), np.where(closer, off, error)
        return best

    def starts(self, ranks: Floats) -> list[Floats]:
        height = _from_zero(ranks) / max(np.ptp(ranks), 1)
        return [
            self.top * reach * height**bend for reach, bend in ((0, 1), (0.4, 1), (1, 1), (1, 2), (1, 0.5))
        ]

    def strict_limits(self, ranks: Floats) -> list[Floats]:
        if self._settings.max_ratio is not None:
            return []
        return [
            (self._settings.weight_step or 1) * gap ** _from_zero(ranks)
            for gap in (10.0, 30.0, 1e2, 1e3, 1e6)
        ]


class _Seconds(Scale):
    """A coordinate is a head start, in units of a typical promised wait."""

    def __init__(self, problem: Problem) -> None:
        waits = np.array([t.typical_wait(problem.traffic.class_patience[k]) for k, t in problem.targets])
        self._unit = max(float(np.median(waits)), 5.0)
        self._allowed = np.full(len(problem.demand.classes), 4 * waits.max())
        np.minimum.at(self._allowed, problem.owner, waits)
        self._given_step = problem.settings.weight_step
        self._step = self._given_step or 1.0
        self.top = max(_LONGEST_HEAD_START, 20 * waits.max()) / self._unit
        self.notch = max(self._step / self._unit, 0.1)

    def weights(self, point: Floats) -> Floats:
        return _from_zero(point) * self._unit

    def point(self, weights: Floats) -> Floats:
        return np.minimum(_from_zero(weights) / self._unit, self.top)

    def rounded(self, point: Floats, coarse: bool = False) -> Floats:
        seconds = self.weights(point)
        step = self._given_step or np.where(coarse, np.where(seconds < 120, 5.0, 30.0), 1.0)
        return np.round(np.round(seconds / step) * step, 10)

    def starts(self, ranks: Floats) -> list[Floats]:
        deadlines = _from_zero(-self._allowed) / self._unit
        ladders = [gap * _from_zero(ranks) for gap in (0, 1, 3, 9)]
        return [np.minimum(point, self.top) for point in (deadlines, *ladders)]

    def strict_limits(self, ranks: Floats) -> list[Floats]:
        return [np.ceil(gap / self._step) * self._step * _from_zero(ranks) for gap in (600, 3600, 86400)]
