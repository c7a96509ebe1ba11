"""What a user can say about a file that the file cannot say for itself."""

import os
import zoneinfo
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Literal, TypeAlias

import pandas as pd

from planner.core.errors import InputError
from planner.core.messages import option
from planner.core.units import parse_duration

if TYPE_CHECKING:
    Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame
else:
    Source = str | os.PathLike | pd.DataFrame


AHT_UNITS = {"seconds": 1.0, "minutes": 60.0, "hours": 3600.0, "days": 86400.0}
# The keys of `columns` that take several headers.
LIST_FIELDS = ("classes", "ignore", "add_over")
SecondTable = Literal["staffing", "shifts", "forecast"]


@dataclass(frozen=True)
class ReadOptions:
    """How to read a table. Each is needed only where the table itself leaves the question open.

    Args:
        aht: Stands in for a missing handle-time column: seconds, or text such as `"3m"`.
        interval: The intervals' length: seconds, or text such as `"30m"`.
        sheet: The workbook sheet that holds the demand.
        columns: The header that holds a field, such as `{"volume": "Calls"}`. Three keys take several
            headers, joined by commas: `classes` (a class's volumes in each), `ignore` (left out) and
            `add_over` (rows that differ only in these are added together). A key that opens with
            `staffing.`, `shifts.` or `forecast.` is for that table alone, when it is read beside the demand.
        day_first: Whether 01/02 is 1 February (True) or 2 January (False).
        decimal: The decimal mark, `"."` or `","`; `"point"` and `"comma"` mean the same.
        encoding: A text file's encoding, such as `"cp1251"`.
        channel: The one channel whose rows are kept, or `"all"` to add the channels together.
        aht_unit: The handle-time column's unit: `"seconds"`, `"minutes"`, `"hours"` or `"days"`.
        staffing_sheet: The sheet that holds the staffing or requirement. Without it, `sheet` is tried first.
        shifts_sheet: The sheet that holds the shifts. Without it, `sheet` is tried first.
        timezone: The zone, such as `"Europe/Paris"`, on whose clock a log kept in UTC is summed.
    """

    aht: float | str | None = None
    interval: float | str | None = None
    sheet: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    day_first: bool | None = None
    decimal: str | None = None
    encoding: str | None = None
    channel: str | None = None
    aht_unit: str | None = None
    staffing_sheet: str | None = None
    shifts_sheet: str | None = None
    timezone: str | None = None

    def __post_init__(self) -> None:
        object.__setattr__(
            self, "decimal", {"point": ".", "comma": ","}.get(self.decimal or "", self.decimal)
        )
        if self.decimal not in (None, ".", ","):
            raise InputError(
                f"{option('decimal')}: {self.decimal!r} is not a decimal mark.", "Write point or comma."
            )
        if self.aht_unit not in (None, *AHT_UNITS):
            raise InputError(
                f"{option('aht_unit')}: {self.aht_unit!r} is not a unit.", f"Write {', '.join(AHT_UNITS)}."
            )
        if self.timezone is not None and self.timezone not in zoneinfo.available_timezones():
            raise InputError(
                f"{option('timezone')}: {self.timezone!r} is not a time zone.", "Write it like Europe/Paris."
            )
        if stated_aht(self) == 0:
            raise InputError(f"{option('aht')}: {self.aht!r} is no time at all.", "Write it like 180 or 3m.")
        if (length := stated_length(self)) is not None and length < 1:
            raise InputError(
                f"{option('interval')}: {self.interval!r} is under a second.", "Write it like 30m."
            )


def columns_of(table: SecondTable, options: ReadOptions) -> dict[str, str]:
    """The columns named for that table alone, by keys such as `staffing.end`."""
    named = {
        key.removeprefix(f"{table}."): name
        for key, name in options.columns.items()
        if key.startswith(f"{table}.")
    }
    # Only a forecast has a volume or a handle time, so otherwise these are a class's of the same name.
    return {key: name for key, name in named.items() if table == "forecast" or key not in ("volume", "aht")}


def beside(table: SecondTable, options: ReadOptions) -> ReadOptions:
    """The options for a demand table that is read beside that one."""
    own = {f"{table}.{key}" for key in columns_of(table, options)}
    return replace(options, columns={key: name for key, name in options.columns.items() if key not in own})


@contextmanager
def advising_on(table: SecondTable) -> Iterator[None]:
    """Have any refusal name its columns for that table alone, since the demand would refuse them."""
    try:
        yield
    except InputError as error:
        raise InputError(error.message.with_prefix("column", f"{table}.")) from None


def stated_aht(options: ReadOptions) -> float | None:
    return None if options.aht is None else parse_duration(options.aht, option("aht"))


def stated_length(options: ReadOptions) -> float | None:
    return None if options.interval is None else parse_duration(options.interval, option("interval"))
