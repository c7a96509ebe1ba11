"""Scenarios side by side, the worst over time, sweeps, and headroom."""

from collections.abc import Iterator, Sequence, Sized
from dataclasses import replace

import numpy as np

from planner.core.overview import ClassTotal
from planner.core.targets import Target
from planner.core.units import format_number, format_percent
from planner.document import PAGE, WORKBOOK, Axis, Chart, Kind, Series, bar_chart
from planner.document.charts import measure_axis, target_guides
from planner.document.service_charts import service_chart, shown_pools
from planner.document.time_axis import TimeAxis
from planner.document.words import class_name, for_class, joined, rounded, sentence, where
from planner.studies.whatif.changes import Amount
from planner.studies.whatif.outcome import Outcome, worst_first

_MOST_TARGETS, _MOST_SCENARIOS, _MOST_TICKS = 4, 12, 6
_FIELD_KINDS: dict[str, Kind] = {"aht": "seconds", "patience": "seconds", "shrinkage": "share"}


def side_by_side(baseline: Outcome, named: Sequence[Outcome]) -> Iterator[Chart]:
    worst = list(dict.fromkeys([*worst_first(named), *named]))[:_MOST_SCENARIOS]
    shown = [baseline, *(outcome for outcome in named if outcome in worst)]
    names = [outcome.name for outcome in shown]
    cut = f"The worst {len(worst)} of {len(named):,} scenarios are drawn." if len(worst) < len(named) else ""
    if charted := _charted_targets(shown):
        targets = [target for _, target in charted]
        table = np.array([[outcome.achieved(total) for outcome in shown] for total, _ in charted])
        margins = [target.margin(row) for target, row in zip(targets, table, strict=True)]
        row, column = np.unravel_index(np.nanargmin(margins), table.shape)
        measure = for_class(targets[row].label, charted[row][0].name)
        title = f"{measure} fares worst under “{names[column]}”: {targets[row].format(table[row, column])}"
        texts = [["target changed" if np.isnan(v) else targets[0].format(v) for v in own] for own in table]
        series = [
            Series(f"{class_name(total.name)} ({target.describe()})", table[at], "bars", at, texts=texts[at])
            for at, (total, target) in enumerate(charted)
        ]
        note = joined("Over the whole horizon, if nobody reacts.", _left_out(charted, baseline), cut)
        guides, x = target_guides(targets, range(len(targets)), "x"), Axis(targets[0].label, targets[0].unit)
        yield from bar_chart("service", title, note, names, series, x, guides, on=PAGE | WORKBOOK)
    hours = [outcome.restored_totals(baseline)["top_up_hours"] for outcome in shown]
    title = f"“{names[int(np.argmax(hours))]}” calls for the most hours: {format_number(max(hours))} more"
    note = joined("Scheduled hours to add to the roster, with nobody moved.", cut)
    yield from bar_chart("top_up", title, note, names, [Series("", hours, "bars")], Axis("Hours"))


def _charted_targets(outcomes: Sequence[Outcome]) -> list[tuple[ClassTotal, Target]]:
    """A few of the first outcome's targets that can share an axis with the one that fares worst."""
    live = [(total, total.target) for total in outcomes[0].targets if total.target and total.volume]
    ranked = sorted(live, key=lambda pair: np.nanmin([pair[1].margin(o.achieved(pair[0])) for o in outcomes]))
    alike = [total for total, target in ranked if target.kind == ranked[0][1].kind][:_MOST_TARGETS]
    return [pair for pair in live if pair[0] in alike]


def _left_out(drawn: Sized, outcome: Outcome) -> str:
    count = len(outcome.targets)
    return f"It shows {len(drawn)} of the {count:,} targets." if len(drawn) < count else ""


def worst_case(outcome: Outcome, baseline: Outcome) -> Iterator[Chart]:
    """Over time, in the pool that suffers most: its worst target, and the people that it lacks."""
    pools, total = outcome.service.pools, outcome.worst_served
    pool = total.worst_at.pool if total and total.worst_at else max(pools, key=lambda pool: pool.missed)
    index = pools.index(pool)
    before = baseline.service.pools[index]
    for column, (owner, target) in enumerate(pool.problem.targets):
        if total and (pool.demand.classes[owner], replace(target, name=None)) == (total.name, total.target):
            same = [at for at, old in enumerate(before.problem.targets) if old == (owner, target)]
            beside = [Series("Baseline", before.achieved[:, at], "line", "muted") for at in same]
            yield from service_chart(pool, column, outcome.name, () if before is pool else beside)
    time, roster, added = TimeAxis(pool.demand.timeline), outcome.scheduled[index], outcome.top_up[index]
    if added.any():
        noun, most = "Hours" if time.daily else "People", time.headcount(added)
        series = [
            Series("Rostered", time.headcount(roster), "area", "pale"),
            Series("To add", most, "area", 1),
        ]
        title = f"The top-up is largest {time.when(int(most.argmax()))}: {rounded(most.max())} more"
        note = f"{noun} scheduled in each {time.unit}{f' in {pool.demand.name}' if pools[1:] else ''}."
        yield from time.chart("roster", title, note, series, Axis(noun))


def sweep_charts(steps: Sequence[Outcome]) -> Iterator[Chart]:
    steps = sorted(steps, key=lambda outcome: outcome.value or 0)
    at, change = np.array([outcome.value for outcome in steps]), steps[0].changes[0]
    if len(steps) < 2:
        return
    amounts = [amount for outcome in steps if isinstance(amount := outcome.changes[0].value, Amount)]
    signed, scaled = any(own.times for own in amounts), any(own.times not in (0, 1) for own in amounts)
    kind: Kind = "change" if scaled else _FIELD_KINDS.get(change.field, "number")
    span = at[0] - 0.04 * np.ptp(at), at[-1] + 0.04 * np.ptp(at)
    ticks = at[:: 1 + len(at) // _MOST_TICKS].tolist() if kind == "number" else None
    label = f"Change in {change.subject}" if signed else change.subject
    x = Axis(label if change.owner else sentence(label), kind, span, ticks=ticks)
    if charted := _charted_targets(steps):
        series = [
            Series(class_name(total.name), [own.achieved(total) for own in steps], "dots", colour, x=at)
            for colour, (total, _) in enumerate(charted)
        ]
        targets = [target for _, target in charted]
        y = measure_axis(targets[0], [target.limit for target in targets], *(one.values for one in series))
        note = "Over the whole horizon, if nobody reacts. Single intervals can be worse."
        note = joined(note, _left_out(charted, steps[0]))
        guides = target_guides(targets, range(len(targets)))
        yield Chart("sweep_service", _sweep_title(steps), note, x, y, series, guides, half=True)
    need = np.array([outcome.restored.overview.scheduled_hours for outcome in steps])
    roster = [outcome.service_totals()["scheduled_hours"] for outcome in steps]
    if np.ptp(need):
        series = [Series("Needed", need, "dots", x=at), Series("Rostered", roster, "dots", "muted", x=at)]
        title = f"The need runs from {rounded(need.min())} to {rounded(need.max())} hours"
        y = Axis("Hours", "number", (0.97 * min(*need, *roster), 1.03 * max(*need, *roster)))
        yield Chart("sweep_hours", title, "Scheduled hours that meet every target.", x, y, series, half=True)


def _sweep_title(steps: Sequence[Outcome]) -> str:
    held = [place for place, outcome in enumerate(steps) if outcome.service.overview.holds]
    if len(held) in (0, len(steps)):
        return "Every target holds at every step" if held else "Some target is missed at every step"
    if held in (list(range(len(held))), list(range(held[0], len(steps)))):
        last = steps[held[-1] if held[0] == 0 else held[0]].changes[0].describe()
        return f"Every target holds with {last}, but not a step {'above' if held[0] == 0 else 'below'}"
    return f"Every target holds at {len(held):,} of the {len(steps):,} steps"


def headroom_charts(baseline: Outcome) -> Iterator[Chart]:
    shown = shown_pools(baseline.service.pools)
    for pool, headroom in zip(baseline.service.pools, baseline.headroom, strict=True):
        known = np.where(np.isfinite(headroom), headroom, np.nan)
        if pool not in shown or np.isnan(known).all():
            continue
        time, row = TimeAxis(pool.demand.timeline), int(np.nanargmin(known))
        size, points = format_percent(abs(known[row])), time.worst(known)
        margin = f"would need {size} less" if known[row] < 0 else f"can take {size} more"
        title = f"The tightest interval, {where(pool.demand, row)}, {margin} volume"
        note = f"How much more volume the baseline can take before a target fails, in {time.worst_of}."
        series = [Series("Headroom", points), *time.crosses("Already missed", known < 0, points)]
        yield from time.chart("headroom", title, note, series, Axis("More volume", "change"), low=True)
