"""Small random cases against a search of every schedule, which shares no code with the programme."""

import itertools
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest

from planner.core.errors import InputError
from planner.studies.shifts import ShiftRules, shifts
from scheduling.cases import hourly, need_on

# Two days that are open only round midnight. Times below are in half hours.
HOURS = [0, 1, 22, 23, 24, 25, 46, 47]
HALVES = [2 * hour + half for hour in HOURS for half in (0, 1)]


@dataclass
class Kind:
    start: int
    window: int
    length: int
    cost: int
    days: tuple
    rest: tuple
    least: int
    most: int
    part_time: bool


def clock(half):
    return f"{half // 2 % 24:02}:{half % 2 * 30:02}"


def random_kind(rng):
    length = int(rng.integers(3, 10))
    return Kind(
        start=int(rng.choice([0, 0, 1, 43, 44, 44, 45, 46])),
        window=int(rng.random() < 0.2),
        length=length,
        cost=int(rng.integers(1, 20)),
        days=[(0,), (1,), (0, 1), (0, 1)][rng.integers(4)],
        rest=[(), (), (1,), (1, 2)][rng.integers(4)],
        least=int(rng.random() < 0.2),
        most=int(rng.integers(1, 4)),
        part_time=bool(rng.random() < 0.4),
    )


def as_row(name, kind):
    return {
        "name": name,
        "start": clock(kind.start),
        "latest_start": clock(kind.start + kind.window),
        "length": f"{30 * kind.length}m",
        "cost": kind.cost,
        "days": " ".join(("Mon", "Tue")[day] for day in kind.days),
        "breaks": f"30m at 30m-{30 * kind.rest[-1] + 30}m" if kind.rest else "",
        "min_people": kind.least,
        "max_people": kind.most,
        "part_time": "yes" if kind.part_time else "no",
    }


def ways_to_work(kinds, cyclic):
    """Each (kind, day, half hours on duty) that one person could be given."""
    ways = []
    for k, kind in enumerate(kinds):
        for day, delay, rest in itertools.product(kind.days, range(kind.window + 1), kind.rest or [None]):
            span = [48 * day + kind.start + delay + step for step in range(kind.length)]
            span = [half % 96 for half in span] if cyclic else span
            worked = {half for step, half in enumerate(span) if step != rest}
            ways.append((k, day, [half in worked for half in HALVES]))
    return ways


def brute_force(kinds, ways, wanted, rules):
    """The least half hours short and then the least cost; None if the limits cannot hold."""
    kind_of, day_of, works = (np.array(column) for column in zip(*ways, strict=True))
    people = np.array(list(itertools.product(*(range(kinds[k].most + 1) for k in kind_of))))
    allowed = np.ones(len(people), dtype=bool)
    for k, day in set(zip(kind_of, day_of, strict=True)):
        total = people[:, (kind_of == k) & (day_of == day)].sum(axis=1)
        allowed &= (kinds[k].least <= total) & (total <= kinds[k].most)
    for day in (0, 1) if rules.max_headcount is not None else ():
        allowed &= people[:, day_of == day].sum(axis=1) <= rules.max_headcount
    if rules.max_part_time is not None:
        part_time = people @ np.array([kinds[k].part_time for k in kind_of])
        allowed &= part_time <= rules.max_part_time * people.sum(axis=1)
    short = np.maximum(np.repeat(wanted, 2) - people[allowed] @ works, 0).sum(axis=1)
    cost = people[allowed] @ np.array([kinds[k].cost for k in kind_of])
    return min(zip(short.tolist(), cost.tolist(), strict=True), default=None)


def recount(starts, cyclic):
    """People on duty in each half hour, from the printed table alone."""

    def half(text):
        return 2 * int(text[:2]) + (text[3:5] == "30")

    on_duty = np.zeros(144, dtype=int)
    for row in starts.itertuples():
        first = 48 * (row.day == "2027-03-02") + half(row.start)
        for step in range((half(row.end) - half(row.start)) % 48):
            if not row.breaks.startswith(clock(first + step)):
                on_duty[(first + step) % (96 if cyclic else 144)] += row.people
    return on_duty[HALVES]


@pytest.mark.parametrize("seed", range(150))
def test_equals_brute_force(seed):
    rng = np.random.default_rng(seed)
    rules = ShiftRules(
        cyclic=bool(rng.integers(2)),
        max_headcount=[None, None, 1, 3][rng.integers(4)],
        max_part_time=[None, None, 0, 0.25, 0.5][rng.integers(5)],
    )
    while len(ways := ways_to_work(kinds := [random_kind(rng) for _ in range(3)], rules.cyclic)) > 8:
        pass
    wanted = rng.integers(0, 3, len(HOURS))
    if seed % 2:  # Leave out what nobody can reach, so that many cases are covered in full.
        wanted *= np.any([works for *_, works in ways], axis=0).reshape(-1, 2).all(axis=1)
    table = pd.DataFrame([as_row(f"s{k}", kind) for k, kind in enumerate(kinds)])
    requirement = need_on(hourly(HOURS), wanted)

    if (best := brute_force(kinds, ways, wanted, rules)) is None:
        with pytest.raises(InputError, match="min_people"):
            shifts(requirement, table, rules)
        return
    schedule = shifts(requirement, table, rules)
    on_duty = recount(schedule.starts, rules.cyclic)
    assert (np.maximum(np.repeat(wanted, 2) - on_duty, 0).sum(), schedule.cost) == best
    assert schedule.cover["scheduled"].tolist() == on_duty.reshape(-1, 2).min(axis=1).tolist()
    assert (schedule.status, schedule.gap, schedule.met) == ("optimal", 0, best[0] == 0)
    assert (schedule.cover["reason"].notna() == (schedule.cover["shortfall"] > 0)).all()
