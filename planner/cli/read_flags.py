"""Options that say how a file is to be read."""

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Annotated

from typer import Argument

from planner.cli.groups import READING
from planner.core.errors import InputError

if TYPE_CHECKING:
    from planner.read import ReadOptions


DemandFile = Annotated[
    str,
    Argument(metavar="DEMAND", help="A table of interval, class, volume and aht; - reads standard input."),
]


@dataclass(frozen=True)
class ReadFlags:
    aht: Annotated[str | None, READING("Handle time, if the file has none.", "TIME")] = None
    interval: Annotated[str | None, READING("An interval's length, such as 30m.", "TIME")] = None
    sheet: Annotated[str | None, READING("The workbook's sheet to read.", "NAME")] = None
    column: Annotated[list[str] | None, READING("Which column holds a field; repeatable.", "FIELD=NAME")] = (
        None
    )
    day_first: Annotated[
        bool | None, READING.switch("--day-first/--month-first", "How to read 01/02/2027.")
    ] = None
    decimal: Annotated[str | None, READING("The decimal mark, if 1.234 is in doubt.", "point|comma")] = None
    encoding: Annotated[str | None, READING("A text file's code page, such as cp1251.", "NAME")] = None
    channel: Annotated[str | None, READING("The channel to keep, or all to add them up.", "NAME")] = None
    aht_unit: Annotated[
        str | None, READING("The unit of the file's handle times, such as minutes.", "UNIT")
    ] = None
    timezone: Annotated[str | None, READING("The centre's zone, for a log in UTC.", "ZONE")] = None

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
    staffing_sheet: Annotated[str | None, READING("The sheet that holds the headcount.", "NAME")] = None


@dataclass(frozen=True)
class ShiftsReadFlags(StaffingReadFlags):
    shifts_sheet: Annotated[str | None, READING("The sheet that holds the shifts.", "NAME")] = None
