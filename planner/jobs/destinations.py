"""Where a run's files go, checked before any work is done."""

import glob
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from fnmatch import fnmatch
from itertools import takewhile
from pathlib import Path

from planner.core.errors import InputError
from planner.jobs.job import Job
from planner.studies.inputs import errors_in
from planner.writers.formats import WRITERS
from planner.writers.paths import check_is_no_input, check_writable, real

_PLACEHOLDERS = {"{date}": "%Y-%m-%d", "{time}": "%H%M%S"}
_ONLY_SUFFIX = {"shifts.starts": ".csv", "shifts.lines": ".csv", "run.manifest": ".json"}


@dataclass(frozen=True)
class Destinations:
    """`outputs` holds the paths by key, such as `plan.outputs`. `failure` is a failed run's manifest."""

    outputs: dict[str, tuple[Path, ...]]
    manifest: Path
    failure: Path
    state: Path


def destinations_of(job: Job, started: datetime) -> Destinations:
    if "{" in job.state:
        raise InputError(f"run.state: {job.state!r} must be the same for every run. Take the braces out.")
    outputs = {key: tuple(_dated(job, key, n, started) for n in names) for key, names in job.outputs.items()}
    manifest = _dated(job, "run.manifest", job.manifest, started)
    # Outside any dated folder, which is thus made only by a run that succeeds, and so whole.
    undated = takewhile(lambda part: "{" not in part, Path(job.manifest).parent.parts)
    failure = job.locate(str(Path(*undated))) / f"{job.path.stem}.failed.json"
    found = Destinations(outputs, manifest, failure, job.locate(job.state))
    files = [(key, path) for key, paths in outputs.items() for path in paths]
    files += [("run.manifest", manifest), ("run.manifest", found.failure)]
    for key, path in files:
        _check_place(job, key, path)
        _check_is_no_forecast(job, key, path)
    _check_place(job, "run.state", found.state, folder=True)
    _check_distinct([*files, ("run.state", found.state)])
    return found


def _dated(job: Job, key: str, name: str, started: datetime) -> Path:
    for placeholder in re.findall(r"\{[^{}]*\}", name):
        if placeholder not in _PLACEHOLDERS:
            raise InputError(f"{key}: {placeholder} in {name!r} means nothing. Use {{date}} or {{time}}.")
        name = name.replace(placeholder, started.strftime(_PLACEHOLDERS[placeholder]))
    suffixes = [_ONLY_SUFFIX[key]] if key in _ONLY_SUFFIX else list(WRITERS)
    if Path(name).suffix.lower() not in suffixes:
        raise InputError(f"{key}: the name {name!r} must end in {' or '.join(suffixes)}.")
    return job.locate(name)


def _check_place(job: Job, key: str, path: Path, folder: bool = False) -> None:
    with errors_in(key):
        check_writable(path, folder=folder, makes_folders=True)
        check_is_no_input(path, _inputs(job))


def _inputs(job: Job) -> list[Path]:
    return [job.path, *map(job.locate, (*job.demand.patterns, *job.side_files))]


def _check_is_no_forecast(job: Job, key: str, path: Path) -> None:
    """By name, as what the next run will read may not be there yet."""
    if _parts(path) in map(_parts, _inputs(job)):
        raise InputError(f"{key}: {path} would overwrite an input file.", "Choose another name.")
    for pattern in job.demand.patterns:
        if _would_find(job, pattern, path):
            raise InputError(
                f"{key}: {path} matches demand.path {pattern!r}, so the next run would take it for a "
                "forecast. Write it to another folder."
            )


def _would_find(job: Job, pattern: str, path: Path) -> bool:
    parts = Path(pattern).parts
    wild = next((index for index, part in enumerate(parts) if glob.escape(part) != part), None)
    if wild is None:
        return False
    root = _parts(job.locate(str(Path(*parts[:wild]))))
    wanted = [part.casefold() for part in parts[wild:]]
    # The second is for an output that is a link: it is found by its own name.
    spellings = (_parts(path), (*_parts(path.parent), path.name.casefold()))
    return any(own[: len(root)] == root and _matches(own[len(root) :], wanted) for own in spellings)


def _matches(parts: Sequence[str], pattern: Sequence[str]) -> bool:
    if not pattern:
        return not parts
    if pattern[0] == "**":
        return any(_matches(parts[skipped:], pattern[1:]) for skipped in range(len(parts) + 1))
    return bool(parts) and fnmatch(parts[0], pattern[0]) and _matches(parts[1:], pattern[1:])


def _check_distinct(files: list[tuple[str, Path]]) -> None:
    ordered = sorted((_parts(path), key, path) for key, path in files)
    for index, (parts, key, path) in enumerate(ordered[:-1]):
        following, other_key, other = ordered[index + 1]
        if following == parts:
            raise InputError(f"{key} and {other_key} would both write {path}. Give each file its own name.")
        if following[: len(parts)] == parts:
            raise InputError(f"{other_key}: {other} would lie within {path} of {key}. Choose another place.")


def _parts(path: Path) -> tuple[str, ...]:
    """Names that differ only in case are one file on Windows and macOS."""
    return tuple(part.casefold() for part in real(path).parts)
