"""What every discipline provides. Times are in units of 1/(cμ), and every figure is given a wait."""

from typing import Literal, Protocol

import numpy as np

from queueing._rows import Curve, Rows
from queueing.arrays import Floats

# What a weight means: nothing, only its order, only its ratio to the others, or a length of time.
Weighting = Literal["none", "rank", "ratio", "seconds"]


class Law(Protocol):
    """The wait of each row's tagged class. Only `stranded` is asked about rows that are wholly stranded."""

    def stranded(self, rows: Rows) -> Floats:
        """The share that waits for ever, because the servers cannot keep up."""
        return (rows.load >= 1).astype(np.float64)

    def curve(self, rows: Rows, time: Floats) -> Curve: ...

    def mean(self, rows: Rows) -> Floats: ...

    def second_moment(self, rows: Rows) -> Floats: ...

    def guide(self) -> "Law":
        """A cheaper, rougher law to steer a search with, or this one. Never a source of results."""
        return self


class Discipline(Law, Protocol):
    name: str
    description: str
    weighting: Weighting
    # The law when callers give up, where it is known.
    impatient: Law | None = None
    takes_arrival_cv: bool = False
    # Whether a class's own customers are served in order of arrival.
    in_order: bool = True
    # The largest ratio of weights that can be evaluated.
    widest_ratio: float = np.inf
    # Whether strict priority is a limit of this rule as its weights spread.
    tends_to_strict: bool = False
    # Whether common routers can be set to this rule: docs/how-to/router-settings.md says which.
    in_routers: bool = False

    def overtaking(self, weights: Floats, waits: Floats) -> Floats:
        """[row, i, j]: the chance that a class-j arrival goes ahead of a waiting class-i customer.

        `waits` are the classes' mean waits. Only the approximation for unequal handle times asks.
        """
        return np.zeros((*weights.shape, weights.shape[1]))
