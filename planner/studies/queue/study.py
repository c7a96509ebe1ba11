"""One interval with no file: the whole spread of each class's wait."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from planner.core.demand import Demand, PoolDemand
from planner.core.errors import InputError, refusal
from planner.core.messages import Message, option
from planner.core.names import list_names, match_name, parse_pairs
from planner.core.service import Service
from planner.core.settings import Settings, Targets, as_settings
from planner.core.timeline import Timeline
from planner.core.units import (
    SHORTEST_USUAL_AHT,
    SHORTEST_USUAL_INTERVAL,
    minutes_slip,
    parse_duration,
    parse_number,
)
from planner.document import Document, data_sheet, json_values
from planner.evaluators.steady import SteadyEvaluator
from planner.studies.base import StudyResult
from planner.studies.inputs import refuse_budget
from planner.studies.plan import study as planning
from planner.studies.plan.frames import frame_kinds
from planner.studies.plan.result import Plan
from planner.studies.queue.view import WAITS, queue_document
from queueing import AccuracyError

ByClass = float | str | Mapping[str, float | str]
_EXAMPLE = "premium=30,standard=70"


@dataclass(frozen=True, eq=False, repr=False)
class QueueResult(StudyResult):
    """`classes` has a row a class: the chance of waiting, and the wait's mean, spread and percentiles."""

    plan: Plan
    classes: pd.DataFrame

    @property
    def servers(self) -> float:
        return self.plan.totals["server_intervals"]

    @property
    def met(self) -> bool:
        return self.plan.met

    @property
    def notes(self) -> tuple[str, ...]:
        return self.plan.notes

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.plan.warnings

    def to_frame(self) -> pd.DataFrame:
        """A plan's one row, with the further figures of `classes`."""
        frame = self.plan.to_frame()
        further = {f"{name}_{figure}": value for (name, figure), value in self._figures().items()}
        return pd.DataFrame([frame.iloc[0].to_dict() | further])

    def to_dict(self) -> dict[str, Any]:
        """A plan's JSON, with `servers` at the top and the further figures in each class."""
        values = self.plan.to_dict()
        by_class = values["pools"][0]["intervals"][0]["classes"]
        for (name, figure), value in self._figures().items():
            by_class[name][figure] = json_values(np.array([value]))[0]
        return {"format": values["format"], "servers": self.servers} | values

    def document(self) -> Document:
        plan = self.plan
        further = {f"{name}_{figure}": WAITS[figure][1] for name, figure in self._figures()}
        sheet = data_sheet("intervals", "Intervals", self.to_frame, frame_kinds(plan.pools) | further)
        document = queue_document(plan.pools[0], plan.question == "plan", self.classes, plan.source, sheet)
        return replace(document, notes=self.notes, warnings=self.warnings)

    def _figures(self) -> dict[tuple[str, str], float]:
        table = self.classes.to_dict("index")
        return {
            (str(name), str(figure)): value for name, row in table.items() for figure, value in row.items()
        }


def queue(
    volume: ByClass,
    aht: ByClass,
    settings: Settings | Targets | None = None,
    *,
    servers: float | None = None,
    interval: float | str = "30m",
) -> QueueResult:
    """The waits at `servers`, or at the fewest that meet the targets in `settings`.

    Args:
        volume: The contacts in the interval: one number, or one for each class.
        aht: The mean handle time, in seconds or such as `"3m"`: one, or one for each class.
        settings: The targets, routing rule and limits, or targets alone, such as `"80/20"`.
        servers: A headcount to judge.
        interval: The time that the volume covers.
    """
    settings = as_settings(settings or ())
    refuse_budget(settings)
    if servers is None and not settings.sla:
        raise InputError(
            "There is nothing to work out.",
            f"Give a target, such as {option('sla', '80/20')}, "
            f"or a headcount, such as {option('servers', 14)}.",
        )
    pool = _one_interval(volume, aht, interval)
    demand = Demand((pool,), "the figures given", warnings=_slips(aht, interval))
    plan = (
        planning.plan(demand, settings) if servers is None else planning.evaluate(demand, settings, servers)
    )
    try:
        return QueueResult(plan, _spread(plan.pools[0]))
    except AccuracyError as error:
        raise refusal(error) from error


def _one_interval(volume: ByClass, aht: ByClass, interval: float | str) -> PoolDemand:
    volumes = _parsed(_by_class(volume, "volume", ["all"]), "volume", parse_number)
    given = _parsed(_by_class(aht, "aht", volumes), "aht", parse_duration)
    times = {match_name(name, volumes, option("aht"), "class"): seconds for name, seconds in given.items()}
    if missing := [name for name in volumes if not times.get(name)]:
        raise InputError(
            f"{option('aht')}: {list_names(missing)} needs a handle time above 0.",
            f"Give one, such as {option('aht', 180)}.",
        )
    if (length := parse_duration(interval, option("interval"))) == 0:
        raise InputError(
            f"{option('interval')}: 0 cannot be used.", "Give the time that the volume covers, such as 30m."
        )
    row = np.array([list(volumes.values())]), np.array([[times[name] for name in volumes]])
    return PoolDemand(None, Timeline.regular(1, length), tuple(volumes), *row)


def _by_class(given: ByClass, name: str, classes: Iterable[str]) -> dict[str, str]:
    """One value for all stands for each of `classes`."""
    if isinstance(given, Mapping) or "=" in str(given):
        return parse_pairs(given if isinstance(given, Mapping) else str(given), option(name), _EXAMPLE)
    return dict.fromkeys(classes, str(given))


def _parsed(texts: dict[str, str], name: str, parse: Callable[[str, str], float]) -> dict[str, float]:
    if not texts:
        raise InputError(f"{option(name)} names no class.", f"Write it like {_EXAMPLE}.")
    return {own: parse(text, option(name)) for own, text in texts.items()}


def _slips(aht: ByClass, interval: float | str) -> tuple[Message, ...]:
    times = dict.fromkeys(_by_class(aht, "aht", ["all"]).values())
    slips = [slip for time in times for slip in minutes_slip(time, "aht", SHORTEST_USUAL_AHT)]
    return (*slips, *minutes_slip(interval, "interval", SHORTEST_USUAL_INTERVAL))


def _spread(pool: Service) -> pd.DataFrame:
    demand, count = pool.demand, len(pool.demand.classes)
    rows = np.zeros(count, dtype=np.int64)
    waits = SteadyEvaluator(pool.problem).waits(
        rows, np.arange(count), pool.servers[rows], pool.weights[rows]
    )
    shares = {"median": 0.5, "p90": 0.9, "p99": 0.99}
    figures = {
        "wait_probability": waits.wait_probability,
        "mean_wait": waits.mean,
        "wait_std": waits.std,
        **{name: waits.time_until(np.full(count, 1 - share), "waiting") for name, share in shares.items()},
        "mean_queue_length": pool.mean_wait[0] * demand.volume[0] / demand.timeline.length,
    }
    present = {name: np.where(demand.volume[0] > 0, values, 0.0) for name, values in figures.items()}
    return pd.DataFrame(present, index=pd.Index(demand.classes, name="class"))
