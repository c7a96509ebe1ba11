"""The parts of a plan's document, in order."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Literal

from planner.core.budget import Spending
from planner.core.messages import Message
from planner.core.overview import Overview
from planner.core.service import Service
from planner.core.settings import Settings
from planner.core.units import count_of, format_percent, format_share
from planner.document import (
    Axis,
    Chart,
    Deferred,
    Document,
    Section,
    Series,
    Table,
    bar_chart,
)
from planner.document import service_charts as charts
from planner.document.assumptions import plan_assumptions
from planner.document.certainty import how_sure
from planner.document.charts import Colour
from planner.document.surfaces import PAGE, WORKBOOK
from planner.document.words import (
    SERVER_IS_AGENT,
    dates_covered,
    joined,
    rounded,
    when,
)
from planner.studies.plan.view import tables
from planner.studies.plan.view.calendar import period_tables
from planner.studies.plan.view.figures import plan_figures
from planner.studies.plan.view.fte import fte_table
from planner.studies.plan.view.headline import headline, verdict
from planner.studies.plan.view.peak import peak_charts, peak_row
from planner.studies.plan.view.risks import plan_risks

Question = Literal["plan", "evaluate", "weights"]
_TITLES = {"plan": "Staffing plan", "evaluate": "Service at this headcount", "weights": "Best weights"}
_MOST_BARS = 15


def plan_document(
    question: Question,
    overview: Overview,
    settings: Settings,
    source: str,
    failed: Mapping[str, Message],
    sheet: Deferred,
    confirmed: bool,
    spending: Spending | None,
) -> Document:
    """`sheet` is the CSV's table, and `confirmed` says that a simulation has borne the plan out."""
    pools, planned = overview.pools, question == "plan" and spending is None
    fte = Deferred(partial(fte_table, overview), PAGE | WORKBOOK)
    detail: list[Table | Deferred] = [
        fte,
        *period_tables(overview),
        *tables.interval_tables(overview, planned),
    ]
    return Document(
        _TITLES[question],
        headline(overview, planned, failed, confirmed, spending),
        verdict(overview, failed, confirmed),
        lead=joined(_lead(question, overview, settings), SERVER_IS_AGENT),
        period=dates_covered(pool.demand.timeline for pool in pools),
        figures=list(plan_figures(overview, planned, spending)),
        risks=list(plan_risks(overview, failed)),
        caveats=how_sure(pools, confirmed),
        sections=[
            Section("sheets", "", [sheet]),
            *plan_sections(overview, planned),
            Section("detail", "In detail", detail),
        ],
        assumptions=list(plan_assumptions(overview, settings, source)),
        main_chart="servers" if len(pools) == 1 else "pools",
    )


def _lead(question: Question, overview: Overview, settings: Settings) -> str:
    forecast = f"a forecast of {count_of(round(overview.volume), 'contact')}"
    if len(overview.pools) > 1:
        forecast += f" in {len(overview.pools):,} pools"
    if question != "plan":
        chosen = ", with the priorities that suit it best" if question == "weights" else ""
        return f"This is what the given headcount delivers for {forecast}{chosen}."
    if settings.confidence:
        forecast += f", with {format_share(settings.confidence)} confidence against error in it"
    return f"This is the staffing for {forecast}."


def plan_sections(overview: Overview, planned: bool) -> Iterator[Section]:
    """`pools` if there are several, then `staffing`, `service` and `peak` for each pool that is shown."""
    pools, totals = overview.pools, [tables.class_table(overview)]
    if len(pools) > 1:
        chart = Deferred(lambda: _pools_chart(overview), PAGE | WORKBOOK)
        yield Section(
            "pools", "All pools", [chart, tables.pool_table(overview), *totals], charts.pools_note(len(pools))
        )
    for pool in charts.shown_pools(pools):
        name, (columns, cut) = (pool.demand.name, len(pools)), charts.shown_targets(pool)
        yield charts.staffing_section(pool, len(pools))
        service: list[Table | Deferred] = [
            *(totals if len(pools) == 1 else []),
            _service_charts(pool, columns),
        ]
        yield Section("service", charts.heading("Service against target", *name), service, cut)
        # Its charts take one interval alone, and would contradict figures with queues carried over.
        if not pool.settings.carry_over:
            yield _peak_section(pool, planned, charts.heading("At the peak", *name))


def _service_charts(pool: Service, columns: list[int]) -> Deferred:
    def build() -> Iterator[Chart]:
        for column in columns:
            yield from charts.service_chart(pool, column)
        yield from charts.chance_chart(pool)

    return Deferred(build)


def _peak_section(pool: Service, planned: bool, title: str) -> Section:
    row = peak_row(pool, planned)
    contacts = count_of(round(float(pool.demand.volume[row].sum()), 1), "contact")
    intro = f"The busiest interval is {when(pool.demand.timeline, row)}, with {contacts} and "
    intro += f"{count_of(pool.servers[row], 'server')}."
    return Section("peak", title, [Deferred(lambda: peak_charts(pool, row))], intro)


def _pools_chart(overview: Overview) -> list[Chart]:
    pools = sorted(overview.pools, key=lambda pool: -pool.hours)[:_MOST_BARS]
    texts = [rounded(pool.hours) + ("" if pool.holds else ", misses") for pool in pools]
    colours: list[Colour] = [0 if pool.holds else "bad" for pool in pools]
    share = format_percent(pools[0].hours / (overview.hours or 1))
    title = f"The largest pool, {pools[0].demand.name}, takes {share} of the hours"
    cut = f", for the {_MOST_BARS} largest" if len(overview.pools) > _MOST_BARS else ""
    note = f"Server-hours by pool{cut}."
    bars = Series("", [pool.hours for pool in pools], "bars", colours, texts=texts)
    names = [str(pool.demand.name) for pool in pools]
    return bar_chart("pools", title, note, names, [bars], Axis("Server-hours"), on=PAGE | WORKBOOK)
