"""What a report holds. Every string here is plain text; the template escapes it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from planner.document.result import Table

Mark = Literal["fill", "line", "dash", "cross", "dot", "diamond"]


@dataclass(frozen=True)
class Key:
    """One entry of a legend."""

    name: str
    colour: str
    mark: Mark


@dataclass(frozen=True, eq=False)
class Chart:
    """`title` states the point and `note` says what is drawn. `figure` is for plotly.js, already escaped."""

    title: str
    note: str
    figure: dict[str, Any]
    legend: Sequence[Key] = ()
    height: int = 260
    half: bool = False


@dataclass(frozen=True, eq=False)
class Section:
    title: str
    parts: Sequence[Chart | Table]
    intro: str = ""


@dataclass(frozen=True)
class Tile:
    label: str
    value: str
    detail: str = ""


@dataclass(frozen=True, eq=False)
class Page:
    """The decision (`headline` to `risks`), then the evidence, then the assumptions."""

    title: str
    headline: str
    period: str = ""
    verdict: str = ""
    lead: str = ""
    tiles: Sequence[Tile] = ()
    facts: Sequence[tuple[str, str]] = ()
    risks: Sequence[str] = ()
    sections: Sequence[Section] = ()
    assumptions: Sequence[tuple[str, str]] = field(default_factory=tuple)
