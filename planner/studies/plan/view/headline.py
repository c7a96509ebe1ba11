"""What is said first of a headcount: its size, its misses and its verdict."""

from collections.abc import Mapping

from planner.core.budget import Spending
from planner.core.messages import Message
from planner.core.overview import Overview
from planner.core.units import count_of
from planner.document import Verdict
from planner.document.certainty import vouches
from planner.document.words import for_class, fte_words, hours_words, joined


def size(overview: Overview) -> str:
    """The staffing, for a headline."""
    peak = count_of(overview.peak.servers, "server")
    return f"{hours_words(overview.hours)} ({fte_words(overview.fte)}) and a peak of {peak}"


def misses(overview: Overview) -> str:
    """Such as `in 3 of 196 intervals and over 2 days`; nothing where every target holds."""
    parts = []
    if overview.missed:
        parts.append(f"in {overview.missed:,} of {count_of(overview.intervals, 'interval')}")
    for period in dict.fromkeys(own.target.period for _, own in overview.missed_periods):
        names = {own.label: own.name for _, own in overview.missed_periods if own.target.period == period}
        parts.append(f"over {names.popitem()[1] if len(names) == 1 else f'{len(names):,} {period}s'}")
    return " and ".join(parts)


def not_planned(failed: Mapping[str, Message]) -> str:
    return f"{count_of(len(failed), 'pool')} could not be planned." if failed else ""


def headline(
    overview: Overview,
    planned: bool,
    failed: Mapping[str, Message],
    confirmed: bool,
    spending: Spending | None,
) -> str:
    staffing, left_out = size(overview), not_planned(failed)
    if spending is not None and (vouches(overview.pools) or not overview.holds):
        return joined(_budget_headline(overview, spending), left_out)
    if not overview.holds:
        what = "Targets are missed" if overview.has_targets else "The servers cannot keep up"
        return joined(f"{what} {misses(overview)}, with {staffing}.", left_out)
    if failed:
        return f"{left_out} The rest take {staffing}."
    if not overview.has_targets:
        return f"No interval is overloaded with {staffing}."
    if not (confirmed or vouches(overview.pools)):
        return f"The targets may not be met with {staffing}: only a simulation can tell."
    return f"Meeting every target takes {staffing}." if planned else f"Every target is met with {staffing}."


def _budget_headline(overview: Overview, spending: Spending) -> str:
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


def verdict(overview: Overview, failed: Mapping[str, Message], confirmed: bool = False) -> Verdict:
    if not overview.holds:
        return Verdict("Targets missed" if overview.has_targets else "Overloaded", "missed")
    if failed:
        return Verdict("Incomplete", "missed")
    if not overview.has_targets:
        return Verdict("No targets set", "met")
    if not (confirmed or vouches(overview.pools)):
        return Verdict("Needs a simulation", "unsure")
    return Verdict("Every target met", "met")
