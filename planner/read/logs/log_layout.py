"""Whether a table is a log, and what each of its columns is for."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from planner.core.messages import option
from planner.read import vocabulary
from planner.read.cells import squash
from planner.read.clock import kind_of, parse_clock, split_stamp
from planner.read.columns.fields import undecided
from planner.read.columns.header import Header
from planner.read.columns.labels import label_of, without_brackets
from planner.read.findings import Log, listed
from planner.read.logs.outcomes import is_outcome_column
from planner.read.options import ReadOptions

# Whole headers without their spaces, units and brackets, for each field.
_TIME = r"(?:time|stamp|timestamp|datetime|at|on|utc|local)*"
_LENGTH = r"(?:time|duration|length|in|s|secs?|seconds|ms|mins?|minutes)*"
_HEADERS = {
    "id": r"(?:call|contact|interaction|conversation|ticket|chat|unique|session)(?:id|ref|reference|uuid)",
    "arrival": rf"(?:call|contact|chat)?(?:arrival|arrived|offered|queued|enqueued?|queueentry|enterqueue|"
    rf"start|started|initiation|created|received|incoming|llegada|chegada|eingang|arrivee){_TIME}",
    "answer": rf"(?:call|contact|chat)?(?:answer|answered|connect|connected|connectedtoagent|pickup){_TIME}",
    "end": rf"(?:call|contact|chat)?(?:end|ended|hangup|disconnect|disconnected|finished){_TIME}",
    "wait": rf"(?:total|time|timein|timeto|tiempode|tempode|tempsd)?(?:wait|waiting|waited|q|queue|queuewait|"
    rf"queued|delay|speedofanswer|answer|espera|wartezeit|attente){_LENGTH}",
    "talk": rf"(?:avg|total|agent)?(?:talk|ser|service|interaction|billsec|conversation){_LENGTH}",
    "hold": rf"(?:total|customer)?hold{_LENGTH}",
    "wrap": rf"(?:total)?(?:wrap|wrapup|acw|aftercallwork|aftercontactwork){_LENGTH}",
    "aht": rf"(?:total)?(?:aht|handle|handling){_LENGTH}",
    "duration": r"(?:call|contact|chat)?(?:duration|length|duracion|duracao|dauer|duree)" + _LENGTH,
    "direction": r"(?:call|contact)?(?:direction|direccion|direcao|richtung|sens)",
}
DURATIONS = ("wait", "talk", "hold", "wrap", "aht", "duration")
# `--column` names one of these only in a log.
LOG_FIELDS = ("arrival", "answer", "wait", "outcome", "id", "direction")
_FIELDS = (*LOG_FIELDS, "date", "time", "end", "class", "pool", "channel", "talk", "hold", "wrap", "aht")


@dataclass(frozen=True, eq=False)
class LogLayout:
    header: Header
    keys: Mapping[str, int]
    guessed: bool = False
    across: str = "contact"

    def roles(self) -> dict[int, str]:
        """What each column that is used was taken for."""
        return dict(sorted((place, name) for name, place in self.keys.items()))


def is_log(header: Header, options: ReadOptions) -> bool:
    """Whether each row is one contact. A column of counts rules that out, whatever the times look like."""
    named = {field.lower().rpartition(".")[2] for field in options.columns}
    if "volume" in named or named & set(LOG_FIELDS):
        return "volume" not in named
    numeric = [place for place in header.filled() if header.holds_numbers(place)]
    fields = _by_header(header)
    counts = [p for p in numeric if label_of(header.names[p]).field == "volume" and p not in fields]
    if any(set(header.samples[place]) - {"0", "1"} for place in counts):
        return False
    clocks = [_clocks(header, p) for p in header.filled() if fields.get(p) not in DURATIONS]
    clocks = [own for own in clocks if len(own)]
    if not clocks:
        return False
    of_a_contact = set(fields.values()) & {"id", "outcome", "answer", "wait", "talk", "duration"}
    may_count = [p for p in numeric if p not in fields and label_of(header.names[p]).field != "class"]
    if "outcome" in of_a_contact and not may_count and len(of_a_contact) > 1:
        return True
    if {"id"} < of_a_contact or all(_is_scattered(own, 60) for own in clocks):
        return True
    return bool(of_a_contact) and all(_is_scattered(own, 300) for own in clocks)


def log_layout(header: Header, log: Log, options: ReadOptions) -> LogLayout:
    # Columns that are to be ignored hold a key for now, so that no field takes them.
    ignored = [name for name in options.columns.get("ignore", "").split(",") if name.strip()]
    keys = {f"ignore {name}": header.place_of("ignore", name, log) for name in ignored}
    for field, name in options.columns.items():
        own = "arrival" if field.lower() == "interval" else field.lower()
        if own in _FIELDS:
            keys[own] = header.place_of(field, name, log)
        elif own not in ("servers", "scheduled", "ignore"):
            raise log.error(
                f"{option('column', field)}: a log has no such field.",
                f"Its fields are {', '.join(_FIELDS)}.",
            )
    found = {place: field for place, field in _by_header(header).items() if place not in keys.values()}
    for field in dict.fromkeys(found.values()):
        places = [place for place in found if found[place] == field]
        if field not in keys and len(places) > 1 and field != "id":
            raise undecided(field, places, header, log)
        keys.setdefault(field, places[0])
    # A contact's bare duration may include its wait, so any plainer column goes first.
    if "duration" in keys and not ({"talk", "aht"} & keys.keys() or {"answer", "end"} <= keys.keys()):
        keys["aht"] = keys["duration"]
    keys |= _time_keys(header, keys, log)
    keys |= _name_keys(header, keys, log)
    return LogLayout(header, {field: place for field, place in keys.items() if field in _FIELDS})


def _by_header(header: Header) -> dict[int, str]:
    """The field of each column whose header names one and whose cells suit it."""
    found = {}
    for place in header.filled():
        name, cells = squash(without_brackets(header.names[place])), header.samples[place]
        fits = [field for field, pattern in _HEADERS.items() if re.fullmatch(pattern, name)]
        if (label := label_of(header.names[place])).field in DURATIONS and not label.name:
            fits.append(label.field)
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
    seconds = []
    for cell in header.samples[place]:
        if re.fullmatch(r"1\d{9}(?:\d{3}|\.\d+)?", cell) and label_of(header.names[place]).field != "other":
            seconds.append(int(cell[:10]) % 86400)
        elif kind_of(cell) and (clock := parse_clock(time := split_stamp(cell)[1])) and time:
            seconds.append(clock.seconds)
    return np.array(seconds if len(seconds) > len(header.samples[place]) / 2 else [], dtype=np.int64)


def _is_scattered(clocks: np.ndarray, grid: int) -> bool:
    """Whether times keep neither to the grid, give or take an export's delay, nor to a step of their own."""
    off_grid = np.minimum(clocks % grid, -clocks % grid) > grid // 20
    steps = np.diff(np.unique(clocks))
    is_regular = len(steps) > 1 and np.unique(steps, return_counts=True)[1].max() > 0.8 * len(steps)
    return bool(off_grid.mean() > 0.5) and not (is_regular and grid == 60 and steps.min() > 1)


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
    labels = {p: label_of(header.names[p]) for p in header.filled() if p not in keys.values()}
    found = {}
    for field in {"class", "pool", "channel"} - keys.keys():
        ranks = {place: label.rank for place, label in labels.items() if label.field == field}
        ranks = {place: rank for place, rank in ranks.items() if header.samples[place]}
        best = [place for place, rank in ranks.items() if rank == min(ranks.values())]
        if len(best) > 1:
            raise undecided(field, best, header, log)
        if best and not (ranks[best[0]] >= vocabulary.WEAK_CLASS and header.holds_numbers(best[0])):
            found[field] = best[0]
    return found
