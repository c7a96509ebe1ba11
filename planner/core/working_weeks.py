"""How many working weeks a horizon counts as, which is what turns scheduled hours into FTE.

A table of five to seven days is one week. One of fewer days is that share of a five-day week, so a single
day's hours are divided by 8 where a week has 40. In a longer table each calendar week counts for the share
of a week's opening hours that lies within the horizon, so that a holiday does not shorten its week.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from planner.core.demand import PoolDemand
from planner.core.staffing import wall_seconds
from planner.core.timeline import UNDATED_MONDAY
from planner.core.units import DAY

WORKING_DAYS = 5
_WEEK = 7 * DAY


@dataclass(frozen=True)
class WorkingWeeks:
    """`by_week` has each calendar week's share, by the label that `Timeline.periods` gives it.
    `days` are those of a table shorter than a working week, and otherwise None."""

    by_week: dict[str, float]
    days: int | None

    @property
    def total(self) -> float:
        return round(sum(self.by_week.values()), 12)


def working_weeks(pools: Sequence[PoolDemand]) -> WorkingWeeks:
    """Pools share one horizon: a weekend team beside a weekday team works part of the same week."""
    clocks = [wall_seconds(pool.timeline) for pool in pools]
    starts = np.unique(np.concatenate(clocks))
    first, last = starts[0], starts[-1]
    weeks, rows = np.unique(starts // _WEEK, return_counts=True)
    if last - first < _WEEK:
        # Days are counted from the first interval, so that a night shift is one day and not two.
        days = len(np.unique((starts - first) // DAY)) * max(round(pools[0].timeline.length / DAY), 1)
        shares = rows / len(starts) * min(days / WORKING_DAYS, 1)
    else:
        busy = np.concatenate([clock[pool.load > 0] for clock, pool in zip(clocks, pools, strict=True)])
        days, opening = WORKING_DAYS, np.unique((busy if len(busy) else starts) % _WEEK)
        begun = np.searchsorted(opening, last - weeks * _WEEK, side="right")
        shares = (begun - np.searchsorted(opening, first - weeks * _WEEK)) / len(opening)
    mondays = np.datetime_as_string(UNDATED_MONDAY + (weeks * _WEEK).astype("m8[s]"), unit="D").tolist()
    dated = pools[0].timeline.kind == "date"
    by_week = dict(zip(mondays, shares.tolist(), strict=True)) if dated else {"all": float(shares.sum())}
    return WorkingWeeks(by_week, days if days < WORKING_DAYS else None)
