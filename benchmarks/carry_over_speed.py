"""The time of a plan with queues carried over, and how it grows with the horizon.

Run: python benchmarks/carry_over_speed.py

The exit status is 1 if ten weeks take more than eleven times as long as one.
"""

import time

from demand_tables import three_classes

import planner

SETTINGS = planner.Settings(["premium=90/15", "standard=80/30", "callback=80/120"], carry_over=True)


def seconds(days: int) -> float:
    demand, start = three_classes(days), time.process_time()
    planner.plan(demand, SETTINGS)
    return time.process_time() - start


def main() -> int:
    seconds(1)  # Loads the compiled loops.
    # A week is timed on both sides, as a shared machine's speed drifts.
    before, ten, after = seconds(7), seconds(70), seconds(7)
    ratio = 2 * ten / (before + after)
    print(f"One week: {(before + after) / 2:.1f} s. Ten weeks: {ten:.1f} s, {ratio:.1f} times as long.")
    return int(ratio > 11)


if __name__ == "__main__":
    raise SystemExit(main())
