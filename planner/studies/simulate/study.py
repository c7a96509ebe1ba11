"""`simulate`: what a headcount delivers when the contacts are played out."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from planner.core.demand import PoolDemand
from planner.core.errors import InputError
from planner.core.problem import check_pool
from planner.core.settings import Settings
from planner.core.staffing import Staffing
from planner.core.units import count_of, format_share
from planner.evaluators.forecast_error import planning_factor
from planner.evaluators.steady import SteadyEvaluator
from planner.parallel.execution import Execution, run_tasks
from planner.read import ReadOptions, read_demand
from planner.studies.inputs import (
    DemandSource,
    Headcount,
    check_names,
    leave_out,
    left_out_warnings,
    read_headcount,
    servers_in,
)
from planner.studies.plan.result import Plan
from planner.studies.simulate.effort import run_stages, with_effort
from planner.studies.simulate.estimates import beyond_chance
from planner.studies.simulate.options import SimulationOptions, check_classes
from planner.studies.simulate.promises import Promise, nearest_with_formulas, promise, weights_of_plan
from planner.studies.simulate.result import PoolSimulation, Simulation
from planner.studies.simulate.stage import Counts, Stage
from queueing.arrays import Floats

_ENOUGH = 20


def simulate(
    demand: DemandSource,
    settings: Settings,
    servers: Headcount,
    options: SimulationOptions | None = None,
    *,
    read: ReadOptions | None = None,
    execution: Execution | None = None,
) -> Simulation:
    """Play the demand out against a headcount, and set the service beside what the formulas promise.

    `servers` is one number for every interval, a table or file with `interval` and `servers`, or a plan.
    Without weights in `settings`, a plan's own are used, or else the best for the headcount.
    """
    options, execution = options or SimulationOptions(), execution or Execution()
    forecast = read_demand(demand, read, skip_bad_pools=execution.skip_bad_pools)
    check_names(forecast, settings)
    check_classes(options, (*forecast.classes, *forecast.rejected_classes))
    headcount = read_headcount(servers, read)
    work, failed = [], dict(forecast.rejected)
    for pool in forecast.pools:
        own = settings.for_pool(pool.name)
        try:
            check_pool(pool, nearest_with_formulas(own), needs_targets=False)
            staffed = _whole_servers(pool, own, headcount)
        except InputError as error:
            leave_out(pool, str(error), failed, execution.skip_bad_pools)
            continue
        planned = weights_of_plan(servers, pool, own) if isinstance(servers, Plan) else None
        work.append((*as_played(pool, own), staffed, planned))
    stages, promises = [], []
    outcomes = run_tasks(execution, "Working out the promises", promise, work)
    for (pool, own, staffed, _), outcome in zip(work, outcomes, strict=True):
        if isinstance(outcome, str):
            leave_out(pool, outcome, failed, execution.skip_bad_pools)
            continue
        stages.append(Stage(pool, own, options, staffed, outcome.choice.weights))
        promises.append(outcome)
    if not stages:
        raise InputError("Pool {!r}: {}".format(*next(iter(failed.items()))))
    stages = with_effort(stages)
    counts = run_stages(stages, 0, execution, "Simulating")
    result = judge(settings, stages, promises, counts, forecast.source, failed)
    left_out = left_out_warnings(failed)
    capped = any(stage.settings.max_occupancy is not None for stage in stages)
    unchecked = ("--max-occupancy is not checked here, though each interval's occupancy is given.",) * capped
    return replace(
        result,
        notes=forecast.notes + getattr(headcount, "notes", ()) + result.notes + unchecked,
        warnings=forecast.warnings + getattr(headcount, "warnings", ()) + left_out + result.warnings,
    )


def as_played(pool: PoolDemand, settings: Settings) -> tuple[PoolDemand, Settings]:
    """The volumes at which the targets are to hold, and settings that will not raise them again."""
    volume = pool.volume * planning_factor(settings)
    return replace(pool, volume=volume), replace(settings, volume_cv=None, confidence=None)


def judge(
    settings: Settings,
    stages: Sequence[Stage],
    promises: Sequence[Promise],
    counts: Sequence[Counts],
    source: str,
    failed: Mapping[str, str],
) -> Simulation:
    """The result, with every target of every pool and interval counted as one of the tests."""
    level = beyond_chance(sum(int(stage.tested.sum()) for stage in stages))
    pools = tuple(_pool(*parts, level) for parts in zip(stages, promises, counts, strict=True))
    notes = [note for own in promises for note in own.notes]
    notes += [note for stage in stages for note in _forecast_notes(settings.for_pool(stage.demand.name))]
    warnings = tuple(_warnings(stages))
    return Simulation(
        settings, stages[0].options, pools, source, tuple(dict.fromkeys(notes)), warnings, dict(failed)
    )


def _pool(stage: Stage, promised: Promise, counts: Counts, level: float) -> PoolSimulation:
    length, runs = stage.demand.timeline.length, counts.replications
    overloaded, skipped = SteadyEvaluator(stage.problem).overloaded(stage.servers), stage.skipped
    capacity = np.where((stage.servers > 0) & ~skipped, stage.servers * length * runs, np.nan)
    achieved = counts.achieved.estimate(stage.is_mean)
    mean_wait, abandoned = counts.mean_wait.estimate(True), counts.abandoned.estimate(False)
    missed = stage.chances(counts) < level
    return PoolSimulation(
        demand=stage.demand,
        settings=stage.settings,
        servers=stage.servers,
        weights=stage.weights,
        origin=promised.choice.origin,
        targets=stage.problem.targets,
        promised=promised.figures,
        achieved=achieved[:-1],
        missed=missed[:-1],
        mean_wait=mean_wait[:-1],
        abandoned=abandoned[:-1],
        overall=achieved[-1],
        overall_missed=missed[-1],
        overall_mean_wait=mean_wait[-1],
        overall_abandoned=abandoned[-1],
        occupancy=counts.busy / capacity,
        overtime=counts.overtime / runs,
        unserved=counts.unserved / runs,
        overloaded=overloaded | skipped,
        skipped=skipped,
    )


def _whole_servers(pool: PoolDemand, settings: Settings, headcount: float | Staffing) -> Floats:
    servers = servers_in(pool, replace(settings, fractional=True), headcount)
    if len(split := np.flatnonzero(servers != np.round(servers))):
        place = pool.timeline.describe(split[0]) + ("" if pool.name is None else f" in pool {pool.name!r}")
        where = f"--staffing at {place}" if isinstance(headcount, Staffing) else "--servers"
        raise InputError(
            f"{where}: {servers[split[0]]:g} is not a whole number, and only whole servers can be "
            "simulated. Round it, or plan without --fractional."
        )
    return servers


def _forecast_notes(settings: Settings) -> Iterator[str]:
    if settings.confidence is not None:
        yield (
            f"Volumes were simulated at {planning_factor(settings):.3g} times the forecast, where the "
            f"targets must hold for {format_share(settings.confidence)} confidence."
        )
    elif settings.volume_cv is not None:
        yield "The forecast was simulated as it stands: --volume-cv changes that only with --confidence."


def _warnings(stages: Sequence[Stage]) -> Iterator[str]:
    if (replications := stages[0].options.replications or 0) < _ENOUGH:
        yield f"With {replications} replications a large miss can pass for chance. Use {_ENOUGH} or more."
    if cut := sum(int(stage.warm_ups()[1].sum()) for stage in stages if stage.options.steady):
        yield (
            f"In {count_of(cut, 'interval')} the load is so near the servers that the run was cut short of "
            "a steady state. Waits there may be longer than simulated."
        )
