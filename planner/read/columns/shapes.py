"""A table's shape: volumes in one column, in one for each class, or in a grid of days and times."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from planner.read.clock import kind_of
from planner.read.columns.header import Header
from planner.read.columns.labels import Label
from planner.read.findings import Log, listed, quote
from planner.read.subtotals import mentions_total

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
    """A column of volumes, and the columns that give its handle times. `name` is its class, day or time.

    With `abandoned`, the column `volume` holds only the contacts handled, and the two are added.
    A `predicted` volume comes from a forecasting tool, and may fall below zero.
    """

    volume: int
    name: str = ""
    handling: Mapping[str, int] = field(default_factory=dict)
    abandoned: int | None = None
    predicted: bool = False


@dataclass(frozen=True)
class Shape:
    """`across` is the field that the series' names give (`class`, `date`, `time` or `interval`), if any."""

    series: list[Series]
    across: str = ""
    guessed: bool = False


def find_grid(header: Header, keys: Mapping[str, int], labels: Labels, log: Log) -> Shape | None:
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
