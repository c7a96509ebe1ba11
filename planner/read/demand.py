"""Reading a demand forecast."""

from functools import partial

from planner.core.demand import Demand, PoolDemand
from planner.read.columns import field_of
from planner.read.findings import Log, listed, quote
from planner.read.header import choose_table
from planner.read.labels import is_hourly_rate, label_of
from planner.read.layout import Layout, demand_layout
from planner.read.options import ReadOptions, Source
from planner.read.pools import build_pools
from planner.read.records import Records, read_records
from planner.read.sources import fetch, sheets_of, source_name


def read_demand(
    source: Source | Demand, options: ReadOptions | None = None, *, skip_bad_pools: bool = False
) -> Demand:
    """Read a forecast from a text file, a workbook, standard input (`"-"`) or a DataFrame.

    With `skip_bad_pools`, a pool with a bad row goes to `Demand.rejected` and the other pools are kept.

    Raises:
        InputError: The table is faulty, or could be read in more than one way.
    """
    if isinstance(source, Demand):
        return source
    return read_with_layout(source, options or ReadOptions(), skip_bad_pools)[0]


def read_with_layout(
    source: Source, options: ReadOptions, skip_bad_pools: bool = False
) -> tuple[Demand, Layout]:
    name = source_name(source, "the demand table")
    log = Log(name, rejected={} if skip_bad_pools else None)
    sheets = sheets_of(fetch(source, options, log), options, log)
    layout = choose_table(sheets, field_of, partial(demand_layout, options=options), options, log)
    _note_columns(layout, log)
    records = read_records(layout, options, log)
    _warn_of_merged_teams(layout, records, log)
    pools = build_pools(records, options)
    _refuse_hourly_rates(layout, pools, options, log)
    if not any(pool.volume.any() for pool in pools):
        log.warn("Every volume is zero.")
    lost = tuple(records.class_names) if log.rejected else ()
    return Demand(pools, name, tuple(log.notes), tuple(log.warnings), log.rejected or {}, lost), layout


def _note_columns(layout: Layout, log: Log) -> None:
    header, roles = layout.header, layout.roles()
    renamed = [
        f"{quote(header.shown(place))} as {role}"
        for place, role in roles.items()
        if role in ("class", "pool", "volume", "aht") and header.names[place].lower() != role
    ]
    if renamed:
        log.note(f"Read {', '.join(renamed)}.")
    if unused := header.unused(roles):
        log.note(f"Columns not used: {listed(unused)}.")


def _refuse_hourly_rates(
    layout: Layout, pools: tuple[PoolDemand, ...], options: ReadOptions, log: Log
) -> None:
    name = layout.header.names[layout.series[0].volume]
    confirmed = any(field.lower().endswith("volume") for field in options.columns)
    if is_hourly_rate(name) and not confirmed and any(pool.timeline.length != 3600 for pool in pools):
        raise log.error(
            f"{quote(name)} is a rate for an hour, but the intervals are not hours. Give each interval's own "
            f"volume, or confirm that it does with --column {quote('volume=' + name)}."
        )


def _warn_of_merged_teams(layout: Layout, records: Records, log: Log) -> None:
    roles = layout.roles()
    for place, column in records.body.columns.items():
        is_site = place not in roles and label_of(column.header).field == "site"
        if is_site and "pool" not in layout.keys and len(column.texts) > 1:
            log.warn(
                f"All rows were planned as one team, whatever their {quote(column.header)}. "
                f"To staff each apart, give --column {quote('pool=' + column.header)}."
            )
