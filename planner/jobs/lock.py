"""One run of a job at a time."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from planner.core.errors import InputError
from planner.writers.paths import cannot_write


@contextmanager
def locked(state: Path, job: Path) -> Iterator[None]:
    """The operating system holds the lock, and lets go of it however the process ends."""
    lock = FileLock(state / "lock", timeout=0)
    try:
        state.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        raise InputError(f"Another run of {job} is under way. Try again when it has ended.") from None
    except OSError as error:
        raise cannot_write(state, error) from error
    try:
        yield
    finally:
        lock.release()
