"""The rest of a wait in closed form, from a `law` of the number ahead as `birth_death` holds it."""

import math

import numpy as np

from queueing._compiled import compiled
from queueing.arrays import Floats


@compiled
def tail_mass(law: Floats, load: float) -> float:
    return law[-1] / (1 - load) if law[-1] > 0 else 0.0


@compiled
def drain(law: Floats, load: float, duration: float) -> tuple[float, float]:
    """The share waiting and the density after `duration` with no births and no patience."""
    size = len(law) - 2
    # The law is a geometric one, whose answer is known, plus a difference that ends at `size`.
    geometric = law[-1] / load**size / (1 - load) if law[-1] > 0 else 0.0
    waiting = geometric * math.exp((load - 1) * duration)
    density, difference = (1 - load) * waiting, 0.0
    for n in range(size - 1, -1, -1):
        extra = law[1 + n] - geometric * (1 - load) * load**n
        difference += extra
        completions = math.exp(n * math.log(duration) - duration - math.lgamma(n + 1))
        waiting += completions * difference
        density += completions * extra
    return waiting, density


@compiled
def _departures(first: float, impatience: float, duration: float, size: int) -> Floats:
    """The negative binomial law of the count at `duration` that rises from m at the rate first + mθ."""
    law, stretch = np.zeros(size), -math.expm1(-impatience * duration) / impatience
    # The first chances may underflow, so a power of 1e100 is held apart.
    chance, powers, scale = 1.0, 0, math.exp(-first * duration)
    for m in range(size):
        law[m] = chance * scale
        chance *= (first + m * impatience) * stretch / (m + 1)
        if chance > 1e100:
            chance, powers = chance / 1e100, powers + 1
            scale = math.exp(powers * math.log(1e100) - first * duration)
        elif chance < 1e-150:
            break
    return law


@compiled
def drain_impatient(
    law: Floats, impatience: float, own: float, duration: float
) -> tuple[float, float, float]:
    """The share waiting, the density and the share answered after `duration` with no births.

    Behind n others, an answer comes after steps of rates 1, 1 + θ, …, 1 + nθ, whose order does not matter.
    """
    size = len(law) - 2
    steps, racing = (
        _departures(1.0, impatience, duration, size),
        _departures(1 + own, impatience, duration, size),
    )
    waiting = density = answered = unfinished = racing_unfinished = 0.0
    stays = 1.0
    for n in range(size):
        unfinished, racing_unfinished = unfinished + steps[n], racing_unfinished + racing[n]
        stays *= (1 + n * impatience) / (1 + own + n * impatience)
        waiting += law[1 + n] * unfinished
        density += law[1 + n] * steps[n] * (1 + n * impatience)
        answered += law[1 + n] * stays * (1 - racing_unfinished)
    staying = math.exp(-own * duration)
    return waiting * staying, density * staying, answered


@compiled
def _occupation(reward: Floats, births: float, impatience: float, own: float) -> Floats:
    """The reward gathered from each state until the wait ends, by tridiagonal elimination."""
    size = len(reward)
    gathered, carried = np.zeros(size + 1), np.zeros(size + 1)
    for n in range(size - 1, -1, -1):
        deaths, lost = 1 + n * impatience, (1 - carried[n + 1]) if n < size - 1 else 0.0
        leaving = deaths + own + births * lost
        carried[n], gathered[n] = deaths / leaving, (reward[n] + births * gathered[n + 1]) / leaving
    for n in range(1, size):
        gathered[n] += carried[n] * gathered[n - 1]
    return gathered[:size]


@compiled
def remaining(
    law: Floats, load: float, births: float, impatience: float, own: float, now: float
) -> tuple[float, float]:
    """∫S(u)du and ∫2u·S(u)du from `now` on, for the share waiting S, if this phase never ended."""
    size = len(law) - 2
    first = second = 0.0
    if impatience > 0:
        means = _occupation(np.ones(size), births, impatience, own)
        halves = _occupation(means, births, impatience, own)
        for n in range(size):
            first += law[1 + n] * means[n]
            second += 2 * law[1 + n] * halves[n]
    else:
        # The wait is n + 1 busy periods.
        beyond, extra = tail_mass(law, load), load / (1 - load)
        periods = beyond * (size + 1 + extra)
        squares = beyond * ((size + 1 + extra) ** 2 + extra / (1 - load))
        for n in range(size):
            periods += law[1 + n] * (n + 1)
            squares += law[1 + n] * (n + 1) ** 2
        first = periods / (1 - births)
        second = periods * (1 + births) / (1 - births) ** 3 + squares / (1 - births) ** 2
    return first, second + 2 * now * first
