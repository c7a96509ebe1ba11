"""A chart as a figure for plotly. Names are escaped here, and nowhere else."""

import html
import math
import textwrap
import tomllib
from collections.abc import Iterator, Mapping
from importlib.resources import files
from typing import Any

import numpy as np

from planner.core.names import printable
from planner.document import Axis, Chart, Guide, Series, format_value, json_values
from planner.writers.palette import GREY, hex_of

Spec = dict[str, Any]
_LOOKS = tomllib.loads(files("planner.writers").joinpath("assets/plots.toml").read_text(encoding="utf-8"))
_SYMBOLS = ("circle", "square", "triangle-up", "diamond", "triangle-down", "star")
_KEYS = {"dots": "line", "steps": "line", "area": "fill", "band": "fill", "bars": "fill"}
_MOST_TICKS_DOWN = 8


def figure_of(chart: Chart) -> Spec:
    """Traces over labels have no `x`: they share the axis's `categoryarray`, which keeps a page small."""
    plot, rows = _Plot(chart), chart.y.labels or ()
    data = [trace for one in chart.series for trace in plot.traces(one)]
    layout = {"xaxis": plot.x.spec, "yaxis": plot.y.spec, "shapes": list(map(plot.guide, chart.guides))}
    if not rows:
        height = 180 if chart.low else 290 if chart.x.labels is None else 240
        return {"data": data, "layout": _merged(layout, _LOOKS["layout"]["lines"], {"height": height})}
    down = {"range": plot.y.spec["range"][::-1]}
    if chart.series[0].mark == "heat":
        height = 70 + 26 * len(rows)
        if chart.y.ticks is not None:
            height, every = 320, math.ceil(len(chart.y.ticks) / _MOST_TICKS_DOWN)
            down |= {key: plot.y.spec[key][::every] for key in ("tickvals", "ticktext")}
        return {
            "data": data,
            "layout": _merged(layout, _LOOKS["layout"]["heat"], {"height": height, "yaxis": down}),
        }
    down["ticktext"] = [_folded(row) for row in rows]
    own = {"height": 62 + len(rows) * max(36, 17 * len(data) + 16), "yaxis": down}
    # report.js leaves room beyond the longest bar for its text.
    ends = [0, *(end for trace in data for end in trace["x"]), *plot.x([guide.at for guide in chart.guides])]
    room = [min(ends), max(ends), max(len(html.unescape(text)) for trace in data for text in trace["text"])]
    return {"data": data, "layout": _merged(layout, _LOOKS["layout"]["bars"], own), "bars": room}


def _merged(*specs: Spec) -> Spec:
    """Later values win, at any depth."""
    merged: Spec = {}
    for key, value in (pair for spec in specs for pair in spec.items()):
        merged[key] = _merged(merged.get(key, {}), value) if isinstance(value, dict) else value
    return merged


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
        self.spec: Spec = _LOOKS["axis"] | {"zeroline": False}
        if axis.labels is not None:
            self.spec |= _categories(axis, [_label(text) for text in axis.labels], padded)
            return
        if axis.kind == "seconds":
            every = np.concatenate([[0], *map(np.ravel, axis.span or drawn)]).astype(float)
            longest = every[np.isfinite(every)].max()
            self._unit = 1 if longest <= 400 else 60 if longest <= 4 * 3600 else 3600
            self.spec["ticksuffix"] = {1: " s", 60: " min", 3600: " h"}[self._unit]
        self.spec |= _LOOKS["kind"]["number"] | _LOOKS["kind"].get(axis.kind, {})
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
        across = [one.values if one.x is None else one.x for one in chart.series]
        self.x = _Scale(chart.x, across, self._padded)
        self.y = _Scale(chart.y, [one.values for one in chart.series])

    def guide(self, guide: Guide) -> Spec:
        scale, other = (self.x, "y") if guide.axis == "x" else (self.y, "x")
        (at,) = scale([guide.at])
        ends = {f"{guide.axis}0": at, f"{guide.axis}1": at, f"{other}0": 0, f"{other}1": 1}
        own = {"name": _label(guide.name), f"{other}ref": "paper", "line": {"color": hex_of(guide.colour)}}
        return _merged(_LOOKS["guide"]["wide" if guide.wide else "dashed"], ends, own)

    def traces(self, one: Series) -> Iterator[Spec]:
        own = {"bars": self._bars, "heat": self._heat}.get(one.mark, self._scatter)(one)
        trace = _merged({"name": _label(one.name)}, own, _LOOKS["mark"][one.mark])
        if one.mark == "band":
            yield trace | {"name": "", "y": self._heights(one, one.low)}
            red, green, blue = bytes.fromhex(hex_of(one.colour)[1:])
            trace |= {"fill": "tonexty", "fillcolor": f"rgba({red},{green},{blue},0.25)"}
        yield trace

    def _heights(self, one: Series, values: Any) -> list[Any]:
        heights = self.y(values)
        first, last = (heights[0], heights[-1]) if one.mark in ("steps", "area") else (None, None)
        return [first, *heights, last] if self._padded else heights

    def _scatter(self, one: Series) -> Spec:
        heights, colour = self._heights(one, one.values), hex_of(one.colour)
        # A point with no neighbours would not show as a line.
        known = np.pad([height is not None for height in heights], 1)
        alone = known[1:-1] & ~known[:-2] & ~known[2:]
        marker = {"color": colour, "size": (alone * 5).tolist() if alone.any() else 0}
        if one.mark == "dots":
            marker["symbol"] = _SYMBOLS[self._chart.series.index(one) % len(_SYMBOLS)]
        ceiling = self.y.spec.get("range", [0, math.inf])[1]
        return {
            "type": "scatter",
            "mode": "lines+markers" if alone.any() else "lines",
            "y": heights,
            **({} if one.x is None else {"x": self.x(one.x)}),
            "line": {"color": colour, "width": 2 if len(heights) < 250 else 1.3},
            "marker": marker,
            "fillcolor": colour,
            "cliponaxis": any(height is not None and height > ceiling for height in heights),
        }

    def _bars(self, one: Series) -> Spec:
        texts = one.texts or [format_value(value, self._chart.x.kind) for value in one.values]
        colours = [one.colour] * len(texts) if isinstance(one.colour, str | int) else one.colour
        return {
            "x": self.x(np.nan_to_num(np.asarray(one.values, dtype=float), posinf=0)),
            "y": list(range(len(texts))),
            "text": [_label(text) for text in texts],
            "marker": {"color": [hex_of(colour) for colour in colours]},
        }

    def _heat(self, one: Series) -> Spec:
        gap = 1 if one.values.shape[1] <= 48 else 0
        return {
            "y": self.y.spec["categoryarray"],
            "z": [self.y(row) for row in one.values],
            "zmax": max(float(np.nanmax(one.values)), 1),
            "xgap": gap,
            "ygap": gap,
            "hovertemplate": f"%{{y}} %{{x}}<br>{_label(one.name)}: %{{z:,.2~f}}<extra></extra>",
        }
