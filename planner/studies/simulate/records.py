"""A simulation as JSON values. It has a plan's shape, with `_promised`, `_low` and `_high` by each figure."""

from collections.abc import Callable
from typing import Any

from planner.core.targets import Target
from planner.core.units import plain_number
from planner.document.result import json_values
from planner.studies.simulate.estimates import CONFIDENCE, FALSE_ALARM, Estimate
from planner.studies.simulate.frames import limit_of, overall_promise
from planner.studies.simulate.result import PoolSimulation, Simulation
from queueing.arrays import Bools, Floats

FORMAT = 1
_FIGURES = {"service-level": "service_level", "mean-wait": "mean_wait", "abandon": "abandoned"}
Columns = dict[str, list[Any]]


def simulation_dict(simulation: Simulation) -> dict[str, Any]:
    pools = simulation.pools
    return {
        "format": FORMAT,
        "discipline": simulation.settings.discipline,
        "met": simulation.met,
        "exact": False,
        "totals": totals(simulation),
        "settings": simulation.settings.to_dict(),
        "options": simulation.options.to_dict(),
        "confidence_level": CONFIDENCE,
        "false_alarm_chance": FALSE_ALARM,
        "notes": list(simulation.notes),
        "warnings": list(simulation.warnings),
        "failed_pools": dict(simulation.failed),
        "pools": [_pool(pool) for pool in pools],
    }


def totals(simulation: Simulation) -> dict[str, float]:
    pools = simulation.pools
    return {
        "server_intervals": plain_number(sum(pool.servers.sum() for pool in pools)),
        "server_hours": float(sum(pool.servers.sum() * pool.demand.timeline.length for pool in pools) / 3600),
        "overtime_hours": float(sum(pool.overtime.sum() for pool in pools) / 3600),
        "missed_intervals": sum(int((~pool.met).sum()) for pool in pools),
    }


def _rows(columns: Columns) -> list[dict[str, Any]]:
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _pool(pool: PoolSimulation) -> dict[str, Any]:
    demand = pool.demand
    columns = {
        "interval": demand.timeline.labels(),
        "servers": json_values(pool.servers, whole=True),
        "load": json_values(demand.load),
        "occupancy": json_values(pool.occupancy),
        "overtime": json_values(pool.overtime),
        "unserved": json_values(pool.unserved),
        "met": pool.met.tolist(),
        "overloaded": pool.overloaded.tolist(),
        "classes": _classes(
            pool,
            {"volume": demand.volume, "aht": demand.aht, "weight": pool.weights},
            pool.promise,
            (pool.achieved, pool.mean_wait, pool.abandoned),
            pool.missed,
        ),
    }
    [overall] = _classes(
        pool,
        {"volume": demand.volume.sum(axis=0)[None]},
        lambda figure: overall_promise(pool, figure)[None],
        (pool.overall[None], pool.overall_mean_wait[None], pool.overall_abandoned[None]),
        pool.overall_missed[None],
    )
    return {
        "name": demand.name,
        "discipline": pool.settings.discipline,
        "weights": pool.common_weights,
        "weights_origin": pool.origin,
        "interval_seconds": plain_number(demand.timeline.length),
        "overall": overall,
        "intervals": _rows(columns),
    }


def _classes(
    pool: PoolSimulation,
    inputs: dict[str, Floats],
    promise: Callable[[str], Floats],
    simulated: tuple[Estimate, Estimate, Estimate],
    missed: Bools,
) -> list[dict[str, Any]]:
    achieved, mean_wait, abandoned = simulated
    promised = {figure: promise(figure) for figure in ("achieved", "mean_wait", "abandoned")}
    classes = {}
    for index, name in enumerate(pool.demand.classes):
        columns = {field: json_values(values[:, index], whole=True) for field, values in inputs.items()}
        columns |= _figure("mean_wait", promised["mean_wait"][:, index], mean_wait[:, index])
        if pool.settings.patience is not None:
            columns |= _figure("abandoned", promised["abandoned"][:, index], abandoned[:, index])
        targets = [
            _target(target, promised["achieved"][:, column], achieved[:, column], missed[:, column])
            for column, (owner, target) in enumerate(pool.targets)
            if owner == index
        ]
        columns["targets"] = [[target[row] for target in targets] for row in range(len(missed))]
        classes[name] = _rows(columns)
    return _rows(classes)


def _target(target: Target, promised: Floats, simulated: Estimate, missed: Bools) -> list[dict[str, Any]]:
    terms: dict[str, Any] = {"limit": plain_number(limit_of(target))}
    if target.kind == "service-level":
        terms = {"share": target.limit, "within": plain_number(target.within)}
    columns = _figure(_FIGURES[target.kind], promised, simulated) | {"missed": missed.tolist()}
    return [{"kind": target.kind, **terms, **row} for row in _rows(columns)]


def _figure(name: str, promised: Floats, simulated: Estimate) -> Columns:
    return {
        f"{name}_promised": json_values(promised),
        name: json_values(simulated.value),
        f"{name}_low": json_values(simulated.low),
        f"{name}_high": json_values(simulated.high),
    }
