"""Uniformisation of the chain that `disciplines.chain` describes.

`law[1 + n]` is the chance that n are ahead, for n below `size`. `law[0]` is a zero that pads the loop.
Without patience the law starts geometric, and beyond the reach of the boundary at 0 it stays so. Then
`law[-1]`, the chance of n = `size`, stands for that whole tail, and a load near 1 costs no more states.
"""

import math

import numpy as np

from queueing._compiled import compiled
from queueing.arrays import Floats

_NEGLIGIBLE = 1e-14
_SETTLED = 1e-12
_MOST_STATES = 3_000_000
_MOST_WORK = 2e10
# Expected jumps in one pass; e to minus this must not underflow.
_JUMPS = 400.0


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
def _beyond(law: Floats, load: float) -> float:
    return law[-1] / (1 - load) if law[-1] > 0 else 0.0


@compiled
def _mass(law: Floats, load: float) -> float:
    return law[1:-1].sum() + _beyond(law, load)


@compiled
def _jump(law: Floats, load: float, births: float, impatience: float, arrived: bool, jumps: float) -> float:
    """Move `law` on by a Poisson number of jumps with mean `jumps`. Returns the share answered."""
    size = len(law) - 2
    rate = births + 1 + size * impatience
    up, stay, down = births / rate, np.empty(size), np.empty(size)
    for n in range(size):
        stay[n] = (size - n - arrived) * impatience / rate
        down[n] = (1 + (n + 1) * impatience) / rate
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
    size, lost = len(law) - 2, _beyond(law, load)
    while size > 1 and lost + law[size] < _NEGLIGIBLE:
        lost += law[size]
        size -= 1
    if size < len(law) - 2:
        law[size + 1] = 0.0
    return law[: size + 2]


@compiled
def _run(
    law: Floats, load: float, births: float, impatience: float, arrived: bool, duration: float
) -> tuple[Floats, float]:
    """The law after a phase, or once it stops changing, and the share answered (NaN if it costs too much)."""
    answered, work = 0.0, 0.0
    while duration > 0:
        size = len(law) - 2
        rate = births + 1 + size * impatience
        passed = min(duration, _JUMPS / rate)
        answered += _jump(law, load, births, impatience, arrived, rate * passed)
        law, duration, work = _trimmed(law, load), duration - passed, work + 1.5 * _JUMPS * size
        if duration > 0 and _has_settled(law, load, births, impatience, arrived):
            break
        if work > _MOST_WORK:
            return law, np.nan
    return law, answered


@compiled
def _has_settled(law: Floats, load: float, births: float, impatience: float, arrived: bool) -> bool:
    if arrived:
        return _mass(law, load) < _SETTLED
    limit = _stationary(births, impatience, len(law) - 2)
    distance = abs(_beyond(law, load) - _beyond(limit, births))
    for n in range(1, len(law) - 1):
        distance += abs(law[n] - limit[n])
    return distance < 100 * _SETTLED


@compiled
def _drain(law: Floats, load: float, duration: float) -> tuple[float, float]:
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
def _occupation(reward: Floats, births: float, impatience: float) -> Floats:
    """The reward gathered from each state until the wait ends, by tridiagonal elimination."""
    size = len(reward)
    gathered, carried = np.zeros(size + 1), np.zeros(size + 1)
    for n in range(size - 1, -1, -1):
        deaths, lost = 1 + n * impatience, (1 - carried[n + 1]) if n < size - 1 else 0.0
        leaving = deaths + impatience + births * lost
        carried[n], gathered[n] = deaths / leaving, (reward[n] + births * gathered[n + 1]) / leaving
    for n in range(1, size):
        gathered[n] += carried[n] * gathered[n - 1]
    return gathered[:size]


@compiled
def _remaining(law: Floats, load: float, births: float, impatience: float, now: float) -> tuple[float, float]:
    """∫S(u)du and ∫2u·S(u)du from `now` on, for the share waiting S, if this phase never ended."""
    size = len(law) - 2
    first = second = 0.0
    if impatience > 0:
        means = _occupation(np.ones(size), births, impatience)
        halves = _occupation(means, births, impatience)
        for n in range(size):
            first += law[1 + n] * means[n]
            second += 2 * law[1 + n] * halves[n]
    else:
        # The wait is n + 1 busy periods.
        beyond, extra = _beyond(law, load), load / (1 - load)
        periods = beyond * (size + 1 + extra)
        squares = beyond * ((size + 1 + extra) ** 2 + extra / (1 - load))
        for n in range(size):
            periods += law[1 + n] * (n + 1)
            squares += law[1 + n] * (n + 1) ** 2
        first = periods / (1 - births)
        second = periods * (1 + births) / (1 - births) ** 3 + squares / (1 - births) ** 2
    return first, second + 2 * now * first


@compiled
def _follow(loads: Floats, until: Floats, impatience: float, time: float, figures: Floats) -> None:
    load, now, last = loads.sum(), 0.0, 0.0
    for j in range(len(loads)):
        if loads[j] > 0:
            now, last = min(now, until[j]), max(last, min(until[j], time))
    size = _size(load, impatience, last - now)
    if size >= _MOST_STATES:
        figures[:] = np.nan
        return
    law = _stationary(load, impatience, size)
    while now < time:
        births, end = 0.0, 0.0 if now < 0 else time
        for j in range(len(loads)):
            if loads[j] > 0 and until[j] > now:
                births, end = births + loads[j], min(end, until[j])
        for_moments = now >= 0 and math.isinf(time)
        if for_moments:
            first, second = _remaining(law, load, births, impatience, now)
            figures[3] += first
            figures[4] += second
            if math.isinf(end):
                return
        elif now >= 0 and births == 0 and impatience == 0:
            figures[0], figures[1] = _drain(law, load, end - now)
            return
        law, answered = _run(law, load, births, impatience, now >= 0, end - now)
        figures[2] += answered
        if math.isnan(answered) or _mass(law, load) < _SETTLED:
            return
        if for_moments:
            first, second = _remaining(law, load, births, impatience, end)
            figures[3] -= first
            figures[4] -= second
        now = end
    figures[0], figures[1] = _mass(law, load), law[1]


@compiled
def follow_rows(loads: Floats, until: Floats, impatience: Floats, time: Floats) -> Floats:
    """For each row: waiting, density and answered at `time`; or, at an infinite time, two moments."""
    figures = np.zeros((len(loads), 5))
    for row in range(len(loads)):
        # The density just after arrival needs the phases before it to have run.
        _follow(loads[row], until[row], impatience[row], max(time[row], 1e-300), figures[row])
    return figures
