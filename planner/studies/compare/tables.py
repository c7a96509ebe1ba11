"""A comparison as tables and as JSON values."""

import math
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import pandas as pd

from planner.core.units import plain_number
from planner.document.result import json_values
from planner.document.wording import describe_weights
from planner.studies.compare.result import FCFS, SEPARATE, Arrangement, Comparison
from planner.studies.compare.tails import ClassWait

FORMAT = 1


def finite_only(figures: Mapping[str, Any]) -> dict[str, Any]:
    """For JSON: None in place of a number that is not finite."""
    return {
        name: None if isinstance(value, float) and not math.isfinite(value) else value
        for name, value in figures.items()
    }


def figures_of(comparison: Comparison, each: Arrangement) -> dict[str, Any]:
    """Totals, and savings as shares of the server-hours of separate pools and of one fcfs pool."""
    totals, separate, shared = each.plan.totals, *(comparison.plans[name].totals for name in (SEPARATE, FCFS))

    def saving(against: Mapping[str, float]) -> float:
        return 1 - totals["server_hours"] / against["server_hours"] if against["server_hours"] else 0.0

    return {
        **totals,
        "saving": saving(separate),
        "saving_over_fcfs": saving(shared),
        **({"cost_saving": separate["cost"] - totals["cost"]} if "cost" in totals else {}),
        "peak": plain_number(each.peak),
        "met": each.plan.met,
        "missed": each.missed,
        "exact": each.plan.exact,
    }


def weights_in_words(each: Arrangement) -> str:
    pools = [pool for pool in each.plan.pools if pool.origin != "unused"]
    words = {describe_weights(pool.common_weights, pool.settings.discipline) for pool in pools}
    return "each pool's own" if len(words) > 1 else next(iter(words), "none")


def _wait_figures(wait: ClassWait) -> dict[str, float]:
    return {name: value for name, value in asdict(wait).items() if name != "name"}


def arrangements_frame(comparison: Comparison) -> pd.DataFrame:
    impatient = any(pool.settings.patience for pool in comparison.plans[FCFS].pools)
    shown = ("mean_wait", "p99_wait", "worst_p99_wait", *["abandoned"] * impatient)
    return pd.DataFrame(
        {
            "arrangement": each.name,
            **figures_of(comparison, each),
            "weights": weights_in_words(each),
            **{f"{wait.name}_{figure}": getattr(wait, figure) for wait in each.waits for figure in shown},
        }
        for each in comparison.arrangements
    )


def classes_frame(comparison: Comparison) -> pd.DataFrame:
    return pd.DataFrame(
        {"arrangement": each.name, "class": wait.name, **_wait_figures(wait)}
        for each in comparison.arrangements
        for wait in each.waits
    )


def intervals_frame(comparison: Comparison) -> pd.DataFrame:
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
        for each in comparison.arrangements
        for pool in each.pools
    ]
    return pd.concat(frames, ignore_index=True)


def comparison_dict(comparison: Comparison) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "met": comparison.met,
        "best": comparison.best.name,
        "settings": comparison.settings.to_dict(),
        "notes": list(comparison.notes),
        "warnings": list(comparison.warnings),
        "failed_pools": dict(comparison.plans[FCFS].failed),
        "left_out": dict(comparison.left_out),
        "arrangements": [_arrangement_dict(comparison, each) for each in comparison.arrangements],
    }


def _arrangement_dict(comparison: Comparison, each: Arrangement) -> dict[str, Any]:
    return {
        "name": each.name,
        **figures_of(comparison, each),
        "classes": {wait.name: finite_only(_wait_figures(wait)) for wait in each.waits},
        "pools": [
            {
                "name": pool.demand.name,
                "weights": pool.weights,
                "server_hours": float(pool.servers.sum() * pool.demand.timeline.length / 3600),
                "peak": json_values(pool.servers.max(keepdims=True), whole=True)[0],
            }
            for pool in each.pools
        ],
    }
