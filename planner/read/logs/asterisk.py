"""Asterisk's queue_log, whose lines are events, as a table with one row a call.

A line is `TIME|CALL|QUEUE|MEMBER|EVENT|DATA...`; a dump of the realtime table has the same under headers.
A stay in a queue runs from ENTERQUEUE to CONNECT, ABANDON or an EXIT, and talk to a COMPLETE or a TRANSFER.
"""

import csv
import io
import re

import numpy as np
import pandas as pd

from planner.read.cells import Sheet, squash
from planner.read.containers.dataframe import frame_sheet
from planner.read.containers.opening import sheets_of
from planner.read.findings import Log, Rows
from planner.read.options import ReadOptions

_LINE = re.compile(rb"\s*\d[-\d:. T]{8,}\|[^|\n]*\|[^|\n]*\|[^|\n]*\|[A-Z_]+(?:\||\s)")
_FIELDS = ("time", "call", "queue", "member", "event", "1", "2", "3")
_DUMPED = ("time", "callid", "queuename", "agent", "event")
# The events that end a wait, each with its outcome and the datum that is the wait, if it has one.
_LEAVING = {
    "CONNECT": ("answered", "1"),
    "ABANDON": ("abandoned", "3"),
    "EXITWITHTIMEOUT": ("timeout", "3"),
    "EXITEMPTY": ("exit", "3"),
    "EXITWITHKEY": ("exit", None),
}
_COMPLETING = ("COMPLETEAGENT", "COMPLETECALLER")
_TRANSFERS = ("TRANSFER", "BLINDTRANSFER", "ATTENDEDTRANSFER")


def sheets_or_calls(content: bytes | pd.DataFrame, options: ReadOptions, log: Log) -> list[Sheet]:
    """The sheets of any table or, if it is a queue_log, one sheet of its calls."""
    if isinstance(content, bytes) and _LINE.match(content):
        return [_calls(_events(_lines(content), log), log)]
    sheets = sheets_of(content, options, log)
    for sheet in sheets:
        places = {squash(name): place for row in sheet.head[:1] for place, name in enumerate(row)}
        if places.keys() >= set(_DUMPED):
            return [_calls(_events(_dumped(sheet, places), log), log)]
    return sheets


def _calls(events: pd.DataFrame, log: Log) -> Sheet:
    entered = events[events["event"] == "ENTERQUEUE"]
    left = events[events["event"].isin(_LEAVING)].drop_duplicates("stay")
    ended = events[events["event"].isin(_COMPLETING + _TRANSFERS)].drop_duplicates("stay")
    rows, lines = Rows(log, events.index.to_numpy()), events.index
    rows.note_left_out(lines.isin(left.index[left["stay"].isna()]), "calls that began before the log")
    rows.note_left_out(lines.isin(entered.index) & ~lines.isin(left["stay"]), "waiting when the log ends")
    left = left.dropna(subset="stay").set_index("stay").sort_index()
    if left.empty:
        raise log.error("this queue_log has no call that entered a queue and left it.", "Give a longer one.")
    entered = entered.loc[left.index]
    ended = ended.dropna(subset="stay").set_index("stay").reindex(left.index)
    wait = left["time"] - entered["time"]
    for event, (_, datum) in _LEAVING.items():
        if datum:
            wait.update(_numbers(left.loc[left["event"] == event, datum]))
    talk = ended["time"] - left["time"]
    talk.update(_numbers(ended.loc[ended["event"].isin(_COMPLETING), "2"]))
    table = {
        "arrival": entered["written"],
        "queue": entered["queue"],
        "wait (s)": wait,
        "outcome": left["event"].map({event: outcome for event, (outcome, _) in _LEAVING.items()}),
        "talk time (s)": talk,
    }
    log.note("This is an Asterisk queue_log. It records no wrap-up, so handle times are talk alone.")
    return frame_sheet(pd.DataFrame(table).set_axis(left.index.astype(int).rename(None)), log)


def _lines(content: bytes) -> pd.DataFrame:
    stream = io.BytesIO("|".join(_FIELDS).encode() + b"\n" + content)
    lines = pd.read_csv(
        stream,
        sep="|",
        usecols=list(_FIELDS),
        index_col=False,
        dtype=object,
        quoting=csv.QUOTE_NONE,
        na_filter=False,
        skip_blank_lines=False,
    )
    return lines.set_axis(pd.RangeIndex(1, len(lines) + 1))


def _dumped(sheet: Sheet, places: dict[str, int]) -> pd.DataFrame:
    """Data that are joined in one column are not needed, since the events' times say the same."""
    wanted = zip(_FIELDS, (*_DUMPED, "data1", "data2", "data3"), strict=True)
    fields = {field: places[name] for field, name in wanted if name in places}
    lines, columns = sheet.load(1, set(fields.values()))
    cells = {field: np.array(columns[p].texts, dtype=object)[columns[p].codes] for field, p in fields.items()}
    return pd.DataFrame(dict.fromkeys(_FIELDS, "") | cells, lines)


def _events(lines: pd.DataFrame, log: Log) -> pd.DataFrame:
    """Indexed by line. `stay` is the line on which the call last entered that queue."""
    events = lines[lines["event"].isin(("ENTERQUEUE", *_LEAVING, *_COMPLETING, *_TRANSFERS))]
    if (time := _numbers(events["time"])).isna().all():
        moments = pd.to_datetime(events["time"], format="ISO8601", errors="coerce", utc=True)
        time = (moments - pd.Timestamp(0, tz="UTC")).dt.total_seconds()
    Rows(log, events.index.to_numpy()).refuse(
        time.isna().to_numpy(), lambda _: "the event has no time like 1799053200 or 2027-01-04 09:00:00."
    )
    # Rotated files may have been joined in any order, and may overlap.
    events = (
        events.assign(time=time, written=events["time"]).drop_duplicates().sort_values("time", kind="stable")
    )
    entries = pd.Series(events.index, events.index, dtype=float).where(events["event"] == "ENTERQUEUE")
    return events.assign(stay=entries.groupby([events["call"], events["queue"]], sort=False).ffill())


def _numbers(texts: "pd.Series[str]") -> "pd.Series[float]":
    return pd.to_numeric(texts, errors="coerce").astype(float)
