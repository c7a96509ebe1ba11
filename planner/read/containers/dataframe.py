"""pandas tables."""

from collections.abc import Collection
from functools import partial

import numpy as np
import pandas as pd

from planner.read import limits
from planner.read.cells import HEAD_ROWS, Column, Sheet, cell_text
from planner.read.findings import Log
from queueing.arrays import Ints


def frame_sheet(frame: pd.DataFrame, log: Log) -> Sheet:
    """The table, with its index as columns unless that only numbers the rows."""
    limits.check_size(log.source, len(frame), limits.MOST_ROWS, "rows")
    numbered = pd.api.types.is_integer_dtype(frame.index)
    lines = frame.index.to_numpy(np.int64) if numbered else np.arange(len(frame))
    named = [
        (name, pd.Series(frame.index.get_level_values(level)))
        for level, name in enumerate(frame.index.names)
        if (name is None and not numbered) or (name is not None and name not in frame.columns)
    ]
    named += frame.items()
    series = [cells for _, cells in named]
    starts = [_column(cells.iloc[:HEAD_ROWS]) for cells in series]
    texts = [np.array(column.texts, dtype=object)[column.codes] for column in starts]
    head = np.column_stack(texts).tolist() if texts else []
    header = [_header(name) for name, _ in named]
    return Sheet([header, *head], partial(_load, series, lines), separator=",", headed=True)


def _header(name: object) -> str:
    return " ".join(map(cell_text, name)).strip() if isinstance(name, tuple) else cell_text(name)


def _load(
    series: list[pd.Series], lines: Ints, first: int, keep: Collection[int]
) -> tuple[Ints, dict[int, Column]]:
    columns = {place: _column(series[place].iloc[first - 1 :]) for place in keep if place < len(series)}
    return lines[first - 1 :], columns


def _column(cells: pd.Series) -> Column:
    if isinstance(cells.dtype, pd.PeriodDtype):
        cells = cells.dt.start_time
    if isinstance(cells.dtype, np.dtype) and cells.dtype.kind in "fM":
        return Column.of(cells.to_numpy())
    try:
        codes, values = pd.factorize(cells, use_na_sentinel=False)
    except TypeError:
        # Lists and the like cannot be hashed; no field holds them, so their text will do.
        return Column.of(cells.map(str).to_numpy(object))
    return Column(codes, values.to_numpy(object))
