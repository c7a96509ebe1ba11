"""The integer programme, in the part of PuLP that versions 3.3 and 4 share.

    x[s]      people who take start s
    y[s,k,p]  those of them who take break k at place p:  Σp y[s,k,p] = x[s]
    u[t]      people short in piece t, in a partial schedule only

    minimise  Σ cost[s] x[s]
    with      Σ x[s] over starts that span t − Σ y[s,k,p] over breaks that span t + u[t] ≥ need[t]

and the limits on people. Counting breaks apart from starts keeps the size a sum of the windows' widths and
not their product. Weekly lines add a flow on each arc of their network, and each kind of start then has as
many people as its arcs carry.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import count
from random import Random
from typing import Any, NamedTuple, Protocol

from planner.core.shift_rules import ShiftRules
from planner.optimize.shifts.lines import FIRST, LAST, Line, Network
from planner.optimize.shifts.starts import Place, Start

# A square is taken as this many straight pieces at most, so it is exact up to as many people.
_MOST_SEGMENTS = 40


class Goal(Protocol):
    """What a cover must give besides the need, and what to minimise in turn if it cannot, cost last."""

    def require(self, programme: "Programme") -> None: ...

    def losses(self, programme: "Programme") -> Iterator[Any]: ...


@dataclass(frozen=True, eq=False)
class Block:
    """Starts that no need or limit ties to any others. `need` and `minutes` are keyed by piece."""

    starts: Sequence[Start]
    need: Mapping[int, int]
    minutes: Mapping[int, float]
    network: Network | None = None
    goal: Goal | None = None

    def simplified(self, rules: ShiftRules) -> "Block":
        """With one place for each break, and only the plainest lines."""
        random = Random(0)
        starts = [start.with_breaks_fixed(random) for start in self.starts]
        return replace(self, starts=starts, network=self.network and self.network.simplified(starts, rules))

    def least_cost(self) -> float:
        """What the need would cost if every minute of the best-value start were of use."""

        def minutes(pieces: Iterable[int]) -> float:
            return sum(self.minutes.get(piece, 0) for piece in pieces)

        rates = [
            start.shift.cost / worked
            for start in self.starts
            if (
                worked := minutes(start.pieces)
                - sum(min(minutes(p.pieces) for p in own) for own in start.breaks)
            )
        ]
        return min(rates, default=0) * sum(need * self.minutes[piece] for piece, need in self.need.items())


class Crew(NamedTuple):
    """People who share a start and take their breaks together."""

    start: Start
    breaks: tuple[Place, ...]
    people: int

    def on_duty(self) -> list[int]:
        return sorted(set(self.start.pieces).difference(*(place.pieces for place in self.breaks)))


def cost_of(crews: Iterable[Crew]) -> float:
    return round(float(sum(crew.people * crew.start.shift.cost for crew in crews)), 8)


def part_time_ratio(share: float) -> Fraction:
    """The share in whole numbers, so that the solver's tolerance cannot bend the limit."""
    return Fraction(share).limit_denominator(10_000)


class Programme:
    """A block's programme. It must cover all the need unless `partial`."""

    def __init__(self, block: Block, rules: ShiftRules, partial: bool) -> None:
        import pulp

        self._sum = pulp.lpSum
        self._numbers = count()
        self.block = block
        self.problem = pulp.LpProblem("shifts", pulp.LpMinimize)
        self._people = {start: self._variable() for start in block.starts}
        self._resting = {start: self._add_breaks(start) for start in block.starts}
        self.short = {piece: self._variable(most=need) for piece, need in block.need.items() if partial}
        self.on_duty = self._add_cover()
        self._add_shift_limits()
        self._add_rules(rules)
        self._flows = [] if block.network is None else self._add_lines(block.network)

    def cost(self) -> Any:
        return self._sum(start.shift.cost * people for start, people in self._people.items())

    def shortfall(self) -> Any:
        """Minutes of work left uncovered."""
        return self._sum(self.block.minutes[piece] * short for piece, short in self.short.items())

    def people(self) -> Any:
        assert self.block.network is not None
        arcs = zip(self.block.network.arcs, self._flows, strict=True)
        return self._sum(flow for arc, flow in arcs if arc.tail == FIRST)

    def uneven_shortfall(self) -> Any:
        """Σ short² / need, which for a given total is least with the shortfall in proportion to need."""
        need, minutes = self.block.need, self.block.minutes
        return self._sum(
            self._square(short, need[t], minutes[t] / need[t]) for t, short in self.short.items()
        )

    def uneven_spare(self) -> Any:
        """Σ spare², exact up to the most that the present solution has."""
        spare = {piece: self.on_duty[piece] - need for piece, need in self.block.need.items()}
        most = max([0, *(round(people.value()) for people in spare.values())])
        return self._sum(self._square(own, most + 1, self.block.minutes[t]) for t, own in spare.items())

    def hold_starts(self) -> None:
        for people in (*self._people.values(), *self._flows):
            self.problem += people == round(people.varValue)

    def lines(self) -> list[Line]:
        if self.block.network is None:
            return []
        people = {start: round(variable.varValue) for start, variable in self._people.items()}
        return self.block.network.lines([round(flow.varValue) for flow in self._flows], people)

    def crews(self) -> list[Crew]:
        """The solution that the variables hold."""
        return [crew for start in self.block.starts for crew in self._crews_of(start)]

    def amount(self, most: float | None = None) -> Any:
        """A new variable that need not be whole."""
        return self._variable(most, "Continuous")

    def _variable(self, most: float | None = None, kind: str = "Integer") -> Any:
        # PuLP 3 orders variables by name and PuLP 4 by age: padded numbers make the two agree.
        return self.problem.add_variable(f"v{next(self._numbers):08}", 0, most, kind)

    def _square(self, people: Any, most: int, weight: float) -> Any:
        """When minimised, `weight` times the square of `people` if that is positive."""
        width = math.ceil(most / _MOST_SEGMENTS)
        parts = {low: self.amount(width if low + width < most else None) for low in range(0, most, width)}
        self.problem += self._sum(parts.values()) >= people
        return self._sum(weight * (2 * low + width) * part for low, part in parts.items())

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

    def _add_cover(self) -> dict[int, Any]:
        present, away = defaultdict(list), defaultdict(list)
        for start, people in self._people.items():
            workable = start.workable
            for piece in workable:
                present[piece].append(people)
            for places, resting in zip(start.breaks, self._resting[start], strict=True):
                for place, takers in zip(places, resting, strict=True):
                    for piece in workable.intersection(place.pieces):
                        away[piece].append(takers)
        on_duty = {piece: self._sum(present[piece]) - self._sum(away[piece]) for piece in self.block.need}
        for piece, need in self.block.need.items():
            self.problem += on_duty[piece] + self.short.get(piece, 0) >= need
        return on_duty

    def _add_lines(self, network: Network) -> list[Any]:
        flows = [self._variable() for _ in network.arcs]
        entering, leaving, working = defaultdict(list), defaultdict(list), defaultdict(list)
        for arc, flow in zip(network.arcs, flows, strict=True):
            entering[arc.head].append(flow)
            leaving[arc.tail].append(flow)
            working[arc.starts].append(flow)
        for node, own in entering.items():
            if node != LAST:
                self.problem += self._sum(own) == self._sum(leaving[node])
        for starts in network.kinds:
            self.problem += self._total(starts) == self._sum(working[starts])
        return flows

    def _total(self, starts: Iterable[Start]) -> Any:
        return self._sum(self._people[start] for start in starts)

    def _add_shift_limits(self) -> None:
        groups = defaultdict(list)
        for start in self.block.starts:
            groups[start.shift.row, start.day].append(start)
        for starts in groups.values():
            shift = starts[0].shift
            # Stated even when 0: PuLP 3 drops a variable that appears nowhere.
            self.problem += self._total(starts) >= shift.least
            if shift.most is not None:
                self.problem += self._total(starts) <= shift.most

    def _add_rules(self, rules: ShiftRules) -> None:
        if rules.max_headcount is not None:
            days = defaultdict(list)
            for start in self.block.starts:
                days[start.date].append(start)
            for starts in days.values():
                self.problem += self._total(starts) <= rules.max_headcount
        part_time = [start for start in self.block.starts if start.shift.part_time]
        if rules.max_part_time is not None and rules.max_part_time < 1 and part_time:
            part, whole = part_time_ratio(rules.max_part_time).as_integer_ratio()
            self.problem += whole * self._total(part_time) <= part * self._total(self.block.starts)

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
