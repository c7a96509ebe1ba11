"""Reading a headcount for each interval: a planner's own table, or a plan as CSV, workbook or JSON."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from planner.core.errors import InputError
from planner.core.messages import Message, option
from planner.core.staffing import PoolStaffing, Staffing
from planner.core.units import DAY, format_duration, parse_share
from planner.read import limits
from planner.read.cells import Column, Sheet
from planner.read.columns.body import data_rows, load_body
from planner.read.columns.fields import TIME_FIELDS, best_column, field_of, free_labels, time_columns
from planner.read.columns.header import Fields, Header, choose_table
from planner.read.columns.labels import names_duration
from planner.read.columns.layout import STAFFING_FIELDS
from planner.read.columns.row_times import Starts, read_starts
from planner.read.columns.split_times import PARTS, with_times_joined
from planner.read.containers.opening import fetch, sheets_of, source_name
from planner.read.containers.plan_json import is_json, plan_frame
from planner.read.containers.spreadsheet import is_called
from planner.read.findings import Log, Rows, quote, raise_warnings
from planner.read.numbers import decimal_marks, read_counts
from planner.read.options import ReadOptions, Source, columns_of, stated_length
from planner.read.rows.lengths import across_clock_changes, refuse_unread_lengths
from planner.read.rows.placing import place, with_length
from planner.read.rows.spellings import rows_by_pool, with_pools
from queueing.arrays import Floats, Ints

_FIELDS = (*TIME_FIELDS, "pool", *STAFFING_FIELDS, *PARTS, "ignore")


def read_staffing(source: Source | Staffing, options: ReadOptions | None = None) -> Staffing:
    """Read a table with `interval` and `servers` (or `scheduled`), and optionally `pool` and `shrinkage`.

    The options may be those of a demand table read beside it: any that fit only that table are ignored.

    Raises:
        InputError: The table is faulty, or could be read in more than one way.
    """
    if isinstance(source, Staffing):
        return source
    options = options or ReadOptions()
    options = replace(options, columns={**options.columns, **columns_of("staffing", options)})
    name = source_name(source, "the staffing table")
    log = Log(name)
    sheets = _sheets(source, options, log)
    layout = choose_table(sheets, field_of, partial(_layout, options=options), options, log, "staffing_sheet")
    figures = {field: at for field, at in layout.keys.items() if field in STAFFING_FIELDS}
    body = data_rows(load_body(layout.header, layout.keys.values(), log), layout.keys, figures.values())
    columns = {field: body.columns[at] for field, at in layout.keys.items()}
    rows = with_pools(body.rows, columns.get("pool"))
    starts = read_starts({field: columns[field] for field in TIME_FIELDS if field in columns}, options, rows)
    counts = _figures(columns, layout.header.sheet.separator, options, rows)
    pools = tuple(_pool(pool, chosen, starts, counts, options, rows) for pool, chosen in rows_by_pool(rows))
    if starts.lengths is None and options.interval is None:
        refuse_unread_lengths(layout, {pool.timeline.length for pool in pools}, log, unknown_too=True)
    raise_warnings(log.warnings)
    return Staffing(pools, name, tuple(log.notes), tuple(log.warnings))


def _sheets(source: Source, options: ReadOptions, log: Log) -> list[Sheet]:
    content = fetch(source, options, log)
    if isinstance(content, bytes) and is_json(content):
        content = plan_frame(content, log)
    sheets = sheets_of(content, options, log, "staffing_sheet")
    return [sheet for sheet in sheets if is_called(sheet.title, "Intervals")] or sheets


def _layout(header: Header, log: Log, options: ReadOptions) -> Fields:
    for field, name in columns_of("staffing", options).items():
        if field not in _FIELDS:
            raise log.error(
                f"{option('column', field)}: there is no such field.", f"The fields are {', '.join(_FIELDS)}."
            )
        if field != "ignore":
            header.place_of(field, name, log)
    header = with_times_joined(header, options, log)
    forced = {
        field: header.place_of(field, name, log)
        for field, name in ((given.strip().lower(), name) for given, name in options.columns.items())
        if field in STAFFING_FIELDS or (field in (*TIME_FIELDS, "pool") and header.places_of(name))
    }
    places = time_columns(header, forced, log)
    labels = free_labels(header, {*forced.values(), *places.values()})
    for spare in labels:
        # A table of people has no handle time, so a duration can only be the row's.
        if names_duration(header.names[spare], units_too=False) and header.samples[spare]:
            places.setdefault("length", spare)
    for field in ("pool", *STAFFING_FIELDS):
        if (at := forced[field] if field in forced else best_column(field, labels, header, log)) is not None:
            places[field] = at
    for needed, fields in (
        ("interval", {"interval", "date", "time", "end"}),
        ("servers", {"servers", "scheduled"}),
    ):
        if not fields & places.keys():
            raise log.error(
                f"no column gives the {needed}. The columns are {header.listing()}.",
                f"Name it with {option('column', needed + '=HEADER')}.",
            )
    if "servers" in places and header.names[places["servers"]].lower() != "servers":
        log.note(f"Read {quote(header.shown(places['servers']))} as servers.")
    return Fields(header, places)


def _figures(
    columns: dict[str, Column], separator: str, options: ReadOptions, rows: Rows
) -> dict[str, Floats]:
    fields = [
        field for field in ("servers", "scheduled") if field in columns and not columns[field].blank.all()
    ]
    fields = fields or [field for field in ("servers", "scheduled") if field in columns]
    marks = decimal_marks([columns[field] for field in fields], separator, options, rows)
    figures: dict[str, Floats] = {}
    for field, mark in zip(fields, marks, strict=True):
        column = columns[field]
        if column.blank.any():
            raise rows.error(
                int(column.blank.argmax()),
                f"{quote(column.header)} is blank.",
                "Write 0 if nobody works then.",
            )
        figures[field] = np.nan_to_num(read_counts(column, mark, "headcount", rows))
    if "shrinkage" in columns and not columns["shrinkage"].blank.all():
        figures["shrinkage"] = _shrinkage(columns["shrinkage"], rows)
    if "servers" not in figures:
        figures["servers"] = np.round(figures["scheduled"] * (1 - figures.get("shrinkage", np.zeros(1))), 9)
        less = "less its shrinkage" if "shrinkage" in figures else "with no shrinkage"
        rows.log.note(
            f"The table has no servers column, so the servers are {quote(columns['scheduled'].header)} "
            f"{less}."
        )
    return figures


def _shrinkage(column: Column, rows: Rows) -> Floats:
    shares = np.array([_share(text, "%" in column.header) for text in column.texts])[column.codes]
    rows.refuse(
        ~(shares < 1),
        lambda row: Message(
            f"the shrinkage {quote(column.text(row))} is not a share below 100%.", "Write it like 30% or 0.3."
        ),
    )
    return shares


def _share(text: str, in_percent: bool) -> float:
    text = text.replace(",", ".") or "0"
    try:
        return parse_share(text + "%" if in_percent and text[:2] != "0." and "%" not in text else text, "")
    except InputError:
        return np.nan


def _pool(
    name: str | None,
    chosen: Ints,
    starts: Starts,
    figures: dict[str, Floats],
    options: ReadOptions,
    rows: Rows,
) -> PoolStaffing:
    starts, rows = starts.take(chosen), rows.take(chosen)
    placed = place(starts, np.zeros(len(chosen), dtype=np.int64), rows.log)
    rows.refuse(
        pd.Index(placed.intervals).duplicated(),
        lambda row: Message(
            f"{placed.timeline.describe(placed.intervals[row])} is a duplicate of row "
            f"{rows.lines[placed.first_rows[placed.intervals[row]]]}.",
            "Keep one row for each pool and interval.",
        ),
    )
    length = placed.timeline.length
    lengths = None if starts.lengths is None or np.isnan(starts.lengths).all() else starts.lengths
    if lengths is None and (stated := stated_length(options)) is not None and not length < stated:
        length = stated
    if starts.are_ends and lengths is not None:
        length = float(np.nanmin(lengths))
    if starts.are_ends and (np.isnan(length) or (lengths is not None and (lengths != length).any())):
        raise rows.error(
            0,
            "the ends alone cannot show when each interval starts.",
            f"Add the starts, or state one length for all, such as {option('interval', '30m')}.",
        )
    own = {field: values[chosen][placed.first_rows] for field, values in figures.items()}
    shrinkage = np.unique(own.get("shrinkage", []))
    pool = PoolStaffing(
        name,
        with_length(placed.timeline, length, starts.are_ends, rows.log),
        own["servers"],
        own.get("scheduled"),
        float(shrinkage[0]) if len(shrinkage) == 1 else None,
    )
    if lengths is None:
        return pool
    lengths = across_clock_changes(lengths, starts.local)[placed.first_rows]
    return _of_one_length(replace(pool, has_ends=True), lengths, rows.take(placed.first_rows))


def _of_one_length(pool: PoolStaffing, lengths: Floats, rows: Rows) -> PoolStaffing:
    """Rows that state their lengths, cut to the longest interval that fits them all."""
    timeline, stated = pool.timeline, np.unique(lengths[~np.isnan(lengths)])
    if len(stated) > 1:
        rows.refuse(np.isnan(lengths), lambda _: Message("it has no end, unlike other rows.", "Fill it in."))
    lengths = np.nan_to_num(lengths, nan=stated[0])
    # An undated table comes round again, so its last row must end before its first.
    lap = {"time": DAY, "weekday": 7 * DAY}.get(timeline.kind, np.inf)
    room = np.append(np.diff(timeline.elapsed), timeline.elapsed[0] + lap - timeline.elapsed[-1])
    wall = np.append(np.diff(timeline.local).astype(np.int64), 0)
    rows.refuse(
        lengths > np.maximum(room, wall),
        lambda row: Message(
            f"{timeline.describe(row)} lasts {format_duration(lengths[row])}, and so overlaps row "
            f"{rows.lines[(row + 1) % len(rows)]}.",
            "Give each time one row, with the whole headcount.",
        ),
    )
    if len(stated) == 1:
        return replace(pool, timeline=replace(timeline, length=float(stated[0])))
    step = int(np.gcd.reduce(np.round(stated).astype(np.int64)))
    limits.check_size(rows.log.source, int(lengths.sum()) // step, limits.MOST_ROWS, "intervals")
    rows.log.note(f"Rows of different lengths were cut into intervals of {format_duration(step)}.")
    return pool.cut(np.minimum(lengths, room), step)
