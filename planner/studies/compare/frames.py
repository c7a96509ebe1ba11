"""A comparison as tables and JSON values. `arrangements` begin with `separate` and `fcfs`."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import pandas as pd

from planner.core.units import plain_number
from planner.document.routing import describe_weights
from planner.document.values import finite_only
from planner.studies.compare.arrangement import Arrangement
from planner.studies.compare.tails import ClassWait


def figures_of(each: Arrangement, arrangements: Sequence[Arrangement]) -> dict[str, Any]:
    totals, (separate, shared, *_) = each.plan.totals, arrangements
    return {
        **totals,
        "saving": each.saving(separate),
        "saving_over_fcfs": each.saving(shared),
        **({"cost_saving": separate.plan.totals["cost"] - totals["cost"]} if "cost" in totals else {}),
        "peak": plain_number(each.peak),
        "met": each.plan.met,
        "missed": each.missed,
        "exact": each.plan.exact,
        "missed_periods": len(each.plan.overview.missed_periods),
        "in_routers": each.in_routers,
    }


def weights_in_words(each: Arrangement) -> str:
    pools = [pool for pool in each.plan.pools if pool.origin != "unused"]
    words = {describe_weights(pool.common_weights, pool.settings.discipline) for pool in pools}
    return "each pool's own" if len(words) > 1 else next(iter(words), "none")


def wait_figures(wait: ClassWait) -> dict[str, float]:
    return {name: value for name, value in asdict(wait).items() if name != "name"}


def arrangements_frame(arrangements: Sequence[Arrangement]) -> pd.DataFrame:
    shown = ["mean_wait", "p99_wait", "worst_p99_wait"]
    if any(pool.settings.patience for pool in arrangements[0].plan.pools):
        shown.append("abandoned")
    return pd.DataFrame(
        {
            "arrangement": each.name,
            **figures_of(each, arrangements),
            "weights": weights_in_words(each),
            **{f"{wait.name}_{figure}": getattr(wait, figure) for wait in each.waits for figure in shown},
        }
        for each in arrangements
    )


def classes_frame(arrangements: Sequence[Arrangement]) -> pd.DataFrame:
    return pd.DataFrame(
        {"arrangement": each.name, "class": wait.name, **wait_figures(wait)}
        for each in arrangements
        for wait in each.waits
    )


def intervals_frame(arrangements: Sequence[Arrangement]) -> pd.DataFrame:
    frames = [
        pd.DataFrame(
            {
                "arrangement": each.name,
                **({} if pool.demand.name is None else {"pool": pool.demand.name}),
                "interval": pool.demand.timeline.column(),
                "servers": pool.servers,
                "scheduled": pool.scheduled,
                "met": pool.met,
            }
        )
        for each in arrangements
        for pool in each.pools
    ]
    return pd.concat(frames, ignore_index=True)


def arrangement_record(each: Arrangement, arrangements: Sequence[Arrangement]) -> dict[str, Any]:
    return {
        "name": each.name,
        **figures_of(each, arrangements),
        "classes": {wait.name: finite_only(wait_figures(wait)) for wait in each.waits},
        "pools": [
            {
                "name": pool.demand.name,
                "weights": pool.weights,
                "server_hours": pool.hours,
                "peak": plain_number(pool.servers.max()),
            }
            for pool in each.pools
        ],
    }
