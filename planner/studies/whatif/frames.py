"""A what-if as tables. `outcomes` begin with the baseline."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from planner.document.routing import describe_weights
from planner.studies.plan.result import Plan
from planner.studies.whatif.outcome import Outcome
from queueing.arrays import Floats


def scenarios_frame(outcomes: Sequence[Outcome]) -> pd.DataFrame:
    rows = [
        {
            **_identity(outcome),
            "changes": ", ".join(outcome.scenario.changes),
            **outcome.service_totals(),
            **{
                name if name.startswith(("extra_", "top_up_", "rerouted")) else f"restored_{name}": total
                for name, total in outcome.restored_totals(outcomes[0]).items()
            },
            "restored_routing": routing_in_words(outcome.restored),
        }
        for outcome in outcomes
    ]
    return pd.DataFrame(rows).astype({"value": float})


def classes_frame(outcomes: Sequence[Outcome]) -> pd.DataFrame:
    rows = [_identity(outcome) | row for outcome in outcomes for row in target_rows(outcome)]
    return pd.DataFrame(rows).astype({"value": float}) if rows else pd.DataFrame()


def intervals_frame(outcomes: Sequence[Outcome]) -> pd.DataFrame:
    return pd.concat(map(_intervals, outcomes), ignore_index=True)


def routing_in_words(plan: Plan) -> str:
    words = {
        f"{pool.settings.discipline}: {describe_weights(pool.common_weights, pool.settings.discipline)}"
        if pool.origin != "unused"
        else pool.settings.discipline
        for pool in plan.pools
    }
    return "each pool's own" if len(words) > 1 else words.pop()


def target_rows(outcome: Outcome) -> Iterator[dict[str, Any]]:
    for total in outcome.targets:
        assert total.target is not None
        yield {
            "class": total.name,
            "target": str(total.target),
            "kind": total.target.kind,
            "goal": total.target.limit,
            "volume": total.volume,
            "achieved": total.overall,
            "worst": total.worst,
            "missed": total.missed,
            "missed_periods": total.missed_periods,
        }


def own_columns(outcome: Outcome, index: int) -> dict[str, Floats]:
    """What a plan's own table lacks for one pool."""
    return {
        "scheduled": outcome.scheduled[index],
        "headroom": outcome.headroom[index],
        "restored_servers": outcome.restored.pools[index].servers,
        "restored_scheduled": outcome.restored.pools[index].scheduled,
        "top_up": outcome.top_up[index],
    }


def _identity(outcome: Outcome) -> dict[str, Any]:
    return {"scenario": outcome.name, "sweep": outcome.sweep, "value": outcome.value}


def _intervals(outcome: Outcome) -> pd.DataFrame:
    frame = outcome.service.to_frame().drop(columns="scheduled")
    pools = [own_columns(outcome, index) for index in range(len(outcome.scheduled))]
    own = pd.DataFrame({name: np.concatenate([pool[name] for pool in pools]) for name in pools[0]})
    own = own.astype({name: frame["servers"].dtype for name in own.columns if name != "headroom"})
    lead = list(frame.columns).index("servers") + 1
    names = pd.DataFrame({"scenario": outcome.name}, index=frame.index)
    return pd.concat([names, frame.iloc[:, :lead], own, frame.iloc[:, lead:]], axis=1)
