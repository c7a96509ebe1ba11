"""What each column of a demand table is for, decided from its header and first rows."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from planner.core.messages import option
from planner.read import vocabulary
from planner.read.cells import squash, unguard
from planner.read.columns.fields import TIME_FIELDS, best_column, free_labels, time_columns
from planner.read.columns.header import Fields, Header
from planner.read.columns.labels import HANDLE_TIME_FIELDS, Label, label_of, paired_labels
from planner.read.columns.predictions import series_column
from planner.read.columns.shapes import Series
from planner.read.columns.split_times import PARTS, with_times_joined
from planner.read.columns.volumes import find_volumes
from planner.read.findings import Log, quote
from planner.read.options import LIST_FIELDS, ReadOptions

KEY_FIELDS = ("class", "pool", "channel")
FIELDS = (*TIME_FIELDS, *KEY_FIELDS, "volume", *HANDLE_TIME_FIELDS, "handled")
STAFFING_FIELDS = ("servers", "scheduled", "shrinkage")


@dataclass(frozen=True, eq=False)
class Layout(Fields):
    """`keys` are the columns that say when and whose a row is.

    `across` is as in `Shape`. Rows that differ only in `details`, such as language, are added together.
    """

    series: tuple[Series, ...]
    across: str = ""
    details: tuple[int, ...] = ()

    def roles(self) -> dict[int, str]:
        """What each column that is used was taken for."""
        roles = super().roles() | dict.fromkeys(self.details, "detail")
        for series in self.series:
            counts = {"volume": series.volume}
            if series.abandoned is not None:
                counts = {"handled": series.volume, "abandoned": series.abandoned}
            for name, place in {**counts, **series.handling}.items():
                alone = place not in roles and self.across
                roles[place] = f"{name} of {series.name}" if alone else name
        return dict(sorted(roles.items()))


def demand_layout(header: Header, log: Log, options: ReadOptions) -> Layout:
    header = with_times_joined(header, options, log)
    forced = _forced(header, options, log)
    added = _listed(header, options, "add_over", log)
    keys = time_columns(header, forced, log)
    labels = free_labels(header, {*forced.values(), *keys.values(), *added})
    classes = _listed(header, options, "classes", log)
    keys |= _key_columns(header, {p: labels[p] for p in labels if p not in classes}, forced, log)
    labels = {place: label for place, label in labels.items() if place not in keys.values()}
    if "class" not in keys:
        labels |= paired_labels({place: header.names[place] for place in labels})
    labels |= _forced_labels(forced)
    for place in classes:
        name = labels.get(place, Label()).name or unguard(header.names[place])
        labels[place] = Label("volume", -1, name)
    shape = find_volumes(header, keys, labels, options, log)
    if not {"interval", "date", "time", "end"} & {*keys, shape.across}:
        raise log.error(
            f"no column gives the intervals' start. The columns are {header.listing()}.",
            f"Name it with {option('column', 'interval=HEADER')}.",
        )
    if not {"interval", "date"} & {*keys, shape.across}:
        _refuse_unread_days(header, labels, log)
    figures = {p: label for p, label in labels.items() if label.field in (*HANDLE_TIME_FIELDS, "handled")}
    series = tuple(replace(one, handling=_handling(one, header, figures, log)) for one in shape.series)
    # A Genesys Cloud history splits each queue by skill set and language.
    split = "class" in keys and any(label_of(name).field == "channel" for name in header.names)
    details = [place for place in labels if split and squash(header.names[place]) in ("skillset", "language")]
    return Layout(header, keys, series, shape.across, (*added, *details), guessed=shape.guessed)


def _refuse_unread_days(header: Header, labels: Mapping[int, Label], log: Log) -> None:
    """Rows of several days must not be planned as one day because their dates could not be read."""
    for place, label in labels.items():
        if label.field == "date" and len(header.samples[place]) > 1:
            raise log.error(
                f"{quote(header.samples[place][0])} in column {quote(header.names[place])} is not a whole "
                "date.",
                "Write it like 2027-01-04, or as a weekday.",
            )


def _forced(header: Header, options: ReadOptions, log: Log) -> dict[str, int]:
    forced = {}
    for given, name in options.columns.items():
        of_class, _, wanted = given.strip().rpartition(".")
        wanted = wanted.lower()
        if wanted in (*STAFFING_FIELDS, *LIST_FIELDS, *PARTS):
            continue
        if wanted not in (("volume", "aht") if of_class else FIELDS):
            raise log.error(
                f"{option('column', given)}: there is no such field.",
                f"The fields are {', '.join((*FIELDS, *PARTS, *LIST_FIELDS))}.",
            )
        forced[f"{of_class}.{wanted}".removeprefix(".")] = header.place_of(given, name, log)
    if len(set(forced.values())) < len(forced):
        raise log.error(
            f"{option('column')} gives one header to two fields.", "Give each field a column of its own."
        )
    return forced


def _listed(header: Header, options: ReadOptions, field: str, log: Log) -> list[int]:
    return [header.place_of(field, name, log) for name in header.names_in(options.columns.get(field, ""))]


def _forced_labels(forced: Mapping[str, int]) -> dict[int, Label]:
    parts = {place: given.rpartition(".") for given, place in forced.items()}
    return {
        p: Label(f, -1, name) for p, (name, _, f) in parts.items() if f not in (*TIME_FIELDS, *KEY_FIELDS)
    }


def _key_columns(
    header: Header, labels: Mapping[int, Label], forced: Mapping[str, int], log: Log
) -> dict[str, int]:
    # `Service` over names is the class column; over numbers, it is a class of a wide table.
    labels = {
        place: label
        for place, label in labels.items()
        if not (
            label.field == "class" and label.rank == vocabulary.WEAK_CLASS and header.holds_numbers(place)
        )
        or any(other.field == "volume" and not other.name for other in labels.values())
    }
    found = {
        key: forced[key] if key in forced else best_column(key, labels, header, log) for key in KEY_FIELDS
    }
    keys = {key: place for key, place in found.items() if place is not None}
    if "channel" in keys and "class" not in keys and "channel" not in forced:
        keys["class"] = keys.pop("channel")
    # A forecasting tool's ID names a series, and so repeats. Another may only number the rows.
    series = series_column({place: header.names[place] for place in labels})
    if (
        series is not None
        and "class" not in keys
        and len(header.samples[series]) <= max(1, (len(header.sheet.head) - header.first) // 2)
    ):
        keys["class"] = series
    return keys


def _handling(series: Series, header: Header, labels: Mapping[int, Label], log: Log) -> dict[str, int]:
    """The columns that give a series its handle times: its own, or else those that all series share."""
    timed = {place: label for place, label in labels.items() if label.field in HANDLE_TIME_FIELDS}
    own = {p: label for p, label in timed.items() if label.name and squash(label.name) == squash(series.name)}
    shared = {place: label for place, label in timed.items() if not label.name}
    forced = {place: label for place, label in (own | shared).items() if label.rank < 0}
    # `Inbound AHT` can only be the handle time, but `Call setup time` is not.
    plain = {place: label for place, label in timed.items() if label.rank < 2 and not series.name}
    chosen = forced or own or shared or plain
    if (aht := best_column("aht", chosen, header, log)) is not None:
        return {"aht": aht}
    # One total for several series cannot be divided among them.
    if (total := best_column("total_handle_time", own if series.name else chosen, header, log)) is not None:
        handled = None if series.name else best_column("handled", labels, header, log)
        return {"total_handle_time": total} | ({} if handled is None else {"handled": handled})
    parts = {part: best_column(part, chosen | shared, header, log) for part in ("talk", "hold", "wrap")}
    return {part: place for part, place in parts.items() if place is not None and parts["talk"] is not None}
