"""The commands that ask a question of a forecast."""

from pathlib import Path
from typing import Annotated

import planner
from planner.cli.command import command
from planner.cli.groups import INPUT, SCENARIOS, SIMULATION, STAFF
from planner.cli.output_flags import OutputFlags
from planner.cli.read_flags import DemandFile, ReadFlags, StaffingReadFlags
from planner.cli.run_flags import RunFlags
from planner.cli.settings_flags import SIZING_ONLY, HeadcountFlags, SettingsFlags
from planner.cli.simulation_flags import SimulationFlags

Verify = Annotated[bool, SIMULATION.switch("--verify", "Simulate the plan and add servers where it misses.")]
Volume = Annotated[
    list[str], INPUT("Contacts in the interval: 100, or premium=30,standard=70.", "N", "--volume", "--calls")
]
HandleTime = Annotated[list[str], INPUT("Mean handle time: 180, or premium=3m,standard=4m.", "TIME")]
_SCENARIO = (
    'Such as "surge: volume+15%, premium.aht+30s". It may change volume, aht, servers, scheduled, shrinkage, '
    "patience, sla, discipline or weights. Repeatable."
)


@command()
def plan(
    demand: DemandFile,
    flags: SettingsFlags,
    *,
    budget: Annotated[str | None, STAFF("The best service within 1500h or 40fte.", "AMOUNT")] = None,
    verify: Verify = False,
    simulation: SimulationFlags,
    out: OutputFlags,
    read: ReadFlags,
    run: RunFlags,
) -> None:
    """The fewest servers in each interval, and the weights that need the fewest."""
    out.check(demand)
    settings = flags.settings(budget)
    options = simulation.for_verifying(verify, settings)
    with run.execution() as execution:
        result = planner.plan(demand, settings, read=read.options(), execution=execution)
        if options is not None:
            result = planner.verify(result, options, execution=execution)
    out.deliver(result)


@command(omit=SIZING_ONLY)
def evaluate(
    demand: DemandFile,
    staff: HeadcountFlags,
    flags: SettingsFlags,
    out: OutputFlags,
    read: StaffingReadFlags,
    run: RunFlags,
) -> None:
    """What service a given headcount and given weights deliver."""
    out.check(demand, staff.staffing)
    with run.execution() as execution:
        result = planner.evaluate(
            demand, flags.settings(), staff.required(), read=read.options(), execution=execution
        )
    out.deliver(result)


@command(omit=(*SIZING_ONLY, "weights"))
def weights(
    demand: DemandFile,
    staff: HeadcountFlags,
    flags: SettingsFlags,
    out: OutputFlags,
    read: StaffingReadFlags,
    run: RunFlags,
) -> None:
    """The weights that leave a given headcount the largest worst margin."""
    out.check(demand, staff.staffing)
    with run.execution() as execution:
        result = planner.weights(
            demand, flags.settings(), staff.required(), read=read.options(), execution=execution
        )
    out.deliver(result)


@command(omit=("staffing", "per_interval", "hours_per_week"))
def queue(
    volume: Volume,
    aht: HandleTime,
    staff: HeadcountFlags,
    flags: SettingsFlags,
    out: OutputFlags,
    interval: Annotated[str, INPUT("The time that the volume covers.", "TIME")] = "30m",
) -> None:
    """One interval, no file: servers, and each class's waits out to the far tail."""
    out.check()
    volumes, times = ",".join(volume), ",".join(aht)
    out.deliver(planner.queue(volumes, times, flags.settings(), servers=staff.servers, interval=interval))


@command(omit=("arrival_cv",))
def compare(
    demand: DemandFile, flags: SettingsFlags, out: OutputFlags, read: ReadFlags, run: RunFlags
) -> None:
    """A pool for each class, one fcfs pool, and each priority rule at its best weights, side by side.

    To see today's routing beside them, give its --discipline and --weights.
    """
    out.check(demand)
    with run.execution() as execution:
        result = planner.compare(demand, flags.settings(), read=read.options(), execution=execution)
    out.deliver(result)


@command(omit=(*SIZING_ONLY, "fractional", "hours_per_week"))
def simulate(
    demand: DemandFile,
    staff: HeadcountFlags,
    flags: SettingsFlags,
    simulation: SimulationFlags,
    out: OutputFlags,
    read: StaffingReadFlags,
    run: RunFlags,
) -> None:
    """A headcount played out contact by contact, beside what the formulas promise."""
    out.check(demand, staff.staffing)
    settings, servers, options = flags.settings(), staff.required(), simulation.options()
    with run.execution() as execution:
        result = planner.simulate(
            demand, settings, servers, options, read=read.options(), execution=execution
        )
    out.deliver(result)


@command()
def whatif(
    demand: DemandFile,
    *,
    scenario: Annotated[list[str] | None, SCENARIOS(_SCENARIO, "TEXT")] = None,
    sweep: Annotated[
        list[str] | None,
        SCENARIOS("A scenario for each step, such as volume=-20%..+20%:5%. Repeatable.", "RANGE"),
    ] = None,
    scenarios: Annotated[
        list[Path] | None, SCENARIOS("A TOML file of scenarios and sweeps. Repeatable.", "FILE")
    ] = None,
    budget: Annotated[
        str | None, SCENARIOS("Start from the best plan within 1500h or 40fte.", "AMOUNT")
    ] = None,
    staff: HeadcountFlags,
    flags: SettingsFlags,
    out: OutputFlags,
    read: StaffingReadFlags,
    run: RunFlags,
) -> None:
    """What changes when demand, staff or targets do: the service, and the staffing that restores the SLAs.

    The baseline is the plan, or --servers or --staffing if one is given.
    """
    out.check(demand, staff.staffing, *scenarios or ())
    with run.execution() as execution:
        result = planner.whatif(
            demand,
            flags.settings(budget),
            [*(scenarios or ()), *(scenario or ())],
            sweeps=sweep or (),
            servers=staff.optional(),
            read=read.options(),
            execution=execution,
        )
    out.deliver(result)
