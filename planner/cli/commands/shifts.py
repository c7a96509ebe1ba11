from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated

from typer import Argument, Option
from typer.models import OptionInfo

from planner.cli.command import command
from planner.cli.output_flags import OutputFlags
from planner.cli.read_flags import ShiftsReadFlags


def _rule(text: str, metavar: str) -> OptionInfo:
    return Option(metavar=metavar, help=text, rich_help_panel="Rules")


@dataclass(frozen=True)
class RuleFlags:
    cyclic: Annotated[
        bool,
        Option(
            "--cyclic", help="The week repeats: its last night covers its first.", rich_help_panel="Rules"
        ),
    ] = False
    max_headcount: Annotated[int | None, _rule("The most people who start on one day, in a pool.", "N")] = (
        None
    )
    max_part_time: Annotated[str | None, _rule("The largest share of part-time shifts.", "SHARE")] = None
    shrinkage: Annotated[str | None, _rule("Shrinkage, such as 30%, in place of the plan's.", "SHARE")] = None
    time_limit: Annotated[str, _rule("Stop the search after this long in all.", "TIME")] = "60s"
    gap: Annotated[str, _rule("Stop once within this share of the least cost, such as 1%.", "SHARE")] = "0"


@command(omit=("aht", "aht_unit", "channel"))
def shifts(
    plan: Annotated[
        str,
        Argument(
            metavar="PLAN", help="A plan, or any table of interval and servers; - reads standard input."
        ),
    ],
    table: Annotated[
        str, Option("--shifts", metavar="FILE", help="A table of shifts: name, start, length and cost.")
    ],
    flags: RuleFlags,
    out: OutputFlags,
    read: ShiftsReadFlags,
    starts: Annotated[
        Path | None,
        Option(metavar="FILE", help="Also write who starts when, as a .csv file.", rich_help_panel="Output"),
    ] = None,
) -> None:
    """The cheapest shifts that cover a plan."""
    from planner.studies import shifts as scheduling

    out.check(plan, table, tables={"--starts": starts})
    schedule = scheduling.shifts(plan, table, scheduling.ShiftRules(**asdict(flags)), read=read.options())
    out.deliver(schedule, {starts: schedule.starts})
