"""Split a pool's programme into parts that can be solved alone, such as days with no night shift between.

A search over several such parts at once multiplies their branches; apart, they only add up.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence

import numpy as np

from planner.core.shift_rules import ShiftRules
from planner.optimize.shifts.pool import PoolProblem
from planner.optimize.shifts.programme import Block
from planner.optimize.shifts.starts import Start


def split(problem: PoolProblem, rules: ShiftRules) -> list[Block]:
    """The blocks that have something to decide. Need that no start can reach is in none of them."""
    starts, pieces, goal = problem.starts, problem.pieces, problem.goal
    if not starts:
        return []
    need, minutes = problem.need.people[pieces.rows].tolist(), (pieces.lengths / 60).tolist()
    wanted = {piece for start in starts for piece in start.workable if need[piece]}
    groups = {piece: piece for piece in wanted}
    if goal is not None:
        # An interval has no service to speak of unless it can be staffed throughout.
        lost = {row for piece, row in goal.rows.items() if piece not in wanted}
        groups = {piece: group for piece, group in goal.groups().items() if goal.rows[piece] not in lost}
    useful = [start.workable & groups.keys() for start in starts]
    shared_share = rules.max_part_time not in (None, 0, 1) and any(start.shift.part_time for start in starts)
    tied = shared_share or problem.network is not None
    ties = [[*map(groups.get, useful[k]), *_limits(start, rules, tied)] for k, start in enumerate(starts)]
    members = defaultdict(list)
    for k, part in enumerate(_components(ties)):
        members[part].append(k)
    blocks = []
    for part_members in members.values():
        own = sorted({piece for k in part_members for piece in useful[k]})
        if own or any(starts[k].shift.least for k in part_members):
            blocks.append(
                Block(
                    [starts[k] for k in part_members],
                    {piece: need[piece] for piece in own},
                    {piece: minutes[piece] for piece in own},
                    problem.network,
                    goal.take(own) if goal is not None and own else None,
                )
            )
    return blocks


def _limits(start: Start, rules: ShiftRules, all_tied: bool) -> Iterator[Hashable]:
    yield start.shift.row, start.day
    if rules.max_headcount is not None:
        yield "headcount", start.date
    if all_tied:
        yield "all"


def _components(ties: Sequence[Sequence[Hashable]]) -> list[int]:
    """A label for each list, the same for lists that are joined through what they hold."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    nodes: dict[Hashable, int] = {}
    heads = np.repeat(np.arange(len(ties)), [len(own) for own in ties])
    tails = np.array([nodes.setdefault(tie, len(ties) + len(nodes)) for own in ties for tie in own])
    size = len(ties) + len(nodes)
    graph = coo_array((np.ones(len(heads)), (heads, tails)), shape=(size, size))
    labels: list[int] = connected_components(graph.tocsr(), directed=False)[1][: len(ties)].tolist()
    return labels
