"""Options that make up the settings and the headcount."""

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Annotated, Any

from planner.cli.groups import CALLERS, FINER, ROUTING, STAFF, TARGETS
from planner.core.errors import InputError

if TYPE_CHECKING:
    from planner.core.settings import Settings

# Options that only a search for servers uses.
SIZING_ONLY = ("min_servers", "max_servers")


@dataclass(frozen=True)
class SettingsFlags:
    sla: Annotated[
        list[str] | None,
        TARGETS(
            "80/20, premium=90/15, asa/30 or abandon/5%; add @day, @week or @month for an average. "
            "Repeat it, or use commas.",
            "TARGET",
        ),
    ] = None
    discipline: Annotated[
        str,
        ROUTING("fifo, strict (the default), head-start, accumulating, relative, random or lcfs.", "NAME"),
    ] = "strict"
    weights: Annotated[
        str | None,
        ROUTING("Such as premium=8,standard=3; larger is served sooner. Searched if left out.", "LIST"),
    ] = None
    per_interval: Annotated[
        bool, FINER.switch("--per-interval", "Search weights for each interval apart.")
    ] = False
    max_ratio: Annotated[float | None, FINER("The widest ratio of searched weights (1000).", "N")] = None
    weight_step: Annotated[str | None, FINER("Search only multiples of this, such as 60.", "N")] = None
    shrinkage: Annotated[str, STAFF("Paid time not spent on contacts, such as 30%.", "SHARE")] = "0"
    max_occupancy: Annotated[str | None, STAFF("The busiest agents may be, such as 85%.", "SHARE")] = None
    min_servers: Annotated[
        int, STAFF("The least agents in any interval.", "N", "--min-agents", "--min-servers")
    ] = 0
    max_servers: Annotated[
        int | None, STAFF("The most agents in any interval.", "N", "--max-agents", "--max-servers")
    ] = None
    fractional: Annotated[
        bool, FINER.switch("--fractional", "Interpolate fractional servers, for budgets.")
    ] = False
    cost_per_hour: Annotated[float | None, STAFF("The cost of one scheduled hour.", "N")] = None
    hours_per_week: Annotated[float, STAFF("The paid hours of one FTE (40).", "N")] = 40.0
    concurrency: Annotated[int, STAFF("Chats that one agent handles at once.", "N")] = 1
    max_dip: Annotated[
        str | None, TARGETS("How far below a period's target one interval may fall (15%).", "SHARE")
    ] = None
    carry_over: Annotated[
        bool, CALLERS.switch("--carry-over", "Carry queues from each interval into the next.")
    ] = False
    patience: Annotated[
        str | None, CALLERS("The mean time until a caller gives up: 3m, or premium=10m,standard=4m.", "TIME")
    ] = None
    exclude_short_abandons: Annotated[
        bool,
        FINER.switch(
            "--exclude-short-abandons",
            "Leave callers who give up within the threshold out of the service level.",
        ),
    ] = False
    arrival_cv: Annotated[float, FINER("Burstiness of arrivals under fcfs; 1 is Poisson.", "X")] = 1.0
    volume_cv: Annotated[str | None, FINER("The forecast's relative error, such as 10%.", "SHARE")] = None
    confidence: Annotated[
        str | None, FINER("The chance with which the SLAs must hold under --volume-cv.", "SHARE")
    ] = None

    def settings(self, budget: str | None = None) -> "Settings":
        from planner.core.settings import Settings

        values: dict[str, Any] = {**asdict(self), "sla": self.sla or ()}
        return Settings(**values, budget=budget)


@dataclass(frozen=True)
class HeadcountFlags:
    servers: Annotated[
        float | None, STAFF("Agents on duty in every interval.", "N", "--agents", "--servers")
    ] = None
    staffing: Annotated[str | None, STAFF("A table of interval and agents, such as a plan.", "FILE")] = None

    def optional(self) -> float | str | None:
        if self.servers is not None and self.staffing is not None:
            raise InputError("--servers and --staffing both give the headcount. Leave one out.")
        return self.staffing if self.servers is None else self.servers

    def required(self) -> float | str:
        if (headcount := self.optional()) is None:
            raise InputError("No headcount is given. Add --servers N, or --staffing FILE.")
        return headcount
