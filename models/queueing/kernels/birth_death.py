"""Uniformisation of the chain that `disciplines.chain` describes.

`law[1 + n]` is the chance that n are ahead, for n below `size`. `law[0]` is a zero that pads the loop.
Without patience the law starts geometric, and beyond the reach of the boundary at 0 it stays so. Then
`law[-1]`, the chance of n = `size`, stands for that whole tail, and a load near 1 costs no more states.
Those ahead give up at the rate `impatience`, and the tagged customer at the rate `own`.
"""

import math

import numpy as np

from queueing._compiled import compiled
from queueing.arrays import Floats
from queueing.kernels.draining import drain, drain_impatient, remaining, tail_mass

_NEGLIGIBLE = 1e-14
_SETTLED = 1e-12
_MOST_STATES = 3_000_000
# Updates of a state, at about a nanosecond each. Long patience under overload is costly in every row at once,
# so there rows share a store of work, which each adds to, and a hopeless batch is refused in seconds.
_MOST_WORK, _SHARED_WORK, _WORK_ADDED = 2e10, 4e9, 1e8
# Expected jumps in one pass; e to minus this must not underflow.
_JUMPS = 400.0
# No pass moves further than this many states.
_REACH = 600


@compiled
def _size(load: float, impatience: float, duration: float) -> int:
    """How many states to keep."""
    if load == 0:
        return 1
    if impatience == 0:
        return 2 + int(min(math.log(_NEGLIGIBLE) / math.log(load), 30 + 11 * math.sqrt(duration)))
    if (load - 1) / impatience > _MOST_STATES:
        return _MOST_STATES
    size, chance = int(max(load - 1, 0) / impatience), 1.0
    while chance > _NEGLIGIBLE and size < _MOST_STATES:
        size += 1
        chance *= load / (1 + size * impatience)
    return size + 1


@compiled
def _stationary(load: float, impatience: float, size: int) -> Floats:
    law = np.zeros(size + 2)
    mode = min(int((load - 1) / impatience), size - 1) if load > 1 else 0
    law[1 + mode] = 1.0
    for n in range(mode + 1, size + (impatience == 0)):
        law[1 + n] = law[n] * load / (1 + n * impatience)
    for n in range(mode, 0, -1):
        law[n] = law[1 + n] * (1 + n * impatience) / load
    scale = 1 - load if impatience == 0 else 1 / law.sum()
    for n in range(size + 2):
        law[n] *= scale
    return law


@compiled
def _mass(law: Floats, load: float) -> float:
    return law[1:-1].sum() + tail_mass(law, load)


@compiled
def _jump(
    law: Floats,
    low: int,
    load: float,
    births: float,
    impatience: float,
    arrived: bool,
    rate: float,
    jumps: float,
) -> float:
    """Move `law`, which starts at state `low`, on by a Poisson number of jumps with mean `jumps`. The part of
    `rate` beyond the top state's is the tagged customer's own. Returns the share answered."""
    size = len(law) - 2
    up, stay, down = births / rate, np.empty(size), np.empty(size)
    for n in range(size):
        stay[n] = (size - 1 - n) * impatience / rate
        down[n] = (1 + (low + n + 1) * impatience) / rate
    stay[0] += 0.0 if arrived else 1 / rate
    tail_factor = (births / load + load) / rate if law[-1] > 0 else 0.0
    now, then = law.copy(), np.zeros(size + 2)
    law[:] = 0.0
    chance, count, answered, answered_so_far = math.exp(-jumps), 0, 0.0, 0.0
    while count < jumps or chance > 1e-16:
        if chance > 1e-18:
            for n in range(size + 2):
                law[n] += chance * now[n]
        answered += chance * answered_so_far
        answered_so_far += now[1] / rate
        for n in range(size):
            # The added speck keeps subnormal numbers, which are very slow, out of the loop.
            then[n + 1] = up * now[n] + stay[n] * now[n + 1] + down[n] * now[n + 2] + 1e-200
        then[-1] = tail_factor * now[-1]
        now, then = then, now
        count += 1
        chance *= jumps / count
    return answered if arrived else 0.0


@compiled
def _trimmed(law: Floats, load: float) -> Floats:
    """`law` without its negligible top states. Births only ever fall, so those cannot fill again."""
    size, lost = len(law) - 2, tail_mass(law, load)
    while size > 1 and lost + law[size] < _NEGLIGIBLE:
        lost += law[size]
        size -= 1
    if size < len(law) - 2:
        law[size + 1] = 0.0
    return law[: size + 2]


@compiled
def _out_of_reach(law: Floats) -> int:
    """How many of the lowest states are empty, and will be after a pass. Under overload that is most."""
    low = 0
    while low < len(law) - 2 and law[1 + low] < 1e-22:
        low += 1
    return max(low - _REACH, 0)


@compiled
def _run(
    law: Floats,
    load: float,
    births: float,
    impatience: float,
    own: float,
    arrived: bool,
    duration: float,
    work: Floats,
) -> tuple[Floats, float]:
    """The law after a phase, or once it stops changing, and the share answered (NaN if `work` runs out)."""
    answered = 0.0
    while duration > 0:
        size, low = len(law) - 2, _out_of_reach(law)
        rate = births + 1 + (size - 1) * impatience + (own if arrived else 0.0)
        passed = min(duration, _JUMPS / rate)
        answered += _jump(law[low:], low, load, births, impatience, arrived, rate, rate * passed)
        law, duration = _trimmed(law, load), duration - passed
        work[0] -= 1.5 * _JUMPS * (size - low) + 10 * low
        if duration > 0 and _has_settled(law, load, births, impatience, arrived):
            break
        if work[0] < 0:
            return law, np.nan
    return law, answered


@compiled
def _has_settled(law: Floats, load: float, births: float, impatience: float, arrived: bool) -> bool:
    if arrived:
        return _mass(law, load) < _SETTLED
    limit = _stationary(births, impatience, len(law) - 2)
    distance = abs(tail_mass(law, load) - tail_mass(limit, births))
    for n in range(1, len(law) - 1):
        distance += abs(law[n] - limit[n])
    return distance < 100 * _SETTLED


@compiled
def _clear_of_zero(level: float, births: float, impatience: float) -> float:
    """How long the stationary law of the load `level` stays all but sure that somebody is ahead.

    Until then n + 1/θ is an M/M/∞ queue in a Poisson law. So the law stays the stationary one of a load,
    which nears `births` at the rate θ, and nothing need be stepped.
    """
    edge = 1 + 9 * math.sqrt(impatience) + 40 * impatience
    if impatience == 0 or level <= edge:
        return 0.0
    return math.log((level - births) / (edge - births)) / impatience if births < edge else np.inf


@compiled
def _follow(
    loads: Floats, until: Floats, impatience: float, own: float, time: float, figures: Floats, work: Floats
) -> None:
    load, now, last = loads.sum(), 0.0, 0.0
    for j in range(len(loads)):
        if loads[j] > 0:
            now, last = min(now, until[j]), max(last, min(until[j], time))
    size = _size(load, impatience, last - now)
    if size >= _MOST_STATES:
        figures[:] = np.nan
        return
    law, level = _stationary(load, impatience, size), load
    while now < time:
        births, end = 0.0, 0.0 if now < 0 else time
        for j in range(len(loads)):
            if loads[j] > 0 and until[j] > now:
                births, end = births + loads[j], min(end, until[j])
        for_moments = now >= 0 and math.isinf(time)
        if for_moments:
            first, second = remaining(law, load, births, impatience, own, now)
            figures[3] += first
            figures[4] += second
            if math.isinf(end):
                return
        elif now >= 0 and births == 0 and impatience == 0:
            figures[0], figures[1] = drain(law, load, end - now)
            return
        elif now >= 0 and births == 0:
            figures[0], figures[1], answered = drain_impatient(law, impatience, own, end - now)
            figures[2] += answered
            return
        skipped = min(_clear_of_zero(level, births, impatience), end - now)
        if skipped > 0:
            level = births + (level - births) * math.exp(-impatience * skipped)
            law = _stationary(level, impatience, size) * math.exp(-own * max(now + skipped, 0))
        if skipped < end - now:
            level = 0.0
        law, answered = _run(law, load, births, impatience, own, now >= 0, end - now - skipped, work)
        figures[2] += answered
        if math.isnan(answered) or _mass(law, load) < _SETTLED:
            return
        if for_moments:
            first, second = remaining(law, load, births, impatience, own, end)
            figures[3] -= first
            figures[4] -= second
        now = end
    figures[0], figures[1] = _mass(law, load), law[1]


@compiled
def follow_rows(loads: Floats, until: Floats, impatience: Floats, own: Floats, time: Floats) -> Floats:
    """For each row: waiting, density and answered at `time`; or, at an infinite time, two moments."""
    figures = np.zeros((len(loads), 5))
    work = np.array([_SHARED_WORK])
    for row in range(len(loads)):
        work[0] = min(work[0] + _WORK_ADDED, _SHARED_WORK) if impatience[row] > 0 else _MOST_WORK
        # The density just after arrival needs the phases before it to have run.
        _follow(loads[row], until[row], impatience[row], own[row], max(time[row], 1e-300), figures[row], work)
        if math.isnan(figures[row, 2]):
            break
    return figures
