"""A what-if's scenarios as JSON values."""

from typing import Any

from planner.document.values import finite_only, json_rows, json_values
from planner.studies.whatif.frames import own_columns, target_rows
from planner.studies.whatif.outcome import Outcome


def outcome_record(outcome: Outcome, baseline: Outcome) -> dict[str, Any]:
    targets = list(map(finite_only, target_rows(outcome)))
    return {
        "name": outcome.name,
        "changes": list(outcome.scenario.changes),
        "sweep": outcome.sweep,
        "value": outcome.value,
        "service": finite_only(outcome.service_totals()) | {"targets": targets},
        "restored": outcome.restored_totals(baseline),
        "pools": [_pool(outcome, index) for index in range(len(outcome.scheduled))],
    }


def _pool(outcome: Outcome, index: int) -> dict[str, Any]:
    pool, own = outcome.service.pools[index], own_columns(outcome, index)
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
        "intervals": json_rows(columns),
    }
