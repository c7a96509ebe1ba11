"""A plan in full-time people, with the arithmetic."""

from collections.abc import Iterator

import numpy as np

from planner.core.overview import Overview
from planner.core.units import count_of, format_number
from planner.core.working_weeks import WORKING_DAYS
from planner.document import WORKBOOK, Column, Figure, Table
from planner.document.surfaces import PAGE
from planner.document.words import fte_words, sentence

_MOST_LISTED = 6


def fte_figures(overview: Overview) -> Iterator[Figure]:
    yield Figure("fte", "FTE", round(overview.fte, 2), "number", _arithmetic(overview))
    if len(by_week := overview.fte_by_week()) > _MOST_LISTED:
        busiest, least = max(by_week, key=by_week.__getitem__), format_number(min(by_week.values()))
        spread = f"from {least} to {format_number(by_week[busiest])}, in the week of {busiest}"
        yield Figure("fte_by_week", "FTE by week", spread)
    elif len(by_week) > 1:
        shares = overview.weeks.by_week
        weeks = (
            format_number(fte) + ("" if shares[at] == 1 else " (part week)") for at, fte in by_week.items()
        )
        yield Figure("fte_by_week", "FTE by week", ", ".join(weeks))


def _arithmetic(overview: Overview) -> str:
    hours, weeks = count_of(overview.scheduled_hours, "scheduled hour"), overview.weeks
    each = {pool.settings.hours_per_week for pool in overview.pools}
    paid = f"{format_number(min(each))} a week" if len(each) == 1 else "each pool's hours a week"
    if weeks.days is None:
        return f"{hours} ÷ {paid} ÷ {weeks.total:.5g} {'week' if weeks.total == 1 else 'weeks'}"
    days = f"{count_of(weeks.days, 'day')} of a {WORKING_DAYS}-day week"
    return f"{hours} ÷ {paid} ÷ {format_number(weeks.total)}, for {days}"


def fte_table(overview: Overview) -> list[Table]:
    """A row a week, and one for the horizon if there are several."""
    totals, by_week = overview.by_period("week"), overview.fte_by_week()
    names = [sentence(name) for name in totals.names]
    weeks = np.array([overview.weeks.by_week[label] for label in totals.labels])
    figures = np.array([totals.hours, totals.scheduled_hours, weeks, [by_week[at] for at in totals.labels]])
    if len(names) > 1:
        names, figures = [*names, "All"], np.column_stack([figures, [*figures[:3].sum(axis=1), overview.fte]])
    hours, scheduled, weeks, fte = figures
    paid = np.round(scheduled / np.where(fte > 0, fte * weeks, np.nan), 6)
    columns = [
        Column("week", "Week", names),
        Column("server_hours", "Server-hours", hours, "number"),
        Column("shrinkage_hours", "+ Shrinkage", scheduled - hours, "number"),
        Column("scheduled_hours", "= Scheduled hours", scheduled, "number"),
        Column("hours_per_week", "÷ Hours a week", paid, "number"),
        Column("weeks", "÷ Weeks", weeks, "number"),
        Column("fte", "= FTE", fte, "number"),
    ]
    caption = (
        f"Shifts seldom fit the need exactly, so a roster takes more than these {fte_words(overview.fte)}."
    )
    if (weeks % 1).any():
        basis = (
            "its share of a week's opening hours" if overview.weeks.days is None else "a fifth for each day"
        )
        caption += f" A part week counts as {basis}."
    return [Table("fte", "From server-hours to FTE", columns, caption, on=PAGE | WORKBOOK)]
