"""The formats of output files, by the ending of their names. Each library is imported on first use."""

from collections.abc import Callable
from pathlib import Path
from typing import TextIO

from planner.document import Result
from planner.writers.text import write_csv, write_json


def _as_text(to_stream: Callable[[Result, TextIO], None]) -> Callable[[Result, Path], None]:
    def to_file(result: Result, path: Path) -> None:
        with path.open("w", encoding="utf-8", newline="") as stream:
            to_stream(result, stream)

    return to_file


def _workbook(result: Result, path: Path) -> None:
    from planner.writers.workbook import write_workbook

    write_workbook(result.document(), path)


def _page(result: Result, path: Path) -> None:
    from planner.writers.page import write_page

    write_page(result.document(), path)


WRITERS = {".csv": _as_text(write_csv), ".json": _as_text(write_json), ".xlsx": _workbook, ".html": _page}
