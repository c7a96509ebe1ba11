"""Raw values and their kinds: shares run from 0 to 1, and times are in seconds."""

import math
import numbers
from collections.abc import Mapping, Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from planner.core.units import format_duration, format_number, format_percent, plain_number

# `change` is a share and `difference` a number, each with its sign. `time` is a timestamp, or a date or
# time as `Timeline.labels` writes it. A target's `unit` is a kind.
Kind = Literal[
    "text", "flag", "time", "count", "number", "money", "share", "seconds", "change", "difference"
]  # fmt: skip
NUMERIC: tuple[Kind, ...] = ("count", "number", "money", "share", "seconds", "change", "difference")


def is_missing(value: Any) -> bool:
    return not isinstance(value, str) and bool(pd.isna(value))


def format_value(value: Any, kind: Kind) -> str:
    """A value as people read it. Text stays the object that it is, which may be a `Message`."""
    if isinstance(value, str):
        return value
    if is_missing(value):
        return "-"
    if kind == "flag":
        return "yes" if value else "no"
    if kind not in NUMERIC:
        return str(value)
    number = float(value)
    if math.isinf(number):
        return "no limit"
    if kind in ("change", "difference"):
        size = format_percent(abs(number)) if kind == "change" else format_number(abs(number))
        return {1: "+", 0: "", -1: "-"}[int(np.sign(round(number, 9)))] + size
    if kind == "money":
        return f"{number:,.0f}" if abs(number) >= 1000 or number.is_integer() else f"{number:,.2f}"
    return {"seconds": format_duration, "share": format_percent}.get(kind, format_number)(number)


def format_column(values: Sequence[Any], kind: Kind) -> list[str]:
    """Plain numbers all get the decimals that any of them needs, so that they line up."""
    if kind not in ("count", "number", "money"):
        return [format_value(value, kind) for value in values]
    finite = [isinstance(value, numbers.Real) and math.isfinite(value) for value in values]
    cents = [round(value * 100) for value, known in zip(values, finite, strict=True) if known]
    places = 2 if any(cent % (100 if kind == "money" else 10) for cent in cents) else 1
    places = places if any(cent % 100 for cent in cents) else 0
    pairs = zip(values, finite, strict=True)
    return [f"{value:,.{places}f}" if known else format_value(value, kind) for value, known in pairs]


def json_values(values: NDArray[np.float64], whole: bool = False) -> list[Any]:
    """A list for JSON, with None where a figure has no finite value. `whole` writes 84.0 as 84."""
    finite = np.isfinite(values)
    if whole and finite.all():
        return [plain_number(value) for value in values.tolist()]
    return values.tolist() if finite.all() else np.where(finite, values, np.array(None)).tolist()


def finite_only(figures: dict[str, Any]) -> dict[str, Any]:
    """For JSON, with None where a figure has no finite value."""
    return {
        name: None if isinstance(value, float) and not np.isfinite(value) else value
        for name, value in figures.items()
    }


def json_rows(columns: Mapping[str, Sequence[Any]]) -> list[dict[str, Any]]:
    """A record for each row of some columns."""
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
