"""`verify`: simulate a plan, add servers where it breaks a target, and confirm the result."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from planner.core.errors import InputError, refusal
from planner.core.messages import Message
from planner.core.problem import Problem
from planner.core.service import Service
from planner.core.settings import Settings
from planner.evaluators.steady import SteadyEvaluator
from planner.optimize.weights import Choice
from planner.parallel.execution import Execution
from planner.studies.plan.result import Plan
from planner.studies.simulate.causes import Finding, additions_in
from planner.studies.simulate.effort import run_stages, with_effort
from planner.studies.simulate.estimates import beyond_chance, worth_mending
from planner.studies.simulate.mending import mend_pools
from planner.studies.simulate.options import SimulationOptions, check_classes
from planner.studies.simulate.promises import Promise
from planner.studies.simulate.result import PoolSimulation
from planner.studies.simulate.stage import Counts, Stage
from planner.studies.simulate.study import as_played, judge
from planner.studies.simulate.verified import VerifiedPlan
from queueing import AccuracyError
from queueing.arrays import Bools, Floats

# The first confirmation has the random numbers that `simulate` has, so that it can be repeated.
_SEARCH_STREAM, _CONFIRMING_STREAMS = 1, (0, 2, 3)
# The search looks harder than the confirmation, which should then find nothing new.
_SEARCH_EFFORT = 4.0


def verify(
    plan: Plan, options: SimulationOptions | None = None, *, execution: Execution | None = None
) -> VerifiedPlan:
    """The plan with servers added wherever a simulation shows it to miss a target. None is taken away.

    The result is confirmed on random numbers that played no part in choosing it. If that finds a miss that
    more servers can mend, they are added and it is confirmed afresh, up to three times in all.
    """
    options, execution = options or SimulationOptions(), execution or Execution()
    stages = _stages(plan, options)
    counts = run_stages(stages, _SEARCH_STREAM, execution, "Simulating the plan", _SEARCH_EFFORT)
    findings: list[list[Finding]] = [[] for _ in stages]
    short, stream, confirmations = _short(stages, counts, searching=True), _SEARCH_STREAM, 0
    for fresh in _CONFIRMING_STREAMS:
        mends = mend_pools(stages, short, stream, execution)
        if confirmations and not any(mend.added.any() for mend in mends):
            break
        for index, (stage, mend) in enumerate(zip(stages, mends, strict=True)):
            findings[index].append(Finding(stage, counts[index], short[index], mend))
        stages = [replace(s, servers=s.servers + mend.added) for s, mend in zip(stages, mends, strict=True)]
        counts = run_stages(stages, fresh, execution, "Confirming")
        short, stream, confirmations = _short(stages, counts, searching=False), fresh, confirmations + 1
    promises = [
        Promise(Choice(stage.weights, pool.origin), _figures(stage.problem, stage.weights, stage.servers))
        for stage, pool in zip(stages, plan.pools, strict=True)
    ]
    confirmation = judge(plan.settings, stages, promises, counts, plan.source, plan.failed)
    return VerifiedPlan(
        plan.question,
        plan.settings,
        tuple(map(_mended, plan.pools, confirmation.pools)),
        plan.source,
        tuple(dict.fromkeys(map(Message, (*plan.notes, *confirmation.notes)))),
        tuple(dict.fromkeys(map(Message, (*plan.warnings, *confirmation.warnings)))),
        plan.failed,
        confirmation=confirmation,
        confirmations=confirmations,
        pool_additions=tuple(additions_in(own, execution) for own in findings),
    )


def check_verifiable(settings: Settings) -> None:
    if any(own.fractional for own in (settings, *settings.pools.values())):
        raise InputError("--verify cannot simulate the part-servers of --fractional. Leave one out.")


def _stages(plan: Plan, options: SimulationOptions) -> list[Stage]:
    check_verifiable(plan.settings)
    if not plan.failed:
        check_classes(options, [*dict.fromkeys(name for pool in plan.pools for name in pool.demand.classes)])
    return with_effort(
        [
            Stage(*as_played(pool.demand, pool.settings), options, pool.servers, pool.weights)
            for pool in plan.pools
        ]
    )


def _short(stages: Sequence[Stage], counts: Sequence[Counts], searching: bool) -> list[Bools]:
    """For each pool, the targets to mend in each interval."""
    chances = [stage.chances(own) for stage, own in zip(stages, counts, strict=True)]
    tested = np.concatenate([own[stage.tested] for stage, own in zip(stages, chances, strict=True)])
    level = worth_mending(tested) if searching else beyond_chance(len(tested))
    return [
        (own[:-1] <= level) | (stage.problem.applies & stage.skipped[:, None])
        for stage, own in zip(stages, chances, strict=True)
    ]


def _figures(model: Problem, weights: Floats, servers: Floats) -> Service:
    try:
        return SteadyEvaluator(model).service(servers, weights)
    except AccuracyError as error:
        raise refusal(error) from None


def _mended(pool: Service, confirmed: PoolSimulation) -> Service:
    """The formulas' figures at the new headcount. A target counts as kept only if both methods keep it."""
    if len(rows := np.flatnonzero(confirmed.servers != pool.servers)):
        changed = _figures(pool.problem.take(rows), pool.weights[rows], confirmed.servers[rows])
        pool = pool.patched(rows, replace(changed, binding=np.full(len(rows), "simulation", dtype=object)))
    binding = pool.binding.copy()
    if (cap := pool.settings.max_servers) is not None:
        binding[~confirmed.met & (confirmed.servers >= cap)] = "max-servers"
    return replace(pool, kept=pool.kept & ~confirmed.missed, met=pool.met & confirmed.met, binding=binding)
