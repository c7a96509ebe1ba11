"""A horizon as stretches of constant rates: each interval, whole or in two parts, and the closing after it.

Contacts in hand keep the handle time that they arrived with, so after a change the pool's pace moves from the
old one to the new. An interval is cut where most of the old contacts are done, and each stretch has the mean
pace that it would have if nobody waited. No work is made or lost by that.
"""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from queueing.arrays import Floats, Ints, require
from queueing.carry_over._chains import IMPATIENCE, LENGTH, RATES, SERVICE, SHARE
from queueing.system import System

FOREVER = 1e100  # The length of the last closing. Finite, so that it can multiply zero.
_OLD_CONTACTS_DONE = 2  # In handle times.
# A smaller change of handle time than this share is spread over the whole interval.
_SMALL_CHANGE = 0.03


def timetable(traffic: System, lengths: Floats, starts: ArrayLike | None, ranks: Ints) -> tuple[Floats, Ints]:
    """The table of stretches, and the interval that each belongs to."""
    arrivals, gaps = traffic.load > 0, np.append(_gaps(lengths, starts), FOREVER)
    # With no arrivals there is no handle time or patience, and the last ones hold.
    latest = np.maximum.accumulate(np.where(arrivals, np.arange(len(traffic)), arrivals.argmax()))
    handle_times = traffic.mean_handle_time[latest]
    old = np.append(handle_times[0], handle_times[:-1])
    changed = np.abs(handle_times / old - 1) > _SMALL_CHANGE
    early = np.where(changed, np.minimum(_OLD_CONTACTS_DONE * old, lengths / 2), 0)
    parts = np.column_stack([early, lengths - early, gaps])
    intervals, part = np.nonzero(parts)
    above = ranks[:, None] < np.arange(ranks.max() + 2)
    table = np.zeros((len(intervals), RATES + above.shape[1]))
    table[:, LENGTH] = parts[intervals, part]
    table[:, SHARE] = np.where(part < 2, table[:, LENGTH] / lengths[intervals], 0)
    table[:, IMPATIENCE] = _impatience(traffic)[latest][intervals]
    table[:, RATES:] = (traffic.arrival_rates @ above)[intervals] * (part < 2)[:, None]
    table[:, SERVICE] = _paces(table[:, LENGTH], table[:, -1], handle_times[intervals])
    return table, intervals


def _gaps(lengths: Floats, starts: ArrayLike | None) -> Floats:
    if starts is None:
        return np.zeros(len(lengths) - 1)
    gaps, rounding = np.diff(np.asarray(starts, dtype=float)) - lengths[:-1], 1e-6 * lengths[:-1]
    require(np.isfinite(gaps) & (gaps >= -rounding), "starts must rise, and intervals must not overlap")
    return np.where(gaps > rounding, gaps, 0.0)


def _paces(lengths: Floats, rates: Floats, handle_times: Floats) -> Floats:
    """In each stretch, the contacts finished over the time spent on contacts, if nobody waited."""
    paces, held, held_time = [], 0.0, 1.0
    for length, rate, own in zip(lengths.tolist(), rates.tolist(), handle_times.tolist(), strict=True):
        old_done, new_left = -held * math.expm1(-length / held_time), -rate * own * math.expm1(-length / own)
        new_done, old_left = max(rate * length - new_left, 0.0), held - old_done
        time = old_done * held_time + new_done * own
        paces.append((old_done + new_done) / time if time > 1e-200 else 1 / own)
        held = old_left + new_left
        held_time = (old_left * held_time + new_left * own) / held if held > 1e-200 else own
    return np.array(paces)


def _impatience(traffic: System) -> Floats:
    """The rate of giving up among those who wait. Classes count by their shares of the queue at full load."""
    full = replace(traffic, servers=np.floor(traffic.load) + 1)
    return 1 / full.one_patience(np.zeros(len(traffic), dtype=np.int64)).overall
