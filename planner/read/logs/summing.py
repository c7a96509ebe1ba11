"""A log's rows as contacts, and those as the demand of each interval."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from planner.core.contacts import Contacts
from planner.core.demand import Demand, PoolDemand
from planner.core.messages import option
from planner.core.units import DAY, count_of, format_duration
from planner.read import limits
from planner.read.cells import Column, squash
from planner.read.columns.body import Body, load_body
from planner.read.findings import Log, Rows, listed, quote, raise_warnings
from planner.read.logs.arrivals import clock_seconds, intervals_of, read_arrivals
from planner.read.logs.log_layout import DURATIONS, LogLayout
from planner.read.logs.outcomes import ABANDONED, ANSWERED, LEFT, NO_CONTACT, read_outcomes
from planner.read.numbers import decimal_marks
from planner.read.options import ReadOptions, stated_aht, stated_length
from planner.read.rows.entries import one_channel, read_classes
from planner.read.rows.handle_times import read_handle_times
from planner.read.rows.spellings import rows_by_pool, with_pools
from queueing.arrays import Bools, Floats

_USUAL_INTERVAL = 1800
_OUTBOUND = re.compile(r"out(?:bound.*|going.*)?|intern(?:al.*|[oae])?|saliente|saida|ausgehend|sortant")
_QUEUE = re.compile(r"queue|skill|cola|coda|fila|warteschlange|attente")
# A word such as Total or NULL, or a database's date for none.
_NO_TIME = re.compile(r"\D*$|0$|000[01]-|1970-01-01")


def log_demand(source: str, layout: LogLayout, options: ReadOptions, log: Log) -> Demand:
    """Abandoned contacts count as offered, and never in the handle time."""
    # A bad row in a log is its export's fault, not one pool's, so no pool is skipped for it.
    length, log.rejected = _interval_length(options, log), None
    body = _offered_rows(load_body(layout.header, layout.keys.values(), log), layout.keys, options)
    columns = {field: body.columns[place] for field, place in layout.keys.items()}
    wait, handle = _durations(columns, layout.header.sheet.separator, options, body.rows)
    outcomes = read_outcomes(columns.get("outcome"), handle, body.rows)
    if not (wait[outcomes == ABANDONED] > 0).any():
        # Many logs give a wait only for those who were answered, and 0 for the rest.
        wait[outcomes == ABANDONED] = np.nan
    unqueued = (outcomes == ABANDONED) & (wait == 0)
    dropped = (outcomes == NO_CONTACT) | unqueued
    repeats = _repeats(columns, handle, dropped, body.rows)
    body.rows.note_left_out(outcomes == NO_CONTACT, "never offered to the queue, by their outcome")
    body.rows.note_left_out(unqueued, "hung up before joining the queue")
    body.rows.note_left_out(repeats, "repeats of another row")
    dropped |= repeats
    if (left := (outcomes == LEFT) & ~dropped).any():
        log.note(f"Counted as offered, but as neither answered nor abandoned: {body.rows.count(left)}.")
    handle = np.full(len(wait), np.nan) if handle is None else np.where(handle > 0, handle, np.nan)
    wait, handle, outcomes = wait[~dropped], handle[~dropped], outcomes[~dropped]
    handle[outcomes != ANSWERED] = np.nan

    body = body.without(dropped)
    columns = {field: body.columns[place] for field, place in layout.keys.items()}
    starts = read_arrivals(columns["arrival"], columns.get("date"), options, body.rows)
    codes, classes = read_classes(columns.get("class"), body.rows)
    pools, logged = [], {}
    for name, own in rows_by_pool(with_pools(body.rows, columns.get("pool"))):
        timeline, row = intervals_of(starts.take(own), length, body.rows)
        present, column = np.unique(codes[own], return_inverse=True)
        limits.check_classes(len(present), log)
        names, ends = tuple(classes[code] for code in present), outcomes[own]
        contacts = Contacts(row, column, wait[own], handle[own], ends == ANSWERED, ends == ABANDONED)
        volume = contacts.sum(np.ones(len(row)), (len(timeline), len(names)))
        aht = _handle_times(contacts, volume, names, options, log)
        pools.append(PoolDemand(name, timeline, names, volume, aht))
        logged[name] = contacts
    count = count_of(len(wait), "contact")
    log.note(f"This is a log of {count}, summed to intervals of {format_duration(length)}.")
    raise_warnings(log.warnings)
    demand = Demand(tuple(pools), source, tuple(log.notes), tuple(log.warnings), contacts=logged)
    return replace(demand, shows_abandonment=bool((outcomes == ABANDONED).any()))


def _interval_length(options: ReadOptions, log: Log) -> int:
    length = stated_length(options) or _USUAL_INTERVAL
    if length % 1 or DAY % length:
        raise log.error(
            f"a day cannot be cut into intervals of {format_duration(length)}.",
            f"Give another length, such as {option('interval', '15m')}.",
        )
    return int(length)


def _offered_rows(body: Body, keys: Mapping[str, int], options: ReadOptions) -> Body:
    """Without the rows that are no contact of this queue's, whatever their outcome."""
    arrival = body.columns[keys["arrival"]]
    untimed = arrival.where(_NO_TIME.match) if arrival.values.dtype == object else arrival.blank
    body = body.without(untimed, "having no arrival time")
    if "direction" in keys:
        outbound = body.columns[keys["direction"]].where(lambda text: _OUTBOUND.fullmatch(squash(text)))
        body = body.without(outbound, "not inbound")
    if "class" in keys and _QUEUE.search((queue := body.columns[keys["class"]]).header.lower()):
        body = body.without(queue.blank, "in no queue")
    return one_channel(body, keys, options)


def _repeats(columns: Mapping[str, Column], handle: Floats | None, dropped: Bools, rows: Rows) -> Bools:
    """Of rows with one ID, queue and time, as when several phones ring, all but that with the most talk."""
    if "id" not in columns or len(columns["id"].values) == len(rows):
        return np.zeros(len(rows), dtype=bool)
    keys = [field for field in ("id", "class", "pool", "date") if field in columns]
    table = pd.DataFrame({field: columns[field].codes for field in (*keys, "arrival")})
    table = table if handle is None else table.iloc[np.argsort(-handle, kind="stable")]
    table = table[~(dropped | columns["id"].blank)[table.index]]
    repeats, again = (
        np.isin(np.arange(len(rows)), table.index[table.duplicated(own)]) for own in (None, keys)
    )
    if (again := again & ~repeats).any():
        (rows.log.warn if again.mean() > 0.1 else rows.log.note)(
            f"Counted as contacts, though their ID comes at another time too: {rows.count(again)}.",
            "If they are steps of one contact, export one row for each.",
        )
    return repeats


def _durations(
    columns: Mapping[str, Column], separator: str, options: ReadOptions, rows: Rows
) -> tuple[Floats, Floats | None]:
    """Each row's wait and handle time: as stated, or else from when it arrived, was answered and ended."""
    given = {field: columns[field] for field in DURATIONS if field in columns}
    marks = decimal_marks(list(given.values()), separator, options, rows)
    times = {
        field: np.where(column.blank, np.nan, read_handle_times(column, mark, field, "", options, rows))
        for (field, column), mark in zip(given.items(), marks, strict=True)
    }
    if "answer" in columns and ("wait" not in times or not {"talk", "aht"} & times.keys()):
        arrived, answered = clock_seconds(columns["arrival"]), clock_seconds(columns["answer"])
        ended = clock_seconds(columns["end"]) if "end" in columns else np.full(len(rows), np.nan)
        times.setdefault("wait", _between(arrived, np.where(np.isnan(answered), ended, answered)))
        if "end" in columns:
            times.setdefault("talk", _between(answered, ended))
    wait = times.get("wait", np.full(len(rows), np.nan))
    if "duration" in times and not {"talk", "aht"} & columns.keys():
        # It holds any time on hold already.
        times |= {"talk": _less_wait(times["duration"], wait, columns, rows), "hold": np.zeros(len(rows))}
    if "aht" in times or "talk" not in times:
        return wait, times.get("aht")
    after = sum(np.nan_to_num(times[field]) for field in ("hold", "wrap") if field in times)
    return wait, np.where(times["talk"] > 0, times["talk"] + after, np.nan)


def _less_wait(duration: Floats, wait: Floats, columns: Mapping[str, Column], rows: Rows) -> Floats:
    """A duration includes the wait if it is never shorter, even for those who gave up."""
    if not (waited := wait > 0).any() or not (duration >= wait)[waited].all():
        return duration
    name, quiet = columns["duration"].header, replace(rows, log=Log(""))
    if (read_outcomes(columns.get("outcome"), duration - wait, quiet) == ABANDONED)[waited].any():
        rows.log.note(f"{quote(name)} includes the wait, which was taken off it.")
        return duration - np.nan_to_num(wait)
    advice = f"Name a column without it, or confirm this one with {option('column', 'talk=' + name)}."
    rows.log.warn(f"{quote(name)} was taken for talk, but may include the wait.", advice)
    return duration


def _between(first: Floats, second: Floats) -> Floats:
    """A moment that is a little before the one that it follows is two clocks that disagree."""
    span = (second - first) % DAY
    return np.where(span > DAY - 60, 0.0, span)


def _handle_times(
    contacts: Contacts, volume: Floats, names: tuple[str, ...], options: ReadOptions, log: Log
) -> Floats:
    """Each interval's mean or, where it had none answered, the class's, or else the pool's."""
    work = contacts.sum(contacts.handle_time, volume.shape)
    timed = contacts.sum(~np.isnan(contacts.handle_time), volume.shape)
    if not timed.any():
        if (stated := stated_aht(options)) is None:
            raise log.error(
                "no contact has a handle time.",
                f"Name its column with {option('column', 'talk=HEADER')}, or give one, such as "
                f"{option('aht', '3m')}.",
            )
        return np.full(volume.shape, stated)
    if untimed := [name for name, count in zip(names, timed.sum(axis=0), strict=True) if not count]:
        log.warn(f"No contact of {listed(untimed)} has a handle time, so that of the other classes was used.")
    usual = np.where(
        timed.any(axis=0), work.sum(axis=0) / np.maximum(timed.sum(axis=0), 1), work.sum() / timed.sum()
    )
    return np.where(timed > 0, work / np.maximum(timed, 1), usual)
