"""Planning one demand under every arrangement."""

from dataclasses import replace

from planner.core.demand import Demand
from planner.core.errors import InputError, refusal
from planner.core.messages import Message, option
from planner.core.problem import check_pool
from planner.core.settings import Settings, Targets, as_settings
from planner.parallel.execution import Execution
from planner.parallel.stages import run_stages
from planner.read import ReadOptions
from planner.studies.compare.arrangement import FCFS, GIVEN, SEPARATE, Arrangement
from planner.studies.compare.result import Comparison
from planner.studies.compare.separate import plan_separately
from planner.studies.compare.tails import class_waits
from planner.studies.inputs import DemandSource, read_forecast
from planner.studies.plan.result import Plan
from planner.studies.plan.study import plan
from queueing import AccuracyError
from queueing.disciplines import REGISTRY

_PRIORITY_RULES = tuple(name for name, rule in REGISTRY.items() if rule.weighting != "none")


def compare(
    demand: DemandSource,
    settings: Settings | Targets,
    *,
    read: ReadOptions | None = None,
    execution: Execution | None = None,
) -> Comparison:
    """Plan with a pool for each class, with one `fcfs` pool, and with each priority rule at its best weights.

    Args:
        demand: A forecast: a file, a pandas table or a `Demand`.
        settings: The targets and limits, or targets alone, such as `"80/20"`. Weights, or a discipline that
            is not among those compared, add one more arrangement: `given`.
        read: How to read the file.
        execution: Where the work runs.
    """
    settings, execution = as_settings(settings), execution or Execution()
    forecast = read_forecast(demand, settings, read, execution)
    if any(own.arrival_cv != 1 for own in (settings, *settings.pools.values())):
        raise InputError(
            f"{option('arrival_cv')} has an exact formula only under fcfs.", "Leave it out to compare rules."
        )
    shared = plan(forecast, _under(settings, FCFS), execution=execution)
    # Settings may still name the pools that were left out, and their classes.
    classes = (*forecast.classes, *forecast.rejected_classes)
    pools = tuple(pool.demand for pool in shared.pools)
    checked = Demand(pools, forecast.source, rejected=shared.failed, rejected_classes=classes)
    names, left_out = _arrangements(shared, settings)
    stages = {f"Planning {name}": (name, shared, checked, settings) for name in names}
    found = dict(zip(names, run_stages(execution, _arrange, stages, len(pools)), strict=True))
    failed = {name: outcome for name, outcome in found.items() if isinstance(outcome, Message)}
    for name in failed.keys() & {SEPARATE, FCFS}:
        raise InputError(failed[name])
    arrangements = tuple(outcome for outcome in found.values() if isinstance(outcome, Arrangement))
    notes = [*shared.notes, *(why.after(f"{name} is left out. ") for name, why in left_out.items())]
    if all(len(pool.classes) == 1 for pool in pools):
        notes.append(Message("No pool has more than one class, so there is nothing to share or put first."))
    warnings = [*shared.warnings, *(warning for each in arrangements for warning in each.plan.warnings)]
    warnings += [why.after(f"{name} is left out. ") for name, why in failed.items()]
    return Comparison(settings, arrangements, left_out | failed, tuple(notes), tuple(dict.fromkeys(warnings)))


def _under(settings: Settings, rule: str) -> Settings:
    pools = {name: _under(own, rule) for name, own in settings.pools.items()}
    return replace(settings, discipline=rule, weights=None, pools=pools)


def _arrangements(shared: Plan, settings: Settings) -> tuple[list[str], dict[str, Message]]:
    """The arrangements to plan, and the reason for each that cannot be."""
    in_pools = [(pool.demand, settings.for_pool(pool.demand.name)) for pool in shared.pools]
    impatient = any(own.patience is not None for _, own in in_pools)
    left_out = {
        name: Message("No exact formula is known for callers who give up.")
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
) -> Arrangement | Message:
    """One arrangement, or why it has no figures."""
    try:
        if name in (SEPARATE, FCFS):
            made = shared if name == FCFS else plan_separately(shared, execution)
        else:
            made = plan(demand, settings if name == GIVEN else _under(settings, name), execution=execution)
        # Totals without one of the pools would pass for a saving.
        for pool in made.failed.keys() - shared.failed.keys():
            return made.failed[pool].after(f"Pool {pool!r}: ")
        return Arrangement(name, made, class_waits(made), demand.pools)
    except AccuracyError as error:
        return refusal(error).message
    except InputError as error:
        return error.message
