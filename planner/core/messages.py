"""What the planner tells its user, kept in parts so that each surface can word it in its own terms.

The terminal calls a setting `--max-servers`, a job file `settings.max_servers`, and a report's reader has
nothing to type. So a message never spells a setting or a command itself:

>>> message = Message("The limit is below the need.", f"Raise it: {option('max_servers', 40)}.")
>>> print(message)
The limit is below the need. Raise it: --max-servers 40.
>>> message.settings, message.for_readers()
(('max_servers',), 'The limit is below the need.')
"""

import re
import shlex
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

# Unicode keeps these code points for a program's internal use, so they delimit a mention in an f-string.
_OPTION, _COMMAND, _VALUE, _END, _FOR_ALL = "\ufdd0", "\ufdd1", "\ufdd2", "\ufdd3", "\ufdd4"
_MENTION = re.compile(f"([{_OPTION}{_COMMAND}{_FOR_ALL}])([a-z_]+)(?:{_VALUE}([^{_END}]*))?{_END}")


def option(name: str, value: object = None, *, for_all: bool = False) -> str:
    """A mention of a setting, by its Python name, for use within a `Message` or an `InputError`.

    One that is `for_all` is spelt as it is typed in a report too, so that its reader can ask for it.
    """
    return f"{_FOR_ALL if for_all else _OPTION}{name}{'' if value is None else f'{_VALUE}{value}'}{_END}"


def command(name: str) -> str:
    """A mention of a command, for use within a `Message` or an `InputError`."""
    return f"{_COMMAND}{name}{_END}"


@dataclass(frozen=True)
class Mention:
    """A setting, perhaps with a value, or a command."""

    name: str
    value: str | None = None
    is_command: bool = False
    for_all: bool = False

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    def as_typed(self) -> str:
        """As on the command line, quoted if a shell would split the value or act on it."""
        if self.is_command:
            return f"`planner {self.name}`"
        if self.value is None:
            return self.flag
        needs_quotes = re.search(r"""[\s()|&;<>'"$`*?!#\\\[\]{}]""", self.value)
        plain_quotes = not re.search(r"""["$`!\\]""", self.value)
        if not needs_quotes:
            return f"{self.flag} {self.value}"
        return f'{self.flag} "{self.value}"' if plain_quotes else f"{self.flag} {shlex.quote(self.value)}"

    def in_words(self) -> str:
        if self.for_all:
            return self.as_typed()
        return " ".join(filter(None, [self.name.replace("_", " "), self.value]))


Spelling = Callable[[Mention], str]


class Message(str):
    """A fact and, apart from it, the advice that follows. As a string it is the command line's wording.

    To build one message on another, use `fact` and `advice`, which keep their mentions, and not `str`.
    """

    fact: str
    advice: str
    _spell: Spelling | None

    def __new__(cls, fact: str, advice: str = "", spell: Spelling | None = None) -> Self:
        if isinstance(fact, Message):
            advice, spell, fact = advice or fact.advice, fact._spell or spell, fact.fact
        message = super().__new__(cls, _spelt(_joined(fact, advice), spell or Mention.as_typed))
        message.fact, message.advice, message._spell = fact, advice, spell
        return message

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.fact, self.advice, self._spell)

    @property
    def mentions(self) -> tuple[Mention, ...]:
        return tuple(map(_mention, _MENTION.finditer(self.fact + self.advice)))

    @property
    def advised(self) -> tuple[Mention, ...]:
        """The settings and commands that the advice names."""
        return tuple(map(_mention, _MENTION.finditer(self.advice)))

    @property
    def settings(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(mention.name for mention in self.mentions if not mention.is_command))

    def after(self, opening: str) -> "Message":
        """The same message behind some opening words, such as the pool that it is about."""
        return Message(opening + self.fact, self.advice, self._spell)

    def with_prefix(self, name: str, prefix: str) -> "Message":
        """The same message, with `prefix` before each value that it gives the setting `name`."""
        old, new = _OPTION + name + _VALUE, _OPTION + name + _VALUE + prefix
        return Message(self.fact.replace(old, new), self.advice.replace(old, new), self._spell)

    def spelt(self, spell: Spelling) -> "Message":
        """The same message, reading as `spell` words each mention, unless it has a wording already."""
        return Message(self, spell=spell)

    def for_readers(self) -> str:
        """For someone who is sent the result: in plain words, and without advice on what to type."""
        return _spelt(self.fact if self.advised else _joined(self.fact, self.advice), Mention.in_words)


def _joined(fact: str, advice: str) -> str:
    return f"{fact} {advice}" if advice else fact


def _mention(found: re.Match[str]) -> Mention:
    return Mention(found[2], found[3], found[1] == _COMMAND, found[1] == _FOR_ALL)


def _spelt(text: str, spell: Spelling) -> str:
    return _MENTION.sub(lambda found: spell(_mention(found)), text)
