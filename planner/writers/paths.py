"""Whether a file may be written, checked before any work is done."""

import os
import stat
import sys
from collections.abc import Iterable
from pathlib import Path

from planner.core.errors import InputError

# Inputs are named as on the command line, where "-" is standard input.
Input = str | os.PathLike[str]


def real(path: Input) -> Path:
    """A link is written through, not replaced."""
    return Path(os.path.realpath(path))


def expand_home(path: Input) -> Path:
    # Unlike Path.expanduser, this leaves alone a name such as ~draft.csv.
    return Path(os.path.expanduser(path))  # noqa: PTH111


def nearest_existing(path: Path) -> Path:
    return next(place for place in (path, *path.parents) if place.exists())


def cannot_write(path: Path | str, error: OSError) -> InputError:
    return InputError(
        f"Cannot write {path}: {error.strerror or error}.",
        "Check that the disk has room, that you may write there, and that no other program has it open.",
    )


def check_writable(path: Path, *, folder: bool = False, makes_folders: bool = False) -> None:
    """Refuse a file, or a folder, that could not be written or that is marked read-only."""
    try:
        target = real(path)
        status = _status(target)
        home = nearest_existing(target if folder else target.parent)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise InputError(f"Cannot write {path}: {reason}.", "Choose another name or place.") from None
    if status and not (stat.S_ISDIR if folder else stat.S_ISREG)(status.st_mode):
        found = "a folder" if stat.S_ISDIR(status.st_mode) else f"not a {'folder' if folder else 'file'}"
        raise InputError(f"Cannot write {path}: it is {found}.", "Choose another name.")
    if not home.is_dir():
        raise InputError(f"Cannot write {path}: {home} is not a folder.", "Choose another place.")
    if not makes_folders and home != target.parent:
        raise InputError(f"Cannot write {path}: there is no folder {path.parent}.", "Create it first.")
    if not os.access(home, os.W_OK | os.X_OK):
        raise InputError(f"Cannot write {path}: you may not write in {home}.", "Choose another place.")
    # A rename would replace it regardless, and an administrator has access to everything.
    if status and not folder and not (status.st_mode & 0o222 and os.access(target, os.W_OK)):
        raise InputError(
            f"Cannot write {path}: it is read-only.", "Choose another name, or make it writable."
        )


def check_is_no_input(path: Path, inputs: Iterable[Input]) -> None:
    """Files are compared, not names: one file has many, and standard input has none."""
    if (own := _identity(path)) is not None and own in map(_identity, inputs):
        raise InputError(f"Cannot write {path}: that would overwrite an input file.", "Choose another name.")


def _status(path: Path) -> os.stat_result | None:
    try:
        return path.stat()
    except (FileNotFoundError, NotADirectoryError):
        return None


def _identity(source: Input) -> tuple[int, int] | Path | None:
    try:
        status = os.fstat(sys.stdin.fileno()) if source == "-" else expand_home(source).stat()
    except (OSError, ValueError, AttributeError):  # no such file, or no standard input
        return None
    # Some network file systems number no files.
    return (status.st_dev, status.st_ino) if status.st_ino else real(expand_home(source))
