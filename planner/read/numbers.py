"""Numbers written with either decimal mark, and with or without thousands separators."""

import contextlib
import re
import unicodedata
from collections.abc import Iterator, Sequence

import numpy as np

from planner.core.messages import Message, option
from planner.read.cells import Column
from planner.read.findings import Rows, quote
from planner.read.options import ReadOptions
from queueing.arrays import Bools, Floats

_DASHES = ("-", "–", "—", "--")
_SWAPPED_MARKS = str.maketrans(",.", ".,")
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_FORMS = {
    mark: re.compile(
        rf"[-+]?(?:\d+|[1-9]\d{{0,2}}(?:[{other} '’]\d{{3}})+|[1-9]\d?(?:,\d\d)+,\d{{3}}|(?=[{mark}]\d))"
        rf"(?:[{mark}]\d*)?(?:[eE][-+]?\d+)?"
    )
    for mark, other in ((".", ","), (",", "."))
}


def decimal_marks(columns: Sequence[Column], separator: str, options: ReadOptions, rows: Rows) -> list[str]:
    """Each column's decimal mark: as its own numbers show, or else as those of the other columns do."""
    if options.decimal:
        return [options.decimal] * len(columns)
    shown = [next(filter(None, map(_mark_shown, _written(column))), None) for column in columns]
    agreed = set(filter(None, shown))
    fallback = agreed.pop() if len(agreed) == 1 else None
    if fallback is None:
        silent = [column for column, mark in zip(columns, shown, strict=True) if mark is None]
        fallback = _mark_by_custom(silent, separator, rows)
    return [mark or fallback for mark in shown]


def _written(column: Column) -> Iterator[str]:
    """The cells that were typed as text. A workbook's or a DataFrame's own numbers leave no doubt."""
    values = column.values if column.values.dtype == object else ()
    return (_plain(value) for value in values if isinstance(value, str))


def _plain(text: str) -> str:
    return (text if text.isascii() else unicodedata.normalize("NFKC", text).replace("−", "-")).strip()


def _mark_shown(text: str) -> str | None:
    if text.isdigit():
        return None
    fits = [mark for mark, form in _FORMS.items() if form.fullmatch(text.rstrip("% "))]
    return fits[0] if len(fits) == 1 else None


def _mark_by_custom(columns: list[Column], separator: str, rows: Rows) -> str:
    """Settle such as 1,234 from the size of the numbers round it and the file's separator, or stop."""
    doubtful = next(((c, text) for c in columns for text in _written(c) if _EITHER.fullmatch(text)), None)
    if doubtful is None:
        return "."
    column, text = doubtful
    mark = text[-4]
    largest = max((float(other) for other in _written(column) if other.isdecimal()), default=0)
    # Beside 987, 1.234 is likely a thousand and more; beside 5 or 1987, it is not.
    grouped = 100 <= largest < 1000 and abs(int(text[:-4])) < 20
    if mark == "." and separator == ",":
        if grouped:
            rows.log.warn(
                f"{quote(text)} was read as about {text[:-4]}.",
                f"For thousands, give {option('decimal', 'comma')}.",
            )
        return "."
    customary = mark == ("." if separator == ";" else ",")
    if customary and (grouped or (separator == "," and largest < 1000)):
        rows.log.note(
            f"{quote(text)} was read as {text.replace(mark, '')}.", f"{option('decimal')} says otherwise."
        )
        return "," if mark == "." else "."
    as_decimal, as_thousands = ("point", "comma") if mark == "." else ("comma", "point")
    raise rows.error(
        int(column.where(lambda other: _plain(other) == text).argmax()),
        f"{quote(text)} in column {quote(column.header)} may have a decimal mark or a thousands separator.",
        f"Give {option('decimal', as_decimal)} if it is about {text[:-4]}, or "
        f"{option('decimal', as_thousands)} if it is {text.replace(mark, '')}.",
    )


def distinct_numbers(column: Column, mark: str) -> Floats:
    """The number in each of the column's distinct values, or NaN."""
    if column.values.dtype.kind == "f":
        return column.values.astype(float)
    with contextlib.suppress(ValueError, TypeError, OverflowError):
        return _ungrouped(column.values, mark)
    return np.array(
        [
            parse_number(text, mark if isinstance(value, str) else ".")
            for value, text in zip(column.values.tolist(), column.texts, strict=True)
        ],
        dtype=float,
    )


def _ungrouped(values: np.ndarray, mark: str) -> Floats:
    """The quick way, which fails unless every value is blank or a number with no thousands separator."""
    if values.dtype != object:
        raise TypeError
    if mark == ",":
        values = np.array([str.translate(text, _SWAPPED_MARKS) for text in values.tolist()], dtype=object)
    return np.where(np.equal(values, ""), np.nan, values).astype(float)


def parse_number(text: str, mark: str) -> float:
    text = _plain(text)
    if not _FORMS[mark].fullmatch(text):
        return np.nan
    digits = text.replace("," if mark == "." else ".", "").replace(" ", "").replace("'", "").replace("’", "")
    return float(digits.replace(",", ".")) if digits.count(",") < 2 else np.nan


def read_counts(column: Column, mark: str, what: str, rows: Rows, signed: bool = False) -> Floats:
    """Volumes and the like, negative only if `signed`. A blank or a dash is NaN; any other fault stops."""
    numbers = distinct_numbers(column, mark)[column.codes] + 0.0
    bad: Bools = ~((signed | (numbers >= 0)) & (abs(numbers) <= 1e12))
    if bad.any():
        bad &= ~column.blank
    if bad.any():
        bad &= ~column.where(lambda text: text in _DASHES)
    rows.refuse(bad, lambda row: _fault(column, row, numbers[row], what))
    return np.where(bad, 0.0, numbers)


def _fault(column: Column, row: int, number: float, what: str) -> str:
    text = column.text(row)
    cell = f"the {what} {quote(text)}" + (
        "" if column.header.lower() == what else f" in {quote(column.header)}"
    )
    if number < 0:
        return Message(f"{cell} is negative.", "Write 0 or more.")
    if number > 0:
        return Message(f"{cell} is too large to be real.", "Correct it.")
    if _mark_shown(_plain(text)) and "%" not in text:
        return Message(
            f"{cell} does not use the decimal mark of the other rows or of {option('decimal')}.",
            "Write them all alike.",
        )
    return Message(f"{cell} is not a number.", "Write a number, or 0 for none.")
