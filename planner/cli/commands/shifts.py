"""The command that chooses shifts, and the options that only it has."""

from dataclasses import asdict, dataclass, fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument

from planner.cli.command import command
from planner.cli.groups import INPUT, LINES, OUTPUT, RULES, STAFF
from planner.cli.output_flags import OutputFlags
from planner.cli.read_flags import ShiftsReadFlags
from planner.cli.settings_flags import SettingsFlags
from planner.core.errors import InputError
from planner.core.messages import option

if TYPE_CHECKING:
    from planner.core.settings import Settings


@dataclass(frozen=True)
class TargetFlags(SettingsFlags):
    shrinkage: Annotated[str, STAFF("Shrinkage, such as 30%, in place of any plan's.", "SHARE")] = ""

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
        bool, RULES.switch("--cyclic", "The week repeats: its last night covers its first.")
    ] = False
    max_headcount: Annotated[int | None, RULES("The most people who start on one day, in a pool.", "N")] = (
        None
    )
    max_part_time: Annotated[str | None, RULES("The largest share of part-time shifts.", "SHARE")] = None
    time_limit: Annotated[str, RULES("Stop the search after this long in all.", "TIME")] = "60s"
    gap: Annotated[str, RULES("Stop once within this share of the least cost, such as 1%.", "SHARE")] = "0"
    days_per_week: Annotated[int | None, LINES("Make a line for each person, of this many days.", "N")] = None
    days_off: Annotated[str, LINES("Whether a line's days off must be in one run.", "together|any")] = "any"
    max_hours_per_week: Annotated[str | None, LINES("The most paid hours in a line's week.", "HOURS")] = None
    min_rest: Annotated[str, LINES("The least time between a line's shifts, such as 11h.", "HOURS")] = "0"


@command(omit=("fractional", "cost_per_hour", "hours_per_week"))
def shifts(
    plan: Annotated[
        str,
        Argument(
            metavar="PLAN|DEMAND",
            help="A plan or table of interval and servers; with --sla, a forecast. - reads standard input.",
        ),
    ],
    table: Annotated[str, INPUT("A table of shifts: name, start, length and cost.", "FILE", "--shifts")],
    flags: RuleFlags,
    targets: TargetFlags,
    out: OutputFlags,
    read: ShiftsReadFlags,
    starts: Annotated[Path | None, OUTPUT("Also write who starts when, as a .csv file.", "FILE")] = None,
    lines: Annotated[Path | None, OUTPUT("Also write the weekly lines, as a .csv file.", "FILE")] = None,
) -> None:
    """The cheapest shifts that cover a plan or meet targets, and the people to employ."""
    from planner.studies import shifts as scheduling

    out.check(plan, table, tables={"--starts": starts, "--lines": lines})
    rules = scheduling.ShiftRules(**asdict(flags), shrinkage=targets.shrinkage or None)
    rules.check_lines_wanted(lines is not None)
    schedule = scheduling.shifts(plan, table, rules, settings=targets.for_shifts(), read=read.options())
    out.deliver(schedule, {starts: schedule.starts, lines: schedule.lines})
