"""The integer programme, in the part of PuLP that versions 3.3 and 4 share.

    x[s]      people who take start s
    y[s,k,p]  those of them who take break k at place p:  Σp y[s,k,p] = x[s]
    u[t]      people short in piece t, in a partial schedule only

    minimise  Σ cost[s] x[s]
    with      Σ x[s] over starts that span t − Σ y[s,k,p] over breaks that span t + u[t] ≥ need[t]

and the limits on people. Counting breaks apart from starts keeps the size a sum of the windows' widths and
not their product.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import count
from typing import Any, NamedTuple

from planner.core.shift_rules import ShiftRules
from planner.optimize.shifts.starts import Place, Start


@dataclass(frozen=True, eq=False)
class Block:
    """Starts that no need or limit ties to any others. `need` and `minutes` are keyed by piece."""

    starts: Sequence[Start]
    need: Mapping[int, int]
    minutes: Mapping[int, float]


class Crew(NamedTuple):
    """People who share a start and take their breaks together."""

    start: Start
    breaks: tuple[Place, ...]
    people: int

    def on_duty(self) -> list[int]:
        return sorted(set(self.start.pieces).difference(*(place.pieces for place in self.breaks)))


def part_time_ratio(share: float) -> Fraction:
    """The share in whole numbers, so that the solver's tolerance cannot bend the limit."""
    return Fraction(share).limit_denominator(10_000)


class Programme:
    """A block's programme. It must cover all the need unless `partial`."""

    def __init__(self, block: Block, rules: ShiftRules, partial: bool) -> None:
        import pulp

        self._sum = pulp.lpSum
        self._numbers = count()
        self._block = block
        self.problem = pulp.LpProblem("shifts", pulp.LpMinimize)
        self._people = {start: self._variable() for start in block.starts}
        self._resting = {start: self._add_breaks(start) for start in block.starts}
        self._short = {piece: self._variable(most=need) for piece, need in block.need.items() if partial}
        self._add_cover()
        self._add_shift_limits()
        self._add_rules(rules)

    def cost(self) -> Any:
        return self._sum(start.shift.cost * people for start, people in self._people.items())

    def shortfall(self) -> Any:
        """Minutes of work left uncovered."""
        return self._sum(self._block.minutes[piece] * short for piece, short in self._short.items())

    def crews(self) -> list[Crew]:
        """The solution that the variables hold."""
        return [crew for start in self._block.starts for crew in self._crews_of(start)]

    def _variable(self, most: int | None = None) -> Any:
        # PuLP 3 orders variables by name and PuLP 4 by age: padded numbers make the two agree.
        return self.problem.add_variable(f"v{next(self._numbers):08}", 0, most, "Integer")

    def _add_breaks(self, start: Start) -> list[list[Any]]:
        people = self._people[start]
        resting = [[self._variable() for _ in places] if places[1:] else [people] for places in start.breaks]
        for takers in resting:
            if len(takers) > 1:
                self.problem += self._sum(takers) == people
        for k in range(1, len(resting)):
            self._keep_in_order(start, k, resting)
        return resting

    def _keep_in_order(self, start: Start, k: int, resting: list[list[Any]]) -> None:
        """Where windows overlap, no more people have begun break k than have ended the one before."""
        ends = [place.begin + start.shift.breaks[k - 1].length for place in start.breaks[k - 1]]
        for p, place in enumerate(start.breaks[k]):
            if place.begin < ends[-1]:
                ended = (
                    takers for end, takers in zip(ends, resting[k - 1], strict=True) if end <= place.begin
                )
                self.problem += self._sum(resting[k][: p + 1]) <= self._sum(ended)

    def _add_cover(self) -> None:
        present, away = defaultdict(list), defaultdict(list)
        for start, people in self._people.items():
            workable = start.workable()
            for piece in workable:
                present[piece].append(people)
            for places, resting in zip(start.breaks, self._resting[start], strict=True):
                for place, takers in zip(places, resting, strict=True):
                    for piece in workable.intersection(place.pieces):
                        away[piece].append(takers)
        for piece, need in self._block.need.items():
            on_duty = self._sum(present[piece]) - self._sum(away[piece])
            self.problem += on_duty + self._short.get(piece, 0) >= need

    def _total(self, starts: Iterable[Start]) -> Any:
        return self._sum(self._people[start] for start in starts)

    def _add_shift_limits(self) -> None:
        groups = defaultdict(list)
        for start in self._block.starts:
            groups[start.shift, start.day].append(start)
        for (shift, _), starts in groups.items():
            # Stated even when 0: PuLP 3 drops a variable that appears nowhere.
            self.problem += self._total(starts) >= shift.least
            if shift.most is not None:
                self.problem += self._total(starts) <= shift.most

    def _add_rules(self, rules: ShiftRules) -> None:
        if rules.max_headcount is not None:
            days = defaultdict(list)
            for start in self._block.starts:
                days[start.date].append(start)
            for starts in days.values():
                self.problem += self._total(starts) <= rules.max_headcount
        part_time = [start for start in self._block.starts if start.shift.part_time]
        if rules.max_part_time is not None and rules.max_part_time < 1 and part_time:
            part, whole = part_time_ratio(rules.max_part_time).as_integer_ratio()
            self.problem += whole * self._total(part_time) <= part * self._total(self._block.starts)

    def _crews_of(self, start: Start) -> list[Crew]:
        """Deal out the breaks: whoever is first to take one is first to take the next."""
        left = round(self._people[start].varValue)
        queues = [+Counter({p: round(v.varValue) for p, v in enumerate(row)}) for row in self._resting[start]]
        crews = []
        while left:
            firsts = [min(queue) for queue in queues]
            people = min([left, *(queue[p] for queue, p in zip(queues, firsts, strict=True))])
            crews.append(Crew(start, tuple(start.breaks[k][p] for k, p in enumerate(firsts)), people))
            queues = [queue - Counter({p: people}) for queue, p in zip(queues, firsts, strict=True)]
            left -= people
        return crews
