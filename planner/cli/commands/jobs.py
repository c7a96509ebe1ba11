"""The commands for job files."""

import logging
import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit

import planner
from planner.cli.command import BAD_INPUT, NOT_MET, command, stopping_cleanly, tell
from planner.cli.groups import INPUT
from planner.core.errors import InputError
from planner.core.names import printable

_log = logging.getLogger("planner.jobs")


@command()
def run(
    job: Annotated[Path, Argument(metavar="JOB", help="A job file; `planner init` writes an example.")],
    check: Annotated[
        bool, INPUT.switch("--check", "Read the job and its inputs, but plan nothing and write nothing.")
    ] = False,
) -> None:
    """A whole planning run, unattended, from a job file."""
    with _logging(), stopping_cleanly():
        try:
            result = planner.run(job, check=check)
        except InputError as error:
            _log.error(error)
            raise Exit(BAD_INPUT) from None
        except (KeyboardInterrupt, SystemExit):
            _log.error("The run was told to stop.")
            raise
    if not result.met:
        raise Exit(NOT_MET)


class _Lines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        moment = datetime.fromtimestamp(record.created).astimezone().isoformat(timespec="seconds")
        return f"{moment} {record.levelname} {printable(record.getMessage())}"


@contextmanager
def _logging() -> Iterator[None]:
    """Log to standard error."""
    handler, level = logging.StreamHandler(), _log.level
    handler.setFormatter(_Lines())
    _log.addHandler(handler)
    _log.setLevel(logging.INFO)
    try:
        yield
    finally:
        _log.setLevel(level)
        _log.removeHandler(handler)


@command()
def init(
    folder: Annotated[Path, Argument(metavar="[FOLDER]", help="Where to write it.")] = Path(),
) -> None:
    """Write an example job, with a forecast and shifts, to start from."""
    job = planner.init(folder)
    tell("Wrote", f"{job}, with the forecast and the shifts that it names")
    tell("Next", f"planner run {shlex.quote(job.as_posix())}")
