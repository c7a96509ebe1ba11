"""One interval played through: the law that it hands on, its totals, and the waits of its arrivals.

An arrival at time s finds n ahead, and is followed from there through whatever stretches its wait reaches.
Those whose threshold ends within their own stretch are followed together, from the integral of the law.
The rest are integrated over s, in pieces cut where the threshold's end crosses a boundary.
"""

import math

import numpy as np

from queueing._compiled import compiled
from queueing.arrays import Floats, Ints
from queueing.carry_over._chains import (
    IMPATIENCE,
    LENGTH,
    NEGLIGIBLE,
    SERVICE,
    SHARE,
    TOLERANCE,
    UNTAGGED,
    ZERO,
    evolve,
    held_by,
    poisson,
    restaffed,
    spend,
    tail_of,
)

# The totals of an interval. SERVING is its servers or, if it is closed, those who stay on. REACH is the last
# stretch that its figures depend on. QUEUE is a time average, and BUSY and OVERTIME are server time.
SERVING, REACH, BUSY, OVERTIME, ALL_BUSY, QUEUE, LAST_QUEUE, TOTALS = range(8)

# A rule of integration: nodes, their weights, and those of a coarser rule that shows its error. These are
# Kronrod's extension of Lobatto's four points (Gander and Gautschi, 2000), and Simpson's of the trapezoid.
KRONROD = np.array(
    [
        (1 + np.sign(np.arange(-3, 4)) * np.sqrt([1, 2 / 3, 1 / 5, 0, 1 / 5, 2 / 3, 1])) / 2,
        np.array([77, 432, 625, 672, 625, 432, 77]) / 2940,
        np.array([1, 0, 5, 0, 5, 0, 1]) / 12,
    ]
)
SIMPSON = np.array([[0, 3, 6], [1, 4, 1], [3, 0, 3]]) / 6
_KEEPING_COST = 100  # Of each chance in a law that is kept, in updates: the budget bounds memory too.


@compiled
def play(
    law: Floats,
    before: int,
    table: Floats,
    staff: Ints,
    stretches: tuple[int, int],
    ranks: Ints,
    thresholds: Floats,
    rule: Floats,
    totals: Floats,
    shares: Floats,
    means: Floats,
    effort: Floats,
) -> Floats:
    """The law that an interval hands on, from that left by the one before it, which had `before` serving.

    `stretches` is its range in `table`. Fills in `totals`; for each rank and threshold (the longest first)
    the `shares` still waiting and gone; and, unless it is empty, each rank's mean wait in `means`.
    """
    totals[:], shares[:], means[:] = 0.0, 0.0, 0.0
    rows, last = len(law), len(table) - 1
    for index in range(stretches[0], stretches[1]):
        stretch, servers = table[index], _serving(table, staff, index, before)
        length, share = stretch[LENGTH], stretch[SHARE]
        asked, timed = (len(ranks), len(means)) if share else (0, 0)
        totals[SERVING], totals[REACH] = servers, max(totals[REACH], stretches[0])
        if servers < before:
            totals[OVERTIME] += _busy(law, before) * (1 - servers / before) / table[index - 1, SERVICE]
        law = _sum(restaffed(law, rows, before, servers, effort), np.zeros((rows + timed, 1)))
        integral, now, before = np.zeros((len(law), 1)), 0.0, servers
        for question in range(asked + 1):
            threshold = thresholds[question] if question < asked else 0.0
            # Only the pace changes at a cut within an interval, so a short wait keeps its first pace.
            before_cut = index + 1 < stretches[1] and table[index + 1, SHARE] > 0
            last_early = length if before_cut and threshold <= length / 4 else length - threshold
            if last_early > now:
                law, part = evolve(law, stretch, servers, last_early - now, UNTAGGED, effort)
                integral, now = _sum(integral, part), last_early
            if question < asked:
                place = (table, staff, index, servers, ranks[question])
                waiting, gone = _late_shares(law[:rows], place, now, threshold, rule, totals, effort)
                if now > 0:
                    early = _ahead(integral, rows, servers, ranks[question], 1 / length)
                    still, lost, _ = _follow(early, place, 0.0, index, threshold, False, totals, effort)
                    waiting, gone = waiting + still, gone + lost
                shares[question, 0] += share * waiting
                shares[question, 1] += share * gone
        for rank in range(timed):
            left, place = tail_of(law, rows + rank, ZERO, 1.0), (table, staff, index, servers, rank)
            later = _follow(left, place, length, last, table[last, LENGTH], True, totals, effort)[2]
            means[rank] += share * (_beyond(integral, rows + rank, ZERO)[0] + later)
        totals[BUSY if staff[index] else OVERTIME] += _busy(integral, servers)
        if share:
            all_busy, queue = _beyond(integral, ZERO, servers)
            totals[ALL_BUSY] += share * all_busy / length
            totals[QUEUE] += share * queue / length
            totals[LAST_QUEUE] = _beyond(law, ZERO, servers)[1]
    size = held_by(law[0]) + 1
    spend(effort, float(_KEEPING_COST * rows * size))
    return law[:rows, :size].copy()


# The table of stretches, their staff, the stretch of arrival, those serving in it, and the arrival's rank.
Place = tuple[Floats, Ints, int, int, int]


@compiled
def _late_shares(
    law: Floats, place: Place, now: float, threshold: float, rule: Floats, totals: Floats, effort: Floats
) -> tuple[float, float]:
    """The shares of a stretch's arrivals who come after `now`, and wait or are gone at the threshold."""
    table, _, index, servers, rank = place
    length = table[index, LENGTH]
    waiting, gone, width = 0.0, 0.0, length
    last, last_start = index + 1, length
    while now < length * (1 - 1e-12):
        while last_start + table[last, LENGTH] - threshold <= now + length * 1e-12 and last < len(table) - 1:
            last, last_start = last + 1, last_start + table[last, LENGTH]
        rest = min(length, last_start + table[last, LENGTH] - threshold) - now
        span = rest if rest < 1.5 * width else width
        moved, still, lost, still_error, lost_error = law, 0.0, 0.0, 0.0, 0.0
        for node in range(rule.shape[1]):
            if node:
                gap = span * (rule[0, node] - rule[0, node - 1])
                moved = evolve(moved, table[index], servers, gap, UNTAGGED, effort)[0]
            arrival = now + span * rule[0, node]
            ahead = _ahead(moved, len(law), servers, rank, 1.0)
            until = arrival + threshold - last_start
            here, left, _ = _follow(ahead, place, arrival, last, until, False, totals, effort)
            still, still_error = (
                still + rule[1, node] * here,
                still_error + (rule[1, node] - rule[2, node]) * here,
            )
            lost, lost_error = (
                lost + rule[1, node] * left,
                lost_error + (rule[1, node] - rule[2, node]) * left,
            )
        if max(abs(still_error), abs(lost_error)) * span > effort[TOLERANCE] * length:
            width = span / 2
        else:
            waiting, gone = waiting + still * span / length, gone + lost * span / length
            law, now, width = moved, now + span, max(width, 2 * span)
    return waiting, gone


@compiled
def _follow(
    ahead: Floats,
    place: Place,
    start: float,
    last: int,
    until: float,
    timed: bool,
    totals: Floats,
    effort: Floats,
) -> tuple[float, float, float]:
    """From `start` in its own stretch to `until` in the stretch `last`: the chances that a tagged customer
    still waits and that it has gone, and (if `timed`) the time that it waits."""
    table, staff, index, servers, rank = place
    # If nobody overtakes or gives up, all that counts is how many servers come free, whenever they do.
    counting = rank == 0 and table[index, IMPATIENCE] == 0 and not timed
    gone, waited, completions, joined = 0.0, 0.0, 0.0, 0
    for k in range(index, last + 1):
        totals[REACH] = max(totals[REACH], k)
        serving = _serving(table, staff, k, servers)
        joining, servers = max(serving - servers, 0), serving
        time = max((until if k == last else table[k, LENGTH]) - (start if k == index else 0.0), 0.0)
        if counting:
            completions, joined = completions + servers * table[k, SERVICE] * time, joined + joining
            if completions - 7 * math.sqrt(completions) + joined > ahead.shape[1]:
                return 0.0, 0.0, 0.0
            continue
        ahead, integral = evolve(tail_of(ahead, ZERO, joining, 1.0), table[k], servers, time, rank, effort)
        if timed or table[k, IMPATIENCE] > 0:
            part = _beyond(integral, ZERO, ZERO)[0]
            gone, waited = gone + part * table[k, IMPATIENCE], waited + part
        if k < last and _beyond(ahead, ZERO, ZERO)[0] < 100 * effort[NEGLIGIBLE]:
            return 0.0, gone, waited
    waiting, no_more = 0.0, 0.0
    fewest = int(max(completions - 7 * math.sqrt(completions), 0.0))
    chance = poisson(fewest, completions)
    for count in range(fewest, ahead.shape[1] - joined):
        no_more += chance
        waiting += no_more * ahead[0, count + joined]
        chance = chance * completions / (count + 1) if chance > 1e-30 else 0.0
    return waiting, gone, waited


@compiled
def _serving(table: Floats, staff: Ints, index: int, before: int) -> int:
    """With neither servers nor demand the pool is closed, and the last servers stay on."""
    return before if staff[index] == 0 and table[index, -1] == 0 else int(staff[index])


@compiled
def _ahead(law: Floats, rows: int, servers: int, rank: int, scale: float) -> Floats:
    """The chance that an arrival of this rank must wait, and finds n ahead."""
    row = (rank + 1) % rows
    return tail_of(law, row, servers if row == 0 else 0, scale)


@compiled
def _beyond(law: Floats, row: int, first: int) -> tuple[float, float]:
    """The chance of `first` or more, and the mean excess over it."""
    chance, excess = 0.0, 0.0
    for n in range(first, law.shape[1]):
        chance, excess = chance + law[row, n], excess + (n - first) * law[row, n]
    return chance, excess


@compiled
def _busy(law: Floats, servers: int) -> float:
    busy = 0.0
    for n in range(1, law.shape[1]):
        busy += min(n, servers) * law[0, n]
    return busy


@compiled
def _sum(one: Floats, other: Floats) -> Floats:
    total = np.zeros((max(len(one), len(other)), max(one.shape[1], other.shape[1])))
    for part in (one, other):
        for row in range(len(part)):
            for n in range(part.shape[1]):
                total[row, n] += part[row, n]
    return total


@compiled
def distance(one: Floats, other: Floats) -> float:
    """The total difference between two laws' chances."""
    total = 0.0
    for row in range(len(one)):
        for n in range(max(one.shape[1], other.shape[1])):
            mine = one[row, n] if n < one.shape[1] else 0.0
            total += abs(mine - (other[row, n] if n < other.shape[1] else 0.0))
    return total
