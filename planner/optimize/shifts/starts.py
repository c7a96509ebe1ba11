"""Every start that the solver may choose: a shift, a day and a time, with the places for its breaks."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from random import Random
from typing import NamedTuple

from planner.core.errors import InputError
from planner.core.shift import Shift
from planner.core.units import DAY, HOUR
from planner.optimize.shifts.horizon import Horizon, Pieces

MOST_CHOICES = 2_000_000
_FINEST_STEP = 15 * 60


class Place(NamedTuple):
    """A time at which a break may begin, and the pieces that it then takes up."""

    begin: int
    pieces: list[int]


@dataclass(frozen=True, eq=False)
class Start:
    """`begin` is a time on the horizon. `pieces` run from start to end; `breaks` has each break's places.

    `day` is when the shift's window of starts opens. `date` is the day of `begin`, which may be the next.
    """

    shift: Shift
    day: int
    date: int
    begin: int
    pieces: list[int]
    breaks: tuple[tuple[Place, ...], ...]

    @property
    def time(self) -> int:
        """`begin`, brought round to the horizon's start if that repeats."""
        return self.date * DAY + self.begin % DAY

    @cached_property
    def workable(self) -> set[int]:
        """The pieces that some placing of the breaks leaves on duty."""
        forced = (set(places[0].pieces).intersection(places[-1].pieces) for places in self.breaks)
        return set(self.pieces).difference(*forced)

    def with_breaks_fixed(self, random: Random) -> "Start":
        """With one place for each break, taken by chance so that like shifts do not all rest at once."""
        chosen, free_from = [], 0
        for rest, places in zip(self.shift.breaks, self.breaks, strict=True):
            chosen.append(place := random.choice([place for place in places if place.begin >= free_from]))
            free_from = place.begin + rest.length
        return replace(self, breaks=tuple((place,) for place in chosen))


class Pattern(NamedTuple):
    """A start's time of day, and the times at which each of its breaks may begin."""

    begin: int
    breaks: list[list[int]]


def possible_starts(shifts: Sequence[Shift], horizon: Horizon) -> tuple[Pieces, list[Start]]:
    """The starts that touch some interval, by day, and the pieces into which they cut the intervals."""
    patterns = [(shift, pattern) for shift in shifts for pattern in _patterns(shift, horizon)]
    choices = sum(
        (1 if shift.date else horizon.days) * (1 + sum(map(len, pattern.breaks)))
        for shift, pattern in patterns
    )
    if choices > MOST_CHOICES:
        raise InputError(
            f"These shifts give {choices:,} choices of start and break over {horizon.days:,} days, and the "
            f"most is {MOST_CHOICES:,}.",
            "Schedule fewer days at once, or narrow the windows.",
        )
    pieces = Pieces.of(horizon, (time for shift, pattern in patterns for time in _changes(shift, pattern)))
    starts = []
    for day, (shift, pattern) in product(range(horizon.days), patterns):
        begin = day * DAY + pattern.begin
        if shift.starts_on(horizon.date(day)) and (span := pieces.within(begin, shift.length)):
            date = begin // DAY % horizon.days if horizon.cyclic else begin // DAY
            starts.append(Start(shift, day, date, begin, span, _places(shift, pattern, day, horizon, pieces)))
    return pieces, starts


def _patterns(shift: Shift, horizon: Horizon) -> Iterator[Pattern]:
    anchor = int(horizon.opens[0])
    step = _usual_step(horizon.length)
    times = _times(shift.start, shift.latest_start, shift.step or step, shift.start if shift.step else anchor)
    for begin in times:
        if (windows := shift.break_windows(begin)) is not None:
            breaks = [
                _times(begin + first, begin + last, min(step, _usual_step(rest.length)), anchor)
                for rest, (first, last) in zip(shift.breaks, windows, strict=True)
            ]
            yield Pattern(begin, breaks)


def _usual_step(length: int) -> int:
    """A quarter hour, half hour or hour, or else a length such as 20 minutes that divides the hour."""
    if length >= _FINEST_STEP and HOUR % length == 0:
        return length
    return next((step for step in (HOUR, HOUR // 2) if length % step == 0), _FINEST_STEP)


def _times(first: int, last: int, step: int, anchor: int) -> list[int]:
    """Both ends of a window, and each time between that is a whole number of steps from `anchor`."""
    return sorted({first, last, *range(first + (anchor - first) % step, last, step)})


def _changes(shift: Shift, pattern: Pattern) -> Iterator[int]:
    yield from (pattern.begin, pattern.begin + shift.length)
    for rest, times in zip(shift.breaks, pattern.breaks, strict=True):
        yield from times
        yield from (time + rest.length for time in times)


def _places(
    shift: Shift, pattern: Pattern, day: int, horizon: Horizon, pieces: Pieces
) -> tuple[tuple[Place, ...], ...]:
    breaks = [[day * DAY + time for time in times] for times in pattern.breaks]
    if horizon.skipped:
        breaks = _clear_of_skipped(shift, breaks, horizon)
    return tuple(
        tuple(Place(time, pieces.within(time, rest.length)) for time in times)
        for rest, times in zip(shift.breaks, breaks, strict=True)
    )


def _clear_of_skipped(shift: Shift, breaks: list[list[int]], horizon: Horizon) -> list[list[int]]:
    """A break in the hour that clocks skip would be no break, so it is put there only for want of room."""
    kept: list[list[int]] = []
    free_from = 0
    for rest, times in zip(shift.breaks, breaks, strict=True):
        real = [
            time
            for time in times
            if time >= free_from and not any(a - rest.length < time < b for a, b in horizon.skipped)
        ]
        if not real:
            return breaks
        kept.append(real)
        free_from = real[0] + rest.length
    return kept
