"""Queues as users describe them, in real time, before they are reduced to `Rows`."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from queueing.arrays import Bools, Floats, Ints
from queueing.disciplines.base import Discipline
from queueing.erlang import erlang_a, erlang_b
from queueing.mixed_patience import matched


class OnePatience(NamedTuple):
    """For each row: a factor on each class's load, the patience of those who go ahead of the tagged class,
    and the patience that gives the whole queue its true rate of giving up."""

    load_factors: Floats
    ahead: Floats
    overall: Floats


@dataclass(frozen=True, eq=False)
class System:
    """Independent queues, one a row, with a column a class. Values are taken as already checked.

    Any unit of time will do, if rates, handle times, head starts and patience share it. `patience` is one
    mean for all, or one a class.
    """

    arrival_rates: Floats
    handle_times: Floats
    servers: Floats
    weights: Floats
    discipline: Discipline
    patience: float | Floats | None = None
    arrival_cv: float = 1.0

    def __len__(self) -> int:
        return len(self.servers)

    def take(self, rows: Ints | Bools) -> "System":
        return self.staffed(rows, self.servers[rows], self.weights[rows])

    def staffed(self, rows: Ints | Bools, servers: Floats, weights: Floats) -> "System":
        """The traffic of some rows, with other servers and weights."""
        rates, times = self.arrival_rates[rows], self.handle_times[rows]
        system = replace(self, arrival_rates=rates, handle_times=times, servers=servers, weights=weights)
        # A search asks about the same traffic many times, so what depends on it alone is handed on.
        for name in ("load", "shares", "mean_handle_time", "handle_time_ratio", "blocking_at_load"):
            system.__dict__[name] = getattr(self, name)[rows]
        return system

    @cached_property
    def load(self) -> Floats:
        """Erlangs offered. A load within rounding of a whole number is that number."""
        load = (self.arrival_rates * self.handle_times).sum(axis=1)
        nearest = np.round(load)
        return np.where(np.abs(load - nearest) <= 1e-13 * load, nearest, load)

    @cached_property
    def blocking_at_load(self) -> Floats:
        return erlang_b(np.floor(self.load), self.load)

    @cached_property
    def shares(self) -> Floats:
        """Each class's share of the arrivals; equal shares where there are none."""
        rates = self.arrival_rates + ~self.arrival_rates.any(axis=1, keepdims=True)
        return rates / rates.sum(axis=1, keepdims=True)

    @cached_property
    def mean_handle_time(self) -> Floats:
        return (self.shares * self.handle_times).sum(axis=1)

    @property
    def occupancy(self) -> Floats:
        """The share of the servers' time that is spent on contacts."""
        servers = np.maximum(self.servers, 1)
        if self.patience is None:
            busy = np.minimum(self.load / servers, 1)
        else:
            patience = self.one_patience(np.zeros(len(self), dtype=np.int64)).overall
            full = erlang_a(servers, self.load, patience / self.mean_handle_time)
            busy = full + (1 - full) * self.load * (1 - erlang_b(servers - 1, self.load)) / servers
        return np.where(self.servers == 0, self.load > 0, busy)

    @cached_property
    def handle_time_ratio(self) -> Floats:
        """The longest handle time over the shortest, among the classes that have arrivals."""
        present = self.arrival_rates > 0
        longest = np.where(present, self.handle_times, 0).max(axis=1)
        return np.maximum(longest / np.where(present, self.handle_times, np.inf).min(axis=1), 1)

    @property
    def class_patience(self) -> Floats:
        """Each class's mean patience; infinite if nobody gives up."""
        return np.broadcast_to(
            np.inf if self.patience is None else self.patience, self.arrival_rates.shape[1:]
        )

    @cached_property
    def patience_range(self) -> Floats:
        """The shortest and the longest patience, stacked, among the classes that have arrivals."""
        if not isinstance(self.patience, np.ndarray):
            return np.broadcast_to(self.class_patience[0], (2, len(self)))
        patience = np.where(self.shares > 0, self.class_patience, np.nan)
        return np.array([np.nanmin(patience, axis=1), np.nanmax(patience, axis=1)])

    @property
    def shares_patience(self) -> Bools:
        return (self.patience_range[0] == self.patience_range[1]) | (self.load == 0)

    @property
    def shares_handle_time(self) -> Bools:
        return self.handle_time_ratio <= 1 + 1e-9

    @property
    def exact(self) -> Bools:
        """Where the classes share a handle time and a patience, so that no approximation is needed."""
        return self.shares_handle_time & self.shares_patience

    def one_patience(self, tagged: Ints) -> OnePatience:
        """The stand-in of `mixed_patience`. Where the classes share a patience, it is the queue itself."""
        shared = self.patience_range[0]
        form = OnePatience(np.ones_like(self.arrival_rates), shared.copy(), shared.copy())
        if len(mixed := np.flatnonzero(~self.shares_patience & (self.servers > 0))):
            servers, weights = self.servers[mixed, None], self.weights[mixed]
            unit = self.mean_handle_time[mixed, None] / servers
            loads = (self.arrival_rates * self.handle_times)[mixed] / servers
            weights = weights / unit if self.discipline.weighting == "seconds" else weights
            factors, ahead, overall = matched(self.discipline, loads, weights, unit / self.class_patience)
            own = np.arange(len(mixed)), tagged[mixed]
            form.load_factors[mixed], form.ahead[mixed] = factors[own], (unit / ahead)[own]
            form.overall[mixed] = unit[:, 0] / overall
        return form
