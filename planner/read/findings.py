"""What reading has to tell the user: notes, warnings, and faults that name their row."""

import inspect
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from planner.core.errors import InputError, InputWarning
from planner.core.messages import Message
from planner.core.names import list_names
from planner.core.units import count_of
from queueing.arrays import Bools, Ints


class DoubtError(InputError):
    """A table is sound, but can be read in more than one way."""


@dataclass
class Log:
    """`rejected` holds each bad pool's first fault, and is None where any fault stops the reading."""

    source: str
    notes: list[Message] = field(default_factory=list)
    warnings: list[Message] = field(default_factory=list)
    rejected: dict[str, str] | None = None

    def note(self, fact: str, advice: str = "") -> None:
        if (message := Message(fact, advice)) not in self.notes:
            self.notes.append(message)

    def warn(self, fact: str, advice: str = "") -> None:
        if (message := Message(fact, advice)) not in self.warnings:
            self.warnings.append(message)

    def error(
        self, fact: str, advice: str = "", row: int | None = None, kind: type[InputError] = InputError
    ) -> InputError:
        where = self.source if row is None else f"{self.source}, row {row}"
        return kind(Message(fact, advice).after(f"{where}: "))


def raise_warnings(messages: Iterable[str]) -> None:
    """Pass warnings to Python's own machinery, as coming from the line that called the planner."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "planner":
        frame, level = frame.f_back, level + 1
    for message in messages:
        warnings.warn(str(message), InputWarning, stacklevel=level)


@dataclass(frozen=True, eq=False)
class Rows:
    """The rows being read: their numbers in the user's file, and their pools once those are known."""

    log: Log
    lines: Ints
    pools: Ints | None = None
    pool_names: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.lines)

    def take(self, rows: Ints | Bools) -> "Rows":
        return replace(self, lines=self.lines[rows], pools=None if self.pools is None else self.pools[rows])

    def error(self, row: int, fact: str, advice: str = "") -> InputError:
        return self.log.error(fact, advice, self.lines[row])

    def refuse(self, bad: Bools, describe: Callable[[int], str]) -> None:
        """Stop at the first bad row or, where bad pools may be skipped, reject the pool of each."""
        if not bad.any():
            return
        found = np.flatnonzero(bad)
        if self.log.rejected is None or self.pools is None:
            raise self.error(int(found[0]), describe(int(found[0])))
        for pool, first in zip(*np.unique(self.pools[found], return_index=True), strict=True):
            row = int(found[first])
            self.log.rejected.setdefault(self.pool_names[pool], self.error(row, describe(row)).message)

    def note_left_out(self, chosen: Bools, why: str) -> None:
        if chosen.any():
            self.log.note(f"Left out as {why}: {self.count(chosen)}.")

    def count(self, chosen: Bools | slice = slice(None)) -> str:
        """Such as `1 row (row 7)` or `15 rows (the first is row 7)`."""
        lines = np.unique(self.lines[chosen])
        return f"{count_of(len(lines), 'row')} ({'the first is ' if len(lines) > 1 else ''}row {lines[0]})"


def quote(text: str) -> str:
    """A user's text in a message: short, and with control characters spelt out."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listed(texts: Iterable[str], most: int = 12) -> str:
    return list_names(map(quote, texts), most)
