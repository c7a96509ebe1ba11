"""The names of classes, pools and channels."""

import re
from dataclasses import replace

import numpy as np

from planner.core.messages import Message
from planner.core.names import name_key
from planner.read.cells import Column, squash, unguard
from planner.read.findings import Rows, quote
from queueing.arrays import Ints


def read_names(column: Column, what: str, rows: Rows) -> tuple[Ints, tuple[str, ...]]:
    """Each row's number among the names. Spellings that differ by case or spacing take the commonest."""
    rows.refuse(
        column.blank,
        lambda _: Message(f"there is no {what} in column {quote(column.header)}.", "Fill it in."),
    )
    texts = [re.sub(r"^(\d+)\.0$", r"\1", unguard(text)) for text in column.texts]
    keys = [name_key(text) for text in texts]
    numbers = {key: number for number, key in enumerate(dict.fromkeys(keys))}
    names: dict[str, str] = {}
    for place in np.argsort(-np.bincount(column.codes, minlength=len(texts)), kind="stable"):
        names.setdefault(keys[place], texts[place])
    alike: dict[str, str] = {}
    for name in names.values():
        if (other := alike.setdefault(squash(name) or name, name)) != name:
            rows.log.warn(
                f"{quote(other)} and {quote(name)} differ only in punctuation or accents, and were kept "
                "apart.",
                f"If they are one {what}, spell them alike.",
            )
    codes = np.array([numbers[key] for key in keys], dtype=np.int64)[column.codes]
    return codes, tuple(names[key] for key in numbers)


def with_pools(rows: Rows, column: Column | None) -> Rows:
    if column is None or column.blank.all():
        return rows
    pools, names = read_names(column, "pool", rows)
    return replace(rows, pools=pools, pool_names=names)


def rows_by_pool(rows: Rows) -> list[tuple[str | None, Ints]]:
    """Each pool that has rows, with the places of those rows."""
    if rows.pools is None:
        return [(None, np.arange(len(rows)))]
    ends = np.cumsum(np.bincount(rows.pools, minlength=len(rows.pool_names)))
    groups = np.split(np.argsort(rows.pools, kind="stable"), ends[:-1])
    return [(name, group) for name, group in zip(rows.pool_names, groups, strict=True) if len(group)]
