"""A plan's key figures."""

from collections.abc import Iterator

import numpy as np

from planner.core.budget import Spending
from planner.core.names import list_names
from planner.core.overview import Overview
from planner.core.units import format_number, format_percent, format_share
from planner.document import Figure
from planner.document.routing import routing_figures
from planner.document.words import for_class, listed, where
from planner.studies.plan.view.fte import fte_figures
from planner.studies.plan.view.set_by import set_by_figure


def plan_figures(overview: Overview, planned: bool, spending: Spending | None) -> Iterator[Figure]:
    yield from hours_figures(overview)
    if spending is not None:
        yield from _budget_figures(overview, spending)
    yield from load_figures(overview)
    yield from routing_figures(overview.pools)
    yield from floor_figure(overview)
    if planned:
        yield from set_by_figure(overview.pools)
        yield from _proof_figure(overview)
    yield from chance_figure(overview)
    wide = [pool.demand for pool in overview.pools if pool.demand.from_columns]
    if names := list(dict.fromkeys(name for demand in wide for name in demand.classes)):
        yield Figure("class_columns", "Columns added up", list_names(names), detail="a class each")


def chance_figure(overview: Overview) -> Iterator[Figure]:
    if len(chances := overview.chances):
        mean, least = format_percent(chances.mean()), format_percent(chances.min())
        chance = f"{mean} in an average interval, {least} at worst" if len(chances) > 1 else least
        yield Figure("chance", "Chance targets hold", chance, detail="allowing for error in the forecast")


def hours_figures(overview: Overview) -> Iterator[Figure]:
    """From hours on duty to what they cost."""
    yield Figure("server_hours", "Server-hours", overview.hours, "number", "ready to take contacts")
    if shrinkages := {pool.settings.shrinkage for pool in overview.pools} - {0}:
        rate, whole = min(shrinkages), not any(pool.settings.fractional for pool in overview.pools)
        detail = "with each pool's shrinkage"
        if all(pool.settings.shrinkage == rate for pool in overview.pools):
            detail = f"server-hours ÷ {format_share(1 - rate)}, for {format_share(rate)} shrinkage"
        detail += ", rounded up to whole people" if whole else ""
        yield Figure("scheduled_hours", "Scheduled hours", overview.scheduled_hours, "number", detail)
    yield from fte_figures(overview)
    if (overtime := overview.overtime_hours) is not None:
        detail = "finishing contacts and clearing the queue"
        yield Figure("overtime_hours", "Overtime hours", round(overtime, 1), "number", detail)
    yield from cost_figure(overview)


def cost_figure(overview: Overview) -> Iterator[Figure]:
    if (cost := overview.cost) is not None:
        rates = {pool.settings.cost_per_hour or 0 for pool in overview.pools}
        detail = (
            f"at {format_number(min(rates))} an hour" if len(rates) == 1 else "at each pool's hourly rate"
        )
        yield Figure("cost", "Cost", cost, "money", detail)


def load_figures(overview: Overview) -> Iterator[Figure]:
    """The peak and the occupancy."""
    peak = overview.peak
    level = len(overview.pools) == 1 and np.ptp(peak.pool.servers) == 0
    place = "in every interval" if level else where(peak.pool.demand, peak.row)
    yield Figure("peak", "Peak servers", peak.servers, "count", place)
    if overview.hours:
        yield Figure("occupancy", "Occupancy", overview.occupancy, "share", "of time on duty is busy")


def floor_figure(overview: Overview) -> Iterator[Figure]:
    floors = {
        for_class(floor.describe(), pool.demand.classes[index]): None
        for pool in overview.pools
        for (index, target), floor in zip(pool.problem.targets, pool.problem.floors, strict=True)
        if target.period and floor.limit
    }
    if overview.has_periods:
        dips = listed(sorted({format_number(100 * pool.settings.dip) for pool in overview.pools}))
        floor = listed(list(floors), 6) if floors else "none"
        yield Figure("floor", "Floor in each interval", floor, detail=f"from a dip of at most {dips} points")


def _proof_figure(overview: Overview) -> Iterator[Figure]:
    """For a plan with targets over periods or queues carried over, whether fewer hours could do."""
    if overview.overtime_hours is not None:
        yield Figure("proof", "Fewest hours", "searched, not proven", detail="counting overtime")
        return
    if not (overview.has_periods and overview.holds and overview.exact) or np.isnan(gap := overview.gap):
        return
    weighed = any(pool.origin in ("given", "searched") for pool in overview.pools)
    proof = "proven" if gap == 0 else f"within {np.ceil(gap * 1e5) / 1e3:g}% of the least possible"
    yield Figure("proof", "Fewest hours", proof + (", for these weights" if weighed else ""))


def _budget_figures(overview: Overview, spending: Spending) -> Iterator[Figure]:
    budget = spending.budget
    spent = overview.fte if budget.unit == "fte" else overview.scheduled_hours
    detail = f"{format_number(spent)} spent"
    yield Figure("budget", "Budget", budget.describe(), detail=detail)
    if spending.within_reach:
        yield Figure(
            "budget_needed", "The targets take", f"{spending.needed('h')}, or {spending.needed('fte')}"
        )
