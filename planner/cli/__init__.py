"""The `planner` command. Nothing here imports a numerical library until a command runs."""

import atexit
import gc
import io
import sys


def main() -> None:
    # Importing pandas and SciPy makes many objects and no garbage; the default would scan them often.
    gc.set_threshold(200_000)
    # Taking them apart at exit would add a sixth to a short run.
    atexit.register(gc.freeze)
    from planner.cli.app import app

    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Piped output is UTF-8 like the files, whatever locale a scheduler runs under.
            stream.reconfigure(encoding=stream.encoding if stream.isatty() else "utf-8", errors="replace")
    app(prog_name="planner")
