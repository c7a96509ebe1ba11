"""The time at which a falling share reaches a goal, for many rows at once."""

from collections.abc import Callable

import numpy as np

from queueing.arrays import AccuracyError, Floats, Ints

# Given some rows and a time for each: the share, and the rate at which it falls.
Falling = Callable[[Ints, Floats], tuple[Floats, Floats]]

_MOST_STEPS = 200


def time_to_fall(falling: Falling, goal: Floats, guess: Floats, tolerance: float) -> Floats:
    """Newton's method on the logarithm, which is nearly straight, kept inside a shrinking bracket.

    A row stops after a step below `tolerance` of its time, so its error is about the square of that.
    """
    time = guess.copy()
    early, late = np.zeros_like(time), np.full_like(time, np.inf)
    rows = np.arange(len(time))
    for _ in range(_MOST_STEPS):
        if not len(rows):
            return time
        now = time[rows]
        share, rate = falling(rows, now)
        above = share > goal[rows]
        low = early[rows] = np.where(above, now, early[rows])
        high = late[rows] = np.where(above, late[rows], now)
        with np.errstate(all="ignore"):
            newton = now + np.log(share / goal[rows]) * share / rate
        sound = (newton >= low) & (newton <= np.minimum(high, 16 * now)) & (newton > 0)
        fallback = np.where(np.isinf(high), 16 * now, np.where(low > 0, (low + high) / 2, now / 4))
        time[rows] = np.where(sound, newton, fallback)
        settled = (sound & (np.abs(newton - now) <= tolerance * now)) | (high - low <= 1e-9 * now + 1e-12)
        rows = rows[~settled]
    raise AccuracyError("a percentile lies too far in the tail to be found")
