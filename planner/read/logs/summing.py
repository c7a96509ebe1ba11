"""A log's rows as contacts, and those as the demand of each interval."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from planner.core.contacts import Contacts
from planner.core.demand import Demand, PoolDemand
from planner.core.messages import option
from planner.core.names import match_name, name_key
from planner.core.problem import MOST_CLASSES
from planner.core.units import count_of, format_duration
from planner.read.cells import Column, squash
from planner.read.clock import DAY
from planner.read.columns.body import Body, load_body
from planner.read.findings import Floats, Log, Mask, Rows, listed, quote, raise_warnings
from planner.read.logs.arrivals import clock_seconds, intervals_of, read_arrivals
from planner.read.logs.log_layout import DURATIONS, LogLayout
from planner.read.logs.outcomes import ABANDONED, ANSWERED, LEFT, NO_CONTACT, read_outcomes
from planner.read.numbers import decimal_marks
from planner.read.options import ReadOptions, stated_aht, stated_length
from planner.read.rows.handle_times import read_handle_times
from planner.read.rows.spellings import read_names, rows_by_pool, with_pools

_USUAL_INTERVAL = 1800
_OUTBOUND = ("out", "saliente", "saida", "ausgehend", "sortant", "intern")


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
    dropped = _left_out(body.rows, outcomes == NO_CONTACT, "never offered to the queue, by their outcome")
    dropped |= _left_out(body.rows, (outcomes == ABANDONED) & (wait == 0), "hung up before joining the queue")
    if (left := outcomes == LEFT).any():
        log.note(f"Counted as offered, but as neither answered nor abandoned: {body.rows.count(left)}.")
    handle = np.full(len(wait), np.nan) if handle is None else np.where(handle > 0, handle, np.nan)
    wait, handle, outcomes = wait[~dropped], handle[~dropped], outcomes[~dropped]
    handle[outcomes != ANSWERED] = np.nan

    body = body.without(dropped)
    columns = {field: body.columns[place] for field, place in layout.keys.items()}
    starts = read_arrivals(columns["arrival"], columns.get("date"), options, body.rows)
    one_class = np.zeros(len(wait), dtype=np.int64), ("all",)
    codes, classes = read_names(columns["class"], "class", body.rows) if "class" in columns else one_class
    pools, logged = [], {}
    for name, own in rows_by_pool(with_pools(body.rows, columns.get("pool"))):
        timeline, row = intervals_of(starts.take(own), length, body.rows)
        present, column = np.unique(codes[own], return_inverse=True)
        _check_class_count(len(present), columns, log)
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


def _left_out(rows: Rows, chosen: Mask, why: str) -> Mask:
    if chosen.any():
        rows.log.note(f"Left out as {why}: {rows.count(chosen)}.")
    return chosen


def _offered_rows(body: Body, keys: Mapping[str, int], options: ReadOptions) -> Body:
    """Without the rows that are no contact of this queue's, whatever their outcome."""
    arrival, rows = body.columns[keys["arrival"]], body.rows
    dropped = _left_out(rows, arrival.blank.copy(), "having no arrival time")
    if not arrival.holds_timestamps and arrival.values.dtype == object and arrival.header in arrival.texts:
        dropped |= _left_out(rows, arrival.where(arrival.header.__eq__), "repeated header")
    if "direction" in keys:
        outbound = body.columns[keys["direction"]].where(lambda text: squash(text).startswith(_OUTBOUND))
        dropped |= _left_out(rows, outbound, "not inbound")
    if "id" in keys:
        ids = body.columns[keys["id"]]
        _, first = np.unique(ids.codes * len(arrival.values) + arrival.codes, return_index=True)
        repeats = np.bincount(first, minlength=len(rows)) == 0
        if "date" not in keys and repeats.any():
            dropped |= _left_out(rows, repeats & ~ids.blank & ~dropped, "repeats of an earlier row's contact")
    if "channel" in keys:
        dropped |= _left_out(
            rows, _other_channels(body.columns[keys["channel"]], options, rows), "other channels"
        )
    return body.without(dropped)


def _other_channels(column: Column, options: ReadOptions, rows: Rows) -> Mask:
    names = list(dict.fromkeys(filter(None, column.texts)))
    if options.channel is None and len(set(map(name_key, names))) > 1:
        raise rows.log.error(
            f"it has several channels: {listed(names)}.",
            f"Keep one with {option('channel', names[0])}, or add them up with {option('channel', 'all')}.",
        )
    if options.channel is None or name_key(options.channel) == "all":
        return np.zeros(len(rows), dtype=bool)
    wanted = name_key(match_name(options.channel, names, option("channel"), "channel"))
    return column.where(lambda text: name_key(text) != wanted)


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
    if "aht" in times or "talk" not in times:
        return wait, times.get("aht")
    after = sum(np.nan_to_num(times[field]) for field in ("hold", "wrap") if field in times)
    return wait, np.where(times["talk"] > 0, times["talk"] + after, np.nan)


def _between(first: Floats, second: Floats) -> Floats:
    """A moment that is a little before the one that it follows is two clocks that disagree."""
    span = (second - first) % DAY
    return np.where(span > DAY - 60, 0.0, span)


def _check_class_count(count: int, columns: Mapping[str, Column], log: Log) -> None:
    if count > MOST_CLASSES:
        header = columns["class"].header
        raise log.error(
            f"{quote(header)} has {count:,} classes, and {MOST_CLASSES} is the most.",
            f"If each has servers of its own, give {option('column', f'pool={header}')}.",
        )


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
