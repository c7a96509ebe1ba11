"""The event loop: arrivals and completions, from one moment to another with the headcount fixed."""

import numpy as np
from numpy.random import Generator

from queueing._compiled import compiled
from queueing.arrays import Floats, Ints
from queueing.simulation import _heap
from queueing.simulation._codes import (
    ARRIVAL,
    DEADLINE,
    GAMMA,
    HANDLE,
    INTERVAL,
    LOTTERY,
    NEWEST,
    OFFERED,
    WAITED,
    WORK,
)
from queueing.simulation._draws import unit_draw
from queueing.simulation._inlined import inlined
from queueing.simulation._lines import highest_priority, lottery, newest, record


@compiled
def advance(
    customers: Generator,
    router: Generator,
    demand: tuple[Floats, Floats, Floats, Floats, int, float],
    staff: tuple[int, int, int, Floats],
    state: tuple[Floats, Ints, Ints, Floats],
    tallies: tuple[Floats, Floats, Floats, int],
    now: float,
    stop: float,
    gap: float,
) -> tuple[float, float, bool]:
    """Run from `now` to `stop`, or until a line is full. Returns the time, the gap and whether one is.

    `gap` is the distance to the next arrival, in expected arrivals, so that it carries over a change of
    rate. Everything about a customer is drawn on arrival, from a stream that nothing else uses. It is one
    loop over local variables because that is several times faster than passing the state between calls.
    """
    rates, handle_times, handle_cv, patience, distribution, arrival_cv = demand
    serving, headcount, rule, weights = staff
    lines, first, end, finishes = state
    sums, thresholds, server_time, interval = tallies
    rate = rates.sum()
    next_arrival = now + gap / rate if rate > 0 else np.inf
    busy, waiting = 0, 0
    while finishes[busy] < np.inf:
        busy += 1
    for k in range(len(rates)):
        waiting += end[k] - first[k]
    within_headcount, overtime, full = 0.0, 0.0, False
    while not full:
        while waiting > 0 and busy < serving:
            if rule == NEWEST:
                k = newest(lines, first, end)
                end[k] -= 1
                place = end[k]
            else:
                if rule == LOTTERY:
                    k = lottery(lines, first, end, weights, router.random(), router.random())
                else:
                    k = highest_priority(lines, first, end, weights, rule, now)
                place = first[k]
                first[k] += 1
            waiting -= 1
            answered = lines[k, place, DEADLINE] >= now
            wait = min(now, lines[k, place, DEADLINE]) - lines[k, place, ARRIVAL]
            record(sums, thresholds, int(lines[k, place, INTERVAL]), k, wait, answered)
            if answered:
                _heap.push(finishes, busy, now + lines[k, place, HANDLE])
                busy += 1

        moment = min(next_arrival, finishes[0], stop)
        if moment == np.inf:
            break
        within_headcount += min(busy, headcount) * (moment - now)
        overtime += max(busy - headcount, 0) * (moment - now)
        now = moment
        if now == stop:
            break
        if now == finishes[0]:
            _heap.pop(finishes, busy)
            busy -= 1
            continue

        k = _class_of(rates, customers.random() * rate)
        handle = handle_times[k] * unit_draw(customers, distribution, handle_cv[k])
        deadline = now + patience[k] * customers.standard_exponential() if patience[k] < np.inf else np.inf
        next_arrival = now + unit_draw(customers, GAMMA, arrival_cv) / rate
        sums[interval, k, OFFERED] += 1
        sums[interval, k, WORK] += handle
        if busy < serving:
            record(sums, thresholds, interval, k, 0.0, True)
            _heap.push(finishes, busy, now + handle)
            busy += 1
        else:
            sums[interval, k, WAITED] += 1
            place = end[k]
            lines[k, place, ARRIVAL], lines[k, place, HANDLE] = now, handle
            lines[k, place, DEADLINE], lines[k, place, INTERVAL] = deadline, interval
            end[k] += 1
            waiting += 1
            full = end[k] == lines.shape[1]
    server_time[interval, 0] += within_headcount
    server_time[interval, 1] += overtime
    return now, (next_arrival - now) * rate if rate > 0 else gap, full


@inlined
def _class_of(rates: Floats, ticket: float) -> int:
    """Counting, not searching, spares the processor a branch that it cannot predict."""
    k, running = 0, 0.0
    for j in range(len(rates) - 1):
        running += rates[j]
        k += running <= ticket
    return k
