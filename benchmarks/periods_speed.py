"""What targets over periods and a budget cost, beside the plan that holds every interval to its target.

Run: python benchmarks/periods_speed.py

Times are processor seconds. The exit status is 1 if a plan misses, is further than 0.1% from its bound, or
takes more than its allowed multiple of the plain plan's time.
"""

import time

from demand_tables import three_classes

import planner

TARGETS = ["premium=90/15", "standard=80/30", "callback=80/120"]
# Days, the period, and the most times the plain year's time that the case may take.
CASES = [(7, "@day", 3), (365, "@day", 30), (365, "@month", 30), (365, "@all", 60)]


def timed(days: int, period: str, budget: str | None = None) -> tuple[planner.Plan, float]:
    demand = planner.read_demand(three_classes(days))
    began = time.process_time()
    plan = planner.plan(demand, planner.Settings([target + period for target in TARGETS], budget=budget))
    return plan, time.process_time() - began


def main() -> int:
    timed(1, "@day")  # Pays for the imports.
    _, plain = timed(365, "")
    print(f"365 days, every interval: {plain:.1f} s")
    passed = True
    for days, period, most in CASES:
        plan, seconds = timed(days, period)
        gap = plan.overview.gap
        print(f"{days} days {period}: {seconds:.1f} s, {seconds / plain:.1f} times that, gap {gap:.4%}")
        passed &= plan.met and gap <= 0.001 and seconds <= most * plain
    for days, period in [(7, "@day"), (365, ""), (365, "@month")]:
        print(f"{days} days {period}, a budget of 140 FTE: {timed(days, period, '140fte')[1]:.1f} s")
    return 0 if passed else 1


if __name__ == "__main__":
    raise SystemExit(main())
