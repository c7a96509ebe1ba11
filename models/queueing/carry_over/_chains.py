"""Birth-death chains moved through one stretch of time, and across a change of headcount.

A *stretch* is a row of constants: all or part of an interval, or a closing. A *law* has a column a count n:

- row 0 is the chance of n in the system;
- row g + 1 is the chance that all servers are busy and n of ranks 0 to g are waiting, for all ranks but
  the last, whose line is row 0's beyond the servers;
- further rows, if any, are one a rank: the share of the stretch's arrivals who still wait, with n ahead.

A law of one row can also be a tagged customer's: the chance that it still waits, with n ahead.
Uniformisation solves them all, over the window of counts whose chance is not negligible.
"""

import math
from typing import cast

import numpy as np

from queueing._compiled import compiled
from queueing.arrays import AccuracyError, Floats, Ints

# A stretch's columns. SHARE is its part of its interval. RATES + g is the arrival rate of the ranks above g,
# so the last column is the total.
LENGTH, SHARE, SERVICE, IMPATIENCE, RATES = range(5)
# Numba would compile a function again for each plain constant that it is given.
UNTAGGED, ZERO = cast(int, np.int64(-1)), cast(int, np.int64(0))
# An effort's entries: the updates left, the chance that may be ignored, and the error allowed an integral.
BUDGET, NEGLIGIBLE, TOLERANCE = range(3)
TOO_LARGE = "the queues are too long, or the contacts too many, to be carried over exactly"

_MOST_STATES = 1_000_000
_STEP_OVERHEAD = 40  # What a step costs besides its states, counted in states.


@compiled
def spend(effort: Floats, updates: float) -> None:
    effort[BUDGET] -= updates
    if effort[BUDGET] < 0:
        raise AccuracyError(TOO_LARGE)


@compiled
def evolve(
    law: Floats, stretch: Floats, servers: int, time: float, tagged: int, effort: Floats
) -> tuple[Floats, Floats]:
    """The law after `time`, and its integral over that time. `tagged` is a rank, or UNTAGGED."""
    rows, ranks, negligible = len(law), len(stretch) - RATES - 1, effort[NEGLIGIBLE]
    arriving = stretch[-1] if tagged == UNTAGGED else stretch[RATES + tagged]
    first_waiting = servers if tagged == UNTAGGED else 0
    top = _highest(law[0], stretch, servers, first_waiting, arriving, time)
    rate = max(arriving + _deaths(stretch, servers, top - first_waiting) + stretch[IMPATIENCE], 1e-300)
    completion, giving_up = stretch[SERVICE] / rate, stretch[IMPATIENCE] / rate

    # Count n is at index n + 1 in these, so that a step needs no test for the edges. Indices are unsigned
    # where speed matters, since the test for a negative one keeps a loop from being vectorised.
    space = np.zeros((3, rows, top + 3))
    now, following, down = space[0], space[1], space[2]
    end, integral = np.zeros((rows, top + 1)), np.zeros((rows, top + 1))
    windows = np.zeros((rows, 3), np.int64)
    for row in range(rows):
        last, idle = (top, first_waiting) if row == 0 else (max(top - servers, 0), 0)
        for n in range(0 if tagged != UNTAGGED or row >= ranks else 1, last + 1):
            down[row, np.uint64(n + 1)] = (servers + min(n - idle, 0)) * completion + max(
                n - idle, 0
            ) * giving_up
        low, high = 0, held_by(law[row, : last + 1])
        while low < high and law[row, low] <= 0:
            low += 1
        for n in range(low, high + 1):
            now[row, np.uint64(n + 1)] = law[row, np.uint64(n)]
        windows[row, 0], windows[row, 1], windows[row, 2] = low + 1, high + 1, last + 1

    events = rate * time
    first_weighted = max(np.floor(events - 6.5 * math.sqrt(events)), 0.0)
    step, weight, later, elapsed, updates = 0, 0.0, 1.0, 0.0, 0
    while True:
        if step >= first_weighted:
            weight = poisson(step, events) if step == first_weighted else weight * events / step
        later = max(later - weight, 0.0)
        duration = later / rate
        finished = step + 1 >= events and weight * events < negligible * (step + 1)
        if step % 32 == 31:
            finished = finished or _settled(now, following, windows, tagged, arriving, negligible)
            spend(effort, float(updates))
            updates = 0
        if finished:
            weight, duration = weight + later, max(time - elapsed, 0.0)
        elapsed += duration
        for row in range(rows):
            low, high = windows[row, 0], windows[row, 1]
            if now[row, high] > negligible:
                high = min(high + 1, windows[row, 2])
            elif high > low and now[row, high - 1] <= negligible:
                now[row, high], following[row, high], high = 0.0, 0.0, high - 1
            if now[row, low] > negligible:
                low = max(low - 1, 1)
            elif low < high and now[row, low + 1] <= negligible:
                now[row, low], following[row, low], low = 0.0, 0.0, low + 1
            up = (arriving if row == 0 else stretch[RATES + (row if row < ranks else row - ranks)]) / rate
            stay = 1 - up - (giving_up if tagged != UNTAGGED or row >= ranks else 0.0)
            for n in range(low, high + 1):
                before, here, after = np.uint64(n - 1), np.uint64(n), np.uint64(n + 1)
                chance = now[row, here]
                arriving_here = up * now[row, before] + down[row, after] * now[row, after]
                following[row, here] = arriving_here + (stay - down[row, here]) * chance
                integral[row, before] += duration * chance
            if weight > 0:
                for n in range(low, high + 1):
                    end[row, np.uint64(n - 1)] += weight * now[row, np.uint64(n)]
            if row >= ranks:  # Arrivals join the line that they find.
                source = (row + 1) % ranks
                shift = servers if source == 0 else 0
                first, final = max(windows[source, 0] - shift, 1), windows[source, 1] - shift
                share = 1 / (rate * stretch[LENGTH])
                for n in range(first, final + 1):
                    following[row, np.uint64(n)] += share * now[source, np.uint64(n + shift)]
                low, high = min(low, first), max(high, final)
            elif (
                row > 0 and windows[0, 0] <= servers + 1 <= windows[0, 1]
            ):  # All become busy, or cease to be.
                filling = arriving / rate * now[0, servers] - down[0, servers + 1] * now[0, servers + 1]
                following[row, 1], low = following[row, 1] + filling, 1
            windows[row, 0], windows[row, 1] = low, high
            updates += high - low + _STEP_OVERHEAD
        if finished:
            spend(effort, float(updates + rows * top))
            return end, integral
        now, following, step = following, now, step + 1


@compiled
def poisson(count: int, mean: float) -> float:
    return math.exp((count * math.log(mean) if count else 0.0) - mean - math.lgamma(count + 1.0))


@compiled
def _deaths(stretch: Floats, servers: int, waiting: int) -> float:
    """The rate of leaving with so many waiting or, if that is negative, so many servers idle."""
    return float((servers + min(waiting, 0)) * stretch[SERVICE] + max(waiting, 0) * stretch[IMPATIENCE])


@compiled
def _highest(
    law: Floats, stretch: Floats, servers: int, first_waiting: int, births: float, time: float
) -> int:
    """A count that is not passed: for want of arrivals, or as births over deaths make it too unlikely."""
    held = held_by(law)
    reachable = held + births * time + 7 * math.sqrt(births * time) + 10
    if births == 0:
        return held
    if stretch[IMPATIENCE] == 0 and held >= first_waiting and reachable < 2 * held + 1000:
        return int(reachable)  # A closer bound would not lower the rate of events.
    n, chance = 0, law[0]
    while n < reachable and (n < held or chance > 1e-12):
        n += 1
        chance = min(chance * (births / max(_deaths(stretch, servers, n - first_waiting), 1e-300)), 1.0)
        if n <= held:
            chance = max(chance, law[n])
        if n > _MOST_STATES:
            raise AccuracyError(TOO_LARGE)
    return n


@compiled
def held_by(chances: Floats) -> int:
    """The highest count with any chance."""
    count = len(chances) - 1
    while count > 0 and chances[count] <= 0:
        count -= 1
    return count


@compiled
def _settled(
    now: Floats, before: Floats, windows: Ints, tagged: int, births: float, negligible: float
) -> bool:
    """Whether further steps would change nothing. What is negligible is cleared, as it may last for ever."""
    low, high = windows[0, 0], windows[0, 1]
    if tagged != UNTAGGED:
        if low == high and now[0, low] <= negligible:
            now[0, low] = 0.0
        return bool(low == high and now[0, low] == 0)
    if births == 0:
        if high == 2 and now[0, 2] <= negligible:
            now[0, 2] = 0.0
        return bool(high <= 2 and now[0, 2] == 0)
    change = 0.0
    for row in range(len(now)):
        for n in range(windows[row, 0], windows[row, 1] + 1):
            change += abs(now[row, n] - before[row, n])
            if change > 10 * negligible:
                return False
    return True


@compiled
def tail_of(law: Floats, row: int, first: int, scale: float) -> Floats:
    """One row from the count `first` on, as a law of its own."""
    tail = np.zeros((1, max(held_by(law[row]) + 1 - first, 1)))
    for n in range(min(tail.shape[1], law.shape[1] - first)):
        tail[0, n] = scale * law[row, np.uint64(n + first)]
    return tail


@compiled
def restaffed(law: Floats, rows: int, before: int, after: int, effort: Floats) -> Floats:
    """The first `rows` of a law, once servers have joined, or have left with the contacts in their hands."""
    size, leaving, joining = law.shape[1], max(before - after, 0), max(after - before, 0)
    new = np.zeros((rows, size))
    for n in range(min(before, size)):
        new[0, n] = law[0, n]
    # One at a time, each leaver is busy with chance n/servers: together, the hypergeometric law.
    spend(effort, 4.0 * leaving * min(before, size))
    for servers in range(before, after, -1):
        for n in range(1, min(servers + 1, size)):
            taken = new[0, n] * n / servers
            new[0, n - 1] += taken
            new[0, n] = new[0, n] - taken if n < servers else 0.0
    for n in range(before, size):
        new[0, n - leaving] += law[0, n]
    total, all_busy = 0.0, 0.0
    for n in range(size):
        total += new[0, n]
    for n in range(size):
        new[0, n] /= total
        all_busy += new[0, n] if n >= after else 0.0
    for row in range(1, rows):
        new[row, 0] = all_busy
        for n in range(1, size - joining):
            new[row, n] = law[row, n + joining]
            new[row, 0] -= new[row, n]
    return new
