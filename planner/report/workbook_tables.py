"""Which tables a result's workbook holds, and how each column is shown."""

import datetime as dt
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from planner.document.result import Result, Summary

# A class's columns begin with its name, which may be anything, so only a column's ending is read.
_ENDINGS = {
    "money": r"cost|cost_saving",
    "share": r"shrinkage|occupancy|chance|headroom|saving|saving_over_fcfs|"
    r"service_level|abandoned|wait_probability",
    "seconds": r"aht|wait|wait_std|percentile|median|p\d\d|overtime",
}
_VARIANT = r"(_\d+)?(_promised|_simulated|_low|_high)?"
# In a table with a row for each target, these are in the unit of that row's `kind`.
_OF_TARGET = ("goal", "limit", "achieved", "worst", "promised", "simulated", "low", "high", "before", "after")
_TIMES = ("interval", "for_interval", "day", "start", "end")
_DAY, _CLOCK = r"\d{4}-\d\d-\d\d", r"([01]\d|2[0-3]):[0-5]\d(:[0-5]\d)?"
# Summaries list only a few rows of these, which other sheets hold in full.
_EXTRACTS = ("Intervals", "Starts", "Servers added", "The baseline's tightest intervals")


@dataclass(frozen=True, eq=False)
class SheetTable:
    title: str
    frame: pd.DataFrame
    styles: Mapping[str, str]
    caption: str = ""


def workbook_tables(result: Result, summary: Summary) -> list[SheetTable]:
    """The CSV's table, then the summary's tables, then whatever else the result has."""
    frame = result.to_frame()
    further = [(title, table) for title, table in _further_frames(result) if len(table)]
    extracts = _EXTRACTS if "interval" in frame else ()
    return [
        _data_table("Intervals" if "interval" in frame else "Results", frame),
        *(
            SheetTable(table.title, table.frame, table.kinds, table.caption)
            for table in summary.tables
            if not table.title.startswith(extracts)
        ),
        *(_data_table(title, _without_idle_pool(table)) for title, table in further),
    ]


def _further_frames(result: Result) -> Iterator[tuple[str, pd.DataFrame]]:
    yield from ()


def _without_idle_pool(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.drop(columns="pool") if "pool" in frame and frame["pool"].isna().all() else frame


def _data_table(title: str, frame: pd.DataFrame) -> SheetTable:
    frame = frame.copy(deep=False)
    styles = {str(name): _style(str(name), column) for name, column in frame.items()}
    if "kind" in frame and len(units := set(frame["kind"] == "mean-wait")) == 1:
        styles |= dict.fromkeys(_OF_TARGET, "seconds" if True in units else "share")
    for name in (name for name in _TIMES if styles.get(name) == "text"):
        if _all_match(frame[name], _CLOCK):
            frame[name], styles[name] = frame[name].map(dt.time.fromisoformat), "time"
        elif _all_match(frame[name], _DAY):
            frame[name], styles[name] = frame[name].map(dt.date.fromisoformat), "day"
        elif name == "interval" and _all_match(frame[name], rf"{_DAY}T{_CLOCK}[-+]\d\d:\d\d"):
            # Excel's dates have no offset, and without it the hour that clocks repeat could not be read back.
            frame["wall_clock"], styles["wall_clock"] = pd.to_datetime(frame[name].str[:19]), "date"
    return SheetTable(title, frame, styles)


def _all_match(column: "pd.Series[Any]", pattern: str) -> bool:
    return len(column) > 0 and all(re.fullmatch(pattern, str(value)) for value in column.unique())


def _style(name: str, column: "pd.Series[Any]") -> str:
    if column.dtype.kind not in "iuf":
        return {"M": "date", "b": "flag"}.get(column.dtype.kind, "text")
    matches = (style for style, ends in _ENDINGS.items() if re.search(rf"(^|_)({ends}){_VARIANT}$", name))
    return next(matches, "number")
