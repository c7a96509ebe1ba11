"""The hour that clocks repeat or skip, in tables whose times carry no offset from UTC."""

import contextlib
import datetime as dt
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
import pandas as pd

from planner.core.units import HOUR
from planner.read.findings import Log
from queueing.arrays import Bools, Ints

# One zone for each set of rules. A repeat on any other night or hour is a duplicate row.
_ZONES = (
    *("Europe/London", "Europe/Berlin", "Europe/Athens", "Atlantic/Azores", "America/New_York"),
    *("America/Havana", "America/Mexico_City", "America/Santiago", "America/Sao_Paulo", "America/Asuncion"),
    *("Australia/Sydney", "Pacific/Auckland", "Asia/Jerusalem", "Asia/Beirut", "Africa/Cairo"),
    "Africa/Casablanca",
)


def real_seconds(local: Ints, series: Ints, log: Log) -> Ints:
    """Each row's start on a clock that never changes. Rows of one `series` share a start only by repeat."""
    elapsed = local.copy()
    hours = local // HOUR
    for hour in _repeated_hours(local, series):
        within = np.flatnonzero(hours == hour)
        if local[0] > local[-1] and (np.diff(local) <= 0).mean() > 0.9:
            within = within[::-1]
        elapsed[hours > hour] += HOUR
        elapsed[within[_second_pass(local[within], series[within])]] += HOUR
        log.note(f"The hour from {_shown(hour)} comes twice, as clocks go back. Both were kept.")
    for hour in _skipped_hours(local):
        elapsed[hours > hour] -= HOUR
        log.note(
            f"The hour from {_shown(hour)} is missing. Clocks go forward then in many countries, so it "
            "was not counted as a gap."
        )
    return elapsed


def _repeated_hours(local: Ints, series: Ints) -> list[int]:
    night = np.flatnonzero((local // HOUR + 1) % 24 <= 4)
    twice = pd.Index(local[night] * (series.max() + 1) + series[night]).duplicated()
    hours = np.unique(local[night[twice]] // HOUR)
    # Clocks go back once a year, and by one hour.
    apart = np.diff(hours, prepend=-np.inf, append=np.inf) > 24 * 100
    return [hour for hour in hours[apart[:-1] & apart[1:]].tolist() if change_at(hour) > 0]


def _second_pass(local: Ints, series: Ints) -> Bools:
    """The rows after the clock turns back if the table is in order of time, or else each second row."""
    pairs = pd.DataFrame({"local": local, "series": series})
    turns = np.flatnonzero(np.diff(local) < 0)
    if len(turns) == 1:
        after = np.arange(len(local)) > turns[0]
        if not pairs.assign(after=after).duplicated().any():
            return after
    return pairs.duplicated().to_numpy()


def _skipped_hours(local: Ints) -> list[int]:
    starts = np.sort(local, kind="stable")
    starts = starts[np.append(True, starts[1:] != starts[:-1])]
    gaps = np.diff(starts)
    if len(gaps) < 2 or gaps.min() > HOUR:
        return []
    # Few zones skip the hour from midnight, and many tables have no contacts then.
    resumed = starts[1:][(gaps == gaps.min() + HOUR) & (starts[1:] % HOUR == 0)] // HOUR
    return [
        hour - 1
        for hour in resumed[(resumed % 24 >= 2) & (resumed % 24 <= 4)].tolist()
        if change_at(hour - 1) < 0
    ]


def change_at(hour: int) -> float:
    """Above zero if clocks somewhere repeat this hour, and below zero if they skip it."""
    moment = dt.datetime(1970, 1, 1) + dt.timedelta(hours=hour)
    for name in _ZONES:
        with contextlib.suppress(ZoneInfoNotFoundError):
            before, after = (moment.replace(tzinfo=ZoneInfo(name), fold=fold).utcoffset() for fold in (0, 1))
            if before is not None and after is not None and before != after:
                return (before - after).total_seconds()
    return 0


def _shown(hour: int) -> str:
    return str(np.datetime64(hour * HOUR, "s"))[:16].replace("T", " ")
