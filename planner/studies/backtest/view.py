"""A backtest's document."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from planner.core.messages import Message
from planner.core.overview import Overview
from planner.core.targets import Target
from planner.core.units import count_of, format_duration
from planner.document import (
    SCREENS,
    Axis,
    Chart,
    Column,
    Deferred,
    Document,
    Figure,
    Section,
    Series,
    Table,
    Verdict,
    data_sheet,
)
from planner.document import service_charts as charts
from planner.document.assumptions import input_assumptions
from planner.document.blocks import target_units
from planner.document.certainty import how_sure
from planner.document.charts import measure_axis, target_guides
from planner.document.routing import routing_figures
from planner.document.time_axis import TimeAxis
from planner.document.words import SERVER_IS_AGENT, UNNAMED, class_name, dates_covered, for_class, joined
from planner.studies.backtest import frames
from planner.studies.backtest.errors import CAUSES, PoolBacktest, TargetErrors, by_period, target_errors

_CAUSE_WORDS = {"volume": "Volume", "handle_time": "Handle time", "staffing": "Staffing"}
_MOST_DAYS_LISTED = 10
_FIGURES = ("achieved", "model", "error", "bias", "interval_error", "day_error", "planned", "unexplained")


def backtest_document(
    pools: Sequence[PoolBacktest], source: str, notes: Sequence[str], warnings: Sequence[str]
) -> Document:
    errors, models = target_errors(pools), [pool.model for pool in pools]
    contacts = count_of(round(Overview(models).volume), "contact")
    kinds = {**dict.fromkeys((*_FIGURES, *CAUSES), target_units), "day": "time"}
    sheets = [
        data_sheet(key, key.title(), partial(frame, pools), kinds)  # type: ignore[arg-type]
        for key, frame in (
            ("intervals", frames.intervals_frame),
            ("days", frames.days_frame),
            ("classes", frames.classes_frame),
        )
    ]
    overall = [_errors_table(errors), *_causes_table(errors), _abandon_table(pools)]
    if (days := max(len(model.demand.timeline.periods("day")) for model in models)) > 1:
        overall.append(_days_table(pools))
    return Document(
        "The model beside what happened",
        _headline(errors, days > 1),
        Verdict("Backtest", "unsure"),
        lead=joined(
            _main_cause(errors), f"The model was given the {contacts} that came in.", SERVER_IS_AGENT
        ),
        period=dates_covered(model.demand.timeline for model in models),
        figures=[
            Figure("contacts", "Contacts compared", round(Overview(models).volume), "count"),
            Figure("server_hours", "Server-hours", round(Overview(models).hours, 1), "number"),
            *routing_figures(models),
            *(own for own in input_assumptions(models, models[0].settings, source) if own.key == "patience"),
        ],
        caveats=[Message(caveat.fact) for caveat in how_sure(models)],
        sections=[
            Section("sheets", "", sheets),
            Section("overall", "Over the whole time", overall),
            *_charts(pools),
        ],
        assumptions=list(input_assumptions(models, models[0].settings, source)),
        notes=notes,
        warnings=warnings,
    )


def _gap(target: Target, size: float, signed: bool = False) -> str:
    """A difference between two of a target's figures."""
    sign = ("+" if size >= 0 else "−") if signed else ""
    if not np.isfinite(size):
        return "no limit" if np.isinf(size) else "-"
    return sign + (
        format_duration(abs(size)) if target.unit == "seconds" else f"{100 * abs(size):.1f} points"
    )


def _headline(errors: Sequence[TargetErrors], by_day: bool) -> str:
    worst = max(errors, key=lambda own: (own.target.unit == "share", abs(own.bias)))
    target, whose = worst.target, f" for class {worst.name}, the furthest out" if errors[1:] else ""
    side = "better" if worst.bias * target.direction > 0 else "worse"
    return joined(
        f"The model's {target.label.lower()} is {_gap(target, worst.bias)} {side} than was achieved{whose}: "
        f"{target.format(worst.model)} against {target.format(worst.achieved)}.",
        f"A day is typically {_gap(target, worst.day_error)} out." if by_day else "",
    )


def _main_cause(errors: Sequence[TargetErrors]) -> str:
    worst = min(errors, key=lambda own: float(own.target.margin(own.achieved)))
    if not worst.causes or worst.target.direction * (worst.achieved - worst.planned) >= 0:
        return ""
    harms = worst.target.direction * np.array([*worst.causes, -worst.bias])
    if not np.isfinite(harms).all():
        return ""
    names = [*(f"came from {_CAUSE_WORDS[cause].lower()}" for cause in CAUSES), "is unexplained"]
    return (
        f"Against the forecast's plan, {for_class('service', worst.name)} fell "
        f"{_gap(worst.target, worst.planned - worst.achieved)} short, and the largest part "
        f"({_gap(worst.target, harms.min())}) {names[int(harms.argmin())]}."
    )


def _gaps(errors: Sequence[TargetErrors], size: Callable[[TargetErrors], float], signed: bool) -> list[str]:
    return [_gap(own.target, size(own), signed) for own in errors]


def _naming(errors: Sequence[TargetErrors]) -> list[Column]:
    return [
        Column("class", "Class", [own.name for own in errors]),
        Column("target", "Target", [own.target.describe() for own in errors]),
    ]


def _errors_table(errors: Sequence[TargetErrors]) -> Table:
    units = [own.target.unit for own in errors]
    columns = [
        *_naming(errors),
        Column("achieved", "Achieved", [own.achieved for own in errors], units),
        Column("model", "Model", [own.model for own in errors], units),
        Column("bias", "Bias", _gaps(errors, lambda own: own.bias, True), units),
        Column("day_error", "Day's error", _gaps(errors, lambda own: own.day_error, False), units),
        Column(
            "interval_error", "Interval's error", _gaps(errors, lambda own: own.interval_error, False), units
        ),
    ]
    caption = "Bias is the model less the achieved. The errors are typical sizes, and include plain chance."
    return Table("errors", "Model and achieved", columns, caption, on=SCREENS)


def _causes_table(errors: Sequence[TargetErrors]) -> list[Table]:
    if not errors[0].causes:
        return []
    units = [own.target.unit for own in errors]
    steps = [
        Column(cause, _CAUSE_WORDS[cause], [_gap(own.target, own.causes[at], True) for own in errors], units)
        for at, cause in enumerate(CAUSES)
    ]
    columns = [
        *_naming(errors)[: 1 if len({own.name for own in errors}) == len(errors) else 2],
        Column("planned", "Planned", [own.planned for own in errors], units),
        *steps,
        Column("unexplained", "Unexplained", _gaps(errors, lambda own: -own.bias, True), units),
        Column("achieved", "Achieved", [own.achieved for own in errors], units),
    ]
    caption = "Planned is what the plan for the forecast promised. The four steps lead to what was achieved."
    return [Table("causes", "From the forecast to what happened", columns, caption, on=SCREENS)]


def _abandon_table(pools: Sequence[PoolBacktest]) -> Table:
    achieved, model = (
        {own.name: own.abandoned for own in Overview(services).by_class()}
        for services in ([pool.observed for pool in pools], [pool.model for pool in pools])
    )
    names = [name for name in achieved if achieved[name] > 0]
    columns = [
        Column("class", "Class", names),
        Column("achieved", "Abandoned", [achieved[name] for name in names], "share"),
        Column("model", "Model", [model[name] for name in names], "share"),
    ]
    return Table("abandonment", "Contacts abandoned", columns)


def _days_table(pools: Sequence[PoolBacktest]) -> Table:
    days = frames.days_frame(pools)
    units = target_units(days)
    columns = [
        Column("pool", "Pool", days.get("pool", days["day"]), when="pool" in days),
        Column("day", "Day", days["day"]),
        Column("class", "Class", days["class"]),
        Column("target", "Target", days["target"]),
        Column("contacts", "Contacts", days["contacts"].round(), "count"),
        Column("achieved", "Achieved", days["achieved"], units),
        Column("model", "Model", days["model"], units),
    ]
    misplaced = (days["error"].abs() * days["contacts"]).where(pd.Series(units, days.index) == "share", 0)
    worst = sorted(np.argsort(-misplaced.to_numpy(), kind="stable")[:_MOST_DAYS_LISTED].tolist())
    note = f"The {_MOST_DAYS_LISTED} on which the model misjudges the most contacts."
    return Table("days", "By day", columns, on=SCREENS, extract=worst, extract_note=note)


def _charts(pools: Sequence[PoolBacktest]) -> Iterator[Section]:
    shown = charts.shown_pools([pool.observed for pool in pools])
    for pool in (pool for pool in pools if pool.observed in shown):
        title = charts.heading("Day by day", pool.model.demand.name, len(pools))
        yield Section("service", title, [Deferred(partial(_pool_charts, pool))])


def _pool_charts(pool: PoolBacktest) -> Iterator[Chart]:
    """Each target by day, where there are several, and through the intervals."""
    demand, time = pool.model.demand, TimeAxis(pool.model.demand.timeline)
    days, (_, achieved, model) = demand.timeline.periods("day"), by_period(pool, "day")
    for column in charts.shown_targets(pool.observed)[0]:
        index, target = pool.model.problem.targets[column]
        name, counted = demand.classes[index], pool.observed.counted[:, column]
        who = class_name(name) if name == UNNAMED else f"Class {name}"
        if not counted.any():
            continue
        guides, by_interval = target_guides([target], ["muted"]), (pool.observed, pool.modelled())
        lines = [time.average(service.achieved[:, column], counted) for service in by_interval]
        series = [Series("Achieved", lines[0], "line", 0), Series("Model", lines[1], "line", 1)]
        if len(days) > 1 and not time.daily:
            daily = [achieved[:, column], model[:, column]]
            dotted = [replace(one, values=own, mark="dots") for one, own in zip(series, daily, strict=True)]
            across, up = Axis(labels=days.names), measure_axis(target, *daily)
            yield Chart("days", f"{who}, by day", f"{target.label}.", across, up, dotted, guides)
        note = f"{target.label}, in each {'day' if time.daily else 'interval'}."
        yield from time.chart(
            "service", f"{who}, over time", note, series, measure_axis(target, *lines), guides
        )
