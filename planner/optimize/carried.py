"""The fewest hours, overtime included, when queues carry over. A local search, so the result is not proven.

The steady plan is repaired until it holds, and then servers are taken away or moved while it still does. Up
to 0.5% of the least cost found is then spent on a lower peak and a smoother line. Effort is counted in the
engine's updates and never in seconds, so a plan is the same on every machine.
"""

from dataclasses import replace

import numpy as np

from planner.core.problem import Problem
from planner.core.service import Service
from planner.evaluators.carried import CarriedEvaluator
from planner.evaluators.forecast_error import at_planning_volume
from planner.evaluators.steady import SteadyEvaluator
from planner.optimize.carried_moves import NEARBY, Moves, Trial
from planner.optimize.periods.sizing import size_periods
from planner.optimize.servers import fewest_servers
from queueing.arrays import Bools, Floats

_ALLOWANCE = 0.005
# What a step of one server up or down may cost to avoid, in server-intervals.
_MOST_SMOOTHING = 0.05
_TRADING_ROUNDS, _SMOOTHING_ROUNDS = 6, 30
# Short waits leave little to smooth, so no further round begins after this many of the engine's updates.
_SMOOTHING_EFFORT = 1e8
# The part of a server that an interval must be able to spare before one is moved from it.
_NEARLY = 0.7
_HALVINGS, _TIGHTENINGS = 7, 2000


def size_carried(problem: Problem, weights: Floats, at_least: Floats | None = None) -> Service:
    """The service at the cheapest headcount found. `at_least` stands in for `min_servers`."""
    settings, evaluator = problem.settings, CarriedEvaluator(at_planning_volume(problem))
    most = np.inf if settings.max_servers is None else settings.max_servers
    fewest = np.minimum(
        np.full(len(problem), float(settings.min_servers)) if at_least is None else at_least, most
    )
    if problem.has_periods:
        start = size_periods(evaluator.problem, weights, fewest).servers
    else:
        start = fewest_servers(SteadyEvaluator(evaluator.problem), weights, hardest_only=True).servers
    moves = Moves(evaluator, fewest, most)
    trial = moves.repair(moves.judge(evaluator.play(np.clip(start, fewest, most), weights, rough=True)), most)
    moves.settle(trial)
    trial = _traded(moves, _cheapest(moves, _levelled(moves, trial)))
    trial, ceiling = _lowest_peak(moves, trial)
    trial = _smoothest(moves, trial, ceiling)

    trial = _confirmed(moves, trial.servers, weights)
    same = evaluator.problem is problem
    service = CarriedEvaluator(problem).service(trial.servers, weights, course=trial.course if same else None)
    binding = service.binding.copy()
    binding[np.equal(binding, np.array(None)) & (trial.servers > 0)] = "carry-over"
    binding[(binding == "carry-over") & (trial.servers == fewest)] = "min-servers"
    binding[(trial.slack < 0) & (trial.servers == most)] = "max-servers"
    return replace(service, binding=binding, gap=np.nan)


def _levelled(moves: Moves, trial: Trial) -> Trial:
    """Where every promise is long, a more level headcount that does the same work up to half a wait later."""
    problem, rows = moves.problem, np.arange(len(trial.slack))
    wait = min((target.typical_wait(0.0) for _, target in problem.targets), default=0.0)
    if not (delay := int(min(wait / 2 / problem.demand.timeline.length, len(rows)))):
        return trial
    opened = np.cumsum(~trial.follows) - 1
    first, size = np.flatnonzero(~trial.follows)[opened], np.bincount(opened)[opened]
    # The work done by each time is a string, pulled taut between the soonest and the latest.
    soonest = np.cumsum(np.append(0, trial.servers))
    latest = soonest[np.append(np.maximum(rows - delay, first), len(rows))]
    done = soonest.copy()
    for _ in range(_TIGHTENINGS):
        done[1:-1] = np.clip((done[:-2] + done[2:]) / 2, latest[1:-1], soonest[1:-1])
    # Each open stretch finds its own height. The tilt makes a level rise by one interval at a time.
    line = np.diff(done) + (rows - first) / size
    low, high, tried = np.full(opened[-1] + 1, -2.0), np.full(opened[-1] + 1, 2.0), trial
    servers = trial.servers
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        level = np.floor(line + middle[opened]) * (trial.servers > 0)
        tried = moves.replay(np.clip(level, moves.fewest, moves.most), tried)
        holds = np.bincount(opened, (tried.slack < 0) | tried.short) == 0
        cheaper = np.bincount(opened, tried.costs - trial.costs) < 0
        servers = np.where((holds & cheaper)[opened], tried.servers, servers)
        low, high = np.where(holds, low, middle), np.where(holds, middle, high)
    tried = moves.repair(moves.replay(servers, tried), moves.most)
    return tried if moves.holds(tried) and tried.cost < trial.cost else trial


def _cheapest(moves: Moves, trial: Trial) -> Trial:
    """Large pools first shed several servers at a time."""
    for stride in 2 ** np.arange(8, 0, -1):
        trial = moves.descend(trial, trial.servers >= 64 * stride**2, int(stride))
    return moves.descend(trial, trial.servers > 0)


def _traded(moves: Moves, trial: Trial) -> Trial:
    """A server that is kept only for the next or last interval's sake goes there, which may free others."""
    if moves.problem.has_periods or trial.span.max() > NEARBY:
        return trial  # Nearly every server is kept for others' sake there, and moving them gains little.
    best, tried = trial, set[tuple[int, int]]()
    for _ in range(_TRADING_ROUNDS):
        joined = np.flatnonzero(trial.follows)
        pairs = np.column_stack([np.append(joined - 1, joined), np.append(joined, joined - 1)])
        able = ((moves.spare > 1) & (trial.servers > moves.fewest))[pairs[:, 0]]
        able &= trial.servers[pairs[:, 1]] < moves.most
        pairs = np.array([pair for pair in map(tuple, pairs[able].tolist()) if pair not in tried])
        if not len(pairs) or not moves.has_time(trial):
            break
        before = trial
        trial, failed = moves.attempt(trial, pairs[:, 0], pairs[:, 1], gain=-np.inf)
        change = trial.servers - before.servers
        made = (change[pairs[:, 0]] < 0) & (change[pairs[:, 1]] > 0)
        tried.update(map(tuple, [*pairs[failed].tolist(), *pairs[made, ::-1].tolist()]))
        trial = moves.descend(trial, _near(change != 0))
        best = min(best, trial, key=lambda each: each.cost)
    return best


def _lowest_peak(moves: Moves, trial: Trial) -> tuple[Trial, float]:
    """Lower the peak in growing strides, then halve them. Also gives the most that a plan may cost."""
    ceiling, too_low, stride = trial.cost * (1 + _ALLOWANCE), moves.fewest.max() - 1, 1
    while (peak := trial.servers.max()) - too_low > 1 and moves.has_time(trial):
        cap = max(peak - stride, np.floor((peak + too_low) / 2))
        tried = moves.replay(_poured(trial, cap), trial)
        tried = moves.repair(tried, cap, ceiling + NEARBY * np.count_nonzero(tried.servers != trial.servers))
        if moves.holds(tried):
            tried = moves.descend(tried, _near(tried.servers > trial.servers))
        if moves.holds(tried) and tried.cost <= ceiling:
            trial, ceiling, stride = tried, min(ceiling, tried.cost * (1 + _ALLOWANCE)), 2 * stride
        else:
            too_low = cap
    return trial, ceiling


def _poured(trial: Trial, cap: float) -> Floats:
    """Servers above `cap` go to the next intervals with room, until a closing."""
    servers, over = trial.servers.copy(), 0.0
    for row, follows in enumerate(trial.follows.tolist()):
        wanted = servers[row] + (over if follows else 0)
        servers[row] = min(wanted, cap)
        over = wanted - servers[row]
    return servers


def _smoothest(moves: Moves, trial: Trial, ceiling: float) -> Trial:
    """Move single servers from where the line bends down to where it bends up."""
    smoothing = min(_MOST_SMOOTHING, (ceiling - trial.cost) / max(trial.roughness.sum(), 1))
    horizon = trial.course.horizon
    limit = horizon.spent + (_SMOOTHING_EFFORT if trial.span.max() <= NEARBY else np.inf)
    failed: set[tuple[int, int]] = set()
    for _ in range(_SMOOTHING_ROUNDS):
        rise = np.diff(trial.servers, prepend=0) * trial.follows
        bend = np.diff(rise, append=0)
        takes = np.flatnonzero((bend < 0) & (moves.spare > _NEARLY) & (trial.servers > moves.fewest))
        opened, span = np.cumsum(~trial.follows), trial.span
        found = [
            (bend[take] - bend[give] + 2 + (abs(take - give) == 1), take, give)
            for take in takes.tolist()
            for give in range(max(take - span[take] + 1, 0), min(take + span[take], len(bend)))
            if opened[give] == opened[take] and (take, give) not in failed
        ]
        peak = trial.servers.max()
        pairs = np.array([(t, g) for change, t, g in sorted(found) if change < 0 and trial.servers[g] < peak])
        if not len(pairs) or horizon.spent > limit or not moves.has_time(trial):
            break
        before = trial
        trial, lost = moves.attempt(trial, pairs[:, 0], pairs[:, 1], smoothing)
        failed.update((take, give) for take, give in pairs[lost].tolist())
        trial = moves.descend(trial, _near(trial.servers > before.servers))
    return trial


def _confirmed(moves: Moves, servers: Floats, weights: Floats) -> Trial:
    """Rough figures have steered so far, and exact ones have the last word. The peak is kept if it can be."""
    found = moves.judge(moves.evaluator.play(servers, weights, means=True))
    trial = moves.repair(found, servers.max(), found.cost + 2 * NEARBY * np.count_nonzero(found.slack < 0))
    if not moves.holds(trial):
        trial = moves.repair(found, moves.most)
    return moves.descend(trial, _near(trial.servers > servers) | moves.evaluator.guided)


def _near(rows: Bools) -> Bools:
    return np.convolve(rows, np.ones(2 * NEARBY + 1))[NEARBY:-NEARBY] > 0
