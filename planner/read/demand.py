"""Reading a demand forecast."""

from dataclasses import replace
from functools import partial

from planner.core.demand import Demand, PoolDemand
from planner.core.messages import option
from planner.core.names import name_key
from planner.core.units import SHORTEST_USUAL_AHT, SHORTEST_USUAL_INTERVAL, minutes_slip
from planner.read.achieved import shows_abandonment
from planner.read.columns.fields import field_of
from planner.read.columns.header import Header, choose_table
from planner.read.columns.labels import is_hourly_rate, label_of
from planner.read.columns.layout import Layout, demand_layout
from planner.read.containers.opening import fetch, source_name
from planner.read.findings import Log, listed, quote, raise_warnings
from planner.read.logs.asterisk import sheets_or_calls
from planner.read.logs.log_layout import LogLayout, is_log, log_layout
from planner.read.logs.summing import log_demand
from planner.read.options import ReadOptions, Source, beside
from planner.read.rows.entries import Entries, demand_rows, read_entries
from planner.read.rows.lengths import refuse_unread_lengths
from planner.read.rows.pools import build_pools


def read_demand(
    source: Source | Demand, options: ReadOptions | None = None, *, skip_bad_pools: bool = False
) -> Demand:
    """Read a forecast from a text file, a workbook, standard input (`"-"`) or a DataFrame.

    Args:
        source: A file's path, `"-"`, a DataFrame, or a `Demand`, which is returned as it is.
        options: What the table cannot say for itself.
        skip_bad_pools: Put a pool with a bad row in `Demand.rejected`, and keep the other pools.

    Warns:
        InputWarning: For each of the result's `warnings`.

    Raises:
        InputError: The table is faulty, or could be read in more than one way.
    """
    if isinstance(source, Demand):
        return source
    return read_with_layout(source, options or ReadOptions(), skip_bad_pools)[0]


def read_with_layout(
    source: Source, options: ReadOptions, skip_bad_pools: bool = False
) -> tuple[Demand, Layout | LogLayout]:
    name, options = source_name(source, "the demand table"), beside("staffing", options)
    log = Log(name, rejected={} if skip_bad_pools else None)
    sheets = sheets_or_calls(fetch(source, options, log), options, log)
    layout = choose_table(sheets, field_of, partial(_layout, options=options), options, log)
    _note_columns(layout, log)
    if isinstance(layout, LogLayout):
        return log_demand(name, layout, options, log), layout
    entries = read_entries(demand_rows(layout, options, log), layout, options)
    _warn_of_merged_teams(entries, log)
    pools = build_pools(entries, options)
    if layout.across == "class":
        pools = tuple(replace(pool, from_columns=True) for pool in pools)
        kept = {name_key(name) for pool in pools for name in pool.classes}
        headers = [layout.header.names[one.volume] for one in layout.series if name_key(one.name) in kept]
        log.note(f"The columns {listed(headers)} were added up as classes.")
    _refuse_hourly_rates(layout, pools, options, log)
    if options.interval is None and entries.starts.lengths is None:
        refuse_unread_lengths(layout, {pool.timeline.length for pool in pools}, log)
    if not any(pool.volume.any() for pool in pools):
        log.warn("Every volume is zero.")
    log.warnings += minutes_slip(options.aht or "", "aht", SHORTEST_USUAL_AHT)
    log.warnings += minutes_slip(options.interval or "", "interval", SHORTEST_USUAL_INTERVAL)
    raise_warnings(log.warnings)
    lost = tuple(entries.class_names) if log.rejected else ()
    demand = Demand(pools, name, tuple(log.notes), tuple(log.warnings), log.rejected or {}, lost)
    return replace(demand, shows_abandonment=shows_abandonment(layout.header)), layout


def _layout(header: Header, log: Log, options: ReadOptions) -> Layout | LogLayout:
    return (log_layout if is_log(header, options) else demand_layout)(header, log, options)


def _note_columns(layout: Layout | LogLayout, log: Log) -> None:
    header, roles = layout.header, layout.roles()
    renamed = [
        f"{quote(header.shown(place))} as {role}"
        for place, role in roles.items()
        if role in ("class", "pool", "volume", "aht", "arrival", "wait", "talk")
        and header.names[place].lower() != role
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
            f"{quote(name)} is a rate for an hour, but the intervals are not hours.",
            "Give each interval's own volume, or confirm that it does with "
            f"{option('column', 'volume=' + name)}.",
        )


def _warn_of_merged_teams(entries: Entries, log: Log) -> None:
    for column in entries.spare:
        if label_of(column.header).field == "site" and entries.rows.pools is None and len(column.texts) > 1:
            log.warn(
                f"All rows were planned as one team, whatever their {quote(column.header)}.",
                f"To staff each apart, give {option('column', 'pool=' + column.header)}.",
            )
