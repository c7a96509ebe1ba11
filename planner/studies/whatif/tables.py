"""A what-if's tables."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from planner.core.overview import ClassTotal, Place
from planner.document import PAGE, SCREENS, WORKBOOK, Column, Deferred, Table, data_sheet
from planner.document.blocks import frame_column, target_units
from planner.document.words import class_name
from planner.studies.plan.frames import frame_kinds
from planner.studies.whatif import frames
from planner.studies.whatif.outcome import Outcome

_MOST_TARGET_COLUMNS = 4
_TIGHTEST_LISTED = 5


def data_sheets(outcomes: Sequence[Outcome]) -> list[Deferred]:
    kinds: dict[str, Any] = frame_kinds([pool for outcome in outcomes for pool in outcome.service.pools])
    kinds |= dict.fromkeys(("headroom", "least_headroom", "median_headroom"), "change")
    kinds |= dict.fromkeys(("mean_chance", "least_chance"), "share")
    kinds |= dict.fromkeys(("cost", "restored_cost", "extra_cost", "top_up_cost"), "money")
    kinds |= dict.fromkeys(("goal", "achieved", "worst"), target_units)
    shown = ["pool", "interval", "volume", "servers", "headroom", "chance"]
    return [
        data_sheet("intervals", "Intervals", partial(frames.intervals_frame, outcomes), kinds),
        data_sheet("scenarios", "Scenarios", partial(frames.scenarios_frame, outcomes), kinds),
        data_sheet("classes", "Service by scenario", partial(frames.classes_frame, outcomes), kinds),
        data_sheet("headroom", "Headroom", lambda: frames.intervals_frame(outcomes[:1]).filter(shown), kinds),
    ]


def changes_table(named: Sequence[Outcome]) -> Table:
    """A scenario that is called by its changes needs no explaining."""
    own = [outcome for outcome in named if (outcome.name,) != outcome.scenario.changes]
    columns = [
        Column("scenario", "Scenario", [outcome.name for outcome in own]),
        Column("changes", "What changes", ["; ".join(c.describe() for c in each.changes) for each in own]),
    ]
    return Table("changes", "The scenarios", columns, on=PAGE | WORKBOOK)


def scenario_tables(outcomes: Sequence[Outcome]) -> list[Table]:
    frame = frames.scenarios_frame(outcomes).round({"restored_fte": 1})
    rerouted, column = frame[frame["rerouted"]], partial(frame_column, frame)
    service = [
        column("scenario", "Scenario", "text"),
        *_target_columns(outcomes),
        column("missed", "Intervals missed", "count"),
        column("missed_periods", "Periods missed", "count"),
        column("overloaded", "Overloaded", "count"),
        column("overtime_hours", "Overtime hours", "number"),
        column("mean_chance", "Chance", "share"),
    ]
    caption = "Each class's figure is over the whole horizon, weighted by volume."
    if "mean_chance" in frame:
        caption += " Chance is that of an interval's targets holding, on average."
    restored = [
        column("scenario", "Scenario", "text"),
        column("restored_scheduled_hours", "Hours", "number"),
        column("restored_fte", "FTE", "number"),
        column("restored_peak", "Peak", "count"),
        column("restored_overtime_hours", "Overtime", "number"),
        column("extra_scheduled_hours", "Extra hours", "number"),
        column("extra_cost", "Extra cost", "money"),
        column("top_up_hours", "Top-up hours", "number"),
        column("top_up_cost", "Top-up cost", "money", on=PAGE | WORKBOOK),
        column("restored_missed", "Still missed", "count"),
        column("restored_missed_periods", "Periods still missed", "count"),
    ]
    routing = [
        Column("scenario", "Scenario", rerouted["scenario"]),
        Column("routing", "Routing", rerouted["restored_routing"]),
    ]
    prices = (
        "Hours are scheduled hours. Extra is against what the baseline needs. The top-up must be added to "
        "the roster, with nobody moved from other intervals."
    )
    return [
        Table("scenarios", "If nobody reacts", service, caption),
        Table("restored", "To restore the targets", restored, prices),
        Table("routing", "Restored with new routing", routing),
    ]


def _target_columns(outcomes: Sequence[Outcome]) -> list[Column]:
    """One for each of the baseline's targets, and one for any that scenarios bring in."""
    usual = outcomes[0].targets
    if len(usual) > _MOST_TARGET_COLUMNS:
        return [Column("worst_served", "Worst served", [_in_words(own.worst_served) for own in outcomes])]
    columns = [
        Column(f"target_{at}", _named(total), [own.achieved(total) for own in outcomes], total.target.unit)
        for at, total in enumerate(usual)
        if total.target
    ]
    known = {(total.name, total.target) for total in usual}
    new = [[_in_words(t) for t in own.targets if (t.name, t.target) not in known] for own in outcomes]
    return [*columns, Column("new_targets", "New targets", list(map(", ".join, new)), when=any(new))]


def _named(total: ClassTotal) -> str:
    """With a space before the period, where a narrow column can fold."""
    return f"{class_name(total.name)} {str(total.target).replace('@', ' @')}"


def _in_words(total: ClassTotal | None) -> str:
    return f"{_named(total)}: {total.target.format(total.overall)}" if total and total.target else ""


def tightest_table(baseline: Outcome) -> list[Table]:
    candidates = [
        (float(headroom[row]), Place(pool, int(row)))
        for pool, headroom in zip(baseline.service.pools, baseline.headroom, strict=True)
        for row in np.argsort(headroom, kind="stable")[:_TIGHTEST_LISTED]
        if np.isfinite(headroom[row])
    ]
    tightest = sorted(candidates, key=lambda pair: pair[0])[:_TIGHTEST_LISTED]
    if len(tightest) > 1 and tightest[0][0] == tightest[-1][0]:
        return []  # One period's target sets them all, so none is the tightest.
    places = [place for _, place in tightest]
    chances = [at.pool.chance[at.row] for at in places]
    columns = [
        Column("interval", "Interval", list(map(str, places))),
        Column("volume", "Volume", [at.pool.demand.volume[at.row].sum().round(1) for at in places], "number"),
        Column("servers", "Servers", [at.servers for at in places], "count"),
        Column("headroom", "Headroom", [headroom for headroom, _ in tightest], "change"),
        Column("chance", "Chance", chances, "share", when=bool(np.isfinite(chances).any())),
    ]
    caption = "Headroom is how much more volume an interval takes before a target fails."
    return [Table("tightest", "The baseline's tightest intervals", columns, caption, on=SCREENS)]
