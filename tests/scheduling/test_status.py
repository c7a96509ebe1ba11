"""The status and gap are true however the search ends, under PuLP 3 and PuLP 4 alike."""

import math
import signal
import threading
import time

import numpy as np
import pandas as pd
import pulp
import pytest

from planner.optimize import milp
from planner.studies.shifts import ShiftRules, shifts
from scheduling.cases import MONDAY, need


def market_split(slack):
    """Equalities that no solver settles in hours. With slack, any choice is feasible."""
    weights = np.random.default_rng(0).integers(0, 100, (7, 60)).tolist()
    problem = pulp.LpProblem("split", pulp.LpMinimize)
    picks = [problem.add_variable(f"x{k}", 0, 1, "Integer") for k in range(60)]
    misses = [problem.add_variable(f"m{k}", 0, None if slack else 0, "Integer") for k in range(7)]
    problem.setObjective(pulp.lpSum(misses))
    for row, miss in zip(weights, misses, strict=True):
        problem += pulp.lpSum(w * x for w, x in zip(row, picks, strict=True)) + miss == sum(row) // 2
    return problem, misses


def test_a_time_out_with_a_solution_is_not_optimal():
    problem, misses = market_split(slack=True)
    outcome = milp.run(problem, time.monotonic() + 2, gap=0)
    assert (outcome.found, outcome.finished) == (True, False)
    assert 0 <= outcome.bound < sum(miss.varValue for miss in misses)


def test_a_time_out_with_no_solution_is_not_an_objective_of_zero():
    outcome = milp.run(market_split(slack=False)[0], time.monotonic() + 0.3, gap=0)
    assert (outcome.found, outcome.finished) == (False, False)


@pytest.mark.skipif(not hasattr(signal, "pthread_kill"), reason="needs POSIX signals")
def test_an_interrupt_stops_the_search():
    timer = threading.Timer(0.5, signal.pthread_kill, (threading.get_ident(), signal.SIGINT))
    problem, _ = market_split(slack=False)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        # With no deadline, only the interrupt can end it.
        with pytest.raises(KeyboardInterrupt):
            timer.start()
            milp.run(problem, math.inf, gap=0)
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, previous)


def test_a_limit_on_nodes_ends_the_search_and_keeps_its_start():
    problem, misses = market_split(slack=True)
    first = milp.run(problem, math.inf, gap=0, nodes=1)
    half = problem.add_variable("half", 0, None, "Continuous")
    problem += 2 * half >= pulp.lpSum(misses) + 1
    problem.setObjective(1 * half)
    second = milp.run(problem, math.inf, gap=0, start=first, nodes=0)
    assert (first.finished, second.finished) == (False, False)
    assert 0.5 <= half.varValue == second.objective <= (first.objective + 1) / 2 + 1e-6


def week(breaks):
    """A wrapped week of half hours and 60 shift types. Windows for breaks make it slow to prove."""
    rng = np.random.default_rng(1)
    wanted = np.ceil(np.tile(30 - 25 * np.cos(np.arange(48) * np.pi / 24), 7) * rng.uniform(0.9, 1.1, 336))
    kinds = [(hour, hours) for hour in range(24) for hours in (8, 6)] + [(hour, 4) for hour in range(7, 19)]
    table = pd.DataFrame(
        (f"{hour}+{hours}", f"{hour:02}:00", f"{hours}h", round(hours * rng.uniform(18, 24), 2), breaks)
        for hour, hours in kinds
    ).set_axis(["name", "start", "length", "cost", "breaks"], axis=1)
    return need(wanted, f"{MONDAY}T00:00", minutes=30), table


def test_a_week_of_sixty_shift_types_is_proven_optimal():
    from scipy.optimize import linprog

    requirement, table = week("")
    schedule = shifts(requirement, table, ShiftRules(cyclic=True))
    columns = [
        np.roll(np.arange(336) < 2 * int(row.length[0]), 48 * day + 2 * int(row.start[:2]))
        for day in range(7)
        for row in table.itertuples()
    ]
    covers = np.array(columns, dtype=float).T
    best = linprog(np.tile(table["cost"], 7), -covers, -requirement.pools[0].servers, integrality=1)
    assert (schedule.status, schedule.met, schedule.gap) == ("optimal", True, 0)
    assert best.mip_dual_bound - 1e-6 <= schedule.cost <= best.fun + 1e-6


def test_the_same_input_gives_the_same_schedule_in_any_row_order():
    requirement, table = week("")
    table["cost"] = 1  # Many schedules now tie.
    first, second = (shifts(requirement, rows, ShiftRules(cyclic=True)) for rows in (table, table[::-1]))
    assert first.to_dict() == second.to_dict()


def test_stopping_within_the_gap_is_not_called_optimal():
    schedule = shifts(*week("30m at 1h-3h"), ShiftRules(cyclic=True, gap=0.05))
    assert (schedule.status, schedule.met) == ("within_gap", True)
    assert 0 < schedule.gap <= 0.05
    assert "stopped within the gap" in schedule.document().figure("cost").detail


def test_a_schedule_stopped_by_the_time_limit_says_so():
    schedule = shifts(*week("30m at 1h-3h"), ShiftRules(cyclic=True, time_limit=3))
    assert (schedule.status, schedule.met) == ("time_limit", True)
    assert schedule.gap > 0
    assert schedule.cost == pytest.approx(schedule.starts["cost"].sum())
    assert "not proven best" in schedule.document().caveats[0]


def test_no_schedule_in_time_has_no_cost():
    schedule = shifts(*week(""), ShiftRules(cyclic=True, time_limit=1e-6))
    assert (schedule.status, schedule.met, schedule.cost, schedule.gap) == ("no_solution", False, None, None)
    assert schedule.to_dict()["totals"]["cost"] is None
    assert schedule.starts.empty
    assert "--time-limit" in schedule.cover["reason"][0]
    assert schedule.document().headline.startswith("No schedule was found")
