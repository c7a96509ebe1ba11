"""A schedule's document: its headline, key figures and risks, and the order of its parts."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from planner.core.messages import Message, option
from planner.core.shift_rules import ShiftRules
from planner.core.units import count_of, format_duration, format_number, format_percent, format_share
from planner.document import (
    PAGE,
    TERMINAL,
    WORKBOOK,
    Deferred,
    Document,
    Figure,
    Section,
    Verdict,
    data_sheet,
)
from planner.document.assumptions import plan_assumptions
from planner.document.certainty import how_sure, vouches
from planner.document.routing import routing_figures
from planner.document.service_charts import chosen_pools, heading, pools_note
from planner.document.words import dates_covered, joined, when
from planner.optimize.shifts.pool import PoolSchedule, Status
from planner.studies.plan.frames import frame_kinds
from planner.studies.plan.result import Plan
from planner.studies.plan.view.headline import misses, not_planned, verdict
from planner.studies.plan.view.outline import plan_sections
from planner.studies.plan.view.risks import plan_risks
from planner.studies.plan.view.tables import class_table
from planner.studies.shifts import charts, records, tables

# So that the answer stays on the screen, a terminal gets one short table and the worst few risks.
_MOST_RISKS, _FEW_STARTS = 4, 8


@dataclass(frozen=True, eq=False)
class ScheduleView:
    pools: Sequence[PoolSchedule]
    rules: ShiftRules
    service: Plan | None
    totals: Mapping[str, Any]
    status: Status
    met: bool

    def document(self) -> Document:
        return Document(
            "Shift schedule",
            self._headline(),
            self._verdict(),
            lead=joined(self._people(), pools_note(len(self.pools))),
            period=dates_covered(pool.need.timeline for pool in self.pools),
            figures=list(self._figures()),
            risks=list(self._risks())[:_MOST_RISKS],
            caveats=list(self._caveats()),
            sections=list(self._sections()),
            assumptions=list(self._assumptions()),
        )

    @property
    def _floors(self) -> bool:
        """Against targets over periods the need is only a floor, so hours above it are not spare."""
        return self.service is not None and self.service.overview.has_periods

    def _headline(self) -> str:
        if self.totals["cost"] is None:
            lacking = ", ".join(repr(pool.need.pool) for pool in self.pools if pool.cost is None)
            of_pools = f" for {lacking}" if len(self.pools) > 1 else ""
            return f"No schedule was found{of_pools} within {self._time_limit()}."
        schedule = f"{count_of(self.totals['shifts'], 'shift')}, at a cost of {self.totals['cost']:,.2f}"
        found = " found" if self.status in ("searched", "time_limit") else ""
        if self.service is not None and not self.service.overview.holds:
            missed = misses(self.service.overview)
            return f"Targets are missed {missed}. The best service{found} takes {schedule}."
        if short := sum(np.count_nonzero(pool.shortfall) for pool in self.pools):
            intervals = count_of(sum(len(pool.on_duty) for pool in self.pools), "interval")
            best = f"The best partial schedule{found} has {schedule}."
            return f"Cover falls short in {short:,} of {intervals}. {best}"
        if self.service is None:
            return f"Every interval is covered by {schedule}."
        if self.service.failed:
            return f"{not_planned(self.service.failed)} The rest take {schedule}."
        if not vouches(self.service.pools):
            return f"The targets may not be met by {schedule}: only a simulation can tell."
        return f"Every target is met by {schedule}."

    def _verdict(self) -> Verdict:
        if self.service is not None and self.met == self.service.met:
            return verdict(self.service.overview, self.service.failed)
        return Verdict("Fully covered", "met") if self.met else Verdict("Cover falls short", "missed")

    def _people(self) -> str:
        if (people := self.totals.get("people")) is None:
            return ""
        least = sum(pool.least_people for pool in self.pools)
        proof = "proven the fewest at this cost" if least == people else "not proven the fewest"
        if 0 < least < people:
            proof += f" (no fewer than {least:,} would do at this cost)"
        return f"That takes {count_of(people, 'person', 'people')} on weekly lines, {proof}."

    def _figures(self) -> Iterator[Figure]:
        totals, crews = self.totals, [crew for pool in self.pools for crew in pool.crews]
        if not self._floors:
            yield Figure("required_hours", "Required hours", totals["required_hours"], "number")
        if totals["cost"] is None:
            return
        paid, required = totals["paid_hours"], 0 if self._floors else totals["required_hours"]
        over = f"{format_percent(paid / required - 1)} more than required" if paid > required > 0 else ""
        yield Figure("paid_hours", "Paid hours", paid, "number", over)
        if totals["short_hours"]:
            yield Figure("short_hours", "Hours short", totals["short_hours"], "number")
        yield Figure("cost", "Cost", totals["cost"], "money", self._search())
        if covering := totals.get("covering_cost"):
            share = format_percent(totals["saving"] / covering)
            detail = f"{share} of the {format_number(covering)} for holding every interval to the targets"
            yield Figure("saving", "Saving", totals["saving"], "money", detail)
        if "people" in totals:
            yield Figure("people", "People", totals["people"], "count", "to employ", PAGE | WORKBOOK)
        pool = max(self.pools, key=lambda pool: pool.on_duty.max())
        place = when(pool.need.timeline, int(pool.on_duty.argmax()), pool.need.pool)
        yield Figure("peak", "Peak on duty", pool.on_duty.max(), "count", place, PAGE | WORKBOOK)
        if part_time := sum(crew.people for crew in crews if crew.start.shift.part_time):
            yield Figure(
                "part_time", "Part time", f"{format_percent(part_time / totals['shifts'])} of shifts"
            )
        if self.service is not None:
            yield from routing_figures(self.service.pools)
        if "people" in totals or len(crews) > _FEW_STARTS:
            listing = option("lines" if "people" in totals else "starts", "FILE.csv")
            yield Figure("listing", "Who works when", Message(f"{listing}, or a workbook"), on=TERMINAL)

    def _search(self) -> str:
        if self.status == "optimal":
            return "proven optimal"
        if (gap := records.gap(self.pools)) is None:
            return "searched, not proven"
        why = "no proof in the time limit" if self.status == "time_limit" else "stopped within the gap"
        return f"{why}; at most {np.ceil(gap * 1e4) / 1e4:.2%} could be saved"

    def _risks(self) -> Iterator[Message]:
        pools = [pool for pool in self.pools if pool.crews]
        if deserted := sum(int(((pool.on_duty == 0) & (pool.shortfall > 0)).sum()) for pool in pools):
            yield Message(
                f"Nobody at all is on duty for some or all of {count_of(deserted, 'interval')} with a need."
            )
        reasons = Counter(reason for pool in self.pools for reason in pool.reasons if reason)
        for reason, count in reasons.most_common(_MOST_RISKS):
            opening = f"{count_of(count, 'interval')} short: {reason.fact}"
            yield Message(opening, f"{reason.advice}.") if reason.advice else Message(f"{opening}.")
        if self.service is not None:
            yield from plan_risks(self.service.overview, self.service.failed)
        elif any((pool.shortfall > pool.on_duty)[pool.on_duty > 0].any() for pool in pools):
            yield Message(
                "Some intervals have under half the people that they need.",
                f"To share them out by service, give the forecast with {option('sla')}.",
            )

    def _caveats(self) -> Iterator[Message]:
        if self.status == "time_limit":
            yield Message(
                "The time limit cut the search short, so this is not proven best and a rerun may differ.",
                f"Raise {option('time_limit')}, or accept a {option('gap')}.",
            )
        if self.service is not None:
            yield from how_sure(self.service.pools)

    def _sections(self) -> Iterator[Section]:
        pools, service = self.pools, self.service
        frames = {
            "intervals": records.cover_frame,
            "starts": records.starts_frame,
            "lines": records.lines_frame,
        }
        kinds: Any = {"day": "time", "start": "time", "end": "time", "cost": "money"}
        sheets = [
            data_sheet(key, key.title(), partial(records.of_all, pools, own), kinds)
            for key, own in frames.items()
        ]
        if service is not None:
            sheets.append(data_sheet("service", "Service", service.to_frame, frame_kinds(service.pools)))
        yield Section("sheets", "", sheets)
        for pool in chosen_pools(pools, lambda pool: (pool.hours(pool.shortfall), pool.paid_hours)):
            if pool.cost is not None:
                on = PAGE | WORKBOOK if len(pools) == 1 else PAGE
                cover = Deferred(partial(charts.cover_charts, pool, self._floors), on)
                yield Section("cover", heading("Cover", pool.need.pool, len(pools)), [cover])
        if service is not None:
            if len(pools) > 1:
                yield Section("classes", "All pools", [class_table(service.overview)])
            yield from (own for own in plan_sections(service.overview, False) if own.key == "service")
        starts, days = tables.starts_table(pools), tables.days_table(pools)
        uncovered = tables.uncovered_table(pools)
        first = uncovered if len(uncovered) else starts if 0 < len(starts) <= _FEW_STARTS else days
        shown = [
            table if table is first and service is None else replace(table, on=table.on & ~TERMINAL)
            for table in (uncovered, days, starts)
        ]
        yield Section("shifts", "Shifts", [Deferred(partial(charts.mix_chart, pools)), *shown])
        yield Section("lines", "Weekly lines", [Deferred(partial(tables.week_grid, pools), PAGE | WORKBOOK)])

    def _assumptions(self) -> Iterator[Figure]:
        rules, pools = self.rules, self.pools
        if self.service is not None:
            yield from plan_assumptions(self.service.overview, self.service.settings, self.service.source)
        else:
            yield Figure("shrinkage", "Shrinkage", ", ".join(dict.fromkeys(map(_shrinkage, pools))))
        cycles = " or ".join(dict.fromkeys(count_of(pool.horizon.days, "day") for pool in pools))
        horizon = f"repeats after {cycles}" if rules.cyclic else "no shift starts before the first day"
        yield Figure("cyclic", "Horizon", horizon)
        each = " in each pool" if len(pools) > 1 else ""
        if rules.max_headcount is not None:
            yield Figure("max_headcount", "Headcount", f"at most {rules.max_headcount:,} a day{each}")
        if rules.max_part_time is not None:
            yield Figure(
                "max_part_time", "Part time", f"at most {format_share(rules.max_part_time)} of shifts{each}"
            )
        if rules.days_per_week is not None:
            terms = [f"{count_of(rules.days_per_week, 'day')} a week"]
            if rules.days_off == "together":
                terms.append("days off together")
            if rules.max_hours_per_week is not None:
                terms.append(f"at most {rules.max_hours_per_week:g} paid hours a week")
            if rules.min_rest:
                terms.append(f"at least {rules.min_rest:g} hours between shifts")
            yield Figure("lines", "Each line", ", ".join(terms))
        yield Figure("cover", "Cover", "the fewest people on duty at any moment of the interval")
        yield Figure(
            "solver", "Solver", f"HiGHS, time limit {self._time_limit()}, gap {format_share(rules.gap)}"
        )

    def _time_limit(self) -> str:
        seconds = self.rules.time_limit
        return f"{seconds:g} s" if seconds < 1 else format_duration(seconds)


def _shrinkage(pool: PoolSchedule) -> str:
    if pool.need.shrinkage is None and pool.need.lost.any():
        return "from the ratio of servers to scheduled"
    return format_share(pool.need.shrinkage) if pool.need.shrinkage else "none"
