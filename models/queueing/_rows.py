"""The question that a discipline answers, and the form of its answer.

A customer waits only if all c servers are busy, and while they are the pool acts as one server of rate
cμ. So a discipline describes the wait *given a wait*, with time in units of 1/(cμ), and never sees c.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from queueing.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Rows:
    """Independent queues, one a row, each with one tagged class whose wait is wanted.

    `loads` holds ρ_j = λ_j/(cμ) and `weights` each class's weight, a column a class. `impatience` is the
    rate θ at which a waiting customer gives up, and `own_impatience` the tagged one's, if that differs.
    """

    loads: Floats
    weights: Floats
    tagged: Ints
    impatience: Floats
    own_impatience: Floats | None = None

    def __len__(self) -> int:
        return len(self.tagged)

    def take(self, rows: Ints | Bools | slice) -> "Rows":
        own = None if self.own_impatience is None else self.own_impatience[rows]
        return Rows(self.loads[rows], self.weights[rows], self.tagged[rows], self.impatience[rows], own)

    def own(self, by_class: Floats) -> Floats:
        """The tagged class's entry in each row."""
        return by_class[np.arange(len(self)), self.tagged]

    @cached_property
    def load(self) -> Floats:
        return self.loads.sum(axis=1)

    @cached_property
    def lead(self) -> Floats:
        """By how much each class's weight exceeds the tagged one's."""
        return self.weights - self.own(self.weights)[:, None]


class Curve(NamedTuple):
    """At one time: the share still waiting, the rate of being answered, and the share that has given up."""

    waiting: Floats
    density: Floats
    gone: Floats

    @classmethod
    def patient(cls, waiting: Floats, density: Floats) -> "Curve":
        return cls(waiting, density, np.zeros_like(waiting))
