from pathlib import Path
from typing import Annotated

from typer import Option

import planner
from planner.cli.command import command
from planner.cli.output_flags import OutputFlags
from planner.cli.read_flags import DemandFile, StaffingReadFlags
from planner.cli.run_flags import RunFlags
from planner.cli.settings_flags import HeadcountFlags, SettingsFlags

_PANEL = "Scenarios"
_SCENARIO = (
    'Such as "surge: volume+15%, premium.aht+30s". It may change volume, aht, servers, scheduled, shrinkage, '
    "patience, sla, discipline or weights. Repeatable."
)
_SWEEP = "A scenario for each step, such as volume=-20%..+20%:5%. Repeatable."
_BUDGET = "Start from the best plan within 1500h or 40fte."
_FILE = "A TOML file of scenarios and sweeps. Repeatable."


@command()
def whatif(
    demand: DemandFile,
    *,
    scenario: Annotated[
        list[str] | None, Option(metavar="TEXT", help=_SCENARIO, rich_help_panel=_PANEL)
    ] = None,
    sweep: Annotated[list[str] | None, Option(metavar="RANGE", help=_SWEEP, rich_help_panel=_PANEL)] = None,
    scenarios: Annotated[
        list[Path] | None, Option(metavar="FILE", help=_FILE, rich_help_panel=_PANEL)
    ] = None,
    budget: Annotated[str | None, Option(metavar="AMOUNT", help=_BUDGET, rich_help_panel=_PANEL)] = None,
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
