"""Whether a table is a log, and what each of its columns is for."""

import re
from collections import Counter
from collections.abc import Mapping

import numpy as np

from planner.core.messages import option
from planner.read import vocabulary
from planner.read.cells import squash
from planner.read.clock import kind_of, parse_clock, split_stamp
from planner.read.columns.fields import best_column, free_labels, undecided
from planner.read.columns.header import Fields, Header
from planner.read.columns.labels import label_of, without_brackets
from planner.read.columns.layout import KEY_FIELDS, STAFFING_FIELDS
from planner.read.findings import Log, listed
from planner.read.logs.outcomes import is_outcome_column
from planner.read.options import ReadOptions

# Whole headers without their spaces, units and brackets, for each field.
_TIME = r"(?:time|stamp|timestamp|datetime|at|on|utc|local)*"
_LENGTH = r"(?:time|duration|length|in|s|secs?|seconds|ms|mins?|minutes)*"
_HEADERS = {
    "id": r"(?:call|contact|interaction|conversation|ticket|chat|unique|session)(?:id|ref|reference|uuid)",
    "arrival": rf"(?:call|contact|chat)?(?:arrival|arrived|offered|queued|enqueued?|queueentry|enterqueue|"
    rf"llegada|chegada|eingang|arrivee){_TIME}",
    "start": rf"(?:call|contact|chat)?(?:start|started|initiation|created|received|incoming){_TIME}",
    "answer": rf"(?:call|contact|chat)?(?:answer|answered|connect|connected|connectedtoagent|pickup){_TIME}",
    "end": rf"(?:call|contact|chat)?(?:end|ended|hangup|disconnect|disconnected|finished){_TIME}",
    "wait": rf"(?:total|time|timein|timeto|tiempode|tempode|tempsd)?(?:wait|waiting|waited|q|queue|queuewait|"
    rf"queued|delay|speedofanswer|answer|espera|wartezeit|attente|attesa|wachttijd){_LENGTH}",
    "talk": rf"(?:avg|total|agent)?(?:talk|talking|ser|service|interaction|billsec|"
    rf"conversation|conversazione|gespreksduur){_LENGTH}",
    "hold": rf"(?:total|customer)?hold{_LENGTH}",
    "wrap": rf"(?:total)?(?:wrap|wrapup|acw|aftercallwork|aftercontactwork){_LENGTH}",
    "aht": rf"(?:total)?(?:aht|handle|handling){_LENGTH}",
    "duration": r"(?:total|call|contact|chat)*(?:duration|length|duracion|duracao|dauer|duree)" + _LENGTH,
    "direction": r"(?:call|contact)?(?:direction|direccion|direcao|richtung|sens)",
}
DURATIONS = ("wait", "talk", "hold", "wrap", "aht", "duration")
# `--column` names one of these only in a log.
LOG_FIELDS = ("arrival", "answer", "wait", "outcome", "id", "direction", "duration")
_FIELDS = (*LOG_FIELDS, "date", "time", "end", *KEY_FIELDS, "talk", "hold", "wrap", "aht")
_BY_MINUTE, _BY_SECOND = 1, 2
_INBOUND = {"inbound", "incoming", "entrante", "entrant", "eingehend"}


class LogLayout(Fields):
    across = "contact"


def is_log(header: Header, options: ReadOptions) -> bool:
    """Whether each row is one contact. A column of counts rules that out, whatever the times look like."""
    named = {field.lower().rpartition(".")[2] for field in options.columns}
    if "volume" in named or named & set(LOG_FIELDS):
        return "volume" not in named
    numeric = [place for place in header.filled() if header.holds_numbers(place)]
    fields = _by_header(header)
    counts = [p for p in numeric if label_of(header.names[p]).field == "volume" and p not in fields]
    of_a_contact = set(fields.values()) & {"id", "outcome", "answer", "wait", "talk", "duration"}
    if marks := of_a_contact & {"id", "outcome"}:
        # Such as `Phone number` or `Hold count`.
        counts = [place for place in counts if label_of(header.names[place]).rank < 2]
    if any(set(header.samples[place]) - {"0", "1"} for place in counts):
        return False
    clocks = {
        p: own for p in header.filled() if fields.get(p) not in DURATIONS and len(own := _clocks(header, p))
    }
    scattered = [_scatter(header, place, own) for place, own in clocks.items()]
    may_count = [
        p for p in numeric if p not in fields | clocks and label_of(header.names[p]).field != "class"
    ]
    if marks == {"id", "outcome"} or (marks and len(of_a_contact) > 1 and not may_count):
        return bool(clocks)
    return min(scattered, default=0) >= (_BY_MINUTE if of_a_contact or not numeric else _BY_SECOND)


def log_layout(header: Header, log: Log, options: ReadOptions) -> LogLayout:
    keys = {}
    for field, name in options.columns.items():
        own = "arrival" if field.lower() == "interval" else field.lower()
        if own in _FIELDS:
            keys[own] = header.place_of(field, name, log)
        elif own not in (*STAFFING_FIELDS, "ignore"):
            raise log.error(
                f"{option('column', field)}: a log has no such field.",
                f"Its fields are {', '.join(_FIELDS)}.",
            )
    found = {place: field for place, field in _by_header(header).items() if place not in keys.values()}
    told = set(keys)
    for field in dict.fromkeys(found.values()):
        places = [place for place in found if found[place] == field]
        # A contact's start may be before the queue, and its bare duration may include the wait.
        plainer = {"start": {"arrival", "time"}, "duration": {"talk", "aht"}}.get(field, set())
        if field in keys or plainer & {*told, *found.values()}:
            continue
        own = "arrival" if field == "start" else field
        if len(places) > 1 and field != "id":
            raise undecided(own, places, header, log)
        keys[own] = places[0]
    if {"answer", "end"} <= keys.keys() and "duration" not in told:
        keys.pop("duration", None)
    keys |= _time_keys(header, keys, log)
    keys |= _name_keys(header, keys, log)
    for place in header.filled():
        if _INBOUND & set(map(squash, header.samples[place])):
            keys.setdefault("direction", place)
    return LogLayout(header, keys)


def _by_header(header: Header) -> dict[int, str]:
    """The field of each column whose header names one and whose cells suit it."""
    found = {}
    for place in header.filled():
        name, cells = squash(without_brackets(header.names[place])), header.samples[place]
        fits = [field for field, pattern in _HEADERS.items() if re.fullmatch(pattern, name)]
        if (label := label_of(header.names[place])).field in DURATIONS and not label.name:
            fits.append(label.field)
        # A queue may have a number for its name.
        if label.field == "class" and label.rank < vocabulary.WEAK_CLASS:
            continue
        if is_outcome_column(name, cells):
            found[place] = "outcome"
        elif suited := [field for field in fits if _suits(field, header, place)]:
            found[place] = suited[0]
    return found


def _suits(field: str, header: Header, place: int) -> bool:
    cells, clocks = header.samples[place], _clocks(header, place)
    if field in DURATIONS:
        is_dated = any(kind_of(cell) == "stamp" and not cell.startswith(("1899", "1900")) for cell in cells)
        return any(cell[0].isdigit() for cell in cells) and not is_dated
    if field == "answer":
        # `Answer time` may be how long it took as well as when it happened.
        return len(clocks) > 0 and bool(np.median(clocks) >= 3600)
    return len(clocks) > 0 or field in ("id", "direction")


def _clocks(header: Header, place: int) -> np.ndarray:
    """The seconds past midnight of a column's first cells; none unless most are times."""
    seconds, name = [], squash(header.names[place])
    for cell in header.samples[place]:
        if re.fullmatch(r"1\d{9}(?:\d{3}|\.\d+)?", cell) and label_of(header.names[place]).field != "other":
            seconds.append(int(cell[:10]) % 86400)
        elif re.fullmatch(r"[3-6]\d{4}\.\d{6,}", cell) and re.fullmatch(_HEADERS["arrival"], name):
            seconds.append(round(float(cell) % 1 * 86400))
        elif kind_of(cell) and (clock := parse_clock(time := split_stamp(cell)[1])) and time:
            seconds.append(clock.seconds)
    return np.array(seconds if len(seconds) > len(header.samples[place]) / 2 else [], dtype=np.int64)


def _scatter(header: Header, place: int, clocks: np.ndarray) -> int:
    """How finely times stray from a grid, beyond an export's delay; 0 if they keep their own step."""
    steps = Counter(np.diff(np.unique(clocks)).tolist())
    # A busy log has every minute too, but not equally often.
    rows = Counter(Counter(row[place] for row in header.sheet.head[header.first :] if row[place:]).values())
    if steps.total() > 1 and all(max(own.values()) > 0.8 * own.total() for own in (steps, rows)):
        return 0
    grids = {_BY_SECOND: 60, _BY_MINUTE: 300}
    off = (fine for fine, g in grids.items() if (np.minimum(clocks % g, -clocks % g) > g // 20).mean() > 0.5)
    return next(off, 0)


def _time_keys(header: Header, keys: Mapping[str, int], log: Log) -> dict[str, int]:
    """`arrival`, and `date` if that has none."""
    free = [place for place in header.filled() if place not in keys.values()]
    dates = [p for p in free if label_of(header.names[p]).field == "date" and not _clocks(header, p).any()]
    dates = [p for p in dates if any(map(str.isdigit, "".join(header.samples[p])))]
    dates = dates or [p for p in free if set(map(kind_of, header.samples[p])) == {"date"}]
    arrival = keys.get("arrival", keys.get("time"))
    if arrival is None:
        times = [place for place in free if _clocks(header, place).any()]
        named = [p for p in times if label_of(header.names[p]).field in ("interval", "date", "time")] or times
        if len(named) != 1:
            example = header.shown(named[0]) if named else "HEADER"
            found = f"The times are {listed(map(header.shown, named))}." if named else "It has no times."
            raise log.error(
                f"this is a log, with one row a contact, but no column is plainly the arrival. {found}",
                f"Name the moment of joining the queue, such as {option('column', f'arrival={example}')}.",
            )
        arrival = named[0]
    if "date" in keys or not dates or "time" not in map(kind_of, header.samples[arrival]):
        return {"arrival": arrival}
    return {"arrival": arrival, "date": max(dates, key=lambda place: len(header.samples[place][0]) >= 6)}


def _name_keys(header: Header, keys: Mapping[str, int], log: Log) -> dict[str, int]:
    labels = {
        place: label
        for place, label in free_labels(header, keys.values()).items()
        if header.samples[place] and not (label.rank >= vocabulary.WEAK_CLASS and header.holds_numbers(place))
        # Asterisk's channel is a line, such as SIP/trunk-01.
        if not (label.field == "channel" and "/" in header.samples[place][0])
    }
    found = {field: best_column(field, labels, header, log) for field in KEY_FIELDS if field not in keys}
    return {field: place for field, place in found.items() if place is not None}
