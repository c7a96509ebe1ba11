"""Several forecasts as one. They may differ by pool, by period or by class, but may not overlap."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from warnings import catch_warnings

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from planner.core.demand import Demand, PoolDemand
from planner.core.errors import InputError, InputWarning
from planner.core.messages import Message
from planner.core.names import list_names, name_key
from planner.core.timeline import Timeline
from planner.core.units import format_duration
from planner.read import ReadOptions, read_demand

# A pool as one file gives it, with that file's name.
Part = tuple[str, PoolDemand]


def merge(forecasts: Sequence[Demand]) -> Demand:
    """A pool that one file rejects is left out altogether: the rest of it would pass for the whole."""
    if len(forecasts) == 1:
        return forecasts[0]
    rejected = {name_key(name): (name, why) for one in forecasts for name, why in one.rejected.items()}
    groups: dict[str | None, list[Part]] = {}
    for one in forecasts:
        for pool in one.pools:
            groups.setdefault(None if pool.name is None else name_key(pool.name), []).append(
                (one.source, pool)
            )
    if None in groups and (len(groups) > 1 or rejected):
        raise InputError(
            f"{groups[None][0][0]} has no pool column, but other files of demand.path have. "
            "Add one, or narrow demand.path."
        )
    joined = [_joined(parts) for key, parts in groups.items() if key not in rejected]
    lost = [name for key in rejected for _, pool in groups.get(key, []) for name in pool.classes]
    return Demand(
        tuple(one.pools[0] for one in joined),
        list_names(one.source for one in forecasts),
        tuple(Message(note).after(f"{one.source}: ") for one in forecasts for note in one.notes),
        tuple(
            Message(warning).after(f"{one.source}: ")
            for one in (*forecasts, *joined)
            for warning in one.warnings
        ),
        dict(rejected.values()),
        tuple(dict.fromkeys([*lost, *(name for one in forecasts for name in one.rejected_classes)])),
    )


def _joined(parts: list[Part]) -> Demand:
    first = parts[0][1]
    if len(parts) == 1:
        return Demand((first,))
    for one, other in combinations(parts, 2):
        _check_alike(one, other)
        _check_apart(one, other)
    source = f"{list_names(name for name, _ in parts)} together"
    # Read as one table, so that clock changes and missing rows are dealt with as in one file.
    rows = pd.concat([Demand((replace(pool, name=None),)).to_frame() for _, pool in parts], ignore_index=True)
    try:
        with catch_warnings(action="ignore", category=InputWarning):
            whole = read_demand(rows, ReadOptions(interval=first.timeline.length))
    except InputError as error:
        raise InputError(error.message.after(f"In {source}, read as ")) from None
    pool = replace(whole.pools[0], name=first.name)
    warnings = (*whole.warnings, *_gaps(parts, pool))
    return Demand((pool,), source, warnings=warnings)


def _check_alike(*parts: Part) -> None:
    (one, first), (other, second) = ((name, pool.timeline) for name, pool in parts)
    if first.length != second.length:
        raise InputError(
            f"{one} has intervals of {format_duration(first.length)}, but {other} of "
            f"{format_duration(second.length)}. Give the files of demand.path the same intervals."
        )
    if (first.kind, first.offsets is None) != (second.kind, second.offsets is None):
        raise InputError(
            f"{one} gives times like {first.describe(0)}, but {other} like {second.describe(0)}. "
            "Give them in one form."
        )


def _check_apart(one: Part, other: Part) -> None:
    first, second = one[1], other[1]
    shared = [name for name in first.classes if name_key(name) in map(name_key, second.classes)]
    starts, others = _starts(first.timeline), np.sort(_starts(second.timeline))
    length = round(first.timeline.length)
    clash = np.searchsorted(others, starts + length) > np.searchsorted(others, starts - length, "right")
    if shared and clash.any():
        whose = "" if shared == ["all"] else f", class {shared[0]!r}"
        whose += "" if first.name is None else f", pool {first.name!r}"
        raise InputError(
            f"{one[0]} and {other[0]} overlap: both hold {first.timeline.describe(int(clash.argmax()))}"
            f"{whose}. Narrow demand.path, or set demand.newest = true to take one file alone."
        )


def _gaps(parts: list[Part], whole: PoolDemand) -> list[str]:
    """A file that is late or short would otherwise pass for a class with no contacts."""
    covered = {name_key(name): np.zeros(len(whole), dtype=bool) for name in whole.classes}
    for _, pool in parts:
        own = np.isin(_starts(whole.timeline), _starts(pool.timeline))
        for name in pool.classes:
            covered[name_key(name)] = covered.get(name_key(name), False) | own
    return [
        f"No file has class {name!r} at {whole.timeline.describe(int(missing.argmax()))}, nor in "
        f"{missing.sum():,} intervals in all. It was taken to have no contacts there."
        for name in whole.classes
        if (missing := ~covered[name_key(name)]).any()
    ]


def _starts(timeline: Timeline) -> NDArray[np.int64]:
    clock = timeline.local.astype("M8[s]").astype(np.int64)
    return clock if timeline.offsets is None else clock - 60 * timeline.offsets
