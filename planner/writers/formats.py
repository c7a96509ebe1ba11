"""The formats of output files, by the ending of their names. Each library is imported on first use."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from planner.document import Result
from planner.writers.text import to_file, write_csv, write_json


def _workbook(result: Result, path: Path) -> None:
    from planner.writers.workbook import write_workbook

    write_workbook(result.document(), path)


def _page(result: Result, path: Path) -> None:
    from planner.writers.page import write_page

    write_page(result.document(), path)


WRITERS: dict[str, Callable[[Result, Path], None]] = {
    ".csv": partial(to_file, write_csv),
    ".json": partial(to_file, write_json),
    ".xlsx": _workbook,
    ".html": _page,
}
