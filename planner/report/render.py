"""A page as one HTML file that needs nothing else."""

import re
from collections.abc import Sequence
from importlib.resources import files
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from planner.core.names import printable
from planner.core.version import __version__
from planner.document.formats import formatted_rows
from planner.document.result import Result, Table
from planner.report.page import Chart, Page
from planner.report.words import for_managers

_MOST_ROWS = 60
_MOST_LINES = 12
_FIGURE = re.compile(r"[-+−<>]?[\d.,]+ ?(%|s|min|h)?( \(.{1,16}\))?|-|no limit")


def render(page: Page, result: Result) -> str:
    environment = Environment(
        loader=PackageLoader("planner.report", "assets"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: _typeset(value) if type(value) is str else value,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.tests["chart"] = lambda part: isinstance(part, Chart)
    environment.filters |= {"laid_out": _laid_out, "first_few": _first_few, "in_rows": _in_rows}
    has_charts = any(isinstance(part, Chart) for section in page.sections for part in section.parts)
    return environment.get_template("report.html").render(
        page=page,
        met=result.met,
        risks=[*page.risks, *map(for_managers, result.warnings)],
        notes=list(map(for_managers, result.notes)),
        assumptions=[(label, _without_rule_name(label, text)) for label, text in page.assumptions],
        version=__version__,
        style=_asset("planner.report", "assets/report.css"),
        script=_asset("planner.report", "assets/report.js"),
        library=_asset("plotly", "package_data/plotly.min.js") if has_charts else None,
    )


def _asset(package: str, name: str) -> Markup:
    return Markup(files(package).joinpath(name).read_text(encoding="utf-8"))


def _typeset(text: str) -> str:
    """A figure stays on the same line as its unit."""
    return re.sub(r"(?<=\d) (?=(s|min|h)\b)", "\N{NO-BREAK SPACE}", printable(text))


def _without_rule_name(label: str, text: str) -> str:
    """`fcfs: first come, first served` needs only its second half."""
    return text.partition(": ")[2] or text if label.startswith("Routing") else text


def _in_rows(parts: Sequence[Chart | Table]) -> list[list[Chart | Table]]:
    """Half-width charts two by two, and everything else alone."""
    rows: list[list[Chart | Table]] = []
    waiting = False
    for part in parts:
        half = isinstance(part, Chart) and part.half
        if half and waiting:
            rows[-1].append(part)
        else:
            rows.append([part])
        waiting = half and not waiting
    return rows


def _aligned(cells: Sequence[str]) -> list[str]:
    """A column of numbers, each with as many decimals as the longest needs."""
    plain = [re.fullmatch(r"(-?[\d,]+)(?:\.(\d+))?", cell) for cell in cells]
    places = max((len((found[2] or "").rstrip("0")) for found in plain if found), default=0)
    return [
        f"{found[1]}.{(found[2] or '').ljust(places, '0')[:places]}".rstrip(".") if found else cell
        for cell, found in zip(cells, plain, strict=True)
    ]


def _first_few(lines: list[str]) -> list[str]:
    more = len(lines) - _MOST_LINES
    return [*lines[:_MOST_LINES], f"And {more:,} more, which the workbook lists."] if more > 1 else lines


def _laid_out(table: Table) -> dict[str, Any]:
    """Formatted cells, which columns are figures, and a caption that owns up to any rows left out."""
    rows = formatted_rows(Table(table.title, table.frame.head(_MOST_ROWS), table.kinds))
    figures = [
        table.kinds.get(name, "text") != "text" or all(_FIGURE.fullmatch(row[place]) for row in rows)
        for place, name in enumerate(table.frame.columns)
    ]
    for place, name in enumerate(table.frame.columns):
        cells, kind = [row[place] for row in rows], table.kinds.get(name)
        if kind in ("count", "number") or (kind == "money" and all(cell.endswith(".00") for cell in cells)):
            for row, cell in zip(rows, _aligned(cells), strict=True):
                row[place] = cell
    count = len(table.frame)
    cut = f"The first {_MOST_ROWS} of {count:,} rows; the workbook holds them all. " * (count > _MOST_ROWS)
    headers = [str(name) for name in table.frame.columns]
    return {"headers": headers, "rows": rows, "figures": figures, "caption": cut + table.caption}
