"""Figures and their uncertainty, from independent replications.

Every figure is a ratio of totals, such as contacts answered in time over contacts offered. Contacts within
a replication are far from independent, as one queue delays many, so the variance is taken across
replications by the delta method. It is then turned into an effective number of independent events, which
gives a Clopper–Pearson interval for a share and a gamma interval for a mean wait. Unlike "plus or minus two
standard errors", those stay within the possible range and lean the way that the noise does.
"""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from scipy.special import betainc, betaincinv, gammainc, gammaincinv, ndtr, ndtri, stdtr, stdtrit

from queueing.arrays import Bools, Floats

CONFIDENCE = 0.95
# The chance of any false alarm in a whole simulation, however many intervals and targets it has.
FALSE_ALARM = 0.05
# Misses come in bursts. Until several have been seen, allow for one more of up to this many contacts.
_UNSEEN_BURST = 20.0
_MOST_EVENTS = 1e12


@dataclass(frozen=True, eq=False)
class Estimate:
    """A simulated figure and its 95% confidence interval. NaN where nothing was seen to give one."""

    value: Floats
    low: Floats
    high: Floats

    def __getitem__(self, index: Any) -> "Estimate":
        return Estimate(self.value[index], self.low[index], self.high[index])


@dataclass(frozen=True, eq=False)
class Ratios:
    """Sums over replications of each ratio's `top` and `bottom`.

    `seen` counts those with any bottom, and `largest` is the largest top of any one.
    """

    seen: Floats
    top: Floats
    bottom: Floats
    top_squared: Floats
    bottom_squared: Floats
    product: Floats
    largest: Floats

    @classmethod
    def of(cls, top: Floats, bottom: Floats) -> "Ratios":
        """From replications along the last axis but one."""
        parts = (bottom > 0, top, bottom, top * top, bottom * bottom, top * bottom)
        return cls(*[part.sum(axis=-2, dtype=np.float64) for part in parts] + [top.max(axis=-2)])

    def __add__(self, other: "Ratios") -> "Ratios":
        sums = {name: value + getattr(other, name) for name, value in vars(self).items()}
        return Ratios(**sums | {"largest": np.maximum(self.largest, other.largest)})

    def __getitem__(self, index: Any) -> "Ratios":
        return Ratios(*(getattr(self, part.name)[index] for part in fields(self)))

    @property
    def value(self) -> Floats:
        return self.top / np.where(self.bottom > 0, self.bottom, np.nan)

    def estimate(self, is_wait: Bools | bool) -> Estimate:
        """`is_wait` marks the mean waits; the rest are shares."""
        value = self.value
        tail = np.asarray(ndtr(stdtrit(self._freedom, (1 - CONFIDENCE) / 2)), dtype=np.float64)
        with np.errstate(all="ignore"):
            hits, others = self._trials()
            variance = self._variance()
            # A few bad days make most of a mean wait, so its upper end allows for one more like the worst.
            worst = (self.largest - self.top / self.seen) / self.bottom
            shortest = _gamma_quantile(value, variance, tail)
            longest = _gamma_quantile(value + worst, variance + worst**2, 1 - tail)
            low = np.where(is_wait, shortest, betaincinv(hits, others + 1, tail))
            high = np.where(is_wait, longest, betaincinv(hits + 1, others, 1 - tail))
        unsure = self.seen == 1
        low = np.where(np.isinf(value), np.inf, np.where((value == 0) | unsure, 0.0, low))
        ceiling = np.where(is_wait, np.inf, 1.0)
        return Estimate(value, low, np.where((value == ceiling) | unsure, ceiling, high))

    def p_value(self, limit: Floats, at_least: Bools, is_wait: Bools) -> Floats:
        """The chance of a figure this bad if the truth sat exactly on `limit`: a one-sided p-value."""
        value = self.value
        with np.errstate(all="ignore"):
            hits, others = self._trials()
            events = _events(value, self._variance())
            share = np.where(at_least, betainc(others, hits + 1, 1 - limit), betainc(hits, others + 1, limit))
            chance = np.where(is_wait, gammainc(events, events * limit / value), share)
            # Taken through Student's t, as the variance is itself an estimate.
            chance = stdtr(self._freedom, ndtri(np.maximum(chance, 1e-300)))
        worse = np.where(at_least, value < limit, value > limit)
        return np.where(np.isinf(value), 0.0, np.where(worse & (self.seen > 1), chance, 1.0))

    @property
    def _freedom(self) -> Floats:
        return np.maximum(self.seen - 1, 1)

    def _variance(self) -> Floats:
        value = self.value
        scatter = self.top_squared - 2 * value * self.product + value * value * self.bottom_squared
        return np.maximum(scatter, 0) * self.seen / self._freedom / self.bottom**2

    def _trials(self) -> tuple[Floats, Floats]:
        """A share as the hits and non-hits of independent trials that would be as precise."""
        share = self.value
        binomial = share * (1 - share) / self.bottom
        burst = np.maximum(np.where(binomial > 0, self._variance() / binomial, 1.0), 1e-9)
        bursts = np.minimum(share, 1 - share) * self.bottom / burst
        unseen = np.minimum(self.bottom / self.seen, _UNSEEN_BURST)
        trials = self.bottom / np.maximum(burst, (bursts * burst + unseen) / (bursts + 1))
        return share * trials, (1 - share) * trials


def _events(mean: Floats, variance: Floats) -> Floats:
    """A mean as the number of equal, independent events that would be as precise."""
    return np.minimum(mean**2 / variance, _MOST_EVENTS)


def _gamma_quantile(mean: Floats, variance: Floats, share: Floats) -> Floats:
    events = _events(mean, variance)
    return gammaincinv(events, share) * mean / events


def beyond_chance(tests: int) -> float:
    """The p-value below which a miss is declared, by Bonferroni's bound."""
    return FALSE_ALARM / max(tests, 1)


def worth_repairing(p_values: Floats) -> float:
    """The p-value up to which a shortfall is repaired, by Benjamini and Hochberg's rule.

    Where nothing is wrong it picks anything at all no more often than `beyond_chance` does. The more real
    misses there are, the smaller the ones that it takes in, so a later check is unlikely to find any left.
    Only the figures that fall short are counted, each at twice its p-value, which is its chance given that
    it fell short. Otherwise the many targets that are met with ease would hide the few that are not.
    """
    ordered = np.sort(p_values[p_values < 0.5])
    limits = 0.5 * FALSE_ALARM * np.arange(1, len(ordered) + 1) / max(len(ordered), 1)
    return float(limits[ordered <= limits].max(initial=0.0))
