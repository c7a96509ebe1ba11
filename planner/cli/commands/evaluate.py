import planner
from planner.cli.command import command
from planner.cli.output_flags import OutputFlags
from planner.cli.read_flags import DemandFile, StaffingReadFlags
from planner.cli.run_flags import RunFlags
from planner.cli.settings_flags import SIZING_ONLY, HeadcountFlags, SettingsFlags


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
