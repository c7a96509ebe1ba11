"""Run HiGHS on a PuLP problem, and say truly how it ended.

PuLP 3 calls a search that timed out "Optimal", and reads the objective as 0 if nothing was found. PuLP 4
reports in another way. Both keep the HiGHS object, so the status and the bound are read from that.
"""

import math
import time
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass
from threading import Event
from typing import Any

import highspy
import numpy as np
import pulp

_ENDED = highspy.HighsModelStatus
# Rounding stops on counts, not on seconds, so that the same input gives the same start.
_ROUNDING = {"mip_rel_gap": 0.01, "mip_max_nodes": 1}


@dataclass(frozen=True, eq=False)
class Outcome:
    """`solution` is None if none was found; otherwise the problem's variables hold it too.

    `finished` says that time did not run out, so finished with no solution means that there is none.
    No solution has an objective below `bound`.
    """

    solution: Any
    finished: bool
    bound: float = 0.0

    @property
    def found(self) -> bool:
        return self.solution is not None


def run(problem: Any, deadline: float, gap: float, start: Outcome | None = None) -> Outcome:
    """Minimise an objective that cannot be negative, until `deadline` on the monotonic clock.

    `start` is an earlier outcome over the same variables that still keeps to the constraints.
    """
    if time.monotonic() >= deadline:
        return Outcome(None, finished=False)
    solver = _Started(deadline, gap, None if start is None else start.solution)
    problem.solve(solver)
    highs = problem.solverModel
    status, bound = highs.getModelStatus(), highs.getInfo().mip_dual_bound
    if status in (_ENDED.kInfeasible, _ENDED.kUnboundedOrInfeasible):
        return Outcome(None, finished=True, bound=math.inf)
    if status not in (_ENDED.kOptimal, _ENDED.kTimeLimit):
        raise RuntimeError(f"HiGHS failed: {highs.modelStatusToString(status)}")
    bound = max(bound if math.isfinite(bound) else 0.0, solver.relaxed_bound)
    return Outcome(_solution(highs), status == _ENDED.kOptimal, bound)


class _Started(pulp.HiGHS):
    """HiGHS, begun from the best rounding of the fractional optimum.

    With windows for breaks, HiGHS alone can spend a long time on schedules far dearer than that.
    """

    def __init__(self, deadline: float, gap: float, start: Any) -> None:
        super().__init__(msg=False, gapRel=gap)
        self._deadline, self._start = deadline, start
        self.relaxed_bound = 0.0

    def callSolver(self, lp: Any, **_: Any) -> None:
        highs = lp.solverModel
        if (start := self._rounded(highs) or self._start) is not None:
            highs.setSolution(start)
        self._run(highs)

    def _rounded(self, highs: Any) -> Any:
        relaxed = self._run(_copy(highs, {"solve_relaxation": True}))
        if relaxed.getModelStatus() != _ENDED.kOptimal:
            return None
        self.relaxed_bound = max(relaxed.getObjectiveValue(), 0.0)
        values = np.round(relaxed.getSolution().col_value, 6)
        columns, most = np.arange(len(values)), np.array(highs.getLp().col_upper_)
        # Tight limits may leave no plain rounding that keeps to them.
        for leeway in (0, 1):
            lower, upper = np.floor(values) - leeway, np.ceil(values) + leeway
            near = _copy(highs, _ROUNDING)
            near.changeColsBounds(len(values), columns, np.maximum(lower, 0), np.minimum(upper, most))
            if (solution := _solution(self._run(near))) is not None:
                return solution
        return None

    def _run(self, highs: Any) -> Any:
        highs.setOptionValue("time_limit", max(self._deadline - time.monotonic(), 0.0))
        _run_interruptibly(highs)
        return highs


def _run_interruptibly(highs: Any) -> None:
    """Python acts on Ctrl-C only between its own steps, so HiGHS runs aside and is told when to stop."""
    stop = Event()
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(stop.is_set()))
    with ThreadPoolExecutor(1) as aside:
        running = aside.submit(highs.run)
        try:
            running.result()
        finally:
            stop.set()
            # Leaving on a second Ctrl-C, with HiGHS still at work, would abort the process.
            while not running.done():
                with suppress(KeyboardInterrupt):
                    wait([running])


def _copy(highs: Any, options: dict[str, Any]) -> Any:
    copy = highspy.Highs()
    for name, value in {"output_flag": False, **options}.items():
        copy.setOptionValue(name, value)
    copy.passModel(highs.getLp())
    return copy


def _solution(highs: Any) -> Any:
    feasible = highs.getInfo().primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    return highs.getSolution() if feasible else None
