from typing import Annotated

from typer import Option

import planner
from planner.cli.command import command
from planner.cli.output_flags import OutputFlags
from planner.cli.read_flags import DemandFile, ReadFlags
from planner.cli.run_flags import RunFlags
from planner.cli.settings_flags import SettingsFlags
from planner.cli.simulation_flags import PANEL, SimulationFlags

_BUDGET = Option(help="The best service within 1500h or 40fte.", metavar="AMOUNT", rich_help_panel="Staff")
_VERIFY = Option("--verify", help="Simulate the plan and add servers where it misses.", rich_help_panel=PANEL)


@command()
def plan(
    demand: DemandFile,
    flags: SettingsFlags,
    *,
    budget: Annotated[str | None, _BUDGET] = None,
    verify: Annotated[bool, _VERIFY] = False,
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
