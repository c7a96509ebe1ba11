"""The model's inputs as a log shows them, for `check`."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from planner.core.contacts import ClassInputs, Contacts, usable_patience
from planner.core.demand import Demand
from planner.core.messages import Message, option
from planner.document import TERMINAL, WORKBOOK, Column, Figure, Table
from planner.document.values import finite_only

_FIELDS = ("offered", "abandoned", "aht", "aht_cv", "patience")


def measured_inputs(demand: Demand) -> dict[str, ClassInputs]:
    """By class, over all pools. Empty unless the demand came from a log."""
    parts: dict[str, list[Contacts]] = {}
    for pool in demand.pools if demand.contacts else ():
        contacts = demand.contacts[pool.name]
        for index, name in enumerate(pool.classes):
            parts.setdefault(name, []).append(contacts.take(contacts.column == index))
    return {name: ClassInputs.of(own) for name, own in parts.items()}


def measured_records(inputs: Mapping[str, ClassInputs]) -> dict[str, dict[str, Any]]:
    return {name: finite_only({key: getattr(own, key) for key in _FIELDS}) for name, own in inputs.items()}


def measured_table(inputs: Mapping[str, ClassInputs]) -> Table:
    classes = inputs.values()
    columns = [
        Column("class", "Class", list(inputs)),
        Column("aht", "Mean of answered (s)", [round(own.aht, 1) for own in classes], "number"),
        Column("aht_cv", "Spread", [round(own.aht_cv, 2) for own in classes], "number"),
        Column("abandoned", "Abandoned", [own.abandoned for own in classes], "count"),
        Column("abandoned_share", "Share", [own.abandoned / own.offered for own in classes], "share"),
        Column("patience", "Patience (s)", [np.round(own.patience) for own in classes], "count"),
    ]
    caption = "Spread is the handle times' deviation over their mean. Patience is time queued ÷ abandoned."
    return Table("measured", "Measured from the log", columns, caption)


def options_to_paste(inputs: Mapping[str, ClassInputs]) -> Iterator[Figure]:
    queued, abandoned = np.array([[own.queued, own.abandoned] for own in inputs.values()]).reshape(-1, 2).T
    seconds = usable_patience(queued, abandoned)
    patience = (
        {} if seconds is None else {name: f"{own:.0f}s" for name, own in zip(inputs, seconds, strict=True)}
    )
    spread = {name: f"{own.aht_cv:.2f}" for name, own in inputs.items() if not np.isnan(own.aht_cv)}
    for name, label, values in (
        ("patience", "To plan with", patience),
        ("aht_cv", "To simulate with", spread),
    ):
        if values:
            pairs = ",".join(f"{owner}={value}" for owner, value in values.items())
            typed = Message(option(name, values.popitem()[1] if len(inputs) == 1 else pairs))
            yield Figure(name, label, typed, on=TERMINAL | WORKBOOK)
