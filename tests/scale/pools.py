"""Demand with several pools, and tasks that worker processes can import."""

import io
import os
import signal
import time

import pandas as pd

from planner.core.errors import InputError
from planner.writers.text import write_csv, write_json
from tables import DATA


def many_pools(count):
    day = pd.read_csv(DATA / "day.csv")
    return pd.concat(
        [day.assign(pool=f"site {k}", volume=day.volume * (1 + k / 4)) for k in range(count)],
        ignore_index=True,
    )


def written(result):
    stream = io.StringIO()
    write_csv(result, stream)
    write_json(result, stream)
    return stream.getvalue()


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)


def square_or_die_once(number, marker):
    if number == 3 and not marker.exists():
        marker.touch()
        die()
    return number**2


def die():
    os.kill(os.getpid(), signal.SIGKILL)


def refuse_after(seconds, message):
    time.sleep(seconds)
    raise InputError(message)


def sign_in_and_sleep(folder):
    (folder / str(os.getpid())).touch()
    time.sleep(120)
