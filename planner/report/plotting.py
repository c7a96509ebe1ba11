"""The few kinds of plotly.js figure that reports use. Names are escaped here, and nowhere else."""

import html
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from planner.core.names import printable
from planner.document.result import json_values
from planner.report.page import Chart, Key, Mark

# Okabe and Ito's colours, which colour-blind readers can tell apart. Vermilion is kept for what fails.
BLUE, ORANGE, GREEN, PURPLE, SKY, MISS = "#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00"
INK, GREY, PALE = "#1B2A3A", "#8793A0", "#C9D1D9"
COLOURS = (BLUE, ORANGE, GREEN, PURPLE, SKY, INK)
SYMBOLS = ("circle", "square", "triangle-up", "diamond", "triangle-down", "star")

Spec = dict[str, Any]


@dataclass(frozen=True)
class Unit:
    """How values are written on an axis and under the pointer, in d3's notation."""

    tick: str
    hover: str
    suffix: str = ""


COUNT, SHARE, SECONDS = Unit(",~f", ",.2~f"), Unit(".1~%", ".1%"), Unit(",~f", ",.1~f", " s")
CHANGE = Unit("+.1~%", "+.1%")


@dataclass(frozen=True, eq=False)
class Series:
    """A plotly.js trace, and its entry in the legend unless it has no name."""

    key: Key
    trace: Spec = field(default_factory=dict)


def label(text: str) -> str:
    """plotly.js reads tags, entities and %{...} in any text, so each is written as an entity."""
    return html.escape(printable(text), quote=False).replace("%", "&#37;")


def folded(text: str, width: int = 21) -> str:
    """A name beside a bar, on at most two lines."""
    lines = textwrap.wrap(text, width)
    return "<br>".join(map(label, lines if len(lines) <= 2 else [lines[0], lines[1][: width - 1] + "…"]))


def values(numbers: ArrayLike) -> list[Any]:
    return json_values(np.round(np.asarray(numbers, dtype=float), 5), whole=True)


def _series(name: str, colour: str, mark: Mark, y: ArrayLike, x: ArrayLike | None, trace: Spec) -> Series:
    across = {} if x is None else {"x": values(x)}
    common = {"type": "scatter", "name": label(name), "y": values(y), **across}
    return Series(Key(name, colour, mark), common | trace)


def line(
    name: str, y: ArrayLike, colour: str, x: ArrayLike | None = None, *, steps: bool = False, symbol: str = ""
) -> Series:
    # A point with no neighbours would not show as a line.
    known = np.pad(np.isfinite(np.asarray(y, dtype=float)), 1)
    alone = known[1:-1] & ~known[:-2] & ~known[2:]
    size = 7 if symbol else (alone * 5).tolist() if alone.any() else 0
    trace = {
        "mode": "lines+markers" if size else "lines",
        "line": {
            "color": colour,
            "width": 2 if len(alone) < 250 else 1.3,
            "shape": "hvh" if steps else "linear",
        },
        "marker": {"size": size, "symbol": symbol or "circle", "opacity": 1, "line": {"width": 0}},
        "cliponaxis": False,
    }
    return _series(name, colour, "line", y, x, trace)


def area(name: str, y: ArrayLike, colour: str, stack: str = "one") -> Series:
    look = {"line": {"width": 0, "color": colour, "shape": "hvh"}, "fillcolor": colour}
    return _series(name, colour, "fill", y, None, {"mode": "lines", "stackgroup": stack, **look})


def band(name: str, low: ArrayLike, high: ArrayLike, colour: str) -> list[Series]:
    edge = {"mode": "lines", "line": {"width": 0}, "hoverinfo": "skip", "connectgaps": True}
    shade = colour + "40"
    return [
        _series("", shade, "fill", low, None, edge),
        _series(name, shade, "fill", high, None, edge | {"fill": "tonexty", "fillcolor": shade}),
    ]


def points(name: str, y: ArrayLike, colour: str, mark: Mark, x: ArrayLike | None = None) -> Series:
    symbol, size = {"cross": ("x", 7), "diamond": ("diamond", 11)}.get(mark, ("circle", 9))
    marker = {"color": colour, "symbol": symbol, "size": size, "line": {"color": "#fff", "width": 0.5}}
    return _series(name, colour, mark, y, x, {"mode": "markers", "marker": marker, "cliponaxis": False})


def rule(axis: str, at: float, colour: str = INK) -> Spec:
    """A dashed line across the whole plot, at a value of the axis `x` or `y`."""
    other = "y" if axis == "x" else "x"
    ends = {f"{axis}0": float(at), f"{axis}1": float(at), f"{other}0": 0, f"{other}1": 1}
    return {
        "type": "line",
        f"{other}ref": "paper",
        **ends,
        "line": {"color": colour, "width": 1.2, "dash": "4px,3px"},
    }


def target_rules(goals: Sequence[float], colours: Sequence[str]) -> list[Spec]:
    """A line at each goal, in its class's colour unless several share it."""
    pairs = zip(goals, colours, strict=False)
    return [rule("y", goal, GREY if goals.count(goal) > 1 else colour) for goal, colour in pairs]


def time_unit(longest: float) -> tuple[int, Unit]:
    """The seconds in the unit that suits waits up to `longest`, and that unit."""
    if longest <= 400:
        return 1, SECONDS
    return (60, Unit(",~f", ",.1~f", " min")) if longest <= 4 * 3600 else (3600, Unit(",~f", ",.1~f", " h"))


def axis(title: str, unit: Unit, span: Sequence[float] | None = None) -> Spec:
    extent = {"rangemode": "tozero"} if span is None else {"range": values(span)}
    return {
        "title": {"text": label(title), "standoff": 8},
        "tickformat": unit.tick,
        "hoverformat": unit.hover,
        "ticksuffix": unit.suffix,
        **extent,
    }


def share_span(*shares: ArrayLike) -> tuple[float, float]:
    """From a little under the lowest share up to 100%."""
    every = np.concatenate([np.ravel(part) for part in shares]).astype(float)
    lowest = every[np.isfinite(every)].min(initial=0.99)
    return max(lowest - 0.15 * (1 - lowest), 0), 1 + 0.02 * (1 - lowest)


def legend_of(series: Sequence[Series]) -> list[Key]:
    return list(dict.fromkeys(one.key for one in series if one.key.name))


def xy_chart(
    title: str,
    note: str,
    series: Sequence[Series],
    axes: tuple[Spec, Spec],
    rules: Sequence[Spec] = (),
    keys: Sequence[Key] = (),
    half: bool = True,
) -> Chart:
    """Lines against a number. `keys` are further entries for the legend."""
    across = axes[0] | {"showgrid": False, "showline": True, "ticks": "outside", "tickangle": 0}
    layout = {"xaxis": across, "yaxis": axes[1], "shapes": list(rules), "hovermode": "x unified"}
    figure = {"data": [one.trace for one in series], "layout": layout}
    return Chart(title, note, figure, [*legend_of(series), *keys], 290, half)


def bars(name: str, lengths: ArrayLike, texts: Sequence[str], colour: str | Sequence[str]) -> Series:
    """One bar for each row of a `bar_chart`, with its text at the end."""
    trace = {
        "type": "bar",
        "orientation": "h",
        "name": label(name),
        "x": values(np.nan_to_num(np.asarray(lengths, dtype=float), posinf=0)),
        "y": list(range(len(texts))),
        "text": [label(text) for text in texts],
        "textposition": "outside",
        "textfont": {"color": INK},
        "constraintext": "none",
        "cliponaxis": False,
        "hoverinfo": "skip",
        "marker": {"color": colour if isinstance(colour, str) else list(colour)},
    }
    return Series(Key(name, colour if isinstance(colour, str) else BLUE, "fill"), trace)


def bar_chart(
    title: str,
    note: str,
    rows: Sequence[str],
    series: Sequence[Series],
    across: Spec,
    keys: Sequence[Key] = (),
    half: bool = False,
) -> Chart:
    """Named rows of labelled bars."""
    down = {
        "tickvals": list(range(len(rows))),
        "ticktext": [folded(row) for row in rows],
        "tickfont": {"color": INK},
        "ticklabelstandoff": 8,
        "range": [len(rows) - 0.5, -0.5],
        "showgrid": False,
    }
    across = across | {"zeroline": True, "zerolinecolor": GREY, "tickangle": 0, "nticks": 5}
    layout = {"xaxis": across, "yaxis": down, "bargap": 0.25, "barmode": "group", "hovermode": False}
    # report.js leaves room beyond the longest bar for its text.
    longest = max(length for one in series for length in one.trace["x"])
    letters = max(len(html.unescape(text)) for one in series for text in one.trace["text"])
    figure = {"data": [one.trace for one in series], "layout": layout, "bars": [longest or 1, letters]}
    height = 62 + len(rows) * max(36, 17 * len(series) + 16)
    return Chart(title, note, figure, [*legend_of(series), *keys], height, half)
