"""The length of a forecast's intervals, where rows state it, and where pools or classes disagree on it."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from planner.core.demand import PoolDemand
from planner.core.messages import option
from planner.core.timeline import Timeline
from planner.core.units import DAY, HOUR, format_duration
from planner.read.clock import time_of_day
from planner.read.columns.fields import free_labels
from planner.read.columns.header import Fields
from planner.read.columns.labels import names_duration, unit_in
from planner.read.columns.row_times import length_in
from planner.read.findings import Log, listed, quote
from planner.read.options import ReadOptions, stated_length
from planner.read.rows.clock_changes import change_at
from planner.read.rows.entries import Entries
from planner.read.rows.placing import with_length
from queueing.arrays import Bools, Floats, Ints

_CLOCK = re.compile(r"\d\d?:\d\d(:\d\d)?( ?[ap]m)?", re.IGNORECASE)


def of_one_length(entries: Entries, options: ReadOptions) -> tuple[Entries, float | None, str]:
    """The entries of one length, that length if it is stated, and what states it."""
    wanted, lengths, rows = stated_length(options), entries.starts.lengths, entries.rows
    if lengths is None or np.isnan(lengths).all():
        return entries, wanted, option("interval")
    lengths = across_clock_changes(lengths, entries.starts.local)
    found = np.unique(lengths[~np.isnan(lengths)])
    short = found[found < DAY] if found[0] < DAY else found
    if (wanted is None and len(short) > 1) or (wanted is not None and wanted not in found):
        odd = int((lengths == short[-1]).argmax())
        other = f"row {rows.lines[(lengths == short[0]).argmax()]}" if wanted is None else option("interval")
        remedy = (
            f"Split the longer rows, or keep only those of one length, as with "
            f"{option('interval', f'{short[0] / 60:g}m')}."
            if wanted is None
            else (f"Drop or correct {option('interval')}.")
        )
        raise rows.error(
            odd,
            f"this interval lasts {format_duration(short[-1])}, but {other} says "
            f"{format_duration(wanted or short[0])}.",
            remedy,
        )
    length = wanted or float(short[0])
    others: Bools = (lengths != length) & ~np.isnan(lengths)
    if others.any():
        rows.note_left_out(others, f"not lasting {format_duration(length)}")
        _warn_of_lost_time(entries, lengths, others)
        if len(lost := np.setdiff1d(entries.classes[others], entries.classes[~others])):
            names = listed(entries.class_names[code] for code in lost)
            rows.log.warn(
                f"There are no rows of {format_duration(length)} for {names}, which are not planned."
            )
        entries = entries.take(~others)
    return entries, length, "the table"


def _warn_of_lost_time(entries: Entries, lengths: Floats, others: Bools) -> None:
    """Rows of another length may repeat the kept ones' volume. Where none is kept, they are a loss."""
    kept, starts = np.sort(entries.starts.local[~others]), entries.starts.local[others]
    after = kept.searchsorted(starts + lengths[others]) - kept.searchsorted(
        starts - lengths[~others][0], "right"
    )
    if (lost := (after == 0) & (entries.volume[others] > 0)).any():
        entries.rows.log.warn(
            f"No other row covers the time of {entries.rows.take(others).count(lost)}, so that volume "
            "is not planned.",
            "Split it into intervals like the rest.",
        )


def refuse_unread_lengths(table: Fields, lengths: set[float], log: Log, unknown_too: bool = False) -> None:
    """A column called only `Duration` may state the rows' length, as may times under an unknown header."""
    for place, label in free_labels(table.header, table.roles()).items():
        name, cells = table.header.shown(place), table.header.samples[place]
        if _may_end_early(table, place, min(lengths)):
            raise log.error(
                f"{quote(name)} may be when each row ends, which is before the next one starts.",
                f"If it is, give {option('column', 'end=' + name)}; if not, "
                f"{option('column', 'ignore=' + name)}.",
            )
        remedy = f"give {option('column', 'length=' + name)}"
        if not names_duration(table.header.names[place]):
            timed = unit_in(name) or all(re.search("[:hm]", cell) for cell in cells)
            if not (unknown_too and timed and label.field in ("", "other")):
                continue
            cells, remedy = [re.sub(r"^\d+:\d\d$", r"\g<0>:00", c) for c in cells], "call it End or Duration"
            # Such as a break, which fits within its row.
            if all(length_in(cell, name) <= min(lengths) for cell in cells):
                continue
        stated = {length_in(text, name) for text in cells}
        if stated and all(length % 300 == 0 < length <= DAY for length in stated) and not stated <= lengths:
            raise log.error(
                f"{quote(name)} may be how long each row lasts, but the rows' times say otherwise.",
                f"If it is, {remedy}; if not, {option('column', 'ignore=' + name)}.",
            )


def _may_end_early(table: Fields, place: int, length: float) -> bool:
    """Whether a column's times follow the rows' starts by whole five minutes, and by less than `length`."""
    start = table.keys.get("time", table.keys.get("interval"))
    if start is None or not table.header.samples[place][1:]:
        return False
    rows = [row for row in table.header.sheet.head[table.header.first :] if len(row) > max(start, place)]
    pairs = [(_time_in(row[start]), _time_in(row[place])) for row in rows]
    spans = [0 if end is None else (end - begin) % DAY for begin, end in pairs if begin is not None]
    return len(spans) > 1 and min(spans) < length and all(span % 300 == 0 < span <= length for span in spans)


def _time_in(cell: str) -> int | None:
    return time_of_day(clock[0]) if (clock := _CLOCK.search(cell)) else None


def across_clock_changes(lengths: Floats, local: Ints) -> Floats:
    """On the wall clock, the one interval in which clocks change ends an hour early or late."""
    sizes, counts = np.unique(lengths, return_counts=True)
    usual = sizes[counts.argmax()]
    shifted = np.isin(lengths, ((usual + HOUR) % DAY, (usual - HOUR) % DAY or DAY))
    for row in np.flatnonzero(shifted):
        end = int(local[row] + usual)
        if end % HOUR or not (change_at(end // HOUR) or change_at(end // HOUR - 1)):
            return lengths
    return np.where(shifted, usual, lengths)


def warn_of_coarser_class(cells: Ints, classes: tuple[str, ...], timeline: Timeline, log: Log) -> None:
    present = np.zeros((len(timeline), len(classes)), dtype=bool)
    present.flat[cells] = True
    for column in np.flatnonzero(~present.all(axis=0) & (present.sum(axis=0) > 3)):
        steps = np.diff(timeline.elapsed[present[:, column]])
        if steps.min() > timeline.length and (steps == steps.min()).mean() > 0.7:
            log.warn(
                f"The rows of class {quote(classes[column])} are {format_duration(steps.min())} apart, but "
                f"each was taken to last {format_duration(timeline.length)}.",
                "If they last longer, split them.",
            )


def with_lengths(
    built: Sequence[tuple[PoolDemand, bool]], are_ends: bool, log: Log
) -> tuple[PoolDemand, ...]:
    """A pool with too few intervals to show their length takes the shortest of the other pools'.

    Each pool comes with whether its length was stated.
    """
    lengths = {pool.timeline.length for pool, _ in built if not np.isnan(pool.timeline.length)}
    if not lengths:
        raise log.error(
            "there is only one interval, so the times cannot show its length.",
            f"State it, such as {option('interval', '30m')}.",
        )
    pools = []
    for pool, stated in built:
        timeline = pool.timeline
        length = timeline.length if stated or len(timeline) > 2 else min(lengths)
        if timeline.length > min(lengths) and not stated:
            log.warn(
                f"The rows of pool {quote(pool.name or '')} are at least {format_duration(timeline.length)} "
                f"apart, unlike another pool's. Each was taken to last {format_duration(length)}; "
                f"{option('interval')} sets one length for all."
            )
        if length >= DAY:
            log.warn(
                "Intervals of a day or more hide the peaks within them, so a plan will be short at busy "
                "times.",
                "Use intervals of an hour or less.",
            )
        pools.append(replace(pool, timeline=with_length(timeline, length, are_ends, log)))
    return tuple(pools)
