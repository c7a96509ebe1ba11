"""Tables, and the sections that hold them and charts."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, Self, TypeVar

import pandas as pd

from planner.core.targets import KINDS
from planner.document.charts import Chart
from planner.document.surfaces import EVERYWHERE, PAGE, WORKBOOK, Surface
from planner.document.values import NUMERIC, Kind, format_column, format_value

Item = TypeVar("Item")


@dataclass(frozen=True, eq=False)
class Column:
    """Raw `cells`, in a list or array. `kind` may be a list, with each row's. Shown only `when` true."""

    key: str
    label: str
    cells: Any
    kind: Kind | Sequence[Kind] = "text"
    _: KW_ONLY
    on: Surface = EVERYWHERE
    when: bool = True

    @property
    def is_numeric(self) -> bool:
        return not isinstance(self.kind, str) or self.kind in NUMERIC

    def take(self, rows: Sequence[int]) -> Self:
        cells = list(self.cells)
        kind = self.kind if isinstance(self.kind, str) else [self.kind[row] for row in rows]
        return replace(self, cells=[cells[row] for row in rows], kind=kind)

    def texts(self) -> list[str]:
        if isinstance(self.kind, str):
            return format_column(list(self.cells), self.kind)
        return [format_value(cell, kind) for cell, kind in zip(self.cells, self.kind, strict=True)]


@dataclass(frozen=True, eq=False)
class Table:
    """A table with no rows is not shown. In a workbook it is a sheet named by its title.

    Attributes:
        extract: The rows for the terminal and the page, if not all. `extract_note` says which they are.
        room: The rows that screens may show, if that is more than they usually do.
        naming: How many of the first columns name a row; a sheet keeps them in view.
        verdict: The key of a flag column. A sheet shades the rows where it is false.
        heat: Whether a sheet shades the figures by their size.
    """

    key: str
    title: str
    columns: Sequence[Column]
    caption: str = ""
    _: KW_ONLY
    on: Surface = EVERYWHERE
    extract: Sequence[int] | None = None
    extract_note: str = ""
    room: int = 0
    naming: int = 1
    verdict: str = ""
    heat: bool = False

    def __len__(self) -> int:
        return len(self.columns[0].cells) if self.columns else 0

    @property
    def frame(self) -> pd.DataFrame:
        """The raw cells, by the columns' keys."""
        return pd.DataFrame({column.key: list(column.cells) for column in self.columns if column.when})

    def shown(self, surface: Surface, most: int | None = None) -> Self:
        """The columns for `surface` and, given `most`, no more rows than that of the extract."""
        columns = [column for column in self.columns if column.when and surface in column.on]
        rows = (range(len(self)) if self.extract is None else self.extract)[: most and max(most, self.room)]
        if most is None or len(rows) == len(self):
            return replace(self, columns=columns)
        whole = self.extract is not None and len(rows) == len(self.extract)
        which = self.extract_note if whole and self.extract_note else f"{len(rows):,} of {len(self):,} rows."
        caption = f"{which} The workbook holds them all. {self.caption}".strip()
        return replace(self, columns=[column.take(rows) for column in columns], caption=caption, extract=None)


@dataclass(frozen=True, eq=False)
class Deferred:
    """Blocks that are costly to make. `build` is called only by a surface that is in `on`."""

    build: Callable[[], Iterable[Table | Chart]]
    on: Surface = PAGE


@dataclass(frozen=True, eq=False)
class Section:
    """Only the page shows the `title` and `intro`, and only if it has some of the blocks to show."""

    key: str
    title: str
    blocks: Sequence[Table | Chart | Deferred]
    intro: str = ""

    def built(self, surface: Surface) -> list[Table | Chart]:
        blocks: list[Table | Chart] = []
        for block in self.blocks:
            if surface in block.on:
                blocks += block.build() if isinstance(block, Deferred) else [block]
        return [block for block in blocks if surface in block.on and (isinstance(block, Chart) or len(block))]


def frame_column(
    frame: pd.DataFrame, key: str, label: str, kind: Kind, on: Surface = EVERYWHERE, when: bool = True
) -> Column:
    """One of a frame's columns. It is not shown if the frame lacks it, or if it is all zero."""
    cells = frame[key] if key in frame else pd.Series(0, frame.index)
    return Column(key, label, cells, kind, on=on, when=when and bool(cells.any()))


def first_few(items: Sequence[Item], key: Callable[[Item], Any], most: int) -> list[Item]:
    """The `most` items that sort first by `key`, in their own order."""
    ranked = sorted(range(len(items)), key=lambda at: key(items[at]))
    return [items[at] for at in sorted(ranked[:most])]


def target_units(frame: pd.DataFrame) -> list[Kind]:
    """The kind of a figure in each row, of a table that has a target's `kind` in each."""
    units = {kind.kind: kind.unit for kind in KINDS}
    return [units[kind] for kind in frame["kind"]]


def data_sheet(
    key: str,
    title: str,
    frame: Callable[[], pd.DataFrame],
    kinds: Mapping[str, Kind | Callable[[pd.DataFrame], Sequence[Kind]]],
) -> Deferred:
    """A sheet of the workbook with a CSV's own headers.

    `kinds` are by header, and may be a function that gives each row's from the frame. A column that is left
    out is a number, a flag, a time or text by its type. The output fields `pool`, `interval` and `met` mean
    the same in every result.
    """

    def build() -> list[Table]:
        table, columns = frame(), []
        for header, cells in table.items():
            usual: Kind = "time" if header == "interval" else _BY_TYPE.get(cells.dtype.kind, "text")
            kind = kinds.get(name := str(header), usual)
            if name != "pool" or cells.notna().any():
                columns.append(Column(name, name, cells, kind(table) if callable(kind) else kind))
        keys = [column.key for column in columns]
        naming = keys.index("interval") + 1 if "interval" in keys[:4] else 1
        return [Table(key, title, columns, on=WORKBOOK, naming=naming, verdict="met")]

    return Deferred(build, WORKBOOK)


_BY_TYPE: dict[str, Kind] = {"M": "time", "b": "flag", "i": "count", "u": "count", "f": "number"}
