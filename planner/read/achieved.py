"""The service that an interval table says was achieved, beside its demand."""

import re
from dataclasses import replace

import numpy as np

from planner.core.demand import Demand, PoolDemand
from planner.core.messages import option
from planner.core.names import name_key
from planner.read.cells import Column, fold
from planner.read.columns.body import data_rows, load_body
from planner.read.columns.fields import TIME_FIELDS, undecided
from planner.read.columns.header import Header
from planner.read.columns.layout import Layout
from planner.read.columns.row_times import read_starts
from planner.read.findings import Floats, Ints, Log, Mask, Rows, quote
from planner.read.numbers import decimal_marks, read_counts
from planner.read.options import ReadOptions
from planner.read.rows.handle_times import read_handle_times

# For each figure, the words in a header that name it.
_HEADERS = {
    "service_level": r"service ?level|\bsla?\b|\btsf\b|nivel de servi|niveau de service|answered (with)?in\b",
    "abandoned": r"aband|\baban\b|\babn\b|abgebrochen",
    "mean_wait": r"\basa\b|speed of ans|(mean|average|avg) wait|\btme\b",
}
ACHIEVED_FIELDS = tuple(_HEADERS)
_NOT_ACHIEVED = re.compile(r"target|goal|threshold|short|objetivo|meta\b|aband\w* (time|with)|time to aband")
_SHARE = re.compile(r"%|rate|pct|percent|level|\bsla?$|tasa|taxa|taux|nivel|niveau|\btsf\b")


def shows_abandonment(header: Header) -> bool:
    cells = (cell for place in _places("abandoned", header) for cell in header.samples[place])
    return any(re.search("[1-9]", cell) for cell in cells)


def read_achieved(
    demand: Demand, layout: Layout, options: ReadOptions, log: Log
) -> dict[str | None, dict[str, Floats]]:
    """Each pool's figures by name, with a row an interval and a column a class, NaN where none is given."""
    places = _figure_places(layout, options, log)
    keys, volume_place = layout.keys, layout.series[0].volume
    # How the rows themselves were read has been told already.
    body = load_body(layout.header, {*layout.roles(), *places.values()}, Log(log.source))
    body = data_rows(body, keys, [volume_place])
    starts = read_starts({f: body.columns[keys[f]] for f in TIME_FIELDS if f in keys}, options, body.rows)
    columns = [_without_percent(body.columns[place]) for place in (volume_place, *places.values())]
    marks = decimal_marks(columns, layout.header.sheet.separator, options, body.rows)
    volume = np.nan_to_num(read_counts(columns[0], marks[0], "volume", body.rows))
    if layout.series[0].abandoned is not None:
        # Some reports give only the answered and the abandoned, whose sum is the volume.
        volume += np.nan_to_num(
            read_counts(body.columns[layout.series[0].abandoned], marks[0], "volume", body.rows)
        )
    rows = replace(body.rows, log=log)
    figures = {
        field: _figure(field, body.columns[place], mark, volume, options, rows)
        for (field, place), mark in zip(places.items(), marks[1:], strict=True)
    }

    def named(field: str, name: str | None) -> Mask:
        if field not in keys or name is None:
            return np.ones(len(rows), dtype=bool)
        return body.columns[keys[field]].where(lambda text: name_key(text) == name_key(name))

    found = {}
    channel = named("channel", None if name_key(options.channel or "all") == "all" else options.channel)
    for pool in demand.pools:
        row = _rows_in(pool, starts.local - starts.are_ends * round(pool.timeline.length), starts.offsets)
        own = [
            named("pool", pool.name) & channel & named("class", name) & (row >= 0) for name in pool.classes
        ]
        found[pool.name] = {
            field: np.column_stack([_means(values[each], volume[each], row[each], len(pool)) for each in own])
            for field, values in figures.items()
        }
    return found


def _places(field: str, header: Header) -> list[int]:
    names = {place: re.sub(r"[_.]", " ", fold(header.names[place])) for place in header.filled()}
    return [
        p for p, name in names.items() if re.search(_HEADERS[field], name) and not _NOT_ACHIEVED.search(name)
    ]


def _figure_places(layout: Layout, options: ReadOptions, log: Log) -> dict[str, int]:
    header, places = layout.header, dict[str, int]()
    if layout.across:
        raise log.error(
            "achieved service is read only from a long table.", "Give each class rows of its own."
        )
    for field in ACHIEVED_FIELDS:
        taken = {*layout.roles(), *places.values()} - {layout.series[0].abandoned}
        found = [place for place in _places(field, header) if place not in taken]
        if field in options.columns:
            found = [header.place_of(field, options.columns[field], log)]
        # A count of abandons and its rate say the same.
        if len(found) > 1 and field != "abandoned":
            raise undecided(field, found, header, log)
        if found:
            places[field] = found[0]
    if not places:
        raise log.error(
            f"it is not a log, and no column gives the service achieved. The columns are {header.listing()}.",
            f"Name one with {option('column', 'service_level=HEADER')}.",
        )
    log.note(f"Read {', '.join(f'{quote(header.shown(p))} as {field}' for field, p in places.items())}.")
    return places


def _without_percent(column: Column) -> Column:
    if not any("%" in text for text in column.texts):
        return column
    return replace(column, values=np.array([text.rstrip("% ") for text in column.texts], dtype=object))


def _figure(
    field: str, column: Column, mark: str, volume: Floats, options: ReadOptions, rows: Rows
) -> Floats:
    """Seconds, or a share of those offered, whether written as a count, a fraction or a percentage."""
    if field == "mean_wait":
        seconds = read_handle_times(column, mark, "wait", "", replace(options, aht_unit=None), rows)
        return np.where(column.blank, np.nan, seconds)
    numbers = read_counts(_without_percent(column), mark, "figure", rows)
    given = numbers[~np.isnan(numbers)]
    if any("%" in text for text in column.texts):
        shares = numbers / 100
    elif _SHARE.search(re.sub("_", " ", fold(column.header))) or ((given <= 1).all() and (given % 1).any()):
        shares = numbers / (100 if (given > 1).any() else 1)
    else:
        rows.log.note(f"{quote(column.header)} was read as a count of contacts.")
        shares = numbers / np.where(volume > 0, volume, np.nan)
    # Reports that count a contact when it ends can show a few more than were offered.
    rows.refuse(
        (shares > 1.5) & (volume >= 10),
        lambda row: f"{quote(column.text(row))} in {quote(column.header)} is over 100% of the contacts.",
    )
    return np.minimum(shares, 1)


def _rows_in(pool: PoolDemand, local: Ints, offsets: Ints | None) -> Ints:
    """The interval of the pool that starts at each moment, or −1."""
    timeline = pool.timeline
    own = timeline.local.astype("M8[s]").astype(np.int64)
    if offsets is not None and timeline.offsets is not None:
        own, local = own - 60 * timeline.offsets, local - 60 * offsets
    order = np.argsort(own, kind="stable")
    nearest = order[np.minimum(np.searchsorted(own[order], local), len(own) - 1)]
    return np.where(own[nearest] == local, nearest, -1)


def _means(values: Floats, volume: Floats, row: Ints, count: int) -> Floats:
    weights = np.where(np.isnan(values), 0, volume)
    contacts = np.bincount(row, weights, count)
    return np.bincount(row, np.nan_to_num(values) * weights, count) / np.where(contacts > 0, contacts, np.nan)
