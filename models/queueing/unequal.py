"""An equal-handle-time stand-in for a queue whose classes have different handle times.

No exact form is known for more than one server. While all servers are busy, a contact of mean length m
displaces, over a horizon of 1/s, work in proportion to m/(1 + sm). Over a long horizon that is m itself,
and the pool is like one fast server, whose mean waits are known exactly. Over a short one every contact
just takes a place, and the pool is like one with a single handle time. So handle times are shrunk towards
their mean according to how long the line ahead of the tagged class takes to change, and the one-server
results are applied to those. Small fitted terms adjust the outcome.

docs/background/unequal-handle-times.md has the method and the measured error.
"""

from typing import NamedTuple

import numpy as np

from queueing import _unequal_fit as fit
from queueing._rows import Rows
from queueing._unequal_sketch import Sketch, dot, sketch
from queueing.arrays import Bools, Floats, Ints
from queueing.erlang import erlang_a
from queueing.system import System

LOWEST_TESTED_LEVEL = 0.7
# At a bend of 1 the clock would stand still for a moment.
_LARGEST_BEND = 0.6


class StandIn(NamedTuple):
    """For each row: the chance of a wait, each class's load per server, and the time between completions.

    `bend` and `bend_time` are the arguments of `clock`.
    """

    wait_probability: Floats
    loads: Floats
    unit: Floats
    bend: Floats
    bend_time: Floats


def stand_in(system: System, tagged: Ints, averaged: StandIn) -> StandIn:
    """Correct `averaged`, which gives every class the mean handle time, for each row's tagged class."""
    own = averaged.loads * system.handle_times / system.mean_handle_time[:, None]
    view = sketch(system, tagged, own)
    mean = dot(view.mix, system.handle_times)
    lengths = system.handle_times / mean[:, None]
    adjust = fit.adjustments(system, tagged, view, lengths)
    for_loads, for_unit, for_queue = (_shrunk(lengths, view, s) for s in fit.shrinkages(system, view))
    residual = dot(view.mix, for_unit**2)

    # The whole queue changes more slowly than the line ahead of a favoured class. Its length goes as the
    # residual handle time over that of those waiting; the spare capacity is set to give that length.
    length_here = residual / dot(view.queue_mix, for_loads)
    length = dot(view.mix, for_queue**2) / dot(view.queue_mix, for_queue)
    busy = view.busy ** ((length_here / length) ** fit.QUEUE_POWER * np.exp(adjust.spare))
    scale = for_loads / lengths * np.exp(adjust.ahead[:, None] * (1 - view.overtaken))
    loads = own * scale * (busy / dot(view.served, scale))[:, None]

    # Waits grow with the sum of the arrivals' and the handle times' squared coefficients of variation.
    variability = 1 + (residual - 1) * 2 / (1 + system.arrival_cv**2)
    unit = mean / system.servers * variability * np.exp(adjust.unit)
    return StandIn(
        _wait_probability(system, view, averaged.wait_probability, adjust.odds),
        _with_true_stability(system, tagged, loads, own),
        unit,
        _LARGEST_BEND * np.tanh(adjust.bend / _LARGEST_BEND),
        view.wait * unit,
    )


def clock(time: Floats, bend: Floats, bend_time: Floats) -> tuple[Floats, Floats]:
    """The time at which to read the stand-in's curve, and how fast that runs.

    The mix of contacts in service varies, so there are more short waits and more long ones than one rate
    of completions gives. A positive `bend` runs the clock fast and then slow, which keeps the mean of an
    exponential wait of mean `bend_time` to first order.
    """
    x = np.minimum(time, 200 * bend_time) / bend_time
    fading = bend * np.exp(-x / 4)
    return time * (1 + fading * (1 - x / 1.6)), 1 + fading * (1 - 1.5 * x + x * x / 6.4)


def bent_head_starts(head_starts: Floats, tagged: Ints, bend: Floats, bend_time: Floats) -> Floats:
    """Head starts read on the same clock, so that overtaking stops at the true moment."""
    lead = np.maximum(head_starts - head_starts[np.arange(len(tagged)), tagged, None], 0)
    return head_starts + (clock(lead, bend[:, None], bend_time[:, None])[0] - lead)


def outside_tested_range(system: System) -> Bools:
    """Rows that need the approximation where it has not been measured to be within 2 points.

    That holds for service levels from `LOWEST_TESTED_LEVEL` up, which only the caller can judge.
    """
    ratio, by_time = system.handle_time_ratio - 1e-9, system.discipline.weighting == "seconds"
    inside = (system.servers >= 3) & (system.servers <= 200) & (ratio <= 3) & (system.arrival_cv == 1)
    inside &= np.count_nonzero(system.arrival_rates, axis=1) <= (5 if by_time else 10)
    if system.discipline.weighting == "rank":
        inside &= (ratio <= 2.5) | ~_small_last_rank(system)
    if system.patience is None:
        inside &= system.load < system.servers
    else:
        inside &= system.load <= 1.3 * system.servers
        if system.discipline.weighting != "none":
            inside &= (ratio <= 1.5) | (system.load <= 0.9 * system.servers)
    return ~system.exact & ~inside & (system.servers > 0)


def _small_last_rank(system: System) -> Bools:
    """There the mix in service depends most on the order of the ranks above, and errors are largest."""
    present = system.arrival_rates > 0
    last = system.weights <= np.where(present, system.weights, np.inf).min(axis=1, keepdims=True)
    first = system.weights >= np.where(present, system.weights, -np.inf).max(axis=1, keepdims=True)
    last_load = dot(system.arrival_rates * last, system.handle_times)
    return (present & ~first & ~last).any(axis=1) & (last_load < 0.15 * system.load)


def _shrunk(lengths: Floats, view: Sketch, shrinkage: Floats) -> Floats:
    shrunk = lengths / (1 + shrinkage[:, None] * lengths)
    return shrunk / dot(view.mix, shrunk)[:, None]


def _wait_probability(system: System, view: Sketch, averaged: Floats, log_odds: Floats) -> Floats:
    chance = averaged
    if system.patience is not None:
        # Exact if those who wait have a patience equal to their handle time: all leave at one rate.
        chance = erlang_a(
            system.servers, system.load, system.patience / dot(view.queue_mix, system.handle_times)
        )
    raised = chance * np.exp(log_odds)
    return raised / (raised + (1 - chance))


def _with_true_stability(system: System, tagged: Ints, loads: Floats, own: Floats) -> Floats:
    """Within a hair of saturation the sketch is too coarse to say who waits for ever; the true loads do."""
    near = np.flatnonzero(own.sum(axis=1) > 1 - 1e-9)
    if system.patience is None and len(near):
        modelled, true = (
            system.discipline.stranded(
                Rows(part[near], system.weights[near], tagged[near], np.zeros(len(near)))
            )
            > 0
            for part in (loads, own * (1 + 1e-14))
        )
        loads[near[modelled | true]] = own[near[modelled | true]] * (1 + 1e-14)
    return loads
