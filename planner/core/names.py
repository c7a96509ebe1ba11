"""Matching the names of classes, pools and choices as users type them."""

import difflib
import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping

from planner.core.errors import InputError

_MOST_LISTED = 12
# Zero-width spaces and soft hyphens, which come with text pasted from a web page.
_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u2060\ufeff"))
# Control characters could move a terminal's cursor, and direction overrides could reorder a line.
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def name_key(name: str) -> str:
    """What two names of a class or pool must share to be the same one."""
    return " ".join(unicodedata.normalize("NFKC", name).translate(_INVISIBLE).casefold().split())


def printable(text: str) -> str:
    """A user's text with its control characters spelt out."""
    return _UNPRINTABLE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def match_name(name: str, known: Collection[str], where: str, noun: str) -> str:
    """The known name that `name` means, or an error that lists them and suggests the nearest."""
    by_key = {name_key(candidate): candidate for candidate in known}
    if name_key(name) in by_key:
        return by_key[name_key(name)]
    close = difflib.get_close_matches(name_key(name), by_key, n=1)
    hint = f" Did you mean {by_key[close[0]]!r}?" if close else ""
    raise InputError(f"{where}: there is no {noun} {name!r}.{hint}", f"Use one of: {list_names(known)}.")


def list_names(names: Iterable[str], most: int = _MOST_LISTED) -> str:
    listed = list(names)
    more = len(listed) - most
    return ", ".join(listed[:most]) + (f" and {more:,} more" if more > 0 else "")


def parse_pairs(given: str | Mapping[str, float | str], where: str, example: str) -> dict[str, str]:
    """`a=1,b=2` as a dictionary. A comma ends a pair only after its `=`, so names may hold commas."""
    pairs = list(given.items()) if isinstance(given, Mapping) else _split_pairs(given, where, example)
    found: dict[str, tuple[str, str]] = {}
    for name, value in pairs:
        if name_key(str(name)) in found:
            raise InputError(f"{where}: {name!r} is given twice.", f"Give each class once, like {example}.")
        found[name_key(str(name))] = (str(name).strip(), str(value).strip())
    return dict(found.values())


def _split_pairs(text: str, where: str, example: str) -> list[tuple[str, float | str]]:
    pairs: list[tuple[str, float | str]] = []
    pending = ""
    for piece in text.rstrip(", ").split(","):
        name, _, value = (pending + piece).rpartition("=")
        pending = "" if name.strip() else f"{pending}{piece},"
        if not pending:
            pairs.append((name, value))
    if pending:
        raise InputError(f"{where} {text}: {pending[:-1]!r} is not CLASS=VALUE.", f"Write it like {example}.")
    return pairs
