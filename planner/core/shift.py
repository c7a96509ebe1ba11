"""A kind of shift, as one row of the shifts table gives it. Times are whole seconds on the wall clock."""

import datetime as dt
from dataclasses import dataclass

from planner.core.units import DAY, HOUR

EVERY_DAY = frozenset(range(7))


@dataclass(frozen=True)
class Break:
    """An unpaid break that lies wholly between `opens` and `closes`; fixed if it only just fits.

    The two are times of day if `by_clock`, and otherwise count from the start of the shift.
    """

    length: int
    opens: int
    closes: int
    by_clock: bool = False

    def window(self, start: int, shift_length: int) -> tuple[int, int]:
        """The first and last time into a shift that began at `start` at which this break could begin."""
        width = self.closes - self.opens
        opens = self.opens
        if self.by_clock:
            opens = (opens - start) % DAY
            if opens + self.length > shift_length:
                opens -= DAY
        return max(opens, 0), min(opens + width, shift_length) - self.length


@dataclass(frozen=True)
class Shift:
    """`least` and `most` count the people who start this shift on one day, in one pool. Monday is day 0.

    A shift with a `date` starts on that day alone.
    """

    name: str
    start: int
    latest_start: int
    length: int
    cost: float
    step: int | None = None
    days: frozenset[int] = EVERY_DAY
    breaks: tuple[Break, ...] = ()
    least: int = 0
    most: int | None = None
    part_time: bool = False
    pool: str | None = None
    date: dt.date | None = None

    @property
    def row(self) -> tuple[object, ...]:
        """The same for each length that one row of the table offers, as they share `least` and `most`."""
        return self.name, self.days, self.date, self.pool

    def starts_on(self, date: dt.date) -> bool:
        return date.weekday() in self.days and self.date in (None, date)

    @property
    def paid_hours(self) -> float:
        return (self.length - sum(rest.length for rest in self.breaks)) / HOUR

    def break_windows(self, start: int) -> list[tuple[int, int]] | None:
        """When each break can begin, leaving room for the others in order; None if they do not fit."""
        windows = [rest.window(start, self.length) for rest in self.breaks]
        firsts, lasts = [first for first, _ in windows], [last for _, last in windows]
        for k in range(1, len(windows)):
            firsts[k] = max(firsts[k], firsts[k - 1] + self.breaks[k - 1].length)
        for k in reversed(range(len(windows) - 1)):
            lasts[k] = min(lasts[k], lasts[k + 1] - self.breaks[k].length)
        windows = list(zip(firsts, lasts, strict=True))
        return windows if all(first <= last for first, last in windows) else None


def format_clock(seconds: int) -> str:
    """The time of day: 09:30, with seconds only if there are some."""
    hours, rest = divmod(seconds % DAY, HOUR)
    return f"{hours:02}:{rest // 60:02}" + (f":{rest % 60:02}" if rest % 60 else "")
