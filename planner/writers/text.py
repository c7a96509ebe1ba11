"""CSV and JSON."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any, TextIO

import numpy as np
import pandas as pd

from planner.document import Result

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_DECIMALS = 8
_ROWS_AT_ONCE = 50_000


def to_file(to_stream: Callable[[Any, TextIO], None], content: Any, path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as stream:
        to_stream(content, stream)


def write_json(result: Result, stream: TextIO) -> None:
    stream.write(json.dumps(result.to_dict(), ensure_ascii=False, allow_nan=False) + "\n")


def write_csv(result: Result, stream: TextIO) -> None:
    write_frame(result.to_frame(), stream)


def write_frame(frame: pd.DataFrame, stream: TextIO) -> None:
    """A table as CSV. A figure with no finite value is left blank."""
    stream.write(",".join(_cell(name) for name in frame.columns) + "\n")
    for first in range(0, len(frame), _ROWS_AT_ONCE):
        columns = [_cells(column) for _, column in frame.iloc[first : first + _ROWS_AT_ONCE].items()]
        stream.write("\n".join(map(",".join, zip(*columns, strict=True))) + "\n")


def _cells(column: "pd.Series[Any]") -> list[str]:
    """Each distinct value is formatted once, which is several times quicker than `to_csv`."""
    if column.dtype.kind == "f":
        column = column.where(np.isfinite(column)).round(_DECIMALS) + 0.0
    codes, distinct = pd.factorize(column)
    if distinct.dtype.kind == "f":
        texts = [f"{value:.15g}" for value in distinct.tolist()]
    elif isinstance(distinct.dtype, np.dtypes.DateTime64DType):
        texts = np.datetime_as_string(distinct.to_numpy(), unit="s").tolist()
    else:
        texts = [_cell(value) for value in distinct.tolist()]
    return np.array([*texts, ""], dtype=object)[codes].tolist()


def _cell(value: object) -> str:
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if not isinstance(value, str):
        return str(value)
    # A leading apostrophe keeps a spreadsheet from running a user's text as a formula.
    text = "'" + value if value.startswith(_FORMULA_STARTS) else value
    return '"' + text.replace('"', '""') + '"' if any(mark in text for mark in ',;"\n\r\t') else text
