"""Reading `surge: volume+15%, premium.aht+30s`.

The demand's own names are looked for first, so a class or pool may hold commas, dots, colons or signs.
"""

import difflib
import re
from collections.abc import Iterable
from dataclasses import replace

from planner.core.demand import Demand
from planner.core.errors import InputError
from planner.core.messages import option
from planner.core.names import match_name, name_key, parse_pairs
from planner.core.settings import discipline_named
from planner.core.targets import parse_targets
from planner.studies.whatif.changes import UNITS, Change, parse_amount
from planner.studies.whatif.scenario import Scenario

FIELDS = (*UNITS, "sla", "discipline", "weights", "weight", "pool")

_BY_CLASS = ("volume", "aht", "patience", "sla", "weight")
_SYNONYMS = {"agents": "servers", "calls": "volume"}
_SUGGESTIONS = {
    **dict.fromkeys(("staff", "people", "headcount"), "servers"),
    **dict.fromkeys(("contacts", "demand"), "volume"),
    **dict.fromkeys(("handle time", "handle_time", "handle"), "aht"),
    **dict.fromkeys(("target", "service level", "sl"), "sla"),
    **dict.fromkeys(("rule", "routing"), "discipline"),
}
_FIELD = rf"(?:{'|'.join((*FIELDS, *_SYNONYMS))})\s*[-−–+*×=]"
_ANY_CHANGE = re.compile(r"(?:(?P<owner>[^=]*?)\.)?\s*(?P<field>[^\W\d][\w ]*?)\s*(?P<rest>[-+*=].*)", re.S)
# Word processors turn a typed minus into a dash.
_SIGNS = str.maketrans("−–×", "--*")
_FORMS = "Write it like volume+15%, premium.aht+30s, servers-3 or premium.sla=90/10."
_EXAMPLES = {
    "sla": "premium.sla=90/10",
    "discipline": "discipline=relative",
    "weights": "weights=premium=8,standard=3",
    "weight": "premium.weight=8",
    "pool": "pool=north",
}


def _one_of(names: Iterable[str]) -> str:
    return "(?:" + ("|".join(map(re.escape, sorted(names, key=len, reverse=True))) or "(?!)") + ")"


class Grammar:
    def __init__(self, demand: Demand) -> None:
        self._classes = (*demand.classes, *demand.rejected_classes)
        self._pools = (*(pool.name for pool in demand.pools if pool.name is not None), *demand.rejected)
        known, flags = _one_of(self._classes), re.I | re.S
        self._owner = re.compile(rf"\s*({known})\s*\.(?=\s*[^\W\d]\w*\s*[-−–+*×=])", flags)
        self._start = re.compile(rf"\s*(?:{known}\s*\.\s*)?{_FIELD}", flags)
        self._assigned = re.compile(rf"\s*({known})\s*=", flags)
        self._named_value = re.compile(
            rf"\s*(?:pool\s*=\s*{_one_of(self._pools)}(?=\s*(?:[,;]|$))|(?:sla|weights)\s*=\s*{known}\s*=)",
            flags,
        )

    def scenario(self, text: str) -> Scenario:
        """`NAME: CHANGES`. Changes alone are their own name."""
        text = text.strip()
        if not text:
            raise InputError(f"{option('scenario')} is empty.", 'Write it like "surge: volume+15%".')
        leading = self._owner.match(text) or self._start.match(text)
        colons = [found.start() for found in re.finditer(":", text)]
        sure = [
            at for at in colons if at >= (leading.end() if leading else 0) and self._start.match(text, at + 1)
        ]
        if not sure and (leading or not colons):
            return Scenario(text, text)
        name, changes = text[: (sure or colons)[0]], text[(sure or colons)[0] + 1 :]
        return Scenario(name.strip() or changes.strip() or text, changes)

    def changes(self, scenario: Scenario) -> tuple[Change, ...]:
        pieces = [piece for text in scenario.changes for piece in self._split(text)]
        changes = tuple(change for piece in pieces for change in self._parse(piece))
        if all(change.field == "pool" for change in changes):
            raise InputError("it changes nothing.", _FORMS)
        return changes

    def _split(self, text: str) -> list[str]:
        pieces: list[str] = []
        while text.strip():
            in_list = bool(pieces) and self._continues_list(pieces[-1], text)
            name = self._assigned.match(text) if in_list else self._owner.match(text)
            name = name or self._named_value.match(text)
            end = re.compile(r"[,;]|\Z").search(text, name.end() if name else 0)
            assert end is not None
            piece, text = text[: end.start()].strip(), text[end.end() :]
            if in_list:
                pieces[-1] += f",{piece}"
            elif piece:
                pieces.append(piece)
        return pieces

    def _continues_list(self, last: str, text: str) -> bool:
        """Whether `text` opens with another of the targets or weights that the change `last` lists."""
        if re.search(r"\bsla\s*=", last, re.I) and not (self._start.match(text) or self._owner.match(text)):
            return bool(self._assigned.match(text) or re.match(r"[^,;]*/", text))
        if not re.match(r"weights\s*=.*=", last, re.I | re.S):
            return False
        if named := self._assigned.match(text):
            # A class may be called `volume`: the second time, it is the field.
            again = re.search(rf"[=,]\s*{re.escape(named[1])}\s*=", last, re.I)
            return not (again and self._start.match(text))
        pair = re.match(r"([^,;=]*)=", text)
        if pair is None or self._start.match(text) or self._owner.match(text):
            return False
        return not difflib.get_close_matches(name_key(pair[1].rpartition(".")[2]), FIELDS, cutoff=0.75)

    def _parse(self, text: str) -> list[Change]:
        owner, field, rest = self.parts(text)
        if field in UNITS:
            if re.search(_FIELD, rest, re.I):
                raise InputError(f"{text}: this is more than one change.", "Put a comma between changes.")
            return [Change(field, owner, parse_amount(field, rest.translate(_SIGNS), text), text)]
        value = rest[1:].strip()
        if not rest.startswith("=") or not value:
            raise InputError(f"{text}: give the new {field} after '=', such as {_EXAMPLES[field]}.")
        if field == "weights" and name_key(value) != "best":
            pairs = parse_pairs(value, "weights", _EXAMPLES[field])
            return [Change("weight", self._class(name, text), weight, text) for name, weight in pairs.items()]
        if field == "weight" and owner is None:
            raise InputError(f"{text}: say whose weight it is, such as {_EXAMPLES[field]}.")
        if field == "sla":
            targets = parse_targets(value if owner is None else f"{owner}={value}")
            owners = [self._class(target.name, text) if target.name else owner for target in targets]
            return [
                Change(field, name, replace(target, name=name), text)
                for name, target in zip(owners, targets, strict=True)
            ]
        if field == "discipline":
            value = discipline_named(value, text).name
        elif field == "pool":
            if not self._pools:
                raise InputError(f"{text}: the demand has no pools.", "Leave this out.")
            value = match_name(value, self._pools, text, "pool")
        return [Change(field, owner, value, text)]

    def parts(self, text: str) -> tuple[str | None, str, str]:
        """The class, the field, and what follows it."""
        known = self._owner.match(text)
        own = text[known.end() :] if known else text
        found = _ANY_CHANGE.fullmatch(re.sub("[−–×]", lambda sign: sign[0].translate(_SIGNS), own, count=1))
        if found is None or (known and found["owner"] is not None):
            raise InputError(f"{text!r} is not a change.", _FORMS)
        owner = known[1] if known else found["owner"]
        field = self._field(found["field"], text)
        if owner is not None and field not in _BY_CLASS:
            raise InputError(
                f"{text}: {field} belongs to the whole pool.", f"A class has its own {', '.join(_BY_CLASS)}."
            )
        return None if owner is None else self._class(owner, text), field, own[found.start("rest") :]

    def _class(self, name: str, text: str) -> str:
        pools, classes = ({name_key(each) for each in names} for names in (self._pools, self._classes))
        if name_key(name) in pools - classes:
            raise InputError(
                f"{text}: {name!r} is a pool.", f"To change it alone, add pool={name} to the scenario."
            )
        return match_name(name.strip(), self._classes, text, "class")

    def _field(self, word: str, text: str) -> str:
        key = name_key(word)
        if key in _SYNONYMS:
            return _SYNONYMS[key]
        if key not in FIELDS and key in map(name_key, self._classes):
            raise InputError(f"{text}: say what changes for {word!r}, such as {word}.volume+15%.")
        if key in _SUGGESTIONS:
            raise InputError(f"{text}: there is no field {word!r}. Did you mean {_SUGGESTIONS[key]!r}?")
        if key not in FIELDS and key.rpartition(" ")[2] in FIELDS:
            raise InputError(
                f"{text}: a colon follows a scenario's name, and a dot a class, as in "
                '"surge: premium.volume+15%".'
            )
        return match_name(word, FIELDS, text, "field")
