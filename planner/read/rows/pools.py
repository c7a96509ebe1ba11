"""Entries gathered into pools: a row for each interval and a column for each class."""

from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from planner.core.demand import PoolDemand
from planner.core.errors import InputError
from planner.core.messages import option
from planner.read import limits
from planner.read.columns.evidence import in_proportion
from planner.read.findings import Log, Rows, listed, quote
from planner.read.options import ReadOptions, stated_aht
from planner.read.rows.entries import Entries
from planner.read.rows.lengths import of_one_length, warn_of_coarser_class, with_lengths
from planner.read.rows.placing import Placed, check_spacing, check_stated_length, place
from planner.read.rows.spellings import rows_by_pool
from planner.read.subtotals import total_rows
from queueing.arrays import Floats, Ints


class NoGoodPoolError(InputError):
    """Every pool of a table was skipped as bad. A job with other tables can still go on."""

    def __init__(self, rejected: dict[str, str], classes: tuple[str, ...]) -> None:
        super().__init__(next(iter(rejected.values())))
        self.rejected, self.classes = rejected, classes

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.rejected, self.classes)


@dataclass(frozen=True, eq=False)
class _Built:
    """A pool, whether its intervals' length was `stated`, and the rows that lacked a handle time."""

    pool: PoolDemand
    stated: bool
    filled: Ints


def build_pools(entries: Entries, options: ReadOptions) -> tuple[PoolDemand, ...]:
    rows, log = entries.rows, entries.rows.log
    if rows.pools is not None:
        totals = total_rows(rows.pools, rows.pool_names, entries.starts.local, entries.volume, "pool", log)
        entries = entries.take(~totals) if totals.any() else entries
    built: list[_Built] = []
    figures = 0
    for name, chosen in rows_by_pool(entries.rows):
        if log.rejected and name in log.rejected:
            continue
        try:
            built.append(_build(name, entries.take(chosen), options, figures))
            figures += built[-1].pool.volume.size
        except InputError as error:
            if log.rejected is None or name is None:
                raise
            log.rejected[name] = error.message
    if not built:
        raise NoGoodPoolError(log.rejected or {}, tuple(entries.class_names))
    if len(filled := np.concatenate([one.filled for one in built])):
        count = Rows(log, filled).count()
        log.warn(f"There is volume but no handle time in {count}. Each took its class's average.")
    return with_lengths([(one.pool, one.stated) for one in built], entries.starts.are_ends, log)


def _build(name: str | None, entries: Entries, options: ReadOptions, figures: int) -> _Built:
    """`figures` counts those of the pools already built."""
    log = entries.rows.log
    entries, length, stated_by = of_one_length(entries, options)
    totals = total_rows(
        entries.classes, entries.class_names, entries.starts.local, entries.volume, "class", log
    )
    entries = entries.take(~totals) if totals.any() else entries
    columns, codes = pd.factorize(entries.classes)
    limits.check_classes(len(codes), log)
    classes = tuple(entries.class_names[code] for code in codes)
    series = pd.factorize(entries.parts * len(classes) + columns)[0]
    placed = place(entries.starts, series, log)
    shape = (len(placed.timeline), len(classes))
    limits.check_size(
        log.source, figures + shape[0] * shape[1], limits.MOST_FIGURES, "intervals times classes"
    )
    _refuse_duplicates(entries, placed, series, name)
    if length is not None:
        check_stated_length(placed, length, stated_by, entries.rows)
    elif len(placed.timeline) > 1:
        check_spacing(placed, entries.rows)
    timeline = placed.timeline if length is None else replace(placed.timeline, length=length)
    averages = _class_averages(entries, columns, classes, options)
    cells = placed.intervals * len(classes) + columns
    lacking = entries.aht == 0
    volume, aht = _matrices(
        entries, cells, np.where(lacking, averages[columns], entries.aht), averages, shape
    )
    warn_of_coarser_class(cells, classes, timeline, log)
    pool = _without_hidden_total(PoolDemand(name, timeline, classes, volume, aht), log)
    return _Built(pool, length is not None, entries.rows.lines[lacking & (entries.volume > 0)])


def _without_hidden_total(pool: PoolDemand, log: Log) -> PoolDemand:
    """A class that always equals the sum of the others is their total, unless it is half of a fixed split."""
    volume, whole = pool.volume, pool.volume.sum(axis=1)
    if len(pool.classes) < 3 or len(np.unique(whole[:100])) <= 3:
        return pool
    for column in np.flatnonzero((abs(2 * volume - whole[:, None]) <= 1e-9 * whole[:, None]).all(axis=0))[:1]:
        name = quote(pool.classes[column])
        if whole.sum() < 200 or all(in_proportion(part, whole) for part in volume.T):
            log.warn(f"The class {name} equals the sum of the others.", "Delete it if it is a total.")
            continue
        log.warn(f"The class {name} always equals the sum of the others, and was left out as their total.")
        kept = np.arange(len(pool.classes)) != column
        classes = tuple(compress(pool.classes, kept))
        return replace(pool, classes=classes, volume=volume[:, kept], aht=pool.aht[:, kept])
    return pool


def _refuse_duplicates(entries: Entries, placed: Placed, series: Ints, pool: str | None) -> None:
    keys = placed.intervals * (series.max() + 1) + series
    repeats = pd.Index(keys).duplicated()
    if not repeats.any():
        return
    row = int(repeats.argmax())
    first = int((keys == keys[row]).argmax())
    whose = (
        ""
        if entries.class_names == ("all",)
        else f", class {quote(entries.class_names[entries.classes[row]])}"
    )
    whose += "" if pool is None else f", pool {quote(pool)}"
    when = placed.timeline.describe(int(placed.intervals[row]))
    if entries.places[first] == entries.places[row]:
        raise entries.rows.log.error(f"two columns are both for {when}{whose}.", "Delete or rename one.")
    raise entries.rows.error(
        row,
        f"{when}{whose} is a duplicate of row {entries.rows.lines[first]}.",
        _advice_on_duplicates(entries, keys, placed.timeline.kind == "date"),
    )


def _advice_on_duplicates(entries: Entries, keys: Ints, dated: bool) -> str:
    """Name the columns that tell the rows apart, so that following the advice leaves no duplicate."""
    spare = []
    for column in entries.spare:
        finer = pd.factorize(keys * len(column.values) + column.codes[entries.places])[0]
        if finer.max() >= len(pd.unique(keys)):
            keys = finer
            spare.append(column.header)
    one_class = entries.class_names == ("all",)
    if not spare:
        advice = "Delete one of the two, or add them together."
        if not dated:
            return f"{advice} If they are for different days or classes, add a column that says so."
        naming = f"add a class column, or name it with {option('column', 'class=HEADER')}"
        return f"{advice} If they are different classes, {naming}." if one_class else advice
    ways = [f"{option('column', 'add_over=' + ','.join([*entries.added_over, *spare]))} adds them together"]
    if one_class:
        ways.append(f"{option('column', 'class=' + spare[0])} makes them classes")
    if entries.rows.pools is None:
        ways.append(f"{option('column', 'pool=' + spare[0])} staffs each apart")
    return f"They differ in {listed(spare)}: {'; '.join(ways)}."


def _class_averages(
    entries: Entries, columns: Ints, classes: tuple[str, ...], options: ReadOptions
) -> Floats:
    """Each class's handle time over its contacts, for the intervals that have none."""
    given = entries.aht > 0
    averages = np.zeros(len(classes))
    for weights in (entries.volume * given, given * 1.0):
        total = np.bincount(columns, weights)
        np.divide(
            np.bincount(columns, weights * entries.aht),
            total,
            out=averages,
            where=(averages == 0) & (total > 0),
        )
    # Twelve digits make the average of equal handle times equal to them, which keeps the plan exact.
    averages = np.array([float(f"{average:.12g}") for average in averages])
    stand_in = stated_aht(options)
    lacking = (averages == 0)[columns] & (entries.volume > 0)
    if stand_in is None and lacking.any():
        row = int(lacking.argmax())
        raise entries.rows.error(
            row,
            f"class {quote(classes[columns[row]])} has volume, but no handle time here or in any other row.",
            f"Fill it in, or give one such as {option('aht', '3m')}.",
        )
    return np.where(averages > 0, averages, stand_in or averages.max() or 1.0)


def _matrices(
    entries: Entries, cells: Ints, seconds: Floats, averages: Floats, shape: tuple[int, int]
) -> tuple[Floats, Floats]:
    size = shape[0] * shape[1]
    volume = np.bincount(cells, entries.volume, size).astype(float)
    aht = np.tile(averages, shape[0])
    aht[cells] = seconds
    added = (np.bincount(cells, minlength=size) > 1) & (volume > 0)
    if added.any():
        entries.rows.log.note(
            "Rows of one class and interval that differ in another column were added together."
        )
        aht[added] = (np.bincount(cells, entries.volume * seconds, size)[added] / volume[added]).round(9)
    return volume.reshape(shape), aht.reshape(shape)
