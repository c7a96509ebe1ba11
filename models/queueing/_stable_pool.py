"""The checked arguments of one M/M/c pool, for the modules that follow the papers."""

from dataclasses import dataclass

from numpy.typing import ArrayLike

from queueing.arrays import Floats, non_negative, positive, require, whole
from queueing.erlang import erlang_c


@dataclass(frozen=True)
class StablePool:
    servers: int
    load: float
    capacity: float  # cμ, the rate of completions while every server is busy.

    @property
    def occupancy(self) -> float:
        return self.load / self.servers

    @property
    def wait_probability(self) -> float:
        return float(erlang_c(self.servers, self.load))

    def completions(self, time: ArrayLike) -> Floats:
        """`time` in units of 1/(cμ)."""
        return self.capacity * non_negative("time", time)


def stable_pool(arrival_rate: float, handle_time: float, servers: int) -> StablePool:
    rate, mean = non_negative("arrival_rate", arrival_rate), positive("handle_time", handle_time)
    count = whole("servers", positive("servers", servers))
    require(
        rate.ndim == mean.ndim == count.ndim == 0, "arrival_rate, handle_time and servers must be scalars"
    )
    load = float(rate * mean)
    require(
        load < count,
        f"the queue is unstable: a load of {load:g} erlangs needs more than {int(count)} servers",
    )
    return StablePool(int(count), load, float(count / mean))
