"""Cells as every container hands them over: each column's distinct values, so that each is parsed once."""

import datetime as dt
import re
import unicodedata
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from queueing.arrays import Bools, Ints

# The header is looked for, and the layout decided, within this many rows.
HEAD_ROWS = 300
# Stands in for a formula whose value the workbook does not hold.
UNSAVED = "=(no saved value)"

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u202a\u202c\u2060\ufeff"))
_NUMBER = re.compile(r"[-+]?(?:\d[\d.,'’\s]*|[.,]\d+)(?:[eE][-+]?\d+)?")


@dataclass(frozen=True, eq=False)
class Column:
    """Row `i` holds `values[codes[i]]`: text, or the number or time that a workbook or DataFrame held."""

    codes: Ints
    values: NDArray[Any]
    header: str = ""

    @classmethod
    def of(cls, cells: Sequence[Any] | NDArray[Any], header: str = "") -> "Column":
        array = cells if isinstance(cells, np.ndarray) else np.array(cells, dtype=object)
        codes, values = pd.factorize(array, use_na_sentinel=False)
        return cls(codes, values, header)

    @property
    def holds_timestamps(self) -> bool:
        """Whether the values are a DataFrame's own times, which need never be turned into text."""
        return self.values.dtype.kind == "M"

    @cached_property
    def texts(self) -> list[str]:
        if self.holds_timestamps:
            return [text.replace("NaT", "") for text in np.datetime_as_string(self.values, "ms").tolist()]
        return [
            value.strip() if type(value) is str and value.isascii() else cell_text(value)
            for value in self.values.tolist()
        ]

    @cached_property
    def blank(self) -> Bools:
        if self.values.dtype.kind == "f":
            return np.isnan(self.values)[self.codes]
        if self.holds_timestamps:
            return np.isnat(self.values)[self.codes]
        return (np.array(self.texts, dtype=object) == "")[self.codes]

    def text(self, row: int) -> str:
        return self.texts[self.codes[row]]

    def where(self, test: Callable[[str], object]) -> Bools:
        return np.array([bool(test(text)) for text in self.texts], dtype=bool)[self.codes]

    def take(self, rows: Ints | Bools) -> "Column":
        """Those rows, without the values that only other rows held."""
        codes, used = pd.factorize(self.codes[rows])
        return replace(self, codes=codes, values=self.values[used])


@dataclass(frozen=True, eq=False)
class Sheet:
    """A rectangle of cells. `head` is the text of its first rows.

    `load(first, keep)` gives the row numbers and the columns in `keep`, from row `first` of `head` onwards.
    `separator` is empty for a workbook, and `headed` says that the first row is known to be the header.
    A sheet with a `fault` could not be read, and has no cells.
    """

    head: list[list[str]]
    load: Callable[[int, Collection[int]], tuple[Ints, dict[int, Column]]]
    title: str = ""
    separator: str = ""
    headed: bool = False
    notes: tuple[str, ...] = ()
    fault: str = ""


def cell_text(value: object) -> str:
    """Any cell as stripped text: numbers with a decimal point, times as HH:MM:SS, dates in ISO 8601."""
    if isinstance(value, str):
        return unicodedata.normalize("NFC", value).translate(_INVISIBLE).strip()
    if value is None or value is pd.NaT or value is pd.NA or value != value:
        return ""
    if isinstance(value, float | np.floating):
        return str(value).removesuffix(".0")
    if isinstance(value, dt.datetime):
        return value.isoformat(" ")
    if isinstance(value, dt.time) and value.tzinfo is None:
        return _clock_text(value.hour * 3600 + value.minute * 60 + value.second + value.microsecond / 1e6)
    if isinstance(value, dt.timedelta):
        return _clock_text(value.total_seconds())
    return str(value).strip()


def _clock_text(seconds: float) -> str:
    # A workbook keeps times as fractions of a day, which may fall a millisecond short.
    whole = abs(seconds) >= 1 and abs(seconds - round(seconds)) < 0.0015
    minutes, rest = divmod(abs(round(seconds) if whole else seconds), 60)
    fraction = f"{rest:09.6f}".rstrip("0").rstrip(".")
    return f"{'-' if seconds < 0 else ''}{int(minutes // 60):02}:{int(minutes % 60):02}:{fraction}"


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text) is not None


def fold(text: str) -> str:
    """Lower case without accents."""
    if text.isascii():
        return text.lower()
    return "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))


def squash(text: str) -> str:
    """What two spellings of a header share: its letters and digits."""
    return re.sub(r"[\W_]+", "", fold(text))


def unguard(text: str) -> str:
    """Text without the apostrophe that keeps a spreadsheet from running it as a formula."""
    return text[1:] if text[:2] in ("'=", "'+", "'-", "'@") else text
