"""The list of commands."""

from typing import Annotated

import typer

import planner
from planner.cli.commands.checks import backtest, check
from planner.cli.commands.forecasts import compare, evaluate, plan, queue, simulate, weights, whatif
from planner.cli.commands.jobs import init, run
from planner.cli.commands.shifts import shifts
from planner.cli.help import QUESTIONS, ExampleFirst

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
_COMMANDS = plan, evaluate, weights, queue, compare, simulate, whatif, shifts, check, backtest, run, init
for _command in _COMMANDS:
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
