"""The commands that check how a file is read, and the model against what happened."""

from dataclasses import replace
from typing import Annotated

from typer import Argument

import planner
from planner.cli.command import command
from planner.cli.groups import INPUT
from planner.cli.output_flags import OutputFlags
from planner.cli.read_flags import DemandFile, ReadFlags, StaffingReadFlags
from planner.cli.run_flags import RunFlags
from planner.cli.settings_flags import SIZING_ONLY, HeadcountFlags, SettingsFlags

_NOT_OF_THE_PAST = ("fractional", "shrinkage", "cost_per_hour", "volume_cv", "confidence", "max_occupancy")


@command()
def check(demand: DemandFile, out: OutputFlags, read: ReadFlags) -> None:
    """How a demand file is understood: its columns, intervals, classes and totals. Plans nothing."""
    out.check(demand)
    out.deliver(planner.check(demand, read.options()))


@command(omit=(*SIZING_ONLY, *_NOT_OF_THE_PAST, "hours_per_week", "skip_bad_pools"))
def backtest(
    actuals: Annotated[
        str,
        Argument(metavar="ACTUALS", help="A call log, or a table of intervals with the service achieved."),
    ],
    *,
    forecast: Annotated[
        str | None, INPUT("What had been expected, to explain a miss by its causes.", "FILE")
    ] = None,
    staff: HeadcountFlags,
    flags: SettingsFlags,
    out: OutputFlags,
    read: StaffingReadFlags,
    run: RunFlags,
) -> None:
    """The model's service beside what happened.

    Patience is measured from ACTUALS, unless --patience gives it or is none.
    """
    out.check(actuals, staff.staffing, forecast)
    measured = flags.patience is None
    # Any patience will stand in for the measured one while the other settings are checked.
    patience = "1h" if measured else None if flags.patience == "none" else flags.patience
    with run.execution() as execution:
        result = planner.backtest(
            actuals,
            replace(flags, patience=patience).settings(),
            staff.required(),
            forecast=forecast,
            measure_patience=measured,
            read=read.options(),
            execution=execution,
        )
    out.deliver(result)
