"""The sizes past which a table is refused at once, rather than left to exhaust the memory."""

from planner.core.errors import InputError
from planner.core.messages import option
from planner.core.problem import MOST_CLASSES
from planner.read.findings import Log

MOST_BYTES = 2_000_000_000
MOST_ROWS = 20_000_000
MOST_COLUMNS = 16_384
# In one pool. More than can be planned, so that a table with too many can still be checked.
MOST_CLASSES_READ = 1_000
# Intervals times classes, over all pools.
MOST_FIGURES = 100_000_000


def check_size(source: str, size: int, limit: int, unit: str) -> None:
    if size > limit:
        raise InputError(
            f"{source} is too large: it has more than {limit:,} {unit}.", "Split it by pool or by period."
        )


def check_classes(count: int, log: Log) -> None:
    if count > MOST_CLASSES_READ:
        raise log.error(
            f"there are {count:,} classes, and {MOST_CLASSES} is the most that a pool can have.",
            f"If they have servers of their own they are pools: name their column with "
            f"{option('column', 'pool=HEADER')}.",
        )
