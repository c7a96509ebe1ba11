"""A comparison's tables."""

from collections.abc import Sequence
from functools import partial

from planner.document import PAGE, TERMINAL, WORKBOOK, Column, Deferred, Kind, Table
from planner.document.blocks import data_sheet, frame_column
from planner.document.words import class_name, sentence
from planner.studies.compare import frames
from planner.studies.compare.arrangement import Arrangement

_MOST_CLASSES = 4
_WAITS: dict[str, Kind] = {
    "mean_wait": "seconds",
    "p99_wait": "seconds",
    "worst_p99_wait": "seconds",
    "abandoned": "share",
}


def data_sheets(arrangements: Sequence[Arrangement]) -> list[Deferred]:
    kinds = {f"{wait.name}_{name}": kind for wait in arrangements[0].waits for name, kind in _WAITS.items()}
    kinds |= {"saving": "share", "saving_over_fcfs": "share", "cost": "money", "cost_saving": "money"}
    return [
        data_sheet("results", "Results", partial(frames.arrangements_frame, arrangements), kinds),
        data_sheet("classes", "Waits by class", partial(frames.classes_frame, arrangements), _WAITS),
        data_sheet("intervals", "Servers by interval", partial(frames.intervals_frame, arrangements), {}),
    ]


def _names(arrangements: Sequence[Arrangement]) -> list[Column]:
    """Planners get the names that they type."""
    return [
        Column("arrangement", "Arrangement", [each.name for each in arrangements], on=TERMINAL | WORKBOOK),
        Column("label", "Arrangement", [sentence(each.label) for each in arrangements], on=PAGE),
    ]


def staff_table(arrangements: Sequence[Arrangement]) -> Table:
    frame = frames.arrangements_frame(arrangements).round({"fte": 1, "overtime_hours": 1})
    column = partial(frame_column, frame)
    shrinks = not frame["scheduled_hours"].equals(frame["server_hours"])
    columns = [
        *_names(arrangements),
        column("server_hours", "Server-hours", "number"),
        column("overtime_hours", "Overtime", "number"),
        column("scheduled_hours", "Scheduled", "number", when=shrinks, on=PAGE | WORKBOOK),
        column("fte", "FTE", "number"),
        column("cost", "Cost", "money"),
        column("saving", "Saving", "share"),
        column("peak", "Peak", "count"),
        column("missed", "Intervals missed", "count"),
        column("missed_periods", "Periods missed", "count"),
        column("in_routers", "In routers", "flag", when=not frame["in_routers"].all(), on=PAGE | WORKBOOK),
        column("weights", "Weights", "text", when=any(each.has_weights for each in arrangements)),
    ]
    hours = "server-hours with overtime" if "overtime_hours" in frame else "server-hours"
    caption = f"Saving is in {hours}, against a separate pool for each class. The others share a pool."
    return Table("staffing", "Staffing", columns, caption)


def wait_table(arrangements: Sequence[Arrangement]) -> Table:
    frame, waits = frames.classes_frame(arrangements), arrangements[0].waits
    caption = "99 in 100 of a class's contacts wait no longer than this, overall and in its worst interval."
    if impatient := bool((frame["abandoned"] > 0).any()):
        caption += " A wait ends with an answer or with giving up."
    if any((pool.servers % 1).any() for each in arrangements for pool in each.plan.pools):
        caption += " Fractional servers are rounded up for these."
    if impatient or len(waits) > _MOST_CLASSES:
        columns = [
            *_names([each for each in arrangements for _ in each.waits]),
            Column("class", "Class", frame["class"]),
            Column("p99_wait", "Overall", frame["p99_wait"], "seconds"),
            Column("worst_p99_wait", "Worst interval", frame["worst_p99_wait"], "seconds"),
            Column("abandoned", "Abandon", frame["abandoned"], "share", when=impatient),
        ]
    else:
        columns = _names(arrangements)
        for name, own in frame.groupby("class", sort=False):
            columns.append(Column(f"{name}_p99_wait", class_name(str(name)), own["p99_wait"], "seconds"))
            columns.append(Column(f"{name}_worst_p99_wait", "worst", own["worst_p99_wait"], "seconds"))
    return Table("tails", "99th-percentile wait", columns, caption)
