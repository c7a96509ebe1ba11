"""A what-if as a document: the worst harm, then its remedy. `outcomes` begin with the baseline."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from planner.core.messages import Message, option
from planner.core.units import format_percent
from planner.document import PAGE, TERMINAL, WORKBOOK, Deferred, Document, Figure, Section, Verdict, words
from planner.document.assumptions import plan_assumptions
from planner.document.certainty import how_sure_of_cases, vouches
from planner.document.routing import routing_figures
from planner.document.service_charts import pools_note
from planner.document.values import format_value
from planner.evaluators.carried import carry_over_advice
from planner.studies.inputs import left_out_warnings
from planner.studies.plan.view.figures import floor_figure
from planner.studies.plan.view.headline import misses, size
from planner.studies.plan.view.risks import average_risk, missed_targets
from planner.studies.whatif import charts, tables
from planner.studies.whatif.outcome import Outcome, worst_first

_MOST_RISKS = 4


def whatif_document(outcomes: Sequence[Outcome]) -> Document:
    baseline, *scenarios = outcomes
    plan, named = baseline.service, [outcome for outcome in scenarios if not outcome.sweep]
    # A sweep's far end is always the worst, so named scenarios that fall short are the question.
    asked = named if worst_first(named) else scenarios or [baseline]
    failing = worst_first(asked)
    cases = {f"“{outcome.name}”": outcome.service.pools for outcome in outcomes}
    sure = all(vouches(outcome.service.pools) for outcome in asked)
    assumptions = plan_assumptions(plan.overview, plan.settings, plan.source)
    return Document(
        "What if",
        _harm(failing[0], baseline) if failing else _no_harm(asked, baseline, sure),
        _verdict(outcomes, asked, failing, sure),
        lead=words.joined(*_lead(baseline, asked, failing), words.SERVER_IS_AGENT),
        period=words.dates_covered(pool.demand.timeline for pool in plan.pools),
        figures=list(_figures(baseline, failing)),
        risks=list(_risks(outcomes)),
        caveats=how_sure_of_cases(cases),
        sections=list(_sections(outcomes, named, failing)),
        assumptions=[figure for figure in assumptions if figure.key != "exact"],
    )


def _harm(outcome: Outcome, baseline: Outcome) -> str:
    opening = "In the baseline" if outcome is baseline else f"If nobody reacts to “{outcome.name}”"
    harm = f"targets are missed {misses(outcome.service.overview)}"
    if (worst := outcome.worst_served) and (target := worst.target) and target.margin(worst.overall) < 0:
        figure = target.format(worst.overall) if np.isfinite(worst.overall) else "unbounded"
        if figure != target.format(target.limit):
            measure = words.for_class(target.label.lower(), worst.name)
            harm = f"{measure} is {figure} overall (target: {target.describe()})"
    return f"{opening}, {harm}. {_remedy(outcome, baseline)}"


def _remedy(outcome: Outcome, baseline: Outcome) -> str:
    if not outcome.restored.overview.holds:
        return "The targets cannot all be restored within the limits."
    totals = outcome.restored_totals(baseline)
    if not totals["top_up_hours"]:
        return "New weights restore the targets with no more staff."
    hours = words.hours_words(totals["top_up_hours"], "more scheduled hour")
    weights = " and new weights" if outcome.restored.weights != outcome.service.weights else ""
    return f"Restoring the targets takes {hours} ({words.fte_words(totals['top_up_fte'])}){weights}."


def _no_harm(asked: Sequence[Outcome], baseline: Outcome, sure: bool) -> str:
    holds = "holds" if sure else "appears to hold"
    if asked[0] is not baseline:
        which = f"“{asked[0].name}”" if len(asked) == 1 else f"each of the {len(asked):,} scenarios"
        return f"Every target {holds} under {which}."
    least = baseline.service_totals()["least_headroom"]
    margin = f", and its tightest interval takes {format_percent(least)} more volume"
    return f"Every target {holds} in the baseline{margin if np.isfinite(least) else ''}."


def _verdict(
    outcomes: Sequence[Outcome], asked: Sequence[Outcome], failing: Sequence[Outcome], sure: bool
) -> Verdict:
    if not outcomes[0].service.met:
        return Verdict("Incomplete" if outcomes[0].service.overview.holds else "Baseline misses", "missed")
    if not all(outcome.restored.met for outcome in outcomes):
        return Verdict("Cannot be restored", "missed")
    if failing:
        which = f" in {len(failing):,} of {len(asked):,} scenarios" if len(asked) > 1 else " if nobody reacts"
        return Verdict(f"Targets missed{which}", "missed")
    return Verdict("Targets hold", "met") if sure else Verdict("Needs a simulation", "unsure")


def _lead(baseline: Outcome, asked: Sequence[Outcome], failing: Sequence[Outcome]) -> Iterator[str]:
    if failing and len(asked) > 1:
        yield f"That is the {'worst' if len(failing) > 1 else 'only shortfall'} of {len(asked):,} scenarios."
    overview = baseline.service.overview
    source = "the plan for the forecast" if baseline.service.question == "plan" else "the headcount given"
    if spending := baseline.service.spending:
        source = f"the best plan within {spending.budget.describe()}"
    state = "" if overview.holds else f" It misses targets already, {misses(overview)}."
    yield f"The baseline is {source}, with {size(overview)}.{state}"


def _figures(baseline: Outcome, failing: Sequence[Outcome]) -> Iterator[Figure]:
    now = baseline.service_totals()
    detail = f"scheduled, or {words.fte_words(now['fte'])}"
    yield Figure("scheduled_hours", "Baseline hours", now["scheduled_hours"], "number", detail)
    if "cost" in now:
        yield Figure("cost", "Baseline cost", now["cost"], "money")
    for outcome in failing[:1]:
        added, under = outcome.restored_totals(baseline), f"under “{outcome.name}”"
        detail = f"{under}, or {words.fte_words(added['top_up_fte'])}"
        yield Figure("top_up_hours", "Hours to add", added["top_up_hours"], "difference", detail)
        if "cost" in now:
            yield Figure("top_up_cost", "Cost to add", added["top_up_cost"], "money", under)
    if np.isfinite(now["median_headroom"]):
        least = format_value(now["least_headroom"], "change")
        detail = f"volume in a typical interval, {least} in the tightest"
        yield Figure("headroom", "Baseline headroom", now["median_headroom"], "change", detail)
    yield from routing_figures(baseline.service.pools)
    yield from floor_figure(baseline.service.overview)


def _risks(outcomes: Sequence[Outcome]) -> Iterator[Message]:
    """The class that suffers most in each of the worst scenarios. A sweep counts as one, and comes last."""
    yield from left_out_warnings(outcomes[0].service.failed)
    worst: dict[str, Outcome] = {}
    for outcome in sorted(worst_first(outcomes), key=lambda outcome: bool(outcome.sweep)):
        worst.setdefault(outcome.sweep or outcome.name, outcome)
    for outcome in list(worst.values())[:_MOST_RISKS]:
        overview = outcome.service.overview
        first = next(missed_targets(overview), Message(f"Limits are broken {misses(overview)}."))
        yield first.after(f"“{outcome.name}”: ")
    if capped := [f"“{outcome.name}”" for outcome in outcomes if not outcome.restored.overview.holds]:
        yield Message(
            f"The limit on servers cuts the hours shown for {words.listed(capped)} below the need.",
            f"Raise {option('max_servers')} to see the need.",
        )
    yield from average_risk(outcomes[0].service.overview)
    fullest = max(outcomes, key=lambda outcome: outcome.service.overview.overloaded)
    if advice := carry_over_advice(fullest.service.pools):
        yield advice if fullest is outcomes[0] else advice.after(f"“{fullest.name}”: ")


def _sections(
    outcomes: Sequence[Outcome], named: Sequence[Outcome], failing: Sequence[Outcome]
) -> Iterator[Section]:
    baseline = outcomes[0]
    yield Section("sheets", "", tables.data_sheets(outcomes))
    if named:
        bars = Deferred(partial(charts.side_by_side, baseline, named), PAGE | WORKBOOK)
        yield Section("scenarios", "Scenarios side by side", [tables.changes_table(named), bars])
    for outcome in failing[:1]:
        over_time = Deferred(partial(charts.worst_case, outcome, baseline))
        yield Section("worst", f"Where “{outcome.name}” falls short", [over_time])
    for sweep in dict.fromkeys(outcome.sweep for outcome in outcomes if outcome.sweep):
        steps = [outcome for outcome in outcomes if outcome.sweep == sweep]
        curves = Deferred(partial(charts.sweep_charts, steps))
        yield Section("sweep", f"Step by step: {steps[0].changes[0].subject}", [curves])
    if len(outcomes) > 1 or failing:
        yield Section("figures", "Every scenario in figures", tables.scenario_tables(outcomes))
    headroom = Deferred(partial(charts.headroom_charts, baseline))
    tightest = Deferred(partial(tables.tightest_table, baseline), TERMINAL | PAGE)
    intro = pools_note(len(baseline.service.pools))
    yield Section("headroom", "The baseline's headroom", [headroom, tightest], intro)
