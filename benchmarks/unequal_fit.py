"""Fit the constants of the approximation for unequal handle times, and print the module that holds them.

Run: python benchmarks/unequal_fit.py --cache FOLDER > constants.txt
and copy the result over models/queueing/_unequal_constants.py. The simulations take about ten minutes, the
fit about two. Nothing is taken from the constants in use.

Each round makes the figures linear in the constants, and chooses terms stepwise. The cases are split in five
folds, and a term stays only if it cuts the error on the folds left out of its fit by `WORTH`.
"""

import argparse
import itertools
import math
import sys
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import numpy as np
from random_queues import UNEQUAL_HANDLE_TIMES, Case, Simulated, simulated_cases

from queueing._unequal_constants import HORIZONS, TERMS
from queueing._unequal_sketch import sketch
from queueing._unequal_terms import Adjustments, conditions, differences
from queueing.arrays import Floats, Ints
from queueing.disciplines import REGISTRY
from queueing.system import System
from queueing.waits import Waits

CASES, SEED, EFFORT = 260, 1, 0.3
FIRST_HORIZONS = {
    "loads_scale": 1.0,
    "loads_power": 0.75,
    "unit_scale": 0.5,
    "unit_power": 0.5,
    "queue_scale": 0.5,
    "queue_power": 1.0,
    "giving_up": 0.1,
}
# The share of the held-out squared error that a term must save, round by round. The last round only refits.
WORTH = (math.inf, 0.02, 0.005, 0.0025, None)
FOLDS, SHORTLIST, NUDGE = 5, 12, 0.01
# Errors that count alike, before noise: in a service level, and in the log of a mean wait.
LEVEL_ERROR, MEAN_ERROR, LOWEST_LEVEL = 0.005, 0.03, 0.65
OUTPUTS = Adjustments._fields

Term = tuple[str, str, str]  # what it adjusts, its differences, its conditions


class Batch(NamedTuple):
    """Cases of one kind, a row a class. `simulated` has six levels and the log of the mean wait."""

    system: System
    tagged: Ints
    case: Ints
    thresholds: Floats
    simulated: Floats
    weights: Floats


def batch(members: list[tuple[int, Case, Simulated]]) -> Batch:
    """A system has one patience, so each case's unit of time is made its patience."""
    rows = []
    for number, case, simulated in members:
        unit, classes = case.patience or 1.0, len(case.rates)
        weights = case.weights / unit if case.discipline == "head-start" else case.weights
        level_weights = (simulated.levels >= LOWEST_LEVEL) / np.hypot(LEVEL_ERROR, simulated.level_errors)
        mean_weights = 1 / np.hypot(MEAN_ERROR, simulated.mean_wait_errors / simulated.mean_waits)
        for k in range(classes):
            queue = case.rates * unit, case.handle_times / unit, float(case.servers), weights
            figures = [*simulated.levels[k], np.log(simulated.mean_waits[k] / unit)]
            counts = [*level_weights[k], mean_weights[k]]
            rows.append((*queue, k, number, simulated.thresholds[k] / unit, figures, counts))
    columns = [np.array(column) for column in zip(*rows, strict=True)]
    return Batch(System(*columns[:4], REGISTRY[case.discipline], case.patience and 1.0), *columns[4:])


def load_batches(cache: Path | None) -> list[Batch]:
    pairs = (
        pair for group in UNEQUAL_HANDLE_TIMES for pair in simulated_cases(group, CASES, SEED, EFFORT, cache)
    )
    kinds = defaultdict(list)
    for number, (case, simulated) in enumerate(pairs):
        kinds[case.discipline, len(case.rates), case.patience is None].append((number, case, simulated))
    return [batch(members) for members in kinds.values()]


def figures(batches: list[Batch], rough: bool) -> Floats:
    tables = []
    for each in batches:
        waits, rows = Waits(each.system, each.tagged, rough), np.arange(len(each.tagged))
        missed = [waits.falling(rows, time, "unanswered")[0] for time in each.thresholds.T[1:]]
        tables.append(
            np.column_stack([1 - waits.wait_probability, *(1 - np.array(missed)), np.log(waits.mean)])
        )
    return np.concatenate(tables)


def slopes(batches: list[Batch]) -> dict[str, Floats]:
    """How each row's figures move with each horizon's logarithm, and with each adjustment."""
    base, found = figures(batches, rough=True), {}
    for name, value in HORIZONS.items():
        HORIZONS[name] = value * math.exp(NUDGE)
        found[name] = (figures(batches, rough=True) - base) / NUDGE
        HORIZONS[name] = value
    for name in OUTPUTS:
        TERMS[name][""] = NUDGE
        found[name] = (figures(batches, rough=True) - base) / NUDGE
        del TERMS[name][""]
    return found


def products(batches: list[Batch]) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """Every product of one or two differences, and every product of up to two conditions."""
    firsts, seconds = [], []
    for system, tagged, *_ in batches:
        loads = system.arrival_rates * system.handle_times / system.servers[:, None]
        view = sketch(system, tagged, loads, system.patience_range[0])
        firsts.append(differences(view))
        seconds.append(conditions(system, tagged, view))

    def multiplied(parts: list[dict[str, Floats]], sizes: tuple[int, ...]) -> dict[str, Floats]:
        factors = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
        choices = (
            names for size in sizes for names in itertools.combinations_with_replacement(factors, size)
        )
        ones = np.ones(sum(len(each.tagged) for each in batches))
        return {
            " ".join(names): math.prod((factors[name] for name in names), start=ones) for names in choices
        }

    return multiplied(firsts, (1, 2)), multiplied(seconds, (0, 1, 2))


class LinearFit:
    """Weighted least squares for the horizons' changes and the terms' constants, near the present ones."""

    def __init__(self, batches: list[Batch], constants: dict[Term, float]) -> None:
        case, simulated, weights = (
            np.concatenate([getattr(each, name) for each in batches])
            for name in ("case", "simulated", "weights")
        )
        gaps = simulated - figures(batches, rough=False)
        # The worst case is what users are promised, so a class that is far out counts for more.
        weights = weights * np.sqrt(1 + np.minimum(np.abs(gaps * weights).max(axis=1, keepdims=True), 8))
        self.slopes = {name: slope * weights for name, slope in slopes(batches).items()}
        self.firsts, self.seconds = products(batches)
        self.tables = [np.array(list(part.values())) for part in (self.firsts, self.seconds)]
        self.goal = (gaps * weights).ravel() + sum(
            value * self.column(term) for term, value in constants.items()
        )
        self.folds = [np.flatnonzero(np.repeat(case % FOLDS == fold, gaps.shape[1])) for fold in range(FOLDS)]
        self.columns = np.array([self.goal, *(self.slopes[name].ravel() for name in HORIZONS)])
        self.terms: list[Term] = []
        for term in constants:
            self.add(term)

    def column(self, term: Term) -> Floats:
        output, first, second = term
        return (self.slopes[output] * (self.firsts[first] * self.seconds[second])[:, None]).ravel()

    def add(self, term: Term) -> None:
        self.terms.append(term)
        self.columns = np.vstack([self.columns, self.column(term)])

    def solution(self) -> Floats:
        return np.linalg.lstsq(self.columns[1:].T, self.goal)[0]

    def choose(self, worth: float) -> None:
        """Add the best term while one is worth it, dropping any that the others have made idle."""
        for _ in range(200):
            size, shortlist = len(self.columns), self._shortlist()
            columns = np.vstack([self.columns, *map(self.column, shortlist)])
            grams = np.array([columns[:, fold] @ columns[:, fold].T for fold in self.folds])
            used = list(range(1, size))
            now = held_out_error(grams, used)
            without = [
                held_out_error(grams, used[:i] + used[i + 1 :]) for i in range(len(HORIZONS), len(used))
            ]
            beside = [held_out_error(grams, [*used, size + i]) for i in range(len(shortlist))]
            if without and min(without) * (1 - worth) < now:
                del self.terms[idle := int(np.argmin(without))]
                self.columns = np.delete(self.columns, 1 + len(HORIZONS) + idle, axis=0)
            elif min(beside) < now * (1 - worth):
                self.add(shortlist[np.argmin(beside)])
            else:
                break
        print(f"{len(self.terms)} terms, held-out error {now:.0f}", file=sys.stderr)

    def _shortlist(self) -> list[Term]:
        """The candidates that would explain most of what is left, beyond what the present terms can."""
        basis = np.linalg.qr(self.columns[1:].T)[0].T
        left = self.goal - basis @ self.goal @ basis
        firsts, seconds = self.tables
        gains = []
        for output in OUTPUTS:
            slope = self.slopes[output]
            by_row = np.einsum("vrf,rf->vr", np.vstack([left, basis]).reshape(-1, *slope.shape), slope)
            overlaps = np.array([(firsts * vector) @ seconds.T for vector in by_row])
            size = (firsts**2 * (slope**2).sum(axis=1)) @ (seconds**2).T
            # The added 3% passes over terms that nearly repeat others, and so would need huge constants.
            gains.append(overlaps[0] ** 2 / (1.03 * size - (overlaps[1:] ** 2).sum(axis=0) + 1e-9))
        names = list(itertools.product(OUTPUTS, self.firsts, self.seconds))
        best = (names[index] for index in np.argsort(-np.ravel(gains), kind="stable"))
        return list(itertools.islice((term for term in best if term not in self.terms), SHORTLIST))


def held_out_error(grams: Floats, used: list[int]) -> float:
    """The squared error in each fold of the fit to the others. In the Gram matrices, column 0 is the goal."""
    inner, towards = grams[:, used][:, :, used], grams[:, used, :1]
    fits = np.linalg.solve(inner.sum(axis=0) - inner, towards.sum(axis=0) - towards)
    return float(grams[:, 0, 0].sum() + (fits * (inner @ fits - 2 * towards)).sum())


def install(constants: dict[Term, float]) -> None:
    TERMS.update({name: {} for name in OUTPUTS})
    for (output, first, second), value in sorted(constants.items()):
        TERMS[output][f"{first} {second}".strip()] = value


def fit(batches: list[Batch]) -> None:
    constants: dict[Term, float] = {}
    HORIZONS.update(FIRST_HORIZONS)
    install(constants)
    for worth in WORTH:
        linear = LinearFit(batches, constants)
        if worth is not None:
            linear.choose(worth)
        changes, values = np.split(linear.solution(), [len(HORIZONS)])
        for name, change in zip(HORIZONS, changes, strict=True):
            HORIZONS[name] *= math.exp(np.clip(change, -0.7, 0.7))
        constants = dict(zip(linear.terms, values, strict=True))
        install(constants)


def module_text() -> str:
    lines = [
        '"""Printed by benchmarks/unequal_fit.py: do not edit. `_unequal_terms` explains the names."""',
        "",
    ]
    lines += ["HORIZONS = {", *(f'    "{name}": {value:.3f},' for name, value in HORIZONS.items()), "}"]
    lines.append("TERMS: dict[str, dict[str, float]] = {")
    for output, terms in TERMS.items():
        entries = (f'        "{product}": {value:.3f},' for product, value in terms.items())
        lines += [f'    "{output}": {{', *entries, "    },"]
    return "\n".join([*lines, "}"])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--cache", type=Path, help="a folder that keeps the simulations for next time")
    fit(load_batches(parser.parse_args().cache))
    print(module_text())
