"""Options that say how a file is to be read."""

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from planner.core.errors import InputError

if TYPE_CHECKING:
    from planner.read import ReadOptions

_PANEL = "Reading the file"

DemandFile = Annotated[
    str,
    Argument(metavar="DEMAND", help="A table of interval, class, volume and aht; - reads standard input."),
]


@dataclass(frozen=True)
class ReadFlags:
    aht: Annotated[
        str | None,
        Option(metavar="TIME", help="Handle time, if the file has none.", rich_help_panel=_PANEL),
    ] = None
    interval: Annotated[
        str | None,
        Option(metavar="TIME", help="An interval's length, such as 30m.", rich_help_panel=_PANEL),
    ] = None
    sheet: Annotated[
        str | None, Option(metavar="NAME", help="The workbook's sheet to read.", rich_help_panel=_PANEL)
    ] = None
    column: Annotated[
        list[str] | None,
        Option(metavar="FIELD=NAME", help="Which column holds a field; repeatable.", rich_help_panel=_PANEL),
    ] = None
    day_first: Annotated[
        bool | None,
        Option("--day-first/--month-first", help="How to read 01/02/2027.", rich_help_panel=_PANEL),
    ] = None
    decimal: Annotated[
        str | None,
        Option(metavar="point|comma", help="The decimal mark, if 1.234 is in doubt.", rich_help_panel=_PANEL),
    ] = None
    encoding: Annotated[
        str | None,
        Option(metavar="NAME", help="A text file's code page, such as cp1251.", rich_help_panel=_PANEL),
    ] = None
    channel: Annotated[
        str | None,
        Option(metavar="NAME", help="The channel to keep, or all to add them up.", rich_help_panel=_PANEL),
    ] = None
    aht_unit: Annotated[
        str | None,
        Option(
            metavar="UNIT",
            help="The unit of the file's handle times, such as minutes.",
            rich_help_panel=_PANEL,
        ),
    ] = None
    timezone: Annotated[
        str | None,
        Option(metavar="ZONE", help="The centre's zone, for a log in UTC.", rich_help_panel=_PANEL),
    ] = None

    def options(self) -> "ReadOptions":
        from planner.read.options import LIST_FIELDS, ReadOptions

        values = asdict(self)
        columns: dict[str, str] = {}
        for pair in values.pop("column") or []:
            field, named, header = pair.partition("=")
            if not named:
                raise InputError(f"--column {pair}: write it as FIELD=NAME, such as --column volume=Offered.")
            field = field.strip()
            columns[field] = (
                f"{columns[field]},{header}" if field in LIST_FIELDS and field in columns else header
            )
        return ReadOptions(columns=columns, **values)


@dataclass(frozen=True)
class StaffingReadFlags(ReadFlags):
    staffing_sheet: Annotated[
        str | None, Option(metavar="NAME", help="The sheet that holds the headcount.", rich_help_panel=_PANEL)
    ] = None


@dataclass(frozen=True)
class ShiftsReadFlags(StaffingReadFlags):
    shifts_sheet: Annotated[
        str | None, Option(metavar="NAME", help="The sheet that holds the shifts.", rich_help_panel=_PANEL)
    ] = None
