"""Options that say where a result goes, and sending it there."""

import io
import os
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Exit

from planner.cli.command import NOT_MET, stopping_cleanly, tell
from planner.cli.groups import OUTPUT
from planner.core.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from planner.document import Result


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


@dataclass(frozen=True)
class OutputFlags:
    format: Annotated[
        Format, OUTPUT("What standard output gets.", "table|csv|json", case_sensitive=False)
    ] = Format.table
    output: Annotated[
        list[Path] | None,
        OUTPUT("Also write a .csv, .json, .xlsx or .html file. Repeatable.", "FILE", "--output", "-o"),
    ] = None

    def check(self, *inputs: object, tables: Mapping[str, Path | None] | None = None) -> None:
        """Before the work: refuse files that cannot be written, or that would replace one of `inputs`.

        `tables` are the further CSV files that may be asked for, by their options.
        """
        from planner.writers.files import check_destinations
        from planner.writers.paths import expand_home, real

        paths = list(map(expand_home, self.output or []))
        for flag, path in (tables or {}).items():
            if path is None:
                continue
            if path.suffix.lower() != ".csv":
                raise InputError(f"{flag} {path}: its name must end in .csv.", "-o writes the other formats.")
            if real(expand_home(path)) in map(real, paths):
                raise InputError(
                    f"{flag} {path} would overwrite another of this run's files.", "Choose another name."
                )
            paths.append(expand_home(path))
        check_destinations(paths, [source for source in inputs if isinstance(source, str | Path)])

    def deliver(self, result: "Result", tables: "Mapping[Path | None, pd.DataFrame] | None" = None) -> None:
        """Write the files and any further `tables`, then standard output. Exit with 3 on a miss."""
        from planner.writers.files import table_writer, writer_for, written
        from planner.writers.paths import cannot_write, expand_home

        writers = {expand_home(path): writer_for(result, path) for path in self.output or []}
        writers |= {expand_home(path): table_writer(frame) for path, frame in (tables or {}).items() if path}
        with stopping_cleanly(), written(writers):
            for note in result.notes:
                tell("Note", note)
            # Where both streams share a screen, what the summary is about to say is not said twice.
            on_screen = self.format is Format.table and sys.stdout.isatty() and sys.stderr.isatty()
            for warning in (
                result.document().other_warnings if on_screen and result.warnings else result.warnings
            ):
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
        for path in writers:
            tell("Wrote", str(path))
        if not result.met:
            raise Exit(NOT_MET)

    def _show(self, result: "Result") -> None:
        from planner.core.names import printable
        from planner.writers.text import write_csv, write_json

        to_stream = write_csv if self.format is Format.csv else write_json
        if self.format is Format.table:
            from planner.writers.terminal import write_terminal

            write_terminal(result.document(), sys.stdout)
        elif sys.stdout.isatty():
            # A pipe gets names as they are; a screen must not obey the control codes in them.
            to_stream(result, text := io.StringIO())
            sys.stdout.write("\n".join(map(printable, text.getvalue().split("\n"))))
        else:
            to_stream(result, sys.stdout)
