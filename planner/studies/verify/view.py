"""A verified plan as a document: the plan's own, with what the simulation changed and found."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from planner.core.messages import Message, option
from planner.core.overview import Overview
from planner.core.units import count_of
from planner.document import (
    SCREENS,
    TERMINAL,
    Column,
    Deferred,
    Document,
    Figure,
    Kind,
    Section,
    Table,
    Verdict,
)
from planner.document.blocks import first_few
from planner.document.words import SERVER_IS_AGENT, hours_words, joined
from planner.evaluators.simulated.service import SimulatedService
from planner.optimize.repair import Addition, figures_over
from planner.studies.inputs import left_out_warnings
from planner.studies.plan.view.headline import size
from planner.studies.plan.view.risks import missed_targets, overload_risk, working_risks
from planner.studies.simulate import tables, view
from planner.studies.simulate.frames import Pools
from planner.studies.simulate.result import Simulation
from planner.studies.verify.causes import Cause

Changes = Sequence[tuple[SimulatedService, Mapping[Addition, Cause]]]
_CAUSES = {
    "carry-over": "contacts run over from one interval into the next",
    "approximation": "the formulas promise too much here",
    "variability": "handle times are not exponential, as the formulas assume",
    "understaffed": "the formulas also say that the headcount was too low",
}


def verified_document(
    plan: Document,
    overview: Overview,
    changes: Changes,
    confirmation: Simulation,
    confirmations: int,
    sheet: Deferred,
) -> Document:
    """`plan` and `overview` are by the formulas, and `sheet` lists every addition."""
    pools, options = confirmation.pools, confirmation.options
    hours, intervals = added_hours(changes), sum(len(own) for _, own in changes)
    added = f"{hours_words(hours)} in {count_of(intervals, 'interval')}" if intervals else "nothing"
    found = f"Verifying added {added}. In a fresh simulation, {view.finding(pools)}."
    again = f"; {confirmations} were run, with repairs between" if confirmations > 1 else ""
    if not confirmation.overview.holds:
        plan = replace(
            plan,
            headline=f"The plan takes {size(overview)}, but simulation does not confirm it.",
            verdict=Verdict("Not confirmed", "missed"),
        )
    elif not overview.holds:
        found += " It is the formulas that find fault, and a verified plan must pass both."
    elif plan.verdict.state == "met":
        plan = replace(plan, verdict=Verdict("Confirmed by simulation", "met"))
    return replace(
        plan,
        title="Verified staffing plan",
        lead=joined(found, view.where_it_misses(pools), SERVER_IS_AGENT),
        figures=[
            *plan.figures,
            Figure("added_server_hours", "Added by verifying", hours, "number", "server-hours"),
            Figure("run", "Confirmation", view.describe_run(options) + again, on=TERMINAL),
        ],
        risks=list(_risks(overview, confirmation)),
        caveats=list(view.simulation_caveats(pools)),
        sections=[
            *(own for own in plan.sections if own.key == "sheets"),
            Section("added", "What verifying changed", [_addition_table(changes), sheet]),
            *tables.service_sections(pools, "Confirming simulation"),
            tables.miss_section(pools),
            *(own for own in plan.sections if own.key not in ("sheets", "service")),
        ],
        assumptions=[
            *(own for own in plan.assumptions if own.key != "exact"),
            *view.simulation_assumptions(options),
        ],
    )


def _risks(overview: Overview, confirmation: Simulation) -> Iterator[Message]:
    """What the simulation found stands in for what the formulas expect."""
    yield from view.simulation_risks(confirmation.pools)
    yield from _unrepaired(confirmation.pools)
    yield from left_out_warnings(confirmation.failed)
    yield from overload_risk(overview)
    if confirmation.overview.holds and overview.intervals > 1:
        yield from missed_targets(overview)
    yield from working_risks(overview)


def added_hours(changes: Changes) -> float:
    return sum(pool.problem.hours(np.array([one.servers for one in own])) for pool, own in changes)


def _addition_table(changes: Changes) -> Table:
    every = [(pool, own, cause) for pool, additions in changes for own, cause in additions.items()]
    largest = first_few(every, lambda each: -each[1].servers, tables.MOST_LISTED)
    shown = [(pool, own) for pool, own, _ in largest]
    kinds: list[Kind] = [pool.problem.floors[own.column].unit for pool, own in shown]
    after = [figures_over(pool, own.period)[own.helps, own.column] for pool, own in shown]
    columns = [
        Column("interval", "Interval", [pool.place(own.row) for pool, own in shown]),
        Column("planned", "Planned", [pool.servers[own.row] - own.servers for pool, own in shown], "count"),
        Column("added", "Added", [own.servers for _, own in shown], "count"),
        Column("cause", "Cause", [cause for _, _, cause in largest]),
        Column("for", "For", [_purpose(pool, own) for pool, own in shown]),
        Column("before", "Before", [own.before for _, own in shown], kinds),
        Column("after", "After", after, kinds),
    ]
    causes = Counter(cause for _, _, cause in every)
    caption = joined(
        f"The largest {len(shown)} of {len(every):,}." if len(every) > len(shown) else "",
        "After is simulated, so it can sit a little either side of the truth.",
        *(f"{cause.capitalize()}: {_CAUSES[cause]}." for cause, _ in causes.most_common()),
    )
    return Table("additions", "Servers added", columns, caption, on=SCREENS)


def _purpose(pool: SimulatedService, addition: Addition) -> str:
    index, target = pool.problem.targets[addition.column]
    asked = target if addition.period else pool.problem.floors[addition.column]
    later = "" if addition.helps == addition.row else f" at {pool.demand.timeline.describe(addition.helps)}"
    floor = "" if asked == target else " (its floor)"
    return f"{pool.demand.classes[index]}: {asked.describe()}{floor}{later}"


def _unrepaired(pools: Pools) -> Iterator[Message]:
    overview = Overview(pools)
    at_limit = [
        pool.servers >= (np.inf if pool.settings.max_servers is None else pool.settings.max_servers)
        for pool in pools
    ]
    capped = sum(int((~pool.met & full).sum()) for pool, full in zip(pools, at_limit, strict=True))
    if capped:
        yield Message(
            f"Not confirmed in {count_of(capped, 'interval')}, where {option('max_servers')} allows no more."
        )
    if overview.missed > capped or not (overview.missed or overview.holds):
        limit = f", or raise {option('max_servers')}" if any(full.any() for full in at_limit) else ""
        yield Message(
            "The search did not repair all that the last simulation found.",
            f"Verify with more {option('replications')}{limit}.",
        )
