"""A plan's JSON as the table that its CSV would be."""

import json

import pandas as pd

from planner.read.findings import Log

_FORMAT = 1
_FIELDS = ("interval", "servers", "scheduled")
# What a pool says once for all its intervals, and the header that each gets.
_POOL_FIELDS = {"name": "pool", "shrinkage": "shrinkage", "interval_seconds": "interval length (s)"}


def is_json(data: bytes) -> bool:
    return data[:100].lstrip().startswith(b"{")


def plan_frame(data: bytes, log: Log) -> pd.DataFrame:
    try:
        plan = json.loads(data)
    except (ValueError, RecursionError) as error:
        raise log.error(f"this is not valid JSON ({error}).", "Write the plan again.") from None
    if isinstance(plan.get("format"), int) and plan["format"] > _FORMAT:
        raise log.error(
            f"this plan has format {plan['format']}, from a later version.", "Upgrade sla-planner."
        )
    try:
        rows = [
            (*map(pool.get, _POOL_FIELDS), *map(row.get, _FIELDS))
            for pool in plan["pools"]
            for row in pool["intervals"]
        ]
    except (KeyError, TypeError, AttributeError):
        rows = []
    if not rows:
        raise log.error("this JSON has no pools with intervals.", "Give the JSON of a plan, or a table.")
    frame = pd.DataFrame(rows, columns=[*_POOL_FIELDS.values(), *_FIELDS], index=range(1, len(rows) + 1))
    return frame.dropna(axis="columns", how="all")
