"""Reading the shifts table."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from planner.core.errors import InputError
from planner.core.messages import Message
from planner.core.names import list_names, name_key
from planner.core.shift import Shift
from planner.read.columns.layout import FIELDS as DEMAND_FIELDS
from planner.read.findings import Log
from planner.read.options import ReadOptions, Source, beside, columns_of
from planner.read.shift_layouts import rows_of
from planner.read.shift_rows import FIELDS, ShiftRow, shifts_in
from planner.read.text_table import read_table


@dataclass(frozen=True)
class ShiftTable:
    """`marks_part_time` is false where lengths decided which shifts are part time."""

    source: str
    shifts: tuple[Shift, ...]
    marks_part_time: bool
    notes: tuple[Message, ...]
    warnings: tuple[Message, ...]

    def for_pool(self, pool: str | None) -> list[Shift]:
        return [shift for shift in self.shifts if shift.pool is None or _same(shift.pool, pool)]


def read_shifts(source: Source, options: ReadOptions) -> ShiftTable:
    options = replace(options, columns={**options.columns, **columns_of("shifts", options)})
    # `time` heads the hours of a 0/1 table of cover.
    table = read_table(
        source, {**FIELDS, "time": ("hour", "interval")}, (), options, sheet_option="shifts_sheet"
    )
    if not table.rows:
        raise InputError(f"{table.source} has no shifts.", "Add a row for each, such as: early,07:00,8h,150")
    log = Log(table.source, list(map(Message, table.notes)), list(map(Message, table.warnings)))
    rows = rows_of(table, options, log)
    if not (priced := any(row.cells.get("cost") or row.cells.get("rate") for row in rows)):
        log.note(f"{table.source} gives no costs, so each shift costs its paid hours.")
    offered = [shifts_in(row, priced) for row in rows]
    _refuse_repeats([own[0] for own in offered], rows)
    if idle := [own[0].name for own in offered if not own[0].days]:
        log.note(f"{table.source} gives no day to these shifts, so they play no part: {list_names(idle)}.")
    # A fixed order, so that sorting the table cannot change which of two equal schedules is found.
    shifts = sorted(
        (shift for own in offered for shift in own),
        key=lambda shift: (shift.start, shift.name, sorted(shift.days), str(shift.date), shift.length),
    )
    marks_part_time = any("part_time" in row.cells for row in rows)
    return ShiftTable(table.source, tuple(shifts), marks_part_time, tuple(log.notes), tuple(log.warnings))


def beside_shifts(options: ReadOptions) -> ReadOptions:
    """The options for a demand table that is read beside the shifts."""
    own, options = FIELDS.keys() - DEMAND_FIELDS, beside("shifts", options)
    return replace(options, columns={key: name for key, name in options.columns.items() if key not in own})


def _refuse_repeats(shifts: Sequence[Shift], rows: Sequence[ShiftRow]) -> None:
    seen: dict[str, list[Shift]] = {}
    for shift, row in zip(shifts, rows, strict=True):
        namesakes = seen.setdefault(name_key(shift.name), [])
        for other in namesakes:
            date = shift.date or other.date
            same_day = shift.starts_on(date) and other.starts_on(date) if date else shift.days & other.days
            if same_day and (not shift.pool or not other.pool or _same(shift.pool, other.pool)):
                raise row.error(
                    f"there is already a shift called {shift.name!r} on these days.", "Rename one of the two."
                )
        namesakes.append(shift)


def _same(pool: str, other: str | None) -> bool:
    return other is not None and name_key(pool) == name_key(other)
