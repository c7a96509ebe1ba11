"""A comparison's charts."""

from collections.abc import Iterator, Sequence

import numpy as np

from planner.core.units import count_of, format_duration, format_number
from planner.document import PAGE, WORKBOOK, Axis, Chart, Series, bar_chart
from planner.document.charts import Colour
from planner.document.service_charts import heading
from planner.document.time_axis import TimeAxis
from planner.document.words import class_name, for_class, hours_words, sentence
from planner.studies.compare.arrangement import Arrangement
from planner.studies.compare.tails import ClassWait

_MOST_CLASSES = 4


def longest_wait(each: Arrangement, wait: ClassWait) -> str:
    time = f"over {format_duration(wait.p99_wait)}" if np.isfinite(wait.p99_wait) else "without limit"
    return f"Under {each.label}, {for_class('1 contact in 100', wait.name)} waits {time}"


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
