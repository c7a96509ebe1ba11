"""Seeded random queues and their simulated figures, for fitting and for measuring the approximations."""

import hashlib
import itertools
from pathlib import Path
from typing import NamedTuple

import numpy as np

from queueing.arrays import Floats
from queueing.simulation import System, steady

PRIORITY_RULES = ["strict", "relative", "accumulating", "head-start"]
PATIENCE_RULES = ["fcfs", "strict", "head-start"]
BATCHES = 50


class Group(NamedTuple):
    """A kind of queue. `share` is its number of cases for each one that is asked for."""

    name: str
    disciplines: list[str]
    share: float
    impatient: bool = False
    classes: tuple[int, int] = (2, 5)
    handle_times_differ: bool = True
    patience_differs: bool = False
    servers: tuple[int, int] = (3, 200)
    rare_share: float = 0.0
    light: bool = False


# A group's place in this list is part of its cases' seeds, so new groups go at the end.
GROUPS = [
    *(Group(name, [name], 1) for name in PRIORITY_RULES),
    *(Group(name, [name], 0.25) for name in ("fcfs", "lcfs", "random")),
    Group("fcfs with patience", ["fcfs"], 0.25, impatient=True),
    Group("strict with patience", ["strict"], 1, impatient=True),
    Group("head-start with patience", ["head-start"], 0.75, impatient=True),
    Group("priority rules, 6 to 10 classes", PRIORITY_RULES, 0.25, classes=(6, 10)),
    *(
        Group(name + suffix, [name], 1, impatient=True, handle_times_differ=differ, patience_differs=True)
        for suffix, differ in (("", False), (", unequal handle times", True))
        for name in PATIENCE_RULES
    ),
    Group("priority rules, 1 or 2 servers", PRIORITY_RULES, 0.3, servers=(1, 2)),
    Group("with patience, 1 or 2 servers", PATIENCE_RULES, 0.2, impatient=True, servers=(1, 2)),
    Group("priority rules, a rare class", PRIORITY_RULES, 0.2, rare_share=0.005),
    Group("priority rules, light loads", PRIORITY_RULES, 0.1, light=True),
    Group("with patience, light loads", PATIENCE_RULES, 0.1, impatient=True, light=True),
    Group(
        "1 or 2 servers",
        PATIENCE_RULES,
        0.5,
        True,
        handle_times_differ=False,
        patience_differs=True,
        servers=(1, 2),
    ),
]
UNEQUAL_HANDLE_TIMES = [group for group in GROUPS if not group.patience_differs]
PATIENCE_BY_CLASS = [group for group in GROUPS if group.patience_differs]


class Case(NamedTuple):
    """Time is in mean handle times."""

    rates: Floats
    handle_times: Floats
    servers: int
    discipline: str
    weights: Floats
    patience: Floats | float | None


class Simulated(NamedTuple):
    """By class, and then by threshold. An error is a standard error."""

    thresholds: Floats
    levels: Floats
    level_errors: Floats
    mean_waits: Floats
    mean_wait_errors: Floats


def log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def draw_case(rng: np.random.Generator, group: Group, discipline: str) -> Case:
    """Leans towards the hard end: the widest ratios, lopsided mixes, and the smallest and largest pools."""
    classes = int(rng.integers(*group.classes, endpoint=True))
    fewest, most = group.servers
    servers = int(np.clip(round(log_uniform(rng, fewest * 2.2 / 3, most * 1.35)), fewest, most))
    shares = 0.03 + (1 - 0.03 * classes) * rng.dirichlet(np.ones(classes))
    if group.rare_share:
        shares = np.append(group.rare_share, shares[1:] * (1 - group.rare_share) / shares[1:].sum())
    handle_times = draw_spread(rng, classes, 3.0) if group.handle_times_differ else np.ones(classes)
    handle_times /= shares @ handle_times
    scale = servers**-0.5
    if group.impatient:
        load, patience = 1 + rng.uniform(-min(scale, 0.7), min(1.5 * scale, 0.3)), log_uniform(rng, 0.2, 10)
        typical_wait = scale * min(patience, patience**0.5)
    else:
        load, patience = 1 - log_uniform(rng, max(0.08 * scale, 0.015), min(1.5 * scale, 0.65)), None
        typical_wait = 1 / (servers * (1 - load))
    if group.light:
        load = 1 / (1 + scale * rng.uniform(1.5, 4))
        typical_wait = 1 / (servers * (1 - load))
    weights = draw_weights(rng, discipline, classes, typical_wait)
    if group.patience_differs:
        spread = draw_spread(rng, classes, 5.0)
        patience = patience * spread / np.sqrt(spread.max())
    return Case(shares * load * servers, handle_times, servers, discipline, weights, patience)


def draw_spread(rng: np.random.Generator, classes: int, widest: float) -> Floats:
    """A number for each class, from 1 up. More often than not, the largest is `widest`."""
    positions = rng.permutation([0.0, 1.0, *np.clip(rng.uniform(-0.3, 1.3, classes - 2), 0, 1)])
    return min(rng.uniform(1.5, 2 * widest), widest) ** positions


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
        memory = min(memory, case.servers * np.mean(case.patience) / 2)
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
    return Simulated(thresholds, means[:, :-1], errors[:, :-1], means[:, -1], errors[:, -1])


def simulated_cases(
    group: Group, cases: int, seed: int, effort: float, cache: Path | None = None
) -> list[tuple[Case, Simulated]]:
    """`effort` multiplies the length of each run, and the folder `cache` keeps results for next time."""
    pairs = []
    for number, discipline in zip(
        range(max(round(cases * group.share), 1)), itertools.cycle(group.disciplines)
    ):
        key = [seed, GROUPS.index(group), number]
        case = draw_case(np.random.default_rng([*key, 1]), group, discipline)
        pairs.append(
            (case, simulate(case, effort, key) if cache is None else _cached(case, effort, key, cache))
        )
    return pairs


def _cached(case: Case, effort: float, key: list[int], cache: Path) -> Simulated:
    asked = repr([np.asarray(part).tolist() for part in (*case, effort, key)])
    path = cache / f"{hashlib.sha256(asked.encode()).hexdigest()[:24]}.npz"
    if not path.exists():
        cache.mkdir(parents=True, exist_ok=True)
        np.savez(path, **simulate(case, effort, key)._asdict())
    with np.load(path) as stored:
        return Simulated(**stored)
