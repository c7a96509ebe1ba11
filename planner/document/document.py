"""All that a result says to people. Every string is plain text, which each writer escapes."""

from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal, Protocol

import pandas as pd

from planner.core.messages import Message
from planner.document.blocks import Section, Table
from planner.document.charts import Chart
from planner.document.surfaces import EVERYWHERE, TERMINAL, Surface
from planner.document.values import NUMERIC, Kind, format_value


@dataclass(frozen=True)
class Figure:
    """A labelled raw value. Among a page's key figures a number is a tile, and text is a line below them."""

    key: str
    label: str
    value: Any
    kind: Kind = "text"
    detail: str = ""
    on: Surface = EVERYWHERE

    @property
    def is_numeric(self) -> bool:
        return self.kind in NUMERIC

    @property
    def text(self) -> str:
        return format_value(self.value, self.kind)

    def __str__(self) -> str:
        return f"{self.text} ({self.detail})" if self.detail else self.text


@dataclass(frozen=True)
class Verdict:
    """A few words for a badge. `unsure` is for what the figures say is met, but cannot vouch for."""

    label: str
    state: Literal["met", "missed", "unsure"]


@dataclass(frozen=True, eq=False)
class Document:
    """The decision (`headline` to `caveats`), then the evidence in `sections`, then the assumptions.

    Attributes:
        headline: The decision in one sentence. `lead` follows it with a sentence or two.
        period: The dates covered.
        risks: What may hurt, the worst first, in words for a director.
        caveats: How sure the figures are.
        notes, warnings: How the input was read, and what in it may be wrong.
        main_chart: The key of the chart that says most, if that is not the first.
    """

    title: str
    headline: str
    verdict: Verdict
    _: KW_ONLY
    lead: str = ""
    period: str = ""
    figures: Sequence[Figure] = ()
    risks: Sequence[Message] = ()
    caveats: Sequence[Message] = ()
    sections: Sequence[Section] = ()
    assumptions: Sequence[Figure] = ()
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()
    main_chart: str = ""

    def blocks(self, surface: Surface) -> Iterator[Table | Chart]:
        """What `surface` shows, built a section at a time."""
        return (block for section in self.sections for block in section.built(surface))

    def figures_on(self, surface: Surface) -> list[Figure]:
        return [figure for figure in self.figures if surface in figure.on]

    def figure(self, key: str) -> Figure:
        """A key figure or an assumption."""
        return {figure.key: figure for figure in (*self.assumptions, *self.figures)}[key]

    @property
    def facts(self) -> list[tuple[str, str]]:
        """The terminal's key figures, as labels and texts."""
        return [(figure.label, str(figure)) for figure in self.figures_on(TERMINAL)]

    @property
    def tables(self) -> list[Table]:
        """The terminal's tables."""
        return [block for block in self.blocks(TERMINAL) if isinstance(block, Table)]

    @property
    def other_warnings(self) -> list[str]:
        """Those that are not among the risks and caveats already."""
        return [warning for warning in self.warnings if warning not in (*self.risks, *self.caveats)]


class Result(Protocol):
    """What writers ask of a result. `studies.base.StudyResult` says what each part is."""

    @property
    def met(self) -> bool: ...

    @property
    def notes(self) -> tuple[str, ...]: ...

    @property
    def warnings(self) -> tuple[str, ...]: ...

    def to_frame(self) -> pd.DataFrame: ...

    def to_dict(self) -> dict[str, Any]: ...

    def document(self) -> Document: ...
