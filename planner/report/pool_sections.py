"""The sections that show one pool of a plan, and the choice of pools where there are many."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from planner.core.service import Service
from planner.core.units import count_of, format_percent
from planner.document.result import Table
from planner.report import plotting, time_charts, words
from planner.report.page import Chart, Section
from planner.report.peak_charts import Peak, peak_row
from planner.report.periods import Periods
from planner.studies.plan.result import Plan

MOST_POOLS, _MOST_BARS = 3, 15
Pool = TypeVar("Pool")


def chosen_pools(pools: Sequence[Pool], rank: Callable[[Pool], tuple[float, float]]) -> list[Pool]:
    """Those with the largest (intervals missed, size), in their own order."""
    ranked = sorted(range(len(pools)), key=lambda index: rank(pools[index]), reverse=True)
    return [pools[index] for index in sorted(ranked[:MOST_POOLS])]


def shown_pools(plan: Plan) -> list[Service]:
    return chosen_pools(plan.pools, lambda pool: ((~pool.met).sum(), pool.hours))


def pools_note(count: int) -> str:
    return (
        f"The charts over time show {MOST_POOLS} of the {count:,} pools: any that fall short most often, "
        "then the largest. Every total covers them all."
    ) * (count > MOST_POOLS)


def heading(title: str, pool: str | None, pools: int) -> str:
    return title if pools == 1 else f"{title}: {pool}"


def pools_chart(plan: Plan) -> Chart:
    pools = sorted(plan.pools, key=lambda pool: -pool.hours)[:_MOST_BARS]
    hours = [pool.hours for pool in pools]
    met = [bool(pool.met.all()) for pool in pools]
    texts = [words.rounded(own) + ", misses" * (not kept) for own, kept in zip(hours, met, strict=True)]
    series = [plotting.bars("", hours, texts, [plotting.BLUE if kept else plotting.MISS for kept in met])]
    share = format_percent(hours[0] / (plan.totals["server_hours"] or 1))
    title = f"The largest pool, {pools[0].demand.name}, takes {share} of the hours"
    note = "Server-hours by pool" + f", for the {_MOST_BARS} largest" * (len(plan.pools) > _MOST_BARS) + "."
    names = [str(pool.demand.name) for pool in pools]
    return plotting.bar_chart(title, note, names, series, plotting.axis("Server-hours", plotting.COUNT))


def pool_sections(plan: Plan, pool: Service, service: Sequence[Table] = ()) -> list[Section]:
    """Demand and staffing, service against target (headed by the tables in `service`), and the peak."""
    demand, periods = pool.demand, Periods(pool.demand.timeline)
    staffing = time_charts.staffing_charts(demand, periods, pool.servers, pool.met, pool.scheduled)
    targets, cut = time_charts.shown_targets(pool.problem.applies, ~pool.kept)
    charts = [time_charts.service_chart(pool, periods, column) for column in targets]
    charts += time_charts.chance_chart(pool, periods)
    row, of_pool = peak_row(pool, plan.question == "plan"), (demand.name, len(plan.pools))
    peak = (
        f"The busiest interval is {words.when(demand.timeline, row)}, with "
        f"{count_of(round(float(demand.volume[row].sum()), 1), 'contact')} and "
        f"{count_of(round(pool.servers[row], 2), 'server')}."
    )

    return [
        Section(heading("Demand and staffing", *of_pool), staffing),
        Section(heading("Service against target", *of_pool), [*service, *(charts if staffing else ())], cut),
        Section(heading("At the peak", *of_pool), Peak(pool, row).charts(), peak),
    ]
