"""`verify`: simulate a plan, add servers where it breaks a target, and confirm the result."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from planner.core.errors import InputError, refusal
from planner.core.messages import command, option
from planner.core.problem import Problem
from planner.core.service import ROUNDING, Service
from planner.core.settings import Settings
from planner.document.certainty import untested_warnings
from planner.evaluators.carried import CarriedEvaluator
from planner.evaluators.choice import evaluator_for
from planner.evaluators.simulated.estimates import worth_repairing
from planner.evaluators.simulated.evaluator import SimulatedEvaluator, simulate_runs, with_lengths
from planner.evaluators.simulated.options import (
    SimulationOptions,
    check_classes,
    check_settings,
    is_exponential,
)
from planner.evaluators.simulated.run import Run
from planner.evaluators.simulated.service import SimulatedService
from planner.optimize.headcount import is_separable
from planner.optimize.repair import Addition, margins_over, repair
from planner.optimize.weights import Choice
from planner.parallel.execution import Execution, run_tasks
from planner.studies.plan.result import Plan
from planner.studies.simulate.formulas import Promised
from planner.studies.simulate.study import as_played, simulation_of
from planner.studies.verify.causes import Cause, causes_of
from planner.studies.verify.result import VerifiedPlan
from queueing import AccuracyError
from queueing.arrays import Floats

# The first confirmation has the random numbers that `simulate` has, so that it can be repeated.
_SEARCH_STREAM, _CONFIRMING_STREAMS = 1, (0, 2, 3)
# The search looks harder than the confirmation, which should then find nothing new.
_SEARCH_SCALE = 4.0


def verify(
    plan: Plan, options: SimulationOptions | None = None, *, execution: Execution | None = None
) -> VerifiedPlan:
    """The plan with servers added wherever a simulation shows it to miss a target. None is taken away.

    It starts from the figures with queues carried over, where those are exact for what is simulated.
    The result is confirmed on random numbers that played no part in choosing it. If that finds a miss that
    more servers can repair, they are added and it is confirmed afresh, up to three times in all.

    Args:
        plan: What `plan`, `evaluate` or `weights` returned.
        options: The seed, the replications and the shape of handle times.
        execution: Where the work runs.
    """
    options, execution = options or SimulationOptions(), execution or Execution()
    check_verifiable(plan.settings, options)
    if not plan.failed:
        check_classes(options, [*dict.fromkeys(name for pool in plan.pools for name in pool.demand.classes)])
    planned = with_lengths([Run(as_played(p.problem), options, p.servers, p.weights) for p in plan.pools])
    additions = run_tasks(execution, "Carrying queues over", _repair_carried, [(run,) for run in planned])
    runs, stream, confirmations = list(map(_with, planned, additions)), _SEARCH_STREAM, 0
    services = simulate_runs(runs, stream, execution, "Simulating the plan", _SEARCH_SCALE)
    for fresh in _CONFIRMING_STREAMS:
        level = None if confirmations else _worth_repairing(services)
        tasks = [(run, service, level, stream) for run, service in zip(runs, services, strict=True)]
        more = _each_pool(execution, "Adding servers", _repair_simulated, tasks)
        if confirmations and not any(more):
            break
        additions = [own + new for own, new in zip(additions, more, strict=True)]
        runs, stream, confirmations = list(map(_with, planned, additions)), fresh, confirmations + 1
        services = simulate_runs(runs, stream, execution, "Confirming")
    pools = list(map(_by_formulas, plan.pools, runs))
    promised = [
        Promised(Choice(own.weights, own.origin), _as_played(own, run))
        for own, run in zip(pools, runs, strict=True)
    ]
    confirmation = simulation_of(plan.settings, runs, services, promised, plan.source, plan.failed)
    # What the formulas could not vouch for has been simulated.
    warnings = [own for own in plan.warnings if own not in untested_warnings(plan.pools)]
    explained = _each_pool(
        execution, "Finding the causes", _explained, [*zip(additions, planned, plan.pools, strict=True)]
    )
    return VerifiedPlan(
        plan.question,
        plan.settings,
        tuple(map(_judged_by_both, pools, services)),
        plan.source,
        tuple(dict.fromkeys((*plan.notes, *confirmation.notes))),
        tuple(dict.fromkeys((*warnings, *confirmation.warnings))),
        plan.failed,
        confirmation=confirmation,
        confirmations=confirmations,
        pool_additions=tuple(explained),
    )


def check_verifiable(settings: Settings, options: SimulationOptions) -> None:
    """What can be refused before any planning is done."""
    check_settings(options, settings)
    if settings.budget is not None:
        raise InputError(
            f"{option('verify')} adds servers, which {option('budget', settings.budget)} does not allow.",
            f"Leave one out, or give the budget's plan to {command('simulate')}.",
        )
    if any(own.fractional for own in (settings, *settings.pools.values())):
        raise InputError(
            f"{option('verify')} cannot simulate the part-servers of {option('fractional')}.",
            "Leave one out.",
        )


def _each_pool(execution: Execution, label: str, work: Callable[..., Any], tasks: list[Any]) -> list[Any]:
    """Pools share the workers or, if there is only one, its replications do."""
    if len(tasks) == 1:
        return [work(*tasks[0], execution)]
    return run_tasks(execution, label, work, [(*task, Execution()) for task in tasks])


def _with(run: Run, additions: Sequence[Addition]) -> Run:
    added = np.bincount([own.row for own in additions], [own.servers for own in additions], len(run.servers))
    return replace(run, servers=run.servers + added)


def _repair_carried(run: Run) -> list[Addition]:
    """Exact figures show shortfalls that are too small to tell from noise, and cost little."""

    def trial(problem: Problem, servers: Floats, weights: Floats, _: float = 1.0) -> Service:
        return CarriedEvaluator(problem).service(servers, weights, brief=True)

    problem, options = run.problem, run.options
    modelled = options.who_leaves == "scheduled" and not options.steady and problem.settings.arrival_cv == 1
    ranked = problem.rule.in_order and problem.rule.weighting in ("none", "rank")
    if (
        modelled
        and ranked
        and problem.traffic.exact.all()
        and is_exponential(options, problem.demand.classes)
    ):
        # Where the formulas give up, the simulation does it all.
        with suppress(AccuracyError):
            if (found := trial(problem, run.servers, run.weights)).exact.all():
                short = {period: margins_over(found, period) < -ROUNDING for period in (None, *run.periods)}
                return repair(found, short, trial)
    return []


def _worth_repairing(services: Sequence[SimulatedService]) -> float:
    return worth_repairing(
        np.concatenate([own.p_value.ravel() for pool in services for own in pool.estimates.values()])
    )


def _repair_simulated(
    run: Run, found: SimulatedService, level: float | None, stream: int, execution: Execution
) -> list[Addition]:
    """Repair what has a p-value up to `level` or, if that is None, what `found` calls a miss."""

    def trial(problem: Problem, servers: Floats, weights: Floats, scale: float) -> Service:
        return SimulatedEvaluator(problem, run.options, stream, execution, scale).service(servers, weights)

    short = {}
    for period, estimates in found.estimates.items():
        highest = estimates.p_value[estimates.missed].max(initial=-1) if level is None else level
        asked = np.array([period in (None, target.period) for _, target in run.problem.targets], dtype=bool)
        short[period] = (found.p_values(period) <= highest) & asked
    short[None] |= found.skipped[:, None]
    return repair(found, short, trial, alone=run.options.steady)


def _explained(
    additions: list[Addition], run: Run, pool: Service, execution: Execution
) -> dict[Addition, Cause]:
    """One addition for each interval that has any, with the first reason that was found for it."""
    merged: dict[int, Addition] = {}
    for own in additions:
        first = merged.get(own.row)
        merged[own.row] = replace(first, servers=first.servers + own.servers) if first else own
    if not (ordered := [merged[row] for row in sorted(merged)]):
        return {}
    return dict(zip(ordered, causes_of(ordered, run, _as_played(pool, run), execution), strict=True))


def _figures(problem: Problem, servers: Floats, weights: Floats) -> Service:
    try:
        return evaluator_for(problem).service(servers, weights)
    except AccuracyError as error:
        raise refusal(error) from None


def _as_played(pool: Service, run: Run) -> Service:
    """The formulas' figures at the volumes that were simulated."""
    return pool if pool.settings.confidence is None else _figures(run.problem, pool.servers, pool.weights)


def _by_formulas(pool: Service, run: Run) -> Service:
    """The plan's figures at the new headcount, which is not claimed to be the least."""
    if not (added := run.servers != pool.servers).any():
        return pool
    rows = np.flatnonzero(added | (not is_separable(pool.problem)))
    pool = pool.patched(rows, _figures(pool.problem.take(rows), run.servers[rows], pool.weights[rows]))
    return replace(pool, binding=np.where(added, "simulation", pool.binding), gap=np.nan)


def _judged_by_both(pool: Service, simulated: SimulatedService) -> Service:
    """A target counts as kept only if both the formulas and the simulation keep it."""
    binding = pool.binding.copy()
    if (cap := pool.settings.max_servers) is not None:
        binding[~simulated.met & (pool.servers >= cap)] = "max-servers"
    return replace(pool, kept=pool.kept & simulated.kept, met=pool.met & simulated.met, binding=binding)
