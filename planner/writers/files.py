"""Files that appear whole or not at all."""

import os
import secrets
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TextIO

from planner.core.errors import InputError
from planner.document.result import Result
from planner.writers.text import write_csv, write_json

Writer = Callable[[Path], None]


def write(result: Result, *paths: str | os.PathLike[str]) -> None:
    """Write a result as `.csv`, `.json`, `.xlsx` or `.html`. If any file cannot be made, none is touched."""
    write_together({Path(path): writer_for(result, Path(path)) for path in paths})


def check_destination(path: Path) -> None:
    """Refuse a path that cannot be written, before the work is done."""
    if path.suffix.lower() not in WRITERS:
        raise InputError(f"Cannot write {path}: its name must end in one of {', '.join(WRITERS)}.")
    if path.is_dir():
        raise InputError(f"Cannot write {path}: it is a folder. Give the name of a file.")
    if not path.parent.is_dir():
        raise InputError(f"Cannot write {path}: there is no folder {path.parent}. Create it first.")


def writer_for(result: Result, path: Path) -> Writer:
    """What writes `result`, in the format that `path` names, to whichever path it is given."""
    check_destination(path)
    return lambda draft: WRITERS[path.suffix.lower()](result, draft)


def write_together(writers: Mapping[Path, Writer]) -> None:
    """Draft every file beside its destination, then rename them all into place."""
    drafts: dict[Path, Path] = {}
    path = Path()
    try:
        for path, writer in writers.items():
            # A link is written through, not replaced.
            target = path.resolve()
            draft = drafts[path] = target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}.tmp")
            writer(draft)
            with draft.open("rb+") as written:
                os.fsync(written.fileno())
            if target.exists():
                draft.chmod(target.stat().st_mode)
        for path, draft in drafts.items():
            draft.replace(path.resolve())
    except OSError as error:
        raise cannot_write(path, error) from error
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)


def cannot_write(path: Path | str, error: OSError) -> InputError:
    return InputError(
        f"Cannot write {path}: {error.strerror or error}. Check that the disk has room, that you may write "
        "there, and that no other program has the file open."
    )


def _as_text(to_stream: Callable[[Result, TextIO], None]) -> Callable[[Result, Path], None]:
    def to_file(result: Result, path: Path) -> None:
        with path.open("w", encoding="utf-8", newline="") as stream:
            to_stream(result, stream)

    return to_file


def _workbook(result: Result, path: Path) -> None:
    from planner.writers.workbook import write_workbook

    write_workbook(result, path)


def _report(result: Result, path: Path) -> None:
    from planner.report import write_report

    write_report(result, path)


WRITERS = {".csv": _as_text(write_csv), ".json": _as_text(write_json), ".xlsx": _workbook, ".html": _report}
