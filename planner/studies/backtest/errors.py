"""How far the model is from what happened. An error is the model's figure less the achieved one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import pandas as pd

from planner.core.service import Service
from planner.core.targets import Target
from planner.core.timeline import Period
from queueing.arrays import Floats, Ints

ALL_CLASSES = "(all classes)"
CAUSES = ("volume", "handle_time", "staffing")
# The model's figures with each of the causes as forecast (False) or as it happened (True).
Mixtures = dict[tuple[bool, ...], Floats]


@dataclass(frozen=True, eq=False)
class PoolBacktest:
    """`unstaffed` has each interval's contacts where nobody was on duty, which neither service counts."""

    observed: Service
    model: Service
    unstaffed: Floats
    mixtures: Mixtures | None = None

    def modelled(self, figures: Floats | None = None) -> Service:
        """The model's figures, or others, over exactly the contacts that were observed."""
        figures = self.model.achieved if figures is None else figures
        return replace(self.observed, achieved=np.where(self.observed.counted > 0, figures, np.nan))


@dataclass(frozen=True)
class TargetErrors:
    """One class's target over all the pools that have it. Typical errors are mean sizes, by volume.

    With a forecast, `planned` is what its plan promised, and `causes` are the steps from there to `model`.
    """

    name: str
    target: Target
    contacts: float
    achieved: float
    model: float
    interval_error: float
    day_error: float
    planned: float = np.nan
    causes: tuple[float, ...] = ()

    @property
    def bias(self) -> float:
        return self.model - self.achieved


def target_errors(pools: Sequence[PoolBacktest]) -> list[TargetErrors]:
    found: dict[tuple[str, Target], list[tuple[PoolBacktest, int]]] = {}
    for pool in pools:
        for column, (index, target) in enumerate(pool.observed.problem.targets):
            if pool.observed.counted[:, column].any():
                key = pool.observed.demand.classes[index], replace(target, name=None)
                found.setdefault(key, []).append((pool, column))
    # Classes with one target are also taken together, as a centre's own reports usually take them.
    for target in dict.fromkeys(target for _, target in found):
        if len(alike := [parts for (_, own), parts in found.items() if own == target]) > 1:
            found[ALL_CLASSES, target] = [part for parts in alike for part in parts]
    return [_errors(name, target, parts) for (name, target), parts in found.items()]


def by_period(pool: PoolBacktest, period: Period) -> tuple[Floats, Floats, Floats]:
    """The contacts, the achieved figure and the model's, with a row a period and a column a target."""
    achieved = pool.observed.totals(period)
    contacts = achieved.periods.sum(pool.observed.counted)
    return contacts, achieved.achieved, pool.modelled().totals(period).achieved


def _errors(name: str, target: Target, parts: list[tuple[PoolBacktest, int]]) -> TargetErrors:
    def joined(tables: Sequence[Floats]) -> Floats:
        return np.concatenate([table[:, column] for table, (_, column) in zip(tables, parts, strict=True)])

    pools = [pool for pool, _ in parts]
    contacts = joined([pool.observed.counted for pool in pools])
    achieved = joined([pool.observed.achieved for pool in pools])
    model = joined([pool.model.achieved for pool in pools])

    def typical_error(groups: Sequence[Ints]) -> float:
        keys = [np.concatenate(groups), np.repeat(list(map(id, pools)), list(map(len, groups)))]
        summed = pd.Series(np.where(contacts > 0, model - achieved, 0) * contacts).groupby(keys).sum()
        return float(summed.abs().sum() / contacts.sum())

    errors = TargetErrors(
        name,
        target,
        float(contacts.sum()),
        _mean(achieved, contacts),
        _mean(model, contacts),
        typical_error([np.arange(len(pool.model.demand)) for pool in pools]),
        typical_error([pool.model.demand.timeline.periods("day").index for pool in pools]),
    )
    if not all(mixtures := [pool.mixtures or {} for pool in pools]):
        return errors
    overall = {mix: _mean(joined([own[mix] for own in mixtures]), contacts) for mix in mixtures[0]}
    return replace(errors, planned=overall[False, False, False], causes=_shares_of_change(overall))


def _shares_of_change(overall: dict[tuple[bool, ...], float]) -> tuple[float, ...]:
    """Each cause's effect, averaged over the six orders in which the three could be applied (Shapley).

    The causes interact, so any one order would flatter whichever came first. These add up to the whole.
    """
    shares = []
    for cause in range(len(CAUSES)):
        share = 0.0
        for others in product((False, True), repeat=2):
            before, after = ((*others[:cause], own, *others[cause:]) for own in (False, True))
            share += (overall[after] - overall[before]) * (1 / 3 if others[0] == others[1] else 1 / 6)
        shares.append(share)
    return tuple(shares)


def _mean(figures: Floats, contacts: Floats) -> float:
    return float(np.average(figures[contacts > 0], weights=contacts[contacts > 0]))
