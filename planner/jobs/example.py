"""`init`: a job that works, to start from."""

import os
from pathlib import Path

from planner.core.errors import InputError
from planner.core.messages import command

_FILES = ("job.toml", "demand.csv", "shifts.csv")
# A wheel carries the samples in the package. A source tree has them in data/.
_SAMPLES = (Path(__file__).with_name("samples"), Path(__file__).parents[2] / "data")


def init(folder: str | os.PathLike[str] = ".") -> Path:
    """Write an example job, with its forecast and shifts, and give the job's path.

    Args:
        folder: Where to write it. Nothing there is overwritten.
    """
    folder = Path(folder)
    if taken := [str(folder / name) for name in _FILES if os.path.lexists(folder / name)]:
        raise InputError(
            f"The example would overwrite {', '.join(taken)}.", f"Give {command('init')} another folder."
        )
    samples = next((place for place in _SAMPLES if place.is_dir()), _SAMPLES[0])
    contents = {folder / name: (samples / name).read_bytes() for name in _FILES}
    written = []
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for path, content in contents.items():
            with path.open("xb") as file:
                written.append(path)
                file.write(content)
    except OSError as error:
        for path in written:
            path.unlink()
        raise InputError(
            f"Cannot write the example in {folder}: {error.strerror}. Name a folder that you may write in."
        ) from None
    return folder / _FILES[0]
