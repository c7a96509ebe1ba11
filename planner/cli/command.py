"""What every command shares: groups of options declared once, and errors without a traceback."""

import dataclasses
import functools
import inspect
import signal
import threading
import warnings
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from typing import Any

import typer

from planner.cli.help import HelpAll
from planner.core.errors import InputError, InputWarning
from planner.core.names import printable

BAD_INPUT, NOT_MET = 2, 3
Command = Callable[..., None]


def command(omit: Collection[str] = ()) -> Callable[[Command], Command]:
    """Let a command take dataclasses of options. Typer sees their fields, less those named in `omit`."""

    def decorate(function: Command) -> Command:
        declared = inspect.signature(function).parameters
        groups: dict[str, Any] = {
            name: p.annotation for name, p in declared.items() if dataclasses.is_dataclass(p.annotation)
        }
        members = {
            name: [p for p in inspect.signature(group).parameters.values() if p.name not in omit]
            for name, group in groups.items()
        }

        @functools.wraps(function)
        def run(**values: Any) -> None:
            del values["help_all"]
            try:
                for name, group in groups.items():
                    values[name] = group(**{member.name: values.pop(member.name) for member in members[name]})
                # A result's warnings are printed with it.
                with warnings.catch_warnings(action="ignore", category=InputWarning):
                    function(**values)
            except InputError as error:
                _fail(str(error))
            except MemoryError:
                _fail("There is not enough memory. Split the work into fewer pools or a shorter horizon.")

        flat = [
            p.replace(kind=p.KEYWORD_ONLY) for name in declared for p in members.get(name, [declared[name]])
        ]
        flat.append(
            inspect.Parameter("help_all", inspect.Parameter.KEYWORD_ONLY, default=False, annotation=HelpAll)
        )
        run.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
        run.__annotations__ = {p.name: p.annotation for p in flat}
        return run

    return decorate


@contextmanager
def stopping_cleanly() -> Iterator[None]:
    """Let a request to stop, or a closed terminal, clear up as Ctrl-C does."""

    def stop(number: int, _: object) -> None:
        raise SystemExit(128 + number)

    numbers = [number for number in signal.Signals if number.name in ("SIGTERM", "SIGHUP")]
    # One that is ignored, as under nohup, stays so. Only the main thread can take signals.
    is_main = threading.current_thread() is threading.main_thread()
    taken = [number for number in numbers if is_main and signal.getsignal(number) != signal.SIG_IGN]
    before = {number: signal.signal(number, stop) for number in taken}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def tell(label: str, message: str) -> None:
    """One line on standard error."""
    typer.echo(f"{label}: {printable(message)}", err=True)


def _fail(message: str) -> None:
    tell("Error", message)
    raise typer.Exit(BAD_INPUT)
