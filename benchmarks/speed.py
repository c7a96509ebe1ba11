"""Time the planner beside pyworkforce and Ciw in one run, and print each ratio beside its target.

Y is pyworkforce's time at its best, on Python floats. All times are on the clock, so run this on a quiet
machine. Needs the `bench` extra and a Unix-like system. `--quick` prints the first table alone, and `--large`
adds 100 pools for a year, which takes minutes.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import shifts_speed
import simulator_speed
from demand_tables import HANDLE_TIME, single_class, three_classes
from pyworkforce.queuing import ErlangC

import planner

SLAS = ["--sla", "premium=90/15", "--sla", "standard=80/30", "--sla", "callback=80/120"]
RELATIVE = [*SLAS, "--discipline", "relative"]
GIVEN = [*RELATIVE, "--weights", "premium=600,standard=6,callback=1"]
CARRIED = [*SLAS, "--carry-over"]


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    gigabytes: float = 0.0


def heading(*columns: str) -> None:
    print("\n|", " | ".join(columns), "|\n|---|" + "--:|" * (len(columns) - 1))


def show(*cells: str, met: bool) -> None:
    print("|", " | ".join(cells), "| met |" if met else "| missed |", flush=True)


def in_y(ratio: float) -> str:
    return f"Y/{1 / ratio:.0f}" if ratio < 0.1 else "Y" if ratio == 1 else f"{ratio:.2g}Y"


def show_against(work: str, cost: Cost, yardstick: float, target: float) -> None:
    ratio = cost.seconds / yardstick
    show(
        work,
        f"{cost.seconds:.3g} s",
        f"{cost.cpu_seconds:.3g} s",
        in_y(ratio),
        in_y(target),
        met=ratio <= target,
    )


def whole_process(demand: Path, options: list[str], scratch: Path) -> Cost:
    """CSV to CSV. Bytecode and compiled code are kept in the scratch folder, so only a first run compiles."""
    words = [sys.executable, "-m", "planner", "plan", str(demand), *options, "-o", str(scratch / "plan.csv")]
    caches = {"NUMBA_CACHE_DIR": str(scratch / "compiled"), "PYTHONPYCACHEPREFIX": str(scratch / "bytecode")}
    environment = os.environ | caches | {"PYTHONDONTWRITEBYTECODE": ""}
    began = time.perf_counter()
    process = subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, env=environment)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, words)
    unit = 1 if sys.platform == "darwin" else 1024
    return Cost(time.perf_counter() - began, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * unit / 1e9)


def best_of(runs: int, work: Callable[[], object]) -> Cost:
    costs = []
    for _ in range(runs):
        began, cpu = time.perf_counter(), time.process_time()
        work()
        costs.append(Cost(time.perf_counter() - began, time.process_time() - cpu))
    return min(costs)


def with_pyworkforce(volumes: list[float]) -> list[int]:
    queues = (ErlangC(transactions=v, asa=20 / 60, aht=HANDLE_TIME / 60, interval=30) for v in volumes)
    return [queue.required_positions(0.8)["raw_positions"] for queue in queues]


def beside_pyworkforce(week: Path, year: Path, scratch: Path) -> None:
    """Each figure is the best of several runs, and so is Y; the longest is run once."""
    table = single_class()
    volumes = table.volume.tolist()
    differing = (planner.plan(table, "80/20").to_frame().servers != with_pyworkforce(volumes)).sum()
    y = best_of(3, lambda: with_pyworkforce(volumes))
    print(f"Y = {y.seconds:.2f} s ({y.cpu_seconds:.2f} s of CPU). Answers that differ from ours: {differing}")
    whole_process(week, SLAS, scratch)
    for name, options in (("relative", GIVEN), ("--carry-over", CARRIED)):
        print(f"A first run with {name}, compiling: {whole_process(week, options, scratch).seconds:.3g} s")
    heading("Work", "Time", "CPU time", "Ratio", "Target", "")
    cost = best_of(20, lambda: planner.plan(table, "80/20"))
    show_against("17,520 single-class intervals, library call", cost, y.seconds, 1 / 300)
    for work, demand, options, runs, target in (
        ("A year of three classes, `strict`, order searched", year, SLAS, 3, 0.5),
        ("A week, `relative`, weights given", week, GIVEN, 3, 0.5),
        ("The same, weights searched", week, RELATIVE, 3, 1),
        ("A year, `relative`, weights searched", year, RELATIVE, 1, 5),
        ("A week, `strict`, `--carry-over`", week, CARRIED, 3, 1),
    ):
        show_against(
            work, min(whole_process(demand, options, scratch) for _ in range(runs)), y.seconds, target
        )


def saved(scratch: Path, days: int, pools: int = 1) -> Path:
    path = scratch / f"{days}-days-{pools}-pools.csv"
    three_classes(days, pools).to_csv(path, index=False)
    return path


def growth(year: Path, scratch: Path, large: bool) -> None:
    one = whole_process(year, SLAS, scratch)
    sizes = {"Ten years against one": (3650, 1), "Ten pools against one, for a year": (365, 10)}
    for work, size in sizes.items():
        ten = whole_process(saved(scratch, *size), SLAS, scratch)
        show(work, f"{ten.seconds / one.seconds:.3g} times", "11 times", met=ten.seconds <= 11 * one.seconds)
    if large:
        hundred = whole_process(saved(scratch, 365, 100), SLAS, scratch)
        ratio = hundred.seconds / ten.seconds
        show(
            "100 pools against ten",
            f"{hundred.seconds:.0f} s, {ratio:.3g} times",
            "11 times",
            met=ratio <= 11,
        )
        show(
            "100 pools for a year, memory", f"{hundred.gigabytes:.2f} GB", "4 GB", met=hundred.gigabytes <= 4
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--week", type=Path, help="a week of premium, standard and callback to use instead")
    parser.add_argument("--year", type=Path, help="a year of the same")
    parser.add_argument("--quick", action="store_true")
    parser.add_argument("--large", action="store_true")
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        year = asked.year or saved(scratch, 365)
        beside_pyworkforce(asked.week or saved(scratch, 7), year, scratch)
        if asked.quick:
            return
        heading("Work", "Measured", "Target", "")
        growth(year, scratch, asked.large)
    simulated = simulator_speed.measure()
    measured = f"{simulated['customers_per_second'] / 1e6:.3g} M/s, {simulated['ratio']:,.0f} times"
    target = simulator_speed.TARGET_RATIO
    show("Simulated customers against Ciw's", measured, f"{target} times", met=simulated["ratio"] >= target)
    shifts = shifts_speed.measure()
    seconds, ratio = shifts["seconds"], shifts["ratio_to_plain_pulp"]
    print(f"\nA week of 60 shift types: {seconds:.2g} s, {ratio:.2g} times plain PuLP")


if __name__ == "__main__":
    main()
