"""Work spread over a Dask cluster.

Dask itself gives a lost worker's tasks to the others. It would also wait for ever for a worker to join, so
every wait here ends after Dask's connection timeout (30 seconds, unless its configuration says otherwise).
"""

import asyncio
import importlib
import logging
import pickle
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from contextlib import contextmanager, suppress
from itertools import islice
from typing import Any

import cloudpickle  # type: ignore[import-untyped]
import dask
from distributed import Client, KilledWorker

from planner.core.errors import InputError
from planner.core.messages import option
from planner.core.units import format_duration
from planner.core.version import __version__
from planner.parallel.calls import Call, Finished

# Tasks sent ahead for each thread of the cluster: enough to keep it busy without flooding the scheduler.
_AHEAD = 4
_POLL, _LEAVING = 0.5, 5


class _Client(Client):
    def start(self, **options: Any) -> None:
        # Dask's own timeout leaves out the greeting, which never comes from a port that is not a scheduler's.
        try:
            super().start(callback_timeout=options["timeout"], **options)
        except Exception:
            # Left to the garbage collector, closing would block whichever thread it ran in.
            self.leave()
            raise

    def leave(self) -> None:
        # A scheduler that is gone cannot be taken leave of.
        with suppress(OSError):
            self.close(timeout=_LEAVING)


def on_cluster(address: str, calls: Sequence[Call]) -> Finished:
    patience = float(dask.utils.parse_timedelta(dask.config.get("distributed.comm.timeouts.connect")))
    unsent = iter(enumerate(calls))
    running: dict[Future[Any], int] = {}
    left, remote = len(calls), _remote(__version__)
    with _without_tracebacks(), _connected(address, patience) as client:
        while left:
            room = _AHEAD * _threads(client, address, patience) - len(running)
            for index, call in islice(unsent, max(room, 0)):
                running[_submit(client, remote, call)] = index
            for future in wait(running, _POLL, FIRST_COMPLETED).done:
                left -= 1
                yield running.pop(future), _outcome(future, address)


@contextmanager
def _without_tracebacks() -> Iterator[None]:
    """The client logs one for each broken connection, which is told here as a plain error."""

    def is_plain(record: logging.LogRecord) -> bool:
        return not record.exc_info

    (logger := logging.getLogger("distributed.client")).addFilter(is_plain)
    try:
        yield
    finally:
        logger.removeFilter(is_plain)


@contextmanager
def _connected(address: str, patience: float) -> Iterator[Client]:
    try:
        client = _Client(address, timeout=patience, set_as_default=False)
    except (ValueError, TypeError) as error:
        raise InputError(
            f"{option('scheduler', address)}: this address cannot be used ({error}). Write it like tcp://HOST:8786."
        ) from error
    except OSError as error:
        raise InputError(
            f"{option('scheduler', address)}: no Dask scheduler answered within {format_duration(patience)}. "
            "Check the address, and that `dask scheduler` is running there."
        ) from error
    try:
        yield client
    except Exception as error:
        # A client that has lost its scheduler fails in several ways.
        if client.status != "running":
            raise _lost(address) from error
        raise
    finally:
        client.leave()


def _threads(client: Client, address: str, patience: float) -> int:
    """How many tasks the cluster can run at once, as soon as that is any."""
    deadline = time.monotonic() + patience
    while True:
        try:
            # Its tasks are forgotten even if it manages to connect again.
            if client.status != "running":
                raise _lost(address)
            threads = sum(client.nthreads(callback_timeout=patience).values())
        except (OSError, CancelledError) as error:
            raise _lost(address) from error
        if threads:
            return int(threads)
        if time.monotonic() > deadline:
            raise InputError(
                f"{option('scheduler', address)}: the cluster has had no workers for "
                f"{format_duration(patience)}.",
                f"Start some with `dask worker {address}`.",
            )
        time.sleep(_POLL)


def _submit(client: Client, remote: Callable[[bytes], Any], call: Call) -> Future[Any]:
    """A future that ends however the task does. Those of `get_executor` never end if the download breaks."""

    async def download() -> Any:
        return await task

    # As bytes, so that Dask does not look into the arguments, nor the scheduler import them.
    with dask.config.set({"distributed.admin.large-graph-warning-threshold": "1TB"}):
        task = client.submit(remote, cloudpickle.dumps(call), pure=False)
    return asyncio.run_coroutine_threadsafe(download(), client.loop.asyncio_loop)


def _outcome(future: Future[Any], address: str) -> Any:
    try:
        version, outcome = future.result()
    except (OSError, CancelledError) as error:
        raise _lost(address) from error
    except KilledWorker as error:
        raise InputError(
            f"{option('scheduler', address)}: every worker that took one of the tasks died, perhaps for "
            "lack of memory.",
            "Give the workers more, or split the work into a shorter horizon.",
        ) from error
    if version != __version__:
        found = "cannot import sla-planner" if version is None else f"has sla-planner {version}"
        raise InputError(
            f"{option('scheduler', address)}: a worker {found}. Install {__version__} on every worker."
        )
    return pickle.loads(outcome)


def _lost(address: str) -> InputError:
    return InputError(
        f"{option('scheduler', address)}: the scheduler stopped answering, or cancelled the work. "
        "Check that it is running, and try again."
    )


def _remote(wanted: str) -> Callable[[bytes], tuple[str | None, bytes]]:
    """What a worker runs. A nested function is sent whole, so it runs even where this package is missing."""

    def sla_planner(call: bytes) -> tuple[str | None, bytes]:
        try:
            planner = importlib.import_module("planner")
        except ImportError:
            return None, b""
        version = getattr(planner, "__version__", None)
        return version, cloudpickle.dumps(pickle.loads(call)()) if version == wanted else b""

    return sla_planner
