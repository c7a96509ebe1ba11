import planner
from planner.cli.command import command
from planner.cli.output_flags import OutputFlags
from planner.cli.read_flags import DemandFile, StaffingReadFlags
from planner.cli.run_flags import RunFlags
from planner.cli.settings_flags import SIZING_ONLY, HeadcountFlags, SettingsFlags
from planner.cli.simulation_flags import SimulationFlags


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
