"""What a result says, in no format. A study builds a `Document`, and each writer renders any."""

from planner.document.blocks import Column, Deferred, Section, Table, data_sheet
from planner.document.charts import Axis, Chart, Guide, Series, bar_chart
from planner.document.document import Document, Figure, Result, Verdict
from planner.document.surfaces import EVERYWHERE, PAGE, SCREENS, TERMINAL, WORKBOOK, Surface
from planner.document.values import Kind, format_value, json_values

__all__ = [
    "EVERYWHERE", "PAGE", "SCREENS", "TERMINAL", "WORKBOOK",
    "Axis", "Chart", "Column", "Deferred", "Document", "Figure", "Guide", "Kind", "Result", "Section",
    "Series", "Surface", "Table", "Verdict",
    "bar_chart", "data_sheet", "format_value", "json_values",
]  # fmt: skip
