"""Totals that reports put among the data, which would double the demand if they were read."""

import re
from collections.abc import Sequence

import numpy as np

from planner.read import vocabulary
from planner.read.cells import fold, squash
from planner.read.findings import Log, quote
from queueing.arrays import Bools, Floats, Ints

_SUMMARY_WORD = re.compile(
    rf"\b(?:{'|'.join(sorted(vocabulary.TOTAL | vocabulary.MEAN | vocabulary.MAYBE_TOTAL))})\b"
)
_GROUPS = {"queues", "classes", "skills", "pools", "sites", "calls", "grand", "daily", "day", "sub"}


def mentions_total(text: str) -> bool:
    """For a cell that should hold a time, where `Monday total` or `Average` can mean nothing else."""
    return (text[:1].isalpha() or text[-2:].isalpha() or text[-1:] in ":)") and bool(
        _SUMMARY_WORD.search(fold(text))
    )


def is_total(name: str, others: Sequence[str] = ()) -> bool:
    """`Total`, `Grand total` or `Sales total` beside `Sales`, but not a class such as `Total care`."""
    texts = re.findall(r"[^\W_]+", fold(name))
    rest = [text for text in texts if text not in vocabulary.TOTAL]
    if len(rest) == len(texts):
        return False
    return set(rest) <= vocabulary.MAYBE_TOTAL | _GROUPS or "".join(rest) in map(squash, others)


def may_be_total(name: str) -> bool:
    texts = set(re.findall(r"[^\W_]+", fold(name)))
    return is_total(name) or (
        bool(texts & vocabulary.MAYBE_TOTAL) and texts <= vocabulary.MAYBE_TOTAL | _GROUPS
    )


def total_rows(codes: Ints, names: Sequence[str], starts: Ints, volume: Floats, what: str, log: Log) -> Bools:
    """The rows of each class or pool that is only the sum of the others."""
    present = np.flatnonzero(np.bincount(codes)).tolist()
    shown = [names[code] for code in present]
    certain = [code for code in present if is_total(names[code], shown)]
    doubtful = [code for code in present if code not in certain and may_be_total(names[code])]
    dropped = np.zeros(len(codes), dtype=bool)
    if not (certain or doubtful) or len(present) in (1, len(certain)):
        return dropped
    intervals = np.unique(starts, return_inverse=True)[1]
    for code in certain + doubtful:
        own = np.bincount(intervals, volume * (codes == code))
        rest = np.bincount(intervals, volume * ~np.isin(codes, [code, *certain]) * ~dropped)
        busy = (own > 0) | (rest > 0)
        adds_up = np.isclose(own, rest, rtol=0.01, atol=0.05)[busy].sum() >= 0.9 * busy.sum()
        name = f"{what} {quote(names[code])}"
        if adds_up and (code in certain or (len(present) - len(certain) > 2 and busy.any())):
            log.note(f"The {name} is the total of the others, and was left out.")
        elif code in certain:
            log.warn(
                f"The {name} was left out as a total, but it is not the sum of the others.",
                "Rename it if it is real.",
            )
        else:
            if len(present) > 1 and (own >= rest).all() and not squash(names[code]).startswith("ge"):
                log.warn(f"The {name} was kept, but may be a total.", "Delete it if it is.")
            continue
        dropped |= codes == code
    return dropped
