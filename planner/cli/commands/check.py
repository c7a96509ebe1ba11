import planner
from planner.cli.command import command
from planner.cli.output_flags import OutputFlags
from planner.cli.read_flags import DemandFile, ReadFlags


@command()
def check(demand: DemandFile, out: OutputFlags, read: ReadFlags) -> None:
    """How a demand file is understood: its columns, intervals, classes and totals. Plans nothing."""
    out.check(demand)
    out.deliver(planner.check(demand, read.options()))
