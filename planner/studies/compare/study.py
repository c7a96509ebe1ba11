"""Planning one demand under every arrangement."""

from dataclasses import replace

from planner.core.demand import Demand
from planner.core.errors import InputError, refusal
from planner.core.problem import check_pool
from planner.core.settings import Settings
from planner.parallel.execution import Execution
from planner.parallel.stages import run_stages
from planner.read import ReadOptions, read_demand
from planner.studies.compare.result import FCFS, GIVEN, SEPARATE, Arrangement, Comparison
from planner.studies.compare.separate import plan_separately
from planner.studies.compare.tails import class_waits
from planner.studies.inputs import DemandSource, check_names
from planner.studies.plan.result import Plan
from planner.studies.plan.study import plan
from queueing import AccuracyError
from queueing.disciplines import REGISTRY

_PRIORITY_RULES = tuple(name for name, rule in REGISTRY.items() if rule.weighting != "none")


def compare(
    demand: DemandSource,
    settings: Settings,
    *,
    read: ReadOptions | None = None,
    execution: Execution | None = None,
) -> Comparison:
    """Plan with a pool for each class, with one `fcfs` pool, and with each priority rule at its best weights.

    Weights in `settings`, or a discipline that is not among those, add one more arrangement: `given`.
    """
    execution = execution or Execution()
    forecast = read_demand(demand, read, skip_bad_pools=execution.skip_bad_pools)
    check_names(forecast, settings)
    if any(own.arrival_cv != 1 for own in (settings, *settings.pools.values())):
        raise InputError("--arrival-cv has an exact formula only under fcfs. Leave it out to compare rules.")
    shared = plan(forecast, _under(settings, FCFS), execution=execution)
    checked = Demand(tuple(pool.demand for pool in shared.pools), forecast.source)
    names, left_out = _arrangements(shared, settings)
    stages = {
        f"Planning {name}": (name, shared, _with_rejected(checked, forecast, shared), settings)
        for name in names
    }
    found = dict(zip(names, run_stages(execution, _arrange, stages, len(shared.pools)), strict=True))
    failed = {name: outcome for name, outcome in found.items() if isinstance(outcome, str)}
    for name in failed.keys() & {SEPARATE, FCFS}:
        raise InputError(failed[name])
    arrangements = tuple(outcome for outcome in found.values() if isinstance(outcome, Arrangement))
    notes = [*shared.notes, *(f"{name} is left out. {why}" for name, why in left_out.items())]
    if all(len(pool.classes) == 1 for pool in checked.pools):
        notes.append("No pool has more than one class, so there is nothing to share or to put first.")
    warnings: list[str] = [
        *shared.warnings,
        *(warning for each in arrangements for warning in each.plan.warnings),
    ]
    warnings += [f"{name} is left out. {why}" for name, why in failed.items()]
    return Comparison(settings, arrangements, left_out | failed, tuple(notes), tuple(dict.fromkeys(warnings)))


def _with_rejected(checked: Demand, forecast: Demand, shared: Plan) -> Demand:
    """Settings may still name the pools that were left out, and their classes."""
    classes = (*forecast.classes, *forecast.rejected_classes)
    return replace(checked, rejected=shared.failed, rejected_classes=classes)


def _under(settings: Settings, rule: str) -> Settings:
    pools = {name: _under(own, rule) for name, own in settings.pools.items()}
    return replace(settings, discipline=rule, weights=None, pools=pools)


def _arrangements(shared: Plan, settings: Settings) -> tuple[list[str], dict[str, str]]:
    """The arrangements to plan, and the reason for each that cannot be."""
    in_pools = [(pool.demand, settings.for_pool(pool.demand.name)) for pool in shared.pools]
    impatient = any(own.patience is not None for _, own in in_pools)
    left_out = {
        name: "No exact formula is known for callers who give up."
        for name in _PRIORITY_RULES
        if impatient and REGISTRY[name].impatient is None
    }
    names = [SEPARATE, FCFS, *(name for name in _PRIORITY_RULES if name not in left_out)]
    if any(own.weights or own.discipline not in (FCFS, *_PRIORITY_RULES) for _, own in in_pools):
        for pool, own in in_pools:
            check_pool(pool, own)
        names.append(GIVEN)
    return names, left_out


def _arrange(
    name: str, shared: Plan, demand: Demand, settings: Settings, execution: Execution
) -> Arrangement | str:
    """One arrangement, or why it has no figures."""
    try:
        if name in (SEPARATE, FCFS):
            made = shared if name == FCFS else plan_separately(shared, execution)
        else:
            made = plan(demand, settings if name == GIVEN else _under(settings, name), execution=execution)
        # Totals without one of the pools would pass for a saving.
        for pool in made.failed.keys() - shared.failed.keys():
            return f"Pool {pool!r}: {made.failed[pool]}"
        return Arrangement(name, made, class_waits(made), demand.pools)
    except AccuracyError as error:
        return str(refusal(error))
    except InputError as error:
        return str(error)
