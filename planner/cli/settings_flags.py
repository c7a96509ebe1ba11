"""Options that make up the settings and the headcount."""

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from planner.core.errors import InputError

if TYPE_CHECKING:
    from planner.core.settings import Settings

# Options that only a search for servers uses.
SIZING_ONLY = ("min_servers", "max_servers")


def _in(panel: str) -> Any:
    def option(text: str, metavar: str | None = None, *names: str) -> Any:
        return Option(*names, help=text, metavar=metavar, rich_help_panel=panel)

    return option


_targets, _routing, _staff, _callers = map(_in, ("Targets", "Routing", "Staff", "Callers"))
_finer = _in("Finer points")


@dataclass(frozen=True)
class SettingsFlags:
    sla: Annotated[
        list[str] | None,
        _targets(
            "80/20, premium=90/15, asa/30 or abandon/5%; add @day, @week or @month for an average. "
            "Repeat it, or use commas.",
            "TARGET",
        ),
    ] = None
    discipline: Annotated[
        str,
        _routing("fifo, strict (the default), head-start, accumulating, relative, random or lcfs.", "NAME"),
    ] = "strict"
    weights: Annotated[
        str | None,
        _routing("Such as premium=8,standard=3; larger is served sooner. Searched if left out.", "LIST"),
    ] = None
    per_interval: Annotated[
        bool, _finer("Search weights for each interval apart.", None, "--per-interval")
    ] = False
    max_ratio: Annotated[float | None, _finer("The widest ratio of searched weights (1000).", "N")] = None
    weight_step: Annotated[str | None, _finer("Search only multiples of this, such as 60.", "N")] = None
    shrinkage: Annotated[str, _staff("Paid time not spent on contacts, such as 30%.", "SHARE")] = "0"
    max_occupancy: Annotated[str | None, _staff("The busiest agents may be, such as 85%.", "SHARE")] = None
    min_servers: Annotated[
        int, _staff("The least agents in any interval.", "N", "--min-agents", "--min-servers")
    ] = 0
    max_servers: Annotated[
        int | None, _staff("The most agents in any interval.", "N", "--max-agents", "--max-servers")
    ] = None
    fractional: Annotated[
        bool, _finer("Interpolate fractional servers, for budgets.", None, "--fractional")
    ] = False
    cost_per_hour: Annotated[float | None, _staff("The cost of one scheduled hour.", "N")] = None
    hours_per_week: Annotated[float, _staff("The paid hours of one FTE (40).", "N")] = 40.0
    concurrency: Annotated[int, _staff("Chats that one agent handles at once.", "N")] = 1
    max_dip: Annotated[
        str | None, _targets("How far below a period's target one interval may fall (15%).", "SHARE")
    ] = None
    carry_over: Annotated[
        bool, _callers("Carry queues from each interval into the next.", None, "--carry-over")
    ] = False
    patience: Annotated[
        str | None, _callers("The mean time until a caller gives up: 3m, or premium=10m,standard=4m.", "TIME")
    ] = None
    exclude_short_abandons: Annotated[
        bool,
        _finer(
            "Leave callers who give up within the threshold out of the service level.",
            None,
            "--exclude-short-abandons",
        ),
    ] = False
    arrival_cv: Annotated[float, _finer("Burstiness of arrivals under fcfs; 1 is Poisson.", "X")] = 1.0
    volume_cv: Annotated[str | None, _finer("The forecast's relative error, such as 10%.", "SHARE")] = None
    confidence: Annotated[
        str | None, _finer("The chance with which the SLAs must hold under --volume-cv.", "SHARE")
    ] = None

    def settings(self, budget: str | None = None) -> "Settings":
        from planner.core.settings import Settings

        values: dict[str, Any] = {**asdict(self), "sla": self.sla or ()}
        return Settings(**values, budget=budget)


@dataclass(frozen=True)
class HeadcountFlags:
    servers: Annotated[
        float | None, _staff("Agents on duty in every interval.", "N", "--agents", "--servers")
    ] = None
    staffing: Annotated[str | None, _staff("A table of interval and agents, such as a plan.", "FILE")] = None

    def optional(self) -> float | str | None:
        if self.servers is not None and self.staffing is not None:
            raise InputError("--servers and --staffing both give the headcount. Leave one out.")
        return self.staffing if self.servers is None else self.servers

    def required(self) -> float | str:
        if (headcount := self.optional()) is None:
            raise InputError("No headcount is given. Add --servers N, or --staffing FILE.")
        return headcount
