"""A comparison in words."""

import math
from collections.abc import Iterator

import pandas as pd

from planner.core.names import list_names
from planner.core.units import count_of, format_duration, format_number, format_percent
from planner.document.result import Kind, Summary, Table
from planner.document.wording import pool_weights
from planner.report.old_plan_view import plan_assumptions
from planner.studies.compare.arrangement import FCFS, GIVEN, SEPARATE, Arrangement
from planner.studies.compare.frames import figures_of, weights_in_words
from planner.studies.compare.result import Comparison
from queueing.disciplines import REGISTRY

_LABELS = {SEPARATE: "a pool for each class", FCFS: "one fcfs pool", GIVEN: "the routing given"}
_MOST_CLASS_COLUMNS = 4
_MOST_POOLS_LISTED = 20
# A 99th percentile this many times that of one fcfs pool is pointed out.
_LONG_TAIL = 1.5


def comparison_summary(comparison: Comparison) -> Summary:
    return Summary(
        "Routing rules compared",
        _headline(comparison),
        tuple(_facts(comparison)),
        (_staff_table(comparison), _wait_table(comparison), *_pool_tables(comparison)),
        tuple(_risks(comparison)),
        tuple(_assumptions(comparison)),
    )


def _label(each: Arrangement) -> str:
    return _LABELS.get(each.name, f"{each.name} priority")


def _headline(comparison: Comparison) -> str:
    best = comparison.best
    figures = figures_of(comparison.best, comparison.arrangements)
    hours = count_of(round(figures["server_hours"], 2), "server-hour")
    failed = best.plan.failed
    left_out = f" {count_of(len(failed), 'pool')} could not be planned." if failed else ""
    if best.missed:
        return (
            f"No arrangement meets every target. The closest is {_label(best)}, which misses in "
            f"{count_of(best.missed, 'interval')} with {hours}.{left_out}"
        )
    savings = [
        f"{format_percent(figures[key])} fewer than {_LABELS[name]}"
        for key, name in (("saving", SEPARATE), ("saving_over_fcfs", FCFS))
        if figures[key] > 0
    ]
    against = f", {' and '.join(savings)}" if savings else ""
    return f"The cheapest way to meet every target is {_label(best)}: {hours}{against}.{left_out}"


def _facts(comparison: Comparison) -> Iterator[tuple[str, str]]:
    best = comparison.best
    figures = figures_of(comparison.best, comparison.arrangements)
    yield "Closest" if best.missed else "Cheapest", _label(best)
    yield "Server-hours", format_number(figures["server_hours"])
    if "cost" in figures:
        saved = figures["cost_saving"]
        less = f" ({saved:,.2f} less than {_LABELS[SEPARATE]})" if saved > 0 else ""
        yield "Cost", f"{figures['cost']:,.2f}{less}"
    yield "Peak", count_of(round(best.peak, 2), "server")
    if (weights := weights_in_words(best)) != "none":
        yield "Weights", weights


def _staff_table(comparison: Comparison) -> Table:
    frame = comparison.to_frame()
    columns: dict[str, tuple[str, Kind, bool]] = {
        "arrangement": ("Arrangement", "text", True),
        "server_hours": ("Server-hours", "number", True),
        "scheduled_hours": (
            "Scheduled",
            "number",
            not frame["scheduled_hours"].equals(frame["server_hours"]),
        ),
        "cost": ("Cost", "money", "cost" in frame),
        "saving": ("Saving", "share", True),
        "peak": ("Peak", "count", True),
        "missed": ("Missed", "count", bool(frame["missed"].any())),
        "weights": ("Weights", "text", True),
    }
    titles = {name: title for name, (title, _, shown) in columns.items() if shown}
    caption = "Saving is in server-hours, against separate: a pool for each class. The others share a pool."
    return Table(
        "Staffing",
        frame[list(titles)].rename(columns=titles),
        {title: kind for title, kind, _ in columns.values()},
        caption + " Missed counts intervals." * ("missed" in titles),
    )


def _wait_table(comparison: Comparison) -> Table:
    title, frame = "99th-percentile wait", comparison.classes_frame()
    caption = "99 in 100 of a class's contacts, over the whole horizon, wait no longer than this."
    impatient = bool((frame["abandoned"] > 0).any())
    if impatient or len(comparison.best.waits) > _MOST_CLASS_COLUMNS:
        titles = {
            "arrangement": "Arrangement",
            "class": "Class",
            "p99_wait": "Overall",
            "worst_p99_wait": "Worst interval",
            **({"abandoned": "Abandon"} if impatient else {}),
        }
        kinds: dict[str, Kind] = {"Overall": "seconds", "Worst interval": "seconds", "Abandon": "share"}
        caption += " A wait ends with an answer or with giving up." * impatient
        return Table(title, frame[list(titles)].rename(columns=titles), kinds, caption)
    rows = [
        {"Arrangement": each.name}
        | {f"{wait.name} (worst)": _both(wait.p99_wait, wait.worst_p99_wait) for wait in each.waits}
        for each in comparison.arrangements
    ]
    return Table(
        title, pd.DataFrame(rows), caption=f"{caption} In brackets is the same for its worst interval."
    )


def _both(overall: float, worst: float) -> str:
    return "-" if math.isnan(overall) else f"{format_duration(overall)} ({format_duration(worst)})"


def _pool_tables(comparison: Comparison) -> list[Table]:
    best = comparison.best
    pools = best.plan.pools
    if len(pools) == 1 or all(pool.origin == "unused" for pool in pools):
        return []
    rows = [
        {
            "Pool": pool.demand.name,
            "Server-hours": pool.hours,
            "Weights": pool_weights(pool),
        }
        for pool in pools[:_MOST_POOLS_LISTED]
    ]
    caption = f"The first {len(rows)} of {len(pools):,}." if len(pools) > len(rows) else ""
    return [Table(f"Pools under {_label(best)}", pd.DataFrame(rows), {"Server-hours": "number"}, caption)]


def _risks(comparison: Comparison) -> Iterator[str]:
    arrangements, best = comparison.arrangements, comparison.best
    for name, why in best.plan.failed.items():
        yield f"Pool {name!r} is not in these figures: {why}"
    for reason in dict.fromkeys(comparison.left_out.values()):
        names = [name for name, own in comparison.left_out.items() if own == reason]
        yield f"Not compared: {list_names(names)}. {reason}"
    if short := [each.name for each in arrangements if each.missed]:
        yield f"The limit on servers is below the need under {list_names(short)}: those hours are too few."
    yield from _long_tails(comparison)
    if not all(pool.problem.rule.in_order for pool in best.plan.pools):
        yield f"Under {_label(best)} a class's own customers are not served in order of arrival."
    unequal = [
        each.name for each in arrangements if not all(p.problem.traffic.exact.all() for p in each.plan.pools)
    ]
    if unequal:
        yield (
            f"Approximate under {list_names(unequal)}: handle times differ by class, and no exact formula is "
            "known for that. A simulation (planner simulate) can check the figures."
        )
    if any((pool.servers % 1).any() for each in arrangements for pool in each.plan.pools):
        yield (
            "Approximate: fractional servers are interpolated, for budgets. The 99th percentiles are those "
            "of the next whole number of servers."
        )


def _long_tails(comparison: Comparison) -> Iterator[str]:
    best = comparison.best
    shared = next(each for each in comparison.arrangements if each.name == FCFS)
    longer = [
        (own, plain)
        for own, plain in zip(best.waits, shared.waits, strict=True)
        if own.p99_wait > _LONG_TAIL * plain.p99_wait
    ]
    if longer:
        own, plain = max(longer, key=lambda pair: pair[0].p99_wait)
        wait = f"over {format_duration(own.p99_wait)}" if math.isfinite(own.p99_wait) else "without limit"
        yield (
            f"Under {_label(best)}, 1 in 100 {own.name} contacts waits {wait}, against "
            f"{format_duration(plain.p99_wait)} in {_LABELS[FCFS]}. To hold the longest waits, add a second "
            "target, such as 99/5m."
        )


def _assumptions(comparison: Comparison) -> Iterator[tuple[str, str]]:
    for label, words in plan_assumptions(comparison.plans[FCFS]):
        if not label.startswith("Routing") and label != "Figures":
            yield label, words
    for each in comparison.arrangements:
        rules = dict.fromkeys(REGISTRY[pool.settings.discipline].description for pool in each.plan.pools)
        yield (
            each.name,
            f"{_LABELS[SEPARATE] if each.name == SEPARATE else 'shared servers'}; {', '.join(rules)}",
        )
    exact = all(plan.exact for plan in comparison.plans.values())
    yield "Figures", "exact for that model" if exact else "approximate where marked"
