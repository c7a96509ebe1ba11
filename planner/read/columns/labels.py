"""What a header says that its column holds."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

from planner.read import vocabulary
from planner.read.cells import fold, squash, unguard

HANDLE_TIME_FIELDS = ("aht", "total_handle_time", "talk", "hold", "wrap")

_LONGEST = 120
_JOINERS = " _-–.:,/()[]#\n"
_WORD = re.compile(r"[^\W_]+")
_CAMEL_HUMP = re.compile(r"(?<=[a-zß-ÿ])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
_BRACKETS = re.compile(r"[(\[][^)\]]*[)\]]")
_TIME_WORDS = vocabulary.INTERVAL | vocabulary.DATE | vocabulary.TIME | vocabulary.END
_VOLUME_WORDS = vocabulary.VOLUME | vocabulary.COUNT | vocabulary.FILLER | vocabulary.MEAN
_HANDLING_WORDS = (
    vocabulary.AHT
    | vocabulary.DURATION
    | vocabulary.MEAN
    | vocabulary.COUNT
    | vocabulary.FILLER
    | {"ss", "ø", *vocabulary.UNITS}
)
_PARTS = {"wrap": vocabulary.WRAP, "hold": vocabulary.HOLD, "talk": vocabulary.TALK}
_KNOWN = _TIME_WORDS.union(
    _VOLUME_WORDS,
    _HANDLING_WORDS,
    vocabulary.HANDLING,
    vocabulary.HANDLED,
    vocabulary.OTHER_MEASURE,
    {"acd"},
    *_PARTS.values(),
)


@dataclass(frozen=True)
class Label:
    """`field` is empty for an unknown header, and `other` for a figure that a plan does not use.

    Of two columns for one field, the lower `rank` wins. `name` is what the header says besides the field,
    which in a wide table is the class.
    """

    field: str = ""
    rank: int = 0
    name: str = ""


@dataclass(frozen=True)
class _Word:
    text: str
    start: int
    end: int


@lru_cache(maxsize=4096)
def label_of(header: str) -> Label:
    header = unguard(header)
    if len(header) > _LONGEST:
        return Label()
    return _whole_header(header) or _time_label(header) or _measure(header, _words_in(header))


def paired_labels(headers: Mapping[int, str]) -> dict[int, Label]:
    """Labels for such as `Chat volume` with `Chat AHT`. Two pairs name classes, whatever the words."""
    volumes = {
        squash(name): (p, name) for p, header in headers.items() for name in _less(header, vocabulary.VOLUME)
    }
    pairs = [
        (place, *volumes[squash(name)])
        for place, header in headers.items()
        for name in _less(without_brackets(header), vocabulary.AHT)
        if squash(name) in volumes
    ]
    texts = {word.text for _, _, name in pairs for word in _words_in(name)}
    if len(pairs) < 2 or texts & vocabulary.VERSION or any(re.fullmatch(r"20\d\d", text) for text in texts):
        return {}
    return {
        place: Label(field, 1, name)
        for aht, volume, name in pairs
        for place, field in ((volume, "volume"), (aht, "aht"))
    }


def _less(header: str, known: frozenset[str]) -> list[str]:
    """The header without its first word, or without its last, where that word is known."""
    header = unguard(header)
    found = _words_in(header) if len(header) <= _LONGEST else []
    if len(found) < 2:
        return []
    ends = ((found[0], header[found[0].end :]), (found[-1], header[: found[-1].start]))
    return [rest.strip(_JOINERS) for word, rest in ends if word.text in known and squash(rest)]


def has_own_word(header: str) -> bool:
    """Whether a header has a word that is none of a report's usual ones, and so may name a class."""
    return any(
        word.text not in _KNOWN | vocabulary.LEVEL and len(word.text) > 3
        for word in _words_in(without_brackets(header))
    )


def says_volume(header: str) -> bool:
    """Whether a header names all the contacts, as `Offered` does, and not one kind, as `Chats` does."""
    kinds = {"inbound", "calls", "chats", "emails", "tickets", "tasks", "requests", "llamadas", "chamadas"}
    return not {word.text for word in _words_in(header)} <= kinds | {"ligacoes", "anrufe", "appels"}


def names_duration(header: str, units_too: bool = True) -> bool:
    """Whether a header says only `Duration` or `Length`, with any unit, or only a unit such as `Hours`."""
    texts = {word.text for word in _words_in(header)}
    if texts <= vocabulary.HOUR | vocabulary.MINUTE | {"h", "hh", "m", "mm"}:
        return False
    named = texts - vocabulary.UNITS.keys() - {"in"}
    return named <= vocabulary.LENGTH and bool(named or (units_too and unit_in(header) in (60, 3600)))


def is_hourly_rate(header: str) -> bool:
    return bool(re.search(r"(?:per|por|pro|par|/)[ _]?(?:hour|hora|stunde|heure|hr|h)\b", fold(header)))


def without_brackets(header: str) -> str:
    return _BRACKETS.sub("", header)


def unit_in(header: str) -> float | None:
    """The unit of time that a header names. In `mm:ss` and `hh:mm:ss` it is the first."""
    texts = [word.text for word in _words_in(header)]
    # A lone letter that opens a header is more likely a class.
    units = [t for place, t in enumerate(texts) if t in vocabulary.UNITS and (place or len(t) > 1)]
    return vocabulary.UNITS[units[0]] if units else None


def _words_in(header: str) -> list[_Word]:
    found = []
    for match in _WORD.finditer(header):
        start = match.start()
        for hump in _CAMEL_HUMP.split(match[0]):
            found += [_Word(text, start, start + len(hump)) for text in _unjoined(fold(hump)) or [fold(hump)]]
            start += len(hump)
    return found


def _unjoined(text: str) -> list[str]:
    """The known words that make up such as `callsoffered`, if there are any."""
    if text in _KNOWN:
        return [text]
    for cut in range(min(len(text) - 3, 20), 2, -1):
        if text[:cut] in _KNOWN and (rest := _unjoined(text[cut:])):
            return [text[:cut], *rest]
    return []


def _whole_header(header: str) -> Label | None:
    key = squash(without_brackets(header))
    for field, ranks in (
        ("class", vocabulary.CLASS),
        ("pool", vocabulary.POOL),
        ("servers", vocabulary.SERVERS),
    ):
        if key in ranks:
            return Label(field, ranks[key])
    plain = {"channel": vocabulary.CHANNEL, "site": vocabulary.SITE, "scheduled": vocabulary.SCHEDULED}
    for field, known in (plain | {"shrinkage": vocabulary.SHRINKAGE}).items():
        if key in known:
            return Label(field)
    return None


def _time_label(header: str) -> Label | None:
    texts = {word.text for word in _words_in(without_brackets(header)) if not word.text[0].isdigit()}
    if not texts & _TIME_WORDS or texts - _TIME_WORDS - vocabulary.TIME_NOISE - vocabulary.LENGTH:
        return None
    if texts & vocabulary.LENGTH:
        return Label("length") if texts & vocabulary.INTERVAL else None
    if texts & vocabulary.END:
        return Label("end")
    if texts & vocabulary.INTERVAL:
        return Label("interval", int(squash(header) != "interval"))
    return Label("date" if texts & vocabulary.DATE else "time", 2)


def _measure(header: str, found: list[_Word]) -> Label:
    texts = {word.text for word in found}
    others = texts & vocabulary.OTHER_MEASURE - {"minute"}
    service_level = texts & vocabulary.LEVEL and texts & {"service", "servicio", "servico"}
    counted = (
        "%" not in header and texts - vocabulary.ABANDONED - {"acd"} <= vocabulary.VOLUME | vocabulary.FILLER
    )
    if counted and texts & vocabulary.ABANDONED:
        return Label("abandoned")
    # Avaya's ACD calls are those answered, and its ACD time is their talk time.
    if counted and "acd" in texts and texts & vocabulary.VOLUME:
        return Label("handled")
    if "acd" in texts and texts & vocabulary.DURATION and texts & vocabulary.MEAN:
        return Label("talk")
    if "%" in header or service_level or (others and not _names_a_class(texts)):
        return Label("other")
    if label := _handle_time(header, found, texts):
        return label
    if texts & vocabulary.HANDLED:
        return Label("other" if texts & vocabulary.DURATION else "handled")
    if (
        texts & vocabulary.DURATION
        or texts == {"minute"}
        or any(re.fullmatch(r"20\d\d", text) for text in texts)
    ):
        return Label("other")
    if {"in", "queue"} <= texts:
        return Label("other")
    if texts & vocabulary.VOLUME:
        return Label("volume", 0 if texts & vocabulary.OFFERED else 1, _rest(header, found, _VOLUME_WORDS))
    if texts & vocabulary.COUNT:
        return Label("volume", 2, _rest(header, found, _VOLUME_WORDS))
    return Label("other" if texts & vocabulary.UNITS.keys() and len(texts) > 1 and "queue" in texts else "")


def _names_a_class(texts: set[str]) -> bool:
    """Whether a header such as `Lost cards volume` has a word of its own beside a figure's name."""
    return bool(texts - _KNOWN) and bool(texts & {"volume", "aht"}) and not texts & vocabulary.HANDLED


def _handle_time(header: str, found: list[_Word], texts: set[str]) -> Label | None:
    timed = bool(texts & vocabulary.DURATION)
    if texts & vocabulary.AHT:
        handling = vocabulary.HANDLING if timed else frozenset()
        return Label("aht", 0, _rest(header, found, _HANDLING_WORDS | handling))
    summed = "total" in texts and not texts & vocabulary.MEAN
    for field, known in _PARTS.items():
        if texts & known and not texts & (vocabulary.VOLUME | {"handle", "handling"}):
            name = _rest(header, found, _HANDLING_WORDS | known | {"task"})
            if timed or not name:
                return Label("other" if summed else field, 0, name)
    if texts & vocabulary.HANDLING and (
        timed or (texts & {"handle", "handling"} and not texts & vocabulary.VOLUME)
    ):
        # `Service handle time` is the handle time of a class called Service.
        verbs = texts & {"handle", "handling"} or vocabulary.HANDLING
        name = _rest(header, found, _HANDLING_WORDS | verbs)
        if "task" in texts:
            return Label("talk", 0, name)
        return Label(
            "total_handle_time" if summed else "aht", 1 if verbs is not vocabulary.HANDLING else 2, name
        )
    if (
        texts & vocabulary.DURATION & vocabulary.LENGTH
        and texts & vocabulary.MEAN
        and texts <= _HANDLING_WORDS
    ):
        return Label("aht", 3, "")
    return None


def _rest(header: str, found: list[_Word], known: frozenset[str]) -> str:
    """The header without the known words at its two ends, as the user spelt it."""
    own = [place for place, word in enumerate(found) if word.text not in known]
    if not own:
        return ""
    start = found[own[0] - 1].end if own[0] else 0
    end = found[own[-1] + 1].start if own[-1] + 1 < len(found) else len(header)
    return header[start:end].strip(_JOINERS)
