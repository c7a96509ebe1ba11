"""The result of `simulate`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from planner.core.demand import PoolDemand
from planner.core.service import Origin, Service
from planner.core.settings import Settings
from planner.core.targets import Target
from planner.core.units import plain_number
from planner.document.result import Summary
from planner.studies.simulate.estimates import Estimate
from planner.studies.simulate.options import SimulationOptions
from queueing.arrays import Bools, Floats


@dataclass(frozen=True, eq=False)
class PoolSimulation:
    """One pool, with a row an interval. A contact counts in the interval in which it arrived.

    `achieved` and `missed` have a column for each of `targets`, which are (index of the class, target).
    `weights`, `mean_wait` and `abandoned` have one a class. The `overall` fields are the same over the whole
    horizon. `promised` is None where no formula applies. `overtime` (server-seconds) and `unserved`
    (contacts) are means over the replications. `skipped` marks the intervals of a steady run that have no
    steady state.
    """

    demand: PoolDemand
    settings: Settings
    servers: Floats
    weights: Floats
    origin: Origin
    targets: tuple[tuple[int, Target], ...]
    promised: Service | None
    achieved: Estimate
    missed: Bools
    mean_wait: Estimate
    abandoned: Estimate
    overall: Estimate
    overall_missed: Bools
    overall_mean_wait: Estimate
    overall_abandoned: Estimate
    occupancy: Floats
    overtime: Floats
    unserved: Floats
    overloaded: Bools
    skipped: Bools

    @property
    def met(self) -> Bools:
        """For each interval, whether nothing misses by more than chance allows, and everyone has a server."""
        return ~self.missed.any(axis=1) & ~self.skipped & (self.unserved == 0)

    @property
    def common_weights(self) -> dict[str, float] | None:
        """Each class's weight, or None where they change from one interval to another."""
        if (self.weights != self.weights[0]).any():
            return None
        return dict(zip(self.demand.classes, map(plain_number, self.weights[0]), strict=True))

    def promise(self, figure: str) -> Floats:
        """The formulas' `achieved`, `mean_wait` or `abandoned`; NaN with no formula or no volume."""
        columns = [index for index, _ in self.targets] if figure == "achieved" else slice(None)
        values = np.nan if self.promised is None else getattr(self.promised, figure)
        return np.where(self.demand.volume[:, columns] > 0, values, np.nan)


@dataclass(frozen=True, eq=False)
class Simulation:
    """Simulated service beside the promised, in every pool and interval. Every figure is an estimate.

    `options` holds the number of replications that were run. `failed` names the pools that could not be
    simulated, each with the reason.
    """

    settings: Settings
    options: SimulationOptions
    pools: tuple[PoolSimulation, ...]
    source: str
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    failed: Mapping[str, str] = field(default_factory=dict)

    @property
    def met(self) -> bool:
        """Whether no target is missed by more than chance allows, in an interval or over the horizon."""
        return not self.failed and all(p.met.all() and not p.overall_missed.any() for p in self.pools)

    def by_target(self) -> pd.DataFrame:
        """A row for each pool, interval, class and target.

        Columns: `pool`, `interval`, `servers`, `class`, `volume`, `target` (in words), `kind`, `limit`,
        `promised`, `simulated`, `low`, `high` and `missed`. The figures are shares, or seconds for the kind
        `mean-wait`, and NaN where the class has no volume.
        """
        from planner.studies.simulate.frames import target_frame

        return target_frame(self)

    def misses(self) -> pd.DataFrame:
        """The rows of `by_target` that miss by more than chance allows."""
        frame = self.by_target()
        return frame[frame["missed"]].reset_index(drop=True)

    def overall(self) -> pd.DataFrame:
        """`by_target` over the whole horizon, so with no `interval` or `servers`."""
        from planner.studies.simulate.frames import overall_frame

        return overall_frame(self)

    def to_frame(self) -> pd.DataFrame:
        """A row for each pool and interval, with each class's figures in columns of its own."""
        from planner.studies.simulate.frames import wide_frame

        return wide_frame(self)

    def to_dict(self) -> dict[str, Any]:
        """What JSON output holds."""
        from planner.studies.simulate.records import simulation_dict

        return simulation_dict(self)

    def summary(self) -> Summary:
        from planner.studies.simulate.view import simulation_summary

        return simulation_summary(self)
