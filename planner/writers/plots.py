"""A chart as a figure for plotly. Names are escaped here, and nowhere else."""

import html
import math
import textwrap
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from planner.core.names import printable
from planner.document import Axis, Chart, Guide, Series, format_value, json_values
from planner.writers.palette import GREY, INK, hex_of

Spec = dict[str, Any]
_SYMBOLS = ("circle", "square", "triangle-up", "diamond", "triangle-down", "star")
_BLUES = [[0, "#EEF5FA"], [0.35, "#9CCBE8"], [0.7, "#1F7FBA"], [1, "#08304F"]]
# On the axis and under the pointer, in d3's notation.
_FORMATS = {
    "share": (".1~%", ".1%"),
    "change": ("+.1~%", "+.1%"),
    "difference": ("+,~f", "+,.2~f"),
    "seconds": (",~f", ",.1~f"),
}
_AXIS = {"automargin": True, "gridcolor": "#e8ecef", "linecolor": "#9aa5b0", "tickcolor": "#9aa5b0"}
_KEYS = {"dots": "line", "steps": "line", "area": "fill", "band": "fill", "bars": "fill"}
_MOST_ROWS_NAMED = 21


def figure_of(chart: Chart) -> Spec:
    """Traces over labels have no `x`: they share the axis's `categoryarray`, which keeps a page small."""
    marks, plot = {one.mark for one in chart.series}, _Plot(chart)
    layout: Spec = {
        "xaxis": plot.x.spec | {"showgrid": False, "showline": True, "ticks": "outside", "tickangle": 0},
        "yaxis": plot.y.spec,
        "shapes": [plot.guide(guide) for guide in chart.guides],
        "hovermode": "x unified",
        "height": 180 if chart.low else 290 if chart.x.labels is None else 240,
    }
    figure: Spec = {"data": [trace for one in chart.series for trace in plot.traces(one)], "layout": layout}
    if rows := chart.y.labels:
        layout["yaxis"] |= {"range": plot.y.spec["range"][::-1], "showgrid": False, "ticklabelstandoff": 7}
        layout |= {"hovermode": "closest", "height": 70 + 26 * len(rows) if chart.y.ticks is None else 320}
        layout["xaxis"]["showline"] = False
    if rows and "bars" in marks:
        # Rows are numbered, as two may have one name.
        layout["yaxis"] |= {
            "type": "linear",
            "ticktext": [_folded(row) for row in rows],
            "tickfont": {"color": INK},
        }
        layout["xaxis"] |= {
            "showgrid": True,
            "ticks": "",
            "zeroline": True,
            "zerolinecolor": GREY,
            "nticks": 5,
        }
        layout |= {"bargap": 0.25, "height": 62 + len(rows) * max(36, 17 * len(chart.series) + 16)}
        # report.js leaves room beyond the longest bar for its text.
        ends = [
            0,
            *(end for trace in figure["data"] for end in trace["x"]),
            *(s["x0"] for s in layout["shapes"]),
        ]
        letters = max(len(html.unescape(text)) for trace in figure["data"] for text in trace["text"])
        return figure | {"bars": [min(ends), max(ends), letters]}
    return figure


def legend_of(chart: Chart) -> list[tuple[str, str, str]]:
    """Each entry's name, the mark that stands for it, and its colour."""
    entries = [
        (one.name, _KEYS.get(one.mark, one.mark), hex_of(one.colour) + ("40" if one.mark == "band" else ""))
        for one in chart.series
        if one.name and one.mark != "heat"
    ]
    entries += [
        (guide.name, "fill" if guide.wide else "dash", hex_of(guide.colour)) for guide in chart.guides
    ]
    names = [name for name, _, _ in entries]
    return list(
        {(name, mark, GREY if names.count(name) > 1 else hue): 0 for name, mark, hue in entries if name}
    )


def plotly_figure(chart: Chart) -> Any:
    """For a notebook, with the title and legend that a page sets beside the drawing."""
    from plotly.graph_objects import Figure

    spec = figure_of(chart)
    layout, named = spec["layout"], set[str]()
    title = {"text": f"{_label(chart.title)}<br><sup>{_label(chart.note)}</sup>"}
    traces = [{"x": layout["xaxis"].get("categoryarray")} | trace for trace in spec["data"]]
    for part in (*traces, *layout["shapes"]):
        part["showlegend"] = bool(part["name"]) and part["name"] not in named and part["type"] != "heatmap"
        named.add(part["name"])
    return Figure(
        traces, layout | {"title": title, "height": layout["height"] + 190, "template": "plotly_white"}
    )


def _label(text: str) -> str:
    """plotly.js reads tags, entities and %{...} in any text, so each is written as an entity."""
    return html.escape(printable(text), quote=False).replace("%", "&#37;")


def _folded(text: str, width: int = 21) -> str:
    """A name beside a bar, on at most two lines."""
    lines = textwrap.wrap(text, width)
    return "<br>".join(map(_label, lines if len(lines) <= 2 else [lines[0], lines[1][: width - 1] + "…"]))


class _Scale:
    """An axis as plotly takes it. Long waits are drawn in minutes or hours."""

    def __init__(self, axis: Axis, drawn: list[Any], padded: bool = False) -> None:
        self._unit = 1
        self.spec: Spec = _AXIS | {"zeroline": axis.kind in ("change", "difference"), "zerolinecolor": GREY}
        if axis.labels is not None:
            self.spec |= _categories(axis, [_label(text) for text in axis.labels], padded)
            return
        if axis.kind == "seconds":
            every = np.concatenate([[0], *map(np.ravel, axis.span or drawn)]).astype(float)
            longest = every[np.isfinite(every)].max()
            self._unit = 1 if longest <= 400 else 60 if longest <= 4 * 3600 else 3600
            self.spec["ticksuffix"] = {1: " s", 60: " min", 3600: " h"}[self._unit]
        self.spec["tickformat"], self.spec["hoverformat"] = _FORMATS.get(axis.kind, (",~f", ",.2~f"))
        self.spec["title"] = {"text": _label(axis.title), "standoff": 8}
        self.spec |= {"rangemode": "tozero"} if axis.span is None else {"range": self(axis.span)}
        if axis.ticks is not None:
            self.spec["tickvals"] = self(list(axis.ticks))

    def __call__(self, numbers: Any) -> list[Any]:
        return json_values(np.round(np.asarray(numbers, dtype=float) / self._unit, 5), whole=True)


def _categories(axis: Axis, labels: list[str], padded: bool) -> Spec:
    """A place is one unit wide. Padding is a place beyond each end, so that the end steps are drawn whole."""
    ticks = axis.ticks if isinstance(axis.ticks, Mapping) else dict(enumerate(axis.labels or ()))
    first = 1 if padded else 0
    return {
        "type": "category",
        "categoryarray": [" ", *labels, "  "] if padded else labels,
        "tickvals": [place + first - (0.5 if axis.starts else 0) for place in ticks],
        "ticktext": [_label(text) for text in ticks.values()],
        "range": [first - 0.5, first + len(labels) - 0.5],
    }


class _Plot:
    def __init__(self, chart: Chart) -> None:
        self._chart, self._padded = chart, chart.x.labels is not None and chart.y.labels is None
        values = [one.values for one in chart.series]
        self.x = _Scale(
            chart.x, [one.values if one.x is None else one.x for one in chart.series], self._padded
        )
        self.y = _Scale(chart.y, values)
        if chart.y.ticks is not None and len(ticks := self.y.spec["tickvals"]) > _MOST_ROWS_NAMED // 2:
            every = math.ceil(len(ticks) / 8)
            self.y.spec |= {
                key: self.y.spec[key][::every] for key in ("tickvals", "ticktext") if key in self.y.spec
            }

    def guide(self, guide: Guide) -> Spec:
        (at,), other = (
            (self.x if guide.axis == "x" else self.y)([guide.at]),
            "y" if guide.axis == "x" else "x",
        )
        ends = {f"{guide.axis}0": at, f"{guide.axis}1": at, f"{other}0": 0, f"{other}1": 1}
        line = {"color": hex_of(guide.colour)} | (
            {"width": 8} if guide.wide else {"width": 1.2, "dash": "4px,3px"}
        )
        layer = "below" if guide.wide else "above"
        return {
            "type": "line",
            "name": _label(guide.name),
            f"{other}ref": "paper",
            "line": line,
            "layer": layer,
        } | ends

    def traces(self, one: Series) -> Iterator[Spec]:
        colour, trace = hex_of(one.colour), dict[str, Any](name=_label(one.name))
        if one.mark in ("bars", "heat"):
            yield trace | (self._bars(one) if one.mark == "bars" else self._heat(one))
            return
        trace |= {"type": "scatter", "mode": "lines", "y": self._heights(one, one.values)}
        if one.x is not None:
            trace["x"] = self.x(one.x)
        if one.mark == "area":
            yield trace | {
                "stackgroup": "one",
                "fillcolor": colour,
                "line": {"width": 0, "color": colour, "shape": "hvh"},
            }
        elif one.mark == "band":
            trace |= {"line": {"width": 0}, "hoverinfo": "skip", "connectgaps": True}
            yield trace | {"name": "", "y": self._heights(one, one.low)}
            yield trace | {
                "fill": "tonexty",
                "fillcolor": f"rgba({','.join(map(str, bytes.fromhex(colour[1:])))},0.25)",
            }
        elif one.mark in ("cross", "diamond"):
            symbol, size, hover = ("x", 7, "all") if one.mark == "cross" else ("diamond", 11, "skip")
            marker = {
                "color": colour,
                "symbol": symbol,
                "size": size,
                "line": {"color": "#fff", "width": 0.5},
            }
            yield trace | {"mode": "markers", "marker": marker, "cliponaxis": False, "hoverinfo": hover}
        else:
            yield trace | self._line(one, trace["y"])

    def _heights(self, one: Series, values: Any) -> list[Any]:
        heights = self.y(values)
        if not self._padded:
            return heights
        return (
            [heights[0], *heights, heights[-1]] if one.mark in ("steps", "area") else [None, *heights, None]
        )

    def _line(self, one: Series, heights: list[Any]) -> Spec:
        # A point with no neighbours would not show as a line.
        known = np.pad([height is not None for height in heights], 1)
        alone = known[1:-1] & ~known[:-2] & ~known[2:]
        size = 7 if one.mark == "dots" else (alone * 5).tolist() if alone.any() else 0
        symbol = _SYMBOLS[self._chart.series.index(one) % len(_SYMBOLS) if one.mark == "dots" else 0]
        shape = "hvh" if one.mark == "steps" else "linear"
        ceiling = self.y.spec.get("range", [0, math.inf])[1]
        return {
            "mode": "lines+markers" if size else "lines",
            "line": {"color": hex_of(one.colour), "width": 2 if len(heights) < 250 else 1.3, "shape": shape},
            "marker": {"size": size, "symbol": symbol, "opacity": 1, "line": {"width": 0}},
            "cliponaxis": any(height is not None and height > ceiling for height in heights),
        }

    def _bars(self, one: Series) -> Spec:
        texts = one.texts or [format_value(value, self._chart.x.kind) for value in one.values]
        several = not isinstance(one.colour, str | int)
        return {
            "type": "bar",
            "orientation": "h",
            "x": self.x(np.nan_to_num(np.asarray(one.values, dtype=float), posinf=0)),
            "y": list(range(len(texts))),
            "text": [_label(text) for text in texts],
            "textposition": "outside",
            "textfont": {"color": INK},
            "constraintext": "none",
            "cliponaxis": False,
            "hoverinfo": "skip",
            "marker": {"color": [hex_of(own) for own in one.colour] if several else hex_of(one.colour)},  # type: ignore[union-attr,arg-type]
        }

    def _heat(self, one: Series) -> Spec:
        gap = 1 if one.values.shape[1] <= 48 else 0
        return {
            "type": "heatmap",
            "y": self.y.spec["categoryarray"],
            "z": [self.y(row) for row in one.values],
            "zmin": 0,
            "zmax": max(float(np.nanmax(one.values)), 1),
            "colorscale": _BLUES,
            "xgap": gap,
            "ygap": gap,
            "hoverongaps": False,
            "hovertemplate": f"%{{y}} %{{x}}<br>{_label(one.name)}: %{{z:,.2~f}}<extra></extra>",
            "colorbar": {"thickness": 10, "outlinewidth": 0, "xpad": 4, "ypad": 0},
        }
