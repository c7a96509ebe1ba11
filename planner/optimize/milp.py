"""Run HiGHS on a PuLP problem, and say truly how it ended.

PuLP 3 calls a search that timed out "Optimal", and reads the objective as 0 if nothing was found. PuLP 4
reports in another way. So PuLP only states the programme, and the rest is asked of HiGHS itself.

A search begins from the best rounding of the fractional optimum. With windows for breaks, HiGHS alone can
spend a long time on schedules far dearer than that.
"""

import math
import time
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass
from threading import Event
from typing import Any

import highspy
import numpy as np

from queueing.arrays import Floats

_ENDED = highspy.HighsModelStatus
_NONE_EXISTS = (_ENDED.kInfeasible, _ENDED.kUnboundedOrInfeasible)
_ROUNDING_GAP = 0.01
# With more coefficients than this, an interior-point method finds the fractional optimum far sooner.
_LARGE = 50_000
# A search has to find it again by simplex, which takes about so many times as long: inside a search, HiGHS
# runs the interior-point method past any time limit.
_SIMPLEX_SLOWER = 10


@dataclass(frozen=True, eq=False)
class Outcome:
    """`solution` has each variable's value by name, or is None; the problem's variables hold it too.

    `finished` says that no limit stopped the search, so finished with no solution means that there is none.
    No solution has an objective below `bound`. Both that and `objective` leave out any constant term.
    """

    solution: Mapping[str, float] | None
    finished: bool
    bound: float = 0.0
    objective: float = math.inf

    @property
    def found(self) -> bool:
        return self.solution is not None


def run(
    problem: Any, deadline: float, gap: float, start: Outcome | None = None, nodes: int | None = None
) -> Outcome:
    """Minimise an objective that cannot be negative.

    Args:
        problem: A PuLP problem.
        deadline: When to stop, on the monotonic clock.
        gap: The share of the objective by which a solution may exceed the bound and end the search.
        start: An earlier outcome to improve on. Variables that it lacks are filled in.
        nodes: A limit on the search that, unlike time, stops it at the same place in every run. With 0 it
            ends at the first rounding.
    """
    if time.monotonic() >= deadline:
        return Outcome(None, finished=False)
    variables = problem.variables()
    search = _Search(_model(problem, variables), deadline)
    if start is not None and start.solution is not None:
        known = np.array([start.solution.get(variable.name, np.nan) for variable in variables])
        search.between(np.round(known), np.round(known), gap)
    finished = search.minimise(gap, nodes)
    if search.best is None:
        return Outcome(None, finished, math.inf if finished else search.bound)
    solution = {}
    for variable, value in zip(variables, search.best.tolist(), strict=True):
        variable.varValue = solution[variable.name] = value
    return Outcome(solution, finished, min(search.bound, search.objective), search.objective)


def _model(problem: Any, variables: Sequence[Any]) -> Any:
    """The problem as HiGHS takes it. PuLP's own way of handing it over changes from release to release."""
    places = {variable.name: place for place, variable in enumerate(variables)}
    rows = problem.constraints() if callable(problem.constraints) else list(problem.constraints.values())
    terms = [[(places[variable.name], value) for variable, value in row.items() if value] for row in rows]
    costs = {variable.name: cost for variable, cost in problem.objective.items()}
    kinds, model = highspy.HighsVarType, highspy.HighsLp()
    model.num_col_, model.num_row_ = len(variables), len(rows)
    model.col_cost_ = [costs.get(name, 0.0) for name in places]
    model.integrality_ = [kinds.kInteger if own.cat == "Integer" else kinds.kContinuous for own in variables]
    model.col_lower_, model.col_upper_ = _bounds(variables)
    model.row_lower_, model.row_upper_ = _bounds(rows)
    matrix = model.a_matrix_
    matrix.format_, matrix.start_ = highspy.MatrixFormat.kRowwise, np.cumsum([0, *map(len, terms)])
    matrix.index_ = [place for row in terms for place, _ in row]
    matrix.value_ = [value for row in terms for _, value in row]
    return model


def _bounds(items: Sequence[Any]) -> tuple[list[float], list[float]]:
    lower = [-math.inf if (bound := item.getLb()) is None else bound for item in items]
    return lower, [math.inf if (bound := item.getUb()) is None else bound for item in items]


class _Search:
    """The best solution and bound so far, over several runs of HiGHS."""

    def __init__(self, model: Any, deadline: float) -> None:
        self._model, self._deadline = model, deadline
        self._whole = np.array([kind == highspy.HighsVarType.kInteger for kind in model.integrality_], bool)
        self._large = len(model.a_matrix_.value_) > _LARGE
        self.best: Floats | None = None
        self.objective, self.bound = math.inf, 0.0

    def minimise(self, gap: float, nodes: int | None) -> bool:
        """Whether the search ran its course."""
        began = time.monotonic()
        relaxed = self._run(self._highs(solve_relaxation=True, solver="ipm" if self._large else "choose"))
        root_seconds = _SIMPLEX_SLOWER * (time.monotonic() - began) if self._large else 0.0
        if relaxed.getModelStatus() == _ENDED.kOptimal:
            self.bound = max(relaxed.getObjectiveValue(), 0.0)
            if not self._whole.any():
                return self._keep(relaxed)
            values = np.round(relaxed.getSolution().col_value, 6)
            # Tight limits may leave no plain rounding that keeps to them.
            for leeway in () if self._is_within(gap) else (0, 1):
                rough = 1.0 if nodes == 0 else max(gap, _ROUNDING_GAP)
                if self.between(np.floor(values) - leeway, np.ceil(values) + leeway, rough):
                    break
        hopeless = self.best is not None and time.monotonic() + root_seconds > self._deadline
        if self._is_within(gap) or nodes == 0 or hopeless:
            return self._is_within(gap)
        highs = self._highs(mip_rel_gap=gap)
        if nodes is not None:
            highs.setOptionValue("mip_max_nodes", nodes)
        if self.best is not None:
            highs.setSolution(len(self.best), np.arange(len(self.best)), self.best)
        self._keep(self._run(highs))
        status, bound = highs.getModelStatus(), highs.getInfo().mip_dual_bound
        if status not in (_ENDED.kOptimal, _ENDED.kTimeLimit, _ENDED.kSolutionLimit, *_NONE_EXISTS):
            raise RuntimeError(f"HiGHS failed: {highs.modelStatusToString(status)}")
        self.bound = max(self.bound, bound if math.isfinite(bound) else 0.0)
        return status == _ENDED.kOptimal or status in _NONE_EXISTS

    def between(self, lower: Floats, upper: Floats, gap: float) -> bool:
        """Look briefly among solutions whose whole variables keep to these bounds, where they are not NaN."""
        # It stops on counts, not on seconds, so that the same input gives the same result.
        highs = self._highs(mip_rel_gap=gap, mip_max_nodes=1)
        if len(columns := np.flatnonzero(self._whole)):
            lower, upper = np.fmax(lower, self._model.col_lower_), np.fmin(upper, self._model.col_upper_)
            highs.changeColsBounds(len(columns), columns, lower[columns], upper[columns])
        return self._keep(self._run(highs))

    def _is_within(self, gap: float) -> bool:
        return self.best is not None and self.objective - self.bound <= gap * self.objective + 1e-9

    def _keep(self, highs: Any) -> bool:
        found: bool = highs.getInfo().primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        if found and highs.getObjectiveValue() < self.objective:
            self.best, self.objective = np.array(highs.getSolution().col_value), highs.getObjectiveValue()
        return found

    def _highs(self, **options: Any) -> Any:
        highs = highspy.Highs()
        for name, value in {"output_flag": False, **options}.items():
            highs.setOptionValue(name, value)
        highs.passModel(self._model)
        return highs

    def _run(self, highs: Any) -> Any:
        highs.setOptionValue("time_limit", max(self._deadline - time.monotonic(), 0.0))
        _run_interruptibly(highs)
        return highs


def _run_interruptibly(highs: Any) -> None:
    """Python acts on Ctrl-C only between its own steps, so HiGHS runs aside and is told when to stop."""
    stop = Event()
    for callback in (highs.cbMipInterrupt, highs.cbIpmInterrupt):
        callback.subscribe(lambda event: event.interrupt(stop.is_set()))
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
