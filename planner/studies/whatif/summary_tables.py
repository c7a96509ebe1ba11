"""The short tables of a what-if's summary."""

import numpy as np
import pandas as pd

from planner.core.overview import ClassTotal
from planner.document.result import Kind, Table
from planner.studies.whatif.outcome import Outcome
from planner.studies.whatif.result import WhatIf

_MOST_CLASS_COLUMNS = 4
_MOST_ROUTINGS = 6
_TIGHTEST_LISTED = 5

# A column of the scenarios' frame: its title, its kind, and whether it says anything here.
Columns = dict[str, tuple[str, Kind, bool]]


def _table(title: str, frame: pd.DataFrame, columns: Columns, caption: str) -> Table:
    titles = {name: label for name, (label, _, shown) in columns.items() if shown and name in frame}
    kinds = {label: kind for label, kind, _ in columns.values()}
    return Table(title, frame[list(titles)].rename(columns=titles), kinds, caption)


def service_table(result: WhatIf, frame: pd.DataFrame) -> Table:
    services = [outcome.targets for outcome in result.outcomes]
    names = list(dict.fromkeys(service.name for own in services for service in own))
    if len(names) > _MOST_CLASS_COLUMNS:
        cells = {"Most often missed": [_most_missed(own) for own in services]}
    else:
        cells = {f"{name} service": [_achieved(name, own, services[0]) for own in services] for name in names}
    columns: Columns = {
        "scenario": ("Scenario", "text", True),
        "missed": ("Missed", "count", True),
        "overloaded": ("Overloaded", "count", bool(frame["overloaded"].any())),
        **{title: (title, "text", True) for title in cells},
        "mean_chance": ("Chance", "share", True),
    }
    caption = "Missed counts intervals. Service is against each class's target, weighted by volume."
    caption += " Chance is that of an interval's SLAs holding, on average." * ("mean_chance" in frame)
    return _table("If nobody reacts", pd.concat([frame, pd.DataFrame(cells)], axis=1), columns, caption)


def _achieved(name: str, services: list[ClassTotal], baseline: list[ClassTotal]) -> str:
    """A figure for each of the class's targets, with the target beside it if that is new."""
    usual = {service.target for service in baseline if service.name == name}
    figures = [
        service.target.format(service.overall) + f" ({service.target})" * (service.target not in usual)
        for service in services
        if service.name == name
    ]
    return ", ".join(figures) or "no target"


def _most_missed(services: list[ClassTotal]) -> str:
    worst = max(services, key=lambda service: service.missed, default=None)
    if worst is None or not worst.missed:
        return "-"
    return f"{worst.name}: {worst.target.format(worst.overall)} ({worst.target})"


def restore_table(frame: pd.DataFrame) -> Table:
    shrinks = not frame["restored_scheduled_hours"].equals(frame["restored_server_hours"])
    columns: Columns = {
        "scenario": ("Scenario", "text", True),
        "restored_server_hours": ("Server-hours", "number", True),
        "restored_peak": ("Peak", "count", True),
        "restored_scheduled_hours": ("Scheduled", "number", shrinks),
        "extra_scheduled_hours": ("Extra hours", "number", "cost" not in frame),
        "restored_cost": ("Cost", "money", True),
        "extra_cost": ("Extra cost", "money", True),
        "top_up_hours": ("Top-up hours", "number", True),
        "restored_missed": ("Still missed", "count", bool(frame["restored_missed"].any())),
    }
    caption = (
        "Extra is against what the baseline needs. Top-up hours must be added to the roster where it falls "
        "short, with nobody moved from other intervals."
    )
    rerouted = frame.loc[frame["rerouted"], ["scenario", "restored_routing"]].to_numpy()
    caption += "".join(
        f" New routing for {name!r} is {routing}." for name, routing in rerouted[:_MOST_ROUTINGS]
    )
    if len(rerouted) > _MOST_ROUTINGS:
        caption += f" The JSON output has that of {len(rerouted) - _MOST_ROUTINGS:,} more."
    return _table("To restore the SLAs", frame, columns, caption)


def headroom_tables(baseline: Outcome) -> list[Table]:
    rows = [
        {
            **({} if pool.demand.name is None else {"Pool": pool.demand.name}),
            "Interval": pool.demand.timeline.describe(int(row)),
            "Volume": round(pool.demand.volume[row].sum(), 1),
            "Servers": pool.servers[row],
            "Headroom": headroom[row],
            **({} if pool.settings.volume_cv is None else {"Chance": pool.chance[row]}),
        }
        for pool, headroom in zip(baseline.service.pools, baseline.headroom, strict=True)
        for row in np.argsort(headroom, kind="stable")[:_TIGHTEST_LISTED]
        if np.isfinite(headroom[row])
    ]
    if not rows:
        return []
    frame = pd.DataFrame(rows).nsmallest(_TIGHTEST_LISTED, "Headroom").reset_index(drop=True)
    kinds: dict[str, Kind] = {"Volume": "number", "Servers": "count", "Headroom": "share", "Chance": "share"}
    caption = "Headroom is how much more volume an interval takes before a target fails."
    return [Table("The baseline's tightest intervals", frame, kinds, caption)]
