"""The list of commands."""

from typing import Annotated

import typer

import planner
from planner.cli.commands.backtest import backtest
from planner.cli.commands.check import check
from planner.cli.commands.compare import compare
from planner.cli.commands.evaluate import evaluate
from planner.cli.commands.init import init
from planner.cli.commands.plan import plan
from planner.cli.commands.queue import queue
from planner.cli.commands.run import run
from planner.cli.commands.shifts import shifts
from planner.cli.commands.simulate import simulate
from planner.cli.commands.weights import weights
from planner.cli.commands.whatif import whatif
from planner.cli.help import QUESTIONS, ExampleFirst

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _command in (
    plan,
    evaluate,
    weights,
    queue,
    compare,
    simulate,
    whatif,
    shifts,
    check,
    backtest,
    run,
    init,
):
    app.command(cls=ExampleFirst, short_help=QUESTIONS[_command.__name__])(_command)


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"sla-planner {planner.__version__}")
        raise typer.Exit


@app.callback()
def _planner(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """The fewest agents, and the best priorities, that keep each class's waiting-time promise.

    A server is an agent. Each command's --help opens with an example.

    Exit status: 0 done; 2 bad input; 3 done, but some SLA or cover is not met.
    """
