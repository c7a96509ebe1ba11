"""Why a piece of an interval is short of people: what stops one more person from working then."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from planner.core.messages import Message, option
from planner.core.shift import Shift
from planner.core.shift_rules import ShiftRules
from planner.core.units import DAY, format_share
from planner.optimize.shifts.horizon import Horizon, Pieces
from planner.optimize.shifts.programme import Crew, part_time_ratio
from planner.optimize.shifts.starts import Start

NO_SHIFT = Message("no shift is on duty then")
NIGHT_BEFORE = Message(
    "only a shift begun before the first day is on duty then", f"({option('cyclic')} wraps the horizon)"
)
ON_BREAK = Message("every shift on duty then is on a break")
NO_LINE = Message("no further weekly line with a shift then keeps to the rules and limits")
OUT_OF_TIME = Message("time ran out before cover was found", f"(raise {option('time_limit')})")


class Explainer:
    """`fullest` says that the crews are proven to cover as much as can be covered."""

    def __init__(
        self,
        shifts: Sequence[Shift],
        horizon: Horizon,
        pieces: Pieces,
        starts: Sequence[Start],
        crews: Sequence[Crew],
        rules: ShiftRules,
        fullest: bool,
    ) -> None:
        self._rules, self._fullest = rules, fullest
        self._spanned = {piece for start in starts for piece in start.pieces}
        self._from_eve = {
            piece
            for shift in shifts
            if not horizon.cyclic and shift.starts_on(horizon.date(-1))
            for piece in pieces.within(shift.latest_start - DAY, shift.length)
        }
        self._able: dict[int, list[Start]] = defaultdict(list)
        for start in starts:
            for piece in start.workable:
                self._able[piece].append(start)
        self._on_shift: Counter[tuple[object, int]] = Counter()
        self._on_day: Counter[int] = Counter()
        for crew in crews:
            self._on_shift[crew.start.shift.row, crew.start.day] += crew.people
            self._on_day[crew.start.date] += crew.people
        self._part_time_full = _part_time_full(crews, rules.max_part_time)

    def reason(self, piece: int) -> Message:
        if not (able := self._able[piece]):
            return (
                ON_BREAK if piece in self._spanned else NIGHT_BEFORE if piece in self._from_eve else NO_SHIFT
            )
        if not self._fullest:
            return OUT_OF_TIME
        full = {start.shift.name for start in able if self._is_full(start)}
        others = [start for start in able if not self._is_full(start)]
        causes = [_at_most_people(sorted(full))] if full else []
        if any(self._day_is_full(start) for start in others):
            causes.append(f"the day's headcount is at its limit of {self._rules.max_headcount}")
        if self._part_time_full and any(s.shift.part_time and not self._day_is_full(s) for s in others):
            share = format_share(self._rules.max_part_time or 0)
            causes.append(f"part-time shifts are at their limit of {share}")
        if causes:
            return Message("; ".join(causes))
        return ON_BREAK if self._rules.days_per_week is None else NO_LINE

    def _is_full(self, start: Start) -> bool:
        return start.shift.most is not None and self._on_shift[start.shift.row, start.day] >= start.shift.most

    def _day_is_full(self, start: Start) -> bool:
        return self._rules.max_headcount is not None and self._on_day[start.date] >= self._rules.max_headcount


def _part_time_full(crews: Sequence[Crew], share: float | None) -> bool:
    part_time = sum(crew.people for crew in crews if crew.start.shift.part_time)
    everyone = sum(crew.people for crew in crews)
    return share is not None and part_time + 1 > part_time_ratio(share) * (everyone + 1)


def _at_most_people(names: Sequence[str]) -> str:
    more = f" and {len(names) - 3} more" if len(names) > 3 else ""
    return f"max_people is reached on {', '.join(names[:3])}{more}"
