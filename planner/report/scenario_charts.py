"""Scenarios side by side, sweeps, and headroom."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from planner.core.overview import ClassTotal
from planner.core.service import Service
from planner.core.units import count_of, format_number, format_percent
from planner.report import plotting, words
from planner.report.page import Chart, Key
from planner.report.periods import Periods
from planner.report.plotting import COLOURS, COUNT, SYMBOLS, Unit
from planner.report.time_charts import MEASURES, goal_of
from planner.studies.whatif import Outcome
from queueing.arrays import Floats

_MOST_TARGETS = 4


@dataclass(frozen=True, eq=False)
class Case:
    """An outcome with its totals: `now` if nobody reacts, and `mended` to restore the targets."""

    outcome: Outcome
    now: dict[str, Any]
    mended: dict[str, Any]
    services: list[ClassTotal]

    @classmethod
    def of(cls, outcome: Outcome, baseline: Outcome) -> "Case":
        totals = outcome.service_totals(), outcome.restored_totals(baseline)
        return cls(outcome, *totals, outcome.targets)

    @property
    def name(self) -> str:
        return self.outcome.name

    @property
    def hardship(self) -> tuple[float, int]:
        return self.mended["top_up_hours"], self.now["missed"]

    def service(self, like: ClassTotal) -> ClassTotal | None:
        """The same target of the same class or, if the scenario changed it, the one of the same kind."""
        same = [own for own in self.services if (own.name, own.target.kind) == (like.name, like.target.kind)]
        return next((own for own in same if own.target == like.target), next(iter(same), None))


def side_by_side(cases: Sequence[Case]) -> list[Chart]:
    """`cases` begins with the baseline."""
    names, missed = [case.name for case in cases], [case.now["missed"] for case in cases]
    hours = [case.mended["top_up_hours"] for case in cases]
    title = "No scenario misses a target"
    if max(missed):
        title = f"“{names[int(np.argmax(missed))]}” misses most often: in {count_of(max(missed), 'interval')}"
    series = [plotting.bars("", missed, [f"{count:,}" for count in missed], plotting.MISS)]
    note = "Intervals that miss a target, if nobody reacts."
    misses = plotting.bar_chart(title, note, names, series, plotting.axis("Intervals", COUNT), half=True)
    title = "No scenario calls for more hours"
    if max(hours):
        title = f"“{names[int(np.argmax(hours))]}” calls for the most hours: {format_number(max(hours))} more"
    series = [plotting.bars("", hours, [words.signed(own) for own in hours], plotting.BLUE)]
    note = "Hours to add to the roster, with nobody moved."
    top_ups = plotting.bar_chart(title, note, names, series, plotting.axis("Hours", COUNT), half=True)
    return [misses, top_ups, *_service_bars(cases)]


def _followed(cases: Sequence[Case]) -> tuple[list[ClassTotal], str]:
    """The first case's targets of one kind, at most a few, and a note if others are left out."""
    live = [service for service in cases[0].services if service.volume]
    kinds = [service.target.kind for service in live]
    alike = [
        one for one in live if one.target.kind == ("service-level" if "service-level" in kinds else kinds[0])
    ]
    most = sorted(alike, key=lambda one: -sum(own.missed for case in cases if (own := case.service(one))))
    shown = [service for service in alike if service in most[:_MOST_TARGETS]]
    return shown, f" {len(shown)} of the {len(live):,} targets are drawn." * (len(shown) < len(live))


def _achieved(cases: Sequence[Case], like: ClassTotal) -> Floats:
    return np.array([own.overall if (own := case.service(like)) else np.nan for case in cases])


def _legend_name(service: ClassTotal) -> str:
    return f"{service.name} ({service.target.describe()})"


def _service_bars(cases: Sequence[Case]) -> list[Chart]:
    followed, cut = _followed(cases)
    if not followed:
        return []
    series = [
        plotting.bars(
            _legend_name(one), _achieved(cases, one), [_bar_text(case, one) for case in cases], colour
        )
        for one, colour in zip(followed, COLOURS, strict=False)
    ]
    kind = followed[0].target.kind
    table = np.array([_achieved(cases, one) for one in followed])
    row, column = np.unravel_index(np.nanargmax(-table if kind == "service-level" else table), table.shape)
    figure = followed[row].target.format(table[row, column])
    title = f"Service is worst for {followed[row].name} under “{cases[int(column)].name}”: {figure}"
    note = f"{MEASURES[kind][0]} over the whole period, if nobody reacts.{cut}"
    return [
        plotting.bar_chart(title, note, [case.name for case in cases], series, plotting.axis(*MEASURES[kind]))
    ]


def _bar_text(case: Case, like: ClassTotal) -> str:
    if (own := case.service(like)) is None:
        return "no target"
    return own.target.format(own.overall) + " (new target)" * (own.target != like.target)


def sweep_charts(steps: Sequence[Case]) -> list[Chart]:
    steps = sorted(steps, key=lambda case: case.outcome.value or 0)
    at = np.array([case.outcome.value for case in steps], dtype=float)
    across = _sweep_axis(steps[0].name, at)
    hours = np.array([case.mended["scheduled_hours"] for case in steps])
    roster = np.array([case.now["scheduled_hours"] for case in steps])
    series = [
        plotting.line("Needed", hours, plotting.BLUE, at, symbol="circle"),
        plotting.line("On the roster", roster, plotting.GREY, at, symbol="square"),
    ]
    low, high = words.rounded(hours.min()), words.rounded(hours.max())
    title = f"The need stays at {low} hours" if low == high else f"The need runs from {low} to {high} hours"
    down = plotting.axis("Hours", COUNT) | {"rangemode": "normal"}
    need = plotting.xy_chart(title, "Scheduled hours that meet every target.", series, (across, down))
    return [*_sweep_service(steps, at, across), need]


def _sweep_axis(step: str, at: Floats) -> plotting.Spec:
    """A step is named as `volume+5%`, `premium.aht=240s` or `servers-3`."""
    found = re.fullmatch(r"(.*?)([-+=])[\d.]+(?:e[-+]\d+)?(%|s|)", step, re.DOTALL)
    subject, sign, suffix = found.groups() if found else ("value", "=", "")
    owner, _, field = subject.rpartition(".")
    noun = {"aht": "handle time", "scheduled": "people scheduled"}.get(field, field) + f" of {owner}" * bool(
        owner
    )
    form = ("" if sign == "=" else "+") + (".1~%" if suffix == "%" else ",~f")
    margin = 0.04 * np.ptp(at) or 1
    title = words.sentence(noun) if sign == "=" else f"Change in {noun}"
    across = plotting.axis(title, Unit(form, form, " s" * (suffix == "s")), (at[0] - margin, at[-1] + margin))
    return across | {"tickvals": plotting.values(at[:: -(-len(at) // 5)])}


def _sweep_service(steps: Sequence[Case], at: Floats, across: plotting.Spec) -> list[Chart]:
    followed, cut = _followed(steps)
    if not followed:
        return []
    curves, kind = [_achieved(steps, one) for one in followed], followed[0].target.kind
    series = [
        plotting.line(one.name, curve, colour, at, symbol=symbol)
        for one, curve, colour, symbol in zip(followed, curves, COLOURS, SYMBOLS, strict=False)
    ]
    goals = [goal_of(one.target) for one in followed]

    title = _holding(steps)
    note = f"{MEASURES[kind][0]} over the whole period, if nobody reacts. Single intervals can be worse.{cut}"
    down = plotting.axis(
        *MEASURES[kind], plotting.share_span(*curves, goals) if kind == "service-level" else None
    )
    rules = plotting.target_rules(goals, COLOURS)
    return [
        plotting.xy_chart(title, note, series, (across, down), rules, [Key("Target", plotting.GREY, "dash")])
    ]


def _holding(steps: Sequence[Case]) -> str:
    held = [place for place, case in enumerate(steps) if not case.now["missed"]]
    if len(held) in (0, len(steps)):
        return "Every target holds at every step" if held else "Some interval misses at every step"
    if held == list(range(len(held))):
        return f"Every target holds up to {steps[held[-1]].name}, but not at the next step"
    if held == list(range(held[0], len(steps))):
        return f"Every target holds from {steps[held[0]].name} up, but not a step below"
    return f"Every target holds at {len(held):,} of the {len(steps):,} steps"


def headroom_chart(pool: Service, headroom: Floats) -> list[Chart]:
    periods, known = Periods(pool.demand.timeline), np.where(np.isfinite(headroom), headroom, np.nan)
    if len(periods) < 2 or np.isnan(known).all():
        return []
    row, shown = int(np.nanargmin(known)), periods.lowest(known)
    place, size = words.when(pool.demand.timeline, row), format_percent(abs(known[row]))
    title = f"The tightest interval, {place}, can take {size} more volume"
    if known[row] < 0:
        title = f"The tightest interval, {place}, would need {size} less volume"
    note = f"How much more volume the baseline can take before a target fails, in {periods.worst_of}."
    series = [
        plotting.line("Headroom", shown, plotting.BLUE),
        *periods.crosses("Already missed", known < 0, shown),
    ]
    down = plotting.axis("More volume", plotting.CHANGE) | {"zeroline": True, "zerolinecolor": plotting.GREY}
    return [periods.chart(title, note, series, down, height=220)]
