"""A plan in words."""

from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np
import pandas as pd

from planner.core.names import list_names
from planner.core.service import Service
from planner.core.targets import Target
from planner.core.units import count_of, format_duration, format_number, format_percent, format_share
from planner.document.result import Kind, Summary, Table
from planner.document.wording import describe_settings, describe_source, pool_weights
from planner.studies.plan.result import Plan

_TITLES = {"plan": "Staffing plan", "evaluate": "Service at this headcount", "weights": "Best weights"}
_MOST_INTERVALS_LISTED = 48
_MOST_MISSES_LISTED = 10


def plan_summary(plan: Plan) -> Summary:
    tables = [_service_table(plan)]
    if len(plan.pools) > 1:
        tables.insert(0, _pool_table(plan))
    tables += _interval_tables(plan)
    return Summary(
        _TITLES[plan.question],
        _headline(plan),
        tuple(_facts(plan)),
        tuple(tables),
        tuple(plan_risks(plan)),
        tuple(plan_assumptions(plan)),
    )


def peak_of(plan: Plan) -> tuple[float, str]:
    """The most servers in any one pool and interval, and where that is."""
    pool = max(plan.pools, key=lambda pool: pool.servers.max())
    row = int(np.lexsort((-pool.demand.load, -pool.servers))[0])
    return float(pool.servers[row]), _place(pool, row)


def _place(pool: Service, row: int) -> str:
    return pool.demand.timeline.describe(row) + (
        "" if pool.demand.name is None else f" in {pool.demand.name}"
    )


def _count(plan: Plan, flag: str) -> int:
    return sum(int(getattr(pool, flag).sum()) for pool in plan.pools)


def _intervals(plan: Plan) -> int:
    return sum(len(pool.demand) for pool in plan.pools)


def _headline(plan: Plan) -> str:
    total, missed = _intervals(plan), _intervals(plan) - _count(plan, "met")
    hours = count_of(round(plan.totals["server_hours"], 2), "server-hour")
    size = f"{hours}, with a peak of {count_of(round(peak_of(plan)[0], 2), 'server')}"
    left_out = f" {count_of(len(plan.failed), 'pool')} could not be planned." if plan.failed else ""
    if missed:
        return f"Targets are missed in {missed:,} of {count_of(total, 'interval')}, using {size}.{left_out}"
    if not any(pool.problem.targets for pool in plan.pools):
        return f"No interval is overloaded with {size}.{left_out}"
    return f"Every target is met with {size}.{left_out}"


def _facts(plan: Plan) -> Iterator[tuple[str, str]]:
    totals, (peak, place) = plan.totals, peak_of(plan)
    intervals = format_number(totals["server_intervals"])
    yield "Server-hours", f"{format_number(totals['server_hours'])} ({intervals} server-intervals)"
    if shrinkages := {pool.settings.shrinkage for pool in plan.pools} - {0}:
        rate = f"{format_share(min(shrinkages))} " if len(shrinkages) == 1 else ""
        yield "Scheduled hours", f"{format_number(totals['scheduled_hours'])} (with {rate}shrinkage)"
    if "cost" in totals:
        yield "Cost", f"{totals['cost']:,.2f}"
    yield "Peak", f"{count_of(round(peak, 2), 'server')}, {place}"
    if worked := totals["server_hours"]:
        busy = sum(pool.problem.hours(pool.occupancy * pool.servers) for pool in plan.pools)
        yield "Occupancy", format_percent(busy / worked)
    yield "Routing", ", ".join(dict.fromkeys(pool.settings.discipline for pool in plan.pools))
    if len(plan.pools) == 1 and plan.pools[0].origin != "unused":
        yield "Weights", pool_weights(plan.pools[0])
    if plan.question == "plan" and (drivers := _drivers(plan.pools)):
        yield "Headcount set by", drivers
    chances = np.concatenate([pool.chance[pool.demand.load > 0] for pool in plan.pools])
    if len(chances := chances[np.isfinite(chances)]):
        yield (
            "Chance SLAs hold",
            f"{format_percent(chances.mean())} on average, {format_percent(chances.min())} at worst",
        )


def _drivers(pools: tuple[Service, ...]) -> str:
    counts = Counter(name for pool in pools for name in pool.binding.tolist() if name is not None)
    if set(counts) == {"all"}:
        return ""
    return ", ".join(f"{name} ({count_of(count, 'interval')})" for name, count in counts.most_common(4))


def _pool_table(plan: Plan) -> Table:
    rows = [
        {
            "Pool": pool.demand.name,
            "Server-hours": pool.hours,
            "Peak": pool.servers.max(),
            "Missed": int((~pool.met).sum()),
            "Weights": pool_weights(pool),
        }
        for pool in plan.pools
    ]
    return Table("Pools", pd.DataFrame(rows), {"Server-hours": "number", "Peak": "count", "Missed": "count"})


def _service_table(plan: Plan) -> Table:
    """A row for each class and target, over all the pools that have it."""
    found: dict[tuple[str, Target | None], list[np.ndarray]] = defaultdict(list)
    for pool in plan.pools:
        for index, name in enumerate(pool.demand.classes):
            volume, wait = pool.demand.volume[:, index], pool.mean_wait[:, index]
            columns: list[int | None] = [*np.flatnonzero(pool.problem.owner == index).tolist()]
            for column in columns or [None]:
                target = None if column is None else pool.problem.targets[column][1]
                own = (
                    (wait, wait >= 0) if column is None else (pool.achieved[:, column], pool.kept[:, column])
                )
                found[name, target].append(
                    np.array([volume, wait, pool.abandoned[:, index], *own])[:, volume > 0]
                )
    # Beside a mean wait, a column holds two kinds of figure, so each has to carry its unit.
    in_words = any(t.unit == "seconds" for pool in plan.pools for _, t in pool.problem.targets)
    frame = pd.DataFrame([_service_row(*key, np.hstack(parts), in_words) for key, parts in found.items()])
    if all(pool.settings.patience is None for pool in plan.pools):
        frame = frame.drop(columns="Abandon")
    kinds: dict[str, Kind] = {
        "Volume": "number",
        "Mean wait": "seconds",
        "Abandon": "share",
        "Missed": "count",
    }
    if not in_words:
        kinds |= {"Overall": "share", "Worst": "share"}
    caption = "Overall is weighted by volume. Worst is the worst interval. Missed counts intervals."
    return Table("Service by class", frame, kinds, caption)


def _service_row(name: str, target: Target | None, columns: np.ndarray, in_words: bool) -> dict[str, object]:
    volume, wait, abandoned, achieved, kept = columns

    def overall(values: np.ndarray) -> float:
        return float(np.average(values, weights=volume)) if len(volume) else np.nan

    shown: list[object] = [None, None]
    if target is not None and len(volume):
        worst = achieved[target.worst(achieved)]
        shown = [target.format(f) if in_words else f for f in (overall(achieved), worst)]
    return {
        "Class": name,
        "Volume": round(volume.sum(), 1),
        "Target": "none" if target is None else target.describe(),
        "Overall": shown[0],
        "Worst": shown[1],
        "Mean wait": overall(wait),
        "Abandon": overall(abandoned),
        "Missed": int((kept == 0).sum()),
    }


def _interval_tables(plan: Plan) -> list[Table]:
    """Every interval of a short plan; otherwise the first of those that miss."""
    total, missed = _intervals(plan), _intervals(plan) - _count(plan, "met")
    if total <= _MOST_INTERVALS_LISTED:
        title, caption = "Intervals", ""
        chosen = [(pool, row) for pool in plan.pools for row in range(len(pool.demand))]
    elif missed:
        title, most = "Intervals that miss a target", _MOST_MISSES_LISTED
        caption = f"The first {most} of {missed:,}." if missed > most else ""
        chosen = [(pool, int(row)) for pool in plan.pools for row in np.flatnonzero(~pool.met)[:most]][:most]
    else:
        return []
    frame = pd.DataFrame([_interval_row(pool, row) for pool, row in chosen])
    if not any(pool.settings.shrinkage for pool in plan.pools):
        frame = frame.drop(columns="Scheduled")
    kinds: dict[str, Kind] = {
        "Volume": "number",
        "Servers": "count",
        "Scheduled": "count",
        "Occupancy": "share",
    }
    return [Table(title, frame, kinds, caption)]


def _interval_row(pool: Service, row: int) -> dict[str, object]:
    return {
        "Interval": _place(pool, row),
        "Volume": round(pool.demand.volume[row].sum(), 1),
        "Servers": pool.servers[row],
        "Scheduled": pool.scheduled[row],
        "Occupancy": pool.occupancy[row],
        "Set by": pool.binding[row] or "-",
        "Result": interval_verdict(pool, row),
    }


def interval_verdict(pool: Service, row: int) -> str:
    if pool.met[row] or pool.overloaded[row]:
        return "met" if pool.met[row] else "overloaded"
    short = dict.fromkeys(pool.demand.classes[index] for index in pool.problem.owner[~pool.kept[row]])
    if short:
        return f"misses {list_names(short)}"
    cap = pool.settings.max_occupancy
    return "over the occupancy cap" if cap and pool.occupancy[row] > cap else "below the confidence asked"


def plan_risks(plan: Plan) -> Iterator[str]:
    """What is not met, and what is approximate."""
    for name, reason in plan.failed.items():
        yield f"Pool {name!r} is not in these figures: {reason}"
    if overloaded := _count(plan, "overloaded"):
        yield (
            f"Overloaded in {count_of(overloaded, 'interval')}: work arrives at least as fast as the "
            "servers can do it, so some waits grow without limit."
        )
    if capped := sum(int((pool.binding == "max-servers").sum()) for pool in plan.pools):
        yield f"The limit on servers is below the need in {count_of(capped, 'interval')}."
    if unequal := sum(int((~pool.problem.traffic.exact).sum()) for pool in plan.pools):
        yield (
            f"Approximate in {count_of(unequal, 'interval')}: handle times differ by class, and no exact "
            "formula is known for that. A simulation (planner simulate) can check the figures."
        )
    if any((pool.servers % 1).any() for pool in plan.pools):
        yield "Approximate: fractional servers are interpolated. Use them for budgets, not rosters."
    if any(not pool.problem.rule.in_order and not _holds_far_tails(pool) for pool in plan.pools):
        yield (
            "A class's own customers are not served in order of arrival under this rule. That helps an 80% "
            "target and lengthens the longest waits; add a target such as 99/5m to hold those."
        )


def _holds_far_tails(pool: Service) -> bool:
    held = {index for index, target in pool.problem.targets if (target.percentile or 0) >= 0.99}
    return len(held) == len(pool.demand.classes)


def plan_assumptions(plan: Plan) -> Iterator[tuple[str, str]]:
    lengths = dict.fromkeys(format_duration(pool.demand.timeline.length) for pool in plan.pools)
    intervals = count_of(_intervals(plan), "interval")
    yield "Demand", f"{describe_source(plan.source)}: {intervals} of {', '.join(lengths)}"
    general = describe_settings(plan.settings)
    yield from general
    for name, own in plan.settings.pools.items():
        yield from (
            (f"{label} in {name}", words)
            for label, words in describe_settings(own)
            if (label, words) not in general
        )
    yield "Model", "each interval in steady state, with no queue carried over; exponential handle times"
    yield "Figures", "exact for that model" if plan.exact else "approximate where marked"
