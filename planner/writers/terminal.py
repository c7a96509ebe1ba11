"""A document on the terminal. Everything is passed to Rich as `Text`, so nothing is read as markup."""

from collections.abc import Sequence
from typing import TextIO

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from planner.core.names import printable
from planner.document import TERMINAL, Document, Table

MOST_ROWS = 200
# Where there is no terminal to fit, lines should not be folded.
_UNFOLDED_WIDTH = 240
_HEADLINES = {"met": "bold", "missed": "bold red", "unsure": "bold yellow"}


def write_terminal(document: Document, stream: TextIO) -> None:
    width = None if stream.isatty() else _UNFOLDED_WIDTH
    console = Console(file=stream, highlight=False, width=width, force_jupyter=False)
    with console.capture() as captured:
        console.print(_text(document.headline, _HEADLINES[document.verdict.state]))
        if document.lead:
            console.print(_text(document.lead))
        if facts := document.facts:
            console.print()
            console.print(_grid(facts, "dim"))
        for table in (whole.shown(TERMINAL, MOST_ROWS) for whole in document.tables):
            console.print()
            console.print(_text(table.title, "bold"))
            console.print(_table(table))
            if table.caption:
                console.print(_text(table.caption, "dim"))
        if watch := [("!", risk) for risk in document.risks] + [("~", text) for text in document.caveats]:
            console.print()
            console.print(_grid(watch, "yellow"))
    stream.write("".join(line.rstrip() + "\n" for line in captured.get().splitlines()))


def _text(text: str, style: str = "") -> Text:
    return Text(printable(text), style=style)


def _grid(pairs: Sequence[tuple[str, str]], style: str) -> RichTable:
    grid = RichTable.grid(padding=(0, 2))
    grid.add_column(no_wrap=True)
    grid.add_column(overflow="fold")
    for label, value in pairs:
        grid.add_row(_text(label, style), _text(value))
    return grid


def _table(table: Table) -> RichTable:
    shown = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for column in table.columns:
        shown.add_column(
            _text(column.label), justify="right" if column.is_numeric else "left", overflow="fold"
        )
    for row in zip(*(column.texts() for column in table.columns), strict=True):
        shown.add_row(*map(_text, row))
    return shown
