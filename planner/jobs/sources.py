"""Finding a job's input files, and knowing exactly which bytes were read."""

import glob
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from planner.core.errors import InputError
from planner.core.units import DAY, count_of, format_duration
from planner.jobs.job import Job
from planner.writers.paths import real
from planner.writers.publishing import sha256_of


@dataclass(frozen=True)
class InputFile:
    role: str
    path: str
    sha256: str
    bytes: int
    modified: str


def find_forecasts(job: Job) -> list[Path]:
    found: dict[Path, Path] = {}
    for pattern in job.demand.patterns:
        if not (matches := _matches(job, pattern)):
            raise InputError(
                f"demand.path: no file matches {pattern!r}. Check the name, which is taken from the job's "
                f"folder, {real(job.path.parent)}."
            )
        for path in matches:
            found.setdefault(real(path), path)
    paths = sorted(found.values(), key=Path.as_posix)
    if job.demand.newest == "time":
        paths.sort(key=lambda path: _status(path).st_mtime_ns)
    return paths if job.demand.newest is None else paths[-1:]


def _matches(job: Job, pattern: str) -> list[Path]:
    if os.path.isfile(exact := job.locate(pattern)):  # noqa: PTH113  Path.is_file raises for a long name.
        return [exact]
    # Unlike Path.glob, this takes absolute patterns and passes over hidden files.
    names = glob.glob(os.path.expanduser(pattern), root_dir=job.path.parent, recursive=True)  # noqa: PTH111, PTH207
    paths = (job.path.parent / name for name in names)
    others = {real(job.path), *(real(job.locate(name)) for name in job.side_files)}
    # Excel keeps a file named ~$... beside a workbook that is open.
    return [p for p in paths if p.is_file() and not p.name.startswith("~$") and real(p) not in others]


def check_age(file: InputFile, max_age: float | None, now: datetime) -> None:
    age = (now - datetime.fromisoformat(file.modified)).total_seconds()
    if max_age is not None and age > max_age:
        raise InputError(
            f"{file.path} was last changed {_span(age)} ago, and demand.max_age allows {_span(max_age)}. "
            "Export a fresh forecast, or raise demand.max_age."
        )


def _span(seconds: float) -> str:
    return count_of(round(seconds / DAY, 1), "day") if seconds >= 2 * DAY else format_duration(seconds)


@contextmanager
def unchanged(job: Job, role: str, path: Path) -> Iterator[InputFile]:
    """A file's record. It is refused if it changes meanwhile, so its hash is that of what was read."""
    before = _status(path)
    try:
        digest = sha256_of(path)
    except OSError as error:
        raise _cannot_read(path, error) from None
    modified = datetime.fromtimestamp(before.st_mtime, UTC).astimezone().isoformat(timespec="milliseconds")
    yield InputFile(role, job.name_of(path), digest, before.st_size, modified)
    if _marks(_status(path)) != _marks(before) or sha256_of(path) != digest:
        raise InputError(f"{path} changed while it was being read. Run the job again once it is complete.")


def _marks(status: os.stat_result) -> tuple[int, ...]:
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def _status(path: Path) -> os.stat_result:
    try:
        return path.stat()
    except OSError as error:
        raise _cannot_read(path, error) from None


def _cannot_read(path: Path, error: OSError) -> InputError:
    return InputError(
        f"Cannot read {path}: {error.strerror}. Check the name, which is taken from the job's folder."
    )
