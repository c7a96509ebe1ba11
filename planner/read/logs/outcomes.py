"""How each logged contact ended."""

import re
from collections.abc import Sequence

import numpy as np

from planner.read.cells import Column, squash
from planner.read.columns.labels import without_brackets
from planner.read.findings import Rows, listed, quote
from queueing.arrays import Floats, Ints

ANSWERED, ABANDONED, LEFT, NO_CONTACT, UNKNOWN = range(5)

# Tried in this order, on the whole of an outcome: `Lost card` and `Test drive` are what agents write.
_WORDS = {
    NO_CONTACT: r"phantom|test|spam|blocked|busy|failed|congestion|ivr|outbound.*|afterhours|outofhours",
    LEFT: r".*(timeout|timedout|overflow|voicemail|flowout).*|exit.*|callback",
    ABANDONED: r".*abb?and.*|hang(up)?|hungup|missed|lost|dropped|cancell?ed|un(answered|handled)|persa|"
    r"not?answer(ed)?|perd(id.|ue?)|na?o(atendid|contestad).|verloren|abgebrochen|aufgelegt|nichtangenommen",
    ANSWERED: r"(answer|agent|handled|served|connect|complete|resolved|transfer|accepted|atendid|contestad|"
    r"angenommen|beantwo|repondu|decroche|traite|rispost).*",
}
_CALL = "(?:call|caller|customer|contact|llamada|chamada|appel|anruf)?"
_HEADER = re.compile(
    r"(?:call|contact|final|completion|action)?(?:outcome|status|disposition|result|resultado|estado|ergebnis|esito)"
)
_YES = {"y", "yes", "true", "1", "t", "si", "s", "sim", "ja", "j", "oui", "o"}
_NO = {"n", "no", "false", "0", "f", "nao", "nein", "non"}
# A no in such a column says nothing of whether the contact was answered.
_NOT_FLAGS = ("resolved", "agent", "transfer", "hang", "hung", "complete")


def is_outcome_column(name: str, cells: Sequence[str]) -> bool:
    """Whether a column holds outcomes in words, or is a flag such as `Answered (Y/N)`."""
    keys = {squash(cell) for cell in cells}
    if keys and keys <= {*_YES, *_NO}:
        return _flagged(name) is not None
    return bool(_HEADER.fullmatch(name)) and any(_outcome(key) != UNKNOWN for key in keys)


def read_outcomes(column: Column | None, talk: Floats | None, rows: Rows) -> Ints:
    """Where the log does not say, a contact was answered if somebody talked."""
    by_talk = np.full(len(rows), ANSWERED) if talk is None else np.where(talk > 0, ANSWERED, ABANDONED)
    if column is None:
        if (silent := by_talk == ABANDONED).any():
            rows.log.note(f"Taken as abandoned, having no handle time: {rows.count(silent)}.")
        return by_talk
    keys, flagged = [squash(text) for text in column.texts], _flagged(squash(without_brackets(column.header)))
    known = [_outcome(key) for key in keys]
    if flagged is not None and set(keys) <= {*_YES, *_NO, ""}:
        known = [flagged if key in _YES else ANSWERED + ABANDONED - flagged for key in keys]
    outcomes = np.array(known)[column.codes]
    if (unknown := outcomes == UNKNOWN).any():
        words = listed((text for text, own in zip(column.texts, known, strict=True) if own == UNKNOWN), 5)
        taken = "answered" if talk is None else "answered if it has a handle time, and otherwise abandoned"
        rows.log.warn(
            f"The outcome in {quote(column.header)} is not understood in {rows.count(unknown)}: {words}. "
            f"Each was taken as {taken}.",
            "If that is wrong, write answered or abandoned, or delete the rows.",
        )
    return np.where(unknown, by_talk, outcomes)


def _outcome(key: str) -> int:
    found = (own for own, words in _WORDS.items() if re.fullmatch(f"{_CALL}(?:{words}){_CALL}", key))
    return next(found, UNKNOWN)


def _flagged(name: str) -> int | None:
    """The outcome that a yes means in a column of this name."""
    outcome = _outcome(re.sub(r"^(?:is|was)|(?:s|flag|yn)$", "", name))
    return outcome if outcome in (ANSWERED, ABANDONED) and not name.startswith(_NOT_FLAGS) else None
