"""Split a pool's programme into parts that can be solved alone, such as days with no night shift between.

A search over several such parts at once multiplies their branches; apart, they only add up.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from planner.core.shift_rules import ShiftRules
from planner.optimize.shifts.horizon import Pieces
from planner.optimize.shifts.programme import Block
from planner.optimize.shifts.starts import Start


def split(
    starts: Sequence[Start], pieces: Pieces, people: NDArray[np.int64], rules: ShiftRules
) -> list[Block]:
    """The blocks that have something to decide. Need that no start can reach is in none of them."""
    if not starts:
        return []
    need, minutes = people[pieces.rows].tolist(), (pieces.lengths / 60).tolist()
    useful = [[piece for piece in start.workable() if need[piece]] for start in starts]
    shared_share = rules.max_part_time not in (None, 0, 1) and any(start.shift.part_time for start in starts)
    ties = [[*useful[k], *_limits(start, rules, shared_share)] for k, start in enumerate(starts)]
    members = defaultdict(list)
    for k, part in enumerate(_components(ties)):
        members[part].append(k)
    blocks = []
    for part_members in members.values():
        wanted = sorted({piece for k in part_members for piece in useful[k]})
        own = [starts[k] for k in part_members]
        if wanted or any(start.shift.least for start in own):
            blocks.append(Block(own, {t: need[t] for t in wanted}, {t: minutes[t] for t in wanted}))
    return blocks


def _limits(start: Start, rules: ShiftRules, shared_share: bool) -> Iterator[Hashable]:
    yield start.shift, start.day
    if rules.max_headcount is not None:
        yield "headcount", start.date
    if shared_share:
        yield "part time"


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
