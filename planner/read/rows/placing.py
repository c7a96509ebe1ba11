"""One pool's starts as a timeline: their order, and the intervals' length."""

from dataclasses import dataclass, replace

import numpy as np

from planner.core.messages import option
from planner.core.timeline import Timeline
from planner.core.units import DAY, HOUR, format_duration
from planner.read.columns.row_times import Starts
from planner.read.findings import Log, Rows
from planner.read.rows.clock_changes import real_seconds
from queueing.arrays import Ints

MONTH = 365.25 / 12 * DAY

_USUAL_LENGTHS = (300, 600, 900, 1200, 1800, HOUR, DAY)
# So many equal gaps in a row look like longer intervals, rather than like intervals with no contacts.
_SUSPECT_RUN = 5


@dataclass(frozen=True, eq=False)
class Placed:
    """A timeline, the interval of each row, and the first row of each interval."""

    timeline: Timeline
    intervals: Ints
    first_rows: Ints


def place(starts: Starts, series: Ints, log: Log) -> Placed:
    """The distinct starts in order, with the shortest step between them as the length, or NaN."""
    local = _past_midnight(starts.local) if starts.kind == "time" else starts.local
    if starts.offsets is not None:
        real = local - 60 * starts.offsets
    else:
        real = real_seconds(local, series, log) if starts.kind == "date" else local
    elapsed, first, intervals = np.unique(real, return_index=True, return_inverse=True)
    offsets = None if starts.offsets is None else starts.offsets[first]
    timeline = Timeline(local[first].astype("M8[s]"), elapsed, np.nan, starts.kind, offsets)
    if len(timeline) > 1:
        timeline = replace(timeline, length=MONTH if _is_monthly(timeline) else float(_steps(timeline).min()))
    return Placed(timeline, intervals, first)


def with_length(timeline: Timeline, length: float, are_ends: bool, log: Log) -> Timeline:
    if not are_ends:
        return replace(timeline, length=length)
    log.note("The table gives each interval's end. The results show its start.")
    back = round(length)
    local = timeline.local - np.timedelta64(back, "s")
    return replace(timeline, local=local, elapsed=timeline.elapsed - back, length=length)


def _past_midnight(local: Ints) -> Ints:
    """Times alone that run through midnight without a break, as a night shift's do, stay in that order."""
    order = local[np.sort(np.unique(local, return_index=True)[1])]
    steps = np.diff(order)
    back = np.flatnonzero(steps < 0)
    if len(back) != 1 or order[-1] > order[0]:
        return local
    through_midnight = steps[back[0]] + DAY
    if through_midnight > (steps % DAY).min() or through_midnight >= order[0] - order[-1]:
        return local
    return np.where(local < order[0], local + DAY, local)


def _steps(timeline: Timeline) -> Ints:
    """Seconds between starts. A day of 23 or 25 hours counts as a day, and likewise any long interval."""
    real, wall = np.diff(timeline.elapsed), np.diff(timeline.local).astype(np.int64)
    return wall if real.min() > HOUR and wall.min() > HOUR and len(set(wall)) <= len(set(real)) else real


def _is_monthly(timeline: Timeline) -> bool:
    if not 27 * DAY < np.diff(timeline.elapsed).min() < 32 * DAY:
        return False
    days = timeline.local.astype("M8[D]")
    return any((edge == edge.astype("M8[M]")).all() for edge in (days, days + np.timedelta64(1, "D")))


def check_stated_length(placed: Placed, length: float, stated_by: str, rows: Rows) -> None:
    timeline = placed.timeline
    if timeline.length < length and timeline.length != MONTH:
        later = int(_steps(timeline).argmin()) + 1
        raise rows.error(
            int(placed.first_rows[later]),
            f"{timeline.describe(later)} starts {format_duration(timeline.length)} after the interval "
            f"before, but {stated_by} says that intervals last {format_duration(length)}.",
            "Correct one or the other.",
        )
    if timeline.length > length and len(timeline) > 2:
        rows.log.warn(
            f"Intervals last {format_duration(length)}, as {stated_by} says, but no two start less than "
            f"{format_duration(timeline.length)} apart. The time between them is not planned."
        )


def check_spacing(placed: Placed, rows: Rows) -> None:
    """Stop unless the starts leave no real doubt that the shortest step is the intervals' length."""
    timeline, length = placed.timeline, placed.timeline.length
    if length == MONTH:
        rows.log.note("The rows are months. Each was taken to last 30.4 days.")
        return
    steps = _steps(timeline)
    if (steps == length).all():
        return
    # The next day may open at any time.
    same_day = (np.diff(timeline.local.astype("M8[D]")).astype(np.int64) == 0) | (length >= DAY)
    sizes, counts = np.unique(steps[same_day] if same_day.any() else steps, return_counts=True)
    usual = int(sizes[counts.argmax()])
    sparse = length in _USUAL_LENGTHS and (usual <= 2 * length or counts[0] > counts.max() / 4)
    if (same_day & (steps % length != 0)).any() or (usual > length and not sparse):
        odd = int((same_day & (steps % usual != 0)).argmax()) + 1
        raise rows.error(
            int(placed.first_rows[odd]),
            f"{timeline.describe(odd)} starts {format_duration(steps[odd - 1])} after the interval before, "
            f"but the usual step is {format_duration(usual)}, so the intervals' length is in doubt.",
            "Round the times to their intervals' starts."
            if length % 60
            else f"Correct the time, or state the length, such as {option('interval', f'{length / 60:g}m')}.",
        )
    longer = np.where(same_day & (steps > length), steps, 0)
    runs = np.lib.stride_tricks.sliding_window_view(np.pad(longer, (0, _SUSPECT_RUN)), _SUSPECT_RUN)
    suspect = (runs.min(axis=1) == runs.max(axis=1)) & (runs[:, 0] > 0)
    if suspect.any() or usual > length:
        first = int(suspect.argmax() if suspect.any() else (longer == usual).argmax())
        rows.log.warn(
            f"From {timeline.describe(first)} the rows are {format_duration(steps[first])} apart, but each "
            f"was taken to last {format_duration(length)}, as elsewhere.",
            "If they last longer, plan them separately.",
        )
