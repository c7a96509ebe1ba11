"""A simulation in words."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from planner.core.demand import PoolDemand
from planner.core.targets import Target
from planner.core.units import count_of, format_duration, format_number, format_percent, format_share
from planner.document.result import Kind, Summary, Table
from planner.document.wording import describe_settings, describe_source, describe_weights
from planner.studies.simulate.estimates import CONFIDENCE, FALSE_ALARM, Estimate
from planner.studies.simulate.frames import limit_of, overall_promise
from planner.studies.simulate.options import SimulationOptions
from planner.studies.simulate.records import totals
from planner.studies.simulate.result import PoolSimulation, Simulation
from queueing.arrays import Bools

MOST_LISTED = 20
_RANGE = f"{format_share(CONFIDENCE)} range"
_VAGUE = 0.05


def simulation_summary(simulation: Simulation) -> Summary:
    return Summary(
        "Simulation",
        _headline(simulation),
        tuple(_facts(simulation)),
        (service_table(simulation, "Service by class"), *miss_tables(simulation)),
        (*_left_out(simulation), *simulation_risks(simulation)),
        tuple(_assumptions(simulation)),
    )


def place(demand: PoolDemand, row: int) -> str:
    return demand.timeline.describe(row) + ("" if demand.name is None else f" in {demand.name}")


def _intervals(simulation: Simulation) -> str:
    return count_of(sum(len(pool.demand) for pool in simulation.pools), "interval")


def verdict(simulation: Simulation) -> str:
    if missed := totals(simulation)["missed_intervals"]:
        return f"targets are missed in {missed:,} of {_intervals(simulation)} by more than chance allows"
    if any(pool.overall_missed.any() for pool in simulation.pools):
        return "a target is missed over the horizon as a whole, though no one interval can be singled out"
    if not any(pool.targets for pool in simulation.pools):
        return "there is no target to check (add one with --sla)"
    return "no target is missed by more than chance allows"


def _headline(simulation: Simulation) -> str:
    failed = len(simulation.failed)
    left_out = f" {count_of(failed, 'pool')} could not be simulated." if failed else ""
    return f"In simulation, {verdict(simulation)}.{left_out}"


def describe_run(options: SimulationOptions) -> str:
    what = "each interval's steady state" if options.steady else "the whole horizon"
    return f"{count_of(options.replications or 0, 'replication')} of {what}, seed {options.seed}"


def _facts(simulation: Simulation) -> Iterator[tuple[str, str]]:
    pools, sums = simulation.pools, totals(simulation)
    yield "Simulated", describe_run(simulation.options)
    yield "Server-hours", format_number(sums["server_hours"])
    if overtime := round(sums["overtime_hours"], 1):
        yield "Overtime", f"about {count_of(overtime, 'hour')}, finishing contacts and clearing the queue"
    worked = np.concatenate([pool.servers * pool.demand.timeline.length for pool in pools])
    occupancy = np.concatenate([pool.occupancy for pool in pools])
    if (known := np.isfinite(occupancy)).any():
        yield "Occupancy", f"about {format_percent(np.average(occupancy[known], weights=worked[known]))}"
    yield "Routing", ", ".join(dict.fromkeys(pool.settings.discipline for pool in pools))
    if len(pools) == 1 and pools[0].origin != "unused":
        yield "Weights", describe_weights(pools[0].common_weights, pools[0].settings.discipline)


def service_table(simulation: Simulation, title: str) -> Table:
    frame = pd.DataFrame([row for pool in simulation.pools for row in _service_rows(pool)])
    idle = ["Pool"] * (len(simulation.pools) == 1)
    idle += ["Abandon"] * all(pool.settings.patience is None for pool in simulation.pools)
    kinds: dict[str, Kind] = {"Mean wait": "seconds", "Abandon": "share", "Missed": "count"}
    caption = "Promised is from the formulas; the rest are estimates. Worst and Missed are of intervals."
    return Table(title, frame.drop(columns=idle), kinds, caption)


def _service_rows(pool: PoolSimulation) -> Iterator[dict[str, object]]:
    promised = overall_promise(pool, "achieved")
    for index, name in enumerate(pool.demand.classes):
        columns = [column for column, (owner, _) in enumerate(pool.targets) if owner == index]
        blank = {"Target": "none", **dict.fromkeys(("Promised", "Simulated", _RANGE, "Worst"), "-")}
        for cells, missed in [_target_cells(pool, n, promised[n]) for n in columns] or [(blank, 0)]:
            yield {
                "Pool": pool.demand.name,
                "Class": name,
                **cells,
                "Mean wait": pool.overall_mean_wait.value[index],
                "Abandon": pool.overall_abandoned.value[index],
                "Missed": missed,
            }


def _target_cells(pool: PoolSimulation, column: int, promised: float) -> tuple[dict[str, str], int]:
    target, values = pool.targets[column][1], pool.achieved.value[:, column]
    worst = (np.fmin if target.kind == "service-level" else np.fmax).reduce(values)
    cells = _compared(target, promised, pool.overall[column]) | {"Worst": target.format(worst)}
    return cells, int(pool.missed[:, column].sum())


def _compared(target: Target, promised: float, simulated: Estimate) -> dict[str, str]:
    value, low, high = (target.format(float(figure)) for figure in vars(simulated).values())
    return {
        "Target": target.describe(),
        "Promised": target.format(promised),
        "Simulated": value,
        _RANGE: f"{low} to {high}" if np.isfinite(simulated.high) else "-",
    }


def miss_tables(simulation: Simulation) -> list[Table]:
    """The intervals that miss, in order of time; only the worst if there are many."""
    misses = [(pool, int(r), int(c)) for pool in simulation.pools for r, c in np.argwhere(pool.missed)]
    if not misses:
        return []
    worst = np.argsort([-_shortfall(*miss) for miss in misses], kind="stable")[:MOST_LISTED]
    frame = pd.DataFrame([_miss_row(*misses[index]) for index in sorted(worst)])
    more = f"The worst {MOST_LISTED} of {len(misses):,}; CSV and JSON output hold them all."
    caption = more if len(misses) > MOST_LISTED else ""
    return [Table("Intervals that miss by more than chance allows", frame, {"Servers": "count"}, caption)]


def _shortfall(pool: PoolSimulation, row: int, column: int) -> float:
    target, value = pool.targets[column][1], float(pool.achieved.value[row, column])
    return 1 - target.limit / value if target.kind == "mean-wait" else abs(value - limit_of(target))


def _miss_row(pool: PoolSimulation, row: int, column: int) -> dict[str, object]:
    index, target = pool.targets[column]
    return {
        "Interval": place(pool.demand, row),
        "Servers": pool.servers[row],
        "Class": pool.demand.classes[index],
        **_compared(target, pool.promise("achieved")[row, column], pool.achieved[row, column]),
    }


def _left_out(simulation: Simulation) -> Iterator[str]:
    return (f"Pool {name!r} is not in these figures: {reason}" for name, reason in simulation.failed.items())


def simulation_risks(simulation: Simulation) -> Iterator[str]:
    pools = simulation.pools
    if skipped := [place(pool.demand, int(row)) for pool in pools for row in np.flatnonzero(pool.skipped)]:
        yield (
            f"No steady state in {count_of(len(skipped), 'interval')}, from {skipped[0]}: work arrives at "
            "least as fast as the servers can do it. Those count as missed, and are not in the figures."
        )
    elif overloaded := sum(int(pool.overloaded.sum()) for pool in pools):
        yield f"Overloaded in {count_of(overloaded, 'interval')}: the queue grows, and later ones inherit it."
    if unserved := sum(pool.unserved.sum() for pool in pools):
        yield f"About {count_of(round(unserved, 2), 'contact')} would never be answered: no server comes."
    if unseen := sum(int(_unseen(pool).sum()) for pool in pools):
        yield f"Not checked in {count_of(unseen, 'interval')}: a class is too rare to have been seen."
    yield _precision(simulation)


def _unseen(pool: PoolSimulation) -> Bools:
    expected = pool.demand.volume[:, [index for index, _ in pool.targets]] > 0
    return (expected & np.isnan(pool.achieved.value)).any(axis=1) & ~pool.skipped


def _precision(simulation: Simulation) -> str:
    widths = [np.empty(0)]
    for pool in simulation.pools:
        shares = pool.achieved[:, [target.kind != "mean-wait" for _, target in pool.targets]]
        widths.append(((shares.high - shares.low) / 2)[np.isfinite(shares.value)])
    if not len(known := np.concatenate(widths)):
        return "Simulated figures are estimates. More --replications narrow their ranges."
    width = float(np.quantile(known, 0.9))
    hidden = "even a large miss" if width > _VAGUE else "a miss of up to about twice that"
    return (
        f"Simulated figures are estimates: nine in ten intervals' shares are good to ±{100 * width:.2g} "
        f"points, so {hidden} can go unseen. More --replications narrow that."
    )


def simulation_assumptions(simulation: Simulation) -> Iterator[tuple[str, str]]:
    options, cv = simulation.options, simulation.options.aht_cv
    spread = ", ".join(f"{k} {v:g}" for k, v in cv.items()) if isinstance(cv, Mapping) else cv
    yield "Simulated handle times", options.distribution + ("" if cv is None else f", cv {spread}")
    played = "starts empty; queues carry over; servers finish their contact, and clear the queue at closing"
    yield "Simulation", "each interval alone, in its steady state" if options.steady else played
    odds = format_share(FALSE_ALARM)
    yield "A miss", f"a shortfall so large that the chance of any false one in the whole run is under {odds}"


def _assumptions(simulation: Simulation) -> Iterator[tuple[str, str]]:
    lengths = dict.fromkeys(format_duration(pool.demand.timeline.length) for pool in simulation.pools)
    yield "Demand", f"{describe_source(simulation.source)}: {_intervals(simulation)} of {', '.join(lengths)}"
    general = describe_settings(simulation.settings)
    yield from general
    for name, own in simulation.settings.pools.items():
        yield from (
            (f"{line[0]} in {name}", line[1]) for line in describe_settings(own) if line not in general
        )
    yield from simulation_assumptions(simulation)
    yield "Figures", f"estimates, with {format_share(CONFIDENCE)} confidence intervals"
