"""Weekly lines of work, as paths through a network whose flows are variables of the programme.

A line works one *pattern* of weekdays every week, with one shift on each. A node is all that limits the rest
of a line: its pattern, the next working day, the earliest start that its rest allows, and its hours so far
this week. An arc works a shift, or waits for a later start. So each path is a lawful line and each lawful
line is a path, without the lines being listed. Starts that no rule tells apart are one *kind*.
"""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, count, pairwise
from typing import NamedTuple

from planner.core.errors import InputError
from planner.core.messages import option
from planner.core.shift_rules import ShiftRules
from planner.core.units import DAY, HOUR
from planner.optimize.shifts.horizon import Horizon
from planner.optimize.shifts.starts import Start

Line = tuple[Start, ...]
FIRST, LAST = "first", "last"
_MOST_ARCS = 500_000


class Kind(NamedTuple):
    """`ready` is when its rest is over, and `paid` the seconds that count against the week's limit."""

    begin: int
    ready: int
    paid: int
    starts: Line


class Arc(NamedTuple):
    tail: Hashable
    head: Hashable
    starts: Line = ()


@dataclass(frozen=True, eq=False)
class Network:
    """Lines run from `FIRST` to `LAST`. `kinds` has the starts of each kind."""

    kinds: Sequence[Line]
    arcs: Sequence[Arc]
    horizon: Horizon

    def simplified(self, starts: Sequence[Start], rules: ShiftRules) -> "Network":
        """A far smaller one, of the lines that keep as near as they can to one time and length every day."""
        by_date = defaultdict(list)
        for start in starts:
            by_date[start.date].append(start)
        patterns, arcs = _patterns({date % 7 for date in by_date}, rules), []
        for time, length in sorted({(start.begin % DAY, start.shift.length) for start in starts}):
            nearest = [
                min(
                    own,
                    key=lambda s: (abs(s.begin % DAY - time) + abs(s.shift.length - length), s.shift.cost),
                )
                for _, own in sorted(by_date.items())
            ]
            for pattern in patterns:
                line = tuple(start for start in nearest if start.date % 7 in pattern)
                if not any(broken_rules(line, set(by_date), self.horizon, rules)):
                    nodes = pairwise([FIRST, *((line, k) for k in range(1, len(line))), LAST])
                    arcs += [Arc(*pair, (start,)) for pair, start in zip(nodes, line, strict=True)]
        return Network([(start,) for start in starts], list(dict.fromkeys(arcs)), self.horizon)

    def lines(self, flows: Sequence[int], people: Mapping[Start, int]) -> list[Line]:
        """A line for each unit of flow, given the people on each start."""
        free = {kind: [start for start in kind for _ in range(people[start])] for kind in self.kinds}
        leaving: dict[Hashable, list[Arc]] = defaultdict(list)
        for arc, flow in zip(self.arcs, flows, strict=True):
            leaving[arc.tail] += [arc] * flow
        lines = []
        while leaving[FIRST]:
            path = [leaving[FIRST].pop()]
            while path[-1].head != LAST:
                path.append(leaving[path[-1].head].pop())
            worked = [free[arc.starts].pop() for arc in path if arc.starts]
            lines.append(tuple(sorted(worked, key=lambda start: start.time)))
        return sorted(lines, key=lambda line: ([s.date for s in line], [s.time for s in line]))


def network_of(starts: Sequence[Start], horizon: Horizon, rules: ShiftRules) -> Network:
    wanted = option("days_per_week", rules.days_per_week)
    if horizon.timeline.kind == "time" or (horizon.cyclic and horizon.days % 7):
        fault = "has times with no day" if horizon.timeline.kind == "time" else "repeats within a week"
        raise InputError(
            f"{wanted} needs weeks, but the requirement {fault}.", "Give whole weeks of dates or weekdays."
        )
    period = horizon.days * DAY if horizon.cyclic else 0
    kinds, most, lanes = _kinds(starts, rules, period), round((rules.max_hours_per_week or 0) * HOUR), count()
    arcs: list[Arc] = []
    for pattern in _patterns({date % 7 for date in kinds}, rules):
        for days in _lanes({date: own for date, own in kinds.items() if date % 7 in pattern}, period):
            arcs += _arcs(next(lanes), days, most)
            if len(arcs) > _MOST_ARCS:
                raise InputError(
                    "These shifts give too many choices for weekly lines.",
                    "Schedule one week at a time, or offer fewer start times or lengths.",
                )
    if starts and not arcs:
        raise InputError(
            f"No line of these shifts keeps to {' and '.join([wanted, *rules.line_limits])}.",
            "Ease one of those, or add shifts. Each line works exactly that many days.",
        )
    return Network([kind.starts for own in kinds.values() for kind in own], arcs, horizon)


def _patterns(open_days: set[int], rules: ShiftRules) -> list[set[int]]:
    assert rules.days_per_week is not None
    if len(open_days) < rules.days_per_week:
        return [open_days] if open_days else []
    patterns = [set(days) for days in combinations(sorted(open_days), rules.days_per_week)]
    if rules.days_off == "any":
        return patterns
    return [days for days in patterns if sum((day + 1) % 7 not in days for day in days) <= 1]


def _kinds(starts: Sequence[Start], rules: ShiftRules, period: int) -> dict[int, list[Kind]]:
    """By date. Times differ only if another day's shift begins, or has rested, between them."""
    ready = {start: start.time + start.shift.length + round(rules.min_rest * HOUR) for start in starts}
    kinds = {}
    for date in sorted({start.date for start in starts}):
        others = [(start, lap) for start in starts if start.date != date for lap in {-period, 0, period}]
        begins = sorted({start.time + lap for start, lap in others})
        readies = sorted({ready[start] + lap for start, lap in others})
        alike = defaultdict(list)
        for start in (start for start in starts if start.date == date):
            paid = 0 if rules.max_hours_per_week is None else round(start.shift.paid_hours * HOUR)
            alike[bisect_right(readies, start.time), bisect_left(begins, ready[start]), paid].append(start)
        kinds[date] = [
            Kind(min(start.time for start in own), max(map(ready.__getitem__, own)), paid, tuple(own))
            for (_, _, paid), own in alike.items()
        ]
    return kinds


def _lanes(kinds: dict[int, list[Kind]], period: int) -> Iterator[list[list[Kind]]]:
    """A pattern's days in order. If the horizon repeats, a copy for each bound that the first day's start
    puts on the last day's end."""
    dates, days = list(kinds), list(kinds.values())
    if not period or len(days) == 1:
        yield days
        return
    if period == 7 * DAY:
        # After the longest time off, there is seldom any such bound.
        turn = max(range(len(dates)), key=lambda k: (dates[k] - dates[k - 1]) % 7)
        later = [[k._replace(begin=k.begin + period, ready=k.ready + period) for k in day] for day in days]
        days = days[turn:] + later[:turn]
    firsts = defaultdict(list)
    for first in days[0]:
        firsts[tuple(last for last in days[-1] if last.ready <= first.begin + period)].append(first)
    yield from ([own, *days[1:-1], list(lasts)] for lasts, own in firsts.items() if lasts)


def _arcs(lane: int, days: list[list[Kind]], most: int) -> list[Arc]:
    weeks = [day[0].starts[0].date // 7 for day in days]
    begins = [sorted({kind.begin for kind in day}) for day in days]
    longest = [max(kind.paid for kind in day) for day in days]
    # Hours so far make no difference while the longest shifts would fit on all the week's other days.
    harmless = [
        most - sum(paid for paid, week in zip(longest[k:], weeks[k:], strict=True) if week == weeks[k])
        for k in range(len(days))
    ]
    arcs, earliest = [Arc(FIRST, (lane, 0, 0, 0))], {0: 0}
    for k, day in enumerate(days):
        reached: dict[int, int] = {}
        for used, first in earliest.items():
            arcs += [
                Arc(*pair) for pair in pairwise((lane, k, used, t) for t in range(first, len(begins[k])))
            ]
            for kind in day:
                if (level := bisect_left(begins[k], kind.begin)) < first or used + kind.paid > most:
                    continue
                if k + 1 == len(days):
                    arcs.append(Arc((lane, k, used, level), LAST, kind.starts))
                elif (rested := bisect_left(begins[k + 1], kind.ready)) < len(begins[k + 1]):
                    total = max(used + kind.paid if weeks[k + 1] == weeks[k] else 0, harmless[k + 1])
                    reached[total] = min(reached.get(total, rested), rested)
                    arcs.append(Arc((lane, k, used, level), (lane, k + 1, total, rested), kind.starts))
        earliest = reached
    return _reaching_last(arcs)


def _reaching_last(arcs: list[Arc]) -> list[Arc]:
    entering = defaultdict(list)
    for arc in arcs:
        entering[arc.head].append(arc.tail)
    alive: set[Hashable] = set()
    found: set[Hashable] = {LAST}
    while found:
        alive |= found
        found = {tail for node in found for tail in entering[node]} - alive
    return [arc for arc in arcs if arc.head in alive]


def broken_rules(line: Line, open_dates: set[int], horizon: Horizon, rules: ShiftRules) -> Iterator[str]:
    """The rules that a line breaks, judged from its shifts alone, with no use of the network."""
    weekdays, open_days = {start.date % 7 for start in line}, {date % 7 for date in open_dates}
    if [start.date for start in line] != sorted(date for date in open_dates if date % 7 in weekdays):
        yield "one shift on each of its days"
    if len(weekdays) != min(rules.days_per_week or 0, len(open_days)):
        yield "days_per_week"
    runs = [{(first + day) % 7 for day in range(len(weekdays))} for first in range(7)]
    if rules.days_off == "together" and len(weekdays) == rules.days_per_week and weekdays not in runs:
        yield "days_off"
    seconds: Counter[int] = Counter()
    for start in line:
        seconds[start.date // 7] += round(start.shift.paid_hours * HOUR)
    if rules.max_hours_per_week is not None and max(seconds.values()) > round(
        rules.max_hours_per_week * HOUR
    ):
        yield "max_hours_per_week"
    nexts = [start.time for start in line[1:]] + (
        [line[0].time + horizon.days * DAY] if horizon.cyclic else []
    )
    rests = (then - start.time - start.shift.length for start, then in zip(line, nexts, strict=False))
    if any(rest < round(rules.min_rest * HOUR) for rest in rests):
        yield "min_rest"
