import planner
from planner.cli.command import command
from planner.cli.output_flags import OutputFlags
from planner.cli.read_flags import DemandFile, ReadFlags
from planner.cli.run_flags import RunFlags
from planner.cli.settings_flags import SettingsFlags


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
