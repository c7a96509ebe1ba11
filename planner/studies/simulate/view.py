"""A simulation as a document: its verdict, the size of any miss, and how sure that is."""

from collections.abc import Iterator, Mapping

import numpy as np

from planner.core.messages import Message, option
from planner.core.overview import Overview
from planner.core.settings import Settings
from planner.core.units import count_of, format_duration, format_percent, format_share
from planner.document import Document, Figure, Section, Verdict, data_sheet
from planner.document import service_charts as charts
from planner.document.assumptions import input_assumptions
from planner.document.routing import routing_figures
from planner.document.surfaces import TERMINAL
from planner.document.words import SERVER_IS_AGENT, dates_covered, for_class, joined, listed, subject, where
from planner.evaluators.simulated.estimates import CONFIDENCE, FALSE_ALARM
from planner.evaluators.simulated.options import SimulationOptions
from planner.studies.inputs import left_out_warnings
from planner.studies.plan.view.figures import floor_figure, hours_figures, load_figures
from planner.studies.plan.view.headline import misses
from planner.studies.plan.view.risks import missed_targets
from planner.studies.simulate import tables
from planner.studies.simulate.frames import Pools, wide_frame
from planner.studies.simulate.tables import Cell, missed_cells, period_cells

# Ranges of shares wider than this each way can hide any miss.
_VAGUE = 0.05
# A period that meets its target less often than this is worth a warning.
_SAFE_CHANCE = 0.95
_LEAVING = {
    "scheduled": "particular servers, each after the contact in hand, while the rest keep answering",
    "first-free": "the first to be free, and no contact starts until enough have gone",
}


def simulation_document(
    pools: Pools, settings: Settings, options: SimulationOptions, source: str, failed: Mapping[str, Message]
) -> Document:
    overview, kinds = Overview(pools), tables.kinds_with(pools, "_promised", "_low", "_high")
    left_out = f"{count_of(len(failed), 'pool')} could not be simulated." if failed else ""
    staffing = [charts.staffing_section(pool, len(pools)) for pool in charts.shown_pools(pools)]
    return Document(
        "Simulation",
        joined(f"In simulation, {finding(pools)}.", left_out),
        _verdict(pools, failed),
        lead=joined(where_it_misses(pools) or _how_played(options), SERVER_IS_AGENT),
        period=dates_covered(pool.demand.timeline for pool in pools),
        figures=list(_figures(overview, options)),
        risks=[*left_out_warnings(failed), *simulation_risks(pools), *_carry_over_risk(pools, options)],
        caveats=[*simulation_caveats(pools), *_hidden_misses(pools, options)],
        sections=[
            Section("sheets", "", [data_sheet("intervals", "Intervals", lambda: wide_frame(pools), kinds)]),
            *tables.service_sections(pools, "Service by class"),
            tables.miss_section(pools),
            *staffing,
        ],
        assumptions=[*input_assumptions(pools, settings, source), *simulation_assumptions(options)],
    )


def finding(pools: Pools) -> str:
    """The verdict as a clause: how often targets are missed, and by how much."""
    overview = Overview(pools)
    if often := misses(overview):
        cells = missed_cells(pools, None) + [own for own in period_cells(pools) if own.missed]
        what = "targets are missed" if overview.has_targets else "the servers cannot keep up"
        return f"{what} {often}{_by_how_much(cells) if cells else ''}"
    if not overview.holds:
        return "a target is missed over the horizon as a whole, though no one interval can be singled out"
    if not overview.has_targets:
        return "there is no target to check"
    return "no target is missed by more than chance allows"


def where_it_misses(pools: Pools) -> str:
    """Where the worst miss is, and whether each class holds over the horizon. Nothing if all is well."""
    cells, overall = missed_cells(pools, None), missed_cells(pools, "all")
    worst = ""
    if cells:
        cell = min(cells, key=lambda own: own.margin)
        worst = f"The worst is {where(cell.pool.demand, cell.row)}: {for_class(_against(cell), cell.name)}."
    if overall:
        named = [_named(own, len(pools)) for own in sorted(overall, key=lambda own: own.margin)]
        rest = " The rest hold." if len(overall) < sum(len(pool.problem.targets) for pool in pools) else ""
        return joined(worst, f"Short over the horizon as a whole: {listed(named, 3)}.{rest}")
    played = not any(pool.skipped.any() or pool.unserved.any() for pool in pools)
    holds = "Over the horizon as a whole, every class holds its target."
    return joined(worst, holds if played and not Overview(pools).holds else "")


def _by_how_much(cells: list[Cell]) -> str:
    cell = min(cells, key=lambda own: own.margin)
    if np.isinf(gap := abs(cell.figure - cell.target.limit)):
        return ""
    size = format_duration(gap) if cell.target.unit == "seconds" else count_of(round(100 * gap, 1), "point")
    return f", by {size}" if len(cells) == 1 else f", at worst by {size}"


def _against(cell: Cell) -> str:
    if np.isinf(cell.figure):
        return "some are never answered"
    target = cell.target
    floor = "a floor of " if cell.pool.problem.targets[cell.column][1].period and not cell.period else ""
    return f"{target.format(cell.figure)} against {floor}{target.format(target.limit)}"


def _named(cell: Cell, pools: int) -> str:
    return for_class(_against(cell), cell.name) + (f" in {cell.pool.demand.name}" if pools > 1 else "")


def _verdict(pools: Pools, failed: Mapping[str, Message]) -> Verdict:
    overview = Overview(pools)
    if not overview.holds:
        broken = any(p.estimates["all"].missed.any() or p.skipped.any() or p.unserved.any() for p in pools)
        if not overview.has_targets:
            return Verdict("Overloaded", "missed")
        return Verdict("Targets missed" if broken or overview.missed_periods else "Short in places", "missed")
    if failed:
        return Verdict("Incomplete", "missed")
    label = "No miss found" if overview.has_targets else "No targets set"
    return Verdict(label, "unsure" if _precision(pools) > _VAGUE else "met")


def _how_played(options: SimulationOptions) -> str:
    played = "with each interval run alone until it settles" if options.steady else "with queues carried over"
    return f"The forecast was played out contact by contact, {options.replications:,} times, {played}."


def describe_run(options: SimulationOptions) -> str:
    what = "each interval's steady state" if options.steady else "the whole horizon"
    return f"{count_of(options.replications or 0, 'replication')} of {what}, seed {options.seed}"


def _figures(overview: Overview, options: SimulationOptions) -> Iterator[Figure]:
    yield from (own for own in hours_figures(overview) if own.key != "overtime_hours" or not options.steady)
    yield from load_figures(overview)
    # The formulas chose the weights, so a simulation has no ground to call them the best.
    yield from routing_figures(overview.pools, claims=False)
    yield from floor_figure(overview)
    yield Figure("run", "Simulated", describe_run(options), on=TERMINAL)


def simulation_risks(pools: Pools) -> Iterator[Message]:
    overview = Overview(pools)
    if skipped := [pool.place(int(row)) for pool in pools for row in np.flatnonzero(pool.skipped)]:
        yield Message(
            f"No steady state in {count_of(len(skipped), 'interval')}, from {skipped[0]}: work arrives at "
            "least as fast as the servers can do it. Those count as missed, and are not in the figures."
        )
    if unserved := sum(pool.unserved.sum() for pool in pools):
        yield Message(
            f"About {count_of(round(unserved, 2), 'contact')} would never be answered: no server comes."
        )
    yield from missed_targets(overview)
    if (overloaded := sum(int((pool.overloaded & ~pool.met).sum()) for pool in pools)) and not skipped:
        intervals = count_of(overloaded, "interval")
        yield Message(f"Overloaded and missed in {intervals}: the queue grows, and later ones inherit it.")
    if unsure := [own for own in period_cells(pools) if own.chance < _SAFE_CHANCE and not own.missed]:
        cell = min(unsure, key=lambda own: own.chance)
        chance = format_percent(cell.chance)
        pool = f" in {cell.pool.demand.name}" if len(pools) > 1 else ""
        yield Message(
            f"An average is not a guarantee. {subject(cell.name)}{pool} meets its target over "
            f"{cell.period_name} only {chance} of the time, even with the forecast right.",
            f"For better odds, plan to a higher {option('sla')} than the contract's.",
        )


def _carry_over_risk(pools: Pools, options: SimulationOptions) -> Iterator[Message]:
    steady = [
        pool for pool in pools if pool.promised and pool.promised.holds and not pool.settings.carry_over
    ]
    if not options.steady and not all(pool.holds for pool in steady):
        yield Message(
            "The formulas foresee no miss, but they take each interval alone, with no queue carried over.",
            f"Plan with {option('carry_over')} to allow for that, or with {option('verify')} to add servers.",
        )


def _hidden_misses(pools: Pools, options: SimulationOptions) -> Iterator[Message]:
    """Where the formulas model what was played, they can show a miss that is lost in the noise."""
    alike = [(pool, pool.promised) for pool in pools if options.steady or pool.settings.carry_over]
    if hidden := sum(int((~own.kept.all(axis=1) & pool.met).sum()) for pool, own in alike if own):
        yield Message(
            f"By the formulas a target is short in {count_of(hidden, 'interval')} where this simulation "
            "shows no miss beyond chance."
        )


def simulation_caveats(pools: Pools) -> Iterator[Message]:
    unseen = [(pool.problem.applies & np.isnan(pool.achieved)).any(axis=1) & ~pool.skipped for pool in pools]
    if count := sum(int(own.sum()) for own in unseen):
        yield Message(f"Not checked in {count_of(count, 'interval')}: a class is too rare to have been seen.")
    fact = "Simulated figures are estimates."
    if width := _precision(pools):
        hidden = "even a large miss" if width > _VAGUE else "a miss of up to about twice that"
        fact += f" In nine intervals out of ten they are good to ±{100 * width:.2g} points,"
        fact += f" so {hidden} can go unseen."
    yield Message(fact, f"More {option('replications')} narrow their ranges.")


def _precision(pools: Pools) -> float:
    """The ± that nine in ten intervals' shares are within; 0 if there are none."""
    widths = []
    for pool in pools:
        shares = pool.estimates[None].achieved[:, [own.unit == "share" for own in pool.problem.floors]]
        widths.append(((shares.high - shares.low) / 2)[np.isfinite(shares.value)])
    return float(np.quantile(known, 0.9)) if len(known := np.concatenate(widths)) else 0.0


def simulation_assumptions(options: SimulationOptions) -> Iterator[Figure]:
    cv, odds = options.aht_cv, format_share(FALSE_ALARM)
    spread = ", ".join(f"{name} {value:g}" for name, value in cv.items()) if isinstance(cv, Mapping) else cv
    played = "" if options.steady else "; it starts empty, and the last servers clear the queue at closing"
    yield Figure("simulation", "Simulation", describe_run(options) + played)
    shape = options.distribution + ("" if cv is None else f", cv {spread}")
    yield Figure("distribution", "Simulated handle times", shape)
    if not options.steady:
        yield Figure("who_leaves", "Who leaves", _LEAVING[options.who_leaves])
    yield Figure(
        "ranges", "Simulated figures", f"estimates, with {format_share(CONFIDENCE)} confidence intervals"
    )
    yield Figure(
        "miss", "A miss", f"so far short that the chance of any false one in the whole run is under {odds}"
    )
