"""Asterisk's queue_log, whose lines are events, as a table with one row a call.

A line is `TIME|CALL|QUEUE|MEMBER|EVENT|DATA...`, with the time in Unix seconds. A call's stay in a queue runs
from ENTERQUEUE to CONNECT, ABANDON or an EXIT event. Its talk ends with a COMPLETE or a TRANSFER event.
"""

import csv
import io
import re
from typing import TypeGuard

import numpy as np
import pandas as pd

from planner.read.cells import HEAD_ROWS, Column, Sheet
from planner.read.findings import Log, Rows

_LINE = re.compile(rb"\s*\d{9,10}(?:\.\d+)?\|[^|\n]*\|[^|\n]*\|[^|\n]*\|[A-Z_]+(?:\||\s)")
_FIELDS = ("time", "call", "queue", "member", "event", "1", "2", "3")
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


def is_queue_log(content: bytes | pd.DataFrame) -> TypeGuard[bytes]:
    return isinstance(content, bytes) and _LINE.match(content) is not None


def queue_log_sheet(content: bytes, log: Log) -> Sheet:
    events = _events(content, log)
    entered = events[events["event"] == "ENTERQUEUE"]
    left = events[events["event"].isin(_LEAVING)].drop_duplicates("stay")
    ended = events[events["event"].isin(_COMPLETING + _TRANSFERS)].drop_duplicates("stay")
    _note_left_out(left.index[left["stay"].isna()], "calls that began before the log", log)
    _note_left_out(
        entered.index.difference(pd.Index(left["stay"])), "calls still waiting when the log ends", log
    )
    left = left.dropna(subset="stay").set_index("stay").sort_index()
    if left.empty:
        raise log.error("this queue_log has no call that entered a queue and left it.", "Give a longer one.")
    entered, ended = (
        entered.loc[left.index],
        ended.dropna(subset="stay").set_index("stay").reindex(left.index),
    )
    wait = left["time"] - entered["time"]
    for event, (_, datum) in _LEAVING.items():
        if datum:
            wait.update(_numbers(left.loc[left["event"] == event, datum]))
    talk = ended["time"] - left["time"]
    talk.update(_numbers(ended.loc[ended["event"].isin(_COMPLETING), "2"]))
    table = {
        "arrival": entered["time"],
        "queue": entered["queue"],
        "wait (s)": wait,
        "outcome": left["event"].map({event: outcome for event, (outcome, _) in _LEAVING.items()}),
        "talk time (s)": talk,
    }
    columns = [Column.of(np.asarray(cells)) for cells in table.values()]
    firsts = [column.take(np.arange(min(HEAD_ROWS, len(left)))) for column in columns]
    head = [list(table), *([first.text(row) for first in firsts] for row in range(len(firsts[0].codes)))]
    lines = left.index.to_numpy(dtype=np.int64)
    log.note("This is an Asterisk queue_log. It records no wrap-up, so handle times are talk alone.")
    return Sheet(head, lambda _, keep: (lines, {place: columns[place] for place in keep}), headed=True)


def _events(content: bytes, log: Log) -> pd.DataFrame:
    """Indexed by line. `stay` is the line on which the call last entered that queue."""
    stream = io.BytesIO("|".join(_FIELDS).encode() + b"\n" + content)
    events = pd.read_csv(
        stream,
        sep="|",
        usecols=[name for name in _FIELDS if name != "member"],
        index_col=False,
        dtype=object,
        quoting=csv.QUOTE_NONE,
        na_filter=False,
        skip_blank_lines=False,
    )
    events.index = pd.RangeIndex(1, len(events) + 1)
    events = events[events["event"].isin(("ENTERQUEUE", *_LEAVING, *_COMPLETING, *_TRANSFERS))]
    events = events.assign(time=_numbers(events["time"]))
    Rows(log, events.index.to_numpy()).refuse(
        events["time"].isna().to_numpy(), lambda _: "the line does not begin with a Unix time. Delete it."
    )
    entries = pd.Series(events.index, events.index, dtype=float).where(events["event"] == "ENTERQUEUE")
    return events.assign(stay=entries.groupby([events["call"], events["queue"]], sort=False).ffill())


def _numbers(texts: "pd.Series[str]") -> "pd.Series[float]":
    return pd.to_numeric(texts, errors="coerce").astype(float)


def _note_left_out(lines: "pd.Index[int]", what: str, log: Log) -> None:
    if len(lines):
        count = Rows(log, lines.to_numpy(dtype=np.int64)).count(np.ones(len(lines), dtype=bool))
        log.note(f"Left out as {what}: {count}.")
