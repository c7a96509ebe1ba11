"""How much more volume a headcount takes, and so the chance that it holds when the forecast is off.

A forecast's error is one gamma factor, of mean 1, on all of an interval's classes. Service only worsens as
that factor grows, so the SLAs hold exactly when it stays below the interval's breaking point.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammainc, gammaincinv

from planner.core.problem import Problem
from planner.core.settings import Settings
from queueing.arrays import Floats, Ints

_SMALLEST = 1e-6


def planning_factor(settings: Settings) -> float:
    """The multiple of the forecast that is not exceeded with the confidence asked for."""
    if settings.confidence is None or settings.volume_cv is None:
        return 1.0
    shape = settings.volume_cv**-2
    return float(gammaincinv(shape, settings.confidence) / shape)


def at_planning_volume(problem: Problem) -> Problem:
    """The pool at the volume where its targets must hold: itself, unless a confidence is asked for."""
    return (
        problem if problem.settings.confidence is None else problem.scaled(planning_factor(problem.settings))
    )


def chance_of_holding(factor: Floats, volume_cv: float) -> Floats:
    shape = volume_cv**-2
    return np.asarray(gammainc(shape, shape * factor), dtype=np.float64)


def breaking_factor(margin_at: Callable[[Floats, Ints], Floats], load: Floats, servers: Floats) -> Floats:
    """The largest multiple of each interval's volume at which `margin_at(factors, rows)` is not negative.

    Found to 1e-5 of itself. Infinite where there is no volume, or nothing to miss.
    """
    from scipy.optimize.elementwise import find_root

    def margin(factor: Floats, indices: ArrayLike) -> Floats:
        return margin_at(factor, np.asarray(indices, dtype=np.int64))

    factor = np.where(load > 0, 0.0, np.inf)
    rows = np.flatnonzero((load > 0) & (servers > 0))
    if not len(rows):
        return factor
    full = servers[rows] / load[rows]
    low, high = full * _SMALLEST, full * (1 + 1e-9)
    # With patience, a target can hold above a full load.
    while len(beyond := np.flatnonzero((margin(high, rows) >= 0) & (high < 50 * full))):
        low[beyond], high[beyond] = high[beyond], 2 * high[beyond]
    found = find_root(margin, (low, high), args=(rows,), tolerances={"xrtol": 1e-5})
    holding = np.where(found.f_bracket[1] >= 0, found.bracket[1], found.bracket[0])
    unbracketed = np.where(found.f_bracket[1] >= 0, np.inf, 0.0)
    factor[rows] = np.where(found.success, np.where(found.f_x == 0, found.x, holding), unbracketed)
    return factor
