"""What is simulated: one pool's demand, servers and routing rule, interval by interval."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from queueing.arrays import Bools, Floats, non_negative, positive, require, whole
from queueing.simulation import _codes


class Rule(NamedTuple):
    code: int
    weighted: bool
    ratios: bool = False


RULES = {
    "fcfs": Rule(_codes.RANK, weighted=False),
    "lcfs": Rule(_codes.NEWEST, weighted=False),
    "random": Rule(_codes.LOTTERY, weighted=False),
    "strict": Rule(_codes.RANK, weighted=True),
    "relative": Rule(_codes.LOTTERY, weighted=True, ratios=True),
    "accumulating": Rule(_codes.ACCUMULATING, weighted=True, ratios=True),
    "head-start": Rule(_codes.HEAD_START, weighted=True),
}
DISTRIBUTIONS = {"exponential": _codes.EXPONENTIAL, "lognormal": _codes.LOGNORMAL, "gamma": _codes.GAMMA}

# Beyond this, nearly every gamma draw rounds to zero and a run would not represent its mean.
_LARGEST_CV = 20.0


class System:
    """One pool of servers over one or more intervals. Any one unit of time will do.

    Args:
        rates: Arrivals per unit of time, (intervals, classes), or (classes,) for one interval.
        handle_times: Mean handle times, broadcast to `rates`, and ignored where the rate is zero.
            A customer's handle time follows the interval of arrival.
        servers: Whole numbers from zero up, one for each interval or one for all.
        discipline: fcfs, lcfs, random, strict, relative, accumulating or head-start.
        weights: Broadcast to `rates`; larger is served sooner. Ranks under `strict` (equals share one
            FCFS line), times under `head-start`, positive ratios otherwise; the first three disciplines
            ignore them. An interval's weights apply to everyone waiting during it. Equal by default.
        patience: Mean of an exponential patience, for each class or for all. None or inf: nobody gives up.
        distribution: Of handle times: exponential, lognormal or gamma.
        handle_cv: Standard deviation over mean of handle times, for each class or for all. 0 is constant.
        arrival_cv: The same for the gaps between arrivals of all classes together, which are gamma.
            Each arrival's class is drawn in proportion to the rates. 1 is Poisson.
    """

    def __init__(
        self,
        rates: ArrayLike,
        handle_times: ArrayLike,
        servers: ArrayLike,
        discipline: str = "fcfs",
        weights: ArrayLike | None = None,
        *,
        patience: ArrayLike | None = None,
        distribution: str = "exponential",
        handle_cv: ArrayLike = 1.0,
        arrival_cv: float = 1.0,
    ) -> None:
        require(discipline in RULES, f"discipline must be one of {', '.join(RULES)}")
        require(distribution in DISTRIBUTIONS, f"distribution must be one of {', '.join(DISTRIBUTIONS)}")
        self.discipline, self.distribution = discipline, distribution
        self.rates = np.array(non_negative("rates", rates), ndmin=2, order="C")
        require(self.rates.ndim == 2 and self.rates.size > 0, "rates must be (intervals, classes)")
        shape = intervals, classes = self.rates.shape
        handle_times = spread("handle_times", handle_times, shape)
        self.handle_times = positive("handle_times", np.where(self.rates > 0, handle_times, 1.0))
        self.servers = whole("servers", spread("servers", servers, (intervals,))).astype(np.int64)
        self.weights = _weights(RULES[discipline], weights, shape)
        self.patience = spread("patience", np.inf if patience is None else patience, (classes,))
        require(self.patience > 0, "patience must be above zero")
        self.handle_cv = _cv("handle_cv", handle_cv, (classes,))
        require(
            distribution != "exponential" or np.all(self.handle_cv == 1),
            "exponential handle times have a handle_cv of 1: choose lognormal or gamma",
        )
        self.arrival_cv = float(_cv("arrival_cv", arrival_cv, ()))

    @property
    def has_steady_state(self) -> Bools:
        """For each interval, whether the load is below the servers or everyone gives up in the end."""
        load = (self.rates * self.handle_times).sum(axis=1)
        return (load < self.servers) | ~self.rates[:, np.isinf(self.patience)].any(axis=1)


def spread(name: str, values: ArrayLike, shape: tuple[int, ...]) -> Floats:
    """A fresh contiguous array of this shape, so that the loops are compiled for one layout only."""
    array = np.asarray(values, dtype=float)
    try:
        return np.array(np.broadcast_to(array, shape), order="C")
    except ValueError:
        raise ValueError(f"{name} has shape {array.shape}, which does not fit {shape}") from None


def _weights(rule: Rule, weights: ArrayLike | None, shape: tuple[int, ...]) -> Floats:
    array = spread("weights", weights if rule.weighted and weights is not None else 1.0, shape)
    require(np.isfinite(array), "weights must be finite")
    return positive("weights", array) if rule.ratios else array


def _cv(name: str, values: ArrayLike, shape: tuple[int, ...]) -> Floats:
    array = spread(name, values, shape)
    require((array >= 0) & (array <= _LARGEST_CV), f"{name} must be from 0 to {_LARGEST_CV:g}")
    return array
