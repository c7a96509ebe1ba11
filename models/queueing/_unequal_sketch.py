"""A quick sketch of a queue from its mean waits: who is served, who waits, and who delays whom.

Time is in units of the time between completions. If y_ij is the chance that a class-j arrival overtakes a
waiting class-i customer, and ρ_j is the work brought by class j, the mean waits given a wait solve

    w_i = 1 + Σ_j ρ_j·(1 − y_ji)·w_j + w_i·Σ_j ρ_j·y_ij

(the next completion, those found ahead, and those who overtake). For one server that is exact under every
discipline but head starts, whatever the handle times.
"""

from typing import NamedTuple

import numpy as np

from queueing.arrays import Floats, Ints
from queueing.disciplines.base import Discipline
from queueing.system import System

# Shares of spare capacity below which the equations are solved as if at that share. Rounding is magnified
# once in the waits and twice in `sensitivity`.
_LEAST_SPARE, LEAST_SPARE_SOLVED = 1e-10, 1e-4
_HEAD_START_ROUNDS, _NEWTON_STEPS = 4, 20


class Sketch(NamedTuple):
    """One row a queue. Everything is given that all servers are busy."""

    # The share of capacity in use, which is below 1 by the chance that nobody waits; and each class's part.
    busy: Floats
    served: Floats
    # Each class's share of the customers served, and of those waiting.
    mix: Floats
    queue_mix: Floats
    # Each class's handle time, and the queue's rate of giving up, in mean handle times of those served.
    lengths: Floats
    impatience: Floats
    # The tagged class's mean wait, and the relative change in that for a relative change in all loads.
    wait: Floats
    sensitivity: Floats
    # By class: the share of the tagged wait spent on those found ahead, and on those who overtake, for
    # each unit of load; and the chance that the tagged customer overtakes one who is waiting.
    found: Floats
    overtaking: Floats
    overtaken: Floats
    # How far it is giving up, rather than spare capacity, that holds the queue down: from 0 to 1.
    shedding: Floats


def dot(first: Floats, second: Floats) -> Floats:
    return np.einsum("nk,nk->n", first, second)


def sketch(system: System, tagged: Ints, loads: Floats, patience: Floats) -> Sketch:
    """`loads` is each class's work, as a share of the servers; `patience` holds for all."""
    rule, rows = system.discipline, np.arange(len(system))
    unit = system.mean_handle_time / system.servers
    weights = system.weights / unit[:, None] if rule.weighting == "seconds" else system.weights
    load = loads.sum(axis=1)
    busy, shedding = _busy(load, unit / patience)
    served, short = loads.copy(), np.flatnonzero(busy < load)
    if len(short):
        served[short] = _served(rule, weights[short], loads[short], busy[short])
    solved = served * np.minimum(1, (1 - LEAST_SPARE_SOLVED) / busy)[:, None]
    passing, inverse, waits = _mean_waits(rule, weights, solved)
    wait, overtaken, rates = waits[rows, tagged], passing[rows, :, tagged], served / system.handle_times
    mix = rates / rates.sum(axis=1, keepdims=True)
    mean = dot(mix, system.handle_times)
    return Sketch(
        busy=busy,
        served=served,
        mix=mix,
        queue_mix=rates * waits / dot(rates, waits)[:, None],
        lengths=system.handle_times / mean[:, None],
        impatience=mean / patience,
        wait=wait,
        sensitivity=dot(inverse[rows, tagged], waits) / wait,
        found=(1 - overtaken) * waits / wait[:, None] * (solved.sum(axis=1) / busy)[:, None],
        overtaking=passing[rows, tagged] * (solved.sum(axis=1) / busy)[:, None],
        overtaken=overtaken,
        shedding=shedding,
    )


def _busy(load: Floats, impatience: Floats) -> tuple[Floats, Floats]:
    """A wait ends in service at about the rate e that solves e² = (1 − ρ)e + θ."""
    if not impatience.any():
        return np.minimum(load, 1), np.zeros_like(load)
    larger = (np.abs(1 - load) + np.sqrt((1 - load) ** 2 + 4 * impatience)) / 2
    rate = np.where(load < 1, larger, impatience / larger)
    return load / (load + rate), impatience / (impatience + rate**2)


def _served(rule: Discipline, weights: Floats, loads: Floats, busy: Floats) -> Floats:
    """Cut each load to ρ/(1 + γw), so that the loss falls on those who wait longest and `busy` is left."""
    scale = np.minimum(busy, 1 - _LEAST_SPARE) / loads.sum(axis=1)
    waits = _mean_waits(rule, weights, loads * scale[:, None])[2]
    gamma = np.zeros_like(busy)
    for _ in range(_NEWTON_STEPS):
        kept = 1 / (1 + gamma[:, None] * waits)
        total = dot(loads, kept)
        # Newton's method on 1/total, which is concave, so it never overshoots.
        gamma += total * (total / busy - 1) / dot(loads * waits, kept**2)
    return loads * kept * (busy / total)[:, None]


def _mean_waits(rule: Discipline, weights: Floats, loads: Floats) -> tuple[Floats, Floats, Floats]:
    """The chances y, the inverse of the equations' matrix, and the waits."""
    diagonal = np.arange(loads.shape[1])
    waits = np.ones_like(loads) / (1 - loads.sum(axis=1, keepdims=True))
    for _ in range(_HEAD_START_ROUNDS if rule.weighting == "seconds" else 1):
        passing = rule.overtaking(weights, waits)
        matrix = loads[:, None, :] * (passing.transpose(0, 2, 1) - 1)
        matrix[:, diagonal, diagonal] += 1 - np.einsum("nij,nj->ni", passing, loads)
        inverse = np.linalg.inv(matrix).astype(np.float64, copy=False)
        waits = np.einsum("nij->ni", inverse)
    return passing, inverse, waits
