"""The waiting lines, one for each class, and the rules that choose from them.

Class k's customers are `lines[k, first[k]:end[k]]`, oldest first except under a lottery. One who has given
up stays there until chosen or swept out, and is then counted as of the deadline. Choosing again after such
a choice is the same as choosing among those still there, under every rule.
"""

import numpy as np

from queueing._compiled import compiled
from queueing.arrays import Floats, Ints
from queueing.simulation._codes import (
    ABANDONED,
    ABANDONED_WAIT,
    ACCUMULATING,
    ANSWERED,
    ANSWERED_WAIT,
    ARRIVAL,
    CUSTOMER_FIELDS,
    DEADLINE,
    HANDLE,
    HEAD_START,
    INTERVAL,
    WITHIN,
)
from queueing.simulation._inlined import inlined


@inlined
def highest_priority(lines: Floats, first: Ints, end: Ints, weights: Floats, rule: int, now: float) -> int:
    """The class whose oldest customer has the highest priority; the earlier arrival wins a tie."""
    best, best_priority, best_wait = -1, -np.inf, -np.inf
    for k in range(len(first)):
        if first[k] < end[k]:
            wait, priority = now - lines[k, first[k], ARRIVAL], weights[k]
            if rule == ACCUMULATING:
                priority *= wait
            elif rule == HEAD_START:
                priority += wait
            if priority > best_priority or (priority == best_priority and wait > best_wait):
                best, best_priority, best_wait = k, priority, wait
    return best


@inlined
def newest(lines: Floats, first: Ints, end: Ints) -> int:
    best, latest = -1, -np.inf
    for k in range(len(first)):
        if first[k] < end[k] and lines[k, end[k] - 1, ARRIVAL] > latest:
            best, latest = k, lines[k, end[k] - 1, ARRIVAL]
    return best


@inlined
def lottery(
    lines: Floats, first: Ints, end: Ints, weights: Floats, for_class: float, for_place: float
) -> int:
    """Draw a customer by weight, from two uniform numbers, and move them to the front of their line."""
    ticket = 0.0
    for k in range(len(first)):
        ticket += weights[k] * (end[k] - first[k])
    ticket *= for_class
    winner = -1
    for k in range(len(first)):
        if first[k] < end[k] and ticket >= 0:
            winner = k
            ticket -= weights[k] * (end[k] - first[k])
    front = first[winner]
    place = min(front + int(for_place * (end[winner] - front)), end[winner] - 1)
    for field in range(CUSTOMER_FIELDS):
        displaced = lines[winner, front, field]
        lines[winner, front, field] = lines[winner, place, field]
        lines[winner, place, field] = displaced
    return winner


@inlined
def record(sums: Floats, thresholds: Floats, interval: int, k: int, wait: float, answered: bool) -> None:
    count = thresholds.shape[1]
    sums[interval, k, ANSWERED if answered else ABANDONED] += 1
    sums[interval, k, ANSWERED_WAIT if answered else ABANDONED_WAIT] += wait
    offset = WITHIN if answered else WITHIN + count
    for j in range(count):
        sums[interval, k, offset + j] += wait <= thresholds[k, j]


@inlined
def write_log(log: Floats | None, arrival: float, k: int, wait: float, answered: bool, handle: float) -> None:
    """The log's first cell counts the rows below it. With no log, this compiles to nothing."""
    if log is not None:
        log[0, 0] += 1
        row = int(log[0, 0])
        log[row, 0], log[row, 1], log[row, 2], log[row, 3], log[row, 4] = arrival, k, wait, answered, handle


@compiled
def sweep(
    lines: Floats, first: Ints, end: Ints, sums: Floats, thresholds: Floats, log: Floats | None, now: float
) -> None:
    """Count and remove those who gave up before `now`, and close up each line in order."""
    for k in range(len(first)):
        kept = 0
        for place in range(first[k], end[k]):
            if lines[k, place, DEADLINE] < now:
                wait = lines[k, place, DEADLINE] - lines[k, place, ARRIVAL]
                record(sums, thresholds, int(lines[k, place, INTERVAL]), k, wait, False)
                write_log(log, lines[k, place, ARRIVAL], k, wait, False, lines[k, place, HANDLE])
            else:
                for field in range(CUSTOMER_FIELDS):
                    lines[k, kept, field] = lines[k, place, field]
                kept += 1
        first[k], end[k] = 0, kept
