"""What every study's result offers."""

import io
from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any

import pandas as pd

from planner.core.errors import InputError
from planner.core.names import match_name
from planner.document import PAGE, Chart, Document

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

# The version of every result's JSON.
FORMAT = 1


class StudyResult(ABC):
    """It prints as its summary, and shows as tables in a notebook. Give a dataclass `repr=False`.

    Each also has `met`, which is false where the exit status is 3; `notes`, on how the input was understood;
    and `warnings`, on what may make the result wrong.
    """

    @abstractmethod
    def to_frame(self) -> pd.DataFrame:
        """The table that CSV output holds."""

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """What JSON output holds: plain values with `format` first, `notes` and `warnings`."""

    @abstractmethod
    def document(self) -> Document:
        """What the terminal, the page and the workbook show."""

    def summary(self) -> Document:
        """The same as `document`."""
        return self.document()

    def plot(self, chart: str | None = None) -> "Figure":
        """One of the report's charts, as a plotly figure.

        Args:
            chart: Its name, such as `"demand"`; the main chart if left out. A wrong name lists the others.
        """
        from planner.writers.plots import plotly_figure

        document, charts = self.document(), dict[str, Chart]()
        wanted = chart or document.main_chart
        for block in document.blocks(PAGE):
            if isinstance(block, Chart):
                if wanted in ("", block.key):
                    return plotly_figure(block)
                charts.setdefault(block.key, block)
        if not charts:
            raise InputError("This result has nothing to draw.", "Print it, or use to_frame().")
        return plotly_figure(
            charts[match_name(chart, charts, "plot", "chart") if chart else next(iter(charts))]
        )

    def __repr__(self) -> str:
        from planner.writers.terminal import write_terminal

        write_terminal(self.document(), text := io.StringIO())
        return text.getvalue().rstrip()

    def _repr_html_(self) -> str:
        from planner.writers.page import notebook_html

        return notebook_html(self.document())
