"""One scenario's answers, and their totals over the horizon."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from planner.core.overview import ClassTotal
from planner.core.units import plain_number
from planner.studies.plan.result import Plan
from planner.studies.whatif.changes import Change
from planner.studies.whatif.scenario import Scenario
from queueing.arrays import Floats


@dataclass(frozen=True, eq=False, repr=False)
class Outcome:
    """One scenario's two answers: `service` if nobody reacts to it, and the `restored` plan.

    Attributes:
        scheduled: For each pool, the people on the roster that gives `service`.
        top_up: Likewise, the people to add to it, if none can be moved from intervals with some to spare.
        headroom: Likewise, the share by which volume can rise before a target fails. It is negative where
            one fails already, and infinite with no volume.
        sweep, value: For a step, its sweep as written and its place in that: a share, seconds or people.
    """

    scenario: Scenario
    service: Plan
    restored: Plan
    scheduled: tuple[Floats, ...]
    top_up: tuple[Floats, ...]
    headroom: tuple[Floats, ...]
    changes: tuple[Change, ...] = ()
    sweep: str | None = None
    value: float | None = None

    def __repr__(self) -> str:
        return f"<Outcome of {self.name!r}>"

    @property
    def name(self) -> str:
        return self.scenario.name

    @cached_property
    def targets(self) -> list[ClassTotal]:
        """What each class achieves against each of its targets, if nobody reacts."""
        return [total for total in self.service.overview.by_class() if total.target]

    @cached_property
    def worst_served(self) -> ClassTotal | None:
        """Of the targets that are missed, the one that is furthest from being met."""
        return next(iter(self.service.overview.broken()), None)

    def achieved(self, like: ClassTotal) -> float:
        """The overall figure for a class and target of another outcome; NaN if this one lacks the target."""
        same = (own.overall for own in self.targets if (own.name, own.target) == (like.name, like.target))
        return next(same, np.nan)

    def service_totals(self) -> dict[str, Any]:
        """If nobody reacts. Headroom and chance are over the intervals with volume."""
        overview = self.service.overview
        busy = np.concatenate([pool.demand.load > 0 for pool in overview.pools])
        headroom = np.concatenate(self.headroom)[busy] if busy.any() else np.array([np.inf])
        totals = {
            **_size(self.service, self.scheduled),
            "overloaded": overview.overloaded,
            "least_headroom": float(headroom.min()),
            "median_headroom": float(np.quantile(headroom, 0.5, method="lower")),
        }
        if any(pool.settings.volume_cv is not None for pool in overview.pools):
            chances = overview.chances if len(overview.chances) else np.ones(1)
            totals |= {"mean_chance": float(chances.mean()), "least_chance": float(chances.min())}
        return totals

    def restored_totals(self, baseline: "Outcome") -> dict[str, Any]:
        """`extra_` figures are against the baseline's own need, and `top_up_` ones against the roster."""
        plan, before = self.restored, baseline.restored.totals
        totals = _size(plan, [pool.scheduled for pool in plan.pools])
        compared = [name for name in ("server_hours", "scheduled_hours", "cost", "fte") if name in totals]
        rerouted = any(
            new.settings.discipline != old.settings.discipline or not np.array_equal(new.weights, old.weights)
            for new, old in zip(plan.pools, baseline.service.pools, strict=True)
        )
        return {
            **totals,
            **{f"extra_{name}": totals[name] - before[name] for name in compared},
            **{f"top_up_{name}": total for name, total in plan.overview.paid(self.top_up).items()},
            "rerouted": rerouted,
        }


def worst_first(outcomes: Iterable[Outcome]) -> list[Outcome]:
    """Those that miss a target if nobody reacts, by how far their worst-served class falls short."""

    def harm(outcome: Outcome) -> tuple[float, int, float]:
        overall, worst = outcome.worst_served.margins if outcome.worst_served else (0, 0)
        return overall, -outcome.service.overview.missed, worst

    return sorted((outcome for outcome in outcomes if not outcome.service.overview.holds), key=harm)


def _size(plan: Plan, scheduled: Sequence[Floats]) -> dict[str, Any]:
    overview, paid = plan.overview, plan.overview.paid(scheduled)
    return {
        "met": plan.met,
        "missed": overview.missed,
        "exact": plan.exact,
        **plan.totals,
        "scheduled_hours": paid.pop("hours"),
        **paid,
        "peak": plain_number(overview.peak.servers),
        "missed_periods": len(overview.missed_periods),
    }
