"""Which columns hold volumes: one in a long table, one a class in a wide one, or one a day in a grid."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from planner.core.messages import option
from planner.read.cells import squash, unguard
from planner.read.clock import kind_of
from planner.read.columns.fields import best_column, undecided
from planner.read.columns.header import Header
from planner.read.columns.labels import HANDLE_TIME_FIELDS, Label
from planner.read.findings import Log, listed, quote
from planner.read.numbers import parse_number
from planner.read.subtotals import is_total, mentions_total

Labels = Mapping[int, Label]

_SERIAL_DATE = re.compile(r"[3-6]\d{4}(?:\.\d+)?")
_UNDATED_DAY = re.compile(
    r"(?:day|dia|tag|jour|week|wk)[\W_]*\d+|\d\d?[-/.]\d\d?\.?|\d\d?[- ][a-z]{3}|[a-z]{3} \d\d?"
)
_KINDS_ACROSS = {
    "date": ("date", "weekday"),
    "time": ("time",),
    "interval": ("stamp", "date", "time", "weekday"),
}


@dataclass(frozen=True)
class Series:
    """A column of volumes, and the columns that give its handle times. `name` is its class, day or time."""

    volume: int
    name: str = ""
    handling: Mapping[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class Shape:
    """`across` is the field that the series' names give (`class`, `date`, `time` or `interval`), if any."""

    series: list[Series]
    across: str = ""
    guessed: bool = False


def find_shape(header: Header, keys: Mapping[str, int], labels: Labels, log: Log) -> Shape:
    """`keys` are the columns that say when and whose a row is, and `labels` describe the rest."""
    forced = [
        Series(p, label.name) for p, label in labels.items() if label.field == "volume" and label.rank < 0
    ]
    if forced:
        wide = all(series.name for series in forced)
        if (wide and "class" in keys) or (not wide and forced[1:]):
            raise log.error(
                f"{option('column')} CLASS.volume is for a table with no class or volume column.", "Drop one."
            )
        return Shape(forced, "class" if wide else "")
    if grid := _grid(header, keys, labels, log):
        return grid
    volumes = {place: label for place, label in labels.items() if label.field == "volume"}
    volumes = {p: label for p, label in volumes.items() if _may_be_numbers(header, p)} or volumes
    plain = best_column("volume", {p: label for p, label in volumes.items() if not label.name}, header, log)
    named = [Series(place, label.name) for place, label in volumes.items() if label.name]
    unknown = [
        Series(place, unguard(header.names[place]))
        for place, label in labels.items()
        if label.field in ("", "class", "site") and header.names[place] and _may_be_numbers(header, place)
    ]
    if "class" not in keys:
        if classes := _classes_across(header, labels, plain, named, unknown):
            return _wide(header, labels, classes, plain, log)
        _check_rivals(header, labels, plain, named, unknown, log)
    if plain is None and named[1:]:
        raise undecided("volume", [series.volume for series in named], header, log)
    if plain is not None:
        return Shape([Series(plain)])
    # A numbered class column beside one unknown column may as well be two classes of a wide table.
    numbered = "class" in keys and header.holds_numbers(keys["class"])
    return _by_elimination(header, labels, named or ([] if numbered else unknown), log)


def _may_be_numbers(header: Header, place: int) -> bool:
    return header.holds_numbers(place) or set(header.samples[place]) <= {"-"}


def _grid(header: Header, keys: Mapping[str, int], labels: Labels, log: Log) -> Shape | None:
    if "interval" in keys or {"date", "time"} <= keys.keys():
        return None
    names = {p: label.name if label.field == "volume" else header.names[p] for p, label in labels.items()}
    kinds = {p: "date" if _SERIAL_DATE.fullmatch(name) else kind_of(name) for p, name in names.items()}
    across = "date" if "time" in keys else "time" if "date" in keys else "interval"
    series = [Series(place, names[place]) for place in names if kinds[place] in _KINDS_ACROSS[across]]
    if not series:
        _refuse_vague_headers(list(names.values()), log)
        return None
    for place, label in labels.items():
        # A day that was misspelt would otherwise be dropped.
        unread = label.field == "" or (label.field == "other" and re.search(r"\d[-/.:]\d", names[place]))
        if unread and not kinds[place] and header.holds_numbers(place) and not mentions_total(names[place]):
            raise log.error(
                f"the header {quote(header.shown(place))} is not a {across.replace('interval', 'time')}, as "
                "the others are.",
                "Write it like them, or delete the column.",
            )
    log.note(f"The table was read as a grid, with a column for each {across}.")
    return Shape(series, across)


def _refuse_vague_headers(names: list[str], log: Log) -> None:
    vague = [name for name in names if _UNDATED_DAY.fullmatch(name.lower())]
    numbered = [name for name in names if name.isdecimal()]
    if len(vague) > 1 or len(numbered) > 4:
        raise log.error(
            f"the headers {listed(vague or numbered, most=3)} may be days, hours or classes.",
            "Write days as weekdays or with their year, hours like 09:00, and classes with a word, such as "
            "'class 1'.",
        )


def _classes_across(
    header: Header, labels: Labels, plain: int | None, named: list[Series], unknown: list[Series]
) -> list[Series]:
    """The classes of a wide table, or none. A `plain` volume column beside them must be their total."""
    timed = {squash(label.name) for label in labels.values() if label.field in HANDLE_TIME_FIELDS}
    classes = named + [series for series in unknown if not named or squash(series.name) in timed]
    classes.sort(key=lambda series: series.volume)
    paired = any(squash(series.name) in timed for series in classes)
    if len(classes) < 2:
        return classes if paired and plain is None else []
    return classes if plain is None or _is_sum(plain, classes, header) else []


def _is_sum(total: int, parts: list[Series], header: Header) -> bool:
    """Whether a column is the sum of the others in the table's first rows, whatever the decimal mark."""
    places = [total, *(series.volume for series in parts if not is_total(series.name))]
    rows = [row for row in header.sheet.head[header.first :] if len(row) > max(places) and row[total]]
    for mark in ".,":
        figures = [[parse_number(row[place].strip("-") or "0", mark) for place in places] for row in rows]
        if sum(abs(whole - sum(rest)) <= 0.02 * whole for whole, *rest in figures) > 0.8 * len(rows):
            return True
    return False


def _wide(header: Header, labels: Labels, classes: list[Series], total: int | None, log: Log) -> Shape:
    log.note(f"The table was read as wide, with a column for each of {listed(one.name for one in classes)}.")
    if total is not None:
        log.note(f"Column {quote(header.names[total])} is the total of the others, and was left out.")
    guessed = not any(labels[series.volume].field == "volume" for series in classes)
    used = {total, *(series.volume for series in classes)}
    # Any header formed like a class's, as `Lost cards calls` is like `Sales calls`, may be a class.
    start, _, end = header.names[classes[0].volume].partition(classes[0].name)
    doubtful = [
        place
        for place, label in labels.items()
        if place not in used and label.field not in HANDLE_TIME_FIELDS and (name := header.names[place])
        if not label.field or (name.startswith(start) and name.endswith(end))
    ]
    _warn_of_dropped(header, doubtful, log)
    return Shape(classes, "class", guessed)


def _check_rivals(
    header: Header, labels: Labels, plain: int | None, named: list[Series], unknown: list[Series], log: Log
) -> None:
    """Without a class column, other columns of numbers beside the volume may be further classes."""
    rivals = [series.volume for series in named + unknown]
    if plain is None:
        if named and unknown:
            raise undecided("volume", rivals, header, log)
    elif len(named) > 1 and labels[plain].rank > 0:
        raise undecided("volume", [plain, *rivals], header, log)
    elif named or not any(label.field in HANDLE_TIME_FIELDS for label in labels.values()):
        _warn_of_dropped(header, rivals, log)


def _warn_of_dropped(header: Header, places: list[int], log: Log) -> None:
    if names := [header.shown(place) for place in places if header.holds_numbers(place)]:
        log.warn(
            f"The numbers in {listed(names)} were left out.",
            "If they are a class's volumes, name each class's column with "
            f"{option('column', 'CLASS.volume=HEADER')}.",
        )


def _by_elimination(header: Header, labels: Labels, unknown: list[Series], log: Log) -> Shape:
    """With no known header for the volume, the table's only column of plain numbers is it."""
    if handled := [header.names[place] for place, label in labels.items() if label.field == "handled"]:
        raise log.error(
            f"there is no column of contacts offered, and {quote(handled[0])} leaves out those who gave up.",
            f"Add the offered volume, or accept that with {option('column', 'volume=' + handled[0])}.",
        )
    places = [series.volume for series in unknown if header.samples[series.volume]]
    if len(places) != 1:
        raise log.error(
            f"no column is known to be the volume. The columns are {header.listing()}.",
            f"Name it with {option('column', 'volume=HEADER')}.",
        )
    log.warn(
        f"{quote(header.shown(places[0]))} was taken for the volume, as the only column that can be.",
        f"{option('column', 'volume=HEADER')} confirms it.",
    )
    return Shape([Series(places[0])], guessed=True)
