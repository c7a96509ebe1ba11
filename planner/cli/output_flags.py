"""Options that say where a result goes, and sending it there."""

import io
import os
import sys
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

from planner.cli.command import NOT_MET, tell
from planner.core.errors import InputError

if TYPE_CHECKING:
    from planner.document.result import Result

_PANEL = "Output"


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


@dataclass(frozen=True)
class OutputFlags:
    format: Annotated[
        Format, Option(case_sensitive=False, help="What standard output gets.", rich_help_panel=_PANEL)
    ] = Format.table
    output: Annotated[
        list[Path] | None,
        Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Also write a .csv, .json, .xlsx or .html file. Repeatable.",
            rich_help_panel=_PANEL,
        ),
    ] = None

    def check(self, *inputs: object) -> None:
        """Before the work: refuse files that cannot be written, or that would replace one of `inputs`."""
        from planner.writers.files import check_destination

        sources = [Path(source).resolve() for source in inputs if isinstance(source, str | Path)]
        for path in self.output or []:
            check_destination(path)
            if path.resolve() in sources:
                raise InputError(f"-o {path} would overwrite an input file. Choose another name.")

    def deliver(self, result: "Result") -> None:
        """Write the files, then standard output, and exit with 3 if something is not met."""
        from planner.writers.files import cannot_write, write

        write(result, *self.output or [])
        for note in result.notes:
            tell("Note", note)
        for warning in result.warnings:
            tell("Warning", warning)
        try:
            self._show(result)
            sys.stdout.flush()
        except BrokenPipeError:  # the reader has all that it wants, which Typer handles
            raise
        except OSError as error:
            # What is still buffered must not fail again as Python exits.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            raise cannot_write("standard output", error) from error
        for path in self.output or []:
            tell("Wrote", str(path))
        if not result.met:
            raise Exit(NOT_MET)

    def _show(self, result: "Result") -> None:
        from planner.core.names import printable
        from planner.writers.text import write_csv, write_json

        to_stream = write_csv if self.format is Format.csv else write_json
        if self.format is Format.table:
            from planner.writers.terminal import write_summary

            write_summary(result, sys.stdout)
        elif sys.stdout.isatty():
            # A pipe gets names as they are; a screen must not obey the control codes in them.
            to_stream(result, text := io.StringIO())
            sys.stdout.write("\n".join(map(printable, text.getvalue().split("\n"))))
        else:
            to_stream(result, sys.stdout)
