"""Which columns hold the volumes. One of unknown name is a class only if its numbers allow it."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from planner.core.messages import option
from planner.core.problem import MOST_CLASSES
from planner.read import limits
from planner.read.cells import squash, unguard
from planner.read.columns.evidence import Finding, adds_up, shadows, weigh
from planner.read.columns.fields import best_column, undecided
from planner.read.columns.header import Header
from planner.read.columns.labels import HANDLE_TIME_FIELDS, has_own_word, label_of, says_volume
from planner.read.columns.predictions import NOT_MODELS, find_predictions
from planner.read.columns.sample import Sample, take_sample
from planner.read.columns.shapes import Labels, Series, Shape, find_grid
from planner.read.findings import DoubtError, Log, listed, quote
from planner.read.options import ReadOptions
from planner.read.subtotals import is_total, may_be_total
from queueing.arrays import Floats


@dataclass(frozen=True, eq=False)
class _Table:
    """`keys` are the columns that say when and whose a row is, and `labels` describe the rest."""

    header: Header
    keys: Mapping[str, int]
    labels: Labels
    options: ReadOptions
    log: Log

    def name(self, place: int) -> str:
        return self.header.shown(place)

    def having(self, *fields: str) -> list[int]:
        """The columns of numbers whose headers name one of these fields."""
        found = (place for place, label in self.labels.items() if label.field in fields)
        return [place for place in found if self.header.names[place] and _may_be_numbers(self.header, place)]

    @cached_property
    def candidates(self) -> list[int]:
        return self.having("volume", "", "class", "site")

    @cached_property
    def sample(self) -> Sample:
        places = [*self.candidates, *self.having("handled", "abandoned")]
        return take_sample(self.header, self.keys, places, self.options, self.log.source)

    def figures(self, places: Sequence[int]) -> list[Floats]:
        return [self.sample.figures[place] for place in places]

    def class_of(self, place: int) -> str:
        label = self.labels[place]
        return (label.field == "volume" and label.name) or unguard(self.header.names[place])

    @cached_property
    def timed(self) -> set[str]:
        return {squash(label.name) for label in self.labels.values() if label.field in HANDLE_TIME_FIELDS}

    def is_paired(self, place: int) -> bool:
        return squash(self.class_of(place)) in self.timed - {""}

    def is_declared(self, place: int) -> bool:
        """Whether the headers leave no doubt that a column is a class."""
        return self.is_paired(place) or "volume" in squash(self.name(place))

    def weigh(self, places: Sequence[int]) -> dict[int, Finding]:
        if len(places) > MOST_CLASSES or all(map(self.is_declared, places)):
            return {}
        named = {self.name(place): place for place in places}
        # Those abandoned may be what makes two other columns offered and answered.
        figures = {self.name(p): self.sample.figures[p] for p in (*places, *self.having("abandoned"))}
        found = (one for one in weigh(figures, self.sample.local) if one.column in named)
        return {named[one.column]: one for one in found if not self.is_declared(named[one.column])}


def find_volumes(
    header: Header, keys: Mapping[str, int], labels: Labels, options: ReadOptions, log: Log
) -> Shape:
    """`keys` are the columns that say when and whose a row is, and `labels` describe the rest."""
    table = _Table(header, keys, labels, options, log)
    numeric = {p: header.names[p] for p in table.having("volume", "", "other")}
    predictions = find_predictions(numeric, header.names)
    shape = _as_told(table) or find_grid(header, keys, labels, log)
    if shape is None:
        rest = {place: label for place, label in labels.items() if place not in predictions.spread}
        shape = _as_shown(replace(table, labels=rest), predictions.points)
    predicted = {*predictions.points, *predictions.spread}
    return replace(shape, series=[replace(one, predicted=one.volume in predicted) for one in shape.series])


def _may_be_numbers(header: Header, place: int) -> bool:
    return header.holds_numbers(place) or all(text == "-" or text[0] == "#" for text in header.samples[place])


def _as_told(table: _Table) -> Shape | None:
    told = [
        Series(p, label.name)
        for p, label in table.labels.items()
        if label.field == "volume" and label.rank < 0
    ]
    if not told:
        return None
    wide = all(series.name for series in told)
    if (wide and "class" in table.keys) or (not wide and told[1:]):
        raise table.log.error(
            f"{option('column')} names classes, but another column is the class or the volume.", "Drop one."
        )
    return Shape(told, "class" if wide else "")


def _as_shown(table: _Table, points: Sequence[int]) -> Shape:
    header, log = table.header, table.log
    limits.check_classes(len(table.candidates), log)
    volumes = {place: label for place, label in table.labels.items() if label.field == "volume"}
    volumes = {place: label for place, label in volumes.items() if _may_be_numbers(header, place)} or volumes
    plain = best_column("volume", {p: label for p, label in volumes.items() if not label.name}, header, log)
    if points and plain in (None, *points):
        others = _beside_predictions(table, points)
        if points[1:] or others:
            raise _doubt(table, [*points, *others], "")
        return Shape([Series(points[0])])
    if plain is not None:
        return _beside_plain(table, plain)
    if shape := _from_outcomes(table):
        return shape
    places = table.candidates or list(volumes)
    # A numbered class column beside one unknown column may as well be two classes of a wide table.
    key = table.keys.get("class")
    if key is not None and header.holds_numbers(key) and label_of(header.names[key]).field == "class":
        places = [place for place in places if place in volumes]
    if not any(header.samples[place] for place in places) and not volumes:
        raise log.error(
            f"no column is known to be the volume. The columns are {header.listing()}.",
            f"Name it with {option('column', 'volume=HEADER')}.",
        )
    return _by_evidence(table, places)


def _beside_predictions(table: _Table, points: Sequence[int]) -> list[int]:
    """Other columns that may be volumes. Beside a tool's own name for its forecast, they are its inputs."""
    name = table.name(points[0]).lower()
    if name.startswith("yhat"):
        return []
    stem = name.removesuffix("median")
    return [
        place
        for place in table.candidates
        if place not in points and not table.name(place).lower().startswith(stem or name)
        if table.name(place).lower() not in NOT_MODELS
        and (table.labels[place].field == "volume" or "mean" not in name)
    ]


def _beside_plain(table: _Table, plain: int) -> Shape:
    """A column such as `Calls` is the volume, unless it is the total of classes or only one of them."""
    rivals = [place for place in table.candidates if place != plain and table.header.samples[place]]
    named = [place for place in rivals if table.labels[place].field == "volume"]
    if "class" in table.keys or not rivals or plain not in table.candidates:
        return Shape([Series(plain)])
    parts = [place for place in rivals if not named or place in named or table.is_paired(place)]
    if parts[1:] and _is_sum(table, plain, parts):
        whole = table.sample.figures[plain]
        outcomes = not named and not is_total(table.name(plain)) and not any(map(table.is_paired, parts))
        if table.weigh(parts) or (outcomes and any(shadows(part, whole) for part in table.figures(parts))):
            return Shape([Series(plain)])
        table.log.note(f"Column {quote(table.name(plain))} is the total of the others, and was left out.")
        return _wide(table, parts, {plain})
    if named[1:] and table.labels[plain].rank > 0:
        raise _doubt(table, [plain, *rivals], "")
    # `Calls` may be one kind of work among others, as `Volume` or `Offered` cannot be.
    if not says_volume(table.name(plain)) and (named or not table.timed):
        findings = table.weigh([plain, *rivals])
        if open_ := [p for p in rivals if p not in findings and table.sample.figures[p].any()]:
            raise _doubt(table, [plain, *open_], "")
    return Shape([Series(plain)])


def _is_sum(table: _Table, total: int, parts: Sequence[int]) -> bool:
    added = [place for place in parts if place != total and not is_total(table.class_of(place))]
    return adds_up(table.sample.figures[total], table.figures(added), tolerance=0.02)


def _from_outcomes(table: _Table) -> Shape | None:
    """The volume in a report of what happened: a column that holds those handled and a few more."""
    handled, abandoned = table.having("handled"), table.having("abandoned")
    named = [place for place in table.candidates if table.labels[place].field == "volume"]
    # A wide report has outcomes for each class.
    if not handled or (
        handled[1:] and table.candidates[1:] and (named[1:] or not abandoned or abandoned[1:])
    ):
        return None
    # The plainest header, where there is also such as `Answered in 20s`.
    answered = min(handled, key=lambda place: len(table.name(place)))
    figures = table.sample.figures
    abandoned = [place for place in abandoned if not (figures[place] % 1).any() and figures[place].min() >= 0]
    known = figures[answered] + (figures[abandoned[0]] if len(abandoned) == 1 else 0)

    def is_offered(values: Floats) -> bool:
        return bool(
            (values >= figures[answered]).mean() >= 0.8 and 0.95 <= values.sum() / (known.sum() or 1) <= 1.5
        )

    if (
        table.candidates[1:]
        and "class" not in table.keys
        and is_offered(np.sum(table.figures(table.candidates), axis=0))
    ):
        return None
    offered = [place for place in table.candidates if is_offered(figures[place])]
    if offered[1:]:
        raise undecided("volume", offered, table.header, table.log)
    if offered:
        return _by_evidence(table, offered)
    if len(abandoned) == 1 and not any(has_own_word(table.name(place)) for place in (answered, *abandoned)):
        both = f"{quote(table.name(answered))} and {quote(table.name(abandoned[0]))}"
        table.log.note(f"The contacts offered are the sum of {both}.")
        return Shape([Series(answered, abandoned=abandoned[0])])
    raise table.log.error(
        f"no column is known to hold the contacts offered, and {quote(table.name(answered))} leaves out "
        "those who gave up.",
        f"Add the offered volume, name it with {option('column', 'volume=HEADER')}, or accept "
        f"{option('column', 'volume=' + table.name(answered))}.",
    )


def _by_evidence(table: _Table, places: Sequence[int]) -> Shape:
    totals = {
        place
        for place in places
        if len(places) > 2 and may_be_total(name := table.class_of(place))
        if is_total(name) or table.is_paired(place) or _is_sum(table, place, places)
    }
    findings = table.weigh([place for place in places if place not in totals]) if places[1:] else {}
    reasons = "".join(f" {quote(one.column)} {one.reason}." for one in list(findings.values())[:6])
    left = [place for place in places if not (place in findings and findings[place].certain)]
    if findings or "class" in table.keys:
        left = [p for p in left if not places[1:] or table.is_declared(p) or table.sample.figures[p].any()]
    if len(left) == 1 and left[0] not in findings and ("class" in table.keys or not table.is_paired(left[0])):
        if table.labels[left[0]].field != "volume" or findings:
            table.log.warn(
                f"{quote(table.name(left[0]))} was taken for the volume, as the only column that can be."
                f"{reasons}",
                f"{option('column', 'volume=' + table.name(left[0]))} confirms it.",
            )
        return Shape([Series(left[0])], guessed=True)
    kinds = {table.labels[p].field == "volume" or table.is_paired(p) for p in left if p not in totals}
    settled = all(map(table.is_declared, left)) or not (findings or len(kinds) > 1)
    lone_total = len(left) == 2 and any(is_total(table.class_of(place)) for place in left)
    if "class" in table.keys or not left or not settled or lone_total:
        cited = Counter(one.leader for one in findings.values())
        likeliest = sorted(left or places, key=lambda p: (-cited[table.name(p)], p in findings))
        raise _doubt(table, likeliest, reasons)
    return _wide(table, left, set(places))


def _wide(table: _Table, places: Sequence[int], accounted: set[int]) -> Shape:
    # Any header formed like a class's, as `Lost cards calls` is like `Sales calls`, may be a class.
    start, _, end = table.name(places[0]).partition(table.class_of(places[0]))
    for place in table.having("other", "servers"):
        name = table.name(place)
        alike = name.startswith(start) and name.endswith(end) and (start or end or has_own_word(name))
        if alike and place not in accounted and "%" not in name and table.header.samples[place]:
            raise table.log.error(
                f"{quote(name)} may be one more class beside {listed(map(table.name, places))}.",
                f"If it is not, give {option('column', 'ignore=' + name)}. If it is, give "
                f"{_as_classes(table, [*places, place])}.",
                kind=DoubtError,
            )
    guessed = not any(table.labels[place].field == "volume" for place in places)
    return Shape([Series(place, table.class_of(place)) for place in places], "class", guessed)


def _doubt(table: _Table, places: Sequence[int], reasons: str) -> Exception:
    """`places` has the likeliest volume first."""
    if "class" in table.keys or len(set(map(table.name, places))) < max(len(places), 2):
        return undecided("volume", places, table.header, table.log)
    return table.log.error(
        f"{listed(map(table.name, sorted(places)))} may be classes to add up, or only one may be "
        f"the volume.{reasons}",
        f"Name the one, such as {option('column', 'volume=' + table.name(places[0]))}, or the classes, such "
        f"as {_as_classes(table, places)}.",
        kind=DoubtError,
    )


def _as_classes(table: _Table, places: Sequence[int]) -> str:
    return option("column", "classes=" + ",".join(map(table.name, sorted(places))))
