from dataclasses import asdict, dataclass, fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option
from typer.models import OptionInfo

from planner.cli.command import command
from planner.cli.output_flags import OutputFlags
from planner.cli.read_flags import ShiftsReadFlags
from planner.cli.settings_flags import SettingsFlags
from planner.core.errors import InputError
from planner.core.messages import option

if TYPE_CHECKING:
    from planner.core.settings import Settings


def _rule(text: str, metavar: str, panel: str = "Rules") -> OptionInfo:
    return Option(metavar=metavar, help=text, rich_help_panel=panel)


def _line(text: str, metavar: str) -> OptionInfo:
    return _rule(text, metavar, "Weekly lines")


@dataclass(frozen=True)
class TargetFlags(SettingsFlags):
    shrinkage: Annotated[str, _rule("Shrinkage, such as 30%, in place of any plan's.", "SHARE", "Staff")] = ""

    def for_shifts(self) -> "Settings | None":
        """None without targets, when the first table is a plan and takes no settings."""
        if self.sla:
            return replace(self, shrinkage="0").settings()
        if given := [
            own.name
            for own in fields(self)
            if own.name != "shrinkage" and getattr(self, own.name) != own.default
        ]:
            raise InputError(
                f"{option(given[0])} is for shifts chosen against targets.",
                f"Give a forecast with {option('sla')}, or leave it out to cover a plan.",
            )
        return None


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
    time_limit: Annotated[str, _rule("Stop the search after this long in all.", "TIME")] = "60s"
    gap: Annotated[str, _rule("Stop once within this share of the least cost, such as 1%.", "SHARE")] = "0"
    days_per_week: Annotated[int | None, _line("Make a line for each person, of this many days.", "N")] = None
    days_off: Annotated[str, _line("Whether a line's days off must be in one run.", "together|any")] = "any"
    max_hours_per_week: Annotated[str | None, _line("The most paid hours in a line's week.", "HOURS")] = None
    min_rest: Annotated[str, _line("The least time between a line's shifts, such as 11h.", "HOURS")] = "0"


@command(omit=("fractional", "cost_per_hour", "hours_per_week"))
def shifts(
    plan: Annotated[
        str,
        Argument(
            metavar="PLAN|DEMAND",
            help="A plan or table of interval and servers; with --sla, a forecast. - reads standard input.",
        ),
    ],
    table: Annotated[
        str, Option("--shifts", metavar="FILE", help="A table of shifts: name, start, length and cost.")
    ],
    flags: RuleFlags,
    targets: TargetFlags,
    out: OutputFlags,
    read: ShiftsReadFlags,
    starts: Annotated[
        Path | None, _rule("Also write who starts when, as a .csv file.", "FILE", "Output")
    ] = None,
    lines: Annotated[
        Path | None, _rule("Also write the weekly lines, as a .csv file.", "FILE", "Output")
    ] = None,
) -> None:
    """The cheapest shifts that cover a plan or meet targets, and the people to employ."""
    from planner.studies import shifts as scheduling

    out.check(plan, table, tables={"--starts": starts, "--lines": lines})
    rules = scheduling.ShiftRules(**asdict(flags), shrinkage=targets.shrinkage or None)
    rules.check_lines_wanted(lines is not None)
    schedule = scheduling.shifts(plan, table, rules, settings=targets.for_shifts(), read=read.options())
    out.deliver(schedule, {starts: schedule.starts, lines: schedule.lines})
