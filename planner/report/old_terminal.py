"""A summary on the terminal. Everything is passed to Rich as `Text`, so nothing is read as markup."""

from dataclasses import replace
from typing import TextIO

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from planner.core.names import printable
from planner.document.formats import formatted_rows
from planner.document.result import Result, Table

# Where there is no terminal to fit, lines should not be folded.
_UNFOLDED_WIDTH = 240
_MOST_ROWS = 200


def write_summary(result: Result, stream: TextIO) -> None:
    console = Console(file=stream, highlight=False, width=None if stream.isatty() else _UNFOLDED_WIDTH)
    summary = result.summary()
    with console.capture() as captured:
        console.print(_text(summary.headline, "bold" if result.met else "bold red"))
        if summary.facts:
            console.print()
            console.print(_grid(summary.facts, "dim"))
        for table in summary.tables:
            console.print()
            console.print(_text(table.title, "bold"))
            console.print(_table(table))
            if (hidden := len(table.frame) - _MOST_ROWS) > 0:
                console.print(_text(f"And {hidden:,} more rows, which -o FILE.xlsx or .json holds.", "dim"))
            if table.caption:
                console.print(_text(table.caption, "dim"))
        if summary.risks:
            console.print()
            console.print(_grid(tuple(("!", risk) for risk in summary.risks), "yellow"))
    stream.write("".join(line.rstrip() + "\n" for line in captured.get().splitlines()))


def _text(text: str, style: str = "") -> Text:
    return Text(printable(text), style=style)


def _grid(pairs: tuple[tuple[str, str], ...], style: str) -> RichTable:
    grid = RichTable.grid(padding=(0, 2))
    grid.add_column(no_wrap=True)
    grid.add_column(overflow="fold")
    for label, value in pairs:
        grid.add_row(_text(label, style), _text(value))
    return grid


def _table(table: Table) -> RichTable:
    shown = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for name in table.frame.columns:
        is_text = table.kinds.get(name, "text") == "text"
        shown.add_column(_text(str(name)), justify="left" if is_text else "right", overflow="fold")
    for row in formatted_rows(replace(table, frame=table.frame.head(_MOST_ROWS))):
        shown.add_row(*map(_text, row))
    return shown
