"""A forecast once it has been read: volume and handle time for each pool, interval and class."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from planner.core.contacts import Contacts
from planner.core.timeline import Timeline


@dataclass(frozen=True, eq=False)
class PoolDemand:
    """One group of servers. `volume` and `aht` (seconds) have a row an interval and a column a class.

    Volumes are finite and not negative. Handle times are above zero everywhere, also beside no volume.
    """

    name: str | None
    timeline: Timeline
    classes: tuple[str, ...]
    volume: NDArray[np.float64]
    aht: NDArray[np.float64]
    # Whether each class was a column of a wide table, which a summary must then say.
    from_columns: bool = False

    def __len__(self) -> int:
        return len(self.volume)

    @property
    def load(self) -> NDArray[np.float64]:
        """Erlangs offered in each interval."""
        return (self.volume * self.aht).sum(axis=1) / self.timeline.length

    def take(self, rows: NDArray[np.int64] | NDArray[np.bool_] | slice) -> "PoolDemand":
        return replace(self, timeline=self.timeline.take(rows), volume=self.volume[rows], aht=self.aht[rows])


@dataclass(frozen=True, eq=False)
class Demand:
    """A whole forecast. `notes` say how it was understood; `warnings` say what may make a plan wrong.

    `rejected` names the pools that were left out for bad rows, with the reason, where that was allowed.
    """

    pools: tuple[PoolDemand, ...]
    source: str = "the demand table"
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    rejected: Mapping[str, str] = field(default_factory=dict)
    # Classes that those pools may have, which settings may still name.
    rejected_classes: tuple[str, ...] = ()
    # Where the table was a log, each pool's contacts.
    contacts: Mapping[str | None, Contacts] = field(default_factory=dict, repr=False)
    shows_abandonment: bool = False

    @property
    def classes(self) -> tuple[str, ...]:
        """Every class of every pool, in order of first appearance."""
        return tuple(dict.fromkeys(name for pool in self.pools for name in pool.classes))

    def to_frame(self) -> pd.DataFrame:
        """The clean long table: `interval`, `class`, `volume`, `aht`, and `pool` if pools are named."""
        frames = [
            pd.DataFrame(
                {
                    **({} if pool.name is None else {"pool": pool.name}),
                    "interval": pool.timeline.column().repeat(len(pool.classes)),
                    "class": np.tile(np.array(pool.classes, dtype=object), len(pool)),
                    "volume": pool.volume.ravel(),
                    "aht": pool.aht.ravel(),
                }
            )
            for pool in self.pools
        ]
        return pd.concat(frames, ignore_index=True)
