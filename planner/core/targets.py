"""The kinds of promise that can be made to a class. Nothing else branches on the kind.

A target is written `[CLASS=]PROMISE[@PERIOD]`, such as `80/20`, `premium=mean/30s` or `abandon/5%@day`.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Literal, Protocol, Self, TypeVar

import numpy as np

from planner.core.errors import InputError
from planner.core.messages import option
from planner.core.names import match_name, name_key
from planner.core.timeline import PERIODS, Period
from planner.core.units import (
    format_duration,
    format_percent,
    format_share,
    parse_duration,
    parse_share,
    plain_number,
)
from queueing.arrays import Floats

Figure = TypeVar("Figure", covariant=True)

_FORMS = "Write it like 80/20, premium=90/15s, mean/30s, abandon/5% or 80/20@day."
# Tails are computed to about 1e-8, so a promise closer to 100% than this could not be judged.
_HIGHEST_SHARE = 0.999999
# A mean wait's margin is limit/mean − 1, which needs a ceiling where nobody waits.
_WIDEST_MARGIN = 1e12
# An 80% target lets this share be late. A dip raises other limits in the proportion that it raises this.
_USUALLY_LATE = 0.2
_OVER = {"day": "each day", "week": "each week", "month": "each month", "all": "the whole horizon"}


class Measures(Protocol[Figure]):
    """What an evaluator can say of a class's contacts, in whatever form suits it."""

    def service_level(self, within: Any) -> Figure: ...

    def mean_wait(self) -> Figure: ...

    def abandonment(self) -> Figure: ...


@dataclass(frozen=True)
class Target:
    """One promise, for the class `name` or, if that is None, for each class with none of its own.

    `limit` is the figure promised, in `unit`, and `within` is its threshold in seconds if it has one.
    With no `period` it holds in every interval; with one, over all the contacts of each such period.
    """

    name: str | None
    limit: float = 0.0
    within: float = 0.0
    period: Period | None = None

    # The kind's name in output, the words that open it in `sla`, and its figure's field and label.
    kind: ClassVar[str]
    words: ClassVar[tuple[str, ...]] = ()
    field: ClassVar[str]
    label: ClassVar[str]
    unit: ClassVar[Literal["share", "seconds"]] = "share"
    # 1 where a higher figure is better, and −1 where a lower one is.
    direction: ClassVar[int] = -1
    # The figure of a class with no contacts.
    ideal: ClassVar[float] = 0.0
    needs_patience: ClassVar[bool] = False

    @classmethod
    def parse(cls, first: str, second: str, where: str) -> Self:
        """The target that is written `first/second`."""
        raise NotImplementedError

    @staticmethod
    def measure(measures: Measures[Figure], within: Any) -> Figure:
        """The figure that this kind is about."""
        raise NotImplementedError

    @classmethod
    def margin_over(cls, limit: Any, achieved: Any) -> Floats:
        return np.asarray(cls.direction * (achieved - limit))

    def margin(self, achieved: Any) -> Floats:
        """By how much a figure beats the target, as a share; negative where it misses."""
        return self.margin_over(self.limit, achieved)

    def slack(self, achieved: Floats) -> Floats:
        """Like `margin`, but on a straight line, so that the slack of a mean is the mean of the slacks."""
        return self.margin(achieved)

    def moved(self, margin: float) -> Self:
        """The target that is just met where this one has that margin, as far as any can be promised."""
        limit = self.limit + self.direction * margin
        return replace(self, limit=min(max(limit, 1 - _HIGHEST_SHARE), _HIGHEST_SHARE))

    def worst(self, achieved: Floats) -> int:
        """The place of the worst of some figures, NaN apart."""
        return int(np.where(np.isnan(achieved), np.inf, self.direction * achieved).argmin())

    def floor(self, dip: float) -> Self:
        """What must hold in every interval: the target itself, or the least that its period allows."""
        return self if self.period is None else replace(self, limit=self._eased(dip), period=None)

    @property
    def percentile(self) -> float | None:
        """The share of contacts whose wait is reported beside this target, if any."""
        return None

    def typical_wait(self, patience: float) -> float:
        """The seconds that the promise is about. Only searches ask, for their first guesses."""
        raise NotImplementedError

    def allowed_wait(self, patience: float) -> float:
        """Roughly the mean wait that would just keep the promise."""
        return self.typical_wait(patience)

    def terms(self) -> dict[str, Any]:
        """The promise as JSON values."""
        return {"kind": self.kind, **self._terms(), **({"period": self.period} if self.period else {})}

    def format(self, achieved: float) -> str:
        return format_duration(achieved) if self.unit == "seconds" else format_percent(achieved)

    def describe(self) -> str:
        return self._described() + (f" over {_OVER[self.period]}" if self.period else "")

    def __str__(self) -> str:
        """The form that `parse_target` reads."""
        promise = self._written() + (f"@{self.period}" if self.period else "")
        return promise if self.name is None else f"{self.name}={promise}"

    def _eased(self, dip: float) -> float:
        return round(self.limit * (1 + dip / _USUALLY_LATE), 12)

    def _terms(self) -> dict[str, float]:
        return {"limit": plain_number(self.limit)}

    def _written(self) -> str:
        raise NotImplementedError

    def _described(self) -> str:
        raise NotImplementedError


class ServiceLevel(Target):
    """At least the share `limit` is answered `within` so many seconds."""

    kind, field, label = "service-level", "service_level", "Service level"
    direction, ideal = 1, 1.0

    @classmethod
    def parse(cls, first: str, second: str, where: str) -> Self:
        return cls(None, _percent(first, where), parse_duration(second, where))

    @staticmethod
    def measure(measures: Measures[Figure], within: Any) -> Figure:
        return measures.service_level(within)

    @property
    def percentile(self) -> float:
        return self.limit

    def typical_wait(self, patience: float) -> float:
        return self.within

    def allowed_wait(self, patience: float) -> float:
        return (self.within + 1) / -math.log1p(-self.limit)

    def _eased(self, dip: float) -> float:
        return max(round(self.limit - dip, 14), 0.0)

    def _terms(self) -> dict[str, float]:
        return {"share": self.limit, "within": plain_number(self.within)}

    def _written(self) -> str:
        return f"{format_share(self.limit)}/{self.within:.12g}s"

    def _described(self) -> str:
        return f"{format_share(self.limit)} within {format_duration(self.within)}"


class MeanWait(Target):
    """The mean wait of all arrivals is at most `limit` seconds."""

    kind, field, label = "mean-wait", "mean_wait", "Mean wait"
    words, unit = ("mean", "asa"), "seconds"

    @classmethod
    def parse(cls, first: str, second: str, where: str) -> Self:
        if (seconds := parse_duration(second, where)) == 0:
            raise InputError(f"{where}: no number of servers gives a mean wait of 0.", "Try mean/5s.")
        return cls(None, seconds)

    @staticmethod
    def measure(measures: Measures[Figure], within: Any) -> Figure:
        return measures.mean_wait()

    @classmethod
    def margin_over(cls, limit: Any, achieved: Any) -> Floats:
        return np.asarray(limit / np.maximum(achieved, limit / _WIDEST_MARGIN + 1e-300) - 1)

    def slack(self, achieved: Floats) -> Floats:
        return 1 - achieved / self.limit

    def moved(self, margin: float) -> Self:
        return replace(self, limit=self.limit / max(1 + margin, 1 / _WIDEST_MARGIN))

    def typical_wait(self, patience: float) -> float:
        return self.limit

    def _written(self) -> str:
        return f"mean/{self.limit:.12g}s"

    def _described(self) -> str:
        return f"mean wait at most {format_duration(self.limit)}"


class Abandonment(Target):
    """At most the share `limit` gives up."""

    kind, field, label = "abandon", "abandoned", "Abandonment"
    words, needs_patience = ("abandon",), True

    @classmethod
    def parse(cls, first: str, second: str, where: str) -> Self:
        if not 1 - _HIGHEST_SHARE <= (share := parse_share(second, where)) < 1:
            raise InputError(f"{where}: the limit must be above 0% and below 100%, such as abandon/5%.")
        return cls(None, share)

    @staticmethod
    def measure(measures: Measures[Figure], within: Any) -> Figure:
        return measures.abandonment()

    def typical_wait(self, patience: float) -> float:
        return self.limit * patience

    def _eased(self, dip: float) -> float:
        return min(super()._eased(dip), round(self.limit + dip, 14), 1.0)

    def _written(self) -> str:
        return f"abandon/{format_share(self.limit)}"

    def _described(self) -> str:
        return f"at most {format_share(self.limit)} abandon"


class Exemption(Target):
    """Frees a class from the promises that name no class. It is never among a problem's targets."""

    kind = "none"

    def moved(self, margin: float) -> Self:
        return self

    def _written(self) -> str:
        return "none"

    def _described(self) -> str:
        return "no target"


KINDS: tuple[type[Target], ...] = (ServiceLevel, MeanWait, Abandonment)


def parse_targets(text: str) -> list[Target]:
    """One target, or several with commas or semicolons between them. A class's name may hold either."""
    targets, start = [], 0
    for end in (place for place, mark in enumerate(text) if mark in ",;"):
        first, rest = text[start:end].strip(), text[end + 1 :]
        # `80/1,5` is a slip for one target, and `Sales, UK=80/20` names one class.
        if _is_target(first) and ("/" in rest or "=" in rest):
            targets.append(parse_target(first))
            start = end + 1
    return [*targets, parse_target(text[start:].strip())]


def parse_target(text: str) -> Target:
    where = option("sla", text)
    name, named, promise = (part.strip() for part in text.rpartition("="))
    if named and not name:
        raise InputError(f"{where}: there is no class before '='.", _FORMS)
    if promise.lower() == "none" and name:
        return Exemption(name)
    terms, at, period = promise.lower().partition("@")
    first, slash, second = (part.strip() for part in terms.partition("/"))
    if not slash:
        raise InputError(f"{where}: {promise!r} is not a target.", _FORMS)
    kind = next((kind for kind in KINDS if first in kind.words), ServiceLevel)
    over: Any = match_name(period, PERIODS, where, "period") if at else None
    return replace(kind.parse(first, second, where), name=name or None, period=over)


def overridden(general: Iterable[Target], own: Sequence[Target]) -> tuple[Target, ...]:
    """A class's own targets replace all its general ones, and targets that name no class replace everyone's.

    A class that `own` says nothing of keeps its promises, rather than silently losing them.
    """
    if any(target.name is None for target in own):
        return tuple(own)
    named = {name_key(target.name or "") for target in own}
    return (*(target for target in general if name_key(target.name or "") not in named), *own)


def targets_by_class(targets: Iterable[Target], classes: Sequence[str]) -> tuple[tuple[int, Target], ...]:
    """Every promise that holds, as (index of its class, target), class by class."""
    everyone = list(dict.fromkeys(targets))
    general = [target for target in everyone if target.name is None]
    pairs = []
    for index, name in enumerate(classes):
        own = [t for t in everyone if t.name is not None and name_key(t.name) == name_key(name)]
        pairs += [(index, target) for target in own or general if not isinstance(target, Exemption)]
    return tuple(pairs)


def _is_target(text: str) -> bool:
    try:
        parse_target(text)
    except InputError:
        return False
    return True


def _percent(text: str, where: str) -> float:
    try:
        number = float(text.removesuffix("%"))
    except ValueError:
        raise InputError(f"{where}: {text!r} is not a percentage.", _FORMS) from None
    if number == 1 and "%" not in text:
        raise InputError(f"{where}: 1 could be 1% or 100%.", "Write 1%, or a target below 100% such as 99.9.")
    share = number if number < 1 and "%" not in text else round(number / 100, 14)
    if share > _HIGHEST_SHARE:
        raise InputError(
            f"{where}: a target of {format_share(share)} cannot be promised, as some wait is always "
            "possible.",
            f"Use one below 100%, such as 99.9 (at most {format_share(_HIGHEST_SHARE)}).",
        )
    if not share > 0:
        raise InputError(f"{where}: the percentage {text} must be above 0 and below 100.", _FORMS)
    return share
