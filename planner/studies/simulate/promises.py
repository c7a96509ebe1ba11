"""What the formulas say of a pool that is to be simulated: its weights, and the service that they promise."""

from dataclasses import dataclass, replace

import numpy as np

from planner.core.demand import PoolDemand
from planner.core.errors import InputError, refusal
from planner.core.names import name_key
from planner.core.problem import Problem
from planner.core.service import Service
from planner.core.settings import Settings, require_formulas
from planner.core.targets import Exemption
from planner.optimize.headcount import service_of
from planner.optimize.weights import Choice, choose_weights
from planner.studies.plan.result import Plan
from queueing import AccuracyError
from queueing.arrays import Floats
from queueing.disciplines import REGISTRY


@dataclass(frozen=True, eq=False)
class Promise:
    """`figures` is None where the formulas have none."""

    choice: Choice
    figures: Service | None
    notes: tuple[str, ...] = ()


def nearest_with_formulas(settings: Settings) -> Settings:
    """`settings` itself if the formulas cover it; otherwise without burstiness, and then without patience."""
    if _has_formulas(settings):
        return settings
    if _has_formulas(poisson := replace(settings, arrival_cv=1.0)):
        return poisson
    targets = [Exemption(t.name) if t.needs_patience and t.name else t for t in settings.sla]
    kept = tuple(target for target in targets if not target.needs_patience)
    return replace(poisson, sla=kept, patience=None, exclude_short_abandons=False)


def _has_formulas(settings: Settings) -> bool:
    try:
        require_formulas(settings)
    except InputError:
        return False
    return True


def weights_of_plan(plan: Plan, pool: PoolDemand, settings: Settings) -> Choice | None:
    """The plan's weights, unless others are given, or they are for another rule, other classes or times."""
    named = [own for own in plan.pools if name_key(own.demand.name or "") == name_key(pool.name or "")]
    planned = (named or plan.pools)[0]
    columns = {name_key(name): index for index, name in enumerate(planned.demand.classes)}
    if (
        settings.weights is not None
        or planned.origin == "unused"
        or planned.settings.discipline != settings.discipline
        or any(name_key(name) not in columns for name in pool.classes)
    ):
        return None
    weights = planned.weights[:, [columns[name_key(name)] for name in pool.classes]]
    if planned.common_weights is not None:
        return Choice(np.tile(weights[0], (len(pool), 1)), planned.origin)
    same_times = np.array_equal(planned.demand.timeline.local, pool.timeline.local)
    return Choice(weights, planned.origin) if same_times else None


def promise(pool: PoolDemand, settings: Settings, servers: Floats, planned: Choice | None) -> Promise | str:
    """The promise, or the reason why not even weights can be had."""
    nearest = nearest_with_formulas(settings)
    model = Problem(pool, nearest)
    try:
        choice = planned or choose_weights(model, servers)
    except AccuracyError as error:
        return f"No weights can be chosen, so give them with --weights. {refusal(error)}"
    notes = _weight_notes(model, settings, choice) if planned is None else ("The plan's weights were used.",)
    if nearest is not settings:
        gap = f"No formula covers {_uncovered(settings, nearest)} under {settings.discipline}"
        return Promise(choice, None, (*notes, f"{gap}, so there are no promised figures."))
    try:
        return Promise(choice, service_of(model, choice, servers), notes)
    except AccuracyError as error:
        return Promise(choice, None, (*notes, f"There are no promised figures: {error}."))


def _uncovered(settings: Settings, nearest: Settings) -> str:
    changed = [
        name for name in ("patience", "arrival_cv") if getattr(settings, name) != getattr(nearest, name)
    ]
    return " and ".join("--" + name.replace("_", "-") for name in changed)


def _weight_notes(model: Problem, settings: Settings, choice: Choice) -> tuple[str, ...]:
    matter = REGISTRY[settings.discipline].weighting != "none" and len(model.demand.classes) > 1
    if choice.origin == "given" or not matter:
        return ()
    if choice.origin == "unused":
        return ("No --weights were given, and there is no target to choose them by, so all are equal.",)
    without = "" if model.settings is settings else f", chosen without {_uncovered(settings, model.settings)}"
    return (f"No --weights were given, so the best for this headcount were used{without}.",)
