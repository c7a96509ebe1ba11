"""The report of `whatif`."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from planner.core.units import count_of, format_number, format_percent
from planner.document.result import Summary, Table
from planner.report import plan_page, scenario_charts, words
from planner.report.page import Page, Section, Tile
from planner.report.pool_sections import heading, pool_sections, pools_note, shown_pools
from planner.report.scenario_charts import Case
from planner.studies.whatif import WhatIf

_MOST_SCENARIOS, _MOST_SWEEPS = 12, 4


def whatif_page(result: WhatIf, summary: Summary) -> Page:
    baseline, *cases = [Case.of(outcome, result.baseline) for outcome in result.outcomes]
    plan = result.baseline.service
    # Where both were asked for, the named scenarios are the question and the sweeps are background.
    asked = [case for case in cases if case.outcome.sweep is None] or cases
    failing = [case for case in asked if case.now["missed"]]
    hardest = max(failing, key=lambda case: case.hardship, default=None)
    intervals = count_of(sum(len(pool.demand) for pool in plan.pools), "interval")
    detail = [section for pool in shown_pools(plan) for section in pool_sections(plan, pool)]
    detail[0] = replace(detail[0], intro="From here on, the charts are of the baseline.")
    return Page(
        title="What if",
        period=words.period(pool.demand.timeline for pool in plan.pools),
        verdict=f"Baseline: {plan_page.verdict(plan).lower()}"
        if result.met or not plan.met
        else "Cannot be restored",
        headline=_headline(baseline, asked, failing, intervals),
        lead=" ".join(_lead(baseline, hardest, intervals, len(asked) > 1)),
        tiles=tuple(_tiles(baseline, hardest)),
        facts=plan_page.routing_facts(plan),
        risks=(*_exposed(cases), *plan_page.chances(plan), *map(words.for_managers, summary.risks)),
        sections=(
            _named(baseline, cases),
            *_sweeps(cases),
            Section(
                "Every scenario in figures",
                [table for table in summary.tables if cases and not _is_headroom(table)],
            ),
            *_headroom(result, summary),
            *detail,
        ),
        assumptions=[
            plan_page.SERVER,
            *(
                (label, words.change_words(text) if label.startswith(("Scenario ", "Sweeps")) else text)
                for label, text in summary.assumptions
            ),
        ],
    )


def _headline(baseline: Case, cases: Sequence[Case], failing: Sequence[Case], intervals: str) -> str:
    if not cases:
        missed = baseline.now["missed"]
        return (
            f"The baseline misses targets in {missed:,} of {intervals}"
            if missed
            else "The baseline meets every target"
        )
    noun = "scenarios" if cases[0].outcome.sweep is None else "steps"
    every = "both" if len(cases) == 2 else f"all {len(cases):,}"
    if not failing:
        which = f"“{cases[0].name}”" if len(cases) == 1 else f"{every} {noun}"
        return f"Every target holds under {which}, with no more staff"
    if len(cases) == 1:
        return f"Under “{cases[0].name}”, service falls short if nobody reacts"
    count = every if len(failing) == len(cases) else f"{len(failing):,} of {len(cases):,}"
    return f"Service falls short in {count} {noun} if nobody reacts"


def _lead(baseline: Case, hardest: Case | None, intervals: str, several: bool) -> Iterator[str]:
    if hardest is None:
        yield "The baseline is " + (
            "the plan for the forecast."
            if baseline.outcome.service.question == "plan"
            else "the headcount given."
        )
        return
    if missed := baseline.now["missed"]:
        yield f"The baseline already misses targets in {missed:,} of {intervals}."
    which = f"The hardest is “{hardest.name}”:" if several else "As things stand,"
    yield f"{which} targets are missed in {hardest.now['missed']:,} of {intervals}."
    mended = hardest.mended
    if mended["missed"]:
        yield "They cannot all be restored within the limit on servers."
    elif not mended["top_up_hours"]:
        yield "New priority weights restore them with no more staff."
    else:
        cost = f", at a cost of {words.rounded(mended['top_up_cost'])}" if "top_up_cost" in mended else ""
        weights = ", and new priority weights" * bool(mended["rerouted"])
        hours = count_of(round(mended["top_up_hours"], 2), "more scheduled hour")
        yield f"Restoring them takes {hours}{cost}{weights}."


def _tiles(baseline: Case, hardest: Case | None) -> Iterator[Tile]:
    now = baseline.now
    peak = f"scheduled, with a peak of {count_of(round(now['peak'], 2), 'server')}"
    yield Tile("Baseline hours", format_number(words.hours(now["scheduled_hours"])), peak)
    if "cost" in now:
        yield Tile("Baseline cost", words.rounded(now["cost"]), "for those hours")
    if hardest is not None:
        under = f"under “{hardest.name}”"
        yield Tile("Hours to add", words.signed(hardest.mended["top_up_hours"]), under)
        if "top_up_cost" in hardest.mended:
            yield Tile("Cost to add", words.signed(hardest.mended["top_up_cost"]), under)
    if np.isfinite(headroom := now["median_headroom"]):
        more = (
            "more volume fits in a typical interval"
            if headroom >= 0
            else "a typical interval has too much volume"
        )
        yield Tile("Headroom", format_percent(headroom), more)


def _exposed(cases: Sequence[Case]) -> Iterator[str]:
    """For the few hardest scenarios, the class that suffers most often. A sweep counts as one."""
    seen: set[str] = set()
    for case in sorted(cases, key=lambda case: (case.outcome.sweep is None, case.hardship), reverse=True):
        worst = max(case.services, key=lambda service: service.missed, default=None)
        if (group := case.outcome.sweep or case.name) in seen or worst is None or not worst.missed:
            continue
        seen.add(group)
        who = "service" if worst.name == "all" else worst.name
        yield (
            f"Under “{case.name}”, {who} misses its target ({worst.target.describe()}) in "
            f"{count_of(worst.missed, 'interval')}."
        )
        if len(seen) == 3:
            return


def _named(baseline: Case, cases: Sequence[Case]) -> Section:
    named = [case for case in cases if case.outcome.sweep is None]
    hardest = sorted(named, key=lambda case: case.hardship, reverse=True)[:_MOST_SCENARIOS]
    shown = [case for case in named if case in hardest]
    intro = f"The {len(shown)} hardest of the {len(named):,} scenarios are drawn." * (len(shown) < len(named))
    if len(shown) <= 6:
        intro = " ".join(
            f"“{case.name}” is {words.change_words(', '.join(case.outcome.scenario.changes))}."
            for case in shown
        )
    return Section(
        "Scenarios side by side", scenario_charts.side_by_side([baseline, *shown]) if shown else (), intro
    )


def _sweeps(cases: Sequence[Case]) -> Iterator[Section]:
    sweeps = list(dict.fromkeys(case.outcome.sweep for case in cases if case.outcome.sweep))
    cut = f"The first {_MOST_SWEEPS} of the {len(sweeps):,} ranges are drawn." * (len(sweeps) > _MOST_SWEEPS)
    for sweep in sweeps[:_MOST_SWEEPS]:
        steps = [case for case in cases if case.outcome.sweep == sweep]
        yield Section(f"Step by step: {words.change_words(sweep)}", scenario_charts.sweep_charts(steps), cut)


def _is_headroom(table: Table) -> bool:
    return "Headroom" in table.frame and "Scenario" not in table.frame


def _headroom(result: WhatIf, summary: Summary) -> Iterator[Section]:
    plan, shown = result.baseline.service, shown_pools(result.baseline.service)
    for pool, headroom in zip(plan.pools, result.baseline.headroom, strict=True):
        if pool in shown:
            charts = scenario_charts.headroom_chart(pool, headroom)
            tables = [table for table in summary.tables if pool is shown[-1] and _is_headroom(table)]
            intro = pools_note(len(plan.pools)) if pool is shown[0] else ""
            yield Section(heading("Headroom", pool.demand.name, len(plan.pools)), [*charts, *tables], intro)
