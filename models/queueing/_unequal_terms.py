"""The fitted part of the approximation for unequal handle times: what each factor and constant means.

A term is a constant times factors that describe the queue. Its first factor is a *difference*, which is zero
when the handle times are equal, so the approximation meets the exact formulas there. All factors are bounded,
so nothing runs away outside the range of the fit. Rules that order the queue alike get the same figures.
The factors are those that the fit may choose from, and a few are in no term.
The constants are fitted together, so one says little alone. After any change, run benchmarks/unequal_fit.py.
"""

import math
from typing import NamedTuple

import numpy as np

from queueing._unequal_constants import HORIZONS, TERMS
from queueing._unequal_sketch import LEAST_SPARE_SOLVED, Sketch, dot
from queueing.arrays import Floats, Ints
from queueing.system import System


class Adjustments(NamedTuple):
    """Logarithms of factors on: the odds of a wait, the time between completions, the load of classes that
    the tagged one does not overtake, and the spare capacity. `clock_bend` is the bend of `unequal.clock`."""

    wait_odds: Floats
    time_unit: Floats
    load_ahead: Floats
    spare_capacity: Floats
    clock_bend: Floats


def shrinkages(system: System, view: Sketch) -> tuple[Floats, Floats, Floats]:
    """Mean handle time over horizon: for the loads, the time between completions, and the whole queue.

    A line of mean length n takes about n² completions to change, and c completions take a handle time,
    which suggests (c − 1)/n². Patience also cuts the horizon short.
    """
    others, line = system.servers - 1, view.wait * (1 - dot(view.overtaking, view.served))
    pace, giving_up = others / line**2, HORIZONS["giving_up"] * view.impatience * others / system.servers
    return (
        HORIZONS["loads_scale"] * pace ** HORIZONS["loads_power"] + giving_up,
        HORIZONS["unit_scale"] * pace ** HORIZONS["unit_power"] + giving_up,
        HORIZONS["queue_scale"] * others * (1 - view.busy) ** 2 + giving_up,
    )


def adjustments(system: System, tagged: Ints, view: Sketch) -> Adjustments:
    factors = differences(view) | conditions(system, tagged, view)
    totals = {name: np.zeros(len(system)) for name in Adjustments._fields}
    for name, terms in TERMS.items():
        for product, constant in terms.items():
            totals[name] += constant * math.prod(factors[factor] for factor in product.split())
    return Adjustments(**totals)


def differences(view: Sketch) -> dict[str, Floats]:
    """How long some group's contacts are beside the mean, held to what handle times of 3:1 can give."""
    logs, extra = np.log(view.lengths), view.mix * (view.lengths - 1) * view.busy[:, None]
    return {
        "length_variance": np.minimum(np.log(dot(view.mix, view.lengths**2)), 0.3),
        "length_waiting": np.clip(np.log(dot(view.queue_mix, view.lengths)), -1.1, 1.1),
        "length_found_ahead": np.clip(dot(view.found * view.served, logs), -1.1, 1.1),
        "length_overtaking": np.clip(dot(view.overtaking * view.served, logs), -0.4, 0.4),
        # Work beyond one mean handle time a contact: from those not overtaken, and from all who delay it.
        "extra_work_ahead": np.clip(dot(extra, 1 - view.overtaken), -0.3, 0.3),
        "extra_work_delaying": np.clip(dot(extra, np.minimum(view.found + view.overtaking, 1)), -0.3, 0.3),
    }


def conditions(system: System, tagged: Ints, view: Sketch) -> dict[str, Floats]:
    """What kind of queue this is, and the tagged class's place in it, each from 0 to 1."""
    root, spare = np.sqrt(system.servers), 1 - view.busy
    overtaking_load = dot(view.overtaking, view.served)
    order_uncertain = 4 * dot(view.queue_mix, view.overtaken * (1 - view.overtaken))
    wait_behind_lower = dot(view.found * view.served, view.overtaken)
    head_starts = system.discipline.weighting == "seconds"
    slow_line, heavy_load = 1 / (1 + root / view.sensitivity), 1 / (1 + root * spare)
    return {
        "small_pool": 1 / root,
        "large_pool": 1 - 1 / root,
        "utilisation": view.busy,
        "heavy_load": heavy_load,
        "light_load": 1 - heavy_load,
        # Whether the line ahead takes longer than a handle time to change.
        "slow_line": slow_line,
        "quick_line": 1 - slow_line,
        "short_wait": 1 / view.wait,
        "long_wait": 1 - 1 / view.wait,
        "short_line": 1 / (view.wait * (1 - overtaking_load)),
        "overtaking_load": overtaking_load,
        "share_overtaken": dot(view.queue_mix, view.overtaken),
        "order_uncertain": order_uncertain,
        "wait_behind_lower": wait_behind_lower,
        # Under head starts it is the length of the queue, more than chance, that settles the order.
        "head_start_order_uncertain": order_uncertain * head_starts,
        "head_start_wait_behind_lower": wait_behind_lower * head_starts,
        "follows_whole_queue": np.minimum(view.sensitivity * np.maximum(spare, LEAST_SPARE_SOLVED), 1),
        "own_class_in_order": 1 - view.overtaken[np.arange(len(system)), tagged],
        "short_patience": view.impatience / (1 + view.impatience),
        "held_by_abandonment": view.shedding,
    }
