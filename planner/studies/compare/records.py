"""A comparison's arrangements as JSON values."""

from collections.abc import Sequence
from typing import Any

from planner.core.units import plain_number
from planner.document.values import finite_only
from planner.studies.compare.arrangement import Arrangement
from planner.studies.compare.frames import figures_of, wait_figures

FORMAT = 1


def arrangement_record(each: Arrangement, arrangements: Sequence[Arrangement]) -> dict[str, Any]:
    return {
        "name": each.name,
        **figures_of(each, arrangements),
        "classes": {wait.name: finite_only(wait_figures(wait)) for wait in each.waits},
        "pools": [
            {
                "name": pool.demand.name,
                "weights": pool.weights,
                "server_hours": float(pool.servers.sum() * pool.demand.timeline.length / 3600),
                "peak": plain_number(pool.servers.max()),
            }
            for pool in each.pools
        ],
    }
