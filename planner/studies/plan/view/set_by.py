"""What sets a plan's headcount: every class and limit that one server fewer would fail.

`Service.binding` names only the one that would fail worst. Relaxing that saves nothing if another ties.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from weakref import WeakKeyDictionary

import numpy as np

from planner.core.service import Service
from planner.core.units import count_of
from planner.document import TERMINAL, WORKBOOK, Figure
from planner.document.words import listed
from planner.evaluators.choice import evaluator_for
from planner.evaluators.forecast_error import at_planning_volume
from planner.evaluators.steady import SteadyEvaluator
from planner.optimize.servers import limit_needs
from queueing import AccuracyError
from queueing.arrays import Bools

# A costly rule's quick guide is good to about a fifth of a point, so only margins this close are worked out.
_CLOSE = 0.01
_FRACTIONAL_STEP = 0.001
_MOST_NAMED = 6
# Each output builds the document anew.
_KNOWN: WeakKeyDictionary[Service, dict[str, Bools]] = WeakKeyDictionary()


def set_by(pool: Service) -> dict[str, Bools]:
    """For each class or limit that sets the headcount anywhere, the intervals where it does."""
    if pool not in _KNOWN:
        found = {
            name: pool.binding == name for name in dict.fromkeys(pool.binding.tolist()) if name is not None
        }
        for name, rows in _ties(pool):
            found[name] = found.get(name, False) | rows
        _KNOWN[pool] = {name: rows for name, rows in found.items() if rows.any()}
    return _KNOWN[pool]


def worth_saying(pools: Sequence[Service]) -> bool:
    """False where each pool's headcount is set by the only class that it has."""
    return any(
        len(pool.demand.classes) > 1 or set(set_by(pool)) - set(pool.demand.classes)
        for pool in pools
        if set_by(pool)
    )


def set_by_figure(pools: Sequence[Service]) -> Iterator[Figure]:
    counts: Counter[str] = Counter()
    for pool in pools:
        counts.update({name: int(rows.sum()) for name, rows in set_by(pool).items()})
    if worth_saying(pools):
        one = sum(len(pool.demand) for pool in pools) == 1
        names = [
            name if one else f"{name} ({count_of(count, 'interval')})" for name, count in counts.most_common()
        ]
        tied = sum(int((sum(set_by(pool).values(), np.zeros(1)) > 1).sum()) for pool in pools)
        ties = f"; in {tied:,} they tie" if tied and not one else ""
        yield Figure("set_by", "Headcount set by", listed(names, _MOST_NAMED) + ties, on=TERMINAL | WORKBOOK)


def _ties(pool: Service) -> Iterator[tuple[str, Bools]]:
    if not evaluator_for(pool.problem).independent:
        return
    evaluator = SteadyEvaluator(problem := at_planning_volume(pool.problem))
    fewer = np.maximum(pool.servers - (_FRACTIONAL_STEP if pool.settings.fractional else 1), 0)
    sized = pool.met & (pool.servers > 0)
    try:
        for name, need in limit_needs(evaluator).items():
            if name != "stability":
                yield name, sized & (need > fewer)
        for column, index in enumerate(problem.owner.tolist()):
            name, failing = pool.demand.classes[index], np.zeros(len(fewer), dtype=bool)
            if len(rows := np.flatnonzero(sized & problem.applies[:, column] & (pool.binding != name))):
                asked = rows, np.full(len(rows), column), fewer[rows], pool.weights[rows]
                margins = evaluator.margins(*asked, rough=True)
                if evaluator.guided and (close := np.abs(margins) < _CLOSE).any():
                    margins[close] = evaluator.margins(*(part[close] for part in asked))  # type: ignore[arg-type]
                failing[rows] = margins < 0
            yield name, failing
    except AccuracyError:
        # The plan stands, and `binding` is still true of it.
        return
