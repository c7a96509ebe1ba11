"""A summary's cells as people read them."""

import math
import numbers
from typing import Any

from planner.core.units import format_duration, format_number, format_percent
from planner.document.result import Kind, Table


def format_cell(value: Any, kind: Kind) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "-"
    if kind == "text" or not isinstance(value, numbers.Real):
        return str(value)
    number = float(value)
    if math.isinf(number):
        return "no limit"
    if kind == "seconds":
        return format_duration(number)
    if kind == "share":
        return format_percent(number)
    return f"{number:,.2f}" if kind == "money" else format_number(number)


def formatted_rows(table: Table) -> list[list[str]]:
    kinds = [table.kinds.get(name, "text") for name in table.frame.columns]
    rows = table.frame.itertuples(index=False, name=None)
    return [[format_cell(value, kind) for value, kind in zip(row, kinds, strict=True)] for row in rows]
