"""Contacts one by one, as a log records them, and the model's inputs that they show."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from queueing.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Contacts:
    """One pool's contacts: each one's interval (`row`) and class (`column`) in the pool's demand.

    Times are in seconds, and NaN where the log has none. Only those answered have a handle time. One that
    was neither answered nor abandoned left the queue another way, such as by a time-out.
    """

    row: Ints
    column: Ints
    wait: Floats
    handle_time: Floats
    answered: Bools
    abandoned: Bools

    def take(self, chosen: Bools) -> "Contacts":
        return Contacts(*(getattr(self, part.name)[chosen] for part in fields(self)))

    def sum(self, values: Floats | Bools, shape: tuple[int, ...]) -> Floats:
        """A total for each interval and class. NaN counts as nothing."""
        cells = self.row * shape[1] + self.column
        return (
            np.bincount(cells, np.nan_to_num(values * 1.0), shape[0] * shape[1]).reshape(shape).astype(float)
        )

    def steadied(self, aht: Floats) -> Floats:
        """Each interval's mean handle time, drawn towards its class's by as much as is down to chance.

        The model allows for the luck of single contacts itself, and would otherwise count it twice. This is
        Bühlmann and Straub's credibility estimate, which takes both variances from the contacts.
        """
        steadied, counts = aht.copy(), self.sum(~np.isnan(self.handle_time), aht.shape)
        scatter = self.sum((self.handle_time - aht[self.row, self.column]) ** 2, aht.shape).sum(axis=0)
        for index, (means, count) in enumerate(zip(aht.T, counts.T, strict=True)):
            total, intervals = count.sum(), np.count_nonzero(count)
            if 1 < intervals < total:
                mean, within = means @ count / total, scatter[index] / (total - intervals)
                excess = max(count @ (means - mean) ** 2 - (intervals - 1) * within, 0)
                between = count * excess / (total - count @ count / total)
                steadied[:, index] = mean + (means - mean) * between / np.maximum(between + within, 1e-300)
        return steadied


@dataclass(frozen=True)
class ClassInputs:
    """What a class's contacts show. A figure is NaN where they cannot show it.

    `aht_cv` is the handle times' standard deviation over their mean. `patience` is the time queued by all
    over the number who gave up, which is the most likely mean of an exponential patience.
    """

    offered: int
    abandoned: int
    aht: float
    aht_cv: float
    queued: float

    @property
    def patience(self) -> float:
        return self.queued / self.abandoned if self.abandoned and self.queued > 0 else np.nan

    @classmethod
    def of(cls, parts: Sequence[Contacts]) -> "ClassInputs":
        wait, times, abandoned = (
            np.concatenate([getattr(part, name) for part in parts])
            for name in ("wait", "handle_time", "abandoned")
        )
        times = times[~np.isnan(times)]
        # Without the waits of those who gave up, the rest would make callers look less patient than they are.
        timed = np.isfinite(wait)
        known = timed.any() and timed[abandoned].sum() >= 0.9 * abandoned.sum()
        return cls(
            offered=len(wait),
            abandoned=int(abandoned.sum()),
            aht=float(times.mean()) if len(times) else np.nan,
            aht_cv=float(times.std(ddof=1) / times.mean()) if len(times) > 1 else np.nan,
            queued=float(wait[timed].sum()) if known else np.nan,
        )


def usable_patience(queued: Floats, abandoned: Floats) -> Floats | None:
    """A patience for every class, in whole seconds, from its totals; None if no class shows one."""
    shown = (queued > 0) & (abandoned > 0)
    if not shown.any():
        return None
    overall = queued[shown].sum() / abandoned[shown].sum()
    # Where nobody gave up, callers are at least as patient as one abandon would have made them look.
    own = np.where(shown, queued / np.fmax(abandoned, 1e-9), np.fmax(queued, overall))
    return np.maximum(np.round(own), 1)
