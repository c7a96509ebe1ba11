"""The service that an interval table says was achieved, beside its demand."""

import re
from dataclasses import replace

import numpy as np

from planner.core.messages import option
from planner.read.cells import Column, fold
from planner.read.columns.fields import undecided
from planner.read.columns.header import Header
from planner.read.columns.layout import Layout
from planner.read.findings import Log, Rows, quote
from planner.read.numbers import decimal_marks, read_counts
from planner.read.options import ReadOptions
from planner.read.rows.entries import demand_rows, read_entries
from planner.read.rows.handle_times import NO_VALUE, read_handle_times
from planner.read.rows.pools import build_pools
from queueing.arrays import Floats

# For each figure, the words in a header that name it.
_HEADERS = {
    "service_level": r"service ?(level|niv)|\b(sla?|svl|tsf|qs)\b|"
    r"(nivel|niveau|livello) d. servi|answered (with)?in\b",
    "abandoned": r"abb?and|\baban\b|\babn\b|abgebrochen",
    "mean_wait": r"\basa\b|speed of ans|(mean|average|avg) wait|\btme\b",
}
ACHIEVED_FIELDS = tuple(_HEADERS)
_NOT_ACHIEVED = re.compile(
    r"target|goal|threshold|short|objetivo|meta\b|aban\w* (time|with)|(time to|avg|average|max) aban\w*$|"
    r"\b(out|outside|after|over|not|missed|breach\w*)\b"
)
_SHARE = re.compile(r"%|rate|pct|percent|tasa|taxa|taux")
_COUNT = re.compile(r"aban|abn|abgebr|answered|handled|calls|contacts|count|\b(met|in|within)\b")
_THRESHOLD = re.compile(r"(\d+) ?s(?:ec|ecs|econds)?\b")


def shows_abandonment(header: Header) -> bool:
    cells = (cell for place in _places("abandoned", header) for cell in header.samples[place])
    return any(re.search("[1-9]", cell) for cell in cells)


def read_achieved(layout: Layout, options: ReadOptions, log: Log) -> dict[str | None, dict[str, Floats]]:
    """Each pool's figures by name, with a row an interval and a column a class, NaN where none is given.

    `within` is the service level's threshold, if its header states one.
    """
    places = _figure_places(layout, options, log)
    # How the rows themselves were read has been told already.
    body = demand_rows(layout, options, Log(log.source), places.values())
    entries, rows = read_entries(body, layout, options), replace(body.rows, log=log)
    columns = [body.columns[place] for place in places.values()]
    marks = decimal_marks(list(map(_bare, columns)), layout.header.sheet.separator, options, rows)

    def means(values: Floats) -> dict[str | None, Floats]:
        # A figure is placed and averaged as a handle time is, and that must be above 0.
        return {pool.name: pool.aht - 1 for pool in build_pools(replace(entries, aht=values + 1), options)}

    found: dict[str | None, dict[str, Floats]] = {}
    for field, column, mark in zip(places, columns, marks, strict=True):
        values = _figure(field, column, mark, entries.volume, options, rows)
        given, stated = means(1.0 * ~np.isnan(values)), _THRESHOLD.search(_words(column.header))
        for pool, mean in means(np.nan_to_num(values)).items():
            found.setdefault(pool, {})[field] = (mean / np.where(given[pool], given[pool], np.nan)).round(12)
            if stated and field == "service_level":
                found[pool]["within"] = np.array(float(stated[1]))
    return found


def _words(header: str) -> str:
    return re.sub(r"[_.]", " ", fold(header))


def _places(field: str, header: Header) -> list[int]:
    names = {place: _words(header.names[place]) for place in header.filled()}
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


def _bare(column: Column) -> Column:
    """Without per cent signs, and blank where a report has no figure."""
    bare = ["" if NO_VALUE.fullmatch(text) else text.rstrip("% ") for text in column.texts]
    return column if bare == column.texts else replace(column, values=np.array(bare, dtype=object))


def _figure(
    field: str, column: Column, mark: str, volume: Floats, options: ReadOptions, rows: Rows
) -> Floats:
    """Seconds, or a share of those offered, whether written as a count, a fraction or a percentage."""
    if field == "mean_wait":
        seconds = read_handle_times(column, mark, "wait", "", replace(options, aht_unit=None), rows)
        return np.where(_bare(column).blank, np.nan, seconds)
    numbers, header = read_counts(_bare(column), mark, "figure", rows), _words(column.header)
    given = numbers[~np.isnan(numbers)]
    # `Answered in SL` counts contacts, as `SL` does not, unless it is often more than were offered.
    counts = (_COUNT.search(header) or (numbers > 100).mean() > 0.1) and (numbers > volume + 1).mean() < 0.1
    if any("%" in text for text in column.texts):
        shares = numbers / 100
    elif _SHARE.search(header) or not counts or ((given <= 1).all() and (given % 1).any()):
        shares = numbers / (100 if (given > 1).any() else 1)
        if field == "abandoned" and given.any() and 0.25 < given.mean() <= given.max() <= 1:
            rows.log.warn(
                f"In {quote(column.header)}, 0.5 was read as 50%.", "If it is 0.5%, write the signs."
            )
    else:
        rows.log.note(f"{quote(column.header)} was read as a count of contacts.")
        shares = numbers / np.where(volume > 0, volume, np.nan)
    # Reports that count a contact when it ends can show a few more than were offered.
    rows.refuse(
        (shares > 1.5) & (volume >= 10),
        lambda row: f"{quote(column.text(row))} in {quote(column.header)} is over 100% of the contacts.",
    )
    return np.minimum(shares, 1)
