from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option
from typer.models import OptionInfo

from planner.cli.command import command, tell
from planner.cli.output_flags import OutputFlags
from planner.cli.read_flags import ReadFlags
from planner.core.errors import InputError

if TYPE_CHECKING:
    from planner.studies.shifts import Schedule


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
    read: ReadFlags,
    starts: Annotated[
        Path | None,
        Option(metavar="FILE", help="Also write who starts when, as a .csv file.", rich_help_panel="Output"),
    ] = None,
) -> None:
    """The cheapest shifts that cover a plan."""
    from planner.studies import shifts as scheduling

    out.check(plan, table)
    if starts is not None:
        _check_starts(starts, plan, table, *out.output or [])
    schedule = scheduling.shifts(plan, table, scheduling.ShiftRules(**asdict(flags)), read=read.options())
    if starts is not None:
        _write_with_starts(schedule, starts, out.output or [])
        out = replace(out, output=None)
    out.deliver(schedule)


def _check_starts(starts: Path, *others: str | Path) -> None:
    from planner.writers.files import check_destination

    if starts.suffix.lower() != ".csv":
        raise InputError(f"--starts {starts}: its name must end in .csv. -o writes the other formats.")
    if starts.resolve() in [Path(other).resolve() for other in others]:
        raise InputError(
            f"--starts {starts} would overwrite another of this run's files. Choose another name."
        )
    check_destination(starts)


def _write_with_starts(schedule: "Schedule", starts: Path, others: list[Path]) -> None:
    """All the files or none, so that a cover is never left beside the starts of another schedule."""
    from planner.writers.files import write_together, writer_for
    from planner.writers.text import write_frame

    def write_starts(draft: Path) -> None:
        with draft.open("w", encoding="utf-8", newline="") as stream:
            write_frame(schedule.starts, stream)

    write_together({**{path: writer_for(schedule, path) for path in others}, starts: write_starts})
    for path in (*others, starts):
        tell("Wrote", str(path))
