"""The fewest servers for given weights.

Service only improves with more servers, so each target has a least number that meets it. The search ends
only when it has seen the target met at c and missed at c − 1. A *need* is that number interpolated between
the two, so that its ceiling is c.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

from planner.core.problem import Problem
from planner.evaluators.steady import SteadyEvaluator
from queueing.arrays import AccuracyError, Floats, Ints
from queueing.between import lower_anchor

# Keeps a need strictly above the whole number that failed.
_SLIVER = 1e-6
_MOST_PROBES = 100
# By how much the guide's need is seldom too low, in servers.
_GUIDE_ERROR = 0.1


@dataclass(frozen=True, eq=False)
class Sizing:
    servers: Floats
    binding: NDArray[np.object_]


def fewest_servers(evaluator: SteadyEvaluator, weights: Floats, hardest_only: bool = False) -> Sizing:
    """Each interval's servers within the limits, and the class or limit that one fewer would fail.

    If `hardest_only`, only the target that the guide finds hardest is sized exactly. One server fewer still
    truly fails, but the caller must check that the targets are met.
    """
    problem, limits = evaluator.problem, limit_needs(evaluator)
    table = np.column_stack([_all_needs(evaluator, weights, hardest_only), *limits.values()])
    names = np.array([*(problem.demand.classes[index] for index in problem.owner), *limits], dtype=object)
    need = table.max(axis=1)
    servers = need if problem.settings.fractional else np.ceil(need)
    # Overload is named only where it would break no class's promise.
    binding = names[table.argmax(axis=1)]
    binding[need == 0] = None
    cap = problem.settings.max_servers
    if cap is None:
        return Sizing(servers, binding)
    return Sizing(np.minimum(servers, cap), np.where(servers > cap, "max-servers", binding))


def limit_needs(evaluator: SteadyEvaluator) -> dict[str, Floats]:
    """What each limit needs, whatever the weights."""
    settings, load = evaluator.problem.settings, evaluator.problem.load
    patient = settings.patience is None
    limits = {"stability": np.where(load > 0, load * patient + _SLIVER / 2, 0.0)}
    # The sliver must not tip a load just under a whole number over it.
    limits["stability"] = np.minimum(limits["stability"], np.floor(load * patient) + 1)
    if (cap := settings.max_occupancy) is not None and cap < 1:
        limits["max-occupancy"] = (
            np.round(load / cap, 9) if patient else _impatient_occupancy_need(evaluator, cap)
        )
    if settings.min_servers:
        limits["min-servers"] = np.full(len(load), float(settings.min_servers))
    return limits


def _all_needs(evaluator: SteadyEvaluator, weights: Floats, hardest_only: bool) -> Floats:
    """Each interval's need for each target, true wherever it is within a server of the largest."""
    problem = evaluator.problem
    rows, targets = np.nonzero(problem.applies)
    table = np.zeros(problem.applies.shape)
    table[rows, targets] = needs(evaluator, rows, targets, weights[rows], rough=True)
    if not evaluator.guided or not len(rows):
        return table
    if hardest_only:
        rows = np.flatnonzero(problem.applies.any(axis=1))
        hardest = table[rows].argmax(axis=1)
        found = _checked_below(evaluator, rows, hardest, weights[rows], table[rows, hardest])
        table[rows] = 0
        table[rows, hardest] = found
        return table
    # The exact engine need not find how far below the largest need the others are.
    guess = np.ceil(table.max(axis=1))
    table[rows, targets] = needs(
        evaluator, rows, targets, weights[rows], table[rows, targets], guess[rows] - 1
    )
    high = (table.max(axis=1) < guess - 1 + _SLIVER / 2)[rows]
    rows, targets = rows[high], targets[high]
    table[rows, targets] = needs(evaluator, rows, targets, weights[rows], table[rows, targets] - 1)
    return table


def _checked_below(
    evaluator: SteadyEvaluator, rows: Ints, targets: Ints, weights: Floats, rough: Floats
) -> Floats:
    """Needs from the guide's. One stands if it has room and one server fewer truly fails."""
    settings, servers = evaluator.problem.settings, np.ceil(rough)
    # The fraction matters only for itself, or to say whether a target or the occupancy cap binds.
    stands = (servers - rough > _GUIDE_ERROR) & (not settings.fractional and settings.max_occupancy is None)
    stands[stands] = (
        evaluator.margins(rows[stands], targets[stands], servers[stands] - 1, weights[stands]) < 0
    )
    found = rough.copy()
    found[~stands] = needs(evaluator, rows[~stands], targets[~stands], weights[~stands], rough[~stands])
    return found


def needs(
    evaluator: SteadyEvaluator,
    rows: Ints,
    targets: Ints,
    weights: Floats,
    start: Floats | None = None,
    least: Floats | None = None,
    rough: bool = False,
) -> Floats:
    """The need of one target in each of `rows`. None is sought below `least`, a whole number."""
    problem, each = evaluator.problem, evaluator.problem.settings.concurrency
    # The search counts contacts in hand, which is what the engine interpolates between.
    load, patient = problem.traffic.load[rows], problem.settings.patience is None
    lowest = np.maximum(np.floor(load) * patient, 0 if least is None else least * each)

    def margins(some: Ints, capacity: Floats) -> Floats:
        return evaluator.margins(rows[some], targets[some], capacity / each, weights[some], rough)

    first = _guess(problem, rows, targets) if start is None else start * each
    return _least_passing(margins, np.maximum(np.ceil(first), lowest), lowest, load, patient) / each


def _least_passing(
    margins: Callable[[Ints, Floats], Floats], probe: Floats, lowest: Floats, load: Floats, patient: bool
) -> Floats:
    """Step away from the first probe in growing strides until the answer is bracketed, then halve."""
    failed, passed = lowest - 1, np.full(len(probe), np.inf)
    shortfall, surplus = np.full(len(probe), np.nan), np.zeros(len(probe))
    active = np.arange(len(probe))
    for attempt in range(_MOST_PROBES):
        if not len(active):
            anchor = lower_anchor(passed, load, patient)
            need = anchor + (passed - anchor) * shortfall / (shortfall + surplus)
            return np.where(
                np.isnan(shortfall), passed, np.minimum(np.maximum(need, anchor + _SLIVER), passed)
            )
        margin = margins(active, probe)
        good = margin >= 0
        passed[active[good]], surplus[active[good]] = probe[good], margin[good]
        failed[active[~good]], shortfall[active[~good]] = probe[~good], -margin[~good]
        active = active[passed[active] - failed[active] > 1]
        low, high, stride = failed[active], passed[active], 2.0 ** max(attempt - 1, 0)
        downward = np.where(np.isnan(shortfall[active]), high - stride, np.floor((low + high) / 2))
        probe = np.where(np.isinf(high), low + stride, np.maximum(downward, low + 1))
    raise AccuracyError("no number of servers was found that meets the targets")


def _guess(problem: Problem, rows: Ints, targets: Ints) -> Floats:
    """Halfin and Whitt's square-root staffing, as if the target were every class's. Only a first probe."""
    load, promises = problem.traffic.load[rows], [target for _, target in problem.targets]
    root = np.sqrt(load)
    decay = (
        root
        * np.array([target.typical_wait(0) for target in promises])[targets]
        / problem.traffic.mean_handle_time[rows]
    )
    goal = np.log1p(-np.array([target.percentile or 0.7 for target in promises]))[targets]
    spare = -goal / (1.7 + decay)
    for _ in range(2):
        odds = ndtr(spare) * np.exp(spare * spare / 2) * np.sqrt(2 * np.pi)
        slope = (odds + spare + spare * spare * odds) / (1 + spare * odds) + decay
        spare = np.clip(spare - (np.log1p(spare * odds) + spare * decay + goal) / slope, 0, 6)
    return load + spare * root + spare * (0.2 + spare / 6)


def _impatient_occupancy_need(evaluator: SteadyEvaluator, cap: float) -> Floats:
    problem = evaluator.problem
    busy = np.flatnonzero(problem.load > 0)

    def margins(some: Ints, capacity: Floats) -> Floats:
        return (
            cap - problem.traffic.staffed(busy[some], capacity, problem.traffic.weights[busy[some]]).occupancy
        )

    need, load = np.zeros(len(problem)), problem.traffic.load[busy]
    need[busy] = _least_passing(margins, np.ceil(load / cap), np.zeros(len(busy)), load, patient=False)
    return need / problem.settings.concurrency
