"""The formats of output files, by the ending of their names. Each library is imported on first use."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TextIO

from planner.document import Result
from planner.writers.text import write_csv, write_json


def has_document(result: Any) -> bool:
    """False for a result that still has a summary of its own in place of a document."""
    return "document" in next(
        own for own in map(vars, type(result).__mro__) if {"document", "summary"} & {*own}
    )


def write_summary(result: Result, stream: TextIO) -> None:
    if not has_document(result):
        from planner.report.old_terminal import write_summary as write_old

        write_old(result, stream)  # type: ignore[arg-type]
        return
    from planner.writers.terminal import write_terminal

    write_terminal(result.document(), stream)


def _as_text(to_stream: Callable[[Result, TextIO], None]) -> Callable[[Result, Path], None]:
    def to_file(result: Result, path: Path) -> None:
        with path.open("w", encoding="utf-8", newline="") as stream:
            to_stream(result, stream)

    return to_file


def _workbook(result: Result, path: Path) -> None:
    if not has_document(result):
        from planner.report.old_workbook import write_workbook as write_old

        write_old(result, path)  # type: ignore[arg-type]
        return
    from planner.writers.workbook import write_workbook

    write_workbook(result.document(), path)


def _page(result: Result, path: Path) -> None:
    if not has_document(result):
        from planner.report.old_pages import write_report

        write_report(result, path)  # type: ignore[arg-type]
        return
    from planner.writers.page import write_page

    write_page(result.document(), path)


WRITERS = {".csv": _as_text(write_csv), ".json": _as_text(write_json), ".xlsx": _workbook, ".html": _page}
