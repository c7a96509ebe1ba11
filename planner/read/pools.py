"""Records gathered into pools: a row for each interval and a column for each class."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from planner.core.demand import PoolDemand
from planner.core.errors import InputError
from planner.read import limits
from planner.read.findings import Floats, Ints, Rows, quote
from planner.read.lengths import of_one_length, warn_of_coarser_class, with_lengths
from planner.read.names import rows_by_pool
from planner.read.options import ReadOptions, stated_aht
from planner.read.records import Records
from planner.read.timelines import Placed, check_spacing, check_stated_length, place
from planner.read.totals import total_rows, warn_of_hidden_total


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


def build_pools(records: Records, options: ReadOptions) -> tuple[PoolDemand, ...]:
    rows, log = records.rows, records.rows.log
    if rows.pools is not None:
        totals = total_rows(rows.pools, rows.pool_names, records.starts.local, records.volume, "pool", log)
        records = records.take(~totals) if totals.any() else records
    built: list[_Built] = []
    figures = 0
    for name, chosen in rows_by_pool(records.rows):
        if log.rejected and name in log.rejected:
            continue
        try:
            built.append(_build(name, records.take(chosen), options, figures))
            figures += built[-1].pool.volume.size
        except InputError as error:
            if log.rejected is None or name is None:
                raise
            log.rejected[name] = str(error)
    if not built:
        raise NoGoodPoolError(log.rejected or {}, tuple(records.class_names))
    if len(filled := np.concatenate([one.filled for one in built])):
        count = Rows(log, filled).count(np.ones(len(filled), dtype=bool))
        log.warn(f"There is volume but no handle time in {count}. Each took its class's average.")
    return with_lengths([(one.pool, one.stated) for one in built], records.starts.are_ends, log)


def _build(name: str | None, records: Records, options: ReadOptions, figures: int) -> _Built:
    """`figures` counts those of the pools already built."""
    log = records.rows.log
    records, length, stated_by = of_one_length(records, options)
    totals = total_rows(
        records.classes, records.class_names, records.starts.local, records.volume, "class", log
    )
    records = records.take(~totals) if totals.any() else records
    columns, codes = pd.factorize(records.classes)
    classes = tuple(records.class_names[code] for code in codes)
    series = pd.factorize(records.parts * len(classes) + columns)[0]
    placed = place(records.starts, series, log)
    shape = (len(placed.timeline), len(classes))
    limits.check_size(
        log.source, figures + shape[0] * shape[1], limits.MOST_FIGURES, "intervals times classes"
    )
    _refuse_duplicates(records, placed, series, name)
    if length is not None:
        check_stated_length(placed, length, stated_by, records.rows)
    elif len(placed.timeline) > 1:
        check_spacing(placed, records.rows)
    timeline = placed.timeline if length is None else replace(placed.timeline, length=length)
    averages = _class_averages(records, columns, classes, options)
    cells = placed.intervals * len(classes) + columns
    lacking = records.aht == 0
    volume, aht = _matrices(
        records, cells, np.where(lacking, averages[columns], records.aht), averages, shape
    )
    warn_of_coarser_class(cells, classes, timeline, log)
    warn_of_hidden_total(volume, classes, log)
    pool = PoolDemand(name, timeline, classes, volume, aht)
    return _Built(pool, length is not None, records.rows.lines[lacking & (records.volume > 0)])


def _refuse_duplicates(records: Records, placed: Placed, series: Ints, pool: str | None) -> None:
    keys = placed.intervals * (series.max() + 1) + series
    repeats = pd.Index(keys).duplicated()
    if not repeats.any():
        return
    row = int(repeats.argmax())
    first = int((keys == keys[row]).argmax())
    whose = (
        ""
        if records.class_names == ("all",)
        else f", class {quote(records.class_names[records.classes[row]])}"
    )
    whose += "" if pool is None else f", pool {quote(pool)}"
    when = placed.timeline.describe(int(placed.intervals[row]))
    if records.places[first] == records.places[row]:
        raise records.rows.log.error(f"two columns are both for {when}{whose}. Delete or rename one.")
    one, two = records.places[[first, row]]
    differing = [
        column.header
        for column in records.body.columns.values()
        if column.text(one) != column.text(two) and not column.text(one)[:1].isdigit() and column.text(one)
    ]
    remedy = "Delete one of the two, or add them together."
    if differing:
        remedy = (
            f"They differ in {quote(differing[0])}: give --column {quote('class=' + differing[0])} if it "
            f"names classes, or --column {quote('pool=' + differing[0])} if it names separate teams."
        )
    elif placed.timeline.kind != "date":
        remedy += " If they are for different days or classes, add a column that says so."
    elif records.class_names == ("all",):
        remedy += " If they are different classes, add a class column, or name it with --column class=HEADER."
    raise records.rows.error(
        row, f"{when}{whose} is a duplicate of row {records.rows.lines[first]}. {remedy}"
    )


def _class_averages(
    records: Records, columns: Ints, classes: tuple[str, ...], options: ReadOptions
) -> Floats:
    """Each class's handle time over its contacts, for the intervals that have none."""
    given = records.aht > 0
    averages = np.zeros(len(classes))
    for weights in (records.volume * given, given * 1.0):
        total = np.bincount(columns, weights)
        np.divide(
            np.bincount(columns, weights * records.aht),
            total,
            out=averages,
            where=(averages == 0) & (total > 0),
        )
    # Twelve digits make the average of equal handle times equal to them, which keeps the plan exact.
    averages = np.array([float(f"{average:.12g}") for average in averages])
    stand_in = stated_aht(options)
    lacking = (averages == 0)[columns] & (records.volume > 0)
    if stand_in is None and lacking.any():
        row = int(lacking.argmax())
        raise records.rows.error(
            row,
            f"class {quote(classes[columns[row]])} has volume, but no handle time here or in any other row. "
            "Fill it in, or give one such as --aht 3m.",
        )
    return np.where(averages > 0, averages, stand_in or averages.max() or 1.0)


def _matrices(
    records: Records, cells: Ints, seconds: Floats, averages: Floats, shape: tuple[int, int]
) -> tuple[Floats, Floats]:
    size = shape[0] * shape[1]
    volume = np.bincount(cells, records.volume, size).astype(float)
    aht = np.tile(averages, shape[0])
    aht[cells] = seconds
    added = (np.bincount(cells, minlength=size) > 1) & (volume > 0)
    if added.any():
        records.rows.log.note(
            "Rows of one class and interval that differ by channel, skill set or language were added."
        )
        aht[added] = (np.bincount(cells, records.volume * seconds, size)[added] / volume[added]).round(9)
    return volume.reshape(shape), aht.reshape(shape)
