"""The error of carried-over service levels against simulation, on random days.

Run: python benchmarks/carry_over_accuracy.py [--cases N] [--seed N] [--days N]

A day's error is its largest gap over the intervals, classes and thresholds whose service level is given as
70% or more. Seeds 1 to 3 shaped the range in which no warning is given, so measure with another. The exit
status is 1 if a gap inside that range is over 2.5 points by more than twice the simulation's noise.
"""

import argparse
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from queueing import simulation
from queueing.arrays import Bools, Floats
from queueing.carry_over.horizon import Horizon, Questions
from queueing.disciplines import REGISTRY
from queueing.system import System

LENGTH, INTERVALS, BATCHES = 1800.0, 10, 10
THRESHOLDS = np.array([15.0, 30, 60, 120, 300, 600, 1800, 7200])
BOUND = 2.5


class Group(NamedTuple):
    name: str
    disciplines: tuple[str, ...]
    handle_time_ratio: float = 1
    patience_ratio: float | None = None


GROUPS = [
    Group("Exact: `fcfs`, `strict`", ("fcfs", "strict")),
    Group("`relative`, `accumulating`, `head-start`", ("relative", "accumulating", "head-start")),
    Group("`lcfs`, `random`", ("lcfs", "random")),
    Group("Handle times up to 3:1", ("fcfs", "strict", "relative", "accumulating", "head-start"), 3),
    Group("Patience up to 4:1", ("fcfs", "strict", "head-start"), patience_ratio=4),
    Group("Both", ("fcfs", "strict", "head-start"), 3, 4),
]


def random_day(group: Group, discipline: str, random: np.random.Generator) -> System:
    """A hump of demand, staffed from a little under its load to well over, and not always in step with it."""

    def between(low: float, high: float, size: int | None = None) -> Floats:
        return np.exp(random.uniform(np.log(low), np.log(high), size))

    classes = int(random.integers(2, 5))
    shape = 0.3 + 0.7 * np.sin(np.linspace(0, np.pi, INTERVALS)) ** between(0.5, 3)
    load = between(4, 80) * shape * random.lognormal(0, 0.1, INTERVALS)
    handle_times = between(120, 1200) * group.handle_time_ratio ** random.uniform(-0.5, 0.5, classes)
    shares = random.dirichlet(np.full(classes, 3))
    rates = load[:, None] * shares / (shares @ handle_times)
    spare = random.uniform(0.3, 1.3) + random.normal(0, random.uniform(0, 0.6), INTERVALS)
    servers = np.maximum(np.ceil(load + spare * np.sqrt(load)), 1)
    rule = REGISTRY[discipline]
    weights = between(1, 300 if rule.weighting == "seconds" else 50, classes)
    patience = None
    if group.patience_ratio:
        patience = between(0.5, 3) * handle_times.mean() * between(1, group.patience_ratio, classes)
    return System(
        rates,
        np.tile(handle_times, (INTERVALS, 1)),
        servers,
        np.tile(weights, (INTERVALS, 1)),
        rule,
        patience,
    )


def simulated(day: System, days: int, random: np.random.Generator) -> tuple[Floats, Floats]:
    """Service levels [interval, class, threshold], and their standard errors."""
    each = days // BATCHES
    rates, times, weights = (
        np.tile(a, (each, 1)) for a in (day.arrival_rates, day.handle_times, day.weights)
    )
    system = simulation.System(
        rates, times, np.tile(day.servers, each), day.discipline.name, weights, patience=day.patience
    )
    starts = (np.arange(each)[:, None] * 1e6 + np.arange(INTERVALS) * LENGTH).ravel()
    levels = []
    for _ in range(BATCHES):
        tally = simulation.play(system, LENGTH, THRESHOLDS, seed=random, starts=starts)
        answered, offered = (
            a.reshape(each, INTERVALS, *a.shape[1:]).sum(axis=0)
            for a in (tally.answered_within, tally.offered)
        )
        levels.append(answered / np.maximum(offered, 1)[..., None])
    return np.mean(levels, axis=0), np.std(levels, axis=0, ddof=1) / np.sqrt(BATCHES)


def computed(day: System) -> tuple[Floats, Bools]:
    """Service levels [interval, class, threshold], and which of them come with a warning."""
    horizon, classes = Horizon(day, LENGTH), np.arange(day.weights.shape[1])
    courses = [horizon.play(day.servers, Questions(classes, np.full(len(classes), t))) for t in THRESHOLDS]
    levels = np.stack([1 - course.missing for course in courses], axis=2)
    return levels, np.broadcast_to(
        np.column_stack([course.untested for course in courses])[:, None], levels.shape
    )


def days_of(group: Group, cases: int, seed: int, days: int) -> Iterator[tuple[System, Floats, Floats]]:
    for case in range(cases):
        random = np.random.default_rng([seed, GROUPS.index(group), case])
        day = random_day(group, group.disciplines[case % len(group.disciplines)], random)
        yield day, *simulated(day, days, random)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--cases", type=int, default=30, help="for each group")
    parser.add_argument("--seed", type=int, default=4)
    parser.add_argument("--days", type=int, default=4000, help="simulated for each case")
    asked = parser.parse_args()
    print(
        "| Days | Warned of | No warning: median | 9 in 10 | Worst | Worst with a warning |\n|---|"
        + "--:|" * 5
    )
    failed = False
    for group in GROUPS:
        quiet, warned, shares = [], [0.0], []
        for day, levels, errors in days_of(group, asked.cases, asked.seed, asked.days):
            given, untested = computed(day)
            gaps, compared = 100 * np.abs(given - levels), given >= 0.7
            failed |= bool((gaps > BOUND + 200 * errors)[compared & ~untested].any())
            if (compared & ~untested).any():
                quiet.append(gaps[compared & ~untested].max())
            warned.append(gaps[compared & untested].max(initial=0))
            shares.append(untested[compared].mean())
        sizes = [*np.percentile(quiet, [50, 90, 100]), max(warned)]
        print(
            f"| {group.name} | {np.mean(shares):.0%} |",
            " | ".join(f"{size:.1f}" for size in sizes),
            "|",
            flush=True,
        )
    return int(failed)


if __name__ == "__main__":
    raise SystemExit(main())
