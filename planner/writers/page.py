"""A document as one HTML file that needs nothing else, or as a notebook's tables."""

import re
from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from planner.core.messages import Message
from planner.core.names import printable
from planner.core.version import __version__
from planner.document import PAGE, TERMINAL, Chart, Document, Table
from planner.writers.plots import figure_of, legend_of

_MOST_ROWS, _MOST_LINES = 60, 12


def write_page(document: Document, path: Path) -> None:
    """Raises OSError if the file cannot be written."""
    sections = [
        (section, _in_rows(blocks)) for section in document.sections if (blocks := section.built(PAGE))
    ]
    has_charts = any(isinstance(row[0], Chart) for _, rows in sections for row in rows)
    text = _rendered(
        "report.html",
        document=document,
        surface=PAGE,
        sections=sections,
        version=__version__,
        style=_asset("planner.writers", "assets/report.css"),
        script=_asset("planner.writers", "assets/report.js"),
        library=_asset("plotly", "package_data/plotly.min.js") if has_charts else None,
    )
    path.write_text(text, encoding="utf-8", errors="replace", newline="\n")


def notebook_html(document: Document) -> str:
    return _rendered("notebook.html", document=document, surface=TERMINAL)


def _rendered(template: str, **values: Any) -> str:
    def finish(value: Any) -> Any:
        if isinstance(value, Message) and values["surface"] is PAGE:
            value = value.for_readers()
        return _typeset(value) if isinstance(value, str) and not isinstance(value, Markup) else value

    environment = Environment(
        loader=PackageLoader("planner.writers", "assets"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=finish,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.tests["chart"] = lambda block: isinstance(block, Chart)
    environment.filters |= {"first_few": _first_few, "figure": figure_of, "legend": legend_of}
    return environment.get_template(template).render(most_rows=_MOST_ROWS, **values)


def _asset(package: str, name: str) -> Markup:
    return Markup(files(package).joinpath(name).read_text(encoding="utf-8"))


def _typeset(text: str) -> str:
    """A figure stays on the same line as its unit."""
    return re.sub(r"(?<=\d) (?=(s|min|h)\b)", "\N{NO-BREAK SPACE}", printable(text))


def _in_rows(blocks: Sequence[Chart | Table]) -> list[list[Chart | Table]]:
    """Half-width charts two by two, and everything else alone."""
    rows: list[list[Chart | Table]] = []
    waiting = False
    for block in blocks:
        half = isinstance(block, Chart) and block.half
        if half and waiting:
            rows[-1].append(block)
        else:
            rows.append([block])
        waiting = half and not waiting
    return rows


def _first_few(lines: Sequence[str]) -> Sequence[str]:
    more = len(lines) - _MOST_LINES
    return [*lines[:_MOST_LINES], f"And {more:,} more, which the workbook lists."] if more > 1 else lines
