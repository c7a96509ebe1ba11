"""A what-if in words."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from planner.core.names import list_names
from planner.core.units import count_of, format_number, format_percent
from planner.document.result import Summary
from planner.report.old_plan_view import plan_assumptions
from planner.studies.whatif.frames import routing_in_words
from planner.studies.whatif.outcome import Outcome
from planner.studies.whatif.result import WhatIf
from planner.studies.whatif.summary_tables import headroom_tables, restore_table, service_table


def whatif_summary(result: WhatIf) -> Summary:
    frame = result.scenarios_frame()
    return Summary(
        "What if",
        _headline(result, frame),
        tuple(_facts(result, frame.iloc[0])),
        (
            service_table(result, frame),
            restore_table(frame),
            *headroom_tables(result.baseline),
        ),
        tuple(_risks(result, frame)),
        tuple(_assumptions(result)),
    )


def _headline(result: WhatIf, frame: pd.DataFrame) -> str:
    baseline, scenarios = frame.iloc[0], frame.iloc[1:]
    intervals = count_of(sum(len(pool.demand) for pool in result.baseline.service.pools), "interval")
    opening = ""
    if baseline["missed"]:
        opening = f"The baseline already misses targets in {baseline['missed']:,} of {intervals}. "
    if scenarios.empty:
        return opening.strip() or f"The baseline meets every target.{_margin(baseline['least_headroom'])}"
    failing = scenarios[scenarios["missed"] > 0]
    if failing.empty:
        which = (
            repr(scenarios.iloc[0]["scenario"])
            if len(scenarios) == 1
            else f"all {len(scenarios):,} scenarios"
        )
        return f"{opening}Every target is met in {which}."
    worst = failing.sort_values(["top_up_hours", "missed"], ascending=False, kind="stable").iloc[0]
    missed = f"targets are missed in {worst['missed']:,} of {intervals}"
    if len(scenarios) == 1:
        return f"{opening}In {worst['scenario']!r}, {missed}. {_remedy(worst)}"
    return (
        f"{opening}Service falls short in {len(failing):,} of {len(scenarios):,} scenarios. "
        f"In the hardest, {worst['scenario']!r}, {missed}. {_remedy(worst)}"
    )


def _margin(headroom: float) -> str:
    return (
        f" Its tightest interval takes {format_percent(headroom)} more volume."
        if np.isfinite(headroom)
        else ""
    )


def _remedy(row: pd.Series) -> str:
    if row["restored_missed"]:
        return "They cannot all be restored within the limit on servers."
    if not row["top_up_hours"]:
        return "New weights restore them with no more staff."
    cost = f", costing {row['top_up_cost']:,.2f}" if "top_up_cost" in row else ""
    return f"Restoring them takes {count_of(round(row['top_up_hours'], 2), 'more scheduled hour')}{cost}."


def _facts(result: WhatIf, baseline: pd.Series) -> Iterator[tuple[str, str]]:
    service = result.baseline.service
    yield (
        "Baseline",
        f"{'the plan' if service.question == 'plan' else 'the headcount given'}: "
        f"{count_of(round(baseline['server_hours'], 2), 'server-hour')}, "
        f"peak {format_number(baseline['peak'])}",
    )
    if "cost" in baseline:
        yield "Baseline cost", f"{baseline['cost']:,.2f}"
    yield "Routing", routing_in_words(service)
    if np.isfinite(baseline["median_headroom"]):
        median, least = (format_percent(baseline[f"{name}_headroom"]) for name in ("median", "least"))
        yield "Headroom", f"{median} more volume in a typical interval, {least} in the tightest"
    if "mean_chance" in baseline:
        mean, least = (format_percent(baseline[f"{name}_chance"]) for name in ("mean", "least"))
        yield "Chance SLAs hold", f"{mean} on average, {least} at worst"


def _risks(result: WhatIf, frame: pd.DataFrame) -> Iterator[str]:
    for name, reason in result.baseline.service.failed.items():
        yield f"Pool {name!r} is not in these figures: {reason}"
    if frame["overloaded"].any():
        yield (
            "In an overloaded interval work arrives at least as fast as it can be done, so those at the back "
            "are counted as never answered. A short overload is less severe; planner simulate plays it out."
        )
    if capped := list(frame["scenario"][frame["restored_missed"] > 0]):
        yield f"The limit on servers is below the need in {list_names(capped)}, so those hours are too few."
    if unequal := [outcome.name for outcome in result.outcomes if _has_unequal_times(outcome)]:
        which = "every scenario" if len(unequal) == len(frame) else list_names(unequal)
        yield (
            f"Approximate in {which}: handle times differ by class, and no exact formula is known for that. "
            "A simulation (planner simulate) can check the figures."
        )
    if any(pool.settings.fractional for pool in result.baseline.service.pools):
        yield "Approximate: figures at fractional servers are interpolated. Use them only for budgets."


def _has_unequal_times(outcome: Outcome) -> bool:
    return not all(pool.problem.traffic.exact.all() for pool in outcome.service.pools)


def _assumptions(result: WhatIf) -> Iterator[tuple[str, str]]:
    for outcome in result.outcomes[1:]:
        if outcome.sweep is None:
            routing = routing_in_words(outcome.service)
            routed = f" (routed by {routing})" * (routing != routing_in_words(result.baseline.service))
            yield f"Scenario {outcome.name}", ", ".join(outcome.scenario.changes) + routed
    if sweeps := dict.fromkeys(outcome.sweep for outcome in result.outcomes if outcome.sweep):
        yield "Sweeps", "; ".join(sweeps)
    yield from (pair for pair in plan_assumptions(result.baseline.service) if pair[0] != "Figures")
    exact = all(outcome.service.exact and outcome.restored.exact for outcome in result.outcomes)
    yield "Figures", "exact for that model" if exact else "approximate where marked"
