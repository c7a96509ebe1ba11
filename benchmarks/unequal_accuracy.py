"""The error of the approximation for unequal handle times, against the steady simulation.

Run: python benchmarks/unequal_accuracy.py [--cases N] [--seed N] [--effort X] [--workers N] [--cache FOLDER]

Each case is a random queue. Each of its classes is compared at the waits that give it service levels from
70% up, and the case's error is the largest gap. The approximation's constants were fitted on seeds 1
and 2, and chosen among fits on seed 3. The exit status is 1 if a case is over 2 points out and the planner
would not have warned of it.
"""

import argparse
import itertools
from typing import NamedTuple

import joblib
import numpy as np

from queueing import Queue
from queueing.arrays import Floats
from queueing.disciplines import REGISTRY
from queueing.simulation import System, steady
from queueing.system import System as Formulas
from queueing.unequal import outside_tested_range

PRIORITY_RULES = ["strict", "relative", "accumulating", "head-start"]


class Group(NamedTuple):
    """A row of the table. `share` is its number of cases for each one that --cases asks for."""

    name: str
    disciplines: list[str]
    share: float
    impatient: bool = False
    classes: tuple[int, int] = (2, 5)


GROUPS = [
    *(Group(name, [name], 1) for name in PRIORITY_RULES),
    *(Group(name, [name], 0.25) for name in ("fcfs", "lcfs", "random")),
    Group("fcfs with patience", ["fcfs"], 0.25, impatient=True),
    Group("strict with patience", ["strict"], 0.5, impatient=True),
    Group("head-start with patience", ["head-start"], 0.5, impatient=True),
    Group("priority rules, 6 to 10 classes", PRIORITY_RULES, 0.25, classes=(6, 10)),
]
BATCHES = 50
# A little under 70%, so that noise cannot drop the hardest point of a class.
LOWEST_LEVEL = 0.69
TARGET = 0.02


class Case(NamedTuple):
    """Time is in mean handle times."""

    rates: Floats
    handle_times: Floats
    servers: int
    discipline: str
    weights: Floats
    patience: float | None


class Simulated(NamedTuple):
    """By class, and then by threshold."""

    thresholds: Floats
    levels: Floats
    level_errors: Floats
    mean_waits: Floats


def log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def draw_case(
    rng: np.random.Generator, discipline: str, impatient: bool, classes_from_to: tuple[int, int] = (2, 5)
) -> Case:
    """Leans towards the hard end: the full 3:1, lopsided mixes, and the smallest and largest pools."""
    classes = int(rng.integers(*classes_from_to, endpoint=True))
    servers = int(np.clip(round(log_uniform(rng, 2.2, 270)), 3, 200))
    shares = 0.03 + (1 - 0.03 * classes) * rng.dirichlet(np.ones(classes))
    positions = rng.permutation([0.0, 1.0, *np.clip(rng.uniform(-0.3, 1.3, classes - 2), 0, 1)])
    handle_times = min(rng.uniform(1.5, 6), 3.0) ** positions
    handle_times /= shares @ handle_times
    scale = servers**-0.5
    if impatient:
        load, patience = 1 + rng.uniform(-scale, min(1.5 * scale, 0.3)), log_uniform(rng, 0.2, 10)
        typical_wait = scale * min(patience, patience**0.5)
    else:
        load, patience = 1 - log_uniform(rng, max(0.08 * scale, 0.015), min(1.5 * scale, 0.65)), None
        typical_wait = 1 / (servers * (1 - load))
    weights = draw_weights(rng, discipline, classes, typical_wait)
    return Case(shares * load * servers, handle_times, servers, discipline, weights, patience)


def draw_weights(rng: np.random.Generator, discipline: str, classes: int, typical_wait: float) -> Floats:
    positions = rng.permutation([0.0, 1.0, *rng.random(classes - 2)])
    if discipline == "head-start":
        return positions * typical_wait * log_uniform(rng, 0.2, 10)
    if discipline == "strict":
        return np.round(positions * 3) if rng.random() < 0.25 else positions
    return log_uniform(rng, 1.5, 1000) ** positions


def run_length(case: Case, effort: float) -> float:
    """Noise grows with the number of customers over which the queue remembers its length."""
    load = case.rates @ case.handle_times / case.servers
    memory = 1 / (1 - load) ** 2 if load < 1 else np.inf
    if case.patience is not None:
        memory = min(memory, case.servers * case.patience / 2)
    return effort * (1e6 + 1e4 * (memory + case.servers))


def choose_thresholds(system: System, customers: float, rng: np.random.Generator) -> Floats:
    """From a short trial: no wait, and five waits spread over each class's service levels above 70%."""
    grid = np.append(0, np.geomspace(1e-4, 300, 40))
    trial = steady(system, customers, grid, seed=rng)
    thresholds = []
    for levels in trial.answered_within[0] / trial.offered[0, :, None]:
        lowest = max(levels[0], 0.7) if levels[-1] > 0.7 else levels[0]
        goals = lowest + (levels[-1] - lowest) * np.array([0.01, 0.1, 0.25, 0.5, 0.8])
        thresholds.append([0, *np.interp(goals, levels, grid)])
    return np.array(thresholds)


def simulate(case: Case, effort: float, seed: list[int]) -> Simulated:
    """Batches' figures are regressed on the work that they were offered, whose mean is known."""
    rng, customers = np.random.default_rng(seed), run_length(case, effort)
    system = System(*case[:5], patience=case.patience)
    thresholds = choose_thresholds(system, customers / 20, rng)
    tally = steady(system, customers, thresholds, seed=rng, batches=BATCHES)
    sums = np.concatenate([tally.answered_within, tally.total_wait[..., None]], axis=2)
    figures = (sums / tally.offered[..., None]).reshape(BATCHES, -1)
    extra_work = tally.work.sum(axis=1) / tally.duration - case.rates @ case.handle_times
    design = np.column_stack([np.ones(BATCHES), extra_work])
    fit = np.linalg.lstsq(design, figures)[0]
    errors = ((figures - design @ fit).std(axis=0, ddof=2) / np.sqrt(BATCHES)).reshape(sums.shape[1:])
    means = fit[0].reshape(sums.shape[1:])
    return Simulated(thresholds, means[:, :-1], errors[:, :-1], means[:, -1])


def simulated_cases(
    group: int, cases: int, seed: int, effort: float, workers: int = 1, cache: str | None = None
) -> list[tuple[Case, Simulated]]:
    _, disciplines, share, impatient, classes = GROUPS[group]
    seeds = [[seed, group, number] for number in range(max(round(cases * share), 1))]
    drawn = [
        draw_case(np.random.default_rng([*key, 1]), discipline, impatient, classes)
        for key, discipline in zip(seeds, itertools.cycle(disciplines))
    ]
    run = joblib.delayed(joblib.Memory(cache, verbose=0).cache(simulate))
    # The simulator releases the interpreter's lock, and processes could not find this script's classes.
    parallel = joblib.Parallel(workers, prefer="threads")
    results = parallel(run(case, effort, key) for case, key in zip(drawn, seeds, strict=True))
    return list(zip(drawn, results, strict=True))


def errors(case: Case, simulated: Simulated) -> tuple[float, float, Floats]:
    """The largest gap in service level, its standard error, and each class's relative gap in mean wait."""
    queue = Queue(*case[:5], patience=case.patience)
    levels = np.column_stack([queue.service_level(waits) for waits in simulated.thresholds.T])
    gaps = np.where(simulated.levels >= LOWEST_LEVEL, np.abs(levels - simulated.levels), np.nan)
    mean_gaps = np.abs(queue.mean_wait() / simulated.mean_waits - 1)
    if np.isnan(gaps).all():
        return np.nan, np.nan, mean_gaps
    worst = np.nanargmax(gaps)
    return gaps.flat[worst], simulated.level_errors.flat[worst], mean_gaps


def warned(case: Case) -> bool:
    rates, times, servers, weights = (np.array([part], float) for part in (*case[:3], case.weights))
    formulas = Formulas(rates, times, servers, weights, REGISTRY[case.discipline], case.patience)
    return bool(outside_tested_range(formulas)[0])


def measure(
    cases: int = 80, seed: int = 4, effort: float = 2.0, workers: int = 1, cache: str | None = None
) -> dict[str, dict[str, float]]:
    """For each group: gaps in service level, in points, and in mean wait, in per cent."""
    table = {}
    for group, (name, *_) in enumerate(GROUPS):
        pairs = simulated_cases(group, cases, seed, effort, workers, cache)
        results = [errors(*pair) for pair in pairs]
        gaps, noise = 100 * np.array([result[:2] for result in results]).T
        # Where callers give up, it can be that no class reaches 70%.
        compared = ~np.isnan(gaps)
        gaps, noise = gaps[compared], noise[compared]
        warnings = np.array([warned(case) for case, _ in pairs])[compared]
        mean_gaps = 100 * np.concatenate([result[2] for result in results])
        table[name] = {
            "cases": len(gaps),
            "median": np.median(gaps),
            "95th percentile": np.percentile(gaps, 95),
            "worst": gaps.max(),
            "warned": warnings.sum(),
            "worst unwarned": gaps[~warnings].max(initial=0),
            "standard error": noise.max(),
            "mean wait, median %": np.median(mean_gaps),
            "mean wait, worst %": mean_gaps.max(),
        }
    return table


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--cases", type=int, default=80, help="for each priority rule")
    parser.add_argument("--seed", type=int, default=4)
    parser.add_argument("--effort", type=float, default=2.0, help="multiplies the length of each run")
    parser.add_argument("--workers", type=int, default=1)
    parser.add_argument("--cache", help="a folder that keeps the simulations for next time")
    table = measure(**vars(parser.parse_args()))
    columns = list(table["strict"])
    print("| Discipline |", " | ".join(columns), "|\n|---|" + "--:|" * len(columns))
    for name, row in table.items():
        print(f"| {name} |", " | ".join(f"{round(value, 1):g}" for value in row.values()), "|")
    return int(any(row["worst unwarned"] > 100 * TARGET for row in table.values()))


if __name__ == "__main__":
    raise SystemExit(main())
