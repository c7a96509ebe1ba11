"""What the formulas say of a pool that is to be simulated: its weights, and the service that they promise."""

from dataclasses import dataclass, replace

import numpy as np

from planner.core.demand import PoolDemand
from planner.core.errors import InputError, refusal
from planner.core.messages import Message, option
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


@dataclass(frozen=True, eq=False)
class Promised:
    """`service` is None where the formulas have no figures."""

    choice: Choice
    service: Service | None
    notes: tuple[Message, ...] = ()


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


def promised_by_formulas(problem: Problem, servers: Floats, planned: Choice | None) -> Promised | Message:
    """The weights and figures, or the reason why not even weights can be had."""
    settings, nearest = problem.settings, nearest_with_formulas(problem.settings)
    changed = [
        name for name in ("patience", "arrival_cv") if getattr(settings, name) != getattr(nearest, name)
    ]
    model, uncovered = Problem(problem.demand, nearest), " and ".join(map(option, changed))
    try:
        choice = planned or choose_weights(model, servers)
    except AccuracyError as error:
        fact = f"No weights can be chosen. {refusal(error).message.fact}"
        return Message(fact, f"Give them with {option('weights')}.")
    notes = (
        (Message("The plan's weights were used."),) if planned else _weight_notes(model, choice, uncovered)
    )
    if uncovered:
        gap = f"No formula covers {uncovered} with these settings, so there are no promised figures."
        return Promised(choice, None, (*notes, Message(gap)))
    try:
        return Promised(choice, service_of(model, choice, servers), notes)
    except AccuracyError as error:
        return Promised(choice, None, (*notes, Message(f"There are no promised figures: {error}.")))


def _weight_notes(model: Problem, choice: Choice, uncovered: str) -> tuple[Message, ...]:
    if choice.origin == "given" or model.rule.weighting == "none" or len(model.demand.classes) == 1:
        return ()
    missing = f"No {option('weights')} were given"
    if choice.origin == "unused":
        return (Message(f"{missing}, and there is no target to choose them by, so all are equal."),)
    without = f", chosen without {uncovered}" if uncovered else ""
    return (Message(f"{missing}, so the best for this headcount were used{without}."),)
