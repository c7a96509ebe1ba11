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

from queueing._rows import Rows
from queueing._unequal_constants import HORIZONS
from queueing._unequal_sketch import Sketch, dot, sketch
from queueing._unequal_terms import adjustments, shrinkages
from queueing.arrays import Floats, Ints
from queueing.erlang import erlang_a
from queueing.system import OnePatience, System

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


def stand_in(system: System, tagged: Ints, averaged: StandIn, patience: OnePatience) -> StandIn:
    """Correct `averaged`, which gives every class the mean handle time, for each row's tagged class."""
    own = averaged.loads * system.handle_times / system.mean_handle_time[:, None]
    view = sketch(system, tagged, own, patience.ahead)
    mean, adjust = dot(view.mix, system.handle_times), adjustments(system, tagged, view)
    for_loads, for_unit, for_queue = (_shrunk(view, shrinkage) for shrinkage in shrinkages(system, view))
    residual = dot(view.mix, for_unit**2)

    # The whole queue changes more slowly than the line ahead of a favoured class. Its length goes as the
    # residual handle time over that of those waiting; the spare capacity is set to give that length.
    length_here = residual / dot(view.queue_mix, for_loads)
    length = dot(view.mix, for_queue**2) / dot(view.queue_mix, for_queue)
    busy = view.busy ** ((length_here / length) ** HORIZONS["queue_power"] * np.exp(adjust.spare_capacity))
    scale = for_loads / view.lengths * np.exp(adjust.load_ahead[:, None] * (1 - view.overtaken))
    loads = own * scale * (busy / dot(view.served, scale))[:, None]

    # Waits grow with the sum of the arrivals' and the handle times' squared coefficients of variation.
    variability = 1 + (residual - 1) * 2 / (1 + system.arrival_cv**2)
    unit = mean / system.servers * variability * np.exp(adjust.time_unit)
    return StandIn(
        _wait_probability(system, view, averaged.wait_probability, adjust.wait_odds, patience.overall),
        _with_true_stability(system, tagged, loads, own),
        unit,
        _LARGEST_BEND * np.tanh(adjust.clock_bend / _LARGEST_BEND),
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


def _shrunk(view: Sketch, shrinkage: Floats) -> Floats:
    shrunk = view.lengths / (1 + shrinkage[:, None] * view.lengths)
    return shrunk / dot(view.mix, shrunk)[:, None]


def _wait_probability(
    system: System, view: Sketch, averaged: Floats, log_odds: Floats, patience: Floats
) -> Floats:
    chance = averaged
    if system.patience is not None:
        # Exact if those who wait have a patience equal to their handle time: all leave at one rate.
        chance = erlang_a(system.servers, system.load, patience / dot(view.queue_mix, system.handle_times))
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
