"""A what-if as tables and as JSON values."""

from typing import Any

import numpy as np
import pandas as pd

from planner.document.result import json_values
from planner.document.wording import describe_weights
from planner.studies.compare.tables import finite_only
from planner.studies.plan.result import Plan
from planner.studies.whatif.result import Outcome, WhatIf
from planner.studies.whatif.totals import TargetService, restored_totals, service_totals, target_services
from queueing.arrays import Floats

FORMAT = 1


def _identity(outcome: Outcome) -> dict[str, Any]:
    return {"scenario": outcome.name, "sweep": outcome.sweep, "value": outcome.value}


def scenarios_frame(result: WhatIf) -> pd.DataFrame:
    rows = []
    for outcome in result.outcomes:
        restored = {
            name if name.startswith(("extra_", "top_up_", "rerouted")) else f"restored_{name}": value
            for name, value in restored_totals(outcome, result.baseline).items()
        }
        rows.append(
            _identity(outcome)
            | {"changes": ", ".join(outcome.scenario.changes)}
            | service_totals(outcome)
            | restored
            | {"restored_routing": routing_in_words(outcome.restored)}
        )
    return pd.DataFrame(rows).astype({"value": float})


def routing_in_words(plan: Plan) -> str:
    words = {
        pool.settings.discipline
        + (
            ""
            if pool.origin == "unused"
            else f": {describe_weights(pool.common_weights, pool.settings.discipline)}"
        )
        for pool in plan.pools
    }
    return "each pool's own" if len(words) > 1 else words.pop()


def _target_figures(service: TargetService) -> dict[str, Any]:
    target = service.target
    return {
        "class": service.name,
        "target": str(target),
        "kind": target.kind,
        "goal": target.limit,
        "volume": service.volume,
        "achieved": service.achieved,
        "worst": service.worst,
        "missed": service.missed,
    }


def classes_frame(result: WhatIf) -> pd.DataFrame:
    rows = [
        _identity(outcome) | _target_figures(service)
        for outcome in result.outcomes
        for service in target_services(outcome.service)
    ]
    return pd.DataFrame(rows).astype({"value": float}) if rows else pd.DataFrame()


def _own_columns(outcome: Outcome) -> list[dict[str, Floats]]:
    """For each pool, what a plan's own table lacks."""
    return [
        {
            "scheduled": scheduled,
            "headroom": headroom,
            "restored_servers": pool.servers,
            "restored_scheduled": pool.scheduled,
            "top_up": top_up,
        }
        for pool, scheduled, headroom, top_up in zip(
            outcome.restored.pools, outcome.scheduled, outcome.headroom, outcome.top_up, strict=True
        )
    ]


def intervals_frame(result: WhatIf) -> pd.DataFrame:
    return pd.concat([_intervals(outcome) for outcome in result.outcomes], ignore_index=True)


def _intervals(outcome: Outcome) -> pd.DataFrame:
    frame, pools = outcome.service.to_frame().drop(columns="scheduled"), _own_columns(outcome)
    own = pd.DataFrame({name: np.concatenate([pool[name] for pool in pools]) for name in pools[0]})
    own = own.astype({name: frame["servers"].dtype for name in own.columns if name != "headroom"})
    lead = list(frame.columns).index("servers") + 1
    names = pd.DataFrame({"scenario": outcome.name}, index=frame.index)
    return pd.concat([names, frame.iloc[:, :lead], own, frame.iloc[:, lead:]], axis=1)


def whatif_dict(result: WhatIf) -> dict[str, Any]:
    baseline = result.baseline.service
    return {
        "format": FORMAT,
        "met": result.met,
        "settings": baseline.settings.to_dict(),
        "notes": list(result.notes),
        "warnings": list(result.warnings),
        "failed_pools": dict(baseline.failed),
        "scenarios": [_outcome_dict(outcome, result.baseline) for outcome in result.outcomes],
    }


def _outcome_dict(outcome: Outcome, baseline: Outcome) -> dict[str, Any]:
    targets = [finite_only(_target_figures(service)) for service in target_services(outcome.service)]
    return {
        "name": outcome.name,
        "changes": list(outcome.scenario.changes),
        "sweep": outcome.sweep,
        "value": outcome.value,
        "service": finite_only(service_totals(outcome)) | {"targets": targets},
        "restored": restored_totals(outcome, baseline),
        "pools": [_pool_dict(outcome, index, own) for index, own in enumerate(_own_columns(outcome))],
    }


def _pool_dict(outcome: Outcome, index: int, own: dict[str, Floats]) -> dict[str, Any]:
    pool = outcome.service.pools[index]
    columns = {
        "interval": pool.demand.timeline.labels(),
        "servers": json_values(pool.servers, whole=True),
        **{name: json_values(values, whole=name != "headroom") for name, values in own.items()},
        "met": pool.met.tolist(),
        "overloaded": pool.overloaded.tolist(),
        **({} if pool.settings.volume_cv is None else {"chance": json_values(pool.chance)}),
    }
    return {
        "name": pool.demand.name,
        "discipline": pool.settings.discipline,
        "weights": pool.common_weights,
        "restored_weights": outcome.restored.pools[index].common_weights,
        "intervals": [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)],
    }
