"""What a release's commands print and accept. Run with a release installed to record it: python record.py"""

import inspect
import json
import shlex
from contextlib import chdir
from pathlib import Path

import typer.main
from typer.testing import CliRunner

import planner
import queueing
from planner.cli.app import app

HERE = Path(__file__).parent
SLAS = "--sla gold=90/15 --sla basic=80/30"
CASES = {
    "plan": f"plan demand.csv {SLAS} --shrinkage 30% --cost-per-hour 20",
    "plan-relative": f"plan demand.csv {SLAS} --sla gold=99/2m --discipline relative",
    "plan-accumulating": f"plan demand.csv {SLAS} --discipline accumulating --per-interval",
    "plan-patience": f"plan demand.csv {SLAS} --sla basic=abandon/4% --discipline head-start --patience 3m "
    "--exclude-short-abandons --max-occupancy 80%",
    "plan-fractional": "plan demand.csv --sla mean/20s --discipline fcfs --fractional --arrival-cv 1.4",
    "plan-confidence": f"plan demand.csv {SLAS} --volume-cv 10% --confidence 90% --max-servers 14",
    "plan-pools": f"plan pools.csv {SLAS} --min-servers 7",
    "evaluate": f"evaluate demand.csv {SLAS} --servers 10",
    "weights": f"weights demand.csv {SLAS} --staffing need.csv --discipline head-start",
    "queue": "queue --volume gold=30,basic=70 --aht 3m --sla 80/20 "
    "--discipline relative --weights gold=5,basic=1",
    "compare": f"compare demand.csv {SLAS} --cost-per-hour 20",
    "whatif": f"whatif demand.csv {SLAS} --scenario 'surge: volume+15%' "
    "--sweep servers=-1..+1:1 --shrinkage 25%",
    "simulate": f"simulate demand.csv {SLAS} --staffing need.csv --replications 200 --seed 3",
    "simulate-steady": "simulate demand.csv --sla mean/30s --servers 14 --patience 3m "
    "--steady --replications 20",
    "shifts": "shifts need.csv --shifts shifts.csv --shrinkage 20%",
    "check": "check pools.csv",
}


def printed(line, form):
    with chdir(HERE):
        result = CliRunner().invoke(app, [*shlex.split(line), "--format", form])
    assert result.exit_code in (0, 3), f"{result.output}{result.exception!r}"
    return result.stdout


def options():
    commands = typer.main.get_command(app).commands
    return {
        name: sorted(flag for p in own.params for flag in (*p.opts, *p.secondary_opts) if flag[0] == "-")
        for name, own in commands.items()
    }


def arguments():
    """Each public name, with how each of its arguments may be passed."""
    found = {}
    for module in (planner, queueing):
        for name in module.__all__:
            value = getattr(module, name)
            is_error = isinstance(value, type) and issubclass(value, Exception)
            parameters = {} if is_error or not callable(value) else inspect.signature(value).parameters
            found[f"{module.__name__}.{name}"] = [
                [p.name, p.kind.name, p.default is not p.empty] for p in parameters.values()
            ]
    return found


if __name__ == "__main__":
    for case, line in CASES.items():
        for form in ("csv", "json"):
            (HERE / "snapshots" / f"{case}.{form}").write_text(printed(line, form), encoding="utf-8")
    names = {"options": options(), "arguments": arguments()}
    (HERE / "snapshots" / "names.json").write_text(json.dumps(names) + "\n", encoding="utf-8")
