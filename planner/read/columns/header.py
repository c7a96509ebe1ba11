"""Finding a table's header among titles and notes, and the sheet that holds the table."""

import dataclasses
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

from planner.core.errors import InputError
from planner.core.messages import Message, option
from planner.read.cells import UNSAVED, Column, Sheet, is_number, squash
from planner.read.clock import kind_of
from planner.read.columns.labels import unit_in
from planner.read.containers.spreadsheet import is_called
from planner.read.findings import DoubtError, Log, listed, quote
from planner.read.options import ReadOptions
from queueing.arrays import Ints

# Gives the field that a header names, or "".
Recognise = Callable[[str], str]

_MOST_TITLE_ROWS = 100
_CALABRIO = ("skill", "start", "end", "volume", "task time (s)", "after-task time (s)", "agents")


@dataclass(frozen=True, eq=False)
class Header:
    """A sheet's column names. The data starts at row `first` of its head, `width` cells wide."""

    sheet: Sheet
    names: list[str]
    first: int
    width: int
    score: int = 0
    notes: tuple[str, ...] = ()
    ignored: frozenset[int] = frozenset()

    @cached_property
    def samples(self) -> list[list[str]]:
        """The first distinct cells of each column that are not blank."""
        rows = self.sheet.head[self.first :]
        cells = ((row[place] for row in rows if place < len(row)) for place in range(len(self.names)))
        return [list(dict.fromkeys(filter(None, column)))[:40] for column in cells]

    def load(self, places: Collection[int]) -> tuple[Ints, dict[int, Column]]:
        """The rows' numbers and some whole columns. The file is split again only for a new column."""
        if not self._loads or not self._loads[-1][0].issuperset(places):
            self._loads[:] = [(set(places), *self.sheet.load(self.first, places))]
        _, lines, columns = self._loads[-1]
        return lines, dict(columns)

    @cached_property
    def _loads(self) -> list[tuple[set[int], Ints, dict[int, Column]]]:
        return []

    def holds_numbers(self, place: int) -> bool:
        sample = self.samples[place]
        return bool(sample) and sum(is_number(text) or text == UNSAVED for text in sample) >= len(sample) / 2

    def shown(self, place: int) -> str:
        return self.names[place] or f"column {place + 1}"

    def filled(self) -> list[int]:
        """The columns that hold anything, less those that the user has said to ignore."""
        return [p for p, name in enumerate(self.names) if (name or self.samples[p]) and p not in self.ignored]

    def unused(self, used: Collection[int]) -> list[str]:
        return [self.shown(place) for place in self.filled() if place not in used]

    def listing(self) -> str:
        return listed(self.unused(()), most=20)

    def places_of(self, name: str) -> list[int]:
        shown = [self.shown(place) for place in range(len(self.names))]
        exact = [place for place, text in enumerate(shown) if text == name.strip()]
        return exact or [place for place, text in enumerate(shown) if squash(text) == squash(name)]

    def names_in(self, text: str) -> list[str]:
        """The headers in a list joined by commas. A header may itself hold one."""
        pieces, names = text.split(",") if text else [], []
        while pieces:
            runs = (
                n for n in range(min(len(pieces), 4), 1, -1) if ",".join(pieces[:n]).strip() in self.names
            )
            count = next(runs, 1)
            names.append(",".join(pieces[:count]))
            del pieces[:count]
        return names

    def place_of(self, field: str, name: str, log: Log) -> int:
        """The column that the user has named for a field."""
        places = self.places_of(name)
        if len(places) > 1:
            raise log.error(
                f"{option('column', field + '=' + name)} fits {len(places)} columns.",
                "Give them different headers.",
            )
        if not places:
            raise log.error(
                f"{option('column', field + '=' + name)} names no column. The columns are {self.listing()}."
            )
        return places[0]


@dataclass(frozen=True, eq=False)
class Fields:
    """The places of a table's fields. They are `guessed` if told by their cells, not their headers."""

    header: Header
    keys: Mapping[str, int]
    guessed: bool = dataclasses.field(default=False, kw_only=True)

    def roles(self) -> dict[int, str]:
        """What each column that is used was taken for."""
        return dict(sorted((place, name) for name, place in self.keys.items()))


Decision = TypeVar("Decision", bound=Fields)


def choose_table(
    sheets: Sequence[Sheet],
    recognise: Recognise,
    decide: Callable[[Header, Log], Decision],
    options: ReadOptions,
    log: Log,
    sheet_option: str = "sheet",
) -> Decision:
    """What `decide` makes of the one sheet, or the one way of splitting a text, that holds the table.

    `sheet_option` is the field of `options` that names this table's sheet.
    """
    wanted = getattr(options, sheet_option)
    titles = [sheet.title for sheet in sheets if sheet.title]
    if wanted is not None and titles and not is_called(titles[0], wanted):
        raise log.error(f"{option(sheet_option, wanted)} names no sheet.", f"Give one of {listed(titles)}.")
    faulty = [sheet for sheet in sheets if sheet.fault]
    forced = {squash(name): field for field, name in options.columns.items()}
    found = (
        _find_header(sheet, lambda cell: forced.get(squash(cell)) or recognise(cell)) for sheet in sheets
    )
    headers = sorted(
        (_without_ignored(header, options) for header in found if header), key=lambda header: -header.score
    )
    if len(titles) > 1 and headers:
        fitting = _fitting(headers, decide, log)
        fitting = [one for one in fitting if is_called(one.sheet.title, options.sheet or "")] or fitting
        if fitting[1:]:
            raise log.error(
                f"the sheets {listed(one.sheet.title for one in fitting)} each hold such a table.",
                f"Choose one, such as {option(sheet_option, fitting[0].sheet.title)}.",
            )
        headers = fitting or ([] if faulty else headers)
    if not headers:
        raise _no_table(sheets, log)
    header = headers[0]
    if len(titles) > 1:
        log.note(f"Sheet {quote(header.sheet.title)} was read.", f"{option(sheet_option)} chooses another.")
    if len(titles) > 1 or (titles and wanted is not None):
        log.source += f", sheet {quote(header.sheet.title)}"
    for sheet in faulty:
        log.warn(Message(sheet.fault).after("A sheet was not read: "))
    if not any(header.samples) and not any(any(row) for row in header.sheet.head[header.first :]):
        raise log.error("there are no rows beneath the header.", "Add at least one.")
    for note in (*header.sheet.notes, *header.notes):
        log.note(note)
    try:
        return decide(header, log)
    except InputError:
        # Formulas without values are the likelier cause of a column that cannot be found.
        if any(UNSAVED in row for row in header.sheet.head):
            raise log.error(unsaved_formulas("the sheet")) from None
        raise


def unsaved_formulas(where: str) -> Message:
    return Message(
        f"the formulas in {where} have no saved values.",
        "Open the workbook in a spreadsheet and save it, so that it holds them.",
    )


def _no_table(sheets: Sequence[Sheet], log: Log) -> InputError:
    for sheet in sheets:
        if sheet.fault:
            return log.error(sheet.fault)
    if not any(any(row) for sheet in sheets for row in sheet.head):
        return log.error("it is empty.", "Export or save the table again.")
    return log.error("no header row was found.", "Name the columns in a row above the data.")


def _fitting(headers: list[Header], decide: Callable[[Header, Log], Fields], log: Log) -> list[Header]:
    certain: list[Header] = []
    guessed: list[Header] = []
    for header in headers:
        try:
            (guessed if decide(header, Log(log.source)).guessed else certain).append(header)
        except DoubtError:
            guessed.append(header)
        except InputError:
            continue
    return [header for header in certain or guessed if any(header.samples)]


def _without_ignored(header: Header, options: ReadOptions) -> Header:
    """A name that fits no column may be meant for another table that is read with the same options."""
    names = header.names_in(options.columns.get("ignore", ""))
    return replace(header, ignored=frozenset(place for name in names for place in header.places_of(name)))


def _find_header(sheet: Sheet, recognise: Recognise) -> Header | None:
    head = sheet.head
    if sheet.headed:
        return Header(sheet, head[0], 1, len(head[0]))
    filled = [place for place, row in enumerate(head[:_MOST_TITLE_ROWS]) if any(row)]
    if filled and _is_calabrio(head[filled[0]]):
        note = "There is no header. The columns were read as Calabrio's: " + ", ".join(_CALABRIO[:6]) + "."
        return Header(sheet, list(_CALABRIO), filled[0], len(_CALABRIO), 100, (note,))
    scores = _header_scores(head, filled, recognise)
    if not scores:
        return None
    best = max(scores, key=lambda place: scores[place])
    at = best + 1 if best + 1 < len(head) and _is_lower_header(head[best + 1]) else best
    names, first = _with_group_row(head[at], head[at - 1] if at else []), at + 1
    notes = [f"The header is in row {at + 1}. What stands above it was left out."] if at != filled[0] else []
    if names != head[at]:
        notes = [f"Rows {at} and {at + 1} were read as one header."]
    if first < len(head) and _is_units_row(head[first]):
        units = head[first] + [""] * len(names)
        names = [
            f"{n} ({u.strip('()[]')})" if n and unit_in(f"in {u}") else n
            for n, u in zip(names, units, strict=False)
        ]
        first += 1
        notes.append(f"Row {first} was read as the columns' units.")
    return Header(sheet, names, first, len(head[at]), scores[best], tuple(notes))


def _header_scores(head: list[list[str]], filled: list[int], recognise: Recognise) -> dict[int, int]:
    """How much each row above the data looks like a header: known words, many cells, and data beneath."""
    scores: dict[int, int] = {}
    run, previous = 0, -1
    for place in filled:
        cells = [cell for cell in head[place] if cell]
        if _is_data(cells):
            run += 1
            # A row that opens with a time is more likely a first row with a bad cell.
            if run == 1 and previous in scores and not (len(scores) > 1 and kind_of(head[previous][0])):
                scores[previous] += 3
            if run == 3:
                break
            continue
        run = 0
        known = len({recognise(cell) for cell in cells} - {""})
        if known or not any(map(is_number, cells)) or not head[place][0]:
            scores[place] = 2 * known + len(cells)
        previous = place
    return scores


def _is_data(cells: list[str]) -> bool:
    numbers = [cell for cell in cells if is_number(cell) and not kind_of(cell)]
    return bool(numbers) and any(map(kind_of, cells))


def _is_calabrio(row: list[str]) -> bool:
    cells = row[:-1] if row[-1:] == [""] else row
    dated = all(kind_of(cell) in ("stamp", "date") for cell in cells[1:3])
    return len(cells) in (6, 7) and dated and not kind_of(cells[0]) and all(map(is_number, cells[3:]))


def _with_group_row(names: list[str], above: list[str]) -> list[str]:
    """Names that repeat, such as Volume and AHT under each class, take the group name above them."""
    given = [name for name in names if name]
    if len(set(given)) == len(given) or not any(above[1:]):
        return names
    above = above + [""] * (len(names) - len(above))
    groups = above[:1]
    for cell in above[1:]:
        groups.append(cell or groups[-1])
    first = next(place for place, name in enumerate(names) if given.count(name) > 1)
    return [
        f"{groups[place]} {name}".strip() if name and place >= first else name or above[place]
        for place, name in enumerate(names)
    ]


def _is_lower_header(row: list[str]) -> bool:
    """Such as the classes, named once beneath Volume and again beneath AHT."""
    cells = [cell for cell in row if cell]
    repeats = len(set(cells)) < len(cells) and not row[0]
    return repeats and not any(cell[0].isdigit() for cell in cells) and not _is_units_row(row)


def _is_units_row(row: list[str]) -> bool:
    cells = [cell for cell in row if cell]
    wordy = bool(cells) and not any(re.search(r"\d", cell) or kind_of(cell) for cell in cells)
    return wordy and any(unit_in(f"in {cell}") or cell[0] in "([-" for cell in cells)
