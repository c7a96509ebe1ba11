"""The patience that the actuals show."""

import numpy as np

from planner.core.contacts import ClassInputs, Contacts, usable_patience
from planner.core.demand import PoolDemand
from planner.core.messages import Message, option
from planner.core.settings import Settings
from planner.evaluators.observed import Actuals
from queueing.disciplines import REGISTRY


def measured_patience(
    pool: PoolDemand, actuals: Actuals, settings: Settings
) -> tuple[dict[str, float] | None, list[Message]]:
    """Each class's time queued over its contacts abandoned, or None; and a warning if it cannot be used."""
    queued, abandoned = _totals(pool, actuals)
    if not np.nansum(abandoned):
        return None, []
    place = "" if pool.name is None else f" in pool {pool.name!r}"
    ignored = f"Callers gave up{place}, but the model takes it that nobody does"
    if (patience := usable_patience(queued, abandoned)) is None:
        advice = f"Give their mean patience, such as {option('patience', '3m')}."
        return None, [Message(f"{ignored}: the actuals do not say how long they waited.", advice)]
    if REGISTRY[settings.discipline].impatient is None:
        return None, [Message(f"{ignored}: no formula covers that under {settings.discipline}.")]
    return dict(zip(pool.classes, patience.tolist(), strict=True)), []


def _totals(pool: PoolDemand, actuals: Actuals) -> tuple[np.ndarray, np.ndarray]:
    if isinstance(actuals, Contacts):
        classes = [ClassInputs.of([actuals.take(actuals.column == k)]) for k in range(len(pool.classes))]
        return np.array([own.queued for own in classes]), np.array([float(own.abandoned) for own in classes])
    # A table's mean wait is usually that of those answered, which here stands for everyone's.
    wait, abandoned = (actuals.get(name, np.nan) * pool.volume for name in ("mean_wait", "abandoned"))
    return np.nansum(wait, axis=0), np.nansum(abandoned, axis=0)
