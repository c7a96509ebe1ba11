"""A demand table of any shape as one list of entries: start, pool, class, volume and handle time."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import numpy as np

from planner.core.messages import option
from planner.core.names import name_key
from planner.read.cells import Column
from planner.read.columns.body import Body, data_rows, load_body
from planner.read.columns.fields import TIME_FIELDS
from planner.read.columns.labels import label_of
from planner.read.columns.layout import Layout
from planner.read.columns.row_times import Starts, read_starts
from planner.read.columns.shapes import Series
from planner.read.findings import Log, Rows, listed, quote
from planner.read.numbers import decimal_marks, read_counts
from planner.read.options import ReadOptions, stated_aht
from planner.read.rows.handle_times import read_handle_times
from planner.read.rows.spellings import read_names, with_pools
from planner.read.subtotals import may_be_total
from queueing.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Entries:
    """`aht` is 0 where an entry has none.

    Entries with the same start and class are added together if their `parts` differ, and refused if not.
    `places` are the entries' rows in `spare`, the unused columns of names. `added_over` are headers.
    """

    rows: Rows
    starts: Starts
    classes: Ints
    class_names: tuple[str, ...]
    volume: Floats
    aht: Floats
    parts: Ints
    places: Ints
    spare: tuple[Column, ...]
    added_over: tuple[str, ...]

    def take(self, chosen: Ints | Bools) -> "Entries":
        arrays = {
            name: getattr(self, name)[chosen] for name in ("classes", "volume", "aht", "parts", "places")
        }
        return replace(self, rows=self.rows.take(chosen), starts=self.starts.take(chosen), **arrays)


def demand_rows(layout: Layout, options: ReadOptions, log: Log, also: Collection[int] = ()) -> Body:
    """The rows that hold demand, with the columns that are used and those in `also`."""
    _check_handling(layout, options, log)
    body = load_body(layout.header, layout.roles(), log, also)
    body = data_rows(body, layout.keys, [series.volume for series in layout.series])
    return one_channel(body, layout.keys, options)


def read_entries(body: Body, layout: Layout, options: ReadOptions) -> Entries:
    keys = {field: body.columns[place] for field, place in layout.keys.items()}
    rows = with_pools(body.rows, keys.get("pool"))
    volume, aht = _figures(layout, replace(body, rows=rows), options)
    # Each series is stacked beneath the one before, and its name becomes a column like any other.
    places = np.tile(np.arange(len(rows)), len(layout.series))
    if layout.across:
        keys = {field: replace(column, codes=column.codes[places]) for field, column in keys.items()}
        names = Column.of([series.name for series in layout.series], "the header")
        keys[layout.across] = replace(names, codes=names.codes.repeat(len(rows)))
        rows = rows.take(places)
    starts = read_starts({field: keys[field] for field in TIME_FIELDS if field in keys}, options, rows)
    classes, class_names = read_classes(keys.get("class"), rows)
    parts = _parts(body, layout)[places]
    roles = layout.roles()
    spare = tuple(
        column
        for place, column in body.columns.items()
        if place not in roles and not all(text[:1].isdigit() for text in layout.header.samples[place])
    )
    added = tuple(layout.header.shown(place) for place in layout.details)
    return Entries(rows, starts, classes, class_names, volume, aht, parts, places, spare, added)


def _check_handling(layout: Layout, options: ReadOptions, log: Log) -> None:
    header = layout.header
    lacking = [series.name for series in layout.series if not (series.handling or may_be_total(series.name))]
    if lacking and options.aht is None:
        whose = f" for {listed(lacking)}" if len(lacking) < len(layout.series) else ""
        raise log.error(
            f"no column gives the handle time{whose}. The columns are {header.listing()}.",
            f"Give one for all rows, such as {option('aht', '3m')}, or name its column with "
            f"{option('column', 'aht=HEADER')}.",
        )
    handling = layout.series[0].handling
    shown = {field: quote(header.shown(place)) for field, place in handling.items()}
    if "total_handle_time" in handling:
        divisor = shown.get("handled", "the volume")
        log.note(f"The handle time is {shown['total_handle_time']} divided by {divisor}.")
    elif list(handling) == ["talk"]:
        log.warn(
            f"{shown['talk']} was taken for the whole handle time. Any work after a contact is missing from "
            "it."
        )
    elif len(handling) > 1:
        log.note(f"The handle time is the sum of {' and '.join(shown.values())}.")
    if options.aht is not None and not lacking:
        log.note(
            "The table has its own handle times.",
            f"{option('aht')} stands in only for a class that has none.",
        )


def one_channel(body: Body, keys: Mapping[str, int], options: ReadOptions) -> Body:
    log = body.rows.log
    by_class = "channel" not in keys
    place = keys.get("class" if by_class else "channel")
    if place is None or (by_class and label_of(body.columns[place].header).field != "channel"):
        if options.channel is not None and name_key(options.channel) != "all":
            raise log.error(
                f"{option('channel')} is given, but no column is the channel.",
                f"Name it with {option('column', 'channel=HEADER')}.",
            )
        return body
    column = body.columns[place]
    channels = {name_key(text): text for text in column.texts if text}
    wanted = None if options.channel is None else name_key(options.channel)
    if wanted is None and len(channels) > 1 and not by_class and place != keys.get("pool"):
        raise log.error(
            f"column {quote(column.header)} mixes the channels {listed(channels.values())}.",
            f"Keep one with {option('channel', next(iter(channels.values())))}, staff each apart with "
            f"{option('column', 'pool=' + column.header)}, or add them together with "
            f"{option('channel', 'all')}.",
        )
    if wanted is None or (wanted == "all" and wanted not in channels):
        return body
    if wanted not in channels:
        raise log.error(f"{option('channel', wanted)} is not among the channels {listed(channels.values())}.")
    return body.without(column.where(lambda text: name_key(text) != wanted), "of another channel")


def _figures(layout: Layout, body: Body, options: ReadOptions) -> tuple[Floats, Floats]:
    used = (p for one in layout.series for p in (one.volume, one.abandoned, *one.handling.values()))
    places = [place for place in dict.fromkeys(used) if place is not None]
    found = decimal_marks(
        [body.columns[p] for p in places], layout.header.sheet.separator, options, body.rows
    )
    marks = dict(zip(places, found, strict=True))
    pairs = [_series_figures(series, body, marks, options) for series in layout.series]
    volume, aht = (np.concatenate(arrays) for arrays in zip(*pairs, strict=True))
    blank = np.isnan(volume)
    if blank.all():
        raise body.rows.log.error(
            f"column {quote(body.columns[places[0]].header)} has no volumes.",
            "If they are formulas, open the workbook and save it, so that it holds their values.",
        )
    if blank.any():
        rows = body.rows.take(np.flatnonzero(blank) % len(body.rows))
        message = f"A blank volume was read as no contacts in {rows.count()}."
        # A wide table has no other way to say none, but a long one could have left the row out.
        (rows.log.note if layout.across else rows.log.warn)(message)
    return np.where(blank, 0.0, volume), aht


def _series_figures(
    series: Series, body: Body, marks: dict[int, str], options: ReadOptions
) -> tuple[Floats, Floats]:
    rows = body.rows
    volume = read_counts(body.columns[series.volume], marks[series.volume], "volume", rows, series.predicted)
    if (volume < 0).any():
        rows.log.warn(f"A forecast below zero was read as no contacts in {rows.count(volume < 0)}.")
        volume = np.maximum(volume, 0)
    if series.abandoned is not None:
        lost = read_counts(body.columns[series.abandoned], marks[series.abandoned], "number abandoned", rows)
        volume = np.where(np.isnan(volume), lost, volume + np.nan_to_num(lost))
    if not series.handling:
        return volume, np.full(len(rows), stated_aht(options) or 0.0)
    seconds = np.zeros(len(rows))
    for field, place in series.handling.items():
        if field != "handled":
            seconds += read_handle_times(body.columns[place], marks[place], field, series.name, options, rows)
    if "total_handle_time" not in series.handling:
        return volume, seconds
    handled = series.handling.get("handled", series.volume)
    contacts = read_counts(body.columns[handled], marks[handled], "number handled", rows)
    return volume, np.divide(seconds, contacts, out=np.zeros(len(rows)), where=contacts > 0)


def read_classes(column: Column | None, rows: Rows) -> tuple[Ints, tuple[str, ...]]:
    if column is None or column.blank.all():
        if column is not None:
            rows.log.warn(f"Column {quote(column.header)} is empty, so all rows are of one class, 'all'.")
        return np.zeros(len(rows), dtype=np.int64), ("all",)
    codes, names = read_names(column, "class", rows)
    fields = {label.field for label in map(label_of, names[:20]) if not label.name}
    if {"volume", "aht"} <= fields:
        raise rows.log.error(
            f"column {quote(column.header)} names figures ({listed(names)}) rather than classes.",
            "Give volume and handle time a column each.",
        )
    return codes, names


def _parts(body: Body, layout: Layout) -> Ints:
    """A number for each mix of channel and of the columns that are added over."""
    parts = np.zeros(len(body.rows), dtype=np.int64)
    for place in (*layout.details, *([layout.keys["channel"]] if "channel" in layout.keys else [])):
        keys = Column.of([name_key(text) for text in body.columns[place].texts])
        parts = Column.of(parts * len(keys.values) + keys.codes[body.columns[place].codes]).codes
    return parts
