"""The fitted part of the approximation for unequal handle times.

Each term is a constant times factors that describe the queue. Its first factor is zero when the handle
times are equal, so the approximation meets the exact formulas there. All factors are bounded, so nothing
runs away outside the range of the fit. Rules that order the queue alike get the same figures. The terms
were chosen stepwise and fitted together to simulated service levels and mean waits, so they have no meaning
one at a time. After any change, run benchmarks/unequal_accuracy.py.
"""

from functools import reduce
from typing import NamedTuple

import numpy as np

from queueing._unequal_sketch import LEAST_SPARE_SOLVED, Sketch, dot
from queueing.arrays import Floats, Ints
from queueing.system import System

QUEUE_POWER = 0.879

_TERMS: dict[str, dict[str, float]] = {
    "odds": {
        "passing impatient shedding": 0.709,
        "queued heavy shedding": 0.586,
        "queued large light": -0.231,
        "spread busy shedding": -0.514,
        "spread light large": 0.293,
        "spread small small shedding": -0.470,
    },
    "unit": {
        "delaying large outwaited": 0.843,
        "delaying later shedding": -0.148,
        "delaying queued later later": -0.328,
        "delaying queued outwaited orderly": -0.869,
        "delaying queued overtaken coupled": 1.741,
        "found heavy light": -0.325,
        "passing large lapsed": -0.455,
        "queued contested shedding": -1.254,
        "queued coupled shedding": 0.477,
        "queued later impatient": 0.193,
        "queued light overtaken": 0.482,
        "queued small small timed": -0.491,
        "queued timed coupled": 1.348,
        "spread quick lapsed": 0.503,
    },
    "ahead": {
        "ahead overtaken overtaken": -0.638,
        "delaying later coupled": -0.810,
        "delaying overtaken coupled": 1.652,
        "found overtaken coupled": -2.330,
        "found small small heavy": 0.238,
        "passing contested orderly": -0.650,
        "passing front coupled": 1.013,
        "passing large coupled": -0.456,
        "passing overtaken coupled": -1.593,
        "passing overtaken overtaken": 1.507,
        "queued light favoured": -0.456,
        "queued light later": 0.340,
        "queued overtaken coupled": -0.117,
        "queued overtaken timed": -1.085,
        "queued queued large contested": -0.139,
        "queued queued small quick": 0.207,
        "queued quick outwaited": -1.135,
        "queued quick timed": -1.875,
        "queued timed coupled": 0.575,
        "spread later lapsed": -0.272,
        "spread overtaken coupled": 1.427,
        "spread overtaken favoured": 0.579,
        "spread overtaken overtaken": -1.051,
    },
    "spare": {
        "ahead quick quick": -0.969,
        "delaying queued large overtaken": 0.709,
        "passing small impatient": 1.566,
        "queued coupled shedding": 0.808,
        "queued later timed": 1.518,
        "queued light overtaken": 0.930,
        "queued overtaken impatient": -1.481,
        "queued queued quick quick": -0.997,
        "queued quick coupled": -0.357,
        "queued small shedding": -1.803,
        "spread coupled shedding": 0.176,
        "spread overtaken impatient": -0.443,
    },
    "bend": {
        "ahead heavy heavy": 0.339,
        "delaying delaying later orderly": -1.326,
        "delaying later later": 1.396,
        "delaying queued large orderly": 0.497,
        "delaying queued slow orderly": -1.905,
        "delaying small orderly": 1.286,
        "found favoured favoured": -0.512,
        "found overtaken favoured": -0.928,
        "passing coupled impatient": 0.418,
        "queued busy busy": 0.145,
        "queued later front": 0.617,
        "queued queued coupled shedding": 0.126,
        "queued queued quick orderly": 0.114,
        "queued queued small small favoured": -1.103,
        "queued quick lapsed": 1.555,
        "queued quick outwaited": 0.809,
        "queued slow quick": -1.698,
        "queued timed outwaited": 1.719,
        "spread front coupled": -0.313,
        "spread large large": -0.222,
        "spread later favoured": 0.219,
        "spread later impatient": -0.231,
        "spread next small small": 1.094,
        "spread slow quick": 1.772,
    },
}


class Adjustments(NamedTuple):
    """Logarithms of factors on: the odds of a wait, the time between completions, the load of classes not
    overtaken, and the spare capacity. `bend` is that of the clock."""

    odds: Floats
    unit: Floats
    ahead: Floats
    spare: Floats
    bend: Floats


def shrinkages(system: System, view: Sketch) -> tuple[Floats, Floats, Floats]:
    """Mean handle time over horizon: for the loads, the time between completions, and the whole queue.

    A line of mean length n takes about n² completions to change, and c completions take a handle time,
    which suggests (c − 1)/n²; the fitted powers are lower. Patience also cuts the horizon short.
    """
    others, line = system.servers - 1, view.wait * (1 - dot(view.overtaking, view.served))
    giving_up = others / system.servers * system.mean_handle_time / (system.patience or np.inf)
    return (
        0.910 * others**0.887 / line**1.477 + 0.111 * giving_up,
        0.383 * others**0.580 / line**0.934 + 0.151 * giving_up,
        0.425 * others**1.002 * (1 - view.busy) ** 1.997 + 0.111 * giving_up,
    )


def adjustments(system: System, tagged: Ints, view: Sketch, lengths: Floats) -> Adjustments:
    """`lengths` are the handle times over their mean."""
    factors = _differences(view, lengths) | _conditions(system, tagged, view)

    def total(terms: dict[str, float]) -> Floats:
        result = np.zeros(len(system))
        for names, constant in terms.items():
            result += constant * reduce(np.multiply, [factors[name] for name in names.split()])
        return result

    return Adjustments(**{name: total(terms) for name, terms in _TERMS.items()})


def _differences(view: Sketch, lengths: Floats) -> dict[str, Floats]:
    """How long some group's contacts are beside the mean, held to what handle times of 3:1 can give."""
    logs, extra = np.log(lengths), view.mix * (lengths - 1) * view.busy[:, None]
    return {
        "spread": np.minimum(np.log(dot(view.mix, lengths**2)), 0.3),
        "queued": np.clip(np.log(dot(view.queue_mix, lengths)), -1.1, 1.1),
        "found": np.clip(dot(view.found * view.served, logs), -1.1, 1.1),
        "passing": np.clip(dot(view.overtaking * view.served, logs), -0.4, 0.4),
        "ahead": np.clip(dot(extra, 1 - view.overtaken), -0.3, 0.3),
        "delaying": np.clip(dot(extra, np.minimum(view.found + view.overtaking, 1)), -0.3, 0.3),
    }


def _conditions(system: System, tagged: Ints, view: Sketch) -> dict[str, Floats]:
    """What kind of queue this is, and the tagged class's place in it, each from 0 to 1."""
    root, spare = np.sqrt(system.servers), 1 - view.busy
    overtaken = dot(view.overtaking, view.served)
    contested = 4 * dot(view.queue_mix, view.overtaken * (1 - view.overtaken))
    outwaited = dot(view.found * view.served, view.overtaken)
    by_time = system.discipline.weighting == "seconds"
    slow, heavy = 1 / (1 + root / view.sensitivity), 1 / (1 + root * spare)
    return {
        "small": 1 / root,
        "large": 1 - 1 / root,
        "busy": view.busy,
        "heavy": heavy,
        "light": 1 - heavy,
        "slow": slow,
        "quick": 1 - slow,
        "next": 1 / view.wait,
        "later": 1 - 1 / view.wait,
        "front": 1 / (view.wait * (1 - overtaken)),
        "overtaken": overtaken,
        "favoured": dot(view.queue_mix, view.overtaken),
        "contested": contested,
        "outwaited": outwaited,
        # Under head starts it is the length of the queue, more than chance, that settles a contest.
        "timed": contested * by_time,
        "lapsed": outwaited * by_time,
        "coupled": np.minimum(view.sensitivity * np.maximum(spare, LEAST_SPARE_SOLVED), 1),
        "orderly": 1 - view.overtaken[np.arange(len(system)), tagged],
        "impatient": 1 / (1 + (system.patience or np.inf) / system.mean_handle_time),
        "shedding": view.shedding,
    }
