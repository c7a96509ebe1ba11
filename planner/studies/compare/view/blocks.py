"""A comparison's tables and charts."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from planner.core.units import count_of, format_duration, format_number
from planner.document import PAGE, TERMINAL, WORKBOOK, Axis, Chart, Column, Deferred, Kind, Series, Table
from planner.document.blocks import data_sheet
from planner.document.charts import Colour, bar_chart
from planner.document.service_charts import heading
from planner.document.time_axis import TimeAxis
from planner.document.words import class_name, for_class, hours_words, sentence
from planner.studies.compare import frames
from planner.studies.compare.arrangement import Arrangement
from planner.studies.compare.tails import ClassWait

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


def with_weights(each: Arrangement) -> str:
    weights = frames.weights_in_words(each)
    return each.label if weights == "none" else f"{each.label}: {weights}"


def longest_wait(each: Arrangement, wait: ClassWait) -> str:
    time = f"over {format_duration(wait.p99_wait)}" if np.isfinite(wait.p99_wait) else "without limit"
    return f"Under {each.label}, {for_class('1 contact in 100', wait.name)} waits {time}"


def _names(arrangements: Sequence[Arrangement]) -> list[Column]:
    """Planners get the names that they type."""
    return [
        Column("arrangement", "Arrangement", [each.name for each in arrangements], on=TERMINAL | WORKBOOK),
        Column("label", "Arrangement", [sentence(each.label) for each in arrangements], on=PAGE),
    ]


def staff_table(arrangements: Sequence[Arrangement]) -> Table:
    frame = frames.arrangements_frame(arrangements).round({"fte": 1, "overtime_hours": 1})

    def column(key: str, label: str, kind: Kind, **looks: Any) -> list[Column]:
        return [Column(key, label, frame[key], kind, **looks)] if key in frame and frame[key].any() else []

    shrinks = not frame["scheduled_hours"].equals(frame["server_hours"])
    columns = [
        *_names(arrangements),
        *column("server_hours", "Server-hours", "number"),
        *column("overtime_hours", "Overtime", "number"),
        *column("scheduled_hours", "Scheduled", "number", when=shrinks, on=PAGE | WORKBOOK),
        *column("fte", "FTE", "number"),
        *column("cost", "Cost", "money"),
        *column("saving", "Saving", "share"),
        *column("peak", "Peak", "count"),
        *column("missed", "Intervals missed", "count"),
        *column("missed_periods", "Periods missed", "count"),
        *column("in_routers", "In routers", "flag", when=not frame["in_routers"].all(), on=PAGE | WORKBOOK),
        *column("weights", "Weights", "text", when=bool((frame["weights"] != "none").any())),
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


def staffing_charts(arrangements: Sequence[Arrangement], best: Arrangement) -> Iterator[Chart]:
    hours, dearest = [each.hours for each in arrangements], max(arrangements, key=lambda each: each.hours)
    if dearest.hours > best.hours and best.plan.overview.holds:
        texts = [
            format_number(round(each.hours, 1)) + ("" if each.plan.overview.holds else ", misses")
            for each in arrangements
        ]
        colours: list[Colour] = [0 if each is best else "pale" for each in arrangements]
        saved = hours_words(round(dearest.hours - best.hours, 1))
        title = f"{sentence(best.label)} takes {saved} fewer than {dearest.label}"
        note, names = "Each rule at its best weights.", [sentence(each.label) for each in arrangements]
        bars = [Series("", hours, "bars", colours, texts=texts)]
        yield from bar_chart("hours", title, note, names, bars, Axis("Server-hours"), on=PAGE | WORKBOOK)
    index = int(np.argmax([pool.hours for pool in best.pools]))
    demand = best.pools[index].demand
    time = TimeAxis(demand.timeline)
    shown: dict[Arrangement, Colour] = {arrangements[0]: "muted", arrangements[1]: 1, best: 0}
    lines = {each: time.headcount(each.pools[index].servers) for each in shown}
    if (fewer := lines[arrangements[0]] - lines[best]).max() > 0:
        noun = "server-hour" if time.daily else "server"
        title = f"Sharing saves as many as {count_of(fewer.max(), noun)}, {time.when(int(fewer.argmax()))}"
        note = heading(f"{sentence(noun)}s in each {time.unit}", demand.name, len(best.pools)) + "."
        series = [Series(sentence(each.label), lines[each], "steps", shown[each]) for each in shown]
        yield from time.chart("servers", title, note, series, Axis(f"{sentence(noun)}s"))


def tail_chart(arrangements: Sequence[Arrangement], best: Arrangement) -> list[Chart]:
    present = [index for index, wait in enumerate(best.waits) if wait.volume > 0]
    longest = sorted(present, key=lambda index: -best.waits[index].p99_wait)[:_MOST_CLASSES]
    if not longest:
        return []
    table = np.array([[wait.p99_wait for wait in each.waits] for each in arrangements])
    series = [
        Series(class_name(best.waits[at].name), table[:, at], "bars", colour)
        for colour, at in enumerate(sorted(longest))
    ]
    title = longest_wait(best, best.waits[longest[0]])
    note = "The wait that 99 in 100 contacts stay within. A saving can be bought with a long wait for a few."
    if len(present) > len(longest):
        note += f" The {_MOST_CLASSES} classes that wait longest are drawn."
    names = [sentence(each.label) for each in arrangements]
    return bar_chart("tails", title, note, names, series, Axis("99th-percentile wait", "seconds"))
