"""Files that appear whole or not at all."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import combinations
from pathlib import Path

import pandas as pd

from planner.core.errors import InputError
from planner.document import Result
from planner.writers.formats import WRITERS
from planner.writers.paths import Input, check_is_no_input, check_writable, expand_home, real
from planner.writers.publishing import Publication, Writer
from planner.writers.text import to_file, write_frame


def write(result: Result, *paths: str | os.PathLike[str]) -> None:
    """Write a result to files. If any cannot be made, none is touched.

    Args:
        result: What any of the planner's questions returned.
        paths: Names that end in `.csv`, `.json`, `.xlsx` or `.html`.
    """
    with written({expand_home(path): writer_for(result, expand_home(path)) for path in paths}):
        pass


def check_destinations(paths: Sequence[Path], inputs: Sequence[Input] = ()) -> None:
    """Refuse files that cannot be written, or that would replace one of `inputs`."""
    for path in paths:
        _check_suffix(path)
        check_writable(path)
        check_is_no_input(path, inputs)
    for one, other in combinations(paths, 2):
        if real(one) == real(other) and one.suffix.lower() != other.suffix.lower():
            raise InputError(f"Cannot write {one} and {other}: they are one file.", "Leave one out.")


def writer_for(result: Result, path: Path) -> Writer:
    """What writes `result`, in the format that `path` names, to whichever path it is given."""
    _check_suffix(path)
    return lambda draft: WRITERS[path.suffix.lower()](result, draft)


def table_writer(frame: pd.DataFrame) -> Writer:
    """What writes one of a result's further tables as CSV."""
    return partial(to_file, write_frame, frame)


@contextmanager
def written(writers: Mapping[Path, Writer]) -> Iterator[None]:
    """Put every file in place, or none. They are taken back if the body raises an `InputError`."""
    check_destinations(list(writers))
    paths = list({real(path): path for path in writers}.values())
    with Publication(None, paths) as publication:
        for path in paths:
            publication.draft(path, writers[path])
        if paths:
            publication.publish()
        try:
            yield
        except InputError:
            publication.withdraw()
            raise


def _check_suffix(path: Path) -> None:
    if path.suffix.lower() not in WRITERS:
        raise InputError(f"Cannot write {path}: its name must end in one of {', '.join(WRITERS)}.")
