"""The groups in which `--help` lists the options. Calling a group declares an option in it."""

from dataclasses import dataclass
from typing import Any

from typer import Option


@dataclass(frozen=True)
class Group:
    title: str

    def __call__(self, text: str, metavar: str | None, *names: str, **parsing: Any) -> Any:
        """Without `names`, the option is called after its parameter."""
        return Option(*names, help=text, metavar=metavar, rich_help_panel=self.title, **parsing)

    def switch(self, name: str, text: str) -> Any:
        """An option that takes no value."""
        return self(text, None, name)


INPUT = Group("Input")
TARGETS = Group("Targets")
SCENARIOS = Group("Scenarios")
RULES = Group("Rules")
STAFF = Group("Staff")
ROUTING = Group("Routing")
CALLERS = Group("Callers")
LINES = Group("Weekly lines")
OUTPUT = Group("Output")
FINER = Group("Finer points")
SIMULATION = Group("Simulation")
READING = Group("Reading the file")
RUNNING = Group("Running")
