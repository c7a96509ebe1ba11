"""Several files, put in place together.

Everything is first written in full, and flushed, in hidden folders beside its destination. The files are then
renamed into place one after another; a folder that does not exist yet goes in whole, by one rename. A journal
says what is under way. Unless the last file arrived, what was there before is put back, which needs no free
space: at once after an error or, if the journal is kept in a folder, by `settle` after a kill.
"""

import hashlib
import json
import os
import secrets
import shutil
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from planner.core.errors import InputError
from planner.writers.paths import cannot_write, nearest_existing, real

Writer = Callable[[Path], object]
_JOURNAL = "journal.json"
_STAGE_PREFIX = ".planner-drafts-"


def sha256_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


class Publication:
    """Drafts of `paths`. The one drafted last completes it. `state` is a folder for the journal, if any."""

    def __init__(self, state: Path | None, paths: Sequence[Path]) -> None:
        self._state = state and real(state)
        self._name = _STAGE_PREFIX + secrets.token_hex(4)
        self._homes = {real(path): nearest_existing(real(path).parent) for path in paths}
        self._files: list[dict[str, Any]] = []

    def __enter__(self) -> "Publication":
        try:
            self._record([])
        except OSError as error:
            raise cannot_write(error.filename or str(self._state), error) from error
        return self

    def __exit__(self, *_: object) -> None:
        # A journal in a folder stays if this fails, and the next run tries again.
        with suppress(InputError, OSError):
            if self._state:
                settle(self._state)
            else:
                _settle(Path(), self._journal)

    def withdraw(self) -> None:
        """Put back what was there before, although everything arrived."""
        with suppress(OSError):
            _undo(Path(), self._journal["files"], self._journal["folders"])

    def draft(self, path: Path, writer: Writer) -> str:
        """Write one file in full, and give its SHA-256."""
        target = real(path)
        stage, number = self._homes[target] / self._name, len(self._files)
        draft, backup = stage / f"{number}.new", stage / f"{number}.old"
        try:
            stage.mkdir(exist_ok=True)
            writer(draft)
            _flush(draft)
            digest = sha256_of(draft)
            if existed := target.exists():
                shutil.copymode(target, draft)
                _keep(target, backup)
        except OSError as error:
            raise cannot_write(path, error) from error
        self._files.append(
            {"path": target, "draft": draft, "backup": backup if existed else None, "sha256": digest}
        )
        return digest

    def publish(self) -> None:
        target = next(iter(self._homes))
        try:
            moves = self._moves()
            self._record(self._files)
            *others, last = moves
            for target in others:
                moves[target].replace(target)
            # After a power cut, too, the last must not be there without the rest.
            for folder in {other.parent for other in others}:
                _flush(folder)
            moves[target := last].replace(last)
            _flush(last.parent)
        except OSError as error:
            raise cannot_write(target, error) from error

    def _moves(self) -> dict[Path, Path]:
        """What to rename to each place: a draft, or a new folder with its drafts inside."""
        moves: dict[Path, Path] = {}
        for file in self._files:
            home, source = self._homes[file["path"]], file["draft"]
            top, *below = file["path"].relative_to(home).parts
            if below:
                source = home / self._name / "folders" / top
                (inside := source.joinpath(*below)).parent.mkdir(parents=True, exist_ok=True)
                file["draft"].replace(inside)
            moves.pop(home / top, None)
            moves[home / top] = source
        for home in set(self._homes.values()):
            for folder, _, _ in os.walk(home / self._name):
                _flush(Path(folder))
        return moves

    def _record(self, files: list[dict[str, Any]]) -> None:
        stages = sorted({home / self._name for home in self._homes.values()})
        made = {up for path, home in self._homes.items() for up in path.parents if home in up.parents}
        self._journal: dict[str, Any] = {
            "format": 1,
            "stages": stages,
            "files": files,
            "folders": sorted(made, reverse=True),
        }
        if self._state:
            _save(self._journal, self._state)


def _save(journal: dict[str, Any], state: Path) -> None:
    def relative(path: Path) -> str:
        """So that a job's folder can be moved or copied with a journal in it."""
        return os.path.relpath(path, state) if path.anchor == state.anchor else str(path)

    draft = state / f"{_JOURNAL}.new"
    try:
        draft.write_text(json.dumps(journal, default=relative), encoding="utf-8")
        _flush(draft)
        draft.replace(state / _JOURNAL)
    finally:
        draft.unlink(missing_ok=True)
    _flush(state)


def settle(state: Path) -> bool:
    """Clear up after a publication, undoing it unless it was completed. True if any file was put back."""
    state = real(state)
    if not (path := state / _JOURNAL).exists():
        return False
    try:
        undone = _settle(state, json.loads(path.read_text(encoding="utf-8")))
        path.unlink()
    except OSError as error:
        raise cannot_write(Path(error.filename or path), error) from error
    except (ValueError, KeyError, TypeError):
        raise InputError(
            f"{path} is damaged, so an interrupted run cannot be undone.",
            "Check the outputs against the manifest, then delete it.",
        ) from None
    return undone


def _settle(state: Path, journal: dict[str, Any]) -> bool:
    files, undone = journal["files"], False
    if files and not _is_in_place(state, files[-1]):
        undone = _undo(state, files, journal["folders"])
    for stage in (state / name for name in journal["stages"]):
        if stage.name.startswith(_STAGE_PREFIX) and stage.exists():
            shutil.rmtree(stage)
    return undone


def _undo(state: Path, files: list[dict[str, Any]], folders: list[str]) -> bool:
    # A file that someone has changed since is theirs, and is left alone.
    arrived = [file for file in files if _is_in_place(state, file)]
    for file in arrived:
        target = state / file["path"]
        if file["backup"] is None:
            target.unlink()
        elif (state / file["backup"]).exists():
            (state / file["backup"]).replace(target)
        _flush(target.parent)
    for folder in folders:
        with suppress(OSError):  # never made, or no longer empty
            (state / folder).rmdir()
    return bool(arrived)


def _is_in_place(state: Path, file: dict[str, Any]) -> bool:
    target = state / file["path"]
    return not (state / file["draft"]).exists() and target.is_file() and sha256_of(target) == file["sha256"]


def _keep(target: Path, backup: Path) -> None:
    try:
        backup.hardlink_to(target)
    except OSError:  # not every file system has links
        shutil.copy2(target, backup)
        _flush(backup)


def _flush(path: Path) -> None:
    try:
        descriptor = os.open(path, os.O_RDONLY if os.name == "posix" else os.O_RDWR)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
    except OSError:
        # Windows and some network file systems cannot flush a folder.
        if not path.is_dir():
            raise
