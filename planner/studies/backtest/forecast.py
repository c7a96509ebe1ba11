"""The model between a forecast and what happened, one cause at a time."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from planner.core.demand import Demand, PoolDemand
from planner.core.errors import InputError
from planner.core.names import list_names, name_key
from planner.core.problem import Problem
from planner.core.service import Service
from planner.core.staffing import PoolStaffing, Staffing
from planner.evaluators.choice import evaluator_for
from planner.studies.backtest.counts import given_counts
from planner.studies.backtest.errors import Mixtures
from queueing.arrays import Floats


def mixtures(model: Service, forecast: Demand, planned: Staffing, counted: bool) -> Mixtures:
    """`planned` is the plan for `forecast`. The actuals were `counted` if they are a log."""
    actual, expected = model.demand, _aligned(forecast, model.demand)
    servers = planned.servers_for(actual, complete=False)
    found: Mixtures = {(True, True, True): model.achieved}
    for mix in product((False, True), repeat=3):
        if mix not in found:
            volume, aht = (actual if mix[0] else expected).volume, (actual if mix[1] else expected).aht
            evaluator = evaluator_for(Problem(replace(actual, volume=volume, aht=aht), model.settings))
            service = evaluator.service(model.servers if mix[2] else servers, model.weights)
            found[mix] = (given_counts(service) if counted and mix[0] else service).achieved
    return found


def _aligned(forecast: Demand, actual: PoolDemand) -> PoolDemand:
    """The forecast in the intervals and classes of the actuals. Where it has no row it expected nobody."""
    known = {name_key(name) for name in forecast.classes}
    if missing := [name for name in actual.classes if name_key(name) not in known]:
        raise InputError(
            f"{forecast.source} has no class {list_names(missing)}, only {list_names(forecast.classes)}.",
            "Give the forecast and the actuals the same classes.",
        )

    def column(name: str, tables: Sequence[Floats]) -> Floats:
        # A forecast's rows are matched to intervals just as a staffing table's are.
        pools = tuple(
            PoolStaffing(
                pool.name, pool.timeline, table @ [name_key(c) == name_key(name) for c in pool.classes]
            )
            for pool, table in zip(forecast.pools, tables, strict=True)
        )
        return Staffing(pools, forecast.source).servers_for(actual, complete=False)

    volume = np.column_stack([column(name, [p.volume for p in forecast.pools]) for name in actual.classes])
    aht = np.column_stack([column(name, [p.aht for p in forecast.pools]) for name in actual.classes])
    return replace(actual, volume=volume, aht=np.where(aht > 0, aht, actual.aht))
