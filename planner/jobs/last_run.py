"""What changed in staffing since the last run, whose headcounts are kept in the job's state folder."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from planner.core.names import name_key
from planner.core.service import Service
from planner.core.staffing import numbered_repeats, wall_seconds
from planner.core.units import count_of, format_number, plain_number
from planner.studies.plan.result import Plan

FORMAT = 1
_LISTED = 10
_COUNTS = ("raised", "lowered", "same", "new", "dropped")
_HOURS = ("server_hours", "scheduled_hours")


@dataclass(frozen=True)
class _Facts:
    name: str | None
    length: float
    weights: dict[str, float] | None
    server_hours: float
    scheduled_hours: float


@dataclass(frozen=True, eq=False)
class _Pool:
    """`starts` tells the intervals apart, also the two passes of an hour that clocks repeat."""

    facts: _Facts
    starts: NDArray[np.int64]
    servers: NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class LastRun:
    started: str
    pools: list[_Pool]


def _to_store(pool: Service) -> _Pool:
    timeline = pool.demand.timeline
    facts = _Facts(
        pool.demand.name, float(timeline.length), pool.common_weights, pool.hours, pool.scheduled_hours
    )
    return _Pool(facts, numbered_repeats(wall_seconds(timeline)), pool.servers)


def save_last_run(plan: Plan, started: str, path: Path) -> None:
    pools = [_to_store(pool) for pool in plan.pools]
    about = {"format": FORMAT, "started": started, "pools": [asdict(pool.facts) for pool in pools]}
    with path.open("wb") as file:
        np.savez_compressed(
            file,
            about=json.dumps(about),
            counts=[len(pool.starts) for pool in pools],
            starts=np.concatenate([pool.starts for pool in pools]),
            servers=np.concatenate([pool.servers for pool in pools]),
        )


def load_last_run(path: Path) -> LastRun:
    with path.open("rb") as file, np.load(file, allow_pickle=False) as stored:
        about = json.loads(str(stored["about"]))
        if about["format"] != FORMAT:
            raise ValueError(f"its format is {about['format']}")
        edges = np.cumsum(stored["counts"])[:-1]
        columns = about["pools"], np.split(stored["starts"], edges), np.split(stored["servers"], edges)
    pools = [_Pool(_Facts(**facts), starts, servers) for facts, starts, servers in zip(*columns, strict=True)]
    return LastRun(about["started"], pools)


def changes_since(last: LastRun, plan: Plan) -> dict[str, Any]:
    earlier = {name_key(pool.facts.name or ""): pool for pool in last.pools}
    pools = [_compare(earlier.pop(name_key(pool.demand.name or ""), None), pool) for pool in plan.pools]
    pools += [_compare(pool, None) for pool in earlier.values()]
    return {
        "since": last.started,
        "changed": any(pool["changed"] for pool in pools),
        **{
            key: {when: sum(pool[key][when] or 0 for pool in pools) for when in ("before", "after")}
            for key in _HOURS
        },
        "intervals": {key: sum(pool["intervals"][key] for pool in pools) for key in _COUNTS},
        "pools": pools,
    }


def _compare(before: _Pool | None, pool: Service | None) -> dict[str, Any]:
    after = None if pool is None else _to_store(pool)
    sides = {"before": before, "after": after}
    facts = {
        key: {when: side and getattr(side.facts, key) for when, side in sides.items()}
        for key in (*_HOURS, "weights")
    }
    steps, largest = np.zeros(0), []
    if before and after and pool and before.facts.length == after.facts.length:
        _, old, new = np.intersect1d(before.starts, after.starts, return_indices=True)
        steps = np.round(after.servers[new] - before.servers[old], 6)
        largest = [
            {
                "interval": pool.demand.timeline.take(new[[k]]).labels()[0],
                "before": plain_number(before.servers[old[k]]),
                "after": plain_number(after.servers[new[k]]),
            }
            for k in np.argsort(-np.abs(steps), kind="stable")[:_LISTED]
            if steps[k]
        ]
    unmatched = [len(side.starts) - len(steps) if side else 0 for side in (after, before)]
    counts = [int(chosen.sum()) for chosen in (steps > 0, steps < 0, steps == 0)] + unmatched
    return {
        "name": next(side.facts.name for side in (after, before) if side),
        "changed": bool(largest) or any(unmatched) or any(f["before"] != f["after"] for f in facts.values()),
        **facts,
        "intervals": dict(zip(_COUNTS, counts, strict=True)),
        "largest": largest,
    }


def describe_changes(changes: dict[str, Any] | None) -> str:
    if changes is None:
        return "There is no earlier run to compare the staffing with."
    if not changes["changed"]:
        return "Staffing is the same as in the last run."
    served, scheduled = (" to ".join(map(format_number, changes[key].values())) for key in _HOURS)
    intervals = ", ".join(f"{count:,} {key}" for key, count in changes["intervals"].items() if count)
    weights = [pool["weights"].values() for pool in changes["pools"]]
    rerouted = sum(bool(before and after and before != after) for before, after in weights)
    return (
        f"Since the last run: server-hours {served}, scheduled hours {scheduled}; intervals {intervals}."
        + (f" The weights changed in {count_of(rerouted, 'pool')}." if rerouted else "")
    )
