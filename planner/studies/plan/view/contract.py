"""What a plan says of targets over periods, and of a budget."""

from collections.abc import Iterator

import numpy as np

from planner.core.budget import Spending
from planner.core.messages import Message, command, option
from planner.core.overview import Overview
from planner.core.units import format_number
from planner.document import Figure
from planner.document.words import for_class, fte_words, listed

# A period that beats its target by less than this can well miss by chance.
_CLOSE = 0.01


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


def proof_figure(overview: Overview) -> Iterator[Figure]:
    """For a plan with targets over periods or queues carried over, whether fewer hours could do."""
    if overview.overtime_hours is not None:
        yield Figure("proof", "Fewest hours", "searched, not proven", detail="counting overtime")
        return
    if not (overview.has_periods and overview.holds and overview.exact) or np.isnan(gap := overview.gap):
        return
    weighed = any(pool.origin in ("given", "searched") for pool in overview.pools)
    proof = "proven" if gap == 0 else f"within {np.ceil(gap * 1e5) / 1e3:g}% of the least possible"
    yield Figure("proof", "Fewest hours", proof + (", for these weights" if weighed else ""))


def average_risk(overview: Overview) -> Iterator[Message]:
    margins = (own.target.margin(own.achieved) for pool in overview.pools for own in pool.period_verdicts)
    if any(-1e-6 < margin < _CLOSE for margin in margins):
        yield Message(
            "An average is not a guarantee. A period that is planned right up to its target misses it about "
            "every other time, by chance alone.",
            f"{command('simulate')} gives each period's chance, and a higher {option('sla')} raises it.",
        )


def budget_headline(overview: Overview, spending: Spending) -> str:
    budget, needed = spending.budget, spending.needed(spending.budget.unit)
    said = f"A budget of {budget.describe()}"
    said += " meets every target" if overview.holds else " misses targets"
    if any(pool.settings.confidence for pool in overview.pools):
        said += " at the confidence asked"
    if budget.unit != "fte":
        said += f", with {fte_words(overview.fte)}"
    if (tightest := overview.tightest()) is not None:
        name, target, figure = tightest
        said += f". At worst it buys {for_class(target.format(figure), name)}, against {target.describe()}"
    if not spending.within_reach:
        return f"{said}. The limit on servers keeps the targets out of reach."
    return f"{said}. {'Just meeting' if overview.holds else 'Meeting'} the targets takes {needed}."


def budget_figures(overview: Overview, spending: Spending) -> Iterator[Figure]:
    budget = spending.budget
    spent = overview.fte if budget.unit == "fte" else overview.scheduled_hours
    detail = f"{format_number(spent)} spent"
    yield Figure("budget", "Budget", budget.describe(), detail=detail)
    if spending.within_reach:
        yield Figure(
            "budget_needed", "The targets take", f"{spending.needed('h')}, or {spending.needed('fte')}"
        )
