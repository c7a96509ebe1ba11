"""Time to find shifts for a week that wraps round. Run it with `python benchmarks/shifts_speed.py`.

The usual week has half hours and 60 shift types, and is timed beside the same programme in plain PuLP. The
hard week has quarter hours, and four lengths of shift that may start at any of them, each with three breaks.
"""

import json
import time

import numpy as np
import pandas as pd
import pulp

from planner.studies.shifts import ShiftRules, shifts

SLOTS = 48
WEEK = 7 * SLOTS
SEEDS = (1, 2, 3)


def make_case(seed: int) -> tuple[np.ndarray, list[tuple[int, int, int]]]:
    """The need in each half hour, and each shift's first half hour, half hours and cost."""
    rng = np.random.default_rng(seed)
    hours = np.arange(SLOTS) / 2
    day = 8 + 70 * np.exp(-(((hours - 10.5) / 2.5) ** 2)) + 55 * np.exp(-(((hours - 15.5) / 3) ** 2))
    need = np.outer([1.15, 1, 1, 0.95, 0.9, 0.6, 0.5], day).ravel() * rng.uniform(0.92, 1.08, WEEK)
    kinds = [(first, slots) for first in range(0, SLOTS, 2) for slots in (16, 12)]
    kinds += [(first, 8) for first in range(15, 39, 2)]
    types = [(first, slots, round(slots * rng.uniform(9, 12))) for first, slots in kinds]
    return np.ceil(need).astype(int), types


def with_planner(need: np.ndarray, types: list[tuple[int, int, int]]) -> float:
    starts = pd.date_range("2027-03-01", periods=WEEK, freq="30min")
    rows = [
        (f"s{k}", f"{first // 2:02}:{first % 2 * 30:02}", f"{slots / 2}h", cost)
        for k, (first, slots, cost) in enumerate(types)
    ]
    schedule = shifts(
        pd.DataFrame({"interval": starts, "servers": need}),
        pd.DataFrame(rows, columns=["name", "start", "length", "cost"]),
        ShiftRules(cyclic=True),
    )
    if schedule.status != "optimal" or not schedule.met or schedule.cost is None:
        raise RuntimeError(f"Not proven optimal: {schedule}")
    return schedule.cost


def with_plain_pulp(need: np.ndarray, types: list[tuple[int, int, int]]) -> float:
    problem = pulp.LpProblem("plain", pulp.LpMinimize)
    covering: list[list[pulp.LpVariable]] = [[] for _ in need]
    costs = []
    for day in range(7):
        for k, (first, slots, cost) in enumerate(types):
            people = problem.add_variable(f"x_{day}_{k}", 0, None, "Integer")
            costs.append(cost * people)
            for slot in range(first, first + slots):
                covering[(day * SLOTS + slot) % WEEK].append(people)
    problem.setObjective(pulp.lpSum(costs))
    for people, wanted in zip(covering, need.tolist(), strict=True):
        problem += pulp.lpSum(people) >= wanted
    problem.solve(pulp.HiGHS(msg=False, gapRel=0))
    return problem.solverModel.getObjectiveValue()


def measure() -> dict[str, float]:
    """Mean CPU seconds for a week, and their ratio. Both routes must find the same cost."""
    with_planner(*make_case(0))  # Pays for the imports.
    seconds = {with_planner: 0.0, with_plain_pulp: 0.0}
    for seed in SEEDS:
        case, costs = make_case(seed), []
        for solve in seconds:
            began = time.process_time()
            costs.append(solve(*case))
            seconds[solve] += (time.process_time() - began) / len(SEEDS)
        if abs(costs[0] - costs[1]) > 1e-4:
            raise RuntimeError(f"The costs differ for seed {seed}: {costs}")
    return {
        "seconds": seconds[with_planner],
        "plain_pulp_seconds": seconds[with_plain_pulp],
        "ratio_to_plain_pulp": seconds[with_planner] / seconds[with_plain_pulp],
    }


def measure_hard_week() -> dict[str, float | None]:
    """The gap of the cover that five seconds give; and the CPU seconds and gap, for 3% and by default."""
    hours = np.arange(7 * 96) / 4
    need = pd.DataFrame(
        {
            "interval": pd.date_range("2027-03-01", periods=len(hours), freq="15min"),
            "servers": np.round(25 - 20 * np.cos((hours - 2) * np.pi / 12)),
        }
    )
    kinds = pd.DataFrame(
        {
            "name": f"s{length}",
            "start": "00:00",
            "latest_start": "23:45",
            "length": f"{length}h",
            "cost": 20 * length,
            "breaks": f"15m at 1h-3h + 30m at 3h-5h + 15m at 5h-{length}h",
        }
        for length in (7, 8, 9, 10)
    )
    early = shifts(need, kinds, ShiftRules(cyclic=True, time_limit=5))
    began = time.process_time()
    close = shifts(need, kinds, ShiftRules(cyclic=True, gap=0.03, time_limit="10m"))
    seconds = time.process_time() - began
    usual = shifts(need, kinds, ShiftRules(cyclic=True))
    if not (early.met and close.met and usual.met and close.status == "within_gap"):
        raise RuntimeError(f"Not covered:\n{early}\n{close}")
    return {
        "gap_after_5_seconds": early.gap,
        "seconds": seconds,
        "gap": close.gap,
        "seconds_by_default": time.process_time() - began - seconds,
        "gap_by_default": usual.gap,
    }


if __name__ == "__main__":
    print(json.dumps({"usual_week": measure(), "hard_week": measure_hard_week()}, indent=2))
