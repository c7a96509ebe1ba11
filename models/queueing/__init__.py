"""Waiting times in multi-class queues. Arrays in, arrays out; no files, tables or SLAs.

The public interface is the names below, and those in `__all__` of the modules that docs/reference/python.md
lists. Everything else may change.
"""

from queueing.arrays import AccuracyError
from queueing.carry_over.carry_over import CarryOver
from queueing.disciplines import REGISTRY
from queueing.erlang import erlang_a, erlang_b, erlang_c
from queueing.queue import Queue

DISCIPLINES: tuple[str, ...] = tuple(REGISTRY)

__all__ = ["DISCIPLINES", "AccuracyError", "CarryOver", "Queue", "erlang_a", "erlang_b", "erlang_c"]
