"""Charts, described without any library that draws them."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Literal

import numpy as np

from planner.core.targets import Target
from planner.document.surfaces import PAGE, Surface
from planner.document.values import Kind

# `steps` and `area` hold a value through each interval, and areas are stacked. `dots` is a line through
# marked points. `cross` marks a miss and `diamond` a target. `band` runs from `low` up to the values.
Mark = Literal["line", "dots", "steps", "area", "band", "cross", "diamond", "bars", "heat"]
# One of the palette's colours by its number, or a role.
Colour = int | Literal["strong", "muted", "pale", "light", "bad"]
COLOURS = 6


@dataclass(frozen=True, eq=False)
class Axis:
    """Numbers of one `kind`, from zero unless `span` is given; or, with `labels`, one place for each.

    Attributes:
        ticks: The values to mark or, with labels, the text to show at some of their places.
        starts: Whether each label names the start of its place, as a time of day does, and not all of it.
    """

    title: str = ""
    kind: Kind = "number"
    span: tuple[float, float] | None = None
    _: KW_ONLY
    labels: Sequence[str] | None = None
    ticks: Mapping[int, str] | Sequence[float] | None = None
    starts: bool = False


@dataclass(frozen=True, eq=False)
class Series:
    """A value for each of `x`, or of the axis's labels; NaN is a gap. One with no name has no legend.

    Bars may have a colour each, and `texts` in place of their values. `heat` has a row for each label down.
    """

    name: str
    values: Any
    mark: Mark = "line"
    colour: Colour | Sequence[Colour] = 0
    _: KW_ONLY
    x: Any = None
    low: Any = None
    texts: Sequence[str] | None = None


@dataclass(frozen=True)
class Guide:
    """A line across the chart at a value of one axis: dashed for a target, or `wide` for where we stand."""

    name: str
    at: float
    axis: Literal["x", "y"] = "y"
    colour: Colour = "strong"
    wide: bool = False


@dataclass(frozen=True, eq=False)
class Chart:
    """`title` states the point and `note` says what is drawn. Two `half` charts stand side by side."""

    key: str
    title: str
    note: str
    x: Axis
    y: Axis
    series: Sequence[Series]
    guides: Sequence[Guide] = field(default_factory=tuple)
    _: KW_ONLY
    on: Surface = PAGE
    half: bool = False
    low: bool = False


def bar_chart(
    key: str,
    title: str,
    note: str,
    rows: Sequence[str],
    series: Sequence[Series],
    x: Axis,
    guides: Sequence[Guide] = (),
    *,
    half: bool = False,
    on: Surface = PAGE,
) -> list[Chart]:
    """Named rows of bars, or no chart where one bar would be all there is to see."""
    if sum(np.count_nonzero(np.nan_to_num(one.values, posinf=1)) for one in series) < 2:
        return []
    return [Chart(key, title, note, x, Axis(labels=rows), series, guides, half=half, on=on)]


def measure_axis(target: Target, *figures: Any) -> Axis:
    """An axis that holds a target's limit and some figures of its kind."""
    every = np.concatenate([[target.limit], *map(np.ravel, figures)]).astype(float)
    if target.direction > 0:
        return Axis(target.label, target.unit, share_span(every))
    return Axis(target.label, target.unit, (0, 1.12 * every[np.isfinite(every)].max()))


def share_span(*shares: Any) -> tuple[float, float]:
    """From a little under the lowest share up to 100%."""
    every = np.concatenate([np.ravel(part) for part in shares]).astype(float)
    lowest = float(every[np.isfinite(every)].min(initial=0.99))
    return max(lowest - 0.15 * (1 - lowest), 0), 1 + 0.02 * (1 - lowest)


def target_guides(
    targets: Sequence[Target], colours: Sequence[Colour], axis: Literal["x", "y"] = "y"
) -> list[Guide]:
    """A line at each target's limit, in its series' colour unless several share it."""
    limits, promises = [target.limit for target in targets], {target.describe() for target in targets}
    name = f"Target: {min(promises)}" if len(promises) == 1 else "Target"
    pairs = zip(limits, colours, strict=False)
    return [Guide(name, at, axis, "muted" if limits.count(at) > 1 else colour) for at, colour in pairs]
