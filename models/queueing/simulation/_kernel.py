"""The event loop: arrivals and completions, and the changes of headcount between them."""

import numpy as np
from numpy.random import Generator

from queueing._compiled import compiled
from queueing.arrays import Bools, Floats, Ints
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
from queueing.simulation._lines import highest_priority, lottery, newest, record, write_log


@compiled
def run_stretches(
    customers: Generator,
    router: Generator,
    demand: tuple[Floats, Floats, Floats, Floats, int, float],
    staff: tuple[Ints, bool, int, Floats],
    state: tuple[Floats, Ints, Ints, Floats],
    tallies: tuple[Floats, Floats, Floats],
    log: Floats | None,
    stretches: tuple[Ints, Ints, Floats, Bools],
    progress: tuple[int, int, float, float],
) -> tuple[int, int, float, float]:
    """Play the stretches in order, until the last ends or a line is full, and return the new `progress`.

    That is the stretch to play next, the servers on duty, the time and the gap to the next arrival.
    """
    rates, handle_times, handle_cv, patience, distribution, arrival_cv = demand
    servers, scheduled, rule, weights = staff
    sums, thresholds, server_time = tallies
    intervals, rows, stops, closed = stretches
    start, on_duty, now, gap = progress
    for stretch in range(start, len(stops)):
        interval, row, is_open = intervals[stretch], rows[stretch], not closed[stretch]
        if scheduled and servers[interval] < on_duty:
            server_time[row, 1] += _send_home(router, state[3], on_duty, on_duty - servers[interval], now)
        on_duty = servers[interval]
        now, gap, full = _advance(
            customers,
            router,
            (
                rates[interval] * is_open,
                handle_times[interval],
                handle_cv,
                patience,
                distribution,
                arrival_cv,
            ),
            (on_duty, on_duty * is_open, rule, weights[interval]),
            state,
            (sums, thresholds, server_time, row),
            log,
            now,
            stops[stretch],
            gap,
        )
        if full:
            return stretch, on_duty, now, gap
    return len(stops), on_duty, now, gap


@inlined
def _send_home(rng: Generator, finishes: Floats, on_duty: int, leaving: int, now: float) -> float:
    """Draw who leaves from all on duty, busy or not, and return the time that their contacts have left."""
    overtime, place, staying = 0.0, 0, 0
    while finishes[place] < np.inf:
        finish, finishes[place] = finishes[place], np.inf
        if rng.random() * (on_duty - place) < leaving:
            overtime += finish - now
            leaving -= 1
        else:
            _heap.push(finishes, staying, finish)
            staying += 1
        place += 1
    return overtime


@compiled
def _advance(
    customers: Generator,
    router: Generator,
    demand: tuple[Floats, Floats, Floats, Floats, int, float],
    staff: tuple[int, int, int, Floats],
    state: tuple[Floats, Ints, Ints, Floats],
    tallies: tuple[Floats, Floats, Floats, int],
    log: Floats | None,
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
            write_log(log, lines[k, place, ARRIVAL], k, wait, answered, lines[k, place, HANDLE])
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
            write_log(log, now, k, 0.0, True, handle)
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
