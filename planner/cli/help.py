"""A command's help: an example first, then its options in groups. Those seldom needed are only named."""

import textwrap
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from planner.cli.groups import (
    CALLERS,
    FINER,
    INPUT,
    READING,
    ROUTING,
    RULES,
    RUNNING,
    SCENARIOS,
    SIMULATION,
    STAFF,
    TARGETS,
)

QUESTIONS = {
    "plan": "How many agents, and which priorities?",
    "evaluate": "What service does this headcount give?",
    "weights": "Which priorities suit this headcount?",
    "queue": "The same for one interval, with no file.",
    "compare": "Which routing rule is cheapest?",
    "simulate": "Does the plan hold when it is played out?",
    "whatif": "What if volume, staff or targets change?",
    "shifts": "Which shifts, and how many people?",
    "check": "How was my forecast or call log understood?",
    "backtest": "Does the model match what happened?",
    "run": "A whole planning run, from a job file.",
    "init": "An example job to start from.",
}
EXAMPLES = {
    "plan": "data/demand.csv --sla premium=90/15,80/30 --shrinkage 30 -o plan.xlsx",
    "evaluate": "data/day.csv --sla 80/20 --agents 60",
    "weights": "data/day.csv --sla premium=90/15,80/30 --agents 58",
    "queue": "--calls 100 --aht 3m --sla 80/20",
    "compare": "data/day.csv --sla premium=90/15,standard=80/30,callback=80/2m",
    "simulate": "data/peak.csv --sla 80/60 --agents 60",
    "whatif": 'data/day.csv --sla 80/20 --scenario "surge: volume+15%"',
    "shifts": "data/day.csv --shifts data/shifts.csv --sla 80/20@day",
    "check": "data/calls.csv",
    "backtest": "data/calls.csv --staffing data/staffing.csv --sla 80/30 "
    "--weights premium=3,standard=2,callback=1",
    "run": "data/job.toml --check",
    "init": "example",
}
# The groups that `--help` only names, in every command but the one that they are the point of.
_SELDOM = {FINER.title: "", SIMULATION.title: "simulate", READING.title: "check", RUNNING.title: ""}
_FIRST = [group.title for group in (INPUT, TARGETS, SCENARIOS, RULES, STAFF, ROUTING, CALLERS)]
_ALL = "help_all"


def _show_all(context: typer.Context, wanted: bool) -> None:
    if wanted:
        context.meta[_ALL] = True
        typer.echo(context.get_help())
        raise typer.Exit


HelpAll = Annotated[bool, typer.Option("--help-all", callback=_show_all, is_eager=True, hidden=True)]


class ExampleFirst(TyperCommand):
    def format_help(self, ctx: Any, formatter: Any) -> None:
        formatter.write(f"Example: planner {self.name} {EXAMPLES[str(self.name)]}\n\n")
        self.format_usage(ctx, formatter)
        formatter.write_paragraph()
        formatter.write_text(self.help or "")
        groups: dict[str, list[Any]] = {}
        for parameter in self.params:
            if not getattr(parameter, "hidden", False):
                groups.setdefault(getattr(parameter, "rich_help_panel", None) or INPUT.title, []).append(
                    parameter
                )
        seldom = [name for name in _SELDOM if name in groups and _SELDOM[name] != self.name]
        usual = [name for name in dict.fromkeys([*_FIRST, *groups]) if name in groups and name not in seldom]
        for name in usual + seldom if ctx.meta.get(_ALL) else usual:
            with formatter.section(name):
                formatter.write_dl([(_form(own), own.help or "") for own in groups[name]], col_max=26)
        if seldom and not ctx.meta.get(_ALL):
            formatter.write("\nMore options, which --help-all explains:\n")
            for name in seldom:
                flags = " ".join(flag for own in groups[name] for flag in (*own.opts, *own.secondary_opts))
                lines = textwrap.wrap(
                    f"  {name}: {flags}", formatter.width, subsequent_indent="    ", break_on_hyphens=False
                )
                formatter.write("\n".join(lines) + "\n")


def _form(parameter: Any) -> str:
    """An option or argument as it is typed."""
    if not parameter.opts[0].startswith("-"):
        return str(parameter.metavar)
    flags = ", ".join((*parameter.opts, *parameter.secondary_opts))
    return flags if parameter.is_flag else f"{flags} {parameter.metavar}"
