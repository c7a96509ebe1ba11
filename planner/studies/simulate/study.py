"""`simulate`: what a headcount delivers when the contacts are played out."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from planner.core.demand import PoolDemand
from planner.core.errors import InputError
from planner.core.messages import Message, option
from planner.core.problem import Problem, check_pool
from planner.core.settings import Settings, Targets, as_settings
from planner.core.staffing import Staffing
from planner.core.units import count_of, format_share
from planner.evaluators.forecast_error import at_planning_volume, planning_factor
from planner.evaluators.simulated.evaluator import simulate_runs, with_lengths
from planner.evaluators.simulated.options import SimulationOptions, check_classes, check_settings
from planner.evaluators.simulated.run import Run
from planner.evaluators.simulated.service import SimulatedService
from planner.optimize.weights import Choice
from planner.parallel.execution import Execution, run_tasks
from planner.read import ReadOptions
from planner.studies.inputs import (
    ABANDONMENT_IGNORED,
    DemandSource,
    Headcount,
    check_pools,
    leave_out,
    left_out_warnings,
    read_forecast,
    read_headcount,
    servers_in,
    with_messages_of,
)
from planner.studies.plan.result import Plan
from planner.studies.simulate.formulas import (
    Promised,
    nearest_with_formulas,
    promised_by_formulas,
    weights_of_plan,
)
from planner.studies.simulate.result import Simulation
from queueing.arrays import Floats

_ENOUGH = 20


def simulate(
    demand: DemandSource,
    settings: Settings | Targets,
    servers: Headcount,
    options: SimulationOptions | None = None,
    *,
    read: ReadOptions | None = None,
    execution: Execution | None = None,
) -> Simulation:
    """Play the demand out against a headcount, and set the service beside what the formulas promise.

    Args:
        demand: A forecast: a file, a pandas table or a `Demand`.
        settings: The targets, routing rule and limits, or targets alone, such as `"80/20"`. Without weights,
            a plan's own are used, or else the best for the headcount.
        servers: One number for every interval, a table or file of `interval` and `servers`, or a plan.
        options: The seed, the replications and the shape of handle times.
        read: How to read the file.
        execution: Where the work runs.
    """
    settings = as_settings(settings)
    options, execution = options or SimulationOptions(), execution or Execution()
    check_settings(options, settings)
    forecast = read_forecast(demand, settings, read, execution)
    check_classes(options, (*forecast.classes, *forecast.rejected_classes))
    headcount = read_headcount(servers, read)
    forecast = with_messages_of(headcount, forecast)

    def checked(pool: PoolDemand) -> tuple[Problem, Floats, Choice | None]:
        own = settings.for_pool(pool.name)
        check_pool(pool, nearest_with_formulas(own), needs_targets=False)
        staffed = _whole_servers(pool, headcount)
        planned = weights_of_plan(servers, pool, own) if isinstance(servers, Plan) else None
        return as_played(Problem(pool, own)), staffed, planned

    work, failed = check_pools(forecast, checked, execution.skip_bad_pools)
    runs, promised = [], []
    outcomes = run_tasks(execution, "Working out the promises", promised_by_formulas, work)
    for (problem, staffed, _), outcome in zip(work, outcomes, strict=True):
        if isinstance(outcome, Message):
            leave_out(problem.demand, outcome, failed, execution.skip_bad_pools)
            continue
        runs.append(Run(problem, options, staffed, outcome.choice.weights))
        promised.append(outcome)
    if not runs:
        name, reason = next(iter(failed.items()))
        raise InputError(reason.after(f"Pool {name!r}: "))
    runs = with_lengths(runs)
    services = simulate_runs(runs, 0, execution, "Simulating")
    result = simulation_of(settings, runs, services, promised, forecast.source, failed)
    notes = forecast.notes + result.notes
    if forecast.shows_abandonment and all(pool.settings.patience is None for pool in services):
        notes += (ABANDONMENT_IGNORED,)
    if any(pool.settings.max_occupancy is not None for pool in services):
        notes += (
            f"{option('max_occupancy')} is not checked here, though each interval's occupancy is given.",
        )
    warnings = forecast.warnings + left_out_warnings(failed)
    return replace(
        result, notes=tuple(map(Message, notes)), warnings=(*map(Message, warnings), *result.warnings)
    )


def as_played(problem: Problem) -> Problem:
    """At the volumes where the targets are to hold, with settings that will not raise them again."""
    return Problem(
        at_planning_volume(problem).demand, replace(problem.settings, volume_cv=None, confidence=None)
    )


def simulation_of(
    settings: Settings,
    runs: Sequence[Run],
    services: Sequence[SimulatedService],
    promised: Sequence[Promised],
    source: str,
    failed: Mapping[str, Message],
) -> Simulation:
    pairs = zip(services, promised, strict=True)
    pools = tuple(replace(pool, origin=own.choice.origin, promised=own.service) for pool, own in pairs)
    notes = [note for own in promised for note in own.notes]
    notes += [note for pool in pools for note in _forecast_notes(settings.for_pool(pool.demand.name))]
    return Simulation(
        settings, runs[0].options, pools, source, tuple(dict.fromkeys(notes)), tuple(_warnings(runs)), failed
    )


def _whole_servers(pool: PoolDemand, headcount: float | Staffing) -> Floats:
    servers = servers_in(pool, Settings(fractional=True), headcount)
    if len(split := np.flatnonzero(servers != np.round(servers))):
        place = pool.timeline.describe(split[0]) + ("" if pool.name is None else f" in pool {pool.name!r}")
        where = f"{option('staffing')} at {place}" if isinstance(headcount, Staffing) else option("servers")
        raise InputError(
            f"{where}: {servers[split[0]]:g} is not a whole number, and only whole servers can be simulated.",
            f"Round it, or plan without {option('fractional')}.",
        )
    return servers


def _forecast_notes(settings: Settings) -> Iterator[Message]:
    if settings.confidence is not None:
        yield Message(
            f"Volumes were simulated at {planning_factor(settings):.3g} times the forecast, where the "
            f"targets must hold for {format_share(settings.confidence)} confidence."
        )
    elif settings.volume_cv is not None:
        yield Message(
            "The forecast was simulated as it stands.",
            f"{option('volume_cv')} changes that only with {option('confidence')}.",
        )


def _warnings(runs: Sequence[Run]) -> Iterator[Message]:
    if (replications := runs[0].options.replications or 0) < _ENOUGH:
        yield Message(
            f"With {replications} replications a large miss can pass for chance.",
            f"Use {option('replications', _ENOUGH)} or more.",
        )
    if cut := sum(int(run.warm_ups()[1].sum()) for run in runs if run.options.steady):
        yield Message(
            f"In {count_of(cut, 'interval')} the load is so near the servers that the run was cut short of "
            "a steady state. Waits there may be longer than simulated."
        )
