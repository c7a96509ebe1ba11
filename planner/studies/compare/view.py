"""A comparison as a document: the cheapest rule, the cheapest that routers have, and the price."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

from planner.core.messages import Message, option
from planner.core.units import count_of, format_duration, format_number, format_percent
from planner.document import PAGE, WORKBOOK, Deferred, Document, Figure, Section, format_value
from planner.document.assumptions import plan_assumptions
from planner.document.certainty import how_sure_of_cases, vouches
from planner.document.routing import routing_figures
from planner.document.words import (
    SERVER_IS_AGENT,
    dates_covered,
    fte_words,
    hours_words,
    joined,
    listed,
    sentence,
)
from planner.evaluators.carried import carry_over_advice
from planner.studies.compare import charts, tables
from planner.studies.compare.arrangement import SEPARATE, Arrangement, cheapest
from planner.studies.compare.frames import weights_in_words
from planner.studies.inputs import left_out_warnings
from planner.studies.plan.view.figures import floor_figure, hours_figures
from planner.studies.plan.view.headline import misses, not_planned, verdict
from planner.studies.plan.view.risks import average_risk
from planner.studies.plan.view.tables import class_table, pool_table

# A 99th percentile this many times that of one shared line is pointed out.
_LONG_TAIL = 1.5


def comparison_document(arrangements: Sequence[Arrangement], left_out: Mapping[str, Message]) -> Document:
    best, usable = cheapest(arrangements), cheapest(each for each in arrangements if each.in_routers)
    plan, overview = best.plan, best.plan.overview
    detail = [class_table(overview), *([pool_table(overview)] if len(best.pools) > 1 else [])]
    staffing = Deferred(partial(charts.staffing_charts, arrangements, best), PAGE | WORKBOOK)
    tails = Deferred(partial(charts.tail_chart, arrangements, best))
    return Document(
        "Routing rules compared",
        joined(_headline(best), "" if usable is best else _in_routers(usable, best)),
        verdict(overview, plan.failed),
        lead=joined(*_lead(arrangements, best), SERVER_IS_AGENT),
        period=dates_covered(pool.demand.timeline for pool in best.pools),
        figures=list(_figures(arrangements[0], best, usable)),
        risks=list(_risks(arrangements, best, usable, left_out)),
        caveats=how_sure_of_cases({each.label: each.plan.pools for each in (best, *arrangements)}),
        sections=[
            Section("sheets", "", tables.data_sheets(arrangements)),
            Section("staffing", "What each arrangement takes", [staffing, tables.staff_table(arrangements)]),
            Section("tails", "The longest waits", [tails, tables.wait_table(arrangements)]),
            Section("best", f"Under {best.label}", [Deferred(lambda: detail, PAGE | WORKBOOK)]),
        ],
        assumptions=list(_assumptions(arrangements)),
    )


def _headline(best: Arrangement) -> str:
    overview, hours, left_out = best.plan.overview, _hours(best), not_planned(best.plan.failed)
    if not overview.holds:
        where = f"in {count_of(best.missed, 'interval')}" if best.missed else misses(overview)
        closest = f"The closest is {best.label}, which misses {where} with {hours}."
        return joined("No arrangement meets every target.", closest, left_out)
    seems = "is" if vouches(overview.pools) else "appears to be"
    return joined(f"The cheapest way to meet every target {seems} {best.label}, with {hours}.", left_out)


def _hours(each: Arrangement) -> str:
    if each.plan.overview.overtime_hours is None:
        return f"{hours_words(each.hours)} ({fte_words(each.plan.overview.fte)})"
    return f"{hours_words(round(each.hours, 1))}, overtime included"


def _in_routers(usable: Arrangement, best: Arrangement) -> str:
    opening = "Common routers lack it"
    if not usable.plan.overview.holds:
        return f"{opening}, and none of theirs meets every target."
    if (more := round(usable.hours - best.hours, 1)) <= 0:
        return f"{opening}, but they have {usable.label}, which takes no more."
    share = format_percent(more / best.hours)
    return f"{opening}; their cheapest is {usable.label}, with {format_number(more)} more ({share})."


def _lead(arrangements: Sequence[Arrangement], best: Arrangement) -> Iterator[str]:
    holding = [each for each in arrangements if each.plan.overview.holds and each is not best]
    savings = [
        f"{format_percent(best.saving(other))} fewer hours than {other.label}"
        for other in arrangements[:2]
        if other in holding and best.saving(other) > 0
    ]
    if savings:
        yield f"{sentence(best.label)} takes {', and '.join(savings)}."
    if level := [each.label for each in holding if round(each.hours - best.hours, 6) == 0]:
        yield f"{'It' if savings else sentence(best.label)} ties with {listed(level, 6)}."


def _figures(separate: Arrangement, best: Arrangement, usable: Arrangement) -> Iterator[Figure]:
    overview = best.plan.overview
    yield from hours_figures(overview)
    yield Figure("peak", "Peak servers", best.peak, "count")
    if overview.cost is not None and (saved := (separate.plan.overview.cost or 0) - overview.cost) > 0:
        yield Figure("saving", "Saving", saved, "money", f"against {separate.label}")
    if best.name != SEPARATE:
        yield from routing_figures(best.plan.pools)
    yield from floor_figure(overview)
    if usable is not best and usable.plan.overview.holds:
        more = (usable.plan.overview.cost or 0) - (overview.cost or 0)
        detail = f"costs {format_value(more, 'money')} more" if more > 0 else ""
        rule = f"{usable.label}: {weights_in_words(usable)}" if usable.has_weights else usable.label
        yield Figure("in_routers", "In common routers", rule, detail=detail)


def _risks(
    arrangements: Sequence[Arrangement],
    best: Arrangement,
    usable: Arrangement,
    left_out: Mapping[str, Message],
) -> Iterator[Message]:
    yield from left_out_warnings(best.plan.failed)
    if short := [each.label for each in arrangements if not each.plan.overview.holds]:
        yield Message(f"The limit on servers cuts the hours of {listed(short, 7)} below the need.")
    shared = arrangements[1]
    waits = zip(best.waits, usable.waits, shared.waits, strict=True)
    if longer := [three for three in waits if three[0].p99_wait > _LONG_TAIL * three[2].p99_wait]:
        own, routed, plain = max(longer, key=lambda three: three[0].p99_wait)
        others = f"{format_duration(plain.p99_wait)} in {shared.label}"
        if usable not in (best, shared):
            others = f"{format_duration(routed.p99_wait)} under {usable.label} and {others}"
        yield Message(
            f"{charts.longest_wait(best, own)}, against {others}.",
            f"To hold the longest waits, add a second target, such as {option('sla', '99/5m')}.",
        )
    if not all(pool.problem.rule.in_order for pool in best.plan.pools):
        yield Message(f"Under {best.label} a class's own customers are not served in order of arrival.")
    yield from average_risk(best.plan.overview)
    if advice := carry_over_advice(best.plan.pools):
        yield advice
    for reason in dict.fromkeys(left_out.values()):
        names = [name for name, own in left_out.items() if own == reason]
        yield reason.after(f"Not compared: {listed(names)}. ")


def _assumptions(arrangements: Sequence[Arrangement]) -> Iterator[Figure]:
    shared = arrangements[1].plan
    general = plan_assumptions(shared.overview, shared.settings, shared.source)
    yield from (figure for figure in general if figure.key not in ("discipline", "exact"))
    yield Figure("skills", "Skills", "in a shared pool, every server takes every class at its handle time")
    for each in arrangements[2:]:
        rules = dict.fromkeys(pool.problem.rule.description for pool in each.plan.pools)
        if (meaning := ", ".join(rules)) != each.label:
            yield Figure(each.name, sentence(each.label), meaning)
