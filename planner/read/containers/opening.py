"""Opening a source, whatever its container. The content decides, since file names are often wrong."""

import os
import sys
from pathlib import Path

import pandas as pd

from planner.core.errors import InputError
from planner.read import limits
from planner.read.cells import Sheet
from planner.read.containers.dataframe import frame_sheet
from planner.read.containers.decoding import as_utf8
from planner.read.containers.delimited import delimited_sheets
from planner.read.containers.spreadsheet import is_workbook, workbook_sheets
from planner.read.findings import Log
from planner.read.options import ReadOptions, Source


def source_name(source: Source, unnamed: str) -> str:
    if isinstance(source, pd.DataFrame):
        return unnamed
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"{unnamed} is a {type(source).__name__}.", "Give a file's path or a pandas DataFrame."
        )
    return "standard input" if os.fspath(source) == "-" else os.fspath(source)


def fetch(source: Source, options: ReadOptions, log: Log) -> bytes | pd.DataFrame:
    """A DataFrame as it is, a workbook's bytes, or text in UTF-8."""
    if isinstance(source, pd.DataFrame):
        return source
    data = _standard_input(log) if os.fspath(source) == "-" else _file(Path(source), log)
    limits.check_size(log.source, len(data), limits.MOST_BYTES, "bytes")
    return data if is_workbook(data) else as_utf8(data, options.encoding, log)


def sheets_of(
    content: bytes | pd.DataFrame, options: ReadOptions, log: Log, sheet_option: str = "sheet"
) -> list[Sheet]:
    """The rectangles that may hold the table: a workbook's sheets, or a text split in each possible way."""
    if isinstance(content, pd.DataFrame):
        return [frame_sheet(content, log)]
    if is_workbook(content):
        return workbook_sheets(content, getattr(options, sheet_option), log)
    start = content[:2000].lstrip().lower()
    if not start and not content.strip():
        raise log.error("it is empty.", "Export or save the table again.")
    if start.startswith((b"<html", b"<!doctype", b"<?xml", b"<table", b"%pdf", b'{"', b"{\n", b"[{", b"[\n")):
        raise log.error(
            "this is a web page, XML, PDF or JSON, not a table.", "Save the table as CSV or xlsx."
        )
    return delimited_sheets(content, log)


def _standard_input(log: Log) -> bytes:
    if sys.stdin is None or sys.stdin.isatty():
        raise log.error("nothing is piped in.", "Pipe a table in, or name a file in place of -.")
    if hasattr(sys.stdin, "buffer"):
        return sys.stdin.buffer.read(limits.MOST_BYTES + 1)
    return sys.stdin.read(limits.MOST_BYTES + 1).encode()


def _file(path: Path, log: Log) -> bytes:
    try:
        path = path.expanduser()
        limits.check_size(log.source, path.stat().st_size, limits.MOST_BYTES, "bytes")
        with path.open("rb") as file:
            # A pipe has no size to check beforehand.
            return file.read() if path.is_file() else file.read(limits.MOST_BYTES + 1)
    except FileNotFoundError:
        raise log.error("there is no such file.", "Check the name and the folder.") from None
    except IsADirectoryError:
        raise log.error("this is a folder.", "Name the file in it.") from None
    except (OSError, RuntimeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise log.error(f"it cannot be read ({reason}).", "Check its path, and close it elsewhere.") from None
