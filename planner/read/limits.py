"""The sizes past which a table is refused at once, rather than left to exhaust the memory."""

from planner.core.errors import InputError

MOST_BYTES = 2_000_000_000
MOST_ROWS = 20_000_000
MOST_COLUMNS = 16_384
# Intervals times classes, over all pools.
MOST_FIGURES = 100_000_000


def check_size(source: str, size: int, limit: int, unit: str) -> None:
    if size > limit:
        raise InputError(
            f"{source} is too large: it has more than {limit:,} {unit}.", "Split it by pool or by period."
        )
