"""What every command's result offers, so that one set of writers serves them all."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, Protocol

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from planner.core.units import plain_number

# How a column is shown to people. Values stay raw: shares from 0 to 1, times in seconds.
Kind = Literal["text", "count", "number", "share", "seconds", "money"]


@dataclass(frozen=True, eq=False)
class Table:
    """A short table for people. Columns missing from `kinds` are text; `caption` goes beneath."""

    title: str
    frame: pd.DataFrame
    kinds: Mapping[str, Kind] = field(default_factory=dict)
    caption: str = ""


@dataclass(frozen=True, eq=False)
class Summary:
    """A result in plain text, with no markup, for the terminal, the workbook and the report alike.

    `headline` is the decision in a sentence or two. `facts` are labelled figures, already formatted.
    `risks` say what is not met and what is approximate. `assumptions` are labelled inputs and methods.
    """

    title: str
    headline: str
    facts: tuple[tuple[str, str], ...] = ()
    tables: tuple[Table, ...] = ()
    risks: tuple[str, ...] = ()
    assumptions: tuple[tuple[str, str], ...] = ()


class Result(Protocol):
    @property
    def met(self) -> bool:
        """False where some SLA or cover is not met, which gives exit status 3."""

    @property
    def notes(self) -> tuple[str, ...]:
        """How the input was understood; for standard error."""

    @property
    def warnings(self) -> tuple[str, ...]:
        """What may make the result wrong; for standard error."""

    def to_frame(self) -> pd.DataFrame:
        """The table that CSV output holds."""

    def to_dict(self) -> dict[str, Any]:
        """What JSON output holds: plain Python values, `"format": 1` first, None for what is not finite."""

    def summary(self) -> Summary: ...


def json_values(values: NDArray[np.float64], whole: bool = False) -> list[Any]:
    """A list for JSON, with None where a figure has no finite value. `whole` writes 84.0 as 84."""
    finite = np.isfinite(values)
    if whole and finite.all():
        return [plain_number(value) for value in values.tolist()]
    return values.tolist() if finite.all() else np.where(finite, values, np.array(None)).tolist()
