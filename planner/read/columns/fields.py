"""Which column holds which field: as the user says, by its header, and for times also by its cells."""

import re
from collections import Counter
from collections.abc import Collection, Mapping
from itertools import pairwise

from planner.core.messages import option
from planner.read.clock import kind_of, parse_clock, time_of_day
from planner.read.columns.header import Header
from planner.read.columns.labels import Label, label_of
from planner.read.dates import is_month
from planner.read.findings import DoubtError, Log, listed

TIME_FIELDS = ("interval", "date", "time", "weekday", "end", "end_date", "length")

_STARTS = ("interval", "date", "time")
# Intervals start on the minute, so these are durations.
_ODD_SECONDS = re.compile(r"\d+:\d\d:(?!00).*")


def field_of(header: str) -> str:
    """The field that a header names, for finding the header row."""
    return kind_of(header) or label_of(header).field


def free_labels(header: Header, taken: Collection[int]) -> dict[int, Label]:
    """The label of each column that is still to be placed."""
    return {place: label_of(header.names[place]) for place in header.filled() if place not in taken}


def best_column(field: str, labels: Mapping[int, Label], header: Header, log: Log) -> int | None:
    """The column whose header names `field` most plainly. A tie is the user's to settle."""
    ranks = {place: label.rank for place, label in labels.items() if label.field == field}
    ranks = {place: rank for place, rank in ranks.items() if header.samples[place]} or ranks
    best = [place for place, rank in ranks.items() if rank == min(ranks.values())]
    if len(best) > 1:
        raise undecided(field, best, header, log)
    return best[0] if best else None


def undecided(field: str, places: Collection[int], header: Header, log: Log) -> Exception:
    names = [header.shown(place) for place in places]
    if len(set(names)) < len(names):
        return log.error(
            f"the header has {listed(names)}, and each may be the {field}.", "Rename or delete one."
        )
    return log.error(
        f"{listed(names)} may each be the {field}.",
        f"Choose one, such as {option('column', f'{field}={names[0]}')}.",
        kind=DoubtError,
    )


def time_columns(header: Header, forced: Mapping[str, int], log: Log) -> dict[str, int]:
    """The columns that say when each row starts and how long it lasts; the user named those `forced`."""
    found = {field: place for field, place in forced.items() if field in TIME_FIELDS}
    labels = free_labels(header, forced.values())
    # Dates under a header such as `Arrival` or `Forecast for` are no volumes.
    labels |= {p: Label() for p, label in labels.items() if label.field in ("volume", "other")}
    kinds = {
        p: _kind(header, p, label) for p, label in labels.items() if label.field in ("", "end", *_STARTS)
    }
    ends = [place for place in kinds if labels[place].field == "end" and kinds[place]]
    starts = {place: kind for place, kind in kinds.items() if labels[place].field != "end"}
    # A column of months only repeats the dates, if there are any.
    months = {
        p for p in starts if starts[p] and 2 * sum(map(is_month, header.samples[p])) > len(header.samples[p])
    }
    if any(kind and place not in months for place, kind in starts.items()):
        starts = {place: kind for place, kind in starts.items() if place not in months}
    if not any(labels[place].field for place in starts if starts[place] in ("stamp", "time")):
        # Of two unnamed columns of times, one may be the other's end.
        ends += [p for p in starts if any(_is_end_of(header, p, q) for q in starts if starts[q] == starts[p])]
        starts = {place: kind for place, kind in starts.items() if place not in ends}
    for field in set(found) & set(_STARTS):
        starts[found[field]] = field if field != "interval" else _kind(header, found[field], Label(field))
        labels[found.pop(field)] = Label("interval", -1)
    found |= _start_columns(starts, labels, header, log, forced.values())
    written = not any(header.holds_numbers(place) for place in found.values())
    # `Final` over numbers is a version of the forecast.
    ends = [
        p for p in ends if not (found and written and header.holds_numbers(p) and not _are_clocks(header, p))
    ]
    begin = found.get("interval", found.get("time"))
    if begin is not None and not ends:
        ends = [p for p in starts if starts[p] and p not in found.values() and _is_end_of(header, p, begin)]
    if ends and "end" not in found:
        found["end"] = max(ends, key=lambda place: kinds[place] != "date")
        if dates := [place for place in ends if kinds[place] == "date" and place != found["end"]]:
            found.setdefault("end_date", dates[0])
    for field, fits in (("weekday", "weekday"), ("length", "length")):
        spare = [p for p in labels if fits in (starts.get(p), labels[p].field) and p not in found.values()]
        if spare and field not in found and header.samples[spare[0]]:
            found[field] = spare[0]
    return found


def _are_clocks(header: Header, place: int) -> bool:
    clocks = all(time_of_day(text) is not None for text in header.samples[place])
    return clocks and "final" not in header.names[place].lower()


def _is_end_of(header: Header, end: int, start: int) -> bool:
    """Whether a column of times mostly holds the start of a row beneath, whatever its header."""
    if end <= start or not any(map(kind_of, header.samples[end][:3])):
        return False
    rows = (row for row in header.sheet.head[header.first :] if len(row) > end and row[start])
    pairs = list(dict.fromkeys((row[start], row[end]) for row in rows))
    return len(pairs) > 1 and 2 * sum(one[1] == two[0] for one, two in pairwise(pairs)) >= len(pairs) - 1


def _start_columns(
    kinds: Mapping[int, str], labels: Mapping[int, Label], header: Header, log: Log, forced: Collection[int]
) -> dict[str, int]:
    """`interval` if one column has it all, or else `date` (perhaps a weekday) and `time`."""

    def preference(place: int, wanted: tuple[str, ...]) -> tuple[int, ...]:
        return place not in forced, wanted.index(kinds[place]), header.holds_numbers(place)

    def pick(field: str, *wanted: str) -> int | None:
        places = [place for kind in wanted for place in kinds if kinds[place] == kind]
        named = [place for place in places if labels[place].field]
        if named:
            return min(named, key=lambda place: (*preference(place, wanted), labels[place].rank))
        # A column of unknown name, such as the time of the export, must not displace a known one.
        if any(labels[place].field and kinds[place] in ("stamp", field) for place in kinds):
            return None
        places = [place for place in places if kinds[place] == kinds[places[0]]]
        if len(places) > 1:
            raise undecided("interval" if field == "stamp" else field, places, header, log)
        return places[0] if places else None

    stamp, date, time = pick("stamp", "stamp"), pick("date", "date", "weekday"), pick("time", "time")
    chosen = [place for place in (date, time) if place is not None]
    apart = any(place in forced for place in chosen) or (
        stamp is not None
        and not labels[stamp].field
        and any(labels[place].field for place in chosen)
        and (len(chosen) == 2 or labels[chosen[0]].field == "interval")
    )
    if stamp is not None and (stamp in forced or not apart):
        if date is not None and _lacks_date(header, stamp):
            return {"date": date, "time": stamp}
        return {"interval": stamp}
    if chosen:
        return {field: place for field, place in (("date", date), ("time", time)) if place is not None}
    named = [place for place in kinds if labels[place].field]
    # Its cells are no times, and reading them will say so row by row.
    return {"interval": min(named, key=lambda place: labels[place].rank)} if named else {}


def _lacks_date(header: Header, place: int) -> bool:
    return all(text[:1].isalpha() and len(text) < 14 for text in header.samples[place])


def _kind(header: Header, place: int, label: Label) -> str:
    """What most of a column's first cells are: `stamp`, `date`, `weekday`, `time`, `length` or nothing."""
    sample = header.samples[place]
    if not label.field and (header.holds_numbers(place) or any(map(_ODD_SECONDS.fullmatch, sample))):
        return ""
    counts = Counter(map(kind_of, sample))
    if counts[""] < len(sample) / 2 or (
        label.field and counts[""] < len(sample) and not header.holds_numbers(place)
    ):
        del counts[""]
        return "stamp" if counts["stamp"] else counts.most_common(1)[0][0]
    if not label.field or not sample:
        return ""
    if header.holds_numbers(place):
        return _kind_of_numbers(sample, label)
    if label.field == "interval" and all(
        text.lower().endswith(("min", "mins", "m", "ly")) for text in sample
    ):
        return "length"
    return "time" if label.field == "time" or parse_clock(sample[0]) else ""


def _kind_of_numbers(sample: list[str], label: Label) -> str:
    wholes = [text.replace(",", ".").partition(".") for text in sample]
    if all(len(whole) >= 5 for whole, _, _ in wholes if whole.isdecimal()):
        timed = any(fraction.strip("0") or len(whole) > 8 for whole, _, fraction in wholes)
        return "stamp" if timed else "date"
    if label.field == "date" or (label.field == "interval" and sample in (["15"], ["30"], ["60"])):
        return ""
    return "time"
